//! A projector and a camera at work together: scans and Tune. Every call blocks. docs/live-camera.md gives the methods.

mod level;
mod pace;
mod scan;
mod schedule;
mod stepped;
mod sweep;
#[cfg(test)]
mod tests;
mod tune;

use std::sync::Arc;
use std::time::Duration;

pub use scan::Stepping;
pub use sweep::Sweep;
pub use tune::{Measured, Tuned};

use super::Connection;
use crate::camera::live::{CameraError, Grabbed, OpenCamera, Setup};
use crate::pattern::Renderer;
use crate::preset::Preset;
use crate::projector::{ApplyOptions, Consent, DriverError, Plan, Progress, Screen};
use crate::timing::Time;

/// The longest that a frame is waited for without looking whether the work has been cancelled.
const SLICE: Duration = Duration::from_millis(100);
/// For a monitor's or a projector's video input to show another stream.
const VIDEO_LOCK: Duration = Duration::from_millis(1500);

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum RigError {
    #[error(transparent)]
    Projector(DriverError),
    #[error(transparent)]
    Camera(#[from] CameraError),
    #[error("it was cancelled")]
    Cancelled,
    /// With the likely cause and the remedy.
    #[error("{0}")]
    Failed(String),
}

impl From<DriverError> for RigError {
    fn from(error: DriverError) -> Self {
        if error == DriverError::Cancelled { Self::Cancelled } else { Self::Projector(error) }
    }
}

fn fail<T>(cause: impl Into<String>) -> Result<T, RigError> {
    Err(RigError::Failed(cause.into()))
}

/// Whoever is waiting for the work.
pub trait Observer {
    /// Returns whether to go on.
    fn progress(&mut self, step: &'static str, done: usize, total: usize) -> bool;

    /// The video output should play this plan from now on.
    fn video(&mut self, _plan: &Arc<Plan>) {}

    fn sweep(&mut self, _sweep: &Sweep) {}
}

pub struct Rig<'a> {
    projector: &'a mut Connection,
    camera: &'a mut OpenCamera,
    screen: &'a Screen,
    observer: &'a mut dyn Observer,
    options: ApplyOptions,
    /// No wire can lead from a simulated projector to a real camera.
    is_wired: bool,
    renderer: Renderer,
    step: (&'static str, usize, usize),
    /// Whether anything has been sent to the projector.
    touched: bool,
    /// The frames taken so far, and the most that may be.
    frames: usize,
    budget: usize,
    notes: Vec<String>,
}

impl<'a> Rig<'a> {
    pub fn new(
        projector: &'a mut Connection,
        camera: &'a mut OpenCamera,
        is_simulated_camera: bool,
        screen: &'a Screen,
        options: ApplyOptions,
        observer: &'a mut dyn Observer,
    ) -> Result<Self, RigError> {
        if is_simulated_camera && !projector.is_simulated() {
            return fail(
                "the simulated camera sees only the simulated projector. Choose a real camera, or the simulator",
            );
        }
        Ok(Self {
            is_wired: is_simulated_camera == projector.is_simulated(),
            projector,
            camera,
            screen,
            observer,
            options,
            renderer: Renderer::default(),
            step: ("Preparing", 0, 1),
            touched: false,
            frames: 0,
            budget: usize::MAX,
            notes: Vec::new(),
        })
    }

    /// What the user should hear, of both devices.
    pub fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notes).into_iter().chain(std::mem::take(&mut self.camera.notes)).collect()
    }

    /// Gives the projector `plan` and leaves it lit or dark, whatever has gone before. It cannot be cancelled.
    /// Without a plan, it only stops.
    pub fn leave(&mut self, plan: Option<&Arc<Plan>>, is_lit: bool) -> Result<(), RigError> {
        let stopped = self.camera.stop();
        if self.touched {
            let applied = plan.map_or(Ok(()), |plan| self.send(plan, false, false));
            if !is_lit || applied.is_err() {
                self.projector.stop()?;
            }
            applied?;
        }
        Ok(stopped?)
    }

    fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    fn tell(&mut self, step: &'static str, done: usize, total: usize) -> Result<(), RigError> {
        self.step = (step, done, total);
        if self.observer.progress(step, done, total) { Ok(()) } else { Err(RigError::Cancelled) }
    }

    fn plan(&mut self, preset: &Preset) -> Result<Arc<Plan>, RigError> {
        let plan = preset.plan_with(&mut self.renderer);
        plan.permit(self.options.consent).map_err(RigError::Failed)?;
        Ok(Arc::new(plan))
    }

    /// A whole apply.
    fn show(&mut self, plan: &Arc<Plan>) -> Result<(), RigError> {
        self.send(plan, false, true)?;
        if plan.packing.is_some() { self.rest(VIDEO_LOCK) } else { Ok(()) }
    }

    /// Sends only what differs, where the driver can.
    fn adjust(&mut self, plan: &Arc<Plan>) -> Result<(), RigError> {
        match self.send(plan, true, true) {
            Err(RigError::Projector(DriverError::WaitsForApply)) => self.show(plan),
            other => other,
        }
    }

    /// The flash is spared where it holds these patterns already.
    fn send(&mut self, plan: &Arc<Plan>, live: bool, may_cancel: bool) -> Result<(), RigError> {
        let is_held = self.projector.applied().is_some_and(|held| held.patterns() == plan.patterns());
        let (observer, (step, done, total)) = (&mut *self.observer, self.step);
        let mut watch = |progress: Progress| {
            let told = if progress.total > 0 {
                ("Uploading", progress.done, progress.total)
            } else {
                (step, done, total)
            };
            observer.progress(told.0, told.1, told.2) || !may_cancel
        };
        let careful = ApplyOptions {
            consent: Consent { erase_flash: false, ..self.options.consent },
            live,
            ..self.options
        };
        let mut sent = self.projector.apply(plan, careful, &mut watch);
        if matches!(sent, Err(DriverError::WouldErase(_))) && (is_held || self.options.consent.erase_flash) {
            let options = ApplyOptions { keep_patterns: is_held, live, ..self.options };
            sent = self.projector.apply(plan, options, &mut watch);
        }
        self.touched |= !matches!(sent, Err(DriverError::WouldErase(_)));
        if plan.packing.is_some() && sent.is_ok() {
            self.observer.video(plan);
        }
        sent?.into_iter().for_each(|note| self.note(note));
        Ok(())
    }

    fn command(&mut self, command: &str) -> Result<(), RigError> {
        self.projector.raw(command, self.options.consent, &mut |_| true)?;
        Ok(())
    }

    fn rest(&mut self, time: Duration) -> Result<(), RigError> {
        let (observer, (step, done, total)) = (&mut *self.observer, self.step);
        Ok(self.projector.rest(time, &mut |_| observer.progress(step, done, total))?)
    }

    /// Returns the exposure time that the camera really has.
    fn arm(&mut self, setup: Setup, output: Option<&str>) -> Result<Time, RigError> {
        self.screen.wire(output);
        Ok(self.camera.arm(setup)?.or(setup.exposure).unwrap_or_default())
    }

    /// The next frame, if it comes within a second more than `due`.
    fn grab(&mut self, due: Time) -> Result<Option<Grabbed>, RigError> {
        if self.frames >= self.budget {
            return fail(format!(
                "it came to no end within {} frames. See that the scene stands still and the light is steady",
                self.budget
            ));
        }
        let patience = due.as_duration() + Duration::from_secs(1);
        for slice in 0..patience.as_millis().div_ceil(SLICE.as_millis()) {
            self.tell(self.step.0, self.step.1, self.step.2)?;
            let grabbed = if slice == 0 { self.camera.grab(SLICE) } else { self.camera.keep_waiting(SLICE) }?;
            if grabbed.is_some() {
                self.frames += 1;
                return Ok(grabbed);
            }
        }
        Ok(None)
    }

    /// Why no frame has come from a camera that waits for `output`.
    fn silence(&self, plan: &Plan, output: &str) -> RigError {
        if self.camera.incomplete() > 0 {
            return RigError::Failed(DROPS_PACKETS.to_owned());
        }
        let port = plan.model.ports.iter().find(|port| port.name == output);
        let pins = port.map_or_else(String::new, |port| format!(" ({})", port.pins));
        RigError::Failed(format!(
            "the camera sees no trigger. Check that its input is wired to {}{pins}, with a common ground and a voltage that it takes. With no wire, step through the patterns",
            crate::words::signal(output)
        ))
    }
}

const DROPS_PACKETS: &str = "every frame came with packets missing. Check the camera's cable, connect it directly, and lower its packet size or its bandwidth in the maker's viewer";
