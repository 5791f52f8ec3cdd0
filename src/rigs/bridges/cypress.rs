//! A USB-level emulation of the Cypress bridge and of the EVM's microcontroller, with an I2C target behind them.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};

use crate::transport::usb::{Usb, UsbError};
use crate::transport::{Bus, Link, LinkError, hex};

pub struct Board {
    pub target: Box<dyn Link>,
    pub interface: u8,
    pub pins: [bool; 10],
    pub grants: bool,
    pub stalls_empty_in_requests: bool,
    /// Otherwise only the notification tells of a write that failed.
    pub stalls_failed_writes: bool,
    /// Whether the notification of a write that went well has the write side's bit.
    pub names_side: bool,
    /// How many looks for a notification find none, though one is due.
    pub lateness: usize,
    halted: bool,
    /// The request that fails, counted from 1.
    pub fail_at: Option<usize>,
    /// Each request as "type request value index data".
    pub requests: Vec<String>,
    begun: Option<(u8, usize)>,
    flags: u8,
    notifications: VecDeque<Vec<u8>>,
}

#[derive(Clone)]
pub struct Evm(Arc<Mutex<Board>>);

impl Evm {
    pub fn new(target: Box<dyn Link>) -> Self {
        let (pins, requests, notifications) = Default::default();
        let board = Board {
            target,
            interface: 0,
            pins,
            grants: true,
            stalls_empty_in_requests: false,
            stalls_failed_writes: true,
            names_side: true,
            lateness: 0,
            halted: false,
            fail_at: None,
            requests,
            begun: None,
            flags: 0,
            notifications,
        };
        Self(Arc::new(Mutex::new(board)))
    }

    pub fn board(&self) -> MutexGuard<'_, Board> {
        self.0.lock().unwrap()
    }

    fn take(&self, request: String) -> Result<MutexGuard<'_, Board>, UsbError> {
        let mut board = self.board();
        board.requests.push(request.trim_end().to_owned());
        if board.fail_at == Some(board.requests.len()) {
            Err(UsbError::Link(LinkError::TimedOut))
        } else {
            Ok(board)
        }
    }
}

impl Board {
    fn set_pin(&mut self, pin: u16, level: u16) {
        assert!(pin != 9 || level == 0 || self.pins[6], "the bridge was connected before the grant");
        self.pins[usize::from(pin)] = level == 1;
        self.pins[6] = self.pins[5] && self.grants;
    }

    /// Every transfer is refused until the bus has been won.
    fn carry<T: Default>(
        &mut self,
        side: u8,
        length: usize,
        transfer: impl FnOnce(&mut dyn Link) -> Result<T, LinkError>,
    ) -> Result<T, UsbError> {
        let (address, announced) = self.begun.take().expect("a transfer must be begun first");
        assert_eq!(announced, length);
        if self.halted {
            return Err(UsbError::Stall);
        }
        let reaches = self.pins[6] && self.pins[9] && self.target.bus() == Bus::I2c(address);
        let result = if reaches { transfer(&mut *self.target).ok() } else { None };
        self.flags = if result.is_some() { 0 } else { 0x05 };
        let named = if self.names_side || result.is_none() { side << 7 } else { 0 };
        self.notifications.push_back(vec![self.flags | named, 0, 0]);
        self.halted = result.is_none() && (side == 0 || self.stalls_failed_writes);
        if self.halted { Err(UsbError::Stall) } else { Ok(result.unwrap_or_default()) }
    }
}

impl Usb for Evm {
    fn interface_number(&self) -> u8 {
        self.board().interface
    }

    fn control_in(&mut self, request: u8, value: u16, index: u16, length: u16) -> Result<Vec<u8>, UsbError> {
        let mut board = self.take(format!("c0 {request:02x} {value:04x} {index}"))?;
        match (request, length) {
            (0xc8, 3) => Ok(vec![board.flags, 0, 0]),
            (0xda, 2) => Ok(vec![0, board.pins[usize::from(value)].into()]),
            (0xdb, 0) if board.stalls_empty_in_requests => Err(UsbError::Stall),
            (0xdb, 0) => {
                board.set_pin(value, index);
                Ok(Vec::new())
            }
            _ => panic!("request {request:02x} is not one that we may send"),
        }
    }

    fn control_out(&mut self, request: u8, value: u16, index: u16, data: &[u8]) -> Result<(), UsbError> {
        let mut board = self.take(format!("40 {request:02x} {value:04x} {index} {}", hex(data)))?;
        match request {
            0xc5 => {}
            0xc6 | 0xc7 => board.begun = Some(((value >> 8) as u8 & 0x7f, index.into())),
            0xc9 => (board.begun, board.flags) = (None, 0),
            0xdb => board.set_pin(value, index),
            _ => panic!("request {request:02x} is not one that we may send"),
        }
        Ok(())
    }

    fn bulk_out(&mut self, data: &[u8]) -> Result<(), UsbError> {
        self.take(format!("out {}", hex(data)))?.carry(1, data.len(), |target| target.write(data))
    }

    fn bulk_in(&mut self, length: usize) -> Result<Vec<u8>, UsbError> {
        self.take("in".to_owned())?.carry(0, length, |target| target.read(length))
    }

    fn notification(&mut self, waits: bool) -> Result<Vec<u8>, UsbError> {
        let mut board = if waits { self.take("note".to_owned())? } else { self.board() };
        if board.lateness > 0 {
            board.lateness -= 1;
            return Err(UsbError::Link(LinkError::TimedOut));
        }
        board.notifications.pop_front().ok_or(UsbError::Link(LinkError::TimedOut))
    }

    fn clear_halts(&mut self) {
        self.board().halted = false;
    }
}

/// Our real Cypress code, with `target` behind an emulated EVM.
#[cfg(test)]
pub fn through_cypress(target: Box<dyn Link>) -> Box<dyn Link> {
    let address = super::hid::address_of(&*target);
    Box::new(crate::transport::bridge::Cypress::open(Evm::new(target), address).unwrap())
}
