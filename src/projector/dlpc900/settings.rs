//! What a preset says about a DLPC900. A pattern's own cue overrides the table defaults here.

use serde::{Deserialize, Serialize};

use super::limits::{self, DELAYS, Dmd};
use crate::projector::{LedCurrent, NewSettings, is_default, is_sixty};
use crate::timing::{Edge, Leds, Time};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub mode: Mode,
    /// Without it, the shortest that suits every pattern.
    #[serde(skip_serializing_if = "is_default")]
    pub exposure: Option<Time>,
    pub dark: Time,
    pub leds: Leds,
    /// 0 is endless.
    pub passes: u32,
    /// Entry numbers to play in place of the table's own order.
    #[serde(skip_serializing_if = "is_default", deserialize_with = "crate::pattern::bounded::numbers")]
    pub order: Vec<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub invert: bool,
    /// The first active block and their number.
    #[serde(skip_serializing_if = "is_default")]
    pub blocks: Option<(u32, u32)>,
    #[serde(skip_serializing_if = "is_default")]
    pub compression: Compression,

    pub out1: Output,
    pub out2: Output,
    pub in1: Input,
    /// A falling edge starts the sequence and a rising one stops it, not the reverse.
    #[serde(skip_serializing_if = "is_default")]
    pub in2_falling: bool,

    /// These two are left as the board has them unless they are given.
    #[serde(skip_serializing_if = "is_default")]
    pub current: Option<[u32; 3]>,
    #[serde(skip_serializing_if = "is_default")]
    pub inverted_current: Option<bool>,
    /// LEDs that stay on, in place of the sequencer's control.
    #[serde(skip_serializing_if = "is_default")]
    pub always_on: Option<Leds>,
    /// Red, green, blue.
    #[serde(skip_serializing_if = "is_default")]
    pub led_delays: [Output; 3],

    #[serde(skip_serializing_if = "is_default")]
    pub flip_long: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub flip_short: bool,
    /// A preset that names none has HDMI, whatever its DMD.
    #[serde(skip_serializing_if = "is_default")]
    pub source: VideoSource,
    #[serde(skip_serializing_if = "is_sixty")]
    pub video_rate_hz: u32,
    /// In video pattern mode. Without it, as many as the frame's bits hold.
    #[serde(skip_serializing_if = "is_default")]
    pub per_frame: Option<u32>,
}

/// With the values of command 0x1A1B.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    Video = 0,
    PreStored = 1,
    VideoPattern = 2,
    OnTheFly = 3,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Compression {
    /// Enhanced RLE, or raw where that is smaller.
    #[default]
    Automatic,
    Raw,
    Rle,
    EnhancedRle,
    /// Enhanced RLE that never copies the row above, which one user blames for gaps in thin diagonals.
    WithoutCopies,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum VideoSource {
    #[default]
    Hdmi,
    DisplayPort,
    TestPattern(u8),
    FlashImage(u8),
    Curtain(Leds),
}

impl VideoSource {
    /// HDMI where it carries this DMD's picture at 60 Hz, and otherwise DisplayPort.
    pub fn usual(dmd: &Dmd) -> Self {
        if Self::Hdmi.fastest_rate(dmd) >= Some(60) { Self::Hdmi } else { Self::DisplayPort }
    }

    /// In Hz, with no blanking at all. HDMI takes one pixel at a time and DisplayPort two, as slmsuite sets them.
    pub fn fastest_rate(self, dmd: &Dmd) -> Option<u32> {
        let pixels = match self {
            Self::Hdmi => limits::SINGLE_PIXEL_RATE,
            Self::DisplayPort => limits::DUAL_PIXEL_RATE,
            _ => return None,
        };
        Some(((pixels - 1) / dmd.size.area()) as u32)
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Hdmi => "HDMI",
            Self::DisplayPort => "DisplayPort",
            Self::TestPattern(_) => "Test pattern",
            Self::FlashImage(_) => "Flash image",
            Self::Curtain(_) => "Solid colour",
        }
    }
}

pub const TEST_PATTERNS: [&str; 10] = [
    "Solid",
    "Horizontal ramp",
    "Vertical ramp",
    "Horizontal lines",
    "Diagonal lines",
    "Vertical lines",
    "Grid",
    "Checkerboard",
    "RGB ramp",
    "Colour bars",
];

/// How late each edge of an output comes. The controller calls them rising and falling, which swap when inverted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Output {
    pub lead: Time,
    pub trail: Time,
    pub invert: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Input {
    pub delay: Time,
    pub falling: bool,
}

impl Default for Input {
    fn default() -> Self {
        Self { delay: Time::micros(105), falling: false }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            mode: Mode::OnTheFly,
            exposure: None,
            dark: Time::ZERO,
            leds: Leds::White,
            passes: 0,
            order: Vec::new(),
            invert: false,
            blocks: None,
            compression: Compression::Automatic,
            out1: Output::default(),
            out2: Output::default(),
            in1: Input::default(),
            in2_falling: false,
            current: None,
            inverted_current: None,
            always_on: None,
            led_delays: Default::default(),
            flip_long: false,
            flip_short: false,
            source: VideoSource::Hdmi,
            video_rate_hz: 60,
            per_frame: None,
        }
    }
}

impl Output {
    /// A trigger output's trailing delay may not be below its leading one, so each pushes the other.
    pub fn set(&mut self, edge: Edge, delay: Time) {
        let delay = delay.whole_micros().clamp(*DELAYS.start(), *DELAYS.end());
        match edge {
            Edge::Leading => {
                (self.lead, self.trail) =
                    (delay, (self.trail + delay - self.lead).clamp(delay, *DELAYS.end()))
            }
            Edge::Trailing => self.trail = delay.max(self.lead),
        }
    }
}

impl Settings {
    pub(super) fn requested(dmd: &Dmd, requested: &NewSettings) -> Result<Self, String> {
        requested.refuse_sequence_version()?;
        if requested.pre_dark.is_some_and(|time| time != Time::ZERO) {
            return Err("the DLPC900 has a dark time only after each pattern. Use --dark".to_owned());
        }
        let code = match (requested.current, requested.brightness) {
            (Some(LedCurrent::Milliamps(_)), _) => {
                return Err("the DLPC900 sets a PWM duty, and the current that this gives depends on the board's LED driver. Give --current a code from 0 to 255".to_owned());
            }
            (Some(LedCurrent::Code(code)), Some(other)) if code != other => {
                return Err("--current and --brightness set the same code. Give only one".to_owned());
            }
            (Some(LedCurrent::Code(code)), _) => Some(code),
            (None, code) => code,
        };
        Ok(Self {
            mode: requested.mode_or(Mode::OnTheFly),
            exposure: requested.exposure,
            dark: requested.dark.or(requested.post_dark).unwrap_or_default(),
            current: code.map(|code| [code; 3]),
            source: VideoSource::usual(dmd),
            ..Self::default()
        })
    }

    /// The DLPC900 settings of any of its models.
    pub fn within(settings: &mut crate::projector::Settings) -> Option<&mut Self> {
        use crate::projector::Settings::{Dlp500yx, Dlp670s, Dlp5500, Dlp6500, Dlp9000};
        match settings {
            Dlp6500(own) | Dlp9000(own) | Dlp500yx(own) | Dlp670s(own) | Dlp5500(own) => Some(own),
            _ => None,
        }
    }

    pub fn takes_video(&self) -> bool {
        self.mode == Mode::VideoPattern
            || (self.mode == Mode::Video
                && matches!(self.source, VideoSource::Hdmi | VideoSource::DisplayPort))
    }

    pub fn video_frame(&self) -> Time {
        crate::projector::video_frame(self.video_rate_hz)
    }

    /// With the blocks that are active.
    pub fn least_exposure(&self, dmd: &Dmd, depth: u32) -> Time {
        dmd.least_exposure(depth, self.blocks.map(|(_, count)| count))
    }

    /// The range of an output's delays. With few blocks, a pattern is too short to lead by the full 20 µs.
    pub fn delay_range(&self, dmd: &Dmd) -> std::ops::RangeInclusive<Time> {
        (Time::micros(5) - self.least_exposure(dmd, 1)).max(*DELAYS.start())..=*DELAYS.end()
    }

    pub fn is_above_safe_current(&self) -> bool {
        self.current
            .is_some_and(|codes| codes.iter().zip(limits::SAFE_CURRENT).any(|(&code, safe)| code > safe))
    }
}
