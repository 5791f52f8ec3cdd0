//! The live half of Camera sync: a real camera's picture with its figures, and the buttons Scan and Tune.

mod figures;
pub mod job;

use std::sync::Arc;

use eframe::egui::{
    self, Align, CentralPanel, Color32, ColorImage, Layout, Panel, Rect, Sense, TextureHandle, Ui, vec2,
};
use lucide_icons::Icon;

use crate::camera::Camera;
use crate::camera::live::meter::CLIPPED;
use crate::camera::live::{Setup, Trigger};
use crate::camera::sync::SyncAnalysis;
use crate::projector::{Plan, Severity};
use crate::timing::Time;
use crate::ui::action::Action;
use crate::ui::state::camera::{CameraSession, CameraStatus};
use crate::ui::state::device::DeviceSession;
use crate::ui::state::document::Document;
use crate::ui::widgets;
use crate::ui::widgets::cameras::camera_ui;
use crate::ui::widgets::theme::Palette;
use crate::words;
use crate::worker::camera::{Picture, Task, Viewing};

const FIGURES_WIDTH: f32 = 304.0;
const OVERLAY: Color32 = Color32::from_rgb(255, 60, 50);

pub struct LiveView {
    /// With the picture that it is of, and whether that has the overlay.
    texture: Option<(Arc<Picture>, bool, TextureHandle)>,
    overlay: bool,
    /// Where the line profile crosses, as shares of the width and the height.
    through: egui::Vec2,
    along_column: bool,
    /// For a preset that has no camera, with the plan that it is of.
    ideal: Option<(Arc<Plan>, Arc<SyncAnalysis>)>,
}

impl Default for LiveView {
    fn default() -> Self {
        Self { texture: None, overlay: true, through: vec2(0.5, 0.5), along_column: false, ideal: None }
    }
}

impl LiveView {
    /// How the camera should be set for the open preset.
    pub fn viewing(
        &mut self,
        document: &Document,
        cameras: &CameraSession,
        projector: &DeviceSession,
    ) -> Viewing {
        let plan = &document.plan;
        if cameras.no_wire(plan, projector).is_some() {
            return Viewing {
                setup: Setup { exposure: cameras.exposure, trigger: Trigger::Free(None) },
                output: None,
                pass: 1,
            };
        }
        self.ideal.take_if(|(of, _)| !Arc::ptr_eq(of, plan));
        let ideal =
            || (Arc::clone(plan), Arc::new(SyncAnalysis::new(plan, &plan.fit(Camera::default(), None))));
        let sync = document.sync.as_ref().unwrap_or_else(|| &self.ideal.get_or_insert_with(ideal).1);
        let camera = &sync.camera;
        let trigger =
            if sync.leads { Trigger::Free(Some(camera.free_period())) } else { Trigger::Line(camera.edge) };
        Viewing {
            setup: Setup { exposure: Some(camera.exposure), trigger },
            output: sync.port.map(|port| port.name.to_owned()),
            pass: plan.timeline.showings_in_pass() / plan.playback.show_each.max(1) as usize,
        }
    }

    /// Right to left.
    pub fn tools_ui(ui: &mut Ui, obstacle: impl Fn(Task) -> Option<String>, actions: &mut Vec<Action>) {
        let help =
            "Measure the camera's latency and speed, set the light, solve, and confirm that with a scan";
        if widgets::primary(ui, "Tune", obstacle(Task::Tune).as_deref()).on_hover_text(help).clicked() {
            actions.push(Action::Run(Task::Tune));
        }
        let help = "Run the sequence once, save its frames with the preset, and open them in Captures";
        if widgets::button(ui, Icon::ScanLine, "Scan", obstacle(Task::Scan).as_deref())
            .on_hover_text(help)
            .clicked()
        {
            actions.push(Action::Run(Task::Scan));
        }
    }

    pub fn ui(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        cameras: &mut CameraSession,
        projector: &DeviceSession,
    ) {
        let palette = Palette::of(ui);
        let no_wire = cameras.no_wire(&document.plan, projector);
        if cameras.is_connected() {
            let side = Panel::right("live figures")
                .frame(palette.frame(palette.panel))
                .exact_size(FIGURES_WIDTH)
                .resizable(false);
            side.show(ui, |ui| {
                egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                    exposure_ui(ui, document, cameras, no_wire);
                    figures::ui(
                        ui,
                        cameras.picture.as_deref(),
                        self.through,
                        &mut self.along_column,
                        &cameras.features,
                    );
                });
            });
        }
        CentralPanel::default().frame(palette.frame(palette.panel)).show(ui, |ui| {
            ui.horizontal(|ui| {
                camera_ui(ui, cameras, document.preset.camera.as_ref());
                if cameras.is_connected() {
                    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                        let help = "One frame of each pass is shown, so that the picture stands still";
                        if no_wire.is_none()
                            && widgets::button(ui, Icon::ChevronRight, "Next pattern", None)
                                .on_hover_text(help)
                                .clicked()
                        {
                            cameras.next_frame();
                        }
                        ui.checkbox(&mut self.overlay, "Mark saturation")
                            .on_hover_text("Pixels that clip are red");
                    });
                }
            });
            match (&cameras.status, &cameras.blind) {
                (CameraStatus::Failed(cause), _) => {
                    widgets::message(ui, palette.severity(Severity::Error), words::sentence(cause))
                }
                (CameraStatus::Off, _) => return welcome_ui(ui),
                (_, Some(cause)) => {
                    widgets::message(ui, palette.severity(Severity::Warning), words::sentence(cause))
                }
                _ if cameras.is_simulated() && !projector.picked.is_simulator() => {
                    widgets::message(
                        ui,
                        palette.severity(Severity::Note),
                        "The simulated camera sees only the simulator.",
                    );
                }
                _ if !projector.live
                    && !projector.holds(&document.plan)
                    && document.plan.model.has_wire() =>
                {
                    widgets::message(
                        ui,
                        palette.severity(Severity::Note),
                        "The projector does not have this preset yet. Press Apply, or switch Live on.",
                    );
                }
                _ => {}
            }
            self.picture_ui(ui, cameras.picture.as_ref(), cameras.blind.is_some());
        });
    }

    fn picture_ui(&mut self, ui: &mut Ui, picture: Option<&Arc<Picture>>, is_old: bool) {
        let (room, palette) = (ui.available_rect_before_wrap(), Palette::of(ui));
        ui.painter().rect_filled(room, 2, palette.well);
        let Some(picture) = picture else { return };
        self.texture.take_if(|(of, overlay, _)| !Arc::ptr_eq(of, picture) || *overlay != self.overlay);
        let (_, _, texture) = self.texture.get_or_insert_with(|| {
            let colour = |&level: &u8| {
                if self.overlay && f32::from(level) >= 255.0 * CLIPPED {
                    OVERLAY
                } else {
                    Color32::from_gray(level)
                }
            };
            let image = ColorImage::new(
                [picture.size.width, picture.size.height],
                picture.levels.iter().map(colour).collect(),
            );
            (
                Arc::clone(picture),
                self.overlay,
                ui.load_texture("live camera", image, egui::TextureOptions::LINEAR),
            )
        });
        let size = vec2(picture.size.width as f32, picture.size.height as f32);
        let rect = Rect::from_center_size(room.center(), size * (room.size() / size).min_elem().max(0.0));
        let response = widgets::painted(ui.allocate_rect(rect, Sense::click_and_drag()), "Live picture");
        if let Some(pointer) = response.interact_pointer_pos() {
            self.through = ((pointer - rect.min) / rect.size()).clamp(vec2(0.0, 0.0), vec2(0.999, 0.999));
        }
        response.on_hover_cursor(egui::CursorIcon::Crosshair);
        egui::Image::new(&*texture)
            .tint(if is_old { Color32::GRAY } else { Color32::WHITE })
            .paint_at(ui, rect);
        let (at, stroke) = (rect.min + rect.size() * self.through, (1.0, palette.accent));
        if self.along_column {
            ui.painter().vline(at.x, rect.y_range(), stroke)
        } else {
            ui.painter().hline(rect.x_range(), at.y, stroke)
        };
    }
}

fn welcome_ui(ui: &mut Ui) {
    ui.with_layout(Layout::top_down(Align::Center), |ui| {
        ui.add_space(40.0);
        ui.heading("Choose a camera above");
        ui.weak("Its picture follows each edge that you drag. Tune measures its latency and readout, and solves for them.");
        ui.weak("With none at hand, the simulated slow camera watches the simulator.");
    });
}

/// With a trigger, the exposure time is the preset's. Without, it is only the camera's.
fn exposure_ui(ui: &mut Ui, document: &mut Document, cameras: &mut CameraSession, no_wire: Option<&str>) {
    let own = cameras
        .features
        .iter()
        .find(|(name, _)| name.starts_with("ExposureTime"))
        .and_then(|(_, text)| text.parse().ok());
    let fitted = document.preset.camera.clone().unwrap_or_else(|| document.plan.fit(Camera::default(), None));
    let before = if no_wire.is_some() { cameras.exposure.or(own) } else { Some(fitted.exposure) };
    if let Some(mut exposure) = before {
        widgets::time_row(
            ui,
            "Exposure time",
            "The exposure time of the camera",
            &mut exposure,
            Time::micros(1)..=Time::micros(10_000_000),
        );
        match no_wire {
            _ if Some(exposure) == before => {}
            Some(_) => cameras.exposure = Some(exposure),
            None => document.preset.camera = Some(Camera { exposure, ..fitted }),
        }
    }
    match no_wire.filter(|_| !cameras.unwired) {
        Some(reason) => widgets::hint(
            ui,
            &format!("{reason} The camera runs freely, and a scan steps through the patterns."),
        ),
        None => drop(
            ui.checkbox(&mut cameras.unwired, "No trigger wire")
                .on_hover_text("The camera then runs freely, and a scan steps through the patterns"),
        ),
    }
}
