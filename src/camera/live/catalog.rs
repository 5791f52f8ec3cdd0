//! The cameras that can be named, found and opened.

use std::net::Ipv4Addr;
use std::path::PathBuf;

use super::simulated::{SimulatedCamera, Truth};
use super::{CameraError, LiveCamera, gentl, gige};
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

/// What an ID says.
enum Route<'a> {
    Simulated(Truth),
    Gige(Ipv4Addr),
    Gentl { producer: &'a str, device: &'a str },
    V4l2(PathBuf),
}

impl<'a> Route<'a> {
    fn parse(id: &'a str) -> Result<Self, String> {
        match id.split_once(':').unwrap_or((id, "")) {
            ("sim", options) => Truth::parse(options).map(Self::Simulated),
            ("gige", address) => gige::address(address).map(Self::Gige),
            ("gentl", names) => {
                gentl::names(names).map(|(producer, device)| Self::Gentl { producer, device })
            }
            ("v4l2", path) if path.starts_with('/') => Ok(Self::V4l2(path.into())),
            ("v4l2", number) if let Ok(number) = number.parse::<u32>() => {
                Ok(Self::V4l2(format!("/dev/video{number}").into()))
            }
            _ => Err(format!(
                "\"{}\" names no camera. Use sim, gige:ADDRESS, v4l2:NUMBER, or an ID printed by `stripelab cameras`",
                words::excerpt(id)
            )),
        }
    }
}

impl CameraDevice {
    /// Only the form of the ID is checked. Nothing is searched or opened.
    pub fn named(id: &str) -> Result<Self, String> {
        let title = match Route::parse(id)? {
            Route::Simulated(_) => "Simulated camera".to_owned(),
            Route::Gige(address) => format!("GigE Vision camera at {address}"),
            Route::Gentl { device, .. } => format!("GenTL camera {}", words::excerpt(device)),
            Route::V4l2(path) => format!("Webcam {}", words::one_line(&path.display().to_string())),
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
        Ok(match Route::parse(&self.id).map_err(CameraError::Failed)? {
            Route::Simulated(truth) => Box::new(SimulatedCamera::new(truth, screen.clone())),
            Route::Gige(address) => Box::new(gige::open(address)?),
            Route::Gentl { producer, device } => Box::new(gentl::open(producer, device)?),
            #[cfg(target_os = "linux")]
            Route::V4l2(path) => Box::new(super::v4l2::Webcam::open(&path)?),
            #[cfg(not(target_os = "linux"))]
            Route::V4l2(_) => {
                let reason = "webcams work only on Linux. Use a GigE Vision or a GenTL camera";
                return Err(CameraError::Failed(reason.to_owned()));
            }
        })
    }
}

/// Listing these loads no library and asks no device.
pub fn simulated() -> Vec<CameraDevice> {
    [("sim", "Simulated camera"), ("sim:latency=137us,readout=8ms", "Simulated slow camera")]
        .map(|(id, title)| CameraDevice { id: id.to_owned(), title: title.to_owned(), obstacle: None })
        .to_vec()
}

/// The simulated cameras and those that are attached. Nothing is sent to the network unless `network` is set.
pub fn find(network: bool) -> Found {
    let mut found = Found { cameras: simulated(), notes: Vec::new() };
    if network {
        gige::find(&mut found);
    }
    gentl::find(network, &mut found);
    #[cfg(target_os = "linux")]
    super::v4l2::find(&mut found);
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_is_checked_without_opening_anything() {
        let title = |id| CameraDevice::named(id).map(|device| device.title);
        assert_eq!(title("gige:127.0.0.1").unwrap(), "GigE Vision camera at 127.0.0.1");
        assert_eq!(title("gentl:maker/00:11").unwrap(), "GenTL camera 00:11");
        assert_eq!(title("v4l2:2"), title("v4l2:/dev/video2"));
        for id in
            ["", "gige", "gige:camera", "gige:255.255.255.255", "gentl:maker", "gentl:/a", "v4l2:", "usb:1"]
        {
            assert!(title(id).unwrap_err().contains("`stripelab cameras"), "{id}");
        }
    }
}
