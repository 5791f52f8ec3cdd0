//! Report-level emulations of the HID bridges, with an I2C target behind them.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use crate::transport::hid::Reports;
use crate::transport::{Bus, Link, LinkError};

/// A bridge's firmware: takes one output report and gives the input reports that it causes.
pub trait Chip: Send {
    fn receive(&mut self, report: &[u8], target: &mut dyn Link) -> Vec<Vec<u8>>;
}

pub struct State<C> {
    pub chip: C,
    pub target: Box<dyn Link>,
    pub sent: Vec<Vec<u8>>,
    pub feature: Vec<u8>,
    pub replies: VecDeque<Vec<u8>>,
    pub unplugged: bool,
    /// Applied to every input report.
    pub tamper: Box<dyn FnMut(Vec<u8>) -> Option<Vec<u8>> + Send>,
}

pub struct Emulation<C>(Arc<Mutex<State<C>>>);

impl<C> Clone for Emulation<C> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<C: Default> Emulation<C> {
    pub fn new(target: Box<dyn Link>) -> Self {
        let (sent, feature, replies) = Default::default();
        let state = State {
            chip: C::default(),
            target,
            sent,
            feature,
            replies,
            unplugged: false,
            tamper: Box::new(Some),
        };
        Self(Arc::new(Mutex::new(state)))
    }
}

impl<C> Emulation<C> {
    pub fn state(&self) -> MutexGuard<'_, State<C>> {
        self.0.lock().unwrap()
    }

    fn plugged(&self) -> Result<MutexGuard<'_, State<C>>, LinkError> {
        Some(self.state()).filter(|state| !state.unplugged).ok_or(LinkError::Unplugged)
    }
}

impl<C: Chip> Reports for Emulation<C> {
    fn write(&mut self, report: &[u8]) -> Result<(), LinkError> {
        let state = &mut *self.plugged()?;
        state.sent.push(report.to_vec());
        let replies = state.chip.receive(report, &mut *state.target);
        state.replies.extend(replies.into_iter().filter_map(&mut state.tamper));
        Ok(())
    }

    fn read(&mut self, _: Duration) -> Result<Option<Vec<u8>>, LinkError> {
        Ok(self.plugged()?.replies.pop_front())
    }

    fn get_feature(&mut self, number: u8, _: usize) -> Result<Vec<u8>, LinkError> {
        assert_eq!(number, 0x06);
        Ok(self.plugged()?.feature.clone())
    }

    fn set_feature(&mut self, report: &[u8]) -> Result<(), LinkError> {
        assert_eq!(report[0], 0x06, "other feature reports reset the chip or burn its one-time memory");
        self.plugged()?.feature = report.to_vec();
        Ok(())
    }
}

fn answers(target: &dyn Link, address_byte: u8) -> bool {
    target.bus() == Bus::I2c(address_byte >> 1)
}

#[derive(Default)]
pub struct Cp2112Chip {
    /// Status requests that are answered "busy" before each transfer ends.
    pub slowness: usize,
    busy: usize,
    outcome: [u8; 2],
    unread: VecDeque<u8>,
}

impl Chip for Cp2112Chip {
    fn receive(&mut self, report: &[u8], target: &mut dyn Link) -> Vec<Vec<u8>> {
        let succeeded = match *report {
            [0x14, address, length, ref data @ ..] => {
                assert!((1..=61).contains(&length) && data.len() == usize::from(length) && address & 1 == 0);
                answers(target, address) && target.write(data).is_ok()
            }
            [0x10, address, high, low] => {
                let length = usize::from(u16::from_be_bytes([high, low]));
                assert!((1..=512).contains(&length) && address & 1 == 0);
                answers(target, address) && target.read(length).map(|data| self.unread = data.into()).is_ok()
            }
            [0x15, 1] if self.busy > 0 => {
                self.busy -= 1;
                return vec![vec![0x16, 1, 3, 0, 0, 0, 0]];
            }
            [0x15, 1] => {
                let [state, detail] = std::mem::take(&mut self.outcome);
                return vec![vec![0x16, state, detail, 0, 0, 0, 0]];
            }
            [0x12, high, low] => {
                let count = usize::from(u16::from_be_bytes([high, low])).min(61).min(self.unread.len());
                return vec![[0x13, 2, count as u8].into_iter().chain(self.unread.drain(..count)).collect()];
            }
            [0x17, 1] => {
                (self.busy, self.outcome) = (0, [0, 0]);
                return Vec::new();
            }
            _ => panic!("the CP2112 has no report {report:02x?}"),
        };
        (self.busy, self.outcome) = (self.slowness, if succeeded { [2, 5] } else { [3, 0] });
        Vec::new()
    }
}

#[derive(Default)]
pub struct Mcp2221Chip {
    /// Transfer commands that are answered "busy" before each is taken.
    pub slowness: usize,
    pub state: u8,
    /// Something holds SDA low, so the engine cannot be cancelled.
    pub held: bool,
    /// Something else has moved SDA. An engine that has been used then fails until it is cancelled.
    pub disturbed: bool,
    used: bool,
    refused: usize,
    unwritten: Vec<u8>,
    unread: VecDeque<u8>,
}

impl Chip for Mcp2221Chip {
    fn receive(&mut self, report: &[u8], target: &mut dyn Link) -> Vec<Vec<u8>> {
        assert!(report.len() == 65 && report[0] == 0);
        let (request, mut reply) = (&report[1..], vec![0; 64]);
        let length = usize::from(u16::from_le_bytes([request[1], request[2]]));
        reply[0] = request[0];
        match request[0] {
            0x10 => {
                if request[2] == 0x10 && !self.held {
                    assert!(
                        self.state != 0 || (self.disturbed && self.used),
                        "cancelling an idle engine can leave it busy"
                    );
                    (self.state, self.disturbed, reply[2]) = (0, false, 0x10);
                }
                if request[3] == 0x20 {
                    reply[3] = if self.state == 0 { 0x20 } else { 0x21 };
                }
                (reply[18], reply[21]) =
                    (if self.disturbed { 8 } else { 0 }, if self.used { 0x60 } else { 0 });
                (reply[22], reply[23]) = (1, u8::from(!self.held));
                (reply[8], reply[20]) = (self.state, if self.state == 0x25 { 0x40 } else { 0 });
            }
            0x90 | 0x91 if self.state == 0x25 || self.refused < self.slowness => {
                self.refused += 1;
                reply[1] = 1;
            }
            0x90 | 0x91 if self.disturbed && self.used => self.state = 0x12,
            0x90 => {
                (self.refused, self.used, self.disturbed) = (0, true, false);
                self.unwritten.extend(request[4..].iter().take(length - self.unwritten.len()));
                if self.unwritten.len() == length {
                    let data = std::mem::take(&mut self.unwritten);
                    self.state =
                        if answers(target, request[3]) && target.write(&data).is_ok() { 0 } else { 0x25 };
                }
            }
            0x91 => {
                assert_ne!(length, 0, "an empty read can hang the bus");
                let read = answers(target, request[3])
                    && target.read(length).map(|data| self.unread = data.into()).is_ok();
                (self.refused, self.state) = (0, if read { 0x54 } else { 0x25 });
            }
            0x40 if self.unread.is_empty() => reply[1..4].copy_from_slice(&[0x41, self.state, 0x7f]),
            0x40 => {
                let count = self.unread.len().min(60);
                reply.splice(4..4 + count, self.unread.drain(..count));
                (self.state, reply[2]) = if self.unread.is_empty() { (0, 0x55) } else { (0x54, 0x54) };
                reply[3] = count as u8;
            }
            other => panic!("command {other:02x} is not one that we may send"),
        }
        vec![reply]
    }
}

#[cfg(test)]
pub fn address_of(target: &dyn Link) -> u8 {
    let Bus::I2c(address) = target.bus() else { panic!("only an I2C target goes behind a bridge") };
    address
}

/// Our real CP2112 code, with `target` behind an emulated chip.
#[cfg(test)]
pub fn through_cp2112(target: Box<dyn Link>) -> Box<dyn Link> {
    let address = address_of(&*target);
    Box::new(crate::transport::bridge::Cp2112::open(Emulation::<Cp2112Chip>::new(target), address).unwrap())
}

#[cfg(test)]
pub fn through_mcp2221(target: Box<dyn Link>) -> Box<dyn Link> {
    let address = address_of(&*target);
    Box::new(crate::transport::bridge::Mcp2221::open(Emulation::<Mcp2221Chip>::new(target), address).unwrap())
}
