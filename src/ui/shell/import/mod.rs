//! The import dialog: a preview, and every question that the files raise. They are read beside the window, and read
//! again when an answer changes what comes out of them.

mod preview;
mod stripe_file;

use std::path::PathBuf;

use eframe::egui::{self, Ui};
use preview::Preview;
use stripe_file::StripeFile;

use super::job::Job;
use crate::formats::import;
use crate::formats::import::Choices;
use crate::formats::read::tjimg::Question;
use crate::formats::read::{ImportError, Report};
use crate::pattern::{Canvas, Entry, Fit, MAX_PATTERNS, Source};
use crate::preset::Preset;
use crate::projector::{Imported, Settings, Severity};
use crate::ui::widgets;
use crate::ui::widgets::dialog;
use crate::ui::widgets::theme::Palette;
use crate::{files, words};

pub const WIDTH: f32 = 760.0;

/// The answers and messages scroll beyond this height.
const TALLEST: f32 = 340.0;

pub struct Import {
    paths: Vec<PathBuf>,
    settings: Settings,
    /// How many more patterns the sequence can take.
    room: usize,
    fit: Fit,
    choices: Choices,
    /// The choices of the newest reading.
    read_with: Choices,
    reading: Option<Job<Outcome>>,
    /// It stays in view while the files are read again, and if that fails.
    found: Option<Found>,
    failure: Option<String>,
    stripe_file: Option<StripeFile>,
    preview: Preview,
}

enum Outcome {
    Found(Box<Found>),
    Asks(Question),
}

struct Found {
    imported: Imported,
    report: Report,
    /// What is wrong with the patterns' size, if anything.
    misfit: Option<String>,
    refuses_colour: bool,
    plane_depths: Vec<u8>,
}

impl Import {
    pub fn new(ctx: &egui::Context, paths: Vec<PathBuf>, preset: &Preset) -> Self {
        let mut import = Self {
            paths,
            settings: preset.projector.clone(),
            room: MAX_PATTERNS.saturating_sub(preset.sequence.len(preset.projector.size())),
            fit: Fit::Refuse,
            choices: Choices::default(),
            read_with: Choices::default(),
            reading: None,
            found: None,
            failure: None,
            stripe_file: None,
            preview: Preview::default(),
        };
        import.read(ctx);
        import
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.reading.is_some() || self.preview.is_busy()
    }

    fn read(&mut self, ctx: &egui::Context) {
        self.reading.iter().for_each(Job::cancel);
        (self.read_with, self.failure) = (self.choices.clone(), None);
        let (settings, paths, choices) = (self.settings.clone(), self.paths.clone(), self.choices.clone());
        self.reading = Some(Job::start(ctx, "Reading", move |progress| {
            let (imported, report) = match import::files(&settings, &paths, &choices, progress) {
                Err(ImportError::Ask(question)) => return Ok(Outcome::Asks(question)),
                other => other?,
            };
            Ok(Outcome::Found(Box::new(Found {
                misfit: misfit(&imported.entries, settings.canvas()),
                refuses_colour: report.coloured > 0 && import::refuses_colour(&settings),
                plane_depths: if report.has_frames { import::plane_depths(&settings) } else { Vec::new() },
                imported,
                report,
            })))
        }));
    }

    fn take_reading(&mut self, ctx: &egui::Context) {
        let Some(outcome) = self.reading.as_ref().and_then(Job::result) else { return };
        self.reading = None;
        ctx.request_repaint();
        match outcome {
            Ok(Outcome::Found(found)) => {
                self.found = Some(*found);
                self.preview.start_over();
            }
            Ok(Outcome::Asks(question)) => self.stripe_file = Some(StripeFile::new(question)),
            Err(error) => self.failure = Some(words::sentence(&error.to_string())),
        }
    }

    /// `Some(None)` if the user cancelled.
    pub fn ui(&mut self, ui: &mut Ui) -> Option<Option<Imported>> {
        let size = self.settings.size();
        ui.horizontal_top(|ui| {
            let entries = self.found.as_ref().map_or(&[][..], |found| &found.imported.entries);
            ui.vertical(|ui| self.preview.ui(ui, entries, self.fit, size));
            ui.add_space(8.0);
            ui.vertical(|ui| {
                let area = egui::ScrollArea::vertical().max_height(TALLEST).min_scrolled_height(TALLEST);
                area.show(ui, |ui| self.questions_ui(ui));
            });
        });
        if let Some(Ok(answer)) = self.stripe_file.as_ref().map(StripeFile::answer) {
            self.choices.stripe_file = answer;
        }
        if self.choices != self.read_with {
            self.read(ui);
        }
        let mut reply = None;
        dialog::buttons(ui, |ui| {
            let accepted = match self.obstacle() {
                None => dialog::usual_answer(ui, "Import"),
                obstacle => widgets::primary(ui, "Import", obstacle.as_deref()).clicked(),
            };
            if accepted && let Some(Found { mut imported, .. }) = self.found.take() {
                import::fit(&mut imported.entries, self.fit, self.settings.canvas());
                reply = Some(Some(imported));
            }
            if ui.button("Cancel").clicked() {
                reply = Some(None);
            }
            if let Some(reading) = &self.reading {
                progress_ui(ui, reading.progress());
            }
        });
        // Taken last, so that the Enter that chose the files cannot also import them unseen.
        self.take_reading(ui);
        reply
    }

    fn obstacle(&self) -> Option<String> {
        let unanswered = || self.stripe_file.as_ref()?.answer().err();
        let unread =
            (self.reading.is_some() || self.found.is_none()).then(|| "The files are being read.".to_owned());
        self.error().or_else(unanswered).or(unread)
    }

    fn error(&self) -> Option<String> {
        let count = self.found.as_ref().map_or(0, |found| found.imported.entries.len());
        let too_many = (count > self.room)
            .then(|| format!("The sequence has room for {} more. Import fewer files.", self.room));
        self.failure.clone().or(too_many)
    }

    fn questions_ui(&mut self, ui: &mut Ui) {
        let source = match &self.paths[..] {
            [only] => words::one_line(&files::name_of(only)),
            several => words::count(several.len(), "file"),
        };
        let summary = match self.found.as_ref().map(|found| found.imported.entries.len()) {
            None => source,
            Some(0) => format!("The settings in {source}"),
            Some(count) => format!("{} from {source}", words::count(count, "pattern")),
        };
        ui.add(egui::Label::new(egui::RichText::new(summary).strong()).wrap());
        if let Some(error) = self.error() {
            widgets::message(ui, Palette::of(ui).severity(Severity::Error), error);
        }
        if let Some(stripe_file) = &mut self.stripe_file {
            stripe_file.ui(ui);
        }
        let Some(found) = &self.found else { return };
        found.planes_ui(ui, &mut self.choices);
        found.colour_ui(ui, &mut self.choices);
        found.size_ui(ui, &mut self.fit);
        for warning in found.report.warnings() {
            tell(ui, true, &warning);
        }
        if found.report.has_side_files {
            ui.checkbox(&mut self.choices.side_files, "Take the folder's tables and arrays too");
        }
    }
}

impl Drop for Import {
    fn drop(&mut self) {
        self.reading.iter().for_each(Job::cancel);
    }
}

impl Found {
    fn planes_ui(&self, ui: &mut Ui, choices: &mut Choices) {
        if self.plane_depths.is_empty() {
            return;
        }
        let name = |&bits: &u8| (Some(bits), format!("Split into {bits}-bit patterns"));
        let splits: Vec<_> = self.plane_depths.iter().map(name).collect();
        let mut options = vec![(None, "One pattern in each image")];
        options.extend(splits.iter().map(|(bits, name)| (*bits, name.as_str())));
        let help = "A 24-bit image may be a frame that packs several patterns, as this mode does";
        widgets::row(ui, "Packed frames", help, |ui| {
            widgets::choice(ui, "Planes", &mut choices.planes, &options)
        });
        if self.report.dropped_blacks > 0 {
            let blacks = words::count(self.report.dropped_blacks, "black plane");
            tell(ui, false, &format!("This leaves out {blacks} at the end."));
        }
    }

    fn colour_ui(&self, ui: &mut Ui, choices: &mut Choices) {
        if self.report.coloured == 0 {
            return;
        }
        widgets::row(ui, "Colour", "", |ui| {
            widgets::segments(ui, &mut choices.grey, &[(false, "Keep"), (true, "Convert to grey")]);
        });
        let which = words::count(self.report.coloured, "colour pattern");
        if choices.grey {
            tell(ui, false, &format!("Each pixel of {which} takes the level of its brightest channel."));
        } else if self.refuses_colour {
            tell(ui, true, &format!("This mode shows no colour, so it cannot run with {which}."));
        }
    }

    fn size_ui(&self, ui: &mut Ui, fit: &mut Fit) {
        let Some(misfit) = &self.misfit else { return };
        widgets::row(ui, "Size", "Cropping keeps the top left. Stretching takes the nearest pixel", |ui| {
            let options =
                [(Fit::Refuse, "Decide later"), (Fit::Crop, "Crop or pad"), (Fit::Stretch, "Stretch")];
            widgets::segments(ui, fit, &options);
        });
        tell(ui, *fit == Fit::Refuse, misfit);
    }
}

fn tell(ui: &mut Ui, is_warning: bool, text: &str) {
    let severity = if is_warning { Severity::Warning } else { Severity::Note };
    widgets::message(ui, Palette::of(ui).severity(severity), text);
}

fn progress_ui(ui: &mut Ui, (done, total): (usize, usize)) {
    let bar = egui::ProgressBar::new(done as f32 / total.max(1) as f32).fill(Palette::of(ui).accent);
    ui.add(bar.desired_width(200.0).desired_height(8.0)).accessible_name("Progress");
    ui.label(if total > 1 { format!("Reading file {} of {total}", done + 1) } else { "Reading".to_owned() });
}

fn misfit(entries: &[Entry], canvas: Canvas) -> Option<String> {
    let mut misfits = entries.iter().filter_map(|entry| match &entry.pattern {
        Source::Image(image) => Some((&image.name, canvas.mismatch(image)?)),
        _ => None,
    });
    let (name, cause) = misfits.next()?;
    let first = format!("{}: {cause}.", words::one_line(name));
    Some(match misfits.count() {
        0 => first,
        more => format!("{first} The size of {more} more differs too."),
    })
}
