//! The DLPC100's registers and their bytes on I2C. Addresses and values: TI's DLPA021A, unless noted.
//! Not yet confirmed on hardware.

pub use super::limits::REDUCED;

pub const ADDRESS: u8 = 0x1b;

/// 0 is the HDMI input.
pub const INPUT_SOURCE: u8 = 0x04;
pub const INPUT_RESOLUTION: u8 = 0x05;
pub const VGA_CROPPED: u32 = 7;

/// Red, green, blue.
pub const LED_CURRENT: [u8; 3] = [0x0e, 0x0f, 0x10];
/// Known only from OpenEmbedded's `picodlp-control`.
pub const LED_ENABLE: [u8; 3] = [0x11, 0x12, 0x13];
/// Followed by one byte, the register that the next read returns. Also from `picodlp-control`.
pub const READ_ADDRESS: u8 = 0x15;

pub const DISPLAY_MODE: u8 = 0x1f;
/// 0 internal, 1 external.
pub const VERTICAL_SYNC: u8 = 0x24;
/// 0 halts the output, which degrades the device if it lasts; 1 runs it.
pub const OUTPUT_PROCESSING: u8 = 0x29;

/// Automatic gain, colour adjustment, temporal enhancement and non-linear processing, each with its "off".
pub const LINEAR_RESPONSE: [(u8, u32); 4] = [(0x82, 6), (0x92, 0), (0x26, 0), (0x62, 0)];

/// Red, green, blue. A value says which of the time slots x08, x10 and x20 that LED gets.
pub const LED_MAPPING: [u8; 3] = [0xbb, 0xbc, 0xbd];
pub const NORMAL_MAPPING: [u32; 3] = [0x08, 0x10, 0x20];
pub const ALL_SLOTS: u32 = 0x38;

pub const AUX_MULTIPLEXER: u8 = 0x80;
pub const CAMERA_SYNC: u32 = 0x19;
/// AUXSYNC0 to AUXSYNC4.
pub const ROUTING: [u8; 5] = [0xb8, 0xb3, 0xb4, 0xb7, 0xbe];
/// The only routing value known, so an output cannot be switched off again.
pub const ROUTED: u32 = 0x40;
pub const STROBE_CLOCK: u8 = 0xb2;
pub const CLOCK_100_NS_RISING: u32 = 0x302;
/// AUXSYNC0, AUXSYNC3.
pub const STROBE_DELAY: [u8; 2] = [0xc1, 0xbf];
pub const STROBE_WIDTH: [u8; 2] = [0xc2, 0xc0];

/// Bit 0 enables; the count less one starts at bit 4.
pub const SEQUENCE: u8 = 0xd2;
/// Four registers of eight slots each, the lowest slot in bit 0.
pub const INVERSION: u8 = 0xd3;
/// Sixteen registers of two slots each, the lower slot in bits 3:0.
pub const POINTERS: u8 = 0xd7;

pub fn sequence_of(slots: usize) -> u32 {
    (slots.saturating_sub(1) as u32) << 4 | 1
}

/// The register, then its value with the most significant byte first.
pub fn write_bytes(register: u8, value: u32) -> Vec<u8> {
    std::iter::once(register).chain(value.to_be_bytes()).collect()
}
