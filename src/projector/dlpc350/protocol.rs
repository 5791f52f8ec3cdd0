//! The commands and their bytes. Numbers go low byte first. Those of the bootloader are left out on purpose.

use super::limits;
use crate::timing::Time;

#[derive(Debug, PartialEq, Eq)]
pub struct Op {
    pub usb: u16,
    /// The read form; a write sets bit 7. `None` where we know it only on USB.
    pub i2c: Option<u8>,
    /// Of its data; 0 where that varies.
    pub length: usize,
    pub is_writable: bool,
    pub meaning: &'static str,
}

macro_rules! ops {
    ($($op:ident = $usb:literal, $i2c:expr, $length:literal, $is_writable:literal, $meaning:literal;)*) => {
        $(pub const $op: &Op = &Op { usb: $usb, i2c: $i2c, length: $length, is_writable: $is_writable, meaning: $meaning };)*
        pub const OPS: &[&Op] = &[$($op),*];
    };
}

ops! {
    HARDWARE_STATUS = 0x1a0a, Some(0x20), 1, false, "hardware status";
    SYSTEM_STATUS = 0x1a0b, Some(0x21), 1, false, "system status";
    MAIN_STATUS = 0x1a0c, Some(0x22), 1, false, "main status";
    VERSION = 0x0205, Some(0x11), 16, false, "firmware version";
    IMAGE_COUNT = 0x1a42, Some(0x0c), 1, false, "number of images in the flash";
    VIDEO_SIGNAL = 0x071c, Some(0x01), 28, false, "video signal";
    STANDBY = 0x0200, Some(0x07), 1, true, "standby";
    MODE = 0x1a1b, Some(0x69), 1, true, "pattern mode";
    SOURCE = 0x1a00, Some(0x00), 1, true, "input source";
    TEST_PATTERN = 0x1203, Some(0x0a), 1, true, "test pattern";
    FLASH_IMAGE = 0x1a39, Some(0x7f), 1, true, "flash image";
    GAMMA = 0x1a0e, Some(0x31), 1, true, "video gamma";
    FLIP_LONG = 0x1008, Some(0x08), 1, true, "long-axis flip";
    FLIP_SHORT = 0x1009, Some(0x09), 1, true, "short-axis flip";
    LED_ENABLE = 0x1a07, Some(0x10), 1, true, "LED enables";
    LED_POLARITY = 0x1a05, Some(0x0b), 1, true, "LED current polarity";
    LED_CURRENT = 0x0b01, Some(0x4b), 3, true, "LED current";
    RED_DELAY = 0x1a1f, Some(0x6c), 2, true, "red LED delays";
    GREEN_DELAY = 0x1a20, Some(0x6d), 2, true, "green LED delays";
    BLUE_DELAY = 0x1a21, Some(0x6e), 2, true, "blue LED delays";
    OUT1 = 0x1a1d, Some(0x6a), 3, true, "trigger out 1";
    OUT2 = 0x1a1e, Some(0x6b), 2, true, "trigger out 2";
    IN1 = 0x1a35, Some(0x79), 4, true, "trigger in 1 delay";
    IN2 = 0x1a36, Some(0x7a), 1, true, "trigger in 2 polarity";
    PATTERN_SOURCE = 0x1a22, Some(0x6f), 1, true, "pattern source";
    TRIGGER_MODE = 0x1a23, Some(0x70), 1, true, "trigger mode";
    TIMES = 0x1a29, Some(0x66), 8, true, "exposure and period";
    CONFIGURE = 0x1a31, Some(0x75), 4, true, "table lengths";
    CONFIGURE_VARIABLE = 0x1a40, Some(0x5b), 6, true, "table lengths, variable exposure";
    MAILBOX = 0x1a33, Some(0x77), 1, true, "mailbox";
    OFFSET = 0x1a32, Some(0x76), 1, true, "mailbox offset";
    DATA = 0x1a34, Some(0x78), 0, true, "mailbox data";
    VARIABLE_OFFSET = 0x1a3f, Some(0x5c), 2, true, "mailbox offset, variable exposure";
    VARIABLE_DATA = 0x1a3e, Some(0x5d), 12, true, "table entry, variable exposure";
    INVERT = 0x1a30, Some(0x74), 1, true, "invert the patterns";
    VALIDATE = 0x1a1a, Some(0x7d), 1, true, "validation";
    RUN = 0x1a24, Some(0x65), 1, true, "stop, pause or start";
    LOAD_TIME = 0x1a3a, None, 0, true, "image load time";
}

pub const LED_DELAYS: [&Op; 3] = [RED_DELAY, GREEN_DELAY, BLUE_DELAY];
/// It leaves the application for the bootloader.
pub const PROGRAMMING_MODE: u16 = 0x3001;
/// Of a message's data, so that it fits the controller's 512 bytes.
pub const MOST_DATA: usize = 504;

pub const STOP: u8 = 0;
pub const PAUSE: u8 = 1;
pub const START: u8 = 2;
pub const CLOSED: u8 = 0;
pub const IMAGE_MAILBOX: u8 = 1;
pub const PATTERN_MAILBOX: u8 = 2;
pub const VARIABLE_MAILBOX: u8 = 3;
pub const SEQUENCER_LEDS: u8 = 0x08;
/// The parallel port, which HDMI feeds, at 24 bits.
pub const PARALLEL_PORT: u8 = 0x08;
pub const FROM_FLASH: u8 = 3;
/// Of the image load time.
pub const TICKS_IN_A_MILLISECOND: f64 = 18_667.0;

/// One write.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub op: &'static Op,
    pub data: Vec<u8>,
}

impl Message {
    pub fn new(op: &'static Op, data: impl Into<Vec<u8>>) -> Self {
        Self { op, data: data.into() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Trigger {
    Internal = 0,
    /// Of trigger in 1, or VSYNC where the patterns come as video.
    Rising = 1,
    Falling = 2,
    Continue = 3,
}

impl Trigger {
    pub fn waits(self) -> bool {
        matches!(self, Self::Rising | Self::Falling)
    }
}

/// One line of the pattern table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TableEntry {
    pub trigger: Trigger,
    /// Among the image's patterns of this depth.
    pub number: u8,
    pub depth: u8,
    pub leds: u8,
    pub invert: bool,
    /// The mirrors are cleared afterwards.
    pub black: bool,
    /// The next image or video frame is swapped in first.
    pub swap: bool,
    /// It shares the exposure and the pulse of trigger out 1 with the entry before.
    pub shares: bool,
    /// Of all the entries that share them.
    pub exposure_us: u32,
    pub period_us: u32,
}

impl TableEntry {
    pub fn word(&self) -> u32 {
        let flags = [self.invert, self.black, self.swap, self.shares]
            .into_iter()
            .zip(16..)
            .map(|(flag, bit)| u32::from(flag) << bit);
        self.trigger as u32
            | u32::from(self.number & 63) << 2
            | u32::from(self.depth & 15) << 8
            | u32::from(self.leds & 7) << 12
            | flags.sum::<u32>()
    }

    pub fn of_word(word: u32, exposure_us: u32, period_us: u32) -> Self {
        let [invert, black, swap, shares] = [16, 17, 18, 19].map(|bit| word >> bit & 1 == 1);
        let trigger =
            [Trigger::Internal, Trigger::Rising, Trigger::Falling, Trigger::Continue][word as usize & 3];
        let (number, depth, leds) = ((word >> 2 & 63) as u8, (word >> 8 & 15) as u8, (word >> 12 & 7) as u8);
        Self { trigger, number, depth, leds, invert, black, swap, shares, exposure_us, period_us }
    }

    pub fn times(&self) -> Vec<u8> {
        [self.exposure_us.to_le_bytes(), self.period_us.to_le_bytes()].concat()
    }

    pub fn dark(&self) -> Time {
        Time::micros(i64::from(self.period_us) - i64::from(self.exposure_us))
    }

    /// Its place in an image or a video frame.
    pub fn place(&self) -> crate::pattern::frames::Place {
        crate::pattern::frames::Place::at_position(
            limits::lowest_bit(self.depth, self.number).min(23) as u8,
            self.depth.clamp(1, 8),
        )
    }
}

/// The entries that share one exposure, in turn.
pub fn groups(entries: &[TableEntry]) -> impl Iterator<Item = &[TableEntry]> {
    entries.chunk_by(|_, next| next.shares)
}

/// `longest` is the most data that one write can carry.
pub fn pattern_table(entries: &[TableEntry], is_variable: bool, longest: usize) -> Vec<Message> {
    let mut messages =
        vec![Message::new(MAILBOX, [if is_variable { VARIABLE_MAILBOX } else { PATTERN_MAILBOX }])];
    let at_once = if is_variable { 1 } else { (longest / 3).max(1) };
    for (offset, chunk) in (0_usize..).step_by(at_once).zip(entries.chunks(at_once)) {
        messages.extend(if is_variable {
            let entry = [&chunk[0].word().to_le_bytes()[..], &chunk[0].times()].concat();
            [Message::new(VARIABLE_OFFSET, (offset as u16).to_le_bytes()), Message::new(VARIABLE_DATA, entry)]
        } else {
            let words = chunk.iter().flat_map(|entry| entry.word().to_le_bytes().into_iter().take(3));
            [Message::new(OFFSET, [offset as u8]), Message::new(DATA, words.collect::<Vec<u8>>())]
        });
    }
    messages.push(Message::new(MAILBOX, [CLOSED]));
    messages
}

/// Exactly two images go out in reverse, as TI's code sends them.
pub fn image_table(images: &[u8], is_variable: bool, longest: usize) -> Vec<Message> {
    let images = if let [first, second] = *images { vec![second, first] } else { images.to_vec() };
    let mut messages = vec![Message::new(MAILBOX, [IMAGE_MAILBOX])];
    for (offset, chunk) in (0_usize..).step_by(longest.max(2)).zip(images.chunks(longest.max(2))) {
        let offset = if is_variable {
            Message::new(VARIABLE_OFFSET, (offset as u16).to_le_bytes())
        } else {
            Message::new(OFFSET, [offset as u8])
        };
        messages.extend([offset, Message::new(DATA, chunk)]);
    }
    messages.push(Message::new(MAILBOX, [CLOSED]));
    messages
}

/// `patterns` is how many are shown when playing once, and otherwise how many make one pulse of trigger out 2.
pub fn configure(
    entries: usize,
    repeats: bool,
    patterns: usize,
    images: usize,
    is_variable: bool,
) -> Message {
    let [entries, patterns, images] = [entries, patterns, images].map(|count| (count.max(1) - 1) as u16);
    if is_variable {
        Message::new(
            CONFIGURE_VARIABLE,
            [entries.to_le_bytes(), patterns.to_le_bytes(), [images as u8, repeats.into()]].concat(),
        )
    } else {
        Message::new(CONFIGURE, [entries as u8, repeats.into(), patterns as u8, images as u8])
    }
}
