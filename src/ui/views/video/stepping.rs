//! Stepping through the patterns of a display that has no triggers.

use std::time::{Duration, Instant};

use eframe::egui::{InputState, Key};

use crate::projector::generic::Setup;
use crate::projector::{Place, Plan};

pub const KEYS: &str = "In the output, Right, Space or Page Down shows the next pattern, Left or Page Up the one before, and Home the first. P plays by time, or pauses.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    First,
    Back,
    Next,
    PlayOrPause,
}

impl Step {
    /// A key that is held down counts once, so that no pattern is passed by accident.
    pub fn pressed(input: &InputState) -> Vec<Self> {
        let step = |event: &eframe::egui::Event| match event {
            eframe::egui::Event::Key { key, pressed: true, repeat: false, .. } => match key {
                Key::ArrowRight | Key::Space | Key::PageDown => Some(Self::Next),
                Key::ArrowLeft | Key::PageUp => Some(Self::Back),
                Key::Home => Some(Self::First),
                Key::P => Some(Self::PlayOrPause),
                _ => None,
            },
            _ => None,
        };
        input.events.iter().filter_map(step).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stepping {
    /// The refreshes for which each frame stays, when it is stepped by time.
    pub frames_each: usize,
    /// The first frame of each pattern. A hand passes over repeats and markers.
    pub stops: Vec<usize>,
}

impl Stepping {
    pub fn of(plan: &Plan) -> Option<Self> {
        let frames_each = plan.program::<Setup>()?.frames_each;
        let places = &plan.stream.places;
        let begins_pattern = |&at: &usize| {
            matches!(places[at], Place::Pattern(_)) && (at == 0 || places[at - 1] != places[at])
        };
        Some(Self { frames_each, stops: (0..places.len()).filter(begins_pattern).collect() })
    }

    /// The pattern that a frame holds, or else the nearest one.
    pub fn pattern_at(&self, frame: usize) -> usize {
        self.stops.partition_point(|&stop| stop <= frame).saturating_sub(1)
    }

    /// The frame to hold after a step from `frame`. It stays at either end, so that no pattern is taken twice.
    pub fn after(&self, frame: usize, step: Step) -> usize {
        let pattern = self.pattern_at(frame);
        let wanted = match step {
            Step::First => 0,
            Step::Back => pattern.saturating_sub(1),
            Step::Next => pattern + 1,
            Step::PlayOrPause => pattern,
        };
        self.stops.get(wanted).or(self.stops.last()).copied().unwrap_or(0)
    }
}

/// Steps by the clock, so that a slow display or a missed refresh does not stretch the patterns' time.
#[derive(Default)]
pub struct Metronome {
    frame: usize,
    /// When that frame was due.
    since: Option<Instant>,
}

impl Metronome {
    /// The frame to paint now, if each stays for `each` refreshes. None is skipped.
    pub fn frame_at(&mut self, now: Instant, each: usize, rate_hz: f64) -> usize {
        let refresh = Duration::from_secs_f64(1.0 / rate_hz);
        let stay = refresh * each as u32;
        let due = *self.since.get_or_insert(now) + stay;
        if now + refresh / 2 >= due {
            self.frame += 1;
            // After a stall the next frame gets its whole time, and is not cut short to catch up.
            self.since = Some(if now > due + stay / 4 { now } else { due });
        }
        self.frame
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::projector::{Playback, Start};
    use crate::rigs::testing::preset;

    /// The milliseconds at which a new frame is first painted, with 30 refreshes of 60 Hz for each.
    fn changes(paints: impl Iterator<Item = u64>) -> Vec<u64> {
        let (start, mut metronome, mut changes) = (Instant::now(), Metronome::default(), Vec::new());
        for at in paints {
            let frame = metronome.frame_at(start + Duration::from_millis(at), 30, 60.0);
            changes.resize(frame, at);
        }
        changes
    }

    #[test]
    fn each_pattern_stays_for_its_time_however_often_the_output_is_painted() {
        for gap in [1, 7, 17, 33, 90] {
            let changes = changes((0..10_200).step_by(gap));
            assert_eq!(changes.len(), 20, "{gap}");
            for (at, due) in changes.into_iter().zip((500..).step_by(500)) {
                assert!(at.abs_diff(due) <= gap.max(9) as u64, "{gap}: {at} for {due}");
            }
        }
    }

    #[test]
    fn a_stall_skips_no_pattern_and_shortens_none() {
        assert_eq!(changes((0..600).chain(3000..4100).step_by(20)), [500, 3000, 3500, 4000]);
    }

    #[test]
    fn a_hand_meets_each_pattern_once_and_stays_at_the_ends() {
        let mut preset = preset("generic", "video", &["phase:steps=3"]);
        preset.playback = Playback { show_each: 2, start: Start::Marker };
        let stepping = Stepping::of(&preset.plan()).unwrap();
        // Two blacks and a white come first, each shown twice.
        assert_eq!((stepping.frames_each, &stepping.stops[..]), (30, &[6, 8, 10][..]));
        for (from, step, to) in [
            (6, Step::Next, 8),
            (10, Step::Next, 10),
            (9, Step::Back, 6),
            (6, Step::Back, 6),
            (0, Step::First, 6),
        ] {
            assert_eq!(stepping.after(from, step), to, "{step:?} from {from}");
        }
    }
}
