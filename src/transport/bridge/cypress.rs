//! The Cypress CY7C65215 on TI's light-control EVMs. The requests are those of Cypress's library, and the
//! handshake for the bus that of TI's sample code.

use std::time::{Duration, Instant};

use super::check_length;
use crate::transport::usb::{Usb, UsbError};
use crate::transport::{Bus, Link, LinkError};

const CONFIGURE: u8 = 0xc5;
const BEGIN_WRITE: u8 = 0xc6;
const BEGIN_READ: u8 = 0xc7;
const STATUS: u8 = 0xc8;
const RESET: u8 = 0xc9;
const GET_PIN: u8 = 0xda;
const SET_PIN: u8 = 0xdb;

/// 100 kHz, most significant bit first, master: TI's settings.
const CONFIGURATION: [u8; 16] = [0xa0, 0x86, 0x01, 0x00, 0x30, 0x01, 0x01, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/// The EVM's microcontroller owns the bus until it is asked for it.
const REQUEST_PIN: u16 = 5;
const GRANT_PIN: u16 = 6;
const CONNECT_PIN: u16 = 9;
const GRANT_PATIENCE: Duration = Duration::from_secs(2);

const READ_SIDE: u16 = 0;
const WRITE_SIDE: u16 = 1;

/// Holds the EVM's bus for as long as it lives.
pub struct Cypress<U: Usb> {
    usb: U,
    address: u8,
    has_bus: bool,
    /// A read's notification did not come in time, and may yet.
    is_owed: bool,
}

/// What a status or notification with its error bit set means.
fn cause(flags: u8) -> LinkError {
    if flags & 0x04 != 0 { LinkError::NoAcknowledge } else { LinkError::BusFault }
}

impl<U: Usb> Cypress<U> {
    pub fn open(usb: U, address: u8) -> Result<Self, LinkError> {
        // From here on, every way out passes through `drop`.
        let mut bridge = Self { usb, address, has_bus: false, is_owed: false };
        bridge.usb.control_out(CONFIGURE, bridge.channel(), 0, &CONFIGURATION)?;
        bridge.win_bus()?;
        Ok(bridge)
    }

    fn is_granted(&mut self) -> Result<bool, UsbError> {
        Ok(self.usb.control_in(GET_PIN, GRANT_PIN, 0, 2)? == [0, 1])
    }

    fn win_bus(&mut self) -> Result<(), LinkError> {
        self.set_pin(REQUEST_PIN, 1)?;
        let asked = Instant::now();
        while !self.is_granted()? {
            if asked.elapsed() > GRANT_PATIENCE {
                return Err(LinkError::Other(
                    "the EVM did not hand over its I2C bus. Switch the EVM on, and close TI's GUI".to_owned(),
                ));
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        self.set_pin(CONNECT_PIN, 1)?;
        self.reset()?;
        self.has_bus = true;
        Ok(())
    }

    /// Each pin is tried whatever became of the other. An unplugged bridge has let go by itself.
    fn release_bus(&mut self) {
        self.has_bus = false;
        for pin in [REQUEST_PIN, CONNECT_PIN] {
            if self.set_pin(pin, 0).is_err() {
                self.set_pin(pin, 0).ok();
            }
        }
    }

    fn channel(&self) -> u16 {
        u16::from(self.usb.interface_number() != 0) << 15
    }

    /// Cypress's library makes this an empty IN request, and another library an OUT one.
    fn set_pin(&mut self, pin: u16, level: u16) -> Result<(), UsbError> {
        match self.usb.control_in(SET_PIN, pin, level, 0) {
            Err(UsbError::Stall) => self.usb.control_out(SET_PIN, pin, level, &[]),
            other => other.map(drop),
        }
    }

    /// A notification left behind would be taken for the next transfer's, so those are dropped too.
    fn reset(&mut self) -> Result<(), UsbError> {
        [READ_SIDE, WRITE_SIDE]
            .into_iter()
            .try_for_each(|side| self.usb.control_out(RESET, self.channel() | side, 0, &[]))?;
        for _ in 0..4 {
            if self.usb.notification(false).is_err() {
                break;
            }
        }
        Ok(())
    }

    fn flags(&mut self, side: u16) -> Result<u8, LinkError> {
        let status = self.usb.control_in(STATUS, self.channel() | side, 0, 3)?;
        status.first().copied().ok_or_else(|| LinkError::garbled("an empty status", &status))
    }

    /// How a transfer ended. A read whose data has come can do without the notification, as in TI's sample.
    fn conclude(&mut self, side: u16) -> Result<(), LinkError> {
        let mut notification = self.usb.notification(true);
        // The first to come may be the late one. If no other follows, that one was lost.
        if notification.is_ok() && std::mem::take(&mut self.is_owed) {
            notification = self.usb.notification(true).or(notification);
        }
        if side == READ_SIDE && notification == Err(UsbError::Link(LinkError::TimedOut)) {
            self.is_owed = true;
            return Ok(());
        }
        match notification?[..] {
            [flags, _, _] if flags & 1 == 1 => Err(cause(flags)),
            // Bit 7 should name the side, but Cypress's library reads it only after an error.
            [_, _, _] => Ok(()),
            ref other => Err(LinkError::garbled("a wrong notification", other)),
        }
    }

    fn transfer<T>(
        &mut self,
        side: u16,
        length: usize,
        carry: impl FnOnce(&mut U) -> Result<T, UsbError>,
    ) -> Result<T, LinkError> {
        check_length("Cypress bridge", length, usize::from(u16::MAX))?;
        if !self.has_bus {
            self.win_bus()?;
        }
        self.is_owed = self.is_owed && self.usb.notification(false).is_err();
        // Bit 0 asks for STOP, and bit 1 for a NAK after the last byte read.
        let (request, options) = if side == WRITE_SIDE { (BEGIN_WRITE, 1) } else { (BEGIN_READ, 3) };
        let attempt = || {
            if self.flags(side)? & 1 == 1 {
                return Err(LinkError::BusFault);
            }
            self.usb.control_out(
                request,
                self.channel() | u16::from(self.address) << 8 | options,
                length as u16,
                &[],
            )?;
            let carried = match carry(&mut self.usb) {
                Err(UsbError::Stall) => {
                    self.usb.clear_halts();
                    return Err(cause(self.flags(side)?));
                }
                other => other?,
            };
            self.conclude(side).map(|()| carried)
        };
        attempt().map_err(|error| {
            // The first failure is the one worth reporting.
            self.reset().ok();
            if error != LinkError::NoAcknowledge || self.is_granted() != Ok(false) {
                return error;
            }
            self.release_bus();
            LinkError::Other(
                "the EVM took its I2C bus back. Check that it is switched on, then try again".to_owned(),
            )
        })
    }
}

impl<U: Usb> Link for Cypress<U> {
    fn bus(&self) -> Bus {
        Bus::I2c(self.address)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        self.transfer(WRITE_SIDE, bytes.len(), |usb| usb.bulk_out(bytes))
    }

    fn read(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        let bytes = self.transfer(READ_SIDE, length, |usb| usb.bulk_in(length))?;
        if bytes.len() == length {
            Ok(bytes)
        } else {
            Err(LinkError::garbled("read data of a wrong length", &bytes))
        }
    }

    fn is_present(&mut self) -> bool {
        self.is_granted() != Err(UsbError::Link(LinkError::Unplugged))
    }
}

impl<U: Usb> Drop for Cypress<U> {
    fn drop(&mut self) {
        self.release_bus();
    }
}
