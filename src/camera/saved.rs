//! The cameras that a user has saved: one file for each, holding what a preset's `camera` holds.

use std::path::Path;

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
    // Other characters are spelt as numbers, so that no name is a path and no two share a file.
    let plain = |c: char| {
        if c.is_alphanumeric() || c == '-' { c.to_string() } else { format!("_{:x}_", u32::from(c)) }
    };
    let text = ron_options()
        .to_string_pretty(camera, ron::ser::PrettyConfig::new())
        .expect("a camera holds only plain data");
    files::write(
        &folder.join(format!("{}.ron", camera.name.chars().map(plain).collect::<String>())),
        text.as_bytes(),
    )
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
