//! Finding the shortest period at which the camera misses no trigger, from its timestamps.
//!
//! The time between two frames, less the exposure, is never under the time for which the camera is busy besides its
//! exposure. That bound is narrowed by halves: with the projector's period where that can be set, and otherwise with
//! the camera's exposure.

use std::sync::Arc;

use super::{Rig, RigError};
use crate::camera::Camera;
use crate::camera::live::{Setup, Trigger};
use crate::preset::Preset;
use crate::projector::Plan;
use crate::projector::tuning::Probe;
use crate::timing::{Slope, Time};

const STEP: &str = "Finding the shortest period";
const MOST_TRIALS: usize = 11;
/// Of a latency and of a timestamp.
const UNCERTAINTY: Time = Time::micros(5);

/// The least time between the triggers of a sequence that repeats.
fn spacing(plan: &Plan, output: &str) -> Time {
    let pulses = plan
        .timeline
        .signals
        .iter()
        .find(|signal| signal.name == output)
        .map_or(&[][..], |signal| &signal.pulses);
    pulses.windows(2).map(|pair| pair[1].span.start - pair[0].span.start).min().unwrap_or(plan.timeline.end)
}

impl Rig<'_> {
    /// Sets the camera's readout, and returns the period. `None` if its frames have no timestamps.
    pub(super) fn measure_period(
        &mut self,
        preset: &Preset,
        camera: &mut Camera,
        output: &str,
        light: Time,
    ) -> Result<Option<Time>, RigError> {
        let probe = |period: Time| Probe { light, lead: Time::ZERO, period };
        self.tell(STEP, 0, MOST_TRIALS + 1)?;
        let (_, fastest) = self.probe(preset, output, probe(Time::ZERO))?;
        self.camera.stop()?;
        self.show(&fastest)?;
        let Some((mut shortest, exposure)) = self.interval(&fastest, output, light.whole_micros_down())?
        else {
            return Ok(None);
        };
        let step = spacing(&fastest, output);
        let floor = (shortest - step - exposure).max(Time::ZERO);
        let (mut too_short, mut enough) = (floor, shortest - exposure);
        for trial in 1..=MOST_TRIALS {
            if enough - too_short <= UNCERTAINTY.max(shortest / 500) {
                break;
            }
            self.tell(STEP, trial, MOST_TRIALS + 1)?;
            let middle = ((too_short + enough) / 2).whole_micros();
            let (_, slower) = self.probe(preset, output, probe(exposure + middle))?;
            let follows = (spacing(&slower, output) - exposure - middle).abs() <= Time::micros(1);
            let (plan, wanted) = if follows {
                (slower, exposure)
            } else {
                (
                    Arc::clone(&fastest),
                    (step * (exposure + middle).ticks_up(step) - middle).whole_micros_down(),
                )
            };
            self.camera.stop()?;
            self.adjust(&plan)?;
            let Some((interval, used)) = self.interval(&plan, output, wanted)? else { return Ok(None) };
            enough = enough.min(interval - used);
            if interval - used > middle + UNCERTAINTY + interval / 500 {
                too_short = middle;
            }
            if follows {
                shortest = shortest.min(interval);
            }
        }
        // A camera that exposes during its readout takes any exposure that fits into the period.
        let overlaps = enough + UNCERTAINTY < camera.latency
            || (floor > Time::ZERO && too_short == floor && shortest > exposure + enough + UNCERTAINTY);
        camera.overlap = overlaps;
        camera.readout =
            if overlaps { shortest } else { (enough - camera.latency).max(Time::ZERO) }.whole_micros_up();
        camera.skew = camera.skew.min(camera.readout);
        Ok(Some(Camera { exposure, ..camera.clone() }.least_period()))
    }

    /// The time between two frames in a row, and the exposure that they had.
    fn interval(
        &mut self,
        plan: &Plan,
        output: &str,
        exposure: Time,
    ) -> Result<Option<(Time, Time)>, RigError> {
        let exposure = self
            .arm(Setup { exposure: Some(exposure), trigger: Trigger::Line(Slope::Rising) }, Some(output))?;
        let mut before: Option<(Option<u64>, Time)> = None;
        loop {
            let grabbed =
                self.grab(plan.timeline.end * 2 + exposure * 2)?.ok_or_else(|| self.silence(plan, output))?;
            let Some(time) = grabbed.time else { return Ok(None) };
            match before.replace((grabbed.id, time)) {
                Some((id, earlier)) if id.map(|id| id + 1) == grabbed.id => {
                    return Ok((time > earlier).then_some((time - earlier, exposure)));
                }
                _ => {}
            }
        }
    }
}
