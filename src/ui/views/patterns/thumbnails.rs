//! Small pictures of patterns, made at their size on the screen from a few samples of the pattern.

use std::collections::HashMap;

use eframe::egui::emath::GuiRounding;
use eframe::egui::{Align2, Color32, ColorImage, FontId, Painter, Rect, TextureHandle, TextureOptions};

use super::textures::WHOLE;
use crate::pattern::{Axis, Pattern, Shape};

/// Where within a thumbnail's pixel a picture is sampled. The places are uneven, so that they keep step with no period.
const SAMPLES: [(f32, f32); 7] =
    [(0.07, 0.38), (0.19, 0.94), (0.37, 0.21), (0.48, 0.67), (0.66, 0.05), (0.81, 0.49), (0.92, 0.83)];
const DIVIDER: Color32 = Color32::from_rgb(0x3a, 0x8f, 0xc8);

struct Held {
    texture: TextureHandle,
    used: bool,
    /// Keeps the key unique.
    _pattern: Pattern,
}

#[derive(Default)]
pub struct Thumbnails(HashMap<(usize, [usize; 2], bool), Held>);

impl Thumbnails {
    /// Shows the whole pattern. `with_detail` gives a third of it to a band with the first pixels at 1:1.
    pub fn paint(&mut self, painter: &Painter, pattern: &Pattern, rect: Rect, with_detail: bool) {
        if pattern.shape() == Shape::Unknown {
            painter.rect_filled(rect, 0, Color32::from_gray(70));
            painter.text(
                rect.center(),
                Align2::CENTER_CENTER,
                "?",
                FontId::proportional(15.0),
                Color32::WHITE,
            );
            return;
        }
        let density = painter.pixels_per_point();
        let size = [rect.width(), rect.height()].map(|side| ((side * density).round() as usize).max(3));
        let held = self.0.entry((pattern.identity(), size, with_detail)).or_insert_with(|| Held {
            texture: painter.ctx().load_texture(
                "thumbnail",
                image(pattern, size, with_detail),
                TextureOptions::NEAREST,
            ),
            used: true,
            _pattern: pattern.clone(),
        });
        held.used = true;
        painter.image(held.texture.id(), rect.round_to_pixels(density), WHOLE, Color32::WHITE);
    }

    /// Call once a frame.
    pub fn drop_unused(&mut self) {
        self.0.retain(|_, held| std::mem::take(&mut held.used));
    }
}

/// Whether its stripes would run together in a thumbnail, to judge by its first eighth.
pub fn is_fine(pattern: &Pattern) -> bool {
    if !matches!(pattern.shape(), Shape::Line(Axis::X | Axis::Y)) || pattern.is_colour() {
        return false;
    }
    let levels = pattern.held();
    levels[..levels.len() / 8].chunk_by(|a, b| (a ^ b) < 128).nth(4).is_some()
}

fn mean(colours: impl ExactSizeIterator<Item = [u8; 3]>) -> Color32 {
    let count = colours.len();
    let sums = colours
        .fold([0; 3], |sums: [usize; 3], rgb| std::array::from_fn(|at| sums[at] + usize::from(rgb[at])));
    let [red, green, blue] = sums.map(|sum| (sum / count) as u8);
    Color32::from_rgb(red, green, blue)
}

fn image(pattern: &Pattern, [width, height]: [usize; 2], with_detail: bool) -> ColorImage {
    let size = pattern.size();
    let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let pixels = match pattern.shape() {
        Shape::Flat => vec![mean([pattern.value(0)].into_iter()); width * height],
        Shape::Line(axis @ (Axis::X | Axis::Y)) => {
            let (along, across) = if axis == Axis::X { (width, height) } else { (height, width) };
            let length = axis.length(size);
            let covered =
                |at: usize| at * length / along..((at + 1) * length / along).max(at * length / along + 1);
            let whole: Vec<Color32> =
                (0..along).map(|at| mean(covered(at).map(|index| pattern.value(index)))).collect();
            let divider = if with_detail { across * 2 / 3 } else { across };
            let colour = |(x, y): (usize, usize)| {
                let (at, depth) = if axis == Axis::X { (x, y) } else { (y, x) };
                match depth.cmp(&divider) {
                    std::cmp::Ordering::Less => whole[at],
                    std::cmp::Ordering::Equal => DIVIDER,
                    std::cmp::Ordering::Greater => mean([pattern.value(at.min(length - 1))].into_iter()),
                }
            };
            places.map(colour).collect()
        }
        _ => {
            let source = |at: usize, within: f32, small: usize, large: usize| {
                (((at as f32 + within) * large as f32 / small as f32) as usize).min(large - 1)
            };
            let colour = |(x, y): (usize, usize)| {
                mean(SAMPLES.iter().map(|&(dx, dy)| {
                    pattern.rgb(source(x, dx, width, size.width), source(y, dy, height, size.height))
                }))
            };
            places.map(colour).collect()
        }
    };
    ColorImage::new([width, height], pixels)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rigs::testing::preset;

    #[test]
    fn no_two_planes_of_a_gray_code_look_alike() {
        for spec in ["gray", "gray:axis=y"] {
            let planes = preset("dlp6500", "on-the-fly", &[spec]).plan().patterns();
            assert!(!is_fine(&planes[0]) && is_fine(&planes[10]));
            let images: Vec<ColorImage> = planes.iter().map(|plane| image(plane, [60, 34], true)).collect();
            for (index, own) in images.iter().enumerate() {
                assert!(images[..index].iter().all(|other| other.pixels != own.pixels), "{spec} {index}");
            }
            // The finest plane averages to grey, where the coarsest begins black.
            assert!(images[10].pixels[0].r().abs_diff(127) < 10 && images[0].pixels[0] == Color32::BLACK);
        }
    }
}
