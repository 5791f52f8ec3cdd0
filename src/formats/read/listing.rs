//! Which files an import reads. A folder often holds notes and calibration tables beside its patterns.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::ImportError;
use super::picture::{Format, format_of};
use crate::files::{self, FileError};

const IMAGE_EXTENSIONS: [&str; 10] = ["png", "bmp", "tif", "tiff", "jpg", "jpeg", "pbm", "pgm", "ppm", "pnm"];

/// Of a folder, only the files of the first of these kinds that it has are patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Image,
    /// Of NumPy or MATLAB.
    Array,
    Other,
}

pub struct Listed {
    pub path: PathBuf,
    pub kind: Kind,
    /// It lies in a folder whose patterns are of another kind.
    pub is_side_file: bool,
}

#[derive(Default)]
pub struct Listing {
    /// In natural order.
    pub files: Vec<Listed>,
    /// The folders within a folder, which are not entered.
    pub folders: Vec<PathBuf>,
}

pub fn list(paths: &[PathBuf]) -> Result<Listing, ImportError> {
    let mut listing = Listing::default();
    for path in paths {
        if path.is_dir() {
            listing.add_folder(path)?;
        } else {
            listing.files.push(Listed { path: path.clone(), kind: kind_of(path), is_side_file: false });
        }
    }
    let order = |a: &Path, b: &Path| natord::compare_ignore_case(&a.to_string_lossy(), &b.to_string_lossy());
    listing.files.sort_by(|a, b| order(&a.path, &b.path));
    listing.folders.sort_by(|a, b| order(a, b));
    Ok(listing)
}

impl Listing {
    fn add_folder(&mut self, folder: &Path) -> Result<(), ImportError> {
        let entries =
            std::fs::read_dir(folder).map_err(|cause| FileError::Read { path: folder.to_owned(), cause })?;
        let mut found = Vec::new();
        for path in entries.flatten().map(|entry| entry.path()).filter(|path| !is_litter(path)) {
            if path.is_dir() {
                self.folders.push(path);
            } else if path.is_file() {
                found.push((kind_of(&path), path));
            }
        }
        let Some(main) = found.iter().map(|(kind, _)| *kind).min() else {
            let cause = "the folder holds no files. Choose another".to_owned();
            return Err(ImportError::Content { path: folder.to_owned(), cause });
        };
        self.files.extend(found.into_iter().map(|(kind, path)| Listed {
            path,
            kind,
            is_side_file: kind != main,
        }));
        Ok(())
    }
}

fn is_litter(path: &Path) -> bool {
    let name = files::name_of(path).to_lowercase();
    name.starts_with('.') || ["thumbs.db", "desktop.ini"].contains(&name.as_str())
}

fn kind_of(path: &Path) -> Kind {
    // An image that is damaged from its first byte must be an error, and not a gap in the sequence.
    let extension = path.extension().unwrap_or_default();
    if IMAGE_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
        return Kind::Image;
    }
    let mut head = Vec::new();
    // A pipe can be read only once. A file that cannot be read is reported when its turn comes.
    if path.is_file() {
        File::open(path).and_then(|file| file.take(512).read_to_end(&mut head)).ok();
    }
    match format_of(&head) {
        None | Some(Format::Refused(_)) => Kind::Other,
        Some(Format::Npy | Format::Mat) => Kind::Array,
        Some(_) => Kind::Image,
    }
}
