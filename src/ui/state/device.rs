//! The window's side of the worker: which device is picked, what it was sent, and what came back.

use std::sync::Arc;
use std::time::Duration;

use crate::projector::{
    ApplyOptions, Batch, Consent, DriverError, Model, Plan, Progress, RunState, Screen, Seen,
};
use crate::transport::Device;
use crate::ui::views::console::Console;
use crate::ui::widgets::notice::Notices;
use crate::worker::{Borrowed, Command, Event, Outcome, Status, Worker, loan};

#[derive(Clone)]
enum Request {
    Apply(Arc<Plan>),
    Raw(String),
}

/// A request that waits for the user to agree to erasing flash.
#[derive(Clone)]
pub struct Erase {
    request: Request,
    /// How long the download after it takes.
    pub download: Option<Duration>,
    pub focused: bool,
}

/// How the last apply, stop or command ended, with its notes or its cause.
pub enum Ending {
    Applied(Vec<String>),
    Stopped(Vec<String>),
    Cancelled,
    Failed(String),
}

pub struct DeviceSession {
    worker: Worker,
    /// Where the simulator's light falls.
    pub screen: Screen,
    pub attached: Vec<Device>,
    pub picked: Device,
    /// It stays in the list while it is unplugged.
    pub last_hardware: Option<Device>,
    model: &'static Model,
    pub status: Status,
    pub live: bool,
    pub consent: Consent,
    pub keep_patterns: bool,
    pub erase: Option<Erase>,
    pub ending: Option<Ending>,
    last_request: Option<Request>,
    /// The last raw command that was answered, and its answer.
    pub reply: Option<(String, String)>,
    /// Live has left the patterns for Apply.
    pub patterns_wait: bool,
    /// The plan that the panels are given is older than the preset, so nothing of it may be sent.
    pub plan_lags: bool,
    /// A simulator that has just been picked gets a full apply, so that it has something to show.
    fresh: bool,
    pub progress: Option<Progress>,
    /// What the simulator shows.
    pub seen: Option<Seen>,
    pub danger: Option<&'static str>,
    /// After Stop, Live sends nothing until Apply: an edit must not turn the light on.
    pub stopped: bool,
    /// What the projector was last made to do, as far as that is known.
    pub run_state: Option<RunState>,
    /// The last plan that it got through, whose commands tell what a reply means for `run_state`.
    running: Option<Arc<Plan>>,
    /// A whole apply is under way, which ends any pause.
    restarts: bool,
    /// A command has changed the projector since Stop, so it may be lit.
    roused: bool,
    /// The last plan handed to the worker, and the last that it got through.
    offered: Option<Arc<Plan>>,
    applied: Option<Arc<Plan>>,
    last_notes: Vec<String>,
}

impl DeviceSession {
    pub fn new(worker: Worker, screen: Screen, model: &'static Model) -> Self {
        let mut session = Self {
            worker,
            screen,
            attached: vec![Device::simulator()],
            picked: Device::simulator(),
            last_hardware: None,
            model,
            status: Status::Connecting,
            live: true,
            consent: Consent::default(),
            keep_patterns: false,
            erase: None,
            ending: None,
            last_request: None,
            reply: None,
            patterns_wait: false,
            plan_lags: false,
            fresh: true,
            progress: None,
            seen: None,
            danger: None,
            stopped: false,
            run_state: None,
            running: None,
            restarts: false,
            roused: false,
            offered: None,
            applied: None,
            last_notes: Vec::new(),
        };
        session.pick(Device::simulator());
        session
    }

    /// Hardware starts with Live off, so that nothing reaches it before Apply.
    pub fn pick(&mut self, device: Device) {
        (self.live, self.stopped, self.consent) = (device.is_simulator(), false, Consent::default());
        (self.status, self.offered, self.applied) = (Status::Connecting, None, None);
        (self.fresh, self.keep_patterns, self.patterns_wait, self.reply) =
            (device.is_simulator(), false, false, None);
        (self.run_state, self.running) = (None, None);
        self.worker.send(Command::Connect(device.clone(), self.model));
        if !device.is_simulator() {
            self.last_hardware = Some(device.clone());
        }
        self.picked = device;
    }

    pub fn model(&self) -> &'static Model {
        self.model
    }

    pub fn pick_for(&mut self, model: &'static Model, device: Device) {
        (self.model, self.last_hardware) = (model, None);
        self.pick(device);
    }

    /// For a view that sends presets of its own: nothing that was allowed for the open one holds there.
    pub fn forget_consent(&mut self) {
        (self.consent, self.keep_patterns, self.live, self.ending) = (Consent::default(), false, false, None);
    }

    pub fn is_settled(&self) -> bool {
        self.worker.is_settled() && self.erase.is_none()
    }

    pub fn scan(&mut self) {
        self.worker.send(Command::Scan);
    }

    /// Another preset was opened. Consent was for the last one, and hardware waits for Apply again.
    pub fn start_over(&mut self) {
        self.consent = Consent::default();
        if self.picked.is_simulator() {
            self.pick(self.picked.clone());
        } else {
            self.live = false;
        }
    }

    /// Keeps the connection on the preset's projector.
    pub fn follow_model(&mut self, model: &'static Model) {
        if self.model != model {
            // What the user picked for one projector was not picked for another.
            self.pick_for(model, Device::simulator());
        }
    }

    /// As [`Self::follow_model`], and in Live mode sends the plan if it is new.
    pub fn follow(&mut self, plan: &Arc<Plan>) {
        self.follow_model(plan.model);
        let is_new = !self.offered.as_ref().is_some_and(|offered| Arc::ptr_eq(offered, plan));
        if self.live && !self.stopped && is_new && self.obstacle_to_apply(plan).is_none() {
            self.offer(plan, !self.fresh, self.consent);
        }
    }

    pub fn apply(&mut self, plan: &Arc<Plan>) {
        self.stopped = false;
        self.last_notes.clear();
        self.offer(plan, false, self.consent);
    }

    /// The consent holds for this one request.
    pub fn agree(&mut self, erase: Erase) {
        let consent = Consent { erase_flash: true, ..self.consent };
        match erase.request {
            Request::Apply(plan) => self.offer(&plan, false, consent),
            Request::Raw(command) => self.worker.send(Command::Raw(command, consent)),
        }
    }

    fn offer(&mut self, plan: &Arc<Plan>, live: bool, consent: Consent) {
        (self.offered, self.fresh) = (Some(Arc::clone(plan)), false);
        if !live {
            self.restarts = true;
            self.last_request = Some(Request::Apply(Arc::clone(plan)));
        }
        let options = ApplyOptions { consent, keep_patterns: self.keep_patterns, live };
        self.worker.send(Command::Apply(Arc::clone(plan), options));
    }

    pub fn stop(&mut self) {
        (self.stopped, self.offered) = (true, None);
        self.worker.send(Command::Stop);
    }

    /// The plan that the projector has, if that is known, and whether it is lit.
    pub fn state(&self) -> (Option<Arc<Plan>>, bool) {
        (
            self.running.clone(),
            !self.stopped && self.run_state.is_some_and(|state| state != RunState::Stopped),
        )
    }

    pub fn lend(&mut self) -> Borrowed {
        let (lender, borrowed) = loan();
        self.worker.send(Command::Lend(lender));
        borrowed
    }

    pub fn cancel(&mut self) {
        self.worker.cancel();
    }

    pub fn raw(&mut self, command: String) {
        (self.reply, self.last_request) = (None, Some(Request::Raw(command.clone())));
        self.worker.send(Command::Raw(command, self.consent));
    }

    /// Sends one of the playback commands of `plan`.
    pub fn control(&mut self, plan: &Arc<Plan>, command: &str) {
        self.running = Some(self.playing(plan));
        self.raw(command.to_owned());
    }

    /// The plan whose playback controls hold: the one on the projector, or else `open`.
    pub fn playing(&self, open: &Arc<Plan>) -> Arc<Plan> {
        Arc::clone(self.running.as_ref().filter(|_| self.run_state.is_some()).unwrap_or(open))
    }

    /// The user has seen that it erases, if it does. Live goes off, or the next edit would undo the batch.
    pub fn run_batch(&mut self, batch: Arc<Batch>) {
        (self.live, self.offered) = (false, None);
        self.worker.send(Command::Batch(batch, Consent { erase_flash: true, ..self.consent }));
    }

    /// Whether the projector is as Stop left it.
    pub fn rests(&self) -> bool {
        self.stopped && !self.roused
    }

    pub fn is_busy(&self) -> bool {
        self.worker.is_busy()
    }

    pub fn holds(&self, plan: &Plan) -> bool {
        self.applied.as_deref().is_some_and(|applied| std::ptr::eq(applied, plan))
    }

    /// Why nothing can be sent.
    pub fn obstacle(&self) -> Option<String> {
        match &self.status {
            Status::Connected => None,
            Status::Connecting => Some("Wait until the device is connected.".to_owned()),
            Status::Lost => {
                Some(format!("{} is unplugged. Plug it in again, or pick another device.", self.picked.title))
            }
            Status::Failed(cause) => Some(format!("Cannot open {}: {cause}.", self.picked.title)),
        }
    }

    pub fn obstacle_to_apply(&self, plan: &Plan) -> Option<String> {
        self.obstacle().or_else(|| plan.permit(self.consent).err())
    }

    pub fn take_events(&mut self, console: &mut Console, notices: &mut Notices) {
        for event in self.worker.events().collect::<Vec<_>>() {
            match event {
                Event::Devices(devices) => self.attached = devices,
                Event::Status(status) => self.take_status(status, notices),
                Event::Log(line, time, device) => console.push(line, time, device),
                Event::Progress(progress) => self.progress = Some(progress),
                Event::Finished(result) => self.take_result(result, notices),
                Event::Seen(seen) => self.seen = seen,
                Event::Danger(danger) => self.danger = danger,
                Event::Abandoned(danger) => notices.warn(&format!("On the device that you left: {danger}")),
            }
        }
    }

    fn take_status(&mut self, status: Status, notices: &mut Notices) {
        let was_down =
            matches!(std::mem::replace(&mut self.status, status), Status::Lost | Status::Failed(_));
        match self.status {
            Status::Connected if was_down => {
                notices.success(format!("{} is back. Press Apply to send the preset.", self.picked.title))
            }
            Status::Lost | Status::Failed(_) => {
                (self.live, self.offered, self.applied, self.run_state) = (false, None, None, None);
                notices.fail(self.obstacle().unwrap_or_default());
            }
            Status::Connected | Status::Connecting => {}
        }
    }

    fn follow_run_state(&mut self, result: &Result<Outcome, DriverError>) {
        self.run_state = match result {
            Ok(Outcome::Applied(plan, _)) => {
                let earlier = self.running.replace(Arc::clone(plan));
                let was_held = matches!(self.run_state, Some(RunState::Paused | RunState::Stopped));
                let holds = was_held
                    && !self.restarts
                    && earlier.is_some_and(|earlier| plan.program.continues(&earlier));
                if holds { self.run_state } else { Some(plan.program.controls().started) }
            }
            Ok(Outcome::Stopped(_)) => Some(RunState::Stopped),
            Ok(Outcome::Returned(plan, is_stopped)) => {
                self.running.clone_from(plan);
                is_stopped
                    .then_some(RunState::Stopped)
                    .or(plan.as_ref().map(|plan| plan.program.controls().started))
            }
            Ok(Outcome::Replied(command, reply)) => {
                let after =
                    self.running.as_ref().and_then(|plan| plan.program.controls().state_after(command));
                after.or(self.run_state.filter(|_| !reply.changes_settings))
            }
            Err(DriverError::WaitsForApply | DriverError::WouldErase(_)) => self.run_state,
            Err(_) => None,
        };
        self.restarts &= matches!(result, Ok(Outcome::Replied(..) | Outcome::Stopped(_)));
    }

    fn take_result(&mut self, result: Result<Outcome, DriverError>, notices: &mut Notices) {
        self.follow_run_state(&result);
        self.progress = None;
        let before = self.applied.take();
        let ending = match &result {
            Ok(Outcome::Applied(_, notes)) => Some(Ending::Applied(notes.clone())),
            Ok(Outcome::Stopped(notes)) => Some(Ending::Stopped(notes.clone())),
            Ok(Outcome::Replied(..) | Outcome::Returned(..))
            | Err(DriverError::WaitsForApply | DriverError::WouldErase(_)) => None,
            Err(DriverError::Cancelled) => Some(Ending::Cancelled),
            Err(error) => Some(Ending::Failed(crate::words::sentence(&error.to_string()))),
        };
        self.ending = ending.or(self.ending.take());
        let notes = match result {
            Ok(Outcome::Applied(plan, notes)) => {
                (self.applied, self.patterns_wait) = (Some(plan), false);
                notices.clear_failure();
                notes
            }
            Ok(Outcome::Stopped(notes)) => {
                self.roused = false;
                notes
            }
            // Live then sends the open preset again, unless the projector was left dark.
            Ok(Outcome::Returned(_, is_stopped)) => {
                return (self.offered, self.stopped, self.roused) = (None, is_stopped, false);
            }
            Ok(Outcome::Replied(command, reply)) => {
                self.roused |= reply.changes_settings;
                self.applied = before.filter(|_| !reply.changes_settings);
                notices.clear_failure();
                if command.is_empty() {
                    notices.success(reply.text.as_str());
                }
                return self.reply = Some((command, reply.text));
            }
            Err(DriverError::WaitsForApply) => return self.patterns_wait = true,
            Err(DriverError::WouldErase(download)) => {
                self.applied = before;
                return self.erase =
                    self.last_request.take().map(|request| Erase { request, download, focused: false });
            }
            Err(DriverError::Cancelled) if self.stopped => return,
            Err(error) => return notices.fail(error),
        };
        // Live would otherwise repeat a note with every edit.
        if !notes.is_empty() && notes != self.last_notes {
            notices.warn(&notes.join(" "));
        }
        self.last_notes = notes;
    }
}
