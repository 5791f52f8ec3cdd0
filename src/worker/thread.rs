//! The worker's loop.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use super::connection::Watch;
use super::{Command, Connection, Counters, Devices, Event, Lender, Outcome, Status};
use crate::projector::{DriverError, Model, Progress, Screen};
use crate::transport::{Device, LinkError};

/// How often an idle worker looks whether its device has gone or come back.
const LOOK_EVERY: Duration = Duration::from_millis(500);
const PROGRESS_EVERY: Duration = Duration::from_millis(100);

#[derive(Clone)]
struct Outbox {
    events: Sender<Event>,
    wake: Arc<dyn Fn() + Send + Sync>,
}

impl Outbox {
    /// Without waking the window: for what can wait until the next event.
    fn post(&self, event: Event) {
        // With nobody listening there is nothing to do but finish.
        self.events.send(event).ok();
    }

    fn send(&self, event: Event) {
        self.post(event);
        (self.wake)();
    }
}

pub struct Thread {
    devices: Box<dyn Devices>,
    screen: Screen,
    counters: Arc<Counters>,
    picked: Option<(Device, &'static Model)>,
    connection: Option<Connection>,
    status: Status,
    danger: Option<&'static str>,
    /// Last, because dropping it tells the worker's owner that the connection is closed.
    outbox: Outbox,
}

impl Thread {
    pub fn new(
        devices: Box<dyn Devices>,
        screen: Screen,
        events: Sender<Event>,
        wake: Arc<dyn Fn() + Send + Sync>,
        counters: Arc<Counters>,
    ) -> Self {
        let outbox = Outbox { events, wake };
        Self {
            devices,
            screen,
            counters,
            picked: None,
            connection: None,
            status: Status::Connecting,
            danger: None,
            outbox,
        }
    }

    pub fn run(mut self, commands: &Receiver<(u64, Command)>) {
        let mut queue = VecDeque::new();
        loop {
            queue.extend(commands.try_iter());
            let Some((number, mut command)) = queue.pop_front() else {
                match commands.recv_timeout(LOOK_EVERY) {
                    Ok(command) => queue.push_back(command),
                    Err(RecvTimeoutError::Timeout) => self.look_after_device(),
                    Err(RecvTimeoutError::Disconnected) => return,
                }
                continue;
            };
            match (&mut command, queue.front_mut()) {
                (Command::Apply(_, older), Some((_, Command::Apply(_, newer)))) => {
                    // A full apply that is overtaken by an edit stays a full one.
                    if !older.live && newer.live && !self.is_cancelled(number) {
                        *newer = *older;
                    }
                }
                _ => self.carry_out(number, command),
            }
            if queue.is_empty() {
                self.report_seen(commands);
            }
            self.counters.done.store(number, Ordering::SeqCst);
            (self.outbox.wake)();
        }
    }

    fn is_cancelled(&self, number: u64) -> bool {
        self.counters.cancelled.load(Ordering::SeqCst) >= number
    }

    fn carry_out(&mut self, number: u64, command: Command) {
        match command {
            Command::Scan => self.outbox.send(Event::Devices(self.devices.scan())),
            Command::Connect(device, model) => {
                let is_same =
                    self.picked.as_ref().is_some_and(|picked| picked.0.is(&device) && picked.1 == model);
                // The same hardware keeps its driver, which knows of any danger. A simulator starts afresh.
                if is_same && !device.is_simulator() {
                    self.connection.iter_mut().for_each(Connection::suspend);
                } else if let Some(danger) = self.connection.take().and_then(|old| old.danger()) {
                    self.outbox.send(Event::Abandoned(danger));
                }
                self.picked = Some((device, model));
                self.set_status(Status::Connecting);
                self.connect();
                self.report_danger();
            }
            Command::Apply(..) | Command::Raw(..) | Command::Batch(..) if self.is_cancelled(number) => {}
            Command::Apply(plan, options) => self.operate(number, |connection, watch| {
                connection
                    .apply(&plan, options, watch)
                    .map(|notes| Outcome::Applied(Arc::clone(&plan), notes))
            }),
            Command::Lend(lender) => self.lend(lender),
            Command::Stop => self.operate(number, |connection, _| connection.stop().map(Outcome::Stopped)),
            Command::Batch(batch, consent) => self.operate(number, |connection, watch| {
                connection
                    .run_batch(&batch, consent, watch)
                    .map(|reply| Outcome::Replied(String::new(), reply))
            }),
            Command::Raw(text, consent) => {
                self.operate(number, |connection, watch| {
                    connection.raw(&text, consent, watch).map(|reply| Outcome::Replied(text.clone(), reply))
                });
            }
        }
    }

    /// Without a connection the lender is dropped, which tells the borrower.
    fn lend(&mut self, lender: Lender) {
        let Some(connection) = self.connection.take_if(|_| self.status == Status::Connected) else { return };
        self.connection = lender.lend(connection);
        match &self.connection {
            Some(back) => self
                .outbox
                .send(Event::Finished(Ok(Outcome::Returned(back.applied().cloned(), back.is_stopped())))),
            None => self.set_status(Status::Lost),
        }
        self.notice_loss();
        self.report_danger();
    }

    fn operate(
        &mut self,
        number: u64,
        operation: impl FnOnce(&mut Connection, Watch<'_>) -> Result<Outcome, DriverError>,
    ) {
        let mut told = Instant::now();
        let mut watch = |progress: Progress| {
            if progress.total > 0 && told.elapsed() >= PROGRESS_EVERY {
                told = Instant::now();
                self.outbox.send(Event::Progress(progress));
            }
            self.counters.cancelled.load(Ordering::SeqCst) < number
        };
        let result = match (&mut self.connection, &self.status) {
            (Some(connection), Status::Connected) => operation(connection, &mut watch),
            (_, Status::Failed(cause)) => Err(DriverError::link("opening the device")(cause.clone())),
            _ => Err(DriverError::link("reaching the projector")(LinkError::Unplugged)),
        };
        self.outbox.send(Event::Finished(result));
        self.notice_loss();
        self.report_danger();
    }

    fn notice_loss(&mut self) {
        if self.status == Status::Connected
            && self.connection.as_mut().is_some_and(|connection| !connection.is_present())
        {
            self.connection.iter_mut().for_each(Connection::suspend);
            self.set_status(Status::Lost);
        }
    }

    fn look_after_device(&mut self) {
        self.notice_loss();
        match (&self.status, &mut self.connection) {
            (Status::Connected, Some(connection)) => connection.rescue(),
            _ => self.connect(),
        }
        self.report_danger();
    }

    /// Opens the device that the user picked, and never another that has taken its place.
    fn connect(&mut self) {
        let Some((picked, model)) = &self.picked else { return };
        let device = if picked.is_simulator() {
            self.connection.is_none().then(|| picked.clone())
        } else {
            self.devices.scan().into_iter().find(|device| device.is(picked))
        };
        let Some(device) = device else { return self.set_status(Status::Lost) };
        let outbox = self.outbox.clone();
        let opened = match device.obstacle.clone() {
            Some(obstacle) => Err(LinkError::Other(obstacle)),
            None => {
                let title: std::sync::Arc<str> = device.title.as_str().into();
                let log =
                    move |line| outbox.post(Event::Log(line, std::time::SystemTime::now(), title.clone()));
                self.devices.open(&device, model, Box::new(log))
            }
        };
        match (opened, &mut self.connection) {
            (Ok(fresh), Some(connection)) => connection.resume(fresh),
            (Ok(fresh), None) => self.connection.insert(fresh).throw_on(&self.screen),
            (Err(cause), _) => return self.set_status(Status::Failed(cause)),
        }
        self.set_status(Status::Connected);
    }

    fn set_status(&mut self, status: Status) {
        if self.status != status {
            self.status = status.clone();
            self.outbox.send(Event::Status(status));
        }
    }

    /// A long sequence takes the simulator a while, so this gives way to any new command.
    fn report_seen(&self, commands: &Receiver<(u64, Command)>) {
        let seen =
            self.connection.as_ref().and_then(|connection| connection.seen_while(&|| commands.is_empty()));
        if commands.is_empty() {
            self.outbox.post(Event::Seen(seen));
        }
    }

    fn report_danger(&mut self) {
        let danger = self.connection.as_ref().and_then(Connection::danger);
        if std::mem::replace(&mut self.danger, danger) != danger {
            self.outbox.send(Event::Danger(danger));
        }
    }
}
