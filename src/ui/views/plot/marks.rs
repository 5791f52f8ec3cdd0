//! The marks of the plot, and its legend. Captured, lost and leaked light differ in texture, since colour is the LEDs'.

use eframe::egui::{self, Align2, FontId, Painter, Rect, RichText, Ui, pos2, vec2};

use super::lanes::Lanes;
use crate::camera::sync::SyncAnalysis;
use crate::timing::{Span, Time, Timeline};
use crate::ui::widgets::theme::Palette;

const HATCH_PITCH: f32 = 5.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Captured,
    Lost,
    Leaked,
    Exposure,
    Readout,
    Missed,
    Skipped,
    Gap,
    Undocumented,
    TimingError,
}

impl Mark {
    const fn name(self) -> &'static str {
        match self {
            Self::Captured => "Captured",
            Self::Lost => "Lost",
            Self::Leaked => "Leaked",
            Self::Exposure => "Exposure",
            Self::Readout => "Readout",
            Self::Missed => "Missed trigger",
            Self::Skipped => "Skipped repeat",
            Self::Gap => "Wait",
            Self::TimingError => "Measured timing error",
            Self::Undocumented => "Timing not documented",
        }
    }

    pub fn paint(self, painter: &Painter, palette: &Palette, rect: Rect) {
        let fill = |colour| {
            painter.rect_filled(rect, 0, colour);
        };
        let symbol = |text, colour| {
            painter.text(rect.center(), Align2::CENTER_CENTER, text, FontId::proportional(15.0), colour);
        };
        match self {
            // A thin bar, which a white LED's block cannot be taken for.
            Self::Captured => {
                fill(palette.well);
                painter.rect_filled(
                    rect.shrink2(vec2(0.0, (rect.height() * 0.28).floor())),
                    0,
                    palette.strong,
                );
            }
            Self::Lost if rect.width() < HATCH_PITCH => fill(palette.line),
            Self::Lost => {
                fill(palette.well);
                hatch(painter, rect, 1.0, palette.weak);
            }
            Self::Leaked => {
                fill(palette.error);
                [1.0, -1.0].into_iter().for_each(|slant| hatch(painter, rect, slant, palette.well));
            }
            Self::Exposure => {
                painter.rect(
                    rect,
                    0,
                    palette.accent.gamma_multiply(0.3),
                    (1.0, palette.accent),
                    egui::StrokeKind::Inside,
                );
            }
            Self::Readout => fill(palette.unverified.gamma_multiply(0.3)),
            Self::Missed => symbol("×", palette.error),
            Self::Skipped => {
                painter.circle_filled(rect.center(), 2.0, palette.text);
            }
            Self::TimingError => {
                let (wash, edge) = (palette.warning.gamma_multiply(0.45), (1.5, palette.warning));
                painter.rect(rect, 0, wash, edge, egui::StrokeKind::Middle);
            }
            Self::Gap => fill(palette.weak.gamma_multiply(0.18)),
            Self::Undocumented => {
                let outline = [rect.left_bottom(), rect.left_top(), rect.right_top(), rect.right_bottom()];
                painter.extend(egui::Shape::dashed_line(&outline, (1.0, palette.weak), 3.0, 3.0));
            }
        }
    }
}

fn hatch(painter: &Painter, rect: Rect, slant: f32, colour: egui::Color32) {
    if rect.width() < HATCH_PITCH {
        return;
    }
    let (painter, reach) = (painter.with_clip_rect(rect), rect.height() / 2.0);
    let lines = ((rect.width() + 2.0 * reach) / HATCH_PITCH) as usize;
    for x in (0..=lines).map(|line| rect.left() - reach + line as f32 * HATCH_PITCH) {
        painter.line_segment(
            [pos2(x - slant * reach, rect.bottom()), pos2(x + slant * reach, rect.top())],
            (1.0, colour),
        );
    }
}

/// Marks how far the exposure is shifted from the light, on the first pattern in view.
pub fn paint_timing_error(ui: &Ui, lanes: &Lanes, timeline: &Timeline, error: Time) {
    let (palette, scale, is_late) = (Palette::of(ui), lanes.scale, error > Time::ZERO);
    let taken = |showing: usize| {
        let light = timeline.light_of(showing);
        let start = if is_late { light.first()?.span.start } else { light.last()?.span.end + error };
        Some(Span::new(start, error.abs()))
    };
    let mut spans = (0..timeline.showings.len()).filter_map(taken);
    let Some(span) = spans.find(|span| span.end > scale.span.start) else { return };
    let (painter, rect) = (ui.painter_at(scale.area), scale.rect(span, scale.area.y_range()));
    Mark::TimingError.paint(&painter, palette, rect);
    let text = format!("Measured: {} {}", error.abs(), if is_late { "late" } else { "early" });
    let galley = painter.layout_no_wrap(text, FontId::proportional(12.0), palette.strong);
    let label =
        Rect::from_min_size(pos2(rect.right() + 2.0, lanes.rows(1).min), galley.size() + vec2(8.0, 2.0));
    painter.rect(label, 2, palette.panel, (1.0, palette.warning), egui::StrokeKind::Inside);
    painter.galley(label.min + vec2(4.0, 1.0), galley, palette.strong);
}

/// Every mark that the plot now has.
pub fn legend_ui(
    ui: &mut Ui,
    timeline: &Timeline,
    lanes: Option<&Lanes>,
    sync: Option<&SyncAnalysis>,
    timing_error: Option<Time>,
) {
    let missed = |harmless| {
        sync.is_some_and(|sync| sync.capture.missed.iter().any(|missed| missed.harmless == harmless))
    };
    let marks = [
        (Mark::Captured, sync.is_some()),
        (Mark::Lost, sync.is_some()),
        (Mark::Leaked, sync.is_some()),
        (Mark::Exposure, sync.is_some()),
        (Mark::Readout, sync.is_some_and(|sync| sync.camera.reading() > Time::ZERO)),
        (Mark::Missed, missed(false)),
        (Mark::Skipped, missed(true)),
        (Mark::TimingError, timing_error.is_some()),
        (Mark::Gap, !timeline.gaps.is_empty()),
        (
            Mark::Undocumented,
            lanes.is_some_and(|lanes| lanes.signals(timeline).any(|signal| signal.doubt.is_some())),
        ),
    ];
    for (mark, _) in marks.into_iter().filter(|(_, shown)| *shown) {
        let (_, swatch) = ui.allocate_space(vec2(14.0, 9.0));
        mark.paint(ui.painter(), Palette::of(ui), swatch);
        ui.add_space(-3.0);
        ui.label(RichText::new(mark.name()).small());
        ui.add_space(2.0);
    }
    if let Some(row) = sync.and_then(|sync| sync.camera.row_name(sync.capture.shots.first()?.captured_row)) {
        ui.label(RichText::new(format!("The light is that of {row}, the worst.")).small().weak());
    }
}
