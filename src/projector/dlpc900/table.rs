//! From the sequence to the pattern table: each pattern's times, depth and place.

use std::sync::Arc;

use super::limits::{Dmd, IMAGE_BITS, LONGEST_TIME};
use super::packing::{self, Item, Packed, Place};
use super::protocol::TableEntry;
use super::settings::{Mode, Settings};
use super::video_table::VideoTable;
use crate::pattern::frames::{self, Packing};
use crate::pattern::{Cue, Pattern, Sequence, Slot, Source};
use crate::timing::Time;

pub struct Table {
    /// One for each pattern; in video pattern mode, only the first frame's where all frames are alike.
    pub entries: Vec<TableEntry>,
    /// The exposure of patterns that have none of their own.
    pub exposure: Time,
    pub packed: Arc<Packed>,
    pub packing: Option<Packing>,
    /// Patterns whose own place cannot be had.
    pub misplaced: Vec<usize>,
    /// Patterns that our video cannot carry in the bits that their entries read.
    pub uncarried: Vec<usize>,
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
        let mut table = Self {
            entries,
            exposure,
            packed: Arc::default(),
            packing: None,
            misplaced: Vec::new(),
            uncarried: Vec::new(),
        };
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
            Mode::VideoPattern => {
                let VideoTable { entries, places, misplaced, uncarried } =
                    VideoTable::new(dmd, settings, table.entries, slots, &cues);
                table = Self { entries, packing: video(places), misplaced, uncarried, ..table };
            }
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

    /// Whether entry `index` stays on the mirrors until entry `next` starts. DLPU018 says so of a one-bit pattern
    /// with a trigger that is not cleared, and of one that only the play order puts before an entry that waits.
    pub fn holds(&self, index: usize, next: usize) -> bool {
        let (entry, next_waits) = (&self.entries[index], self.entries[next].wait);
        let ends_in_black = entry.dark_us > 0 || self.entries[(index + 1) % self.entries.len()].wait;
        let is_left_on =
            entry.depth == 1 && !entry.clear && (next_waits || (entry.wait && entry.dark_us > 0));
        is_left_on || (next_waits && !ends_in_black)
    }

    /// Whether any entry is held as the table plays.
    pub fn has_holds(&self, settings: &Settings) -> bool {
        let order = self.order(settings);
        order.iter().zip(order.iter().cycle().skip(1)).any(|(&index, &next)| self.holds(index, next))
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
