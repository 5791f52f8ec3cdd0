//! The controller's commands: an opcode, then its parameters, low byte first. Layouts are those of TI's DLPC-API.

use super::limits::Kind;
use crate::pattern::Size;

pub const MODE: u8 = 0x05;
pub const VIDEO_FORMAT: u8 = 0x07;
pub const TEST_PATTERN: u8 = 0x0b;
pub const SPLASH_SELECT: u8 = 0x0d;
pub const SPLASH_HEADER: u8 = 0x0f;
pub const CROP: u8 = 0x10;
pub const DISPLAY_SIZE: u8 = 0x12;
pub const ORIENTATION: u8 = 0x14;
pub const FREEZE: u8 = 0x1a;
pub const FLASH_BATCH: u8 = 0x2d;
pub const INPUT_SIZE: u8 = 0x2e;
pub const SPLASH_EXECUTE: u8 = 0x35;
pub const LED_METHOD: u8 = 0x50;
pub const LED_ENABLE: u8 = 0x52;
pub const READ_LED_ENABLE: u8 = 0x53;
pub const LED_CURRENT: u8 = 0x54;
pub const READ_LED_CURRENT: u8 = 0x55;
pub const LED_MAXIMUM: u8 = 0x5c;
pub const READ_LED_MAXIMUM: u8 = 0x5d;
pub const TRIGGER_IN: u8 = 0x90;
pub const TRIGGER_OUT: u8 = 0x92;
pub const PATTERN_READY: u8 = 0x94;
pub const PATTERN_SETUP: u8 = 0x96;
pub const TABLE_ROW: u8 = 0x98;
pub const SEQUENCE_VERSION: u8 = 0x9b;
pub const VALIDATE: u8 = 0x9d;
pub const CONTROL: u8 = 0x9e;
pub const SHORT_STATUS: u8 = 0xd0;
pub const SYSTEM_STATUS: u8 = 0xd1;
pub const SOFTWARE_VERSION: u8 = 0xd2;
pub const COMMUNICATION: u8 = 0xd3;
pub const CONTROLLER_ID: u8 = 0xd4;
pub const TEMPERATURE: u8 = 0xd6;
pub const FIRMWARE_VERSION: u8 = 0xd9;
/// A pause, in batch files only.
pub const PAUSE: u8 = 0xdb;
pub const PRECHECK: u8 = 0xdd;
pub const FLASH_TYPE: u8 = 0xde;
pub const FLASH_LENGTH: u8 = 0xdf;
pub const FLASH_ERASE: u8 = 0xe0;
pub const FLASH_WRITE: [u8; 2] = [0xe1, 0xe2];
pub const FLASH_READ: [u8; 2] = [0xe3, 0xe4];

/// The one flash data type that we ever select. An erase with any other destroys the firmware.
pub const PATTERN_DATA: u8 = 0xd0;
pub const STOP: [u8; 3] = [CONTROL, 1, 0];
pub const STANDBY: [u8; 2] = [MODE, 0xff];
pub const RGB888: u8 = 0x43;

/// Every write that we know: its opcode, the parameter counts that it takes, and its name in TI's API.
#[rustfmt::skip]
pub const WRITES: &[(u8, &[usize], &str)] = &[
    (MODE, &[1], "OperatingModeSelect"), (VIDEO_FORMAT, &[1], "ExternalVideoSourceFormatSelect"), (TEST_PATTERN, &[1, 2, 4, 6], "TestPatternSelect"),
    (SPLASH_SELECT, &[1], "SplashScreenSelect"), (CROP, &[8], "ImageCrop"), (DISPLAY_SIZE, &[4, 8], "DisplaySize"),
    (ORIENTATION, &[1], "DisplayImageOrientation"), (0x16, &[1], "DisplayImageCurtain"), (FREEZE, &[1], "ImageFreeze"),
    (FLASH_BATCH, &[1], "ExecuteFlashBatchFile"), (INPUT_SIZE, &[4], "InputImageSize"), (SPLASH_EXECUTE, &[0], "SplashScreenExecute"),
    (LED_METHOD, &[1], "LedOutputControlMethod"), (LED_ENABLE, &[1], "RgbLedEnable"), (LED_CURRENT, &[6], "RgbLedCurrent"),
    (LED_MAXIMUM, &[6], "RgbLedMaxCurrent"), (TRIGGER_IN, &[1], "TriggerInConfiguration"), (TRIGGER_OUT, &[5], "TriggerOutConfiguration"),
    (PATTERN_READY, &[1], "PatternReadyConfiguration"), (PATTERN_SETUP, &[15], "PatternConfiguration"), (TABLE_ROW, &[24, 25], "PatternOrderTableEntry"),
    (CONTROL, &[2], "InternalPatternControl"), (0xa0, &[2], "InternalPatternDisplayConfiguration"), (PAUSE, &[2], "BatchFileDelay"),
    (FLASH_TYPE, &[1, 4], "FlashDataTypeSelect"), (FLASH_LENGTH, &[2], "FlashDataLength"), (FLASH_ERASE, &[4], "FlashErase"),
    (FLASH_WRITE[0], &[], "FlashStart"), (FLASH_WRITE[1], &[], "FlashContinue"),
];

/// Reads that take no parameter, with the length of their reply.
#[rustfmt::skip]
pub const READS: &[(u8, usize)] = &[
    (0x06, 1), (0x08, 1), (0x0c, 6), (0x0e, 1), (0x15, 1), (0x17, 1), (0x1b, 1), (0x2f, 4), (0x51, 1), (READ_LED_ENABLE, 1), (READ_LED_CURRENT, 6), (READ_LED_MAXIMUM, 6),
    (0x91, 1), (0x95, 1), (0x97, 15), (SEQUENCE_VERSION, 4), (0x9f, 7), (SHORT_STATUS, 1), (SYSTEM_STATUS, 4), (SOFTWARE_VERSION, 4),
    (CONTROLLER_ID, 1), (TEMPERATURE, 2), (FIRMWARE_VERSION, 4),
];

pub fn name(opcode: u8) -> Option<&'static str> {
    WRITES.iter().find(|write| write.0 == opcode).map(|write| write.2)
}

/// Exposure, dark time before and dark time after, in microseconds.
pub type Times = [u32; 3];

/// One row of the order table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    pub set: u8,
    pub count: u8,
    pub leds: u8,
    /// One bit for each pattern of the set.
    pub invert: u64,
    pub times: Times,
}

fn times(times: Times) -> impl Iterator<Item = u8> {
    times.into_iter().flat_map(u32::to_le_bytes)
}

pub fn words(opcode: u8, values: &[usize]) -> Vec<u8> {
    [opcode].into_iter().chain(values.iter().flat_map(|&value| (value as u16).to_le_bytes())).collect()
}

impl Row {
    /// The first row begins a new table.
    pub fn command(&self, is_first: bool) -> Vec<u8> {
        [TABLE_ROW, is_first.into(), self.set, self.count, self.leds]
            .into_iter()
            .chain(self.invert.to_le_bytes())
            .chain(times(self.times))
            .collect()
    }

    /// In a pattern block there is no control byte, and a spare one after the LEDs.
    pub fn record(&self) -> impl Iterator<Item = u8> {
        [self.set, self.count, self.leds, 0]
            .into_iter()
            .chain(self.invert.to_le_bytes())
            .chain(times(self.times))
    }
}

/// Loads the order table from the flash. The fields of the row are ignored.
pub fn reload_table() -> Vec<u8> {
    [&[TABLE_ROW, 2][..], &[0; 23]].concat()
}

pub fn pattern_setup(kind: Kind, per_frame: u8, leds: u8, own: Times) -> Vec<u8> {
    [PATTERN_SETUP, kind as u8, per_frame, leds].into_iter().chain(times(own)).collect()
}

/// `output` is 0 or 1.
pub fn trigger_out(output: u8, enabled: bool, invert: bool, delay_us: i32) -> Vec<u8> {
    [TRIGGER_OUT, output | u8::from(enabled) << 1 | u8::from(invert) << 2]
        .into_iter()
        .chain(delay_us.to_le_bytes())
        .collect()
}

/// The input, and the whole DMD to show it on. The DLPC3479 has no crop, and a shorter display size.
pub fn sizes(input: Size, dmd: Size, chips: usize) -> Vec<Vec<u8>> {
    let mut commands = vec![words(INPUT_SIZE, &[input.width, input.height])];
    if chips == 1 {
        commands.extend([
            words(CROP, &[0, 0, input.width, input.height]),
            words(DISPLAY_SIZE, &[0, 0, dmd.width, dmd.height]),
        ]);
    } else {
        commands.push(words(DISPLAY_SIZE, &[dmd.width, dmd.height]));
    }
    commands
}

/// Test pattern `kind` in white on black.
pub fn test_pattern(kind: u8) -> Vec<u8> {
    let parameters: &[u8] = match kind {
        0 => &[0x70],
        1 | 2 => &[0x70, 0, 255],
        3 | 5 => &[0x70, 1, 9],
        4 => &[0x70, 15, 15],
        6 => &[0x70, 1, 19, 1, 19],
        7 => &[0x70, 16, 0, 9, 0],
        _ => &[],
    };
    [&[TEST_PATTERN, kind], parameters].concat()
}
