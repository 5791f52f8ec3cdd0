//! The size and the pace of a generic display.

use eframe::egui::Ui;

use super::common;
use crate::pattern::Sequence;
use crate::projector::VIDEO_RATES;
use crate::projector::generic::{LONGEST_EXPOSURE, SIDES, Settings};
use crate::timing::Time;
use crate::ui::widgets;
use crate::words;

pub fn ui(ui: &mut Ui, settings: &mut Settings, sequence: &mut Sequence) {
    let before = settings.size();
    widgets::section(ui, "Display", true, |ui| {
        widgets::hint(ui, "Any projector or monitor on a video port. Give its native resolution.");
        widgets::whole_row(ui, "Width", "In pixels", &mut settings.width, SIDES);
        widgets::whole_row(ui, "Height", "In pixels", &mut settings.height, SIDES);
        common::video_rate_row(ui, &mut settings.video_rate_hz, VIDEO_RATES);
    });
    if settings.size() != before {
        sequence.resize(before, settings.size());
    }
    widgets::section(ui, "Timing", true, |ui| {
        let help = "The time for each pattern, when the video output steps by time";
        widgets::time_row(
            ui,
            "Exposure time",
            help,
            &mut settings.exposure,
            Time::micros(1)..=LONGEST_EXPOSURE,
        );
        let frames = words::count(settings.frames_each(), "video frame");
        widgets::hint(ui, &format!("Stepped by time, each pattern stays for {frames}."));
    });
    widgets::section(ui, "Scanning", true, |ui| {
        widgets::hint(
            ui,
            "There is no trigger. Open the video output in the Patterns view, step with the arrow keys, and take one picture of each pattern. Then check the pictures in the Captures view.",
        );
    });
}
