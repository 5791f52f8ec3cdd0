//! Moving bytes: HID, i2c-dev, the USB bridges and the wire log. Knows no projector protocol.

pub mod bridge;
mod device;
pub mod hid;
#[cfg(target_os = "linux")]
mod i2c_dev;
pub mod usb;
mod wire;

use std::time::Duration;

pub use device::{Device, Faults, Reach, Route, UsbHid, scan};
pub use wire::{LogLine, Wire, hex};

/// The length of every projector's HID reports, without the report number.
pub const REPORT_BYTES: usize = 64;

/// Nine bits at 100 kHz.
pub const I2C_BYTE_TIME: Duration = Duration::from_micros(90);

const ALLOW: &str = if cfg!(target_os = "linux") {
    "Install the udev rules as docs/connecting.md describes, then plug the device in again"
} else {
    "Close any other program that uses the device, such as the vendor's tool, then plug it in again"
};

/// Up to four bytes as a number, the low byte first.
pub fn little_endian(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte))
}

/// Why a transfer or an attempt to open a device failed. Each message ends with the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LinkError {
    #[error("the device is not there. Check its cable and its power")]
    Unplugged,
    #[error(
        "the device is in use by another program or a kernel driver. Close the vendor's tool and try again"
    )]
    Busy,
    #[error("permission denied. {ALLOW}")]
    Forbidden,
    #[error("the device did not answer in time. Check that it is switched on, then try again")]
    TimedOut,
    #[error("the projector did not acknowledge. Check its power, the wiring and the pull-up resistors")]
    NoAcknowledge,
    #[error(
        "the I2C bus is held or disturbed. Check the pull-up resistors, and that nothing else drives the bus"
    )]
    BusFault,
    #[error("the device's reply made no sense ({0}). Plug it in again")]
    Garbled(String),
    #[error("{0}")]
    Other(String),
}

impl LinkError {
    /// Windows words its errors in the user's language, so only their numbers tell them apart.
    fn of_windows(code: i32) -> Option<Self> {
        match code {
            // ERROR_SHARING_VIOLATION and ERROR_BUSY.
            32 | 170 => Some(Self::Busy),
            // ERROR_BAD_COMMAND, ERROR_NO_SUCH_DEVICE, ERROR_DEVICE_NOT_CONNECTED and ERROR_DEVICE_REMOVED.
            22 | 433 | 1167 | 1617 => Some(Self::Unplugged),
            _ => None,
        }
    }

    fn garbled(what: &str, bytes: &[u8]) -> Self {
        Self::Garbled(format!("{what}: {}", wire::hex(&bytes[..bytes.len().min(8)])))
    }
}

impl From<std::io::Error> for LinkError {
    fn from(error: std::io::Error) -> Self {
        use std::io::ErrorKind;
        if let Some(known) = error.raw_os_error().filter(|_| cfg!(windows)).and_then(Self::of_windows) {
            return known;
        }
        match error.kind() {
            ErrorKind::NotFound | ErrorKind::BrokenPipe => Self::Unplugged,
            ErrorKind::PermissionDenied => Self::Forbidden,
            ErrorKind::ResourceBusy => Self::Busy,
            ErrorKind::TimedOut => Self::TimedOut,
            _ => Self::Other(format!("{error}. Plug the device in again")),
        }
    }
}

/// How the projector is addressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bus {
    /// With its 7-bit address.
    I2c(u8),
    Hid,
}

/// An open path to one projector. No call may block without a time-out.
pub trait Link: Send {
    fn bus(&self) -> Bus;

    /// One I2C transfer with STOP, or one whole HID report without its number.
    fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError>;

    /// One I2C transfer of exactly `length` bytes.
    fn read(&mut self, _length: usize) -> Result<Vec<u8>, LinkError> {
        Err(LinkError::Other("this device is not an I2C bus. Pick another".to_owned()))
    }

    /// The next HID report, if one comes in time.
    fn poll(&mut self, _timeout: Duration) -> Result<Option<Vec<u8>>, LinkError> {
        Ok(None)
    }

    /// The most bytes that one write can carry.
    fn longest_write(&self) -> usize {
        usize::MAX
    }

    /// Whether the device is still plugged in. Sends nothing to the projector.
    fn is_present(&mut self) -> bool;

    fn wait(&mut self, time: Duration) {
        std::thread::sleep(time);
    }
}
