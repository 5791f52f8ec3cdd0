//! What the controller's replies mean.

use super::limits::SIZE;
use crate::pattern::Size;
use crate::transport::little_endian;
use crate::words;

pub const BUSY: u8 = 0x80;
pub const RUNNING: u8 = 0x02;
/// Of the validation. A table that fills its video frame always gets it.
pub const NO_BLACK_BEFORE_TRIGGER: u8 = 0x08;

pub fn validation_errors(byte: u8) -> Vec<&'static str> {
    words::set_bits(
        byte,
        &[
            (0, "an exposure or a period is out of range"),
            (1, "a pattern number does not exist at its bit depth"),
        ],
    )
}

pub fn validation_warnings(byte: u8) -> Vec<&'static str> {
    let warnings = [
        (2, "pulses of trigger out 1, or black patterns, overlap"),
        (3, "a pattern is not cleared before the next waits for its trigger"),
        (4, "a period is less than 230 µs longer than its exposure"),
    ];
    words::set_bits(byte, &warnings)
}

pub fn faults(hardware: u8) -> Vec<&'static str> {
    let faults = [
        (2, "the DMD's reset controller has an error"),
        (3, "a buffer swap was forced"),
        (6, "the sequencer has aborted"),
        (7, "the sequencer has an error"),
    ];
    (hardware & 1 == 0)
        .then_some("it has not initialised")
        .into_iter()
        .chain(words::set_bits(hardware, &faults))
        .collect()
}

pub fn activity(main: u8) -> String {
    let others = words::set_bits(main, &[(0, "mirrors parked"), (2, "buffer frozen"), (3, "gamma on")]);
    words::list(
        std::iter::once(if main & RUNNING == 0 { "sequencer stopped" } else { "sequencer running" })
            .chain(others),
    )
}

/// The application's major, minor and patch number.
pub fn version(reply: &[u8]) -> [u32; 3] {
    [reply[3].into(), reply[2].into(), little_endian(&reply[..2])]
}

/// The size and the rate of a signal that the controller has locked on to.
pub fn video(reply: &[u8]) -> Option<(Size, f64)> {
    let number = |at: usize| little_endian(&reply[at..at + 2]);
    (reply[0] & 3 == 2)
        .then(|| (Size::new(number(1) as usize, number(3) as usize), f64::from(number(14)) / 100.0))
}

/// Why a signal does not suit patterns that take `frame_us` of each frame, and are made for `wanted_hz`. The rate is
/// measured, so it is given a hundredth. A rate of 0 is one that the controller does not tell.
pub fn video_fault((size, rate_hz): (Size, f64), frame_us: u64, wanted_hz: Option<u32>) -> Option<String> {
    let rate = crate::words::decimal(rate_hz, 2);
    if size != SIZE {
        Some(format!(
            "the video signal is {size}, but patterns need exactly {SIZE}. Set that resolution for the projector's screen"
        ))
    } else if rate_hz * frame_us as f64 > 1.01e6 {
        let most = 1_000_000 / frame_us;
        Some(format!(
            "the video signal has {rate} Hz, but the patterns of one frame need {most} Hz or less. Set the screen's rate, or give the preset that one"
        ))
    } else {
        let wanted =
            wanted_hz.filter(|&wanted| rate_hz > 0.0 && (rate_hz / f64::from(wanted) - 1.0).abs() > 0.01)?;
        Some(format!(
            "the video signal has {rate} Hz, but the preset is timed for {wanted} Hz. Set the screen's rate, or give the preset that one"
        ))
    }
}
