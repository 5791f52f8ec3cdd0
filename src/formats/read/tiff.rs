//! TIFF, one picture for each page: what its tags make of its samples.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tiff::TiffError;
use tiff::decoder::Decoder;
use tiff::tags::Tag;

use super::numbers::{Kind, Number};
use super::picture::{LOSSY, check_size, damaged, unsupported};
use super::raster::{Alpha, Raster, Samples};
use super::shield::shielded;
use super::tiff_chunks::{JPEG, Storage};
use super::tiff_file::{Stream, TiffFile};
use crate::pattern::MAX_PATTERNS;

pub type Page<'a> = Decoder<Box<dyn Stream + 'a>>;

const WHITE_IS_ZERO: u32 = 0;
const BLACK_IS_ZERO: u32 = 1;
const RGB: u32 = 2;
const PALETTE: u32 = 3;
const Y_CB_CR: u32 = 6;

pub fn read(bytes: &[u8], keep: &mut dyn FnMut(Raster)) -> Result<Vec<String>, String> {
    let file = TiffFile::Bytes(bytes);
    pictures(file)?;
    let (mut warnings, mut scales) = (Vec::new(), Vec::new());
    each_picture(file, |_, page| {
        let storage = Storage::of(page, file)?;
        warnings.extend((storage.compression == JPEG).then(|| LOSSY.to_owned()));
        decode(page, &storage, &mut scales).map(&mut *keep)
    })?;
    if scales.iter().any(|scale| *scale != scales[0]) {
        warnings.push(
            "Its pages with no value above 1 were taken to run to 1, and the others to 255.".to_owned(),
        );
    }
    Ok(warnings)
}

/// The numbers of the pages that hold pictures.
fn pictures(file: TiffFile<'_>) -> Result<Vec<usize>, String> {
    let mut numbers = Vec::new();
    each_picture(file, |number, page| {
        numbers.push(number);
        let (width, height) = page.dimensions().map_err(refusal)?;
        check_size(width, height)
    })?;
    if numbers.is_empty() { Err(damaged("it holds only previews and masks")) } else { Ok(numbers) }
}

/// A file whose pages are read when they are wanted, so that its size does not matter.
pub struct Pages {
    path: PathBuf,
    numbers: Vec<usize>,
    /// Decoders that are not in use. Each remembers where the pages lie.
    idle: Mutex<Vec<Page<'static>>>,
}

impl Pages {
    pub fn open(path: &Path) -> Result<Self, String> {
        let numbers = shielded(|| pictures(TiffFile::Path(path)))?;
        Ok(Self { path: path.to_owned(), numbers, idle: Mutex::default() })
    }

    pub fn count(&self) -> usize {
        self.numbers.len()
    }

    pub fn read(&self, index: usize) -> Result<Raster, String> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        shielded(|| {
            let used = idle().pop();
            let fresh = || Decoder::new(TiffFile::on_disk(&self.path)?).map_err(refusal);
            let mut page = used.map_or_else(fresh, Ok)?;
            page.seek_to_image(self.numbers[index]).map_err(refusal)?;
            let storage = Storage::of(&mut page, TiffFile::Path(&self.path))?;
            let raster = decode(&mut page, &storage, &mut Vec::new())?;
            idle().push(page);
            Ok(raster)
        })
    }
}

pub fn refusal(error: TiffError) -> String {
    match error {
        TiffError::UnsupportedError(feature) => unsupported(format!("a rare feature of TIFF ({feature})")),
        other => damaged(other),
    }
}

/// A tag's first value, or `default`.
pub fn tag(page: &mut Page<'_>, tag: Tag, default: u32) -> Result<u32, String> {
    let values = page.find_tag_unsigned_vec::<u32>(tag).map_err(refusal)?;
    Ok(values.and_then(|values| values.first().copied()).unwrap_or(default))
}

fn each_picture(
    file: TiffFile<'_>,
    mut visit: impl FnMut(usize, &mut Page<'_>) -> Result<(), String>,
) -> Result<(), String> {
    let mut pages = Decoder::new(file.stream()?).map_err(refusal)?;
    for number in 0..MAX_PATTERNS {
        // The previews (bit 0) and masks (bit 2) that scanners and editors add are not patterns.
        if tag(&mut pages, Tag::NewSubfileType, 0).unwrap_or(0) & 0b101 == 0 {
            visit(number, &mut pages)?;
        }
        if !pages.more_images() {
            return Ok(());
        }
        pages.next_image().map_err(refusal)?;
    }
    Err(format!("it has more than the limit of {MAX_PATTERNS} pages"))
}

/// Adds to `scales` the one that it chose for a page that states none.
fn decode(page: &mut Page<'_>, storage: &Storage<'_>, scales: &mut Vec<f64>) -> Result<Raster, String> {
    let model = tag(page, Tag::PhotometricInterpretation, BLACK_IS_ZERO)?;
    let colours = match model {
        WHITE_IS_ZERO | BLACK_IS_ZERO | PALETTE => 1,
        RGB => 3,
        Y_CB_CR if storage.compression == JPEG || tag(page, Tag::ChromaSubsampling, 2)? == 1 => 3,
        Y_CB_CR => return Err(unsupported("subsampled YCbCr colour")),
        5 => return Err(unsupported("CMYK colour")),
        8..=10 => return Err(unsupported("L*a*b* colour")),
        other => return Err(unsupported(format!("the colour model {other} of TIFF"))),
    };
    // An extra channel is 0 if it has no stated meaning, and 1 or 2 if it is alpha.
    let extra = tag(page, Tag::ExtraSamples, 2)?;
    let channels = match storage.channels.checked_sub(colours) {
        None => return Err(damaged("it has too few channels")),
        Some(0) => colours,
        Some(1) if extra != 0 => colours + 1,
        Some(1) if colours == 3 => colours,
        Some(_) => return Err(unsupported(format!("{} channels in one page", storage.channels))),
    };
    let mut raster = samples(page, storage, scales)?;
    if channels < raster.channels {
        raster = remade(&raster, raster.maximum, channels, |pixel, made| made.extend(&pixel[..channels]));
    }
    let maximum = raster.maximum;
    let raster = match model {
        WHITE_IS_ZERO => remade(&raster, maximum, channels, |pixel, made| {
            made.push(maximum - pixel[0]);
            made.extend(&pixel[1..]);
        }),
        PALETTE => with_palette(&raster, &page.get_tag_u16_vec(Tag::ColorMap).map_err(refusal)?)?,
        Y_CB_CR => from_y_cb_cr(&raster),
        _ => raster,
    };
    let alpha = if extra == 1 { Alpha::Premultiplied } else { Alpha::Straight };
    Ok(raster.over_black(alpha).upright(tag(page, Tag::Orientation, 1)?.min(9) as u8))
}

/// Whole numbers of up to 16 bits run to their depth's maximum, and others to the scale that their range implies.
fn samples(page: &mut Page<'_>, storage: &Storage<'_>, scales: &mut Vec<f64>) -> Result<Raster, String> {
    let Storage { size, channels, bits, .. } = *storage;
    let (kind, name) = match storage.sample_format {
        1 | 4 => (Kind::Unsigned, ""),
        2 => (Kind::Signed, "signed "),
        3 => (Kind::Float, "floating-point "),
        _ => return Err(unsupported("complex samples")),
    };
    let stored = Number::new(kind, bits / 8, cfg!(target_endian = "big")).filter(|_| bits % 8 == 0);
    if kind == Kind::Unsigned && bits <= 16 {
        let (data, maximum) = (storage.read(page)?, u16::MAX >> (16 - bits));
        let samples = match bits {
            ..=8 => Samples::U8(data),
            _ => Samples::U16(data.as_chunks().0.iter().map(|&pair| u16::from_ne_bytes(pair)).collect()),
        };
        return Ok(Raster { size, channels, maximum, samples });
    }
    let number = stored.ok_or_else(|| unsupported(format!("{name}{bits}-bit samples")))?;
    let data = storage.read(page)?;
    let scale = number.full_scale(&data)?;
    let sample = |index| (number.at(&data, index) * (65535.0 / scale) + 0.5) as u16;
    let samples: Vec<u16> = (0..size.area() * channels).map(sample).collect();
    scales.extend(samples.iter().any(|&sample| sample > 0).then_some(scale));
    Ok(Raster::up_to(u16::MAX, size, channels, samples))
}

/// A raster whose samples `change` pushes, pixel by pixel.
fn remade(raster: &Raster, maximum: u16, channels: usize, change: impl Fn(&[u16], &mut Vec<u16>)) -> Raster {
    let mut made = Vec::with_capacity(raster.size.area() * channels);
    match &raster.samples {
        Samples::U16(samples) => {
            samples.chunks_exact(raster.channels).for_each(|pixel| change(pixel, &mut made))
        }
        Samples::U8(samples) => {
            let mut wide = vec![0; raster.channels];
            for pixel in samples.chunks_exact(raster.channels) {
                wide.iter_mut().zip(pixel).for_each(|(wide, &sample)| *wide = sample.into());
                change(&wide, &mut made);
            }
        }
    }
    Raster::up_to(maximum, raster.size, channels, made)
}

fn with_palette(raster: &Raster, palette: &[u16]) -> Result<Raster, String> {
    let (colours, maximum) = (palette.len() / 3, u32::from(raster.maximum));
    if colours <= maximum as usize {
        return Err(damaged("its palette is too short"));
    }
    // Writers scale a palette by 256 or by 257, and the high byte is right for both. Some do not scale it.
    let shift = if palette.iter().all(|&level| level < 256) { 0 } else { 8 };
    Ok(remade(raster, 255, raster.channels + 2, |pixel, made| {
        made.extend([0, 1, 2].map(|channel| palette[channel * colours + usize::from(pixel[0])] >> shift));
        made.extend(pixel.get(1).map(|&alpha| (u32::from(alpha) * 255 / maximum) as u16));
    }))
}

/// With TIFF's default coefficients, which are also JPEG's.
fn from_y_cb_cr(raster: &Raster) -> Raster {
    let maximum = f32::from(raster.maximum);
    let middle = (maximum + 1.0) / 2.0;
    remade(raster, raster.maximum, raster.channels, |pixel, made| {
        let (luma, blue, red) =
            (f32::from(pixel[0]), f32::from(pixel[1]) - middle, f32::from(pixel[2]) - middle);
        let rgb = [luma + 1.402 * red, luma - 0.344_136 * blue - 0.714_136 * red, luma + 1.772 * blue];
        made.extend(rgb.map(|level| (level.min(maximum) + 0.5) as u16));
        made.extend(&pixel[3..]);
    })
}
