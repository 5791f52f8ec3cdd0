//! Reading patterns from users' files. The content decides the format, never the name.

mod array;
mod bitmap;
mod format;
#[cfg(test)]
mod format_tests;
pub mod listing;
mod mat;
mod npy;
mod numbers;
mod one_bit;
mod options;
pub mod picture;
mod pnm;
pub mod raster;
mod report;
mod rows;
mod shield;
#[cfg(test)]
mod tests;
pub mod tiff;
mod tiff_chunks;
mod tiff_file;
pub mod tjimg;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use listing::{Kind, Listed};
use options::Intake;
pub use options::{Options, convert_to_grey};
use rayon::prelude::*;
pub use report::Report;

use super::images::Progress;
use crate::files::{self, FileError};
use crate::pattern::{Entry, MAX_PATTERNS, Pattern, Size, Source};

/// The files that are read side by side before their results are looked at. Each thread decodes one at a time.
const BATCH: usize = 32;

/// The black planes that fill the last frame count only until they are dropped.
const MOST_WITH_BLACKS: usize = MAX_PATTERNS + 24;

#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("cannot import {}: {cause}", path.display())]
    Content { path: PathBuf, cause: String },
    #[error("that is more than the limit of {MAX_PATTERNS} patterns. Import fewer files")]
    TooMany,
    #[error("{}", .0.question())]
    Ask(tjimg::Question),
    #[error("{0}")]
    Planes(String),
    #[error("the import was cancelled, and nothing was added")]
    Cancelled,
}

/// One entry for each pattern in `paths`, in natural order of their names (2 before 10). A folder stands for
/// the files in it. Sizes are kept as they are; `size` only tells whether a bare line is a row or a column.
pub fn files(
    paths: &[PathBuf],
    size: Size,
    options: &Options,
    progress: Progress<'_>,
) -> Result<(Vec<Entry>, Report), ImportError> {
    let listing = listing::list(paths)?;
    let mut gathered = Gathered::default();
    gathered.report.has_side_files = listing.files.iter().any(|file| file.is_side_file);
    let (wanted, unwanted): (Vec<&Listed>, Vec<&Listed>) =
        listing.files.iter().partition(|file| options.side_files || !file.is_side_file);
    if wanted.len() > MOST_WITH_BLACKS {
        return Err(ImportError::TooMany);
    }
    let started = AtomicUsize::new(0);
    for batch in wanted.chunks(BATCH) {
        let read_file = |file: &&Listed| {
            let done = started.fetch_add(1, Ordering::Relaxed);
            haul(&file.path, size, options, &|| progress(done, wanted.len()))
        };
        let hauls: Vec<_> = batch.par_iter().with_max_len(1).map(read_file).collect();
        for (file, haul) in batch.iter().zip(hauls) {
            gathered.add(file, haul, options)?;
        }
    }
    let (entries, mut report) = gathered.finish()?;
    report.passed_over.extend(unwanted.iter().map(|file| files::name_of(&file.path)));
    report.passed_over.extend(listing.folders.iter().map(|folder| files::name_of(folder) + "/"));
    Ok((entries, report))
}

/// The results of the files so far, in their order.
#[derive(Default)]
struct Gathered<'a> {
    entries: Vec<Entry>,
    report: Report,
    black_tail: usize,
    read: Vec<&'a Listed>,
    /// Files that could not be read, and may never have been meant as patterns.
    doubtful: Vec<(&'a Listed, String)>,
}

impl<'a> Gathered<'a> {
    fn add(
        &mut self,
        file: &'a Listed,
        haul: Result<Intake, ImportError>,
        options: &Options,
    ) -> Result<(), ImportError> {
        let haul = match haul {
            Err(ImportError::Content { cause, .. }) if file.kind == Kind::Other || file.is_side_file => {
                self.doubtful.push((file, cause));
                return Ok(());
            }
            other => other?,
        };
        let name = files::name_of(&file.path);
        haul.warnings.iter().for_each(|warning| self.report.warn(&name, warning));
        if haul.has_stray_bits {
            self.report.warn(&name, "lit bits in which this mode shows no pattern were left out. Check that the mode and times are those that the frames were made for");
        }
        if options.planes.is_some() && !haul.has_frame {
            self.report.warn(&name, "only 24-bit images are split into planes, so this was kept whole");
        }
        self.report.coloured += haul.coloured;
        self.report.has_frames |= haul.has_frame;
        let is_all_black = haul.black_tail == haul.entries.len();
        self.black_tail = haul.black_tail + if is_all_black { self.black_tail } else { 0 };
        self.entries.extend(haul.entries);
        self.read.push(file);
        if self.entries.len() > MOST_WITH_BLACKS { Err(ImportError::TooMany) } else { Ok(()) }
    }

    fn finish(mut self) -> Result<(Vec<Entry>, Report), ImportError> {
        for (file, cause) in self.doubtful {
            // A table of the same type as the patterns around it, or a file named like them, is one of them, with a mistake.
            let is_like = |other: &&Listed| {
                let is_table = cause.starts_with("line ") && file.path.extension() == other.path.extension();
                is_table || is_named_alike(&file.path, &other.path)
            };
            let is_of_the_set = self.read.iter().any(is_like);
            if self.read.is_empty() || (is_of_the_set && !file.is_side_file) {
                return Err(ImportError::Content { path: file.path.clone(), cause });
            }
            self.report.passed_over.push(files::name_of(&file.path));
        }
        // Frames that are black throughout still give one pattern.
        self.report.dropped_blacks = self.black_tail.min(self.entries.len().saturating_sub(1));
        self.entries.truncate(self.entries.len() - self.report.dropped_blacks);
        if self.entries.len() > MAX_PATTERNS {
            return Err(ImportError::TooMany);
        }
        Ok((self.entries, self.report))
    }
}

/// Whether two names differ only in their numbers.
fn is_named_alike(a: &Path, b: &Path) -> bool {
    let letters = |path| files::name_of(path).to_lowercase().replace(|c: char| c.is_ascii_digit(), "");
    letters(a) == letters(b)
}

/// Reads one file, and keeps only the stored form of its patterns.
fn haul(
    path: &Path,
    size: Size,
    options: &Options,
    goes_on: &dyn Fn() -> bool,
) -> Result<Intake, ImportError> {
    if !goes_on() {
        return Err(ImportError::Cancelled);
    }
    let (name, bytes) = (files::name_of(path), files::read(path)?);
    let is_rgb = options::declares_rgb(&bytes);
    let (mut haul, mut longest) = (Intake::default(), 0);
    let found = read(&bytes, size, &mut |pattern| {
        longest = longest.max(pattern.size().area());
        if haul.entries.len() <= MOST_WITH_BLACKS && goes_on() {
            haul.take(&name, &pattern, is_rgb, size, options);
        }
    });
    if !goes_on() {
        return Err(ImportError::Cancelled);
    }
    // Raw bytes can pass for a very short text by chance, and hardly for a long one.
    if picture::format_of(&bytes).is_none() && longest < 16 && tjimg::could_be(path, &bytes) {
        let images = tjimg::read(path, &bytes, size, &options.stripe_file)?;
        let entries = images.into_iter().map(|image| Entry::new(Source::Image(image))).collect();
        return Ok(Intake { entries, ..Intake::default() });
    }
    haul.warnings = found.map_err(|cause| ImportError::Content { path: path.to_owned(), cause })?;
    Ok(haul)
}

/// The first pattern in one file, at its own size.
pub fn first_pattern(path: &Path, size: Size) -> Result<Pattern, ImportError> {
    let (mut first, refuse) = (None, |cause| ImportError::Content { path: path.to_owned(), cause });
    read(&files::read(path)?, size, &mut |pattern| first = first.take().or(Some(pattern))).map_err(refuse)?;
    first.ok_or_else(|| refuse("it holds no picture".to_owned()))
}

/// Hands each pattern in a file's bytes to `keep`, and returns the reader's warnings.
fn read(bytes: &[u8], size: Size, keep: &mut dyn FnMut(Pattern)) -> Result<Vec<String>, String> {
    match picture::format_of(bytes) {
        _ if bytes.is_empty() => Err("it is empty. Choose another file".to_owned()),
        Some(format) => picture::read(bytes, format, size, keep),
        None => rows::read(&files::decode_text(bytes).0, size).map(keep).map(|()| Vec::new()),
    }
}
