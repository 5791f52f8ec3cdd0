//! The parts that every dialog is made of.

use eframe::egui::{self, Align, Layout, Ui};

/// Returns whether the user dismissed it with Escape or a click outside.
pub fn modal(ui: &Ui, title: &str, width: f32, content: impl FnOnce(&mut Ui)) -> bool {
    let modal =
        egui::Modal::new(egui::Id::unique(title)).frame(egui::Frame::popup(ui.style()).inner_margin(16));
    let response = modal.show(ui.ctx(), |ui| {
        ui.set_width(width);
        ui.spacing_mut().item_spacing.y = 8.0;
        ui.heading(title);
        content(ui);
    });
    response.should_close()
}

/// A dialog's buttons, right to left.
pub fn buttons(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    ui.add_space(4.0);
    ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), content));
}

/// The harmless answer, which Enter gives too unless another button has the focus.
pub fn usual_answer(ui: &mut Ui, name: &str) -> bool {
    let entered = ui.memory(|memory| memory.focused().is_none())
        && ui.input(|input| input.key_pressed(egui::Key::Enter));
    super::primary(ui, name, None).clicked() || entered
}
