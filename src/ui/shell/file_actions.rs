//! Picking, importing and exporting files, whether asked for by menu or by a dropped file.

use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{self, Align2, Color32, FontId, Ui};

use super::app::App;
use super::dialogs::Dialog;
use super::import::Import;
use super::job::{Done, Job};
use super::picker::Purpose;
use crate::formats::export::Format;
use crate::projector::{Batch, Imported};
use crate::ui::action::{Action, View};
use crate::ui::state::planner::Planned;
use crate::ui::views::captures::Source;
use crate::{files, words};

impl App {
    pub fn ask_for(&mut self, ctx: &egui::Context, purpose: Purpose) {
        let near = self.document.path.as_ref().or(self.preferences.recent.first());
        let folder = near.and_then(|path| Some(std::path::absolute(path).ok()?.parent()?.to_owned()));
        let folder = folder.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let stem = match &self.document.path {
            _ if matches!(purpose, Purpose::Report) => {
                format!("{}-test-report", self.document.plan.model.name)
            }
            Some(path) => self
                .document
                .new_stem()
                .unwrap_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into_owned()),
            None => self.document.title().to_lowercase().replace(|c: char| !c.is_alphanumeric(), "-"),
        };
        self.picker.ask(ctx, purpose, &folder, &stem);
    }

    fn import(&mut self, ctx: &egui::Context, paths: Vec<PathBuf>) {
        if let Some(obstacle) = self.obstacle(&Action::Import) {
            return self.notices.fail(obstacle);
        }
        if self.in_dialog() {
            return self.notices.fail("answer the open question first, then drop the files again");
        }
        self.dialog = Some(Dialog::Import(Box::new(Import::new(ctx, paths, &self.document.preset))));
    }

    pub fn take_imported(&mut self, Imported { entries, change }: Imported) {
        let count = if entries.is_empty() {
            "its settings".to_owned()
        } else {
            words::count(entries.len(), "pattern")
        };
        match self.patterns.append(&mut self.document, entries) {
            Ok(()) => {
                change(&mut self.document.preset.projector);
                self.notices.success(format!("Imported {count}"));
            }
            Err(cause) => self.notices.fail(cause),
        }
        self.view = View::Patterns;
    }

    /// Unless the user has `agreed`, it stops to ask before it replaces or removes a file.
    pub fn export(&mut self, ctx: &egui::Context, format: &'static Format, path: PathBuf, agreed: bool) {
        let (planning, consent) = (self.document.planning(), self.session.consent);
        self.job = Some(Job::start(ctx, "Exporting", move |progress| {
            let Planned { plan, sync, .. } = planning();
            let losses = format.losses(&plan, &path);
            if !agreed && !losses.is_empty() {
                return Ok(Done::Asks(format, path, losses));
            }
            let capture = sync.as_ref().map(|sync| &sync.capture);
            format.write(&plan, capture, consent, &path, progress).map(Done::Exported)
        }));
    }

    /// Deals with whatever has come from the picker, a finished job or a drop.
    pub fn take_files(&mut self, ui: &Ui) {
        if let Some((purpose, paths)) = self.picker.ui(ui) {
            self.take_picked(ui, purpose, paths);
        }
        if let Some(result) = self.job.as_ref().and_then(Job::result) {
            self.job = None;
            match result {
                Ok(Done::Asks(format, path, losses)) => {
                    self.dialog = Some(Dialog::Overwrite(format, path, losses))
                }
                Ok(Done::Exported(what)) => self.notices.success(what),
                Err(error) => self.notices.fail(error),
            }
        }
        if self.is_locked() {
            return;
        }
        let dropped: Vec<PathBuf> =
            ui.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        let is_preset =
            |path: &&PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"));
        match dropped.iter().find(is_preset) {
            Some(_) if dropped.len() > 1 => {
                self.notices.fail("drop one preset by itself, or any number of pattern files")
            }
            Some(preset) => self.actions.push(Action::OpenPath(preset.clone())),
            None if !dropped.is_empty() && self.view == View::Captures => self.drop_captures(ui, &dropped),
            None if !dropped.is_empty() => self.import(ui, dropped),
            None => {}
        }
        if ui.input(|input| !input.raw.hovered_files.is_empty()) {
            let painter =
                ui.layer_painter(egui::LayerId::new(egui::Order::Tooltip, egui::Id::unique("drop")));
            painter.rect_filled(ui.content_rect(), 0, Color32::from_black_alpha(190));
            let text = match self.view {
                View::Captures => "Drop a folder of frames or a multi-page TIFF to decode it",
                _ => "Drop a preset to open it, or pattern files to add them",
            };
            painter.text(
                ui.content_rect().center(),
                Align2::CENTER_CENTER,
                text,
                FontId::proportional(22.0),
                Color32::WHITE,
            );
        }
    }

    fn take_picked(&mut self, ctx: &egui::Context, purpose: Purpose, paths: Vec<PathBuf>) {
        let path = paths[0].clone();
        match purpose {
            Purpose::Open => self.open(path),
            Purpose::Save(next) => self.save_to(&path, next.map(|next| *next)),
            Purpose::Import => self.import(ctx, paths),
            Purpose::Export(format) => self.export(ctx, format, path, false),
            Purpose::Batch => match files::read(&path)
                .map_err(|error| error.to_string())
                .and_then(|bytes| Batch::read(self.document.plan.model, &bytes))
            {
                Ok(batch) => self.dialog = Some(Dialog::Batch(Arc::new(batch))),
                Err(cause) => self.notices.fail(format!("cannot run {}: {cause}", files::name_of(&path))),
            },
            Purpose::SaveLog | Purpose::Report => {
                let (log, checkup) = (
                    self.console.text(),
                    self.checkup.as_ref().filter(|_| matches!(purpose, Purpose::Report)),
                );
                match files::write(
                    &path,
                    checkup.map(|checkup| checkup.report(&self.session, &log)).unwrap_or(log).as_bytes(),
                ) {
                    Ok(()) => self.notices.success(format!("Saved {}", files::name_of(&path))),
                    Err(error) => self.notices.fail(error),
                }
            }
            Purpose::CapturesFolder | Purpose::CapturesFile => self.decode(ctx, Source::Path(path)),
            Purpose::Maps => self.save_captures(ctx, path, false),
            Purpose::CapturesReport => self.save_captures(ctx, path, true),
            Purpose::BenchFolder => self.enter_bench(ctx, Some(path)),
        }
    }
}
