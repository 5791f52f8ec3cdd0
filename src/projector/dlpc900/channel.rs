//! Messages and replies, on whichever bus the controller is reached.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::protocol::{CHUNK, ERROR_CODE, FLAG_ERROR, FLAG_READ, FLAG_REPLY, Message, Op, REORDER};
use super::status;
use crate::projector::{DriverError, Run};
use crate::transport::{Bus, LinkError};

/// As TI's code waits.
const PATIENCE: Duration = Duration::from_secs(10);

/// The reports of the longest message, a full reorder list, and how long each repeat of a request is given.
const MOST_REPORTS: usize = 17;
const REPEAT_AFTER: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct Channel {
    sequence: u8,
    /// Until it has answered, and after a failed write, it may be waiting for the rest of a message that was cut short.
    /// It takes requests for that rest, so they are repeated until one is answered.
    answered: bool,
    /// It has left a write unanswered, so its error code is asked for in place of a reply.
    ignores_writes: bool,
}

enum Answer {
    Data(Vec<u8>),
    Error,
    Silence,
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

    /// A message cannot be cancelled between its reports.
    fn post(&mut self, run: &mut Run<'_>, message: &Message, flags: u8) -> Result<(), LinkError> {
        // Only one reply is kept, so whatever is waiting is stale.
        if flags != 0 {
            run.wire.drain()?;
        }
        self.sequence = self.sequence.wrapping_add(1);
        message
            .reports(flags, self.sequence)
            .iter()
            .try_for_each(|report| run.wire.write(report))
            .inspect_err(|_| self.answered = false)
    }

    fn exchange(&mut self, run: &mut Run<'_>, message: &Message, flags: u8) -> Result<Answer, DriverError> {
        let failed = |cause| failed(message.op, cause);
        self.post(run, message, flags).map_err(failed)?;
        let first = self.sequence;
        let mut repeats = if self.answered || message.reports(flags, 0).len() > 1 { 0 } else { MOST_REPORTS };
        for _ in 0..2 * MOST_REPORTS + 8 {
            let Some(report) = run.await_report(if repeats > 0 { REPEAT_AFTER } else { PATIENCE })? else {
                if repeats == 0 {
                    return Ok(Answer::Silence);
                }
                repeats -= 1;
                self.post(run, message, flags).map_err(failed)?;
                continue;
            };
            let [flags, sequence, low, high, ref data @ ..] = report[..] else { break };
            // A late reply to any of the repeats will do.
            if sequence.wrapping_sub(first) <= self.sequence.wrapping_sub(first) {
                self.answered = true;
                let data = data.iter().copied().take(usize::from(u16::from_le_bytes([low, high]))).collect();
                return Ok(if flags & FLAG_ERROR == 0 { Answer::Data(data) } else { Answer::Error });
            }
        }
        Err(failed(LinkError::Garbled("no reply had the right form".to_owned())))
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
                Answer::Silence if !self.answered => return Err(failed(op, LinkError::TimedOut)),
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
            Bus::Hid => self.post(run, message, 0),
            Bus::I2c(_) => run.wire.write(&[&[sub_address(message.op)? | 0x80], &message.data[..]].concat()),
        };
        sent.map_err(|cause| failed(message.op, cause))
    }

    /// A bad command is dropped silently, so every write but image data is confirmed.
    pub fn offer(&mut self, run: &mut Run<'_>, message: &Message) -> Result<Verdict, DriverError> {
        if message.is_image_data() {
            return self.tell(run, message).map(|()| Verdict::Taken);
        }
        if run.wire.bus() != Bus::Hid || message.op == REORDER || (self.ignores_writes && self.answered) {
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
                if self.answered { Ok(verdict) } else { Err(failed(message.op, LinkError::TimedOut)) }
            }
        }
    }
}
