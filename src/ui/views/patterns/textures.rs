//! Patterns on the graphics card. A stripe pattern is uploaded as its one line.

use std::collections::HashMap;

use eframe::egui::emath::GuiRounding;
use eframe::egui::{
    self, Align2, Color32, ColorImage, FontId, Painter, Rect, TextureFilter, TextureHandle, TextureOptions,
    pos2,
};

use crate::pattern::{Axis, Pattern, Shape, Size};

const THUMBNAIL_WIDTH: usize = 192;
pub const WHOLE: Rect = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));

/// Exact when enlarged, averaged when reduced.
const OPTIONS: TextureOptions = TextureOptions {
    minification: TextureFilter::Linear,
    mipmap_mode: Some(TextureFilter::Linear),
    ..TextureOptions::NEAREST
};

struct Held {
    texture: TextureHandle,
    used: bool,
    edges: usize,
    /// Keeps the key unique.
    _pattern: Pattern,
}

#[derive(Default)]
pub struct Textures(HashMap<(usize, bool), Held>);

pub fn image(size: Size, channels: usize, samples: &[u8]) -> ColorImage {
    let size = [size.width, size.height];
    if channels == 3 { ColorImage::from_rgb(size, samples) } else { ColorImage::from_gray(size, samples) }
}

fn upload(ctx: &egui::Context, pattern: &Pattern, small: bool) -> TextureHandle {
    let (size, channels) = (pattern.size(), pattern.channels());
    let picture = match pattern.shape() {
        Shape::Flat | Shape::Unknown => image(Size::new(1, 1), channels, &pattern.samples()),
        Shape::Line(Axis::X) => image(Size::new(size.width, 1), channels, &pattern.samples()),
        Shape::Line(Axis::Y) => image(Size::new(1, size.height), channels, &pattern.samples()),
        _ if small && size.width > 3 * THUMBNAIL_WIDTH => {
            let step = (size.width / THUMBNAIL_WIDTH) | 1;
            let small = pattern.resampled(Size::new(size.width / step, size.height / step), |x, y| {
                Some((x * step, y * step))
            });
            image(small.size(), small.channels(), &small.to_pixels())
        }
        _ => image(size, channels, &pattern.to_pixels()),
    };
    ctx.load_texture("pattern", picture, OPTIONS)
}

/// How often a line of stripes crosses mid-grey.
fn edges(pattern: &Pattern) -> usize {
    let is_straight = matches!(pattern.shape(), Shape::Line(Axis::X | Axis::Y)) && !pattern.is_colour();
    if is_straight { pattern.samples().chunk_by(|a, b| (a ^ b) < 128).count() } else { 0 }
}

impl Textures {
    /// Returns whether it shows only an enlarged part.
    pub fn paint(&mut self, painter: &Painter, pattern: &Pattern, rect: Rect) -> bool {
        self.paint_as(painter, pattern, rect, rect.width() <= 80.0)
    }

    /// A thumbnail is `small`.
    pub fn paint_as(&mut self, painter: &Painter, pattern: &Pattern, rect: Rect, small: bool) -> bool {
        if pattern.shape() == Shape::Unknown {
            painter.rect_filled(rect, 0, Color32::from_gray(70));
            let text = if small { "?" } else { "No picture" };
            painter.text(
                rect.center(),
                Align2::CENTER_CENTER,
                text,
                FontId::proportional(15.0),
                Color32::WHITE,
            );
            return false;
        }
        let held = self.0.entry((pattern.identity(), small));
        let held = held.or_insert_with(|| Held {
            texture: upload(painter.ctx(), pattern, small),
            used: true,
            edges: edges(pattern),
            _pattern: pattern.clone(),
        });
        held.used = true;
        // Fine stripes would all average to one grey, so their thumbnail shows only their beginning.
        let (enlarged, size) = (small && held.edges as f32 > rect.width() * 0.6, pattern.size());
        let part = if enlarged {
            rect.size() / egui::vec2(size.width as f32, size.height as f32)
        } else {
            WHOLE.size()
        };
        painter.image(
            held.texture.id(),
            rect.round_to_pixels(painter.pixels_per_point()),
            Rect::from_min_size(WHOLE.min, part),
            Color32::WHITE,
        );
        enlarged
    }

    /// Call once a frame.
    pub fn drop_unused(&mut self) {
        self.0.retain(|_, held| std::mem::take(&mut held.used));
    }
}
