//! A triggered camera, as a preset stores it.

use serde::{Deserialize, Serialize};

use super::{Edge, Signal, Span, Time};
use crate::pattern::is_default;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Camera {
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// The projector's output that triggers it; without it, the usual one.
    #[serde(skip_serializing_if = "is_default")]
    pub output: Option<String>,
    pub edge: Slope,
    /// From that edge to the start of the exposure.
    pub latency: Time,
    /// The shortest high or low that its input notices.
    #[serde(skip_serializing_if = "is_default")]
    pub least_pulse: Time,
    /// The volts that count as high, from and to; without them, any.
    #[serde(skip_serializing_if = "is_default")]
    pub logic: Option<(f64, f64)>,
    pub exposure: Time,
    pub readout: Time,
    /// Whether it can expose while it reads the frame before out.
    pub overlap: bool,
    pub shutter: Shutter,
    /// How much later the last row is than the first, unless the shutter is global.
    #[serde(skip_serializing_if = "is_default")]
    pub skew: Time,
    /// What solving keeps spare at each end of the light and between frames.
    #[serde(skip_serializing_if = "is_default")]
    pub margin: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Slope {
    Rising,
    Falling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shutter {
    Global,
    Rolling,
    /// All rows open together, and close in turn.
    GlobalReset,
}

impl Default for Camera {
    /// An ideal camera.
    fn default() -> Self {
        Self {
            name: String::new(),
            output: None,
            edge: Slope::Rising,
            latency: Time::ZERO,
            least_pulse: Time::ZERO,
            logic: None,
            exposure: Time::micros(1000),
            readout: Time::ZERO,
            overlap: false,
            shutter: Shutter::Global,
            skew: Time::ZERO,
            margin: Time::ZERO,
        }
    }
}

impl Camera {
    /// The edge of the signal's pulses that triggers it.
    pub fn edge_of(&self, signal: &Signal) -> Edge {
        if (self.edge == Slope::Rising) == signal.active_low { Edge::Trailing } else { Edge::Leading }
    }

    /// Why no camera can have these values.
    pub fn flaw(&self) -> Option<String> {
        let times = [
            ("latency", self.latency),
            ("shortest pulse", self.least_pulse),
            ("readout", self.readout),
            ("row skew", self.skew),
            ("margin", self.margin),
        ];
        if let Some((what, time)) = times.into_iter().find(|(_, time)| *time < Time::ZERO) {
            Some(format!("the camera's {what} is {time}. Use 0 or more"))
        } else if self.exposure <= Time::ZERO {
            Some(format!("the camera's exposure is {}. Use more than 0", self.exposure))
        } else {
            let (from, to) = self.logic.filter(|(from, to)| !(0.0..=*to).contains(from))?;
            Some(format!("the camera's logic high is from {from} V to {to} V. Put the lower one first"))
        }
    }

    /// How much later than the first row the last one opens, and closes.
    pub fn lag(&self) -> [Time; 2] {
        match self.shutter {
            Shutter::Global => [Time::ZERO; 2],
            Shutter::Rolling => [self.skew; 2],
            Shutter::GlobalReset => [Time::ZERO, self.skew],
        }
    }

    /// When a row is open, given when the first one is. `row` runs from 0 to 1.
    pub fn row(&self, first: Span, row: f64) -> Span {
        let [opens, closes] = self.lag().map(|lag| Time::from_micros_f64(lag.as_micros_f64() * row));
        Span { start: first.start + opens, end: first.end + closes }
    }

    /// Rows close as they are read, so the readout lasts at least until the last one has.
    pub fn reading(&self) -> Time {
        self.readout.max(self.lag()[1])
    }

    /// The least time from one trigger that it takes to the next.
    pub fn least_period(&self) -> Time {
        match (self.overlap, self.shutter) {
            (false, _) => self.latency + self.exposure + self.reading(),
            // A reset of all rows would wipe those that are still to be read.
            (true, Shutter::GlobalReset) => self.exposure + self.reading(),
            (true, _) => self.exposure.max(self.reading()),
        }
    }

    pub fn takes(&self, volts: f64) -> bool {
        self.logic.is_none_or(|(from, to)| (from..=to).contains(&volts))
    }
}
