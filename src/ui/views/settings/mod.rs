//! The settings panel: one file for each projector family.

mod common;
mod dlpc347x;
mod dlpc350;
mod dlpc900;
mod generic;
mod pico2;
mod tengju;

use eframe::egui::{self, Ui};

pub use pico2::slots_ui as pico2_slots_ui;

use crate::projector::Settings;
use crate::ui::state::device::DeviceSession;
use crate::ui::state::document::Document;
use crate::ui::widgets;

pub fn ui(ui: &mut Ui, document: &mut Document, session: &mut DeviceSession) {
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        match &mut document.preset.projector {
            Settings::Pico2(settings) => pico2::ui(ui, settings, &mut session.consent),
            Settings::Dlp6500(settings)
            | Settings::Dlp9000(settings)
            | Settings::Dlp500yx(settings)
            | Settings::Dlp670s(settings)
            | Settings::Dlp5500(settings) => dlpc900::ui(ui, settings, &document.plan, session),
            Settings::Dlp2010(settings) | Settings::Dlp3010(settings) | Settings::Dlp4710(settings) => {
                dlpc347x::ui(ui, settings, &mut document.preset.sequence, &document.plan, session)
            }
            Settings::Dlp4500(settings) => {
                dlpc350::ui(ui, settings, &mut document.preset.sequence, &document.plan, session)
            }
            Settings::Generic(settings) => generic::ui(ui, settings, &mut document.preset.sequence),
            Settings::Tj25(settings) | Settings::A41(settings) => {
                tengju::ui(ui, settings, &document.plan, session)
            }
        }
        widgets::section(ui, "Name and notes", false, |ui| {
            let name = egui::TextEdit::singleline(&mut document.preset.name).hint_text("Name");
            ui.add(name.desired_width(f32::INFINITY)).accessible_name("Preset name");
            let notes = egui::TextEdit::multiline(&mut document.preset.notes)
                .hint_text("Notes for whoever loads this preset");
            ui.add(notes.desired_width(f32::INFINITY).desired_rows(3)).accessible_name("Preset notes");
        });
    });
}
