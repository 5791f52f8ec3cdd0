//! Finding the user's patterns among those that the simulator shows.

use super::Editor;
use crate::pattern::Pattern;
use crate::projector::{Place, Seen};

/// The picture and the caption for the pattern at `wanted` among the slots, or for the one that the simulator holds.
/// A picture is given a number only if it is that pattern's.
pub fn shown(editor: &Editor<'_>, seen: &Seen, rests: bool, wanted: usize) -> (Pattern, String) {
    let (slots, stream) = (editor.slots, &editor.plan.stream.places);
    let are_same = |index: usize, place: usize| {
        seen.patterns.get(index).zip(slots.get(place)).is_some_and(|(shown, slot)| *shown == slot.pattern)
    };
    let planned = stream
        .iter()
        .position(|&place| place == Place::Pattern(wanted))
        .filter(|&index| index < seen.patterns.len());
    // A play order, or edits that were not sent, put it elsewhere.
    let found = || planned.into_iter().chain(0..seen.patterns.len()).find(|&index| are_same(index, wanted));
    let index = seen.held.or_else(found).or(planned).unwrap_or(0);
    let own = match stream.get(index) {
        Some(&Place::Pattern(place)) => Some(place),
        _ => None,
    };
    let likely = if seen.held.is_some() { own } else { Some(wanted) };
    let place = likely.into_iter().chain(0..slots.len()).find(|&place| are_same(index, place));
    let name = place.map(|place| crate::pattern::Slot::named(slots, &[place]));
    let state = if rests { "stopped" } else { &seen.status };
    let caption = match (seen.held, name) {
        // The projector counts its lead-ins.
        (Some(held), Some(name)) => state.replace(&format!("pattern {held}"), &name),
        (None, Some(name)) => format!("{state}; {name}"),
        (_, None) => state.to_owned(),
    };
    let pattern = seen.patterns.get(index).cloned().unwrap_or_else(|| Pattern::flat(editor.size(), 0));
    (pattern, format!("Simulator: {caption}"))
}
