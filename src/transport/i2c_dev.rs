//! Linux's `/dev/i2c-N`, including the DDC bus of a video port.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use i2cdev::core::I2CDevice;
use i2cdev::linux::{LinuxI2CDevice, LinuxI2CError};

use super::bridge::{CP2112_REPORT_DATA, MCP2221_REPORT_DATA, check_length};
use super::device::usb_port;
use super::{Bus, Device, Link, LinkError, Route};

/// i2c-dev cuts a longer write short.
const LONGEST_WRITE: usize = 8192;

pub struct I2cDev {
    device: LinuxI2CDevice,
    path: PathBuf,
    address: u8,
    longest_write: usize,
}

impl I2cDev {
    /// Never forces an address that a kernel driver owns.
    pub fn open(path: &Path, address: u8) -> Result<Self, LinkError> {
        let device = LinuxI2CDevice::new(path, u16::from(address)).map_err(explain)?;
        let folder = Path::new("/sys/class/i2c-dev").join(path.file_name().unwrap_or_default());
        let name = fs::read_to_string(folder.join("name")).unwrap_or_default();
        Ok(Self { device, path: path.to_owned(), address, longest_write: longest_write(&name) })
    }

    /// Some drivers report an adapter that is gone with the code for a missing acknowledge.
    fn failure(&mut self, error: LinuxI2CError) -> LinkError {
        if self.is_present() { explain(error) } else { LinkError::Unplugged }
    }
}

/// The kernel's CP2112 driver takes a write's length modulo 256, so it can send a stump and report success. Its
/// MCP2221 driver gives up if the chip is still busy after a report, so only one report is sure to pass.
fn longest_write(adapter: &str) -> usize {
    match adapter.split(' ').next() {
        Some("CP2112") => CP2112_REPORT_DATA,
        Some("MCP2221") => MCP2221_REPORT_DATA,
        _ => LONGEST_WRITE,
    }
}

/// The meanings are those of the kernel's "I2C/SMBUS Fault Codes".
fn explain(error: LinuxI2CError) -> LinkError {
    let error = io::Error::from(error);
    match error.raw_os_error() {
        Some(libc::ENXIO | libc::EREMOTEIO | libc::EIO) => LinkError::NoAcknowledge,
        Some(libc::ENODEV | libc::ESHUTDOWN) => LinkError::Unplugged,
        Some(libc::EAGAIN) => LinkError::BusFault,
        Some(libc::EOPNOTSUPP) => LinkError::Other(
            "this adapter cannot make that I2C transfer. Use another bus or a USB bridge".to_owned(),
        ),
        _ => error.into(),
    }
}

impl Link for I2cDev {
    fn bus(&self) -> Bus {
        Bus::I2c(self.address)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        check_length("I2C adapter", bytes.len(), self.longest_write)?;
        self.device.write(bytes).map_err(|error| self.failure(error))
    }

    fn read(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        let mut bytes = vec![0; length];
        self.device.read(&mut bytes).map_err(|error| self.failure(error))?;
        Ok(bytes)
    }

    fn longest_write(&self) -> usize {
        self.longest_write
    }

    fn is_present(&mut self) -> bool {
        self.path.exists()
    }
}

/// The buses of the system below `root`, without the mainboard's own.
pub fn scan(root: &Path) -> Vec<Device> {
    let ports = video_ports(root);
    let mut buses = BTreeMap::new();
    // Every adapter is in the first folder, even while the module that makes device nodes is not loaded.
    for folder in
        ["sys/bus/i2c/devices", "sys/class/i2c-dev"].iter().flat_map(|place| children(&root.join(place)))
    {
        if let (Some(number), Ok(name)) = (bus_number(&folder), fs::read_to_string(folder.join("name"))) {
            let port = usb_port(&folder).map_or_else(String::new, |port| format!(" (port {port})"));
            buses.insert(number, format!("{}{port}", name.trim()));
        }
    }
    let describe = |(number, name): (u32, String)| {
        let node = root.join(format!("dev/i2c-{number}"));
        let obstacle =
            fs::File::options().read(true).write(true).open(&node).err().map(|error| match error.kind() {
                io::ErrorKind::NotFound => "it has no device node. Run `sudo modprobe i2c-dev`".to_owned(),
                _ => LinkError::from(error).to_string(),
            });
        let note = name.starts_with("MCP2221").then_some(
            "The kernel runs this bridge at 400 kHz, with short writes. For 100 kHz, and to write a DLPC347x's flash, blacklist hid_mcp2221.",
        );
        let title = ports.get(&number).map_or(name, |port| format!("Video port {port}"));
        Device { obstacle, note, ..Device::new(format!("i2c:{number}"), title, Route::I2cDev(node)) }
    };
    buses.into_iter().filter(|(_, name)| !is_mainboard(name)).map(describe).collect()
}

/// On such a bus, the projectors' addresses belong to memory modules and power regulators.
fn is_mainboard(name: &str) -> bool {
    let name = name.to_lowercase();
    (name.contains("smbus") && !name.starts_with("cp2112")) || name.starts_with("amdgpu smu")
}

/// Connector names, such as `card0-HDMI-A-1`, by the number of their DDC bus.
fn video_ports(root: &Path) -> BTreeMap<u32, String> {
    let port = |connector: PathBuf| {
        Some((bus_number(&fs::read_link(connector.join("ddc")).ok()?)?, crate::files::name_of(&connector)))
    };
    children(&root.join("sys/class/drm")).filter_map(port).collect()
}

fn children(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn bus_number(path: &Path) -> Option<u32> {
    path.file_name()?.to_str()?.strip_prefix("i2c-")?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scan_hides_the_mainboard_names_video_ports_and_explains_missing_nodes() {
        let root = tempfile::tempdir().unwrap();
        let root = root.path();
        let adapters = [
            (0, "SMBus I801 adapter at efa0"),
            (2, "i915 gmbus dpb"),
            (9, "CP2112 SMBus Bridge on hidraw3"),
            (10, "MCP2221 usb-i2c bridge"),
        ];
        for (number, name) in adapters {
            let folder = root.join(format!("sys/bus/i2c/devices/i2c-{number}"));
            fs::create_dir_all(&folder).unwrap();
            fs::write(folder.join("name"), format!("{name}\n")).unwrap();
        }
        let plugged =
            root.join("sys/devices/pci0000:00/0000:00:14.0/usb1/1-2/1-2.4/1-2.4:1.2/0003:04D8:00DD.0007");
        fs::create_dir_all(&plugged).unwrap();
        fs::rename(root.join("sys/bus/i2c/devices/i2c-10"), plugged.join("i2c-10")).unwrap();
        std::os::unix::fs::symlink(plugged.join("i2c-10"), root.join("sys/bus/i2c/devices/i2c-10")).unwrap();
        let connector = root.join("sys/class/drm/card0-HDMI-A-1");
        fs::create_dir_all(&connector).unwrap();
        std::os::unix::fs::symlink("../../i2c-2", connector.join("ddc")).unwrap();
        fs::create_dir(root.join("dev")).unwrap();
        for number in [0, 2, 9] {
            fs::write(root.join(format!("dev/i2c-{number}")), "").unwrap();
        }

        let found = scan(root);
        let listed: Vec<_> =
            found.iter().map(|bus| (bus.id.as_str(), bus.title.as_str(), bus.obstacle.is_some())).collect();
        let expected = [
            ("i2c:2", "Video port card0-HDMI-A-1", false),
            ("i2c:9", "CP2112 SMBus Bridge on hidraw3", false),
            ("i2c:10", "MCP2221 usb-i2c bridge (port 1-2.4)", true),
        ];
        assert_eq!(listed, expected);
        assert!(found[2].obstacle.as_ref().unwrap().contains("modprobe i2c-dev"));
        assert!(found[2].note.unwrap().contains("400 kHz"));
    }

    #[test]
    fn a_bridge_behind_the_kernels_driver_carries_one_report() {
        assert_eq!(longest_write("MCP2221 usb-i2c bridge\n"), 60);
        assert_eq!(longest_write("CP2112 SMBus Bridge on hidraw3\n"), 61);
        assert_eq!(longest_write("i915 gmbus dpb\n"), 8192);
    }

    #[test]
    fn kernel_fault_codes_keep_their_meaning() {
        let explained = |code| explain(LinuxI2CError::Io(io::Error::from_raw_os_error(code)));
        assert_eq!(explained(libc::ENXIO), LinkError::NoAcknowledge);
        assert_eq!(explained(libc::EBUSY), LinkError::Busy);
        assert_eq!(explained(libc::EACCES), LinkError::Forbidden);
        assert_eq!(explained(libc::ETIMEDOUT), LinkError::TimedOut);
        assert_eq!(explained(libc::ENODEV), LinkError::Unplugged);
    }
}
