//! Black-and-white BMP and PNG files, whose rows are taken as they are. A general decoder would spend most of its time
//! on making three bytes of each bit. Any other file, and any doubt, is left to that decoder.

use crate::pattern::bitmap::{Bitmap, stride};
use crate::pattern::{MAX_SIDE, Size};

pub fn read(bytes: &[u8]) -> Option<Bitmap> {
    if bytes.starts_with(b"BM") { bmp(bytes) } else { png(bytes) }
}

fn size_within_limits(width: u32, height: u32) -> Option<Size> {
    let size = Size::new(width as usize, height as usize);
    [size.width, size.height].iter().all(|side| (1..=MAX_SIDE).contains(side)).then_some(size)
}

/// What to XOR the bytes with, for a palette of these two colours.
fn flip(first: &[u8], second: &[u8]) -> Option<u8> {
    match (first, second) {
        ([0, 0, 0], [255, 255, 255]) => Some(0),
        ([255, 255, 255], [0, 0, 0]) => Some(0xff),
        _ => None,
    }
}

fn bmp(bytes: &[u8]) -> Option<Bitmap> {
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
    let (start, header) = (word(10)? as usize, word(14)? as usize);
    // One plane of one bit, with no compression and both colours in the palette.
    if ![40, 108, 124].contains(&header)
        || word(26)? != 0x0001_0001
        || word(30)? != 0
        || ![0, 2].contains(&word(46)?)
    {
        return None;
    }
    let height = word(22)?.cast_signed();
    let size = size_within_limits(word(18)?, height.unsigned_abs())?;
    let palette = bytes.get(14 + header..start)?.get(..8)?;
    let flip = flip(&palette[..3], &palette[4..7])?;
    let (used, padded) = (stride(size.width), stride(size.width).next_multiple_of(4));
    let rows = bytes.get(start..)?.get(..padded * size.height)?;
    let mut bits = Vec::with_capacity(used * size.height);
    for y in 0..size.height {
        let stored = if height < 0 { y } else { size.height - 1 - y };
        bits.extend(rows[stored * padded..][..used].iter().map(|byte| byte ^ flip));
    }
    Some(Bitmap::new(size, bits))
}

fn png(bytes: &[u8]) -> Option<Bitmap> {
    const BIT_DEPTH: usize = 24;
    if !bytes.starts_with(b"\x89PNG") || bytes.get(BIT_DEPTH) != Some(&1) {
        return None;
    }
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().ok()?;
    let info = reader.info();
    let size = size_within_limits(info.width, info.height)?;
    if info.trns.is_some() || info.exif_metadata.is_some() || info.is_animated() {
        return None;
    }
    let flip = match (info.color_type, info.palette.as_deref()) {
        (png::ColorType::Grayscale, _) => 0,
        (png::ColorType::Indexed, Some(palette)) => flip(palette.get(..3)?, palette.get(3..6)?)?,
        _ => return None,
    };
    let mut bits = vec![0; stride(size.width) * size.height];
    reader.next_frame(&mut bits).ok()?;
    bits.iter_mut().for_each(|byte| *byte ^= flip);
    Some(Bitmap::new(size, bits))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rigs::testing::fixture;

    #[test]
    fn the_pixels_are_those_of_the_general_decoder_and_a_cut_file_is_left_to_it() {
        for name in ["stripe-1bit.bmp", "stripe-1bit-reversed-palette.bmp", "stripe-1bit.png"] {
            let bytes = std::fs::read(fixture("inputs").join(name)).unwrap();
            let general = image::load_from_memory(&bytes).unwrap().into_luma8();
            assert_eq!(read(&bytes).unwrap().levels(), general.into_raw(), "{name}");
            assert!((0..bytes.len() / 2).all(|length| read(&bytes[..length]).is_none()), "{name}");
        }
    }
}
