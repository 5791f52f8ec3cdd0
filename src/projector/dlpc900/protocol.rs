//! The commands of DLPU018 and their bytes on USB and I2C. Numbers go low byte first.

use crate::projector::ti_hid::Request;
use crate::timing::Time;

#[derive(Debug, PartialEq, Eq)]
pub struct Op {
    pub usb: u16,
    /// The read form; a write sets bit 7. `None` where we know it only on USB.
    pub i2c: Option<u8>,
    /// In TI's batch files. Empty for a command that only reads.
    pub name: &'static str,
    pub meaning: &'static str,
    /// The data lengths that it takes; empty where any is accepted.
    pub lengths: &'static [usize],
}

macro_rules! ops {
    ($($op:ident = $usb:literal, $i2c:expr, $name:literal, $lengths:expr, $meaning:literal;)*) => {
        $(pub const $op: &Op = &Op { usb: $usb, i2c: $i2c, name: $name, meaning: $meaning, lengths: &$lengths };)*
        pub const OPS: &[&Op] = &[$($op),*];
    };
}

ops! {
    HARDWARE_STATUS = 0x1a0a, Some(0x20), "", [1], "hardware status";
    SYSTEM_STATUS = 0x1a0b, Some(0x21), "", [1], "system status";
    MAIN_STATUS = 0x1a0c, Some(0x22), "", [1], "main status";
    VERSION = 0x0205, Some(0x11), "", [16], "firmware version";
    HARDWARE_TYPE = 0x0206, Some(0x12), "", [32], "DMD type";
    ERROR_CODE = 0x0100, Some(0x32), "", [1], "error code";
    LEAST_EXPOSURES = 0x1a42, Some(0x63), "", [16, 32], "minimum exposures";
    DLPA200_STATUS = 0x1a48, Some(0x19), "", [1], "DLPA200 faults";
    POWER = 0x0200, Some(0x07), "POWER_CONTROL", [1], "power mode";
    IDLE = 0x0201, Some(0x0d), "DMD_IDLE", [1], "idle mode";
    PARK = 0x0609, Some(0x14), "DMD_PARK", [1], "park the mirrors";
    MODE = 0x1a1b, Some(0x69), "DISP_MODE", [1], "display mode";
    RECEIVER = 0x1a01, Some(0x0c), "VIDEO_CONT_SEL", [1], "video receiver";
    SOURCE = 0x1a00, Some(0x00), "SOURCE_SEL", [1], "input source";
    PIXEL_FORMAT = 0x1a02, Some(0x02), "PIXEL_FORMAT", [1], "pixel format";
    PORT = 0x1a03, Some(0x03), "CLK_SEL", [1], "port and clock";
    CHANNEL_SWAP = 0x1a37, Some(0x04), "CHANNEL_SWAP", [1], "channel order";
    TEST_PATTERN = 0x1203, Some(0x0a), "TPG_SEL", [1], "test pattern";
    TEST_COLOUR = 0x1204, Some(0x1a), "TPG_COLOR", [12], "test pattern colours";
    CURTAIN = 0x1100, Some(0x06), "CURTAIN_COLOR", [6], "curtain colour";
    SPLASH = 0x1a39, Some(0x7f), "SPLASH_LOAD", [1], "load a flash image";
    DISPLAY_AREA = 0x1000, Some(0x7e), "DISP_CONFIG", [16], "display area";
    FLIP_LONG = 0x1008, Some(0x08), "FLIP_LONG", [1], "long-axis flip";
    FLIP_SHORT = 0x1009, Some(0x09), "FLIP_SHORT", [1], "short-axis flip";
    LED_ENABLE = 0x1a07, Some(0x10), "LED_ENABLE", [1], "LED enables";
    LED_CURRENT = 0x0b01, Some(0x4b), "LED_CURRENT", [3], "LED current";
    LED_POLARITY = 0x1a05, Some(0x0b), "PWM_INVERT", [1], "LED current polarity";
    RED_DELAY = 0x1a1f, Some(0x6c), "RED_LED_ENABLE_DLY", [4, 5], "red LED delays";
    GREEN_DELAY = 0x1a20, Some(0x6d), "GREEN_LED_ENABLE_DLY", [4, 5], "green LED delays";
    BLUE_DELAY = 0x1a21, Some(0x6e), "BLUE_LED_ENABLE_DLY", [4, 5], "blue LED delays";
    PULSE_WIDTH = 0x1a41, Some(0x62), "LED_PULSE_WIDTH", [1, 2], "shortest LED pulse in us";
    PULSE_WIDTH_NS = 0x1a43, None, "LED_PULSE_WIDTH", [4], "shortest LED pulse in ns";
    OUT1 = 0x1a1d, Some(0x6a), "TRIG_OUT1_CTL", [5], "trigger out 1";
    OUT2 = 0x1a1e, Some(0x6b), "TRIG_OUT2_CTL", [5], "trigger out 2";
    IN1 = 0x1a35, Some(0x79), "TRIG_IN1_CTL", [3], "trigger in 1";
    IN2 = 0x1a36, Some(0x7a), "TRIG_IN2_CTL", [1], "trigger in 2";
    INVERT = 0x1a30, Some(0x74), "INVERT_DATA", [1], "invert the patterns";
    BLOCKS = 0x1a40, Some(0x60), "DMD_BLOCKS", [2], "active blocks";
    ENTRY = 0x1a34, Some(0x78), "MBOX_DATA", [12], "pattern table entry";
    CONFIGURE = 0x1a31, Some(0x75), "PAT_CONFIG", [6], "table length and patterns to show";
    REORDER = 0x1a32, Some(0x76), "MBOX_ADDRESS", [], "reorder the table";
    RUN = 0x1a24, Some(0x65), "PAT_START_STOP", [1], "stop, pause or start";
    PRIMARY_IMAGE = 0x1a2a, Some(0x2a), "PATMEM_LOAD_INIT_MASTER", [6], "begin an image";
    PRIMARY_DATA = 0x1a2b, Some(0x2b), "PATMEM_LOAD_DATA_MASTER", [], "image data";
    SECONDARY_IMAGE = 0x1a2c, Some(0x2c), "PATMEM_LOAD_INIT_SLAVE", [6], "begin an image's right half";
    SECONDARY_DATA = 0x1a2d, Some(0x2d), "PATMEM_LOAD_DATA_SLAVE", [], "image data, right half";
    DELAY = 0x1a16, None, "DELAY", [1, 2, 3, 4], "pause";
    GPIO = 0x1a38, None, "GPIO_CONFIG", [], "GPIO setup";
    PWM_ENABLE = 0x1a10, None, "PWM_ENABLE", [], "PWM output on or off";
    PWM_SETUP = 0x1a11, None, "PWM_SETUP", [], "PWM output setup";
    CLOCK_OUT = 0x0807, None, "GPCLK_CONFIG", [], "clock output";
    I2C_SETUP = 0x1a4e, None, "I2C_CONFIG", [], "I2C pass-through setup";
    I2C_PASS = 0x1a4f, None, "I2C_PASSTHRU", [], "I2C pass-through";
    FLASH_BATCH = 0x1a15, None, "BATCHFILE_EXECUTE", [], "run a batch file from flash";
    DEGAMMA = 0x1a3b, None, "DE_GAMMA_SET", [], "degamma table";
}

pub const LED_DELAYS: [&Op; 3] = [RED_DELAY, GREEN_DELAY, BLUE_DELAY];
/// The command that begins an image and the one that carries it, for each controller.
pub const UPLOADS: [(&Op, &Op); 2] = [(PRIMARY_IMAGE, PRIMARY_DATA), (SECONDARY_IMAGE, SECONDARY_DATA)];
/// With its headers, a chunk fills the controller's 512-byte buffer.
pub const CHUNK: usize = 504;

pub const STOP: u8 = 0;
pub const START: u8 = 2;

/// One write.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub op: &'static Op,
    pub data: Vec<u8>,
}

/// One line of the pattern table, command 0x1A34.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TableEntry {
    pub exposure_us: u32,
    pub dark_us: u32,
    pub depth: u32,
    pub leds: u8,
    pub wait: bool,
    pub clear: bool,
    pub trigger2: bool,
    pub image: u32,
    pub bit: u32,
}

impl TableEntry {
    pub fn exposure(&self) -> Time {
        Time::micros(self.exposure_us.into())
    }

    /// With the dark time.
    pub fn period(&self) -> Time {
        self.exposure() + Time::micros(self.dark_us.into())
    }
}

impl Message {
    pub fn new(op: &'static Op, data: impl Into<Vec<u8>>) -> Self {
        Self { op, data: data.into() }
    }

    pub fn entry(index: usize, entry: &TableEntry) -> Self {
        let depth = (entry.depth - 1) as u8;
        let options =
            u8::from(entry.clear) | (depth & 7) << 1 | (entry.leds & 7) << 4 | u8::from(entry.wait) << 7;
        let more = u8::from(!entry.trigger2) | (depth >> 3) << 1;
        let place = (entry.image | entry.bit << 11) as u16;
        let (exposure, dark) = (entry.exposure_us.to_le_bytes(), entry.dark_us.to_le_bytes());
        Self::new(
            ENTRY,
            [
                &(index as u16).to_le_bytes(),
                &exposure[..3],
                &[options],
                &dark[..3],
                &[more],
                &place.to_le_bytes(),
            ]
            .concat(),
        )
    }

    /// A 16-bit number and then a 32-bit one: the layout of 0x1A31, 0x1A2A and the start of 0x1A32.
    pub fn counted(op: &'static Op, first: usize, second: u32) -> Self {
        Self::new(op, [&(first as u16).to_le_bytes()[..], &second.to_le_bytes()].concat())
    }

    /// Rising and falling delay. LED delays have the `invert` byte only from firmware 6.
    pub fn delays(op: &'static Op, invert: Option<bool>, rising_us: i16, falling_us: i16) -> Self {
        Self::new(
            op,
            invert
                .map(u8::from)
                .into_iter()
                .chain(rising_us.to_le_bytes())
                .chain(falling_us.to_le_bytes())
                .collect::<Vec<_>>(),
        )
    }

    pub fn chunk(op: &'static Op, bytes: &[u8]) -> Self {
        Self::new(op, [&(bytes.len() as u16).to_le_bytes(), bytes].concat())
    }

    pub fn is_image_data(&self) -> bool {
        self.op == PRIMARY_DATA || self.op == SECONDARY_DATA
    }

    pub fn request(&self, flags: u8) -> Request<'_> {
        Request { command: self.op.usb, data: &self.data, flags }
    }

    /// As TI's GUI writes it in a batch file.
    pub fn batch_line(&self) -> String {
        self.data.iter().fold(format!("{} : ", self.op.name), |line, byte| line + &format!("0x{byte:02X} "))
    }
}
