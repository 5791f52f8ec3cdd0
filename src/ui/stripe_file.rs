//! Asking what a Tengju stripe file leaves open: its row length and its directions.

use std::path::PathBuf;

use eframe::egui::{self, Ui};

use super::{dialogs, widgets};
use crate::pattern::import::tjimg::{Answer, Question, format_numbers, parse_numbers};
use crate::words;

pub struct StripeFile {
    pub paths: Vec<PathBuf>,
    question: Question,
    horizontal: String,
}

impl StripeFile {
    pub fn new(paths: Vec<PathBuf>, question: Question) -> Self {
        Self { paths, question, horizontal: String::new() }
    }

    /// `Some(None)` if the user cancelled.
    pub fn ui(&mut self, ui: &mut Ui) -> Option<Option<Answer>> {
        let Question { name, readings, row } = &mut self.question;
        ui.label(format!("{} holds only values, with no row length or directions.", words::one_line(name)));
        for reading in readings.iter() {
            ui.radio_value(
                row,
                Some(reading.row),
                format!("{} of {} values", words::count(reading.images, "image"), reading.row),
            );
        }
        widgets::row(
            ui,
            "Horizontal",
            "The numbers of the horizontal images, from 0. The rest are vertical",
            |ui| {
                ui.add(egui::TextEdit::singleline(&mut self.horizontal).hint_text("None, or as in 0, 11-20"))
                    .accessible_name("Horizontal images");
            },
        );
        if let Some(reading) =
            readings.iter().find(|reading| Some(reading.row) == *row && !reading.padded.is_empty())
        {
            let padded = format_numbers(&reading.padded);
            widgets::hint(
                ui,
                &format!(
                    "Padded like horizontal ones: {padded}. A coarse vertical image can look the same. Each can be changed later, under Encodes."
                ),
            );
            if ui.button("Use those").clicked() {
                self.horizontal = padded;
            }
        }
        let (horizontal, mut reply) = (parse_numbers(&self.horizontal), None);
        let obstacle = horizontal
            .as_ref()
            .err()
            .map(String::as_str)
            .or(row.is_none().then_some("Choose the row length first."));
        dialogs::buttons(ui, |ui| {
            if widgets::primary(ui, "Import", obstacle).clicked() {
                reply = Some(Some(Answer { row: *row, horizontal: horizontal.clone().ok() }));
            }
            if ui.button("Cancel").clicked() {
                reply = Some(None);
            }
        });
        reply
    }
}
