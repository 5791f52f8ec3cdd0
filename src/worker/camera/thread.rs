//! The camera worker's loop.

use std::sync::atomic::Ordering;
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use super::viewfinder::{Sight, Viewfinder, Viewing};
use super::{Command, Event, Job, Report, Shared};
use crate::camera::Camera;
use crate::camera::live::catalog::{self, CameraDevice};
use crate::camera::live::{CameraError, OpenCamera, Trigger};
use crate::projector::{Plan, Screen};
use crate::words;
use crate::worker::Borrowed;
use crate::worker::rig::{Measured, Observer, Rig, RigError, Sweep};

/// The simulated camera's clock is virtual, so it is held back by this much after each picture.
const SIMULATED_PAUSE: Duration = Duration::from_millis(60);
/// The longest that waiting frames are dropped for after each picture.
const CATCHING_UP: Duration = Duration::from_millis(300);
const PROGRESS_EVERY: Duration = Duration::from_millis(50);
/// How often a resting camera is asked whether it is still there.
const LOOK_EVERY: Duration = Duration::from_secs(2);

pub struct Outbox {
    pub events: Sender<Event>,
    pub wake: Box<dyn Fn() + Send>,
    pub shared: Arc<Shared>,
}

impl Outbox {
    fn send(&self, event: Event) {
        // With nobody listening there is nothing to do but finish.
        self.events.send(event).ok();
        (self.wake)();
    }
}

struct Teller<'a> {
    outbox: &'a Outbox,
    number: u64,
    told: (&'static str, Instant),
}

impl Observer for Teller<'_> {
    fn progress(&mut self, step: &'static str, done: usize, total: usize) -> bool {
        if self.told.0 != step || self.told.1.elapsed() >= PROGRESS_EVERY {
            self.told = (step, Instant::now());
            self.outbox.send(Event::Progress(step, done, total));
        }
        self.outbox.shared.cancelled.load(Ordering::SeqCst) < self.number
    }

    fn video(&mut self, plan: &Arc<Plan>) {
        self.outbox.send(Event::Video(Arc::clone(plan)));
    }

    fn sweep(&mut self, sweep: &Sweep) {
        self.outbox.send(Event::Sweep(sweep.clone()));
    }
}

pub struct Thread {
    screen: Screen,
    /// With whether it is simulated.
    camera: Option<(OpenCamera, bool)>,
    viewfinder: Option<Viewfinder>,
    is_blind: bool,
    /// Last, because dropping it tells the worker's owner that the camera is closed.
    outbox: Outbox,
}

impl Thread {
    pub fn new(screen: Screen, outbox: Outbox) -> Self {
        Self { screen, camera: None, viewfinder: None, is_blind: false, outbox }
    }

    pub fn run(mut self, commands: &Receiver<(u64, Command)>) {
        let mut pause = LOOK_EVERY;
        loop {
            match commands.recv_timeout(pause) {
                Ok((number, command)) => {
                    // Of the changes that pile up during a drag, only the newest is made.
                    let mut queue: Vec<(u64, Command)> =
                        std::iter::once((number, command)).chain(commands.try_iter()).collect();
                    let last = queue[queue.len() - 1].0;
                    queue.reverse();
                    queue.dedup_by(|older, newer| {
                        matches!((&older.1, &newer.1), (Command::View(_), Command::View(_)))
                    });
                    queue.into_iter().rev().for_each(|(number, command)| self.carry_out(number, command));
                    self.outbox.shared.done.store(last, Ordering::SeqCst);
                    (self.outbox.wake)();
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            pause = self.look().unwrap_or_else(|error| {
                self.take_error(&error);
                LOOK_EVERY
            });
        }
    }

    fn carry_out(&mut self, number: u64, command: Command) {
        match command {
            Command::Find(network) => self.outbox.send(Event::Found(catalog::find(network))),
            Command::Connect(device, model) => {
                self.close();
                let event = self
                    .connect(&device, &model)
                    .unwrap_or_else(|error| Event::Disconnected(Some(error.to_string())));
                self.outbox.send(event);
            }
            Command::Disconnect => {
                self.close();
                self.outbox.send(Event::Disconnected(None));
            }
            Command::View(viewing) => self.view(viewing).unwrap_or_else(|error| self.take_error(&error)),
            Command::NextFrame => self.viewfinder.iter_mut().for_each(Viewfinder::next_frame),
            Command::Run(job, projector) => {
                let report = self.run_job(number, *job, projector);
                if let Err(RigError::Camera(error @ CameraError::Failed(_))) = &report.result {
                    self.take_error(error);
                }
                self.outbox.send(Event::Finished(Box::new(report)));
            }
        }
    }

    fn connect(&mut self, device: &CameraDevice, model: &Camera) -> Result<Event, CameraError> {
        let mut camera = OpenCamera::new(device.open(&self.screen)?);
        let event = Event::Connected(camera.described(model)?, camera.has_trigger()?);
        self.camera = Some((camera, device.is_simulated()));
        Ok(event)
    }

    fn close(&mut self) {
        self.viewfinder = None;
        if let Some(Err(error)) = self.camera.take().map(|(mut camera, _)| camera.undo(0)) {
            self.outbox.send(Event::Warning(error.to_string()));
        }
    }

    /// A camera that refuses stays connected.
    fn take_error(&mut self, error: &CameraError) {
        self.viewfinder = None;
        match error {
            CameraError::Refused(cause) => self.set_blind(Some(cause.clone())),
            CameraError::Failed(cause) => {
                self.camera = None;
                self.outbox.send(Event::Disconnected(Some(cause.clone())));
            }
        }
    }

    fn set_blind(&mut self, cause: Option<String>) {
        if std::mem::replace(&mut self.is_blind, cause.is_some()) || cause.is_some() {
            self.outbox.send(Event::Blind(cause));
        }
    }

    fn view(&mut self, viewing: Option<Viewing>) -> Result<(), CameraError> {
        let Some((camera, _)) = &mut self.camera else { return Ok(()) };
        let Some(viewing) = viewing else {
            self.viewfinder = None;
            return camera.stop();
        };
        self.screen.wire(viewing.output.as_deref());
        camera.arm(viewing.setup)?;
        self.outbox.send(Event::Features(camera.read_back()?));
        camera.notes.drain(..).for_each(|note| self.outbox.send(Event::Warning(note)));
        self.viewfinder = Some(Viewfinder::new(viewing, self.viewfinder.take()));
        Ok(())
    }

    /// Returns how long to wait for a command before looking again.
    fn look(&mut self) -> Result<Duration, CameraError> {
        let Some((camera, is_simulated)) = &mut self.camera else { return Ok(LOOK_EVERY) };
        let Some(viewfinder) = &mut self.viewfinder else { return camera.has_trigger().map(|_| LOOK_EVERY) };
        let pause = if *is_simulated { SIMULATED_PAUSE } else { Duration::ZERO };
        match viewfinder.look(camera)? {
            Sight::More => return Ok(if viewfinder.is_idle() { pause } else { Duration::ZERO }),
            Sight::Picture(picture) => {
                // A fast camera would get ever further ahead of the view.
                let began = Instant::now();
                while !*is_simulated
                    && began.elapsed() < CATCHING_UP
                    && camera.keep_waiting(Duration::ZERO)?.is_some()
                {}
                *self.outbox.shared.picture.lock().unwrap_or_else(PoisonError::into_inner) =
                    Some(Arc::from(picture));
                self.set_blind(None);
                (self.outbox.wake)();
            }
            Sight::Silence => {
                let cause = match (
                    camera.incomplete(),
                    viewfinder.viewing.setup.trigger,
                    &viewfinder.viewing.output,
                ) {
                    (1.., ..) => "The frames come with packets missing. Check the camera's cable.".to_owned(),
                    (_, Trigger::Line(_), Some(output)) => {
                        format!(
                            "No trigger is coming. Start the sequence, and check the wire from {}.",
                            words::signal(output)
                        )
                    }
                    _ => {
                        "The camera gives no frames. Check its cable, and that no firewall blocks its stream."
                            .to_owned()
                    }
                };
                self.set_blind(Some(cause));
            }
        }
        Ok(pause)
    }

    fn run_job(&mut self, number: u64, job: Job, projector: Borrowed) -> Report {
        self.viewfinder = None;
        let mut teller = Teller { outbox: &self.outbox, number, told: ("", Instant::now()) };
        let outcome = projector.using(|connection| {
            let Some((camera, is_simulated)) = &mut self.camera else {
                return Err(RigError::Failed("no camera is connected. Choose one first".to_owned()));
            };
            Rig::new(connection, camera, *is_simulated, &self.screen, job.options, &mut teller)
                .map(|mut rig| job.clone().run(&mut rig))
        });
        let failed =
            |error| Report { job, result: Err(error), measured: Measured::default(), notes: Vec::new() };
        outcome.map_err(RigError::from).flatten().unwrap_or_else(failed)
    }
}
