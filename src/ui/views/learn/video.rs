//! Lessons on the Pico's display modes.

use std::sync::Arc;

use eframe::egui::{self, Color32, Ui};

use super::{Lesson, canvas, caption, part, preset};
use crate::pattern::Pattern;
use crate::preset::Preset;
use crate::projector::pico2::limits::{Kind, MODES, Mode};
use crate::projector::{ApplyOptions, Plan};
use crate::timing::{Led, Time};
use crate::transport::Device;
use crate::ui::views::patterns::Textures;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;
use crate::words;
use crate::worker::Connection;

pub struct Sharing {
    mode: u8,
    plan: Arc<Plan>,
    frame: Option<Pattern>,
    /// What the simulator makes of the frame.
    shown: Vec<Pattern>,
    textures: Textures,
}

fn sharing(mode: u8) -> Preset {
    let specs: &[&str] = match mode {
        4 => &["ramp", "phase:period=120,steps=3"],
        5 => &["phase:period=120,steps=3"],
        _ => &["gray:cell=8,inverse=true", "gray:axis=y,cell=8,inverse=true"],
    };
    let mut preset = preset("One frame, many patterns", "pico2", &mode.to_string(), specs);
    preset
        .sequence
        .edit(preset.projector.size(), |singles| singles.truncate(MODES[usize::from(mode)].per_frame()));
    preset
}

impl Sharing {
    pub fn new() -> Self {
        Self::of(6)
    }

    fn of(mode: u8) -> Self {
        let plan = Arc::new(sharing(mode).plan());
        let shown =
            Connection::open(&Device::simulator(), plan.model, drop).ok().and_then(|mut simulator| {
                simulator.apply(&plan, ApplyOptions::default(), &mut |_| true).ok()?;
                simulator.seen_while(&|| true)
            });
        let frame = plan.packing.as_ref().map(|packing| packing.frame(&plan.patterns(), 0));
        Self { mode, plan, frame, shown: shown.unwrap_or_default().patterns, textures: Textures::default() }
    }
}

impl Lesson for Sharing {
    fn ui(&mut self, ui: &mut Ui) {
        let mut mode = self.mode;
        ui.horizontal(|ui| {
            widgets::segments(
                ui,
                &mut mode,
                &[(4, "2 patterns, 120 Hz"), (5, "3 patterns, 180 Hz"), (6, "24 patterns, 1440 Hz")],
            )
        });
        if mode != self.mode {
            *self = Self::of(mode);
        }
        let (palette, places) =
            (Palette::of(ui), self.plan.packing.as_ref().map_or(&[][..], |packing| &packing.places));
        let unused = if places.iter().map(|place| place.bits).sum::<u8>() < 24 {
            ". This mode leaves the grey ones unused"
        } else {
            ""
        };
        ui.weak(format!("The 24 bits of one pixel, from bit 7 to bit 0 of red, green and blue, each with the pattern that it goes to{unused}:"));
        let area = canvas(ui, "The bits of a pixel", 30.0);
        for index in 0..24_u8 {
            let (channel, bit) = (usize::from(index / 8), 7 - index % 8);
            let owner = places.iter().position(|place| {
                place.channel == Some(channel)
                    && (place.lowest_bit..place.lowest_bit + place.bits).contains(&bit)
            });
            let rect = part(area, f32::from(index) / 24.0, f32::from(index + 1) / 24.0).shrink(1.0);
            ui.painter().rect_filled(
                rect,
                3,
                if owner.is_some() { palette.led(Led::ALL[channel]) } else { palette.control },
            );
            caption(ui, rect, owner.map_or_else(String::new, |owner| format!("#{owner}")), Color32::BLACK);
        }
        ui.weak("The video frame, of which the mirrors show the top left, and the patterns that the simulator makes of it:");
        let area = canvas(ui, "The frame and its patterns", 230.0);
        let fit = |room: egui::Rect, aspect: f32| {
            let width = room.width().min(room.height() * aspect);
            egui::Rect::from_min_size(room.min, egui::vec2(width, width / aspect))
        };
        if let Some(frame) = &self.frame {
            self.textures.paint(ui.painter(), frame, fit(part(area, 0.0, 0.3), 4.0 / 3.0));
        }
        let (room, columns) = (part(area, 0.33, 1.0), self.shown.len().clamp(1, 6));
        let cell = room.size() / egui::vec2(columns as f32, self.shown.len().div_ceil(columns) as f32);
        for (index, pattern) in self.shown.iter().enumerate() {
            let corner = room.min + cell * egui::vec2((index % columns) as f32, (index / columns) as f32);
            let rect = fit(egui::Rect::from_min_size(corner, cell - egui::vec2(5.0, 5.0)), 1.5);
            self.textures.paint(ui.painter(), pattern, rect);
            ui.painter().rect_stroke(rect, 0, (1.0, palette.line), egui::StrokeKind::Outside);
            let tag = egui::Rect::from_min_size(rect.min, egui::vec2(27.0, 15.0));
            ui.painter().rect_filled(tag, 0, palette.control);
            caption(ui, tag, format!("#{index}"), palette.text);
        }
        ui.label(format!(
            "{} of {} each, at {} Hz.",
            words::count(self.shown.len(), "pattern"),
            words::count(self.plan.canvas.bits.into(), "bit"),
            words::decimal(self.plan.rate_hz, 0)
        ));
    }

    fn preset(&self) -> Preset {
        sharing(self.mode)
    }
}

pub struct Modes {
    /// Each with its rate, and how long each pattern is lit.
    rows: Vec<(&'static Mode, f64, Time)>,
    chosen: u8,
}

fn in_mode(mode: u8) -> Preset {
    preset("The modes side by side", "pico2", &mode.to_string(), &["black", "white", "gray:origin=centred"])
}

impl Modes {
    pub fn new() -> Self {
        let row = |mode: &'static Mode| {
            let plan = in_mode(mode.number).plan();
            (mode, plan.rate_hz, plan.timeline.longest_light().unwrap_or_default().whole_micros())
        };
        let mut rows: Vec<_> = MODES.iter().filter(|mode| mode.kind != Kind::Video).map(row).collect();
        rows.sort_by(|a, b| a.1.total_cmp(&b.1));
        Self { rows, chosen: 6 }
    }
}

impl Lesson for Modes {
    fn ui(&mut self, ui: &mut Ui) {
        let figures =
            |&(mode, rate, light): &(&Mode, f64, Time)| [rate, f64::from(mode.bits), light.as_micros_f64()];
        let most = self
            .rows
            .iter()
            .map(figures)
            .fold([0.0; 3], |most, own| [0, 1, 2].map(|index| own[index].max(most[index])));
        let width = ((ui.available_width() - 240.0) / 3.0).max(100.0);
        egui::Grid::new("modes").spacing([12.0, 6.0]).show(ui, |ui| {
            for heading in ["Pico mode", "Patterns in a second", "Depth", "Light for each pattern"] {
                ui.weak(heading);
            }
            ui.end_row();
            for row @ (mode, rate, light) in &self.rows {
                ui.selectable_value(
                    &mut self.chosen,
                    mode.number,
                    format!("{}: {}", mode.number, mode.content),
                );
                let texts = [
                    format!("{} Hz", words::decimal(*rate, 0)),
                    words::count(mode.bits.into(), "bit"),
                    light.to_string(),
                ];
                for ((figure, most), text) in figures(row).into_iter().zip(most).zip(texts) {
                    let (rect, response) =
                        ui.allocate_exact_size(egui::vec2(width, 20.0), egui::Sense::hover());
                    widgets::painted(response, &text);
                    ui.painter().rect_filled(rect, 2, Palette::of(ui).bar);
                    ui.painter().rect_filled(
                        part(rect, 0.0, (figure / most) as f32),
                        2,
                        Palette::of(ui).selected,
                    );
                    caption(ui, rect, text, Palette::of(ui).text);
                }
                ui.end_row();
            }
        });
        ui.label(MODES[usize::from(self.chosen)].purpose);
    }

    fn preset(&self) -> Preset {
        in_mode(self.chosen)
    }
}
