//! What a family offers a camera: its trigger ports, and settings that it proposes for a camera's need.

use super::{Plan, Settings};
use crate::pattern::{Entry, Sequence};
use crate::timing::{Signal, Slope, Time, Timeline};

/// An output that can trigger a camera, or an input that a camera can drive.
#[derive(Debug, PartialEq)]
pub struct Port {
    /// Its signal's name on the timeline.
    pub name: &'static str,
    /// `None` where no document gives them.
    pub volts: Option<f64>,
    pub marks: &'static str,
    /// Where the signal and its ground are.
    pub pins: &'static str,
}

/// What a family knows about serving a camera. Its words name only what the plan's mode has.
pub struct Rules {
    /// What can keep a camera from being served, in whole sentences.
    pub limit: fn(&Plan) -> &'static str,
    /// How to give a camera more time for each pattern, such as "lengthen the dark time".
    pub slow_down: fn(&Plan) -> Option<&'static str>,
    pub has_dark_time: fn(&Plan) -> bool,
    pub input: Option<TriggerInput>,
}

/// A trigger input, through which a camera can lead.
pub struct TriggerInput {
    pub port: Port,
    /// The modes that have it, in words.
    pub modes: &'static str,
    /// The timeline and the pattern rate when the input has an edge at each multiple of a period.
    pub pace: fn(&Plan, Time) -> Option<(Timeline, f64)>,
    /// Settings under which each pattern waits for an edge, and is lit no sooner than a delay after it. `None` in
    /// a mode without the input.
    pub follow: fn(&Plan, &Sequence, Slope, Time) -> Option<Proposal>,
}

/// A camera with more triggers than this on their way is not worth solving for.
const MOST_LEAD_INS: i64 = 8;

/// What a camera asks of a projector, in whole microseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Need {
    /// How long before the light the trigger must come.
    pub lead: Time,
    /// From one pattern to the next.
    pub period: Time,
    /// The least high and low of the trigger.
    pub pulse: Time,
    /// In place of `period`: spread this many patterns evenly over each video frame.
    pub per_frame: Option<u32>,
}

#[derive(Clone)]
pub struct Proposal {
    pub settings: Settings,
    pub sequence: Sequence,
    pub output: &'static str,
    pub edge: Slope,
    /// For the camera, where the family knows one that the light's edges do not suggest.
    pub exposure: Option<Time>,
}

/// Puts as many black patterns first as it takes for an earlier pattern's trigger to lead by `lead`. Returns their
/// number, and the delay that the trigger then needs.
pub fn lead_ins(sequence: &mut Sequence, lead: Time, period: Time) -> (usize, Time) {
    let count = lead.ticks_up(period.max(Time::micros(1))).clamp(1, MOST_LEAD_INS);
    sequence.entries.splice(..0, vec![Entry::lead_in(); count as usize]);
    (count as usize, period * count - lead)
}

impl Plan {
    /// The edges that the projector waits for at its trigger input, if it waits for any.
    pub fn awaited_triggers(&self) -> Option<&Signal> {
        let name = self.model.rules.input.as_ref()?.port.name;
        self.timeline.signals.iter().find(|signal| signal.name == name && !signal.pulses.is_empty())
    }
}
