//! The sequence's sets by name and count: fold, select, drag, duplicate and delete.

use eframe::egui::{
    self, Align, Align2, FontId, Layout, Rect, Response, RichText, Sense, Ui, WidgetInfo, pos2, vec2,
};
use lucide_icons::Icon;

use super::handling::{self, Drag};
use super::{Editor, menus};
use crate::ui::widgets;
use crate::ui::widgets::theme::{self, Palette};
use crate::words;

const ROW: f32 = 22.0;
const INDENT: f32 = 18.0;

/// A set's heading, or with a number, one of its patterns.
#[derive(Clone, Copy)]
struct Row {
    set: usize,
    number: Option<usize>,
}

#[derive(Default)]
pub struct Outline {
    /// Scroll the current pattern into view.
    pub reveal: bool,
    /// The unfolded sets, by name and by how many of that name come before, so that they stay so when they move.
    open: Vec<(String, usize)>,
    /// Whether the drag is of whole sets, which land only between sets.
    drags_sets: bool,
    drag: Drag,
}

fn key(editor: &Editor<'_>, set: usize) -> (String, usize) {
    let name = editor.set_name(set);
    (name.to_owned(), (0..set).filter(|&earlier| editor.set_name(earlier) == name).count())
}

impl Outline {
    fn rows(&self, editor: &Editor<'_>) -> Vec<Row> {
        let (mut rows, mut met) = (Vec::new(), vec![0; self.open.len()]);
        for (index, set) in editor.sets.all.iter().enumerate() {
            rows.push(Row { set: index, number: None });
            for ((name, nth), met) in self.open.iter().zip(&mut met) {
                if name == editor.set_name(index) {
                    if met == nth && set.numbers.len() > 1 {
                        rows.extend(
                            set.numbers.clone().map(|number| Row { set: index, number: Some(number) }),
                        );
                    }
                    *met += 1;
                }
            }
        }
        rows
    }

    pub fn ui(&mut self, ui: &mut Ui, editor: &mut Editor<'_>) {
        ui.horizontal(|ui| {
            ui.label(RichText::new("Sequence").strong());
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| selection_buttons(ui, editor));
        });
        lead_ins_ui(ui, editor);
        let rows = self.rows(editor);
        egui::ScrollArea::vertical().auto_shrink(false).show_viewport(ui, |ui, visible| {
            let (_, list) = ui.allocate_space(vec2(ui.available_width(), ROW * rows.len() as f32));
            let line = |at: usize| {
                Rect::from_min_size(list.min + vec2(0.0, ROW * at as f32), vec2(list.width(), ROW))
            };
            if std::mem::take(&mut self.reveal) {
                let current = editor.sets.number_at(editor.selection.current);
                let own = rows.iter().position(|row| row.number == Some(current));
                let heading = || rows.iter().position(|row| row.set == editor.sets.holding(current));
                ui.scroll_to_rect(line(own.or_else(heading).unwrap_or(0)), None);
            }
            for at in (visible.top() / ROW) as usize..rows.len().min((visible.bottom() / ROW) as usize + 1) {
                match rows[at].number {
                    Some(number) => self.pattern_ui(ui, editor, number, line(at)),
                    None => {
                        let is_open = rows.get(at + 1).is_some_and(|next| next.number.is_some());
                        self.set_ui(ui, editor, rows[at].set, is_open, line(at));
                    }
                }
            }
            if let Some(pointer) = self.drag.pointer(ui, vec2(0.0, 1.0)) {
                let may_land =
                    |&at: &usize| !self.drags_sets || rows.get(at).is_none_or(|row| row.number.is_none());
                let distance = |&at: &usize| (line(at).top() - pointer.y).abs() as u32;
                let gap = (0..=rows.len()).filter(may_land).min_by_key(distance).unwrap_or(0);
                ui.painter().hline(
                    list.x_range(),
                    line(gap).top().max(list.top() + 1.0),
                    (2.0, Palette::of(ui).accent),
                );
                let first = |row: &Row| row.number.unwrap_or(editor.sets.all[row.set].numbers.start);
                let before = rows.get(gap).map_or(editor.sets.places.len(), first);
                self.drag.land(ui, editor, before);
            }
        });
    }

    fn set_ui(&mut self, ui: &Ui, editor: &mut Editor<'_>, set: usize, is_open: bool, rect: Rect) {
        let (palette, name, numbers) =
            (Palette::of(ui), editor.set_name(set), editor.sets.all[set].numbers.clone());
        let response = ui.interact(rect, ui.scope_id().with(("set", set)), Sense::click_and_drag());
        let label = || format!("Set {name}: {}", words::count(numbers.len(), "pattern"));
        if self.drag.respond(ui, editor, numbers.clone(), &response, label) {
            self.drags_sets = true;
        }
        let is_current = numbers.contains(&editor.sets.number_at(editor.selection.current));
        background(ui, &response, editor.has_selected(numbers.clone()));
        if is_current {
            ui.painter().vline(rect.left() + 1.0, rect.y_range().shrink(3.0), (2.0, palette.accent));
        }
        let font = FontId::proportional(12.0);
        let count = ui.painter().text(
            rect.right_center() - vec2(4.0, 0.0),
            Align2::RIGHT_CENTER,
            numbers.len(),
            font,
            palette.weak,
        );
        handling::text(
            ui,
            rect.with_min_x(rect.left() + INDENT).with_max_x(count.left() - 6.0),
            name,
            13.0,
            palette.text,
        );
        if numbers.len() == 1 {
            return;
        }
        let fold =
            ui.interact(rect.with_max_x(rect.left() + INDENT), response.id.with("fold"), Sense::click());
        let (symbol, verb) =
            if is_open { (Icon::ChevronDown, "Fold") } else { (Icon::ChevronRight, "Unfold") };
        fold.widget_info(|| {
            WidgetInfo::labeled(egui::accesskit::Role::Button, true, format!("{verb} {name}"))
        });
        let colour = if fold.hovered() { palette.strong } else { palette.weak };
        ui.painter().text(
            fold.rect.center() + vec2(1.0, 0.0),
            Align2::CENTER_CENTER,
            char::from(symbol),
            theme::icon_font(13.0),
            colour,
        );
        if fold.clicked() || response.double_clicked() {
            let key = key(editor, set);
            self.open.retain(|open| *open != key);
            self.open.extend((!is_open).then_some(key));
            ui.request_repaint();
        }
    }

    fn pattern_ui(&mut self, ui: &Ui, editor: &mut Editor<'_>, number: usize, rect: Rect) {
        let (palette, slot) = (Palette::of(ui), &editor.slots[editor.sets.places[number]]);
        let source = &editor.sequence.entries[slot.entry].pattern;
        let name = slot.part(source).unwrap_or_else(|| source.name());
        let response = ui.interact(rect, ui.scope_id().with(number), Sense::click_and_drag());
        if self.drag.respond(ui, editor, number..number + 1, &response, || format!("{number}: {name}")) {
            self.drags_sets = false;
        }
        background(ui, &response, editor.has_selected(number..number + 1));
        let at = pos2(rect.left() + INDENT + 22.0, rect.center().y);
        ui.painter().text(at, Align2::RIGHT_CENTER, number, FontId::proportional(12.0), palette.weak);
        let colour = if slot.fault.is_some() { palette.error } else { palette.text };
        handling::text(ui, rect.with_min_x(at.x + 8.0), &name, 12.0, colour);
    }
}

fn background(ui: &Ui, response: &Response, selected: bool) {
    let palette = Palette::of(ui);
    if selected || response.hovered() {
        ui.painter().rect_filled(response.rect, 2, if selected { palette.selected } else { palette.control });
    }
}

/// Lead-ins are timing, so they are counted and not listed.
fn lead_ins_ui(ui: &mut Ui, editor: &mut Editor<'_>) {
    let count = editor.slots.len() - editor.sets.places.len();
    if count == 0 {
        return;
    }
    let frame = egui::Frame::new().inner_margin(egui::Margin { top: 3, ..Default::default() });
    egui::Panel::bottom("lead-ins").frame(frame).show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.label(RichText::new(format!("Timing: {}", words::count(count, "lead-in"))).small().weak())
                .on_hover_text("A lead-in triggers the camera ahead of the light. It is not photographed, and has no number.");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if widgets::icon_button(ui, Icon::X, "Remove the lead-ins", None).clicked() {
                    editor.remove_lead_ins();
                }
            });
        });
    });
}

/// Right to left.
fn selection_buttons(ui: &mut Ui, editor: &mut Editor<'_>) {
    ui.spacing_mut().item_spacing.x = 2.0;
    if widgets::icon_button(ui, Icon::Trash, "Delete the selected patterns", None).clicked() {
        editor.delete();
    }
    let full = (!editor.can_duplicate()).then_some(menus::FULL);
    if widgets::icon_button(ui, Icon::Copy, "Duplicate the selected patterns", full).clicked() {
        editor.duplicate();
    }
}
