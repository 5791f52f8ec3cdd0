//! Helpers shared by the unit tests.

use std::path::{Path, PathBuf};

use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::Receiver;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::pattern::{Canvas, Renderer, Sequence, Showable, Size, Slot};
use crate::preset::Preset;
use crate::projector::{ApplyOptions, Consent, DriverError, Model, NewSettings, Seen, Simulation};
use crate::transport::{Bus, Device, Faults, Link, LinkError, LogLine};
use crate::worker::Connection;

/// Property-test settings that give the same cases on every run.
pub fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x5712_19e5), failure_persistence: None, ..Config::default() }
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

/// Bytes from hexadecimal text, with or without spaces.
pub fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<u8> = text.chars().filter_map(|c| c.to_digit(16)).map(|digit| digit as u8).collect();
    digits.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect()
}

/// The sequence that these `--add` arguments give.
pub fn sequence(specs: &[&str]) -> Sequence {
    Sequence::parse(specs).unwrap()
}

/// The sequence on a projector that can show anything.
pub fn render(sequence: &Sequence, size: Size) -> Vec<Slot> {
    let canvas = Canvas { size, bits: 8, showable: Showable::Anything, cued: true, diamond: None };
    Renderer::default().render(sequence, canvas).unwrap()
}

pub fn preset(model: &str, mode: &str, specs: &[&str]) -> Preset {
    let requested = NewSettings { mode: Some(mode.to_owned()), ..NewSettings::default() };
    Preset::new(Model::named(model).unwrap(), &requested, (!specs.is_empty()).then(|| sequence(specs)))
        .unwrap()
}

/// A link whose pauses pass on a simulator's clock, reached by the second link, and not on the real one.
struct OnVirtualTime(Box<dyn Link>, Box<dyn Link>);

impl Link for OnVirtualTime {
    fn bus(&self) -> Bus {
        self.0.bus()
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        self.0.write(bytes)
    }

    fn read(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        self.0.read(length)
    }

    fn poll(&mut self, timeout: Duration) -> Result<Option<Vec<u8>>, LinkError> {
        self.0.poll(timeout)
    }

    fn longest_write(&self) -> usize {
        self.0.longest_write()
    }

    fn is_present(&mut self) -> bool {
        self.0.is_present()
    }

    fn wait(&mut self, time: Duration) {
        self.1.wait(time);
    }
}

/// A connection to a simulator, with its wire log.
pub struct Rig {
    pub connection: Connection,
    log: Receiver<LogLine>,
}

impl Rig {
    pub fn new(model: &str, device: &str) -> Self {
        let (log_tx, log) = crossbeam_channel::unbounded();
        let (device, model) = (Device::find(device, &[]).unwrap(), Model::named(model).unwrap());
        Self {
            connection: Connection::open(&device, model, move |line| drop(log_tx.send(line))).unwrap(),
            log,
        }
    }

    /// The simulator as one of its variants.
    pub fn varied(model: &Model, variant: &str) -> Self {
        let mut simulator = (model.simulator)();
        assert!(simulator.variants().iter().any(|known| known.name == variant), "{variant}");
        simulator.vary(variant);
        Self::around(model, &Simulation::new(simulator), |simulation| simulation.link(Faults::default()))
    }

    /// A simulation of the test's own, behind whatever `link` puts in front of it.
    pub fn around(
        model: &Model,
        simulation: &Simulation,
        link: impl FnOnce(&Simulation) -> Box<dyn Link>,
    ) -> Self {
        let (log_tx, log) = crossbeam_channel::unbounded();
        Self {
            connection: Connection::over(
                Box::new(OnVirtualTime(link(simulation), simulation.link(Faults::default()))),
                Some(simulation.clone()),
                model,
                move |line| drop(log_tx.send(line)),
            ),
            log,
        }
    }

    pub fn apply_with(&mut self, preset: &Preset, options: ApplyOptions) -> Result<Vec<String>, DriverError> {
        self.connection.apply(&Arc::new(preset.plan()), options, &mut |_| true)
    }

    pub fn apply(&mut self, preset: &Preset) -> Result<Vec<String>, DriverError> {
        self.apply_with(preset, ApplyOptions::default())
    }

    pub fn live(&mut self, preset: &Preset) -> Vec<String> {
        self.apply_with(preset, ApplyOptions { live: true, ..ApplyOptions::default() }).unwrap()
    }

    pub fn raw(&mut self, command: &str) -> Result<String, DriverError> {
        self.connection.raw(command, Consent::default(), &mut |_| true).map(|reply| reply.text)
    }

    /// The writes that arrived since the last call.
    pub fn writes(&self) -> Vec<Vec<u8>> {
        let written = |line| match line {
            LogLine::Transfer { is_read: false, failed: false, bytes, .. } => Some(bytes),
            _ => None,
        };
        self.log.try_iter().filter_map(written).collect()
    }

    pub fn seen(&self) -> Seen {
        self.connection.seen_while(&|| true).unwrap()
    }
}

/// `text` with a few of its bytes changed, removed or repeated, or its end cut off.
pub fn damaged(text: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec((any::<prop::sample::Index>(), any::<u8>(), 0..7_u8), 1..4).prop_map(
        move |wounds| {
            let mut bytes = text.clone();
            for (place, byte, kind) in wounds {
                let at = place.index(bytes.len());
                match kind {
                    0 => bytes.truncate(at + 1),
                    1 if bytes.len() > 1 => drop(bytes.remove(at)),
                    2 => drop(bytes.splice(at..at, vec![bytes[at]; 9])),
                    3 | 4 => bytes[at] = b'0' + byte % 10,
                    _ => bytes[at] = byte,
                }
            }
            bytes
        },
    )
}
