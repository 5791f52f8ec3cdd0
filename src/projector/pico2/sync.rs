//! Triggering a camera from the Pico's strobes.

use super::limits::{OUTPUTS, TICK};
use super::settings::{Settings, Strobe};
use crate::pattern::Sequence;
use crate::projector::sync::{Need, Proposal, lead_ins};
use crate::timing::{Slope, Time};

pub static RULES: crate::projector::sync::Rules = crate::projector::sync::Rules {
    limit: "The Pico's mode fixes its times. Its strobes cannot lead the light or wait longer than 680 µs, and modes 10 and 11 pause once in each 60 Hz frame.",
};

pub fn propose(settings: &Settings, light: Time, sequence: &Sequence, need: Need) -> Vec<Proposal> {
    let mut early = sequence.clone();
    let (_, delay) = lead_ins(&mut early, need.lead, settings.mode().slot());
    let (reached, mut proposals) = (settings.achieved(delay), Vec::new());
    for (port, own) in [(0, settings.auxsync0), (3, settings.auxsync3)] {
        let width = settings.achieved(if need.pulse > own.width {
            need.pulse
        } else {
            own.width.min(settings.mode().slot() / 2)
        });
        // The falling edge reaches twice as far as the rising one.
        let falling = settings.achieved((delay - reached).max(need.pulse));
        // Failing all else, a one-bit pattern can do without the light that the camera is too late for.
        let rest = Some((light - need.lead - TICK).whole_micros()).filter(|&rest| rest > Time::ZERO);
        for (sequence, edge, delay, width, exposure) in [
            (sequence, Slope::Rising, TICK, width, None),
            (&early, Slope::Rising, reached, width, None),
            (&early, Slope::Falling, settings.achieved(delay - falling), falling, None),
            (sequence, Slope::Rising, TICK, width, rest),
        ] {
            let mut settings = settings.clone();
            *(if port == 0 { &mut settings.auxsync0 } else { &mut settings.auxsync3 }) =
                Strobe { routed: true, delay, width };
            let settings = crate::projector::Settings::Pico2(settings);
            proposals.push(Proposal {
                settings,
                sequence: sequence.clone(),
                output: OUTPUTS[port].name,
                edge,
                exposure,
            });
        }
    }
    proposals
}
