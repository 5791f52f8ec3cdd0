//! The window's side of the camera worker: which camera is picked, what it sees, and the job that it is doing.

use std::sync::Arc;

use super::device::DeviceSession;
use crate::camera::Camera;
use crate::camera::live::catalog::{self, CameraDevice, Found};
use crate::projector::{Plan, Screen};
use crate::timing::Time;
use crate::ui::widgets::notice::Notices;
use crate::words;
use crate::worker::camera::{CameraWorker, Command, Event, Job, Picture, Report, Task, Viewing};
use crate::worker::rig::{Stepping, Sweep};

#[derive(Clone, Debug, PartialEq)]
pub enum CameraStatus {
    Off,
    Connecting,
    Connected {
        has_trigger: bool,
    },
    /// With the cause and the remedy.
    Failed(String),
}

/// A job that is under way.
pub struct Running {
    pub task: Task,
    pub step: (&'static str, usize, usize),
    pub sweep: Sweep,
    /// What the video output must play for it.
    pub video: Option<Arc<Plan>>,
    pub is_cancelled: bool,
}

pub struct CameraSession {
    worker: CameraWorker,
    pub found: Found,
    pub picked: Option<CameraDevice>,
    pub status: CameraStatus,
    /// The user says that no trigger wire leads to it.
    pub unwired: bool,
    /// Where there is no trigger. Without it, the camera keeps its own.
    pub exposure: Option<Time>,
    pub picture: Option<Arc<Picture>>,
    pub blind: Option<String>,
    pub features: Vec<(&'static str, String)>,
    /// What a camera that has just connected tells of itself.
    pub described: Option<Camera>,
    pub running: Option<Running>,
    pub report: Option<Box<Report>>,
    viewing: Option<Viewing>,
    last_warning: String,
}

impl CameraSession {
    pub fn new(screen: Screen, wake: impl Fn() + Send + 'static) -> Self {
        Self {
            worker: CameraWorker::spawn(screen, wake),
            found: Found { cameras: catalog::simulated(), notes: Vec::new() },
            picked: None,
            status: CameraStatus::Off,
            unwired: false,
            exposure: None,
            picture: None,
            blind: None,
            features: Vec::new(),
            described: None,
            running: None,
            report: None,
            viewing: None,
            last_warning: String::new(),
        }
    }

    pub fn find(&mut self, network: bool) {
        self.worker.send(Command::Find(network));
    }

    /// `model` is the preset's camera.
    pub fn pick(&mut self, device: Option<CameraDevice>, model: Option<&Camera>) {
        (self.picture, self.blind, self.viewing, self.exposure) = (None, None, None, None);
        self.features.clear();
        self.status = if device.is_some() { CameraStatus::Connecting } else { CameraStatus::Off };
        let connect = |device| Command::Connect(device, model.cloned().unwrap_or_default());
        self.worker.send(device.clone().map_or(Command::Disconnect, connect));
        self.picked = device;
    }

    pub fn is_connected(&self) -> bool {
        matches!(self.status, CameraStatus::Connected { .. })
    }

    pub fn is_simulated(&self) -> bool {
        self.picked.as_ref().is_some_and(CameraDevice::is_simulated)
    }

    pub fn is_busy(&self) -> bool {
        self.worker.is_busy()
    }

    /// Why no trigger reaches the camera, if none does.
    pub fn no_wire(&self, plan: &Plan, projector: &DeviceSession) -> Option<&'static str> {
        match () {
            () if !plan.model.has_triggers() || plan.timeline.is_plain_video() => {
                Some("This display mode gives no triggers.")
            }
            () if self.status == (CameraStatus::Connected { has_trigger: false }) => {
                Some("This camera has no trigger input.")
            }
            () if projector.picked.is_simulator() && !self.is_simulated() => {
                Some("The simulator cannot trigger a real camera.")
            }
            () => self.unwired.then_some("There is no trigger wire."),
        }
    }

    /// Why no job can start.
    pub fn obstacle(&self, projector: &DeviceSession) -> Option<String> {
        match &self.status {
            _ if self.running.is_some() => Some("Wait for the running scan.".to_owned()),
            CameraStatus::Off => Some("Choose a camera first.".to_owned()),
            CameraStatus::Connecting => Some("Wait until the camera is connected.".to_owned()),
            CameraStatus::Failed(cause) => Some(words::sentence(cause)),
            CameraStatus::Connected { .. } if self.is_simulated() && !projector.picked.is_simulator() => {
                Some("The simulated camera sees only the simulator. Choose a real camera.".to_owned())
            }
            CameraStatus::Connected { .. } => projector.obstacle(),
        }
    }

    pub fn stepping(&self) -> Stepping {
        Stepping { forced: self.unwired, exposure: self.exposure }
    }

    /// Call once a frame with what the live view wants.
    pub fn view(&mut self, viewing: Option<Viewing>) {
        if self.is_connected() && self.running.is_none() && self.viewing != viewing {
            self.viewing.clone_from(&viewing);
            self.worker.send(Command::View(viewing));
        }
    }

    pub fn next_frame(&mut self) {
        self.worker.send(Command::NextFrame);
    }

    pub fn run(&mut self, job: Job, projector: &mut DeviceSession) {
        let step = ("Preparing", 0, 1);
        self.running =
            Some(Running { task: job.task, step, sweep: Sweep::default(), video: None, is_cancelled: false });
        (self.viewing, self.report) = (None, None);
        self.worker.send(Command::Run(Box::new(job), projector.lend()));
    }

    pub fn cancel(&mut self) {
        self.running.iter_mut().for_each(|running| running.is_cancelled = true);
        self.worker.cancel();
    }

    pub fn take_events(&mut self, notices: &mut Notices) {
        if let Some(picture) = self.worker.take_picture().filter(|_| self.is_connected()) {
            self.picture = Some(picture);
        }
        for event in self.worker.events().collect::<Vec<_>>() {
            match (event, &mut self.running) {
                (Event::Found(found), _) => self.found = found,
                (Event::Connected(camera, has_trigger), _) => {
                    (self.status, self.described) = (CameraStatus::Connected { has_trigger }, Some(camera));
                }
                (Event::Disconnected(Some(cause)), _) => {
                    (self.status, self.picture) = (CameraStatus::Failed(cause), None)
                }
                (Event::Features(features), _) => self.features = features,
                (Event::Blind(cause), _) => self.blind = cause,
                // A drag would otherwise repeat it.
                (Event::Warning(warning), _) if warning != self.last_warning => {
                    notices.warn(&warning);
                    self.last_warning = warning;
                }
                (Event::Progress(step, done, total), Some(running)) => running.step = (step, done, total),
                (Event::Video(plan), Some(running)) => running.video = Some(plan),
                (Event::Sweep(sweep), Some(running)) => running.sweep = sweep,
                (Event::Finished(report), _) => (self.running, self.report) = (None, Some(report)),
                _ => {}
            }
        }
    }
}
