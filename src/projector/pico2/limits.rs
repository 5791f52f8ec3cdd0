//! The kit's modes, outputs and limits, from DLPA021A, and what that report leaves open.

use crate::pattern::Size;
use crate::pattern::frames::{Packing, Place};
use crate::projector::Mark;
use crate::projector::triggering::Port;
use crate::timing::Time;

pub const SIZE: Size = Size::new(480, 320);
/// The video frame, of which the top left is shown mirror for pixel.
pub const FRAME: Size = Size::new(640, 480);
pub const SLOTS: usize = 32;
/// The longest sequence whose count fits the layout that TI's example shows.
pub const ATTESTED_SLOTS: usize = 16;

/// The LED current codes that may be sent. The scale may run backwards, so 0 is left out, and the registers'
/// width is unknown: one of 10 bits would take x400 for 0.
pub const CURRENT_CODES: std::ops::RangeInclusive<u32> = 1..=0x3ff;
/// What the one documented code gives.
pub const REDUCED_MILLIAMPS: f64 = 350.0;

/// The strobe timer's clock: 3 x 33.333 ns.
pub const TICK: Time = Time::nanos(100);
const LONGEST_STROBE: Time = Time::micros(680);
/// Darkness that the internal generator adds once in each 60 Hz frame.
pub const FRAME_GAP: Time = Time::micros(300);

pub const POINTER_PHASE: Mark = Mark(
    "The built-in stripes are reconstructed from the widths that TI lists. Their exact position and polarity are unconfirmed",
);
pub const UNKNOWN_POINTER: Mark = Mark("Pointers xA to xE are valid, but TI does not say what they show");
pub const LONG_SEQUENCE: Mark = Mark(
    "More than 16 slots need a fifth count bit in register xD2, and its place is inferred. Up to 16 are safe",
);
pub const LONG_STROBE: Mark = Mark(
    "A strobe delay or width above 25.5 µs may be cut short, since the registers' width is unknown. Check it on a scope",
);
pub const ENABLE_POLARITY: Mark =
    Mark("That 1 switches an LED on in registers x11 to x13 is presumed, not documented");
pub const PACKING_ORDER: Mark = Mark(
    "The order of the patterns within a video frame is inferred from TI's figure labels. Only mode 6 is confirmed",
);
pub const SEVEN_BIT_WEIGHTS: Mark = Mark(
    "TI's table has bit 6 outweigh bit 7 in this mode, which looks like a misprint. Ordinary binary weights are used; a projected ramp would settle it",
);

/// About 350 mA, and the only code whose effect is known. The scale may run backwards, so 0 is never sent.
pub const REDUCED: u32 = 0x287;

/// The current of a code, if TI gives it.
pub fn current_of(code: u32) -> Option<String> {
    (code == REDUCED).then(|| format!("about {REDUCED_MILLIAMPS} mA"))
}

/// Why a current code is never sent, if it is not.
pub fn current_fault(code: u32) -> Option<String> {
    match code {
        _ if CURRENT_CODES.contains(&code) => None,
        0 => Some("an LED current code of 0 is never sent, since it may mean the most current".to_owned()),
        _ => Some(format!(
            "LED current code x{code:X} ({code}) is never sent, since a 10-bit register would take it for another. The codes are x001 to x3FF (1 to 1023)"
        )),
    }
}

/// Whether a delay or width needs more than one byte, for which its register may be too narrow.
pub fn is_long_strobe(time: Time) -> bool {
    time.ticks(TICK) > 255
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Video,
    /// Patterns packed into the video signal.
    External,
    /// Built-in stripes, with no video signal.
    Internal,
}

#[derive(Debug)]
pub struct Mode {
    /// The value of register x1F.
    pub number: u8,
    pub kind: Kind,
    pub rate_hz: u32,
    /// Per channel.
    pub bits: u8,
    pub colour: bool,
    pub content: &'static str,
    pub purpose: &'static str,
}

const fn mode(
    number: u8,
    kind: Kind,
    rate_hz: u32,
    (bits, colour): (u8, bool),
    content: &'static str,
    purpose: &'static str,
) -> Mode {
    Mode { number, kind, rate_hz, bits, colour, content, purpose }
}

#[rustfmt::skip]
pub static MODES: [Mode; 12] = [
    mode(0, Kind::Video, 60, (8, true), "24-bit video, cool", "The brightest video. Not linear, so unfit for measuring."),
    mode(1, Kind::Video, 60, (8, true), "24-bit video, warm", "Video with a warmer white. Not linear."),
    mode(2, Kind::Video, 50, (8, true), "24-bit video, cool", "The brightest video for 50 Hz sources. Not linear."),
    mode(3, Kind::Video, 50, (8, true), "24-bit video, warm", "Warmer video for 50 Hz sources. Not linear."),
    mode(4, Kind::External, 120, (8, false), "8-bit, green", "The finest greys, for phase shift. 2 patterns per video frame."),
    mode(5, Kind::External, 180, (7, false), "7-bit, green", "One three-step phase shift in each video frame."),
    mode(6, Kind::External, 1440, (1, false), "1-bit, green", "Any binary pattern, fast. 24 patterns per video frame."),
    mode(7, Kind::External, 120, (4, true), "4 bits per colour", "Colour patterns with 16 levels. 2 per video frame."),
    mode(8, Kind::External, 240, (2, true), "2 bits per colour", "Colour patterns with 4 levels. 4 per video frame."),
    mode(9, Kind::External, 480, (1, true), "1 bit per colour", "Colour-coded stripes. 8 patterns per video frame."),
    mode(10, Kind::Internal, 1200, (1, false), "1-bit, white", "Built-in Gray-code stripes, with time for slower cameras. Needs no video."),
    mode(11, Kind::Internal, 2400, (1, false), "1-bit, white", "Built-in Gray-code stripes at the top rate. Needs no video."),
];

impl Mode {
    fn frame_rate_hz(&self) -> u32 {
        if self.kind == Kind::Video { self.rate_hz } else { 60 }
    }

    pub fn frame(&self) -> Time {
        Time::period_of(f64::from(self.frame_rate_hz()))
    }

    pub fn per_frame(&self) -> usize {
        (self.rate_hz / self.frame_rate_hz()) as usize
    }

    /// From the start of one pattern to the start of the next.
    pub fn slot(&self) -> Time {
        let gap = if self.kind == Kind::Internal { FRAME_GAP } else { Time::ZERO };
        (self.frame() - gap) / self.per_frame() as i64
    }

    /// Whether one LED is lit all the time, even with the default mapping.
    pub fn is_single_led(&self) -> bool {
        self.kind == Kind::External && !self.colour
    }

    /// The longest strobe delay or width: one pattern, and no more than 0.68 ms.
    pub fn longest_strobe(&self) -> Time {
        LONGEST_STROBE.min(TICK * (self.slot() - TICK / 2).ticks(TICK))
    }

    pub fn packing(&self) -> Option<Packing> {
        const RED: usize = 0;
        const GREEN: usize = 1;
        const BLUE: usize = 2;
        let place = |channel, lowest_bit| Place { channel, lowest_bit, bits: self.bits };
        let places = match self.number {
            _ if self.kind == Kind::Internal => return None,
            4 => vec![place(Some(RED), 0), place(Some(GREEN), 0)],
            5 => [BLUE, RED, GREEN].map(|channel| place(Some(channel), 1)).to_vec(),
            6 => [BLUE, RED, GREEN]
                .into_iter()
                .flat_map(|channel| (0..8).map(move |bit| place(Some(channel), bit)))
                .collect(),
            _ => (0..8).step_by(usize::from(self.bits)).map(|bit| place(None, bit)).collect(),
        };
        Some(Packing { size: FRAME, rate_hz: f64::from(self.frame_rate_hz()), places })
    }
}

pub static OUTPUTS: [Port; 5] = [
    Port {
        name: "AUXSYNC0",
        volts: Some(3.3),
        marks: "each pattern, with a delay and width of your own",
        pins: "J113 pin 16; ground on 1, 13, 18 or 24",
    },
    Port {
        name: "AUXSYNC1",
        volts: Some(1.8),
        marks: "each pattern",
        pins: "J113 pin 17; ground on 1, 13, 18 or 24",
    },
    Port {
        name: "AUXSYNC2",
        volts: Some(1.8),
        marks: "each pattern",
        pins: "J113 pin 19; ground on 1, 13, 18 or 24",
    },
    Port {
        name: "AUXSYNC3",
        volts: Some(1.8),
        marks: "each pattern, with a delay and width of your own",
        pins: "J113 pin 20; ground on 1, 13, 18 or 24",
    },
    Port {
        name: "AUXSYNC4",
        volts: Some(1.8),
        marks: "the last pattern",
        pins: "J113 pin 21; ground on 1, 13, 18 or 24",
    },
];
