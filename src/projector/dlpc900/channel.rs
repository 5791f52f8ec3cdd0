//! Messages and replies, on whichever bus the controller is reached.

use std::time::Duration;

use super::protocol::{CHUNK, ERROR_CODE, FLAG_ERROR, FLAG_READ, FLAG_REPLY, Message, Op, REORDER};
use super::status;
use crate::projector::{DriverError, Run};
use crate::transport::{Bus, LinkError};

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

    /// The reply's data, or `None` if the controller reports an error.
    fn exchange(
        &mut self,
        run: &mut Run<'_>,
        message: &Message,
        flags: u8,
    ) -> Result<Option<Vec<u8>>, DriverError> {
        let failed = |cause| DriverError::link(format!("the command \"{}\"", message.op.meaning))(cause);
        self.post(run, message, flags).map_err(failed)?;
        let mut repeats = if self.answered || message.reports(flags, 0).len() > 1 { 0 } else { MOST_REPORTS };
        for _ in 0..repeats + 8 {
            let report = run.await_report(if repeats > 0 { REPEAT_AFTER } else { PATIENCE })?;
            if report.is_none() && repeats > 0 {
                repeats -= 1;
                self.post(run, message, flags).map_err(failed)?;
                continue;
            }
            let report = report.ok_or_else(|| failed(LinkError::TimedOut))?;
            self.answered |= report.get(1) == Some(&self.sequence);
            match report[..] {
                [_, sequence, ..] if sequence != self.sequence => {}
                [flags, ..] if flags & FLAG_ERROR != 0 => return Ok(None),
                [_, _, low, high, ref data @ ..] => {
                    return Ok(Some(
                        data.iter().copied().take(usize::from(u16::from_le_bytes([low, high]))).collect(),
                    ));
                }
                _ => break,
            }
        }
        Err(failed(LinkError::Garbled("no reply had the right form".to_owned())))
    }

    /// At least the first of the command's lengths. I2C reads exactly `length`.
    pub fn read_up_to(
        &mut self,
        run: &mut Run<'_>,
        op: &'static Op,
        length: usize,
    ) -> Result<Vec<u8>, DriverError> {
        run.go_on()?;
        let failed = DriverError::link(format!("reading the {}", op.meaning));
        if run.wire.bus() != Bus::Hid {
            return run.wire.write(&[sub_address(op)?]).and_then(|()| run.wire.read(length)).map_err(failed);
        }
        match self
            .exchange(run, &Message::new(op, []), FLAG_READ | FLAG_REPLY)?
            .filter(|data| !data.is_empty())
        {
            Some(data) if data.len() >= op.lengths.first().map_or(1, |&least| least.min(16)) => Ok(data),
            Some(data) => Err(failed(LinkError::Garbled(format!("it has {} bytes", data.len())))),
            None => Err(DriverError::Refused(format!(
                "the controller will not tell its {}. Its firmware may be too old",
                op.meaning
            ))),
        }
    }

    pub fn read(&mut self, run: &mut Run<'_>, op: &'static Op) -> Result<Vec<u8>, DriverError> {
        self.read_up_to(run, op, op.lengths.first().copied().unwrap_or(1))
    }

    pub fn byte(&mut self, run: &mut Run<'_>, op: &'static Op) -> Result<u8, DriverError> {
        Ok(self.read(run, op)?[0])
    }

    /// Fails with the controller's reason if it refused the last command.
    pub fn confirm(&mut self, run: &mut Run<'_>, op: &Op, surely_refused: bool) -> Result<(), DriverError> {
        match self.byte(run, ERROR_CODE)? {
            0 if !surely_refused => Ok(()),
            code => Err(DriverError::Refused(format!(
                "the controller refused \"{}\": {}",
                op.meaning,
                status::error(code)
            ))),
        }
    }

    /// Sends with no confirmation, for commands after which nothing may or can be asked.
    pub fn tell(&mut self, run: &mut Run<'_>, message: &Message) -> Result<(), DriverError> {
        let sent = match run.wire.bus() {
            Bus::Hid => self.post(run, message, 0),
            Bus::I2c(_) => run.wire.write(&[&[sub_address(message.op)? | 0x80], &message.data[..]].concat()),
        };
        sent.map_err(|cause| DriverError::link(format!("the command \"{}\"", message.op.meaning))(cause))
    }

    /// A bad command is dropped silently, so every write but image data is confirmed.
    pub fn write(&mut self, run: &mut Run<'_>, message: &Message) -> Result<(), DriverError> {
        if message.is_image_data() {
            self.tell(run, message)
        } else if run.wire.bus() != Bus::Hid || message.op == REORDER {
            self.tell(run, message).and_then(|()| self.confirm(run, message.op, false))
        } else if self.exchange(run, message, FLAG_REPLY)?.is_none() {
            self.confirm(run, message.op, true)
        } else {
            Ok(())
        }
    }
}
