//! The work that the window asks of both devices together.

use std::path::PathBuf;
use std::sync::Arc;

use crate::camera::captures;
use crate::formats::scan;
use crate::preset::Preset;
use crate::projector::{ApplyOptions, Plan};
use crate::words;
use crate::worker::rig::{Measured, Rig, RigError, Stepping, Tuned};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Scan,
    Tune,
    /// A scan that must decode. The preset is then left running.
    Verify,
}

#[derive(Clone)]
pub struct Job {
    pub task: Task,
    pub preset: Preset,
    pub options: ApplyOptions,
    pub stepping: Stepping,
    /// Where a scan is saved.
    pub folder: PathBuf,
    /// What the projector has, if that is known, and whether it is lit.
    pub before: (Option<Arc<Plan>>, bool),
}

pub enum Done {
    /// With what was saved, and what was lost.
    Scanned(String, Option<String>),
    Tuned(Box<Tuned>),
    /// With what decoded.
    Verified(String),
}

pub struct Report {
    pub job: Job,
    pub result: Result<Done, RigError>,
    pub measured: Measured,
    pub notes: Vec<String>,
}

impl Job {
    pub(super) fn run(self, rig: &mut Rig<'_>) -> Report {
        let mut measured = Measured::default();
        let result = match self.task {
            Task::Scan => self.scan(rig),
            Task::Tune => rig.tune(&self.preset, &mut measured).map(|tuned| Done::Tuned(Box::new(tuned))),
            Task::Verify => self.verify(rig),
        };
        let own = || Arc::new(self.preset.plan());
        let (plan, is_lit) = match (&result, self.task) {
            (Ok(Done::Tuned(tuned)), _) => (Some(Arc::new(tuned.solved.preset.plan())), self.before.1),
            (Ok(Done::Verified(_)), _) => (Some(own()), true),
            (Err(_), Task::Verify) => (None, false),
            (_, Task::Scan) => (Some(own()), self.before.1),
            _ => (Some(self.before.0.clone().unwrap_or_else(own)), self.before.1),
        };
        let left = rig.leave(plan.as_ref(), is_lit);
        let mut notes = rig.take_notes();
        let result = match (result, left) {
            (Ok(Done::Verified(_)), Err(error)) => Err(error),
            (Err(error), Err(same)) if error == same => Err(error),
            (result, left) => {
                notes.extend(left.err().map(|error| format!("Putting the devices back failed: {error}.")));
                result
            }
        };
        Report { job: self, result, measured, notes }
    }

    fn scan(&self, rig: &mut Rig<'_>) -> Result<Done, RigError> {
        let taken = rig.scan(&self.preset, self.stepping)?;
        let saved = scan::write(&taken, &self.preset.to_text(), &self.folder).map_err(RigError::Failed)?;
        Ok(Done::Scanned(saved, taken.fault()))
    }

    fn verify(&self, rig: &mut Rig<'_>) -> Result<Done, RigError> {
        let plan = self.preset.plan();
        if !captures::has_code(&plan) {
            return Err(RigError::Failed(
                "it codes no columns or rows, so no scan can verify it. Use Apply".to_owned(),
            ));
        }
        let taken = rig.scan(&self.preset, self.stepping)?;
        taken.fault().map_or(Ok(()), |fault| Err(RigError::Failed(fault)))?;
        let decoded = captures::decode(&plan, &taken, &|_, _| true).map_err(RigError::Failed)?;
        decoded.fault().map_or(Ok(()), |fault| Err(RigError::Failed(fault.message.clone())))?;
        let (frames, share) =
            (words::count(taken.patterns(), "frame"), words::decimal(100.0 * decoded.decoded, 1));
        Ok(Done::Verified(format!("A scan of {frames} has no fault, and {share}% of its pixels decode.")))
    }
}
