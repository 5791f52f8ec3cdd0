//! The bench's preset cards.

use std::sync::Arc;

use eframe::egui::{self, Color32, FontId, Rect, Sense, Ui, vec2};

use super::Bench;
use crate::operator::Card;
use crate::pattern::Shape;
use crate::projector::Plan;
use crate::ui::widgets::theme::Palette;
use crate::{files, words};

const LEAST_WIDTH: f32 = 380.0;
const HEIGHT: f32 = 124.0;
const GAP: f32 = 10.0;

/// A striped pattern from early in the sequence: the first are too coarse to tell presets apart, the last too fine.
fn telling(plan: &Plan) -> Option<&crate::pattern::Pattern> {
    let patterns = || plan.slots.iter().map(|slot| &slot.pattern);
    patterns().filter(|pattern| pattern.shape() != Shape::Flat).take(4).last().or_else(|| patterns().next())
}

impl Bench {
    pub(super) fn cards_ui(&mut self, ui: &mut Ui, listed: &[Arc<Card>], reveal: bool) {
        if listed.is_empty() {
            let text = match &self.presets.listing {
                None => "Reading the folder…".to_owned(),
                Some(Err(cause)) => words::sentence(cause),
                Some(Ok(cards)) if cards.is_empty() => format!(
                    "There are no presets in {}. Save some there, or choose another folder at the top.",
                    self.presets.folder.display()
                ),
                Some(Ok(_)) => "No preset matches the search.".to_owned(),
            };
            ui.centered_and_justified(|ui| ui.label(egui::RichText::new(text).size(16.0).weak()));
            return;
        }
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            self.columns = ((ui.available_width() / LEAST_WIDTH) as usize).max(1);
            let width = (ui.available_width() + GAP) / self.columns as f32 - GAP;
            ui.spacing_mut().item_spacing = vec2(GAP, GAP);
            for row in listed.chunks(self.columns) {
                ui.horizontal(|ui| row.iter().for_each(|card| self.card_ui(ui, card, width, reveal)));
            }
        });
    }

    fn card_ui(&mut self, ui: &mut Ui, card: &Card, width: f32, reveal: bool) {
        let palette = Palette::of(ui);
        // The arrow keys reach the cards, so Tab passes them by.
        let (rect, response) = ui.allocate_exact_size(vec2(width, HEIGHT), Sense::CLICK);
        if response.clicked() {
            self.chosen = Some(card.path.clone());
        }
        let (chosen, refusal) = (self.chosen.as_ref() == Some(&card.path), self.refusal(card));
        let text = refusal.as_ref().unwrap_or(&card.notes);
        response.widget_info(|| {
            egui::WidgetInfo::selected(
                egui::accesskit::Role::Button,
                true,
                chosen,
                format!("{}. {text}", card.name),
            )
        });
        if chosen && reveal {
            response.scroll_to_me(None);
        }
        if !ui.is_rect_visible(rect) {
            return;
        }
        let (fill, stroke) = if chosen {
            (palette.selected, (2.0, palette.accent))
        } else {
            (if response.hovered() { palette.control } else { palette.bar }, (1.0, palette.line))
        };
        let painter = ui.painter_at(rect);
        painter.rect(rect, 6, fill, stroke, egui::StrokeKind::Inside);
        let picture = Rect::from_min_size(rect.min + vec2(12.0, 12.0), vec2(128.0, 76.0));
        painter.rect_filled(picture, 0, palette.well);
        if let Some(pattern) = card.plan.as_deref().ok().and_then(telling) {
            self.textures.paint_as(&painter, pattern, picture, true);
        }
        let write = |at: egui::Pos2, room: f32, rows: usize, size: f32, colour: Color32, text: &str| {
            let mut job =
                egui::text::LayoutJob::simple(text.to_owned(), FontId::proportional(size), colour, room);
            job.wrap.max_rows = rows;
            painter.galley(at, painter.layout_job(job), colour);
        };
        let (corner, room) = (picture.right_top() + vec2(12.0, -2.0), width - 164.0);
        write(
            picture.left_bottom() + vec2(0.0, 8.0),
            128.0,
            1,
            13.0,
            palette.text,
            card.plan.as_ref().map_or("Unreadable", |plan| plan.model.title),
        );
        let dim = if chosen { palette.text } else { palette.weak };
        write(corner, room, 1, 17.0, if refusal.is_some() { dim } else { palette.strong }, &card.name);
        let colour = match (&card.plan, &refusal) {
            (Err(_), _) => palette.error,
            (_, Some(_)) => dim,
            _ => palette.text,
        };
        write(corner + vec2(0.0, 24.0), room, 4, 13.0, colour, text);
        let (foot, file) =
            (picture.right_bottom() + vec2(12.0, 9.0), words::one_line(&files::name_of(&card.path)));
        if self.lit.as_ref().is_some_and(|lit| lit.hash == card.hash && lit.path == card.path) {
            write(foot, room, 1, 12.0, palette.good, &format!("Running: {file}"));
        } else {
            write(foot, room, 1, 12.0, dim, &file);
        }
        response.on_hover_text(format!("{} ({})\n{text}", card.name, files::name_of(&card.path)));
    }
}
