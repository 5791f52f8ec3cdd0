//! The virtual camera's frames, result and errors. They are worked out beside the window.

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};
use eframe::egui::{self, Color32, ColorImage, Sense, TextureHandle, Ui, vec2};

use crate::camera::scene::{Object, SENSOR, Scene};
use crate::camera::sync::SyncAnalysis;
use crate::camera::virtual_scan::{Reading, Scan};
use crate::projector::Plan;
use crate::timing::TOLERANCE;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;
use crate::words;

type Request = (Arc<Plan>, Arc<SyncAnalysis>, Scene);
type Answer = (Arc<SyncAnalysis>, Scene, Scan);

/// Of the scene's controls and the captions.
const CHROME_HEIGHT: f32 = 66.0;
const HELP: [&str; 3] = [
    "What the camera would capture of the scene",
    "The height that the frames decode to",
    "The light red pixels decode wrongly, or not at all",
];
const WIDEST: f32 = 400.0;

/// What the three pictures need at this width.
pub fn height(width: f32) -> f32 {
    CHROME_HEIGHT + (width / 3.0).min(WIDEST) * 9.0 / 16.0
}

#[derive(Default)]
pub struct Pictures {
    scene: Scene,
    /// Until the user picks one, a frame with coarse stripes, or else one that has a fault.
    frame: Option<usize>,
    thread: Option<(Sender<Request>, Receiver<Answer>)>,
    asked: Option<(Arc<SyncAnalysis>, Scene)>,
    pub scan: Option<Scan>,
    /// What `scan` is of. While that is not what was last asked, its figure is withheld.
    scanned: Option<(Arc<SyncAnalysis>, Scene)>,
    /// The frame, the result and the errors.
    textures: [Option<TextureHandle>; 3],
}

pub fn texture(ui: &Ui, pixels: impl Iterator<Item = Color32>) -> TextureHandle {
    ui.load_texture(
        "camera",
        ColorImage::new([SENSOR.width, SENSOR.height], pixels.collect()),
        egui::TextureOptions::LINEAR,
    )
}

/// Height as colour, from blue at the wall to yellow.
pub fn heights(reading: &Reading) -> impl Iterator<Item = Color32> {
    const STOPS: [Color32; 3] =
        [Color32::from_rgb(30, 50, 120), Color32::from_rgb(30, 170, 160), Color32::from_rgb(250, 230, 80)];
    reading.pixels.iter().map(|pixel| match *pixel {
        Some((height @ -0.2..=1.2, _)) => {
            let upper = usize::from(height > 0.5);
            STOPS[upper].lerp_to_gamma(STOPS[upper + 1], (2.0 * height - upper as f32).clamp(0.0, 1.0))
        }
        _ => Color32::BLACK,
    })
}

fn spawn(ctx: egui::Context) -> (Sender<Request>, Receiver<Answer>) {
    let ((request_tx, requests), (scan_tx, scans)) =
        (crossbeam_channel::unbounded::<Request>(), crossbeam_channel::unbounded());
    std::thread::spawn(move || {
        while let Ok(first) = requests.recv() {
            let (plan, sync, scene) = requests.try_iter().last().unwrap_or(first);
            // The window may have closed meanwhile.
            let scan = sync.scan(&plan, scene);
            scan_tx.send((sync, scene, scan)).ok();
            ctx.request_repaint();
        }
    });
    (request_tx, scans)
}

impl Pictures {
    fn keep_up(&mut self, ui: &Ui, plan: &Arc<Plan>, sync: &Arc<SyncAnalysis>) {
        let (requests, scans) = self.thread.get_or_insert_with(|| spawn(ui.ctx().clone()));
        if !self.asked.as_ref().is_some_and(|(asked, scene)| Arc::ptr_eq(asked, sync) && *scene == self.scene)
        {
            self.asked = Some((Arc::clone(sync), self.scene));
            requests.send((Arc::clone(plan), Arc::clone(sync), self.scene)).ok();
        }
        if let Some((sync, scene, scan)) = scans.try_iter().last() {
            self.scanned = Some((sync, scene));
            let verdict = |pixel: &Option<(f32, bool)>| {
                if matches!(pixel, Some((_, true))) {
                    Color32::from_rgb(36, 64, 52)
                } else {
                    Color32::from_rgb(255, 110, 90)
                }
            };
            let reading = scan.reading.as_ref();
            self.textures = [
                None,
                reading.map(|reading| texture(ui, heights(reading))),
                reading.map(|reading| texture(ui, reading.pixels.iter().map(verdict))),
            ];
            self.scan = Some(scan);
        }
    }

    pub fn ui(&mut self, ui: &mut Ui, plan: &Arc<Plan>, sync: &Arc<SyncAnalysis>) {
        self.keep_up(ui, plan, sync);
        let is_current =
            self.scanned.as_ref().is_some_and(|(of, scene)| Arc::ptr_eq(of, sync) && *scene == self.scene);
        let shots = sync.scan_shots(plan);
        let last = self.scan.as_ref().map_or(0, |scan| scan.frames.len().saturating_sub(1));
        let is_faulty =
            |frame: &usize| shots.get(*frame).is_some_and(|shot| !shot.is_whole() || shot.leak > TOLERANCE);
        let mut frame =
            self.frame.or_else(|| [5].into_iter().chain(0..=last).find(is_faulty)).unwrap_or(5).min(last);
        if self.scene_ui(ui, &mut frame, last) {
            (self.frame, self.textures[0]) = (Some(frame), None);
        }
        let frames = self.scan.as_ref().map_or(&[][..], |scan| &scan.frames);
        if self.textures[0].is_none() {
            self.textures[0] =
                frames.get(frame).map(|levels| texture(ui, levels.iter().copied().map(Color32::from_gray)));
        }
        let width = ((ui.available_width() - 12.0) / 3.0)
            .min((ui.available_height() - 22.0).max(40.0) * 16.0 / 9.0)
            .floor();
        let reading = self.scan.as_ref().and_then(|scan| scan.reading.as_ref());
        let shot = shots.get(frame);
        let captions = [
            shot.map_or_else(String::new, |shot| {
                let [captured, leaked] =
                    [shot.captured, shot.leak].map(|share| words::decimal(100.0 * share, 1));
                format!("{captured}% captured, {leaked}% leaked")
            }),
            reading.map_or_else(String::new, |reading| format!("Height, from the {}s", reading.axis.noun())),
            reading.map_or_else(String::new, |reading| {
                if is_current {
                    format!("{}% decoded correctly", words::decimal(100.0 * reading.right, 1))
                } else {
                    "Decoding…".to_owned()
                }
            }),
        ];
        let absent = ["No frame", "No grey-scale code to decode", ""];
        ui.horizontal_top(|ui| {
            for (index, name) in ["Camera frame", "Decoded result", "Error map"].into_iter().enumerate() {
                ui.vertical(|ui| {
                    ui.set_width(width);
                    let (rect, response) =
                        ui.allocate_exact_size(vec2(width, (width * 9.0 / 16.0).floor()), Sense::hover());
                    widgets::painted(response, name).on_hover_text(HELP[index]);
                    ui.painter().rect_filled(rect, 2, Palette::of(ui).bar);
                    match &self.textures[index] {
                        Some(texture) => egui::Image::new(texture).corner_radius(2).paint_at(ui, rect),
                        None => drop(ui.painter().text(
                            rect.center(),
                            egui::Align2::CENTER_CENTER,
                            absent[index],
                            egui::FontId::proportional(12.0),
                            Palette::of(ui).weak,
                        )),
                    }
                    ui.add(egui::Label::new(&captions[index]).truncate());
                });
            }
        });
    }

    /// Returns whether the user has picked another frame.
    fn scene_ui(&mut self, ui: &mut Ui, frame: &mut usize, last: usize) -> bool {
        let before = *frame;
        ui.horizontal(|ui| {
            ui.weak("Frame");
            widgets::typed(ui, egui::DragValue::new(frame).range(0..=last).speed(0.1))
                .accessible_name("Frame");
            widgets::segments(
                ui,
                &mut self.scene.object,
                &[(Object::Wall, "Wall"), (Object::Step, "Step"), (Object::Sphere, "Sphere")],
            );
            for (name, value, most, unit) in [
                ("Blur", &mut self.scene.blur, 12.0, " px"),
                ("Noise", &mut self.scene.noise, 60.0, ""),
                ("Ambient", &mut self.scene.ambient, 255.0, ""),
            ] {
                ui.weak(name).on_hover_text(if unit.is_empty() {
                    "In levels of 255"
                } else {
                    "In the projector's pixels"
                });
                widgets::typed(
                    ui,
                    egui::DragValue::new(value)
                        .range(0.0..=most)
                        .speed(most / 300.0)
                        .max_decimals(1)
                        .suffix(unit),
                )
                .accessible_name(name);
            }
        });
        *frame != before
    }
}
