//! What a preset says about a Pico 2.0. The defaults are TI's internal-pattern example.

use serde::{Deserialize, Serialize};

use super::limits::{self, Kind, MODES, Mode, TICK};
use super::protocol::REDUCED;
use crate::projector::{LedCurrent, NewSettings};
use crate::timing::{Led, Time};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub mode: u8,
    pub mapping: Mapping,
    pub current: Current,
    /// Red, green, blue. Without it, the enable registers are left alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub enabled: Option<[bool; 3]>,
    pub auxsync0: Strobe,
    pub auxsync1: bool,
    pub auxsync2: bool,
    pub auxsync3: Strobe,
    pub auxsync4: bool,
}

/// The only valid ways to give the three time slots to the LEDs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mapping {
    Normal,
    Red,
    Green,
    Blue,
}

impl Mapping {
    /// The LED that gets every time slot.
    pub const fn only(self) -> Option<Led> {
        match self {
            Self::Normal => None,
            Self::Red => Some(Led::Red),
            Self::Green => Some(Led::Green),
            Self::Blue => Some(Led::Blue),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Current {
    /// Not written, unless the mode or mapping needs it reduced.
    AsPoweredOn,
    /// About 350 mA.
    Reduced,
    /// Codes for red, green and blue, whose effect is unknown.
    Raw(u32, u32, u32),
}

impl Current {
    /// The raw form of [`Self::Reduced`], from which to start.
    pub const SAFE_RAW: Self = Self::Raw(REDUCED, REDUCED, REDUCED);

    fn requested(wish: LedCurrent) -> Result<Self, String> {
        let known = limits::REDUCED_MILLIAMPS;
        match wish {
            LedCurrent::Code(REDUCED) => Ok(Self::Reduced),
            LedCurrent::Code(code) => match limits::current_fault(code) {
                Some(fault) => Err(format!("{fault}. Use {REDUCED}, which gives about {known} mA")),
                None => Ok(Self::Raw(code, code, code)),
            },
            LedCurrent::Milliamps(milliamps) if (milliamps - known).abs() < 0.5 => Ok(Self::Reduced),
            LedCurrent::Milliamps(_) => Err(format!(
                "TI gives no law from mA to the Pico 2.0's current code, only that {REDUCED} (x{REDUCED:X}) gives about {known} mA. Use {known}mA, or a code"
            )),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Strobe {
    pub routed: bool,
    pub delay: Time,
    pub width: Time,
}

impl Default for Strobe {
    fn default() -> Self {
        Self { routed: true, delay: TICK, width: TICK * 15 }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            mode: 11,
            mapping: Mapping::Normal,
            current: Current::AsPoweredOn,
            enabled: None,
            auxsync0: Strobe::default(),
            auxsync1: true,
            auxsync2: true,
            auxsync3: Strobe::default(),
            auxsync4: true,
        }
    }
}

impl Settings {
    pub(super) fn requested(requested: &NewSettings) -> Result<Self, String> {
        if requested.exposure.or(requested.dark).or(requested.pre_dark).or(requested.post_dark).is_some() {
            return Err("the Pico 2.0's exposure and dark times are fixed by its mode. Leave them out and choose --mode".into());
        }
        requested.refuse_sequence_version()?;
        if requested.brightness.is_some() {
            return Err("the Pico 2.0 has no known brightness scale. Leave out --brightness".into());
        }
        let mut settings = Self::default();
        if let Some(mode) = requested.mode.as_ref().and_then(|mode| mode.parse().ok()) {
            settings.mode = mode;
        }
        // TI's example lowers the current for every external pattern mode.
        if settings.mode().kind == Kind::External {
            settings.current = Current::Reduced;
        }
        if let Some(wish) = requested.current {
            settings.current = Current::requested(wish)?;
        }
        Ok(settings)
    }

    /// The chosen mode. The plan refuses a number that is none; until then it stands for the last.
    pub fn mode(&self) -> &'static Mode {
        &MODES[usize::from(self.mode).min(MODES.len() - 1)]
    }

    /// Why full current would degrade an LED, if it would.
    pub fn needs_reduced_current(&self) -> Option<&'static str> {
        match (self.mapping.only(), self.mode().is_single_led()) {
            (Some(_), _) => Some("this mapping keeps one LED lit all the time"),
            (None, true) => Some("this mode keeps one LED lit all the time"),
            (None, false) => None,
        }
    }

    /// Whether each of AUXSYNC0 to AUXSYNC4 is routed. The last exists only in the internal modes.
    pub(super) fn routed(&self) -> [bool; 5] {
        let marker = self.auxsync4 && self.mode().kind == Kind::Internal;
        [self.auxsync0.routed, self.auxsync1, self.auxsync2, self.auxsync3.routed, marker]
    }

    /// The nearest delay or width that the strobe timer can make.
    pub fn achieved(&self, wanted: Time) -> Time {
        (TICK * wanted.ticks(TICK)).clamp(TICK, self.mode().longest_strobe())
    }

    pub(super) fn achieved_strobes(&self) -> [Strobe; 2] {
        [self.auxsync0, self.auxsync3].map(|strobe| Strobe {
            delay: self.achieved(strobe.delay),
            width: self.achieved(strobe.width),
            ..strobe
        })
    }
}
