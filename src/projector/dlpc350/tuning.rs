//! Measuring a camera with out 1. It moves by only 23 µs, so an unlit part of the same exposure comes before the light,
//! and is made longer or shorter.

use super::limits::{self, LEAST_DARK, OUT1_CODES, least_exposure};
use super::settings::{Input, Mode, Output, Settings};
use super::{Setup, leds};
use crate::pattern::{Cue, Entry, Sequence};
use crate::projector::Plan;
use crate::projector::tuning::{Passes, Probe, Tunable};
use crate::timing::{Led, Time};

/// Of one video frame, less the unlit one.
const MOST_LIT_PARTS: i64 = 23;

impl Settings {
    /// The patterns of one exposure whose light begins `lead` after its trigger, and lasts at least until `until`.
    fn parts(&mut self, lit: &Entry, lead: Time, until: Time) -> Sequence {
        let shortest = least_exposure(1);
        let is_led = lead * 2 > shortest;
        let part =
            if is_led { lead.whole_micros().max(shortest) } else { until.whole_micros_up().max(shortest) };
        let room = if self.mode == Mode::VideoPattern {
            self.video_frame().ticks_down(part) - 1
        } else {
            MOST_LIT_PARTS
        };
        let count = if is_led { (until - part).ticks_up(part).min(room).clamp(1, MOST_LIT_PARTS) } else { 1 };
        self.exposure = Some(part);
        self.out1 = Output {
            lead: if is_led { Time::ZERO } else { limits::delay_of(limits::delay_code(-lead, OUT1_CODES)) },
            ..Output::default()
        };
        // All parts show the same bit, so that the video frame never changes.
        let place =
            Cue { image: lit.cue.image, bit: lit.cue.bit.or(Some(0)), depth: Some(1), ..Cue::default() };
        let part = |index: i64| {
            let is_unlit = is_led && index == 0;
            Entry {
                cue: Cue {
                    leds: if is_unlit { Some(0) } else { lit.cue.leds },
                    trigger: (index > 0).then_some(false),
                    ..place
                },
                ..lit.clone()
            }
        };
        Sequence { entries: (0..count + i64::from(is_led)).map(part).collect() }
    }
}

impl Tunable for Settings {
    fn set_passes(&mut self, passes: Passes) -> bool {
        let can = self.mode == Mode::PreStored && matches!(passes, Passes::Once | Passes::Endless);
        if can {
            self.once = passes == Passes::Once;
        }
        can
    }

    fn probe(
        &self,
        _: &Plan,
        _: &str,
        lit: &Entry,
        probe: Probe,
    ) -> Result<(crate::projector::Settings, Sequence), &'static str> {
        let by_video = self.mode == Mode::VideoPattern;
        if self.mode == Mode::Video {
            return Err("Video mode gives no triggers. Choose a pattern mode");
        } else if lit.cue.depth.is_some_and(|depth| depth > 1) && probe.lead > Time::ZERO {
            return Err(
                "Tune measures with a one-bit pattern from the flash, and this sequence has none. Tune in video pattern mode, and save the camera",
            );
        }
        let (once, invert, pairs, variable_exposure, per_frame, out2_every) = Default::default();
        let mut settings = Self {
            once,
            invert,
            pairs,
            variable_exposure,
            per_frame,
            out2_every,
            in1: Input::default(),
            // The unlit part must be dark.
            leds: self.always_on.unwrap_or(self.leds),
            always_on: None,
            trigger_types: Vec::new(),
            ..self.clone()
        };
        let lead = if by_video {
            probe.lead.min((self.video_frame() - LEAST_DARK) / 2).whole_micros_down()
        } else {
            probe.lead
        };
        let sequence = settings.parts(lit, lead, if lead > Time::ZERO { lead } else { probe.light });
        let rest = (probe.period - probe.light).whole_micros();
        settings.dark = if by_video { Time::ZERO } else { rest.max(LEAST_DARK) };
        Ok((settings.wrap(), sequence))
    }

    fn lead_probe(&mut self, sequence: &mut Sequence, lead: Time) -> bool {
        let (Some(longest), Some(lit)) = (self.exposure, sequence.entries.last().cloned()) else {
            return false;
        };
        *sequence = self.parts(&lit, lead.min(longest), longest);
        true
    }

    fn scale_leds(&mut self, plan: &Plan, factor: f64) {
        let Some(colours) = plan.program::<Setup>().map(Setup::colours) else { return };
        // Code 0 still gives light, so it is the amps that are scaled.
        let wanted = Led::ALL.map(|led| {
            let (code, usual) = (self.current[led as usize], leds::DEFAULT_CODES[led as usize]);
            let amps =
                (factor * leds::amps(led, code)).clamp(leds::amps(led, 0), leds::amps(led, usual.max(code)));
            leds::code_for(led, amps).unwrap_or(code)
        });
        if factor < 1.0 || leds::risk(wanted, &colours).is_none() {
            self.current = wanted;
        }
    }
}
