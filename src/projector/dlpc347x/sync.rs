//! Triggering a camera from out 2, which leads the light by as much as the dark time before it.

use super::Setup;
use super::settings::{Mode, Output, Settings};
use super::table::timing;
use super::timeline::{OUT1, OUT2};
use crate::pattern::{Entry, Sequence};
use crate::projector::sync::{Need, Port, Proposal};
use crate::timing::{Slope, Time};

pub static PORTS: [Port; 2] = [
    Port {
        name: OUT2,
        volts: None,
        marks: "each exposure, from start to end",
        pins: "TRIG_OUT_2; the EVM's user's guide names its pin",
    },
    Port {
        name: OUT1,
        volts: None,
        marks: "the start of each set or video frame",
        pins: "TRIG_OUT_1; the EVM's user's guide names its pin",
    },
];

pub static RULES: crate::projector::sync::Rules = crate::projector::sync::Rules {
    limit: "A trigger pulse lasts as long as the exposure, external patterns must fit into their video frame, and splash patterns have a longest period.",
};

pub fn propose(setup: &Setup, sequence: &Sequence, need: Need) -> Vec<Proposal> {
    let (old, plays) = (&setup.settings, &setup.table.plays);
    if old.mode == Mode::Video {
        return Vec::new();
    }
    let (mut pre, mut least_post, mut period) = (need.lead, Time::ZERO, need.period);
    let exposures = || plays.iter().map(|play| Time::micros(play.times[0].into()));
    for (play, exposure) in plays.iter().zip(exposures()) {
        let [before, after] = timing(old, play.kind()).darks(exposure);
        (pre, least_post, period) =
            (pre.max(before), least_post.max(after), period.max(exposure + need.pulse));
    }
    let post = |exposure: Time| (period - pre - exposure).max(least_post);
    let mut sequence = sequence.clone();
    for Entry { cue, .. } in sequence.entries.iter_mut().filter(|_| old.mode == Mode::Internal) {
        (cue.pre_dark_us, cue.dark_us) =
            (None, cue.exposure_us.map(|own| post(Time::micros(own.into())).as_whole_micros()));
    }
    let exposure = setup.table.exposure;
    let fitting = old.video_frame().ticks_down((pre + exposure + post(exposure)).max(Time::micros(1)));
    let settings = Settings {
        pre_dark: Some(pre),
        post_dark: Some(post(exposure)),
        out2: Output { enabled: true, delay: -need.lead, invert: false },
        per_frame: if old.mode == Mode::External {
            (fitting < 24).then_some(fitting.max(1) as u32)
        } else {
            old.per_frame
        },
        ..old.clone()
    };
    vec![Proposal {
        settings: setup.evm.wrap(settings),
        sequence,
        output: OUT2,
        edge: Slope::Rising,
        exposure: None,
    }]
}
