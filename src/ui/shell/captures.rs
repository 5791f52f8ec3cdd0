//! Decoding captures beside the window, and saving what came of it.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Error;
use eframe::egui;

use super::app::App;
use super::job::{Done, Job};
use super::picker::Purpose;
use crate::formats::captures::{Captures, write_maps};
use crate::formats::report::{self, Study};
use crate::ui::action::View;
use crate::ui::views::captures::{Outcome, Request, Source, rehearse};
use crate::words;

impl App {
    pub fn take_request(&mut self, ctx: &egui::Context, request: Request) {
        match request {
            Request::OpenFolder => self.ask_for(ctx, Purpose::CapturesFolder),
            Request::OpenFile => self.ask_for(ctx, Purpose::CapturesFile),
            Request::Decode(source) => self.decode(ctx, source),
            Request::Cancel => {
                self.stop_decoding();
                self.notices.success("Decoding was cancelled.");
            }
            Request::Solve(error) => {
                self.camera.solve_corrected(&self.document.preset, error, &self.gate);
                (self.view, self.camera.is_live) = (View::Camera, false);
            }
            Request::SaveMaps => self.ask_for(ctx, Purpose::Maps),
            Request::SaveReport => self.ask_for(ctx, Purpose::CapturesReport),
        }
    }

    fn stop_decoding(&mut self) {
        self.decoding.take().iter().for_each(Job::cancel);
    }

    pub fn decode(&mut self, ctx: &egui::Context, source: Source) {
        self.stop_decoding();
        self.captures.failure = None;
        let planning = self.document.planning();
        let preset = self.document.preset.clone();
        self.decoding = Some(Job::start(ctx, "Decoding", move |progress| {
            let plan = planning().plan;
            let (study, note) = match &source {
                Source::Path(path) => {
                    let frames = Captures::open(path).map_err(Error::msg)?;
                    (Study::new(&plan, &frames, progress), frames.note)
                }
                Source::Virtual(fault) => {
                    let frames = rehearse(&preset, *fault).map_err(Error::msg)?;
                    (Study::new(&plan, &frames, progress), None)
                }
            };
            Ok(Outcome { study: Arc::new(study.map_err(Error::msg)?), source, preset, note })
        }));
    }

    pub fn drop_captures(&mut self, ctx: &egui::Context, paths: &[PathBuf]) {
        match paths {
            _ if self.in_dialog() => self.notices.fail("answer the open question first, then drop it again"),
            [path] => self.decode(ctx, Source::Path(path.clone())),
            _ => self.notices.fail("drop the folder that holds the frames, or one multi-page TIFF"),
        }
    }

    pub fn take_decoded(&mut self) {
        if let Some(result) = self.decoding.as_ref().and_then(Job::result) {
            self.decoding = None;
            self.captures.take(result.map_err(|error| words::sentence(&error.to_string())));
        }
    }

    /// Writes the report to a file, or else the maps to a folder.
    pub fn save_captures(&mut self, ctx: &egui::Context, path: PathBuf, is_report: bool) {
        if self.job.is_some() {
            return self.notices.fail("wait for the running import or export, then save again");
        }
        let Some(outcome) = self.captures.current(&self.document.preset) else {
            return self.notices.fail("the preset has changed since decoding. Decode again, then save");
        };
        let (study, source, title) =
            (Arc::clone(&outcome.study), outcome.source.name(), self.document.title());
        self.job = Some(Job::start(ctx, "Saving", move |_| {
            if is_report {
                return report::write(&study, &title, &source, &path).map(Done::Exported);
            }
            let has_maps = ["x.tiff", "y.tiff"].iter().any(|name| path.join(name).exists());
            anyhow::ensure!(!has_maps, "{} holds maps already. Choose another folder", path.display());
            Ok(Done::Exported(write_maps(&study.decoded, &path)?))
        }));
    }
}
