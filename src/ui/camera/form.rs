//! The camera's figures, its wiring card, and the user's saved cameras.

use std::path::PathBuf;

use eframe::egui::{self, RichText, Ui};
use lucide_icons::Icon;

use crate::preset::cameras;
use crate::projector::Plan;
use crate::projector::sync::Port;
use crate::timing::{Camera, PROFILES, Shutter, Slope, Time};
use crate::ui::notice::Notices;
use crate::ui::theme::Palette;
use crate::ui::widgets;
use crate::words;

const LONGEST: Time = Time::micros(10_000_000);

pub struct Form {
    home: Option<PathBuf>,
    /// Read when the list is opened.
    saved: Vec<Result<Camera, String>>,
}

impl Form {
    pub fn new(home: Option<PathBuf>) -> Self {
        Self { home, saved: Vec::new() }
    }

    pub fn ui(
        &mut self,
        ui: &mut Ui,
        own: &mut Option<Camera>,
        plan: &Plan,
        port: Option<&'static Port>,
        notices: &mut Notices,
    ) {
        let Some(camera) = own else { return };
        self.list_ui(ui, camera, plan);
        let fine = |ui: &mut Ui, label: &str, help: &str, time: &mut Time| {
            widgets::row(ui, label, help, |ui| {
                widgets::time(ui, label, time, Time::ZERO..=LONGEST, Time::nanos(100))
            });
        };
        widgets::row(ui, "Exposes for", "The exposure to set in the camera", |ui| {
            widgets::time(
                ui,
                "Camera exposure",
                &mut camera.exposure,
                Time::micros(1)..=LONGEST,
                Time::micros(1),
            )
        });
        fine(
            ui,
            "Latency",
            "From the trigger's edge to the start of the exposure: the input, any debounce and the sensor",
            &mut camera.latency,
        );
        widgets::row(ui, "Readout", "One over the camera's highest frame rate is a safe guess", |ui| {
            widgets::time(ui, "Readout", &mut camera.readout, Time::ZERO..=LONGEST, Time::micros(1));
            ui.checkbox(&mut camera.overlap, "Overlap")
                .on_hover_text("It can expose while it reads the frame before out");
        });
        if camera.readout == Time::ZERO {
            widgets::hint(ui, "Enter your camera's readout: 0 is taken as instant.");
        }
        widgets::row(ui, "Shutter", "", |ui| {
            widgets::choice(
                ui,
                "Shutter",
                &mut camera.shutter,
                &[
                    (Shutter::Global, "Global"),
                    (Shutter::Rolling, "Rolling"),
                    (Shutter::GlobalReset, "Global reset"),
                ],
            );
        });
        if camera.shutter != Shutter::Global {
            widgets::time_row(
                ui,
                "Row skew",
                "From the first row to the last: the row time, times the rows less one",
                &mut camera.skew,
                Time::ZERO..=LONGEST,
            );
        }
        fine(
            ui,
            "Margin",
            "What Solve keeps spare at each end of the light and between frames, for jitter",
            &mut camera.margin,
        );
        widgets::section(ui, "Trigger", true, |ui| {
            let mut output = port.map_or("", |port| port.name);
            let options: Vec<_> = plan.model.ports.iter().map(|port| (port.name, port.name)).collect();
            widgets::row(ui, "From", "The projector's output that the camera is wired to", |ui| {
                widgets::choice(ui, "Trigger output", &mut output, &options)
            });
            if output != port.map_or("", |port| port.name) {
                camera.output = Some(output.to_owned());
            }
            widgets::row(ui, "Edge", "", |ui| {
                widgets::segments(
                    ui,
                    &mut camera.edge,
                    &[(Slope::Rising, "Rising"), (Slope::Falling, "Falling")],
                )
            });
            port.inspect(|port| wiring_ui(ui, port));
            fine(
                ui,
                "Shortest pulse",
                "The shortest high or low that the input notices",
                &mut camera.least_pulse,
            );
            widgets::optional(
                ui,
                "The input has voltage limits",
                "Untick this behind a level shifter",
                &mut camera.logic,
                || (3.3, 24.0),
            );
            if let Some((from, to)) = &mut camera.logic {
                widgets::row(ui, "High is", "", |ui| {
                    for (name, volts) in [("Lowest high", from), ("Highest high", to)] {
                        widgets::number(
                            ui,
                            name,
                            egui::DragValue::new(volts)
                                .range(0.0..=60.0)
                                .speed(0.05)
                                .max_decimals(1)
                                .suffix(" V"),
                        );
                    }
                });
            }
        });
        let mut removed = false;
        widgets::section(ui, "Save or remove", false, |ui| {
            widgets::row(ui, "Name", "", |ui| {
                ui.add(
                    egui::TextEdit::singleline(&mut camera.name).char_limit(40).desired_width(f32::INFINITY),
                )
                .accessible_name("Camera name")
            });
            ui.horizontal(|ui| {
                let obstacle = if camera.name.trim().is_empty() {
                    Some("Give it a name first.")
                } else {
                    self.home.is_none().then_some("There is no folder for settings.")
                };
                if let (true, Some(home)) =
                    (widgets::button(ui, Icon::Save, "Save camera", obstacle).clicked(), &self.home)
                {
                    match cameras::save(home, camera) {
                        Ok(()) => notices.success(format!(
                            "Saved {}. It is in the list of cameras",
                            words::one_line(&camera.name)
                        )),
                        Err(error) => notices.fail(error),
                    }
                }
                removed = widgets::button(ui, Icon::Trash2, "Remove camera", None)
                    .on_hover_text("From this preset")
                    .clicked();
            });
        });
        own.take_if(|_| removed);
    }

    fn list_ui(&mut self, ui: &mut Ui, camera: &mut Camera, plan: &Plan) {
        let title =
            if camera.name.is_empty() { "Your own camera".to_owned() } else { words::one_line(&camera.name) };
        let list = egui::ComboBox::from_id_salt("camera")
            .width(ui.available_width())
            .truncate()
            .selected_text(title)
            .show_ui(ui, |ui| {
                let shipped = PROFILES.iter().map(|profile| Ok((profile.camera(), profile.source)));
                for choice in self
                    .saved
                    .iter()
                    .cloned()
                    .map(|saved| saved.map(|camera| (camera, "Saved by you")))
                    .chain(shipped)
                {
                    match choice {
                        Ok((other, source))
                            if widgets::option(
                                ui,
                                other.name == camera.name,
                                &words::one_line(&other.name),
                            )
                            .on_hover_text(source)
                            .clicked() =>
                        {
                            *camera = plan.fit(other, Some(camera));
                        }
                        Ok(_) => {}
                        Err(cause) => widgets::hint(ui, &cause),
                    }
                }
            });
        if list.response.accessible_name("Camera model").clicked() {
            self.saved = cameras::saved(self.home.as_deref());
        }
    }
}

fn wiring_ui(ui: &mut Ui, port: &Port) {
    let palette = Palette::of(ui);
    palette.frame(palette.bar).corner_radius(4).show(ui, |ui| {
        ui.set_width(ui.available_width());
        let volts =
            port.volts.map_or_else(|| "voltage not documented".to_owned(), |volts| format!("{volts} V"));
        widgets::message(
            ui,
            (Icon::Cable, palette.accent),
            RichText::new(format!("{}, {volts}", port.name)).strong(),
        );
        widgets::hint(ui, &format!("{}. Marks {}.", port.pins, port.marks));
    });
}
