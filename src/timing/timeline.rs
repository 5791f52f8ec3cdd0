//! When light leaves the projector and when its outputs switch.

use super::Time;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: Time,
    pub end: Time,
}

impl Span {
    pub fn new(start: Time, length: Time) -> Self {
        Self { start, end: start + length }
    }

    pub fn length(self) -> Time {
        self.end - self.start
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Led {
    Red,
    Green,
    Blue,
}

impl Led {
    pub const ALL: [Self; 3] = [Self::Red, Self::Green, Self::Blue];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Red => "Red",
            Self::Green => "Green",
            Self::Blue => "Blue",
        }
    }
}

/// The time given to one pattern.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Showing {
    pub span: Span,
    /// `None` where the projector shows something that is not in the sequence, such as padding.
    pub pattern: Option<usize>,
}

/// One LED lit for one bit plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flash {
    pub span: Span,
    pub led: Led,
    /// `None` where the planes are not known, or there is only one.
    pub bit: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pulse {
    pub span: Span,
    /// The moment from which its delay counts.
    pub anchor: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Edge {
    Leading,
    Trailing,
}

/// One electrical output.
#[derive(Clone, Debug, PartialEq)]
pub struct Signal {
    pub name: &'static str,
    /// In time order.
    pub pulses: Vec<Pulse>,
    /// The edges that the projector's settings can move.
    pub movable: &'static [Edge],
    /// Set where the pulses stand only for what is known, which this says.
    pub doubt: Option<&'static str>,
}

/// Darkness that the projector adds by itself.
#[derive(Clone, Debug, PartialEq)]
pub struct Gap {
    pub span: Span,
    pub reason: &'static str,
}

/// At least one pass through the sequence. Every list is in time order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Timeline {
    pub showings: Vec<Showing>,
    pub light: Vec<Flash>,
    pub signals: Vec<Signal>,
    pub gaps: Vec<Gap>,
    /// When the first pass ends.
    pub pass: Time,
    /// When the timeline ends.
    pub end: Time,
    /// What the drawing assumes.
    pub caveat: Option<&'static str>,
}

impl Timeline {
    /// The edge of any light or signal that is nearest to `time`, if one is within `reach`.
    pub fn nearest_edge(&self, time: Time, reach: Time) -> Option<Time> {
        let pulses = self.signals.iter().flat_map(|signal| &signal.pulses).map(|pulse| pulse.span);
        let spans = self
            .light
            .iter()
            .map(|flash| flash.span)
            .chain(self.gaps.iter().map(|gap| gap.span))
            .chain(pulses);
        let edges = spans.flat_map(|span| [span.start, span.end]);
        edges.min_by_key(|edge| (*edge - time).abs()).filter(|edge| (*edge - time).abs() <= reach)
    }
}
