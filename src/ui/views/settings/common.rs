//! Rows that the panels of several families share.

use std::ops::RangeInclusive;

use eframe::egui::{self, Align, Button, Layout, RichText, Ui};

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
    let shortest = ("Shortest", "As fast as possible: keep it at the least that suits every pattern");
    time_or_automatic(ui, label, own, holds, range, shortest);
}

/// A time that is `holds` until the user sets it, with the word for that and its meaning.
pub fn time_or_automatic(
    ui: &mut Ui,
    label: &str,
    own: &mut Option<Time>,
    holds: Time,
    range: RangeInclusive<Time>,
    (word, help): (&str, &str),
) {
    widgets::row(ui, label, "", |ui| {
        let before = own.unwrap_or(holds);
        let (mut time, mut shortest) = (before, own.is_none());
        widgets::time(ui, label, &mut time, range, Time::micros(1));
        let tick =
            ui.checkbox(&mut shortest, word).accessible_name(format!("{word} {}", label.to_lowercase()));
        if tick.on_hover_text(help).changed() || time != before {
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
    widgets::row(ui, "Video rate", "The frame rate of the signal that you send", |ui| {
        let field = egui::DragValue::new(rate).range(range).speed(0.2).suffix(" Hz");
        widgets::number_read_by(ui, "Video rate", field, |text| widgets::read_whole(text, "Hz"))
    });
}

/// 0 stands for continuous.
pub fn repeat_row(ui: &mut Ui, passes: &mut u32, most: u32) {
    const CONTINUOUS: &str = "Continuous";
    widgets::row(ui, "Repeat", "How many times the sequence is played. 0 is continuous", |ui| {
        let show = |passes: f64| if passes == 0.0 { CONTINUOUS.to_owned() } else { format!("{passes} ×") };
        let field = egui::DragValue::new(passes).range(0..=most).speed(0.1);
        widgets::number_read_by(ui, "Repeat", field.custom_formatter(|passes, _| show(passes)), |text| {
            if text.trim().eq_ignore_ascii_case(CONTINUOUS) {
                Ok(0.0)
            } else {
                widgets::read_whole(text, "×")
            }
        });
    });
}

/// The tick box that brings the LED currents into the preset, under which their rows follow.
pub fn currents_heading<T>(ui: &mut Ui, unit: &str, currents: &mut Option<T>, initial: impl FnOnce() -> T) {
    ui.horizontal(|ui| {
        widgets::optional(ui, "Set the current", "Otherwise it stays as the board has it", currents, initial);
        if currents.is_some() {
            widgets::level::titles(ui, unit);
        } else {
            ui.weak("Unchanged");
        }
    });
}

/// In the place of a section's settings, in a mode that has none.
pub fn not_in_video(ui: &mut Ui) {
    widgets::hint(ui, "Video mode has none to set. Choose a pattern mode.");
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
pub fn command_button(ui: &mut Ui, session: &mut DeviceSession, title: &str, command: &str, help: &str) {
    if widgets::guarded(ui, Button::new(title), session.obstacle().as_deref())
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
        "Patterns per frame",
        "Patterns in one video frame. Fewer leave each more time",
        &mut count,
        1..=24,
    );
    if count != holds as u32 {
        *own = (count < 24).then_some(count);
    }
}
