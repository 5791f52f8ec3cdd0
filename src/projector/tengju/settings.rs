//! What a preset says about a Tengju engine. A setting that is absent is left as the engine has it.

use serde::{Deserialize, Serialize};

use super::limits::{self, Engine};
use crate::projector::{LedCurrent, NewSettings, is_default};
use crate::timing::Time;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub mode: Playback,
    /// Extra frames for each pattern.
    pub repeats: u32,
    /// The first image to play, and how many; without a count, all the rest.
    #[serde(skip_serializing_if = "is_default")]
    pub first: u32,
    #[serde(skip_serializing_if = "is_default")]
    pub count: Option<u32>,
    pub led_on: bool,
    pub brightness: u32,
    pub download: Method,
    /// After each download command; without it, the advised one.
    #[serde(skip_serializing_if = "is_default")]
    pub pause: Option<Time>,

    // The TJ25's own.
    #[serde(skip_serializing_if = "is_default")]
    pub colour: Option<Colour>,
    #[serde(skip_serializing_if = "is_default")]
    pub per_led: Option<[u32; 3]>,
    /// Store 2000 values for each image even if none is diagonal.
    #[serde(skip_serializing_if = "is_default")]
    pub long_rows: bool,

    // The A41's own.
    #[serde(skip_serializing_if = "is_default")]
    pub skip_idle_frame: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub continuous: bool,
    /// Says that the engine runs at 50 Hz. It is never sent, since the change lasts and needs a power cycle.
    #[serde(skip_serializing_if = "is_default")]
    pub at_50_hz: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub rate: Option<Rate>,
    #[serde(skip_serializing_if = "is_default")]
    pub exposure: Option<Exposure>,
    /// `D 0` to `D 2`, and `D 3` to `D 5`.
    #[serde(skip_serializing_if = "is_default")]
    pub trigger_source: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub trigger_form: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Playback {
    Once = 0,
    Loop = 1,
    Step = 2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    Standard,
    Fast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Colour {
    White,
    Red,
    Green,
    Blue,
}

/// A multiple of the base rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rate {
    Base,
    Double,
    Triple,
    Half,
    Quarter,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Exposure {
    pub time: Time,
    pub pre_dark: Time,
    pub post_dark: Time,
}

impl Exposure {
    /// With the least dark times.
    pub fn of(time: Time) -> Self {
        let [pre_dark, post_dark] = limits::dark_times(time);
        Self { time, pre_dark, post_dark }
    }

    /// The longest that fits into `slot`.
    pub fn filling(slot: Time) -> Self {
        let micros = slot.ticks(Time::micros(1));
        let fitting = (0..=micros)
            .rev()
            .map(|micros| Self::of(Time::micros(micros)))
            .find(|exposure| exposure.period() <= slot);
        fitting.unwrap_or(Self::of(limits::LEAST_EXPOSURE))
    }

    pub fn period(self) -> Time {
        self.pre_dark + self.time + self.post_dark
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            mode: Playback::Once,
            repeats: 0,
            first: 0,
            count: None,
            led_on: true,
            // The lower of the two engines' power-on values.
            brightness: Engine::A41.power_on_brightness(),
            download: Method::Standard,
            pause: None,
            colour: None,
            per_led: None,
            long_rows: false,
            skip_idle_frame: false,
            continuous: false,
            at_50_hz: false,
            rate: None,
            exposure: None,
            trigger_source: None,
            trigger_form: None,
        }
    }
}

impl Settings {
    pub(super) fn requested(engine: Engine, requested: &NewSettings) -> Result<Self, String> {
        requested.refuse_sequence_version()?;
        let post_dark = requested.post_dark.or(requested.dark);
        let timed = requested.exposure.or(requested.pre_dark).or(post_dark).is_some();
        if timed && engine == Engine::Tj25 {
            return Err(
                "the TJ25 has no exposure or dark times, only whole frames at 120 Hz. Leave them out"
                    .to_owned(),
            );
        }
        let least = Exposure::of(requested.exposure.unwrap_or(limits::LEAST_EXPOSURE));
        let exposure = Exposure {
            pre_dark: requested.pre_dark.unwrap_or(least.pre_dark),
            post_dark: post_dark.unwrap_or(least.post_dark),
            ..least
        };
        let brightness = match requested.current {
            Some(LedCurrent::Milliamps(_)) => {
                return Err(format!(
                    "the {}'s manual does not say how many mA a brightness gives. Give the brightness itself: 0 to {}, or more with extra cooling",
                    engine.name(),
                    limits::SAFE_BRIGHTNESS
                ));
            }
            Some(LedCurrent::Code(code)) => code,
            None => requested.brightness.unwrap_or(engine.power_on_brightness()),
        };
        let mode = requested.mode_or(Playback::Once);
        // Only with a repeat can the A41 skip its idle frame, and so trigger every pattern.
        let skips = engine == Engine::A41 && mode != Playback::Step;
        Ok(Self {
            mode,
            repeats: u32::from(skips),
            skip_idle_frame: skips,
            brightness,
            // The A41's fast method is documented plainly; the TJ25's is not.
            download: if engine == Engine::A41 { Method::Fast } else { Method::Standard },
            exposure: timed.then_some(exposure),
            ..Self::default()
        })
    }

    pub fn patterns_per_frame(&self) -> u32 {
        match self.rate {
            Some(Rate::Double) => 2,
            Some(Rate::Triple) => 3,
            _ => 1,
        }
    }

    /// How many slots each pattern is shown for.
    pub fn showings(&self) -> u32 {
        match self.rate {
            Some(Rate::Half) => 2,
            Some(Rate::Quarter) => 4,
            _ => self.repeats.min(255) + 1,
        }
    }

    fn slots_per_second(&self, engine: Engine) -> u32 {
        let base = match (engine, self.at_50_hz) {
            (Engine::Tj25, _) => 120,
            (Engine::A41, false) => 60,
            (Engine::A41, true) => 50,
        };
        base * self.patterns_per_frame()
    }

    /// The time for one exposure with its dark times.
    pub fn slot(&self, engine: Engine) -> Time {
        Time::period_of(f64::from(self.slots_per_second(engine)))
    }

    pub fn rate_hz(&self, engine: Engine) -> f64 {
        f64::from(self.slots_per_second(engine)) / f64::from(self.showings())
    }

    /// The images that a run plays, of `stored`.
    pub fn run(&self, stored: usize) -> std::ops::Range<usize> {
        let first = (self.first as usize).min(stored.saturating_sub(1));
        first..self.count.map_or(stored, |count| stored.min(first + count.max(1) as usize))
    }

    /// Whether the first trigger comes with the idle picture.
    pub fn triggers_on_idle(&self, engine: Engine) -> bool {
        engine == Engine::A41 && self.mode != Playback::Step && !(self.skip_idle_frame && self.repeats > 0)
    }

    pub(super) fn wrap(self, engine: Engine) -> crate::projector::Settings {
        match engine {
            Engine::Tj25 => crate::projector::Settings::Tj25(self),
            Engine::A41 => crate::projector::Settings::A41(self),
        }
    }
}
