//! Stopping, changing the display mode and starting, with the waits of the programs that are known to work.

use std::time::Duration;

use super::Dlpc900;
use crate::projector::dlpc900::channel::Verdict;
use crate::projector::dlpc900::program::{MODE_REST, START_REST};
use crate::projector::dlpc900::protocol::{self as op, Message, Op};
use crate::projector::dlpc900::settings::Mode;
use crate::projector::dlpc900::{Setup, status};
use crate::projector::driver::refuse;
use crate::projector::{DriverError, Progress, Run};

const POLL: Duration = Duration::from_millis(100);
/// slmsuite's 10 s for a mode or a lock, and its 2 s for the sequencer.
const LONG_POLLS: u32 = 100;
const START_POLLS: u32 = 20;
/// After so many polls in a row with no answer, there will be none.
const UNANSWERED_POLLS: u32 = 3;
const LEAST_IDLE: Duration = Duration::from_secs(3);

impl Dlpc900 {
    /// Whether the byte came to be as `wanted` within `polls`; `None` if the controller does not tell it.
    fn poll(
        &mut self,
        run: &mut Run<'_>,
        op: &'static Op,
        polls: u32,
        wanted: impl Fn(u8) -> bool,
    ) -> Result<Option<bool>, DriverError> {
        let mut unanswered = 0;
        for poll in 0..=polls {
            match self.channel.ask(run, op, 1..=1)? {
                Some(reply) if wanted(reply[0]) => return Ok(Some(true)),
                Some(_) => unanswered = 0,
                None => unanswered += 1,
            }
            if unanswered == UNANSWERED_POLLS {
                super::note_untold(run, op);
                return Ok(None);
            }
            run.checkpoint(Progress {
                done: poll as usize,
                total: polls as usize,
                left: POLL * (polls - poll),
            })?;
            run.wire.wait(POLL);
        }
        Ok(Some(false))
    }

    pub(super) fn mode(&mut self, run: &mut Run<'_>) -> Result<Option<u8>, DriverError> {
        Ok(self.glance_byte(run, op::MODE)?.map(|mode| mode & 3))
    }

    /// Whether a bit of the main status is set.
    fn is(&mut self, run: &mut Run<'_>, bit: u8) -> Result<Option<bool>, DriverError> {
        Ok(self.glance_byte(run, op::MAIN_STATUS)?.map(|byte| byte & bit != 0))
    }

    /// Stop is no command of video mode, so its refusal counts only while patterns may be playing.
    pub(super) fn halt(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        self.table.clear();
        let verdict = self.offer(run, &Message::new(op::RUN, [op::STOP]))?;
        if verdict == Verdict::Taken
            || self.mode(run)? == Some(Mode::Video as u8)
            || self.is(run, status::RUNNING)? == Some(false)
        {
            return Ok(());
        }
        verdict.demand(op::RUN)
    }

    /// Erratum DLPT028: a block of mirrors can stick after a mode change, a reset or waking.
    pub(super) fn free_mirrors(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        let firmware = self.identify(run)?.firmware;
        if !self.dmd.sticks || !matches!(firmware, None | Some([4, ..] | [5, 0, 0])) {
            return Ok(());
        }
        if !matches!(firmware, Some([4, 0, _])) {
            run.wire.comment("park and unpark, for erratum DLPT028");
            if !matches!(self.channel.offer(run, &Message::new(op::PARK, [1]))?, Verdict::Refused(_)) {
                return self.channel.offer(run, &Message::new(op::PARK, [0]))?.demand(op::PARK);
            }
        }
        super::note_once(
            run,
            "This controller did not park its mirrors, so a block of them can stick after a mode change (TI's erratum DLPT028). Update the firmware.",
        );
        Ok(())
    }

    pub(super) fn leave_idle(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        run.rest(self.idle_since.map_or(Duration::ZERO, |since| LEAST_IDLE.saturating_sub(since.elapsed())))?;
        self.idle_since = None;
        self.set(run, op::IDLE, 0)
    }

    /// Ends idle and park. Video mode has no idle, and may refuse to be asked about it.
    pub(super) fn rouse(&mut self, run: &mut Run<'_>, in_pattern_mode: bool) -> Result<(), DriverError> {
        if in_pattern_mode {
            match self.glance_byte(run, op::IDLE)? {
                Some(idle) if idle & 1 == 0 => {}
                None if self.idle_since.is_none() => drop(self.offer(run, &Message::new(op::IDLE, [0]))?),
                _ => self.leave_idle(run)?,
            }
        }
        match self.is(run, status::PARKED)? {
            Some(false) => Ok(()),
            Some(true) => self.set(run, op::PARK, 0),
            None => self.offer(run, &Message::new(op::PARK, [0])).map(drop),
        }
    }

    /// A pattern mode is left stopped, as slmsuite and mcSIM leave it.
    pub(super) fn switch_mode(&mut self, run: &mut Run<'_>, mode: u8) -> Result<(), DriverError> {
        (self.loaded, self.settings, self.table, self.input) = Default::default();
        let verdict = self.offer(run, &Message::new(op::MODE, [mode]))?;
        if let Verdict::Refused(_) = verdict {
            return verdict.demand(op::MODE);
        }
        if mode == Mode::VideoPattern as u8 {
            run.rest(MODE_REST)?;
        }
        match self.poll(run, op::MODE, LONG_POLLS, |now| now & 3 == mode)? {
            Some(true) => {}
            None => verdict.demand(op::MODE)?,
            Some(false) => {
                let faults = self.faults(run)?;
                return refuse(format!(
                    "the controller did not take up the new mode within 10 s: {}",
                    status::fault_words(faults).first().unwrap_or(&"switch it off and on")
                ));
            }
        }
        if mode != Mode::Video as u8 {
            self.halt(run)?;
        }
        self.free_mirrors(run)
    }

    /// Some boards lock only after the source has been written again, and others after all of the input.
    fn await_lock(&mut self, run: &mut Run<'_>, input: &[Message]) -> Result<(), DriverError> {
        let source = &input[input.len().saturating_sub(1)..];
        for (again, polls) in [(&[][..], LONG_POLLS / 3), (source, LONG_POLLS * 2 / 3), (input, LONG_POLLS)] {
            again.iter().try_for_each(|message| self.offer(run, message).map(drop))?;
            run.wire.comment("wait for the video to lock");
            match self.poll(run, op::MAIN_STATUS, polls, |byte| byte & status::LOCKED != 0)? {
                Some(true) => return Ok(()),
                Some(false) => {}
                // With no lock, the change of mode will be refused.
                None => return run.rest(POLL * LONG_POLLS),
            }
        }
        refuse(format!(
            "no video signal locked within 20 s. Connect the cable, set that monitor to {}, and apply again",
            self.dmd.size
        ))
    }

    /// Leaves the mode alone where it can, since a change may cost the images or the video lock.
    /// Returns whether it was changed.
    pub(super) fn enter_mode(
        &mut self,
        run: &mut Run<'_>,
        setup: &Setup,
        present: Option<u8>,
        keeps_images: bool,
    ) -> Result<bool, DriverError> {
        let (mode, input) = (setup.settings.mode, setup.video_input());
        let may_stay = present == Some(mode as u8)
            && match mode {
                Mode::OnTheFly => keeps_images,
                Mode::PreStored => false,
                Mode::Video => self.input == input,
                Mode::VideoPattern => self.input == input && self.is(run, status::LOCKED)? == Some(true),
            };
        if may_stay {
            return Ok(false);
        }
        if matches!(mode, Mode::OnTheFly | Mode::PreStored) {
            self.switch_mode(run, mode as u8)?;
            return Ok(true);
        }
        self.switch_mode(run, Mode::Video as u8)?;
        input.iter().try_for_each(|message| self.write(run, message))?;
        if mode == Mode::VideoPattern {
            self.await_lock(run, &input)?;
            self.switch_mode(run, mode as u8)?;
        }
        self.input = input;
        Ok(true)
    }

    /// Returns whether the sequencer was seen to run. A sequence with an end may be over before it can be asked.
    pub(super) fn start(
        &mut self,
        run: &mut Run<'_>,
        setup: &Setup,
        rests: bool,
    ) -> Result<bool, DriverError> {
        let (by_video, is_endless) = (setup.settings.mode == Mode::VideoPattern, setup.settings.passes == 0);
        if by_video && (rests || !is_endless) {
            run.rest(START_REST)?;
        }
        self.set(run, op::RUN, op::START)?;
        if !is_endless {
            return Ok(false);
        }
        let is_running = |byte| byte & status::RUNNING != 0;
        let mut runs = self.poll(run, op::MAIN_STATUS, START_POLLS, is_running)?;
        if runs == Some(false) && by_video {
            self.set(run, op::RUN, op::START)?;
            runs = self.poll(run, op::MAIN_STATUS, START_POLLS, is_running)?;
        }
        match runs {
            Some(false) if by_video => {
                let faults = self.faults(run)?;
                refuse(format!(
                    "the preset was sent, but the sequence did not start: {}",
                    status::fault_words(faults).first().unwrap_or(&"check that the video is still playing")
                ))
            }
            Some(false) => {
                run.note("The controller took Start, but says that its sequencer is stopped. Trigger in 2 may be holding it.");
                Ok(false)
            }
            _ => Ok(runs.is_some()),
        }
    }
}
