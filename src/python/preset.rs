//! A preset, with its plan kept from one call to the next.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use numpy::{PyArrayDyn, PyReadonlyArray3};
use pyo3::prelude::*;
use serde::Deserialize;
use serde_json::json;

use super::errors::{arguments, input, warn, worded};
use super::{arrays, fields, work};
use crate::camera::Camera;
use crate::camera::sync::SyncAnalysis;
use crate::formats::import::{self, Choices};
use crate::formats::read::tjimg::Answer;
use crate::formats::source::bring_in;
use crate::pattern::diamond::Sampling;
use crate::pattern::{Entry, Fit, Pattern, Source, Stored};
use crate::preset::scripted::CameraValues;
use crate::projector::{Imported, MODELS, Model, NewSettings, Plan, Problem};
use crate::timing::Time;
use crate::{preset, words};

#[derive(Deserialize)]
struct New {
    mode: Option<String>,
    size: Option<String>,
    sampling: Option<Sampling>,
    recipe: Option<String>,
    exposure: Option<Time>,
    dark: Option<Time>,
    pre_dark: Option<Time>,
    post_dark: Option<Time>,
    brightness: Option<u32>,
    current: Option<String>,
    led_driver: Option<String>,
    sequence_version: Option<String>,
}

#[derive(Deserialize)]
struct Adding {
    fit: Option<Fit>,
    grey: bool,
    planes: Option<u8>,
    row_length: Option<usize>,
    horizontal: Option<std::collections::BTreeSet<usize>>,
}

#[derive(Clone)]
struct State {
    document: Arc<preset::Preset>,
    plan: Option<Arc<Plan>>,
}

#[pyclass(frozen, module = "stripelab._core")]
pub struct Preset(Mutex<State>);

pub fn model(name: &str) -> PyResult<&'static Model> {
    Model::named(name).ok_or_else(|| {
        let names = words::list(MODELS.iter().map(|model| model.name));
        input(format!("there is no projector \"{}\". Use one of {names}", words::excerpt(name)))
    })
}

fn problems_json(problems: &[Problem]) -> serde_json::Value {
    problems
        .iter()
        .map(|problem| json!({ "severity": problem.severity, "message": worded(&problem.message) }))
        .collect()
}

impl Preset {
    fn of(document: preset::Preset) -> Self {
        Self(Mutex::new(State { document: Arc::new(document), plan: None }))
    }

    /// Never held while Python is called.
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn document(&self) -> Arc<preset::Preset> {
        Arc::clone(&self.state().document)
    }

    /// Edits a copy, so that a failure leaves the preset as it was.
    fn edit<T>(&self, change: impl FnOnce(&mut preset::Preset) -> PyResult<T>) -> PyResult<T> {
        let before = self.document();
        let mut document = (*before).clone();
        let outcome = change(&mut document)?;
        let mut state = self.state();
        if !Arc::ptr_eq(&before, &state.document) {
            return Err(input("another thread has changed the preset meanwhile. Give each thread a copy"));
        }
        *state = State { document: Arc::new(document), plan: None };
        Ok(outcome)
    }

    fn append(&self, Imported { entries, change }: Imported) -> PyResult<()> {
        self.edit(|document| {
            document.sequence.entries.extend(entries);
            change(&mut document.projector);
            document.sequence.check_length(document.projector.size()).map_err(input)
        })
    }

    pub fn plan(&self, py: Python<'_>) -> PyResult<Arc<Plan>> {
        let State { document, plan } = self.state().clone();
        if let Some(plan) = plan {
            return Ok(plan);
        }
        let planned = Arc::clone(&document);
        let plan = work::aside(py, move || Arc::new(planned.plan()))?;
        let mut state = self.state();
        if Arc::ptr_eq(&document, &state.document) {
            state.plan = Some(Arc::clone(&plan));
        }
        Ok(plan)
    }
}

#[pymethods]
impl Preset {
    #[new]
    fn new(py: Python<'_>, projector: &str, options: &str) -> PyResult<Self> {
        let (model, new): (_, New) = (model(projector)?, arguments(options)?);
        let requested = NewSettings {
            mode: new.mode,
            size: new
                .size
                .map(|size| size.parse())
                .transpose()
                .map_err(|cause| input(format!("size: {cause}")))?,
            sampling: new.sampling,
            exposure: new.exposure,
            dark: new.dark,
            pre_dark: new.pre_dark,
            post_dark: new.post_dark,
            brightness: new.brightness,
            current: new.current.map(|current| current.parse()).transpose().map_err(input)?,
            led_driver: new.led_driver,
            sequence_version: new.sequence_version,
        };
        let made =
            work::aside(py, move || preset::Preset::requested(model, &requested, new.recipe.as_deref()))?;
        made.map(Self::of).map_err(input)
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        work::aside(py, move || preset::Preset::open(&path))?.map(Self::of).map_err(input)
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let mut document = (*self.document()).clone();
        if document.name.is_empty() {
            document.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        work::to_a_safe_point(py, |_| document.save(&path))?.map_err(input)
    }

    #[staticmethod]
    fn from_text(py: Python<'_>, text: String) -> PyResult<Self> {
        work::aside(py, move || preset::Preset::read(text.as_bytes()))?.map(Self::of).map_err(input)
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        let document = self.document();
        work::aside(py, move || document.to_text())
    }

    fn copy(&self) -> Self {
        Self(Mutex::new(self.state().clone()))
    }

    /// The projector's name, its rows and columns, and the number of patterns.
    fn outline(&self) -> (&'static str, usize, usize, usize) {
        let document = self.document();
        let (settings, mirrors) = (&document.projector, document.projector.canvas().mirrors());
        (settings.model().name, mirrors.height, mirrors.width, document.sequence.len(settings.size()))
    }

    fn add_source(&self, py: Python<'_>, source: PathBuf, options: &str) -> PyResult<()> {
        let Adding { fit, grey, planes, row_length: row, horizontal } = arguments(options)?;
        if planes.is_some_and(|bits| !(1..=8).contains(&bits)) {
            return Err(input("planes: give the bits of each pattern, from 1 to 8"));
        }
        let choices = Choices { stripe_file: Answer { row, horizontal }, grey, planes, side_files: false };
        let settings = self.document().projector.clone();
        let brought = work::to_a_safe_point(py, |goes_on| {
            bring_in(&source, &settings, &choices, fit, &|_, _| goes_on())
        })?;
        let (imported, remarks) = brought.map_err(input)?;
        let mut changed = settings.clone();
        (imported.change)(&mut changed);
        let replaced =
            (changed != settings).then_some("the file has settings of its own, which replace the preset's");
        warn(py, remarks.iter().map(|(_, text)| text.as_str()).chain(replaced))?;
        self.append(imported)
    }

    fn add_array(
        &self,
        py: Python<'_>,
        stack: PyReadonlyArray3<'_, u8>,
        is_bool: bool,
        options: &str,
    ) -> PyResult<()> {
        let (Adding { fit, .. }, document, stack) = (arguments(options)?, self.document(), stack.as_array());
        let canvas = document.projector.canvas();
        arrays::check_shape(stack.dim(), canvas, fit.is_some_and(|fit| fit != Fit::Refuse)).map_err(input)?;
        let patterns = work::to_a_safe_point(py, |goes_on| arrays::patterns(stack, is_bool, goes_on))?;
        let is_white = |pattern: &Pattern| *pattern == Pattern::flat(pattern.size(), 255);
        if !is_bool && stack.first() == Some(&1) && patterns.iter().flatten().all(is_white) {
            warn(
                py,
                [
                    "every value is 1, which was taken as fully lit. Give bool for that, or \"solid:level=1\" for the darkest grey",
                ],
            )?;
        }
        let entry = |(number, pattern)| {
            Entry::new(Source::Image(Stored::uncompressed(&format!("Array {number}"), pattern)))
        };
        let mut entries: Vec<Entry> =
            (document.sequence.len(canvas.size)..).zip(patterns.iter().flatten()).map(entry).collect();
        fit.into_iter().for_each(|fit| import::fit(&mut entries, fit, canvas));
        self.append(Imported { entries, change: Box::new(|_| ()) })
    }

    fn settings(&self) -> String {
        fields::all(&self.document()).to_string()
    }

    fn set(&self, py: Python<'_>, name: &str, value: &str) -> PyResult<()> {
        let camera = || Ok(self.plan(py)?.fit(Camera::default(), None));
        self.edit(|document| fields::set(document, name, &arguments(value)?, camera))
    }

    fn patterns<'py>(&self, py: Python<'py>, colour: bool) -> PyResult<Bound<'py, PyArrayDyn<u8>>> {
        let plan = self.plan(py)?;
        if let Some(fault) = plan.slots.iter().find_map(|slot| slot.fault.as_ref()) {
            return Err(input(plan.first_error().map_or(fault, |error| &error.message)));
        }
        let size = plan.canvas.mirrors();
        arrays::stack(py, &work::aside(py, move || plan.patterns())?, size, colour)
    }

    fn check(&self, py: Python<'_>) -> PyResult<String> {
        let (plan, camera) = (self.plan(py)?, self.document().camera.clone());
        work::aside(py, move || {
            let (proofs, ok) = (plan.proofs(), plan.first_error().is_none());
            let sync = camera.map(|camera| SyncAnalysis::new(&plan, &camera));
            let problems = plan.problems_with(&proofs, sync.as_ref().map_or(&[], |sync| &sync.problems));
            let report = json!({
                "ok": ok,
                "decodes": (!proofs.is_empty()).then(|| ok && proofs.iter().all(|proof| proof.failure.is_none())),
                "in_sync": sync.filter(|_| plan.model.has_triggers()).map(|sync| ok && sync.fault().is_none()),
                "problems": problems_json(&problems),
                "patterns": plan.slots.len(),
                "lead_ins": plan.lead_ins,
                "pattern_rate_hz": plan.rate_hz,
                "upload_bytes": plan.program.cost().bytes,
            });
            report.to_string()
        })
    }

    fn solve(&self, py: Python<'_>, values: &str) -> PyResult<String> {
        let values: CameraValues = arguments(values)?;
        if values.period.is_some() && values.leads != Some(true) {
            return Err(input(
                "only a camera that leads has a period of its own. Pass leads=True, or leave out period",
            ));
        }
        self.edit(|document| {
            let given = document.clone();
            let (solved, report) = work::aside(py, move || solve(given, &values))?.map_err(input)?;
            *document = solved;
            Ok(report)
        })
    }
}

fn solve(mut document: preset::Preset, values: &CameraValues) -> Result<(preset::Preset, String), String> {
    let (camera, notes) = document.take_camera(values)?;
    let solved = document.solve(values.keep()).map_err(|reason| format!("there is no solution. {reason}"))?;
    let plan = solved.preset.plan();
    let sync = SyncAnalysis::new(&plan, solved.preset.camera.as_ref().unwrap_or(&camera));
    if let Some(fault) = plan.first_error().or(sync.fault()) {
        return Err(fault.message.clone());
    }
    let problems: Vec<Problem> = plan.warnings().chain(&sync.problems).cloned().chain(notes).collect();
    let report = json!({
        "changes": solved.changes,
        "problems": problems_json(&problems),
        "frame_rate_hz": sync.rate_hz(&plan),
        "camera_exposure_us": sync.camera.exposure.as_micros_f64(),
        "camera_period_us": sync.leads.then(|| sync.camera.free_period().as_micros_f64()),
        "port": sync.port.map(|port| port.name),
        "wiring": sync.port.map(|port| port.pins),
    });
    Ok((solved.preset, report.to_string()))
}
