//! Cameras reached through their maker's GenTL producer, a library that is loaded when it is first needed.

mod api;
mod description;
mod producer;
mod stream;

use std::path::Path;

use self::api::{Code, Handle};
use self::description::Place;
use self::producer::{Lease, Listed, PATH_VARIABLE};
use super::CameraError;
use super::catalog::{CameraDevice, Found};
use super::genicam::{self, Expected, GONE, GenicamCamera, HELD, Transport};
use super::inbox::Source;
use crate::words;

/// Every other byte is written as `+` and two hex digits, so that no shell needs quotes.
fn escaped(name: &[u8]) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.:".contains(&byte);
    let written =
        |&byte: &u8| if is_plain(byte) { char::from(byte).to_string() } else { format!("+{byte:02X}") };
    name.iter().map(written).collect()
}

fn name_of(file: &Path) -> String {
    escaped(file.file_stem().unwrap_or_default().as_encoded_bytes())
}

/// The producer and the device in what follows `gentl:`.
pub fn names(text: &str) -> Result<(&str, &str), String> {
    text.split_once('/').filter(|(producer, device)| !producer.is_empty() && !device.is_empty()).ok_or_else(
        || {
            format!(
                "\"{}\" names no GenTL camera. Use gentl:PRODUCER/DEVICE, as `stripelab cameras` prints it",
                words::excerpt(text)
            )
        },
    )
}

fn unusable(file: &Path, reason: &dyn std::fmt::Display) -> String {
    words::one_line(&format!(
        "the GenTL producer {} cannot be used ({reason}). Install its maker's software anew",
        file.display()
    ))
}

pub fn find(network: bool, found: &mut Found) {
    for file in producer::files() {
        let name = name_of(&file);
        let devices = match Lease::new(&file) {
            Ok(producer) if network || producer.is_local() => {
                producer.devices(network).map_err(|code| code.to_string())
            }
            Ok(_) => {
                found.notes.push(format!(
                    "The GenTL producer {name} may use the network, so it is asked only when the network is searched."
                ));
                continue;
            }
            Err(reason) => Err(reason),
        };
        let listed = |device: Listed| CameraDevice {
            id: format!("gentl:{name}/{}", escaped(device.id.to_bytes())),
            title: if device.title.is_empty() { "GenTL camera".to_owned() } else { device.title },
            obstacle: device.is_held.then(|| HELD.to_owned()),
        };
        match devices {
            Ok(devices) => found.cameras.extend(devices.into_iter().map(listed)),
            Err(reason) => found.notes.push(words::sentence(&unusable(&file, &reason))),
        }
    }
}

pub fn open(name: &str, device: &str) -> Result<GenicamCamera, CameraError> {
    let file = producer::files().into_iter().find(|file| name_of(file) == name).ok_or_else(|| {
        CameraError::Failed(format!(
            "there is no GenTL producer {}.cti in the folders of {PATH_VARIABLE}. Install the camera maker's software, and log in again",
            words::excerpt(name)
        ))
    })?;
    let producer = Lease::new(&file).map_err(|reason| CameraError::Failed(unusable(&file, &reason)))?;
    let is_named = |listed: &Listed| escaped(listed.id.to_bytes()) == device;
    // The network is searched only for a camera that is found nowhere else.
    let listed = match producer.devices(false).unwrap_or_default().into_iter().find(is_named) {
        Some(listed) => Some(listed),
        None => {
            let devices = producer.devices(!producer.is_local());
            devices.map_err(|code| CameraError::Failed(unusable(&file, &code)))?.into_iter().find(is_named)
        }
    };
    let listed = listed.ok_or_else(|| {
        CameraError::Failed(format!(
            "the GenTL producer {name} finds no camera {}. Check its cable and its power, and see `stripelab cameras`",
            words::excerpt(device)
        ))
    })?;
    let mut device = Device::open(producer, &listed)?;
    let xml = device.description()?;
    GenicamCamera::new(Box::new(device), &xml)
}

struct Device {
    producer: Lease,
    device: Handle,
    port: Handle,
    /// An address that can be read as long as the camera is there.
    landmark: u64,
}

// SAFETY, of each call below: the handles stay open as long as the device, and each length is that of its buffer.
impl Device {
    fn open(producer: Lease, listed: &Listed) -> Result<Self, CameraError> {
        let explain = |code| {
            CameraError::Failed(match code {
                Code::RESOURCE_IN_USE | Code::BUSY => HELD.to_owned(),
                Code::ACCESS_DENIED => {
                    let access = if cfg!(target_os = "linux") { "udev rule or driver" } else { "driver" };
                    format!("{HELD}. If none is running, install the maker's {access}")
                }
                _ => format!(
                    "the camera cannot be opened ({code}). Plug it in anew, and try it in the maker's viewer"
                ),
            })
        };
        let open = |access| {
            api::handle(|device| unsafe {
                (producer.api.IFOpenDevice)(listed.interface, listed.id.as_ptr(), access, device)
            })
        };
        let device = open(api::DEVICE_ACCESS_EXCLUSIVE)
            .or_else(|_| open(api::DEVICE_ACCESS_CONTROL))
            .map_err(explain)?;
        let mut this = Self { producer, device, port: Handle::NULL, landmark: 0 };
        this.port =
            api::handle(|port| unsafe { (this.producer.api.DevGetPort)(device, port) }).map_err(explain)?;
        Ok(this)
    }

    fn description(&mut self) -> Result<String, CameraError> {
        let url = |index| {
            let url = api::text(|kind, out, length| unsafe {
                (self.producer.api.GCGetPortURLInfo)(self.port, index, api::URL_INFO_URL, kind, out, length)
            });
            Place::parse(&url.ok()?.to_string_lossy())
        };
        let bytes = match (0..2).find_map(url) {
            Some(Place::Registers { address, length }) => {
                self.landmark = address;
                // Some transports read only whole words.
                let bytes =
                    self.fetch(address, length.next_multiple_of(4)).or_else(|_| self.fetch(address, length));
                bytes.map_err(|code| genicam::undescribed(&code))?[..length].to_vec()
            }
            Some(Place::File(path)) => std::fs::read(path).map_err(|error| genicam::undescribed(&error))?,
            None => return Err(genicam::undescribed(&"it is neither in the camera nor in a file")),
        };
        description::text(bytes).map_err(|error| genicam::undescribed(&error))
    }

    fn fetch(&self, address: u64, length: usize) -> Result<Vec<u8>, Code> {
        let (mut bytes, mut read) = (vec![0_u8; length], length);
        api::done(unsafe {
            (self.producer.api.GCReadPort)(self.port, address, bytes.as_mut_ptr().cast(), &mut read)
        })?;
        if read == length { Ok(bytes) } else { Err(Code::BUFFER_TOO_SMALL) }
    }

    /// Producers differ in the codes that they give for a refusal and for a lost camera.
    fn explain(&self, code: Code) -> CameraError {
        self.check().err().unwrap_or_else(|| CameraError::Refused(code.to_string()))
    }
}

impl Transport for Device {
    fn read(&self, address: u64, length: usize) -> Result<Vec<u8>, CameraError> {
        self.fetch(address, length).map_err(|code| self.explain(code))
    }

    fn write(&self, address: u64, bytes: &[u8]) -> Result<(), CameraError> {
        let code = unsafe {
            (self.producer.api.GCWritePort)(self.port, address, bytes.as_ptr().cast(), &mut bytes.len())
        };
        api::done(code).map_err(|code| self.explain(code))
    }

    fn check(&self) -> Result<(), CameraError> {
        self.fetch(self.landmark, 4).map(drop).map_err(|_| CameraError::Failed(GONE.to_owned()))
    }

    fn stream(&self, expected: Expected) -> Result<Box<dyn Source>, CameraError> {
        let own = api::number::<u64>(|kind, out, length| unsafe {
            (self.producer.api.DevGetInfo)(
                self.device,
                api::DEVICE_INFO_TIMESTAMP_FREQUENCY,
                kind,
                out,
                length,
            )
        });
        let ticks_per_second = own.filter(|&rate| rate > 0).or(expected.ticks_per_second);
        match stream::Stream::open(
            self.producer.clone(),
            self.device,
            Expected { ticks_per_second, ..expected },
        ) {
            Ok(stream) => Ok(Box::new(stream)),
            Err(error) => self.check().and(Err(error)),
        }
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: its stream is closed, and nothing uses the handle after this.
        unsafe { (self.producer.api.DevClose)(self.device) };
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::camera::live::LiveCamera;

    #[test]
    #[ignore = "tests/cameras.sh runs it, with the simulator producer"]
    fn a_producer_is_shared_and_its_cameras_start_again() {
        for _ in 0..2 {
            let mut red = open("viky", "VikyTL_DEV_red").unwrap();
            assert!(open("viky", "VikyTL_DEV_red").err().unwrap().to_string().contains(HELD));
            drop(open("viky", "VikyTL_DEV_green").unwrap());
            for _ in 0..2 {
                red.start().unwrap();
                // More than there are buffers.
                let grabbed: Vec<_> =
                    (0..40).map(|_| red.grab(Duration::from_secs(5)).unwrap().unwrap()).collect();
                assert!(grabbed.iter().any(|other| other.frame.levels != grabbed[0].frame.levels));
                red.stop().unwrap();
                assert!(red.grab(Duration::from_millis(600)).unwrap().is_none());
            }
        }
    }

    #[test]
    fn an_id_needs_no_quotes_and_tells_devices_apart() {
        assert_eq!(escaped(b"00:1a_B-2.x"), "00:1a_B-2.x");
        assert_eq!(escaped(br"\\?\usb#a b/$+"), "+5C+5C+3F+5Cusb+23a+20b+2F+24+2B");
    }
}
