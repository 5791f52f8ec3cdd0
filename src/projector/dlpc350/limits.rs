//! The DLPC350's figures, and what nobody has confirmed.

use std::ops::RangeInclusive;

use crate::pattern::Size;
use crate::projector::Mark;
use crate::timing::Time;

pub const SIZE: Size = Size::new(912, 1140);
pub const VIDEO_RATES: RangeInclusive<u32> = 1..=120;

/// For the depths from 1 to 8.
const LEAST_EXPOSURES_US: [i64; 8] = [235, 700, 1570, 1700, 2000, 2500, 4500, 8333];
/// TI's GUI wants more than 230 µs, although the guide allows exactly that.
pub const LEAST_DARK: Time = Time::micros(231);
/// The commands hold 32 bits of microseconds. Half of that leaves room for a dark time as long as the exposure.
pub const LONGEST_TIME: Time = Time::micros(1 << 31);
/// The longest that TI gives for loading one image from the flash.
pub const IMAGE_LOAD: Time = Time::micros(200_000);
pub const PRELOADED_IMAGES: usize = 2;

/// With one exposure for all, and with variable exposure.
pub const MOST_ENTRIES: [usize; 2] = [128, 1824];
pub const MOST_IMAGES: [usize; 2] = [64, 256];

/// An output's delay is its code less this, in steps of 107.2 ns.
const NO_DELAY: i64 = 187;
const STEP_PICOSECONDS: i64 = 107_200;
pub const OUT1_CODES: u8 = 213;
/// The input's delay counts steps of 107.136 ns, up to the limit of TI's GUI.
const INPUT_STEP_PICOSECONDS: i64 = 107_136;
pub const MOST_INPUT_STEPS: u32 = 262_143;

pub fn least_exposure(depth: u8) -> Time {
    Time::micros(LEAST_EXPOSURES_US[usize::from(depth.clamp(1, 8)) - 1])
}

pub fn per_image(depth: u8) -> u8 {
    24 / stride(depth)
}

/// Patterns of 5 and 7 bits take the places of those of 6 and 8, and leave out the lowest bit.
fn stride(depth: u8) -> u8 {
    match depth.clamp(1, 8) {
        odd @ (5 | 7) => odd + 1,
        other => other,
    }
}

/// Among the 24 bits, which run through green, red and blue. From Table 2-70 of DLPU010.
pub fn lowest_bit(depth: u8, number: u8) -> u32 {
    u32::from(number) * u32::from(stride(depth)) + u32::from(stride(depth) - depth.clamp(1, 8))
}

fn steps(time: Time, picoseconds: i64) -> i64 {
    (time.as_micros_f64() * 1e6 / picoseconds as f64).round() as i64
}

pub fn delay_of(code: u8) -> Time {
    Time::from_micros_f64(((i64::from(code) - NO_DELAY) * STEP_PICOSECONDS) as f64 / 1e6)
}

/// The nearest code, up to `most`.
pub fn delay_code(delay: Time, most: u8) -> u8 {
    (steps(delay, STEP_PICOSECONDS) + NO_DELAY).clamp(0, most.into()) as u8
}

/// The delays whose nearest code is no higher than `most`.
pub fn delays(most: u8) -> RangeInclusive<Time> {
    delay_of(0)..=delay_of(most)
}

pub fn input_delay_of(steps: u32) -> Time {
    Time::from_micros_f64((i64::from(steps) * INPUT_STEP_PICOSECONDS) as f64 / 1e6)
}

pub fn input_steps(delay: Time) -> u32 {
    steps(delay, INPUT_STEP_PICOSECONDS).clamp(0, MOST_INPUT_STEPS.into()) as u32
}

pub const LED_LAW: Mark = Mark(
    "The LEDs' amps and their limit of 4.3 A are those that one project gives for TI's EVM. Another light engine needs its maker's limits",
);
pub const BLACK_IN_VIDEO: Mark = Mark(
    "The patterns end before their video frame does, so the last is followed by black. TI's own examples fill the frame",
);
pub const SHARED_EXPOSURE: Mark = Mark(
    "Patterns that share a pulse of trigger out 1 are taken to divide its exposure equally, with no pause between them",
);
pub const INVERTED_OUTPUT: Mark = Mark(
    "TI's code inverts a trigger output with bit 0, and its guide with bit 1. We follow the code, so check the output",
);
pub const PAIRS: Mark = Mark(
    "TI's GUI does not offer trigger mode 2. Its table is sent as that of mode 1, with each pattern waiting for trigger in 1",
);
pub const ROW_SHIFT: Mark = Mark(
    "The sources disagree on which way the odd rows are shifted, and a flip may change it. If vertical edges look ragged, choose the other way",
);
