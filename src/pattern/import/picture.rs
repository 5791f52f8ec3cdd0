//! Image files: telling their format, and reading BMP and PNG.

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};

pub use super::format::{Format, format_of};
use crate::pattern::{MAX_SIDE, Pattern, Shape, Size};

/// Hands each pattern in the file to `keep`, and returns warnings in whole sentences. `size` only tells whether
/// a bare line is a row or a column.
pub fn read(
    bytes: &[u8],
    format: Format,
    _size: Size,
    keep: &mut dyn FnMut(Pattern),
) -> Result<Vec<String>, String> {
    let mut single = |format| decode(bytes, format).map(|image| keep(Samples::from(image).into_pattern()));
    match format {
        Format::Png => single(ImageFormat::Png)?,
        Format::Bmp => single(ImageFormat::Bmp)?,
        Format::Tiff => super::tiff::read(bytes, keep)?,
        Format::Refused(reason) => return Err(reason.to_owned()),
        other => {
            return Err(format!(
                "it is a {} file. Save the pattern as PNG, BMP or TIFF",
                format!("{other:?}").to_uppercase()
            ));
        }
    }
    Ok(Vec::new())
}

pub fn check_size(width: u32, height: u32) -> Result<(), String> {
    if width == 0 || height == 0 || width.max(height) as usize > MAX_SIDE {
        return Err(format!("it is {width}x{height}; the limit is 1 to {MAX_SIDE} pixels a side"));
    }
    Ok(())
}

pub fn damaged(cause: impl std::fmt::Display) -> String {
    format!("the image is damaged or of an unusual kind ({cause}). Save it again as an 8-bit PNG")
}

/// The size in the header, read before any decoder can refuse it in its own words.
fn declared_size(bytes: &[u8], format: ImageFormat) -> Option<(u32, u32)> {
    let field = |at: usize| <[u8; 4]>::try_from(bytes.get(at..at + 4)?).ok();
    match format {
        ImageFormat::Png => Some((u32::from_be_bytes(field(16)?), u32::from_be_bytes(field(20)?))),
        // The oldest BMP header, of 12 bytes, has 16-bit sides; its decoder's figures are checked instead.
        _ if u32::from_le_bytes(field(14)?) == 12 => None,
        _ => Some((
            i32::from_le_bytes(field(18)?).unsigned_abs(),
            i32::from_le_bytes(field(22)?).unsigned_abs(),
        )),
    }
}

fn decode(bytes: &[u8], format: ImageFormat) -> Result<DynamicImage, String> {
    declared_size(bytes, format).map_or(Ok(()), |(width, height)| check_size(width, height))?;
    let decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder().map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    check_size(width, height)?;
    Limits::default()
        .reserve(decoder.total_bytes())
        .and_then(|()| DynamicImage::from_decoder(decoder))
        .map_err(|error| match error {
            ImageError::Limits(_) => format!(
                "its {width}x{height} pixels need more than the limit of 512 MiB. Save it as 8-bit grey"
            ),
            other => damaged(other),
        })
}

/// Decoded pixels of 8 bits a channel: grey or RGB, with alpha if the channels number 2 or 4.
pub struct Samples {
    pub size: Size,
    pub channels: usize,
    pub values: Vec<u8>,
}

impl From<DynamicImage> for Samples {
    fn from(image: DynamicImage) -> Self {
        let size = Size::new(image.width() as usize, image.height() as usize);
        let channels = usize::from(image.color().channel_count());
        let values = match channels {
            1 => image.into_luma8().into_raw(),
            2 => image.into_luma_alpha8().into_raw(),
            3 => image.into_rgb8().into_raw(),
            _ => image.into_rgba8().into_raw(),
        };
        Self { size, channels, values }
    }
}

impl Samples {
    /// What is transparent becomes dark.
    pub fn into_pattern(self) -> Pattern {
        let Self { size, channels, values } = self;
        if channels % 2 == 1 {
            return Pattern::new(size, Shape::Picture, channels, values);
        }
        let (pixels, alpha) = (values.chunks_exact(channels), channels - 1);
        // Many programs leave an unused fourth byte at 0, which is not transparency.
        let unused = pixels.clone().all(|pixel| pixel[alpha] == 0);
        let over_black = |level: u8, cover: u8| {
            if unused { level } else { ((u32::from(level) * u32::from(cover) + 127) / 255) as u8 }
        };
        let values = pixels
            .flat_map(|pixel| pixel[..alpha].iter().map(|&level| over_black(level, pixel[alpha])))
            .collect();
        Pattern::new(size, Shape::Picture, alpha, values)
    }
}
