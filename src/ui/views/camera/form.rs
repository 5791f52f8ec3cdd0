//! The camera's figures, its wiring card, and the user's saved cameras.

use std::path::PathBuf;

use eframe::egui::{self, RichText, Ui};
use lucide_icons::Icon;

use crate::camera::sync::{Margin, SyncAnalysis};
use crate::camera::{Camera, PROFILES, Shutter, saved};
use crate::preset::Preset;
use crate::projector::triggering::Port;
use crate::projector::{Plan, Playback, Start};
use crate::timing::{Slope, Time};
use crate::ui::widgets;
use crate::ui::widgets::notice::Notices;
use crate::ui::widgets::theme::Palette;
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
        preset: &mut Preset,
        plan: &Plan,
        sync: &SyncAnalysis,
        notices: &mut Notices,
    ) {
        let (Some(camera), port) = (&mut preset.camera, sync.port) else { return };
        self.list_ui(ui, camera, plan);
        let fine = |ui: &mut Ui, label: &str, help: &str, time: &mut Time| {
            widgets::row(ui, label, help, |ui| {
                widgets::time(ui, label, time, Time::ZERO..=LONGEST, Time::nanos(100))
            });
        };
        widgets::row(ui, "Exposure time", "The ExposureTime to set in the camera", |ui| {
            widgets::time(
                ui,
                "Camera exposure",
                &mut camera.exposure,
                Time::micros(1)..=LONGEST,
                Time::micros(1),
            )
        });
        if plan.model.rules.input.is_some() || sync.leads {
            let mut leads = sync.leads;
            ui.checkbox(&mut leads, "Camera leads")
                .on_hover_text("The camera runs by itself, and the start of each exposure drives the projector's trigger input");
            if leads != sync.leads {
                (camera.leads, camera.period) = (Some(leads), None);
            }
        }
        if sync.leads {
            let least = camera.least_free_period();
            time_or_automatic(
                ui,
                "Frame period",
                "From one of the camera's frames to the next",
                &mut camera.period,
                least,
            );
        } else {
            fine(
                ui,
                "Latency",
                "From the trigger's edge to the start of the exposure: the input, any debounce and the sensor",
                &mut camera.latency,
            );
        }
        widgets::row(ui, "Readout time", "One over the camera's highest frame rate is a safe guess", |ui| {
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
        let margin = Margin::of(camera, plan.timeline.longest_light().unwrap_or_default()).wanted;
        time_or_automatic(
            ui,
            "Margin",
            "What Solve keeps spare at each end of the light and between frames. By itself it takes 1% of the camera's frame time, and at least 20 µs",
            &mut camera.margin,
            margin,
        );
        if plan.packing.is_some() {
            widgets::section(ui, "Video", true, |ui| playback_ui(ui, &mut preset.playback));
        }
        widgets::section(ui, "Trigger", true, |ui| {
            if sync.leads {
                edge_row(ui, "The edge that the camera gives as its exposure starts", &mut camera.edge);
                port.inspect(|port| wiring_ui(ui, port, "Releases"));
                return;
            }
            let mut output = port.map_or("", |port| port.name);
            let titles: Vec<String> = plan.model.ports.iter().map(|port| words::signal(port.name)).collect();
            let options: Vec<_> = plan
                .model
                .ports
                .iter()
                .zip(&titles)
                .map(|(port, title)| (port.name, title.as_str()))
                .collect();
            widgets::row(ui, "Source", "The projector's output that the camera is wired to", |ui| {
                widgets::choice(ui, "Trigger output", &mut output, &options)
            });
            if output != port.map_or("", |port| port.name) {
                camera.output = Some(output.to_owned());
            }
            edge_row(ui, "The edge that starts the camera's exposure", &mut camera.edge);
            port.inspect(|port| wiring_ui(ui, port, "Marks"));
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
                ui.weak("Input high level");
                for (name, volts) in [("Min", from), ("Max", to)] {
                    widgets::row(ui, name, "The voltages that the input takes for high", |ui| {
                        let field = egui::DragValue::new(volts)
                            .range(0.0..=60.0)
                            .speed(0.05)
                            .max_decimals(1)
                            .suffix(" V");
                        widgets::number(ui, &format!("Input high level, {}", name.to_lowercase()), field)
                    });
                }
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
                    match saved::save(home, camera) {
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
        preset.camera.take_if(|_| removed);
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
            self.saved = saved::all(self.home.as_deref());
        }
    }
}

/// A time that is `automatic` until the user sets it.
fn time_or_automatic(ui: &mut Ui, label: &str, help: &str, own: &mut Option<Time>, automatic: Time) {
    widgets::row(ui, label, help, |ui| {
        let before = own.unwrap_or(automatic);
        let (mut time, mut is_automatic) = (before, own.is_none());
        widgets::time(ui, label, &mut time, Time::ZERO..=LONGEST, Time::micros(1));
        let tick = ui
            .checkbox(&mut is_automatic, "Auto")
            .accessible_name(format!("Automatic {}", label.to_lowercase()));
        if tick.on_hover_text(help).changed() || time != before {
            *own = (!is_automatic || time != before).then_some(time);
        }
    });
}

fn edge_row(ui: &mut Ui, help: &str, edge: &mut Slope) {
    widgets::row(ui, "Activation", help, |ui| {
        widgets::segments(ui, edge, &[(Slope::Rising, "Rising"), (Slope::Falling, "Falling")])
    });
}

fn playback_ui(ui: &mut Ui, playback: &mut Playback) {
    let help = "How many times the video shows each pattern, for a camera that is slower than the patterns";
    widgets::whole_row(ui, "Show each", help, &mut playback.show_each, 1..=1000);
    widgets::row(
        ui,
        "First frame",
        "How the start of the sequence is found among the camera's frames",
        |ui| {
            let starts = [Start::Unmarked, Start::Marker, Start::Once].map(|start| (start, start.name()));
            widgets::choice(ui, "First frame", &mut playback.start, &starts)
        },
    );
}

fn wiring_ui(ui: &mut Ui, port: &Port, verb: &str) {
    let palette = Palette::of(ui);
    palette.frame(palette.bar).corner_radius(4).show(ui, |ui| {
        ui.set_width(ui.available_width());
        let volts =
            port.volts.map_or_else(|| "voltage not documented".to_owned(), |volts| format!("{volts} V"));
        widgets::message(
            ui,
            (Icon::Cable, palette.accent),
            RichText::new(format!("{}, {volts}", words::signal(port.name))).strong(),
        );
        widgets::hint(ui, &format!("{}. {verb} {}.", port.pins, port.marks));
    });
}
