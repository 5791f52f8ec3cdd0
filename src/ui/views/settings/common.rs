//! Rows that the panels of several families share.

use std::ops::RangeInclusive;

use eframe::egui::{self, Align, Button, Layout, RichText, Ui};
use lucide_icons::Icon;

use crate::projector::Consent;
use crate::timing::{Leds, Time};
use crate::ui::state::device::DeviceSession;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

/// The list of display modes, with what the chosen one is for.
pub fn modes<T: Copy + PartialEq>(ui: &mut Ui, mode: &mut T, modes: &[(T, &str, &str)]) {
    widgets::choice(ui, "Mode", mode, &modes.iter().map(|&(mode, name, _)| (mode, name)).collect::<Vec<_>>());
    widgets::hint(ui, modes.iter().find(|(option, ..)| option == mode).map_or("", |(.., purpose)| purpose));
}

/// A time that is the shortest legal one, `holds`, until the user sets it.
pub fn time_or_shortest(
    ui: &mut Ui,
    label: &str,
    own: &mut Option<Time>,
    holds: Time,
    range: RangeInclusive<Time>,
) {
    widgets::row(ui, label, "", |ui| {
        let before = own.unwrap_or(holds);
        let (mut time, mut shortest) = (before, own.is_none());
        widgets::time(ui, label, &mut time, range, Time::micros(1));
        let tick = ui
            .checkbox(&mut shortest, "Shortest")
            .accessible_name(format!("Shortest {}", label.to_lowercase()));
        if tick.on_hover_text("As fast as possible: keep it at the least that suits every pattern").changed()
            || time != before
        {
            *own = (!shortest || time != before).then_some(time);
        }
    });
}

/// The tick box that unlocks the LEDs. Returns whether it was just unticked: the drive must then come down, or the
/// projector would stay above the limit.
pub fn locks_leds(ui: &mut Ui, consent: &mut Consent, label: &str, about: &str) -> bool {
    let tick = ui.checkbox(&mut consent.unlock_leds, label);
    tick.on_hover_text(format!("{about}. The unlock is never saved in a preset.")).changed()
        && !consent.unlock_leds
}

pub fn leds_row(ui: &mut Ui, label: &str, leds: &mut Leds) {
    widgets::row(ui, label, "", |ui| {
        widgets::choice(ui, label, leds, &Leds::ALL.map(|leds| (leds, leds.name())))
    });
}

pub fn video_rate_row(ui: &mut Ui, rate: &mut u32, range: RangeInclusive<u32>) {
    widgets::row(ui, "Video rate", "Of the signal that you send", |ui| {
        widgets::number(ui, "Video rate", egui::DragValue::new(rate).range(range).speed(0.2).suffix(" Hz"))
    });
}

/// 0 is endless.
pub fn passes_row(ui: &mut Ui, passes: &mut u32, most: u32) {
    widgets::row(ui, "Passes", "Times through the sequence. 0 is endless", |ui| {
        let field = egui::DragValue::new(passes).range(0..=most).speed(0.1);
        widgets::number(
            ui,
            "Passes",
            field.custom_formatter(
                |passes, _| if passes == 0.0 { "Endless".to_owned() } else { passes.to_string() },
            ),
        );
    });
}

/// A signal's name, with a tick box for its polarity.
pub fn signal_heading(ui: &mut Ui, name: &str, about: &str, polarity: Option<(&str, &mut bool)>) {
    ui.horizontal(|ui| {
        ui.label(name).on_hover_text(about);
        if let Some((word, value)) = polarity {
            polarity_box(ui, name, word, value);
        }
    });
}

/// At the right end of a signal's line.
pub fn polarity_box(ui: &mut Ui, name: &str, word: &str, value: &mut bool) {
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.checkbox(value, word).accessible_name(format!("{name} {}", word.to_lowercase()))
    });
}

/// A button that sends one console command.
pub fn command_button(
    ui: &mut Ui,
    session: &mut DeviceSession,
    symbol: Option<Icon>,
    title: &str,
    command: &str,
    help: &str,
) {
    let button =
        symbol.map_or_else(|| Button::new(title), |symbol| Button::new((widgets::icon(symbol), title)));
    if widgets::guarded(ui, button, session.obstacle().as_deref())
        .accessible_name(title)
        .on_hover_text(help)
        .clicked()
    {
        session.raw(command.to_owned());
    }
}

pub fn reply(ui: &mut Ui, session: &DeviceSession) {
    if let Some((_, reply)) = &session.reply {
        ui.label(RichText::new(reply).color(Palette::of(ui).accent));
    }
}

pub fn test_pattern_row(ui: &mut Ui, number: &mut u8, names: &[&str]) {
    widgets::row(ui, "Test pattern", "", |ui| {
        widgets::choice(ui, "Test pattern", number, &(0..).zip(names.iter().copied()).collect::<Vec<_>>())
    });
}

/// How many patterns go into one video frame; `holds` until the user sets it.
pub fn per_frame_row(ui: &mut Ui, own: &mut Option<u32>, holds: usize) {
    let mut count = holds as u32;
    widgets::whole_row(
        ui,
        "In each frame",
        "Patterns in one video frame. Fewer leave each more time",
        &mut count,
        1..=24,
    );
    if count != holds as u32 {
        *own = (count < 24).then_some(count);
    }
}
