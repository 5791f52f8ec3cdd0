//! A camera that describes its features in GenICam XML, whichever transport reaches it.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use viva_genicam::genapi::{FeatureState, FeatureValue, GenApiError, NodeMap, RegisterIo, ValueRange};
use viva_genicam::pfnc::{PixelFormat, convert};
use viva_genicam::{Camera, GenicamError};

use super::inbox::{Inbox, Keep, Source};
use super::{CameraError, Grabbed, LiveCamera, Value, pixels};
use crate::words;

/// While no frame comes, the camera is asked this often whether it is still there.
const CHECK: Duration = Duration::from_millis(500);
/// What a frame is allowed for being read out and sent, and the longest that a start waits for an earlier frame.
const SENDING: Duration = Duration::from_millis(50);
const LONGEST_WAIT: Duration = Duration::from_secs(3);

pub const GONE: &str = "the camera no longer answers. Check its cable and its power, and connect to it again";
pub const HELD: &str = "the camera is held by another program. Close that program, such as the maker's viewer, wait a few seconds and connect again";

/// What the features say of the frames to come.
pub struct Expected {
    pub payload: Option<usize>,
    pub width: Option<u32>,
    pub height: Option<u32>,
    pub format: Option<PixelFormat>,
    pub ticks_per_second: Option<u64>,
}

/// Here `Refused` holds only the camera's own reason, and `Failed` is final.
pub trait Transport: Send {
    fn read(&self, address: u64, length: usize) -> Result<Vec<u8>, CameraError>;

    fn write(&self, address: u64, bytes: &[u8]) -> Result<(), CameraError>;

    /// Fails if the camera is gone, or is no longer ours.
    fn check(&self) -> Result<(), CameraError>;

    fn stream(&self, expected: Expected) -> Result<Box<dyn Source>, CameraError>;
}

/// Keeps the first failure. The node map would take some for a missing feature, and each try would wait anew.
struct Link {
    transport: Box<dyn Transport>,
    failure: RefCell<Option<CameraError>>,
}

impl Link {
    fn is_up(&self) -> Result<(), CameraError> {
        self.failure.borrow().clone().map_or(Ok(()), Err)
    }

    fn ask<T>(&self, call: impl FnOnce(&dyn Transport) -> Result<T, CameraError>) -> Result<T, CameraError> {
        self.is_up()?;
        call(&*self.transport).inspect_err(|error| {
            if let CameraError::Failed(_) = error {
                self.failure.replace(Some(error.clone()));
            }
        })
    }
}

impl RegisterIo for Link {
    fn read(&self, address: u64, length: usize) -> Result<Vec<u8>, GenApiError> {
        self.ask(|transport| transport.read(address, length)).map_err(GenApiError::io)
    }

    fn write(&self, address: u64, bytes: &[u8]) -> Result<(), GenApiError> {
        self.ask(|transport| transport.write(address, bytes)).map_err(GenApiError::io)
    }
}

pub struct GenicamCamera {
    /// Its stream must close before the transport does.
    inbox: Inbox,
    camera: Camera<Link>,
    checked: Instant,
    /// When the last frame from before the last stop has left the camera.
    quiet: Instant,
}

/// The nearest that a feature can hold.
fn nearest(number: f64, range: Option<ValueRange>) -> f64 {
    let Some(ValueRange { min, max, inc }) = range.filter(|range| range.min <= range.max) else {
        return number;
    };
    let number = number.clamp(min, max);
    match inc.filter(|&step| step > 1.0) {
        Some(step) => min + step * ((number - min) / step).round().min(((max - min) / step).floor()),
        None => number,
    }
}

impl GenicamCamera {
    pub fn new(transport: Box<dyn Transport>, xml: &str) -> Result<Self, CameraError> {
        let model = viva_genapi_xml::parse(xml).map_err(|error| undescribed(&error))?;
        let nodes = NodeMap::try_from_xml(model).map_err(|error| undescribed(&error))?;
        let camera = Camera::new(Link { transport, failure: RefCell::new(None) }, nodes);
        Ok(Self { inbox: Inbox::default(), camera, checked: Instant::now(), quiet: Instant::now() })
    }

    /// Asks the camera itself, never the cache.
    fn state(&self, feature: &str) -> Result<Option<FeatureState>, CameraError> {
        self.camera.invalidate_all();
        let state = self.camera.feature_state(feature).ok();
        self.camera.transport().is_up().map(|()| state.filter(|state| state.is_available))
    }

    fn number(&mut self, feature: &str) -> Result<Option<f64>, CameraError> {
        Ok(if let Some(Value::Number(number)) = self.read(feature)? { Some(number) } else { None })
    }

    fn outcome(&self, result: Result<(), GenicamError>, deed: &str) -> Result<(), CameraError> {
        self.camera.transport().is_up()?;
        result.map_err(|error| refusal(deed, &error))
    }

    fn expected(&mut self) -> Result<Expected, CameraError> {
        let name = self.read("PixelFormat")?.map(|name| name.to_string());
        // A name of the maker's own may stand for a standard code, which the frames then tell.
        let format = name.as_deref().map(PixelFormat::from_name).filter(|format| format.name().is_some());
        if let Some(format) = format.filter(|&format| !convert::supports(format)) {
            return Err(pixels::unreadable(&format.to_string()));
        }
        Ok(Expected {
            payload: self.number("PayloadSize")?.map(|bytes| bytes as usize).filter(|&bytes| bytes > 0),
            width: self.number("Width")?.map(|width| width as u32),
            height: self.number("Height")?.map(|height| height as u32),
            format,
            ticks_per_second: self.number("GevTimestampTickFrequency")?.map(|rate| rate as u64),
        })
    }
}

pub fn undescribed(reason: &dyn std::fmt::Display) -> CameraError {
    CameraError::Failed(format!(
        "the camera's description of its features cannot be read ({}). Update its firmware, or try its maker's GenTL producer",
        words::one_line(&reason.to_string())
    ))
}

fn refusal(deed: &str, reason: &dyn std::fmt::Display) -> CameraError {
    CameraError::Refused(format!(
        "the camera refuses {deed} ({}). See in the maker's viewer what it allows",
        words::one_line(&reason.to_string())
    ))
}

impl LiveCamera for GenicamCamera {
    fn read(&mut self, feature: &str) -> Result<Option<Value>, CameraError> {
        Ok(self.state(feature)?.and_then(|state| match state.value {
            FeatureValue::Integer(number) => Some(Value::Number(number as f64)),
            FeatureValue::Float(number) => Some(Value::Number(number)),
            FeatureValue::Boolean(flag) => Some(Value::Flag(flag)),
            FeatureValue::Enum(text) | FeatureValue::String(text) => Some(Value::Text(text)),
            _ => None,
        }))
    }

    fn write(&mut self, feature: &str, value: &Value) -> Result<(), CameraError> {
        let deed = format!("{value} for {feature}");
        let state = self.state(feature)?.ok_or_else(|| refusal(&deed, &"it has no such feature now"))?;
        let result = match (value, &state.value) {
            (&Value::Number(number), FeatureValue::Integer(_)) if number.is_finite() => {
                self.camera.set_integer(feature, nearest(number, state.range).round() as i64)
            }
            (&Value::Number(number), FeatureValue::Float(_)) if number.is_finite() => {
                self.camera.set_float(feature, nearest(number, state.range))
            }
            (&Value::Flag(flag), FeatureValue::Boolean(_)) => self.camera.set_bool(feature, flag),
            (Value::Text(text), FeatureValue::Enum(_) | FeatureValue::String(_)) => {
                self.camera.set(feature, text)
            }
            _ => return Err(refusal(&deed, &format!("its type is {}", state.kind))),
        };
        self.outcome(result, &deed)
    }

    fn trigger(&mut self) -> Result<(), CameraError> {
        let result = self.camera.execute_command("TriggerSoftware");
        self.outcome(result, "a software trigger")
    }

    fn start(&mut self) -> Result<(), CameraError> {
        self.stop()?;
        let expected = self.expected()?;
        let keep = if self.read("TriggerMode")?.is_some() { Keep::All } else { Keep::Newest };
        std::thread::sleep(self.quiet.saturating_duration_since(Instant::now()));
        let source = self.camera.transport().ask(|transport| transport.stream(expected));
        self.inbox.open(source?, keep)?;
        let result = self.camera.acquisition_start();
        self.outcome(result, "to start").inspect_err(|_| self.inbox.close())
    }

    fn grab(&mut self, patience: Duration) -> Result<Option<Grabbed>, CameraError> {
        let began = Instant::now();
        loop {
            if let Some(grabbed) = self.inbox.take(patience.saturating_sub(began.elapsed()).min(CHECK))? {
                return Ok(Some(grabbed));
            }
            self.camera.transport().is_up()?;
            if self.checked.elapsed() >= CHECK {
                self.camera.transport().ask(|transport| transport.check())?;
                self.checked = Instant::now();
            }
            if began.elapsed() >= patience {
                return Ok(None);
            }
        }
    }

    fn stop(&mut self) -> Result<(), CameraError> {
        if !self.inbox.is_open() {
            return self.camera.transport().is_up();
        }
        let result = self.camera.acquisition_stop();
        self.inbox.close();
        // A camera finishes the frame that it has begun, and would send it into the next stream.
        let micros = self.number("ExposureTime")?.or(self.number("ExposureTimeAbs")?).unwrap_or(0.0);
        let exposure = Duration::try_from_secs_f64(micros / 1e6).unwrap_or_default();
        self.quiet = Instant::now() + exposure.min(LONGEST_WAIT) + SENDING;
        self.outcome(result, "to stop")
    }

    fn incomplete(&self) -> u64 {
        self.inbox.dropped()
    }
}

impl Drop for GenicamCamera {
    fn drop(&mut self) {
        self.stop().ok();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, Mutex};

    use super::super::inbox::Arrival;
    use super::*;

    /// The registers, or `None` once it is unplugged. Those from 16 on refuse writes.
    #[derive(Clone)]
    struct Memory(Arc<Mutex<Option<[u8; 20]>>>);

    impl Transport for Memory {
        fn read(&self, address: u64, length: usize) -> Result<Vec<u8>, CameraError> {
            self.check().map(|()| self.0.lock().unwrap().unwrap()[address as usize..][..length].to_vec())
        }

        fn write(&self, address: u64, bytes: &[u8]) -> Result<(), CameraError> {
            self.check()?;
            if address >= 16 {
                return Err(CameraError::Refused("WRITE_PROTECT".to_owned()));
            }
            self.0.lock().unwrap().as_mut().unwrap()[address as usize..][..bytes.len()]
                .copy_from_slice(bytes);
            Ok(())
        }

        fn check(&self) -> Result<(), CameraError> {
            self.0.lock().unwrap().map(drop).ok_or(CameraError::Failed(GONE.to_owned()))
        }

        fn stream(&self, _: Expected) -> Result<Box<dyn Source>, CameraError> {
            Ok(Box::new(self.clone()))
        }
    }

    impl Source for Memory {
        fn next(&mut self, patience: Duration) -> Result<Arrival, CameraError> {
            std::thread::sleep(patience);
            Ok(Arrival::Nothing)
        }
    }

    fn camera() -> (GenicamCamera, Memory) {
        let register = |index: usize| {
            format!(
                "<IntReg Name='R{index}'><Address>{}</Address><Length>4</Length><AccessMode>RW</AccessMode>\
                 <pPort>Device</pPort><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess></IntReg>",
                4 * index
            )
        };
        let xml = format!(
            "<RegisterDescription SchemaMajorVersion='1' SchemaMinorVersion='1' SchemaSubMinorVersion='0'>
             <Integer Name='ExposureTime'><pValue>R0</pValue><Min>20</Min><Max>1000</Max><Inc>35</Inc></Integer>
             <Enumeration Name='PixelFormat'><EnumEntry Name='Mono8'><Value>0</Value></EnumEntry>
             <EnumEntry Name='Coord3D_ABC32f'><Value>1</Value></EnumEntry><pValue>R1</pValue></Enumeration>
             <Command Name='AcquisitionStart'><pValue>R2</pValue><CommandValue>1</CommandValue></Command>
             <Command Name='AcquisitionStop'><pValue>R2</pValue><CommandValue>0</CommandValue></Command>
             <Integer Name='Gamma'><pValue>R4</pValue></Integer>
             {}<Port Name='Device'/></RegisterDescription>",
            (0..5).map(register).collect::<String>()
        );
        let memory = Memory(Arc::new(Mutex::new(Some([0; 20]))));
        (GenicamCamera::new(Box::new(memory.clone()), &xml).unwrap(), memory)
    }

    #[test]
    fn a_number_is_rounded_and_read_back_from_the_camera() {
        let (mut camera, memory) = camera();
        for (wanted, held) in [(100.0, 90.0), (0.0, 20.0), (1e9, 1000.0)] {
            camera.write("ExposureTime", &Value::Number(wanted)).unwrap();
            assert_eq!(camera.read("ExposureTime"), Ok(Some(Value::Number(held))));
        }
        memory.write(0, &[55, 0, 0, 0]).unwrap();
        assert_eq!(camera.read("ExposureTime"), Ok(Some(Value::Number(55.0))));
        assert_eq!(camera.read("TriggerMode"), Ok(None));
    }

    #[test]
    fn a_refusal_names_the_feature_and_leaves_the_camera_usable() {
        let (mut camera, _) = camera();
        for (feature, value) in [
            ("Gamma", Value::Number(1.0)),
            ("Gamma", Value::Flag(true)),
            ("PixelFormat", Value::text("Mono9")),
            ("TriggerMode", Value::text("On")),
        ] {
            let refused = camera.write(feature, &value);
            assert!(
                matches!(&refused, Err(CameraError::Refused(text)) if text.contains(feature)),
                "{refused:?}"
            );
        }
        camera.write("PixelFormat", &Value::text("Coord3D_ABC32f")).unwrap();
        assert_eq!(camera.start(), Err(pixels::unreadable("Coord3D_ABC32f")));
    }

    #[test]
    fn a_camera_that_is_gone_fails_every_call() {
        let ((mut camera, memory), gone) = (camera(), Some(CameraError::Failed(GONE.to_owned())));
        camera.start().unwrap();
        assert!(camera.grab(Duration::ZERO).unwrap().is_none());
        *memory.0.lock().unwrap() = None;
        assert_eq!(camera.grab(Duration::from_secs(60)).err(), gone);
        assert_eq!(camera.read("TriggerMode").err(), gone);
        assert_eq!(camera.stop().err(), gone);
    }
}
