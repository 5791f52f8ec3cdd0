//! A timeline as CSV, as a value change dump, or as a drawing. Nothing in them is the user's own text.

use std::fmt::Write;

use crate::camera::Capture;
use crate::timing::{Showing, Span, Time, Timeline, grid_step};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimelineFormat {
    Csv,
    Vcd,
    Svg,
}

struct Lane {
    name: &'static str,
    active_low: bool,
    /// Each with what it shows.
    spans: Vec<(Span, String)>,
}

/// An edge whose width nobody knows still needs one in a dump or a drawing.
const NOMINAL_WIDTH: Time = Time::micros(1);

fn lanes(timeline: &Timeline, capture: Option<&Capture>) -> Vec<Lane> {
    let lane = |name, spans| Lane { name, active_low: false, spans };
    let named = |(index, showing): (usize, &Showing)| {
        let filler = || timeline.filler_of(index).to_owned();
        (showing.span, showing.pattern.map_or_else(filler, |number| number.to_string()))
    };
    let mut lanes = vec![
        lane("Pattern", timeline.showings.iter().enumerate().map(named).collect()),
        lane(
            "Light",
            timeline.light.iter().map(|flash| (flash.span, flash.leds.name().to_lowercase())).collect(),
        ),
    ];
    lanes.extend(timeline.signals.iter().map(|signal| {
        let level = if signal.active_low { "low" } else { "high" };
        Lane {
            active_low: signal.active_low,
            ..lane(signal.name, signal.pulses.iter().map(|pulse| (pulse.span, level.to_owned())).collect())
        }
    }));
    if let Some(Capture { shots, .. }) = capture {
        lanes.push(lane(
            "Exposure",
            shots.iter().enumerate().map(|(frame, shot)| (shot.open, frame.to_string())).collect(),
        ));
        let readouts = shots.iter().enumerate().filter(|(_, shot)| shot.readout.length() > Time::ZERO);
        lanes
            .push(lane("Readout", readouts.map(|(frame, shot)| (shot.readout, frame.to_string())).collect()));
    }
    lanes
}

impl TimelineFormat {
    pub fn text(self, timeline: &Timeline, capture: Option<&Capture>) -> String {
        let (lanes, mut text) = (lanes(timeline, capture), String::new());
        let spans = || lanes.iter().flat_map(|lane| &lane.spans).map(|(span, _)| *span);
        let whole = Span {
            start: spans().map(|span| span.start).fold(Time::ZERO, Time::min),
            end: spans().map(|span| span.end).fold(timeline.end, Time::max) + NOMINAL_WIDTH,
        };
        match self {
            Self::Csv => csv(&mut text, &lanes),
            Self::Vcd => vcd(&mut text, &lanes, whole),
            Self::Svg => svg(&mut text, &lanes, whole),
        }
        .expect("a string takes any text");
        text
    }
}

fn csv(text: &mut String, lanes: &[Lane]) -> std::fmt::Result {
    writeln!(text, "lane,start_us,end_us,value")?;
    for lane in lanes {
        for (span, value) in &lane.spans {
            writeln!(
                text,
                "{},{},{},{value}",
                lane.name,
                span.start.as_micros_f64(),
                span.end.as_micros_f64()
            )?;
        }
    }
    Ok(())
}

/// One wire for each lane, since sigrok reads no others everywhere. The pattern wire toggles with each pattern.
fn vcd(text: &mut String, lanes: &[Lane], whole: Span) -> std::fmt::Result {
    // A dump has no negative times, and an edge at its very start is no edge.
    let origin = whole.start - NOMINAL_WIDTH;
    writeln!(text, "$comment The first pattern begins at {} us $end", (-origin).as_micros_f64())?;
    writeln!(text, "$timescale 10 ns $end\n$scope module stripelab $end")?;
    let mut changes: Vec<(i64, char, bool)> = Vec::new();
    let tick = |time: Time| (time - origin).ticks(Time::nanos(10));
    for (code, lane) in ('A'..).zip(lanes) {
        writeln!(text, "$var wire 1 {code} {} $end", lane.name.replace(' ', "_"))?;
        changes.push((0, code, lane.active_low));
        let mut spans: Vec<Span> =
            lane.spans.iter().step_by(if code == 'A' { 2 } else { 1 }).map(|(span, _)| *span).collect();
        spans.dedup_by(|next, kept| {
            (next.start <= kept.end).then(|| kept.end = kept.end.max(next.end)).is_some()
        });
        for span in spans {
            let end = if span.length() == Time::ZERO { span.end + NOMINAL_WIDTH } else { span.end };
            changes.extend([(tick(span.start), code, !lane.active_low), (tick(end), code, lane.active_low)]);
        }
    }
    writeln!(text, "$upscope $end\n$enddefinitions $end")?;
    changes.sort_by_key(|change| change.0);
    for moment in changes.chunk_by(|a, b| a.0 == b.0) {
        writeln!(text, "#{}", moment[0].0)?;
        moment.iter().try_for_each(|&(_, code, level)| writeln!(text, "{}{code}", u8::from(level)))?;
    }
    writeln!(text, "#{}", tick(whole.end + NOMINAL_WIDTH))
}

fn svg(text: &mut String, lanes: &[Lane], whole: Span) -> std::fmt::Result {
    const LEFT: f64 = 90.0;
    const WIDTH: f64 = 1080.0;
    let length = whole.length().as_micros_f64();
    let x = |time: Time| LEFT + WIDTH * (time - whole.start).as_micros_f64() / length;
    let bottom = 10 + 30 * lanes.len();
    writeln!(
        text,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="1200" height="{}" font-family="sans-serif" font-size="12">"#,
        bottom + 24
    )?;
    writeln!(text, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    let step = Time::from_micros_f64(grid_step(length));
    for time in (whole.start.ticks_up(step)..=whole.end.ticks_down(step)).map(|mark| step * mark) {
        writeln!(
            text,
            r#"<path d="M{0:.2} 4V{bottom}" stroke="lightgrey"/><text x="{0:.2}" y="{1}" text-anchor="middle">{time}</text>"#,
            x(time),
            bottom + 14
        )?;
    }
    for (index, lane) in lanes.iter().enumerate() {
        let top = 10 + 30 * index;
        let (rest, colour) = (
            top + if lane.active_low { 0 } else { 20 },
            ["gainsboro", "mediumseagreen"].get(index).unwrap_or(&"orange"),
        );
        writeln!(
            text,
            r#"<text x="82" y="{}" text-anchor="end">{}</text><path d="M{LEFT} {rest}h{WIDTH}" stroke="grey"/>"#,
            top + 15,
            lane.name
        )?;
        for (span, value) in &lane.spans {
            let (left, width) = (x(span.start), (x(span.end) - x(span.start)).max(0.5));
            writeln!(
                text,
                r#"<rect x="{left:.2}" y="{top}" width="{width:.2}" height="20" fill="{colour}" stroke="dimgrey" stroke-width="0.3"/>"#
            )?;
            if width > 7.0 * value.len() as f64 {
                writeln!(
                    text,
                    r#"<text x="{:.2}" y="{}" text-anchor="middle">{value}</text>"#,
                    left + width / 2.0,
                    top + 15
                )?;
            }
        }
    }
    writeln!(text, "</svg>")
}
