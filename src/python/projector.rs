//! A connection that stays open, with the window's Apply, Start, Pause, Step and Stop.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crossbeam_channel::Receiver;
use numpy::PyArrayDyn;
use pyo3::prelude::*;
use serde_json::json;

use super::arrays;
use super::errors::{self, input, of_driver, warn};
use super::preset::{Preset, model};
use super::work::{self, GoesOn};
use crate::files::FileError;
use crate::projector::{
    ApplyOptions, Consent, Controls, DriverError, MODELS, Model, Plan, RunState, Seen, reaches,
};
use crate::transport::{self, Device, LogLine};
use crate::worker::Connection;

const NO_VIDEO: &str = "this mode shows what comes in at the video port, and the module plays no video. Save the preset, and play it with the window's video output";

struct Open {
    connection: Connection,
    /// What was applied last, and how.
    running: Option<(Arc<Plan>, ApplyOptions)>,
    state: Option<RunState>,
    /// Whether Stop has switched the LEDs off.
    is_dark: bool,
    log: Option<(PathBuf, BufWriter<File>, Receiver<LogLine>)>,
    /// For Python's warnings.
    notes: Vec<String>,
}

#[pyclass(frozen, module = "stripelab._core")]
pub struct Projector {
    model: &'static Model,
    open: Mutex<Option<Open>>,
    /// Each call of `stop` ends the work that was begun before it, on whichever thread.
    stops: AtomicUsize,
}

#[pyfunction]
pub fn devices(py: Python<'_>) -> PyResult<String> {
    let describe = |device: &Device| {
        let projectors: Vec<_> =
            MODELS.iter().filter(|model| device.reaches(model.reach)).map(|model| model.name).collect();
        json!({ "id": device.id, "name": device.title, "problem": device.obstacle, "projectors": projectors })
    };
    work::aside(py, move || {
        transport::scan(&reaches()).iter().map(describe).collect::<serde_json::Value>().to_string()
    })
}

impl Open {
    fn new(id: &str, model: &Model, log: Option<PathBuf>) -> PyResult<Self> {
        let device = Device::find(id, &reaches()).map_err(errors::device)?;
        let unopened =
            |cause: &dyn std::fmt::Display| errors::device(format!("cannot open {}: {cause}", device.title));
        if let Some(obstacle) = &device.obstacle {
            return Err(unopened(obstacle));
        }
        let (sender, lines) = crossbeam_channel::unbounded();
        let create = |path: PathBuf| {
            let file = File::create(&path).map_err(FileError::writing(&path)).map_err(input)?;
            Ok::<_, PyErr>((path, BufWriter::new(file), lines))
        };
        let log = log.map(create).transpose()?;
        let connection = Connection::open(&device, model, move |line| drop(sender.send(line)))
            .map_err(|cause| unopened(&cause))?;
        Ok(Self { connection, running: None, state: None, is_dark: false, log, notes: Vec::new() })
    }

    fn apply(
        &mut self,
        plan: &Arc<Plan>,
        options: ApplyOptions,
        goes_on: GoesOn<'_>,
    ) -> Result<(), DriverError> {
        let applied = self.connection.apply(plan, options, &mut |_| goes_on());
        if !matches!(applied, Err(DriverError::WouldErase(_))) {
            (self.running, self.state) = (None, None);
        }
        self.notes.extend(applied?);
        (self.running, self.is_dark) = (Some((Arc::clone(plan), options)), false);
        self.state = Some(plan.program.controls().started);
        Ok(())
    }

    fn running(&self) -> PyResult<(Arc<Plan>, ApplyOptions)> {
        self.running.clone().ok_or_else(|| {
            input("the projector has no whole preset from this connection. Call apply() first")
        })
    }

    fn control(&mut self, controls: &Controls, command: &str, goes_on: GoesOn<'_>) -> PyResult<()> {
        let consent = Consent { erase_flash: false, ..self.running()?.1.consent };
        self.state = None;
        self.connection.raw(command, consent, &mut |_| goes_on()).map_err(of_driver)?;
        self.state = controls.state_after(command);
        Ok(())
    }

    fn start(&mut self, goes_on: GoesOn<'_>) -> PyResult<()> {
        let (plan, mut options) = self.running()?;
        let controls = plan.program.controls();
        match controls.start_command(self.state, self.is_dark) {
            _ if self.state == Some(RunState::Running) => Ok(()),
            Some(command) => self.control(&controls, command, goes_on).map(|()| self.is_dark = false),
            None => {
                // The consent to erase held for one apply, and the patterns are stored already.
                options.consent.erase_flash = false;
                match self.apply(&plan, options, goes_on) {
                    Err(DriverError::WouldErase(_)) => {
                        self.apply(&plan, ApplyOptions { keep_patterns: true, ..options }, goes_on)
                    }
                    other => other,
                }
                .map_err(of_driver)
            }
        }
    }

    fn hold(&mut self, steps: bool, goes_on: GoesOn<'_>) -> PyResult<()> {
        let controls = self.running()?.0.program.controls();
        let command = if steps { controls.step } else { controls.pause }.map_err(input)?;
        match self.state {
            Some(RunState::Stopped) => Err(input("the projector is stopped. Call start() first")),
            Some(RunState::Paused) if !steps => Ok(()),
            state if steps && controls.pause.is_ok() && state != Some(RunState::Paused) => {
                Err(input("the sequence is not paused. Call pause() first"))
            }
            _ => self.control(&controls, command, goes_on),
        }
    }

    fn seen(&mut self, goes_on: GoesOn<'_>) -> PyResult<Seen> {
        let seen = self.connection.seen_while(goes_on);
        let seen =
            seen.ok_or_else(|| input("only the simulator can say what it shows. Connect to \"sim\""))?;
        self.notes.extend(seen.hazards.iter().map(|hazard| format!("simulator: {hazard}")));
        Ok(seen)
    }

    /// Writes the wire log so far, and returns what the user has yet to hear.
    fn settle(&mut self) -> Vec<String> {
        if let Some((path, file, lines)) = &mut self.log
            && let Err(error) =
                lines.try_iter().try_for_each(|line| writeln!(file, "{line}")).and_then(|()| file.flush())
        {
            self.notes.push(FileError::writing(path)(error).to_string());
            self.log = None;
        }
        std::mem::take(&mut self.notes)
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        self.connection.rescue();
    }
}

impl Projector {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        task: impl FnOnce(&mut Open, GoesOn<'_>) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        self.since(py, self.stops.load(Ordering::SeqCst), task)
    }

    /// Calls from several threads take their turns. `stops` is their count when the call began.
    fn since<T: Send>(
        &self,
        py: Python<'_>,
        stops: usize,
        task: impl FnOnce(&mut Open, GoesOn<'_>) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        let (mut notes, mut danger) = (Vec::new(), None);
        let outcome = work::to_a_safe_point(py, |goes_on| {
            let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
            let open = open
                .as_mut()
                .ok_or_else(|| errors::device("the connection is closed. Call connect() again"))?;
            let outcome = task(open, &|| goes_on() && self.stops.load(Ordering::SeqCst) == stops);
            (notes, danger) = (open.settle(), open.connection.danger());
            outcome
        });
        // Ctrl-C takes the place of the driver's error, which would have told of the danger.
        let danger = danger.filter(|_| outcome.is_err());
        let warned = warn(py, notes.iter().map(String::as_str).chain(danger));
        outcome?.and_then(|value| warned.map(|()| value))
    }
}

#[pymethods]
impl Projector {
    #[new]
    fn new(py: Python<'_>, device: &str, projector: &str, log: Option<PathBuf>) -> PyResult<Self> {
        let model = model(projector)?;
        let open = work::to_a_safe_point(py, |_| Open::new(device, model, log))??;
        Ok(Self { model, open: Mutex::new(Some(open)), stops: AtomicUsize::new(0) })
    }

    fn apply(
        &self,
        py: Python<'_>,
        preset: &Preset,
        keep_patterns: bool,
        erase_flash: bool,
        unlock_leds: bool,
    ) -> PyResult<()> {
        let stops = self.stops.load(Ordering::SeqCst);
        let (plan, consent) = (preset.plan(py)?, Consent { unlock_leds, erase_flash });
        if plan.model != self.model {
            let [theirs, ours] = [plan.model.name, self.model.name];
            return Err(input(format!(
                "the preset is for the {theirs}, and the connection is to a {ours}. Connect with projector=\"{theirs}\""
            )));
        }
        if let Some(error) = plan.first_error() {
            return Err(input(format!("the preset cannot run. {}", error.message)));
        }
        plan.permit(consent).map_err(errors::consent)?;
        warn(py, plan.warnings().map(|problem| &problem.message))?;
        self.since(py, stops, |open, goes_on| {
            if !goes_on() {
                return Err(errors::device(
                    "stop() was called meanwhile, so nothing was sent. Call apply() again",
                ));
            }
            open.apply(&plan, ApplyOptions { consent, keep_patterns, live: false }, goes_on)
                .map_err(of_driver)?;
            if plan.packing.is_some() && !(open.connection.is_simulated() && plan.model.has_wire()) {
                open.notes.push(NO_VIDEO.to_owned());
            }
            Ok(())
        })
    }

    fn start(&self, py: Python<'_>) -> PyResult<()> {
        self.with(py, Open::start)
    }

    fn pause(&self, py: Python<'_>) -> PyResult<()> {
        self.with(py, |open, goes_on| open.hold(false, goes_on))
    }

    fn step(&self, py: Python<'_>) -> PyResult<()> {
        self.with(py, |open, goes_on| open.hold(true, goes_on))
    }

    fn stop(&self, py: Python<'_>) -> PyResult<()> {
        self.stops.fetch_add(1, Ordering::SeqCst);
        self.with(py, |open, _| {
            open.state = None;
            open.notes.extend(open.connection.stop().map_err(of_driver)?);
            (open.state, open.is_dark) = (Some(RunState::Stopped), true);
            Ok(())
        })
    }

    fn shown<'py>(&self, py: Python<'py>, colour: bool) -> PyResult<Bound<'py, PyArrayDyn<u8>>> {
        arrays::stack(py, &self.with(py, Open::seen)?.patterns, self.model.size, colour)
    }

    fn held(&self, py: Python<'_>) -> PyResult<Option<usize>> {
        self.with(py, |open, goes_on| Ok(open.seen(goes_on)?.held))
    }

    /// Fails if the projector stays in a state that harms it.
    fn close(&self, py: Python<'_>) -> PyResult<()> {
        let closed = work::to_a_safe_point(py, |_| {
            let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner).take()?;
            open.connection.rescue();
            Some((open.settle(), open.connection.danger()))
        })?;
        let (notes, danger) = closed.unwrap_or_default();
        danger.map_or_else(|| warn(py, notes), |danger| Err(errors::device(danger)))
    }
}
