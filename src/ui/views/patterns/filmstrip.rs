//! The patterns in play order: click to select, drag to reorder.

use eframe::egui::{self, Align2, FontId, Rect, Response, Sense, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use super::textures::Textures;
use super::{Editor, menus};
use crate::ui::widgets::theme::Palette;

pub const HEIGHT: f32 = 74.0;
const THUMBNAIL_HEIGHT: f32 = 33.0;
const GAP: f32 = 9.0;

#[derive(Default)]
pub struct Filmstrip {
    /// Scroll the current pattern into view.
    pub reveal: bool,
    dragging: bool,
}

impl Filmstrip {
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        editor: &mut Editor<'_>,
        textures: &mut Textures,
        playhead: Option<usize>,
    ) {
        let (count, size) = (editor.slots.len(), editor.size());
        let pitch = (THUMBNAIL_HEIGHT * size.width as f32 / size.height as f32).round() + GAP;
        ui.style_mut().always_scroll_the_only_direction = true;
        egui::ScrollArea::horizontal().auto_shrink(false).show_viewport(ui, |ui, visible| {
            let (_, strip) = ui.allocate_space(vec2(pitch * count as f32, THUMBNAIL_HEIGHT + 22.0));
            let cell = |index: usize| {
                Rect::from_min_size(strip.min + vec2(pitch * index as f32, 0.0), vec2(pitch, strip.height()))
            };
            if std::mem::take(&mut self.reveal) {
                ui.scroll_to_rect(cell(editor.selection.current), None);
            }
            for index in (visible.left() / pitch) as usize..count.min((visible.right() / pitch) as usize + 1)
            {
                let response = ui.interact(cell(index), ui.scope_id().with(index), Sense::click_and_drag());
                self.respond(ui, editor, index, &response);
                paint(ui, editor, textures, index, &response, playhead == Some(index));
            }
            if self.dragging {
                self.drag(ui, editor, strip, pitch);
            }
        });
    }

    fn respond(&mut self, ui: &Ui, editor: &mut Editor<'_>, index: usize, response: &Response) {
        let modifiers = ui.input(|input| input.modifiers);
        let grabbed = response.drag_started_by(egui::PointerButton::Primary);
        if response.clicked() && modifiers.shift {
            editor.extend_to(index);
        } else if response.clicked() && modifiers.command {
            editor.toggle(index);
        } else if response.clicked()
            || ((grabbed || response.secondary_clicked()) && !editor.selection.contains(index))
        {
            editor.select(index..index + 1);
        }
        self.dragging |= grabbed;
        let describe = || format!("Pattern {index}: {}", editor.slots[index].describe(editor.sequence));
        response.widget_info(|| {
            WidgetInfo::selected(
                egui::accesskit::Role::Button,
                true,
                editor.selection.contains(index),
                describe(),
            )
        });
        response.clone().on_hover_ui(|ui| drop(ui.label(describe())));
        response.context_menu(|ui| menus::selection(ui, editor));
    }

    fn drag(&mut self, ui: &mut Ui, editor: &mut Editor<'_>, strip: Rect, pitch: f32) {
        let pointer =
            ui.input(|input| input.pointer.interact_pos().filter(|_| !input.key_pressed(egui::Key::Escape)));
        let Some(pointer) = pointer else { return self.dragging = false };
        let gap = (((pointer.x - strip.left()) / pitch).round().max(0.0) as usize).min(editor.slots.len());
        let x = strip.left() + gap as f32 * pitch;
        ui.painter().vline(x.max(strip.left() + 1.5), strip.y_range(), (3.0, Palette::of(ui).warning));
        ui.set_cursor_icon(egui::CursorIcon::Grabbing);
        let view = ui.clip_rect().x_range().shrink(24.0);
        if !view.contains(pointer.x) {
            ui.scroll_with_delta(vec2((view.clamp(pointer.x) - pointer.x).clamp(-30.0, 30.0), 0.0));
            ui.request_repaint();
        }
        if !ui.input(|input| input.pointer.primary_down()) {
            self.dragging = false;
            editor.shift(&editor.selection.chosen.clone(), gap);
        }
    }
}

fn paint(
    ui: &Ui,
    editor: &Editor<'_>,
    textures: &mut Textures,
    index: usize,
    response: &Response,
    playing: bool,
) {
    let (palette, painter, slot) = (Palette::of(ui), ui.painter(), &editor.slots[index]);
    let (cell, selected) = (response.rect, editor.selection.contains(index));
    if selected || response.hovered() || response.has_focus() {
        painter.rect_filled(cell, 4, if selected { palette.selected } else { palette.control });
    }
    let picture =
        Rect::from_min_size(cell.min + vec2(GAP, GAP) / 2.0, vec2(cell.width() - GAP, THUMBNAIL_HEIGHT));
    let enlarged = textures.paint(painter, &slot.pattern, picture);
    let border = match () {
        () if slot.fault.is_some() => (2.0, palette.error),
        () if selected || response.has_focus() => (1.5, palette.accent),
        () => (1.0, palette.weak.gamma_multiply(0.7)),
    };
    painter.rect_stroke(picture, 0, border, StrokeKind::Outside);
    let baseline = pos2(cell.center().x, cell.bottom() - 8.0);
    painter.text(
        baseline,
        Align2::CENTER_CENTER,
        index,
        FontId::proportional(11.0),
        if selected { palette.strong } else { palette.weak },
    );
    if playing {
        let tip = pos2(picture.left() + 9.0, baseline.y);
        painter.add(egui::Shape::convex_polygon(
            vec![tip, tip + vec2(-7.0, 4.0), tip + vec2(-7.0, -4.0)],
            palette.good,
            egui::Stroke::NONE,
        ));
    }
    if enlarged {
        painter.text(
            baseline + vec2(13.0, 0.0),
            Align2::CENTER_CENTER,
            char::from(lucide_icons::Icon::ZoomIn),
            crate::ui::widgets::theme::icon_font(10.0),
            palette.weak,
        );
    }
    // A dot marks a pattern with adjustments of its own.
    if editor.sequence.entries[slot.entry].is_adjusted() {
        painter.circle_filled(pos2(picture.right() - 3.0, baseline.y), 2.5, palette.warning);
    }
}
