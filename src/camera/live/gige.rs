//! GigE Vision cameras, reached with no software of their maker's.

use std::net::Ipv4Addr;
use std::time::Duration;

use viva_genicam::genapi::{GenApiError, RegisterIo};
use viva_genicam::gencp::StatusCode;
use viva_genicam::gige::{DeviceInfo, DiscoveryOptions, GigeError, GigeStatus, consts};
use viva_genicam::{
    Access, Camera, ControlState, FrameStream, GenicamError, GigeRegisterIo, StreamOptions, blocking,
};

use super::CameraError;
use super::catalog::{CameraDevice, Found};
use super::genicam::{self, Expected, GONE, GenicamCamera, HELD, Transport};
use super::inbox::{self, Arrival, Source};
use super::pixels::{self, Encoding, Picture};
use crate::pattern::Size;
use crate::words;

/// The standard gives a camera one second to answer a discovery.
const DISCOVERY: Duration = Duration::from_secs(1);
const TAKEN: &str =
    "the camera is no longer under our control: it was restarted, or its cable was out. Connect to it again";

/// The address of one device.
pub fn address(text: &str) -> Result<Ipv4Addr, String> {
    let is_one = |ip: &Ipv4Addr| !(ip.is_broadcast() || ip.is_multicast() || ip.is_unspecified());
    text.parse().ok().filter(is_one).ok_or_else(|| {
        format!(
            "\"{}\" is no camera's address. Use one such as gige:192.168.1.20, as `stripelab cameras --network` prints it",
            words::excerpt(text)
        )
    })
}

fn listed(info: &DeviceInfo) -> CameraDevice {
    let names = [&info.manufacturer, &info.model, &info.serial].into_iter().flatten();
    let title = words::one_line(&names.map(String::as_str).collect::<Vec<_>>().join(" "));
    let is_astray = info.shares_subnet_with_host() == Some(false) && !info.ip.is_loopback();
    CameraDevice {
        id: format!("gige:{}", info.ip),
        title: if title.is_empty() { "GigE Vision camera".to_owned() } else { title },
        obstacle: is_astray.then(|| {
            "the camera's address is outside the subnet of the network adapter that it is on. Change one of the two"
                .to_owned()
        }),
    }
}

/// Broadcasts on every network adapter.
pub fn find(found: &mut Found) {
    match blocking::discover_with(DISCOVERY, &DiscoveryOptions::new().include_loopback(true)) {
        Ok(infos) => found.cameras.extend(infos.iter().map(listed)),
        Err(error) => found.notes.push(format!("The network cannot be searched: {error}.")),
    }
}

pub fn open(ip: Ipv4Addr) -> Result<GenicamCamera, CameraError> {
    let absent = |reason: String| {
        CameraError::Failed(format!(
            "no camera answers at {ip}{reason}. Check its cable and its power, and that a network adapter is in its subnet"
        ))
    };
    let info = blocking::discover_ip(ip, DISCOVERY).map_err(|error| absent(format!(" ({error})")))?;
    let info = info.ok_or_else(|| absent(String::new()))?;
    let (camera, xml) = blocking::connect_as(&info, Access::Control).map_err(|error| match error {
        // It has just answered, so its silence is a refusal.
        GenicamError::Gige {
            source: GigeError::Timeout | GigeError::Status(GigeStatus::Common(StatusCode::AccessDenied)),
            ..
        } => CameraError::Failed(HELD.to_owned()),
        GenicamError::Xml(_) | GenicamError::GenApi(_) => genicam::undescribed(&error),
        other => CameraError::Failed(format!(
            "the camera at {ip} cannot be opened ({other}). Switch it off and on, and connect again"
        )),
    })?;
    GenicamCamera::new(Box::new(Gige(camera)), &xml)
}

/// Its own thread keeps up the heartbeat, and dropping it gives up control.
struct Gige(Camera<GigeRegisterIo>);

impl Gige {
    fn explain(&self, error: GenApiError) -> CameraError {
        let cause =
            if let GenApiError::Io(cause) = &error { cause.downcast_ref::<GigeError>() } else { None };
        match cause {
            Some(GigeError::Timeout | GigeError::Io(_)) => CameraError::Failed(GONE.to_owned()),
            _ if !self.is_ours() => CameraError::Failed(TAKEN.to_owned()),
            Some(cause) => CameraError::Refused(cause.to_string()),
            None => CameraError::Refused(error.to_string()),
        }
    }

    fn is_ours(&self) -> bool {
        self.0.transport().control_state() == ControlState::Held
    }

    fn register(&self, address: u64) -> Result<u64, CameraError> {
        Ok(self.read(address, 4)?.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)))
    }

    fn ticks_per_second(&self) -> Result<u64, CameraError> {
        let high = self.register(consts::TIMESTAMP_TICK_FREQUENCY_HIGH)?;
        Ok(high << 32 | self.register(consts::TIMESTAMP_TICK_FREQUENCY_LOW)?)
    }
}

impl Transport for Gige {
    fn read(&self, address: u64, length: usize) -> Result<Vec<u8>, CameraError> {
        self.0.transport().read(address, length).map_err(|error| self.explain(error))
    }

    fn write(&self, address: u64, bytes: &[u8]) -> Result<(), CameraError> {
        self.0.transport().write(address, bytes).map_err(|error| self.explain(error))
    }

    fn check(&self) -> Result<(), CameraError> {
        match self.register(consts::CONTROL_CHANNEL_PRIVILEGE) {
            Err(error @ CameraError::Failed(_)) => Err(error),
            _ if self.is_ours() => Ok(()),
            _ => Err(CameraError::Failed(TAKEN.to_owned())),
        }
    }

    fn stream(&self, expected: Expected) -> Result<Box<dyn Source>, CameraError> {
        // Opening a stream would take control anew, of a camera that may have lost its settings.
        self.check()?;
        let ticks_per_second = match self.ticks_per_second() {
            Err(CameraError::Refused(_)) => expected.ticks_per_second.unwrap_or(0),
            other => other?,
        };
        let options = expected.payload.into_iter().fold(StreamOptions::new(), StreamOptions::payload_size);
        let mut frames = self.0.transport().open_stream(options).map_err(|error| match error {
            GenicamError::Gige { source: GigeError::Timeout, .. } => CameraError::Failed(GONE.to_owned()),
            other => CameraError::Refused(format!(
                "the camera's stream cannot be opened ({other}). Check its packet size in the maker's viewer"
            )),
        })?;
        frames.set_deliver_incomplete(true);
        Ok(Box::new(Stream { frames, ticks_per_second }))
    }
}

struct Stream {
    frames: FrameStream,
    ticks_per_second: u64,
}

impl Source for Stream {
    fn next(&mut self, patience: Duration) -> Result<Arrival, CameraError> {
        let frame = match self.frames.next_frame_blocking(patience) {
            Ok(Some(frame)) if frame.status.is_complete() => frame,
            Ok(Some(_)) => return Ok(Arrival::Broken),
            Err(GenicamError::Timeout(_)) => return Ok(Arrival::Nothing),
            Ok(None) | Err(_) => return Err(CameraError::Failed(GONE.to_owned())),
        };
        let picture = Picture {
            encoding: Encoding::Named(frame.pixel_format),
            size: Size::new(frame.width as usize, frame.height as usize),
            stride: pixels::padded(frame.pixel_format, frame.width, frame.padding_x.into()),
            bytes: frame.payload.to_vec(),
        };
        let nanos = frame.ts_dev.and_then(|ticks| inbox::nanos(ticks, self.ticks_per_second));
        Ok(Arrival::Whole { id: Some(frame.block_id), nanos, picture })
    }
}
