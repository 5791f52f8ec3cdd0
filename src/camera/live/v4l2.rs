//! Webcams on Linux. They have no trigger, and their frames neither IDs nor times.

use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use linuxvideo::controls::Cid;
use linuxvideo::format::{Format, PixFormat, PixelFormat as FourCc};
use linuxvideo::stream::ReadStream;
use linuxvideo::{BufType, CapabilityFlags, Device};
use viva_genicam::pfnc::PixelFormat;

use super::catalog::{CameraDevice, Found};
use super::genicam::{GONE, HELD};
use super::inbox::{Arrival, Inbox, Keep, Source};
use super::pixels::{self, Encoding, Picture};
use super::{CameraError, Grabbed, LiveCamera, Value};
use crate::pattern::Size;
use crate::words;

/// The major number of every V4L2 node.
const MAJOR: u32 = 81;
/// The formats that can be read, the best first, with their names as `PixelFormat`.
const FORMATS: [(&[u8; 4], &str, Encoding); 7] = [
    (b"GREY", "Mono8", Encoding::Named(PixelFormat::Mono8)),
    (b"Y16 ", "Mono16", Encoding::Named(PixelFormat::Mono16)),
    (b"Y12 ", "Mono12", Encoding::Named(PixelFormat::Mono12)),
    (b"Y10 ", "Mono10", Encoding::Named(PixelFormat::Mono10)),
    (b"YUYV", "YUV422_8", Encoding::Yuyv),
    (b"MJPG", "MJPEG", Encoding::Jpeg),
    (b"JPEG", "JPEG", Encoding::Jpeg),
];

type Known = (&'static [u8; 4], &'static str, Encoding);

/// How a control's number becomes a feature's value.
#[derive(Clone, Copy)]
enum Meaning {
    /// What one step is worth.
    Steps(f64),
    /// The entries, from 0.
    Menu(&'static [&'static str]),
}

impl Meaning {
    fn value(self, raw: i32) -> Option<Value> {
        match self {
            Self::Steps(step) => Some(Value::Number(f64::from(raw) * step)),
            Self::Menu(entries) => entries.get(usize::try_from(raw).ok()?).map(|entry| Value::text(entry)),
        }
    }

    fn raw(self, value: &Value) -> Option<i32> {
        match (self, value) {
            (Self::Steps(step), Value::Number(number)) if number.is_finite() => {
                Some((number / step).round() as i32)
            }
            (Self::Menu(entries), Value::Text(text)) => {
                entries.iter().position(|entry| entry == text)?.try_into().ok()
            }
            _ => None,
        }
    }
}

/// Only the USB Video Class gives gamma a unit.
fn control(feature: &str, is_uvc: bool) -> Option<(Cid, Meaning)> {
    Some(match feature {
        "ExposureTime" => (Cid::EXPOSURE_ABSOLUTE, Meaning::Steps(100.0)),
        "ExposureAuto" => {
            (Cid::EXPOSURE_AUTO, Meaning::Menu(&["Continuous", "Off", "ShutterPriority", "AperturePriority"]))
        }
        "GainAuto" => (Cid::AUTOGAIN, Meaning::Menu(&["Off", "Continuous"])),
        "Gamma" if is_uvc => (Cid::GAMMA, Meaning::Steps(0.01)),
        _ => return None,
    })
}

fn explain(path: &Path, error: &io::Error) -> CameraError {
    let path = words::one_line(&path.display().to_string());
    CameraError::Failed(match error.raw_os_error() {
        Some(libc::ENOENT) => format!("there is no camera {path}. Plug it in, and see `stripelab cameras`"),
        Some(libc::ENODEV | libc::ENXIO) => GONE.to_owned(),
        Some(libc::EBUSY) => HELD.to_owned(),
        Some(libc::EACCES | libc::EPERM) => {
            format!("permission denied for {path}. Add yourself to the group video, and log in again")
        }
        Some(libc::ENOSPC) => {
            "the USB bus has no bandwidth left for the camera. Plug it into another port".to_owned()
        }
        _ => format!("the camera {path} fails: {error}. Plug it in anew, and connect to it again"),
    })
}

/// `None` if it is no camera. No other kind of device is opened, since opening alone disturbs some.
fn camera_at(path: &Path) -> io::Result<Option<Device>> {
    let node = path.metadata()?;
    if !node.file_type().is_char_device() || libc::major(node.rdev()) != MAJOR {
        return Ok(None);
    }
    let device = Device::open(path)?;
    let needed = CapabilityFlags::VIDEO_CAPTURE | CapabilityFlags::STREAMING;
    Ok(device.capabilities()?.device_capabilities().contains(needed).then_some(device))
}

pub fn find(found: &mut Found) {
    let entries = Path::new("/dev").read_dir().into_iter().flatten().flatten();
    let number = |entry: std::fs::DirEntry| entry.file_name().to_str()?.strip_prefix("video")?.parse().ok();
    let mut numbers: Vec<u32> = entries.filter_map(number).collect();
    numbers.sort_unstable();
    for number in numbers {
        let path = PathBuf::from(format!("/dev/video{number}"));
        let obstacle = match camera_at(&path) {
            Ok(None) => continue,
            Ok(Some(_)) => None,
            Err(error) => Some(explain(&path, &error).to_string()),
        };
        let name = std::fs::read(format!("/sys/class/video4linux/video{number}/name"));
        let title =
            name.map_or("Webcam".to_owned(), |name| words::one_line(String::from_utf8_lossy(&name).trim()));
        found.cameras.push(CameraDevice { id: format!("v4l2:{}", path.display()), title, obstacle });
    }
}

pub struct Webcam {
    path: PathBuf,
    /// For the controls. Each stream opens the node anew, and closing that frees its buffers.
    device: Device,
    is_uvc: bool,
    /// The format that it had. Its size is kept.
    before: PixFormat,
    offered: Vec<Known>,
    chosen: Known,
    inbox: Inbox,
}

impl Webcam {
    pub fn open(path: &Path) -> Result<Self, CameraError> {
        let failed = |error| explain(path, &error);
        let no_camera = || {
            let path = words::one_line(&path.display().to_string());
            CameraError::Failed(format!("{path} is no V4L2 camera. Use an ID printed by `stripelab cameras`"))
        };
        let device = camera_at(path).map_err(failed)?.ok_or_else(no_camera)?;
        let Format::VideoCapture(before) = device.format(BufType::VIDEO_CAPTURE).map_err(failed)? else {
            return Err(no_camera());
        };
        let formats = device.formats(BufType::VIDEO_CAPTURE).map_while(Result::ok);
        let codes: Vec<[u8; 4]> = formats.map(|format| format.pixel_format().as_fourcc()).collect();
        let offered: Vec<Known> = FORMATS.into_iter().filter(|(code, ..)| codes.contains(code)).collect();
        let present = offered.iter().find(|(code, ..)| **code == before.pixel_format().as_fourcc());
        let &chosen = present.or(offered.first()).ok_or_else(|| {
            CameraError::Failed(format!(
                "the camera sends its pictures as {}, which cannot be read. Use one that offers GREY, Y16, YUYV or MJPG",
                before.pixel_format()
            ))
        })?;
        // Setting the format that it has fails if another program streams, whose controls must not be touched.
        let same = PixFormat::new(before.width(), before.height(), before.pixel_format());
        Device::open(path).and_then(|other| other.video_capture(same)).map_err(failed)?;
        let is_uvc = device.capabilities().map_err(failed)?.driver() == "uvcvideo";
        Ok(Self { path: path.to_owned(), device, is_uvc, before, offered, chosen, inbox: Inbox::default() })
    }

    fn check(&self) -> Result<(), CameraError> {
        self.device.capabilities().map(drop).map_err(|_| CameraError::Failed(GONE.to_owned()))
    }

    fn set_format(&self, code: FourCc) -> io::Result<linuxvideo::VideoCaptureDevice> {
        Device::open(&self.path)?.video_capture(PixFormat::new(
            self.before.width(),
            self.before.height(),
            code,
        ))
    }
}

impl LiveCamera for Webcam {
    fn read(&mut self, feature: &str) -> Result<Option<Value>, CameraError> {
        let value = match control(feature, self.is_uvc) {
            Some((id, meaning)) => self.device.read_control_raw(id).ok().and_then(|raw| meaning.value(raw)),
            None => (feature == "PixelFormat").then(|| Value::text(self.chosen.1)),
        };
        self.check().map(|()| value)
    }

    fn write(&mut self, feature: &str, value: &Value) -> Result<(), CameraError> {
        let format =
            self.offered.iter().find(|(_, name, _)| feature == "PixelFormat" && *value == Value::text(name));
        let setting = control(feature, self.is_uvc).and_then(|(id, meaning)| Some((id, meaning.raw(value)?)));
        let is_taken = match (format, setting) {
            (Some(&format), _) => {
                self.chosen = format;
                true
            }
            (None, Some((id, raw))) => self.device.write_control_raw(id, raw).is_ok(),
            (None, None) => false,
        };
        self.check()?;
        is_taken.then_some(()).ok_or_else(|| {
            CameraError::Refused(format!(
                "the camera refuses {value} for {feature}. See with v4l2-ctl what it allows"
            ))
        })
    }

    fn trigger(&mut self) -> Result<(), CameraError> {
        Err(CameraError::Refused("a webcam has no trigger. Let it run by itself".to_owned()))
    }

    fn start(&mut self) -> Result<(), CameraError> {
        self.stop()?;
        let (code, _, encoding) = self.chosen;
        let capture =
            self.set_format(FourCc::from_fourcc(*code)).map_err(|error| explain(&self.path, &error))?;
        let format = capture.format();
        if format.pixel_format().as_fourcc() != *code {
            return Err(pixels::unreadable(&format.pixel_format().to_string()));
        }
        let size = Size::new(format.width() as usize, format.height() as usize);
        let stride = Some(format.bytes_per_line() as usize).filter(|&bytes| bytes > 0);
        let frames = capture.into_stream().map_err(|error| explain(&self.path, &error))?;
        self.inbox.open(Box::new(Stream { frames, encoding, size, stride }), Keep::Newest)
    }

    fn grab(&mut self, patience: Duration) -> Result<Option<Grabbed>, CameraError> {
        match self.inbox.take(patience)? {
            None => self.check().map(|()| None),
            grabbed => Ok(grabbed),
        }
    }

    fn stop(&mut self) -> Result<(), CameraError> {
        self.inbox.close();
        self.check()
    }

    fn incomplete(&self) -> u64 {
        self.inbox.dropped()
    }
}

impl Drop for Webcam {
    fn drop(&mut self) {
        // The node of a camera that is gone may be another's by now.
        if self.stop().is_ok() {
            self.set_format(self.before.pixel_format()).ok();
        }
    }
}

struct Stream {
    frames: ReadStream,
    encoding: Encoding,
    size: Size,
    stride: Option<usize>,
}

impl Source for Stream {
    fn next(&mut self, patience: Duration) -> Result<Arrival, CameraError> {
        let mut wanted = libc::pollfd { fd: self.frames.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: it is given one entry, which outlives the call.
        if unsafe { libc::poll(&mut wanted, 1, patience.as_millis() as i32) } <= 0 {
            return Ok(Arrival::Nothing);
        }
        let gone = || CameraError::Failed(GONE.to_owned());
        if wanted.revents & libc::POLLIN == 0 {
            return Err(gone());
        }
        let bytes = self.frames.dequeue(|buffer| Ok((!buffer.is_error()).then(|| buffer.to_vec())));
        Ok(bytes.map_err(|_| gone())?.map_or(Arrival::Broken, |bytes| {
            let picture = Picture { encoding: self.encoding, size: self.size, stride: self.stride, bytes };
            Arrival::Whole { id: None, nanos: None, picture }
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The numbers are those of the kernel's Camera Control Reference.
    #[test]
    fn controls_have_the_units_and_entries_of_the_features() {
        let meaning = |feature| control(feature, true).unwrap().1;
        assert_eq!(meaning("ExposureTime").value(10_000), Some(Value::Number(1e6)));
        assert_eq!(meaning("ExposureTime").raw(&Value::Number(16_667.0)), Some(167));
        assert_eq!(meaning("ExposureAuto").raw(&Value::text("Off")), Some(1));
        assert_eq!(meaning("GainAuto").raw(&Value::text("Off")), Some(0));
        for raw in 0..4 {
            assert_eq!(meaning("ExposureAuto").raw(&meaning("ExposureAuto").value(raw).unwrap()), Some(raw));
        }
        assert!(control("TriggerMode", true).is_none());
    }

    #[test]
    fn another_kind_of_file_is_no_camera() {
        let file = tempfile::NamedTempFile::new().unwrap();
        assert!(Webcam::open(file.path()).err().unwrap().to_string().contains("is no V4L2 camera"));
    }
}
