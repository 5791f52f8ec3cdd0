//! A vendor's batch file: read and explained in full before any of it runs.

use super::{Consent, DriverError, Model, dlpc347x, dlpc900};
use crate::{files, words};

/// Beyond a screenful, more warnings help nobody.
const MOST_WARNINGS: usize = 6;

/// What one line of a batch file does.
pub struct Explained {
    pub meaning: String,
    /// Why it needs the LEDs unlocked.
    pub led_risk: Option<String>,
    pub erases: bool,
    /// Its reply is for the user to see.
    pub answers: bool,
}

pub struct Command {
    /// The number of its line.
    pub number: usize,
    /// As the console would take it.
    pub text: String,
    pub answers: bool,
}

impl Command {
    /// The error, naming this line.
    pub fn blame(&self, error: DriverError) -> DriverError {
        let located = |text: String| format!("line {}: {text}", self.number);
        match error {
            DriverError::Link { doing, cause } => DriverError::Link { doing: located(doing), cause },
            DriverError::Refused(reason) => DriverError::Refused(located(reason)),
            DriverError::Unsafe { warning, cause } => self.blame(*cause).leaving(warning),
            other => other,
        }
    }
}

pub struct Batch {
    pub commands: Vec<Command>,
    /// What they do. A run of lines that mean the same is one item.
    pub listing: Vec<String>,
    /// What a preset with the same times would be told, in whole sentences.
    pub warnings: Vec<String>,
    pub led_risk: Option<String>,
    pub erases: bool,
}

impl Batch {
    pub fn read(model: &Model, bytes: &[u8]) -> Result<Self, String> {
        let explain = model.explain.ok_or_else(|| {
            format!("the {} has no batch files. Choose the projector that it is for", model.title)
        })?;
        let mut batch = Self {
            commands: Vec::new(),
            listing: Vec::new(),
            warnings: Vec::new(),
            led_risk: None,
            erases: false,
        };
        let mut meanings: Vec<(usize, String, usize)> = Vec::new();
        let text = files::decode_text(bytes).0;
        let all = text.trim_end_matches('\u{1a}').lines().flat_map(|line| line.split('\r'));
        for (number, line) in dlpc347x::join_reads((1..).zip(all)) {
            let Some(explained) = explain(&line).map_err(|cause| format!("line {number}: {cause}"))? else {
                continue;
            };
            batch.commands.push(Command { number, text: line, answers: explained.answers });
            batch.led_risk =
                batch.led_risk.or(explained.led_risk.map(|risk| format!("line {number}: {risk}")));
            batch.erases |= explained.erases;
            match meanings.last_mut() {
                Some((_, meaning, count)) if *meaning == explained.meaning => *count += 1,
                _ => meanings.push((number, explained.meaning, 1)),
            }
        }
        if batch.commands.is_empty() {
            return Err("it holds no commands. Choose another file".to_owned());
        }
        let item = |(number, meaning, count)| {
            format!(
                "{number:>5}  {meaning}{}",
                if count > 1 { format!(" ({count} lines)") } else { String::new() }
            )
        };
        batch.listing = meanings.into_iter().map(item).collect();
        let lines: Vec<_> =
            batch.commands.iter().map(|command| (command.number, command.text.as_str())).collect();
        batch.warnings = warnings(model, &lines);
        Ok(batch)
    }

    pub fn permit(&self, consent: Consent) -> Result<(), String> {
        consent.permit_leds(self.led_risk.as_deref())
    }
}

/// Each message once, with the first line that earns it.
fn warnings(model: &Model, lines: &[(usize, &str)]) -> Vec<String> {
    let mut found = [dlpc347x::review(model, lines), dlpc900::review(model, lines)].concat();
    found.sort_by_key(|(number, _)| *number);
    let mut told = std::collections::HashSet::new();
    found.retain(|(_, message)| told.insert(message.clone()));
    let word = |(number, message): &(usize, String)| format!("Line {number}: {}", words::sentence(message));
    let mut warnings: Vec<String> = found.iter().take(MOST_WARNINGS).map(word).collect();
    if let Some((number, _)) = found.get(MOST_WARNINGS) {
        warnings.push(format!("More times are wrong, from line {number} on."));
    }
    warnings
}
