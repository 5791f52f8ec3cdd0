//! Reading and writing users' files: size limits, text encodings and atomic replacement.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

pub const MAX_FILE_BYTES: u64 = 256 << 20;

#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("cannot read {}: {cause}. {}", path.display(), remedy(cause))]
    Read { path: PathBuf, cause: io::Error },
    #[error("cannot write {}: {cause}. {}", path.display(), remedy(cause))]
    Write { path: PathBuf, cause: io::Error },
    #[error("{} is larger than the limit of 256 MiB. Check that it is the right file", .0.display())]
    TooLarge(PathBuf),
}

impl FileError {
    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Self + '_ {
        |cause| Self::Write { path: path.to_owned(), cause }
    }
}

/// Whether Windows has refused because another program has the file open: a sharing or a lock violation.
fn is_held(cause: &io::Error) -> bool {
    cfg!(windows) && matches!(cause.raw_os_error(), Some(32 | 33))
}

fn remedy(cause: &io::Error) -> &'static str {
    match cause.kind() {
        _ if is_held(cause) => "Close it in the program that has it open, such as Excel, and try again",
        io::ErrorKind::PermissionDenied if cfg!(windows) => {
            "Check that it is a file, is not read-only and is not open in another program, or choose another place"
        }
        io::ErrorKind::InvalidFilename if cfg!(windows) => {
            r#"Choose a shorter name, with none of < > : " | ? *"#
        }
        io::ErrorKind::NotFound => "Check the name, and that its folder exists",
        io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
            "Change its permissions or choose another place"
        }
        io::ErrorKind::StorageFull => "Free some space or choose another disk",
        io::ErrorKind::IsADirectory => "Name a file, not a folder",
        _ => "Check the path and try again",
    }
}

/// Reads a whole file, refusing one above the size limit before reading it.
pub fn read(path: &Path) -> Result<Vec<u8>, FileError> {
    let failed = |cause| FileError::Read { path: path.to_owned(), cause };
    let file = File::open(path).map_err(failed)?;
    let length = file.metadata().map_err(failed)?.len();
    let mut bytes = Vec::new();
    if length <= MAX_FILE_BYTES {
        bytes.reserve_exact(length as usize);
        // Pipes and devices report no length, so the read is capped as well.
        file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    }
    if length.max(bytes.len() as u64) > MAX_FILE_BYTES {
        return Err(FileError::TooLarge(path.to_owned()));
    }
    Ok(bytes)
}

/// Replaces `path` with `bytes` in one step: a failure leaves the old file whole.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    replace(path, bytes).map_err(FileError::writing(path))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    match &old {
        // A pipe or terminal cannot be replaced, only written to.
        Some(old) if !old.is_file() => return fs::write(path, bytes),
        Some(old) if old.permissions().readonly() => return Err(io::ErrorKind::PermissionDenied.into()),
        _ => {}
    }
    // Resolving links first keeps a linked preset linked.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    // Windows would hide the bytes in a stream of the file that is named before the colon.
    if cfg!(windows) && name_of(path).contains(':') {
        return Err(io::ErrorKind::InvalidFilename.into());
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file =
        tempfile::Builder::new().prefix(".stripelab-").make_in(folder, |name| File::create_new(name))?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    let mut written = file.into_temp_path();
    // On Windows a virus scanner or an indexer may hold either file for a moment.
    for pause in [10, 40, 150, 300].into_iter().filter(|_| cfg!(windows)) {
        match written.persist(&target) {
            Err(failure)
                if is_held(&failure.error) || failure.error.kind() == io::ErrorKind::PermissionDenied =>
            {
                written = failure.path;
                std::thread::sleep(std::time::Duration::from_millis(pause));
            }
            other => return other.map_err(|failure| failure.error),
        }
    }
    written.persist(&target).map_err(|failure| failure.error)
}

/// Text in UTF-8 or UTF-16, with or without a byte-order mark, and whether any of it was unreadable.
/// Unreadable bytes become U+FFFD, and lines that all end in a bare CR end in LF.
pub fn decode_text(bytes: &[u8]) -> (Cow<'_, str>, bool) {
    // Our formats begin with ASCII, so a zero among the first two bytes means UTF-16.
    let unmarked = match bytes {
        [1..=255, 0, ..] => encoding_rs::UTF_16LE,
        [0, 1..=255, ..] => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_8,
    };
    let (text, _, damaged) = unmarked.decode(bytes);
    let has_bare_returns = !text.contains('\n') && text.contains('\r');
    (if has_bare_returns { text.replace('\r', "\n").into() } else { text }, damaged)
}

/// Where this user's settings are kept.
pub fn home() -> Option<PathBuf> {
    directories::ProjectDirs::from("", "", "stripelab").map(|folders| folders.config_dir().to_owned())
}

/// How presets and saved cameras spell their values.
pub fn ron_options() -> ron::Options {
    ron::Options::default().with_default_extension(
        ron::extensions::Extensions::IMPLICIT_SOME | ron::extensions::Extensions::UNWRAP_VARIANT_NEWTYPES,
    )
}

/// SHA-256, in hex.
pub fn hash(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The last part of a path, for labels.
pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// The files in a folder that have an extension, in natural order.
pub fn with_extension(folder: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let mut paths: Vec<PathBuf> = std::fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| {
        path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)) && !path.is_dir()
    });
    paths.sort_by(|a, b| natord::compare_ignore_case(&name_of(a), &name_of(b)));
    Ok(paths)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_oversized_file_is_refused_by_its_length() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(MAX_FILE_BYTES + 1).unwrap();
        assert!(read(file.path()).unwrap_err().to_string().contains("256 MiB"));
    }

    #[test]
    fn lines_that_end_in_a_bare_return_are_lines() {
        assert_eq!(decode_text(b"reorder\r1\r0\r").0.lines().collect::<Vec<_>>(), ["reorder", "1", "0"]);
    }

    #[test]
    fn a_read_only_file_is_left_whole() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.ron");
        write(&path, b"old").unwrap();
        let mut permissions = fs::metadata(&path).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions).unwrap();
        assert!(write(&path, b"new").is_err());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
