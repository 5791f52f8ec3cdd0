//! The steps that must be waited for: waking, changing the mode, stopping, validating and starting.

use std::time::Duration;

use super::Dlpc350;
use crate::projector::dlpc350::limits::SIZE;
use crate::projector::dlpc350::protocol::{self as op, Message, Op};
use crate::projector::dlpc350::settings::Mode;
use crate::projector::dlpc350::status;
use crate::projector::driver::refuse;
use crate::projector::{DriverError, Run};

/// The pauses and the counts of tries are those of TI's GUI and SDK.
const PAUSE: Duration = Duration::from_millis(100);
const TRIES: usize = 6;
const WAKING_TRIES: usize = 12;
const VIDEO_TRIES: usize = 15;
const VALIDATION_TRIES: usize = 70;
pub(super) const POWER_PAUSE: Duration = Duration::from_secs(2);

impl Dlpc350 {
    /// Writes `value` until it reads back.
    fn insist(
        &mut self,
        run: &mut Run<'_>,
        op: &'static Op,
        value: u8,
        most: u8,
    ) -> Result<bool, DriverError> {
        for _ in 0..TRIES {
            self.channel.set(run, op, value)?;
            run.rest(PAUSE)?;
            if self.channel.state(run, op, most)? == value {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns whether it was in standby.
    pub(super) fn wake(&mut self, run: &mut Run<'_>) -> Result<bool, DriverError> {
        if !self.is_in_standby(run)? {
            return Ok(false);
        }
        // The reply to this one may fail although it works.
        match self.channel.set(run, op::STANDBY, 0) {
            Err(error) if !error.is_passing() && !matches!(error, DriverError::Refused(_)) => {
                return Err(error);
            }
            _ => run.rest(POWER_PAUSE)?,
        }
        for _ in 0..WAKING_TRIES {
            if !self.is_in_standby(run)? {
                return Ok(true);
            }
            run.rest(PAUSE)?;
        }
        refuse("the projector stays in standby. Switch it off and on")
    }

    /// TI's API looks at two bits of the reply.
    fn is_in_standby(&mut self, run: &mut Run<'_>) -> Result<bool, DriverError> {
        Ok(self.channel.byte(run, op::STANDBY)? & 3 != 0)
    }

    /// Stops the sequence, if there is one. Returns whether the controller is in pattern mode.
    pub(super) fn halt(&mut self, run: &mut Run<'_>) -> Result<bool, DriverError> {
        let is_in_pattern_mode = self.channel.state(run, op::MODE, 1)? == 1;
        if is_in_pattern_mode && !self.insist(run, op::RUN, op::STOP, op::START)? {
            return refuse(
                "the sequence does not stop. It needs two more video frames for that, so keep the video signal on, or switch the projector off and on",
            );
        }
        Ok(is_in_pattern_mode)
    }

    pub(super) fn enter_mode(&mut self, run: &mut Run<'_>, patterns: bool) -> Result<(), DriverError> {
        if self.channel.state(run, op::MODE, 1)? == u8::from(patterns)
            || self.insist(run, op::MODE, patterns.into(), 1)?
        {
            return Ok(());
        }
        refuse(format!(
            "the controller does not change to {} mode. Close TI's GUI if it is open, or switch the projector off and on",
            if patterns { "pattern" } else { "video" }
        ))
    }

    /// The gamma command is not in TI's API, so a refusal of it is only noted.
    pub(super) fn show_source(&mut self, run: &mut Run<'_>, messages: &[Message]) -> Result<(), DriverError> {
        for message in messages {
            match self.channel.write(run, message) {
                Err(DriverError::Refused(_)) if message.op == op::GAMMA => {
                    run.note("The controller did not take the gamma setting, so its own stays.")
                }
                other => other?,
            }
        }
        Ok(())
    }

    /// The signal can be read only in video mode.
    pub(super) fn await_video(
        &mut self,
        run: &mut Run<'_>,
        frame_us: u64,
        rate_hz: Option<u32>,
    ) -> Result<(), DriverError> {
        for _ in 0..VIDEO_TRIES {
            if let Some(signal) = status::video(&self.channel.read(run, op::VIDEO_SIGNAL)?) {
                return status::video_fault(signal, frame_us, rate_hz).map_or(Ok(()), refuse);
            }
            run.rest(PAUSE)?;
        }
        refuse(format!(
            "the projector sees no video signal. Connect its HDMI, and extend the desktop to it at {SIZE}"
        ))
    }

    /// Sends the tables and has them validated. That is needed after every stop.
    pub(super) fn load(
        &mut self,
        run: &mut Run<'_>,
        sequence: &[Message],
        mode: Mode,
    ) -> Result<(), DriverError> {
        if self.mailbox_may_be_open {
            self.write_all(run, &[Message::new(op::MAILBOX, [op::CLOSED])])?;
        }
        self.write_all(run, sequence)?;
        let result = self.validate(run)?;
        let warnings = status::validation_warnings(if mode == Mode::VideoPattern {
            result & !status::NO_BLACK_BEFORE_TRIGGER
        } else {
            result
        });
        if !warnings.is_empty() {
            run.note(format!("The controller's validation warns that {}.", warnings.join(", and that ")));
        }
        Ok(())
    }

    /// Returns the result, unless it has an error.
    pub(super) fn validate(&mut self, run: &mut Run<'_>) -> Result<u8, DriverError> {
        self.channel.set(run, op::VALIDATE, 0)?;
        for _ in 0..VALIDATION_TRIES {
            run.rest(PAUSE)?;
            let result = self.channel.byte(run, op::VALIDATE)?;
            match &status::validation_errors(result)[..] {
                _ if result & status::BUSY != 0 => {}
                [] => return Ok(result),
                errors => {
                    return refuse(format!(
                        "the controller's validation finds that {}. Lengthen the exposure time, or use fewer bits",
                        errors.join(", and that ")
                    ));
                }
            }
        }
        refuse("the controller does not finish validating the table. Switch it off and on")
    }

    /// After video mode the first start may not take. A sequence that plays once must not be played twice.
    pub(super) fn begin(
        &mut self,
        run: &mut Run<'_>,
        from_video: bool,
        once: bool,
    ) -> Result<(), DriverError> {
        self.channel.set(run, op::RUN, op::START)?;
        if from_video && !(once && self.channel.state(run, op::RUN, op::START)? == op::START) {
            run.rest(PAUSE)?;
            self.channel.set(run, op::RUN, op::START)?;
        }
        Ok(())
    }

    /// `must_run` where the sequencer neither ends nor waits.
    pub(super) fn vet_run(&mut self, run: &mut Run<'_>, must_run: bool) -> Result<(), DriverError> {
        for _ in 0..if must_run { TRIES } else { 0 } {
            if self.channel.byte(run, op::MAIN_STATUS)? & status::RUNNING != 0 {
                return self.vet_faults(run);
            }
            run.rest(PAUSE)?;
        }
        if must_run {
            refuse("the sequence does not start. Keep the video signal on, and apply again")
        } else {
            self.vet_faults(run)
        }
    }

    /// A forced swap stays flagged from earlier video, and harms nothing.
    fn vet_faults(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        match &status::faults(self.channel.byte(run, op::HARDWARE_STATUS)? & !0x08)[..] {
            [] => Ok(()),
            faults => refuse(format!(
                "the controller reports that {}. Check the exposure times, or switch it off and on",
                faults.join(", and that ")
            )),
        }
    }
}
