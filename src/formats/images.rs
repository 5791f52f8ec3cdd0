//! Writing patterns and video frames as numbered image files.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::files::FileError;
use crate::pattern::frames::Packing;
use crate::pattern::{MAX_PATTERNS, Pattern, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageFormat {
    Png,
    Bmp,
}

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("pattern {0} is held by the projector and its look is unknown. Remove it to export the rest")]
    Unknown(usize),
    #[error("the export was cancelled, and the folder holds only part of it")]
    Cancelled,
}

/// Told how many files of how many are done; returns whether to go on.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) -> bool + Sync);

/// The stem and the extension of numbered files.
#[derive(Clone, Copy)]
pub struct Series(&'static str, &'static str);

impl Series {
    pub const FRAMES: Self = Self("frame", "png");

    pub fn patterns(format: ImageFormat) -> Self {
        Self("pattern", if format == ImageFormat::Png { "png" } else { "bmp" })
    }

    pub fn path(self, folder: &Path, index: usize) -> PathBuf {
        folder.join(format!("{}_{index:04}.{}", self.0, self.1))
    }

    /// The files of these numbers that the folder holds.
    pub fn existing(self, folder: &Path, numbers: Range<usize>) -> Vec<PathBuf> {
        // Asking for each of thousands of names would take longer than a small export does.
        let number =
            |entry: fs::DirEntry| entry.path().file_stem()?.to_str()?.rsplit_once('_')?.1.parse().ok();
        let listed: BTreeSet<usize> =
            fs::read_dir(folder).into_iter().flatten().flatten().filter_map(number).collect();
        let wanted = listed.into_iter().filter(|index| numbers.contains(index));
        wanted.map(|index| self.path(folder, index)).filter(|path| path.is_file()).collect()
    }
}

/// Writes `pattern_0000.png` and so on: 8-bit grey, or RGB for a colour pattern.
pub fn write_patterns(
    folder: &Path,
    patterns: &[Pattern],
    format: ImageFormat,
    progress: Progress<'_>,
) -> Result<usize, ExportError> {
    if let Some(index) = patterns.iter().position(|pattern| pattern.shape() == Shape::Unknown) {
        return Err(ExportError::Unknown(index));
    }
    write_series(folder, Series::patterns(format), patterns.len(), progress, |index| match format {
        ImageFormat::Png => png(&patterns[index], patterns[index].is_colour()),
        ImageFormat::Bmp => bmp(&patterns[index], false),
    })
}

/// Writes `frame_0000.png` and so on, always RGB.
pub fn write_frames(
    folder: &Path,
    patterns: &[Pattern],
    packing: &Packing,
    progress: Progress<'_>,
) -> Result<usize, ExportError> {
    let count = packing.frame_count(patterns.len());
    write_series(folder, Series::FRAMES, count, progress, |index| png(&packing.frame(patterns, index), true))
}

fn write_series(
    folder: &Path,
    series: Series,
    count: usize,
    progress: Progress<'_>,
    encode: impl Fn(usize) -> io::Result<Vec<u8>> + Sync,
) -> Result<usize, ExportError> {
    fs::create_dir_all(folder).map_err(FileError::writing(folder))?;
    let done = AtomicUsize::new(0);
    (0..count).into_par_iter().try_for_each(|index| {
        let path = series.path(folder, index);
        encode(index).and_then(|bytes| fs::write(&path, bytes)).map_err(FileError::writing(&path))?;
        progress(done.fetch_add(1, Ordering::Relaxed) + 1, count).then_some(()).ok_or(ExportError::Cancelled)
    })?;
    // The tail of an earlier, longer export would pass for part of this one.
    for stale in series.existing(folder, count..MAX_PATTERNS) {
        fs::remove_file(&stale).map_err(FileError::writing(&stale))?;
    }
    Ok(count)
}

/// Streams the rows, so that a stripe pattern never becomes a whole picture in memory.
fn png(pattern: &Pattern, rgb: bool) -> io::Result<Vec<u8>> {
    let (size, mut bytes) = (pattern.size(), Vec::new());
    let mut encoder = png::Encoder::new(&mut bytes, size.width as u32, size.height as u32);
    encoder.set_color(if rgb { png::ColorType::Rgb } else { png::ColorType::Grayscale });
    encoder.set_compression(png::Compression::Fast);
    // Either filter turns its kind of stripe into zeros.
    let rows_are_flat = pattern.shape() == Shape::Line(crate::pattern::Axis::Y);
    encoder.set_filter(if rows_are_flat { png::Filter::Sub } else { png::Filter::Up });
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer_with_size(1 << 16)?;
    let mut spare = Vec::new();
    for y in 0..size.height {
        let row = pattern.row(y, &mut spare);
        if rgb && !pattern.is_colour() {
            stream.write_all(&row.iter().flat_map(|&grey| [grey; 3]).collect::<Vec<_>>())?;
        } else {
            stream.write_all(row)?;
        }
    }
    stream.finish()?;
    writer.finish()?;
    Ok(bytes)
}

/// With `is_24_bit`, a grey pattern gets three channels too.
pub fn bmp(pattern: &Pattern, is_24_bit: bool) -> io::Result<Vec<u8>> {
    let (size, mut bytes, mut pixels) = (pattern.size(), Vec::new(), pattern.to_pixels());
    if is_24_bit && !pattern.is_colour() {
        pixels = pixels.into_iter().flat_map(|grey| [grey; 3]).collect();
    }
    let colour = if is_24_bit || pattern.is_colour() {
        image::ExtendedColorType::Rgb8
    } else {
        image::ExtendedColorType::L8
    };
    image::codecs::bmp::BmpEncoder::new(&mut bytes)
        .encode(&pixels, size.width as u32, size.height as u32, colour)
        .map_err(io::Error::other)?;
    Ok(bytes)
}
