//! A stand-in for attached hardware: a simulator that tests can unplug, or hold in the middle of a write.

use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::Duration;

use crate::projector::{Model, Seen, Simulation};
use crate::transport::{Bus, Device, Faults, Link, LinkError, Route};
use crate::worker::{Connection, Devices, Log};

struct State {
    link: Box<dyn Link>,
    plugged: bool,
    writes: Vec<Vec<u8>>,
    pause_at: Option<usize>,
    paused: bool,
}

#[derive(Clone)]
pub struct StandIn {
    simulation: Simulation,
    route: Route,
    shared: Arc<(Mutex<State>, Condvar)>,
}

impl StandIn {
    pub fn new(model: &Model) -> Self {
        let simulation = Simulation::new((model.simulator)());
        let state = State {
            link: simulation.link(Faults::default()),
            plugged: true,
            writes: Vec::new(),
            pause_at: None,
            paused: false,
        };
        let route =
            model.reach.hid.map_or(Route::Cp2112(c"test".into()), |hid| Route::Hid(c"test".into(), hid.id));
        Self { simulation, route, shared: Arc::new((Mutex::new(state), Condvar::new())) }
    }

    pub fn device(&self) -> Device {
        Device::new("cp2112:1".to_owned(), "Test bridge".to_owned(), self.route.clone())
    }

    pub fn plug(&self, plugged: bool) {
        self.state().plugged = plugged;
    }

    pub fn writes(&self) -> Vec<Vec<u8>> {
        self.state().writes.clone()
    }

    pub fn seen(&self) -> Seen {
        self.simulation.seen(&mut std::iter::empty())
    }

    /// Write number `write`, counted from 1, blocks until [`Self::resume`].
    pub fn pause_at(&self, write: usize) {
        self.state().pause_at = Some(write);
    }

    pub fn await_pause(&self) {
        assert!(self.wait_while(|state| !state.paused).paused, "the write never came");
    }

    pub fn resume(&self) {
        self.state().pause_at = None;
        self.shared.1.notify_all();
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.shared.0.lock().unwrap()
    }

    fn wait_while(&self, condition: impl FnMut(&mut State) -> bool) -> MutexGuard<'_, State> {
        self.shared.1.wait_timeout_while(self.state(), Duration::from_secs(60), condition).unwrap().0
    }
}

impl Link for StandIn {
    fn bus(&self) -> Bus {
        self.state().link.bus()
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        let mut state = self.wait_while(|state| {
            state.paused = state.pause_at == Some(state.writes.len() + 1);
            self.shared.1.notify_all();
            state.paused
        });
        if !state.plugged {
            return Err(LinkError::Unplugged);
        }
        state.writes.push(bytes.to_vec());
        state.link.write(bytes)
    }

    fn read(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        self.state().link.read(length)
    }

    fn poll(&mut self, timeout: Duration) -> Result<Option<Vec<u8>>, LinkError> {
        self.state().link.poll(timeout)
    }

    fn is_present(&mut self) -> bool {
        self.state().plugged
    }

    fn wait(&mut self, time: Duration) {
        self.state().link.wait(time);
    }
}

impl Devices for StandIn {
    fn scan(&mut self) -> Vec<Device> {
        let obstacle = Some(LinkError::Forbidden.to_string());
        let locked = Device {
            obstacle,
            ..Device::new(
                "mcp2221:2".to_owned(),
                "Locked bridge".to_owned(),
                Route::Mcp2221(c"locked".into()),
            )
        };
        [Device::simulator(), locked].into_iter().chain(self.is_present().then(|| self.device())).collect()
    }

    fn open(&mut self, device: &Device, model: &Model, log: Log) -> Result<Connection, LinkError> {
        if device.is_simulator() {
            Connection::open(device, model, log)
        } else {
            Ok(Connection::over(Box::new(self.clone()), None, model, log))
        }
    }
}
