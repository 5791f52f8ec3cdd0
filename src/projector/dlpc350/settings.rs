//! What a preset says about a DLPC350. A pattern's own cue overrides the table defaults here.

use serde::{Deserialize, Serialize};

use super::leds::{self, DEFAULT_CODES};
use super::limits::IMAGE_LOAD;
pub use super::protocol::Trigger;
use crate::pattern::diamond::Sampling;
use crate::projector::{LedCurrent, NewSettings, is_default, is_sixty};
use crate::timing::{Led, Leds, Time};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub mode: Mode,
    /// Without it: the shortest that suits every pattern, or in video pattern mode what fills the frame.
    #[serde(skip_serializing_if = "is_default")]
    pub exposure: Option<Time>,
    /// The period less the exposure.
    pub dark: Time,
    /// Of the patterns that have greys.
    pub depth: u8,
    pub leds: Leds,
    /// Red, green and blue, as TI's GUI shows them.
    pub current: [u8; 3],
    /// LEDs that stay on, in place of the sequencer's control.
    #[serde(skip_serializing_if = "is_default")]
    pub always_on: Option<Leds>,
    #[serde(skip_serializing_if = "is_default")]
    pub once: bool,
    /// Without it, only where the patterns' times differ or the table is long.
    #[serde(skip_serializing_if = "is_default")]
    pub variable_exposure: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub invert: bool,

    pub out1: Output,
    /// Its falling edge cannot move.
    pub out2: Output,
    /// How many patterns make one pulse of trigger out 2. Without it, the whole table.
    #[serde(skip_serializing_if = "is_default")]
    pub out2_every: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub in1: Input,
    /// Trigger mode 2: trigger in 1 alternates between two patterns, and trigger in 2 chooses the next two.
    #[serde(skip_serializing_if = "is_default")]
    pub pairs: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub in2_falling: bool,
    /// For each entry, where a solution file has others than those that follow from the cues.
    #[serde(skip_serializing_if = "is_default")]
    pub trigger_types: Vec<Trigger>,
    /// Red, green, blue.
    #[serde(skip_serializing_if = "is_default")]
    pub led_delays: [Delays; 3],

    /// The flash index of the first packed image, and how long one image takes to load.
    #[serde(skip_serializing_if = "is_default")]
    pub first_image: u8,
    #[serde(skip_serializing_if = "is_longest_load")]
    pub image_load: Time,

    #[serde(skip_serializing_if = "is_default")]
    pub sampling: Sampling,
    #[serde(skip_serializing_if = "is_default")]
    pub flip_long: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub flip_short: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub source: VideoSource,
    /// In video mode.
    #[serde(skip_serializing_if = "is_default")]
    pub linear: bool,
    #[serde(skip_serializing_if = "is_sixty")]
    pub video_rate_hz: u32,
    /// In video pattern mode. Without it, as many as the frame's bits and its time hold.
    #[serde(skip_serializing_if = "is_default")]
    pub per_frame: Option<u32>,
}

fn is_longest_load(time: &Time) -> bool {
    *time == IMAGE_LOAD
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    VideoPattern,
    PreStored,
    Video,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum VideoSource {
    #[default]
    Hdmi,
    TestPattern(u8),
    FlashImage(u8),
}

/// With their numbers, as TI's GUI lists them.
pub const TEST_PATTERNS: [(u8, &str); 11] = [
    (0, "Solid field"),
    (1, "Horizontal ramp"),
    (2, "Vertical ramp"),
    (3, "Horizontal lines"),
    (4, "Diagonal lines"),
    (5, "Vertical lines"),
    (6, "Grid"),
    (7, "Checkerboard"),
    (8, "RGB ramp"),
    (9, "Colour bar"),
    (10, "Step bar"),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Delays {
    pub lead: Time,
    pub trail: Time,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Output {
    pub lead: Time,
    #[serde(skip_serializing_if = "is_default")]
    pub trail: Time,
    pub invert: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Input {
    /// Every pre-stored pattern waits for it, unless its cue says otherwise.
    pub wait: bool,
    pub delay: Time,
    pub falling: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            mode: Mode::VideoPattern,
            exposure: None,
            dark: Time::ZERO,
            depth: 8,
            leds: Leds::Green,
            current: DEFAULT_CODES,
            always_on: None,
            once: false,
            variable_exposure: false,
            invert: false,
            out1: Output::default(),
            out2: Output::default(),
            out2_every: None,
            in1: Input::default(),
            pairs: false,
            in2_falling: false,
            trigger_types: Vec::new(),
            led_delays: Default::default(),
            first_image: 0,
            image_load: IMAGE_LOAD,
            sampling: Sampling::ByIndex,
            flip_long: false,
            flip_short: false,
            source: VideoSource::Hdmi,
            linear: false,
            video_rate_hz: 60,
            per_frame: None,
        }
    }
}

impl Settings {
    pub(super) fn requested(requested: &NewSettings) -> Result<Self, String> {
        requested.refuse_sequence_version()?;
        if requested.pre_dark.is_some_and(|time| time != Time::ZERO) {
            return Err("the DLPC350 has a dark time only after each pattern. Use --dark".to_owned());
        }
        let code = |led: Led| match requested.current.or(requested.brightness.map(LedCurrent::Code)) {
            None => Ok(DEFAULT_CODES[led as usize]),
            Some(LedCurrent::Milliamps(milliamps)) => leds::code_for(led, milliamps / 1e3),
            Some(LedCurrent::Code(code)) => u8::try_from(code)
                .map_err(|_| format!("the LED code is {code}. Use 0 to 255, or a value such as 1.5A")),
        };
        Ok(Self {
            mode: requested.mode_or(Mode::VideoPattern),
            exposure: requested.exposure,
            dark: requested.dark.or(requested.post_dark).unwrap_or_default(),
            current: [code(Led::Red)?, code(Led::Green)?, code(Led::Blue)?],
            sampling: requested.sampling.unwrap_or_default(),
            ..Self::default()
        })
    }

    pub fn wrap(self) -> crate::projector::Settings {
        crate::projector::Settings::Dlp4500(self)
    }

    pub fn takes_video(&self) -> bool {
        self.mode == Mode::VideoPattern || (self.mode == Mode::Video && self.source == VideoSource::Hdmi)
    }

    pub fn video_frame(&self) -> Time {
        crate::projector::video_frame(self.video_rate_hz)
    }

    /// Video runs whether or not anyone watches, so only pre-stored patterns can play once.
    pub fn plays_once(&self) -> bool {
        self.once && self.mode == Mode::PreStored
    }
}
