//! A batch file, shown decoded before it runs.

use std::sync::Arc;

use eframe::egui::{self, RichText, TextStyle, Ui};

use crate::projector::{Batch, Severity};
use crate::ui::state::device::DeviceSession;
use crate::ui::widgets;
use crate::ui::widgets::dialog;
use crate::ui::widgets::theme::Palette;
use crate::words;

/// Returns whether the user has answered.
pub fn ui(ui: &mut Ui, batch: &Arc<Batch>, session: &mut DeviceSession) -> bool {
    let palette = Palette::of(ui);
    ui.label(format!(
        "{} for {}. Your preset is not changed.",
        words::count(batch.commands.len(), "command"),
        session.picked.title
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
        ui.checkbox(&mut session.consent.unlock_leds, "Unlock the LEDs");
    }
    if batch.erases {
        widgets::message(
            ui,
            palette.severity(Severity::Warning),
            "It erases the patterns stored in the projector.",
        );
    }
    let obstacle = session.obstacle().or(batch.permit(session.consent).err());
    let mut answered = false;
    dialog::buttons(ui, |ui| {
        let run =
            widgets::primary(ui, if batch.erases { "Erase and run" } else { "Run" }, obstacle.as_deref())
                .clicked();
        if run {
            session.run_batch(Arc::clone(batch));
        }
        answered = run | ui.button("Cancel").clicked();
    });
    answered
}
