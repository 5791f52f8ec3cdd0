//! What every projector family provides.

use std::path::Path;

use super::triggering::{Need, Port, Proposal, Rules};
use super::tuning::Tunable;
use super::{Draft, Driver, Explained, MODELS, Plan, Settings, Simulator};
use crate::pattern::diamond::Sampling;
use crate::pattern::frames::Packing;
use crate::pattern::{Canvas, Entry, Pattern, Sequence, Size, Slot};
use crate::timing::{Edge, Time};
use crate::transport::Reach;

/// One projector that users can name.
pub struct Model {
    /// As on the command line and in presets.
    pub name: &'static str,
    pub title: &'static str,
    /// That of a new preset. An open preset's is [`Settings::size`].
    pub size: Size,
    pub reach: Reach,
    /// The values of `--mode`.
    pub modes: &'static [&'static str],
    /// The outputs that can trigger a camera, the usual one first.
    pub ports: &'static [Port],
    pub rules: &'static Rules,
    pub checkup: &'static Checkup,
    /// An example for the console's command field.
    pub console_hint: &'static str,
    /// Settings that hold what was asked, and otherwise safe values.
    pub settings: fn(&NewSettings) -> Result<Settings, String>,
    pub driver: fn() -> Box<dyn Driver>,
    pub simulator: fn() -> Box<dyn Simulator>,
    /// Reads one line of the vendor's batch files; `None` for a line with no command.
    pub explain: Option<Explain>,
    /// Reads the vendor's own kinds of file; `None` for a file that is none of them.
    pub import: Option<Import>,
}

type Explain = fn(&str) -> Result<Option<Explained>, String>;
/// Gives the first pattern in a picture file that a vendor's file names.
pub type ReadPicture<'a> = &'a dyn Fn(&Path) -> Result<Pattern, String>;
type Import = fn(&Model, &Path, &[u8], ReadPicture<'_>) -> Option<Result<Imported, String>>;

/// How to test a real projector of a family.
pub struct Checkup {
    /// Console commands that change nothing.
    pub reads: &'static [&'static str],
    /// The first suits every model. Together they rest on each of the family's unverified marks.
    pub trials: &'static [Trial],
}

pub struct Trial {
    /// As a preset spells them.
    pub settings: &'static str,
    /// As `--add` spells them, and what that cannot say.
    pub patterns: &'static [&'static str],
    pub adjust: fn(&mut Sequence),
    pub question: &'static str,
}

pub const fn trial(
    settings: &'static str,
    patterns: &'static [&'static str],
    question: &'static str,
) -> Trial {
    Trial { settings, patterns, adjust: |_| (), question }
}

/// What a file adds to a preset.
pub struct Imported {
    pub entries: Vec<Entry>,
    pub change: Box<dyn Fn(&mut Settings) + Send>,
}

impl Model {
    pub fn named(name: &str) -> Option<&'static Self> {
        MODELS.iter().copied().find(|model| model.name == name)
    }

    /// Whether any device can send it commands.
    pub fn has_wire(&self) -> bool {
        self.reach.i2c.is_some() || self.reach.hid.is_some()
    }

    pub fn has_triggers(&self) -> bool {
        !self.ports.is_empty()
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// What `stripelab new` was asked for.
#[derive(Clone, Debug, Default)]
pub struct NewSettings {
    /// One of the model's modes.
    pub mode: Option<String>,
    /// Only a generic display takes one.
    pub size: Option<Size>,
    /// Only diamond mirrors take one.
    pub sampling: Option<Sampling>,
    pub exposure: Option<Time>,
    pub dark: Option<Time>,
    pub pre_dark: Option<Time>,
    pub post_dark: Option<Time>,
    pub brightness: Option<u32>,
    pub current: Option<LedCurrent>,
    pub led_driver: Option<String>,
    pub sequence_version: Option<String>,
}

/// An LED current as users give it: `300` or `740mA`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LedCurrent {
    Code(u32),
    Milliamps(f64),
}

impl std::str::FromStr for LedCurrent {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = text.trim().trim_end_matches(char::is_alphabetic);
        let scale = match text.trim()[number.len()..].to_lowercase().as_str() {
            "" => None,
            "ma" => Some(1.0),
            "a" => Some(1e3),
            _ => Some(f64::NAN),
        };
        let number = number.trim();
        if crate::words::is_ambiguous(number) {
            return Err(format!(
                "\"{}\" is ambiguous. Write it without the comma",
                crate::words::excerpt(text)
            ));
        }
        let current = match scale {
            None => number.parse().ok().map(Self::Code),
            Some(scale) => {
                let milliamps = number.replace(',', ".").parse::<f64>().ok().map(|value| value * scale);
                milliamps.filter(|value| (0.0..=1e6).contains(value)).map(Self::Milliamps)
            }
        };
        current.ok_or_else(|| {
            format!(
                "\"{}\" is not an LED current. Write a code such as 300, or a value such as 740mA",
                crate::words::excerpt(text)
            )
        })
    }
}

impl NewSettings {
    /// For a family that has no sequence versions.
    pub fn refuse_sequence_version(&self) -> Result<(), String> {
        match self.sequence_version {
            Some(_) => {
                Err("this projector has no sequence versions. Leave out --sequence-version".to_owned())
            }
            None => Ok(()),
        }
    }

    /// The requested mode as a family's own type, whose names are the model's modes.
    pub fn mode_or<T: serde::de::DeserializeOwned>(&self, default: T) -> T {
        let named = |mode: &String| ron::from_str(&mode.replace('-', "_")).ok();
        self.mode.as_ref().and_then(named).unwrap_or(default)
    }
}

/// Implemented by each family's settings.
pub trait Family: Tunable {
    fn canvas(&self, model: &Model) -> Canvas;

    /// Judges the settings and the patterns, and works out what to send and what will happen.
    fn plan(&self, model: &Model, sequence: &Sequence, slots: &[Slot]) -> Draft;

    /// Settings that should meet a camera's need, with the patterns' exposure as it is. None in a mode with no triggers.
    fn propose(&self, plan: &Plan, sequence: &Sequence, need: Need) -> Vec<Proposal>;

    /// How a mode that stores 24-bit images fills them with patterns of this depth.
    fn image_packing(&self, _model: &Model, _bits: u8) -> Option<Packing> {
        None
    }

    /// Moves one edge of a timeline signal as near as it can go to `offset` after its pulse's anchor.
    fn move_edge(&mut self, _plan: &Plan, _signal: &str, _edge: Edge, _offset: Time) {}

    /// The name and the value of the setting that moves an edge of each pattern's light, if one does.
    fn light_setting(&self, _plan: &Plan, _edge: Edge) -> Option<(&'static str, Time)> {
        None
    }

    /// Brings that setting as near as it can go to `time`.
    fn set_light(&mut self, _plan: &Plan, _edge: Edge, _time: Time) {}
}

/// A fact that no document or hardware confirms, and what we do about it.
#[derive(Clone, Copy, Debug)]
pub struct Mark(pub &'static str);
