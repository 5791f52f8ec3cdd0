//! What a camera takes of a timeline: which triggers it obeys, and what light each exposure holds.

use super::{Camera, Flash, Part, Signal, Span, Time, Timeline};

/// A share of a pattern's light that is too small to matter: a quarter of one level in 255.
pub const TOLERANCE: f64 = 0.001;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shot {
    pub trigger: Time,
    /// Whether its trigger belongs to the first pass.
    pub first_pass: bool,
    /// When the first row is open, and when any is.
    pub exposure: Span,
    pub open: Span,
    pub readout: Span,
    /// The showing of which it holds the largest share.
    pub showing: usize,
    /// In the worst row: the share of that showing's light that it holds, and other light in the same unit.
    pub captured: f64,
    pub leak: f64,
    /// How much earlier and later it could be without losing light or taking other.
    pub slack: [Time; 2],
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Capture {
    pub shots: Vec<Shot>,
    /// Triggers that came while the camera was busy, each with whether it belongs to the first pass.
    pub missed: Vec<(Time, bool)>,
    /// The least time between two triggers.
    pub closest: Option<Time>,
}

impl Timeline {
    /// The flashes that overlap a span.
    pub fn light_in(&self, span: Span) -> &[Flash] {
        let first = self.light.partition_point(|flash| flash.span.end <= span.start);
        &self.light[first..self.light.partition_point(|flash| flash.span.start < span.end).max(first)]
    }

    /// The showing that is on at a time, or was last.
    pub fn showing_at(&self, time: Time) -> usize {
        self.showings.partition_point(|showing| showing.span.start <= time).saturating_sub(1)
    }

    pub fn light_of(&self, showing: usize) -> &[Flash] {
        self.showings.get(showing).map_or(&[], |showing| self.light_in(showing.span))
    }

    /// The light that shows a pattern once. Repeats of it follow where the projector has them.
    pub fn once(&self, showing: usize) -> &[Flash] {
        let light = self.light_of(showing);
        &light[..light.iter().take_while(|flash| !matches!(flash.part, Part::Frame(1..))).count()]
    }

    /// The longest time from a pattern's first light to its last, without repeats.
    pub fn longest_light(&self) -> Option<Time> {
        (0..self.showings.len()).filter_map(|showing| extent(self.once(showing))).map(Span::length).max()
    }

    /// The share of a showing that a window holds, and the light that this is a share of. A repeated picture is
    /// steady, so any whole number of its frames is all of it, wherever they begin.
    pub fn share(&self, showing: usize, window: Span) -> (f64, f64) {
        let sum = |light: &[Flash], window: Option<Span>| -> f64 {
            light
                .iter()
                .map(|flash| {
                    window.map_or(flash.span.length(), |window| flash.span.overlap(window)).as_micros_f64()
                })
                .sum()
        };
        let once = sum(self.once(showing), None).max(f64::MIN_POSITIVE);
        let held = sum(self.light_of(showing), Some(window));
        let whole = once * (held / once - TOLERANCE).ceil().max(1.0);
        ((held / whole).min(1.0), whole)
    }
}

fn extent(light: &[Flash]) -> Option<Span> {
    Some(Span { start: light.first()?.span.start, end: light.last()?.span.end })
}

impl Capture {
    pub fn new(timeline: &Timeline, signal: &Signal, camera: &Camera) -> Self {
        let edge = camera.edge_of(signal);
        let mut capture = Self::default();
        let (mut ready, mut before) = (None, None);
        for pulse in &signal.pulses {
            let trigger = pulse.span.at(edge);
            let first_pass = pulse.anchor.start < timeline.pass;
            let since = before.replace(trigger).map(|before| trigger - before);
            capture.closest = capture.closest.into_iter().chain(since).min();
            if ready.is_some_and(|ready| trigger < ready) {
                capture.missed.push((trigger, first_pass));
                continue;
            }
            ready = Some(trigger + camera.least_period());
            let shot = Shot::new(timeline, camera, trigger, first_pass);
            // What comes after the timeline's end is not known, unless the sequence ends there.
            if first_pass || shot.open.end <= timeline.end {
                capture.shots.push(shot);
            }
        }
        capture
    }

    /// In the first pass; or, where only a later pass has any, there.
    pub fn missed_triggers(&self) -> usize {
        match self.missed.iter().filter(|(_, first_pass)| *first_pass).count() {
            0 => self.missed.len(),
            count => count,
        }
    }
}

impl Shot {
    fn new(timeline: &Timeline, camera: &Camera, trigger: Time, first_pass: bool) -> Self {
        let exposure = Span::new(trigger + camera.latency, camera.exposure);
        let rows = [exposure, camera.row(exposure, 1.0)];
        let open = Span { start: exposure.start, end: rows[1].end };
        let middle = camera.row(exposure, 0.5);
        let (mut showing, mut most) = (timeline.showing_at(trigger), 0.0);
        for other in timeline.showing_at(middle.start)..=timeline.showing_at(middle.end) {
            let (share, _) = timeline.share(other, middle);
            if share > most + TOLERANCE / 10.0 {
                (showing, most) = (other, share);
            }
        }
        let (mut captured, mut leak) = (1.0_f64, 0.0_f64);
        let own = extent(timeline.light_of(showing)).unwrap_or(open);
        for row in rows {
            let (share, whole) = timeline.share(showing, row);
            let others = timeline.light_in(row).iter().filter(|flash| flash.span.overlap(own) == Time::ZERO);
            let foreign = others.fold(Time::ZERO, |sum, flash| sum + flash.span.overlap(row)).as_micros_f64();
            (captured, leak) = (captured.min(share), leak.max((foreign / whole).min(1e9)));
        }
        let neighbour = |index: Option<usize>| extent(timeline.light_of(index?));
        let clear = [
            neighbour(showing.checked_sub(1)).map(|light| open.start - light.end),
            neighbour(Some(showing + 1)).map(|light| light.start - open.end),
        ];
        let steady =
            timeline.light_of(showing).len() > timeline.once(showing).len() && own.length() > open.length();
        let inside = if steady {
            [open.start - own.start, own.end - open.end]
        } else {
            [exposure.end - own.end, own.start - rows[1].start]
        };
        Self {
            trigger,
            first_pass,
            exposure,
            open,
            readout: Span::new(exposure.end, camera.reading()),
            showing,
            captured,
            leak,
            slack: [0, 1].map(|side| clear[side].unwrap_or(inside[side]).min(inside[side]).max(Time::ZERO)),
        }
    }

    pub fn is_whole(&self) -> bool {
        self.captured >= 1.0 - TOLERANCE
    }
}
