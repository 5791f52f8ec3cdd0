//! The EVMs' figures and timing tables, from TI's FAQ and DLPC-API, and what those leave open.

use serde::{Deserialize, Serialize};

use super::LedDriver;
use crate::pattern::{Axis, Size};
use crate::projector::{Mark, Model, Settings};
use crate::timing::Time;

pub const MOST_ROWS: usize = 128;
pub const MOST_CURRENT: u32 = 1023;
pub const LEAST_PULSE: Time = Time::micros(20);
/// Others run longer mono exposures than the FAQ's table, which ends here.
pub const ATTESTED_EXPOSURE: Time = Time::micros(7600);
/// In this range the lowest bit of an 8-bit pattern is dropped.
pub const SEVEN_BITS: (i64, i64) = (1677, 3463);
/// The longest splash periods of version 0.5.46, for one bit and for eight.
pub const LONGEST_SPLASH_PERIODS: [Time; 2] = [Time::micros(2184), Time::micros(10_464)];

pub const DLP4710_TIMES: Mark = Mark(
    "The DLPC3479 has a timing table of its own, which we have not seen, and its set sizes are inferred. The others' stand in; a connected controller has the last word",
);
pub const DLP2010_VIDEO_RATE: Mark =
    Mark("The DLPC3470's highest video rate is not known. The DLPC3478's 120 Hz stands in");
pub const PLANE_ORDER: Mark = Mark(
    "Which colour and bit of a video frame is shown first is not documented. Find it with the test frame, then set the plane order",
);
pub const RGB_PLANES: Mark =
    Mark("That a white pattern takes the same bits of all three colours of the frame is presumed");
pub const SPLASH_CONTENT: Mark = Mark(
    "Splash patterns are the planes of an image that is in the flash already. Their order, and the order of the commands, are not documented",
);
pub const DELAY_RANGE: Mark = Mark(
    "TI's ranges for the trigger delays are not known, so we allow up to one period. If the controller refuses one, Apply says so",
);
pub const PASSES: Mark =
    Mark("Playing once and playing continuously are confirmed; that other repeat counts work is presumed");
pub const FLIPS: Mark = Mark(
    "What the display flips do in the pattern modes, and which stripe flips give an upright picture, is not documented",
);

pub const SEAM: Mark = Mark(
    "Vertical stripes are stored with the flips of TI's sample for two controllers. That their halves then join, and run from left to right, is presumed",
);
pub const ROW_FLIP: Mark = Mark(
    "Horizontal stripes are stored with the long-axis flip, as in TI's sample for two controllers. That they then run from top to bottom is presumed",
);

#[derive(Debug, PartialEq)]
pub struct Evm {
    pub name: &'static str,
    pub controller: &'static str,
    /// As command D4 reports it.
    pub id: u8,
    pub size: Size,
    pub chips: usize,
    /// The unused bits before a horizontal pattern's first row, and the bytes in one plane for one chip:
    /// horizontal, then vertical.
    pub lead: usize,
    pub plane_bytes: [usize; 2],
    /// The one on TI's board. The first edition of the FAQ gives the DLP3010 a DLPA2005.
    pub led_driver: LedDriver,
}

#[rustfmt::skip]
pub static DLP2010: Evm = Evm { name: "DLP2010", controller: "DLPC3470", id: 0x0f, size: Size::new(854, 480), chips: 1, lead: 32, plane_bytes: [64, 108], led_driver: LedDriver::Dlpa2005 };
#[rustfmt::skip]
pub static DLP3010: Evm = Evm { name: "DLP3010", controller: "DLPC3478", id: 0x0b, size: Size::new(1280, 720), chips: 1, lead: 48, plane_bytes: [96, 160], led_driver: LedDriver::Dlpa3000 };
#[rustfmt::skip]
pub static DLP4710: Evm = Evm { name: "DLP4710", controller: "DLPC3479", id: 0x0c, size: Size::new(1920, 1080), chips: 2, lead: 8, plane_bytes: [136, 120], led_driver: LedDriver::Dlpa3005 };

pub static EVMS: [&Evm; 3] = [&DLP2010, &DLP3010, &DLP4710];

impl Evm {
    pub fn of(model: &Model) -> &'static Self {
        EVMS.into_iter().find(|evm| evm.name == model.title).unwrap_or(&DLP3010)
    }

    pub(super) fn wrap(&self, settings: super::Settings) -> Settings {
        match self.id {
            0x0f => Settings::Dlp2010(settings),
            0x0b => Settings::Dlp3010(settings),
            _ => Settings::Dlp4710(settings),
        }
    }

    pub fn video_rates(&self) -> std::ops::RangeInclusive<u32> {
        1..=if self.chips == 2 { 60 } else { 120 }
    }

    pub fn bytes_per_plane(&self, axis: Axis) -> usize {
        self.plane_bytes[usize::from(axis == Axis::X)]
    }

    /// The most patterns in one set. All the FAQ's figures are "at most 64 planes and 8192 bytes".
    pub fn capacity(&self, axis: Axis, depth: u32) -> usize {
        (8192 / self.bytes_per_plane(axis)).min(64) / depth as usize
    }

    /// The flips of TI's samples, for horizontal and for vertical stripes. The east-west flip is left off the
    /// horizontal ones, where it would give the two chips different rows.
    pub fn usual_flips(&self) -> [Flips; 2] {
        let dual = self.chips == 2;
        [Flips { long_axis: dual, east_west: false }, Flips { long_axis: dual, east_west: dual }]
    }

    /// Whether the FAQ's timing tables are this controller's.
    pub fn has_known_times(&self) -> bool {
        self.chips == 1
    }
}

/// The sequence type of commands 96 and 9D.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Mono1 = 0,
    Rgb1 = 1,
    Mono8 = 2,
    Rgb8 = 3,
}

impl Kind {
    /// White is the three LEDs in turn.
    pub fn of(depth: u32, leds: u8) -> Self {
        [Self::Mono1, Self::Rgb1, Self::Mono8, Self::Rgb8]
            [usize::from(depth > 1) * 2 + usize::from(leds == 7)]
    }

    pub const fn name(self) -> &'static str {
        ["1-bit", "white 1-bit", "8-bit", "white 8-bit"][self as usize]
    }
}

/// The exposures that one kind of pattern can have, in one mode.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// Where each of the FAQ's rows begins, and where the last ends, if the FAQ says.
    starts: &'static [i64],
    end: Option<i64>,
    dark: [i64; 2],
}

impl Timing {
    /// `None` where the FAQ has no such rows.
    pub fn of(version: Version, mode: Mode, kind: Kind) -> Option<Self> {
        use Kind::{Mono1, Mono8, Rgb1, Rgb8};
        use Mode::{External, Internal, Splash};
        use Version::{V46, V70};
        let (starts, end, dark): (&[i64], _, _) = match (version, mode, kind) {
            (V46, Internal | External, Mono1) => (&[200, 401, 800, 1800, 3800], None, [170, 30]),
            (V46, Internal, Rgb1) => (&[600, 1800, 3800], None, [170, 30]),
            (V46, Internal, Mono8) => (&[3464], None, [170, 30]),
            (V46, Internal, Rgb8) => (&[10_912], None, [170, 30]),
            (V46, External, Rgb1) => (&[451, 800, 1800, 3800], None, [170, 30]),
            (V46, External, Mono8) => (&[2545], None, [170, 40]),
            (V46, External, Rgb8) => (&[10_902], None, [170, 40]),
            (V70, Internal | External, Mono1) => (&[200, 400, 800, 1800, 3800], Some(7600), [171, 31]),
            (V70, Internal, Rgb1) => (&[600, 1800, 3800], Some(7600), [171, 31]),
            (V70, Internal, Mono8) => (&[1677, 3464], Some(7600), [171, 31]),
            (V70, Internal, Rgb8) => (&[10_912], Some(13_024), [171, 31]),
            (V70, External, Rgb1) => (&[451, 800, 1800, 3800], Some(7600), [171, 31]),
            (V70, External, Mono8) => (&[2555], Some(5110), [171, 31]),
            (V70, External, Rgb8) => (&[10_912], Some(21_824), [171, 31]),
            (_, Splash, Mono1) => (&[793], Some(1744), [170, if version == V46 { 30 } else { 31 }]),
            (_, Splash, Mono8) => (&[7737], Some(17_034), [170, if version == V46 { 30 } else { 31 }]),
            _ => return None,
        };
        Some(Self { starts, end, dark })
    }

    pub fn least(self) -> Time {
        Time::micros(self.starts[0])
    }

    /// The least that keeps every bit.
    pub fn least_whole(self) -> Time {
        Time::micros(self.starts[usize::from(self.starts[0] == SEVEN_BITS.0)])
    }

    pub fn most(self) -> Option<Time> {
        self.end.map(Time::micros)
    }

    /// Exposures at which the dark times drop back to their least.
    pub fn starts(self) -> impl Iterator<Item = Time> {
        self.starts.iter().copied().map(Time::micros)
    }

    /// The least dark times before and after: the row's own, scaled by the exposure over the row's start.
    pub fn darks(self, exposure: Time) -> [Time; 2] {
        let start = self.starts().take_while(|&start| start <= exposure).last().unwrap_or(self.least());
        self.dark.map(|dark| Time::micros(dark).scaled_up(exposure.max(start), start))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    Internal,
    External,
    Splash,
    Video,
}

/// Of the controller's sequence binary, which decides the legal times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Version {
    V46,
    V70,
}

impl Version {
    pub const fn name(self) -> &'static str {
        if matches!(self, Self::V46) { "0.5.46" } else { "0.5.70" }
    }
}

impl From<Version> for String {
    fn from(version: Version) -> Self {
        version.name().to_owned()
    }
}

impl TryFrom<String> for Version {
    type Error = &'static str;

    fn try_from(name: String) -> Result<Self, Self::Error> {
        [Self::V46, Self::V70]
            .into_iter()
            .find(|version| version.name() == name)
            .ok_or("the sequence version must be 0.5.46 or 0.5.70")
    }
}

/// The flips of TI's generator, for one direction of stripes.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Flips {
    pub long_axis: bool,
    /// Only with two chips: each gets its own half reversed.
    pub east_west: bool,
}
