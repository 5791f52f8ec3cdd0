//! The saved document: one RON file with a projector, its settings and a sequence.

pub mod checkup;
pub mod reader;
pub mod recovery;
pub mod scripted;
pub mod shipped;
mod solved;
pub mod switch;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use solved::{SettingChange, Solved};

use crate::camera::Camera;
use crate::camera::sync::Keep;
use crate::files::{self, FileError, ron_options};
use crate::pattern::{Renderer, Sequence, Source, is_default, recipes};
use crate::projector::{Change, Model, NewSettings, Plan, Playback, Settings, Start};

/// The newest format that this release reads. It writes that only for a preset with one-bit pictures.
pub const VERSION: u32 = 2;
const PLAIN_VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Preset {
    pub version: u32,
    #[serde(default)]
    pub name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub notes: String,
    pub projector: Settings,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub camera: Option<Camera>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub playback: Playback,
    #[serde(default)]
    pub sequence: Sequence,
}

#[derive(Debug, thiserror::Error)]
pub enum PresetError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("{}: {fault}", path.display())]
    Content { path: PathBuf, fault: reader::Fault },
    #[error(
        "{} was not written: it would take {} MiB, and the limit for a preset is 256 MiB. Share its pictures out among several presets",
        path.display(),
        bytes.div_ceil(1 << 20)
    )]
    TooLarge { path: PathBuf, bytes: usize },
}

impl Preset {
    /// A preset with safe settings. Without a sequence it gets the fast binary scan.
    pub fn new(model: &Model, requested: &NewSettings, sequence: Option<Sequence>) -> Result<Self, String> {
        let projector = (model.settings)(requested)?;
        let is_ours = sequence.is_none();
        let sequence =
            sequence.unwrap_or_else(|| recipes::fast_binary_scan(projector.family().canvas(model)));
        sequence.check_length(projector.size())?;
        let mut preset = Self {
            version: PLAIN_VERSION,
            name: String::new(),
            notes: String::new(),
            projector,
            camera: None,
            playback: Playback::default(),
            sequence,
        };
        if is_ours && preset.plan().may_begin_anywhere() {
            preset.playback.start = Start::Marker;
        }
        Ok(preset)
    }

    pub fn read(bytes: &[u8]) -> Result<Self, reader::Fault> {
        reader::read(bytes)
    }

    pub fn open(path: &Path) -> Result<Self, PresetError> {
        reader::read(&files::read(path)?)
            .map_err(|fault| PresetError::Content { path: path.to_owned(), fault })
    }

    /// Saves atomically. A preset from a newer release is never replaced.
    pub fn save(&self, path: &Path) -> Result<(), PresetError> {
        if path.is_file()
            && let Ok(old) = files::read(path)
        {
            reader::check_version(&files::decode_text(&old).0)
                .map_err(|fault| PresetError::Content { path: path.to_owned(), fault })?;
        }
        let text = self.to_text();
        if text.len() as u64 > files::MAX_FILE_BYTES {
            return Err(PresetError::TooLarge { path: path.to_owned(), bytes: text.len() });
        }
        Ok(files::write(path, text.as_bytes())?)
    }

    /// One line for each setting and each sequence entry.
    pub fn to_text(&self) -> String {
        let style = ron::ser::PrettyConfig::new().depth_limit(2).new_line("\n");
        let has_bits = self
            .sequence
            .entries
            .iter()
            .any(|entry| matches!(&entry.pattern, Source::Image(image) if image.is_bits()));
        let marked = Self { version: if has_bits { VERSION } else { PLAIN_VERSION }, ..self.clone() };
        let text = ron_options().to_string_pretty(&marked, style).expect("a preset holds only plain data");
        // RON escapes apostrophes, which it need not, and which makes notes hard to read.
        text.split(r"\\").map(|part| part.replace(r"\'", "'")).collect::<Vec<_>>().join(r"\\") + "\n"
    }

    pub fn plan(&self) -> Plan {
        self.plan_with(&mut Renderer::default())
    }

    /// Reuses the patterns that the renderer has drawn before.
    pub fn plan_with(&self, renderer: &mut Renderer) -> Plan {
        Plan::new(&self.projector, &self.sequence, self.playback, renderer).paced_by(self.camera.as_ref())
    }

    /// Keeps the sequence, the camera, and whatever words are the user's own.
    pub fn switch_to(&mut self, projector: Settings) {
        self.sequence.resize(self.projector.size(), projector.size());
        self.projector = projector;
        // The new projector has outputs of its own.
        self.camera.iter_mut().for_each(|camera| camera.output = None);
        // An example's name and notes speak of the projector that it was made for.
        for example in shipped::all() {
            for (own, theirs) in [(&mut self.name, example.name), (&mut self.notes, example.notes)] {
                if *own == theirs {
                    own.clear();
                }
            }
        }
    }

    /// Carries out a problem's fix.
    pub fn change(&mut self, change: Change) {
        match change {
            Change::Settings(settings) if settings.model() != self.projector.model() => {
                self.switch_to(*settings)
            }
            Change::Settings(settings) => self.projector = *settings,
            Change::Sequence(sequence) => self.sequence = sequence,
            Change::Remove(patterns) => {
                self.sequence.delete(self.projector.size(), &patterns.into_iter().collect())
            }
            Change::Grey => crate::formats::read::convert_to_grey(&mut self.sequence.entries),
            Change::Camera(fix) => self.camera.iter_mut().for_each(|camera| camera.mend(fix)),
            Change::Playback(playback) => self.playback = playback,
            Change::Solve => {
                if let Ok(solved) = self.solve(Keep::default()) {
                    *self = solved.preset;
                }
            }
        }
    }
}
