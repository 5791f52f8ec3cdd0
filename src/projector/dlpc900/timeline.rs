//! Light, LED enables and triggers, from the pattern table.

use super::limits::{BLACK_FRAME, PULSE};
use super::protocol::TableEntry;
use super::settings::{Mode, Output, Settings};
use super::table::Table;
use crate::timing::{Edge, Flash, Gap, Led, Leds, Part, Pulse, Showing, Signal, Span, Time, Timeline};

pub const OUT1: &str = "Out 1";
pub const OUT2: &str = "Out 2";
pub const IN1: &str = "In 1";
pub const LED_LANES: [&str; 3] = ["Red LED", "Green LED", "Blue LED"];
const BOTH: &[Edge] = &[Edge::Leading, Edge::Trailing];

/// One turn of an entry.
struct Exposure<'a> {
    own: Span,
    /// Longer where the pattern is held.
    lit: Span,
    entry: &'a TableEntry,
}

/// The timeline, and the patterns per second. With a `trigger_period`, trigger in 1 gets an edge at each multiple of it
/// from time 0. Without one, each edge comes as soon as the controller is ready for it.
pub fn timeline(
    settings: &Settings,
    table: &Table,
    patterns: usize,
    trigger_period: Option<Time>,
) -> (Timeline, f64) {
    if settings.mode == Mode::Video {
        let timeline =
            Timeline::of_video(settings.video_frame(), if settings.takes_video() { patterns } else { 0 });
        return (timeline, f64::from(settings.video_rate_hz));
    }
    let (order, by_video) = (table.order(settings), settings.mode == Mode::VideoPattern);
    // The table runs once for each video frame, and otherwise once for each pass.
    let turns_per_pass = if by_video { patterns.div_ceil(order.len().max(1)).max(1) } else { 1 };
    let passes = if settings.passes == 1 { 1 } else { 2 };
    let mut timeline = Timeline { filler: "black", ..Timeline::default() };
    let trigger_period = trigger_period.filter(|&period| period > Time::ZERO && !by_video);
    let delay = settings.in1.delay.max(Time::ZERO);
    let edge_from = |ready: Time| trigger_period.map_or(ready, |period| period * ready.ticks_up(period));
    // A pass then runs from one edge to another, and its light follows by the input's delay.
    let first_waits = order.first().is_some_and(|&index| table.entries[index].wait);
    let lag = if trigger_period.is_some() && first_waits { delay } else { Time::ZERO };
    if lag > Time::ZERO {
        timeline.gaps.push(Gap { span: Span::new(Time::ZERO, lag), reason: "The delay of trigger in 1" });
    }
    let (mut exposures, mut now) = (Vec::new(), lag);
    for turn in 0..turns_per_pass * passes {
        for (position, &index) in order.iter().enumerate() {
            let (entry, next) = (&table.entries[index], order[(position + 1) % order.len()]);
            let (own, ready) = (Span::new(now, entry.exposure()), now + entry.period());
            let frame = settings.video_frame();
            let (end, reason) = match by_video {
                _ if !table.entries[next].wait => (ready, None),
                true => (frame * ready.ticks_up(frame), Some("Waits for the next video frame")),
                false => (
                    edge_from(ready + BLACK_FRAME) + delay,
                    Some("A black frame, then the wait for trigger in 1"),
                ),
            };
            let is_held = table.holds(index, next);
            let pattern =
                Some(turn % turns_per_pass * order.len() + index).filter(|&pattern| pattern < patterns);
            let span = Span { start: now, end: if is_held { end } else { ready } };
            timeline.showings.push(Showing { span, pattern });
            exposures.push(Exposure { own, lit: if is_held { span } else { own }, entry });
            if let Some(reason) = reason.filter(|_| !is_held) {
                timeline.gaps.push(Gap { span: Span { start: ready, end }, reason });
            }
            now = end;
        }
        if turn + 1 == turns_per_pass {
            timeline.pass = now - lag;
        }
    }
    (timeline.pass, timeline.end) = (timeline.pass.max(PULSE), now.max(PULSE));
    let rate_hz = timeline.pass.rate_hz() * (order.len() * turns_per_pass) as f64;
    timeline.light =
        exposures.iter().flat_map(|exposure| light(settings, exposure.lit, exposure.entry)).collect();
    timeline.signals = signals(settings, &exposures, by_video);
    let waits = !by_video && order.iter().any(|&index| table.entries[index].wait);
    let guesses_triggers = waits && trigger_period.is_none();
    timeline.caveat = if table.has_holds(settings) {
        Some(if guesses_triggers {
            "A pattern that is not cleared is drawn as held until the next, whose trigger is drawn at the first moment."
        } else {
            "A pattern that is not cleared is drawn as held until the next one starts."
        })
    } else if guesses_triggers {
        Some("A pattern that waits is drawn as if its trigger came at the first moment.")
    } else {
        table
            .entries
            .iter()
            .any(|entry| entry.depth > 1)
            .then_some("TI does not give the order of the bit planes, so each exposure is one block.")
    };
    (timeline, rate_hz)
}

/// The mirrors show the pattern for its exposure; each LED lights the part of that for which it is enabled.
fn light(settings: &Settings, exposure: Span, entry: &TableEntry) -> Vec<Flash> {
    let lit = |led: usize| match settings.always_on {
        Some(leds) => (leds as u8 >> led & 1 == 1).then_some(exposure),
        None => {
            let Output { lead, trail, .. } = settings.led_delays[led];
            (entry.leds >> led & 1 == 1).then(|| Span {
                start: exposure.start + lead.max(Time::ZERO),
                end: exposure.end + trail.min(Time::ZERO),
            })
        }
    };
    let spans = [0, 1, 2].map(|led| lit(led).filter(|span| span.start < span.end));
    let mut edges: Vec<Time> = spans.iter().flatten().flat_map(|span| [span.start, span.end]).collect();
    edges.sort();
    edges.dedup();
    let flash = |pair: &[Time]| {
        let mask = (0..3)
            .filter(|&led| spans[led].is_some_and(|span| span.start <= pair[0] && pair[1] <= span.end))
            .map(|led| 1 << led)
            .sum();
        (mask != 0).then(|| Flash {
            span: Span { start: pair[0], end: pair[1] },
            leds: Leds::from_mask(mask),
            part: Part::Whole,
        })
    };
    edges.windows(2).filter_map(flash).collect()
}

fn signals(settings: &Settings, exposures: &[Exposure<'_>], by_video: bool) -> Vec<Signal> {
    let output = |name, delays: Output, spans: &mut dyn Iterator<Item = Span>| {
        let pulse = |own: Span| {
            let start = own.start + delays.lead;
            Pulse { span: Span { start, end: (own.end + delays.trail).max(start + PULSE) }, anchor: own }
        };
        Signal { active_low: delays.invert, movable: BOTH, ..Signal::new(name, spans.map(pulse).collect()) }
    };
    let those = |wanted: &dyn Fn(&TableEntry) -> bool| {
        let chosen = exposures.iter().filter(|exposure| wanted(exposure.entry));
        chosen.map(|exposure| exposure.own).collect::<Vec<_>>().into_iter()
    };
    let mut signals = vec![
        output(OUT1, settings.out1, &mut those(&|_| true)),
        output(
            OUT2,
            settings.out2,
            &mut those(&|entry| entry.trigger2).map(|span| Span::new(span.start, PULSE)),
        ),
    ];
    let release = |span: Span| Pulse {
        span: Span::new(span.start - settings.in1.delay, Time::ZERO),
        anchor: Span::new(span.start, Time::ZERO),
    };
    let releases = those(&|entry| entry.wait && !by_video).map(release).collect();
    signals.push(Signal {
        active_low: settings.in1.falling,
        movable: &[Edge::Leading],
        ..Signal::new(IN1, releases)
    });
    let run = exposures
        .first()
        .zip(exposures.last())
        .map(|(first, last)| Pulse::at(Span { start: first.own.start, end: last.own.end }));
    let doubt = Some("If you drive it, one edge starts the sequence and the other stops it");
    signals.push(Signal {
        active_low: settings.in2_falling,
        doubt,
        ..Signal::new("In 2", run.into_iter().collect())
    });
    for led in Led::ALL.into_iter().filter(|_| settings.always_on.is_none()) {
        let enabled = exposures.iter().filter(|exposure| exposure.entry.leds >> led as u8 & 1 == 1);
        let signal = output(
            LED_LANES[led as usize],
            settings.led_delays[led as usize],
            &mut enabled.map(|exposure| exposure.lit),
        );
        signals.extend((!signal.pulses.is_empty()).then_some(signal));
    }
    signals
}
