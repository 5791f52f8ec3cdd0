//! The one thread that owns the connection: commands in, events out. Its caller never waits on a device.

pub mod camera;
mod connection;
mod loan;
pub mod rig;
#[cfg(test)]
mod tests;
mod thread;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

pub use connection::Connection;
use crossbeam_channel::{Receiver, Sender};
pub use loan::{Borrowed, Lender, loan};

use crate::projector::{
    ApplyOptions, Batch, Consent, DriverError, Model, Plan, Progress, Reply, Screen, Seen,
};
use crate::transport::{self, Device, LinkError, LogLine};

/// Longer than any block that a driver will not cancel.
const SHUTDOWN_PATIENCE: Duration = Duration::from_secs(30);

pub enum Command {
    Scan,
    Connect(Device, &'static Model),
    /// One that is still waiting when the next arrives is dropped.
    Apply(Arc<Plan>, ApplyOptions),
    Stop,
    Raw(String, Consent),
    Batch(Arc<Batch>, Consent),
    /// Later commands wait until the projector is given back.
    Lend(Lender),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    Connecting,
    Connected,
    /// It was unplugged, and is opened again when it comes back.
    Lost,
    /// It could not be opened, and is tried again.
    Failed(LinkError),
}

pub enum Outcome {
    /// With the driver's notes.
    Applied(Arc<Plan>, Vec<String>),
    Stopped(Vec<String>),
    /// With the command.
    Replied(String, Reply),
    /// A loan has ended: the plan that the projector has, and whether it has been stopped since.
    Returned(Option<Arc<Plan>>, bool),
}

pub enum Event {
    Devices(Vec<Device>),
    Status(Status),
    /// With when it passed, and the title of its device.
    Log(LogLine, std::time::SystemTime, Arc<str>),
    Progress(Progress),
    /// An apply, stop or raw command has ended.
    Finished(Result<Outcome, DriverError>),
    Seen(Option<Seen>),
    Danger(Option<&'static str>),
    /// Another device was picked while the last one was still in this danger.
    Abandoned(&'static str),
}

pub type Log = Box<dyn FnMut(LogLine) + Send>;

/// Where devices come from.
pub trait Devices: Send + 'static {
    fn scan(&mut self) -> Vec<Device>;
    fn open(&mut self, device: &Device, model: &Model, log: Log) -> Result<Connection, LinkError>;
}

/// What is plugged into this computer.
pub struct Attached;

impl Devices for Attached {
    fn scan(&mut self) -> Vec<Device> {
        transport::scan(&crate::projector::reaches())
    }

    fn open(&mut self, device: &Device, model: &Model, log: Log) -> Result<Connection, LinkError> {
        Connection::open(device, model, log)
    }
}

#[derive(Default)]
struct Counters {
    /// Commands with a number up to this one are cancelled.
    cancelled: AtomicU64,
    /// The number of the last command dealt with.
    done: AtomicU64,
}

pub struct Worker {
    commands: Option<Sender<(u64, Command)>>,
    events: Receiver<Event>,
    counters: Arc<Counters>,
    sent: u64,
}

impl Worker {
    /// `wake` is called whenever there is something new to see. A simulator's light falls on `screen`.
    pub fn spawn(devices: impl Devices, screen: Screen, wake: impl Fn() + Send + Sync + 'static) -> Self {
        let (command_tx, command_rx) = crossbeam_channel::unbounded();
        let (event_tx, event_rx) = crossbeam_channel::unbounded();
        let counters = Arc::<Counters>::default();
        let thread =
            thread::Thread::new(Box::new(devices), screen, event_tx, Arc::new(wake), Arc::clone(&counters));
        std::thread::spawn(move || thread.run(&command_rx));
        Self { commands: Some(command_tx), events: event_rx, counters, sent: 0 }
    }

    pub fn send(&mut self, command: Command) {
        // These must not wait for a long upload.
        if matches!(command, Command::Stop | Command::Connect(..)) {
            self.cancel();
        }
        self.sent += 1;
        if let Some(commands) = &self.commands {
            commands.send((self.sent, command)).ok();
        }
    }

    /// Ends the running apply at its next safe point, and drops those that wait.
    pub fn cancel(&self) {
        self.counters.cancelled.store(self.sent, Ordering::SeqCst);
    }

    pub fn is_busy(&self) -> bool {
        self.counters.done.load(Ordering::SeqCst) < self.sent
    }

    /// Whether every command is done, and all that came of it has been taken.
    pub fn is_settled(&self) -> bool {
        !self.is_busy() && self.events.is_empty()
    }

    pub fn events(&self) -> impl Iterator<Item = Event> + '_ {
        self.events.try_iter()
    }
}

impl Drop for Worker {
    /// Waits for the thread, so that the program never ends inside a block that must be finished.
    fn drop(&mut self) {
        self.cancel();
        self.commands = None;
        let deadline = std::time::Instant::now() + SHUTDOWN_PATIENCE;
        while self.events.recv_deadline(deadline).is_ok() {}
    }
}
