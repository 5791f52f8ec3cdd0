//! TIFF, one pattern for each page.

use std::borrow::Cow;
use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use super::picture::{Samples, check_size, damaged};
use crate::pattern::{MAX_PATTERNS, Pattern, Size, widen};

type Pages<'a> = Decoder<Cursor<&'a [u8]>>;

const PALETTE: u16 = 3;

pub fn read(bytes: &[u8], keep: &mut dyn FnMut(Pattern)) -> Result<(), String> {
    // The decoder refuses palette images, so they are relabelled as grey and their palette applied here.
    let (mut relabelled, mut palettes) = (Cow::Borrowed(bytes), Vec::new());
    each_page(bytes, |page| {
        let (width, height) = page.dimensions().map_err(damaged)?;
        check_size(width, height)?;
        let has_palette =
            page.find_tag_unsigned(Tag::PhotometricInterpretation).map_err(damaged)? == Some(PALETTE);
        palettes.push(has_palette.then(|| page.get_tag_u16_vec(Tag::ColorMap)).transpose().map_err(damaged)?);
        if let Some(directory) = page.ifd_pointer().filter(|_| has_palette) {
            relabel_as_grey(relabelled.to_mut(), directory.0 as usize);
        }
        Ok(())
    })?;
    let mut palettes = palettes.into_iter();
    each_page(&relabelled, |page| {
        // Previews that scanners and editors add are not patterns.
        let is_preview = page
            .find_tag_unsigned::<u32>(Tag::NewSubfileType)
            .ok()
            .flatten()
            .is_some_and(|kind| kind & 1 == 1);
        let palette = palettes.next().flatten();
        if !is_preview {
            keep(decode(page, palette.as_deref())?.into_pattern());
        }
        Ok(())
    })
}

fn each_page(
    bytes: &[u8],
    mut visit: impl FnMut(&mut Pages<'_>) -> Result<(), String>,
) -> Result<(), String> {
    let mut pages = Decoder::new(Cursor::new(bytes)).map_err(damaged)?;
    for _ in 0..MAX_PATTERNS {
        visit(&mut pages)?;
        if !pages.more_images() {
            return Ok(());
        }
        pages.next_image().map_err(damaged)?;
    }
    Err(format!("it has more than the limit of {MAX_PATTERNS} pages"))
}

/// Sets the photometric tag (262) of the directory at `start` to "black is zero".
fn relabel_as_grey(bytes: &mut [u8], start: usize) {
    let (little, big_tiff) = (bytes[0] == b'I', bytes[2] == b'+' || bytes[3] == b'+');
    let (count_bytes, entry_bytes, value_at) = if big_tiff { (8, 20, 12) } else { (2, 12, 8) };
    let short = |value: u16| if little { value.to_le_bytes() } else { value.to_be_bytes() };
    let entries = bytes.get_mut(start.saturating_add(count_bytes)..).unwrap_or_default();
    if let Some(entry) = entries.chunks_exact_mut(entry_bytes).find(|entry| entry[..2] == short(262)) {
        entry[value_at..][..2].copy_from_slice(&short(1));
    }
}

fn decode(page: &mut Pages<'_>, palette: Option<&[u16]>) -> Result<Samples, String> {
    use tiff::ColorType::{Gray, GrayA, Multiband, RGB, RGBA};
    let (width, height) = page.dimensions().map_err(damaged)?;
    let size = Size::new(width as usize, height as usize);
    let (channels, bits) = match page.colortype().map_err(damaged)? {
        Gray(bits) => (1, bits),
        GrayA(bits) | Multiband { bit_depth: bits, num_samples: 2 } => (2, bits),
        RGB(bits) => (3, bits),
        RGBA(bits) => (4, bits),
        other => return Err(damaged(format!("{other:?}"))),
    };
    let from_wide = |value: u16| ((u32::from(value) + 128) / 257) as u8;
    let from_share = |share: f64| (0.0..=1.0).contains(&share).then_some((share * 255.0 + 0.5) as u8);
    let out_of_range =
        || "its floating-point levels are not all from 0 to 1. Scale them, or save it with 8 bits".to_owned();
    let mut buffer = DecodingResult::U8(Vec::new());
    let layout = page.read_image_to_buffer(&mut buffer).map_err(damaged)?;
    let mut values: Vec<u8> = match (buffer, bits) {
        (DecodingResult::U8(values), 8) => values,
        (DecodingResult::U8(packed), 1 | 2 | 4) if channels == 1 => {
            let code = |row: &[u8], x: usize| {
                row[x * usize::from(bits) / 8] << (x * usize::from(bits) % 8) >> (8 - bits)
            };
            let rows = packed.chunks_exact((size.width * usize::from(bits)).div_ceil(8));
            let codes = rows.flat_map(|row| (0..size.width).map(move |x| code(row, x)));
            codes.map(|code| if palette.is_some() { code } else { widen(code, bits) }).collect()
        }
        (DecodingResult::U16(values), 16) if palette.is_none() => values.into_iter().map(from_wide).collect(),
        (DecodingResult::F32(values), _) => values
            .into_iter()
            .map(|share| from_share(share.into()))
            .collect::<Option<_>>()
            .ok_or_else(out_of_range)?,
        (DecodingResult::F64(values), _) => {
            values.into_iter().map(from_share).collect::<Option<_>>().ok_or_else(out_of_range)?
        }
        _ => return Err(damaged(format!("{bits}-bit samples"))),
    };
    if values.len() != size.area() * channels {
        return Err(damaged("its pixels do not fill it"));
    }
    if layout.planes > 1 {
        values = (0..values.len())
            .map(|index| values[index % channels * size.area() + index / channels])
            .collect();
    }
    let Some(palette) = palette else { return Ok(Samples { size, channels, values }) };
    let colours = palette.len() / 3;
    if values.iter().any(|&index| usize::from(index) >= colours) {
        return Err(damaged("its palette is too short"));
    }
    // Writers scale a palette by 256 or by 257; the high byte is right for both.
    let indices = values.iter().step_by(channels).map(|&index| usize::from(index));
    let values = indices
        .flat_map(|index| [0, 1, 2].map(|channel| (palette[channel * colours + index] >> 8) as u8))
        .collect();
    Ok(Samples { size, channels: 3, values })
}
