//! Triggering a camera from out 2, which leads the light by as much as the dark time before it, and following
//! one at the trigger input.

use super::Setup;
use super::limits::LONGEST_SPLASH_PERIODS;
use super::settings::{Mode, Output, Polarity, Settings};
use super::table::timing;
use super::timeline::{OUT1, OUT2, TRIGGER_IN, paced};
use crate::pattern::{Entry, Sequence};
use crate::projector::Plan;
use crate::projector::triggering::{Need, Port, Proposal, Rules, TriggerInput};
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

pub static RULES: Rules = Rules {
    limit: |plan| match mode(plan) {
        Mode::External => {
            "A trigger pulse lasts as long as the exposure, and each pattern must fit into a video frame with its dark times."
        }
        Mode::Splash => {
            "A trigger pulse lasts as long as the exposure, and splash patterns have a longest period."
        }
        Mode::Internal | Mode::Video => "A trigger pulse lasts as long as the exposure.",
    },
    slow_down: |plan| match mode(plan) {
        Mode::External => Some("lengthen the dark times or show each pattern more times"),
        Mode::Internal | Mode::Splash => Some("lengthen the dark times"),
        Mode::Video => None,
    },
    has_dark_time: |plan| mode(plan) != Mode::Video,
    input: Some(TriggerInput {
        port: Port {
            name: TRIGGER_IN,
            volts: None,
            marks: "each pattern, with its pre-exposure dark time",
            pins: "TRIG_IN; the EVM's user's guide names its pin and its voltage",
        },
        modes: "internal mode",
        pace: |plan, period| with_input(plan).map(|setup| paced(&setup.settings, &setup.table, Some(period))),
        follow,
    }),
};

fn mode(plan: &Plan) -> Mode {
    plan.program::<Setup>().map_or(Mode::Video, |setup| setup.settings.mode)
}

fn with_input(plan: &Plan) -> Option<&Setup> {
    plan.program().filter(|_| mode(plan) == Mode::Internal)
}

fn follow(plan: &Plan, sequence: &Sequence, edge: Slope, delay: Time) -> Option<Proposal> {
    let setup = with_input(plan)?;
    let (settings, sequence) = timed(setup, sequence, delay, Time::ZERO);
    let polarity = if edge == Slope::Rising { Polarity::ActiveHigh } else { Polarity::ActiveLow };
    // A delay that was legal with other dark times may not be with these.
    let [out1, out2] = [settings.out1, settings.out2].map(|output| Output { delay: Time::ZERO, ..output });
    let settings = setup.evm.wrap(Settings { trigger_in: Some(polarity), out1, out2, ..settings });
    Some(Proposal { settings, sequence, output: TRIGGER_IN, edge, exposure: None })
}

/// With at least `before` of dark time before each exposure, and `period` for each pattern where the rules allow.
fn timed(setup: &Setup, sequence: &Sequence, before: Time, period: Time) -> (Settings, Sequence) {
    let old = &setup.settings;
    let (mut pre, mut least_post) = (before, Time::ZERO);
    for play in &setup.table.plays {
        let [before, after] = timing(old, play.kind()).darks(Time::micros(play.times[0].into()));
        (pre, least_post) = (pre.max(before), least_post.max(after));
    }
    let post = |exposure: Time| (period - pre - exposure).max(least_post);
    let mut sequence = sequence.clone();
    for Entry { cue, .. } in sequence.entries.iter_mut().filter(|_| old.mode == Mode::Internal) {
        (cue.pre_dark_us, cue.dark_us) =
            (None, cue.exposure_us.map(|own| post(Time::micros(own.into())).as_whole_micros()));
    }
    (Settings { pre_dark: Some(pre), post_dark: Some(post(setup.table.exposure)), ..old.clone() }, sequence)
}

pub fn propose(setup: &Setup, sequence: &Sequence, need: Need) -> Vec<Proposal> {
    let old = &setup.settings;
    if old.mode == Mode::Video {
        return Vec::new();
    }
    let longest =
        setup.table.plays.iter().map(|play| Time::micros(play.times[0].into())).max().unwrap_or_default();
    let mut periods = vec![match need.per_frame {
        Some(1) => Time::ZERO,
        Some(count) => (old.video_frame() / i64::from(count)).whole_micros_down(),
        None => need.period.max(longest + need.pulse),
    }];
    // One-bit patterns can do with a shorter camera exposure than the need was made for.
    if old.mode == Mode::Splash {
        let wanted = periods[0];
        periods.extend(LONGEST_SPLASH_PERIODS.into_iter().filter(|&longest| longest < wanted));
    }
    let proposal = |period| {
        let (timed, sequence) = timed(setup, sequence, need.lead, period);
        let darks = timed.pre_dark.unwrap_or_default() + timed.post_dark.unwrap_or_default();
        let fitting =
            old.video_frame().ticks_down((darks + setup.table.exposure).max(Time::micros(1))).clamp(1, 24)
                as u32;
        let fitting = need.per_frame.unwrap_or(fitting);
        let settings = Settings {
            out1: Output { delay: timed.out1.delay.min(darks + setup.table.exposure), ..timed.out1 },
            out2: Output { enabled: true, delay: -need.lead, invert: false },
            per_frame: if old.mode == Mode::External {
                (fitting < 24).then_some(fitting)
            } else {
                old.per_frame
            },
            ..timed
        };
        Proposal {
            settings: setup.evm.wrap(settings),
            sequence,
            output: OUT2,
            edge: Slope::Rising,
            exposure: None,
        }
    };
    periods.into_iter().map(proposal).collect()
}
