//! One pattern in each video frame, held for a whole number of frames.

use std::sync::Arc;

use super::settings::{LONGEST_EXPOSURE, Settings};
use crate::pattern::frames::{Packing, Place};
use crate::pattern::{Canvas, Entry, Sequence, Shape, Showable, Slot};
use crate::projector::plan::numbers;
use crate::projector::triggering::{Need, Proposal};
use crate::projector::tuning::{Probe, Tunable};
use crate::projector::{
    Controls, Cost, Draft, Exported, Family, Model, NativeFormat, Plan, Problem, Program, VIDEO_RATES,
    video_frame,
};
use crate::timing::{Time, Timeline};
use crate::words;

/// What the video output needs to know. Nothing is uploaded.
pub struct Setup {
    pub frames_each: usize,
}

impl Program for Setup {
    fn cost(&self) -> Cost {
        Cost::default()
    }

    fn formats(&self) -> &'static [NativeFormat] {
        &[]
    }

    fn export(&self, _: NativeFormat, _: &str) -> Result<Exported, String> {
        Err("a generic display has no file format of its own. Export png, bmp or frames".to_owned())
    }

    fn controls(&self) -> Controls {
        Controls::none("A generic display is stepped in the video output, in the Patterns view.")
    }
}

impl Tunable for Settings {
    fn probe(
        &self,
        _: &Plan,
        _: &str,
        _: &Entry,
        _: Probe,
    ) -> Result<(crate::projector::Settings, Sequence), &'static str> {
        Err(
            "A generic display has no triggers, so there is no sync to tune. A scan steps through its patterns",
        )
    }
}

impl Family for Settings {
    fn canvas(&self, _: &Model) -> Canvas {
        Canvas { size: self.size(), bits: 8, showable: Showable::Anything, cued: false, diamond: None }
    }

    fn propose(&self, _: &Plan, _: &Sequence, _: Need) -> Vec<Proposal> {
        Vec::new()
    }

    fn plan(&self, _: &Model, _: &Sequence, slots: &[Slot]) -> Draft {
        let mut timeline = Timeline::of_video(self.achieved(), slots.len());
        timeline.caveat =
            Some("Drawn as stepped by time. The display's own delay and flicker are not known.");
        let packing = Packing {
            size: self.size(),
            rate_hz: video_frame(self.video_rate_hz).rate_hz().round(),
            places: vec![Place { channel: None, lowest_bit: 0, bits: 8 }],
        };
        Draft {
            problems: problems(self, slots),
            timeline,
            rate_hz: packing.rate_hz / self.frames_each() as f64,
            packing: Some(packing),
            led_risk: None,
            program: Arc::new(Setup { frames_each: self.frames_each() }),
        }
    }
}

fn problems(settings: &Settings, slots: &[Slot]) -> Vec<Problem> {
    let mut problems: Vec<Problem> = settings.size_fault().map(Problem::error).into_iter().collect();
    if slots.is_empty() {
        problems.push(Problem::error("the sequence is empty. Add a pattern"));
    }
    let stored = numbers(slots, |slot| slot.pattern.shape() == Shape::Unknown);
    if !stored.is_empty() {
        problems.push(Problem::error(format!(
            "a generic display stores no pictures, so it cannot show {}. Use generated or imported patterns",
            Slot::named(slots, &stored)
        )));
    }
    let (rate, asked, achieved) = (settings.video_rate_hz, settings.exposure, settings.achieved());
    if !VIDEO_RATES.contains(&rate) {
        let (least, most) = (VIDEO_RATES.start(), VIDEO_RATES.end());
        problems.push(Problem::error(format!("the video rate is {rate} Hz. Use {least} to {most} Hz")));
    } else if asked <= Time::ZERO || asked > LONGEST_EXPOSURE {
        problems.push(Problem::error(format!(
            "the exposure time is {asked}. Use one video frame or more, up to {LONGEST_EXPOSURE}"
        )));
    } else if (asked - achieved).abs() > Time::micros(1) {
        let [asked, achieved] = asked.apart(achieved);
        problems.push(Problem::note(format!(
            "a pattern stays for whole video frames, so the exposure time of {asked} becomes {achieved}: {} at {rate} Hz",
            words::count(settings.frames_each(), "frame")
        )));
    }
    problems
}
