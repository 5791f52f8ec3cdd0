//! When light leaves the projector and when its outputs switch.

use super::Time;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: Time,
    pub end: Time,
}

impl Span {
    pub fn at(self, edge: Edge) -> Time {
        if edge == Edge::Leading { self.start } else { self.end }
    }

    pub fn new(start: Time, length: Time) -> Self {
        Self { start, end: start + length }
    }

    pub fn length(self) -> Time {
        self.end - self.start
    }

    /// The part that lies inside `other`. It is empty, but never reversed, where there is none.
    pub fn within(self, other: Self) -> Self {
        Self::new(self.start.max(other.start), self.overlap(other))
    }

    pub fn overlap(self, other: Self) -> Time {
        (self.end.min(other.end) - self.start.max(other.start)).max(Time::ZERO)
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

/// LEDs that are lit together: bit 0 red, bit 1 green, bit 2 blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Leds {
    Off,
    Red,
    Green,
    Yellow,
    Blue,
    Magenta,
    Cyan,
    White,
}

impl Leds {
    pub const ALL: [Self; 8] =
        [Self::Off, Self::Red, Self::Green, Self::Yellow, Self::Blue, Self::Magenta, Self::Cyan, Self::White];

    pub const fn from_mask(mask: u8) -> Self {
        Self::ALL[mask as usize & 7]
    }

    pub const fn name(self) -> &'static str {
        ["Off", "Red", "Green", "Yellow", "Blue", "Magenta", "Cyan", "White"][self as usize]
    }
}

impl From<Led> for Leds {
    fn from(led: Led) -> Self {
        Self::from_mask(1 << led as u8)
    }
}

/// What share of its pattern a flash shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// All of it, in planes that are not known or are only one.
    Whole,
    Bit(u8),
    /// All of it, for the nth time from 0.
    Frame(u32),
}

/// The time given to one pattern.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Showing {
    pub span: Span,
    /// `None` where the projector shows something that is not in the sequence, such as padding.
    pub pattern: Option<usize>,
}

/// One unbroken pulse of light.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flash {
    pub span: Span,
    pub leds: Leds,
    pub part: Part,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pulse {
    pub span: Span,
    /// The moments from which the delays of its two edges count.
    pub anchor: Span,
}

impl Pulse {
    /// A pulse with no delays.
    pub fn at(span: Span) -> Self {
        Self { span, anchor: span }
    }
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
    pub active_low: bool,
}

impl Signal {
    /// Pulses that touch or overlap become one, as they do on the wire.
    pub fn new(name: &'static str, mut pulses: Vec<Pulse>) -> Self {
        pulses.dedup_by(|next, kept| {
            let joins = next.span.start <= kept.span.end;
            if joins {
                (kept.span.end, kept.anchor.end) = (kept.span.end.max(next.span.end), next.anchor.end);
            }
            joins
        });
        Self { name, pulses, movable: &[], doubt: None, active_low: false }
    }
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
    /// Showings next to one another that have the same picture in the same light.
    pub runs: Vec<std::ops::Range<usize>>,
    /// The showings that are the white of a marker.
    pub markers: Vec<usize>,
    /// When the first pass ends.
    pub pass: Time,
    /// When the timeline ends.
    pub end: Time,
    /// One word for what is shown where there is no pattern.
    pub filler: &'static str,
    /// What the drawing assumes.
    pub caveat: Option<&'static str>,
}

const VIDEO: &str = "video";

impl Timeline {
    /// Whether the projector shows video as it comes, with no triggers.
    pub fn is_plain_video(&self) -> bool {
        self.signals.is_empty() && self.filler == VIDEO
    }

    pub fn showings_in_pass(&self) -> usize {
        self.showings.partition_point(|showing| showing.span.start < self.pass)
    }

    /// One word for a showing that is no pattern of the sequence.
    pub fn filler_of(&self, showing: usize) -> &'static str {
        if self.markers.binary_search(&showing).is_ok() { "marker" } else { self.filler }
    }

    /// Plain video: one pattern in each frame, with no known structure within it.
    pub fn of_video(frame: Time, patterns: usize) -> Self {
        let frames = patterns.max(1);
        let showings: Vec<Showing> = (0..frames)
            .map(|index| Showing {
                span: Span::new(frame * index as i64, frame),
                pattern: (index < patterns).then_some(index),
            })
            .collect();
        Self {
            light: showings
                .iter()
                .map(|showing| Flash { span: showing.span, leds: Leds::White, part: Part::Frame(0) })
                .collect(),
            showings,
            pass: frame * frames as i64,
            end: frame * frames as i64,
            filler: VIDEO,
            caveat: Some("TI gives no timing within a video frame."),
            ..Self::default()
        }
    }
    /// The edge of any light or signal, `except` one, that is nearest to `time`, if one is within `reach`.
    pub fn nearest_edge(&self, time: Time, reach: Time, except: Option<&str>) -> Option<Time> {
        let pulses = self
            .signals
            .iter()
            .filter(|signal| Some(signal.name) != except)
            .flat_map(|signal| &signal.pulses)
            .map(|pulse| pulse.span);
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Slope {
    Rising,
    Falling,
}

impl Slope {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Rising => "rising",
            Self::Falling => "falling",
        }
    }
}
