//! The sequence that a preset stores, and the edits that the filmstrip makes to it.
//!
//! An entry is a run of one generator's images. Editing single patterns splits entries, and neighbours that
//! fit together again are joined, so a preset stays as short as its content allows.

use std::collections::BTreeSet;
use std::ops::Range;

use serde::{Deserialize, Deserializer, Serialize};

use super::{Cue, Size, Source, bounded, generate};

pub const MAX_PATTERNS: usize = 4096;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub pattern: Source,
    /// The first of the generator's images to use.
    #[serde(default, skip_serializing_if = "is_default")]
    pub first: u32,
    /// How many to use; without it, all the rest, however many the projector needs.
    #[serde(default, skip_serializing_if = "is_default")]
    pub count: Option<u32>,
    #[serde(default = "linear", skip_serializing_if = "is_linear")]
    pub gamma: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub low: u32,
    #[serde(default = "full", skip_serializing_if = "is_full")]
    pub high: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub invert: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub flip_x: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub flip_y: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub cue: Cue,
    /// It is there to give a camera's trigger, and not to be photographed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub lead_in: bool,
}

/// For leaving a field out of a preset.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn linear() -> f64 {
    1.0
}

fn is_linear(gamma: &f64) -> bool {
    *gamma == linear()
}

fn full() -> u32 {
    255
}

fn is_full(level: &u32) -> bool {
    *level == full()
}

impl Entry {
    pub fn new(pattern: Source) -> Self {
        let (gamma, high) = (linear(), full());
        Self {
            pattern,
            first: 0,
            count: None,
            gamma,
            low: 0,
            high,
            invert: false,
            flip_x: false,
            flip_y: false,
            cue: Cue::default(),
            lead_in: false,
        }
    }

    pub fn lead_in() -> Self {
        Self { lead_in: true, ..Self::new(Source::Black) }
    }

    /// Which of the generator's images this entry plays on a picture of `size`.
    pub fn images(&self, size: Size) -> Range<usize> {
        let (first, total) = (self.first as usize, generate::count(&self.pattern, size));
        first.min(total)..self.count.map_or(total, |count| total.min(first.saturating_add(count as usize)))
    }

    /// The entry cut down to one of its generator's images.
    pub fn only(&self, image: usize, size: Size) -> Self {
        let is_last = image + 1 == generate::count(&self.pattern, size);
        Self { first: image as u32, count: (!is_last).then_some(1), ..self.clone() }
    }

    /// Whether any adjustment differs from its default.
    pub fn is_adjusted(&self) -> bool {
        *self != Self { first: self.first, count: self.count, ..Self::new(self.pattern.clone()) }
    }

    /// Whether the two give the same pixels.
    pub fn looks_like(&self, other: &Self) -> bool {
        self.cue.depth == other.cue.depth
            && if self.cue == other.cue {
                self == other
            } else {
                *self == Self { cue: self.cue, ..other.clone() }
            }
    }

    /// Takes another generator or picture size. Where that changes the length of the generator's first part, its
    /// planes or its fringes, a run that came after that part stays on the same images.
    fn refit(&mut self, old_size: Size, source: Source, size: Size) {
        let parts = generate::first_part(&self.pattern, old_size).zip(generate::first_part(&source, size));
        self.pattern = source;
        let Some((old, new)) = parts.map(|(old, new)| (old as u32, new as u32)).filter(|_| !self.is_whole())
        else {
            return;
        };
        let moved = |at: u32| if at < old { at.min(new) } else { (at - old).saturating_add(new) };
        self.count = self.count.map(|count| moved(self.first.saturating_add(count)) - moved(self.first));
        self.first = moved(self.first);
    }

    /// Whether it plays all of its generator's images.
    pub fn is_whole(&self) -> bool {
        self.first == 0 && self.count.is_none()
    }

    /// Takes in `next` if it carries on where this entry ends.
    fn absorb(&mut self, next: &Self) -> bool {
        let Some(count) = self.count else { return false };
        let joins = self.first.checked_add(count) == Some(next.first)
            && *self == Self { first: self.first, count: self.count, ..next.clone() };
        if joins {
            self.count = next.count.map(|more| count.saturating_add(more));
        }
        joins
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(transparent)]
pub struct Sequence {
    pub entries: Vec<Entry>,
}

impl<'de> Deserialize<'de> for Sequence {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        bounded::list(deserializer, MAX_PATTERNS, "patterns").map(|entries| Self { entries })
    }
}

impl FromIterator<Source> for Sequence {
    fn from_iter<I: IntoIterator<Item = Source>>(sources: I) -> Self {
        Self { entries: sources.into_iter().map(Entry::new).collect() }
    }
}

impl Sequence {
    /// From families as `--add` spells them.
    pub fn parse(specs: &[&str]) -> Result<Self, String> {
        Ok(Self { entries: specs.iter().map(|spec| super::parse_spec(spec)).collect::<Result<_, _>>()? })
    }

    /// How many patterns it plays, without generating them.
    pub fn len(&self, size: Size) -> usize {
        self.entries.iter().fold(0, |sum, entry| sum.saturating_add(entry.images(size).len()))
    }

    pub fn check_length(&self, size: Size) -> Result<(), String> {
        match self.len(size) {
            ..=MAX_PATTERNS => Ok(()),
            length => Err(format!(
                "the sequence would have {length} patterns; the limit is {MAX_PATTERNS}. Use fewer patterns or steps"
            )),
        }
    }

    /// The entries that are parts of the same set as entry `index`: those split off one generator.
    pub fn set_of(&self, index: usize) -> Vec<usize> {
        let own = &self.entries[index];
        if own.is_whole() {
            return vec![index];
        }
        let related = |entry: &Entry| !entry.is_whole() && entry.pattern == own.pattern;
        (0..self.entries.len()).filter(|&other| related(&self.entries[other])).collect()
    }

    /// Changes the generator of entry `index` and of the rest of its set.
    pub fn set_source(&mut self, size: Size, index: usize, source: &Source) {
        let members = self.set_of(index);
        let (mut own, mut in_old_order) = (self.entries[index].clone(), source.clone());
        let is_split = !own.is_whole();
        let turns = match (own.pattern.fringes_first(), in_old_order.fringes_first()) {
            (Some(old), Some(new)) if is_split => std::mem::replace(new, *old) != *old,
            _ => false,
        };
        for &member in &members {
            self.entries[member].refit(size, in_old_order.clone(), size);
        }
        if turns {
            self.swap_parts(size, &members, source);
        }
    }

    /// Gives a split set a generator that has its two parts the other way round. Each pattern keeps its picture and
    /// its adjustments, and the set keeps its places in the sequence.
    fn swap_parts(&mut self, size: Size, members: &[usize], source: &Source) {
        let Some(leading) = generate::first_part(source, size) else { return };
        let total = generate::count(source, size);
        let owners =
            self.entries.iter().enumerate().flat_map(|(index, entry)| entry.images(size).map(move |_| index));
        let places: Vec<usize> =
            owners.enumerate().filter(|(_, owner)| members.contains(owner)).map(|(place, _)| place).collect();
        self.edit(size, |singles| {
            let turned = |single: &Entry| {
                let image = (single.first as usize + leading) % total;
                Entry { pattern: source.clone(), ..single.clone() }.only(image, size)
            };
            let mut set: Vec<Entry> = places.iter().map(|&place| turned(&singles[place])).collect();
            set.sort_by_key(|single| single.first as usize >= leading);
            places.iter().zip(set).for_each(|(&place, single)| singles[place] = single);
        });
    }

    /// For another projector.
    pub fn resize(&mut self, old: Size, new: Size) {
        self.entries.iter_mut().for_each(|entry| entry.refit(old, entry.pattern.clone(), new));
    }

    /// Runs `change` on the sequence laid out as one entry per pattern. A sequence above the limit is left alone.
    pub fn edit(&mut self, size: Size, change: impl FnOnce(&mut Vec<Entry>)) {
        if self.check_length(size).is_err() {
            return;
        }
        let single =
            |entry: &Entry| entry.images(size).map(|image| entry.only(image, size)).collect::<Vec<_>>();
        let mut singles: Vec<Entry> = self.entries.iter().flat_map(single).collect();
        change(&mut singles);
        singles.dedup_by(|next, kept| kept.absorb(next));
        self.entries = singles;
    }

    pub fn delete(&mut self, size: Size, chosen: &BTreeSet<usize>) {
        self.edit(size, |singles| drop(take(singles, chosen)));
    }

    /// Repeats the chosen patterns after the last of them, and returns where the copies are.
    pub fn duplicate(&mut self, size: Size, chosen: &BTreeSet<usize>) -> Range<usize> {
        let at = chosen.last().map_or(0, |last| last + 1);
        self.edit(size, |singles| {
            let copies: Vec<Entry> = chosen.iter().filter_map(|&index| singles.get(index).cloned()).collect();
            let at = at.min(singles.len());
            singles.splice(at..at, copies);
        });
        at..at + chosen.len()
    }

    /// Moves the chosen patterns to the gap before pattern `before`, and returns where they are then.
    pub fn shift(&mut self, size: Size, chosen: &BTreeSet<usize>, before: usize) -> Range<usize> {
        let mut at = before - chosen.range(..before).count();
        self.edit(size, |singles| {
            let moved = take(singles, chosen);
            at = at.min(singles.len());
            singles.splice(at..at, moved);
        });
        at..at + chosen.len()
    }

    /// Gives the chosen patterns those adjustments in which `new` differs from `old`.
    pub fn adjust(&mut self, size: Size, chosen: &BTreeSet<usize>, old: &Entry, new: &Entry) {
        let cues = (old.cue, new.cue);
        let (mut old, mut new) = (old.clone(), new.clone());
        let (old, new) = (old.adjustments(), new.adjustments());
        self.edit(size, |singles| {
            for (_, single) in singles.iter_mut().enumerate().filter(|(index, _)| chosen.contains(index)) {
                single.cue.follow(&cues.1, &cues.0);
                for ((mut own, new), old) in single.adjustments().into_iter().zip(&new).zip(&old) {
                    own.follow(new, old);
                }
            }
        });
    }
}

fn take(singles: &mut Vec<Entry>, chosen: &BTreeSet<usize>) -> Vec<Entry> {
    let mut indices = 0..;
    singles.extract_if(.., |_| indices.next().is_some_and(|index| chosen.contains(&index))).collect()
}
