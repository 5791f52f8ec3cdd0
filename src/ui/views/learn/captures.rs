//! The lesson on reading captures.

use eframe::egui::{self, TextureHandle, Ui};

use super::Lesson;
use crate::camera::captures::rehearsal::Fault;
use crate::formats::report::{Layer, Study};
use crate::pattern::Axis;
use crate::preset::Preset;
use crate::ui::views::captures::{rehearse, texture};
use crate::ui::widgets;

/// The first of the fringes.
const FRAME: usize = 12;

#[derive(Default)]
pub struct Reading {
    fault: Fault,
    shown: Option<(Fault, Vec<TextureHandle>, String)>,
}

impl Reading {
    fn scan(&self, ui: &Ui) -> Result<(Vec<TextureHandle>, String), String> {
        let preset = self.preset();
        let study = Study::new(&preset.plan(), &rehearse(&preset, self.fault)?, &|_, _| true)?;
        let layers = [Layer::Frame(FRAME), Layer::Map(Axis::X), Layer::Modulation];
        let finding = study.decoded.fault().map_or("", |finding| &finding.message);
        Ok((
            layers.map(|layer| texture(ui, &study, layer)).to_vec(),
            format!("{}. {finding}", study.verdict()),
        ))
    }
}

impl Lesson for Reading {
    fn ui(&mut self, ui: &mut Ui) {
        ui.allocate_ui(egui::vec2(200.0, 22.0), |ui| {
            widgets::choice(ui, "Fault", &mut self.fault, &Fault::ALL)
        });
        if self.shown.as_ref().is_none_or(|(fault, ..)| *fault != self.fault) {
            let (textures, text) = self.scan(ui).unwrap_or_else(|cause| (Vec::new(), cause));
            self.shown = Some((self.fault, textures, text));
        }
        let Some((_, textures, text)) = &self.shown else { return };
        ui.columns(3, |columns| {
            let titles = ["A fringe's frame", "Decoded columns", "Modulation"];
            for ((ui, texture), title) in columns.iter_mut().zip(textures).zip(titles) {
                let area = super::canvas(ui, title, ui.available_width() / texture.aspect_ratio());
                egui::Image::new(texture).paint_at(ui, area);
                ui.weak(title);
            }
        });
        ui.label(text);
    }

    fn preset(&self) -> Preset {
        let specs = ["gray:cell=16,inverse=true", "phase:period=64,steps=4", "white", "black"];
        super::preset("Reading captures", "dlp5500", "on-the-fly", &specs)
    }
}
