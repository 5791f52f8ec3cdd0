//! Files that are not tables of text: handing each to its decoder, and what the decoders share.

pub use super::format::{Format, format_of};
use super::raster::Raster;
use super::shield::shielded;
use super::{bitmap, mat, npy, pnm, tiff};
use crate::pattern::{MAX_SIDE, Pattern, Size};

/// For one decoded picture.
const MOST_BYTES: u64 = 512 << 20;

pub const LOSSY: &str = "JPEG compression is lossy: it changes levels and blurs edges, so the pattern is not \
                         exactly the one that was saved. Use PNG, BMP or a lossless TIFF if you can.";

/// Hands each pattern in the file to `keep`, and returns warnings in whole sentences. `size` only tells how the
/// axes of an array lie, such as whether a bare line is a row or a column.
pub fn read(
    bytes: &[u8],
    format: Format,
    size: Size,
    keep: &mut dyn FnMut(Pattern),
) -> Result<Vec<String>, String> {
    match format {
        Format::Bmp | Format::Png if let Ok(Some(bitmap)) = shielded(|| Ok(super::one_bit::read(bytes))) => {
            keep(bitmap.into());
            Ok(Vec::new())
        }
        Format::Npy => shielded(|| npy::read(bytes, size, keep)),
        Format::Mat => shielded(|| mat::read(bytes, size, keep)),
        _ => rasters(bytes, format, &mut |raster| keep(raster.into_pattern())),
    }
}

/// Hands each picture in an image file to `keep` at its full depth, upright and over black. Returns warnings.
pub fn rasters(bytes: &[u8], format: Format, keep: &mut dyn FnMut(Raster)) -> Result<Vec<String>, String> {
    let mut warnings = shielded(|| match format {
        Format::Bmp => bitmap::read_bmp(bytes, keep),
        Format::Png => bitmap::read_png(bytes, keep),
        Format::Jpeg => bitmap::read_jpeg(bytes, keep),
        Format::Pnm => pnm::read(bytes, keep),
        Format::Tiff => tiff::read(bytes, keep),
        Format::Npy | Format::Mat => {
            Err("it is an array and no image. Save it as PNG, BMP or TIFF".to_owned())
        }
        Format::Refused(reason) => Err(reason.to_owned()),
    })?;
    warnings.sort();
    warnings.dedup();
    Ok(warnings)
}

pub fn check_size(width: u32, height: u32) -> Result<(), String> {
    if width == 0 || height == 0 || width.max(height) as usize > MAX_SIDE {
        return Err(format!("it is {width}x{height}; the limit is 1 to {MAX_SIDE} pixels a side"));
    }
    Ok(())
}

/// As [`check_size`], and that the decoded pixels fit the limit on memory.
pub fn checked_size(width: u32, height: u32, bytes_per_pixel: usize) -> Result<Size, String> {
    check_size(width, height)?;
    if u64::from(width) * u64::from(height) * bytes_per_pixel as u64 > MOST_BYTES {
        return Err(format!(
            "its {width}x{height} pixels need more than the limit of 512 MiB. Save it as 8-bit grey"
        ));
    }
    Ok(Size::new(width as usize, height as usize))
}

pub fn damaged(cause: impl std::fmt::Display) -> String {
    format!("the image is damaged or of an unusual kind ({cause}). Save it again as an 8-bit PNG")
}

pub fn unsupported(feature: impl std::fmt::Display) -> String {
    format!("it uses {feature}, which Stripelab does not read. Save it again as an 8-bit PNG")
}
