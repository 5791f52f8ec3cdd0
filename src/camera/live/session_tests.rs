//! Setting up cameras whose features differ as their makers' documents say.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::*;
use crate::camera::{Camera, Shutter};
use crate::timing::Slope;

/// Features, with a `TriggerMode` for each selector. It offers only the entries in `choices`.
#[derive(Clone)]
struct Paper {
    values: Arc<Mutex<BTreeMap<String, Value>>>,
    choices: &'static [&'static str],
}

impl Paper {
    fn new(values: &[(&str, Value)], choices: &'static [&'static str]) -> Self {
        Self {
            values: Arc::new(Mutex::new(
                values.iter().map(|(name, value)| ((*name).to_owned(), value.clone())).collect(),
            )),
            choices,
        }
    }

    fn now(&self) -> BTreeMap<String, Value> {
        self.values.lock().unwrap().clone()
    }

    fn key(&self, feature: &str) -> String {
        if feature == "TriggerMode" {
            format!("TriggerMode[{}]", self.now()["TriggerSelector"])
        } else {
            feature.to_owned()
        }
    }
}

impl LiveCamera for Paper {
    fn read(&mut self, feature: &str) -> Result<Option<Value>, CameraError> {
        Ok(self.now().get(&self.key(feature)).cloned())
    }

    fn write(&mut self, feature: &str, value: &Value) -> Result<(), CameraError> {
        let held = match value {
            Value::Text(entry) if !self.choices.contains(&entry.as_str()) => {
                return Err(CameraError::Refused(entry.clone()));
            }
            Value::Number(micros) if feature == "ExposureTimeAbs" => {
                Value::Number((micros / 35.0).round() * 35.0)
            }
            other => other.clone(),
        };
        let key = self.key(feature);
        self.values.lock().unwrap().insert(key, held);
        Ok(())
    }

    fn trigger(&mut self) -> Result<(), CameraError> {
        Ok(())
    }

    fn start(&mut self) -> Result<(), CameraError> {
        Ok(())
    }

    fn grab(&mut self, _: Duration) -> Result<Option<Grabbed>, CameraError> {
        Ok(None)
    }

    fn stop(&mut self) -> Result<(), CameraError> {
        Ok(())
    }
}

fn older_basler() -> Paper {
    let values = [
        ("ExposureTimeAbs", Value::Number(3500.0)),
        ("ExposureAuto", Value::text("Continuous")),
        ("GammaEnable", Value::Flag(true)),
        ("TriggerSelector", Value::text("AcquisitionStart")),
        ("TriggerMode[AcquisitionStart]", Value::text("On")),
        ("TriggerMode[FrameStart]", Value::text("Off")),
        ("TriggerSource", Value::text("Software")),
        ("TriggerActivation", Value::text("RisingEdge")),
        ("TriggerDelayAbs", Value::Number(250.0)),
        ("ReadoutTimeAbs", Value::Number(9100.0)),
        ("SensorShutterMode", Value::text("Rolling")),
    ];
    let choices = &[
        "On",
        "Off",
        "Continuous",
        "FrameStart",
        "AcquisitionStart",
        "Software",
        "Line1",
        "RisingEdge",
        "FallingEdge",
    ];
    Paper::new(&values, choices)
}

#[test]
fn older_names_are_found_each_value_is_read_back_and_all_are_restored() {
    let paper = older_basler();
    let (before, mut camera) = (paper.now(), OpenCamera::new(Box::new(paper.clone())));
    let setup = |micros, trigger| Setup { exposure: Some(Time::micros(micros)), trigger };
    camera.arm(setup(700, Trigger::Software)).unwrap();
    assert_eq!(camera.arm(setup(120, Trigger::Line(Slope::Falling))), Ok(Some(Time::micros(105))));
    assert_eq!(camera.notes, ["The camera makes an exposure time of 105 µs out of 120 µs."]);
    let set: Vec<String> = paper
        .now()
        .iter()
        .filter(|(name, value)| before[*name] != **value)
        .map(|(name, value)| format!("{name} {value}"))
        .collect();
    let wanted = [
        "ExposureAuto Off",
        "ExposureTimeAbs 105",
        "GammaEnable false",
        "TriggerActivation FallingEdge",
        "TriggerDelayAbs 0",
        "TriggerMode[AcquisitionStart] Off",
        "TriggerMode[FrameStart] On",
        "TriggerSelector FrameStart",
        "TriggerSource Line1",
    ];
    assert_eq!(set, wanted);
    let told = camera.described(&Camera::default()).unwrap();
    assert_eq!(
        (told.readout, told.shutter, told.skew),
        (Time::micros(9100), Shutter::Rolling, Time::micros(9100))
    );
    drop(camera);
    assert_eq!(paper.now(), before);
}

#[test]
fn a_value_that_cannot_be_put_back_is_named_and_the_others_still_are() {
    let paper =
        Paper { choices: &["On", "Off", "FrameStart", "AcquisitionStart", "Software"], ..older_basler() };
    let mut camera = OpenCamera::new(Box::new(paper.clone()));
    let error = camera.arm(Setup { exposure: None, trigger: Trigger::Line(Slope::Rising) }).unwrap_err();
    assert!(error.to_string().contains("neither Line0 nor Line1"));
    assert!(camera.undo(0).unwrap_err().to_string().contains("earlier ExposureAuto."));
    assert_eq!(paper.now()["GammaEnable"], Value::Flag(true));
}
