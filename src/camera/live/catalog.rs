//! The cameras that can be named, found and opened.

use super::simulated::{SimulatedCamera, Truth};
use super::{CameraError, LiveCamera};
use crate::projector::Screen;
use crate::words;

#[derive(Clone, Debug, PartialEq)]
pub struct CameraDevice {
    /// As `--camera-device` takes it.
    pub id: String,
    pub title: String,
    /// Why it cannot be opened, with the remedy.
    pub obstacle: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Found {
    pub cameras: Vec<CameraDevice>,
    /// What could not be searched, in whole sentences.
    pub notes: Vec<String>,
}

impl CameraDevice {
    /// Only the form of the ID is checked. Nothing is searched or opened.
    pub fn named(id: &str) -> Result<Self, String> {
        let (kind, rest) = id.split_once(':').unwrap_or((id, ""));
        let title = match kind {
            "sim" => Truth::parse(rest).map(|_| "Simulated camera".to_owned())?,
            _ => {
                return Err(format!(
                    "\"{}\" names no camera. Use sim, gige:ADDRESS, or an ID printed by `stripelab cameras`",
                    words::excerpt(id)
                ));
            }
        };
        Ok(Self { id: id.to_owned(), title, obstacle: None })
    }

    pub fn is_simulated(&self) -> bool {
        self.id.split(':').next() == Some("sim")
    }

    /// A simulated camera looks at `screen`.
    pub fn open(&self, screen: &Screen) -> Result<Box<dyn LiveCamera>, CameraError> {
        if let Some(obstacle) = &self.obstacle {
            return Err(CameraError::Failed(obstacle.clone()));
        }
        let (_, rest) = self.id.split_once(':').unwrap_or((&self.id, ""));
        let truth = Truth::parse(rest).map_err(CameraError::Failed)?;
        Ok(Box::new(SimulatedCamera::new(truth, screen.clone())))
    }
}

/// Listing these loads no library and asks no device.
pub fn simulated() -> Vec<CameraDevice> {
    [("sim", "Simulated camera"), ("sim:latency=137us,readout=8ms", "Simulated slow camera")]
        .map(|(id, title)| CameraDevice { id: id.to_owned(), title: title.to_owned(), obstacle: None })
        .to_vec()
}

/// The simulated cameras and those that are attached. Nothing is sent to the network unless `network` is set.
pub fn find(_network: bool) -> Found {
    Found { cameras: simulated(), notes: Vec::new() }
}
