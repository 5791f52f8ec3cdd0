//! What each trigger of a scan should show, and choosing among the ways in which the frames can be matched to them.

use crate::camera::Camera;
use crate::camera::captures::{self, Frame};
use crate::camera::live::matching::{Matching, Schedule};
use crate::camera::live::meter::Levels;
use crate::camera::live::scan::Scan;
use crate::camera::sync::SyncAnalysis;
use crate::pattern::{Pattern, Shape};
use crate::projector::Plan;
use crate::timing::Time;

/// What a flat pattern's frame counts if its level is wholly wrong, beside a code's misfit of 0 to 1.
const FLAT_WEIGHT: f32 = 0.3;
/// By how much the best matching must beat the next.
const CLEARLY: f32 = 0.04;
/// The most matchings that are decoded for a trial.
const MOST_TRIED: usize = 128;

/// The showings of one pass that get a frame, in their order.
pub struct Script<'a> {
    plan: &'a Plan,
    showings: Vec<usize>,
}

/// A frame, and the pattern that it is taken for.
type Taken = (usize, Option<usize>);

pub(super) fn mean(pattern: &Pattern) -> f32 {
    let size = pattern.size();
    let level = |at: usize| f32::from(pattern.rgb(at * 761 % size.width, at * 433 % size.height)[0]);
    (0..1024).map(level).sum::<f32>() / (1024.0 * 255.0)
}

impl<'a> Script<'a> {
    /// For a projector that is stepped through all of its pass.
    pub fn stepped(plan: &'a Plan) -> Self {
        Self { plan, showings: (0..plan.timeline.showings_in_pass()).collect() }
    }

    /// The triggers that `camera` takes. Where it would miss some, those of a camera that misses none.
    pub fn triggered(plan: &'a Plan, camera: &Camera, cycles: bool) -> (Self, Schedule) {
        let mut sync = SyncAnalysis::new(plan, camera);
        if sync.capture.missed_triggers() > 0 && !sync.leads {
            let light = plan.timeline.longest_light().unwrap_or_default().max(Time::micros(1));
            let quick = Camera {
                exposure: camera.exposure.min(light),
                readout: Time::ZERO,
                overlap: true,
                ..camera.clone()
            };
            sync = SyncAnalysis::new(plan, &Camera { shutter: crate::camera::Shutter::Global, ..quick });
        }
        let shots = || sync.capture.shots.iter().filter(|shot| shot.first_pass);
        let times: Vec<Time> = shots().map(|shot| shot.trigger).collect();
        let unknown = plan.timeline.gaps.iter().filter(|gap| gap.span.length() == Time::ZERO && !sync.leads);
        let mut pauses = vec![false; times.len()];
        for after in unknown.map(|gap| times.partition_point(|&time| time < gap.span.start)) {
            pauses.get_mut(after).into_iter().for_each(|pause| *pause = true);
        }
        let schedule = Schedule { times, pauses, cycle: cycles.then_some(plan.timeline.pass) };
        (Self { plan, showings: shots().map(|shot| shot.showing).collect() }, schedule)
    }

    pub fn len(&self) -> usize {
        self.showings.len()
    }

    fn pattern(&self, slot: usize) -> Option<usize> {
        self.plan.timeline.showings.get(self.showings[slot])?.pattern
    }

    /// For each pattern that should have a frame: its frame. A repeat that has no trigger shares that of its twin.
    pub fn order(&self, matching: &Matching) -> Vec<Option<usize>> {
        let subjects = self.plan.subjects();
        let (mut slots, mut next): (Vec<Option<usize>>, usize) = (vec![None; subjects.len()], 0);
        for slot in 0..self.len() {
            if let Some(ahead) =
                subjects[next..].iter().position(|&subject| Some(subject) == self.pattern(slot))
            {
                slots[next + ahead] = Some(slot);
                next += ahead + 1;
            }
        }
        let twins = (1..subjects.len())
            .map(|at| (at - 1, at))
            .chain((1..subjects.len()).rev().map(|at| (at, at - 1)));
        for (from, to) in twins.filter(|&(from, to)| self.plan.is_same_picture(subjects[from], subjects[to]))
        {
            slots[to] = slots[to].or(slots[from]);
        }
        slots.into_iter().map(|slot| matching[slot?]).collect()
    }

    /// The mean level that a slot should have, and whether that holds wherever the camera looks.
    fn brightness(&self, slot: usize) -> Option<(f32, bool)> {
        let timeline = &self.plan.timeline;
        match self.pattern(slot).map(|pattern| &self.plan.slots[pattern].pattern) {
            Some(pattern) if pattern.shape() == Shape::Unknown => None,
            Some(pattern) => Some((mean(pattern), pattern.shape() == Shape::Flat && pattern.is_one_bit())),
            None if timeline.markers.contains(&self.showings[slot]) => Some((1.0, true)),
            None => (timeline.filler != "idle").then_some((0.0, true)),
        }
    }

    /// The matching under which the frames look most like their patterns, if one clearly does.
    pub fn choose(&self, mut matchings: Vec<Matching>, frames: &[Frame]) -> Option<Matching> {
        if matchings.len() == 1 {
            return matchings.pop();
        }
        let means: Vec<f32> = frames.iter().map(|frame| Levels::of(frame).mean()).collect();
        let wanted: Vec<Option<(f32, bool)>> = (0..self.len()).map(|slot| self.brightness(slot)).collect();
        let range = |values: &mut dyn Iterator<Item = f32>| {
            values.fold((1.0_f32, 0.0_f32), |(low, high), value| (low.min(value), high.max(value)))
        };
        let ((darkest, brightest), (low, high)) =
            (range(&mut means.iter().copied()), range(&mut wanted.iter().flatten().map(|own| own.0)));
        let has_code = captures::has_code(self.plan);
        let by_level = |matching: &Matching| {
            let off = |(frame, wanted): (&Option<usize>, &Option<(f32, bool)>)| {
                let (wanted, _) = wanted.filter(|&(_, is_sure)| is_sure || !has_code)?;
                let seen =
                    low + (high - low) * (means[(*frame)?] - darkest) / (brightest - darkest).max(1e-3);
                Some(FLAT_WEIGHT * (seen - wanted).abs())
            };
            matching.iter().zip(&wanted).filter_map(off).sum::<f32>()
        };
        let mut scored: Vec<(f32, Matching)> =
            matchings.into_iter().map(|matching| (by_level(&matching), matching)).collect();
        scored.sort_by(|a, b| a.0.total_cmp(&b.0));
        let bound = scored.get(MOST_TRIED).map_or(f32::MAX, |untried| untried.0);
        scored.truncate(MOST_TRIED);
        let orders: Vec<Vec<Option<usize>>> =
            scored.iter().map(|(_, matching)| self.order(matching)).collect();
        let misfits = captures::misfits(self.plan, &Scan::unmatched(frames), &orders).unwrap_or_default();
        scored.iter_mut().zip(misfits).for_each(|(scored, misfit)| scored.0 += misfit);
        scored.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (best, matching) = scored.first()?;
        let rival = scored
            .iter()
            .find(|(_, other)| !self.is_alike(matching, other))
            .map_or(f32::MAX, |rival| rival.0);
        (best + CLEARLY < rival.min(bound)).then(|| matching.clone())
    }

    /// Whether the two take each frame for the same picture.
    fn is_alike(&self, first: &Matching, second: &Matching) -> bool {
        let pictures = |matching: &Matching| {
            let mut pictures: Vec<_> =
                (0..self.len()).filter_map(|slot| Some((matching[slot]?, self.pattern(slot)))).collect();
            pictures.sort_unstable();
            pictures
        };
        let (first, second) = (pictures(first), pictures(second));
        let agree = |(a, b): (&Taken, &Taken)| {
            a.0 == b.0 && a.1.zip(b.1).map_or(a.1 == b.1, |(a, b)| self.plan.is_same_picture(a, b))
        };
        first.len() == second.len() && first.iter().zip(&second).all(agree)
    }
}
