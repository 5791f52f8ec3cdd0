//! Moving a preset to another projector, and back again with nothing lost.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::Preset;
use crate::camera::sync::without_lead_ins;
use crate::pattern::{Renderer, Sequence};
use crate::projector::{Change, Model, NewSettings, Plan, Playback, Settings, Start};
use crate::timing::Time;
use crate::words;

/// The most errors that are mended to suit a mode.
const MOST_MENDS: usize = 4;

/// The preset as it was when it left each projector.
#[derive(Default)]
pub struct Remembered(HashMap<&'static str, Preset>);

impl Remembered {
    pub fn keep(&mut self, preset: &Preset) {
        self.0.insert(preset.projector.model().name, preset.clone());
    }

    pub fn of(&self, model: &Model) -> Option<&Preset> {
        self.0.get(model.name)
    }
}

/// A preset on its new projector, with a sentence for each thing that changed.
#[derive(Clone)]
pub struct Switched {
    pub preset: Preset,
    pub changes: Vec<String>,
}

fn lead_ins(sequence: &Sequence) -> usize {
    sequence.entries.iter().filter(|entry| entry.lead_in).count()
}

impl Preset {
    /// The sequence without what was added to it for this projector's timing.
    fn own_patterns(&self) -> Sequence {
        match lead_ins(&self.sequence) {
            0 => self.sequence.clone(),
            _ => without_lead_ins(&self.sequence, &self.projector),
        }
    }

    /// On another projector with these settings. The lead-ins, playback and wiring stay behind. It plans nothing.
    pub fn moved_to(&self, settings: Settings) -> Switched {
        let mut preset =
            Self { sequence: self.own_patterns(), playback: Playback::default(), ..self.clone() };
        preset.switch_to(settings);
        let left = [
            (true, "settings"),
            (lead_ins(&self.sequence) > 0, "lead-ins"),
            (self.playback != preset.playback, "video playback"),
            (self.camera != preset.camera, "camera wiring"),
            (self.name != preset.name || self.notes != preset.notes, "example's name and notes"),
        ];
        let left = words::list(left.into_iter().filter_map(|(is_left, what)| is_left.then_some(what)));
        let changes = vec![format!("Kept for a return to the {}: {left}.", self.projector.model().title)];
        Switched { preset, changes }
    }

    /// Back on the projector of `earlier`, with the patterns and the camera as they are now. It plans nothing.
    pub fn returned_to(&self, earlier: &Self) -> Switched {
        let Switched { mut preset, mut changes } = self.moved_to(earlier.projector.clone());
        changes.insert(0, "Its settings are as you left them.".to_owned());
        preset.playback = earlier.playback;
        if let (Some(camera), Some(wired)) = (&mut preset.camera, &earlier.camera) {
            (camera.output, camera.edge) = (wired.output.clone(), wired.edge);
            (camera.leads, camera.period) = (wired.leads, wired.period);
        }
        let handed_on = earlier.moved_to(self.projector.clone()).preset;
        if preset.name == handed_on.name {
            preset.name.clone_from(&earlier.name);
        }
        if preset.notes == handed_on.notes {
            preset.notes.clone_from(&earlier.notes);
        }
        let leading = earlier.sequence.entries.iter().take_while(|entry| entry.lead_in).count();
        let all_lead = earlier.sequence.entries[leading..] == earlier.own_patterns().entries[..];
        if handed_on.sequence == self.own_patterns() || preset.sequence == earlier.own_patterns() {
            preset.sequence = earlier.sequence.clone();
        } else if all_lead {
            preset.sequence.entries.splice(..0, earlier.sequence.entries[..leading].iter().cloned());
        } else {
            changes.insert(
                1,
                "Its lead-ins were for other patterns, so solve the camera sync again.".to_owned(),
            );
        }
        Switched { preset, changes }
    }

    /// On a projector that it has not been on, in the mode that shows its patterns best. A mode is judged by planning it.
    /// Settings that a fix `offered` are taken if they play it.
    pub fn fitted_to(&self, usual: Settings, offered: bool) -> Switched {
        let model = usual.model();
        let before = self.plan();
        let exposure = exposure_of(self, &before);
        let moved = self.moved_to(usual.clone());
        let mut renderer = Renderer::default();
        let mut best = Candidate::new(&moved.preset, usual, &mut renderer);
        let canvas = best.plan.canvas;
        let takes_video = best.plan.packing.is_some();
        let keeps_mode = offered && best.plan.first_error().is_none();
        let modes = [None].into_iter().chain(model.modes.iter().map(|mode| Some((*mode).to_owned())));
        // Without a trigger, no camera could follow the pace of another projector.
        for mode in modes.filter(|_| model.has_triggers()) {
            for exposure_asked in [exposure, None] {
                let requested =
                    NewSettings { mode: mode.clone(), exposure: exposure_asked, ..NewSettings::default() };
                let Ok(settings) = (model.settings)(&requested) else { continue };
                let candidate = Candidate::new(&moved.preset, settings, &mut renderer);
                let is_alike =
                    candidate.plan.canvas == canvas && candidate.plan.packing.is_some() == takes_video;
                if (is_alike || !keeps_mode) && candidate.rank(exposure) < best.rank(exposure) {
                    best = candidate;
                }
            }
            // The usual mode is left only for a reason.
            if mode.is_none() && best.faults() == Faults::default() {
                break;
            }
        }
        if best.plan.first_error().is_some() {
            let refusal = "No mode of it can show these patterns as they are: see the list of problems.";
            return Switched { changes: [vec![refusal.to_owned()], moved.changes].concat(), ..moved };
        }
        let mut changes = best.sentences(exposure);
        let (had, has) = (before.slots.len() - before.lead_ins.len(), best.plan.slots.len());
        if had != has {
            let cells = if model.has_wire() { "mirrors" } else { "pixels" };
            changes.push(format!(
                "Pattern count: from {had} to {has}, to suit its {} {cells}.",
                best.plan.canvas.size
            ));
        }
        if best.plan.may_begin_anywhere() {
            let playback = Playback { start: Start::Marker, ..Playback::default() };
            let marked = Self { playback, ..best.preset.clone() };
            if marked.plan_with(&mut renderer).first_error().is_none() {
                best.preset = marked;
                changes.push("A marker frame shows where the video begins.".to_owned());
            }
        }
        Switched { preset: best.preset, changes: [changes, moved.changes].concat() }
    }
}

/// The longest exposure time of the patterns that have none of their own.
fn exposure_of(preset: &Preset, plan: &Plan) -> Option<Time> {
    let follows_settings = |&index: &usize| {
        let entry = &preset.sequence.entries[plan.slots[index].entry];
        !entry.lead_in && entry.cue.exposure_us.is_none()
    };
    let patterns = (0..plan.slots.len()).filter(follows_settings);
    let stated = patterns.filter_map(|index| plan.program.cue(index).exposure_us).max();
    let lit = || plan.timeline.longest_light().filter(|_| !plan.timeline.is_plain_video());
    stated.map(|micros| Time::micros(micros.into())).or_else(lit).map(Time::whole_micros)
}

/// What speaks against a mode, the gravest first.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Faults {
    cannot_run: bool,
    needs_unlocking: bool,
    has_no_triggers: bool,
    bits_lost: u8,
}

struct Candidate {
    preset: Preset,
    plan: Plan,
}

impl Candidate {
    /// Takes the fixes for its errors that change only this projector's settings.
    fn new(preset: &Preset, projector: Settings, renderer: &mut Renderer) -> Self {
        let mut preset = Preset { projector, ..preset.clone() };
        let mut plan = preset.plan_with(renderer);
        for _ in 0..MOST_MENDS {
            match plan.first_error().and_then(|error| Some(&error.fix.as_ref()?.change)) {
                Some(Change::Settings(mended)) if mended.model() == plan.model => {
                    preset.projector = (**mended).clone()
                }
                _ => break,
            }
            plan = preset.plan_with(renderer);
        }
        Self { preset, plan }
    }

    fn faults(&self) -> Faults {
        let is_rounded = self.plan.slots.iter().any(|slot| slot.rounded);
        Faults {
            cannot_run: self.plan.first_error().is_some(),
            needs_unlocking: self.plan.led_risk.is_some(),
            has_no_triggers: self.plan.timeline.is_plain_video(),
            bits_lost: if is_rounded { 8 - self.plan.canvas.bits } else { 0 },
        }
    }

    /// The lowest is the best: it has the fewest faults, then keeps the exposure time, then is the fastest.
    fn rank(&self, exposure: Option<Time>) -> (Faults, bool, Reverse<u64>) {
        (self.faults(), exposure_of(&self.preset, &self.plan) != exposure, Reverse(self.plan.rate_hz as u64))
    }

    fn sentences(&self, before: Option<Time>) -> Vec<String> {
        let source =
            if self.plan.packing.is_some() { "takes the patterns as video" } else { "stores the patterns" };
        let mode = format!("Its display mode {source}, at {} Hz.", words::decimal(self.plan.rate_hz, 1));
        let exposure = match (before, exposure_of(&self.preset, &self.plan)) {
            (Some(before), Some(now)) if before == now => Some(format!("Exposure time: still {now}.")),
            (Some(before), Some(now)) => Some(format!("Exposure time: from {before} to {now}.")),
            _ => None,
        };
        let rest = if self.plan.model.has_triggers() {
            "LEDs and triggers: its defaults.".to_owned()
        } else {
            format!("It has no trigger. Its size is {}: set that to your display's.", self.plan.canvas.size)
        };
        [mode].into_iter().chain(exposure).chain([rest]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::camera::Camera;
    use crate::pattern::Entry;
    use crate::preset::shipped;
    use crate::projector::MODELS;
    use crate::rigs::testing::{preset, sequence};

    fn usual(name: &str) -> Settings {
        (Model::named(name).unwrap().settings)(&NewSettings::default()).unwrap()
    }

    #[test]
    fn every_example_comes_back_whole_from_every_projector() {
        for mut example in shipped::all() {
            example.camera = Some(Camera { output: Some("Out 1".to_owned()), ..Camera::default() });
            example.sequence.entries.insert(0, Entry::lead_in());
            for model in MODELS.iter().filter(|&&model| model != example.projector.model()) {
                let away = example.moved_to(usual(model.name)).preset;
                assert_eq!(lead_ins(&away.sequence), 0);
                assert_eq!(away.returned_to(&example).preset, example, "{}", model.name);
            }
        }
    }

    #[test]
    fn patterns_that_were_added_elsewhere_come_along_behind_the_lead_ins() {
        let mut first = preset("pico2", "10", &["white"]);
        first.sequence.entries.insert(0, Entry::lead_in());
        let mut away = first.moved_to(usual("a41")).preset;
        away.sequence = sequence(&["white", "black"]);
        let plan = away.returned_to(&first).preset.plan();
        assert_eq!((plan.slots.len(), plan.lead_ins), (3, vec![0]));
    }

    #[test]
    fn the_new_mode_shows_the_patterns_at_their_depth() {
        for (specs, bits) in [(&["phase:period=40,steps=4"][..], 8), (&["checkerboard", "white"], 1)] {
            let plan = preset("a41", "loop", specs).fitted_to(usual("pico2"), false).preset.plan();
            assert_eq!((plan.first_error(), plan.canvas.bits), (None, bits));
            assert!(!plan.timeline.is_plain_video());
        }
    }

    #[test]
    fn the_exposure_time_is_carried_over_or_its_change_is_told() {
        let requested = NewSettings { exposure: Some(Time::micros(5000)), ..NewSettings::default() };
        let first =
            Preset::new(Model::named("dlp6500").unwrap(), &requested, Some(sequence(&["stripes"]))).unwrap();
        let carried = first.fitted_to(usual("dlp3010"), false);
        assert_eq!(carried.preset.plan().program.cue(0).exposure_us, Some(5000));
        let fixed = first.fitted_to(usual("tj25"), false);
        assert!(fixed.changes.concat().contains("Exposure time: from 5 ms to"), "{:?}", fixed.changes);
    }
}
