//! Light and triggers of the three pattern modes.

use super::limits::LEAST_PULSE;
use super::settings::{Mode, Output, Polarity, Settings};
use super::table::{Play, Table};
use crate::timing::{Edge, Flash, Gap, Led, Leds, Part, Pulse, Showing, Signal, Span, Time, Timeline};

pub const OUT1: &str = "Out 1";
pub const OUT2: &str = "Out 2";
pub const TRIGGER_IN: &str = "Trigger in";

/// The timeline, and the patterns per second.
pub fn timeline(settings: &Settings, table: &Table) -> (Timeline, f64) {
    paced(settings, table, None)
}

/// With `trigger_period`, each pattern waits for an edge at one of its multiples.
pub fn paced(settings: &Settings, table: &Table, trigger_period: Option<Time>) -> (Timeline, f64) {
    let (count, internal) = (table.plays.len(), settings.mode == Mode::Internal);
    if settings.mode == Mode::Video || count == 0 {
        return (
            Timeline::of_video(settings.video_frame(), if settings.takes_video() { count } else { 0 }),
            f64::from(settings.video_rate_hz),
        );
    }
    // A group is a set, or a frame: what trigger out 1 marks.
    let groups: Vec<_> = if internal {
        table.spans.clone()
    } else {
        (0..count).step_by(table.per_frame).map(|start| start..start + table.per_frame).collect()
    };
    let mut timeline = Timeline { filler: "black", ..Timeline::default() };
    let (mut now, mut starts, mut exposures) = (Time::ZERO, Vec::new(), Vec::new());
    for pass in 0..if internal && settings.passes == 1 { 1 } else { 2 } {
        for group in &groups {
            if internal && groups.len() > 1 && now > Time::ZERO {
                timeline.gaps.push(Gap {
                    span: Span::new(now, Time::ZERO),
                    reason: "The next set is loaded. TI does not say how long that takes",
                });
            }
            starts.push(Span::new(now, LEAST_PULSE));
            for index in group.clone() {
                let play = table.plays[index.min(count - 1)];
                let [lit, before, _] = play.times.map(|micros| Time::micros(micros.into()));
                timeline.showings.push(Showing {
                    span: Span::new(now, play.period()),
                    pattern: (index < count).then_some(index),
                });
                exposures.push(Span::new(now + before, lit));
                timeline.light.extend(light(Span::new(now + before, lit), &play));
                now = now + play.period();
                if let Some(edge) = trigger_period.map(|period| period * now.ticks_up(period)) {
                    timeline.gaps.push(Gap {
                        span: Span { start: now, end: edge },
                        reason: "Waits for the camera's trigger",
                    });
                    now = edge;
                }
            }
            if settings.mode == Mode::External {
                let end = settings.video_frame() * now.ticks_up(settings.video_frame());
                timeline
                    .gaps
                    .push(Gap { span: Span { start: now, end }, reason: "Dark until the next video frame" });
                now = end;
            }
        }
        if pass == 0 {
            timeline.pass = now.max(LEAST_PULSE);
        }
    }
    timeline.end = now.max(LEAST_PULSE);
    let output = |name, output: Output, spans: &[Span]| {
        let pulses = spans
            .iter()
            .map(|&own| Pulse { span: Span::new(own.start + output.delay, own.length()), anchor: own })
            .collect();
        output.enabled.then(|| Signal {
            active_low: output.invert,
            movable: &[Edge::Leading],
            ..Signal::new(name, pulses)
        })
    };
    let handshake = |name, polarity: Option<Polarity>, doubt| {
        let pulses = timeline
            .showings
            .iter()
            .map(|showing| Pulse::at(Span::new(showing.span.start, Time::ZERO)))
            .collect();
        polarity.filter(|_| internal).map(|polarity| Signal {
            active_low: polarity == Polarity::ActiveLow,
            doubt: Some(doubt),
            ..Signal::new(name, pulses)
        })
    };
    let signals = [
        output(OUT1, settings.out1, &starts),
        output(OUT2, settings.out2, &exposures),
        handshake(
            TRIGGER_IN,
            settings.trigger_in,
            "Each pattern waits for a trigger. Without a camera that leads, they are drawn as early as they can come",
        ),
        handshake(
            "Ready",
            settings.pattern_ready,
            "Active while a trigger would be accepted; TI gives no timing",
        ),
    ];
    timeline.signals = signals.into_iter().flatten().collect();
    timeline.caveat = match settings.mode {
        Mode::Internal if groups.len() > 1 => Some(
            "Each change of set adds a pause whose length TI does not give. It is drawn as a line, and the rate leaves it out.",
        ),
        Mode::Splash => Some("The time to load the splash image is not known, and is left out."),
        _ => None,
    };
    let rate_hz = timeline.pass.rate_hz() * groups.last().map_or(0, |group| group.end) as f64;
    (timeline, rate_hz)
}

/// White is the three LEDs in turn. Their order and shares are not documented.
fn light(exposure: Span, play: &Play) -> Vec<Flash> {
    let flash = |span, leds| Flash { span, leds, part: Part::Whole };
    let third = |index: i64| exposure.start + exposure.length() * index / 3;
    match Leds::from_mask(play.leds) {
        Leds::White => (0..)
            .zip(Led::ALL)
            .map(|(index, led)| flash(Span { start: third(index), end: third(index + 1) }, led.into()))
            .collect(),
        leds => vec![flash(exposure, leds)],
    }
}
