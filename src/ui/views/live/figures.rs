//! Beside the live picture: its histogram, a line profile, and what the camera reads back.

use eframe::egui::{self, Align, Layout, Rect, RichText, Sense, Ui, Vec2, pos2, vec2};

use super::OVERLAY;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;
use crate::words;
use crate::worker::camera::Picture;

const GRAPH_HEIGHT: f32 = 56.0;

fn percent(share: f32) -> String {
    format!("{}%", words::decimal(100.0 * f64::from(share), 1))
}

fn pair(ui: &mut Ui, name: &str, help: &str, value: &str) {
    ui.horizontal(|ui| {
        let label = ui.weak(name);
        if !help.is_empty() {
            label.on_hover_text(help);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.add(egui::Label::new(value).truncate()));
    });
}

fn graph(ui: &mut Ui, name: &str) -> Rect {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), GRAPH_HEIGHT), Sense::hover());
    widgets::painted(response, name);
    ui.painter().rect_filled(rect, 2, Palette::of(ui).well);
    rect.shrink(2.0)
}

pub fn ui(
    ui: &mut Ui,
    picture: Option<&Picture>,
    through: Vec2,
    along_column: &mut bool,
    features: &[(&str, String)],
) {
    if let Some(picture) = picture {
        ui.scope(|ui| {
            (ui.spacing_mut().interact_size.y, ui.spacing_mut().item_spacing.y) = (16.0, 2.0);
            let focus = words::decimal(f64::from(picture.focus), 1);
            pair(ui, "Focus", "The steps between near pixels, in percent of the mean level. Turn the lens until it is highest", &focus);
            pair(ui, "Histogram", "From black at the left to the full scale. The heights are square roots", &format!("mean {}, {} clipped", percent(picture.mean), percent(picture.clipped)));
            histogram_ui(ui, picture);
        });
        ui.horizontal(|ui| {
            ui.weak("Line profile")
                .on_hover_text("From black to the full scale. Click the picture to move the line");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                widgets::segments(ui, along_column, &[(true, "Column"), (false, "Row")])
            });
        });
        profile_ui(ui, picture, through, *along_column);
    }
    (ui.spacing_mut().interact_size.y, ui.spacing_mut().item_spacing.y) = (16.0, 1.0);
    ui.label(RichText::new("Read back").strong()).on_hover_text(
        "What the camera says that it is set to. It gets its own settings back when you disconnect",
    );
    features.iter().for_each(|(name, value)| pair(ui, name, "", value));
    picture.inspect(|picture| pair(ui, "Width x Height", "", &picture.sensor.to_string()));
}

fn histogram_ui(ui: &mut Ui, picture: &Picture) {
    let (rect, bins) = (graph(ui, "Histogram graph"), picture.histogram.len());
    let tallest = picture.histogram.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    for (bin, &share) in picture.histogram.iter().enumerate() {
        let x = |bin: usize| rect.left() + rect.width() * bin as f32 / bins as f32;
        let bar = Rect::from_min_max(
            pos2(x(bin), rect.bottom() - rect.height() * (share / tallest).sqrt()),
            pos2(x(bin + 1), rect.bottom()),
        );
        ui.painter().rect_filled(bar, 0, if bin + 1 == bins { OVERLAY } else { Palette::of(ui).weak });
    }
}

fn profile_ui(ui: &mut Ui, picture: &Picture, through: Vec2, along_column: bool) {
    let (rect, size) = (graph(ui, "Line profile graph"), picture.size);
    let (x, y) = ((through.x * size.width as f32) as usize, (through.y * size.height as f32) as usize);
    let (first, step, count) =
        if along_column { (x, size.width, size.height) } else { (y * size.width, 1, size.width) };
    let point = |(index, &level): (usize, &u8)| {
        pos2(
            rect.left() + rect.width() * index as f32 / (count.max(2) - 1) as f32,
            rect.bottom() - rect.height() * f32::from(level) / 255.0,
        )
    };
    let points = picture.levels.iter().skip(first).step_by(step).take(count).enumerate().map(point).collect();
    ui.painter().line(points, (1.0, Palette::of(ui).accent));
}
