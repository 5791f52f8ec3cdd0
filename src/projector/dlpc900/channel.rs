//! Messages and replies, on whichever bus the controller is reached.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::protocol::{CHUNK, ERROR_CODE, Message, Op, REORDER};
use super::status;
use crate::projector::ti_hid::{Answer, FLAG_READ, FLAG_REPLY, Framing, Habits};
use crate::projector::{DriverError, Run};
use crate::transport::{Bus, LinkError};

/// As TI's code waits.
const HABITS: Habits = Habits { patience: Duration::from_secs(10), may_omit_sequence: false };

#[derive(Default)]
pub struct Channel {
    framing: Framing,
    /// It has left a write unanswered, so its error code is asked for in place of a reply.
    ignores_writes: bool,
}

/// What became of a write that the link carried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Taken,
    /// With the error code, or 0 if there is none.
    Refused(u8),
    Unconfirmed,
}

impl Verdict {
    /// Fails unless the command was taken.
    pub fn demand(self, op: &Op) -> Result<(), DriverError> {
        match self {
            Self::Taken => Ok(()),
            Self::Refused(code) => Err(DriverError::Refused(format!(
                "the controller refused \"{}\": {}",
                op.meaning,
                status::error(code)
            ))),
            Self::Unconfirmed => Err(failed(op, LinkError::TimedOut)),
        }
    }
}

fn failed(op: &Op, cause: LinkError) -> DriverError {
    DriverError::link(format!("the command \"{}\"", op.meaning))(cause)
}

fn sub_address(op: &Op) -> Result<u8, DriverError> {
    op.i2c.ok_or_else(|| {
        DriverError::Refused(format!("we know the command \"{}\" only on USB. Connect by USB", op.meaning))
    })
}

impl Channel {
    /// The most image bytes in one message. An I2C bridge may carry fewer than the controller takes.
    pub fn chunk(run: &Run<'_>) -> usize {
        CHUNK.min(run.wire.longest_write().saturating_sub(3)).max(1)
    }

    fn exchange(&mut self, run: &mut Run<'_>, message: &Message, flags: u8) -> Result<Answer, DriverError> {
        self.framing.exchange(run, message.request(flags), HABITS, &|cause| failed(message.op, cause))
    }

    /// I2C reads exactly `length` bytes, and has no way to refuse.
    fn request(&mut self, run: &mut Run<'_>, op: &'static Op, length: usize) -> Result<Answer, DriverError> {
        run.go_on()?;
        if run.wire.bus() == Bus::Hid {
            return self.exchange(run, &Message::new(op, []), FLAG_READ | FLAG_REPLY);
        }
        let reply = run.wire.write(&[sub_address(op)?]).and_then(|()| run.wire.read(length));
        reply.map(Answer::Data).map_err(DriverError::link(format!("reading the {}", op.meaning)))
    }

    /// A reply of at least the least of `lengths`, or `None` if the controller gives none. A link that fails, or a
    /// controller that has never answered, is an error.
    pub fn ask(
        &mut self,
        run: &mut Run<'_>,
        op: &'static Op,
        lengths: RangeInclusive<usize>,
    ) -> Result<Option<Vec<u8>>, DriverError> {
        // dlpyc900 finds that a read sometimes works only at the second try.
        for _ in 0..2 {
            match self.request(run, op, *lengths.end())? {
                Answer::Data(data) if data.len() >= *lengths.start() => {
                    let is_checked = run.wire.bus() == Bus::Hid || op == ERROR_CODE;
                    return Ok((is_checked || self.confirm(run)? == Verdict::Taken).then_some(data));
                }
                Answer::Error => break,
                Answer::Silence if !self.framing.answered => return Err(failed(op, LinkError::TimedOut)),
                Answer::Data(_) | Answer::Silence => {}
            }
        }
        Ok(None)
    }

    /// A read that the user asked for.
    pub fn read(&mut self, run: &mut Run<'_>, op: &'static Op) -> Result<Vec<u8>, DriverError> {
        self.ask(run, op, 1..=op.lengths.first().copied().unwrap_or(1))?.ok_or_else(|| {
            DriverError::Refused(format!(
                "the controller will not tell its {}. This mode may not have it, or the firmware may be too old",
                op.meaning
            ))
        })
    }

    pub fn byte(&mut self, run: &mut Run<'_>, op: &'static Op) -> Result<u8, DriverError> {
        Ok(self.read(run, op)?[0])
    }

    /// The verdict on the last command. It is asked for only once, since a second answer might be about the first.
    pub fn confirm(&mut self, run: &mut Run<'_>) -> Result<Verdict, DriverError> {
        let Answer::Data(data) = self.request(run, ERROR_CODE, 1)? else { return Ok(Verdict::Unconfirmed) };
        Ok(match data.first() {
            Some(0) => Verdict::Taken,
            Some(&code) => Verdict::Refused(code),
            None => Verdict::Unconfirmed,
        })
    }

    /// Sends with no confirmation, for commands after which nothing may or can be asked.
    pub fn tell(&mut self, run: &mut Run<'_>, message: &Message) -> Result<(), DriverError> {
        let sent = match run.wire.bus() {
            Bus::Hid => self.framing.post(run, message.request(0)),
            Bus::I2c(_) => run.wire.write(&[&[sub_address(message.op)? | 0x80], &message.data[..]].concat()),
        };
        sent.map_err(|cause| failed(message.op, cause))
    }

    /// A bad command is dropped silently, so every write but image data is confirmed.
    pub fn offer(&mut self, run: &mut Run<'_>, message: &Message) -> Result<Verdict, DriverError> {
        if message.is_image_data() {
            return self.tell(run, message).map(|()| Verdict::Taken);
        }
        if run.wire.bus() != Bus::Hid
            || message.op == REORDER
            || (self.ignores_writes && self.framing.answered)
        {
            self.tell(run, message)?;
            return self.confirm(run);
        }
        match self.exchange(run, message, FLAG_REPLY)? {
            Answer::Data(_) => Ok(Verdict::Taken),
            Answer::Error => match self.confirm(run)? {
                Verdict::Refused(code) => Ok(Verdict::Refused(code)),
                _ => Ok(Verdict::Refused(0)),
            },
            Answer::Silence => {
                let verdict = self.confirm(run)?;
                self.ignores_writes = verdict != Verdict::Unconfirmed;
                if self.framing.answered { Ok(verdict) } else { Err(failed(message.op, LinkError::TimedOut)) }
            }
        }
    }
}
