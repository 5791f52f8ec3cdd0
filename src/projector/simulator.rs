//! The link to a simulated projector. A simulator sees bytes and video, never a preset.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::Plan;
use crate::pattern::Pattern;
use crate::timing::{Leds, Time};
use crate::transport::{Bus, Faults, Link, LinkError};

/// What a simulated projector is showing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Seen {
    /// One pass, in play order. Empty when there is no light.
    pub patterns: Vec<Pattern>,
    /// How each of `patterns` is lit.
    pub lighting: Vec<Lighting>,
    /// The one that it is holding, if it is not playing them.
    pub held: Option<usize>,
    /// Its state in a few words.
    pub status: String,
    /// What would have harmed real hardware.
    pub hazards: Vec<String>,
}

/// The light of one pattern, as the bytes that a simulator received have set it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lighting {
    /// Every LED that is on for some of the exposure.
    pub leds: Leds,
    /// `None` where no byte sets it, because the mode or the engine does.
    pub exposure: Option<Time>,
}

/// Another way in which real projectors may behave, where the sources disagree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variant {
    /// As in `sim:variant=NAME`.
    pub name: &'static str,
    /// What it does, and which source says so.
    pub behaviour: &'static str,
}

pub trait Simulator: Send {
    fn bus(&self) -> Bus;

    fn variants(&self) -> &'static [Variant] {
        &[]
    }

    /// Behaves as one of [`Self::variants`] from now on.
    fn vary(&mut self, _name: &str) {}

    /// Asks a projector that has both USB and I2C to listen on I2C.
    fn use_i2c(&mut self) {}

    /// Puts images into its flash, as the user would with the vendor's tool.
    fn install(&mut self, _images: Vec<(u8, Pattern)>) {}

    /// Takes one transfer, or refuses it as the hardware would.
    fn receive(&mut self, bytes: &[u8]) -> Result<(), LinkError>;

    /// Answers an I2C read.
    fn reply(&mut self, _length: usize) -> Result<Vec<u8>, LinkError> {
        Err(LinkError::NoAcknowledge)
    }

    /// The next HID report that it has to send.
    fn report(&mut self) -> Option<Vec<u8>> {
        None
    }

    /// Moves the virtual clock on.
    fn advance(&mut self, time: Duration);

    /// What it shows while `video` loops on its video input.
    fn seen(&self, video: &mut dyn Iterator<Item = Pattern>) -> Seen;
}

/// A simulator that its link and its viewer share.
#[derive(Clone)]
pub struct Simulation(Arc<Mutex<Box<dyn Simulator>>>);

impl Simulation {
    pub fn new(simulator: Box<dyn Simulator>) -> Self {
        Self(Arc::new(Mutex::new(simulator)))
    }

    /// The simulator as the variant of this name. The error lists those that it has.
    pub fn varied(mut simulator: Box<dyn Simulator>, name: &str) -> Result<Self, String> {
        let variants = simulator.variants();
        if variants.iter().any(|variant| variant.name == name) {
            simulator.vary(name);
            return Ok(Self::new(simulator));
        }
        let known: String =
            variants.iter().map(|variant| format!("\n  {}: {}", variant.name, variant.behaviour)).collect();
        let remedy = if known.is_empty() { "Use sim" } else { "Use one of these:" };
        Err(format!(
            "this projector's simulator has no variant \"{}\". {remedy}{known}",
            crate::words::excerpt(name)
        ))
    }

    pub fn link(&self, faults: Faults) -> Box<dyn Link> {
        if faults.i2c {
            self.lock().use_i2c();
        }
        Box::new(SimulatedLink { simulation: self.clone(), faults, writes: 0 })
    }

    pub fn seen(&self, video: &mut dyn Iterator<Item = Pattern>) -> Seen {
        self.lock().seen(video)
    }

    pub fn install(&self, images: Vec<(u8, Pattern)>) {
        self.lock().install(images);
    }

    /// What it shows with `plan`'s frames on its video input. It stops unpacking them once `wanted` says no.
    pub fn showing(&self, plan: Option<&Plan>, wanted: &dyn Fn() -> bool) -> Seen {
        let Some((plan, packing)) = plan.and_then(|plan| Some((plan, plan.packing.as_ref()?))) else {
            return self.seen(&mut std::iter::empty());
        };
        let patterns = plan.played();
        let frames = (0..packing.frame_count(patterns.len())).take_while(|_| wanted());
        let mut seen = self.seen(&mut frames.map(|index| packing.frame(&patterns, index)));
        // The black that fills up the last frame is not part of the sequence.
        let black = Pattern::flat(plan.canvas.mirrors(), 0);
        while seen.patterns.len() > patterns.len() && seen.patterns.pop_if(|last| *last == black).is_some() {}
        seen.lighting.truncate(seen.patterns.len());
        seen
    }

    fn lock(&self) -> MutexGuard<'_, Box<dyn Simulator>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct SimulatedLink {
    simulation: Simulation,
    faults: Faults,
    writes: usize,
}

impl Link for SimulatedLink {
    fn bus(&self) -> Bus {
        self.simulation.lock().bus()
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        self.writes += 1;
        if !self.is_present() {
            Err(LinkError::Unplugged)
        } else if self.faults.fail == Some(self.writes) {
            Err(if self.bus() == Bus::Hid { LinkError::TimedOut } else { LinkError::NoAcknowledge })
        } else {
            self.simulation.lock().receive(bytes)
        }
    }

    fn read(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        if !self.is_present() {
            return Err(LinkError::Unplugged);
        }
        self.simulation.lock().reply(length)
    }

    fn poll(&mut self, timeout: Duration) -> Result<Option<Vec<u8>>, LinkError> {
        if !self.is_present() {
            return Err(LinkError::Unplugged);
        }
        let report = self.simulation.lock().report();
        if report.is_none() {
            self.wait(timeout);
        }
        Ok(report)
    }

    fn is_present(&mut self) -> bool {
        self.faults.unplug.is_none_or(|write| self.writes < write)
    }

    fn wait(&mut self, time: Duration) {
        self.simulation.lock().advance(time);
    }
}
