//! Video pattern mode's table: which patterns share a video frame, and which of its bits each takes.

use std::ops::Range;

use super::limits::{Dmd, IMAGE_BITS};
use super::protocol::TableEntry;
use super::settings::Settings;
use crate::pattern::frames::Place;
use crate::pattern::{Cue, Shape, Slot};
use crate::timing::Time;

pub struct VideoTable {
    /// One for each pattern, or only the first frame's where all frames are alike.
    pub entries: Vec<TableEntry>,
    /// The same in every frame of our video.
    pub places: Vec<Place>,
    /// Patterns whose bits lie outside the frame's 24.
    pub misplaced: Vec<usize>,
    /// Patterns that our video cannot carry in the bits that their entries read.
    pub uncarried: Vec<usize>,
}

/// Neighbouring bit positions of a frame.
#[derive(Clone, Copy)]
struct Bits {
    lowest: u32,
    count: u32,
}

impl Bits {
    fn of(entry: &TableEntry) -> Self {
        Self { lowest: entry.bit, count: entry.depth }
    }

    fn end(self) -> u32 {
        self.lowest.saturating_add(self.count)
    }

    fn overlaps(self, other: Self) -> bool {
        self.lowest < other.end() && other.lowest < self.end()
    }

    /// Bit positions run through green, red and blue.
    fn place(self) -> Place {
        Place {
            channel: Some([1, 0, 2][self.lowest as usize / 8 % 3]),
            lowest_bit: (self.lowest % 8) as u8,
            bits: self.count.min(8 - self.lowest % 8) as u8,
        }
    }
}

/// As many of these depths as a frame holds, each within one colour's byte.
fn side_by_side(depths: impl Iterator<Item = u32>) -> Vec<Bits> {
    let mut next = 0_u32;
    let place = |count| {
        let lowest = if next % 8 + count > 8 { next.next_multiple_of(8) } else { next };
        next = lowest + count;
        Bits { lowest, count }
    };
    depths.map(place).take_while(|bits| bits.end() <= IMAGE_BITS).collect()
}

/// The entries of each video frame. Each but the table's first begins with one that waits for VSYNC.
pub fn frames(entries: &[TableEntry]) -> Vec<Range<usize>> {
    let starts: Vec<usize> = (0..entries.len()).filter(|&index| index == 0 || entries[index].wait).collect();
    let ends = starts.iter().copied().skip(1).chain([entries.len()]);
    starts.iter().zip(ends).map(|(&start, end)| start..end).collect()
}

fn most_in_a_frame(settings: &Settings) -> usize {
    settings.per_frame.map_or(usize::MAX, |most| most.max(1) as usize)
}

/// Whether the patterns can be dealt out `count` to a frame.
fn can_deal(count: usize, settings: &Settings, entries: &[TableEntry], cues: &[&Cue]) -> bool {
    let begins_a_frame = |index: usize| index.is_multiple_of(count);
    let fits = |frame: &[TableEntry]| {
        frame.iter().fold(Time::ZERO, |total, entry| total + entry.period()) <= settings.video_frame()
    };
    // One exposure that the user gave for all is checked, not overruled. Otherwise we choose the count.
    let is_left_to_the_user = settings.exposure.is_some()
        && cues.iter().all(|cue| cue.exposure_us.or(cue.dark_us).is_none())
        && fits(&entries[..entries.len().min(1)]);
    count <= most_in_a_frame(settings)
        && (0..entries.len()).all(|index| !entries[index].wait || begins_a_frame(index))
        && (is_left_to_the_user || entries.chunks(count).all(fits))
}

/// The bits of each place in a frame. Where there are several frames, every place suits the deepest pattern.
fn deal(settings: &Settings, entries: &[TableEntry], cues: &[&Cue]) -> Vec<Bits> {
    let depths = entries.iter().map(|entry| entry.depth);
    let single = side_by_side(depths.clone());
    if single.len() == entries.len() && can_deal(single.len(), settings, entries, cues) {
        return single;
    }
    let deepest = depths.max().unwrap_or(1);
    let mut places = side_by_side(std::iter::repeat_n(deepest, entries.len()));
    let count = (1..=places.len()).rev().find(|&count| can_deal(count, settings, entries, cues));
    places.truncate(count.unwrap_or(1));
    places
}

impl VideoTable {
    /// `entries` has one for each pattern, with all but its bit position.
    pub fn new(
        dmd: &Dmd,
        settings: &Settings,
        entries: Vec<TableEntry>,
        slots: &[Slot],
        cues: &[&Cue],
    ) -> Self {
        let is_ours: Vec<bool> = slots.iter().map(|slot| slot.pattern.shape() != Shape::Unknown).collect();
        let mut table = Self { entries, places: Vec::new(), misplaced: Vec::new(), uncarried: Vec::new() };
        if slots.is_empty() {
            table.places.push(Bits { lowest: 0, count: 1 }.place());
        } else if !is_ours.contains(&true) && cues.iter().all(|cue| cue.bit.is_some()) {
            table.follow_the_cues(settings, cues);
        } else {
            table.lay_out(settings, cues, &is_ours);
            table.shrink(dmd, settings, cues);
        }
        table
    }

    /// For a video of the user's own, as TI's settings files describe it, the table is sent as it is given.
    fn follow_the_cues(&mut self, settings: &Settings, cues: &[&Cue]) {
        for frame in frames(&self.entries) {
            frame.step_by(most_in_a_frame(settings)).for_each(|index| self.entries[index].wait = true);
        }
        for (index, (entry, cue)) in self.entries.iter_mut().zip(cues).enumerate() {
            entry.bit = cue.bit.unwrap_or(0);
            self.misplaced.extend((Bits::of(entry).end() > IMAGE_BITS).then_some(index));
        }
        let fullest = frames(&self.entries).into_iter().max_by_key(Range::len).unwrap_or_default();
        self.places = self.entries[fullest].iter().map(|entry| Bits::of(entry).place()).collect();
    }

    fn lay_out(&mut self, settings: &Settings, cues: &[&Cue], is_ours: &[bool]) {
        let mut places = deal(settings, &self.entries, cues);
        let count = places.len();
        let users = |position: usize| (position..cues.len()).step_by(count);
        // The first pattern that names a bit position decides for its place in every frame.
        for (position, place) in places.iter_mut().enumerate() {
            let pinned = users(position).filter(|&index| is_ours[index]).find_map(|index| cues[index].bit);
            if let Some(lowest) = pinned {
                let deepest = users(position).map(|index| self.entries[index].depth).max();
                *place = Bits { lowest, count: deepest.unwrap_or(1) };
            }
        }
        let is_used: Vec<bool> =
            (0..count).map(|position| users(position).any(|index| is_ours[index])).collect();
        let clashes = |position: usize| {
            (0..position).any(|other| {
                is_used[other]
                    && places[other].end() <= IMAGE_BITS
                    && places[other].overlaps(places[position])
            })
        };
        for (index, entry) in self.entries.iter_mut().enumerate() {
            let (position, place) = (index % count, places[index % count]);
            // A pattern with fewer bits than its place is in the highest of them.
            let highest = place.end().saturating_sub(entry.depth);
            (entry.bit, entry.wait) = (cues[index].bit.unwrap_or(highest), position == 0);
            if Bits::of(entry).end() > IMAGE_BITS {
                self.misplaced.push(index);
            } else if is_ours[index]
                && (entry.bit != highest || place.lowest % 8 + place.count > 8 || clashes(position))
            {
                self.uncarried.push(index);
            }
        }
        self.places = places.into_iter().map(Bits::place).collect();
    }

    /// A table of one frame is right whichever frame it starts on. To get one, a pattern with no depth of its own
    /// may take all the bits of its place, which shows the same picture.
    fn shrink(&mut self, dmd: &Dmd, settings: &Settings, cues: &[&Cue]) {
        let count = self.places.len();
        let widened = |(index, entry): (usize, &TableEntry)| {
            let depth = u32::from(self.places[index % count].bits);
            let is_free = cues[index].depth.or(cues[index].bit).is_none()
                && Time::micros(entry.exposure_us.into()) >= settings.least_exposure(dmd, depth);
            match depth.checked_sub(entry.depth).filter(|_| is_free) {
                Some(more) => TableEntry { depth, bit: entry.bit.saturating_sub(more), ..*entry },
                None => *entry,
            }
        };
        let widened: Vec<TableEntry> = self.entries.iter().enumerate().map(widened).collect();
        let are_alike =
            |entries: &[TableEntry]| entries.chunks(count).all(|frame| entries.starts_with(frame));
        if are_alike(&self.entries) {
            self.entries.truncate(count);
        } else if are_alike(&widened) {
            self.entries = widened[..count].to_vec();
        }
    }
}
