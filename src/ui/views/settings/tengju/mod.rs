//! Display mode, LEDs, timing, triggers and download of the Tengju engines.

mod device;

use eframe::egui::{self, Ui};

use super::common;
use crate::projector::Plan;
use crate::projector::tengju::limits::{self, MOST_BRIGHTNESS, SAFE_BRIGHTNESS};
use crate::projector::tengju::settings::{Colour, Exposure, Method, Playback, Rate, Settings};
use crate::projector::tengju::{Engine, Setup};
use crate::timing::{Led, Time};
use crate::ui::state::device::DeviceSession;
use crate::ui::widgets;
use crate::ui::widgets::level::Level;
use crate::ui::widgets::theme::Palette;
use crate::words;

const COOLING: &str = "This engine has extra cooling";

pub fn ui(ui: &mut Ui, settings: &mut Settings, plan: &Plan, session: &mut DeviceSession) {
    let engine = Engine::of(plan.model);
    widgets::section(ui, "Display mode", true, |ui| mode_ui(ui, settings, plan));
    widgets::section(ui, "LEDs", true, |ui| leds_ui(ui, engine, settings, session));
    widgets::section(ui, "Timing", true, |ui| {
        repeats_ui(ui, settings, plan);
        if engine == Engine::A41 {
            timing_ui(ui, settings);
        }
    });
    widgets::section(ui, "Triggers", true, |ui| match engine {
        Engine::A41 => triggers_ui(ui, settings),
        Engine::Tj25 => widgets::hint(ui, "The TJ25's trigger output has no settings."),
    });
    if let Some(setup) = plan.program::<Setup>() {
        widgets::section(ui, "Download", true, |ui| download_ui(ui, engine, settings, setup, session));
    }
    widgets::section(ui, "Device commands", false, |ui| device::ui(ui, plan, session));
}

fn repeats_ui(ui: &mut Ui, settings: &mut Settings, plan: &Plan) {
    widgets::row(ui, "Pattern repeats", "Extra frames for each pattern, to give a camera more time", |ui| {
        let field = egui::DragValue::new(&mut settings.repeats).range(0..=255).speed(0.1);
        widgets::number_read_by(ui, "Pattern repeats", field, |text| widgets::read_whole(text, ""));
        ui.weak(format!("{} Hz", words::decimal(plan.rate_hz, 2)));
    });
}

fn mode_ui(ui: &mut Ui, settings: &mut Settings, plan: &Plan) {
    common::modes(
        ui,
        &mut settings.mode,
        &[
            (Playback::Once, "Once", "Plays the stored images once for each Start."),
            (Playback::Loop, "Loop", "Plays the stored images until Stop."),
            (Playback::Step, "Single step", "Holds each image until the next Step."),
        ],
    );
    let stored = plan.slots.len().max(1);
    widgets::whole_row(
        ui,
        "First image",
        "Where a run starts, counted from 0",
        &mut settings.first,
        0..=stored as u32 - 1,
    );
    let (rest, mut count) =
        (stored as u32 - settings.run(stored).start as u32, settings.run(stored).len() as u32);
    let before = count;
    widgets::whole_row(ui, "Images to play", "In one run", &mut count, 1..=rest);
    if count != before {
        settings.count = (count != rest).then_some(count);
    }
}

fn leds_ui(ui: &mut Ui, engine: Engine, settings: &mut Settings, session: &mut DeviceSession) {
    let palette = Palette::of(ui);
    let level = |name: &'static str, colour| Level {
        name,
        help: "The manual gives no milliamps for it. Above 100 the engine needs extra cooling",
        colour,
        most: MOST_BRIGHTNESS,
        safe: Some(SAFE_BRIGHTNESS),
        lock: (!session.consent.unlock_leds).then_some(COOLING),
        law: None,
    };
    ui.checkbox(&mut settings.led_on, "LED on");
    match &mut settings.per_led {
        Some(codes) => {
            for (led, code) in Led::ALL.into_iter().zip(codes) {
                level(led.name(), palette.led(led)).ui(ui, code);
            }
        }
        None => level("Brightness", palette.accent).ui(ui, &mut settings.brightness),
    }
    if engine == Engine::Tj25 {
        let colours = [
            (None, "Unchanged"),
            (Some(Colour::White), "White"),
            (Some(Colour::Red), "Red"),
            (Some(Colour::Green), "Green"),
            (Some(Colour::Blue), "Blue"),
        ];
        widgets::row(ui, "Illumination", "Only some engines can switch their light source", |ui| {
            widgets::choice(ui, "Illumination", &mut settings.colour, &colours)
        });
        widgets::optional(
            ui,
            "A brightness for each LED",
            "Works in white light only",
            &mut settings.per_led,
            || [settings.brightness; 3],
        );
    }
    let about = "Allows a brightness above 100, which ruins an engine without it";
    if common::locks_leds(ui, &mut session.consent, COOLING, about) {
        let levels = settings.per_led.iter_mut().flatten().chain([&mut settings.brightness]);
        levels.for_each(|level| *level = SAFE_BRIGHTNESS.min(*level));
    }
}

fn download_ui(
    ui: &mut Ui,
    engine: Engine,
    settings: &mut Settings,
    setup: &Setup,
    session: &mut DeviceSession,
) {
    for (method, name) in [(Method::Standard, "Standard"), (Method::Fast, "Fast")] {
        ui.horizontal(|ui| {
            let time = setup.time_by(method);
            let radio =
                ui.add_enabled(time.is_some(), egui::RadioButton::new(settings.download == method, name));
            if radio.on_disabled_hover_text("The TJ25 has no fast download for colour.").clicked() {
                settings.download = method;
            }
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.weak(time.map_or_else(String::new, |time| format!("about {}", words::duration(time))));
            });
        });
    }
    let (mut pause, advised) = setup.pauses();
    let before = pause;
    widgets::row(ui, "Download pause", "The pause after each command of a download", |ui| {
        widgets::time(ui, "Download pause", &mut pause, limits::PAUSES, Time::micros(1000));
    });
    if pause != before {
        settings.pause = (pause != advised).then_some(pause);
    }
    widgets::hint(
        ui,
        "White bars or wrong greys mean that the pause was too short. Lengthen it and apply again.",
    );
    if engine == Engine::Tj25 {
        ui.checkbox(&mut settings.long_rows, "Always 2000 values a row")
            .on_hover_text("Diagonals use them anyway. Their fast download is documented more plainly");
    }
    ui.checkbox(&mut session.keep_patterns, "Keep the stored patterns")
        .on_hover_text("Send only the settings, to an engine that holds these patterns already");
}

fn timing_ui(ui: &mut Ui, settings: &mut Settings) {
    widgets::row(
        ui,
        "Base rate",
        "To change it, use the buttons under Device commands and switch the engine off and on",
        |ui| {
            widgets::segments(ui, &mut settings.at_50_hz, &[(false, "60 Hz"), (true, "50 Hz")]);
        },
    );
    let rates = [
        (None, "Unchanged"),
        (Some(Rate::Base), "Base rate"),
        (Some(Rate::Double), "Double"),
        (Some(Rate::Triple), "Triple"),
        (Some(Rate::Half), "Half"),
        (Some(Rate::Quarter), "Quarter"),
    ];
    widgets::row(ui, "Pattern rate", "A multiple of the base rate", |ui| {
        widgets::choice(ui, "Pattern rate", &mut settings.rate, &rates)
    });
    let slot = settings.slot(Engine::A41);
    widgets::optional(
        ui,
        "Set the exposure time",
        "Needs firmware 1.3.1 or later",
        &mut settings.exposure,
        || Exposure::filling(slot),
    );
    if let Some(exposure) = &mut settings.exposure {
        let before = *exposure;
        widgets::time_row(
            ui,
            "Exposure time",
            "The dark times follow it while they are the least",
            &mut exposure.time,
            limits::LEAST_EXPOSURE..=Exposure::filling(slot).time,
        );
        if before == Exposure::of(before.time) {
            *exposure = Exposure::of(exposure.time);
        }
        widgets::time_row(
            ui,
            "Pre-exposure dark time",
            "",
            &mut exposure.pre_dark,
            limits::LEAST_DARK[0]..=slot,
        );
        widgets::time_row(
            ui,
            "Post-exposure dark time",
            "",
            &mut exposure.post_dark,
            limits::LEAST_DARK[1]..=slot,
        );
    }
}

fn triggers_ui(ui: &mut Ui, settings: &mut Settings) {
    ui.checkbox(&mut settings.skip_idle_frame, "Skip the idle frame")
        .on_hover_text("Makes the first trigger pattern 0. It needs at least one repeat");
    let sources =
        [(None, "Unchanged"), (Some(0), "Standard"), (Some(1), "DLP source 1"), (Some(2), "DLP source 2")];
    widgets::row(ui, "Trigger source", "A rate multiple sets it by itself", |ui| {
        widgets::choice(ui, "Trigger source", &mut settings.trigger_source, &sources)
    });
    let forms = [
        (None, "Unchanged"),
        (Some(3), "For the base rate"),
        (Some(4), "For double rate"),
        (Some(5), "For triple rate"),
    ];
    widgets::row(ui, "Trigger form", "A rate multiple sets it by itself", |ui| {
        widgets::choice(ui, "Trigger form", &mut settings.trigger_form, &forms)
    });
    ui.horizontal(|ui| {
        ui.checkbox(&mut settings.continuous, "Continuous triggering");
        widgets::unverified(ui, limits::CONTINUOUS);
    });
}
