//! Recognising De Bruijn stripes: equal stripes of pure colours, whose windows of edges do not repeat.

use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;

use super::{channel_lines, extremes};
use crate::pattern::{Axis, Pattern, Role, Shape, Slot};

/// The eight colour bars of a test card have one fewer.
const LEAST_EDGES: usize = 8;
const WINDOWS: RangeInclusive<usize> = 2..=6;

pub fn find(slots: &[Slot], roles: &mut [Role]) {
    for (slot, role) in slots.iter().zip(roles) {
        if let (Role::Free, Shape::Line(axis)) = (*role, slot.pattern.shape())
            && slot.pattern.is_colour()
            && let Some(window) = edges(&slot.pattern, axis).and_then(|edges| window(&edges))
        {
            *role = Role::Edges { window };
        }
    }
}

/// Which channels change at each edge, if the stripes are equally wide to within a pixel.
fn edges(pattern: &Pattern, axis: Axis) -> Option<Vec<[bool; 3]>> {
    let is_pure = |line: &Vec<u8>| {
        let (low, high) = extremes(line);
        line.iter().all(|&level| level == low || level == high)
    };
    let change = |at: usize| {
        let (before, after) = (pattern.value(at - 1), pattern.value(at));
        (before != after).then(|| (at, [0, 1, 2].map(|channel| before[channel] != after[channel])))
    };
    let (places, edges): (Vec<usize>, Vec<_>) = (1..axis.length(pattern.size())).filter_map(change).unzip();
    let widths = || places.windows(2).map(|pair| pair[1] - pair[0]);
    let is_even = widths().max()? <= widths().min()? + 1;
    (is_even && edges.len() >= LEAST_EDGES && channel_lines(pattern, axis).iter().all(is_pure))
        .then_some(edges)
}

/// The shortest window that repeats nowhere, or only once every possible one has been used.
fn window(edges: &[[bool; 3]]) -> Option<usize> {
    let symbols = edges.iter().collect::<BTreeSet<_>>().len();
    WINDOWS.filter(|_| symbols > 1).find(|&window| {
        let (cycle, mut seen) = (symbols.pow(window as u32), HashMap::new());
        let mut windows = edges.windows(window).enumerate();
        windows.all(|(at, edges)| seen.insert(edges, at).is_none_or(|last| at - last == cycle))
    })
}
