//! Zoom and pan of a picture within an area.

use eframe::egui::emath::GuiRounding;
use eframe::egui::{self, Pos2, Rect, Response, Ui, Vec2};

const MOST: f32 = 64.0;

#[derive(Default)]
pub struct Zoom {
    /// Screen pixels for each of the picture's; without it the picture fits the area.
    pub scale: Option<f32>,
    /// From the area's centre to the picture's, in points.
    offset: Vec2,
    /// Wheel movement that has not yet added up to a whole step.
    turned: f32,
}

/// How much the wheel or a pinch asks to enlarge, as a factor.
pub fn wheel(ui: &Ui) -> f32 {
    ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 160.0).exp())
}

/// From 1 up, only whole scales show every pixel equally wide.
fn exact(scale: f32) -> f32 {
    if scale >= 1.0 { scale.floor() } else { scale }
}

impl Zoom {
    pub fn set(&mut self, scale: Option<f32>) {
        *self = Self { scale, ..Self::default() };
    }

    /// Where the picture is after this frame's wheel and drag.
    pub fn place(&mut self, ui: &Ui, response: &Response, pixels: Vec2, pans: bool) -> Rect {
        let (area, density) = (response.rect, ui.pixels_per_point());
        let fit = exact((area.size() * density / pixels).min_elem().max(0.01));
        if let Some(pointer) = response.hover_pos() {
            self.turn(wheel(ui), fit, pointer - area.center());
        }
        if response.double_clicked() && pans {
            self.set(None);
        }
        if response.dragged_by(egui::PointerButton::Middle) || (pans && response.dragged()) {
            self.offset += response.drag_delta();
        }
        let size = pixels * self.scale.unwrap_or(fit) / density;
        let slack = ((size - area.size()) / 2.0).max(Vec2::ZERO);
        self.offset = self.offset.clamp(-slack, slack);
        let corner: Pos2 = area.center() + self.offset - size / 2.0;
        Rect::from_min_size(corner.round_to_pixels(density), size)
    }

    /// Keeps the point `about` the area's centre where it is.
    fn turn(&mut self, factor: f32, fit: f32, about: Vec2) {
        self.turned += factor.ln();
        if self.turned.abs() < 0.2 {
            return;
        }
        let old = self.scale.unwrap_or(fit);
        let new = match std::mem::take(&mut self.turned) > 0.0 {
            true if old < 1.0 => (old * 1.5).min(1.0),
            true => (old * 1.5).ceil().min(MOST),
            false => exact((old / 1.5).max(fit)),
        };
        self.offset = about + (self.offset - about) * new / old;
        self.scale = (new > fit).then_some(new);
    }
}
