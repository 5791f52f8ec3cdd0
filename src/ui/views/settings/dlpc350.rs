//! Mode, LEDs, times, triggers and picture of the DLPC350.

use eframe::egui::Ui;

use super::common::{self, command_button};
use crate::pattern::Sequence;
use crate::pattern::diamond::Sampling;
use crate::projector::dlpc350::limits::{self, LONGEST_TIME, OUT1_CODES, SIZE};
use crate::projector::dlpc350::settings::{Mode, Settings, TEST_PATTERNS, VideoSource};
use crate::projector::dlpc350::{Setup, commands, leds};
use crate::projector::{Plan, Severity};
use crate::timing::{Led, Leds, Time};
use crate::ui::state::device::DeviceSession;
use crate::ui::widgets;
use crate::ui::widgets::level::{Law, Level};
use crate::ui::widgets::theme::Palette;

const UNLOCK: &str = "Unlock higher currents";

pub fn ui(
    ui: &mut Ui,
    settings: &mut Settings,
    sequence: &mut Sequence,
    plan: &Plan,
    session: &mut DeviceSession,
) {
    let Some(setup) = plan.program::<Setup>() else { return };
    widgets::section(ui, "Display mode", true, |ui| mode_ui(ui, settings, setup));
    widgets::section(ui, "LEDs", true, |ui| leds_ui(ui, settings, setup, session));
    if settings.mode == Mode::Video {
        widgets::section(ui, "Timing", true, common::not_in_video);
        widgets::section(ui, "Triggers", true, common::not_in_video);
    } else {
        widgets::section(ui, "Timing", true, |ui| timing_ui(ui, settings, setup));
        widgets::section(ui, "Triggers", true, |ui| triggers_ui(ui, settings, setup));
        widgets::section(ui, "LED enable delays", false, |ui| led_delays_ui(ui, settings));
    }
    widgets::section(ui, "Picture", false, |ui| picture_ui(ui, settings, sequence));
    widgets::section(ui, "Device commands", false, |ui| device_ui(ui, settings, session));
}

fn mode_ui(ui: &mut Ui, settings: &mut Settings, setup: &Setup) {
    let modes = [
        (Mode::VideoPattern, "Video pattern", "Your patterns, packed into frames of 912x1140 on HDMI."),
        (Mode::PreStored, "Pre-stored", "Images in its flash. File > Export packs yours for TI's GUI."),
        (Mode::Video, "Video", "Plain video and test patterns. Unfit for measuring."),
    ];
    common::modes(ui, &mut settings.mode, &modes);
    match settings.mode {
        Mode::VideoPattern => {
            common::video_rate_row(ui, &mut settings.video_rate_hz, limits::VIDEO_RATES);
            common::per_frame_row(ui, &mut settings.per_frame, setup.entries());
        }
        Mode::PreStored => {
            widgets::whole_row(
                ui,
                "First image",
                "The flash index of the first packed image",
                &mut settings.first_image,
                0..=255,
            );
            let help = "It matters with more than two images. Device commands can measure it";
            widgets::time_row(
                ui,
                "Image load time",
                help,
                &mut settings.image_load,
                Time::ZERO..=Time::micros(1_000_000),
            );
        }
        Mode::Video => source_ui(ui, settings),
    }
}

fn source_ui(ui: &mut Ui, settings: &mut Settings) {
    let keep = |usual: VideoSource| {
        if std::mem::discriminant(&usual) == std::mem::discriminant(&settings.source) {
            settings.source
        } else {
            usual
        }
    };
    let sources = [
        (VideoSource::Hdmi, "HDMI"),
        (keep(VideoSource::TestPattern(7)), "Test pattern"),
        (keep(VideoSource::FlashImage(0)), "Flash image"),
    ];
    widgets::row(ui, "Source", "", |ui| widgets::choice(ui, "Source", &mut settings.source, &sources));
    match &mut settings.source {
        VideoSource::Hdmi => common::video_rate_row(ui, &mut settings.video_rate_hz, limits::VIDEO_RATES),
        VideoSource::TestPattern(number) => widgets::row(ui, "Test pattern", "", |ui| {
            widgets::choice(ui, "Test pattern", number, &TEST_PATTERNS)
        }),
        VideoSource::FlashImage(number) => {
            widgets::whole_row(ui, "Image", "Its index in the flash", number, 0..=255)
        }
    }
    ui.checkbox(&mut settings.linear, "Switch the video gamma off");
}

fn leds_ui(ui: &mut Ui, settings: &mut Settings, setup: &Setup, session: &mut DeviceSession) {
    let (palette, is_locked, mut colours) = (Palette::of(ui), !session.consent.unlock_leds, setup.colours());
    if settings.mode != Mode::Video {
        let before = settings.leds;
        common::leds_row(ui, "Illumination", &mut settings.leds);
        colours.extend((settings.leds != before).then_some(settings.leds));
    }
    ui.horizontal(|ui| {
        let total = colours.iter().map(|&lit| leds::total(settings.current, lit)).fold(0.0, f64::max);
        let colour =
            if total < leds::MOST_AMPS { palette.weak } else { palette.severity(Severity::Warning).1 };
        ui.colored_label(colour, format!("{total:.2} A of {} A", leds::MOST_AMPS))
            .on_hover_text("What the LEDs that are lit together draw, and their limit");
        widgets::level::titles(ui, "Current");
    });
    for led in Led::ALL {
        let is_safe = |code: u8| {
            let mut codes = leds::made_safe(settings.current, &colours);
            codes[led as usize] = code;
            leds::risk(codes, &colours).is_none()
        };
        let safe = (0..=leds::DEFAULT_CODES[led as usize]).rev().find(|&code| is_safe(code)).unwrap_or(0);
        let show = |code: u32| format!("{:.2} A", leds::amps(led, code as u8));
        let read = |text: &str| leds::code_for(led, widgets::read_number(text, "A")?).map(u32::from);
        let level = Level {
            name: led.name(),
            help: "The code is as TI's GUI shows it",
            colour: palette.led(led),
            most: 255,
            safe: Some(safe.into()),
            lock: is_locked.then_some(UNLOCK),
            law: Some(Law { show: &show, read: &read }),
        };
        let mut code = settings.current[led as usize].into();
        level.ui(ui, &mut code);
        settings.current[led as usize] = code as u8;
    }
    if common::locks_leds(
        ui,
        &mut session.consent,
        UNLOCK,
        "Above the firmware's own currents, or above 4.3 A together",
    ) {
        settings.current = leds::made_safe(settings.current, &colours);
    }
    widgets::optional(
        ui,
        "Keep LEDs on",
        "Switch the LEDs on by hand, in place of the sequencer's control",
        &mut settings.always_on,
        || Leds::Green,
    );
    settings.always_on.iter_mut().for_each(|leds| common::leds_row(ui, "Always on", leds));
}

fn timing_ui(ui: &mut Ui, settings: &mut Settings, setup: &Setup) {
    widgets::whole_row(
        ui,
        "Bit depth",
        "The bit depth of the patterns that have greys. Fewer bits allow a shorter exposure",
        &mut settings.depth,
        1..=8,
    );
    let exposures = limits::least_exposure(1)..=LONGEST_TIME;
    if settings.mode == Mode::VideoPattern {
        let automatic = ("Fill", "Share the video frame out among its patterns");
        return common::time_or_automatic(
            ui,
            "Exposure time",
            &mut settings.exposure,
            setup.exposure(),
            exposures,
            automatic,
        );
    }
    common::time_or_shortest(ui, "Exposure time", &mut settings.exposure, setup.exposure(), exposures);
    widgets::time_row(
        ui,
        "Dark time",
        "The period less the exposure: 0, or more than 230 µs",
        &mut settings.dark,
        Time::ZERO..=LONGEST_TIME,
    );
    widgets::row(ui, "Repeat", "", |ui| {
        widgets::segments(ui, &mut settings.once, &[(false, "Continuous"), (true, "Once")])
    });
}

/// The controller's steps are 107.2 ns.
fn delay_row(ui: &mut Ui, label: &str, delay: &mut Time, most: u8) {
    let before = *delay;
    widgets::row(ui, label, "The delay goes in steps of 107.2 ns", |ui| {
        widgets::time(ui, label, delay, limits::delays(most), Time::nanos(1))
    });
    if *delay != before {
        *delay = limits::delay_of(limits::delay_code(*delay, most));
    }
}

fn triggers_ui(ui: &mut Ui, settings: &mut Settings, setup: &Setup) {
    ui.push_id("out 1", |ui| {
        common::signal_heading(
            ui,
            "Trigger out 1",
            "Frames each exposure. J14 pin 2",
            Some(("Inverted", &mut settings.out1.invert)),
        );
        delay_row(ui, "Rising delay", &mut settings.out1.lead, OUT1_CODES);
        delay_row(ui, "Falling delay", &mut settings.out1.trail, OUT1_CODES);
    });
    ui.push_id("out 2", |ui| {
        common::signal_heading(
            ui,
            "Trigger out 2",
            "Marks the start of a group of patterns. J14 pin 5",
            Some(("Inverted", &mut settings.out2.invert)),
        );
        delay_row(ui, "Rising delay", &mut settings.out2.lead, u8::MAX);
        let (all, mut every) =
            (setup.entries() as u32, settings.out2_every.unwrap_or(setup.entries() as u32));
        let before = every;
        widgets::whole_row(ui, "Patterns per pulse", "", &mut every, 1..=256.max(all));
        if every != before {
            settings.out2_every = (every != all).then_some(every);
        }
    });
    if settings.mode == Mode::PreStored {
        ui.push_id("inputs", |ui| inputs_ui(ui, settings));
    }
    if !settings.trigger_types.is_empty()
        && ui
            .button("Use the usual trigger types")
            .on_hover_text("A solution file has given the table others")
            .clicked()
    {
        settings.trigger_types.clear();
    }
}

fn inputs_ui(ui: &mut Ui, settings: &mut Settings) {
    common::signal_heading(
        ui,
        "Trigger in 1",
        "J11 pin 2",
        Some(("Falling edge", &mut settings.in1.falling)),
    );
    let modes = [
        ((false, false), "Internal"),
        ((true, false), "Each pattern waits"),
        ((true, true), "Pairs (mode 2)"),
    ];
    let before = (settings.in1.wait || settings.pairs, settings.pairs);
    let mut mode = before;
    widgets::row(
        ui,
        "Trigger mode",
        "In mode 2, trigger in 1 alternates between two patterns, and trigger in 2 chooses the next two",
        |ui| {
            widgets::choice(ui, "Trigger mode", &mut mode, &modes);
        },
    );
    if mode != before {
        (settings.in1.wait, settings.pairs) = mode;
    }
    widgets::time_row(
        ui,
        "Delay",
        "The time from the trigger's edge to the pattern",
        &mut settings.in1.delay,
        Time::ZERO..=limits::input_delay_of(limits::MOST_INPUT_STEPS),
    );
    if settings.pairs {
        common::signal_heading(
            ui,
            "Trigger in 2",
            "J11 pin 5",
            Some(("Falling edge", &mut settings.in2_falling)),
        );
    }
}

fn led_delays_ui(ui: &mut Ui, settings: &mut Settings) {
    for (led, delays) in Led::ALL.into_iter().zip(&mut settings.led_delays) {
        ui.push_id(led.name(), |ui| {
            common::signal_heading(
                ui,
                &format!("{} LED", led.name()),
                "The delays count from the edges of the exposure",
                None,
            );
            delay_row(ui, "Rising delay", &mut delays.lead, u8::MAX);
            delay_row(ui, "Falling delay", &mut delays.trail, u8::MAX);
        });
    }
}

fn picture_ui(ui: &mut Ui, settings: &mut Settings, sequence: &mut Sequence) {
    let before = settings.sampling.drawn(SIZE);
    let samplings = [
        (Sampling::ByIndex, "By index"),
        (Sampling::OddRowsRight, "True, odd rows right"),
        (Sampling::OddRowsLeft, "True, odd rows left"),
    ];
    widgets::row(ui, "Sampling", "Where each mirror takes its level from", |ui| {
        widgets::choice(ui, "Sampling", &mut settings.sampling, &samplings)
    });
    if settings.sampling.drawn(SIZE) != before {
        sequence.resize(before, settings.sampling.drawn(SIZE));
    }
    widgets::hint(
        ui,
        "The mirrors are diamonds, and alternate rows are shifted by half a column. Stripes that code rows serve best: they are straight, and there are 1140. By index, vertical stripes zigzag. At the true positions a pixel is half a column.",
    );
    ui.checkbox(&mut settings.flip_long, "Long-axis flip");
    ui.checkbox(&mut settings.flip_short, "Short-axis flip");
    ui.checkbox(&mut settings.invert, "Invert all patterns");
}

fn device_ui(ui: &mut Ui, settings: &Settings, session: &mut DeviceSession) {
    ui.horizontal_wrapped(|ui| {
        command_button(
            ui,
            session,
            "Read status",
            commands::STATUS,
            "Firmware, mode, LED currents and faults",
        );
        let load = format!("{} {}", commands::LOAD_TIME, settings.first_image);
        command_button(
            ui,
            session,
            "Measure the load time",
            &load,
            "Measure how long the first image takes to load. This stops the sequence",
        );
        command_button(ui, session, "Standby", commands::STANDBY, "The next Apply wakes it");
    });
    common::reply(ui, session);
}
