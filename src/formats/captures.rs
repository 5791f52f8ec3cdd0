//! A camera's frames as files, and decoded maps as TIFF.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::grey_bmp::GreyBmp;
use super::read::listing::{self, Kind};
use super::read::picture::{Format, format_of, rasters};
use super::read::raster::{Raster, Samples};
use super::read::tiff::Pages;
use super::scan;
use crate::camera::captures::{Decoded, Frame, Frames};
use crate::files::{self, FileError};
use crate::pattern::{Axis, MAX_PATTERNS, Size};
use crate::words;

/// The pictures of one file that is no TIFF are held together.
const MOST_HELD_BYTES: usize = 2 << 30;

enum Source {
    Files(Vec<PathBuf>),
    Tiff(String, Pages),
    Held(String, Vec<Raster>),
}

pub struct Captures {
    source: Source,
    has_row_access: bool,
    /// What was passed over, in a sentence.
    pub note: Option<String>,
}

impl Captures {
    /// A folder of images in natural order, or one file with a page for each frame.
    pub fn open(path: &Path) -> Result<Self, String> {
        let listed = listing::list(&[path.to_owned()]).map_err(|error| error.to_string())?;
        let (images, others): (Vec<_>, Vec<_>) =
            listed.files.into_iter().partition(|file| file.kind == Kind::Image || !path.is_dir());
        let names: Vec<String> = others
            .iter()
            .map(|file| &file.path)
            .filter(|path| !path.ends_with(scan::PRESET_NAME))
            .chain(&listed.folders)
            .map(|path| words::one_line(&files::name_of(path)))
            .collect();
        let note = (!names.is_empty()).then(|| {
            let more = if names.len() > 5 { format!(" and {} more", names.len() - 5) } else { String::new() };
            format!("These are no images, and were passed over: {}{more}.", words::list(names.iter().take(5)))
        });
        let source = match &images[..] {
            [] => {
                return Err(format!(
                    "{} holds no images. Name the folder that the camera's software saved to",
                    path.display()
                ));
            }
            [only] => one_file(&only.path)?,
            _ => Source::Files(images.into_iter().map(|file| file.path).collect()),
        };
        let has_row_access =
            matches!(&source, Source::Files(paths) if paths.iter().all(|path| GreyBmp::open(path).is_some()));
        let captures = Self { source, has_row_access, note };
        match captures.count() {
            0 => Err(format!("{} holds no picture. Choose another file", path.display())),
            1..=MAX_PATTERNS => Ok(captures),
            count => Err(format!(
                "there are {count} frames; the limit is {MAX_PATTERNS}. Keep only those of one scan"
            )),
        }
    }
}

fn one_file(path: &Path) -> Result<Source, String> {
    let (name, mut head) = (words::one_line(&files::name_of(path)), Vec::new());
    // A file that cannot be read is reported by the other way.
    let _ = std::fs::File::open(path).and_then(|file| file.take(512).read_to_end(&mut head));
    if !matches!(format_of(&head), Some(Format::Tiff)) {
        return Ok(Source::Held(name, pages(path)?));
    }
    let pages = Pages::open(path).map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
    Ok(Source::Tiff(name, pages))
}

fn pages(path: &Path) -> Result<Vec<Raster>, String> {
    let refuse = |cause: String| format!("cannot read {}: {cause}", path.display());
    let bytes = files::read(path).map_err(|error| error.to_string())?;
    let format = format_of(&bytes)
        .ok_or_else(|| refuse("it is no image. Save the frames as PNG, BMP, TIFF, PGM or JPEG".to_owned()))?;
    let (mut pages, mut held) = (Vec::new(), 0);
    let mut keep = |page: Raster| {
        held += page.size.area() * page.channels * if page.maximum > 255 { 2 } else { 1 };
        pages.extend((held <= MOST_HELD_BYTES).then_some(page));
    };
    rasters(&bytes, format, &mut keep).map_err(refuse)?;
    if held > MOST_HELD_BYTES {
        return Err(refuse(
            "its pages need more than the limit of 2 GiB. Save each frame as a file".to_owned(),
        ));
    }
    Ok(pages)
}

/// The mean of the channels keeps a colour camera linear, whichever LED was lit.
fn grey(raster: &Raster) -> Frame {
    fn levels<T: Copy + Into<u16>>(samples: &[T], channels: usize) -> Vec<u16> {
        if channels == 1 {
            return samples.iter().map(|&sample| sample.into()).collect();
        }
        let sum = |pixel: &[T]| pixel.iter().map(|&sample| u32::from(sample.into())).sum::<u32>();
        samples.chunks_exact(3).map(|pixel| ((sum(pixel) + 1) / 3) as u16).collect()
    }
    let levels = match &raster.samples {
        Samples::U8(samples) => levels(samples, raster.channels),
        Samples::U16(samples) => levels(samples, raster.channels),
    };
    Frame { size: raster.size, maximum: raster.maximum, levels }
}

impl Frames for Captures {
    fn count(&self) -> usize {
        match &self.source {
            Source::Files(paths) => paths.len(),
            Source::Tiff(_, pages) => pages.count(),
            Source::Held(_, pages) => pages.len(),
        }
    }

    fn name(&self, index: usize) -> String {
        match &self.source {
            Source::Files(paths) => words::one_line(&files::name_of(&paths[index])),
            Source::Tiff(name, _) | Source::Held(name, _) => format!("page {index} of {name}"),
        }
    }

    fn read(&self, index: usize) -> Result<Frame, String> {
        self.plain_rows(index, &|height| (0..height).collect()).map_or_else(|| self.decode(index), Ok)
    }

    fn read_rows(&self, index: usize, pick: &dyn Fn(usize) -> Vec<usize>) -> Result<Frame, String> {
        self.plain_rows(index, pick).map_or_else(|| Ok(self.decode(index)?.rows(pick)), Ok)
    }

    fn has_row_access(&self) -> bool {
        self.has_row_access
    }

    fn patterns(&self) -> Option<Vec<usize>> {
        let Source::Files(paths) = &self.source else { return None };
        let is_scan = paths[0].with_file_name(scan::PRESET_NAME).is_file();
        paths.iter().map(|path| scan::pattern_of(path).filter(|_| is_scan)).collect()
    }
}

impl Captures {
    fn plain_rows(&self, index: usize, pick: &dyn Fn(usize) -> Vec<usize>) -> Option<Frame> {
        let Source::Files(paths) = &self.source else { return None };
        let mut file = GreyBmp::open(&paths[index])?;
        Some(Frame { size: file.size, maximum: 255, levels: file.rows(&pick(file.size.height))? })
    }

    fn decode(&self, index: usize) -> Result<Frame, String> {
        match &self.source {
            Source::Tiff(_, pages) => {
                let page = pages.read(index);
                Ok(grey(&page.map_err(|cause| format!("cannot read {}: {cause}", self.name(index)))?))
            }
            Source::Held(_, pages) => Ok(grey(&pages[index])),
            Source::Files(paths) => match &pages(&paths[index])?[..] {
                [only] => Ok(grey(only)),
                all => Err(format!(
                    "{} has {} pages. Give that file alone, or a folder with one frame in each file",
                    self.name(index),
                    all.len()
                )),
            },
        }
    }
}

/// Writes `x.tiff` and `y.tiff`, as 32-bit floats. Returns their names, and that of an earlier map that was removed.
pub fn write_maps(decoded: &Decoded, folder: &Path) -> Result<String, FileError> {
    std::fs::create_dir_all(folder).map_err(FileError::writing(folder))?;
    let path_of = |axis: Axis| folder.join(if axis == Axis::X { "x.tiff" } else { "y.tiff" });
    decoded.maps.par_iter().try_for_each(|map| {
        let path = path_of(map.axis);
        write_floats(&path, decoded.size, &decoded.in_mirrors(map)).map_err(FileError::writing(&path))
    })?;
    let written: Vec<String> = decoded.maps.iter().map(|map| files::name_of(&path_of(map.axis))).collect();
    let mut report = format!("Wrote {} to {}.", written.join(" and "), folder.display());
    // The other axis of an earlier scan would pass for part of this one.
    let uncoded =
        [Axis::X, Axis::Y].into_iter().filter(|&axis| decoded.maps.iter().all(|map| map.axis != axis));
    for path in uncoded.map(path_of).filter(|path| path.is_file()) {
        std::fs::remove_file(&path).map_err(FileError::writing(&path))?;
        report += &format!(" Removed the {} of an earlier scan.", files::name_of(&path));
    }
    Ok(report)
}

fn write_floats(path: &Path, size: Size, values: &[f32]) -> io::Result<()> {
    let mut file = io::BufWriter::new(std::fs::File::create(path)?);
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut file).map_err(io::Error::other)?;
    let written = encoder.write_image::<tiff::encoder::colortype::Gray32Float>(
        size.width as u32,
        size.height as u32,
        values,
    );
    written.map_err(io::Error::other)?;
    file.flush()
}
