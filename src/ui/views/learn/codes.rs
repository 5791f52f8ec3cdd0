//! Lessons on position codes.

use eframe::egui::{self, Color32, TextureHandle, Ui};

use super::{Lesson, canvas, caption, part, preset, slider};
use crate::camera::scene::Scene;
use crate::camera::sync::SyncAnalysis;
use crate::pattern::Pattern;
use crate::preset::Preset;
use crate::ui::views::camera::{heights, texture};
use crate::ui::widgets::theme::Palette;
use crate::words;

/// The Pico's 480 columns make 32 cells of this width.
const CELL: usize = 15;
const CELLS: usize = 32;

pub struct Edges {
    /// Each code's name, and the word that its planes give each cell.
    codes: [(&'static str, Vec<u32>); 2],
    /// Between this cell and the one before.
    edge: usize,
}

fn code(family: &str) -> Preset {
    preset("Gray code at an edge", "pico2", "6", &[&format!("{family}:cell={CELL}")])
}

impl Edges {
    pub fn new() -> Self {
        let words = |family| {
            let planes = code(family).plan().patterns();
            let word = |cell: usize| {
                planes
                    .iter()
                    .fold(0, |word, plane: &Pattern| word << 1 | u32::from(plane.rgb(cell * CELL, 0)[0] > 0))
            };
            (0..CELLS).map(word).collect()
        };
        Self { codes: [("Binary", words("binary")), ("Gray code", words("gray"))], edge: CELLS / 2 }
    }
}

impl Lesson for Edges {
    fn ui(&mut self, ui: &mut Ui) {
        slider(ui, "Edge before cell", "", &mut self.edge, 1..=CELLS - 1);
        let (palette, planes) = (Palette::of(ui), CELLS.ilog2());
        for (name, words) in &self.codes {
            let changing = words[self.edge] ^ words[self.edge - 1];
            let possible: Vec<usize> =
                (0..CELLS).filter(|&cell| (words[cell] ^ words[self.edge]) & !changing == 0).collect();
            let area = canvas(ui, name, 120.0);
            let row = |index: u32| {
                egui::Rect::from_x_y_ranges(
                    area.x_range(),
                    area.top() + 20.0 * index as f32..=area.top() + 20.0 * index as f32 + 18.0,
                )
            };
            for (cell, word) in words.iter().enumerate() {
                let column =
                    |index| part(row(index), cell as f32 / CELLS as f32, (cell + 1) as f32 / CELLS as f32);
                for plane in 0..planes {
                    ui.painter().rect_filled(
                        column(plane),
                        0,
                        Color32::from_gray(if word >> (planes - 1 - plane) & 1 == 1 { 225 } else { 10 }),
                    );
                }
                let marked = possible.contains(&cell);
                ui.painter().rect_filled(
                    column(planes).shrink(1.0),
                    2,
                    if marked { palette.accent } else { palette.bar },
                );
                caption(ui, column(planes), cell, if marked { palette.on_accent } else { palette.weak });
            }
            ui.painter().vline(
                part(area, self.edge as f32 / CELLS as f32, 1.0).left(),
                area.top() - 3.0..=area.bottom() - 20.0,
                (3.0, palette.error),
            );
            let worst = possible
                .iter()
                .map(|&cell| cell.abs_diff(self.edge).min(cell.abs_diff(self.edge - 1)))
                .max()
                .unwrap_or(0);
            let verdict = if worst == 0 {
                "and both are correct".to_owned()
            } else {
                format!("up to {} away", words::count(worst, "cell"))
            };
            ui.label(format!(
                "{name}: the edge is in {}, so the pixel may decode as one of {} cells, {verdict}.",
                words::count(changing.count_ones() as usize, "plane"),
                possible.len()
            ));
        }
    }

    fn preset(&self) -> Preset {
        let mut both = code("binary");
        both.sequence.entries.extend(code("gray").sequence.entries);
        both
    }
}

pub struct Phase {
    stripe: u32,
    noise: u8,
    /// Each scan's picture and what it measured.
    results: Vec<(TextureHandle, String)>,
}

impl Phase {
    pub fn new() -> Self {
        Self { stripe: 24, noise: 2, results: Vec::new() }
    }

    fn scanner(&self, with_phase: bool) -> Preset {
        let spec = if with_phase {
            format!("complementary-gray-phase:period={},steps=4", self.stripe)
        } else {
            format!("gray:cell={}", self.stripe)
        };
        let preset = preset("What phase shift adds", "dlp3010", "internal", &["black", "white", &spec]);
        preset.solve(Default::default()).map_or(preset, |solved| solved.preset)
    }
}

impl Lesson for Phase {
    fn ui(&mut self, ui: &mut Ui) {
        if slider(ui, "Stripe width", " px", &mut self.stripe, 8..=48)
            | slider(ui, "Camera noise", " levels", &mut self.noise, 0..=20)
            || self.results.is_empty()
        {
            let scan = |(with_phase, name)| {
                let preset = self.scanner(with_phase);
                let (plan, scene) = (preset.plan(), Scene { noise: self.noise.into(), ..Scene::default() });
                let reading = SyncAnalysis::new(&plan, &preset.camera?).scan(&plan, scene).reading?;
                Some((
                    texture(ui, heights(&reading)),
                    format!(
                        "{name}: {} patterns, an RMS error of {:.2} px.",
                        plan.slots.len(),
                        reading.error
                    ),
                ))
            };
            self.results =
                [(false, "Code alone"), (true, "With phase shift")].into_iter().filter_map(scan).collect();
        }
        ui.columns(2, |columns| {
            for (ui, (texture, text)) in columns.iter_mut().zip(&self.results) {
                let area = canvas(ui, "Scanned sphere", ui.available_width() * 9.0 / 16.0);
                egui::Image::new(texture).corner_radius(3).paint_at(ui, area);
                ui.label(text);
            }
        });
    }

    fn preset(&self) -> Preset {
        self.scanner(true)
    }
}
