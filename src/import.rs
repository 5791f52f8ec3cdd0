//! Bringing files into a preset: a projector's own kinds of file, or else plain patterns.

use std::path::PathBuf;

use crate::files;
use crate::pattern::export::Progress;
use crate::pattern::import::tjimg::Answer;
use crate::pattern::import::{self, ImportError};
use crate::projector::{Imported, Model};

pub fn files(
    model: &Model,
    paths: &[PathBuf],
    answer: &Answer,
    progress: Progress<'_>,
) -> Result<Imported, ImportError> {
    if let (Some(read), [path]) = (model.import, paths)
        && path.is_file()
        && let Some(own) = read(model, path, &files::read(path)?)
    {
        return own.map_err(|cause| ImportError::Content { path: path.clone(), cause });
    }
    Ok(Imported { entries: import::files(paths, model.size, answer, progress)?, change: Box::new(|_| ()) })
}
