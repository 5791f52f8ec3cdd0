//! An adapter for Linux's `i2c-tiny-usb` driver: the simplest way to a plain `/dev/i2c-N`. Its data travel
//! in control requests, of which gadgetfs takes 256 bytes at most.

use super::{Firmware, Gadget, Outbox, Setup};
use crate::transport::{Bus, Link};

const GET_FUNCTIONS: u8 = 1;
const SET_DELAY: u8 = 2;
const GET_STATUS: u8 = 3;
/// A transfer with both START and STOP.
const TRANSFER: u8 = 7;

const PLAIN_I2C: u32 = 1;
const ACKNOWLEDGED: u8 = 1;
const NOT_ACKNOWLEDGED: u8 = 2;

struct Adapter {
    target: Box<dyn Link>,
    status: u8,
}

impl Firmware for Adapter {
    fn control(&mut self, setup: &Setup, data: &[u8], _: &Outbox) -> Option<Vec<u8>> {
        match setup.request {
            GET_FUNCTIONS => Some(PLAIN_I2C.to_le_bytes().into()),
            SET_DELAY => Some(Vec::new()),
            GET_STATUS => Some(vec![self.status]),
            TRANSFER => {
                let reply = if self.target.bus() != Bus::I2c(setup.index as u8) {
                    None
                } else if setup.is_in() {
                    self.target.read(setup.length.into()).ok()
                } else {
                    self.target.write(data).ok().map(|()| Vec::new())
                };
                self.status = if reply.is_some() { ACKNOWLEDGED } else { NOT_ACKNOWLEDGED };
                // A bus that nobody drives reads as ones.
                Some(reply.unwrap_or_else(|| vec![0xff; setup.length.into()]))
            }
            _ => None,
        }
    }
}

pub fn tiny_usb(target: Box<dyn Link>) -> Gadget {
    Gadget {
        id: (0x0403, 0xc631),
        class: (0xff, 0),
        class_descriptor: Vec::new(),
        endpoints: &[],
        firmware: Box::new(Adapter { target, status: 0 }),
    }
}
