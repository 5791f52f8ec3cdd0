//! A batch file, shown decoded before it runs.

use std::sync::Arc;

use eframe::egui::{self, RichText, TextStyle, Ui};

use super::device::Hookup;
use super::theme::Palette;
use super::{dialogs, widgets};
use crate::projector::{Batch, Severity};
use crate::words;

/// Returns whether the user has answered.
pub fn ui(ui: &mut Ui, batch: &Arc<Batch>, hookup: &mut Hookup) -> bool {
    let palette = Palette::of(ui);
    ui.label(format!(
        "{} for {}. Your preset is not changed.",
        words::count(batch.commands.len(), "command"),
        hookup.picked.title
    ));
    palette.frame(palette.well).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        let area = egui::ScrollArea::both()
            .max_height(if batch.warnings.is_empty() { 300.0 } else { 160.0 })
            .auto_shrink([false, true]);
        area.show_rows(ui, ui.text_style_height(&TextStyle::Monospace), batch.listing.len(), |ui, rows| {
            batch.listing[rows]
                .iter()
                .for_each(|line| drop(ui.add(egui::Label::new(RichText::new(line).monospace()).extend())));
        });
    });
    for warning in &batch.warnings {
        widgets::message(ui, palette.severity(Severity::Warning), warning);
    }
    if let Some(risk) = &batch.led_risk {
        widgets::message(ui, palette.severity(Severity::Warning), words::sentence(risk));
        ui.checkbox(&mut hookup.consent.unlock_leds, "Unlock the LEDs");
    }
    if batch.erases {
        widgets::message(
            ui,
            palette.severity(Severity::Warning),
            "It erases the patterns stored in the projector.",
        );
    }
    let obstacle = hookup.obstacle().or(batch.permit(hookup.consent).err());
    let mut answered = false;
    dialogs::buttons(ui, |ui| {
        let run =
            widgets::primary(ui, if batch.erases { "Erase and run" } else { "Run" }, obstacle.as_deref())
                .clicked();
        if run {
            hookup.run_batch(Arc::clone(batch));
        }
        answered = run | ui.button("Cancel").clicked();
    });
    answered
}
