//! Judging DLPC900 settings and patterns.

use std::sync::Arc;

use super::limits::{self, Dmd, LONGEST_TIME};
use super::settings::{Mode, Output, Settings, VideoSource};
use super::table::Table;
use super::{Setup, timeline, video_plan};
use crate::pattern::{Cue, Sequence, Shape, Slot};
use crate::projector::plan::numbers;
use crate::projector::{Change, Draft, Findings, Problem, Roomier};
use crate::timing::{Leds, Time, Timeline};
use crate::words;

pub type Found<'a> = Findings<'a, Settings>;

pub fn draft(dmd: &'static Dmd, settings: &Settings, sequence: &Sequence, slots: &[Slot]) -> Draft {
    let table = Table::new(dmd, settings, sequence, slots);
    let wrap = |settings| dmd.wrap(settings);
    let mut found = Findings::new(settings, &wrap).about(slots);
    let (timeline, rate_hz) = timeline::timeline(settings, &table, slots.len(), None);
    if settings.mode != Mode::Video {
        patterns(&mut found, dmd, &table, slots);
        times(&mut found, dmd, &table, sequence, slots);
        order_and_blocks(&mut found, dmd, &table);
        signals(&mut found, dmd);
        out1_edges(&mut found, dmd, &timeline, sequence, slots);
    }
    flips(&mut found, dmd);
    video_plan::judge(&mut found, dmd, &table, sequence, slots);
    let led_risk = leds(&mut found);
    let packing = table.packing.clone();
    let patterns = slots.iter().map(|slot| slot.pattern.clone()).collect();
    let program = Arc::new(Setup { dmd, settings: settings.clone(), table, patterns });
    Draft { problems: found.finish(), timeline, rate_hz, packing, led_risk, program }
}

/// The other modes that show our patterns.
fn roomier(dmd: &Dmd, own: &Settings, patterns: usize) -> Vec<Roomier> {
    let has_input = matches!(own.source, VideoSource::Hdmi | VideoSource::DisplayPort);
    let source = if has_input { own.source } else { VideoSource::usual(dmd) };
    let modes = [
        (Mode::VideoPattern, "video-pattern mode", format!(", which takes patterns over {}", source.name())),
        (Mode::OnTheFly, "on-the-fly mode", String::new()),
        (Mode::Video, "video mode", ", which is unfit for measuring".to_owned()),
    ];
    let may_fit = |mode: Mode| mode != own.mode && (mode != Mode::OnTheFly || patterns <= dmd.entries);
    let roomier =
        |(mode, name, remark)| Roomier::new(name, remark, dmd.wrap(Settings { mode, source, ..own.clone() }));
    modes.into_iter().filter(|(mode, ..)| may_fit(*mode)).map(roomier).collect()
}

fn patterns(found: &mut Found<'_>, dmd: &Dmd, table: &Table, slots: &[Slot]) {
    let (mode, name) = (found.settings.mode, dmd.name);
    if slots.is_empty() {
        found.add(Problem::error("the sequence is empty. Add at least one pattern"));
    } else if table.entries.len() > dmd.entries {
        let message = format!(
            "the sequence has {} patterns, but the {name}'s table holds {}. Remove some",
            slots.len(),
            dmd.entries
        );
        found.too_long(message, roomier(dmd, found.settings, slots.len()));
    } else if table.packed.planes > dmd.planes {
        let planes = table.packed.planes;
        let message = format!(
            "the patterns need {planes} bit planes, but the {name} holds {}. Remove some, or lower their depth",
            dmd.planes
        );
        found.too_long(message, roomier(dmd, found.settings, slots.len()));
    }
    let coloured = numbers(slots, |slot| slot.pattern.is_colour());
    found.unfit(&coloured, |which| {
        format!(
            "the pattern modes light each pattern in one colour, so they cannot show {which}. Use grey patterns, or video mode"
        )
    });
    found.offer_grey(&coloured, slots);
    found.inverted_by_controller(found.settings.invert, slots, |settings| settings.invert = false);
    found.refuse(&table.misplaced, |which| match mode {
        Mode::VideoPattern => {
            format!("the bits of {which} lie outside the 24 of a video frame. Reset the bit position")
        }
        _ => format!(
            "the image and bit position of {which} overlap another's, or lie outside the images. Reset them"
        ),
    });
    if table.has_holds(found.settings) {
        found.unverified(limits::HOLD);
    }
    match mode {
        Mode::OnTheFly => {
            found.unfit(&numbers(slots, |slot| slot.pattern.shape() == Shape::Unknown), |which| {
                format!(
                    "built-in patterns exist only in the pre-stored and video pattern modes. Remove {which}"
                )
            })
        }
        Mode::PreStored => found.unverified(limits::FLASH_CONTENT),
        Mode::VideoPattern | Mode::Video => {}
    }
    if table.packed.images.len() > limits::ATTESTED_IMAGES {
        found.unverified(limits::MANY_IMAGES);
    }
    if !dmd.documents(1) {
        found.unverified(limits::DLP5500_FIGURES);
    } else if table.entries.iter().any(|entry| entry.depth > 8) {
        found.unverified(limits::DEEP_PATTERNS);
    }
}

fn times(found: &mut Found<'_>, dmd: &Dmd, table: &Table, sequence: &Sequence, slots: &[Slot]) {
    let settings = found.settings;
    let cue = |index: usize| &sequence.entries[slots[index].entry].cue;
    // A table of one video frame serves the patterns of every frame.
    let depth = |index: usize| table.entries[index % table.entries.len()].depth;
    let least = |index: usize| settings.least_exposure(dmd, depth(index));
    let least_dark = settings.least_exposure(dmd, 1);
    let entries = || 0..slots.len();

    let neediest =
        entries().filter(|&index| cue(index).exposure_us.is_none()).max_by_key(|&index| least(index));
    if let Some(index) = neediest.filter(|&index| table.exposure < least(index)) {
        let (depth, least) = (depth(index), least(index));
        let message =
            format!("the exposure is {}, but {depth}-bit patterns need at least {least}", table.exposure);
        // Where our figure is only a stand-in, the controller has the last word.
        let problem = if dmd.documents(depth) { Problem::error(message) } else { Problem::warning(message) };
        found.fix(problem, format!("Use {least}"), |settings| settings.exposure = Some(least));
    }
    found.within("the exposure", table.exposure, Time::micros(1)..=LONGEST_TIME, |settings, time| {
        settings.exposure = Some(time)
    });
    if settings.dark != Time::ZERO {
        found.within(
            "a dark time other than 0",
            settings.dark,
            least_dark..=LONGEST_TIME,
            |settings, time| settings.dark = time,
        );
    }

    let legal = |index: usize, own: Cue| {
        let shortest = if dmd.documents(depth(index)) { least(index).as_whole_micros() } else { 1 };
        let Cue { exposure_us, dark_us, depth, leds, .. } = own;
        let longest = LONGEST_TIME.as_whole_micros();
        Cue {
            exposure_us: exposure_us.map(|micros| micros.clamp(shortest, longest)),
            dark_us: dark_us.map(|micros| {
                if micros == 0 { 0 } else { micros.clamp(least_dark.as_whole_micros(), longest) }
            }),
            depth: depth.map(|depth| depth.clamp(1, 16)),
            leds: leds.map(|mask| mask.min(7)),
            ..own
        }
    };
    let wrong: Vec<usize> = entries().filter(|&index| legal(index, *cue(index)) != *cue(index)).collect();
    if let Some(&first) = wrong.first() {
        let mut mended = sequence.clone();
        for &index in &wrong {
            let own = &mut mended.entries[slots[index].entry].cue;
            *own = legal(index, *own);
        }
        let message = format!(
            "the own settings of {} are out of range. The first needs an exposure from {}, a dark time of 0 or from {least_dark}, a depth up to 16 and an LED mask up to 7",
            found.named(&wrong),
            least(first)
        );
        found.add(Problem::error(message).with_fix("Use the nearest", Change::Sequence(mended)));
    }
}

fn order_and_blocks(found: &mut Found<'_>, dmd: &Dmd, table: &Table) {
    let (settings, entries) = (found.settings, table.entries.len());
    let flaw = match settings.order.iter().max() {
        None => None,
        Some(_) if settings.mode == Mode::VideoPattern => {
            Some("video pattern mode cannot be reordered".to_owned())
        }
        Some(&last) if last as usize >= entries => {
            Some(format!("the play order names entry {last}, but the table has {entries}"))
        }
        Some(_) => (settings.order.len() > limits::MOST_REORDERED)
            .then(|| format!("the play order has more than {} entries", limits::MOST_REORDERED)),
    };
    if let Some(flaw) = flaw {
        found.fix(Problem::error(format!("{flaw}. Clear the play order")), "Clear it", |settings| {
            settings.order.clear()
        });
    } else if settings.order.len() > limits::ATTESTED_REORDERED {
        found.unverified(limits::LONG_REORDER);
    }
    let most = u32::MAX / table.order(settings).len().max(entries).max(1) as u32;
    found.within("the repeat count", settings.passes, 0..=most, |settings, most| settings.passes = most);

    let Some((first, count)) = settings.blocks else { return };
    let flaw = if count == 0 || first.saturating_add(count) > dmd.blocks() {
        Some(format!("the {} has {} that we know of", dmd.name, words::count(dmd.blocks() as usize, "block")))
    } else {
        table
            .entries
            .iter()
            .any(|entry| entry.depth > 1)
            .then(|| "fewer active blocks work only with one-bit patterns".to_owned())
    };
    if let Some(flaw) = flaw {
        found.fix(Problem::error(format!("{flaw}. Use the whole DMD")), "Use the whole DMD", |settings| {
            settings.blocks = None
        });
    }
}

fn signals(found: &mut Found<'_>, dmd: &Dmd) {
    type Pick = fn(&mut Settings) -> &mut Output;
    let outputs: [(&str, Pick); 5] = [
        ("trigger out 1", |settings| &mut settings.out1),
        ("trigger out 2", |settings| &mut settings.out2),
        ("the red LED", |settings| &mut settings.led_delays[0]),
        ("the green LED", |settings| &mut settings.led_delays[1]),
        ("the blue LED", |settings| &mut settings.led_delays[2]),
    ];
    let (settings, range) = (found.settings, found.settings.delay_range(dmd));
    for (index, (name, pick)) in outputs.into_iter().enumerate() {
        let Output { lead, trail, invert } = *pick(&mut settings.clone());
        let (first, last) = if invert { ("falling", "rising") } else { ("rising", "falling") };
        let earliest = if index < 2 { lead.clamp(*range.start(), *range.end()) } else { *range.start() };
        found.within(&format!("the {first} delay of {name}"), lead, range.clone(), |settings, time| {
            pick(settings).lead = time
        });
        found.within(
            &format!("the {last} delay of {name}"),
            trail,
            earliest..=*range.end(),
            |settings, time| pick(settings).trail = time,
        );
    }
    found.within("the delay of trigger in 1", settings.in1.delay, limits::INPUT_DELAYS, |settings, time| {
        settings.in1.delay = time
    });
}

/// A note if two patterns share one pulse of trigger out 1.
fn out1_edges(found: &mut Found<'_>, dmd: &Dmd, timeline: &Timeline, sequence: &Sequence, slots: &[Slot]) {
    let Some(out1) = timeline.signals.iter().find(|signal| signal.name == timeline::OUT1) else { return };
    let has_edge = |start| out1.pulses.binary_search_by_key(&start, |pulse| pulse.anchor.start).is_ok();
    let entry = |pattern: usize| &sequence.entries[slots[pattern].entry];
    let joined = timeline.showings.windows(2).filter(|pair| !has_edge(pair[1].span.start));
    let Some((first, second)) = joined
        .filter_map(|pair| pair[0].pattern.zip(pair[1].pattern))
        .find(|&(first, second)| first != second && !entry(first).lead_in)
    else {
        return;
    };
    let cause =
        format!("trigger out 1 has no edge between {} and {}", found.named(&[first]), found.named(&[second]));
    if entry(first).cue.dark_us.is_none() && found.settings.dark == Time::ZERO {
        let dark = dmd.least_exposure(1, None);
        let problem = Problem::note(format!("{cause}. If you use it, add a dark time"));
        found.fix(problem, format!("Add {dark}"), |settings| settings.dark = dark);
    } else {
        found.add(Problem::note(format!(
            "{cause}. If you use it, give {} a longer dark time",
            found.named(&[first])
        )));
    }
}

fn flips(found: &mut Found<'_>, dmd: &Dmd) {
    let settings = found.settings;
    if settings.flip_long && dmd.dual {
        let problem = Problem::error(format!(
            "the {} has two controllers, and so no long-axis flip. Flip the patterns instead",
            dmd.name
        ));
        found.fix(problem, "No long-axis flip", |settings| settings.flip_long = false);
    }
}

/// Returns the risk that needs the user's consent.
fn leds(found: &mut Found<'_>) -> Option<String> {
    let settings = found.settings;
    let highest = settings.current.and_then(|codes| codes.into_iter().max()).unwrap_or(0);
    found.within("an LED current code", highest, 0..=255, |settings, _| {
        settings.current = settings.current.map(|codes| codes.map(|code| code.min(255)))
    });
    if settings.always_on.unwrap_or(settings.leds) == Leds::Off {
        found.add(Problem::note("the LEDs are off, so there is light only from a source of your own"));
    }
    if settings.mode == Mode::Video && settings.led_delays != <[Output; 3]>::default() {
        found.add(Problem::note("video mode has no LED delays, so they are not sent"));
    }
    if settings.inverted_current == Some(true) {
        Some("with the polarity inverted, a low code means a high LED current".to_owned())
    } else {
        let safe = words::list(limits::SAFE_CURRENT);
        settings.is_above_safe_current().then(|| format!("an LED current above the controller's defaults of {safe} may be more than the light engine takes"))
    }
}
