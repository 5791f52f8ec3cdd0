//! The USB framing that the DLPC350 and the DLPC900 share: flags, a sequence number, a length and a command, and then
//! the data, over as many reports as it takes.

use std::time::Duration;

use super::{DriverError, Run};
use crate::transport::{LinkError, REPORT_BYTES};

pub const FLAG_READ: u8 = 0x80;
pub const FLAG_REPLY: u8 = 0x40;
pub const FLAG_ERROR: u8 = 0x20;

/// The reports of the longest message, and how long each repeat of a request is given.
const MOST_REPORTS: usize = 17;
const REPEAT_AFTER: Duration = Duration::from_millis(500);

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub command: u16,
    pub data: &'a [u8],
    pub flags: u8,
}

impl Request<'_> {
    /// Only the first report has a header.
    pub fn reports(self, sequence: u8) -> Vec<Vec<u8>> {
        let length = (self.data.len() as u16 + 2).to_le_bytes();
        let mut bytes = [&[self.flags, sequence], &length, &self.command.to_le_bytes(), self.data].concat();
        bytes.resize(bytes.len().next_multiple_of(REPORT_BYTES), 0);
        bytes.chunks(REPORT_BYTES).map(<[u8]>::to_vec).collect()
    }
}

pub enum Answer {
    Data(Vec<u8>),
    Error,
    Silence,
}

/// How a controller replies.
#[derive(Clone, Copy)]
pub struct Habits {
    pub patience: Duration,
    /// Whether a reply that bears the sequence number 0 may be to any request.
    pub may_omit_sequence: bool,
}

#[derive(Default)]
pub struct Framing {
    sequence: u8,
    /// Until it has answered, and after a failed write, it may be waiting for the rest of a message that was cut short.
    /// It takes requests for that rest, so they are repeated until one is answered.
    pub answered: bool,
}

impl Framing {
    /// A message cannot be cancelled between its reports.
    pub fn post(&mut self, run: &mut Run<'_>, request: Request<'_>) -> Result<(), LinkError> {
        // Only one reply is kept, so whatever is waiting is stale.
        if request.flags != 0 {
            run.wire.drain()?;
        }
        self.sequence = self.sequence.wrapping_add(1);
        let reports = request.reports(self.sequence);
        reports.iter().try_for_each(|report| run.wire.write(report)).inspect_err(|_| self.answered = false)
    }

    /// `failed` words a failure of the link.
    pub fn exchange(
        &mut self,
        run: &mut Run<'_>,
        request: Request<'_>,
        habits: Habits,
        failed: &dyn Fn(LinkError) -> DriverError,
    ) -> Result<Answer, DriverError> {
        self.post(run, request).map_err(failed)?;
        let first = self.sequence;
        let mut repeats = if self.answered || request.reports(0).len() > 1 { 0 } else { MOST_REPORTS };
        for _ in 0..2 * MOST_REPORTS + 8 {
            let Some(report) = run.await_report(if repeats > 0 { REPEAT_AFTER } else { habits.patience })?
            else {
                if repeats == 0 {
                    return Ok(Answer::Silence);
                }
                repeats -= 1;
                self.post(run, request).map_err(failed)?;
                continue;
            };
            let [flags, sequence, low, high, ref data @ ..] = report[..] else { break };
            // A late reply to any of the repeats will do.
            let is_ours = sequence.wrapping_sub(first) <= self.sequence.wrapping_sub(first);
            if is_ours || (habits.may_omit_sequence && sequence == 0) {
                self.answered = true;
                let data = data.iter().copied().take(usize::from(u16::from_le_bytes([low, high]))).collect();
                return Ok(if flags & FLAG_ERROR == 0 { Answer::Data(data) } else { Answer::Error });
            }
        }
        Err(failed(LinkError::Garbled("no reply had the right form".to_owned())))
    }
}
