//! Our messages as Python's exceptions and warnings, with its arguments in place of the command line's flags.

use std::fmt::Display;

use pyo3::prelude::*;
use serde::de::DeserializeOwned;

use crate::projector::DriverError;
use crate::words;

pyo3::import_exception!(stripelab._errors, InputError);
pyo3::import_exception!(stripelab._errors, DeviceError);
pyo3::import_exception!(stripelab._errors, ConsentError);

/// Each flag stands before those that it begins with.
const ARGUMENTS: [(&str, &str); 24] = [
    ("Add --yes", "Pass erase_flash=True"),
    ("--unlock-leds", "unlock_leds=True"),
    ("--keep-patterns", "keep_patterns=True"),
    ("--fit crop", "fit=\"crop\""),
    ("--fit stretch", "fit=\"stretch\""),
    ("--grey", "grey=True"),
    ("--planes", "planes="),
    ("--row-length", "row_length="),
    ("--horizontal", "horizontal="),
    ("--projector generic", "the projector \"generic\""),
    ("--size", "size="),
    ("--sampling", "sampling="),
    ("--mode", "mode="),
    ("--exposure", "exposure="),
    ("--dark", "dark="),
    ("--pre-dark", "pre_dark="),
    ("--post-dark", "post_dark="),
    ("--brightness", "brightness="),
    ("--current", "current="),
    ("--led-driver", "led_driver="),
    ("--sequence-version", "sequence_version="),
    ("--camera-skew", "skew="),
    ("--add", "add()"),
    ("Run `stripelab devices`", "Call stripelab.devices()"),
];

pub fn worded(text: impl Display) -> String {
    // A space before it tells a flag from part of a file's name.
    let swap = |text: String, (flag, argument): (&str, &str)| {
        [" ", "("].iter().fold(text, |text, before| {
            text.replace(&format!("{before}{flag}"), &format!("{before}{argument}"))
        })
    };
    let text = ARGUMENTS.into_iter().fold(text.to_string(), swap);
    // A message may begin with a name, whose case counts.
    if text.ends_with(['.', '?']) { text } else { text + "." }
}

pub fn input(text: impl Display) -> PyErr {
    InputError::new_err(worded(text))
}

pub fn device(text: impl Display) -> PyErr {
    DeviceError::new_err(worded(text))
}

pub fn consent(text: impl Display) -> PyErr {
    ConsentError::new_err(worded(text))
}

pub fn of_driver(error: DriverError) -> PyErr {
    if matches!(error, DriverError::WouldErase(_)) { consent(error) } else { device(error) }
}

pub fn warn(py: Python<'_>, texts: impl IntoIterator<Item = impl Display>) -> PyResult<()> {
    texts
        .into_iter()
        .try_for_each(|text| py.import("stripelab._errors")?.call_method1("warn", (worded(text),)).map(drop))
}

/// Keyword arguments, which the package sends as JSON.
pub fn arguments<T: DeserializeOwned>(json: &str) -> PyResult<T> {
    let value: serde_json::Value = serde_json::from_str(json).map_err(input)?;
    serde_path_to_error::deserialize(value)
        .map_err(|error| mistyped(&error.path().to_string(), error.inner()))
}

/// serde says what it expected; for text, that is nearly always a time.
pub fn mistyped(name: &str, error: &serde_json::Error) -> PyErr {
    let cause = error.to_string();
    let is_text = ["name", "notes", "output"].iter().any(|end| name.ends_with(end));
    let is_top = !name.contains('.') && cause.starts_with("unknown field");
    let hint = if cause.ends_with("expected a string") && !is_text {
        ". Write a time with its unit, as in \"500us\""
    } else if is_top {
        ". There are also `name` and `notes`, and the groups `camera`, `playback` and `sequence`"
    } else {
        ""
    };
    input(format!("{}: {cause}{hint}", words::excerpt(name)))
}
