//! A scan as a folder: the preset, and a PNG file for each frame that bears its pattern's number.

use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::images::Series;
use super::read::listing::{self, Kind};
use crate::camera::captures::Frame;
use crate::camera::live::scan::Scan;
use crate::files::{self, FileError};
use crate::pattern::MAX_PATTERNS;
use crate::words;

pub const PRESET_NAME: &str = "preset.ron";

/// The number of the pattern that a scan's file is of.
pub fn pattern_of(path: &Path) -> Option<usize> {
    let digits = path.file_name()?.to_str()?.strip_prefix("frame_")?.strip_suffix(".png")?;
    digits.parse().ok().filter(|_| digits.len() == 4)
}

/// The frames of an earlier scan that the folder holds. Other pictures would be mixed up with the frames, and another
/// preset would be lost, so those are an error.
pub fn earlier(folder: &Path) -> Result<Vec<PathBuf>, String> {
    if !folder.exists() {
        return Ok(Vec::new());
    } else if !folder.is_dir() {
        return Err(format!("{} is a file. Name a folder for the frames", folder.display()));
    }
    let listed = listing::list(&[folder.to_owned()]).map_err(|error| error.to_string())?;
    let pictures: Vec<PathBuf> =
        listed.files.into_iter().filter(|file| file.kind == Kind::Image).map(|file| file.path).collect();
    let is_scan = !pictures.is_empty() && pictures.iter().all(|path| pattern_of(path).is_some());
    match (folder.join(PRESET_NAME).exists(), is_scan, pictures.is_empty()) {
        (true, true, _) | (false, _, true) => Ok(pictures),
        _ => Err(format!(
            "{} holds pictures or a {PRESET_NAME} that are not those of a scan. Choose an empty folder",
            folder.display()
        )),
    }
}

/// Returns what was written and replaced, in whole sentences.
pub fn write(scan: &Scan, preset_text: &str, folder: &Path) -> Result<String, String> {
    let earlier = earlier(folder)?;
    let frames: Vec<(usize, &Frame)> = scan.frames().collect();
    let write = || -> Result<(), FileError> {
        std::fs::create_dir_all(folder).map_err(FileError::writing(folder))?;
        // A frame of the earlier scan must not stand in for one that this has lost.
        for stale in Series::FRAMES.existing(folder, 0..MAX_PATTERNS) {
            std::fs::remove_file(&stale).map_err(FileError::writing(&stale))?;
        }
        files::write(&folder.join(PRESET_NAME), preset_text.as_bytes())?;
        frames
            .par_iter()
            .try_for_each(|&(pattern, frame)| write_frame(frame, &Series::FRAMES.path(folder, pattern)))
    };
    write().map_err(|error| error.to_string())?;
    let replaced = if earlier.is_empty() { "" } else { " They replace an earlier scan." };
    Ok(format!(
        "Saved {} and {PRESET_NAME} to {}.{replaced}",
        words::count(frames.len(), "frame"),
        folder.display()
    ))
}

/// A frame of more than 8 bits is stretched to 16, so that its full scale is plain from the file.
pub fn write_frame(frame: &Frame, path: &Path) -> Result<(), FileError> {
    let write = || -> io::Result<()> {
        let (mut bytes, is_deep) = (Vec::new(), frame.maximum > 255);
        let mut encoder = png::Encoder::new(&mut bytes, frame.size.width as u32, frame.size.height as u32);
        encoder.set_depth(if is_deep { png::BitDepth::Sixteen } else { png::BitDepth::Eight });
        encoder.set_compression(png::Compression::Fast);
        let stretched = |&level: &u16| {
            ((u32::from(level.min(frame.maximum)) * 65_535 / u32::from(frame.maximum)) as u16).to_be_bytes()
        };
        let samples: Vec<u8> = match is_deep {
            true => frame.levels.iter().flat_map(stretched).collect(),
            false => frame.levels.iter().map(|&level| level as u8).collect(),
        };
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&samples)?;
        writer.finish()?;
        std::fs::write(path, bytes)
    };
    write().map_err(FileError::writing(path))
}
