//! One pattern, pixel for pixel: zoom, pan, the value under the cursor, and drawing by hand.

use eframe::egui::{self, Align2, Color32, FontId, Painter, Pos2, Rect, Sense, StrokeKind, Ui, vec2};

use super::textures::Textures;
use super::zoom::Zoom;
use super::{Editor, profile, proof};
use crate::pattern::{Axis, Brush, Pattern, Shape};
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

#[derive(Default)]
pub struct Picture {
    pub zoom: Zoom,
    pub with_profile: bool,
    pub drawing: bool,
    brush: Brush,
    /// The pixel last under the cursor, through which the profile runs.
    probe: Option<(usize, usize)>,
}

const FOOTER_HEIGHT: f32 = 18.0;

/// Splits the line for captions off the bottom of `area`, and returns the rest first.
pub fn with_footer(area: Rect) -> (Rect, Rect) {
    area.split_top_bottom_at_y(area.bottom() - FOOTER_HEIGHT)
}

/// The left text gives way to the right.
pub fn captions(ui: &Ui, footer: Rect, left: &str, right: &str) {
    let (palette, font, footer) =
        (Palette::of(ui), FontId::proportional(12.0), footer.shrink2(vec2(10.0, 0.0)));
    let taken =
        ui.painter().text(footer.right_center(), Align2::RIGHT_CENTER, right, font.clone(), palette.weak);
    let mut line = egui::text::LayoutJob::simple_singleline(left.to_owned(), font, palette.text);
    line.wrap = egui::text::TextWrapping::truncate_at_width(taken.left() - footer.left() - 12.0);
    let galley = ui.painter().layout_job(line);
    ui.painter().galley(
        Align2::LEFT_CENTER.align_size_within_rect(galley.size(), footer).min,
        galley,
        palette.text,
    );
}

impl Picture {
    /// `editable` says that the pattern is the editor's current one.
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        editor: &mut Editor<'_>,
        textures: &mut Textures,
        pattern: &Pattern,
        title: String,
        editable: bool,
    ) {
        let (size, palette) = (pattern.size(), Palette::of(ui));
        let profile_height = if self.with_profile { profile::HEIGHT } else { 0.0 };
        let (id, whole) =
            ui.allocate_space((ui.available_size() - vec2(0.0, profile_height)).max(vec2(40.0, 40.0)));
        let (area, footer) = with_footer(whole);
        let (response, painter) = (ui.interact(area, id, Sense::CLICK | Sense::DRAG), ui.painter_at(area));
        let response = widgets::painted(response, &format!("Preview: {title}"));
        let drawing = self.drawing && editable;
        let pixels = vec2(size.width as f32, size.height as f32);
        let place = self.zoom.place(
            ui,
            &response,
            pixels * vec2(editor.plan.canvas.pixel_aspect(size), 1.0),
            !drawing,
        );
        painter.rect_filled(response.rect, 0, palette.bar);
        textures.paint(&painter, pattern, place);
        painter.rect_stroke(place, 0, (1.0, palette.hovered), StrokeKind::Outside);
        mark_confused(&painter, editor, place, palette.error);

        let pixel = place.size() / pixels;
        let pixel_at = |point: Pos2| {
            let at = (point - place.min) / pixel;
            ((at.x.max(0.0) as usize).min(size.width - 1), (at.y.max(0.0) as usize).min(size.height - 1))
        };
        let hovered = response.hover_pos().filter(|&point| place.contains(point)).map(pixel_at);
        self.probe = hovered.or(self.probe).filter(|&(x, y)| x < size.width && y < size.height);
        if drawing {
            response.clone().on_hover_cursor(egui::CursorIcon::Crosshair);
            let pressed =
                response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_down());
            self.draw(
                editor,
                response.interact_pointer_pos().filter(|_| pressed || response.clicked()).map(pixel_at),
            );
        }

        let percent = pixel.y * ui.pixels_per_point() * 100.0;
        let mut readout = format!("{size} at {percent:.0}%");
        if let Some((x, y)) = hovered.filter(|_| pattern.shape() != Shape::Unknown) {
            let [red, green, blue] = pattern.rgb(x, y);
            let value = if pattern.is_colour() {
                format!("R {red}, G {green}, B {blue}")
            } else {
                format!("level {red}")
            };
            readout = format!("x {x}, y {y}: {value}      {readout}");
            if pixel.y >= 6.0 {
                let cell = Rect::from_min_size(place.min + vec2(x as f32, y as f32) * pixel, pixel);
                painter.rect_stroke(cell, 0, (1.5, palette.accent), StrokeKind::Outside);
            }
        }
        captions(ui, footer, &title, &readout);
        if self.with_profile && pattern.shape() != Shape::Unknown {
            let through = self.probe.unwrap_or((size.width / 2, size.height / 2));
            profile::ui(
                ui,
                pattern,
                through,
                Rect::from_min_size(((area.min - place.min) / pixel).to_pos2(), area.size() / pixel),
            );
        }
    }

    fn draw(&mut self, editor: &mut Editor<'_>, pixel: Option<(usize, usize)>) {
        let Some((pixel, (_, entry))) = pixel.zip(editor.current()) else {
            return self.brush = Brush::default();
        };
        if let Some(source) =
            self.brush.paint(entry, editor.size(), pixel).filter(|source| *source != entry.pattern)
        {
            editor.set_source(&source);
        }
    }
}

/// Red bands along the picture's edges, where columns or rows cannot be told apart.
fn mark_confused(painter: &Painter, editor: &Editor<'_>, place: Rect, colour: Color32) {
    let visible = place.intersect(painter.clip_rect());
    for proof in editor.proofs {
        match proof.axis {
            Axis::X => proof::paint_confused(
                painter,
                proof,
                place.with_min_y(visible.bottom() - 6.0).with_max_y(visible.bottom()),
                false,
                colour,
            ),
            Axis::Y => proof::paint_confused(
                painter,
                proof,
                place.with_min_x(visible.right() - 6.0).with_max_x(visible.right()),
                true,
                colour,
            ),
            Axis::Left | Axis::Right => {}
        }
    }
}
