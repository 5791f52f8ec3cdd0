//! One open projector: its wire, its driver and, if it is simulated, the simulator. Every call blocks.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::projector::{
    ApplyOptions, Batch, Consent, Driver, DriverError, Model, Plan, Progress, Reply, Run, Screen, Seen,
    Simulation,
};
use crate::transport::{Device, Link, LinkError, LogLine, Route, Wire};

/// Told of progress between transfers; returns whether to go on.
pub type Watch<'a> = &'a mut dyn FnMut(Progress) -> bool;

pub struct Connection {
    wire: Wire,
    driver: Box<dyn Driver>,
    simulation: Option<Simulation>,
    /// The plan whose frames are on the simulator's video input.
    video: Option<Arc<Plan>>,
    /// Whether the projector is known to have that plan still.
    holds_it: bool,
    is_stopped: bool,
    screen: Screen,
}

impl Connection {
    /// Sends nothing to the projector.
    pub fn open(
        device: &Device,
        model: &Model,
        log: impl FnMut(LogLine) + Send + 'static,
    ) -> Result<Self, LinkError> {
        Ok(match device.route {
            Route::Simulator(faults) => {
                let simulation = match device.variant() {
                    Some(name) => Simulation::varied((model.simulator)(), name).map_err(LinkError::Other)?,
                    None => Simulation::new((model.simulator)()),
                };
                Self::over(simulation.link(faults), Some(simulation), model, log)
            }
            _ => Self::over(device.open(model.reach)?, None, model, log),
        })
    }

    pub fn over(
        link: Box<dyn Link>,
        simulation: Option<Simulation>,
        model: &Model,
        log: impl FnMut(LogLine) + Send + 'static,
    ) -> Self {
        Self {
            wire: Wire::new(link, log),
            driver: (model.driver)(),
            simulation,
            video: None,
            holds_it: false,
            is_stopped: false,
            screen: Screen::default(),
        }
    }

    /// Goes on with the same projector after its device has come back.
    pub fn resume(&mut self, fresh: Self) {
        self.wire = fresh.wire;
        self.holds_it = false;
        self.driver.forget();
        self.rescue();
    }

    /// Returns what the user should hear about the result.
    pub fn apply(
        &mut self,
        plan: &Arc<Plan>,
        mut options: ApplyOptions,
        watch: Watch<'_>,
    ) -> Result<Vec<String>, DriverError> {
        plan.permit(options.consent).map_err(DriverError::Refused)?;
        options.consent.erase_flash |= self.simulation.is_some();
        self.simulation.iter().for_each(|simulation| simulation.install(plan.program.firmware_images()));
        let mut run = Run::new(&mut self.wire, watch);
        let applied = self.driver.apply(&mut run, plan, options);
        self.holds_it &= matches!(applied, Err(DriverError::WouldErase(_) | DriverError::WaitsForApply));
        applied?;
        (self.video, self.holds_it, self.is_stopped) = (Some(Arc::clone(plan)), true, false);
        self.screen.applied(plan);
        Ok(run.notes)
    }

    /// Cannot be cancelled.
    pub fn stop(&mut self) -> Result<Vec<String>, DriverError> {
        let mut always = |_| true;
        let mut run = Run::new(&mut self.wire, &mut always);
        self.driver.stop(&mut run)?;
        self.is_stopped = true;
        self.screen.stopped();
        Ok(run.notes)
    }

    pub fn raw(
        &mut self,
        command: &str,
        mut consent: Consent,
        watch: Watch<'_>,
    ) -> Result<Reply, DriverError> {
        consent.erase_flash |= self.simulation.is_some();
        let reply = self.driver.raw(&mut Run::new(&mut self.wire, watch), command, consent)?;
        self.wire.comment(reply.text.as_str());
        self.screen.commanded(command);
        Ok(reply)
    }

    /// Lets go of the device, but keeps what is known of the projector.
    pub fn suspend(&mut self) {
        self.wire.close();
    }

    /// Runs a batch file under the console's guards, and says what it did.
    /// The reply has a line for each echo and read, after its first.
    pub fn run_batch(
        &mut self,
        batch: &Batch,
        mut consent: Consent,
        watch: Watch<'_>,
    ) -> Result<Reply, DriverError> {
        batch.permit(consent).map_err(DriverError::Refused)?;
        consent.erase_flash |= self.simulation.is_some();
        if batch.erases && !consent.erase_flash {
            return Err(DriverError::WouldErase(None));
        }
        let (mut run, total, started) =
            (Run::new(&mut self.wire, watch), batch.commands.len(), Instant::now());
        let mut text = format!("Ran {}", crate::words::count(total, "command"));
        for (done, command) in batch.commands.iter().enumerate() {
            run.checkpoint(Progress {
                done,
                total,
                left: started.elapsed().mul_f64((total - done) as f64 / done.max(1) as f64),
            })?;
            let reply =
                self.driver.raw(&mut run, &command.text, consent).map_err(|error| command.blame(error))?;
            self.screen.commanded(&command.text);
            if command.answers {
                text += &format!("\nLine {}: {}", command.number, reply.text);
            }
        }
        Ok(Reply { text, changes_settings: true })
    }

    pub fn is_present(&mut self) -> bool {
        self.wire.is_present()
    }

    pub fn danger(&self) -> Option<&'static str> {
        self.driver.danger()
    }

    pub fn rescue(&mut self) {
        self.driver.rescue(&mut self.wire);
    }

    /// What the simulator shows; `None` on real hardware. It stops unpacking video once `wanted` says no.
    pub fn seen_while(&self, wanted: &dyn Fn() -> bool) -> Option<Seen> {
        Some(self.simulation.as_ref()?.showing(self.video.as_deref(), wanted))
    }

    /// The plan that the projector has, unless an apply has failed since or the link was lost.
    pub fn applied(&self) -> Option<&Arc<Plan>> {
        self.video.as_ref().filter(|_| self.holds_it)
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    pub fn is_simulated(&self) -> bool {
        self.simulation.is_some()
    }

    /// From now on, a simulator's light falls on `screen`.
    pub fn throw_on(&mut self, screen: &Screen) {
        screen.face(self.simulation.clone());
        self.screen = screen.clone();
    }

    /// A pause that can be cancelled. On a simulator it takes no time.
    pub fn rest(&mut self, time: Duration, watch: Watch<'_>) -> Result<(), DriverError> {
        Run::new(&mut self.wire, watch).rest(time)
    }
}
