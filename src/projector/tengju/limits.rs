//! The two engines' figures, from their manuals, and what those leave open.

use crate::pattern::Size;
use crate::projector::{Mark, Model};
use crate::timing::Time;

/// Above this the engine needs extra cooling.
pub const SAFE_BRIGHTNESS: u32 = 100;
pub const MOST_BRIGHTNESS: u32 = 175;
/// The TJ25's row length for diagonals.
pub const LONG_ROW: usize = 2000;
/// The TJ25 has slant bits for this many images.
pub const SLANTED_IMAGES: usize = 64;
/// The A41's manual gives `MA` a count of up to 50, although it stores 160.
pub const ATTESTED_RUN: usize = 50;

/// Between the commands of a download. The range is ours.
pub const PAUSES: std::ops::RangeInclusive<Time> = Time::micros(1000)..=Time::micros(1_000_000);

/// The A41's shortest exposure, and the dark times before and after it.
pub const LEAST_EXPOSURE: Time = Time::micros(2555);
pub const LEAST_DARK: [Time; 2] = [Time::micros(171), Time::micros(31)];
/// The top of the best range at double and triple rate.
pub const BEST_FAST_EXPOSURE: Time = Time::micros(5110);

pub const DIAGONALS: Mark = Mark(
    "The manuals' drawings of diagonal stripes are missing, so their position is approximate. Do not rely on their absolute phase. That an A41 keeps its slant outside step mode is presumed",
);
pub const UPRIGHT_AMONG_DIAGONALS: Mark = Mark(
    "The manual has no command that tells a vertical image from a right-slanted one in 2000-value mode. The simulator goes by the padding; the engine may slant both",
);
pub const FAST_ADDRESS: Mark = Mark(
    "No known program uses the fast download with 1280 values, and the manual is unclear on its address. If stripes come out wrong, use the standard one",
);
pub const MULTIPLE_RATE: Mark = Mark(
    "At double and triple rate the A41 stores stripes \"a little differently\", which its manual does not explain",
);
pub const LONG_RUN: Mark = Mark(
    "The A41 stores 160 images, but its manual allows only 50 for the count and the first image of a run",
);
pub const IDLE_FRAME: Mark = Mark(
    "The manual describes the idle frame for a single run. That each later pass begins with it too is presumed",
);
pub const MIXED_DIRECTIONS: Mark = Mark(
    "The A41's manual counts directions from image 0 in one place and from the first image of the run in another. With mixed directions and a first image above 0, stripes may come out turned",
);
pub const CONTINUOUS: Mark =
    Mark("The manual does not say how continuous triggering ends. Stop sends B 0 and switches the LED off");
pub const DARK_TIMES: Mark = Mark(
    "The manual gives the least dark times only for 2555 µs; longer exposures are scaled from those. \"Ask for dark times\" under Device commands has the last word",
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Tj25,
    A41,
}

impl Engine {
    pub fn of(model: &Model) -> Self {
        if *model == super::A41 { Self::A41 } else { Self::Tj25 }
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Tj25 => "TJ25",
            Self::A41 => "A41",
        }
    }

    pub const fn size(self) -> Size {
        match self {
            Self::Tj25 => Size::new(1280, 720),
            Self::A41 => Size::new(1920, 1080),
        }
    }

    pub const fn capacity(self) -> usize {
        match self {
            Self::Tj25 => 100,
            Self::A41 => 160,
        }
    }

    pub const fn power_on_brightness(self) -> u32 {
        match self {
            Self::Tj25 => 75,
            Self::A41 => 10,
        }
    }

    /// The pause after each download command: the manuals' for the fast method, the vendor's SDK's otherwise.
    pub const fn advised_pause(self, fast: bool) -> Time {
        Time::micros(match (self, fast) {
            (_, false) => 30_000,
            (Self::Tj25, true) => 40_000,
            (Self::A41, true) => 45_000,
        })
    }
}

/// The A41's least dark times, scaled to an exposure and rounded up to microseconds.
pub fn dark_times(exposure: Time) -> [Time; 2] {
    LEAST_DARK.map(|dark| dark.scaled_up(exposure.max(LEAST_EXPOSURE), LEAST_EXPOSURE))
}
