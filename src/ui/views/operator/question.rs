//! What a new bench asks before it lists any preset.

use eframe::egui::{self, Button, RichText, Ui, vec2};

use super::Bench;
use crate::projector::MODELS;
use crate::ui::state::device::DeviceSession;
use crate::words;

const BUTTON: egui::Vec2 = vec2(290.0, 56.0);

impl Bench {
    pub(super) fn question_ui(&mut self, ui: &mut Ui, session: &mut DeviceSession, in_dialog: bool) {
        ui.label(RichText::new("Which projector is on this bench?").size(20.0).strong());
        ui.weak("The answer is remembered, and can be changed at the top.");
        ui.add_space(8.0);
        let count = |model| self.presets.cards().filter(|card| card.model() == Some(model)).count();
        let counts: Vec<_> = MODELS.iter().map(|&model| (model, count(model))).collect();
        let likeliest = counts.iter().rev().max_by_key(|(_, count)| *count).map(|(model, _)| *model);
        let is_read = self.presets.listing.is_some();
        let wants_focus = is_read && !in_dialog && ui.memory(|memory| memory.focused().is_none());
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing = vec2(10.0, 10.0);
            ui.spacing_mut().button_padding.x = 14.0;
            ui.horizontal_wrapped(|ui| {
                for (model, count) in counts {
                    let presets = if is_read { words::count(count, "preset") } else { String::new() };
                    let title = RichText::new(model.title).size(17.0);
                    let button = Button::new(if count > 0 { title.strong() } else { title.weak() });
                    let button = ui.add(button.right_text(RichText::new(presets).weak()).min_size(BUTTON));
                    if button.clicked() {
                        self.set_model(model, session);
                        button.surrender_focus();
                        ui.request_repaint();
                    } else if wants_focus && likeliest == Some(model) {
                        button.request_focus();
                    }
                }
            });
        });
    }
}
