//! What is wrong with a preset, or worth knowing about it.

use serde::Serialize;

use super::{Mark, Settings};
use crate::pattern::Sequence;
use crate::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// The preset cannot run.
    Error,
    /// It runs, but perhaps not as meant.
    Warning,
    /// It rests on a fact that nobody has confirmed.
    Unverified,
    Note,
}

impl Severity {
    pub const fn word(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Unverified => "unverified",
            Self::Note => "note",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    Settings(Settings),
    Sequence(Sequence),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fix {
    /// For a button.
    pub label: String,
    pub change: Change,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub severity: Severity,
    /// Whole sentences: the cause, then the value that would work.
    pub message: String,
    pub fix: Option<Fix>,
}

impl Problem {
    fn new(severity: Severity, message: &str) -> Self {
        Self { severity, message: words::sentence(message), fix: None }
    }

    pub fn error(message: impl AsRef<str>) -> Self {
        Self::new(Severity::Error, message.as_ref())
    }

    pub fn warning(message: impl AsRef<str>) -> Self {
        Self::new(Severity::Warning, message.as_ref())
    }

    pub fn note(message: impl AsRef<str>) -> Self {
        Self::new(Severity::Note, message.as_ref())
    }

    pub fn unverified(mark: Mark) -> Self {
        Self::new(Severity::Unverified, mark.0)
    }

    pub fn with_fix(self, label: impl Into<String>, change: Change) -> Self {
        Self { fix: Some(Fix { label: label.into(), change }), ..self }
    }

    pub fn with_settings(self, label: impl Into<String>, settings: Settings) -> Self {
        self.with_fix(label, Change::Settings(settings))
    }
}
