//! The DMDs' figures, from DLPU018 and the data sheet DLPS037, and what those leave open.

use std::ops::{Range, RangeInclusive};

use crate::pattern::Size;
use crate::projector::{Mark, Model, Settings};
use crate::timing::Time;

pub const IMAGE_BITS: u32 = 24;
/// The guide limits the upload's image index to 17.
pub const ATTESTED_IMAGES: usize = 18;
pub const LONGEST_TIME: Time = Time::micros(0xff_ffff);
pub const DELAYS: RangeInclusive<Time> = Time::micros(-20)..=Time::micros(20_000);
pub const INPUT_DELAYS: RangeInclusive<Time> = Time::micros(104)..=Time::micros(0xffff);
/// Trigger out 2's own length, and the least of any pulse.
pub const PULSE: Time = Time::micros(20);
/// The black frame that the controller puts before an entry that waits.
pub const BLACK_FRAME: Time = Time::micros(105);
/// Pixels in a second stay below these, by table 2-45 of DLPU018F: one at 175 MHz, or two at 141 MHz.
pub const SINGLE_PIXEL_RATE: usize = 175_000_000;
pub const DUAL_PIXEL_RATE: usize = 2 * 141_000_000;
pub const MOST_REORDERED: usize = 512;
/// A longer reorder list overruns the documented command buffer.
pub const ATTESTED_REORDERED: usize = 250;
/// The controller's own defaults for red, green and blue. What is safe depends on the light engine, so we
/// go no higher unasked.
pub const SAFE_CURRENT: [u32; 3] = [0x97, 0x78, 0x7d];

pub const DLP5500_FIGURES: Mark = Mark(
    "TI's guide gives the DLP5500 no minimum exposures, and only hints at its size. The longest of the other DMDs stand in until the controller is asked",
);
pub const DEEP_PATTERNS: Mark = Mark(
    "Minimum exposures above 8 bits are documented only for the DLP500YX's even depths; those stand in until the controller is asked. Levels are widened from 8 bits",
);
pub const MANY_IMAGES: Mark = Mark(
    "The guide allows image numbers up to 17, although the memory holds more. TI's own code does not check",
);
pub const LONG_REORDER: Mark = Mark(
    "A reorder list of more than 250 entries overruns the documented command buffer, although TI's GUI sends it so",
);
pub const FLASH_CONTENT: Mark = Mark(
    "No command lists the flash. The table assumes that the firmware holds these patterns, packed in list order as TI's GUI packs them",
);

pub const HOLD: Mark = Mark(
    "A pattern that is not cleared is drawn as lit until the next one starts. The guide does not say how long it stays, or whether the LEDs stay on",
);
pub const FULL_FRAME: Mark = Mark(
    "The patterns leave less than 105 µs of their video frame. The guide puts that much black before an entry that waits, and does not say whether this holds for VSYNC",
);

#[derive(Debug, PartialEq)]
pub struct Dmd {
    pub name: &'static str,
    /// As command 0x0206 reports it.
    pub type_byte: u8,
    pub size: Size,
    pub dual: bool,
    /// One-bit planes in the pattern memory.
    pub planes: usize,
    pub entries: usize,
    /// The shortest exposure in microseconds for depths 1 to 8, where it is documented.
    exposures: Option<[i64; 8]>,
    /// The same at one bit, for each number of active blocks.
    by_blocks: &'static [i64],
    /// Erratum DLPT028 applies.
    pub sticks: bool,
}

#[rustfmt::skip]
pub static DLP6500: Dmd = Dmd {
    name: "DLP6500", type_byte: 1, size: Size::new(1920, 1080), dual: false, planes: 400, entries: 400, sticks: true,
    exposures: Some([105, 304, 394, 823, 1215, 1487, 1998, 4046]),
    by_blocks: &[24, 45, 45, 45, 48, 54, 60, 66, 72, 78, 84, 90, 96, 101, 105],
};
#[rustfmt::skip]
pub static DLP9000: Dmd = Dmd {
    name: "DLP9000", type_byte: 2, size: Size::new(2560, 1600), dual: true, planes: 480, entries: 400, sticks: true,
    exposures: Some([105, 304, 380, 733, 1215, 1487, 1998, 4046]),
    by_blocks: &[24, 42, 42, 42, 45, 51, 56, 61, 67, 72, 77, 83, 88, 93, 99, 105],
};
#[rustfmt::skip]
pub static DLP670S: Dmd = Dmd {
    name: "DLP670S", type_byte: 3, size: Size::new(2716, 1600), dual: true, planes: 400, entries: 400, sticks: false,
    exposures: Some([105, 343, 438, 768, 1299, 1488, 2000, 4046]),
    by_blocks: &[27, 27, 27, 33, 38, 38, 49, 55, 61, 66, 72, 77, 83, 89, 94, 100],
};
#[rustfmt::skip]
pub static DLP500YX: Dmd = Dmd {
    name: "DLP500YX", type_byte: 4, size: Size::new(2048, 1200), dual: true, planes: 800, entries: 400, sticks: false,
    exposures: Some([62, 184, 269, 458, 682, 807, 1083, 2263]),
    by_blocks: &[30, 30, 30, 30, 34, 38, 42, 46, 50, 54, 58, 62],
};
#[rustfmt::skip]
pub static DLP5500: Dmd = Dmd {
    name: "DLP5500", type_byte: 5, size: Size::new(1024, 768), dual: false, planes: 1024, entries: 960, sticks: false,
    exposures: None, by_blocks: &[],
};

pub static DMDS: [&Dmd; 5] = [&DLP6500, &DLP9000, &DLP670S, &DLP500YX, &DLP5500];

/// The DLP500YX's shortest exposures at 10, 12, 14 and 16 bits.
const DEEP_EXPOSURES: [i64; 4] = [10_363, 41_452, 165_807, 663_225];

impl Dmd {
    pub fn of(model: &Model) -> &'static Self {
        DMDS.into_iter().find(|dmd| dmd.name == model.title).unwrap_or(&DLP6500)
    }

    pub(super) fn wrap(&self, settings: super::Settings) -> Settings {
        let variants =
            [Settings::Dlp6500, Settings::Dlp9000, Settings::Dlp670s, Settings::Dlp500yx, Settings::Dlp5500];
        variants[usize::from(self.type_byte) - 1](settings)
    }

    /// 0 where it is not documented.
    pub fn blocks(&self) -> u32 {
        self.by_blocks.len() as u32
    }

    /// The columns that each controller drives, the primary's first.
    pub fn halves(&self) -> Vec<Range<usize>> {
        let width = self.size.width >> u8::from(self.dual);
        (0..self.size.width).step_by(width).map(|start| start..start + width).collect()
    }

    /// Whether [`Self::least_exposure`] is TI's figure for this depth, and not a stand-in.
    pub fn documents(&self, depth: u32) -> bool {
        self.exposures.is_some() && (depth <= 8 || (*self == DLP500YX && depth.is_multiple_of(2)))
    }

    pub fn least_exposure(&self, depth: u32, blocks: Option<u32>) -> Time {
        let index = depth.clamp(1, 16) as usize - 1;
        let with_blocks = blocks
            .filter(|_| depth == 1)
            .and_then(|count| self.by_blocks.get((count as usize).checked_sub(1)?));
        let longest = || DMDS.iter().filter_map(|dmd| Some(dmd.exposures?[index])).max().unwrap_or_default();
        Time::micros(match with_blocks {
            Some(&micros) => micros,
            None if index >= 8 => DEEP_EXPOSURES[(index - 8) / 2],
            None => self.exposures.map_or_else(longest, |exposures| exposures[index]),
        })
    }
}
