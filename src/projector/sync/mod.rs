//! A camera against a plan: what it captures, what is wrong with that, and the settings that put it right.

mod diagnose;
mod solve;
#[cfg(test)]
mod tests;

pub use solve::{Need, Proposal, Solution, Unsolvable, lead_ins, solve};

use super::{Plan, Problem, Severity};
use crate::pattern::Slot;
use crate::timing::scan::Scan;
use crate::timing::scene::Scene;
use crate::timing::{Camera, Capture, Shot, Signal, Span, Time};
use crate::words;

/// An output that can trigger a camera.
#[derive(Debug, PartialEq)]
pub struct Port {
    /// Its signal's name on the timeline.
    pub name: &'static str,
    /// `None` where no document gives them.
    pub volts: Option<f64>,
    pub marks: &'static str,
    /// Where the signal and its ground are.
    pub pins: &'static str,
}

/// What a family knows about serving a camera.
pub struct Rules {
    pub limit: &'static str,
}

pub struct Synchrony {
    pub camera: Camera,
    /// `None` if the projector has no output of the camera's name.
    pub port: Option<&'static Port>,
    pub capture: Capture,
    /// The gravest first. A warning is a fault in the frames.
    pub problems: Vec<Problem>,
}

impl Synchrony {
    pub fn new(plan: &Plan, camera: &Camera) -> Self {
        let port =
            plan.model.ports.iter().find(|port| camera.output.as_ref().is_none_or(|name| name == port.name));
        let mut sync =
            Self { camera: camera.clone(), port, capture: Capture::default(), problems: Vec::new() };
        if let (Some(signal), None) = (sync.signal(plan), camera.flaw()) {
            sync.capture = Capture::new(&plan.timeline, signal, camera);
        }
        sync.problems = diagnose::diagnose(plan, &sync);
        sync.problems.sort_by_key(|problem| problem.severity);
        sync
    }

    pub fn signal<'a>(&self, plan: &'a Plan) -> Option<&'a Signal> {
        plan.timeline.signals.iter().find(|signal| self.port.is_some_and(|port| port.name == signal.name))
    }

    pub fn fault(&self) -> Option<&Problem> {
        self.problems.first().filter(|problem| problem.severity <= Severity::Warning)
    }

    /// The shots of the first pass that hold a pattern, each with its place in the sequence.
    pub fn frames<'a>(&'a self, plan: &'a Plan) -> impl Iterator<Item = (&'a Shot, usize)> {
        self.capture
            .shots
            .iter()
            .filter(|shot| shot.first_pass)
            .filter_map(|shot| Some((shot, plan.subject(shot.showing)?)))
    }

    /// How much earlier and later the exposures could be, and the camera's least rest before a trigger.
    pub fn margins(&self, plan: &Plan) -> [Time; 3] {
        let slack =
            |side: usize| self.frames(plan).map(|(shot, _)| shot.slack[side]).min().unwrap_or_default();
        let rest = self.capture.closest.map_or(Time::ZERO, |closest| closest - self.camera.least_period());
        [slack(0), slack(1), rest.max(Time::ZERO)]
    }

    /// What to set in the camera, and where to wire it.
    pub fn setup_in_words(&self) -> String {
        let (camera, output) = (&self.camera, self.port.map_or("", |port| port.name));
        let edge = if camera.edge == crate::timing::Slope::Rising { "rising" } else { "falling" };
        format!("Set the camera to expose for {}, on the {edge} edge of {output}.", camera.exposure)
    }

    pub fn margins_in_words(&self, plan: &Plan) -> String {
        let [earlier, later, rest] = self.margins(plan).map(Time::rounded);
        format!(
            "The exposure can be {earlier} earlier or {later} later, and the camera has {rest} to spare before each trigger."
        )
    }

    /// Frames in a second, without those that hold no pattern.
    pub fn rate_hz(&self, plan: &Plan) -> f64 {
        let showings =
            plan.timeline.showings.iter().filter(|showing| showing.span.start < plan.timeline.pass).count();
        plan.rate_hz * self.frames(plan).count() as f64 / showings.max(1) as f64
    }

    pub fn headline(&self, plan: &Plan) -> String {
        let frames = words::count(self.frames(plan).count(), "frame");
        match (self.fault(), self.frames(plan).all(|(shot, _)| shot.is_whole())) {
            (Some(_), _) => "Out of sync".to_owned(),
            (None, true) => format!("In sync: {frames}, each one whole pattern"),
            (None, false) => format!("In sync: {frames}, dimmer than they could be"),
        }
    }

    /// What the camera would see of a scene.
    pub fn scan(&self, plan: &Plan, scene: Scene) -> Scan {
        let expected: Vec<Slot> =
            plan.subjects().into_iter().map(|index| plan.slots[index].clone()).collect();
        let exposures: Vec<Span> = self.capture.shots.iter().map(|shot| shot.exposure).collect();
        Scan::new(&plan.timeline, &plan.slots, &expected, &self.camera, &exposures, scene)
    }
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

    /// Those of the first pass, in play order.
    pub fn subjects(&self) -> Vec<usize> {
        let count = self.timeline.showings.partition_point(|showing| showing.span.start < self.timeline.pass);
        (0..count).filter_map(|showing| self.subject(showing)).collect()
    }

    /// A pattern's number when lead-ins are not counted.
    pub fn number_without_lead_ins(&self, pattern: usize) -> usize {
        pattern - self.lead_ins.partition_point(|&lead_in| lead_in < pattern)
    }

    /// A camera's figures, wired as `old` is or else as usual, and with its exposure or else that of the light.
    pub fn fit(&self, camera: Camera, old: Option<&Camera>) -> Camera {
        let light =
            self.timeline.longest_light().filter(|&light| light > Time::ZERO).map(Time::whole_micros_up);
        Camera {
            output: old.and_then(|old| old.output.clone()),
            exposure: old.map(|old| old.exposure).or(light).unwrap_or(camera.exposure),
            ..camera
        }
    }
}
