//! All the stripe patterns of one axis above one another, so that a column's code word reads downwards.

use eframe::egui::{self, Align2, Color32, FontId, Rect, Sense, TextureHandle, Ui, pos2, vec2};

use super::textures::{self, WHOLE};
use super::{Editor, picture, proof, zoom};
use crate::pattern::{Axis, Pattern, Shape, Size};
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

const LABELS: f32 = 30.0;
/// The most values of a code word that are spelled out.
const LONGEST_WORD: usize = 64;

#[derive(Default)]
pub struct Stack {
    axis: Axis,
    /// The part of the axis in view, as its start and its length, from 0 to 1.
    view: Option<(f32, f32)>,
    held: Option<(Vec<Pattern>, TextureHandle)>,
}

impl Stack {
    /// Offers the axes that the sequence has.
    pub fn axes_ui(&mut self, ui: &mut Ui, editor: &Editor<'_>) {
        let used = |axis: &Axis| editor.slots.iter().any(|slot| slot.pattern.shape() == Shape::Line(*axis));
        let names = ["Columns", "Rows", "Left", "Right"];
        let axes: Vec<(Axis, &str)> =
            Axis::ALL.into_iter().zip(names).filter(|(axis, _)| used(axis)).collect();
        if let Some(&(first, _)) = axes.first().filter(|_| !used(&self.axis)) {
            self.axis = first;
        }
        if axes.len() > 1 {
            widgets::segments(ui, &mut self.axis, &axes);
        }
    }

    pub fn ui(&mut self, ui: &mut Ui, editor: &mut Editor<'_>) {
        let (palette, slots, axis) = (Palette::of(ui), editor.slots, self.axis);
        let rows: Vec<usize> = editor
            .sets
            .places
            .iter()
            .copied()
            .filter(|&index| slots[index].pattern.shape() == Shape::Line(axis))
            .collect();
        let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::CLICK | Sense::DRAG);
        let (response, length) =
            (widgets::painted(response, "Stack of patterns"), axis.length(editor.size()));
        let (frame, footer) = picture::with_footer(response.rect);
        painter.rect_filled(frame, 0, palette.bar);
        if rows.is_empty() {
            let text = "The stack shows stripe patterns. Add a Gray code to see one.";
            painter.text(
                response.rect.center(),
                Align2::CENTER_CENTER,
                text,
                FontId::proportional(13.0),
                palette.weak,
            );
            return;
        }
        let area = Rect::from_min_max(response.rect.min + vec2(LABELS, 8.0), frame.max - vec2(10.0, 12.0));
        let whole = self.place(ui, &response, area, length);
        let clipped = painter.with_clip_rect(area.with_max_y(area.bottom() + 8.0));
        let patterns: Vec<Pattern> = rows.iter().map(|&index| slots[index].pattern.clone()).collect();
        clipped.image(self.texture(ui, &patterns, length).id(), whole, WHOLE, Color32::WHITE);
        for proof in editor.proofs.iter().filter(|proof| proof.axis == axis) {
            let band = whole.with_min_y(area.bottom() + 2.0).with_max_y(area.bottom() + 8.0);
            proof::paint_confused(&clipped, proof, band, false, palette.error);
        }
        let pitch = area.height() / rows.len() as f32;
        for (row, &index) in rows.iter().enumerate().step_by((12.0 / pitch).ceil().max(1.0) as usize) {
            let (top, chosen) = (area.top() + row as f32 * pitch, editor.selection.contains(index));
            let colour = if chosen { palette.accent } else { palette.weak };
            painter.text(
                pos2(area.left() - 6.0, top + pitch / 2.0),
                Align2::RIGHT_CENTER,
                editor.sets.number_at(index),
                FontId::proportional(11.0),
                colour,
            );
            if pitch >= 12.0 && row > 0 {
                painter.hline(area.x_range(), top, (1.0, Color32::GRAY));
            }
        }
        let Some(point) = response.hover_pos().filter(|&point| area.contains(point)) else {
            return picture::captions(
                ui,
                footer,
                &format!("Point at a {} to read its code word", axis.noun()),
                "",
            );
        };
        let step = whole.width() / length as f32;
        let position = (((point.x - whole.left()) / step) as usize).min(length - 1);
        let column = Rect::from_min_size(
            pos2(whole.left() + position as f32 * step, area.top()),
            vec2(step, area.height()),
        );
        clipped.rect_stroke(column, 0, (1.5, palette.accent), egui::StrokeKind::Outside);
        picture::captions(
            ui,
            footer,
            &format!("Code word of {} {position}: {}", axis.noun(), code_word(&patterns, position)),
            "",
        );
        if response.clicked() {
            let index = rows[(((point.y - area.top()) / pitch) as usize).min(rows.len() - 1)];
            editor.select(index..index + 1);
        }
    }

    /// Where the whole axis lies after this frame's wheel and drag.
    fn place(&mut self, ui: &Ui, response: &egui::Response, area: Rect, length: usize) -> Rect {
        let (mut start, mut share) = self.view.filter(|_| !response.double_clicked()).unwrap_or((0.0, 1.0));
        if let Some(pointer) = response.hover_pos() {
            let narrower = (share / zoom::wheel(ui)).clamp(16.0 / length as f32, 1.0);
            start += (share - narrower) * (pointer.x - area.left()) / area.width();
            share = narrower;
        }
        start = (start - response.drag_delta().x / area.width() * share).clamp(0.0, 1.0 - share);
        self.view = Some((start, share));
        Rect::from_min_size(
            area.min - vec2(start * area.width() / share, 0.0),
            vec2(area.width() / share, area.height()),
        )
    }

    fn texture(&mut self, ui: &Ui, patterns: &[Pattern], length: usize) -> &TextureHandle {
        self.held.take_if(|(held, _)| {
            !held.iter().map(Pattern::identity).eq(patterns.iter().map(Pattern::identity))
        });
        let upload = || {
            let rgb = |pattern: &Pattern| {
                pattern
                    .samples()
                    .iter()
                    .flat_map(|&level| std::iter::repeat_n(level, 3 / pattern.channels()))
                    .collect::<Vec<u8>>()
            };
            let samples: Vec<u8> = patterns.iter().flat_map(rgb).collect();
            let image = textures::image(Size::new(length, patterns.len()), 3, &samples);
            (patterns.to_vec(), ui.load_texture("stack", image, egui::TextureOptions::NEAREST))
        };
        &self.held.get_or_insert_with(upload).1
    }
}

/// Bits run together; greys and colours stand apart.
fn code_word(patterns: &[Pattern], position: usize) -> String {
    let value =
        |pattern: &Pattern| match &pattern.samples()[position * pattern.channels()..][..pattern.channels()] {
            [level] if pattern.is_one_bit() => (level / 255).to_string(),
            levels => format!(" {} ", levels.iter().map(u8::to_string).collect::<Vec<_>>().join("/")),
        };
    let word: String = patterns.iter().take(LONGEST_WORD).map(value).collect();
    word.replace("  ", " ").trim().to_owned() + if patterns.len() > LONGEST_WORD { "…" } else { "" }
}
