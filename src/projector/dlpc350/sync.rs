//! Triggering a camera from out 1, which can lead the light by only 20 µs, and following one at in 1.

use super::Setup;
use super::limits::{self, LEAST_DARK, OUT1_CODES};
use super::settings::{Input, Mode, Output, Settings};
use super::timeline::{IN1, OUT1, OUT2, timeline};
use crate::pattern::{Cue, Entry, Sequence};
use crate::projector::Plan;
use crate::projector::triggering::{Need, Port, Proposal, Rules, TriggerInput};
use crate::timing::{Slope, Time};

/// A camera that needs more is not worth solving for.
const MOST_LEAD_INS: i64 = 12;

pub static PORTS: [Port; 2] = [
    Port {
        name: OUT1,
        volts: None,
        marks: "each exposure, from start to end",
        pins: "J14 pin 2; its ground on pin 3. Jumper J13 on 3-4 gives 3.3 V, and on 5-6 gives 1.8 V",
    },
    Port {
        name: OUT2,
        volts: None,
        marks: "the start of each group of patterns",
        pins: "J14 pin 5; its ground on pin 6. Jumper J15 on 3-4 gives 3.3 V, and on 5-6 gives 1.8 V",
    },
];

pub static RULES: Rules = Rules {
    limit: |plan| match mode(plan) {
        Mode::VideoPattern => {
            "The triggers lead the light by at most 20 µs, and patterns from the video port can have no dark time. For a slower camera, use one-bit patterns or pre-stored mode."
        }
        Mode::PreStored | Mode::Video => {
            "The triggers lead the light by at most 20 µs, and lead-ins take table entries."
        }
    },
    slow_down: |plan| match mode(plan) {
        Mode::VideoPattern => Some("put fewer patterns in each frame or show each more times"),
        Mode::PreStored => Some("lengthen the dark time"),
        Mode::Video => None,
    },
    has_dark_time: |plan| mode(plan) == Mode::PreStored,
    input: Some(TriggerInput {
        port: Port {
            name: IN1,
            volts: None,
            marks: "each pattern that waits, after the input's delay",
            pins: "J11 pin 2; its ground on pin 3. Jumper J10 on 3-4 takes 3.3 V, and on 5-6 takes 1.8 V. Avoid 5 V",
        },
        modes: "pre-stored mode",
        pace: |plan, period| {
            with_input(plan)
                .map(|setup| timeline(&setup.settings, &setup.table, plan.slots.len(), Some(period)))
        },
        follow,
    }),
};

fn mode(plan: &Plan) -> Mode {
    plan.program::<Setup>().map_or(Mode::Video, |setup| setup.settings.mode)
}

fn with_input(plan: &Plan) -> Option<&Setup> {
    plan.program().filter(|_| mode(plan) == Mode::PreStored)
}

/// The camera sets the pace, so the patterns need only the time to clear the mirrors.
fn follow(plan: &Plan, sequence: &Sequence, edge: Slope, delay: Time) -> Option<Proposal> {
    let setup = with_input(plan)?;
    let mut sequence = sequence.clone();
    sequence
        .entries
        .iter_mut()
        .for_each(|Entry { cue, .. }| (cue.wait, cue.dark_us, cue.clear) = (None, None, None));
    let in1 = Input {
        wait: true,
        delay: limits::input_delay_of(limits::input_steps(delay)),
        falling: edge == Slope::Falling,
    };
    let settings =
        Settings { in1, dark: LEAST_DARK, pairs: false, trigger_types: Vec::new(), ..setup.settings.clone() };
    Some(Proposal { settings: settings.wrap(), sequence, output: IN1, edge, exposure: None })
}

pub fn propose(setup: &Setup, sequence: &Sequence, need: Need) -> Vec<Proposal> {
    let old = &setup.settings;
    let earliest = limits::delay_of(limits::delay_code(-need.lead - Time::nanos(54), OUT1_CODES));
    let out1 = Output { lead: earliest, trail: Time::ZERO, invert: false };
    let base = Settings { exposure: Some(setup.exposure()), out1, ..old.clone() };
    let proposal = |settings: Settings, sequence| Proposal {
        settings: settings.wrap(),
        sequence,
        output: OUT1,
        edge: Slope::Rising,
        exposure: None,
    };
    let mut sequence = sequence.clone();
    match old.mode {
        Mode::Video => Vec::new(),
        // Triggers are evenly spaced only with one pattern in a frame, or with the frame filled.
        Mode::VideoPattern if need.per_frame.is_some_and(|count| count > 1) => Vec::new(),
        Mode::VideoPattern => vec![proposal(
            Settings { per_frame: need.per_frame.or(Some(setup.entries() as u32)), ..base },
            sequence,
        )],
        Mode::PreStored => {
            sequence.entries.iter_mut().for_each(|Entry { cue, .. }| cue.clear = None);
            let base = Settings { trigger_types: Vec::new(), ..base };
            let mut proposals = vec![paced(setup, base.clone(), sequence.clone(), need, 0)];
            if need.lead > -earliest {
                let shortest =
                    setup.table.lights.iter().copied().min().unwrap_or_default().max(Time::micros(1));
                proposals.push(paced(
                    setup,
                    Settings { out1: Output::default(), ..base },
                    sequence,
                    need,
                    need.lead.ticks_up(shortest).min(MOST_LEAD_INS),
                ));
            }
            proposals.into_iter().map(|(settings, sequence)| proposal(settings, sequence)).collect()
        }
    }
}

/// With the dark times that give each pattern the period that is needed. Each of `lead_ins` is as long as the pattern,
/// has no light, and shares its trigger with it.
fn paced(
    setup: &Setup,
    mut settings: Settings,
    mut sequence: Sequence,
    need: Need,
    lead_ins: i64,
) -> (Settings, Sequence) {
    let rest = |light: Time| {
        // The exposure then begins as much earlier than was asked as the lead-ins are too long.
        let early = if lead_ins > 0 { light * lead_ins - need.lead } else { Time::ZERO };
        let rest =
            (need.period + early.max(Time::ZERO) - light * (1 + lead_ins)).max(need.pulse).whole_micros_up();
        if rest > Time::ZERO { rest.max(LEAST_DARK) } else { Time::ZERO }
    };
    settings.dark = rest(setup.exposure());
    for Entry { cue, .. } in &mut sequence.entries {
        let own = cue.exposure_us.map(|micros| rest(Time::micros(micros.into())));
        // A longer dark time of its own may be there for an image to load.
        let loads = cue
            .dark_us
            .map(|micros| Time::micros(micros.into()))
            .filter(|_| setup.table.spans().len() > limits::PRELOADED_IMAGES);
        cue.dark_us =
            loads.map(|dark| dark.max(own.unwrap_or(settings.dark))).or(own).map(Time::as_whole_micros);
    }
    if lead_ins > 0 {
        let led = |entry: Entry| {
            let unlit = |index| {
                let (trigger, wait) = if index == 0 { (None, entry.cue.wait) } else { (Some(false), None) };
                Entry {
                    cue: Cue {
                        exposure_us: entry.cue.exposure_us,
                        leds: Some(0),
                        trigger,
                        wait,
                        ..Cue::default()
                    },
                    ..Entry::lead_in()
                }
            };
            let lit = Entry { cue: Cue { trigger: Some(false), wait: None, ..entry.cue }, ..entry.clone() };
            (0..lead_ins).map(unlit).chain([lit]).collect::<Vec<_>>()
        };
        sequence.edit(setup.canvas.size, |singles| *singles = singles.drain(..).flat_map(led).collect());
    }
    (settings, sequence)
}
