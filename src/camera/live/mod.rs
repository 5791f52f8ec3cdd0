//! Live cameras. Every kind is a set of features under their SFNC names, and a stream of frames.

pub mod catalog;
pub mod curve;
mod genicam;
mod gentl;
mod gige;
mod inbox;
pub mod matching;
pub mod meter;
mod pixels;
pub mod scan;
mod session;
#[cfg(test)]
mod session_tests;
mod simulated;
#[cfg(target_os = "linux")]
mod v4l2;

use std::time::Duration;

pub use session::{OpenCamera, Setup, Trigger};

use super::captures::Frame;
use crate::projector::Mark;
use crate::timing::Time;

/// Shown with every camera that is not simulated.
pub const UNVERIFIED: Mark = Mark(
    "No real camera has been tried, only simulators of each protocol. Hardware triggers, USB3 Vision and the makers' own feature names rest on their documents",
);

/// A feature's value. Times are in microseconds.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Flag(bool),
    /// An enumeration's entry, or a string.
    Text(String),
}

impl Value {
    pub fn text(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl std::fmt::Display for Value {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(number) => formatter.write_str(&crate::words::decimal(*number, 3)),
            Self::Flag(flag) => write!(formatter, "{flag}"),
            Self::Text(text) => formatter.write_str(&crate::words::one_line(text)),
        }
    }
}

/// Each text names the cause and the remedy.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum CameraError {
    /// The camera is there, and will not do this.
    #[error("{0}")]
    Refused(String),
    /// It cannot be reached: it is unplugged, held by another program, or broken.
    #[error("{0}")]
    Failed(String),
}

/// One whole frame.
pub struct Grabbed {
    /// Rises by one for each frame that the camera took, whether or not it arrived, and never wraps.
    pub id: Option<u64>,
    /// On the camera's own clock.
    pub time: Option<Time>,
    pub frame: Frame,
}

/// No call waits for longer than a few seconds. Dropping it lets go of the camera.
pub trait LiveCamera: Send {
    /// `None` if the camera has no such feature, or cannot give it now.
    fn read(&mut self, feature: &str) -> Result<Option<Value>, CameraError>;

    /// A number is rounded to what the feature can hold.
    fn write(&mut self, feature: &str, value: &Value) -> Result<(), CameraError>;

    /// Takes one frame, while `TriggerSource` is `Software`.
    fn trigger(&mut self) -> Result<(), CameraError>;

    /// No frame from before this is grabbed after it.
    fn start(&mut self) -> Result<(), CameraError>;

    /// The next frame in the order of their taking, or `None` if none comes in time.
    fn grab(&mut self, patience: Duration) -> Result<Option<Grabbed>, CameraError>;

    fn stop(&mut self) -> Result<(), CameraError>;

    /// The frames since the start that came with parts missing, and were dropped.
    fn incomplete(&self) -> u64 {
        0
    }
}
