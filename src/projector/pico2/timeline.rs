//! The light and the strobes of each mode, from the display times in DLPA021A.

use super::limits::{FRAME_GAP, Kind, Mode, OUTPUTS};
use super::settings::Settings;
use crate::timing::{Edge, Flash, Gap, Led, Part, Pulse, Showing, Signal, Span, Time, Timeline};

/// The bit planes of one colour of one pattern as (bit, microseconds). TI names only the first and the last
/// pulse of a frame; the order between them is ours.
fn planes(mode: &Mode) -> &'static [(u8, i64)] {
    match mode.number {
        4 => &[(7, 3960), (5, 1000), (4, 500), (3, 250), (2, 125), (1, 64), (0, 32), (6, 1960)],
        5 => &[(6, 1240), (5, 620), (4, 620), (3, 310), (2, 160), (1, 80), (0, 40), (5, 620), (6, 1240)],
        7 => &[(3, 1420), (2, 720), (1, 360), (0, 180)],
        8 => &[(1, 900), (0, 450)],
        _ => &[(0, 680)],
    }
}

/// The light of one pattern as (LED, bit, length), before mapping.
fn flashes(mode: &Mode) -> Vec<(Led, Option<u8>, Time)> {
    match mode.kind {
        Kind::Video => Led::ALL.map(|led| (led, None, mode.slot() / 3)).to_vec(),
        Kind::Internal => {
            let lit = Time::micros(if mode.number == 10 { 800 } else { 400 });
            Led::ALL.map(|led| (led, None, lit / 3)).to_vec()
        }
        Kind::External => {
            let leds: &[Led] = if mode.colour { &[Led::Blue, Led::Red, Led::Green] } else { &[Led::Green] };
            let flash =
                |led, &(bit, micros): &(u8, i64)| (led, (mode.bits > 1).then_some(bit), Time::micros(micros));
            leds.iter().flat_map(|&led| planes(mode).iter().map(move |plane| flash(led, plane))).collect()
        }
    }
}

pub fn timeline(settings: &Settings, patterns: usize) -> Timeline {
    let mode = settings.mode();
    let (per_frame, internal) = (mode.per_frame(), mode.kind == Kind::Internal);
    // The step from one frame, and from one pass, to the next must be in the picture.
    let frames =
        if internal { patterns.div_ceil(per_frame).max(2) } else { 2 * patterns.div_ceil(per_frame).max(1) };
    let pass = if internal { patterns.max(1) } else { patterns.max(1).next_multiple_of(per_frame) };
    let start =
        |index: usize| mode.frame() * (index / per_frame) as i64 + mode.slot() * (index % per_frame) as i64;
    let showings: Vec<Showing> = (0..frames * per_frame)
        .map(|index| Showing {
            span: Span::new(start(index), mode.slot()),
            pattern: Some(index % pass).filter(|&k| k < patterns),
        })
        .collect();

    let (flashes, mut light) = (flashes(mode), Vec::new());
    for showing in &showings {
        let mut now = showing.span.start;
        for &(led, bit, length) in &flashes {
            let led = settings.mapping.only().unwrap_or(led);
            if settings.enabled.is_none_or(|enabled| enabled[led as usize]) {
                light.push(Flash {
                    span: Span::new(now, length),
                    leds: led.into(),
                    part: bit.map_or(Part::Whole, Part::Bit),
                });
            }
            now = now + length;
        }
    }
    let gap = |frame| Gap {
        span: Span::new(mode.frame() * frame - FRAME_GAP, FRAME_GAP),
        reason: "Darkness added once per 60 Hz frame",
    };
    Timeline {
        signals: signals(settings, &showings, patterns),
        gaps: (1..=frames as i64).filter(|_| internal).map(gap).collect(),
        runs: Vec::new(),
        markers: Vec::new(),
        pass: showings[pass - 1].span.end,
        end: mode.frame() * frames as i64,
        filler: "black",
        caveat: match mode.number {
            ..=3 => {
                Some("TI gives no timing for the video modes: the three colours are drawn as equal parts.")
            }
            5 => Some(
                "Bits 6 and 5 of the pattern are drawn with binary weights, which TI's table has swapped. The order of the planes, and one strobe for each pattern, are inferred.",
            ),
            4 | 7..=9 => Some(
                "The lengths of the light pulses are TI's. Their order within a pattern, and one strobe for each pattern, are inferred.",
            ),
            _ => None,
        },
        showings,
        light,
    }
}

fn signals(settings: &Settings, showings: &[Showing], patterns: usize) -> Vec<Signal> {
    let [first, second] = settings.achieved_strobes();
    let strobes = |delay: Time, width| {
        showings
            .iter()
            .map(|showing| Pulse {
                span: Span::new(showing.span.start + delay, width),
                anchor: Span::new(showing.span.start, Time::ZERO),
            })
            .collect()
    };
    let signal = |(index, name)| match index {
        0 | 3 => {
            let strobe = if index == 0 { first } else { second };
            Signal {
                movable: &[Edge::Leading, Edge::Trailing],
                ..Signal::new(name, strobes(strobe.delay, strobe.width))
            }
        }
        4 => {
            let lasts = showings.iter().filter(|showing| showing.pattern.is_some_and(|k| k + 1 == patterns));
            let pulses = lasts.map(|showing| Pulse::at(showing.span)).collect();
            Signal {
                doubt: Some("Fires somewhere within the last pattern; TI gives no delay or width"),
                ..Signal::new(name, pulses)
            }
        }
        _ => {
            let doubt = Some("Fires once per pattern; TI gives no delay or width");
            Signal { doubt, ..Signal::new(name, strobes(Time::ZERO, Time::ZERO)) }
        }
    };
    let routed = settings.routed();
    OUTPUTS
        .iter()
        .map(|output| output.name)
        .enumerate()
        .filter(|&(index, _)| routed[index])
        .map(signal)
        .collect()
}
