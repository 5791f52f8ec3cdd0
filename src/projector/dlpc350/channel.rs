//! Messages and replies, on whichever bus the controller is reached.

use std::time::Duration;

use super::protocol::{MOST_DATA, Message, Op};
use crate::projector::driver::refuse;
use crate::projector::ti_hid::{Answer, FLAG_READ, FLAG_REPLY, Framing, Habits, Request};
use crate::projector::{DriverError, Run};
use crate::transport::{Bus, LinkError, hex};

/// As TI's code waits. It never looks at a reply's sequence number, so that may not be echoed.
const HABITS: Habits = Habits { patience: Duration::from_secs(2), may_omit_sequence: true };
/// On I2C a reply begins with this once it is ready, as Ember's firmware finds.
const READY: u8 = 0x01;
const READY_TRIES: usize = 10;
const READY_PAUSE: Duration = Duration::from_millis(10);

#[derive(Default)]
pub struct Channel {
    framing: Framing,
}

fn failed(op: &Op, cause: LinkError) -> DriverError {
    DriverError::link(format!("the command \"{}\"", op.meaning))(cause)
}

pub fn garbled<T>(op: &Op, reply: &[u8]) -> Result<T, DriverError> {
    Err(failed(op, LinkError::Garbled(hex(&reply[..reply.len().min(8)]))))
}

fn sub_address(op: &Op) -> Result<u8, DriverError> {
    op.i2c.ok_or_else(|| {
        DriverError::Refused(format!("we know the command \"{}\" only on USB. Connect by USB", op.meaning))
    })
}

impl Channel {
    /// The most data in one message. An I2C bridge may carry less than the controller takes.
    pub fn longest(run: &Run<'_>) -> usize {
        MOST_DATA.min(run.wire.longest_write().saturating_sub(1))
    }

    fn exchange(
        &mut self,
        run: &mut Run<'_>,
        op: &Op,
        data: &[u8],
        flags: u8,
    ) -> Result<Vec<u8>, DriverError> {
        match self
            .framing
            .exchange(run, Request { command: op.usb, data, flags }, HABITS, &|cause| failed(op, cause))?
        {
            Answer::Data(data) => Ok(data),
            Answer::Error => refuse(format!(
                "the controller refused \"{}\". Close TI's GUI if it is open, and apply again",
                op.meaning
            )),
            Answer::Silence => {
                self.framing.answered = false;
                Err(failed(op, LinkError::TimedOut))
            }
        }
    }

    pub fn write(&mut self, run: &mut Run<'_>, message: &Message) -> Result<(), DriverError> {
        run.go_on()?;
        run.wire.comment(format!(
            "{}: {}",
            message.op.meaning,
            hex(&message.data[..message.data.len().min(16)])
        ));
        if run.wire.bus() == Bus::Hid {
            return self.exchange(run, message.op, &message.data, FLAG_REPLY).map(drop);
        }
        run.wire
            .write(&[&[sub_address(message.op)? | 0x80], &message.data[..]].concat())
            .map_err(|cause| failed(message.op, cause))
    }

    pub fn set(&mut self, run: &mut Run<'_>, op: &'static Op, value: u8) -> Result<(), DriverError> {
        self.write(run, &Message::new(op, [value]))
    }

    /// A reply of exactly `length` bytes.
    pub fn read_some(&mut self, run: &mut Run<'_>, op: &Op, length: usize) -> Result<Vec<u8>, DriverError> {
        run.go_on()?;
        if run.wire.bus() == Bus::Hid {
            let reply = self.exchange(run, op, &[], FLAG_READ | FLAG_REPLY)?;
            return reply.get(..length).map_or_else(|| garbled(op, &reply), |reply| Ok(reply.to_vec()));
        }
        let mut reply = Vec::new();
        for _ in 0..READY_TRIES {
            reply = run
                .wire
                .write(&[sub_address(op)?])
                .and_then(|()| run.wire.read(length + 1))
                .map_err(|cause| failed(op, cause))?;
            if reply.len() == length + 1 && reply[0] == READY {
                return Ok(reply.split_off(1));
            }
            run.rest(READY_PAUSE)?;
        }
        garbled(op, &reply)
    }

    pub fn read(&mut self, run: &mut Run<'_>, op: &Op) -> Result<Vec<u8>, DriverError> {
        self.read_some(run, op, op.length)
    }

    pub fn byte(&mut self, run: &mut Run<'_>, op: &Op) -> Result<u8, DriverError> {
        Ok(self.read(run, op)?[0])
    }

    /// A byte that can be no higher than `most`.
    pub fn state(&mut self, run: &mut Run<'_>, op: &Op, most: u8) -> Result<u8, DriverError> {
        let byte = self.byte(run, op)?;
        if byte <= most { Ok(byte) } else { garbled(op, &[byte]) }
    }
}
