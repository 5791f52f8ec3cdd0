//! Everything that a menu, button or key can ask for. Labels and shortcuts stand here once.

use std::path::PathBuf;

use eframe::egui::{Key, KeyboardShortcut, Modifiers};

use crate::formats::export::Format;
use crate::preset::Preset;
use crate::projector::{Change, Model};
use crate::ui::views::captures::Request;
use crate::worker::camera::Task;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Patterns,
    Camera,
    Captures,
    Learn,
    Console,
}

impl View {
    pub const ALL: [(Self, &str); 5] = [
        (Self::Patterns, "Patterns"),
        (Self::Camera, "Camera sync"),
        (Self::Captures, "Captures"),
        (Self::Learn, "Learn"),
        (Self::Console, "Console"),
    ];
}

#[derive(Clone)]
pub enum Action {
    New,
    Open,
    OpenPath(PathBuf),
    OpenShipped(Box<Preset>),
    /// With what to try next.
    OpenLesson(Box<Preset>, &'static str),
    Save,
    SaveAs,
    Import,
    Export(&'static Format),
    SaveLog,
    RunBatch,
    Quit,
    Undo,
    Redo,
    Apply,
    Stop,
    Solve,
    /// With the live camera.
    Run(Task),
    Captures(Request),
    Show(View),
    /// Enters the bench view, or leaves it.
    Bench,
    BenchFolder,
    Checkup,
    SaveReport,
    VideoOutput,
    Shortcuts,
    About,
    SwitchTo(&'static Model),
    Fix(Change),
}

const SHIFT_COMMAND: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

/// A shortcut with more modifiers comes before one with fewer, which would otherwise take its key press.
pub const KEYS: [(Action, &str, Modifiers, Key); 19] = [
    (Action::Apply, "Apply", Modifiers::COMMAND, Key::Enter),
    (Action::Stop, "Stop", Modifiers::COMMAND, Key::Period),
    (Action::New, "New", Modifiers::COMMAND, Key::N),
    (Action::Open, "Open…", Modifiers::COMMAND, Key::O),
    (Action::SaveAs, "Save as…", SHIFT_COMMAND, Key::S),
    (Action::Save, "Save", Modifiers::COMMAND, Key::S),
    (Action::Import, "Import patterns…", Modifiers::COMMAND, Key::I),
    (Action::Redo, "Redo", SHIFT_COMMAND, Key::Z),
    (Action::Undo, "Undo", Modifiers::COMMAND, Key::Z),
    (Action::Show(View::Patterns), "Patterns", Modifiers::COMMAND, Key::Num1),
    (Action::Show(View::Camera), "Camera sync", Modifiers::COMMAND, Key::Num2),
    (Action::Show(View::Learn), "Learn", Modifiers::COMMAND, Key::Num3),
    (Action::Show(View::Console), "Console", Modifiers::COMMAND, Key::Num4),
    (Action::Show(View::Captures), "Captures", Modifiers::COMMAND, Key::Num5),
    (Action::Solve, "Solve the camera sync", Modifiers::COMMAND, Key::R),
    (Action::Bench, "Bench", Modifiers::COMMAND, Key::B),
    (Action::VideoOutput, "Video output…", Modifiers::COMMAND, Key::P),
    (Action::Shortcuts, "Keys and mouse", Modifiers::NONE, Key::F1),
    (Action::Quit, "Quit", Modifiers::COMMAND, Key::Q),
];

impl Action {
    /// The label and shortcut of an action that has one.
    pub fn key(&self) -> Option<(&'static str, KeyboardShortcut)> {
        let is_self = |other: &Self| match (self, other) {
            (Self::Show(own), Self::Show(other)) => own == other,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        };
        KEYS.iter()
            .find(|(action, ..)| is_self(action))
            .map(|&(_, label, modifiers, key)| (label, KeyboardShortcut::new(modifiers, key)))
    }

    pub fn drops_the_preset(&self) -> bool {
        matches!(
            self,
            Self::New
                | Self::Open
                | Self::OpenPath(_)
                | Self::OpenShipped(_)
                | Self::OpenLesson(..)
                | Self::Quit
        )
    }
}
