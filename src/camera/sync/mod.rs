//! A camera against a plan: what it captures, what is wrong with that, and the settings that put it right.

mod diagnose;
mod exposures;
mod margin;
mod need;
mod order;
mod readout;
mod solve;
#[cfg(test)]
mod tests;
mod wiring;

pub use margin::Margin;
pub use solve::{Keep, Solution, solve, without_lead_ins};

use super::scene::Scene;
use super::virtual_scan::Scan;
use super::{Camera, Capture, Shot};
use crate::pattern::Slot;
use crate::pattern::proof::{self, Proof};
use crate::projector::triggering::Port;
use crate::projector::{Place, Plan, Problem, Severity};
use crate::timing::{Signal, Span, TOLERANCE, Time};
use crate::words;

pub struct SyncAnalysis {
    pub camera: Camera,
    /// The camera runs by itself and triggers the projector.
    pub leads: bool,
    /// The output that triggers the camera, or the input that it drives. `None` if the projector has no such port.
    pub port: Option<&'static Port>,
    pub capture: Capture,
    /// How much earlier and later the exposures could be, and the least rest before a trigger.
    pub margins: [Time; 3],
    /// The gravest first. A warning is a fault in the frames.
    pub problems: Vec<Problem>,
}

impl SyncAnalysis {
    /// Where the camera leads, the plan has been paced by it.
    pub fn new(plan: &Plan, camera: &Camera) -> Self {
        let leads = plan.is_led_by(camera);
        let port = if leads {
            plan.model.rules.input.as_ref().map(|input| &input.port)
        } else {
            plan.model.ports.iter().find(|port| camera.output.as_ref().is_none_or(|name| name == port.name))
        };
        let (capture, problems) = Default::default();
        let mut sync =
            Self { camera: camera.clone(), leads, port, capture, margins: Default::default(), problems };
        let signal = sync.signal(plan).filter(|signal| !signal.pulses.is_empty() && camera.flaw().is_none());
        sync.capture = match signal {
            Some(signal) if leads => Capture::leading(&plan.timeline, signal, camera, plan.trigger_cycle),
            Some(signal) => Capture::triggered(&plan.timeline, signal, camera, 0),
            None => Capture::default(),
        };
        sync.margins = margins(plan, &sync.capture);
        sync.problems = diagnose::diagnose(plan, &sync);
        if let Some(signal) = signal.filter(|_| !leads && sync.fault().is_none()) {
            for skipped in 1..order::ways_to_start(plan, &sync.capture) {
                let later = Capture::triggered(&plan.timeline, signal, camera, skipped);
                let theirs = margins(plan, &later);
                sync.margins = [0, 1, 2].map(|side| sync.margins[side].min(theirs[side]));
                if let Some(fault) = diagnose::later_start(plan, &sync, signal, &later) {
                    sync.problems.push(fault);
                    break;
                }
            }
        }
        sync.problems.extend(signal.and_then(|_| order::unknown_start(plan)));
        sync.problems.sort_by_key(|problem| problem.severity);
        sync
    }

    pub fn signal<'a>(&self, plan: &'a Plan) -> Option<&'a Signal> {
        plan.timeline.signals.iter().find(|signal| self.port.is_some_and(|port| port.name == signal.name))
    }

    pub fn fault(&self) -> Option<&Problem> {
        self.problems.iter().find(|problem| problem.severity <= Severity::Warning)
    }

    /// The shots of the first pass that hold a pattern, each with its place in the sequence.
    pub fn frames<'a>(&'a self, plan: &'a Plan) -> impl Iterator<Item = (&'a Shot, usize)> {
        frames(plan, &self.capture)
    }

    /// What to set in the camera, and where to wire it.
    pub fn setup_in_words(&self) -> String {
        let (camera, port) = (&self.camera, words::signal(self.port.map_or("", |port| port.name)));
        let (exposure, edge) = (camera.exposure, camera.edge.name());
        if self.leads {
            let period = camera.free_period();
            format!(
                "Set the camera to run by itself, with an exposure time of {exposure} and a frame every {period}. Its exposure output drives {port}, {edge} as the exposure starts. Apply first, and then start the camera."
            )
        } else {
            format!("Give the camera an exposure time of {exposure}, on the {edge} edge of {port}.")
        }
    }

    pub fn margins_in_words(&self) -> String {
        let [earlier, later, rest] = self.margins.map(Time::rounded);
        format!(
            "The exposure can be {earlier} earlier or {later} later, and there is {rest} to spare at each trigger."
        )
    }

    /// Frames in a second while the sequence plays, without those that hold no pattern.
    pub fn rate_hz(&self, plan: &Plan) -> f64 {
        let added = plan.stream.places.iter().filter(|place| !matches!(place, Place::Pattern(_))).count();
        let showings = plan.timeline.showings_in_pass().saturating_sub(added);
        plan.rate_hz * self.frames(plan).count() as f64 / showings.max(1) as f64
    }

    pub fn headline(&self, plan: &Plan) -> String {
        let frames = words::count(self.frames(plan).count(), "frame");
        match (self.fault(), self.frames(plan).all(|(shot, _)| shot.is_whole())) {
            _ if !plan.model.has_triggers() => "No trigger".to_owned(),
            (Some(_), _) => "Out of sync".to_owned(),
            (None, true) => format!("In sync: {frames}, each one whole pattern"),
            (None, false) => format!("In sync: {frames}, dimmer than they could be"),
        }
    }

    /// The shots from the one that a scanner's software would take for the first pattern.
    pub fn scan_shots(&self, plan: &Plan) -> &[Shot] {
        &self.capture.shots[order::first_frame(plan, &self.capture)..]
    }

    /// What the camera would see of a scene.
    pub fn scan(&self, plan: &Plan, scene: Scene) -> Scan {
        let expected: Vec<Slot> =
            order::expected(plan, &self.capture).into_iter().map(|index| plan.slots[index].clone()).collect();
        let exposures: Vec<Span> = self.scan_shots(plan).iter().map(|shot| shot.exposure).collect();
        Scan::new(&plan.timeline, &plan.slots, &expected, &self.camera, &exposures, scene)
    }
}

fn frames<'a>(plan: &'a Plan, capture: &'a Capture) -> impl Iterator<Item = (&'a Shot, usize)> {
    capture
        .shots
        .iter()
        .filter(|shot| shot.first_pass)
        .filter_map(|shot| Some((shot, plan.subject(shot.showing)?)))
}

fn margins(plan: &Plan, capture: &Capture) -> [Time; 3] {
    let slack =
        |side: usize| frames(plan, capture).map(|(shot, _)| shot.slack[side]).min().unwrap_or_default();
    [slack(0), slack(1), capture.rest.filter(|_| capture.missed_triggers() == 0).unwrap_or_default()]
}

impl Plan {
    /// The pattern of a showing, if it is one to photograph: no filler, and no lead-in.
    fn subject(&self, showing: usize) -> Option<usize> {
        self.timeline
            .showings
            .get(showing)?
            .pattern
            .filter(|pattern| self.lead_ins.binary_search(pattern).is_err())
    }

    /// Those of the first pass, in play order and without the video's repeats.
    pub fn subjects(&self) -> Vec<usize> {
        let mut subjects: Vec<usize> =
            (0..self.timeline.showings_in_pass()).filter_map(|showing| self.subject(showing)).collect();
        if self.playback.show_each > 1 {
            subjects.dedup();
        }
        subjects
    }

    /// The user's patterns that a preset which can run never plays, as a play order may leave them out.
    pub fn omitted(&self) -> Vec<usize> {
        let mut played = self.subjects();
        if played.is_empty() || self.first_error().is_some() {
            return Vec::new();
        }
        played.sort_unstable();
        let is_omitted =
            |index: &usize| self.slots[*index].number.is_some() && played.binary_search(index).is_err();
        (0..self.slots.len()).filter(is_omitted).collect()
    }

    /// The decode proofs. One fails if it rests on patterns that are omitted.
    pub fn proofs(&self) -> Vec<Proof> {
        let (mut proofs, omitted) = (proof::prove(&self.slots), self.omitted());
        if omitted.is_empty() {
            return proofs;
        }
        let played = (0..self.slots.len()).filter(|index| omitted.binary_search(index).is_err());
        let rest = proof::prove(&played.map(|index| self.slots[index].clone()).collect::<Vec<_>>());
        for whole in proofs.iter_mut().filter(|whole| whole.failure.is_none()) {
            let figures =
                |own: &Proof| (own.axis, own.cells, own.phase_error.is_some(), own.failure.is_none());
            if !rest.iter().any(|own| figures(own) == figures(whole)) {
                let names = Slot::named(&self.slots, &omitted);
                whole.failure = Some(format!(
                    "The projector does not play {names}. Play all of the code, or delete what is not wanted."
                ));
            }
        }
        proofs
    }

    /// A pattern's number when lead-ins are not counted.
    pub fn number_without_lead_ins(&self, pattern: usize) -> usize {
        pattern - self.lead_ins.partition_point(|&lead_in| lead_in < pattern)
    }

    /// Unless the camera says who leads, it does where every pattern waits for a trigger.
    pub fn is_led_by(&self, camera: &Camera) -> bool {
        let all_wait = |input: &Signal| input.pulses.len() >= self.timeline.showings.len();
        camera.leads.unwrap_or_else(|| self.awaited_triggers().is_some_and(all_wait))
    }

    /// Redraws the timeline for a camera that leads.
    pub fn paced_by(mut self, camera: Option<&Camera>) -> Self {
        let period = camera
            .filter(|camera| self.is_led_by(camera) && camera.flaw().is_none())
            .map(Camera::free_period);
        let input = self.model.rules.input.as_ref().filter(|_| self.awaited_triggers().is_some());
        if let Some((timeline, rate_hz)) =
            input.zip(period).and_then(|(input, period)| (input.pace)(&self, period))
        {
            (self.timeline, self.rate_hz) = (timeline, rate_hz);
            self.find_runs();
        }
        self
    }

    /// A camera's figures, wired as `old` is or else as usual, and with its exposure or else that of the light.
    pub fn fit(&self, camera: Camera, old: Option<&Camera>) -> Camera {
        // A frame of 16 666.7 µs has no room for an exposure of 16 667 µs, and does not miss the fraction.
        let whole_micros = |light: Time| {
            let down = light.whole_micros_down();
            let is_enough = down.as_micros_f64() >= light.as_micros_f64() * (1.0 - TOLERANCE / 2.0);
            if is_enough { down } else { light.whole_micros_up() }
        };
        let light = self.timeline.longest_light().filter(|&light| light > Time::ZERO).map(whole_micros);
        Camera {
            output: old.and_then(|old| old.output.clone()),
            leads: old.and_then(|old| old.leads),
            period: old.and_then(|old| old.period),
            exposure: old.map(|old| old.exposure).or(light).unwrap_or(camera.exposure),
            ..camera
        }
    }
}
