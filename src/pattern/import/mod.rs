//! Reading patterns from users' files. The content decides the format, never the name.

mod format;
mod picture;
mod rows;
#[cfg(test)]
mod tests;
mod tiff;
pub mod tjimg;

use std::path::{Path, PathBuf};

use super::export::Progress;
use super::{Entry, MAX_PATTERNS, Pattern, Size, Source, Stored};
use crate::files::{self, FileError};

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
    #[error("the import was cancelled, and nothing was added")]
    Cancelled,
}

/// One entry for each pattern in `paths`, in natural order of their names (2 before 10). A folder stands for
/// the files in it. Sizes are kept as they are; `size` only tells whether a bare line is a row or a column.
pub fn files(
    paths: &[PathBuf],
    size: Size,
    answer: &tjimg::Answer,
    progress: Progress<'_>,
) -> Result<Vec<Entry>, ImportError> {
    let mut all = Vec::new();
    for path in paths {
        all.extend(if path.is_dir() { folder(path)? } else { vec![path.clone()] });
    }
    all.sort_by(|a, b| natord::compare_ignore_case(&a.to_string_lossy(), &b.to_string_lossy()));
    if all.len() > MAX_PATTERNS {
        return Err(ImportError::TooMany);
    }
    let mut entries = Vec::new();
    let total = all.len();
    for (done, path) in all.into_iter().enumerate() {
        if !progress(done, total) {
            return Err(ImportError::Cancelled);
        }
        let name = files::name_of(&path);
        let bytes = files::read(&path)?;
        let mut images = Vec::new();
        let mut longest = 0;
        let found = read(&bytes, size, &mut |pattern| {
            longest = longest.max(pattern.size().area());
            images.push(Stored::new(&name, &pattern));
        });
        // Raw bytes can pass for a very short text by chance, and hardly for a long one.
        if picture::format_of(&bytes).is_none() && longest < 16 && tjimg::could_be(&path, &bytes) {
            images = tjimg::read(&path, &bytes, size, answer)?;
        } else {
            found.map_err(|cause| ImportError::Content { path, cause })?;
        }
        entries.extend(images.into_iter().map(|image| Entry::new(Source::Image(image))));
        if entries.len() > MAX_PATTERNS {
            return Err(ImportError::TooMany);
        }
    }
    Ok(entries)
}

/// The first pattern in one file, at its own size.
pub fn first_pattern(path: &Path, size: Size) -> Result<Pattern, ImportError> {
    let (mut first, refuse) = (None, |cause| ImportError::Content { path: path.to_owned(), cause });
    read(&files::read(path)?, size, &mut |pattern| first = first.take().or(Some(pattern))).map_err(refuse)?;
    first.ok_or_else(|| refuse("it holds no picture".to_owned()))
}

fn folder(path: &Path) -> Result<Vec<PathBuf>, ImportError> {
    let listing =
        std::fs::read_dir(path).map_err(|cause| FileError::Read { path: path.to_owned(), cause })?;
    let is_litter = |name: &str| {
        name.starts_with('.') || ["thumbs.db", "desktop.ini"].contains(&name.to_lowercase().as_str())
    };
    let found: Vec<PathBuf> = listing
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.is_file() && !is_litter(&files::name_of(path)))
        .collect();
    if found.is_empty() {
        return Err(ImportError::Content {
            path: path.to_owned(),
            cause: "the folder holds no files. Choose another".to_owned(),
        });
    }
    Ok(found)
}

/// Hands each pattern in a file's bytes to `keep`.
fn read(bytes: &[u8], size: Size, keep: &mut dyn FnMut(Pattern)) -> Result<(), String> {
    match picture::format_of(bytes) {
        _ if bytes.is_empty() => Err("it is empty. Choose another file".to_owned()),
        Some(format) => picture::read(bytes, format, size, keep).map(drop),
        None => rows::read(&files::decode_text(bytes).0, size).map(keep),
    }
}
