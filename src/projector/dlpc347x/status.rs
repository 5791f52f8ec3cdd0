//! The controller's status bits and error codes, in plain words.

use crate::words::set_bits;

/// Of command D0. Started and in the main application, with no error, it is 81.
pub const RUNNING: u8 = 0x81;
pub const COMMUNICATION_ERROR: u8 = 0x02;
pub const SYSTEM_ERROR: u8 = 0x08;
pub const ERASING: u8 = 0x10;
pub const FLASH_ERROR: u8 = 0x20;
pub const SEQUENCE_ERROR: u8 = 0x40;

/// Of command D3.
pub const WRONG_READ_LENGTH: u8 = 0x10;
pub const WRONG_COUNT: u8 = 0x20;
/// The flags that a refused command raises, as against a broken read.
pub const COMMAND_FLAGS: u8 = 0x2f;

pub fn communication(byte: u8) -> Vec<&'static str> {
    set_bits(
        byte,
        &[
            (0, "it does not know the command"),
            (1, "a value is not allowed"),
            (2, "it could not carry the command out"),
            (3, "a batch file failed"),
            (4, "a read had the wrong length"),
            (5, "the number of parameters is wrong"),
            (6, "the bus timed out"),
        ],
    )
}

/// What is wrong by the four bytes of command D1.
pub fn system(bytes: &[u8], chips: usize) -> Vec<&'static str> {
    let light_control = match bytes[2] >> 3 {
        0 => None,
        1 => Some("the exposure is not supported"),
        2 => Some("the pre-exposure dark time is not supported"),
        3 => Some("the post-exposure dark time is not supported"),
        4 => Some("the delay of trigger out 1 is not supported"),
        5 => Some("the delay of trigger out 2 is not supported"),
        6 => Some("the order table has too many rows"),
        7 if chips == 2 => Some("the patterns do not fit the video frame"),
        7 | 8 => Some("the display area is not supported with these times"),
        _ => Some("it has a light-control error that we do not know"),
    };
    let faults = [
        light_control.into_iter().collect(),
        set_bits(
            bytes[0],
            &[
                (0, "the DMD has a fault"),
                (1, "the DMD's interface has a fault"),
                (2, "the DMD's training failed"),
            ],
        ),
        set_bits(
            bytes[1],
            &[
                (3, "the red LED has a fault"),
                (4, "the green LED has a fault"),
                (5, "the blue LED has a fault"),
            ],
        ),
        set_bits(
            bytes[2],
            &[
                (0, "the sequence was aborted"),
                (1, "the sequence has an error"),
                (2, "the supply voltage is low"),
            ],
        ),
        set_bits(
            bytes[3],
            &[(4, "the firmware does not suit the hardware"), (5, "the watchdog has restarted it")],
        ),
    ];
    faults.concat()
}

/// Tenths of a degree Celsius, as sign and magnitude.
pub fn celsius(raw: u32) -> f64 {
    f64::from(raw & 0x7ff) / if raw & 0x800 == 0 { 10.0 } else { -10.0 }
}

/// From a patch number of two bytes, the minor and the major one.
pub fn version(bytes: &[u8]) -> String {
    format!("{}.{}.{}", bytes[3], bytes[2], crate::transport::little_endian(&bytes[..2]))
}

/// From a reserved byte, the patch number, the minor and the major one.
pub fn sequence_version(bytes: &[u8]) -> String {
    format!("{}.{}.{}", bytes[3], bytes[2], bytes[1])
}
