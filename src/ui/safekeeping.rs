//! Keeping the recovery copy in step with the document, and offering one that was left behind.

use std::path::PathBuf;

use eframe::egui::Ui;

use super::app::App;
use super::dialogs;
use crate::preset::Preset;
use crate::preset::recovery::{Autosave, Orphan};

pub struct Safekeeping {
    home: Option<PathBuf>,
    autosave: Option<Autosave>,
    /// What the copy holds.
    kept: Option<Preset>,
    /// The user has chosen to lose the edits.
    pub given_up: bool,
    warned: bool,
}

impl Safekeeping {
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
    pub fn take_over(&mut self, orphan: Orphan) {
        self.autosave = self.home.as_deref().map(|home| Autosave::start(home, Some(orphan)));
    }
}

impl App {
    pub fn keep_edits_safe(&mut self) {
        let (keeping, document) = (&mut self.safekeeping, &self.document);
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
    pub fn recovery_ui(&mut self, ui: &mut Ui, offer: &mut Option<Orphan>) -> bool {
        let Some(orphan) = offer else { return true };
        let name = orphan
            .origin
            .path
            .as_deref()
            .map_or_else(|| "a preset that was never saved".to_owned(), crate::files::name_of);
        ui.label(format!("Stripelab ended before your edits to {name} were saved."));
        let (mut recover, mut discard, mut later) = (false, false, false);
        dialogs::buttons(ui, |ui| {
            (recover, later, discard) = (
                dialogs::usual_answer(ui, "Recover"),
                ui.button("Later").clicked(),
                ui.button("Discard the edits").clicked(),
            );
        });
        if discard {
            orphan.discard();
        } else if let Some(orphan) = offer.take_if(|_| recover) {
            self.recover(orphan);
        }
        recover || discard || later
    }
}
