//! Judging DLPC347x settings and patterns.

use std::sync::Arc;

use super::limits::{self, Evm, Kind, MOST_ROWS};
use super::settings::{Mode, Settings, TEST_PATTERNS, Version, VideoSource};
use super::table::{Play, Table};
use super::times::{self, Fault};
use super::{LedDriver, Setup, timeline};
use crate::pattern::{Axis, Cue, Sequence, Shape, Slot};
use crate::projector::plan::numbers;
use crate::projector::{Change, Draft, Findings, LedCurrent, Problem, Roomier};
use crate::timing::{Leds, Time};

type Found<'a> = Findings<'a, Settings>;

pub fn draft(evm: &'static Evm, settings: &Settings, sequence: &Sequence, slots: &[Slot]) -> Draft {
    let table = Table::new(evm, settings, sequence, slots);
    let records = Arc::new(table.block.records(evm, settings.flips(evm)));
    let cues = (0..slots.len()).map(|index| sequence.entries[slots[index].entry].cue).collect();
    let setup = Setup { evm, settings: settings.clone(), table, records, cues };
    let wrap = |settings| evm.wrap(settings);
    let mut found = Findings::new(settings, &wrap).about(slots);
    patterns(&mut found, evm, &setup.table, slots);
    if settings.mode != Mode::Video {
        times(&mut found, &setup, sequence);
        triggers(&mut found, &setup);
    }
    flips(&mut found, evm, slots);
    picture(&mut found, evm);
    currents(&mut found, &setup);
    let (timeline, rate_hz) = timeline::timeline(settings, &setup.table);
    Draft {
        problems: found.finish(),
        timeline,
        rate_hz,
        packing: setup.table.packing.clone(),
        led_risk: None,
        program: Arc::new(setup),
    }
}

/// The other modes that show our patterns.
fn roomier(evm: &Evm, own: &Settings) -> Vec<Roomier> {
    let modes = [
        (Mode::Internal, "internal mode", ""),
        (Mode::External, "external mode", ", which takes patterns over HDMI"),
    ];
    let roomier =
        |(mode, name, remark)| Roomier::new(name, remark, evm.wrap(Settings { mode, ..own.clone() }));
    modes.into_iter().filter(|(mode, ..)| *mode != own.mode).map(roomier).collect()
}

fn patterns(found: &mut Found<'_>, evm: &Evm, table: &Table, slots: &[Slot]) {
    let (settings, mode) = (found.settings, found.settings.mode);
    if slots.is_empty() && mode != Mode::Video {
        found.add(Problem::error("the sequence is empty. Add at least one pattern"));
    }
    if mode == Mode::Internal || settings.takes_video() {
        found.unfit(&numbers(slots, |slot| slot.pattern.shape() == Shape::Unknown), |which| {
            format!("built-in patterns exist only in splash mode. Remove {which}")
        });
    }
    let coloured = numbers(slots, |slot| slot.pattern.is_colour());
    if !coloured.is_empty()
        && (mode == Mode::Internal || (mode == Mode::External && settings.leds != Leds::White))
    {
        let problem = Problem::error(format!(
            "the colours of {} need external mode with white light",
            found.named(&coloured)
        ));
        found.fix(problem, "Use those", |settings| {
            (settings.mode, settings.leds) = (Mode::External, Leds::White)
        });
        found.offer_grey(&coloured, slots);
    }
    match mode {
        Mode::Internal => internal(found, evm, table, slots),
        Mode::External => external(found, table, slots),
        Mode::Splash => {
            found.unverified(limits::SPLASH_CONTENT);
            let most = table.frame_capacity(settings);
            if slots.len() > most {
                let message = format!(
                    "a splash image holds {most} such patterns, but the sequence has {}. Remove some",
                    slots.len()
                );
                found.too_long(message, roomier(evm, settings));
            }
        }
        Mode::Video if settings.takes_video() && !slots.is_empty() => {
            let problem = Problem::warning(
                "video mode is not timed or linear, so it is unfit for measuring. Use external mode",
            );
            found.fix(problem, "Use external", |settings| settings.mode = Mode::External);
        }
        Mode::Video => {}
    }
}

fn internal(found: &mut Found<'_>, evm: &Evm, table: &Table, slots: &[Slot]) {
    let pictures = numbers(slots, |slot| {
        matches!(slot.pattern.shape(), Shape::Picture | Shape::Line(Axis::Left | Axis::Right))
    });
    if !pictures.is_empty() {
        let message = format!(
            "internal mode stores only vertical and horizontal stripes, so it cannot show {}. Use external mode",
            found.named(&pictures)
        );
        found.fix(Problem::error(message), "Use external", |settings| settings.mode = Mode::External);
    }
    match table.block.rows.len() {
        ..=1 => {}
        rows @ ..=MOST_ROWS => {
            let firsts: Vec<usize> = table.spans[1..].iter().map(|span| span.start).collect();
            found.add(Problem::note(format!("the sequence takes {rows} sets. Loading one adds a pause, of a length that TI does not give, before {}", found.named(&firsts))));
        }
        rows => {
            let message = format!(
                "the sequence needs {rows} table rows, but there are {MOST_ROWS}. Put patterns of one depth and direction together"
            );
            found.too_long(message, roomier(evm, found.settings));
        }
    }
    if found.within("the repeat count", found.settings.passes, 0..=255, |settings, passes| {
        settings.passes = passes
    }) && found.settings.passes > 1
    {
        found.unverified(limits::PASSES);
    }
}

fn external(found: &mut Found<'_>, table: &Table, slots: &[Slot]) {
    let settings = found.settings;
    found.unverified(if settings.leds == Leds::White { limits::RGB_PLANES } else { limits::PLANE_ORDER });
    if let Some(play) = table.plays.first() {
        times::fit_frame(found, play, table.per_frame);
    }
    found.spare_places(slots.len(), table.per_frame);
}

fn times(found: &mut Found<'_>, setup: &Setup, sequence: &Sequence) {
    let (settings, plays) = (found.settings, &setup.table.plays);
    let has_own = |cue: &Cue| {
        settings.mode == Mode::Internal && cue.exposure_us.or(cue.pre_dark_us).or(cue.dark_us).is_some()
    };
    let faults: Vec<_> = plays
        .iter()
        .enumerate()
        .filter_map(|(index, play)| Some((index, times::fault(settings, play)?)))
        .collect();
    if let Some((index, Fault { message, is_certain: certain, legal })) =
        faults.iter().find(|(_, fault)| fault.is_certain).or(faults.first())
    {
        let message = if has_own(&setup.cues[*index]) {
            format!("{}: {message}", found.named(&[*index]))
        } else {
            message.clone()
        };
        let problem = if *certain && setup.evm.has_known_times() {
            Problem::error(message)
        } else {
            Problem::warning(message)
        };
        if !certain {
            found.add(problem);
        } else if has_own(&setup.cues[*index]) {
            let mut mended = sequence.clone();
            mended.edit(setup.evm.size, |singles| {
                for (index, Fault { legal, .. }) in
                    faults.iter().filter(|(index, _)| has_own(&setup.cues[*index]))
                {
                    let cue = &mut singles[*index].cue;
                    [cue.exposure_us, cue.pre_dark_us, cue.dark_us] =
                        legal.map(|time| Some(time.as_whole_micros()));
                }
            });
            found.add(problem.with_fix("Use the nearest", Change::Sequence(mended)));
        } else {
            found.fix(problem, "Use the nearest", |settings| {
                settings.exposure = Some(legal[0]);
                (settings.pre_dark, settings.post_dark) =
                    (settings.pre_dark.and(Some(legal[1])), settings.post_dark.and(Some(legal[2])));
            });
        }
    }
    let (from, to) = limits::SEVEN_BITS;
    let loses_a_bit = |play: &Play| play.kind() == Kind::Mono8 && (from..=to).contains(&play.times[0].into());
    if (settings.mode, settings.sequence_version) == (Mode::Internal, Version::V70)
        && plays.iter().any(loses_a_bit)
    {
        let whole = Time::micros(to + 1);
        let problem = Problem::warning(format!(
            "below an exposure of {whole}, 8-bit patterns are shown with only 7 bits"
        ));
        found.fix(problem, format!("Use {whole}"), |settings| settings.exposure = Some(whole));
    }
    if let Some(play) = plays.first() {
        times::splash_period(found, play);
    }
    if plays
        .iter()
        .any(|play| ![1, 2, 4, 7].contains(&play.leds) || (play.leds == 7 && settings.mode == Mode::Splash))
    {
        let problem = Problem::error(
            "a pattern is lit red, green or blue or, except in splash mode, by all three in turn. Choose one of those",
        );
        found.fix(problem, "Use blue", |settings| settings.leds = Leds::Blue);
    }
    if !setup.evm.has_known_times() {
        found.unverified(limits::DLP4710_TIMES);
    }
}

fn triggers(found: &mut Found<'_>, setup: &Setup) {
    let (settings, [first, second]) = (found.settings, setup.delay_ranges());
    if !setup.table.plays.is_empty() {
        found.within("the delay of trigger out 1", settings.out1.delay, first, |settings, delay| {
            settings.out1.delay = delay
        });
        found.within("the delay of trigger out 2", settings.out2.delay, second, |settings, delay| {
            settings.out2.delay = delay
        });
    }
    if [settings.out1, settings.out2].iter().any(|output| output.enabled && output.delay != Time::ZERO) {
        found.unverified(limits::DELAY_RANGE);
    }
}

fn flips(found: &mut Found<'_>, evm: &Evm, slots: &[Slot]) {
    let settings = found.settings;
    let (internal, [horizontal, vertical]) = (settings.mode == Mode::Internal, settings.flips(evm));
    let is_usual = [horizontal, vertical] == evm.usual_flips();
    let is_stated = settings.horizontal_flips.or(settings.vertical_flips).is_some();
    let flips_display = (settings.flip_long || settings.flip_short) && settings.mode != Mode::Video;
    if flips_display || (internal && is_stated && !is_usual) {
        found.unverified(limits::FLIPS);
    }
    if !internal || evm.chips == 1 {
        return;
    }
    let has = |axis| slots.iter().any(|slot| slot.pattern.shape() == Shape::Line(axis));
    for (axis, mark) in [(Axis::X, limits::SEAM), (Axis::Y, limits::ROW_FLIP)] {
        if is_usual && has(axis) {
            found.unverified(mark);
        }
    }
    if horizontal.east_west {
        let problem = Problem::warning(
            "an east-west flip of horizontal stripes gives the two halves of the picture different rows",
        );
        found.fix(problem, "Remove it", |settings| {
            settings.horizontal_flips.get_or_insert_default().east_west = false
        });
    }
    if !vertical.east_west && has(Axis::X) {
        let problem = Problem::warning(
            "without the east-west flip that TI's sample gives vertical stripes, each half of them is probably mirrored",
        );
        found.fix(problem, "Use TI's flips", |settings| {
            (settings.horizontal_flips, settings.vertical_flips) = (None, None)
        });
    }
}

fn picture(found: &mut Found<'_>, evm: &Evm) {
    let settings = found.settings;
    if settings.takes_video() {
        found.within("the video rate in Hz", settings.video_rate_hz, evm.video_rates(), |settings, rate| {
            settings.video_rate_hz = rate
        });
    }
    if settings.takes_video() && settings.video_rate_hz > 60 && *evm == limits::DLP2010 {
        found.unverified(limits::DLP2010_VIDEO_RATE);
    }
    if let (Mode::Video, VideoSource::TestPattern(number)) = (settings.mode, settings.source) {
        found.within("the test pattern", number, 0..=TEST_PATTERNS.len() as u8 - 1, |settings, number| {
            settings.source = VideoSource::TestPattern(number)
        });
    }
}

fn currents(found: &mut Found<'_>, setup: &Setup) {
    let (Some(currents), Some(codes)) = (found.settings.current, setup.codes()) else { return };
    let driver = setup.led_driver();
    if let Some(&current) = currents.iter().find(|&&current| driver.code(current) > driver.highest_code()) {
        let asked = match current {
            LedCurrent::Code(code) => driver.describe(code),
            LedCurrent::Milliamps(milliamps) => format!("{milliamps} mA"),
        };
        let problem = Problem::error(format!(
            "an LED current is {asked}, but a {} goes up to {}. Use less",
            driver.name(),
            driver.describe(driver.highest_code())
        ));
        return found.fix(problem, "Leave the current alone", |settings| settings.current = None);
    }
    let mut message = format!("the LED current is {}", driver.describe_all(codes));
    if *setup.evm == limits::DLP3010 && found.settings.led_driver.is_none() {
        let highest = codes.into_iter().max().unwrap_or(0);
        message += &format!(
            ". Some of these boards may have a DLPA2005, where code {highest} is about {} mA. Name yours as the LED driver",
            LedDriver::Dlpa2005.milliamps(highest)
        );
    }
    found.add(Problem::note(message));
}
