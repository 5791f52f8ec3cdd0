//! The decode proof, in brief and in full.

use eframe::egui::{self, Color32, Rect, RichText, Sense, Ui, vec2};
use lucide_icons::Icon;

use crate::pattern::Slot;
use crate::pattern::proof::{Proof, not_covered};
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

const NO_CODE: &str = "No position code recognised";
/// Beyond this many, sets are counted and not listed.
const MOST_SETS: usize = 12;

fn state(ui: &Ui, proof: &Proof) -> (Icon, Color32) {
    let palette = Palette::of(ui);
    if proof.failure.is_some() { (Icon::CircleX, palette.error) } else { (Icon::CircleCheck, palette.good) }
}

/// One line for each axis, with the reason under a failure. Returns whether the user asked for more.
pub fn verdict_ui(ui: &mut Ui, proofs: &[Proof], slots: &[Slot]) -> bool {
    ui.spacing_mut().item_spacing.y = 0.0;
    let line = |ui: &mut Ui, (symbol, colour): (Icon, Color32), text: &str| {
        let button =
            egui::Button::new((widgets::icon(symbol).color(colour), RichText::new(text).color(colour)));
        ui.add(button.frame_when_inactive(false).truncate())
            .accessible_name(text)
            .on_hover_text("Show the decode proof")
            .clicked()
    };
    let mut clicked = proofs.is_empty() && line(ui, (Icon::Info, Palette::of(ui).weak), NO_CODE);
    for proof in proofs {
        clicked |= line(ui, state(ui, proof), &proof.headline());
        proof.failure.iter().for_each(|reason| widgets::hint(ui, reason));
    }
    left_out(proofs, slots).iter().for_each(|sentence| widgets::hint(ui, sentence));
    clicked
}

fn left_out(proofs: &[Proof], slots: &[Slot]) -> Option<String> {
    not_covered(slots, &proofs.first()?.left_out)
}

fn sets_ui(ui: &mut Ui, proof: &Proof, slots: &[Slot]) {
    for (patterns, name) in proof.named_sets(slots).take(MOST_SETS) {
        ui.label(format!("{patterns}: {name}"));
    }
    if proof.sets.len() > MOST_SETS {
        widgets::hint(ui, &format!("And {} more.", proof.sets.len() - MOST_SETS));
    }
}

pub fn ui(ui: &mut Ui, proofs: &[Proof], slots: &[Slot]) {
    if proofs.is_empty() {
        ui.label(NO_CODE);
        widgets::hint(
            ui,
            "The proof covers none of these patterns. Add or import a Gray code or a phase shift: each column and row is then decoded from the final pixels. Slanted fringes and speckle are not covered.",
        );
    }
    for (index, proof) in proofs.iter().enumerate() {
        let (symbol, colour) = state(ui, proof);
        widgets::message(ui, (symbol, colour), RichText::new(proof.headline()).size(14.0).color(colour));
        proof.failure.iter().for_each(|reason| drop(ui.label(reason)));
        let (band, _) = ui.allocate_exact_size(vec2(ui.available_width(), 8.0), Sense::hover());
        ui.painter().rect_filled(band, 0, Palette::of(ui).good);
        paint_confused(ui.painter(), proof, band, false, Palette::of(ui).error);
        sets_ui(ui, proof, slots);
        egui::Grid::new(("figures", index)).spacing([14.0, 2.0]).min_row_height(16.0).show(ui, |ui| {
            for (name, value) in proof.figures() {
                ui.weak(name);
                ui.label(value);
                ui.end_row();
            }
        });
        proof.remarks.iter().for_each(|remark| widgets::hint(ui, remark));
        ui.add_space(8.0);
    }
    left_out(proofs, slots).iter().for_each(|sentence| drop(ui.label(sentence)));
    if proofs.iter().any(|proof| proof.margins.is_some()) {
        widgets::hint(
            ui,
            "Each tolerance is the most of that disturbance alone under which decoding still succeeds. Blur and noise are Gaussian standard deviations.",
        );
    }
}

/// Marks the confused positions along `band`, whose length stands for the whole axis.
pub fn paint_confused(painter: &egui::Painter, proof: &Proof, band: Rect, upright: bool, colour: Color32) {
    let whole = if upright { band.y_range() } else { band.x_range() };
    let at = |position: usize| egui::lerp(whole, position as f32 / proof.length as f32);
    for run in &proof.confused {
        let part = egui::Rangef::new(at(run.start), at(run.end).max(at(run.start) + 1.0));
        let rect = if upright {
            Rect::from_x_y_ranges(band.x_range(), part)
        } else {
            Rect::from_x_y_ranges(part, band.y_range())
        };
        painter.rect_filled(rect, 0, colour);
    }
}
