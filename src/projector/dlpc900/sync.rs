//! Triggering a camera from out 2, which can lead the light by only 20 µs.

use super::Setup;
use super::limits::{DELAYS, PULSE};
use super::settings::{Mode, Output, Settings};
use super::timeline::{OUT1, OUT2};
use crate::pattern::{Cue, Entry, Sequence};
use crate::projector::sync::{Need, Port, Proposal, lead_ins};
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

pub static RULES: crate::projector::sync::Rules = crate::projector::sync::Rules {
    limit: "The DLPC900's triggers lead the light by at most 20 µs, lead-ins take table entries, and video patterns must fit into their frame.",
};

pub fn propose(setup: &Setup, sequence: &Sequence, need: Need) -> Vec<Proposal> {
    let (dmd, old) = (setup.dmd, &setup.settings);
    if old.mode == Mode::Video {
        return Vec::new();
    }
    let least = old.least_exposure(dmd, 1);
    let longest =
        setup.table.entries.iter().map(|entry| Time::micros(entry.exposure_us.into())).max().unwrap_or(least);
    let width = need.pulse.max(PULSE);
    let period = need.period.max(width + need.pulse.max(Time::micros(1)));
    // Every pattern takes `period` from its start to the next one's, where its dark time allows.
    let paced = |period: Time, places: i64| {
        let rest = |period: Time, exposure| {
            if period > exposure { (period - exposure).max(least) } else { Time::ZERO }
        };
        let period = longest + rest(period, longest);
        let dark = |exposure: Time| rest(period, exposure);
        let mut sequence = sequence.clone();
        for Entry { cue, .. } in &mut sequence.entries {
            cue.dark_us = cue.exposure_us.map(|own| dark(Time::micros(own.into())).as_whole_micros());
        }
        let fitting = old
            .video_frame()
            .ticks_down(period + if places == 2 { need.lead.max(least) } else { Time::ZERO })
            * places;
        let per_frame = if old.mode == Mode::VideoPattern {
            (fitting < 24).then_some(fitting.max(1) as u32)
        } else {
            old.per_frame
        };
        (Settings { dark: dark(setup.exposure()), per_frame, ..old.clone() }, sequence, period)
    };
    let proposal = |settings: Settings, sequence, delay: Time| {
        let out2 = Output { lead: delay, trail: delay + width - PULSE, invert: false };
        Proposal {
            settings: dmd.wrap(Settings { out2, ..settings }),
            sequence,
            output: OUT2,
            edge: Slope::Rising,
            exposure: None,
        }
    };
    let (settings, mut paced_sequence, paced_period) = paced(period, 1);
    let earliest = *old.delay_range(dmd).start();
    if -need.lead >= earliest {
        return vec![proposal(settings, paced_sequence, -need.lead)];
    }
    let mut proposals = vec![proposal(settings.clone(), paced_sequence.clone(), earliest)];

    // The pattern before gives the trigger. The last ones would give it for the next pass's lead-in.
    let (count, delay) = lead_ins(&mut paced_sequence, need.lead, paced_period);
    let shift = |order: &[u32]| {
        (0..count as u32).chain(order.iter().map(|entry| entry.saturating_add(count as u32))).collect()
    };
    let order = if old.order.is_empty() { Vec::new() } else { shift(&old.order) };
    if old.mode != Mode::VideoPattern && order.is_empty() {
        paced_sequence.edit(dmd.size, |singles| {
            singles.iter_mut().rev().take(count).for_each(|entry| entry.cue.trigger = Some(false))
        });
    }
    // In pre-stored mode a pattern's place in the flash follows from its place in the list.
    if old.mode != Mode::PreStored && delay + width <= *DELAYS.end() {
        proposals.push(proposal(Settings { order, ..settings }, paced_sequence, delay));
    }

    // Where that delay is out of reach, each pattern gets a lead-in of its own.
    let black = need.lead.max(least).max(width);
    let (settings, mut interleaved, _) = paced((period - black).max(longest), 2);
    interleaved.edit(dmd.size, |singles| {
        let lead_in = Entry {
            cue: Cue {
                exposure_us: Some(black.as_whole_micros()),
                dark_us: Some(0),
                leds: Some(0),
                ..Cue::default()
            },
            ..Entry::lead_in()
        };
        let pair = |entry: Entry| {
            [lead_in.clone(), Entry { cue: Cue { trigger: Some(false), ..entry.cue }, ..entry }]
        };
        *singles = singles.drain(..).flat_map(pair).collect();
    });
    if old.mode != Mode::PreStored && old.order.is_empty() {
        proposals.push(proposal(settings, interleaved, black - need.lead));
    }
    proposals
}
