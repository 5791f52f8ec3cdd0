//! Triggering a camera from out 2, which can lead the light by only 20 µs, and following one at in 1.

use super::Setup;
use super::limits::{BLACK_FRAME, DELAYS, INPUT_DELAYS, PULSE};
use super::settings::{Input, Mode, Output, Settings};
use super::timeline::{IN1, OUT1, OUT2, timeline};
use crate::pattern::{Cue, Entry, Sequence};
use crate::projector::Plan;
use crate::projector::triggering::{Need, Port, Proposal, Rules, TriggerInput, lead_ins};
use crate::timing::{Slope, Time};

pub static PORTS: [Port; 2] = [
    Port {
        name: OUT2,
        volts: None,
        marks: "the start of each pattern",
        pins: "TRIG_OUT_2; your board's guide names its pin",
    },
    Port {
        name: OUT1,
        volts: None,
        marks: "each exposure, from start to end",
        pins: "TRIG_OUT_1; your board's guide names its pin",
    },
];

pub static RULES: Rules = Rules {
    limit: |plan| match mode(plan) {
        Mode::VideoPattern => {
            "The triggers lead the light by at most 20 µs, and each pattern must fit into a video frame with its dark time."
        }
        Mode::PreStored => {
            "The triggers lead the light by at most 20 µs, and pre-stored patterns can have no lead-in. On-the-fly mode can."
        }
        Mode::OnTheFly | Mode::Video => {
            "The triggers lead the light by at most 20 µs, and lead-ins take table entries."
        }
    },
    slow_down: |plan| match mode(plan) {
        Mode::VideoPattern => Some("lengthen the dark time or show each pattern more times"),
        Mode::OnTheFly | Mode::PreStored => Some("lengthen the dark time"),
        Mode::Video => None,
    },
    has_dark_time: |plan| mode(plan) != Mode::Video,
    input: Some(TriggerInput {
        port: Port {
            name: IN1,
            volts: None,
            marks: "each pattern that waits, after the input's delay",
            pins: "TRIG_IN_1; your board's guide names its pin and its voltage",
        },
        modes: "the on-the-fly and pre-stored modes",
        pace: |plan, period| {
            let setup = with_input(plan)?;
            Some(timeline(&setup.settings, &setup.table, plan.slots.len(), Some(period)))
        },
        follow,
    }),
};

fn mode(plan: &Plan) -> Mode {
    plan.program::<Setup>().map_or(Mode::Video, |setup| setup.settings.mode)
}

fn with_input(plan: &Plan) -> Option<&Setup> {
    plan.program().filter(|_| matches!(mode(plan), Mode::OnTheFly | Mode::PreStored))
}

/// The camera sets the pace, so the patterns need no dark time, and none may hold its light.
fn follow(plan: &Plan, sequence: &Sequence, edge: Slope, delay: Time) -> Option<Proposal> {
    let setup = with_input(plan)?;
    let mut sequence = sequence.clone();
    for Entry { cue, .. } in &mut sequence.entries {
        (cue.wait, cue.dark_us, cue.clear) = (Some(true), None, None);
    }
    let in1 = Input {
        delay: delay.clamp(Input::default().delay, *INPUT_DELAYS.end()),
        falling: edge == Slope::Falling,
    };
    let settings = setup.dmd.wrap(Settings { in1, dark: Time::ZERO, ..setup.settings.clone() });
    Some(Proposal { settings, sequence, output: IN1, edge, exposure: None })
}

pub fn propose(setup: &Setup, sequence: &Sequence, need: Need) -> Vec<Proposal> {
    let (dmd, old) = (setup.dmd, &setup.settings);
    if old.mode == Mode::Video {
        return Vec::new();
    }
    let (by_video, least) = (old.mode == Mode::VideoPattern, old.least_exposure(dmd, 1));
    let longest =
        setup.table.entries.iter().map(|entry| Time::micros(entry.exposure_us.into())).max().unwrap_or(least);
    let width = need.pulse.max(PULSE);
    // A black frame comes before the entry that waits for the video.
    let usable_frame = old.video_frame() - BLACK_FRAME;
    let period = match need.per_frame {
        Some(1) => longest,
        Some(count) => (usable_frame / i64::from(count)).whole_micros_down(),
        None => need.period.max(width + need.pulse.max(Time::micros(1))),
    };
    // Every pattern takes `period` from its start to the next one's, where its dark time allows.
    let paced = |period: Time| {
        let rest = |period: Time, exposure| {
            if period > exposure { (period - exposure).max(least) } else { Time::ZERO }
        };
        let period = longest + rest(period, longest);
        let mut sequence = sequence.clone();
        for Entry { cue, .. } in &mut sequence.entries {
            cue.dark_us = cue.exposure_us.map(|own| rest(period, Time::micros(own.into())).as_whole_micros());
        }
        let fitting = need.per_frame.unwrap_or(usable_frame.ticks_down(period).clamp(1, 24) as u32);
        let per_frame = if by_video { (fitting < 24).then_some(fitting) } else { old.per_frame };
        let spacing = if by_video && fitting == 1 { old.video_frame().whole_micros_down() } else { period };
        (Settings { dark: rest(period, setup.exposure()), per_frame, ..old.clone() }, sequence, spacing)
    };
    let proposal = |settings: Settings, sequence, delay: Time| {
        let out2 = Output { lead: delay, trail: delay + width - PULSE, invert: false };
        let settings = dmd.wrap(Settings { out2, ..settings });
        Proposal { settings, sequence, output: OUT2, edge: Slope::Rising, exposure: None }
    };
    let (settings, mut paced_sequence, spacing) = paced(period);
    let earliest = *old.delay_range(dmd).start();
    if -need.lead >= earliest {
        return vec![proposal(settings, paced_sequence, -need.lead)];
    }
    let mut proposals = vec![proposal(settings.clone(), paced_sequence.clone(), earliest)];
    if need.per_frame.is_none() {
        // An exposure that starts late ends late too, which takes a longer dark time.
        let (settings, sequence, _) = paced(period + need.lead + earliest);
        proposals.push(proposal(settings, sequence, earliest));
    }
    // In pre-stored mode a pattern's place in the flash follows from its place in the list.
    if old.mode == Mode::PreStored {
        return proposals;
    }

    // The pattern before gives the trigger. The last ones would give it for the next pass's lead-in.
    let (count, delay) = lead_ins(&mut paced_sequence, need.lead, spacing);
    let shifted = old.order.iter().map(|entry| entry.saturating_add(count as u32));
    let order: Vec<u32> =
        if old.order.is_empty() { Vec::new() } else { (0..count as u32).chain(shifted).collect() };
    if !by_video && order.is_empty() {
        paced_sequence.edit(dmd.size, |singles| {
            singles.iter_mut().rev().take(count).for_each(|entry| entry.cue.trigger = Some(false))
        });
    }
    if delay + width <= *DELAYS.end() {
        proposals.push(proposal(Settings { order, ..settings }, paced_sequence, delay));
    }

    // Where that delay is out of reach, each pattern gets a lead-in of its own.
    if !by_video && old.order.is_empty() {
        let black = need.lead.max(least).max(width);
        let (settings, mut interleaved, _) = paced((period - black).max(longest));
        let cue = Cue {
            exposure_us: Some(black.as_whole_micros()),
            dark_us: Some(0),
            leds: Some(0),
            ..Cue::default()
        };
        let lead_in = Entry { cue, ..Entry::lead_in() };
        // Whatever a pattern waits for must come before its lead-in.
        let pair = |entry: Entry| {
            let first = Entry { cue: Cue { wait: entry.cue.wait, ..cue }, ..lead_in.clone() };
            [first, Entry { cue: Cue { trigger: Some(false), wait: None, ..entry.cue }, ..entry }]
        };
        interleaved.edit(dmd.size, |singles| *singles = singles.drain(..).flat_map(pair).collect());
        proposals.push(proposal(settings, interleaved, black - need.lead));
    }
    proposals
}
