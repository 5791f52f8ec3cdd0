//! Asking what a Tengju stripe file leaves open: its row length and its directions.

use eframe::egui::{self, Ui};

use crate::formats::read::tjimg::{Answer, Question, format_numbers, parse_numbers};
use crate::ui::widgets;
use crate::words;

pub struct StripeFile {
    question: Question,
    horizontal: String,
}

impl StripeFile {
    pub fn new(question: Question) -> Self {
        Self { question, horizontal: String::new() }
    }

    /// The answer so far, or what it lacks.
    pub fn answer(&self) -> Result<Answer, String> {
        let row = self.question.row.ok_or("Choose the row length first.")?;
        let horizontal = parse_numbers(&self.horizontal).map_err(|cause| words::sentence(&cause))?;
        Ok(Answer { row: Some(row), horizontal: Some(horizontal) })
    }

    pub fn ui(&mut self, ui: &mut Ui) {
        let Question { name, readings, row } = &mut self.question;
        ui.label(format!("{} holds only values, with no row length or directions.", words::one_line(name)));
        for reading in readings.iter() {
            let text = format!("{} of {} values", words::count(reading.images, "image"), reading.row);
            ui.radio_value(row, Some(reading.row), text);
        }
        let help = "The numbers of the horizontal images, from 0. The rest are vertical";
        widgets::row(ui, "Horizontal", help, |ui| {
            ui.add(egui::TextEdit::singleline(&mut self.horizontal).hint_text("None, or as in 0, 11-20"))
                .accessible_name("Horizontal images");
        });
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
    }
}
