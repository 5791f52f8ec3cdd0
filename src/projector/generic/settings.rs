//! What a preset stores about a display.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::pattern::{MAX_SIDE, Size};
use crate::projector::{NewSettings, video_frame};
use crate::timing::Time;

pub const USUAL_SIZE: Size = Size::new(1920, 1080);
pub const SIDES: RangeInclusive<usize> = 1..=MAX_SIDE;
pub const LONGEST_EXPOSURE: Time = Time::micros(60_000_000);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    Video,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub mode: Mode,
    pub width: usize,
    pub height: usize,
    pub video_rate_hz: u32,
    /// The time for each pattern, when the video output steps by time.
    pub exposure: Time,
}

impl Default for Settings {
    fn default() -> Self {
        let Size { width, height } = USUAL_SIZE;
        Self { mode: Mode::Video, width, height, video_rate_hz: 60, exposure: Time::micros(500_000) }
    }
}

impl Settings {
    pub fn requested(requested: &NewSettings) -> Result<Self, String> {
        requested.refuse_sequence_version()?;
        let foreign = [
            (requested.dark.is_some(), "dark time", "--dark"),
            (requested.pre_dark.is_some(), "dark time", "--pre-dark"),
            (requested.post_dark.is_some(), "dark time", "--post-dark"),
            (requested.brightness.is_some(), "brightness", "--brightness"),
            (requested.current.is_some(), "LED current", "--current"),
        ];
        if let Some((_, what, flag)) = foreign.into_iter().find(|(is_given, ..)| *is_given) {
            return Err(format!("Stripelab cannot set the {what} of a generic display. Leave out {flag}"));
        }
        let usual = Self::default();
        let Size { width, height } = requested.size.unwrap_or(USUAL_SIZE);
        let settings =
            Self { width, height, exposure: requested.exposure.unwrap_or(usual.exposure), ..usual };
        settings.size_fault().map_or(Ok(settings), Err)
    }

    /// Always within the limits, since a plan is drawn even for a size that it refuses.
    pub fn size(&self) -> Size {
        let legal = |side: usize| side.clamp(*SIDES.start(), *SIDES.end());
        Size::new(legal(self.width), legal(self.height))
    }

    pub fn size_fault(&self) -> Option<String> {
        let asked = Size::new(self.width, self.height);
        (asked != self.size()).then(|| {
            format!("the size is {asked}, and the limit is 1 to {MAX_SIDE} pixels a side. Give the display's own resolution")
        })
    }

    /// The whole number of video frames that comes nearest to the exposure time.
    pub fn frames_each(&self) -> usize {
        let exposure = self.exposure.clamp(Time::ZERO, LONGEST_EXPOSURE);
        exposure.ticks(video_frame(self.video_rate_hz)).max(1) as usize
    }

    /// How long each pattern really stays.
    pub fn achieved(&self) -> Time {
        let rate_hz = video_frame(self.video_rate_hz).rate_hz().round();
        Time::from_micros_f64(1e6 * self.frames_each() as f64 / rate_hz)
    }
}
