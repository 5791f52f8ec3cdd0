//! Questions and notes that block the rest of the window.

use eframe::egui::{self, KeyboardShortcut, Ui};

use super::app::App;
use super::picker::Purpose;
use crate::ui::action::{Action, KEYS};
use crate::ui::views::video;
use crate::ui::widgets;
use crate::ui::widgets::dialog::{buttons, modal, usual_answer};

pub enum Dialog {
    /// Before an action that would drop edits.
    Unsaved(Action),
    Video(video::Chooser),
    Batch(std::sync::Arc<crate::projector::Batch>),
    Import(Box<super::import::Import>),
    /// Before an export that would replace or remove files.
    Overwrite(&'static crate::formats::export::Format, std::path::PathBuf, crate::formats::export::Losses),
    Erase(crate::ui::state::device::Erase),
    /// The file has changed since it was opened. With what to do once it is saved.
    Conflict(Option<Action>),
    Recovery(Box<Option<crate::preset::recovery::AbandonedEdits>>),
    Shortcuts,
    About,
}

impl App {
    pub fn dialog_ui(&mut self, ui: &Ui, frame: &eframe::Frame) {
        let Some(mut dialog) = self.dialog.take().or_else(|| self.session.erase.take().map(Dialog::Erase))
        else {
            return;
        };
        let mut answered = false;
        let dismissed = match &mut dialog {
            Dialog::Unsaved(next) => modal(ui, "Save your changes?", 380.0, |ui| {
                ui.label(format!("{} has changes that are not saved.", self.document.title()));
                buttons(ui, |ui| {
                    let (save, cancel, discard) =
                        (usual_answer(ui, "Save"), ui.button("Cancel"), ui.button("Discard changes"));
                    if save {
                        self.save_then(ui, Some(next.clone()));
                    } else if discard.clicked() {
                        self.carry_out(ui, frame, next.clone());
                    }
                    answered = save || cancel.clicked() || discard.clicked();
                });
            }),
            Dialog::Video(chooser) => modal(ui, "Video output", 480.0, |ui| {
                answered = chooser.ui(ui, &self.shown_plan(), &mut self.video)
            }),
            Dialog::Import(import) => modal(ui, "Import patterns", super::import::WIDTH, |ui| {
                if let Some(reply) = import.ui(ui) {
                    answered = true;
                    reply.into_iter().for_each(|imported| self.take_imported(imported));
                }
            }),
            Dialog::Overwrite(format, path, losses) => {
                modal(ui, "Replace the earlier export?", 440.0, |ui| {
                    ui.label(format!("An earlier export is at {}.", path.display()));
                    for sentence in losses.sentences("This replaces", "It removes") {
                        ui.label(sentence);
                    }
                    buttons(ui, |ui| {
                        let (cancel, replace) = (usual_answer(ui, "Cancel"), ui.button("Replace").clicked());
                        if replace {
                            self.export(ui, format, path.clone(), true);
                        }
                        answered = cancel || replace;
                    });
                })
            }
            Dialog::Erase(erase) => modal(ui, "Erase the stored patterns?", 420.0, |ui| {
                ui.label(format!("The patterns now in the {} will be lost.", self.session.model().title));
                if let Some(time) = erase.download {
                    let time = crate::words::duration(time);
                    ui.label(format!("Storing the new ones takes about {time}. If that is interrupted, the projector has none until you apply again."));
                }
                buttons(ui, |ui| {
                    let button = widgets::primary(
                        ui,
                        if erase.download.is_some() { "Erase and store" } else { "Erase" },
                        None,
                    );
                    // An operator may have only a keyboard.
                    if self.bench.is_some() && !std::mem::replace(&mut erase.focused, true) {
                        button.request_focus();
                    }
                    let agreed = button.clicked();
                    if agreed {
                        self.session.agree(erase.clone());
                    }
                    answered = agreed | ui.button("Cancel").clicked();
                });
            }),
            Dialog::Batch(batch) => modal(ui, "Run this batch file?", 660.0, |ui| {
                answered = super::batch_file::ui(ui, batch, &mut self.session)
            }),
            Dialog::Conflict(next) => modal(ui, "The file has changed", 420.0, |ui| {
                ui.label(format!(
                    "Someone else has changed {} since you opened it. Saving over it loses their changes.",
                    self.document.title()
                ));
                buttons(ui, |ui| {
                    let (copy, cancel, overwrite) =
                        (usual_answer(ui, "Save as…"), ui.button("Cancel"), ui.button("Overwrite"));
                    if copy {
                        self.ask_for(ui, Purpose::Save(next.clone().map(Box::new)));
                    } else if let Some(path) = self.document.path.clone().filter(|_| overwrite.clicked()) {
                        self.save_to(&path, next.clone());
                    }
                    answered = copy || cancel.clicked() || overwrite.clicked();
                });
            }),
            Dialog::Recovery(abandoned) => {
                modal(ui, "Recover your edits?", 420.0, |ui| answered = self.recovery_ui(ui, abandoned))
            }
            Dialog::Shortcuts => modal(ui, "Keys and mouse", 680.0, |ui| {
                shortcuts_ui(ui);
                buttons(ui, |ui| answered = usual_answer(ui, "Close"));
            }),
            Dialog::About => modal(ui, concat!("Stripelab ", env!("CARGO_PKG_VERSION")), 420.0, |ui| {
                ui.label("Configures DLP structured-light projectors and designs their patterns.");
                ui.label("No real projector has confirmed it yet. Where a feature rests on an unconfirmed fact, it is marked as unverified.");
                widgets::hint(ui, "MIT licence. Icons from Lucide.");
                buttons(ui, |ui| answered = usual_answer(ui, "Close"));
            }),
        };
        if answered || dismissed {
            ui.request_repaint();
        } else {
            self.dialog = Some(dialog);
        }
    }
}

fn shortcuts_ui(ui: &mut Ui) {
    let keys = KEYS.map(|(_, label, modifiers, key)| {
        (label.trim_end_matches('…'), ui.format_shortcut(&KeyboardShortcut::new(modifiers, key)))
    });
    let gestures = [
        ("Slow motion, on or off", "Space"),
        ("Previous, next pattern", "Left, Right"),
        ("Select several", "Shift or Ctrl with a click"),
        ("Select all", "Ctrl+A"),
        ("Move patterns", "Drag, or Alt+Left, Alt+Right"),
        ("Duplicate", "Ctrl+D"),
        ("Delete", "Delete"),
        ("Zoom a picture or plot", "Wheel"),
        ("Pan", "Drag"),
        ("Fit", "Double-click; F for the plot"),
        ("Place cursor A, B", "Click, right-click in the plot"),
        ("Set a delay or width", "Drag a pulse's edge"),
        ("Drag without snapping", "Hold Shift"),
    ]
    .map(|(what, how)| (what, how.to_owned()));
    ui.columns(2, |columns| {
        for (index, (ui, rows)) in columns.iter_mut().zip([&keys[..], &gestures[..]]).enumerate() {
            egui::Grid::new(("shortcuts", index)).spacing([16.0, 2.0]).show(ui, |ui| {
                for (what, how) in rows {
                    ui.weak(*what);
                    ui.label(how);
                    ui.end_row();
                }
            });
        }
    });
}
