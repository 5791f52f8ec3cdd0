//! HID devices, through hidapi.

use std::ffi::CStr;
use std::time::Duration;

use hidapi::{DeviceInfo, HidApi, HidDevice, HidError};

use super::{Bus, Device, Link, LinkError, Reach, Route, bridge};

/// Whole HID reports. A written report begins with its number, or with 0 if the device uses none.
pub trait Reports: Send {
    fn write(&mut self, report: &[u8]) -> Result<(), LinkError>;
    /// `None` if nothing came in time.
    fn read(&mut self, timeout: Duration) -> Result<Option<Vec<u8>>, LinkError>;
    fn get_feature(&mut self, number: u8, length: usize) -> Result<Vec<u8>, LinkError>;
    fn set_feature(&mut self, report: &[u8]) -> Result<(), LinkError>;

    /// Discards reports left over from earlier requests.
    fn drain(&mut self) -> Result<(), LinkError> {
        // Bounded, since an unrelated gadget may send without end.
        for _ in 0..64 {
            if self.read(Duration::ZERO)?.is_none() {
                break;
            }
        }
        Ok(())
    }
}

impl From<HidError> for LinkError {
    fn from(error: HidError) -> Self {
        let text = match error {
            HidError::IoError { error } => return error.into(),
            other => other.to_string(),
        };
        // hidapi hands over most system errors as text only.
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| text.to_lowercase().contains(phrase));
        if says(&["denied", "not permitted"]) {
            Self::Forbidden
        } else if says(&["no such", "disconnected", "poll error", "not connected", "eio", "shutdown"]) {
            Self::Unplugged
        } else if says(&["busy", "exclusive"]) {
            Self::Busy
        } else if says(&["timed out"]) {
            Self::TimedOut
        } else {
            Self::Other(format!("{text}. Plug the device in again"))
        }
    }
}

impl Reports for HidDevice {
    fn write(&mut self, report: &[u8]) -> Result<(), LinkError> {
        match HidDevice::write(self, report)? {
            sent if sent < report.len() => {
                Err(LinkError::Garbled(format!("it took {sent} of {} bytes", report.len())))
            }
            _ => Ok(()),
        }
    }

    fn read(&mut self, timeout: Duration) -> Result<Option<Vec<u8>>, LinkError> {
        let mut report = [0; 64];
        let length = self.read_timeout(&mut report, timeout.as_millis() as i32)?;
        Ok((length > 0).then(|| report[..length].to_vec()))
    }

    fn get_feature(&mut self, number: u8, length: usize) -> Result<Vec<u8>, LinkError> {
        let mut report = vec![0; length];
        report[0] = number;
        let received = self.get_feature_report(&mut report)?;
        report.truncate(received);
        Ok(report)
    }

    fn set_feature(&mut self, report: &[u8]) -> Result<(), LinkError> {
        Ok(self.send_feature_report(report)?)
    }
}

/// A projector that is a HID device itself.
pub struct Direct<P>(pub P);

impl<P: Reports> Link for Direct<P> {
    fn bus(&self) -> Bus {
        Bus::Hid
    }

    fn write(&mut self, report: &[u8]) -> Result<(), LinkError> {
        self.0.write(&[&[0], report].concat())
    }

    fn poll(&mut self, timeout: Duration) -> Result<Option<Vec<u8>>, LinkError> {
        self.0.read(timeout)
    }

    fn is_present(&mut self) -> bool {
        self.0.drain().is_ok()
    }
}

pub fn open(path: &CStr) -> Result<HidDevice, LinkError> {
    Ok(HidApi::new()?.open_path(path)?)
}

pub fn scan(projectors: &[Reach]) -> Vec<Device> {
    // A machine without HID support has no HID devices.
    let Ok(api) = HidApi::new() else { return Vec::new() };
    let mut devices: Vec<Device> = Vec::new();
    for info in api.device_list() {
        let Some(mut device) = recognise(info, projectors) else { continue };
        // hidapi lists a device once per usage page.
        if devices.iter().any(|listed| listed.route == device.route) {
            continue;
        }
        if devices.iter().any(|listed| listed.id == device.id) {
            device.id += &format!("@{}", info.path().to_string_lossy());
        }
        device.obstacle = api.open_path(info.path()).err().map(|error| LinkError::from(error).to_string());
        devices.push(device);
    }
    devices
}

fn recognise(info: &DeviceInfo, projectors: &[Reach]) -> Option<Device> {
    let path = info.path().to_owned();
    let (scheme, title, note, route) = match (info.vendor_id(), info.product_id()) {
        bridge::CP2112_USB_ID => ("cp2112", "CP2112 bridge", None, Route::Cp2112(path)),
        bridge::MCP2221_USB_ID => ("mcp2221", "MCP2221 bridge", None, Route::Mcp2221(path)),
        // A projector takes its commands on its first interface.
        id if info.interface_number() <= 0 => {
            let hid = projectors.iter().filter_map(|reach| reach.hid).find(|hid| hid.id == id)?;
            ("hid", hid.title, hid.note, Route::Hid(path, id))
        }
        _ => return None,
    };
    // A serial number stays the same from one plugging to the next; a path may not.
    let serial = info
        .serial_number()
        .filter(|serial| !serial.is_empty() && serial.chars().all(|c| c.is_ascii_graphic()));
    let which = serial.map_or_else(|| info.path().to_string_lossy(), Into::into);
    Some(Device { note, ..Device::new(format!("{scheme}:{which}"), format!("{title} ({which})"), route) })
}
