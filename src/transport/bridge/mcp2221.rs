//! Microchip MCP2221 and MCP2221A. Command layouts: Linux's `hid-mcp2221`. Numbers go low byte first.

use std::time::Duration;

use super::{await_report, check_length, poll};
use crate::transport::hid::Reports;
use crate::transport::{Bus, Link, LinkError};

pub const USB_ID: (u16, u16) = (0x04d8, 0x00dd);

const STATUS: u8 = 0x10;
const COLLECT: u8 = 0x40;
const WRITE: u8 = 0x90;
const READ: u8 = 0x91;

/// For 100 kHz. Sources give 117 or 118; this is the slower.
const DIVIDER: u8 = 118;
pub const REPORT_DATA: usize = 60;

const IDLE: u8 = 0x00;
const NO_ACKNOWLEDGE: u8 = 0x25;
/// Time-outs in START, repeated START, address, write, read and STOP.
const STUCK: [u8; 6] = [0x12, 0x17, 0x23, 0x44, 0x52, 0x62];

pub struct Mcp2221<P> {
    port: P,
    address: u8,
}

impl<P: Reports> Mcp2221<P> {
    pub fn open(port: P, address: u8) -> Result<Self, LinkError> {
        let mut bridge = Self { port, address };
        bridge.port.drain()?;
        bridge.free_bus()?;
        // The clock is refused while a cancelled transfer winds down.
        match poll(|| Ok((bridge.command(&[STATUS, 0, 0, 0x20, DIVIDER])?[3] == 0x20).then_some(()))) {
            // These two bytes are the levels of SCL and SDA.
            Err(LinkError::TimedOut) if bridge.command(&[STATUS])?[22..24].contains(&0) => {
                Err(LinkError::BusFault)
            }
            other => other.map(|()| bridge),
        }
    }

    /// Each command gets exactly one reply. The report has no number, hence the leading 0.
    fn command(&mut self, request: &[u8]) -> Result<Vec<u8>, LinkError> {
        let mut report = [0; 65];
        report[1..=request.len()].copy_from_slice(request);
        self.port.write(&report)?;
        await_report(&mut self.port, request[0], 64)
    }

    /// Cancels only an engine that is busy, or that has seen others use the bus: cancelling an unused one can leave
    /// it busy. Bytes 18 and 21 are not in the data sheet; they are read as EasyMCP2221 reads them.
    fn free_bus(&mut self) -> Result<(), LinkError> {
        let status = self.command(&[STATUS])?;
        let is_disturbed = status[18] == 8 && status[21] != 0;
        if status[8] != IDLE || is_disturbed {
            self.command(&[STATUS, 0, 0x10])?;
        }
        Ok(())
    }

    /// The engine's state, unless it has failed.
    fn state(&mut self) -> Result<u8, LinkError> {
        let status = self.command(&[STATUS])?;
        if status[20] & 0x40 != 0 {
            return Err(LinkError::NoAcknowledge);
        }
        healthy(status[8])
    }

    /// Hands one report to the engine. Acceptance means only "queued".
    fn queue(&mut self, command: u8, length: usize, address_byte: u8, data: &[u8]) -> Result<(), LinkError> {
        let [low, high] = (length as u16).to_le_bytes();
        let request = [&[command, low, high, address_byte], data].concat();
        poll(|| match self.command(&request)?[1] {
            0 => Ok(Some(())),
            _ => self.state().map(|_| None),
        })
    }

    fn transfer<T>(
        &mut self,
        length: usize,
        run: impl FnOnce(&mut Self) -> Result<T, LinkError>,
    ) -> Result<T, LinkError> {
        // A transfer of no bytes can hang the bus.
        check_length("MCP2221", length, usize::from(u16::MAX))?;
        self.port.drain()?;
        self.free_bus()?;
        run(self).inspect_err(|_| {
            // The first failure is the one worth reporting.
            self.free_bus().ok();
        })
    }

    fn collect(&mut self, most: usize) -> Result<Option<Vec<u8>>, LinkError> {
        let reply = self.command(&[COLLECT])?;
        healthy(reply[2])?;
        match (reply[1], usize::from(reply[3])) {
            (0, count @ 1..=REPORT_DATA) if count <= most => Ok(Some(reply[4..][..count].to_vec())),
            (0, 0 | 0x7f) | (0x41, _) => self.state().map(|_| None),
            _ => Err(LinkError::garbled("read data of a wrong length", &reply)),
        }
    }
}

fn healthy(state: u8) -> Result<u8, LinkError> {
    match state {
        NO_ACKNOWLEDGE => Err(LinkError::NoAcknowledge),
        _ if STUCK.contains(&state) => Err(LinkError::BusFault),
        _ => Ok(state),
    }
}

impl<P: Reports> Link for Mcp2221<P> {
    fn bus(&self) -> Bus {
        Bus::I2c(self.address)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        self.transfer(bytes.len(), |bridge| {
            for chunk in bytes.chunks(REPORT_DATA) {
                bridge.queue(WRITE, bytes.len(), bridge.address << 1, chunk)?;
            }
            // Asked sooner, the status does not yet show a missing target.
            std::thread::sleep(Duration::from_millis(1));
            poll(|| Ok((bridge.state()? == IDLE).then_some(())))
        })
    }

    fn read(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        self.transfer(length, |bridge| {
            bridge.queue(READ, length, bridge.address << 1 | 1, &[])?;
            let mut bytes = Vec::with_capacity(length);
            while bytes.len() < length {
                let part = poll(|| bridge.collect(length - bytes.len()))?;
                bytes.extend(part);
            }
            Ok(bytes)
        })
    }

    fn is_present(&mut self) -> bool {
        self.port.drain().is_ok()
    }
}
