//! What a camera takes of a timeline: which triggers it obeys, and what light each exposure holds.

use super::Camera;
use crate::timing::{Signal, Span, TOLERANCE, Time, Timeline, extent};

/// The most frames of a camera that runs by itself that are worked out.
const MOST_FREE_FRAMES: i64 = 20_000;
/// The most rows of a rolling shutter that are worked out between its first and last.
const MOST_ROWS: usize = 64;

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
    /// The rows that those two figures are of, from 0 for the first to 1 for the last.
    pub captured_row: f64,
    pub leak_row: f64,
    /// How many times a repeated pattern's light makes the whole that `captured` is a share of.
    pub wholes: u32,
    /// How much earlier and later it could be without losing light or taking other.
    pub slack: [Time; 2],
}

/// A trigger that came while the camera was busy or, where the camera leads, while the projector was.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Missed {
    pub at: Time,
    pub first_pass: bool,
    /// It belongs to a repeat of a pattern that has a frame anyway.
    pub harmless: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Capture {
    pub shots: Vec<Shot>,
    pub missed: Vec<Missed>,
    /// The least time between two triggers.
    pub closest: Option<Time>,
    /// The least time by which whoever is triggered could be quicker or slower and still obey the same triggers.
    pub rest: Option<Time>,
}

fn lower(least: &mut Option<Time>, time: Time) {
    *least = Some(least.map_or(time, |least| least.min(time)));
}

impl Capture {
    /// Of a camera that `signal` triggers, and that is armed after `skipped` of its pulses.
    pub fn triggered(timeline: &Timeline, signal: &Signal, camera: &Camera, skipped: usize) -> Self {
        let edge = camera.edge_of(signal);
        let mut capture = Self::default();
        let (mut ready, mut before) = (None, None);
        for pulse in signal.pulses.iter().skip(skipped) {
            let trigger = pulse.span.at(edge);
            let first_pass = pulse.anchor.start < timeline.pass;
            if let Some(before) = before.replace(trigger) {
                lower(&mut capture.closest, trigger - before);
            }
            if let Some(ready) = ready {
                lower(&mut capture.rest, Time::abs(trigger - ready));
            }
            if ready.is_some_and(|ready| trigger < ready) {
                capture.missed.push(Missed { at: trigger, first_pass, harmless: false });
                continue;
            }
            ready = Some(trigger + camera.least_period());
            capture.add(timeline, Shot::new(timeline, camera, trigger, trigger + camera.latency, first_pass));
        }
        capture.excuse_repeats(timeline, camera);
        capture
    }

    /// Of a camera that runs by itself from time 0. `input` holds those of its edges that released a pattern, and
    /// `cycle` is the longest that the projector needs from one of them to the next.
    pub fn leading(timeline: &Timeline, input: &Signal, camera: &Camera, cycle: Time) -> Self {
        let period = camera.free_period();
        let second_pass = input.pulses.iter().find(|pulse| pulse.anchor.start >= timeline.pass);
        let light_ends = timeline.light.last().map_or(timeline.end, |flash| flash.span.end);
        let pass = second_pass.map_or(light_ends, |pulse| pulse.span.start);
        let rest = (period - cycle).min(period - camera.least_free_period()).max(Time::ZERO);
        let mut capture = Self { closest: Some(period), rest: Some(rest), ..Self::default() };
        let last_release = input.pulses.last().map_or(Time::ZERO, |pulse| pulse.span.start);
        // Where only some patterns wait, the edges between them are not meant for the projector.
        let all_wait = input.pulses.len() >= timeline.showings.len();
        for at in (0..light_ends.ticks_up(period).min(MOST_FREE_FRAMES)).map(|frame| period * frame) {
            let releases = input.pulses.binary_search_by_key(&at, |pulse| pulse.span.start).is_ok();
            if !releases && at > last_release && all_wait {
                break;
            }
            if !releases && all_wait {
                capture.missed.push(Missed { at, first_pass: at < pass, harmless: false });
            }
            capture.add(timeline, Shot::new(timeline, camera, at, at, at < pass));
        }
        capture
    }

    /// What comes after the timeline's end is not known, unless the sequence ends there.
    fn add(&mut self, timeline: &Timeline, shot: Shot) {
        if shot.first_pass || shot.open.end <= timeline.end {
            self.shots.push(shot);
        }
    }

    fn excuse_repeats(&mut self, timeline: &Timeline, camera: &Camera) {
        if timeline.runs.is_empty() {
            return;
        }
        let mut next = 0;
        for missed in &mut self.missed {
            next += self.shots[next..].iter().take_while(|shot| shot.trigger < missed.at).count();
            let around = &self.shots[next.saturating_sub(1)..(next + 1).min(self.shots.len())];
            let has_frame = |showing| around.iter().any(|shot| timeline.run(shot.showing).contains(&showing));
            let window = camera.row(Span::new(missed.at + camera.latency, camera.exposure), 0.5);
            let is_cut_off = next == self.shots.len() && !missed.first_pass;
            missed.harmless = is_cut_off
                || has_frame(timeline.showing_at(window.start + window.length() / 2))
                || has_frame(timeline.most_held(window));
        }
    }

    /// Those that cost a pattern, in the first pass; or, where only a later pass has any, there.
    pub fn missed_triggers(&self) -> usize {
        let harmful = || self.missed.iter().filter(|missed| !missed.harmless);
        match harmful().filter(|missed| missed.first_pass).count() {
            0 => harmful().count(),
            count => count,
        }
    }

    /// Those of the first pass that belong to repeats.
    pub fn skipped_triggers(&self) -> usize {
        self.missed.iter().filter(|missed| missed.harmless && missed.first_pass).count()
    }
}

impl Shot {
    fn new(timeline: &Timeline, camera: &Camera, trigger: Time, start: Time, first_pass: bool) -> Self {
        let exposure = Span::new(start, camera.exposure);
        let last_row = camera.row(exposure, 1.0);
        let open = Span { start, end: last_row.end };
        let showing = timeline.most_held(camera.row(exposure, 0.5));
        let own = timeline.run_light(showing).unwrap_or(open);

        let rows: Vec<(f64, Span)> = telling_rows(timeline, camera, exposure, showing)
            .into_iter()
            .map(|row| (row, camera.row(exposure, row)))
            .collect();
        let wholes = rows.iter().map(|&(_, window)| timeline.wholes(showing, window)).max().unwrap_or(1);
        let whole = timeline.light_once(showing) * f64::from(wholes);
        let (mut captured, mut leak) = ((1.0, 0.0), (0.0, 0.0));
        for (row, window) in rows {
            let held = timeline.light_within(window, Some(own));
            let foreign = (timeline.light_within(window, None) - held).as_micros_f64();
            let (share, leaked) = (held.as_micros_f64() / whole, (foreign / whole).min(1e9));
            if share < captured.0 {
                captured = (share, row);
            }
            if leaked > leak.0 {
                leak = (leaked, row);
            }
        }
        let all_open = Span { start: last_row.start, end: exposure.end };
        Self {
            trigger,
            first_pass,
            exposure,
            open,
            readout: Span::new(exposure.end, camera.reading()),
            showing,
            captured: captured.0,
            leak: leak.0,
            captured_row: captured.1,
            leak_row: leak.1,
            wholes,
            slack: slack(timeline, showing, open, all_open, camera.exposure, captured.0 >= 1.0 - TOLERANCE),
        }
    }

    /// The light behind `captured` and `leak`, each in its own worst row, and whether it is the pattern's own.
    pub fn held<'a>(
        &self,
        timeline: &'a Timeline,
        camera: &Camera,
    ) -> impl Iterator<Item = (Span, bool)> + 'a {
        let own = timeline.run_light(self.showing).unwrap_or(self.open);
        let windows = [(self.captured_row, true), (self.leak_row, false)];
        windows.map(|(row, is_own)| (camera.row(self.exposure, row), is_own)).into_iter().flat_map(
            move |(window, is_own)| {
                let flashes = timeline.light_in(window).iter();
                let theirs = flashes.filter(move |flash| (flash.span.overlap(own) > Time::ZERO) == is_own);
                theirs.map(move |flash| (flash.span.within(window), is_own))
            },
        )
    }

    pub fn is_whole(&self) -> bool {
        self.captured >= 1.0 - TOLERANCE
    }
}

/// The first and the last row are the worst, unless a pattern is repeated: then any row whose window begins or ends
/// at an edge of the light may be.
fn telling_rows(timeline: &Timeline, camera: &Camera, exposure: Span, showing: usize) -> Vec<f64> {
    let mut rows = vec![0.0, 1.0];
    if timeline.repeat_period(showing).is_some() {
        for (from, lag) in [exposure.start, exposure.end].into_iter().zip(camera.lag()) {
            let light = timeline.light_in(Span::new(from, lag)).iter().take(MOST_ROWS / 4);
            let edges = light.flat_map(|flash| [flash.span.start, flash.span.end]);
            let inner = edges.filter(|&edge| from < edge && edge < from + lag);
            rows.extend(inner.map(|edge| (edge - from).as_micros_f64() / lag.as_micros_f64()));
        }
    }
    rows
}

fn slack(
    timeline: &Timeline,
    showing: usize,
    open: Span,
    all_open: Span,
    exposure: Time,
    is_whole: bool,
) -> [Time; 2] {
    let Some(own) = timeline.run_light(showing) else { return [Time::ZERO; 2] };
    let is_steady = timeline.repeat_period(showing).is_some_and(|period| {
        let off = (exposure - period * exposure.ticks(period)).abs();
        off.as_micros_f64() <= TOLERANCE * timeline.light_once(showing)
    });
    // The light that the exposure is meant to hold, and then the nearest that it must stay clear of.
    let meant = if is_steady { own } else { extent(timeline.light_in(open.within(own))).unwrap_or(own) };
    let first = timeline.light.partition_point(|flash| flash.span.end <= meant.start);
    let after = timeline.light.partition_point(|flash| flash.span.start < meant.end);
    let clear = [
        first.checked_sub(1).map(|before| open.start - timeline.light[before].span.end),
        timeline.light.get(after).map(|next| next.span.start - open.end),
    ];
    let inside = if is_steady {
        [open.start - own.start, own.end - open.end]
    } else {
        [all_open.end - meant.end, meant.start - all_open.start]
    };
    [0, 1].map(|side| {
        // An exposure that cuts the light anyway has only its neighbours to mind.
        let room = if is_whole {
            clear[side].unwrap_or(inside[side]).min(inside[side])
        } else {
            clear[side].unwrap_or(exposure)
        };
        room.max(Time::ZERO)
    })
}
