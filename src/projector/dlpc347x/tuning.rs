//! Measuring a camera with out 2, which can come as early as the pre-exposure dark time begins.

use super::settings::{Mode, Output, Settings};
use super::table::timing;
use super::{Evm, Setup};
use crate::pattern::{Entry, Sequence, Source};
use crate::projector::tuning::{Passes, Probe, Tunable, scaled};
use crate::projector::{LedCurrent, Plan};
use crate::timing::Time;

impl Tunable for Settings {
    fn set_passes(&mut self, passes: Passes) -> bool {
        let can = self.mode == Mode::Internal && !matches!(passes, Passes::Only(_));
        if can {
            self.passes = u32::from(passes == Passes::Once);
        }
        can
    }

    fn probe(
        &self,
        plan: &Plan,
        _: &str,
        _: &Entry,
        probe: Probe,
    ) -> Result<(crate::projector::Settings, Sequence), &'static str> {
        let (light, lead) = match self.mode {
            Mode::Video => return Err("Video mode gives no triggers. Choose a pattern mode"),
            Mode::Splash => {
                return Err(
                    "Splash mode shows only the pictures in the firmware. Tune in internal mode, and save the camera",
                );
            }
            Mode::Internal => (probe.light, probe.lead),
            // All of it must fit into one video frame.
            Mode::External => {
                (probe.light.min(self.video_frame() / 3), probe.lead.min(self.video_frame() / 2))
            }
        };
        let rules = timing(self, super::limits::Kind::of(1, self.leds as u8));
        let light = light.whole_micros().max(rules.least());
        let [before, after] = rules.darks(light);
        let before = before.max(lead.whole_micros());
        let rest = if self.mode == Mode::Internal { probe.period - before - light } else { Time::ZERO };
        let settings = Self {
            exposure: Some(light),
            pre_dark: Some(before),
            post_dark: Some(after.max(rest.whole_micros())),
            passes: 0,
            out1: Output { delay: Time::ZERO, ..self.out1 },
            out2: Output::default(),
            trigger_in: None,
            per_frame: if self.mode == Mode::External { Some(1) } else { self.per_frame },
            ..self.clone()
        };
        Ok((Evm::of(plan.model).wrap(settings), Sequence::from_iter([Source::White])))
    }

    /// Only the controller knows its safe limit, so the current is never raised.
    fn scale_leds(&mut self, plan: &Plan, factor: f64) {
        if let Some(codes) = plan.program::<Setup>().and_then(Setup::codes).filter(|_| factor < 1.0) {
            self.current = Some(codes.map(|code| LedCurrent::Code(scaled(code, factor, 0))));
        }
    }
}
