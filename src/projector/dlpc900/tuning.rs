//! Measuring a camera with out 2. Whatever the preset's mode, that is done on the fly, which leaves the flash alone.

use super::limits::{DELAYS, Dmd, PULSE, SAFE_CURRENT};
use super::settings::{Mode, Output, Settings};
use crate::pattern::{Cue, Entry, Sequence, Source};
use crate::projector::Plan;
use crate::projector::tuning::{Passes, Probe, Tunable, scaled};
use crate::timing::Time;

impl Tunable for Settings {
    fn set_passes(&mut self, passes: Passes) -> bool {
        match (self.mode, passes) {
            (Mode::Video, _)
            | (_, Passes::Stepped)
            | (Mode::VideoPattern, Passes::Once | Passes::Only(_)) => return false,
            (_, Passes::Once) => self.passes = 1,
            (_, Passes::Endless) => self.passes = 0,
            (_, Passes::Only(pattern)) => (self.passes, self.order) = (0, vec![pattern as u32]),
        }
        true
    }

    /// The trigger cannot lead the light, so a black pattern before the white one gives it.
    fn probe(
        &self,
        plan: &Plan,
        _: &str,
        _: &Entry,
        probe: Probe,
    ) -> Result<(crate::projector::Settings, Sequence), &'static str> {
        if self.mode == Mode::Video {
            return Err("Video mode gives no triggers. Choose a pattern mode");
        }
        let dmd = Dmd::of(plan.model);
        let least = self.least_exposure(dmd, 1);
        let light = probe.light.max(least);
        let black = if probe.lead > Time::ZERO { probe.lead.clamp(least, *DELAYS.end()) } else { Time::ZERO };
        let rest = probe.period - black - light;
        let dark = if rest > Time::ZERO { rest.max(least) } else { Time::ZERO };
        let cue = |exposure: Time, dark: Time, trigger: bool| Cue {
            exposure_us: Some(exposure.as_whole_micros()),
            dark_us: Some(dark.as_whole_micros()),
            trigger: Some(trigger),
            ..Cue::default()
        };
        let lead_in = Entry { cue: cue(black, Time::ZERO, true), ..Entry::new(Source::Black) };
        let white = Entry { cue: cue(light, dark, black == Time::ZERO), ..Entry::new(Source::White) };
        let entries = (black > Time::ZERO).then_some(lead_in).into_iter().chain([white]).collect();
        // Wide enough for an opto input, and over before the next trigger.
        let width = ((black + light + dark) / 2).min(Time::micros(200)).whole_micros();
        let out2 = Output { lead: Time::ZERO, trail: (width - PULSE).max(Time::ZERO), invert: false };
        let settings = Self {
            mode: Mode::OnTheFly,
            passes: 0,
            order: Vec::new(),
            invert: false,
            per_frame: None,
            out2,
            ..self.clone()
        };
        Ok((dmd.wrap(settings), Sequence { entries }))
    }

    /// Nobody knows what is safe with the polarity inverted.
    fn scale_leds(&mut self, _: &Plan, factor: f64) {
        let is_upright = self.inverted_current != Some(true);
        for (code, safe) in self.current.iter_mut().flatten().filter(|_| is_upright).zip(SAFE_CURRENT) {
            *code = scaled(*code, factor, safe);
        }
    }
}
