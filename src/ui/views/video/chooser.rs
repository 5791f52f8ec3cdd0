//! Picking the monitor for the video output.

use eframe::egui::{self, Ui};

use super::Video;
use super::stepping::{KEYS, Step, Stepping};
use crate::pattern::Size;
use crate::pattern::frames::Packing;
use crate::projector::{Plan, Severity};
use crate::ui::widgets;
use crate::ui::widgets::dialog;
use crate::ui::widgets::theme::Palette;
use crate::words;

struct Monitor {
    name: String,
    size: Size,
    /// Windows says 0 or 1 for a rate that it does not know.
    rate_hz: Option<f64>,
    has_this_window: bool,
}

impl Monitor {
    fn misfits(&self, packing: &Packing) -> Vec<String> {
        let mut misfits = Vec::new();
        if self.size != packing.size {
            let size = packing.size;
            misfits.push(format!("It is set to {}, but this mode needs {size}. Change that in the display settings; until then the frames are drawn unscaled at its top left.", self.size));
        }
        match self.rate_hz {
            Some(rate) if (rate / packing.rate_hz - 1.0).abs() <= 0.01 => {}
            // Windows gives whole numbers, and calls 59.94 Hz 59.
            Some(rate) if cfg!(windows) && rate + 1.0 == packing.rate_hz => {}
            Some(rate) => misfits.push(format!(
                "It runs at {} Hz, but this mode needs {} Hz. Change that in the display settings.",
                words::decimal(rate, 2),
                words::decimal(packing.rate_hz, 2)
            )),
            None => misfits.push(format!(
                "Its rate is unknown. Check that it is {} Hz.",
                words::decimal(packing.rate_hz, 2)
            )),
        }
        if self.has_this_window {
            misfits.push("This window is on it, and will be covered. Escape closes the output.".to_owned());
        }
        misfits
    }
}

pub struct Chooser {
    monitors: Vec<Monitor>,
    chosen: Option<usize>,
    hold: Option<usize>,
    by_time: bool,
}

impl Chooser {
    pub fn new(frame: &eframe::Frame) -> Self {
        let mut monitors = Vec::new();
        if let Some(window) = frame.winit_window() {
            monitors.extend(window.available_monitors().enumerate().map(|(index, monitor)| {
                Monitor {
                    name: monitor.name().map_or_else(
                        || format!("Monitor {}", index + 1),
                        |name| name.trim_start_matches(r"\\.\").to_owned(),
                    ),
                    size: Size::new(monitor.size().width as usize, monitor.size().height as usize),
                    rate_hz: monitor
                        .refresh_rate_millihertz()
                        .filter(|&millihertz| millihertz > 1000)
                        .map(|millihertz| f64::from(millihertz) / 1e3),
                    has_this_window: window.current_monitor().as_ref() == Some(&monitor),
                }
            }));
        }
        Self { monitors, chosen: None, hold: None, by_time: false }
    }

    /// Returns whether the user has answered.
    pub fn ui(&mut self, ui: &mut Ui, plan: &Plan, video: &mut Video) -> bool {
        let Some(packing) = &plan.packing else { return true };
        let frames = packing.frame_count(plan.stream.places.len());
        ui.label(format!(
            "Plays {} of {} at {} Hz. Pick the monitor that is the projector.",
            words::count(frames, "frame"),
            packing.size,
            words::decimal(if plan.model.has_wire() { packing.rate_hz } else { plan.rate_hz }, 2)
        ));
        let best = (0..self.monitors.len()).min_by_key(|&index| self.monitors[index].misfits(packing).len());
        self.chosen = self.chosen.or(best);
        for (index, monitor) in self.monitors.iter().enumerate() {
            let rate = monitor
                .rate_hz
                .map_or_else(String::new, |rate| format!(" at {} Hz", words::decimal(rate, 2)));
            ui.radio_value(
                &mut self.chosen,
                Some(index),
                format!("{}: {}{rate}", monitor.name, monitor.size),
            );
        }
        for misfit in self.chosen.iter().flat_map(|&index| self.monitors[index].misfits(packing)) {
            widgets::message(ui, Palette::of(ui).severity(Severity::Warning), misfit);
        }
        if let Some(stepping) = Stepping::of(plan) {
            if self.chosen.is_some_and(|index| self.monitors[index].size != packing.size) {
                widgets::hint(
                    ui,
                    "To fill this monitor as it is set, type its size into Width and Height instead.",
                );
            }
            ui.horizontal(|ui| {
                ui.label("Step");
                widgets::segments(ui, &mut self.by_time, &[(false, "By hand"), (true, "By time")]);
            });
            widgets::hint(ui, KEYS);
            self.hold = (!self.by_time).then(|| stepping.after(0, Step::First));
        } else if frames > 1 {
            ui.horizontal(|ui| {
                let mut holds = self.hold.is_some();
                ui.checkbox(&mut holds, "Stay on one frame");
                self.hold = holds.then_some(self.hold.unwrap_or(0));
                self.hold.iter_mut().for_each(|frame| {
                    drop(widgets::number(ui, "Frame", egui::DragValue::new(frame).range(0..=frames - 1)))
                });
            });
        }
        widgets::hint(
            ui,
            "Switch off night light, colour profiles, dithering and limited range for that output: each changes low bits, and with them whole patterns.",
        );
        let mut answered = false;
        dialog::buttons(ui, |ui| {
            let start =
                widgets::primary(ui, "Start", self.chosen.is_none().then_some("No monitor was found."));
            if ui.memory(|memory| memory.focused().is_none()) {
                start.request_focus();
            }
            if let Some(monitor) = self.chosen.filter(|_| start.clicked()) {
                video.open(monitor, plan, self.hold.or((frames == 1).then_some(0)));
            }
            answered = start.clicked() | ui.button("Cancel").clicked();
        });
        answered
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_size_or_rate_is_named() {
        let packing = Packing { size: Size::new(640, 480), rate_hz: 60.0, places: Vec::new() };
        let misfits = |width, rate| {
            Monitor {
                name: String::new(),
                size: Size::new(width, 480),
                rate_hz: Some(rate),
                has_this_window: false,
            }
            .misfits(&packing)
            .concat()
        };
        assert_eq!(misfits(640, 59.94), "");
        assert!(misfits(800, 60.0).contains("800x480, but this mode needs 640x480"));
        assert!(misfits(640, 75.0).contains("75 Hz, but this mode needs 60 Hz"));
    }
}
