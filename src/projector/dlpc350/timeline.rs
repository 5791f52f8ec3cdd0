//! Light and triggers, from the pattern table.

use super::limits::{LEAST_DARK, OUT1_CODES, delay_code, delay_of, input_delay_of, input_steps};
use super::settings::{Mode, Settings};
use super::table::Table;
use crate::timing::{Edge, Flash, Gap, Leds, Part, Pulse, Showing, Signal, Span, Time, Timeline};

pub const OUT1: &str = "Out 1";
pub const OUT2: &str = "Out 2";
pub const IN1: &str = "In 1";

/// One turn of an entry.
struct Turn {
    entry: usize,
    exposure: Span,
    pattern: Option<usize>,
    /// The edge at trigger in 1 that it waited for.
    release: Option<Time>,
}

/// What the controller makes of a delay.
fn achieved(delay: Time, most: u8) -> Time {
    delay_of(delay_code(delay, most))
}

/// The timeline, and the patterns per second. With a `trigger_period`, trigger in 1 gets an edge at each multiple of it
/// from time 0. Without one, each edge comes as soon as the controller is ready for it.
pub fn timeline(
    settings: &Settings,
    table: &Table,
    patterns: usize,
    trigger_period: Option<Time>,
) -> (Timeline, f64) {
    let count = table.entries.len();
    if count == 0 {
        return (
            Timeline::of_video(settings.video_frame(), if settings.takes_video() { patterns } else { 0 }),
            f64::from(settings.video_rate_hz),
        );
    }
    let by_video = settings.mode == Mode::VideoPattern;
    let (tick, delay) = match by_video {
        true => (Some(settings.video_frame()), Time::ZERO),
        false => (
            trigger_period.filter(|&period| period > Time::ZERO),
            input_delay_of(input_steps(settings.in1.delay)),
        ),
    };
    let edge_from = |ready: Time| tick.map_or(ready, |tick| tick * ready.ticks_up(tick));
    let in_pass = patterns.next_multiple_of(count).max(count);
    let (mut timeline, mut turns, mut now) =
        (Timeline { filler: "black", ..Timeline::default() }, Vec::new(), Time::ZERO);
    for turn in 0..in_pass * if settings.plays_once() { 1 } else { 2 } {
        let entry = turn % count;
        let release = table.entries[entry].trigger.waits().then(|| edge_from(now));
        let start = release.map_or(now, |edge| edge + delay);
        let pattern = Some(turn % in_pass).filter(|&pattern| pattern < patterns);
        turns.push(Turn {
            entry,
            exposure: Span::new(start, table.lights[entry]),
            pattern,
            release: release.filter(|_| !by_video),
        });
        now = start + table.period(entry);
        timeline.end =
            if table.entries[0].trigger.waits() && !settings.plays_once() { edge_from(now) } else { now }
                .max(Time::micros(1));
        if turn + 1 == in_pass {
            timeline.pass = timeline.end;
        }
    }
    let holds = draw_light(settings, table, &turns, &mut timeline);
    timeline.signals = signals(settings, table, &turns);
    timeline.caveat = match () {
        () if settings.pairs && !by_video => {
            Some("The inputs decide the order. It is drawn as if each pair were shown once.")
        }
        () if holds => Some("A pattern that is not cleared is drawn as held until the next one starts."),
        () if tick.is_none() && turns.iter().any(|turn| turn.release.is_some()) => {
            Some("A pattern that waits is drawn as if its trigger came at the first moment.")
        }
        () if table.entries.iter().any(|entry| entry.depth > 1) => {
            Some("Our sources do not give the order of the bit planes, so each exposure is one block.")
        }
        () => None,
    };
    let rate_hz = timeline.pass.rate_hz() * in_pass as f64;
    (timeline, rate_hz)
}

/// Returns whether any pattern is held.
fn draw_light(settings: &Settings, table: &Table, turns: &[Turn], timeline: &mut Timeline) -> bool {
    let reason = if settings.mode == Mode::VideoPattern {
        "Waits for the next video frame"
    } else {
        "Waits for trigger in 1"
    };
    let first = turns.first().map_or(Time::ZERO, |turn| turn.exposure.start);
    timeline.gaps.extend((first > Time::ZERO).then_some(Gap { span: Span::new(Time::ZERO, first), reason }));
    let mut holds = false;
    for (index, turn) in turns.iter().enumerate() {
        let (entry, next) = (
            &table.entries[turn.entry],
            turns.get(index + 1).map_or(timeline.end, |next| next.exposure.start),
        );
        let own = Span::new(turn.exposure.start, table.period(turn.entry));
        let wait = Span { start: own.end, end: next };
        // A shorter wait has no room for black, and is within the rounding of a video rate.
        let is_held = !entry.black && wait.length() >= LEAST_DARK;
        holds |= is_held;
        let span = if is_held { Span { end: next, ..own } } else { own };
        timeline.showings.push(Showing { span, pattern: turn.pattern });
        timeline.gaps.extend((!is_held && wait.length() >= LEAST_DARK).then_some(Gap { span: wait, reason }));
        let leds = settings.always_on.unwrap_or(Leds::from_mask(entry.leds));
        let delays = || {
            (0..3)
                .filter(|led| settings.always_on.is_none() && leds as u8 >> led & 1 == 1)
                .map(|led| settings.led_delays[led])
        };
        let late =
            delays().map(|delays| achieved(delays.lead, u8::MAX)).min().unwrap_or_default().max(Time::ZERO);
        let early =
            delays().map(|delays| achieved(delays.trail, u8::MAX)).max().unwrap_or_default().min(Time::ZERO);
        let lit = if is_held { span } else { turn.exposure };
        let flash =
            Flash { span: Span { start: lit.start + late, end: lit.end + early }, leds, part: Part::Whole };
        timeline.light.extend((leds != Leds::Off && flash.span.length() > Time::ZERO).then_some(flash));
    }
    holds
}

fn signals(settings: &Settings, table: &Table, turns: &[Turn]) -> Vec<Signal> {
    let [lead, trail] = [settings.out1.lead, settings.out1.trail].map(|delay| achieved(delay, OUT1_CODES));
    let framing = |group: &[Turn]| {
        let anchor = Span { start: group[0].exposure.start, end: group[group.len() - 1].exposure.end };
        Pulse { span: Span { start: anchor.start + lead, end: anchor.end + trail }, anchor }
    };
    let mut pulses: Vec<Pulse> =
        turns.chunk_by(|_, next| table.entries[next.entry].shares).map(framing).collect();
    // With no dark time each exposure still has a pulse of its own. No source gives the pause between two.
    let mut is_gapless = false;
    for index in 1..pulses.len() {
        let latest = pulses[index].span.start - Time::nanos(1);
        is_gapless |= pulses[index - 1].span.end > latest;
        pulses[index - 1].span.end = pulses[index - 1].span.end.min(latest);
    }
    let doubt = is_gapless
        .then_some("Each exposure has a pulse, but with no dark time no source gives the pause between two");
    let out1 = Signal {
        movable: &[Edge::Leading, Edge::Trailing],
        active_low: settings.out1.invert,
        doubt,
        ..Signal::new(OUT1, pulses)
    };

    let every = settings
        .out2_every
        .filter(|_| !settings.plays_once())
        .map_or(table.entries.len(), |every| every.max(1) as usize);
    let mark = |turn: &Turn| {
        let anchor = Span::new(turn.exposure.start, Time::ZERO);
        Pulse { span: Span::new(anchor.start + achieved(settings.out2.lead, u8::MAX), Time::ZERO), anchor }
    };
    let doubt = Some("Marks the start of a group of patterns; our sources give no width");
    let out2 = Signal {
        movable: &[Edge::Leading],
        active_low: settings.out2.invert,
        doubt,
        ..Signal::new(OUT2, turns.iter().step_by(every).map(mark).collect())
    };

    let release = |turn: &Turn| {
        Some(Pulse {
            span: Span::new(turn.release?, Time::ZERO),
            anchor: Span::new(turn.exposure.start, Time::ZERO),
        })
    };
    let in1 = Signal {
        movable: &[Edge::Leading],
        active_low: settings.in1.falling,
        ..Signal::new(IN1, turns.iter().filter_map(release).collect())
    };
    vec![out1, out2, in1]
}
