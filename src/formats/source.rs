//! A SOURCE as scripts give it: a family with its parameters, a file or a folder.

use std::path::Path;

use super::images::Progress;
use super::import::{self, Choices};
use super::read::ImportError;
use crate::pattern::{self, Fit};
use crate::projector::{Imported, Settings, Severity};
use crate::words;

/// What a script's author should hear, in place of the window's questions.
pub type Remarks = Vec<(Severity, String)>;

/// A family's name wins over a file of that name; `./gray` names the file.
pub fn bring_in(
    source: &Path,
    settings: &Settings,
    choices: &Choices,
    fit: Option<Fit>,
    progress: Progress<'_>,
) -> Result<(Imported, Remarks), String> {
    let spec = source.to_string_lossy();
    let looks_like_a_file =
        source.exists() || source.is_absolute() || (!spec.contains('=') && spec.contains(['.', '/', '\\']));
    if !looks_like_a_file || pattern::names_a_family(&spec) {
        let entries = vec![pattern::parse_spec(&spec)?];
        return Ok((Imported { entries, change: Box::new(|_| ()) }, Remarks::new()));
    }
    let read = |choices: &Choices| import::files(settings, &[source.to_owned()], choices, progress);
    let mut remarks = Remarks::new();
    let outcome = match read(choices) {
        Err(ImportError::Ask(question)) if question.row.is_some() => {
            remarks
                .push((Severity::Warning, format!("{} They were taken as vertical.", question.question())));
            let mut answered = choices.clone();
            answered.stripe_file.horizontal = Some(Default::default());
            read(&answered)
        }
        other => other,
    };
    let (mut imported, report) = outcome.map_err(|error| error.to_string())?;
    if let Some(fit) = fit {
        import::fit(&mut imported.entries, fit, settings.canvas());
    }
    remarks.extend(report.warnings().into_iter().map(|warning| (Severity::Warning, warning)));
    if choices.grey && report.coloured > 0 {
        let patterns = words::count(report.coloured, "colour pattern");
        remarks.push((Severity::Note, format!("converted {patterns} to grey")));
    }
    if report.dropped_blacks > 0 {
        let planes = words::count(report.dropped_blacks, "black plane");
        remarks.push((Severity::Note, format!("dropped {planes} at the end")));
    }
    Ok((imported, remarks))
}
