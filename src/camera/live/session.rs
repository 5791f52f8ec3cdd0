//! An open camera: setting it up under whichever names its maker uses, reading each value back, and undoing it all.

use std::time::Duration;

use super::{CameraError, Grabbed, LiveCamera, Value};
use crate::camera::{Camera, Shutter};
use crate::timing::{Slope, Time};

const EXPOSURE: [&str; 2] = ["ExposureTime", "ExposureTimeAbs"];
const DELAY: [&str; 2] = ["TriggerDelay", "TriggerDelayAbs"];
const READOUT: [&str; 2] = ["SensorReadoutTime", "ReadoutTimeAbs"];
const RATE: [&str; 2] = ["AcquisitionFrameRate", "AcquisitionFrameRateAbs"];
const RATE_LIMIT: [&str; 2] = ["AcquisitionFrameRateEnable", "AcquisitionFrameRateEnabled"];
/// The first that the camera has starts a frame. Some Hikrobot models have only the second.
const SELECTORS: [&str; 3] = ["FrameStart", "FrameBurstStart", "AcquisitionStart"];
/// Basler has no `Line0`: its opto input is `Line1`.
const LINES: [&str; 2] = ["Line0", "Line1"];
/// How far a number may be from what was written, as a share of it, without a word.
const ROUNDING: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trigger {
    /// From the projector, on this edge.
    Line(Slope),
    Software,
    /// It runs by itself, as fast as it can or with this period.
    Free(Option<Time>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setup {
    /// Without it, the camera keeps its own.
    pub exposure: Option<Time>,
    pub trigger: Trigger,
}

/// Dropping it puts back every feature that it has changed.
pub struct OpenCamera {
    camera: Box<dyn LiveCamera>,
    /// Each write in its order, with the value before it. Selectors are among them, so undoing them backwards is right.
    journal: Vec<(&'static str, Value)>,
    /// The journal's length at the last mark. No entry before it is merged with a later one.
    marked: usize,
    /// What the camera was last set up for, and has taken.
    setup: Option<Setup>,
    streaming: bool,
    /// What the user should hear, in whole sentences and each once.
    pub notes: Vec<String>,
}

impl OpenCamera {
    /// Writes nothing.
    pub fn new(camera: Box<dyn LiveCamera>) -> Self {
        Self { camera, journal: Vec::new(), marked: 0, setup: None, streaming: false, notes: Vec::new() }
    }

    pub fn has_trigger(&mut self) -> Result<bool, CameraError> {
        Ok(self.camera.read("TriggerMode")?.is_some())
    }

    pub fn exposure(&mut self) -> Result<Option<Time>, CameraError> {
        self.time(&EXPOSURE)
    }

    /// `model` with the readout and the shutter that the camera tells, where it does.
    pub fn described(&mut self, model: &Camera) -> Result<Camera, CameraError> {
        let readout = self.time(&READOUT)?.filter(|&time| time > Time::ZERO).unwrap_or(model.readout);
        let shutter = match self.camera.read("SensorShutterMode")?.map(|mode| mode.to_string()).as_deref() {
            Some("Global") => Shutter::Global,
            Some("Rolling") => Shutter::Rolling,
            Some("GlobalReset" | "GlobalResetRelease") => Shutter::GlobalReset,
            _ => model.shutter,
        };
        // Rows close as they are read.
        let is_unknown = model.skew == Time::ZERO || model.skew > readout;
        let skew = if shutter != Shutter::Global && is_unknown { readout } else { model.skew };
        Ok(Camera { readout, shutter, skew, ..model.clone() })
    }

    /// The features that decide what a frame holds, as the camera now gives them.
    pub fn read_back(&mut self) -> Result<Vec<(&'static str, String)>, CameraError> {
        let others =
            ["TriggerMode", "TriggerSource", "TriggerActivation", "ExposureAuto", "GainAuto", "Gamma"];
        let mut rows = Vec::new();
        for name in EXPOSURE.into_iter().chain(READOUT) {
            rows.extend(self.time(&[name])?.map(|time| (name, time.to_string())));
        }
        for name in others.into_iter().chain(["SensorShutterMode", "PixelFormat"]) {
            rows.extend(self.camera.read(name)?.map(|value| (name, value.to_string())));
        }
        Ok(rows)
    }

    /// Sets the camera up and starts it afresh. Returns the exposure time that it really has, if it tells.
    pub fn arm(&mut self, setup: Setup) -> Result<Option<Time>, CameraError> {
        self.stop()?;
        let before = self.setup.take();
        if before.is_none() {
            self.make_linear()?;
        }
        if before.is_none_or(|before| before.trigger != setup.trigger) {
            self.set_trigger(setup.trigger)?;
        }
        if let Some(exposure) = setup.exposure {
            self.set_exposure(exposure)?;
        }
        self.camera.start()?;
        (self.setup, self.streaming) = (Some(setup), true);
        self.exposure()
    }

    pub fn grab(&mut self, patience: Duration) -> Result<Option<Grabbed>, CameraError> {
        if self.setup.is_some_and(|setup| setup.trigger == Trigger::Software) {
            self.camera.trigger()?;
        }
        self.camera.grab(patience)
    }

    /// Waits further for the frame that the last [`Self::grab`] asked for.
    pub fn keep_waiting(&mut self, patience: Duration) -> Result<Option<Grabbed>, CameraError> {
        self.camera.grab(patience)
    }

    pub fn incomplete(&self) -> u64 {
        self.camera.incomplete()
    }

    pub fn stop(&mut self) -> Result<(), CameraError> {
        if std::mem::take(&mut self.streaming) { self.camera.stop() } else { Ok(()) }
    }

    /// A state to which [`Self::undo`] can go back. The state at the opening is 0.
    pub fn mark(&mut self) -> usize {
        self.marked = self.journal.len();
        self.marked
    }

    /// A feature that is refused does not keep the others from being put back.
    pub fn undo(&mut self, mark: usize) -> Result<(), CameraError> {
        let (mut refused, undone) = (Vec::new(), self.journal.split_off(mark.min(self.journal.len())));
        (self.setup, self.marked) = (None, self.journal.len());
        self.stop()?;
        for (feature, value) in undone.into_iter().rev() {
            // Only a feature's oldest value matters in the end.
            refused.retain(|&other| other != feature);
            match self.camera.write(feature, &value) {
                Err(CameraError::Refused(_)) => refused.push(feature),
                other => other?,
            }
        }
        if refused.is_empty() {
            return Ok(());
        }
        Err(CameraError::Refused(format!(
            "the camera would not take back its earlier {}. Switch it off and on to get its stored settings",
            crate::words::list(refused)
        )))
    }

    fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    fn time(&mut self, names: &[&str]) -> Result<Option<Time>, CameraError> {
        for name in names {
            if let Some(Value::Number(micros)) = self.camera.read(name)? {
                return Ok(micros.is_finite().then(|| Time::from_micros_f64(micros)));
            }
        }
        Ok(None)
    }

    /// Returns the value that it then has, or `None` if there is no such feature.
    fn write(&mut self, feature: &'static str, wanted: &Value) -> Result<Option<Value>, CameraError> {
        let Some(old) = self.camera.read(feature)? else { return Ok(None) };
        if old == *wanted {
            return Ok(Some(old));
        }
        self.camera.write(feature, wanted)?;
        let repeats = self.journal[self.marked..].last().is_some_and(|(last, _)| *last == feature);
        self.journal.extend((!repeats).then_some((feature, old)));
        self.camera.read(feature)
    }

    /// Returns whether the camera has the feature. It is an error if it does not then hold the value.
    fn set(&mut self, feature: &'static str, wanted: &Value) -> Result<bool, CameraError> {
        match (self.write(feature, wanted)?, wanted) {
            (None, _) => Ok(false),
            (Some(Value::Number(is)), Value::Number(wanted))
                if (is - wanted).abs() <= ROUNDING * wanted.abs() =>
            {
                Ok(true)
            }
            (Some(is), _) if is == *wanted => Ok(true),
            (Some(is), _) => Err(CameraError::Refused(format!(
                "the camera keeps {feature} at {is}, although it was set to {wanted}. Set it in the maker's viewer"
            ))),
        }
    }

    /// For what the camera may not offer. Returns whether it took the value.
    fn offer(&mut self, feature: &'static str, wanted: &Value) -> Result<bool, CameraError> {
        match self.set(feature, wanted) {
            Err(CameraError::Refused(_)) => Ok(false),
            other => other,
        }
    }

    /// For what a scan is better with, but can do without.
    fn prefer(&mut self, feature: &'static str, wanted: &Value) -> Result<(), CameraError> {
        if !self.offer(feature, wanted)?
            && let Some(is) = self.camera.read(feature)?
        {
            self.note(format!("The camera keeps {feature} at {is} and refuses {wanted}."));
        }
        Ok(())
    }

    fn make_linear(&mut self) -> Result<(), CameraError> {
        for feature in ["ExposureAuto", "GainAuto"] {
            self.set(feature, &Value::text("Off"))?;
        }
        self.prefer("ExposureMode", &Value::text("Timed"))?;
        self.prefer("AcquisitionMode", &Value::text("Continuous"))?;
        if !self.offer("GammaEnable", &Value::Flag(false))? {
            self.prefer("Gamma", &Value::Number(1.0))?;
        }
        let is_plain_grey = |format: &Value| {
            ["Mono8", "Mono10", "Mono12", "Mono14", "Mono16"].contains(&&*format.to_string())
        };
        if self.camera.read("PixelFormat")?.is_some_and(|format| !is_plain_grey(&format)) {
            self.offer("PixelFormat", &Value::text("Mono8"))?;
        }
        Ok(())
    }

    fn set_exposure(&mut self, exposure: Time) -> Result<(), CameraError> {
        let wanted = exposure.as_micros_f64();
        for feature in EXPOSURE {
            if let Some(Value::Number(is)) = self.write(feature, &Value::Number(wanted))? {
                if (is - wanted).abs() > ROUNDING * wanted {
                    let is = Time::from_micros_f64(is);
                    self.note(format!("The camera makes an exposure time of {is} out of {exposure}."));
                }
                return Ok(());
            }
        }
        self.note("The camera's exposure time cannot be set from here, so it keeps its own.".to_owned());
        Ok(())
    }

    fn set_trigger(&mut self, trigger: Trigger) -> Result<(), CameraError> {
        let period = if let Trigger::Free(period) = trigger { period } else { None };
        if period.is_some() || !matches!(trigger, Trigger::Free(_)) {
            for feature in RATE_LIMIT {
                self.prefer(feature, &Value::Flag(period.is_some()))?;
            }
        }
        if let Some(rate) = period.map(|period| Value::Number(period.rate_hz()))
            && !(self.set(RATE[0], &rate)? || self.set(RATE[1], &rate)?)
        {
            return Err(CameraError::Refused(
                "the camera's frame rate cannot be set, so it cannot lead. Let the projector trigger it"
                    .to_owned(),
            ));
        }
        // A trigger of any other kind that is left on would hold the frames back.
        let mut offered = Vec::new();
        for selector in SELECTORS.map(Value::text) {
            if self.offer("TriggerSelector", &selector)? {
                self.set("TriggerMode", &Value::text("Off"))?;
                offered.push(selector);
            }
        }
        if let Some(selector) = offered.first() {
            self.set("TriggerSelector", selector)?;
        }
        match trigger {
            Trigger::Free(_) => return self.set("TriggerMode", &Value::text("Off")).map(drop),
            Trigger::Software => drop(self.set("TriggerSource", &Value::text("Software"))?),
            Trigger::Line(edge) => self.set_line(edge)?,
        }
        if self.set("TriggerMode", &Value::text("On"))? {
            return Ok(());
        }
        Err(CameraError::Refused(
            "the camera has no trigger input. Step through the patterns instead".to_owned(),
        ))
    }

    /// The line that the user has chosen in the camera stays.
    fn set_line(&mut self, edge: Slope) -> Result<(), CameraError> {
        let is_line = |source: &Value| source.to_string().starts_with("Line");
        let earlier = self
            .journal
            .iter()
            .filter(|(feature, _)| *feature == "TriggerSource")
            .map(|(_, old)| old.clone());
        let earlier: Vec<Value> = earlier.collect();
        let own = self.camera.read("TriggerSource")?.into_iter().chain(earlier).find(is_line);
        let mut is_set = false;
        for line in own.into_iter().chain(LINES.map(Value::text)) {
            is_set = is_set || self.offer("TriggerSource", &line)?;
        }
        if !is_set {
            return Err(CameraError::Refused(
                "the camera takes neither Line0 nor Line1 as its TriggerSource. Choose its input in the maker's viewer"
                    .to_owned(),
            ));
        }
        let activation = if edge == Slope::Rising { "RisingEdge" } else { "FallingEdge" };
        if !self.set("TriggerActivation", &Value::text(activation))? {
            self.note(format!(
                "The camera has no TriggerActivation. See that it takes the {} edge.",
                edge.name()
            ));
        }
        // Some cameras have a least delay, which then counts as latency.
        for feature in DELAY {
            self.prefer(feature, &Value::Number(0.0))?;
        }
        self.offer("TriggerOverlap", &Value::text("ReadOut")).map(drop)
    }
}

impl Drop for OpenCamera {
    fn drop(&mut self) {
        // Whoever wants to hear of a failure calls `undo` first.
        self.undo(0).ok();
    }
}
