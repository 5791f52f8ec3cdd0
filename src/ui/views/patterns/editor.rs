//! The selection, and the edits that the Patterns view makes with it.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::pattern::proof::Proof;
use crate::pattern::{Entry, MAX_PATTERNS, Sequence, Size, Slot, Source};
use crate::projector::Plan;
use crate::ui::state::document::Document;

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

    /// Never empty while there are patterns.
    pub fn keep_within(&mut self, count: usize) {
        self.chosen.split_off(&count);
        self.current = self.current.min(count.saturating_sub(1));
        self.anchor = self.anchor.min(count.saturating_sub(1));
        if count > 0 {
            self.chosen.insert(self.current);
        }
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
    pub fn new(document: &'a Document, selection: &'a mut Selection) -> Self {
        let proofs = document.proofs();
        Self {
            plan: &document.plan,
            plan_lags: document.current_plan().is_none(),
            sequence: &document.preset.sequence,
            slots: document.slots(),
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
        let slot = self.slots.get(self.selection.current)?;
        Some((slot, self.sequence.entries.get(slot.entry)?))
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
        }
        self.touched = true;
    }

    pub fn toggle(&mut self, index: usize) {
        let chosen = &mut self.selection.chosen;
        let was_chosen = chosen.len() > 1 && chosen.remove(&index);
        let current = if was_chosen { chosen.first().copied().unwrap_or(index) } else { index };
        chosen.insert(current);
        (self.selection.current, self.selection.anchor, self.touched) = (current, current, true);
    }

    pub fn extend_to(&mut self, index: usize) {
        let anchor = self.selection.anchor;
        *self.selection =
            Selection { chosen: (anchor.min(index)..=anchor.max(index)).collect(), current: index, anchor };
        self.touched = true;
    }

    pub fn extend_by_one(&mut self, forward: bool) {
        let current = self.selection.current;
        let next = if forward { current + 1 } else { current.saturating_sub(1) };
        if next < self.slots.len() {
            self.extend_to(next);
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

    /// The patterns from the current one's generator.
    pub fn current_set(&self) -> BTreeSet<usize> {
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

    pub fn delete(&mut self) {
        let (size, chosen) = (self.size(), self.selection.chosen.clone());
        if let Some(&first) = chosen.first() {
            self.change().delete(size, &chosen);
            self.select(first..first + 1);
        }
    }

    pub fn can_duplicate(&self) -> bool {
        self.slots.len() + self.selection.chosen.len() <= MAX_PATTERNS
    }

    pub fn duplicate(&mut self) {
        let (size, chosen) = (self.size(), self.selection.chosen.clone());
        if self.can_duplicate() && !chosen.is_empty() {
            let copies = self.change().duplicate(size, &chosen);
            self.select(copies);
        }
    }

    pub fn shift(&mut self, chosen: &BTreeSet<usize>, before: usize) {
        let size = self.size();
        let moved = self.change().shift(size, chosen, before);
        self.select(moved);
    }

    /// Moves the selection one place.
    pub fn nudge(&mut self, forward: bool) {
        let chosen = self.selection.chosen.clone();
        if let Some((first, last)) = chosen.first().zip(chosen.last()) {
            self.shift(&chosen, if forward { last + 2 } else { first.saturating_sub(1) });
        }
    }
}
