//! The bench's preset cards.

use std::sync::Arc;

use eframe::egui::{self, Color32, FontId, Rect, Sense, Ui, vec2};
use lucide_icons::Icon;

use super::Bench;
use crate::operator::Card;
use crate::pattern::{Pattern, Shape};
use crate::projector::Plan;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;
use crate::{files, words};

const LEAST_WIDTH: f32 = 380.0;
const HEIGHT: f32 = 140.0;
const GAP: f32 = 10.0;
const TILES: usize = 4;

/// Patterns from all through the sequence, since most begin alike. Flat ones count only where there are no others.
fn telling(plan: &Plan) -> Vec<&Pattern> {
    let own = (0..plan.slots.len()).filter(|index| !plan.lead_ins.contains(index));
    let (flat, striped): (Vec<_>, Vec<_>) =
        own.map(|index| &plan.slots[index].pattern).partition(|pattern| pattern.shape() == Shape::Flat);
    let patterns = if striped.is_empty() { flat } else { striped };
    if patterns.len() <= TILES {
        return patterns;
    }
    (0..TILES).map(|tile| patterns[(2 * tile + 1) * patterns.len() / (2 * TILES)]).collect()
}

impl Bench {
    pub(super) fn cards_ui(&mut self, ui: &mut Ui, reveal: bool) {
        let (own, others) = self.matching();
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            self.columns = ((ui.available_width() / LEAST_WIDTH) as usize).max(1);
            ui.spacing_mut().item_spacing = vec2(GAP, GAP);
            if own.is_empty() {
                ui.label(egui::RichText::new(self.why_empty()).size(16.0).weak());
            }
            self.rows_ui(ui, &own, reveal);
            if others.is_empty() {
                return;
            }
            let (symbol, verb) =
                if self.shows_others { (Icon::ChevronDown, "Hide") } else { (Icon::ChevronRight, "Show") };
            let label = format!("{verb} {} for other projectors", words::count(others.len(), "preset"));
            self.shows_others ^= widgets::button(ui, symbol, &label, None).clicked();
            if self.shows_others {
                self.rows_ui(ui, &others, reveal);
            }
        });
    }

    fn why_empty(&self) -> String {
        let projector = self.model.map_or("", |model| model.title);
        match &self.presets.listing {
            None => "Reading the folder…".to_owned(),
            Some(Err(cause)) => words::sentence(cause),
            Some(Ok(_)) if self.search.trim().is_empty() => format!(
                "There are no presets for the {projector} in {}. Save some there, or choose another folder at the top.",
                self.presets.folder.display()
            ),
            Some(Ok(_)) => format!("No preset for the {projector} matches the search."),
        }
    }

    fn rows_ui(&mut self, ui: &mut Ui, cards: &[Arc<Card>], reveal: bool) {
        let width = (ui.available_width() + GAP) / self.columns as f32 - GAP;
        for row in cards.chunks(self.columns) {
            ui.horizontal(|ui| row.iter().for_each(|card| self.card_ui(ui, card, width, reveal)));
        }
    }

    fn picture_ui(&mut self, painter: &egui::Painter, palette: &Palette, card: &Card, area: Rect) {
        painter.rect_filled(area, 0, palette.well);
        let patterns = card.plan.as_deref().map(telling).unwrap_or_default();
        let (columns, rows) = (patterns.len().min(2), patterns.len().div_ceil(2));
        for (index, pattern) in patterns.into_iter().enumerate() {
            let size = area.size() / vec2(columns as f32, rows as f32);
            let corner = area.min + size * vec2((index % 2) as f32, (index / 2) as f32);
            let tile = Rect::from_min_size(corner, size).shrink(1.5);
            self.textures.paint_as(painter, pattern, tile, true);
            painter.rect_stroke(tile, 0, (1.0, palette.line), egui::StrokeKind::Outside);
        }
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
        let figures = card.figures();
        response.widget_info(|| {
            egui::WidgetInfo::selected(
                egui::accesskit::Role::Button,
                true,
                chosen,
                format!("{}. {figures}. {text}", card.name),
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
        let picture = Rect::from_min_size(rect.min + vec2(12.0, 12.0), vec2(128.0, 92.0));
        self.picture_ui(&painter, palette, card, picture);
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
        write(corner + vec2(0.0, 24.0), room, 1, 13.0, palette.strong, &figures);
        write(corner + vec2(0.0, 46.0), room, 3, 13.0, colour, text);
        let (foot, file) =
            (picture.right_bottom() + vec2(12.0, 9.0), words::one_line(&files::name_of(&card.path)));
        if self.lit.as_ref().is_some_and(|lit| lit.hash == card.hash && lit.path == card.path) {
            write(foot, room, 1, 12.0, palette.good, &format!("Running: {file}"));
        } else {
            write(foot, room, 1, 12.0, dim, &file);
        }
        response.on_hover_text(format!("{} ({})\n{figures}\n{text}", card.name, files::name_of(&card.path)));
    }
}
