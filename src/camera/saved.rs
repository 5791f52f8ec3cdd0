//! The cameras that a user has saved: one file for each, holding what a preset's `camera` holds.

use std::path::{Path, PathBuf};

use super::{Camera, PROFILES};
use crate::files::{self, FileError, ron_options};
use crate::words;

fn read(path: &Path) -> Result<Camera, String> {
    let bytes = files::read(path).map_err(|error| error.to_string())?;
    ron_options()
        .from_str(&files::decode_text(&bytes).0)
        .map_err(|error| format!("{} is no camera: {error}", path.display()))
}

/// Each camera, or why its file cannot be read.
pub fn all(home: Option<&Path>) -> Vec<Result<Camera, String>> {
    home.and_then(|home| files::with_extension(&home.join("cameras"), "ron").ok())
        .unwrap_or_default()
        .iter()
        .map(|path| read(path))
        .collect()
}

/// It replaces a camera of the same name.
pub fn save(home: &Path, camera: &Camera) -> Result<(), FileError> {
    let folder = home.join("cameras");
    std::fs::create_dir_all(&folder).map_err(FileError::writing(&folder))?;
    let text = ron_options()
        .to_string_pretty(camera, ron::ser::PrettyConfig::new())
        .expect("a camera holds only plain data");
    let is_own = |path: &PathBuf| read(path).is_ok_and(|saved| saved.name == camera.name);
    let own = files::with_extension(&folder, "ron").unwrap_or_default().into_iter().find(is_own);
    files::write(&own.unwrap_or_else(|| free_path(&folder, &camera.name)), text.as_bytes())
}

/// Windows and macOS take names that differ in case for one, and Windows keeps short ones such as AUX for devices.
fn free_path(folder: &Path, name: &str) -> PathBuf {
    // Other characters are spelt as numbers, so that no name is a path.
    let plain = |c: char| {
        if c.is_alphanumeric() || c == '-' { c.to_string() } else { format!("_{:x}_", u32::from(c)) }
    };
    let mut stem: String = name.chars().map(plain).collect();
    let word = stem.trim_end_matches(char::is_numeric).to_lowercase();
    if ["con", "prn", "aux", "nul", "com", "lpt"].contains(&word.as_str()) {
        stem.push('_');
    }
    while folder.join(format!("{stem}.ron")).exists() {
        stem.push('_');
    }
    folder.join(format!("{stem}.ron"))
}

/// A saved camera by its name, a profile by its key or title, or a camera's file.
pub fn find(home: Option<&Path>, name: &str) -> Result<Camera, String> {
    let own: Vec<Camera> = all(home).into_iter().flatten().collect();
    let profile = || {
        PROFILES
            .iter()
            .find(|profile| profile.key == name || profile.title == name)
            .map(|profile| profile.camera())
    };
    match own.iter().find(|camera| camera.name == name).cloned().or_else(profile) {
        Some(camera) => Ok(camera),
        None if Path::new(name).is_file() => read(Path::new(name)),
        None => {
            let names = PROFILES
                .iter()
                .map(|profile| profile.key)
                .chain(own.iter().map(|camera| camera.name.as_str()));
            Err(format!("there is no camera \"{}\". Use one of {}", words::excerpt(name), words::list(names)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_camera_replaces_only_its_namesake_whatever_the_files_are_called() {
        let home = tempfile::tempdir().unwrap();
        let named = |name: &str, overlap| Camera { name: name.to_owned(), overlap, ..Camera::default() };
        let file = |name: &str| home.path().join("cameras").join(name);
        save(home.path(), &named("Ace", false)).unwrap();
        // As a file system that ignores case would find it.
        std::fs::rename(file("Ace.ron"), file("ace.ron")).unwrap();
        for camera in [named("ace", false), named("Ace", true), named("aux", false)] {
            save(home.path(), &camera).unwrap();
        }
        let saved: Vec<Camera> = all(Some(home.path())).into_iter().flatten().collect();
        assert_eq!(saved, [named("Ace", true), named("ace", false), named("aux", false)]);
        assert!(!file("aux.ron").exists());
    }
}
