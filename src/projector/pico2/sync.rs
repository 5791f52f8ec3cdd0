//! Triggering a camera from the Pico's strobes.

use super::limits::{OUTPUTS, TICK};
use super::settings::{Settings, Strobe};
use crate::pattern::Sequence;
use crate::projector::triggering::{Need, Proposal, Rules, lead_ins};
use crate::timing::Slope;

pub static RULES: Rules = Rules {
    limit: |plan| match plan.packing {
        Some(_) => {
            "This mode fixes its times, and its strobes cannot lead the light or wait longer than 680 µs."
        }
        None => {
            "This mode fixes its times and pauses once in each 60 Hz frame, and its strobes cannot lead the light. Mode 6 can show each pattern several times for a slow camera."
        }
    },
    slow_down: |plan| {
        Some(if plan.packing.is_some() { "show each pattern more times" } else { "choose a slower mode" })
    },
    has_dark_time: |_| false,
    input: None,
};

pub fn propose(settings: &Settings, sequence: &Sequence, need: Need) -> Vec<Proposal> {
    if need.per_frame.is_some() {
        return Vec::new();
    }
    let slot = settings.mode().slot();
    let mut early = sequence.clone();
    let (_, delay) = lead_ins(&mut early, need.lead, slot);
    let (reached, mut proposals) = (settings.achieved(delay), Vec::new());
    for (port, own) in [(0, settings.auxsync0), (3, settings.auxsync3)] {
        let width =
            settings.achieved(if need.pulse > own.width { need.pulse } else { own.width.min(slot / 2) });
        // The falling edge reaches twice as far as the rising one.
        let falling = settings.achieved((delay - reached).max(need.pulse));
        for (sequence, edge, delay, width) in [
            (sequence, Slope::Rising, TICK, width),
            (&early, Slope::Rising, reached, width),
            (&early, Slope::Falling, settings.achieved(delay - falling), falling),
        ] {
            let mut settings = settings.clone();
            *(if port == 0 { &mut settings.auxsync0 } else { &mut settings.auxsync3 }) =
                Strobe { routed: true, delay, width };
            let (settings, output) = (crate::projector::Settings::Pico2(settings), OUTPUTS[port].name);
            proposals.push(Proposal { settings, sequence: sequence.clone(), output, edge, exposure: None });
        }
    }
    proposals
}
