//! Playback, light and download of the Tengju engines.

mod device;

use eframe::egui::{self, Ui};
use lucide_icons::Icon;

use super::common;
use crate::projector::Plan;
use crate::projector::tengju::limits::{self, MOST_BRIGHTNESS, SAFE_BRIGHTNESS};
use crate::projector::tengju::settings::{Colour, Exposure, Method, Playback, Rate, Settings};
use crate::projector::tengju::{Engine, Setup, commands};
use crate::timing::{Led, Time};
use crate::ui::state::device::DeviceSession;
use crate::ui::widgets;
use crate::words;

pub fn ui(ui: &mut Ui, settings: &mut Settings, plan: &Plan, session: &mut DeviceSession) {
    let engine = Engine::of(plan.model);
    widgets::section(ui, "Playback", true, |ui| playback_ui(ui, engine, settings, plan, session));
    widgets::section(ui, "Light", true, |ui| light_ui(ui, engine, settings, session));
    if let Some(setup) = plan.program::<Setup>() {
        widgets::section(ui, "Download", true, |ui| download_ui(ui, engine, settings, setup, session));
    }
    if engine == Engine::A41 {
        widgets::section(ui, "Rate, exposure and trigger", false, |ui| timing_ui(ui, settings));
    }
    widgets::section(ui, "Device commands", false, |ui| device::ui(ui, plan, session));
}

fn playback_ui(
    ui: &mut Ui,
    engine: Engine,
    settings: &mut Settings,
    plan: &Plan,
    session: &mut DeviceSession,
) {
    widgets::row(ui, "Mode", "Play the images once, over and over, or one for each Next", |ui| {
        widgets::segments(
            ui,
            &mut settings.mode,
            &[(Playback::Once, "Once"), (Playback::Loop, "Loop"), (Playback::Step, "Step")],
        );
    });
    widgets::row(ui, "Repeats", "Extra frames for each pattern, to give a camera more time", |ui| {
        widgets::number(ui, "Repeats", egui::DragValue::new(&mut settings.repeats).range(0..=255).speed(0.1));
        ui.weak(format!("{} Hz", words::decimal(plan.rate_hz, 2)));
    });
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
    if engine == Engine::A41 {
        ui.checkbox(&mut settings.skip_idle_frame, "Skip the idle frame")
            .on_hover_text("Makes the first trigger pattern 0. It needs at least one repeat");
    }
    widgets::row(ui, "", "", |ui| {
        let obstacle = session.obstacle();
        if widgets::button(ui, Icon::Play, "Play", obstacle.as_deref())
            .on_hover_text("Start a run on the engine")
            .clicked()
        {
            session.raw(commands::START.to_owned());
        }
        let not_stepping = (settings.mode != Playback::Step).then_some("Choose mode Step first.");
        if widgets::button(ui, Icon::SkipForward, "Next", obstacle.as_deref().or(not_stepping)).clicked() {
            session.raw(commands::NEXT.to_owned());
        }
    });
}

fn light_ui(ui: &mut Ui, engine: Engine, settings: &mut Settings, session: &mut DeviceSession) {
    let most = if session.consent.unlock_leds { MOST_BRIGHTNESS } else { SAFE_BRIGHTNESS };
    let help = "Above 100 the engine needs extra cooling";
    ui.checkbox(&mut settings.led_on, "LED on");
    match &mut settings.per_led {
        Some(levels) => Led::ALL
            .into_iter()
            .zip(levels)
            .for_each(|(led, level)| widgets::slider_row(ui, led.name(), help, level, most)),
        None => widgets::slider_row(ui, "Brightness", help, &mut settings.brightness, most),
    }
    if engine == Engine::Tj25 {
        let colours = [
            (None, "As it is"),
            (Some(Colour::White), "White"),
            (Some(Colour::Red), "Red"),
            (Some(Colour::Green), "Green"),
            (Some(Colour::Blue), "Blue"),
        ];
        widgets::row(ui, "Colour", "Only some engines can switch their light source", |ui| {
            widgets::choice(ui, "Colour", &mut settings.colour, &colours)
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
    if common::locks_leds(ui, &mut session.consent, "This engine has extra cooling", about) {
        let levels = settings.per_led.iter_mut().flatten().chain([&mut settings.brightness]);
        levels.for_each(|level| *level = SAFE_BRIGHTNESS.min(*level));
    }
    if !session.consent.unlock_leds && settings.brightness == SAFE_BRIGHTNESS {
        widgets::hint(ui, "100 is the most without it.");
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
    widgets::row(ui, "Pause", "After each command", |ui| {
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
        "Engine runs at",
        "To change it, use the buttons under Device commands and switch the engine off and on",
        |ui| {
            widgets::segments(ui, &mut settings.at_50_hz, &[(false, "60 Hz"), (true, "50 Hz")]);
        },
    );
    let rates = [
        (None, "As it is"),
        (Some(Rate::Base), "Base rate"),
        (Some(Rate::Double), "Double"),
        (Some(Rate::Triple), "Triple"),
        (Some(Rate::Half), "Half"),
        (Some(Rate::Quarter), "Quarter"),
    ];
    widgets::row(ui, "Rate", "A multiple of the base rate", |ui| {
        widgets::choice(ui, "Rate", &mut settings.rate, &rates)
    });
    let slot = settings.slot(Engine::A41);
    widgets::optional(
        ui,
        "Set the exposure",
        "Needs firmware 1.3.1 or later",
        &mut settings.exposure,
        || Exposure::filling(slot),
    );
    if let Some(exposure) = &mut settings.exposure {
        let before = *exposure;
        widgets::time_row(
            ui,
            "Exposure",
            "The dark times follow it while they are the least",
            &mut exposure.time,
            limits::LEAST_EXPOSURE..=Exposure::filling(slot).time,
        );
        if before == Exposure::of(before.time) {
            *exposure = Exposure::of(exposure.time);
        }
        widgets::time_row(ui, "Dark before", "", &mut exposure.pre_dark, limits::LEAST_DARK[0]..=slot);
        widgets::time_row(ui, "Dark after", "", &mut exposure.post_dark, limits::LEAST_DARK[1]..=slot);
    }
    let sources =
        [(None, "As it is"), (Some(0), "Standard"), (Some(1), "DLP source 1"), (Some(2), "DLP source 2")];
    widgets::row(ui, "Trigger source", "A rate multiple sets it by itself", |ui| {
        widgets::choice(ui, "Trigger source", &mut settings.trigger_source, &sources)
    });
    let forms = [
        (None, "As it is"),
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
