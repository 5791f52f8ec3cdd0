//! What a set of frames says about the set-up that took them.

use serde::Serialize;

use crate::projector::Severity;
use crate::timing::Time;
use crate::words;

/// The names are a contract with outside scripts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Count,
    Order,
    Leak,
    Cut,
    Flicker,
    Bands,
    Saturated,
    Dim,
    Blur,
    Gamma,
    /// The sequence itself does not tell all positions apart.
    Ambiguous,
}

impl Kind {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub kind: Kind,
    pub severity: Severity,
    /// From 0, as in the folder.
    pub frames: Vec<usize>,
    /// Whole sentences: the evidence, then the remedy.
    pub message: String,
    /// How late the exposure is; negative if it is early.
    pub timing_error: Option<Time>,
}

impl Finding {
    pub fn new(kind: Kind, severity: Severity, mut frames: Vec<usize>, message: String) -> Self {
        frames.sort_unstable();
        frames.dedup();
        Self { kind, severity, frames, message: words::sentence(&message), timing_error: None }
    }

    pub fn warning(kind: Kind, frames: Vec<usize>, message: String) -> Self {
        Self::new(kind, Severity::Warning, frames, message)
    }
}

pub struct Report {
    pub findings: Vec<Finding>,
    pub not_checked: Vec<(Kind, &'static str)>,
}

impl Report {
    pub fn has(&self, kind: Kind) -> bool {
        self.findings.iter().any(|finding| finding.kind == kind)
    }

    /// Takes the outcome of one check: a finding or none, or why it could not be made.
    pub fn add(&mut self, kind: Kind, outcome: Result<Option<Finding>, &'static str>) {
        match outcome {
            Ok(finding) => self.findings.extend(finding),
            Err(reason) => self.not_checked.push((kind, reason)),
        }
    }
}

pub fn percent(share: f32) -> String {
    format!("{}%", words::decimal(100.0 * f64::from(share), 1))
}

/// The value that `share` of the others are below.
pub fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> Option<f32> {
    let mut values: Vec<f32> = values.into_iter().collect();
    let rank = (values.len().checked_sub(1)? as f32 * share).round() as usize;
    Some(*values.select_nth_unstable_by(rank, f32::total_cmp).1)
}

pub fn median(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    quantile(values, 0.5)
}
