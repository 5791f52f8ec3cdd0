//! Display mode, LEDs, timing and triggers of the Pico 2.0.

mod slots;

use eframe::egui::{self, Align, Button, ComboBox, DragValue, Layout, RichText, Ui};
pub use slots::ui as slots_ui;

use crate::projector::Consent;
use crate::projector::pico2::limits::{self, Kind, MODES, Mode, OUTPUTS, TICK};
use crate::projector::pico2::settings::{Current, Mapping, Settings, Strobe};
use crate::projector::triggering::Port;
use crate::timing::{Led, Time};
use crate::ui::widgets;

pub fn ui(ui: &mut Ui, settings: &mut Settings, consent: &mut Consent) {
    widgets::section(ui, "Display mode", true, |ui| mode_ui(ui, settings));
    widgets::section(ui, "LEDs", true, |ui| {
        leds_ui(ui, settings);
        current_ui(ui, settings, consent);
    });
    widgets::section(ui, "Timing", true, |ui| timing_ui(ui, settings.mode()));
    widgets::section(ui, "Triggers", true, |ui| triggers_ui(ui, settings));
}

fn timing_ui(ui: &mut Ui, mode: &Mode) {
    let help = "The display mode fixes it";
    widgets::row(ui, "Pattern rate", help, |ui| ui.label(format!("{} Hz", mode.rate_hz)));
    let period = Time::from_micros_f64((mode.slot().as_micros_f64() * 10.0).round() / 10.0);
    let help = "From one pattern to the next, without the dark gap in each frame of the built-in stripes";
    widgets::row(ui, "Pattern period", help, |ui| ui.label(period.to_string()));
}

fn mode_title(mode: &Mode) -> String {
    format!("Mode {}: {} Hz, {}", mode.number, mode.rate_hz, mode.content)
}

fn mode_ui(ui: &mut Ui, settings: &mut Settings) {
    let list = ComboBox::from_id_salt("mode")
        .width(ui.available_width())
        .selected_text(mode_title(settings.mode()))
        .show_ui(ui, |ui| {
            ui.set_min_width(660.0);
            ui.spacing_mut().item_spacing.y = 1.0;
            for (kind, heading) in [
                (Kind::Internal, "Built-in stripes"),
                (Kind::External, "Your patterns, over HDMI"),
                (Kind::Video, "Plain video"),
            ] {
                ui.add_space(4.0);
                ui.label(RichText::new(heading).strong());
                for mode in MODES.iter().filter(|mode| mode.kind == kind) {
                    let option = Button::selectable(settings.mode == mode.number, mode_title(mode))
                        .right_text(RichText::new(mode.purpose).small().weak());
                    if widgets::guarded(ui, option, None).accessible_name(mode_title(mode)).clicked() {
                        settings.mode = mode.number;
                    }
                }
            }
        });
    list.response.accessible_name("Mode");
    widgets::hint(ui, settings.mode().purpose);
}

fn leds_ui(ui: &mut Ui, settings: &mut Settings) {
    let normal = if settings.mode().is_single_led() { "Normal (green)" } else { "Normal (RGB)" };
    let mappings = [
        (Mapping::Normal, normal),
        (Mapping::Red, "All red"),
        (Mapping::Green, "All green"),
        (Mapping::Blue, "All blue"),
    ];
    widgets::row(ui, "Mapping", "Which LED lights the patterns. Only one can be lit at a time", |ui| {
        widgets::choice(ui, "LED mapping", &mut settings.mapping, &mappings);
    });
    widgets::row(ui, "Enabled", "", |ui| {
        let mut enabled = settings.enabled.unwrap_or([true; 3]);
        for led in Led::ALL {
            if ui
                .checkbox(&mut enabled[led as usize], &led.name()[..1])
                .accessible_name(format!("{} LED", led.name()))
                .changed()
            {
                settings.enabled = Some(enabled).filter(|enabled| enabled.contains(&false));
            }
        }
        widgets::unverified(ui, limits::ENABLE_POLARITY);
    });
}

fn current_ui(ui: &mut Ui, settings: &mut Settings, consent: &mut Consent) {
    let needed = settings.needs_reduced_current();
    let (raw, reduced) = ("Raw code", "Reduced (about 350 mA)");
    let chosen = match settings.current {
        Current::AsPoweredOn if needed.is_none() => "As powered on",
        Current::AsPoweredOn | Current::Reduced => reduced,
        Current::Raw(..) => raw,
    };
    widgets::row(ui, "Current", "TI documents one current code and no scale, so there is no slider", |ui| {
        let list = ComboBox::from_id_salt("current")
            .width(ui.available_width())
            .truncate()
            .selected_text(chosen)
            .show_ui(ui, |ui| {
                let too_much = needed.map(|reason| format!("Full current would degrade it: {reason}."));
                let locked = (!consent.unlock_leds).then_some("Tick \"Unlock raw current codes\" first.");
                for (current, label, obstacle) in [
                    (Current::AsPoweredOn, "As powered on", too_much.as_deref()),
                    (Current::Reduced, reduced, None),
                    (Current::SAFE_RAW, raw, locked),
                ] {
                    if widgets::guarded(ui, Button::selectable(chosen == label, label), obstacle).clicked()
                        && chosen != label
                    {
                        settings.current = current;
                    }
                }
            });
        list.response.accessible_name("LED current");
    });
    if let Current::Raw(red, green, blue) = &mut settings.current {
        for (led, code) in Led::ALL.into_iter().zip([red, green, blue]) {
            let name = format!("{} code", led.name());
            widgets::row(ui, &name, "Hexadecimal, x001 to x3FF. A lower code may mean more current", |ui| {
                // A drag would sweep through codes that nobody meant to send.
                let field = DragValue::new(code)
                    .range(limits::CURRENT_CODES)
                    .clamp_existing_to_range(false)
                    .speed(0)
                    .hexadecimal(3, false, true)
                    .prefix("x");
                ui.add_enabled_ui(consent.unlock_leds, |ui| {
                    widgets::number_read_by(ui, &name, field, read_code)
                        .on_disabled_hover_text("Unlock raw current codes first.")
                });
                ui.weak(limits::current_of(*code).unwrap_or_else(|| "mA unknown".to_owned()));
            });
        }
    } else if let Some(reason) = needed {
        widgets::hint(ui, &format!("The current is lowered first: {reason}."));
    }
    if super::common::locks_leds(
        ui,
        consent,
        "Unlock raw current codes",
        "Any code but x287 may overdrive and ruin an LED",
    ) && matches!(settings.current, Current::Raw(..))
    {
        settings.current = Current::Reduced;
    }
}

fn read_code(text: &str) -> Result<f64, String> {
    let digits = text.trim().trim_start_matches("0x").trim_start_matches('x');
    let code = u32::from_str_radix(digits, 16)
        .map_err(|_| format!("\"{}\" is not a hexadecimal code", crate::words::excerpt(text)))?;
    limits::current_fault(code).map_or(Ok(code.into()), Err)
}

fn output_ui(ui: &mut Ui, output: &Port, routed: &mut bool, what: &str) {
    ui.horizontal(|ui| {
        ui.checkbox(routed, output.name).on_hover_text(what);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.weak(format!(
                "{}, {} V",
                output.pins.split(';').next().unwrap_or_default(),
                output.volts.unwrap_or_default()
            ))
        });
    });
}

fn strobe_ui(ui: &mut Ui, output: &Port, strobe: &mut Strobe, now: &Settings) {
    output_ui(
        ui,
        output,
        &mut strobe.routed,
        "One pulse for each pattern, with a delay and width of its own",
    );
    if !strobe.routed {
        return;
    }
    ui.push_id(output.name, |ui| {
        for (label, help, time) in [
            ("Delay", "The time from the start of the pattern to the pulse", &mut strobe.delay),
            ("Width", "The width of the trigger pulse", &mut strobe.width),
        ] {
            widgets::row(ui, &format!("      {label}"), help, |ui| {
                widgets::time(
                    ui,
                    &format!("{} {}", output.name, label.to_lowercase()),
                    time,
                    TICK..=now.mode().longest_strobe(),
                    TICK,
                );
                let achieved = now.achieved(*time);
                if achieved != *time {
                    let text = RichText::new(format!("= {achieved}"));
                    let is_far = (achieved - *time).abs() > Time::micros(1);
                    ui.add(
                        egui::Label::new(if is_far {
                            text.color(ui.visuals().error_fg_color)
                        } else {
                            text.weak()
                        })
                        .truncate(),
                    )
                    .on_hover_text("The nearest that the timer can make");
                } else if limits::is_long_strobe(achieved) {
                    widgets::unverified(ui, limits::LONG_STROBE);
                }
            });
        }
    });
}

fn triggers_ui(ui: &mut Ui, settings: &mut Settings) {
    let now = settings.clone();
    let fixed = "One pulse for each pattern. Its delay and width cannot be set";
    strobe_ui(ui, &OUTPUTS[0], &mut settings.auxsync0, &now);
    output_ui(ui, &OUTPUTS[1], &mut settings.auxsync1, fixed);
    output_ui(ui, &OUTPUTS[2], &mut settings.auxsync2, fixed);
    strobe_ui(ui, &OUTPUTS[3], &mut settings.auxsync3, &now);
    if now.mode().kind == Kind::Internal {
        output_ui(
            ui,
            &OUTPUTS[4],
            &mut settings.auxsync4,
            "Fires during the last pattern, so the next strobe starts pattern 0",
        );
    } else {
        let marker = ui.add_enabled(false, egui::Checkbox::new(&mut false, OUTPUTS[4].name));
        marker.on_disabled_hover_text("It marks the start of the built-in sequence. Choose mode 10 or 11.");
    }
    widgets::hint(
        ui,
        "Ground is on pins 1, 13, 18 and 24. Most cameras need more than 1.8 V: start with AUXSYNC0.",
    );
}
