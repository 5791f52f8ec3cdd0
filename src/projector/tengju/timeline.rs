//! Frames, repeats and trigger pulses. The manuals give the rates and the count of pulses, and no more.

use super::Engine;
use super::settings::{Colour, Playback, Settings};
use crate::timing::{Flash, Led, Leds, Part, Pulse, Showing, Signal, Span, Time, Timeline};

pub fn timeline(engine: Engine, settings: &Settings, stored: usize) -> Timeline {
    let (slot, repeats, run) = (settings.slot(engine), settings.showings(), settings.run(stored));
    let idle = settings.triggers_on_idle(engine);
    let period = slot * i64::from(repeats);
    let shown = idle.then_some(None).into_iter().chain(run.clone().map(Some));
    let showings: Vec<Showing> = (0..)
        .zip(shown)
        .map(|(index, pattern)| Showing { span: Span::new(period * index, period), pattern })
        .collect();
    let leds = match settings.colour {
        Some(Colour::Red) => Led::Red.into(),
        Some(Colour::Green) => Led::Green.into(),
        Some(Colour::Blue) => Led::Blue.into(),
        Some(Colour::White) | None => Leds::White,
    };
    let (before, lit) =
        settings.exposure.map_or((Time::ZERO, slot), |exposure| (exposure.pre_dark, exposure.time));
    let frames = |showing: &Showing| {
        let start = showing.span.start + before.clamp(Time::ZERO, slot);
        (0..repeats).map(move |frame| Flash {
            span: Span::new(start + slot * i64::from(frame), lit.clamp(Time::ZERO, slot)),
            leds,
            part: Part::Frame(frame),
        })
    };
    // There are as many pulses as images, wherever the first falls.
    let pulses =
        showings.iter().take(run.len()).map(|showing| Pulse::at(Span::new(showing.span.start, Time::ZERO)));
    let doubt = Some("One rising edge for each image; the manual gives no delay or width");
    let end = period * showings.len().max(1) as i64;
    Timeline {
        light: showings.iter().filter(|_| settings.led_on).flat_map(frames).collect(),
        signals: vec![Signal { doubt, ..Signal::new("Trigger", pulses.collect()) }],
        gaps: Vec::new(),
        runs: Vec::new(),
        markers: Vec::new(),
        pass: end,
        end,
        filler: "idle",
        caveat: Some(match settings.mode {
            Playback::Step => {
                "In step mode each image stays until Next; it is drawn as if Next came at once."
            }
            Playback::Once | Playback::Loop => {
                "The manuals do not give the bit planes within a frame, or where in it the trigger falls."
            }
        }),
        showings,
    }
}
