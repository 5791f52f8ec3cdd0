//! The selection, and the edits that the Patterns view makes with it.

use std::collections::BTreeSet;
use std::ops::Range;

use super::sets::Sets;
use crate::pattern::proof::Proof;
use crate::pattern::{Entry, MAX_PATTERNS, Sequence, Size, Slot, Source};
use crate::projector::Plan;
use crate::ui::state::document::Document;

/// Of places among the slots, which differ from the patterns' numbers where there are lead-ins.
pub struct Selection {
    pub chosen: BTreeSet<usize>,
    /// The one in the preview and the inspector.
    pub current: usize,
    /// Where a range selection starts.
    anchor: usize,
}

impl Selection {
    pub fn of(index: usize) -> Self {
        Self { chosen: BTreeSet::from([index]), current: index, anchor: index }
    }

    pub fn contains(&self, index: usize) -> bool {
        self.chosen.contains(&index)
    }

    /// Leaves only `places`, those of the user's patterns. Never empty while there are any.
    pub fn keep_within(&mut self, places: &[usize]) {
        let nearest =
            |place: usize| places.get(places.partition_point(|&own| own < place)).or(places.last()).copied();
        self.chosen.retain(|place| places.binary_search(place).is_ok());
        self.chosen.extend(nearest(self.current));
        self.current = nearest(self.current).unwrap_or(0);
        self.anchor = nearest(self.anchor).unwrap_or(0);
    }
}

/// Reads the preset's sequence, and collects edits in a copy, so that the slots and the selection stay valid for the
/// whole frame.
pub struct Editor<'a> {
    /// It may lag behind the sequence, so its own slots are not to be used.
    pub plan: &'a Plan,
    pub plan_lags: bool,
    pub sequence: &'a Sequence,
    /// One for each pattern of the sequence.
    pub slots: &'a [Slot],
    pub sets: &'a Sets,
    /// Empty until they are ready.
    pub proofs: &'a [Proof],
    pub is_proved: bool,
    pub selection: &'a mut Selection,
    edited: Option<Sequence>,
    /// The selection in the edited sequence.
    next: Option<Selection>,
    touched: bool,
}

impl<'a> Editor<'a> {
    /// The document has not been edited since its last `replan`.
    pub fn new(document: &'a Document, sets: &'a Sets, selection: &'a mut Selection) -> Self {
        let proofs = document.proofs();
        Self {
            plan: &document.plan,
            plan_lags: document.current_plan().is_none(),
            sequence: &document.preset.sequence,
            slots: document.slots(),
            sets,
            proofs: proofs.unwrap_or_default(),
            is_proved: proofs.is_some(),
            selection,
            edited: None,
            next: None,
            touched: false,
        }
    }

    /// The new sequence, if any, and whether the user selected or edited anything.
    pub fn finish(self) -> (Option<Sequence>, bool) {
        let touched = self.touched || self.is_edited();
        if let Some(next) = self.next {
            *self.selection = next;
        }
        (self.edited, touched)
    }

    pub fn is_edited(&self) -> bool {
        self.edited.is_some()
    }

    pub fn size(&self) -> Size {
        self.plan.canvas.size
    }

    pub fn current(&self) -> Option<(&'a Slot, &'a Entry)> {
        let slot = self.slots.get(self.selection.current).filter(|slot| slot.number.is_some())?;
        Some((slot, self.sequence.entries.get(slot.entry)?))
    }

    pub fn set_name(&self, set: usize) -> &'a str {
        self.sets.name(&self.sets.all[set], self.sequence, self.slots)
    }

    /// Whether every pattern of these numbers is selected.
    pub fn has_selected(&self, numbers: Range<usize>) -> bool {
        self.sets.places[numbers].iter().all(|&place| self.selection.contains(place))
    }

    /// Always starts from the preset's sequence: of two edits in one frame, the last counts.
    fn change(&mut self) -> &mut Sequence {
        self.edited.insert(self.sequence.clone())
    }

    pub fn select(&mut self, range: Range<usize>) {
        let selection = Selection { chosen: range.clone().collect(), ..Selection::of(range.start) };
        if self.is_edited() {
            self.next = Some(selection);
        } else {
            *self.selection = selection;
            self.selection.keep_within(&self.sets.places);
        }
        self.touched = true;
    }

    /// Adds the patterns at `places` to the selection, or takes them out if they and others are in it.
    pub fn toggle(&mut self, places: &[usize]) {
        let chosen = &mut self.selection.chosen;
        let current = if chosen.len() > places.len() && places.iter().all(|place| chosen.contains(place)) {
            chosen.retain(|place| !places.contains(place));
            chosen.first().copied().unwrap_or(places[0])
        } else {
            chosen.extend(places);
            places[0]
        };
        (self.selection.current, self.selection.anchor, self.touched) = (current, current, true);
    }

    pub fn extend_to(&mut self, index: usize) {
        let anchor = self.selection.anchor;
        *self.selection =
            Selection { chosen: (anchor.min(index)..=anchor.max(index)).collect(), current: index, anchor };
        self.selection.keep_within(&self.sets.places);
        self.touched = true;
    }

    pub fn extend_by_one(&mut self, forward: bool) {
        let current = self.sets.number_at(self.selection.current);
        let next = if forward { current + 1 } else { current.saturating_sub(1) };
        if let Some(&place) = self.sets.places.get(next) {
            self.extend_to(place);
        }
    }

    /// Selects the next pattern or the one before, round the ends.
    pub fn step(&mut self, forward: bool) {
        let count = self.sets.places.len().max(1);
        let next = self.sets.number_at(self.selection.current) + if forward { 1 } else { count - 1 };
        if let Some(&place) = self.sets.places.get(next % count) {
            self.select(place..place + 1);
        }
    }

    pub fn set_sequence(&mut self, sequence: Sequence) {
        self.edited = Some(sequence);
        self.select(0..1);
    }

    pub fn append(&mut self, entries: Vec<Entry>) {
        let first = self.slots.len();
        self.change().entries.extend(entries);
        self.select(first..first + 1);
    }

    pub fn replace(&mut self, index: usize, entry: Entry) {
        let size = self.size();
        self.change().edit(size, |singles| singles[index] = entry);
        self.select(index..index + 1);
    }

    /// Changes the generator behind the current pattern, unless that would pass the length limit.
    pub fn set_source(&mut self, source: &Source) {
        let Some((slot, _)) = self.current() else { return };
        let mut sequence = self.sequence.clone();
        let size = self.size();
        sequence.set_source(size, slot.entry, source);
        if sequence.check_length(size).is_ok() {
            // The selection stays on its generator, even if that now has fewer images. Where the set was put in
            // another order, it stays in its place.
            if sequence.len(size) != self.slots.len() {
                let entry = slot.entry.min(sequence.entries.len().saturating_sub(1));
                let start: usize =
                    sequence.entries[..entry].iter().map(|entry| entry.images(size).len()).sum();
                let own = sequence.entries.get(entry).map_or(0..0, |entry| entry.images(size));
                self.next = Some(Selection::of(
                    start + slot.image.saturating_sub(own.start).min(own.len().saturating_sub(1)),
                ));
            } else {
                self.next = Some(Selection::of(self.selection.current));
            }
            self.edited = Some(sequence);
        }
    }

    /// The patterns from the current one's generator, or the set that an imported one is in.
    pub fn current_set(&self) -> BTreeSet<usize> {
        if let Some((_, Entry { pattern: Source::Image(_), .. })) = self.current() {
            let set = &self.sets.all[self.sets.holding(self.sets.number_at(self.selection.current))];
            return self.sets.places_of(set).iter().copied().collect();
        }
        let members = self.current().map_or_else(Vec::new, |(slot, _)| self.sequence.set_of(slot.entry));
        (0..self.slots.len())
            .filter(|&index| members.binary_search(&self.slots[index].entry).is_ok())
            .collect()
    }

    pub fn adjust(&mut self, chosen: &BTreeSet<usize>, old: &Entry, new: &Entry) {
        let size = self.size();
        self.change().adjust(size, chosen, old, new);
    }

    pub fn reset_cues(&mut self) {
        let (size, chosen) = (self.size(), self.selection.chosen.clone());
        self.change()
            .edit(size, |singles| chosen.iter().for_each(|&index| singles[index].cue = Default::default()));
    }

    /// Where the pattern of this number begins. Lead-ins between patterns belong to the one that follows them; if
    /// there are some only at the start, they belong to the sequence.
    fn start_of(&self, number: usize) -> usize {
        let places = &self.sets.places;
        let first = places.first().copied().unwrap_or(0);
        match number.min(places.len()).checked_sub(1) {
            Some(before) => places[before] + 1,
            None if first + places.len() < self.slots.len() => 0,
            None => first,
        }
    }

    fn with_lead_ins(&self, chosen: &BTreeSet<usize>) -> BTreeSet<usize> {
        chosen.iter().flat_map(|&place| self.start_of(self.sets.number_at(place))..=place).collect()
    }

    pub fn remove_lead_ins(&mut self) {
        let (size, number) = (self.size(), self.sets.number_at(self.selection.current));
        self.change().edit(size, |singles| singles.retain(|single| !single.lead_in));
        self.select(number..number + 1);
    }

    pub fn delete(&mut self) {
        let (size, chosen) = (self.size(), self.with_lead_ins(&self.selection.chosen));
        let Some(&first) = chosen.first() else { return };
        if self.selection.chosen.len() == self.sets.places.len() {
            return self.set_sequence(Sequence::default());
        }
        self.change().delete(size, &chosen);
        self.select(first..first + 1);
    }

    pub fn can_duplicate(&self) -> bool {
        self.slots.len() + self.with_lead_ins(&self.selection.chosen).len() <= MAX_PATTERNS
    }

    pub fn duplicate(&mut self) {
        let (size, chosen) = (self.size(), self.with_lead_ins(&self.selection.chosen));
        if self.can_duplicate() && !chosen.is_empty() {
            let copies = self.change().duplicate(size, &chosen);
            self.select(copies);
        }
    }

    /// Moves the patterns at the `chosen` places before the pattern whose number is `before`.
    pub fn shift(&mut self, chosen: &BTreeSet<usize>, before: usize) {
        let (size, chosen, gap) = (self.size(), self.with_lead_ins(chosen), self.start_of(before));
        let moved = self.change().shift(size, &chosen, gap);
        self.select(moved);
    }

    /// Moves the selection one place.
    pub fn nudge(&mut self, forward: bool) {
        let chosen = self.selection.chosen.clone();
        if let Some((&first, &last)) = chosen.first().zip(chosen.last()) {
            let (first, last) = (self.sets.number_at(first), self.sets.number_at(last));
            self.shift(&chosen, if forward { last + 2 } else { first.saturating_sub(1) });
        }
    }
}
