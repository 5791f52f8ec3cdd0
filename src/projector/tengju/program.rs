//! What a preset sends to an engine, apart from the images themselves.

use super::images::Image;
use super::protocol::Line;
use super::settings::{Colour, Playback, Rate, Settings};
use super::setup::{OVERHEAD, Setup};
use super::{Engine, commands};
use crate::pattern::Axis;
use crate::projector::{Controls, Cost, Exported, NativeFormat, Program, RunState};
use crate::timing::Time;
use crate::transport::REPORT_BYTES;

type Words = Vec<(&'static str, Vec<u32>)>;

impl Setup {
    fn lines(&self, words: Words) -> Result<Vec<Line>, String> {
        words.iter().map(|(word, values)| Line::new(self.engine, word, values)).collect()
    }

    /// Which of `MD` and `MF` prevails is unknown, so the two agree. The A41 saves these by itself.
    pub(super) fn directions(&self) -> Result<Vec<Line>, String> {
        self.lines([vec![("MD", vec![self.images.leading_horizontals()])], self.masks()].concat())
    }

    fn masks(&self) -> Words {
        let mut words: Words = self.images.masks(Axis::Y).map(|mask| ("MF", mask.to_vec())).collect();
        if self.engine == Engine::Tj25 && (self.images.has(Axis::Left) || self.images.has(Axis::Right)) {
            words.extend(self.images.masks(Axis::Left).take(2).map(|mask| ("MX", mask.to_vec())));
        }
        words
    }

    /// The number for `MD` before a run. The A41's table counts from image 0, but its section 3.6 sends `MD 1`
    /// for a horizontal image of any index. Under neither reading does this turn a vertical image of the run.
    fn horizontals(&self) -> u32 {
        let run = self.settings.run(self.images.images.len());
        let are_horizontal = |images: &[Image]| images.iter().all(|image| image.axis == Axis::Y);
        let count = match self.engine {
            Engine::A41 if are_horizontal(&self.images.images[..run.end]) => run.end,
            Engine::A41 if are_horizontal(&self.images.images[run.clone()]) => run.len(),
            Engine::A41 if run.start > 0 => 0,
            _ => return self.images.leading_horizontals(),
        };
        count as u32
    }

    fn parameters(&self) -> (&'static str, Vec<u32>) {
        let (settings, run) = (&self.settings, self.settings.run(self.images.images.len()));
        let skips = u32::from(settings.skip_idle_frame && settings.repeats > 0);
        ("MA", vec![settings.repeats, run.len().max(1) as u32 - 1, skips, run.start as u32])
    }

    /// The console command that sets what "Save playback" stores, unless a setting is out of range.
    pub fn parameters_command(&self) -> Option<String> {
        let (word, values) = self.parameters();
        Line::new(self.engine, word, &values).ok().map(|line| line.to_string())
    }

    /// A switchable source takes its brightness only while it is white.
    pub(super) fn brightness(&self) -> Result<Vec<Line>, String> {
        let Settings { colour, per_led, brightness, .. } = self.settings;
        let mut words: Words = Vec::new();
        words.extend((colour.is_some() || per_led.is_some()).then(|| ("LC", vec![])));
        words.push(per_led.map_or(("LA", vec![brightness]), |levels| ("La", levels.to_vec())));
        words.extend(match colour {
            Some(Colour::Red) => Some(("LR", vec![])),
            Some(Colour::Green) => Some(("LG", vec![])),
            Some(Colour::Blue) => Some(("LB", vec![])),
            Some(Colour::White) | None => None,
        });
        self.lines(words)
    }

    pub(super) fn switch(&self) -> Result<Vec<Line>, String> {
        self.lines(vec![(if self.settings.led_on { "LN" } else { "LL" }, vec![])])
    }

    /// Follows a `B 0`. `B` reloads the saved `MA` values, so the directions and `MA` come after it.
    /// The A41's `MF` writes its flash, and is left out unless `lasting` allows that.
    pub(super) fn playback(&self, lasting: bool) -> Result<Vec<Line>, String> {
        let (settings, run) = (&self.settings, self.settings.run(self.images.images.len()));
        let (first, count) = (run.start as u32, run.len().max(1) as u32);
        let parameters = self.parameters();
        let mut words: Words = Vec::new();
        if self.engine == Engine::A41 {
            if let Some(slant) = [Axis::Left, Axis::Right].iter().position(|&slant| self.images.has(slant)) {
                words.extend([("B", vec![4]), ("MX", vec![slant as u32])]);
            }
            // The manual's table wants `MA` before `B 2`, and its example after.
            words.extend((settings.mode == Playback::Step).then(|| parameters.clone()));
        }
        words.extend((settings.mode != Playback::Once).then(|| ("B", vec![settings.mode as u32])));
        words.push(("MD", vec![self.horizontals()]));
        if lasting || self.engine == Engine::Tj25 {
            words.extend(self.masks());
        }
        // The base rate leaves the repeats to `MA`; any other multiple sets them itself.
        let rate = |wanted: bool| {
            let word = |rate| ["P2", "P3", "P4", "P5", "P6"][rate as usize];
            settings
                .rate
                .filter(|&rate| (rate == Rate::Base) == wanted)
                .map(|rate| (word(rate), vec![count, first]))
        };
        words.extend(rate(true).into_iter().chain([parameters]).chain(rate(false)));
        words.extend(settings.exposure.map(|exposure| {
            let micros = [exposure.time, exposure.pre_dark, exposure.post_dark].map(Time::as_whole_micros);
            ("LP", [&[settings.patterns_per_frame()], &micros[..]].concat())
        }));
        words.extend(
            [settings.trigger_source, settings.trigger_form]
                .into_iter()
                .flatten()
                .map(|choice| ("D", vec![choice])),
        );
        words.extend(if settings.continuous {
            vec![("MI", vec![first, count]), ("TC", vec![])]
        } else {
            vec![("T", vec![])]
        });
        self.lines(words)
    }
}

impl Program for Setup {
    fn led_drive(&self) -> Option<f64> {
        Some(self.settings.per_led.unwrap_or([self.settings.brightness; 3]).into_iter().map(f64::from).sum())
    }

    fn controls(&self) -> Controls {
        Controls {
            start: Some(commands::START.to_owned()),
            start_relights: true,
            step: self.step_command().ok_or("Choose the display mode Single step first."),
            started: match self.settings.mode {
                Playback::Once => RunState::Started,
                Playback::Loop => RunState::Running,
                Playback::Step => RunState::Paused,
            },
            ..Controls::none(
                "The engine has no pause command. The display mode Single step holds each image.",
            )
        }
    }

    fn step_command(&self) -> Option<&'static str> {
        (self.settings.mode == Playback::Step).then_some(commands::NEXT)
    }

    fn cost(&self) -> Cost {
        let form = self.form(self.settings.download);
        let lists = [self.directions(), self.brightness(), self.switch(), self.playback(true)];
        // B 0, LL, MB and FE; and on the TJ25, Fp and Ms.
        let opening = 4 + 2 * usize::from(self.engine == Engine::Tj25);
        let writes = opening
            + form.writes_per_image(&self.images) * self.images.images.len()
            + lists.iter().flatten().map(Vec::len).sum::<usize>();
        Cost { writes, bytes: writes * REPORT_BYTES, time: form.time(&self.images) + OVERHEAD }
    }

    fn formats(&self) -> &'static [NativeFormat] {
        &[NativeFormat::Tjimg]
    }

    fn export(&self, _: NativeFormat, _: &str) -> Result<Exported, String> {
        if self.images.colour {
            return Err("the manuals give no tjimg layout for colour. Remove the colour patterns".to_owned());
        }
        Ok(self
            .images
            .images
            .iter()
            .flat_map(|image| image.values.iter().map(|rgb| rgb[0]))
            .collect::<Vec<u8>>()
            .into())
    }
}
