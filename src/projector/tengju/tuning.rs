//! Measuring a camera with an engine whose trigger cannot move.

use super::Engine;
use super::limits::SAFE_BRIGHTNESS;
use super::settings::{Playback, Settings};
use crate::pattern::{Entry, Sequence, Source};
use crate::projector::Plan;
use crate::projector::tuning::{Passes, Probe, Tunable, scaled};

impl Tunable for Settings {
    fn set_passes(&mut self, passes: Passes) -> bool {
        self.mode = match passes {
            Passes::Once => Playback::Once,
            Passes::Endless => Playback::Loop,
            Passes::Stepped => Playback::Step,
            Passes::Only(_) => return false,
        };
        true
    }

    fn probe(
        &self,
        plan: &Plan,
        _: &str,
        _: &Entry,
        _: Probe,
    ) -> Result<(crate::projector::Settings, Sequence), &'static str> {
        let engine = Engine::of(plan.model);
        // Only with a repeat does the A41 skip its idle frame.
        let skips = engine == Engine::A41;
        let settings = Self {
            mode: Playback::Loop,
            repeats: u32::from(skips),
            skip_idle_frame: skips,
            first: 0,
            count: None,
            ..self.clone()
        };
        Ok((settings.wrap(engine), Sequence::from_iter([Source::White])))
    }

    fn scale_leds(&mut self, _: &Plan, factor: f64) {
        for code in std::iter::once(&mut self.brightness).chain(self.per_led.iter_mut().flatten()) {
            *code = scaled(*code, factor, SAFE_BRIGHTNESS);
        }
    }
}
