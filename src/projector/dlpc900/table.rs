//! From the sequence to the pattern table: each pattern's times, depth and place.

use std::sync::Arc;

use super::limits::{Dmd, IMAGE_BITS, LONGEST_TIME};
use super::packing::{self, Item, Packed, Place};
use super::protocol::TableEntry;
use super::settings::{Mode, Settings};
use crate::pattern::frames::{self, Packing};
use crate::pattern::{Cue, Pattern, Sequence, Slot, Source};
use crate::timing::Time;

pub struct Table {
    /// One for each pattern; in video pattern mode, one for each place in a frame.
    pub entries: Vec<TableEntry>,
    /// The exposure of patterns that have none of their own.
    pub exposure: Time,
    pub packed: Arc<Packed>,
    pub packing: Option<Packing>,
    /// Patterns whose own place cannot be had.
    pub misplaced: Vec<usize>,
}

fn depth_of(slot: &Slot, cue: &Cue) -> u32 {
    cue.depth.map_or(if slot.pattern.is_one_bit() { 1 } else { 8 }, |depth| depth.clamp(1, 16))
}

impl Table {
    pub fn new(dmd: &'static Dmd, settings: &Settings, sequence: &Sequence, slots: &[Slot]) -> Self {
        let cues: Vec<&Cue> = slots.iter().map(|slot| &sequence.entries[slot.entry].cue).collect();
        let depths: Vec<u32> = slots.iter().zip(&cues).map(|(slot, cue)| depth_of(slot, cue)).collect();
        let plain = depths.iter().zip(&cues).filter(|(_, cue)| cue.exposure_us.is_none());
        let deepest = plain.map(|(&depth, _)| depth).max().unwrap_or(1);
        let exposure = settings.exposure.unwrap_or(settings.least_exposure(dmd, deepest));
        let micros = |time: Time| time.min(LONGEST_TIME).as_whole_micros();
        let entry = |(cue, &depth): (&&Cue, &u32)| TableEntry {
            exposure_us: cue.exposure_us.unwrap_or(micros(exposure)),
            dark_us: cue.dark_us.unwrap_or(micros(settings.dark)),
            depth,
            leds: cue.leds.unwrap_or(settings.leds as u8),
            wait: cue.wait.unwrap_or(false),
            clear: cue.clear.unwrap_or(true),
            trigger2: cue.trigger.unwrap_or(true),
            image: 0,
            bit: 0,
        };
        let entries = cues.iter().zip(&depths).map(entry).collect();
        let mut table =
            Self { entries, exposure, packed: Arc::default(), packing: None, misplaced: Vec::new() };
        let item = |(slot, &depth): (&Slot, &u32)| {
            // The plan refuses a colour pattern; until then it keeps its place as black.
            let pattern =
                if slot.pattern.is_colour() { Pattern::flat(dmd.size, 0) } else { slot.pattern.clone() };
            Item { pattern, depth, pinned: None }
        };
        let items: Vec<Item> = slots.iter().zip(&depths).take(dmd.entries).map(item).collect();
        let video =
            |places| Some(Packing { size: dmd.size, rate_hz: f64::from(settings.video_rate_hz), places });
        match settings.mode {
            Mode::OnTheFly => table.upload(dmd, settings, items, &cues),
            Mode::PreStored => table.refer_to_flash(&items, sequence, slots),
            Mode::VideoPattern => table.packing = video(table.fit_frame(settings, &cues)),
            Mode::Video => {
                table.entries.clear();
                table.packing = video(vec![frames::Place { channel: None, lowest_bit: 0, bits: 8 }])
                    .filter(|_| settings.takes_video());
            }
        }
        table
    }

    fn upload(&mut self, dmd: &'static Dmd, settings: &Settings, mut items: Vec<Item>, cues: &[&Cue]) {
        let images = dmd.planes.div_ceil(IMAGE_BITS as usize) as u32;
        for index in (0..items.len()).filter(|&index| cues[index].image.or(cues[index].bit).is_some()) {
            let (place, own) = (
                Place { image: cues[index].image.unwrap_or(0), bit: cues[index].bit.unwrap_or(0) },
                &items[index],
            );
            let clashes = |other: &Item| {
                other.pinned.is_some_and(|theirs| {
                    let overlaps = theirs.image == place.image
                        && theirs.bit < place.bit + own.depth
                        && place.bit < theirs.bit + other.depth;
                    overlaps && (theirs, other.depth, &other.pattern) != (place, own.depth, &own.pattern)
                })
            };
            if place.image >= images
                || place.bit.saturating_add(own.depth) > IMAGE_BITS
                || items.iter().any(clashes)
            {
                self.misplaced.push(index);
            } else {
                items[index].pinned = Some(place);
            }
        }
        self.packed = packing::pack_again(dmd, items, settings.compression);
        for (entry, place) in self.entries.iter_mut().zip(&self.packed.places) {
            (entry.image, entry.bit) = (place.image, place.bit);
        }
    }

    fn refer_to_flash(&mut self, items: &[Item], sequence: &Sequence, slots: &[Slot]) {
        let places = packing::in_list_order(items.iter().map(|item| item.depth));
        for (index, (entry, place)) in self.entries.iter_mut().zip(places).enumerate() {
            let source = &sequence.entries[slots[index].entry];
            let usual = if let Source::BuiltIn(built_in) = &source.pattern {
                Place { image: built_in.number, bit: 0 }
            } else {
                place
            };
            (entry.image, entry.bit) =
                (source.cue.image.unwrap_or(usual.image), source.cue.bit.unwrap_or(usual.bit));
            if entry.image > 255 || entry.bit.saturating_add(entry.depth) > IMAGE_BITS {
                self.misplaced.push(index);
            }
        }
    }

    /// Cuts the table down to one video frame. The controller cannot know which frame is which, so a longer
    /// sequence gets the same entries for all of them.
    fn fit_frame(&mut self, settings: &Settings, cues: &[&Cue]) -> Vec<frames::Place> {
        // A pattern of ours stays within one colour's byte.
        let lay_out = |entries: &mut Vec<TableEntry>| {
            let (mut next, mut time, mut fitting) = (0_u32, Time::ZERO, 0);
            for entry in entries.iter_mut() {
                entry.bit = if next % 8 + entry.depth > 8 { next.next_multiple_of(8) } else { next };
                next = entry.bit + entry.depth;
                time = time + Time::micros(i64::from(entry.exposure_us) + i64::from(entry.dark_us));
                // With the shortest exposure, we choose the count too. The user's own is checked, not overruled.
                let in_time = settings.exposure.is_some() || time <= settings.video_frame();
                fitting += usize::from(
                    next <= IMAGE_BITS
                        && in_time
                        && settings.per_frame.is_none_or(|most| fitting < most as usize),
                );
            }
            fitting
        };
        if lay_out(&mut self.entries) < self.entries.len() {
            let deepest = self.entries.iter().map(|entry| entry.depth).max().unwrap_or(1);
            self.entries.iter_mut().for_each(|entry| entry.depth = deepest);
            let fitting = lay_out(&mut self.entries).max(1);
            self.entries.truncate(fitting);
        }
        for (index, entry) in self.entries.iter_mut().enumerate() {
            (entry.bit, entry.wait) = (cues[index].bit.unwrap_or(entry.bit), entry.wait || index == 0);
            if entry.bit.saturating_add(entry.depth) > IMAGE_BITS {
                self.misplaced.push(index);
            }
        }
        // Bit positions run through green, red and blue.
        let place = |entry: &TableEntry| frames::Place {
            channel: Some([1, 0, 2][entry.bit as usize / 8 % 3]),
            lowest_bit: (entry.bit % 8) as u8,
            bits: entry.depth.min(8 - entry.bit % 8) as u8,
        };
        let places: Vec<frames::Place> = self.entries.iter().map(place).collect();
        if places.is_empty() {
            vec![frames::Place { channel: Some(1), lowest_bit: 0, bits: 1 }]
        } else {
            places
        }
    }

    /// Entry numbers in play order.
    pub fn order(&self, settings: &Settings) -> Vec<usize> {
        let listed: Vec<usize> = settings
            .order
            .iter()
            .map(|&entry| entry as usize)
            .filter(|&entry| entry < self.entries.len())
            .collect();
        if listed.is_empty() || settings.mode == Mode::VideoPattern {
            (0..self.entries.len()).collect()
        } else {
            listed
        }
    }
}
