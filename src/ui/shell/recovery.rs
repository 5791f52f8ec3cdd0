//! Keeping the recovery copy in step with the document, and offering one that was left behind.

use std::path::PathBuf;

use eframe::egui::Ui;

use super::app::App;
use crate::preset::Preset;
use crate::preset::recovery::{AbandonedEdits, Autosave};
use crate::ui::widgets::dialog;

pub struct RecoveryCopy {
    home: Option<PathBuf>,
    autosave: Option<Autosave>,
    /// What the copy holds.
    kept: Option<Preset>,
    /// The user has chosen to lose the edits.
    pub given_up: bool,
    warned: bool,
}

impl RecoveryCopy {
    pub fn new(home: Option<PathBuf>) -> Self {
        Self {
            autosave: home.as_deref().map(|home| Autosave::start(home, None)),
            home,
            kept: None,
            given_up: false,
            warned: false,
        }
    }

    /// The copy that edits were recovered from is this window's from now on.
    pub fn take_over(&mut self, abandoned: AbandonedEdits) {
        self.autosave = self.home.as_deref().map(|home| Autosave::start(home, Some(abandoned)));
    }
}

impl App {
    pub fn keep_edits_safe(&mut self) {
        let (keeping, document) = (&mut self.recovery_copy, &self.document);
        let Some(autosave) = &keeping.autosave else { return };
        let edits = Some(&document.preset).filter(|_| document.has_unsaved_edits() && !keeping.given_up);
        if edits != keeping.kept.as_ref() {
            keeping.kept = edits.cloned();
            autosave.keep(edits.map(|preset| (preset.clone(), document.origin())));
        }
        if let Some(error) = autosave.failure().filter(|_| !std::mem::replace(&mut keeping.warned, true)) {
            self.notices.warn(&format!("your edits would not survive a crash, so save often: {error}"));
        }
    }

    /// Returns whether the user has answered. Left unanswered, the edits are offered again at the next start.
    pub fn recovery_ui(&mut self, ui: &mut Ui, offer: &mut Option<AbandonedEdits>) -> bool {
        let Some(abandoned) = offer else { return true };
        let name = abandoned
            .origin
            .path
            .as_deref()
            .map_or_else(|| "a preset that was never saved".to_owned(), crate::files::name_of);
        ui.label(format!("Stripelab ended before your edits to {name} were saved."));
        let (mut recover, mut discard, mut later) = (false, false, false);
        dialog::buttons(ui, |ui| {
            (recover, later, discard) = (
                dialog::usual_answer(ui, "Recover"),
                ui.button("Later").clicked(),
                ui.button("Discard the edits").clicked(),
            );
        });
        if discard {
            abandoned.discard();
        } else if let Some(abandoned) = offer.take_if(|_| recover) {
            self.recover(abandoned);
        }
        recover || discard || later
    }
}
