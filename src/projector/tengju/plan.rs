//! Judging Tengju settings and patterns.

use std::sync::Arc;

use super::images::{self, Images};
use super::limits::{self, Engine, LONG_ROW, MOST_BRIGHTNESS, SAFE_BRIGHTNESS};
use super::settings::{Exposure, Method, Playback, Rate, Settings};
use super::{Setup, timeline};
use crate::pattern::{Axis, Shape, Slot};
use crate::projector::plan::numbers;
use crate::projector::{Draft, Findings, NewSettings, Problem, Roomier, dlpc900};
use crate::words;

type Found<'a> = Findings<'a, Settings>;

pub fn draft(engine: Engine, settings: &Settings, slots: &[Slot]) -> Draft {
    let images = Arc::new(Images::new(engine, slots.iter().map(|slot| &slot.pattern), settings.long_rows));
    let setup = Setup { engine, settings: settings.clone(), images };
    let wrap = |settings: Settings| settings.wrap(engine);
    let mut found = Findings::new(settings, &wrap).about(slots);
    patterns(&mut found, &setup, slots);
    other_engine_s(&mut found, engine);
    playback(&mut found, engine, slots.len());
    if engine == Engine::A41 {
        timing(&mut found);
    }
    download(&mut found, &setup);
    let led_risk = light(&mut found);
    Draft {
        problems: found.finish(),
        timeline: timeline::timeline(engine, settings, slots.len().min(engine.capacity())),
        rate_hz: settings.rate_hz(engine),
        packing: None,
        led_risk,
        program: Arc::new(setup),
    }
}

fn patterns(found: &mut Found<'_>, setup: &Setup, slots: &[Slot]) {
    let (engine, images, name) = (setup.engine, &setup.images, setup.engine.name());
    if slots.is_empty() {
        found.add(Problem::error("the sequence is empty. Add at least one pattern"));
    } else if slots.len() > engine.capacity() {
        let message = format!(
            "the sequence has {} patterns, but the {name} stores {}. Remove some",
            slots.len(),
            engine.capacity()
        );
        found.too_long(message, roomier(engine));
    }
    let pictures = numbers(slots, |slot| matches!(slot.pattern.shape(), Shape::Picture | Shape::Unknown));
    found.unfit(&pictures, |which| {
        format!("the {name} stores one line for each image, so it shows only stripes. Remove {which}")
    });
    // A few tinted pixels are enough to make stripes a picture.
    found.offer_grey(&pictures, slots);
    let diagonals = numbers(slots, |slot| images::is_diagonal(&slot.pattern));
    if !diagonals.is_empty() {
        found.unverified(limits::DIAGONALS);
    }
    match engine {
        Engine::Tj25 => {
            let late: Vec<usize> =
                diagonals.into_iter().filter(|&number| number >= limits::SLANTED_IMAGES).collect();
            found.refuse(&late, |which| {
                format!(
                    "only the first {} images can be diagonal. Move {which} forward",
                    limits::SLANTED_IMAGES
                )
            });
            if images.row == LONG_ROW && images.colour {
                found.add(Problem::error("the manual has no colour download for 2000-value rows. Use either colour, or diagonals and long rows"));
                found.offer_grey(&numbers(slots, |slot| slot.pattern.is_colour()), slots);
            } else if images.row == LONG_ROW && (images.has(Axis::X) || images.has(Axis::Right)) {
                found.unverified(limits::UPRIGHT_AMONG_DIAGONALS);
            }
        }
        Engine::A41 => {
            let upright = images.images.iter().any(|image| image.axis != Axis::Y);
            if found.settings.first > 0 && upright && images.has(Axis::Y) {
                found.unverified(limits::MIXED_DIRECTIONS);
            }
            if [Axis::X, Axis::Left, Axis::Right].into_iter().filter(|&axis| images.has(axis)).count() > 1 {
                found.add(Problem::error(
                    "the A41 has one slant for all images that are not horizontal. Keep only one of vertical, left and right stripes",
                ));
            }
            found.refuse(
                &numbers(slots, |slot| images::is_diagonal(&slot.pattern) && !images::wraps(&slot.pattern)),
                |which| {
                    format!(
                        "an A41 diagonal must repeat every 1920 px. Give {which} a period that divides 960"
                    )
                },
            );
        }
    }
}

/// An engine's modes all play from the same memory, so only another projector has more room.
fn roomier(engine: Engine) -> Vec<Roomier> {
    let a41 = (engine == Engine::Tj25).then(|| (super::A41.settings)(&NewSettings::default()).ok());
    let a41 = a41.flatten().map(|settings| Roomier::new("the A41", "", settings));
    let dlp6500 = |mode: &str| {
        let settings = (dlpc900::DLP6500.settings)(&NewSettings {
            mode: Some(mode.to_owned()),
            ..NewSettings::default()
        });
        Some(Roomier::new(format!("a DLP6500 in {mode} mode"), "", settings.ok()?))
    };
    [a41, dlp6500("on-the-fly"), dlp6500("video-pattern")].into_iter().flatten().collect()
}

/// Settings that only the other engine has.
fn other_engine_s(found: &mut Found<'_>, engine: Engine) {
    let (own, plain) = (found.settings, Settings::default());
    let a41_s = Settings { colour: None, per_led: None, long_rows: false, ..own.clone() };
    let Settings {
        skip_idle_frame, continuous, at_50_hz, rate, exposure, trigger_source, trigger_form, ..
    } = plain;
    let tj25_s = Settings {
        skip_idle_frame,
        continuous,
        at_50_hz,
        rate,
        exposure,
        trigger_source,
        trigger_form,
        ..own.clone()
    };
    let (cleaned, fields) = match engine {
        Engine::A41 => (a41_s, "colour, per_led or long_rows"),
        Engine::Tj25 => {
            (tj25_s, "skip_idle_frame, continuous, at_50_hz, rate, exposure, trigger_source or trigger_form")
        }
    };
    if cleaned != *own {
        found.fix(
            Problem::error(format!("the {} has no {fields}. Remove that setting", engine.name())),
            "Remove it",
            |settings| *settings = cleaned,
        );
    }
}

fn playback(found: &mut Found<'_>, engine: Engine, stored: usize) {
    let (settings, run) = (found.settings, found.settings.run(stored));
    found
        .within("the number of repeats", settings.repeats, 0..=255, |settings, most| settings.repeats = most);
    if stored > 0 {
        found.within("the first image", settings.first, 0..=stored as u32 - 1, |settings, last| {
            settings.first = last
        });
        let most = (stored - run.start) as u32;
        found.within(
            "the number of images to play",
            settings.count.unwrap_or(most),
            1..=most,
            |settings, count| settings.count = Some(count),
        );
    }
    if engine == Engine::A41 && (run.len() > limits::ATTESTED_RUN || run.start > limits::ATTESTED_RUN) {
        found.unverified(limits::LONG_RUN);
    }
    if settings.triggers_on_idle(engine) && !run.is_empty() {
        idle_frame(found, run.end - 1);
    }
    if settings.continuous && settings.mode == Playback::Step {
        found.fix(
            Problem::error("continuous triggering cannot wait for steps. Use mode loop"),
            "Loop",
            |settings| settings.mode = Playback::Loop,
        );
    } else if settings.continuous {
        found.unverified(limits::CONTINUOUS);
    }
}

/// There are as many pulses as images, so one that is spent on the idle picture is missing at the end.
fn idle_frame(found: &mut Found<'_>, last: usize) {
    let settings = found.settings;
    let mut mended = Settings {
        skip_idle_frame: true,
        repeats: settings.showings().max(2) - 1,
        rate: settings.rate.and(Some(Rate::Base)),
        ..settings.clone()
    };
    if settings.patterns_per_frame() > 1 {
        (mended.trigger_source, mended.trigger_form) = (None, None);
    }
    let (remedy, label) = if settings.repeats > 0 && mended.rate == settings.rate {
        ("Skip the idle frame".to_owned(), "Skip the idle frame")
    } else {
        let remedy = format!(
            "Skip the idle frame, which needs repeats: use {} at the base rate, for {} Hz",
            mended.repeats,
            words::decimal(mended.rate_hz(Engine::A41), 2)
        );
        (remedy, "Repeat and skip it")
    };
    let problem = Problem::warning(format!(
        "the first trigger comes with the idle picture, so pattern {last} gets none. {remedy}"
    ));
    found.fix(problem, label, |settings| *settings = mended);
    if settings.mode == Playback::Loop || settings.continuous {
        found.unverified(limits::IDLE_FRAME);
    }
}

fn timing(found: &mut Found<'_>) {
    let (settings, slot) = (found.settings, found.settings.slot(Engine::A41));
    found.within("the trigger source", settings.trigger_source.unwrap_or(0), 0..=2, |settings, source| {
        settings.trigger_source = Some(source)
    });
    found.within("the trigger form", settings.trigger_form.unwrap_or(3), 3..=5, |settings, form| {
        settings.trigger_form = Some(form)
    });
    if settings.rate.is_some_and(|rate| rate != Rate::Base) && settings.repeats > 0 {
        found.fix(
            Problem::error("a rate multiple takes the place of repeats. Use 0 repeats"),
            "No repeats",
            |settings| settings.repeats = 0,
        );
    }
    let multiple = settings.patterns_per_frame();
    if multiple > 1 {
        found.unverified(limits::MULTIPLE_RATE);
        if settings.trigger_source.is_some_and(|source| source != 2)
            || settings.trigger_form.is_some_and(|form| form != 2 + multiple)
        {
            let problem = Problem::warning(format!(
                "this rate needs trigger source 2 and form {}, which the engine sets by itself",
                2 + multiple
            ));
            found.fix(problem, "Leave them to the engine", |settings| {
                (settings.trigger_source, settings.trigger_form) = (None, None)
            });
        }
    }
    let Some(exposure) = settings.exposure else { return };
    let (longest, least) = (Exposure::filling(slot), Exposure::of(exposure.time));
    let with = |new: Exposure| move |settings: &mut Settings| settings.exposure = Some(new);
    if !found.within(
        "the exposure",
        exposure.time,
        // Our dark times are estimates, so the user's own may leave room for more.
        limits::LEAST_EXPOSURE..=if exposure.period() <= slot {
            longest.time.max(exposure.time)
        } else {
            longest.time
        },
        |settings, time| settings.exposure = Some(Exposure::of(time)),
    ) {
        return;
    }
    // The advised dark times must leave room for the exposure.
    let advised = if least.period() <= slot { least } else { longest };
    let mut darks = format!("{} before and {} after", advised.pre_dark, advised.post_dark);
    if advised != least {
        darks += &format!(", with an exposure of {}", advised.time);
    }
    if exposure.pre_dark < limits::LEAST_DARK[0] || exposure.post_dark < limits::LEAST_DARK[1] {
        found.fix(
            Problem::error(format!("the dark times are too short. Use {darks}")),
            "Use those",
            with(advised),
        );
    } else if exposure.period() > slot {
        let [period, slot] = exposure.period().apart(slot);
        let message =
            format!("the exposure and dark times add up to {period}, but a pattern has {slot}. Use {darks}");
        found.fix(Problem::error(message), "Use those", with(advised));
    } else if exposure.pre_dark < least.pre_dark || exposure.post_dark < least.post_dark {
        found.fix(
            Problem::warning(format!("a longer exposure needs longer dark times, probably {darks}")),
            "Use those",
            with(advised),
        );
    } else if exposure.time > limits::LEAST_EXPOSURE {
        found.unverified(limits::DARK_TIMES);
    }
    if multiple > 1 && exposure.time > limits::BEST_FAST_EXPOSURE {
        let problem = Problem::warning(format!(
            "at this rate the manual advises an exposure of at most {}",
            limits::BEST_FAST_EXPOSURE
        ));
        found.fix(problem, "Shorten it", with(Exposure::of(limits::BEST_FAST_EXPOSURE)));
    }
}

fn download(found: &mut Found<'_>, setup: &Setup) {
    let (form, (pause, advised)) = (setup.form(found.settings.download), setup.pauses());
    let wanted = found.settings.pause.unwrap_or(pause);
    if found
        .within("the download pause", wanted, limits::PAUSES, |settings, pause| settings.pause = Some(pause))
        && pause < advised
    {
        let problem =
            Problem::warning(format!("a download pause below {advised} can leave white bars or wrong greys"));
        found.fix(problem, format!("Use {advised}"), |settings| settings.pause = None);
    }
    if setup.engine == Engine::Tj25 && form.is_fast() && setup.images.row != LONG_ROW {
        found.unverified(limits::FAST_ADDRESS);
    }
    let times =
        [(Method::Standard, "standard"), (Method::Fast, "fast")].into_iter().filter_map(|(method, name)| {
            Some(format!("{} by the {name} method", words::duration(setup.time_by(method)?)))
        });
    found.add(Problem::note(format!("a download takes about {}", times.collect::<Vec<_>>().join(", or "))));
}

/// Returns the risk that needs the user's consent.
fn light(found: &mut Found<'_>) -> Option<String> {
    let settings = found.settings;
    let highest =
        settings.per_led.map_or(settings.brightness, |levels| levels.into_iter().max().unwrap_or(0));
    if highest > MOST_BRIGHTNESS {
        let message = format!(
            "the brightness is {highest}, but it may never pass {MOST_BRIGHTNESS}. Use up to {SAFE_BRIGHTNESS}, or more with extra cooling"
        );
        found.fix(Problem::error(message), format!("Use {SAFE_BRIGHTNESS}"), |settings| {
            settings.brightness = settings.brightness.min(SAFE_BRIGHTNESS);
            settings.per_led = settings.per_led.map(|levels| levels.map(|level| level.min(SAFE_BRIGHTNESS)));
        });
    }
    if !settings.led_on {
        found.fix(
            Problem::note("the LED is switched off, so there is no light"),
            "Switch it on",
            |settings| settings.led_on = true,
        );
    }
    (SAFE_BRIGHTNESS + 1..=MOST_BRIGHTNESS)
        .contains(&highest)
        .then(|| format!("a brightness of {highest} can ruin the engine unless it has extra cooling; {SAFE_BRIGHTNESS} is safe without"))
}
