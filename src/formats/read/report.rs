//! What an import has to tell besides its patterns.

use crate::words;

#[derive(Clone, Debug, Default)]
pub struct Report {
    /// Each warning with the names of the files that gave it.
    warnings: Vec<(String, Vec<String>)>,
    /// The names of the files and folders that were not taken.
    pub passed_over: Vec<String>,
    /// Whether a folder has tables or arrays beside its patterns.
    pub has_side_files: bool,
    /// How many patterns were in colour, before any conversion.
    pub coloured: usize,
    /// Whether there is a 24-bit image, which could be a packed frame.
    pub has_frames: bool,
    /// The black planes at the end, which were left out.
    pub dropped_blacks: usize,
}

impl Report {
    pub(super) fn warn(&mut self, name: &str, warning: &str) {
        match self.warnings.iter_mut().find(|(known, _)| known == warning) {
            Some((_, names)) => names.push(name.to_owned()),
            None => self.warnings.push((warning.to_owned(), vec![name.to_owned()])),
        }
    }

    /// Whole sentences. A warning that many files share is given once.
    pub fn warnings(&self) -> Vec<String> {
        let told = |(warning, names): &(String, Vec<String>)| {
            format!("{}: {}", some_of(names, 3), words::sentence(warning))
        };
        let mut warnings: Vec<String> = self.warnings.iter().map(told).collect();
        if !self.passed_over.is_empty() {
            warnings.push(format!("Passed over, as no part of the set: {}.", some_of(&self.passed_over, 12)));
        }
        warnings
    }
}

fn some_of(names: &[String], most: usize) -> String {
    let shown = words::list(names.iter().take(most).map(|name| words::one_line(name)));
    if names.len() > most { format!("{shown} and {} more", names.len() - most) } else { shown }
}
