//! A triggered camera, as a preset stores it.

use serde::{Deserialize, Serialize};

use crate::pattern::is_default;
use crate::projector::CameraFix;
use crate::timing::{Edge, Signal, Slope, Span, Time};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Camera {
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// The projector's output that triggers it; without it, the usual one.
    #[serde(skip_serializing_if = "is_default")]
    pub output: Option<String>,
    /// That triggers it or, where it leads, that it gives as its exposure starts.
    pub edge: Slope,
    /// Whether it runs by itself and triggers the projector. Without it: yes, if every pattern waits for a trigger.
    #[serde(skip_serializing_if = "is_default")]
    pub leads: Option<bool>,
    /// From one frame to the next, where it leads. Without it, as short as the camera can make it.
    #[serde(skip_serializing_if = "is_default")]
    pub period: Option<Time>,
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
    /// What solving keeps spare at each end of the light and between frames. Without it, a default.
    #[serde(skip_serializing_if = "is_default")]
    pub margin: Option<Time>,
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
            leads: None,
            period: None,
            latency: Time::ZERO,
            least_pulse: Time::ZERO,
            logic: None,
            exposure: Time::micros(1000),
            readout: Time::ZERO,
            overlap: false,
            shutter: Shutter::Global,
            skew: Time::ZERO,
            margin: None,
        }
    }
}

impl Camera {
    pub fn mend(&mut self, fix: CameraFix) {
        match fix {
            CameraFix::Output(name) => self.output = name.map(str::to_owned),
            CameraFix::AnyVoltage => self.logic = None,
            CameraFix::Leads(leads) => self.leads = Some(leads),
            CameraFix::Skew(skew) => self.skew = skew,
        }
    }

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
            ("margin", self.margin.unwrap_or_default()),
        ];
        if let Some((what, time)) = times.into_iter().find(|(_, time)| *time < Time::ZERO) {
            Some(format!("the camera's {what} is {time}. Use 0 or more"))
        } else if self.exposure <= Time::ZERO {
            Some(format!("the camera's exposure is {}. Use more than 0", self.exposure))
        } else if let Some(period) =
            self.period.filter(|&period| period < self.least_free_period() && self.leads != Some(false))
        {
            let [period, least] = period.apart(self.least_free_period());
            Some(format!(
                "the camera's frame period is {period}, but its exposure and readout take {least}. Use {} or more",
                self.least_free_period().whole_micros_up()
            ))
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

    /// The longest exposure with which it takes every trigger of a period. It may be 0 or less.
    pub fn longest_exposure(&self, period: Time) -> Time {
        match (self.overlap, self.shutter) {
            (false, _) => period - self.latency - self.reading(),
            (true, Shutter::GlobalReset) => period - self.reading(),
            (true, _) => period,
        }
    }

    /// The least time between frames when it runs by itself, and so has no trigger to wait for.
    pub fn least_free_period(&self) -> Time {
        let latency = if self.overlap { Time::ZERO } else { self.latency };
        self.least_period() - latency
    }

    pub fn free_period(&self) -> Time {
        self.period.unwrap_or_else(|| self.least_free_period()).max(Time::nanos(1))
    }

    /// A readout of 0 is one that has not been entered.
    pub fn skew_outlasts_readout(&self) -> bool {
        self.readout > Time::ZERO && self.lag()[1] > self.readout
    }

    /// A row in words, from 0 for the first to 1 for the last; `None` where all rows are alike.
    pub fn row_name(&self, row: f64) -> Option<String> {
        (self.lag()[1] > Time::ZERO).then(|| match row {
            ..=0.0 => "the first row".to_owned(),
            1.0.. => "the last row".to_owned(),
            _ => format!("the row {:.0}% from the top", 100.0 * row),
        })
    }

    pub fn takes(&self, volts: f64) -> bool {
        self.logic.is_none_or(|(from, to)| (from..=to).contains(&volts))
    }
}
