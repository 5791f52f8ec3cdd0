//! Silicon Labs CP2112. Report layouts: AN495 and Linux's `hid-cp2112`. Numbers go high byte first.

use super::{await_report, check_length, poll};
use crate::transport::hid::Reports;
use crate::transport::{Bus, Link, LinkError};

pub const USB_ID: (u16, u16) = (0x10c4, 0xea90);

const BUS_SETUP: u8 = 0x06;
const READ: u8 = 0x10;
const HAND_OVER: u8 = 0x12;
const READ_DATA: u8 = 0x13;
const WRITE: u8 = 0x14;
const ASK_STATUS: u8 = 0x15;
const STATUS: u8 = 0x16;
const CANCEL: u8 = 0x17;

/// 100 kHz; own address 02; no reads sent unasked, which can return wrong data; time-outs of 100 ms;
/// SCL-low time-out on; one retry. Zeros there would mean waiting for ever.
const SETUP: [u8; 14] = [BUS_SETUP, 0x00, 0x01, 0x86, 0xa0, 0x02, 0, 0, 100, 0, 100, 1, 0, 1];

pub const REPORT_DATA: usize = 61;
const LONGEST_READ: usize = 512;

pub struct Cp2112<P> {
    port: P,
    address: u8,
}

impl<P: Reports> Cp2112<P> {
    pub fn open(mut port: P, address: u8) -> Result<Self, LinkError> {
        port.set_feature(&SETUP)?;
        let taken = port.get_feature(BUS_SETUP, SETUP.len())?;
        if taken != SETUP {
            return Err(LinkError::garbled("the CP2112 did not take its bus setup", &taken));
        }
        Ok(Self { port, address })
    }

    /// Starts a transfer, waits until it is over and runs `then`. Any failure cancels it, to free the bus.
    fn transfer<T>(
        &mut self,
        request: &[u8],
        then: impl FnOnce(&mut P) -> Result<T, LinkError>,
    ) -> Result<T, LinkError> {
        self.port.drain()?;
        self.port.write(request)?;
        poll(|| self.is_done().map(|done| done.then_some(())))
            .and_then(|()| then(&mut self.port))
            .inspect_err(|_| {
                // The first failure is the one worth reporting.
                self.port.write(&[CANCEL, 1]).ok();
            })
    }

    fn is_done(&mut self) -> Result<bool, LinkError> {
        self.port.write(&[ASK_STATUS, 1])?;
        let status = await_report(&mut self.port, STATUS, 3)?;
        match (status[1], status[2]) {
            (0 | 1, _) => Ok(false),
            (2, _) => Ok(true),
            (3, 0 | 3 | 4) => Err(LinkError::NoAcknowledge),
            (3, 1 | 2) => Err(LinkError::BusFault),
            _ => Err(LinkError::garbled("an unknown status", &status)),
        }
    }
}

impl<P: Reports> Link for Cp2112<P> {
    fn bus(&self) -> Bus {
        Bus::I2c(self.address)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        check_length("CP2112", bytes.len(), REPORT_DATA)?;
        self.transfer(&[&[WRITE, self.address << 1, bytes.len() as u8], bytes].concat(), |_| Ok(()))
    }

    fn read(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        check_length("CP2112", length, LONGEST_READ)?;
        let [high, low] = (length as u16).to_be_bytes();
        // The address byte keeps bit 0 clear for reads too.
        self.transfer(&[READ, self.address << 1, high, low], |port| {
            let mut bytes = Vec::with_capacity(length);
            while bytes.len() < length {
                let wanted = (length - bytes.len()).min(REPORT_DATA);
                port.write(&[HAND_OVER, 0, wanted as u8])?;
                let report = await_report(port, READ_DATA, 3)?;
                let data = report[3..]
                    .get(..usize::from(report[2]))
                    .filter(|data| (1..=wanted).contains(&data.len()));
                bytes.extend_from_slice(
                    data.ok_or_else(|| LinkError::garbled("read data of a wrong length", &report))?,
                );
            }
            Ok(bytes)
        })
    }

    fn longest_write(&self) -> usize {
        REPORT_DATA
    }

    fn is_present(&mut self) -> bool {
        self.port.drain().is_ok()
    }
}
