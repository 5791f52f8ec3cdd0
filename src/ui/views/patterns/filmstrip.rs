//! The patterns in play order, under the names of their sets: click to select, drag to reorder.

use eframe::egui::{self, Align2, FontId, Rect, Response, Sense, StrokeKind, Ui, pos2, vec2};

use super::Editor;
use super::handling::{self, Drag};
use super::thumbnails::Thumbnails;
use crate::ui::widgets::theme::Palette;

const HEADING: f32 = 18.0;
const NUMBERS: f32 = 20.0;
/// The panel's margins and its scroll bar.
const SURROUND: f32 = 20.0;
const GAP: f32 = 8.0;
const SET_GAP: f32 = 8.0;

#[derive(Default)]
pub struct Filmstrip {
    /// Scroll the current pattern into view.
    pub reveal: bool,
    /// Where it was last drawn.
    #[cfg(feature = "bench")]
    pub area: Option<Rect>,
    drag: Drag,
    thumbnails: Thumbnails,
}

/// Thumbnails grow where the view has room.
pub fn height(view: Rect) -> f32 {
    let thumbnail = if view.height() > 520.0 && view.width() > 1200.0 { 54.0 } else { 34.0 };
    HEADING + thumbnail + NUMBERS + SURROUND
}

impl Filmstrip {
    /// `height` is the panel's.
    pub fn ui(&mut self, ui: &mut Ui, editor: &mut Editor<'_>, height: f32, playhead: Option<usize>) {
        #[cfg(feature = "bench")]
        {
            self.area = Some(ui.max_rect());
        }
        let (sets, size, height) = (editor.sets, editor.size(), height - SURROUND);
        let count = sets.places.len();
        let aspect = editor.plan.canvas.pixel_aspect(size) * size.width as f32 / size.height as f32;
        let pitch = ((height - HEADING - NUMBERS) * aspect).round() + GAP;
        let left = |number: usize| pitch * number as f32 + SET_GAP * sets.holding(number) as f32;
        ui.style_mut().always_scroll_the_only_direction = true;
        egui::ScrollArea::horizontal().auto_shrink(false).show_viewport(ui, |ui, visible| {
            let (_, strip) = ui.allocate_space(vec2(left(count), height));
            let cell = |number: usize| {
                Rect::from_min_size(strip.min + vec2(left(number), HEADING), vec2(pitch, height - HEADING))
            };
            if std::mem::take(&mut self.reveal) {
                ui.scroll_to_rect(cell(sets.number_at(editor.selection.current)), None);
            }
            let first = (0..count).find(|&number| left(number) + pitch > visible.left()).unwrap_or(count);
            for number in (first..count).take_while(|&number| left(number) < visible.right()) {
                let set = sets.holding(number);
                let numbers = &sets.all[set].numbers;
                if number == first || number == numbers.start {
                    let span = cell(numbers.start).union(cell(numbers.end - 1));
                    self.heading_ui(ui, editor, set, span.with_min_y(strip.top()).with_max_y(span.top()));
                }
                let (slot, sequence) = (&editor.slots[sets.places[number]], editor.sequence);
                let response = ui.interact(cell(number), ui.scope_id().with(number), Sense::click_and_drag());
                let name = || format!("Pattern {number}: {}", slot.describe(sequence));
                self.drag.respond(ui, editor, number..number + 1, &response, name);
                self.paint(ui, editor, number, &response, playhead == Some(number));
            }
            if let Some(pointer) = self.drag.pointer(ui, vec2(1.0, 0.0)) {
                let gap = (0..count).find(|&number| cell(number).center().x > pointer.x).unwrap_or(count);
                let x = cell(gap).left().clamp(strip.left() + 1.5, strip.right().max(strip.left() + 1.5));
                ui.painter().vline(x, strip.y_range(), (3.0, Palette::of(ui).accent));
                self.drag.land(ui, editor, gap);
            }
        });
        self.thumbnails.drop_unused();
    }

    /// The name stays in view for as long as any of its set does.
    fn heading_ui(&mut self, ui: &Ui, editor: &mut Editor<'_>, set: usize, rect: Rect) {
        let (palette, name, numbers) =
            (Palette::of(ui), editor.set_name(set), editor.sets.all[set].numbers.clone());
        let rect = rect.shrink2(vec2(GAP / 2.0 - 1.0, 0.0));
        let response = ui.interact(rect, ui.scope_id().with(("set", set)), Sense::click_and_drag());
        let is_current = numbers.contains(&editor.sets.number_at(editor.selection.current));
        self.drag.respond(ui, editor, numbers, &response, || format!("Select {name}"));
        let (text, rule) = if is_current || response.hovered() {
            (palette.text, palette.accent)
        } else {
            (palette.weak, palette.hovered)
        };
        ui.painter().hline(rect.x_range(), rect.bottom() - 2.0, (1.5, rule));
        let shown =
            rect.with_min_x(rect.left().max(ui.clip_rect().left() + 3.0)).with_max_y(rect.bottom() - 3.0);
        handling::text(ui, shown, name, 11.5, text);
    }

    fn paint(&mut self, ui: &Ui, editor: &Editor<'_>, number: usize, response: &Response, playing: bool) {
        let (palette, painter, sets) = (Palette::of(ui), ui.painter(), editor.sets);
        let slot = &editor.slots[sets.places[number]];
        let (cell, selected) = (response.rect, editor.has_selected(number..number + 1));
        if selected || response.hovered() || response.has_focus() {
            painter.rect_filled(cell, 3, if selected { palette.selected } else { palette.control });
        }
        let picture = Rect::from_min_size(cell.min + vec2(GAP, GAP) / 2.0, cell.size() - vec2(GAP, NUMBERS));
        let with_detail = sets.is_fine(&sets.all[sets.holding(number)], editor.slots);
        self.thumbnails.paint(painter, &slot.pattern, picture, with_detail);
        let border = match () {
            () if slot.fault.is_some() => (2.0, palette.error),
            () if playing => (2.0, palette.good),
            () if selected || response.has_focus() => (1.5, palette.accent),
            () => (1.0, palette.weak.gamma_multiply(0.7)),
        };
        painter.rect_stroke(picture, 0, border, StrokeKind::Outside);
        let baseline = pos2(cell.center().x, cell.bottom() - 7.0);
        let colour = if selected { palette.strong } else { palette.weak };
        painter.text(baseline, Align2::CENTER_CENTER, number, FontId::proportional(11.0), colour);
        // A dot marks a pattern with adjustments of its own.
        if editor.sequence.entries[slot.entry].is_adjusted() {
            painter.circle_filled(pos2(picture.right() - 3.0, baseline.y), 2.5, palette.warning);
        }
    }
}
