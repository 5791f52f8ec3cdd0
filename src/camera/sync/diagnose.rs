//! What is wrong with a camera's frames, in plain words.

use super::{SyncAnalysis, order, wiring};
use crate::camera::{Camera, Capture, Shot, Shutter};
use crate::projector::{CameraFix, Change, Plan, Problem, Severity};
use crate::timing::{Signal, TOLERANCE, Time};
use crate::words;

pub fn solvable(message: String) -> Problem {
    Problem::warning(message).with_fix("Solve", Change::Solve)
}

fn percent(share: f64) -> String {
    format!("{}%", words::decimal(100.0 * share, 1))
}

pub fn diagnose(plan: &Plan, sync: &SyncAnalysis) -> Vec<Problem> {
    if let Some(flaw) = sync.camera.flaw() {
        return vec![Problem::warning(flaw)];
    }
    let signal = match wiring::signal(plan, sync) {
        Ok(signal) => signal,
        Err(problem) => return vec![problem],
    };
    let mut problems = wiring::problems(plan, sync, signal);
    problems.extend(Frames { plan, sync, signal, capture: &sync.capture }.problems());
    problems.extend(slow_rows(&sync.camera));
    problems
}

/// The first fault in the capture of a camera that was armed some triggers later.
pub fn later_start(plan: &Plan, sync: &SyncAnalysis, signal: &Signal, capture: &Capture) -> Option<Problem> {
    let fault = Frames { plan, sync, signal, capture }
        .problems()
        .find(|problem| problem.severity == Severity::Warning)?;
    let message = format!("The camera may begin at any repeat, and some beginnings fail. {}", fault.message);
    Some(Problem { message, ..fault })
}

/// Rows close as they are read, so they cannot take longer than the readout.
fn slow_rows(camera: &Camera) -> Option<Problem> {
    camera.skew_outlasts_readout().then(|| {
        let [skew, readout] = camera.skew.apart(camera.readout);
        let problem = Problem::note(format!(
            "the row skew, {skew}, is longer than the readout time, {readout}, which no camera can be. The longer figure is used for both, so a solution is slower than it need be. Correct one of them"
        ));
        problem.with_fix(format!("Use a skew of {readout}"), Change::Camera(CameraFix::Skew(camera.readout)))
    })
}

struct Frames<'a> {
    plan: &'a Plan,
    sync: &'a SyncAnalysis,
    signal: &'a Signal,
    capture: &'a Capture,
}

impl Frames<'_> {
    fn problems(&self) -> impl Iterator<Item = Problem> + use<> {
        let mut problems = [self.cut(), self.leak(), self.uneven(), self.triggers()];
        // Where most frames are missing, that matters more than what is wrong within the others.
        let closest = self.capture.closest.filter(|_| self.capture.missed_triggers() > 0);
        if closest.is_some_and(|closest| self.sync.camera.least_period() > closest * 2) {
            problems.rotate_right(1);
        }
        problems.into_iter().flatten()
    }

    /// Each shot that holds a pattern, with its own number and that pattern's.
    fn lit(&self) -> impl Iterator<Item = (usize, &Shot, usize)> {
        let shots = self.capture.shots[order::first_frame(self.plan, self.capture)..].iter().enumerate();
        shots.filter_map(|(frame, shot)| Some((frame, shot, self.plan.subject(shot.showing)?)))
    }

    fn can_move_trigger(&self) -> bool {
        !self.sync.leads && !self.signal.movable.is_empty()
    }

    /// "frame 3", or "the last row of frame 3" where the rows differ.
    fn place(&self, frame: usize, row: f64) -> String {
        match self.sync.camera.row_name(row) {
            Some(row) => format!("{row} of frame {frame}"),
            None => format!("frame {frame}"),
        }
    }

    fn triggers(&self) -> Option<Problem> {
        let (plan, camera, name) = (self.plan, &self.sync.camera, words::signal(self.signal.name));
        let edges = self.signal.pulses.iter().filter(|pulse| pulse.anchor.start < plan.timeline.pass).count();
        let wanted = order::expected(plan, self.capture).len();
        let closest = self.capture.closest.filter(|_| self.capture.missed_triggers() > 0);
        if wanted == 0 {
            Some(Problem::warning("there is no pattern to capture. Add one"))
        } else if let Some(period) = closest.filter(|_| self.sync.leads) {
            let [period, cycle] = period.apart(plan.trigger_cycle);
            Some(solvable(format!(
                "the camera starts a frame every {period}, but the projector needs {cycle} from one trigger to the next, so it misses some. Use a frame period of {} or more",
                plan.trigger_cycle.whole_micros_up()
            )))
        } else if edges < wanted && !self.sync.leads {
            let (edges, patterns) = (words::count(edges, "pulse"), words::count(wanted, "pattern"));
            let remedy = match (plan.model.ports.len() > 1, (plan.model.rules.has_dark_time)(plan)) {
                (true, true) => "Use an output that marks each pattern, or a dark time",
                (true, false) => "Use an output that marks each pattern",
                (false, _) => "Solve finds settings that give each one",
            };
            Some(solvable(format!("{name} gives {edges} for {patterns}, so the rest have no edge. {remedy}")))
        } else if let Some(closest) = closest {
            let nth = camera.least_period().ticks_up(closest.max(Time::nanos(1)));
            let [closest, busy] = closest.apart(camera.least_period());
            let remedy =
                (plan.model.rules.slow_down)(plan).map_or_else(String::new, |how| format!(", or {how}"));
            Some(solvable(format!(
                "triggers come {closest} apart, but the camera is busy for {busy}, so it takes only one in {nth}. Shorten its exposure or readout{remedy}"
            )))
        } else {
            order::out_of_step(plan, self.capture, self.can_move_trigger())
        }
    }

    fn cut(&self) -> Option<Problem> {
        let (plan, camera) = (self.plan, &self.sync.camera);
        let cut = || self.lit().filter(|(_, shot, _)| !shot.is_whole());
        let (frame, shot, _) = cut().next()?;
        let light = plan.timeline.longest_light().unwrap_or_default();
        let needed = light + camera.lag()[0];
        let dark = cut().find(|(_, shot, _)| shot.captured < TOLERANCE);
        let deep = cut().find(|(.., pattern)| !plan.slots[*pattern].pattern.is_one_bit());
        let place = |frame: usize, shot: &Shot| self.place(frame, shot.captured_row);
        Some(if camera.shutter == Shutter::Rolling && camera.exposure < needed {
            let [exposure, _] = camera.exposure.apart(needed);
            solvable(format!(
                "the exposure time, {exposure}, is shorter than the row skew, {}, plus the light, {}, so {} holds {} of its pattern. Use {} or more",
                camera.skew.rounded(),
                light.rounded(),
                place(frame, shot),
                percent(shot.captured),
                needed.whole_micros_up()
            ))
        } else if let Some((frame, shot, _)) = dark {
            let remedy = if self.can_move_trigger() {
                "Move the exposure onto its pattern"
            } else {
                "Lengthen the camera's exposure"
            };
            solvable(format!("{} gets no light. {remedy}, and see that an LED is on", place(frame, shot)))
        } else if let Some((frame, shot, pattern)) = deep {
            solvable(format!(
                "{} holds {} of pattern {}, which cuts into its bit planes: the greys come out wrong, not just dimmer. {}",
                place(frame, shot),
                percent(shot.captured),
                plan.number_without_lead_ins(pattern),
                self.how_to_cover(shot)
            ))
        } else {
            let note = Problem::note(format!(
                "{} holds {} of its pattern. A one-bit pattern only gets dimmer by that",
                place(frame, shot),
                percent(shot.captured)
            ));
            note.with_fix("Solve", Change::Solve)
        })
    }

    fn how_to_cover(&self, shot: &Shot) -> String {
        match crate::timing::extent(self.plan.timeline.once(shot.showing)) {
            Some(light) if self.sync.leads && light.start >= shot.trigger => format!(
                "The light begins {} after the camera's edge, so use an exposure time of {} or more",
                (light.start - shot.trigger).rounded(),
                (light.end - shot.trigger).whole_micros_up()
            ),
            _ => "Open before the light, and close after it".to_owned(),
        }
    }

    fn leak(&self) -> Option<Problem> {
        let (frame, shot, _) = self.lit().find(|(_, shot, _)| shot.leak > TOLERANCE)?;
        let verb = if self.can_move_trigger() { "Move or shorten" } else { "Shorten" };
        let other = match ((self.plan.model.rules.has_dark_time)(self.plan), self.sync.leads) {
            (_, true) => ", or lengthen its frame period",
            (true, _) => ", or lengthen the dark time",
            (false, _) => "",
        };
        Some(solvable(format!(
            "light from a neighbouring pattern leaks into {}, {} as much as its own has. {verb} the camera's exposure{other}",
            self.place(frame, shot.leak_row),
            percent(shot.leak)
        )))
    }

    /// An exposure that spans repeats must span as many in every frame.
    fn uneven(&self) -> Option<Problem> {
        let (first, reference, _) = self.lit().next()?;
        let (frame, shot, _) = self.lit().find(|(_, shot, _)| shot.wholes != reference.wholes)?;
        Some(solvable(format!(
            "frame {first} holds {} of its pattern and frame {frame} holds {}, so they differ in brightness. Shorten the camera's exposure",
            words::count(reference.wholes as usize, "showing"),
            shot.wholes
        )))
    }
}
