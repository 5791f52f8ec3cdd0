//! The devices that a user can pick, and opening them.

use std::ffi::CString;
use std::path::{Path, PathBuf};

use super::bridge::{Cp2112, Cypress, Mcp2221};
use super::{Link, LinkError, hid, usb};
use crate::words;

/// The ways in which a projector model can be reached.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// Its 7-bit I2C address.
    pub i2c: Option<u8>,
    /// It is an EVM with a Cypress bridge of its own.
    pub cypress: bool,
    pub hid: Option<UsbHid>,
}

/// A projector that is a HID device itself.
#[derive(Clone, Copy, Debug)]
pub struct UsbHid {
    /// Vendor and product.
    pub id: (u16, u16),
    pub title: &'static str,
    pub note: Option<&'static str>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Route {
    Simulator(Faults),
    #[cfg_attr(not(target_os = "linux"), expect(dead_code))]
    I2cDev(PathBuf),
    Cp2112(CString),
    Mcp2221(CString),
    /// By its USB port.
    Cypress(String),
    /// With its vendor and product.
    Hid(CString, (u16, u16)),
    /// Known from an earlier run, and to be found by a scan.
    Remembered,
}

/// Faults for the simulator to rehearse. Writes count from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Faults {
    /// This write fails once.
    pub fail: Option<usize>,
    /// This write and all later ones fail.
    pub unplug: Option<usize>,
    /// Be reached by I2C, where the projector has USB too.
    pub i2c: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Device {
    /// What `--device` takes.
    pub id: String,
    pub title: String,
    /// Something to know before using it.
    pub note: Option<&'static str>,
    /// Why it cannot be opened now, with the remedy.
    pub obstacle: Option<String>,
    pub route: Route,
}

impl Device {
    pub fn new(id: String, title: String, route: Route) -> Self {
        Self { id, title: words::one_line(&title), note: None, obstacle: None, route }
    }

    pub fn simulator() -> Self {
        Self::new("sim".to_owned(), "Simulator".to_owned(), Route::Simulator(Faults::default()))
    }

    pub fn remembered(id: &str, title: &str) -> Self {
        Self::new(id.to_owned(), title.to_owned(), Route::Remembered)
    }

    pub fn is_simulator(&self) -> bool {
        matches!(self.route, Route::Simulator(_))
    }

    /// The NAME of `sim:variant=NAME`.
    pub fn variant(&self) -> Option<&str> {
        self.id.strip_prefix("sim:")?.rsplit(',').find_map(|option| option.strip_prefix("variant="))
    }

    /// Whether `other` is the same piece of hardware. Bus numbers are reused, so the name must match too.
    pub fn is(&self, other: &Self) -> bool {
        self.id == other.id && self.title == other.title
    }

    pub fn reaches(&self, reach: Reach) -> bool {
        match self.route {
            Route::Simulator(_) | Route::Remembered => true,
            Route::I2cDev(_) | Route::Cp2112(_) | Route::Mcp2221(_) => reach.i2c.is_some(),
            Route::Cypress(_) => reach.cypress,
            Route::Hid(_, id) => reach.hid.is_some_and(|hid| hid.id == id),
        }
    }

    /// The device that `id` names: the simulator, or one that [`scan`] lists.
    pub fn find(id: &str, projectors: &[Reach]) -> Result<Self, String> {
        let quoted = words::one_line(id);
        let Some(options) = id.strip_prefix("sim:").or((id == "sim").then_some("")) else {
            let missing = || {
                format!("there is no device \"{quoted}\". Run `stripelab devices` to see what is attached")
            };
            return scan(projectors).into_iter().find(|device| device.id == id).ok_or_else(missing);
        };
        let mut faults = Faults::default();
        for option in options.split(',').filter(|option| !option.is_empty()) {
            match option.split_once('=').map(|(key, number)| (key, number.parse())) {
                None if option == "i2c" => faults.i2c = true,
                // Only the projector's simulator knows its variants.
                Some(("variant", _)) => {}
                Some(("fail", Ok(number @ 1..))) => faults.fail = Some(number),
                Some(("unplug", Ok(number @ 1..))) => faults.unplug = Some(number),
                _ => {
                    return Err(format!(
                        "\"{quoted}\" is not a device. Use sim:fail=N or sim:unplug=N, with N from 1, or sim:variant=NAME"
                    ));
                }
            }
        }
        Ok(Self { id: id.to_owned(), route: Route::Simulator(faults), ..Self::simulator() })
    }

    /// Opens a real device. This sets up a bridge, but sends nothing to the projector.
    pub fn open(&self, reach: Reach) -> Result<Box<dyn Link>, LinkError> {
        match (&self.route, reach.i2c) {
            #[cfg(target_os = "linux")]
            (Route::I2cDev(path), Some(address)) => {
                Ok(Box::new(super::i2c_dev::I2cDev::open(path, address)?))
            }
            (Route::Cp2112(path), Some(address)) => Ok(Box::new(Cp2112::open(hid::open(path)?, address)?)),
            (Route::Mcp2221(path), Some(address)) => Ok(Box::new(Mcp2221::open(hid::open(path)?, address)?)),
            (Route::Cypress(port), Some(address)) if reach.cypress => {
                Ok(Box::new(Cypress::open(usb::open(port)?, address)?))
            }
            (Route::Hid(path, _), _) if self.reaches(reach) => Ok(Box::new(hid::Direct(hid::open(path)?))),
            _ => Err(LinkError::Other("it cannot reach this projector. Pick another device".to_owned())),
        }
    }
}

/// The simulator and everything attached. Writes to no device.
pub fn scan(projectors: &[Reach]) -> Vec<Device> {
    let mut devices = vec![Device::simulator()];
    #[cfg(target_os = "linux")]
    devices.extend(super::i2c_dev::scan(Path::new("/")));
    let from_hid = without_kernel_twins(hid::scan(projectors), &devices);
    devices.extend(from_hid.into_iter().chain(usb::scan()));
    devices
}

/// The USB port, such as `1-2.4`, of a device in Linux's sysfs. Linux hands the number of an unplugged device's
/// node to the next one, so a node does not say which device it is.
pub(super) fn usb_port(sysfs: &Path) -> Option<String> {
    std::fs::canonicalize(sysfs).ok()?.iter().rev().find_map(|folder| {
        let (port, _interface) = folder.to_str()?.split_once(':')?;
        let is_port = port.contains('-') && port.chars().all(|c| c.is_ascii_digit() || "-.".contains(c));
        is_port.then(|| port.to_owned())
    })
}

/// Drops each CP2112 for which the kernel offers a usable bus: the two must never be used at once.
fn without_kernel_twins(mut found: Vec<Device>, buses: &[Device]) -> Vec<Device> {
    found.retain(|device| {
        let Route::Cp2112(path) = &device.route else { return true };
        let ending = format!(" on {}", path.to_string_lossy().trim_start_matches("/dev/"));
        !buses
            .iter()
            .any(|bus| bus.obstacle.is_none() && bus.title.split(" (").any(|part| part.ends_with(&ending)))
    });
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bridge_that_the_kernel_drives_is_listed_once() {
        let bridge =
            |path: &std::ffi::CStr| Device::new(String::new(), String::new(), Route::Cp2112(path.into()));
        let bus = Device::new(
            "i2c:7".into(),
            "CP2112 SMBus Bridge on hidraw1 (port 1-2)".into(),
            Route::I2cDev("/dev/i2c-7".into()),
        );
        let found = vec![bridge(c"/dev/hidraw1"), bridge(c"/dev/hidraw11")];
        assert_eq!(without_kernel_twins(found, &[bus]), [bridge(c"/dev/hidraw11")]);
    }

    #[test]
    fn simulator_faults_are_read_from_the_id() {
        let faults = Faults { fail: Some(3), unplug: Some(9), i2c: false };
        assert_eq!(Device::find("sim:fail=3,unplug=9", &[]).unwrap().route, Route::Simulator(faults));
        for wrong in ["sim:fail=0", "sim:fail", "sim:melt=2", "sim:fail=-1"] {
            assert!(Device::find(wrong, &[]).unwrap_err().contains("N from 1"), "{wrong}");
        }
    }
}
