//! Where a simulated projector throws its light, for a simulated camera to watch.
//!
//! The pictures, and whether there is any light, come from the bytes that the simulator took. When each flash and each
//! trigger comes is taken from the plan that was last applied.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Plan, RunState, Simulation};
use crate::timing::Time;

#[derive(Clone, Default)]
pub struct Thrown {
    /// Neither is set while the projector is a real one.
    pub simulation: Option<Simulation>,
    pub plan: Option<Arc<Plan>>,
    pub state: Option<RunState>,
    /// How often the sequence has begun, and how often anything has changed.
    pub starts: u64,
    pub changes: u64,
    /// The output that the camera's input is wired to; without it, the usual one.
    pub output: Option<String>,
    /// The light of one white pattern and the LED drive for which the camera's lens is set, with their projector.
    pub iris: Option<(&'static str, Time, f64)>,
}

#[derive(Clone, Default)]
pub struct Screen(Arc<Mutex<Thrown>>);

impl Screen {
    fn lock(&self) -> MutexGuard<'_, Thrown> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn now(&self) -> Thrown {
        self.lock().clone()
    }

    /// Another projector stands before it.
    pub fn face(&self, simulation: Option<Simulation>) {
        let mut thrown = self.lock();
        (thrown.simulation, thrown.plan, thrown.state) = (simulation, None, None);
        thrown.changes += 1;
    }

    pub fn applied(&self, plan: &Arc<Plan>) {
        let mut thrown = self.lock();
        (thrown.plan, thrown.state) = (Some(Arc::clone(plan)), Some(plan.program.controls().started));
        (thrown.starts, thrown.changes) = (thrown.starts + 1, thrown.changes + 1);
    }

    pub fn stopped(&self) {
        let mut thrown = self.lock();
        (thrown.state, thrown.changes) = (Some(RunState::Stopped), thrown.changes + 1);
    }

    pub fn commanded(&self, command: &str) {
        let mut thrown = self.lock();
        let after = thrown.plan.as_ref().and_then(|plan| plan.program.controls().state_after(command));
        thrown.starts += u64::from(matches!(after, Some(RunState::Running | RunState::Started)));
        (thrown.state, thrown.changes) = (after.or(thrown.state), thrown.changes + 1);
    }

    pub fn wire(&self, output: Option<&str>) {
        self.lock().output = output.map(str::to_owned);
    }

    /// As a user would, when the patterns' exposure has changed. A change of the LEDs alone shows in the frames.
    pub fn set_iris(&self, plan: &Plan) {
        let showings = 0..plan.timeline.showings.len();
        let light = Time::from_micros_f64(
            showings.map(|showing| plan.timeline.light_once(showing)).fold(0.0, f64::max),
        );
        let mut thrown = self.lock();
        if light > Time::ZERO
            && thrown.iris.is_none_or(|(name, old, _)| (name, old) != (plan.model.name, light))
        {
            thrown.iris = Some((
                plan.model.name,
                light,
                plan.program.led_drive().filter(|&drive| drive > 0.0).unwrap_or(1.0),
            ));
        }
    }
}
