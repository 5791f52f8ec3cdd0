//! What a preset says about a DLPC347x. A time that is absent is the shortest legal one.

use serde::{Deserialize, Serialize};

pub use super::limits::{Flips, Mode, Version};
use super::{Evm, LedDriver};
use crate::projector::{LedCurrent, NewSettings, is_default, is_sixty};
use crate::timing::{Leds, Time};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub mode: Mode,
    pub sequence_version: Version,
    #[serde(skip_serializing_if = "is_default")]
    pub exposure: Option<Time>,
    #[serde(skip_serializing_if = "is_default")]
    pub pre_dark: Option<Time>,
    #[serde(skip_serializing_if = "is_default")]
    pub post_dark: Option<Time>,
    pub leds: Leds,
    /// 0 is endless.
    pub passes: u32,
    pub out1: Output,
    pub out2: Output,
    /// Absent, the sequence runs freely.
    #[serde(skip_serializing_if = "is_default")]
    pub trigger_in: Option<Polarity>,
    #[serde(skip_serializing_if = "is_default")]
    pub pattern_ready: Option<Polarity>,
    /// Red, green and blue. Absent, the current is left alone.
    #[serde(skip_serializing_if = "is_default")]
    pub current: Option<[LedCurrent; 3]>,
    /// Absent, the one on TI's board.
    #[serde(skip_serializing_if = "is_default")]
    pub led_driver: Option<LedDriver>,

    /// With both absent, the EVM's usual flips hold. With one stated, the other is none.
    #[serde(skip_serializing_if = "is_default")]
    pub horizontal_flips: Option<Flips>,
    #[serde(skip_serializing_if = "is_default")]
    pub vertical_flips: Option<Flips>,
    #[serde(skip_serializing_if = "is_default")]
    pub flip_long: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub flip_short: bool,

    #[serde(skip_serializing_if = "is_sixty")]
    pub video_rate_hz: u32,
    /// Absent, as many as the frame's bits hold.
    #[serde(skip_serializing_if = "is_default")]
    pub per_frame: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub plane_order: ChannelOrder,
    #[serde(skip_serializing_if = "is_default")]
    pub high_bit_first: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub splash_image: u8,
    #[serde(skip_serializing_if = "is_default")]
    pub splash_8_bit: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub source: VideoSource,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Polarity {
    ActiveLow,
    ActiveHigh,
}

/// The order in which a frame's colours are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ChannelOrder {
    #[default]
    Rgb,
    Rbg,
    Grb,
    Gbr,
    Brg,
    Bgr,
}

impl ChannelOrder {
    pub const fn channels(self) -> [usize; 3] {
        [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum VideoSource {
    #[default]
    Hdmi,
    TestPattern(u8),
    SplashImage,
}

pub const TEST_PATTERNS: [&str; 9] = [
    "Solid",
    "Horizontal ramp",
    "Vertical ramp",
    "Horizontal lines",
    "Diagonal lines",
    "Vertical lines",
    "Grid",
    "Checkerboard",
    "Colour bars",
];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Output {
    pub enabled: bool,
    pub delay: Time,
    pub invert: bool,
}

impl Default for Output {
    fn default() -> Self {
        Self { enabled: true, delay: Time::ZERO, invert: false }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            mode: Mode::Internal,
            sequence_version: Version::V70,
            exposure: None,
            pre_dark: None,
            post_dark: None,
            leds: Leds::Blue,
            passes: 0,
            out1: Output::default(),
            out2: Output::default(),
            trigger_in: None,
            pattern_ready: None,
            current: None,
            led_driver: None,
            horizontal_flips: None,
            vertical_flips: None,
            flip_long: false,
            flip_short: false,
            video_rate_hz: 60,
            per_frame: None,
            plane_order: ChannelOrder::Rgb,
            high_bit_first: false,
            splash_image: 0,
            splash_8_bit: false,
            source: VideoSource::Hdmi,
        }
    }
}

impl Settings {
    pub(super) fn requested(requested: &NewSettings) -> Result<Self, String> {
        Ok(Self {
            mode: requested.mode_or(Mode::Internal),
            sequence_version: requested
                .sequence_version
                .clone()
                .map_or(Ok(Version::V70), Version::try_from)?,
            exposure: requested.exposure,
            pre_dark: requested.pre_dark,
            post_dark: requested.post_dark.or(requested.dark),
            current: requested
                .current
                .or(requested.brightness.map(LedCurrent::Code))
                .map(|current| [current; 3]),
            led_driver: requested.led_driver.as_deref().map(LedDriver::named).transpose()?,
            ..Self::default()
        })
    }

    /// The DLPC347x settings of any of its models.
    pub fn within(settings: &mut crate::projector::Settings) -> Option<&mut Self> {
        use crate::projector::Settings::{Dlp2010, Dlp3010, Dlp4710};
        match settings {
            Dlp2010(own) | Dlp3010(own) | Dlp4710(own) => Some(own),
            _ => None,
        }
    }

    /// For horizontal and for vertical stripes.
    pub fn flips(&self, evm: &Evm) -> [Flips; 2] {
        match [self.horizontal_flips, self.vertical_flips] {
            [None, None] => evm.usual_flips(),
            stated => stated.map(Option::unwrap_or_default),
        }
    }

    pub fn takes_video(&self) -> bool {
        self.mode == Mode::External || (self.mode == Mode::Video && self.source == VideoSource::Hdmi)
    }

    pub fn video_frame(&self) -> Time {
        crate::projector::video_frame(self.video_rate_hz)
    }
}
