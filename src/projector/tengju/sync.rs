//! Triggering a camera from an engine whose trigger cannot move: repeats give the camera its time.

use super::Engine;
use super::settings::{Exposure, Rate, Settings};
use crate::pattern::Sequence;
use crate::projector::triggering::{Need, Port, Proposal, Rules};
use crate::timing::Slope;

const fn port(pins: &'static str) -> [Port; 1] {
    [Port { name: "Trigger", volts: Some(12.0), marks: "each image, for a camera's opto input", pins }]
}

pub static TJ25_PORTS: [Port; 1] =
    port("Either 4-pin PH2.0 trigger socket; the order of its pins is only in a picture of the manual");
pub static A41_PORTS: [Port; 1] = port("Either 4-pin PH2.0 trigger socket: pin 2; its ground on pin 1");

pub static RULES: Rules = Rules {
    limit: |_| "The engine's trigger cannot move, and it shows a pattern for 1 to 256 whole frames.",
    slow_down: |_| Some("raise the repeats"),
    has_dark_time: |_| false,
    input: None,
};

pub fn propose(engine: Engine, settings: &Settings, sequence: &Sequence, need: Need) -> Vec<Proposal> {
    let mut base = Settings { repeats: 0, ..settings.clone() };
    base.rate =
        base.rate.map(|rate| if matches!(rate, Rate::Half | Rate::Quarter) { Rate::Base } else { rate });
    let mut all = vec![base.clone()];
    base.rate = base.rate.and(Some(Rate::Base));
    let slot = base.slot(engine);
    // A steady picture needs neither darkness nor all rows open together, so fewer frames than the need may do.
    let most = (need.period + slot).ticks_up(slot).min(256) as u32;
    let least = (most / 2).saturating_sub(2).max(1);
    all.extend((least..=(most + 1).min(255)).map(|repeats| Settings {
        repeats,
        skip_idle_frame: engine == Engine::A41,
        ..base.clone()
    }));
    let mut proposals = Vec::new();
    for settings in all {
        let led = |exposure: Exposure| Exposure {
            pre_dark: need.lead.max(Exposure::of(exposure.time).pre_dark),
            ..exposure
        };
        let timed = settings.exposure.map(led).filter(|exposure| exposure.period() <= slot);
        // One whole frame of a steady picture serves the camera wherever it begins.
        let frame = Some(settings.slot(engine).whole_micros_down());
        for (exposure, steady) in [(timed, None), (settings.exposure, frame)]
            .into_iter()
            .filter(|(exposure, steady)| exposure.is_some() || steady.is_some())
        {
            let settings = Settings { exposure, ..settings.clone() }.wrap(engine);
            proposals.push(Proposal {
                settings,
                sequence: sequence.clone(),
                output: A41_PORTS[0].name,
                edge: Slope::Rising,
                exposure: steady,
            });
        }
    }
    proposals
}
