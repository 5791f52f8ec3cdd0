//! The controller's status bits and error codes, in plain words.

use super::Dmd;
use crate::words::set_bits;

pub const PARKED: u8 = 0x01;
pub const RUNNING: u8 = 0x02;
pub const LOCKED: u8 = 0x08;

pub fn error(code: u8) -> String {
    const MEANINGS: [&str; 18] = [
        "no error was recorded",
        "a batch file's checksum is wrong",
        "a device failed. Switch the board off and on",
        "it does not know the command. Its firmware may be too old",
        "the controller and the DMD do not match. Check the firmware and the flex cable",
        "the command is not allowed in this mode. Stop the sequence, or change the mode",
        "a parameter is out of range",
        "what it refers to is missing. Send the patterns again",
        "its memory is full. Use fewer patterns",
        "the compression type is wrong",
        "the bit position is wrong",
        "that image is not in its flash. Use another image number",
        "the dark time is not possible. Use 0, or a longer one",
        "a signal delay is not possible. Use a shorter one",
        "the exposure is not possible. Use a longer one",
        "the pattern number is wrong",
        "the pattern's definition is wrong",
        "the image's memory address is wrong",
    ];
    format!(
        "{} (code {code})",
        MEANINGS.get(usize::from(code)).unwrap_or(&"it had an internal error. Switch the board off and on")
    )
}

/// The fault bits that come from a sequence, and not from the board.
pub const SEQUENCE_FAULTS: u8 = 0xc8;

/// The reply to command 0x1A0A, with a bit set for each fault.
pub fn fault_bits(byte: u8, dmd: &Dmd) -> u8 {
    // Bits 0 and 4 are set when all is well, and bit 5 is reserved.
    (byte ^ 0x11) & if dmd.dual { 0xdf } else { 0xcf }
}

pub fn fault_words(faults: u8) -> Vec<&'static str> {
    set_bits(
        faults,
        &[
            (0, "it did not start up properly"),
            (1, "its controller, DMD and firmware do not match: check the flex cable"),
            (2, "its DMD reset controller has a fault"),
            (3, "a buffer swap was forced: the patterns do not fit the video frame"),
            (4, "its second controller is missing or not ready"),
            (6, "its sequencer was aborted"),
            (7, "its sequencer has an error"),
        ],
    )
}

/// What it is doing, by command 0x1A0C.
pub fn activity(byte: u8) -> Vec<&'static str> {
    let running = if byte & 2 == 0 { "sequencer stopped" } else { "sequencer running" };
    let rest = [
        (0, "mirrors parked"),
        (2, "video frozen"),
        (3, "video locked"),
        (4, "syncs on port 1"),
        (5, "syncs on port 2"),
    ];
    [vec![running], set_bits(byte, &rest)].concat()
}

/// What is wrong by command 0x1A48, on the DLP5500.
pub fn driver_faults(byte: u8) -> Vec<&'static str> {
    set_bits(
        byte,
        &[
            (3, "its DLPA200 is too hot"),
            (4, "its DLPA200's voltage is low"),
            (5, "its DLPA200 draws too much current"),
        ],
    )
}
