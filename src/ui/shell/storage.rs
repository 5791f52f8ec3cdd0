//! Opening and saving presets, beside the window.

use std::path::{Path, PathBuf};

use eframe::egui;

use super::app::App;
use super::dialogs::Dialog;
use super::picker::Purpose;
use crate::files;
use crate::preset::recovery::AbandonedEdits;
use crate::preset::{Preset, PresetError};
use crate::ui::action::Action;
use crate::ui::state::background;
use crate::ui::state::background::Task;
use crate::ui::state::document::{Document, hash_of};

/// A document that is planned already, and the recovery copy that it came from, if any.
type Opened = Result<(Document, Option<AbandonedEdits>), PresetError>;

enum Written {
    /// With the file's hash.
    Done(Option<String>),
    ChangedElsewhere,
    Failed(PresetError),
}

struct Saving {
    task: Task<Written>,
    preset: Preset,
    path: PathBuf,
    next: Option<Action>,
}

#[derive(Default)]
pub struct Storage {
    /// With the preset that the user agreed to leave.
    opening: Option<(Task<Opened>, Preset)>,
    saving: Option<Saving>,
    /// A save that was asked for during another: the file, whether it is careful, and what follows it.
    queued: Vec<(PathBuf, bool, Option<Action>)>,
}

impl Storage {
    pub fn is_opening(&self) -> bool {
        self.opening.is_some()
    }

    pub fn is_saving(&self) -> bool {
        self.saving.is_some()
    }

    pub fn cancel_opening(&mut self) {
        self.opening = None;
    }
}

/// A signal closes the window without asking, but a save that has begun is finished.
impl Drop for Storage {
    fn drop(&mut self) {
        if let Some(saving) = self.saving.take() {
            saving.task.finish();
        }
    }
}

impl App {
    pub fn open(&mut self, path: PathBuf) {
        let gate = self.gate.clone();
        self.start_opening(move || Ok((Document::new(Preset::open(&path)?, Some(path), &gate), None)));
    }

    pub fn recover(&mut self, abandoned: AbandonedEdits) {
        let gate = self.gate.clone();
        self.start_opening(move || {
            let mut document = Document::new(abandoned.preset.clone(), None, &gate);
            document.mark_recovered(abandoned.origin.clone());
            Ok((document, Some(abandoned)))
        });
    }

    fn start_opening(&mut self, work: impl FnOnce() -> Opened + Send + 'static) {
        self.storage.opening = Some((background::start(&self.gate, work), self.document.preset.clone()));
        self.take_stored();
    }

    pub fn save_then(&mut self, ctx: &egui::Context, next: Option<Action>) {
        // The file of another projector is not replaced unasked.
        match self.document.path.clone().filter(|_| self.document.new_stem().is_none()) {
            Some(path) => self.start_saving(path, true, next),
            None => self.ask_for(ctx, Purpose::Save(next.map(Box::new))),
        }
    }

    pub fn save_to(&mut self, path: &Path, next: Option<Action>) {
        self.start_saving(path.to_owned(), false, next);
    }

    /// A `careful` save leaves the file alone if someone else has changed it.
    fn start_saving(&mut self, path: PathBuf, careful: bool, next: Option<Action>) {
        if self.storage.is_saving() {
            return self.storage.queued.push((path, careful, next));
        }
        let (preset, known) = (self.document.preset.clone(), self.document.origin().hash);
        let (copy, file) = (preset.clone(), path.clone());
        let task = background::start(&self.gate, move || {
            if careful && hash_of(&file).is_some_and(|now| Some(now) != known) {
                return Written::ChangedElsewhere;
            }
            copy.save(&file).map_or_else(Written::Failed, |()| Written::Done(hash_of(&file)))
        });
        self.storage.saving = Some(Saving { task, preset, path, next });
    }

    /// Deals with a save or an opening that has ended. The document stays until its save has.
    pub fn take_stored(&mut self) {
        self.take_saved();
        if !self.storage.is_saving() {
            self.take_opened();
        }
    }

    fn take_saved(&mut self) {
        let Some(written) = self.storage.saving.as_mut().and_then(|saving| saving.task.take()) else {
            return;
        };
        let Some(Saving { preset, path, next, .. }) = self.storage.saving.take() else { return };
        match written {
            Written::Done(hash) => {
                self.preferences.remember(&path);
                self.notices.success(format!("Saved {}", files::name_of(&path)));
                self.document.mark_saved(preset, path, hash);
                self.actions.extend(next);
            }
            Written::ChangedElsewhere => self.dialog = Some(Dialog::Conflict(next)),
            Written::Failed(error) => self.notices.fail(format!("{error}. Your edits are still here")),
        }
        for (path, careful, next) in std::mem::take(&mut self.storage.queued) {
            self.start_saving(path, careful, next);
        }
    }

    fn take_opened(&mut self) {
        let Some(opened) = self.storage.opening.as_mut().and_then(|(task, _)| task.take()) else { return };
        let Some((_, left)) = self.storage.opening.take() else { return };
        match opened {
            Ok((document, _)) if self.document.preset != left && self.document.has_unsaved_edits() => {
                let name = document.title();
                self.notices.warn(&format!(
                    "{name} was not opened, because that would drop the edits that you made meanwhile"
                ));
            }
            Ok((document, Some(abandoned))) => {
                self.adopt(document);
                self.recovery_copy.take_over(abandoned);
            }
            Ok((document, None)) => {
                document.path.iter().for_each(|path| self.preferences.remember(path));
                self.adopt(document);
            }
            Err(error) => self.notices.fail(error),
        }
    }
}
