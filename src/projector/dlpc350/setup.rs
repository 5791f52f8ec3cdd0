//! What a plan settles for this family: all that its program needs to set the projector up.

use super::limits::SIZE;
use super::settings::{Mode, Settings};
use super::table::{Table, has_bits};
use crate::pattern::frames::Packing;
use crate::pattern::{Canvas, Pattern, Shape};
use crate::timing::{Led, Leds, Time};

pub struct Setup {
    pub(super) settings: Settings,
    pub(super) table: Table,
    pub(super) canvas: Canvas,
    /// As they are drawn.
    pub(super) patterns: Vec<Pattern>,
}

impl Setup {
    /// What holds for patterns with no exposure of their own.
    pub fn exposure(&self) -> Time {
        self.table.exposure
    }

    pub fn entries(&self) -> usize {
        self.table.entries.len()
    }

    pub fn deepest(&self) -> u8 {
        self.table.entries.iter().map(|entry| entry.depth).max().unwrap_or(1)
    }

    /// Each set of LEDs that is lit together at some time.
    pub fn colours(&self) -> Vec<Leds> {
        let mut colours: Vec<Leds> = match (self.settings.always_on, self.settings.mode) {
            (Some(leds), _) => vec![leds],
            (None, Mode::Video) => Led::ALL.map(Leds::from).to_vec(),
            (None, _) => self.table.entries.iter().map(|entry| Leds::from_mask(entry.leds)).collect(),
        };
        colours.sort_by_key(|&leds| leds as u8);
        colours.dedup();
        colours
    }

    /// The patterns that need bits of an image, with their entries.
    pub(super) fn stored(&self) -> impl Iterator<Item = usize> {
        (0..self.table.entries.len()).filter(|&index| {
            has_bits(&self.settings, self.table.entries[index].leds)
                && self.patterns[index].shape() != Shape::Unknown
        })
    }

    /// The flash indices of the images that hold our own patterns.
    pub fn own_images(&self) -> Vec<u32> {
        let mut images: Vec<u32> = self
            .stored()
            .filter(|_| self.settings.mode == Mode::PreStored)
            .map(|index| self.table.places[index])
            .collect();
        images.sort_unstable();
        images.dedup();
        images
    }

    pub(super) fn image(&self, number: u32) -> Pattern {
        let held = || self.stored().filter(|&index| self.table.places[index] == number);
        let packing = Packing {
            size: SIZE,
            rate_hz: 0.0,
            places: held().map(|index| self.table.entries[index].place()).collect(),
        };
        packing
            .frame(&held().map(|index| self.canvas.on_mirrors(&self.patterns[index])).collect::<Vec<_>>(), 0)
    }
}
