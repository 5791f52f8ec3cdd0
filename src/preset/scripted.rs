//! What a script asks of a preset, through the flags of `new` and `sync` or the arguments of the Python module.

use super::Preset;
use crate::camera::sync::Keep;
use crate::camera::{Camera, Shutter, saved};
use crate::pattern::Sequence;
use crate::pattern::recipes::RECIPES;
use crate::projector::{Model, NewSettings, Problem, Settings, dlpc347x};
use crate::timing::Time;
use crate::words;

/// Each that is given replaces that of the preset's camera.
#[derive(Default, serde::Deserialize)]
pub struct CameraValues {
    /// A saved camera, a profile or a camera's file, to start from.
    pub name: Option<String>,
    pub exposure: Option<Time>,
    pub latency: Option<Time>,
    pub readout: Option<Time>,
    pub output: Option<String>,
    pub skew: Option<Time>,
    pub leads: Option<bool>,
    pub period: Option<Time>,
    pub margin: Option<Time>,
}

impl CameraValues {
    /// What Solve must leave as it was given.
    pub fn keep(&self) -> Keep {
        Keep { exposure: self.exposure.is_some(), period: self.period.is_some() }
    }
}

pub fn check_mode(model: &Model, mode: Option<&str>) -> Result<(), String> {
    match mode.filter(|mode| !model.modes.contains(mode)) {
        Some(mode) => {
            Err(format!("{} has no mode '{mode}'. Use one of {}", model.name, words::list(model.modes)))
        }
        None => Ok(()),
    }
}

impl Preset {
    /// With the recipe's patterns, or with none. It refuses a request that this projector would ignore.
    pub fn requested(model: &Model, requested: &NewSettings, recipe: Option<&str>) -> Result<Self, String> {
        check_mode(model, requested.mode.as_deref())?;
        let mut preset = Self::new(model, requested, Some(Sequence::default()))?;
        let (title, canvas) = (model.title, preset.projector.canvas());
        if requested.size.is_some() && !matches!(preset.projector, Settings::Generic(_)) {
            return Err(format!(
                "the {title} is always {}. Leave out --size, or use --projector generic",
                model.size
            ));
        } else if requested.sampling.is_some() && canvas.diamond.is_none() {
            return Err(format!("the {title} has square mirrors. Leave out --sampling"));
        } else if requested.led_driver.is_some()
            && dlpc347x::Settings::within(&mut preset.projector).is_none()
        {
            return Err(format!("the {title} has no choice of LED driver. Leave out --led-driver"));
        }
        if let Some(key) = recipe {
            let recipe = RECIPES.iter().find(|recipe| recipe.key == key).ok_or_else(|| {
                let keys = words::list(RECIPES.iter().map(|recipe| recipe.key));
                format!("there is no recipe \"{}\". Use one of {keys}", words::excerpt(key))
            })?;
            preset.sequence = (recipe.build)(canvas)?;
            preset.sequence.check_length(canvas.size)?;
        }
        Ok(preset)
    }

    /// Returns the preset's camera as it is now, and what else followed from the values.
    pub fn take_camera(&mut self, values: &CameraValues) -> Result<(Camera, Vec<Problem>), String> {
        let mut camera = match (&values.name, &self.camera) {
            (Some(name), old) => {
                self.plan().fit(saved::find(crate::files::home().as_deref(), name)?, old.as_ref())
            }
            (None, Some(own)) => own.clone(),
            (None, None) => self.plan().fit(Camera::default(), None),
        };
        camera.exposure = values.exposure.unwrap_or(camera.exposure);
        camera.latency = values.latency.unwrap_or(camera.latency);
        if let Some(readout) = values.readout {
            (camera.readout, camera.overlap) = (readout, false);
        }
        camera.output = values.output.clone().or(camera.output);
        if let Some(skew) = values.skew {
            camera.skew = skew;
            if camera.shutter == Shutter::Global {
                camera.shutter = Shutter::Rolling;
            }
        }
        let mut notes = Vec::new();
        if values.readout.is_some() && values.skew.is_none() && camera.skew_outlasts_readout() {
            let [old, new] = camera.skew.apart(camera.readout);
            notes.push(Problem::note(format!(
                "rows close as they are read, so the row skew follows the readout time, from {old} to {new}. Give --camera-skew if it is shorter still"
            )));
            camera.skew = camera.readout;
        }
        camera.leads = values.leads.or(camera.leads);
        camera.period = values.period.or(camera.period);
        camera.margin = values.margin.or(camera.margin);
        self.camera = Some(camera.clone());
        Ok((camera, notes))
    }
}
