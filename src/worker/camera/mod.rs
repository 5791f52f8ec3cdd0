//! The one thread that owns the live camera: commands in, events out. For a scan or Tune it borrows the projector.

mod job;
mod thread;
mod viewfinder;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
pub use job::{Done, Job, Report, Task};
pub use viewfinder::{Picture, Viewing};

use super::Borrowed;
use super::rig::Sweep;
use crate::camera::Camera;
use crate::camera::live::catalog::{CameraDevice, Found};
use crate::projector::{Plan, Screen};

/// Long enough to give a projector its patterns back.
const SHUTDOWN_PATIENCE: Duration = Duration::from_secs(120);

pub enum Command {
    /// Whether to search the network too.
    Find(bool),
    /// With the preset's camera, for the real one to correct.
    Connect(CameraDevice, Camera),
    Disconnect,
    /// `None` lets the camera rest.
    View(Option<Viewing>),
    /// The live view goes on to the next frame of the pass.
    NextFrame,
    Run(Box<Job>, Borrowed),
}

pub enum Event {
    Found(Found),
    /// With what it tells of itself, and whether it has a trigger input.
    Connected(Camera, bool),
    /// With the cause, unless it was asked for.
    Disconnected(Option<String>),
    /// What was read back after a change of its settings.
    Features(Vec<(&'static str, String)>),
    /// Why the live view has no picture, or `None` once it has one.
    Blind(Option<String>),
    Warning(String),
    Progress(&'static str, usize, usize),
    Video(Arc<Plan>),
    Sweep(Sweep),
    Finished(Box<Report>),
}

#[derive(Default)]
struct Shared {
    /// Commands with a number up to this one are cancelled.
    cancelled: AtomicU64,
    done: AtomicU64,
    /// Only the newest is kept, so a hidden window costs no memory.
    picture: Mutex<Option<Arc<Picture>>>,
}

pub struct CameraWorker {
    commands: Option<Sender<(u64, Command)>>,
    events: Receiver<Event>,
    shared: Arc<Shared>,
    sent: u64,
}

impl CameraWorker {
    /// `wake` is called whenever there is something new to see. Nothing is searched or opened yet.
    pub fn spawn(screen: Screen, wake: impl Fn() + Send + 'static) -> Self {
        let ((commands, inbox), (outbox, events)) =
            (crossbeam_channel::unbounded(), crossbeam_channel::unbounded());
        let shared = Arc::<Shared>::default();
        let thread = thread::Thread::new(
            screen,
            thread::Outbox { events: outbox, wake: Box::new(wake), shared: Arc::clone(&shared) },
        );
        std::thread::spawn(move || thread.run(&inbox));
        Self { commands: Some(commands), events, shared, sent: 0 }
    }

    pub fn send(&mut self, command: Command) {
        self.sent += 1;
        if let Some(commands) = &self.commands {
            commands.send((self.sent, command)).ok();
        }
    }

    /// Ends a running job at its next safe point.
    pub fn cancel(&self) {
        self.shared.cancelled.store(self.sent, Ordering::SeqCst);
    }

    pub fn is_busy(&self) -> bool {
        self.shared.done.load(Ordering::SeqCst) < self.sent || !self.events.is_empty()
    }

    pub fn events(&self) -> impl Iterator<Item = Event> + '_ {
        self.events.try_iter()
    }

    pub fn take_picture(&self) -> Option<Arc<Picture>> {
        self.shared.picture.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

impl Drop for CameraWorker {
    /// Waits for the thread, so that both devices are put back before the program ends.
    fn drop(&mut self) {
        self.cancel();
        self.commands = None;
        let deadline = Instant::now() + SHUTDOWN_PATIENCE;
        while self.events.recv_deadline(deadline).is_ok() {}
    }
}
