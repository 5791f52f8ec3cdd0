//! The sequence as the user sees it: its patterns in sets, without the lead-ins.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

use super::thumbnails;
use crate::pattern::{Pattern, Sequence, Shape, Slot, Source};
use crate::projector::Plan;
use crate::ui::state::document::Document;

/// Successive patterns that belong together.
pub struct Set {
    /// The numbers of its patterns.
    pub numbers: Range<usize>,
    name: OnceCell<String>,
    is_fine: OnceCell<bool>,
}

#[derive(Default)]
pub struct Sets {
    pub all: Vec<Set>,
    /// For each pattern's number, its place among the slots.
    pub places: Vec<usize>,
    /// The places and names of the sets that the proof last recognised.
    recognised: Vec<(Range<usize>, String)>,
    /// What they were found in, and whether it had been proved.
    of: Option<(Arc<Plan>, Sequence, bool)>,
}

impl Sets {
    /// Groups anew only when the document has changed. Imported patterns are recognised beside the window, with the
    /// proof; until that is ready, they stay as they were if the length is the same.
    pub fn follow(&mut self, document: &Document) {
        let (sequence, slots, proofs) = (&document.preset.sequence, document.slots(), document.proofs());
        let holds = |(plan, held, was_proved): &(Arc<Plan>, Sequence, bool)| {
            Arc::ptr_eq(plan, &document.plan) && *was_proved == proofs.is_some() && held == sequence
        };
        if self.of.as_ref().is_some_and(holds) {
            return;
        }
        self.of = Some((Arc::clone(&document.plan), sequence.clone(), proofs.is_some()));
        let places: Vec<usize> = (0..slots.len()).filter(|&place| slots[place].number.is_some()).collect();
        if let Some(proofs) = proofs {
            let sets = proofs.iter().flat_map(|proof| &proof.sets);
            self.recognised = sets.map(|set| (set.patterns.clone(), set.name.clone())).collect();
        } else if places != self.places {
            self.recognised.clear();
        }
        self.places = places;
        self.all.clear();
        let mut start = 0;
        while start < self.places.len() {
            let set = self.set_from(start, sequence, slots);
            start = set.numbers.end;
            self.all.push(set);
        }
    }

    fn set_from(&self, start: usize, sequence: &Sequence, slots: &[Slot]) -> Set {
        let rest = &self.places[start..];
        let source = |place: usize| &sequence.entries[slots[place].entry].pattern;
        let is_imported = |place: usize| matches!(source(place), Source::Image(_));
        let known = |place: usize| self.recognised.iter().find(|(places, _)| places.contains(&place));
        let run = |belongs: &dyn Fn(usize) -> bool| {
            1 + rest[1..].iter().take_while(|&&place| belongs(place)).count()
        };
        let first = rest[0];
        let (count, name) = if !is_imported(first) {
            // An edit splits a generator's entry. Its parts are one set, until a copy begins it again.
            let carries_on = |place: usize| {
                let entry = &sequence.entries[slots[place].entry];
                slots[place].entry == slots[first].entry
                    || (!entry.is_whole()
                        && !sequence.entries[slots[first].entry].is_whole()
                        && entry.pattern == *source(first)
                        && slots[place].image != slots[first].image)
            };
            (run(&carries_on), None)
        } else if let Some((places, name)) = known(first) {
            (run(&|place| is_imported(place) && places.contains(&place)), Some(name.clone()))
        } else if let Some(name) = plain_name(&slots[first].pattern) {
            (1, Some(name.to_owned()))
        } else {
            let is_picture = |place| {
                is_imported(place) && known(place).is_none() && plain_name(&slots[place].pattern).is_none()
            };
            let count = run(&is_picture);
            (count, (count > 1).then(|| "Pictures".to_owned()))
        };
        Set {
            numbers: start..start + count,
            name: name.map_or_else(OnceCell::new, OnceCell::from),
            is_fine: OnceCell::new(),
        }
    }

    pub fn places_of(&self, set: &Set) -> &[usize] {
        &self.places[set.numbers.clone()]
    }

    /// Which set has the pattern of this number.
    pub fn holding(&self, number: usize) -> usize {
        self.all.partition_point(|set| set.numbers.end <= number)
    }

    /// The number of the pattern at `place`, or of the next after a lead-in.
    pub fn number_at(&self, place: usize) -> usize {
        self.places.partition_point(|&own| own < place)
    }

    pub fn name<'a>(&self, set: &'a Set, sequence: &Sequence, slots: &[Slot]) -> &'a str {
        set.name.get_or_init(|| sequence.entries[slots[self.places[set.numbers.start]].entry].pattern.name())
    }

    /// Whether any of its patterns has stripes too narrow for a thumbnail.
    pub fn is_fine(&self, set: &Set, slots: &[Slot]) -> bool {
        *set.is_fine.get_or_init(|| {
            self.places_of(set).iter().any(|&place| thumbnails::is_fine(&slots[place].pattern))
        })
    }
}

fn plain_name(pattern: &Pattern) -> Option<&'static str> {
    match (pattern.shape(), pattern.value(0)) {
        (Shape::Flat, [0, 0, 0]) => Some("Black"),
        (Shape::Flat, [255, 255, 255]) => Some("White"),
        _ => None,
    }
}
