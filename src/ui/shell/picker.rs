//! Asking for a path: the desktop's own dialog, or a typed path where the desktop has none.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, TryRecvError};
use eframe::egui::{self, Key, Ui};

use crate::files;
use crate::formats::export::Format;
use crate::ui::action::Action;
use crate::ui::widgets;
use crate::ui::widgets::dialog;

/// Without a desktop portal the dialog "is cancelled" at once. No person cancels this fast.
const TOO_FAST: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub enum Purpose {
    Open,
    /// With what to do once it is saved.
    Save(Option<Box<Action>>),
    Import,
    Export(&'static Format),
    SaveLog,
    Report,
    BenchFolder,
    Batch,
    CapturesFolder,
    CapturesFile,
    Maps,
    CapturesReport,
}

impl Purpose {
    fn title(&self) -> (&'static str, &'static str) {
        match self {
            Self::Open => ("Open a preset", "Open"),
            Self::Save(_) => ("Save the preset", "Save"),
            Self::Import => ("Import a file, or every file in a folder", "Import"),
            Self::Export(format) => (format.title, "Export"),
            Self::Batch => ("Open a batch file", "Open"),
            Self::SaveLog => ("Save the wire log", "Save"),
            Self::Report | Self::CapturesReport => ("Save the report", "Save"),
            Self::CapturesFolder => ("Open a folder of frames", "Open"),
            Self::CapturesFile => ("Open a multi-page TIFF", "Open"),
            Self::Maps => ("Choose a folder for the maps", "Save"),
            Self::BenchFolder => ("Choose the folder of presets", "Choose"),
        }
    }

    /// The extension of the one file that is to be written.
    fn writes(&self) -> Option<&'static str> {
        match self {
            Self::Open | Self::Import | Self::Batch | Self::BenchFolder => None,
            Self::CapturesFolder | Self::CapturesFile | Self::Maps => None,
            Self::CapturesReport => Some("html"),
            Self::Report => Some("txt"),
            Self::Save(_) => Some("ron"),
            Self::Export(format) => format.extension,
            Self::SaveLog => Some("log"),
        }
    }
}

enum Asking {
    Desktop { answer: Receiver<Vec<PathBuf>>, since: Instant },
    Typed { focused: bool },
}

pub struct Picker {
    system_dialogs: bool,
    open: Option<(Purpose, Asking)>,
    text: String,
}

impl Picker {
    pub fn new(system_dialogs: bool) -> Self {
        Self { system_dialogs, open: None, text: String::new() }
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// `stem` is offered as the name of what is to be written.
    pub fn ask(&mut self, ctx: &egui::Context, purpose: Purpose, folder: &Path, stem: &str) {
        let name = match (&purpose, purpose.writes()) {
            (_, Some(extension)) => format!("{stem}.{extension}"),
            (Purpose::Export(format), None) => format!("{stem}-{}", format.name),
            (Purpose::Maps, None) => format!("{stem}-maps"),
            _ => String::new(),
        };
        self.text = folder.join(&name).display().to_string();
        if !self.system_dialogs {
            self.open = Some((purpose, Asking::Typed { focused: false }));
            return;
        }
        let dialog = rfd::AsyncFileDialog::new().set_title(purpose.title().0).set_directory(folder);
        let (answer_tx, answer) = crossbeam_channel::bounded(1);
        let (ctx, wanted) = (ctx.clone(), purpose.clone());
        std::thread::spawn(move || {
            let chosen = pollster::block_on(async {
                match wanted {
                    _ if let Some(extension) = wanted.writes() => {
                        // With a filter, Windows adds the extension to a name that is typed without it.
                        let dialog =
                            dialog.add_filter(format!("{} files", extension.to_uppercase()), &[extension]);
                        dialog.set_file_name(name).save_file().await.map(|file| vec![file])
                    }
                    Purpose::Open => {
                        dialog.add_filter("Presets", &["ron"]).pick_file().await.map(|file| vec![file])
                    }
                    Purpose::Batch | Purpose::CapturesFile => dialog.pick_file().await.map(|file| vec![file]),
                    Purpose::Import => dialog.pick_files().await,
                    _ => dialog.pick_folder().await.map(|folder| vec![folder]),
                }
            });
            answer_tx.send(chosen.into_iter().flatten().map(PathBuf::from).collect()).ok();
            ctx.request_repaint();
        });
        self.open = Some((purpose, Asking::Desktop { answer, since: Instant::now() }));
    }

    /// The user's answer, in the frame in which it comes.
    pub fn ui(&mut self, ui: &Ui) -> Option<(Purpose, Vec<PathBuf>)> {
        let (purpose, asking) = self.open.as_mut()?;
        let paths = match asking {
            Asking::Desktop { answer, since } => match answer.try_recv() {
                Err(TryRecvError::Empty) => return None,
                Ok(paths) if !paths.is_empty() || since.elapsed() > TOO_FAST => paths,
                _ => {
                    (*asking, self.system_dialogs) = (Asking::Typed { focused: false }, false);
                    ui.request_repaint();
                    return None;
                }
            },
            Asking::Typed { focused } => typed_ui(ui, purpose, &mut self.text, focused)?,
        };
        self.open.take().filter(|_| !paths.is_empty()).map(|(purpose, _)| (purpose, paths))
    }
}

/// An empty list means that the user cancelled.
fn typed_ui(ui: &Ui, purpose: &Purpose, text: &mut String, focused: &mut bool) -> Option<Vec<PathBuf>> {
    let (title, verb) = purpose.title();
    let mut answer = None;
    let closed = dialog::modal(ui, title, 520.0, |ui| {
        widgets::hint(
            ui,
            "This desktop has no file dialog, so type the path. You can also drop files on the window.",
        );
        let field =
            ui.add(egui::TextEdit::singleline(text).desired_width(f32::INFINITY)).accessible_name("Path");
        if !std::mem::replace(focused, true) {
            field.request_focus();
        }
        let path = typed_path(text, purpose.writes());
        let replaces = purpose.writes().is_some() && path.is_file();
        if replaces {
            ui.colored_label(
                ui.visuals().warn_fg_color,
                format!("{} exists already.", files::name_of(&path)),
            );
        }
        // Replacing a file takes a click, not just Enter.
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) && !replaces;
        let missing = matches!(
            purpose,
            Purpose::Open
                | Purpose::Import
                | Purpose::Batch
                | Purpose::CapturesFolder
                | Purpose::CapturesFile
        ) && !path.exists();
        let obstacle = text
            .trim()
            .is_empty()
            .then_some("Type a path first.")
            .or(missing.then_some("There is no such file."));
        if let Some(obstacle) = obstacle {
            widgets::hint(ui, obstacle);
            if field.lost_focus() {
                field.request_focus();
            }
        }
        dialog::buttons(ui, |ui| {
            if widgets::primary(ui, if replaces { "Replace" } else { verb }, obstacle).clicked()
                || (entered && obstacle.is_none())
            {
                answer = Some(vec![path]);
            }
            if ui.button("Cancel").clicked() {
                answer = Some(Vec::new());
            }
        });
    });
    answer.or(closed.then(Vec::new))
}

fn typed_path(text: &str, extension: Option<&str>) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    let at_home = text.strip_prefix("~/").zip(directories::BaseDirs::new());
    let path = at_home.map_or_else(|| PathBuf::from(text), |(rest, folders)| folders.home_dir().join(rest));
    match extension {
        Some(extension) if path.extension().is_none() && !path.is_dir() => path.with_extension(extension),
        _ => path,
    }
}
