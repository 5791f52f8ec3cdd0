//! What the outline and the filmstrip share: selecting and dragging patterns, and a clipped line of text.

use std::ops::Range;

use eframe::egui::{self, Align2, Color32, FontId, Pos2, Rect, Response, Ui, Vec2, WidgetInfo};

use super::{Editor, menus};

#[derive(Default)]
pub struct Drag {
    is_on: bool,
}

/// Selects the patterns of these numbers as a click, with Shift or Ctrl, asks.
pub fn click(ui: &Ui, editor: &mut Editor<'_>, numbers: Range<usize>) {
    let (modifiers, places) = (ui.input(|input| input.modifiers), &editor.sets.places[numbers]);
    let (first, last) = (places[0], places[places.len() - 1]);
    if modifiers.shift {
        editor.extend_to(if first < editor.selection.current { first } else { last });
    } else if modifiers.command {
        editor.toggle(places);
    } else {
        editor.select(first..last + 1);
    }
}

impl Drag {
    /// For a control that stands for the patterns of these numbers. Returns whether a drag begins on it.
    pub fn respond(
        &mut self,
        ui: &Ui,
        editor: &mut Editor<'_>,
        numbers: Range<usize>,
        response: &Response,
        name: impl Fn() -> String,
    ) -> bool {
        let (grabbed, selected) =
            (response.drag_started_by(egui::PointerButton::Primary), editor.has_selected(numbers.clone()));
        if response.clicked() || ((grabbed || response.secondary_clicked()) && !selected) {
            click(ui, editor, numbers);
        }
        self.is_on |= grabbed;
        response.widget_info(|| WidgetInfo::selected(egui::accesskit::Role::Button, true, selected, name()));
        response.clone().on_hover_ui(|ui| drop(ui.label(name())));
        response.context_menu(|ui| menus::selection(ui, editor));
        grabbed
    }

    /// Where a drag is, unless Escape ends it. Near an end of the view, it scrolls along `direction`.
    pub fn pointer(&mut self, ui: &Ui, direction: Vec2) -> Option<Pos2> {
        let pointer =
            ui.input(|input| input.pointer.interact_pos().filter(|_| !input.key_pressed(egui::Key::Escape)));
        self.is_on &= pointer.is_some();
        let pointer = pointer.filter(|_| self.is_on)?;
        ui.set_cursor_icon(egui::CursorIcon::Grabbing);
        let view = ui.clip_rect().shrink2(direction * 20.0);
        let beyond = (pointer.max(view.min).min(view.max) - pointer) * direction;
        if beyond != Vec2::ZERO {
            ui.scroll_with_delta(beyond.clamp(Vec2::splat(-30.0), Vec2::splat(30.0)));
            ui.request_repaint();
        }
        Some(pointer)
    }

    /// Once the button is let go, moves the selection before the pattern of this number.
    pub fn land(&mut self, ui: &Ui, editor: &mut Editor<'_>, before: usize) {
        if !ui.input(|input| input.pointer.primary_down()) {
            self.is_on = false;
            editor.shift(&editor.selection.chosen.clone(), before);
        }
    }
}

/// One line at the left of `rect`, cut short where it does not fit.
pub fn text(ui: &Ui, rect: Rect, text: &str, size: f32, colour: Color32) {
    let mut line =
        egui::text::LayoutJob::simple_singleline(text.to_owned(), FontId::proportional(size), colour);
    line.wrap = egui::text::TextWrapping::truncate_at_width(rect.width().max(0.0));
    let galley = ui.painter().layout_job(line);
    ui.painter().galley(Align2::LEFT_CENTER.align_size_within_rect(galley.size(), rect).min, galley, colour);
}
