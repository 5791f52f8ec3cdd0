//! What the window remembers between runs.

use std::path::{Path, PathBuf};

use eframe::egui::ThemePreference;
use serde::{Deserialize, Serialize};

use crate::files::{self, FileError};

const RECENT_FILES: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    #[default]
    System,
    Light,
    Dark,
}

impl From<Theme> for ThemePreference {
    fn from(theme: Theme) -> Self {
        match theme {
            Theme::System => Self::System,
            Theme::Light => Self::Light,
            Theme::Dark => Self::Dark,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub theme: Theme,
    pub zoom: f32,
    /// The newest first.
    pub recent: Vec<PathBuf>,
    pub bench: Station,
}

/// The bench's folder and projector, and its device's ID and title unless that is the simulator.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Station {
    pub folder: Option<PathBuf>,
    pub projector: String,
    pub device: Option<(String, String)>,
    /// The ID of the camera that verifies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<String>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self { theme: Theme::default(), zoom: 1.0, recent: Vec::new(), bench: Station::default() }
    }
}

impl Preferences {
    /// A missing or damaged file gives the defaults: it must never keep the window from opening.
    pub fn load(path: Option<&Path>) -> Self {
        let read = |path| ron::from_str::<Self>(&files::decode_text(&files::read(path).ok()?).0).ok();
        let loaded = path.and_then(read).unwrap_or_default();
        Self { zoom: if (0.2..=5.0).contains(&loaded.zoom) { loaded.zoom } else { 1.0 }, ..loaded }
    }

    pub fn store(&self, path: &Path) -> Result<(), FileError> {
        std::fs::create_dir_all(path.parent().unwrap_or(path)).map_err(FileError::writing(path))?;
        let text = ron::ser::to_string_pretty(self, ron::ser::PrettyConfig::new());
        files::write(path, text.map_err(std::io::Error::other).map_err(FileError::writing(path))?.as_bytes())
    }

    pub fn remember(&mut self, path: &Path) {
        // The file is text, so it cannot hold a path that is not.
        let Some(path) = std::path::absolute(path).ok().filter(|path| path.to_str().is_some()) else {
            return;
        };
        self.recent.retain(|known| *known != path);
        self.recent.insert(0, path);
        self.recent.truncate(RECENT_FILES);
    }
}
