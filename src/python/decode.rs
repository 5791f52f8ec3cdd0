//! Decoding frames that are arrays or files.

use std::path::PathBuf;

use numpy::ndarray::ArrayView2;
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2};
use pyo3::prelude::*;
use serde_json::json;

use super::errors::{input, warn, worded};
use super::preset::Preset;
use super::work;
use crate::camera::captures::{self, Decoded, Finding, Frame, Frames};
use crate::formats::captures::Captures;
use crate::pattern::{Axis, MAX_PATTERNS, MAX_SIDE, Size};

/// The report, and the maps of columns and rows.
type Outcome<'py> = (String, Option<Bound<'py, PyArray2<f32>>>, Option<Bound<'py, PyArray2<f32>>>);

#[derive(FromPyObject)]
pub enum Array<'py> {
    Narrow(PyReadonlyArray2<'py, u8>),
    Wide(PyReadonlyArray2<'py, u16>),
}

enum View<'a> {
    Narrow(ArrayView2<'a, u8>),
    Wide(ArrayView2<'a, u16>),
}

struct Views<'a>(Vec<View<'a>>);

fn rows<T: Copy + Into<u16>>(
    view: &ArrayView2<'_, T>,
    maximum: u16,
    pick: &dyn Fn(usize) -> Vec<usize>,
) -> Result<Frame, String> {
    let size = Size::new(view.ncols(), view.nrows());
    if size.area() == 0 || size.width.max(size.height) > MAX_SIDE {
        return Err(format!("a frame is {size}, and the limit is 1 to {MAX_SIDE} pixels a side. Crop it"));
    }
    let picked = pick(size.height);
    let mut levels = Vec::with_capacity(picked.len() * size.width);
    for row in picked.into_iter().map(|y| view.row(y)) {
        match row.as_slice() {
            Some(run) => levels.extend(run.iter().map(|&level| level.into())),
            None => levels.extend(row.iter().map(|&level| level.into())),
        }
    }
    Ok(Frame { size, maximum, levels })
}

impl Frames for Views<'_> {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn name(&self, index: usize) -> String {
        format!("frames[{index}]")
    }

    fn read(&self, index: usize) -> Result<Frame, String> {
        self.read_rows(index, &|height| (0..height).collect())
    }

    fn read_rows(&self, index: usize, pick: &dyn Fn(usize) -> Vec<usize>) -> Result<Frame, String> {
        match &self.0[index] {
            View::Narrow(view) => rows(view, u8::MAX.into(), pick),
            View::Wide(view) => rows(view, u16::MAX, pick),
        }
    }

    fn has_row_access(&self) -> bool {
        true
    }
}

#[pyfunction]
pub fn decode_arrays<'py>(
    py: Python<'py>,
    preset: &Preset,
    frames: Vec<Array<'py>>,
) -> PyResult<Outcome<'py>> {
    if !(1..=MAX_PATTERNS).contains(&frames.len()) {
        return Err(input(format!(
            "there are {} frames. Give those of one scan, from 1 to {MAX_PATTERNS}",
            frames.len()
        )));
    }
    let views = frames.iter().map(|frame| match frame {
        Array::Narrow(array) => View::Narrow(array.as_array()),
        Array::Wide(array) => View::Wide(array.as_array()),
    });
    decode(py, preset, &Views(views.collect()))
}

#[pyfunction]
pub fn decode_files<'py>(py: Python<'py>, preset: &Preset, path: PathBuf) -> PyResult<Outcome<'py>> {
    let frames = work::aside(py, move || Captures::open(&path))?.map_err(input)?;
    warn(py, &frames.note)?;
    decode(py, preset, &frames)
}

fn decode<'py>(py: Python<'py>, preset: &Preset, frames: &dyn Frames) -> PyResult<Outcome<'py>> {
    let plan = preset.plan(py)?;
    let decoded = work::to_a_safe_point(py, |goes_on| captures::decode(&plan, frames, &|_, _| goes_on()))?
        .map_err(input)?;
    let map = |axis| {
        let places = decoded.in_mirrors(decoded.maps.iter().find(|map| map.axis == axis)?);
        Some(PyArray1::from_slice(py, &places).reshape([decoded.size.height, decoded.size.width]))
    };
    Ok((report(&decoded), map(Axis::X).transpose()?, map(Axis::Y).transpose()?))
}

fn report(decoded: &Decoded) -> String {
    let finding = |Finding { kind, severity, frames, message, timing_error }: &Finding| {
        let timing_error_us = timing_error.map(crate::timing::Time::as_micros_f64);
        json!({ "kind": kind, "severity": severity, "frames": frames, "message": worded(message), "timing_error_us": timing_error_us })
    };
    let report = json!({
        "ok": decoded.fault().is_none(),
        "decoded": decoded.decoded,
        "gamma": decoded.gamma,
        "findings": decoded.findings.iter().map(finding).collect::<Vec<_>>(),
        "not_checked": decoded.not_checked,
    });
    report.to_string()
}
