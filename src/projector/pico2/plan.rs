//! Judging Pico settings and patterns.

use std::sync::Arc;

use super::limits::{self, Kind, MODES, Mode, OUTPUTS, TICK};
use super::pointers::Pointer;
use super::settings::{Current, Mapping, Settings};
use super::setup::Setup;
use super::{protocol, timeline};
use crate::pattern::{Sequence, Shape, Slot, recipes};
use crate::projector::plan::numbers;
use crate::projector::{self, Change, Draft, Family, Findings, Problem, Roomier};

type Found<'a> = Findings<'a, Settings>;

pub fn draft(settings: &Settings, sequence: &Sequence, slots: &[Slot]) -> Draft {
    let mode = settings.mode();
    let mut found = Findings::new(settings, &projector::Settings::Pico2).about(slots);
    found.within("the mode", settings.mode, 0..=11, |settings, mode| settings.mode = mode);
    let pointers = match mode.kind {
        Kind::Internal => internal_patterns(&mut found, sequence, slots),
        Kind::Video | Kind::External => {
            video_patterns(&mut found, slots);
            Vec::new()
        }
    };
    let led_risk = leds(&mut found);
    strobes(&mut found);
    Draft {
        problems: found.finish(),
        timeline: timeline::timeline(settings, slots.len()),
        rate_hz: f64::from(mode.rate_hz),
        packing: mode.packing(),
        led_risk,
        program: Arc::new(Setup { settings: settings.clone(), pointers }),
    }
}

/// An error that names the fastest mode able to show all the patterns.
fn needs_another_mode(found: &mut Found<'_>, cause: &str, slots: &[Slot]) {
    let colour = slots.iter().any(|slot| slot.pattern.is_colour());
    let grey = slots.iter().any(|slot| !slot.pattern.is_one_bit());
    let Mode { number, rate_hz, content, .. } = MODES[match (colour, grey) {
        (false, false) => 6,
        (false, true) => 4,
        (true, false) => 9,
        (true, true) => 7,
    }];
    let way =
        if found.settings.mode().kind == Kind::Internal { ", which takes patterns over HDMI" } else { "" };
    let problem = Problem::error(format!("{cause}. Use mode {number} ({rate_hz} Hz, {content}){way}"));
    found.fix(problem, format!("Use mode {number}"), |settings| settings.mode = number);
}

fn internal_patterns(found: &mut Found<'_>, sequence: &Sequence, slots: &[Slot]) -> Vec<Pointer> {
    let foreign = numbers(slots, |slot| Pointer::showing(slot, sequence).is_none());
    let pointers: Vec<Pointer> =
        slots.iter().filter_map(|slot| Pointer::showing(slot, sequence)).take(limits::SLOTS).collect();
    if slots.is_empty() {
        let example = recipes::fast_binary_scan(found.settings.canvas(&super::MODEL));
        let problem = Problem::error("the sequence is empty. Add at least one pattern");
        found.add(problem.with_fix("Add the Gray code", Change::Sequence(example)));
    } else if !foreign.is_empty() {
        let cause = format!(
            "mode {} cannot show {}: it has only black, white and the planes of the centred Gray code for columns",
            found.settings.mode().number,
            found.named(&foreign)
        );
        needs_another_mode(found, &cause, slots);
        found.offer_grey(&foreign, slots);
    } else if slots.len() > limits::SLOTS {
        let cause = format!(
            "the sequence has {} patterns, but the internal modes hold {}. Remove some",
            slots.len(),
            limits::SLOTS
        );
        // The internal patterns have one bit and one colour.
        let Mode { number, rate_hz, content, .. } = MODES[6];
        let settings = projector::Settings::Pico2(Settings { mode: number, ..found.settings.clone() });
        let remark = format!(" ({rate_hz} Hz, {content}), which takes patterns over HDMI");
        found.too_long(cause, vec![Roomier::new(format!("mode {number}"), remark, settings)]);
    } else if slots.len() > limits::ATTESTED_SLOTS {
        found.unverified(limits::LONG_SEQUENCE);
    }
    if pointers.iter().any(|pointer| pointer.is_known() && pointer.number > 0) {
        found.unverified(limits::POINTER_PHASE);
    }
    if pointers.iter().any(|pointer| !pointer.is_known()) {
        found.unverified(limits::UNKNOWN_POINTER);
    }
    pointers
}

fn video_patterns(found: &mut Found<'_>, slots: &[Slot]) {
    let mode = found.settings.mode();
    found.refuse(&numbers(slots, |slot| slot.pattern.shape() == Shape::Unknown), |which| {
        format!("built-in patterns exist only in modes 10 and 11. Remove {which}")
    });
    let coloured = numbers(slots, |slot| slot.pattern.is_colour() && !mode.colour);
    let grey = numbers(slots, |slot| mode.bits == 1 && !slot.pattern.is_one_bit());
    for (unfit, has, what) in [(&coloured, "one colour", "colours"), (&grey, "one bit, on or off", "greys")] {
        if !unfit.is_empty() {
            needs_another_mode(
                found,
                &format!(
                    "mode {} has {has}, so it cannot show the {what} in {}",
                    mode.number,
                    found.named(unfit)
                ),
                slots,
            );
            found.offer_grey(unfit, slots);
        }
    }
    if mode.colour
        && found.settings.mapping != Mapping::Normal
        && slots.iter().any(|slot| slot.pattern.is_colour())
    {
        let problem = Problem::warning(
            "this mapping shows every colour with one LED, so colour patterns lose their code",
        );
        found.fix(problem, "Use all three LEDs", |settings| settings.mapping = Mapping::Normal);
    }
    found.spare_places(slots.len(), mode.per_frame());
    match mode.number {
        ..=3 if !slots.is_empty() => {
            // Mode 4 has no colour.
            let linear = if slots.iter().any(|slot| slot.pattern.is_colour()) { 7 } else { 4 };
            let problem = Problem::warning(format!(
                "the video modes are not linear, so they are unfit for measuring. Use mode {linear}"
            ));
            found.fix(problem, format!("Use mode {linear}"), |settings| settings.mode = linear);
        }
        ..=3 | 6 => {}
        5 => [limits::PACKING_ORDER, limits::SEVEN_BIT_WEIGHTS]
            .into_iter()
            .for_each(|mark| found.unverified(mark)),
        _ => found.unverified(limits::PACKING_ORDER),
    }
}

/// Returns the risk that needs the user's consent.
fn leds(found: &mut Found<'_>) -> Option<String> {
    let settings = found.settings;
    if settings.enabled.is_some() {
        found.unverified(limits::ENABLE_POLARITY);
    }
    if timeline::timeline(settings, 1).light.is_empty() {
        let problem = Problem::warning(
            "every LED that this mode and mapping use is switched off, so there is no light",
        );
        found.fix(problem, "Switch the LEDs on", |settings| settings.enabled = Some([true; 3]));
    }
    let Current::Raw(red, green, blue) = settings.current else { return None };
    if let Some(fault) = [red, green, blue].into_iter().find_map(limits::current_fault) {
        let problem = Problem::error(format!("{fault}. Use the reduced current"));
        found.fix(problem, "Use the reduced current", |settings| settings.current = Current::Reduced);
        return None;
    }
    (settings.current != Current::SAFE_RAW).then(|| {
        format!(
            "only LED current code x{:X} (about {} mA) is documented; any other may overdrive and ruin an LED",
            protocol::REDUCED,
            limits::REDUCED_MILLIAMPS
        )
    })
}

fn strobes(found: &mut Found<'_>) {
    let (settings, mut beyond_a_byte) = (found.settings, false);
    let (mode, legal) = (settings.mode(), settings.achieved_strobes());
    for (name, wanted, achieved) in
        [(OUTPUTS[0].name, settings.auxsync0, legal[0]), (OUTPUTS[3].name, settings.auxsync3, legal[1])]
    {
        if !wanted.routed {
            continue;
        }
        for (what, wanted, achieved) in
            [("delay", wanted.delay, achieved.delay), ("width", wanted.width, achieved.width)]
        {
            beyond_a_byte |= limits::is_long_strobe(achieved);
            let mend = |settings: &mut Settings, _| [settings.auxsync0, settings.auxsync3] = legal;
            if found.within(
                &format!("the {name} {what}"),
                TICK * wanted.ticks(TICK),
                TICK..=mode.longest_strobe(),
                mend,
            ) && wanted != achieved
            {
                found.add(Problem::note(format!(
                    "the {name} {what} of {wanted} becomes {achieved}: the timer counts in steps of {TICK}"
                )));
            }
        }
        if achieved.delay + achieved.width > mode.slot() {
            // Rounded down, so that a pulse of the advised length fits.
            let slot = TICK * mode.slot().ticks_down(TICK);
            found.add(Problem::warning(format!(
                "the {name} pulse runs into the next pattern. Keep its delay and width together within {slot}"
            )));
        }
    }
    if beyond_a_byte {
        found.unverified(limits::LONG_STROBE);
    }
    if !settings.routed()[..4].contains(&true) && mode.kind != Kind::Video {
        let problem = Problem::warning("no strobe is routed, so a camera gets no trigger");
        found.fix(problem, "Route AUXSYNC0", |settings| settings.auxsync0.routed = true);
    }
}
