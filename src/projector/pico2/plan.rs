//! Judging Pico settings and patterns.

use std::sync::Arc;

use super::limits::{self, Kind, MODES, Mode, OUTPUTS, TICK};
use super::pointers::Pointer;
use super::program::Setup;
use super::settings::{Current, Mapping, Settings};
use super::{protocol, timeline};
use crate::pattern::{Sequence, Shape, Slot, recipes};
use crate::projector::plan::numbers;
use crate::projector::{self, Change, Draft, Family, Problem};
use crate::words;

pub fn draft(settings: &Settings, sequence: &Sequence, slots: &[Slot]) -> Draft {
    let mode = settings.mode();
    let mut problems = Vec::new();
    if settings.mode != mode.number {
        problems.push(in_mode(
            Problem::error(format!("there is no mode {}. Use 0 to 11", settings.mode)),
            settings,
            mode,
        ));
    }
    let pointers = match mode.kind {
        Kind::Internal => internal_patterns(settings, sequence, slots, &mut problems),
        Kind::Video | Kind::External => {
            video_patterns(settings, slots, &mut problems);
            Vec::new()
        }
    };
    let led_risk = leds(settings, &mut problems);
    strobes(settings, &mut problems);
    Draft {
        problems,
        timeline: timeline::timeline(settings, slots.len()),
        rate_hz: f64::from(mode.rate_hz),
        packing: mode.packing(),
        led_risk,
        program: Arc::new(Setup { settings: settings.clone(), pointers }),
    }
}

fn fixed(problem: Problem, label: impl Into<String>, settings: Settings) -> Problem {
    problem.with_settings(label, projector::Settings::Pico2(settings))
}

fn in_mode(problem: Problem, settings: &Settings, mode: &Mode) -> Problem {
    fixed(problem, format!("Use mode {}", mode.number), Settings { mode: mode.number, ..settings.clone() })
}

/// An error that names the fastest mode able to show all the patterns.
fn needs_another_mode(cause: String, settings: &Settings, slots: &[Slot]) -> Problem {
    let colour = slots.iter().any(|slot| slot.pattern.is_colour());
    let grey = slots.iter().any(|slot| !slot.pattern.is_one_bit());
    let mode = &MODES[match (colour, grey) {
        (false, false) => 6,
        (false, true) => 4,
        (true, false) => 9,
        (true, true) => 7,
    }];
    let advice = format!(
        "Use mode {} ({} Hz, {}), which takes patterns over HDMI",
        mode.number, mode.rate_hz, mode.content
    );
    in_mode(Problem::error(format!("{cause}. {advice}")), settings, mode)
}

fn internal_patterns(
    settings: &Settings,
    sequence: &Sequence,
    slots: &[Slot],
    problems: &mut Vec<Problem>,
) -> Vec<Pointer> {
    let foreign = numbers(slots, |slot| Pointer::showing(slot, sequence).is_none());
    let pointers: Vec<Pointer> =
        slots.iter().filter_map(|slot| Pointer::showing(slot, sequence)).take(limits::SLOTS).collect();
    if slots.is_empty() {
        let example = recipes::fast_binary_scan(settings.canvas(&super::MODEL));
        let problem = Problem::error("the sequence is empty. Add at least one pattern");
        problems.push(problem.with_fix("Add the Gray code", Change::Sequence(example)));
    } else if !foreign.is_empty() {
        let cause = format!(
            "mode {} cannot show {}: it has only black, white and the planes of the centred Gray code for columns",
            settings.mode().number,
            words::patterns(&foreign)
        );
        problems.push(needs_another_mode(cause, settings, slots));
    } else if slots.len() > limits::SLOTS {
        let cause = format!(
            "the sequence has {} patterns, but the internal modes hold {}",
            slots.len(),
            limits::SLOTS
        );
        problems.push(needs_another_mode(cause, settings, slots));
    } else if slots.len() > limits::ATTESTED_SLOTS {
        problems.push(Problem::unverified(limits::LONG_SEQUENCE));
    }
    if pointers.iter().any(|pointer| pointer.is_known() && pointer.number > 0) {
        problems.push(Problem::unverified(limits::POINTER_PHASE));
    }
    if pointers.iter().any(|pointer| !pointer.is_known()) {
        problems.push(Problem::unverified(limits::UNKNOWN_POINTER));
    }
    pointers
}

fn video_patterns(settings: &Settings, slots: &[Slot], problems: &mut Vec<Problem>) {
    let mode = settings.mode();
    let built_in = numbers(slots, |slot| slot.pattern.shape() == Shape::Unknown);
    if !built_in.is_empty() {
        let message =
            format!("built-in patterns exist only in modes 10 and 11. Remove {}", words::patterns(&built_in));
        problems.push(Problem::error(message));
    }
    let coloured = numbers(slots, |slot| slot.pattern.is_colour() && !mode.colour);
    let grey = numbers(slots, |slot| mode.bits == 1 && !slot.pattern.is_one_bit());
    for (unfit, what) in [(&coloured, "colours"), (&grey, "greys")] {
        if !unfit.is_empty() {
            let cause = format!("mode {} cannot show the {what} in {}", mode.number, words::patterns(unfit));
            problems.push(needs_another_mode(cause, settings, slots));
        }
    }
    if mode.colour && settings.mapping != Mapping::Normal && slots.iter().any(|slot| slot.pattern.is_colour())
    {
        let problem = Problem::warning(
            "this mapping shows every colour with one LED, so colour patterns lose their code",
        );
        problems.push(fixed(
            problem,
            "Use all three LEDs",
            Settings { mapping: Mapping::Normal, ..settings.clone() },
        ));
    }
    let spare = slots.len().next_multiple_of(mode.per_frame()) - slots.len();
    if spare > 0 {
        problems.push(Problem::note(format!(
            "a video frame holds {} patterns, so the last is filled up with {}. The strobes fire for those too",
            mode.per_frame(),
            words::count(spare, "black pattern")
        )));
    }
    match mode.number {
        ..=3 if !slots.is_empty() => {
            let problem = Problem::warning(
                "the video modes are not linear, so they are unfit for measuring. Mode 4 is",
            );
            problems.push(in_mode(problem, settings, &MODES[4]));
        }
        ..=3 | 6 => {}
        5 => problems.extend([limits::PACKING_ORDER, limits::SEVEN_BIT_WEIGHTS].map(Problem::unverified)),
        _ => problems.push(Problem::unverified(limits::PACKING_ORDER)),
    }
}

/// Returns the risk that needs the user's consent.
fn leds(settings: &Settings, problems: &mut Vec<Problem>) -> Option<String> {
    let reduce = |problem| {
        fixed(problem, "Use the reduced current", Settings { current: Current::Reduced, ..settings.clone() })
    };
    if settings.enabled.is_some() {
        problems.push(Problem::unverified(limits::ENABLE_POLARITY));
    }
    if timeline::timeline(settings, 1).light.is_empty() {
        let problem = Problem::warning(
            "every LED that this mode and mapping use is switched off, so there is no light",
        );
        problems.push(fixed(
            problem,
            "Switch the LEDs on",
            Settings { enabled: Some([true; 3]), ..settings.clone() },
        ));
    }
    match settings.current {
        Current::Raw(red, green, blue) if [red, green, blue].contains(&0) => {
            let message = "an LED current code of 0 is never sent, since it may mean the most current. Use the reduced current";
            problems.push(reduce(Problem::error(message)));
            None
        }
        Current::Raw(..) if settings.current != Current::SAFE_RAW => Some(format!(
            "only LED current code x{:X} is documented; any other may overdrive and ruin an LED",
            protocol::REDUCED
        )),
        _ => None,
    }
}

fn strobes(settings: &Settings, problems: &mut Vec<Problem>) {
    let [auxsync0, auxsync3] = settings.achieved_strobes();
    let legal = Settings { auxsync0, auxsync3, ..settings.clone() };
    let (mode, mut beyond_a_byte) = (settings.mode(), false);
    for (output, wanted, achieved) in
        [(&OUTPUTS[0], settings.auxsync0, auxsync0), (&OUTPUTS[3], settings.auxsync3, auxsync3)]
    {
        if !wanted.routed {
            continue;
        }
        for (what, wanted, achieved) in
            [("delay", wanted.delay, achieved.delay), ("width", wanted.width, achieved.width)]
        {
            let name = output.name;
            beyond_a_byte |= limits::is_long_strobe(achieved);
            if wanted.ticks(TICK) != achieved.ticks(TICK) {
                let range = format!("{TICK} to {}", mode.longest_strobe());
                let problem = Problem::error(format!(
                    "the {name} {what} is {wanted}, but this mode allows {range}. Use {achieved}"
                ));
                problems.push(fixed(problem, format!("Use {achieved}"), legal.clone()));
            } else if wanted != achieved {
                problems.push(Problem::note(format!(
                    "the {name} {what} of {wanted} becomes {achieved}: the timer counts in steps of {TICK}"
                )));
            }
        }
        if achieved.delay + achieved.width > mode.slot() {
            problems.push(Problem::warning(format!(
                "the {} pulse runs into the next pattern. Keep its delay and width together within {}",
                output.name,
                mode.slot().rounded()
            )));
        }
    }
    if beyond_a_byte {
        problems.push(Problem::unverified(limits::LONG_STROBE));
    }
    if !settings.routed()[..4].contains(&true) && mode.kind != Kind::Video {
        let problem = Problem::warning("no strobe is routed, so a camera gets no trigger");
        let auxsync0 = super::settings::Strobe { routed: true, ..auxsync0 };
        problems.push(fixed(problem, "Route AUXSYNC0", Settings { auxsync0, ..settings.clone() }));
    }
}
