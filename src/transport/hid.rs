//! HID devices, through hidapi.

use std::ffi::CStr;
use std::path::Path;
use std::time::Duration;

use hidapi::{DeviceInfo, HidApi, HidDevice, HidError};

use super::device::usb_port;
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
            HidError::IoError { error } => match Self::from(error) {
                Self::Other(text) => text,
                known => return known,
            },
            other => format!("{other}. Plug the device in again"),
        };
        // hidapi hands over most system errors as text only.
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| text.to_lowercase().contains(phrase));
        if says(&["denied", "not permitted"]) {
            Self::Forbidden
        } else if says(&["no such", "disconnected", "poll error", "not connected", "eio", "shutdown"]) {
            Self::Unplugged
        } else if says(&["busy", "exclusive"]) {
            Self::Busy
        } else if says(&["timed out", "timedout"]) {
            Self::TimedOut
        } else {
            Self::Other(text)
        }
    }
}

/// On Windows, hidapi counts 0 bytes for a write that was done at once.
fn check_sent(sent: usize, length: usize, on_windows: bool) -> Result<(), LinkError> {
    if sent >= length || (sent == 0 && on_windows) {
        return Ok(());
    }
    Err(LinkError::Garbled(format!("it took {sent} of {length} bytes")))
}

impl Reports for HidDevice {
    fn write(&mut self, report: &[u8]) -> Result<(), LinkError> {
        check_sent(HidDevice::write(self, report)?, report.len(), cfg!(windows))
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

/// One of ours, before it has its name.
#[derive(Clone)]
struct Found {
    scheme: &'static str,
    title: &'static str,
    note: Option<&'static str>,
    route: Route,
    serial: Option<String>,
    /// Its USB port, or where that is unknown its path.
    place: String,
    obstacle: Option<String>,
}

pub fn scan(projectors: &[Reach]) -> Vec<Device> {
    // A machine without HID support has no HID devices.
    let Ok(api) = HidApi::new() else { return Vec::new() };
    let mut all: Vec<Found> = Vec::new();
    for info in api.device_list() {
        let Some(mut found) = recognise(info, projectors) else { continue };
        // hidapi lists a device once per usage page.
        if all.iter().any(|listed| listed.route == found.route) {
            continue;
        }
        // On macOS an open is exclusive, so a trial would take the device from whoever has it.
        if !cfg!(target_os = "macos") {
            found.obstacle = api.open_path(info.path()).err().map(|error| LinkError::from(error).to_string());
        }
        all.push(found);
    }
    named(&all)
}

fn recognise(info: &DeviceInfo, projectors: &[Reach]) -> Option<Found> {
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
    let serial = info
        .serial_number()
        .filter(|serial| !serial.is_empty() && serial.chars().all(|c| c.is_ascii_graphic()))
        .map(str::to_owned);
    let path = info.path().to_string_lossy();
    let port =
        path.strip_prefix("/dev/").and_then(|node| usb_port(&Path::new("/sys/class/hidraw").join(node)));
    let place = port.map_or_else(|| place_of(&path), |port| format!("port-{port}"));
    Some(Found { scheme, title, note, route, serial, place, obstacle: None })
}

/// A Windows path is long, and holds `&`, at which the command prompt would cut an ID.
fn place_of(path: &str) -> String {
    if path.starts_with(r"\\") {
        format!("port-{}", &crate::files::hash(path.to_lowercase().as_bytes())[..8])
    } else {
        path.to_owned()
    }
}

/// A serial number stays the same from one plugging to the next. Twins that share one all get their place too, so
/// that none can pass for another that has gone.
fn named(all: &[Found]) -> Vec<Device> {
    let name = |found: &Found| {
        let is_twin = |other: &&Found| (other.scheme, &other.serial) == (found.scheme, &found.serial);
        let which = match &found.serial {
            Some(serial) if all.iter().filter(is_twin).count() == 1 => serial.clone(),
            Some(serial) => format!("{serial}@{}", found.place),
            None => found.place.clone(),
        };
        let Found { scheme, title, note, route, obstacle, .. } = found.clone();
        Device {
            note,
            obstacle,
            ..Device::new(format!("{scheme}:{which}"), format!("{title} ({which})"), route)
        }
    };
    all.iter().map(name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_twin_does_not_pass_for_the_one_that_was_unplugged() {
        for serial in [Some("1".to_owned()), None] {
            let twins = ["port-1-1", "port-1-2"].map(|place| Found {
                scheme: "hid",
                title: "Engine",
                note: None,
                route: Route::Remembered,
                serial: serial.clone(),
                place: place.to_owned(),
                obstacle: None,
            });
            let picked = named(&twins).remove(0);
            assert!(named(&twins)[0].is(&picked) && !named(&twins)[1].is(&picked));
            assert!(!named(&twins[1..])[0].is(&picked));
        }
    }

    #[test]
    fn a_windows_path_gives_an_id_that_needs_no_quotes() {
        let [one, other] = ["7&2b3c", "7&2b3d"]
            .map(|own| place_of(&format!(r"\\?\HID#VID_0451&PID_C900&MI_00#{own}&0&0000")));
        assert!(one != other && one.chars().all(|c| c.is_ascii_alphanumeric() || c == '-'), "{one}");
    }

    #[test]
    fn only_windows_may_count_a_whole_write_as_empty() {
        let passes = [(65, false), (0, true), (0, false), (10, true)]
            .map(|(sent, windows)| check_sent(sent, 65, windows).is_ok());
        assert_eq!(passes, [true, true, false, false]);
    }

    #[test]
    fn hidapi_s_errors_keep_their_meaning() {
        let system =
            |text: &str| LinkError::from(HidError::IoError { error: std::io::Error::other(text.to_owned()) });
        assert_eq!(system("No such device (os error 19)"), LinkError::Unplugged);
        assert_eq!(system("The device is not connected. (os error 1167)"), LinkError::Unplugged);
        assert_eq!(
            LinkError::from(HidError::HidApiError { message: "WaitTimedOut".into() }),
            LinkError::TimedOut
        );
    }
}
