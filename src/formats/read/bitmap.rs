//! BMP, PNG and JPEG: the formats of one picture, which the image crate decodes.

use std::io::Cursor;

use image::codecs::bmp::BmpDecoder;
use image::codecs::jpeg::JpegDecoder;
use image::codecs::png::PngDecoder;
use image::{ImageDecoder, ImageError, Limits};

use super::picture::{LOSSY, check_size, checked_size, damaged, unsupported};
use super::raster::{Alpha, Raster, Samples};

fn field<const N: usize>(bytes: &[u8], at: usize) -> Result<[u8; N], String> {
    bytes.get(at..).and_then(<[u8]>::first_chunk).copied().ok_or_else(|| damaged("it is cut short"))
}

pub fn read_bmp(bytes: &[u8], keep: &mut dyn FnMut(Raster)) -> Result<Vec<String>, String> {
    let number = |at| field(bytes, at).map(i32::from_le_bytes);
    // The oldest header, of 12 bytes, has 16-bit sides; its decoder's figures are checked instead.
    let is_oldest = number(14)? == 12;
    if !is_oldest {
        check_size(number(18)?.unsigned_abs(), number(22)?.unsigned_abs())?;
    }
    let mut decoder = BmpDecoder::new(Cursor::new(bytes)).map_err(refusal)?;
    let is_plain_8_bit = !is_oldest && field(bytes, 28)? == [8, 0] && number(30)? == 0;
    let greys = decoder.get_palette().filter(|_| is_plain_8_bit).and_then(greys);
    decoder.set_indexed_color(greys.is_some());
    let mut raster = decode(decoder)?;
    if let (Some(greys), Samples::U8(indices)) = (greys, &mut raster.samples)
        && !greys.into_iter().eq(0..=255)
    {
        indices.iter_mut().for_each(|index| *index = greys[usize::from(*index)]);
    }
    keep(raster);
    Ok(Vec::new())
}

/// The levels of a palette that holds no colour.
fn greys(palette: &[[u8; 3]]) -> Option<[u8; 256]> {
    let is_grey = palette.iter().all(|[red, green, blue]| red == green && green == blue);
    is_grey.then(|| std::array::from_fn(|index| palette.get(index).map_or(0, |colour| colour[0])))
}

pub fn read_png(bytes: &[u8], keep: &mut dyn FnMut(Raster)) -> Result<Vec<String>, String> {
    check_size(u32::from_be_bytes(field(bytes, 16)?), u32::from_be_bytes(field(bytes, 20)?))?;
    let decoder = PngDecoder::with_limits(Cursor::new(bytes), Limits::default()).map_err(refusal)?;
    let animated = decoder.is_apng().map_err(refusal)?;
    keep(decode(decoder)?);
    let warning =
        "It is an animated PNG, and only its first picture was read. Save the frames as separate files.";
    Ok(animated.then(|| warning.to_owned()).into_iter().collect())
}

pub fn read_jpeg(bytes: &[u8], keep: &mut dyn FnMut(Raster)) -> Result<Vec<String>, String> {
    check_jpeg(bytes)?;
    keep(decode(JpegDecoder::new(Cursor::new(bytes)).map_err(refusal)?)?);
    Ok(vec![LOSSY.to_owned()])
}

/// Names the codings that the decoder lacks, and finds a missing end, which it would fill with grey in silence.
pub fn check_jpeg(bytes: &[u8]) -> Result<(), String> {
    let mut at = 2;
    loop {
        let [0xff, marker, high, low] = field(bytes, at)? else {
            at += 1;
            continue;
        };
        match marker {
            0xff => {
                at += 1;
                continue;
            }
            0xc0..=0xc2 => {
                let [bits, height @ .., _, _] = field::<5>(bytes, at + 4)?;
                let width = u16::from_be_bytes(field(bytes, at + 7)?);
                check_size(width.into(), u16::from_be_bytes(height).into())?;
                if bits != 8 {
                    return Err(unsupported(format!("{bits}-bit JPEG")));
                }
            }
            0xc3 => return Err(unsupported("lossless JPEG")),
            0xc5..=0xc7 => return Err(unsupported("hierarchical JPEG")),
            0xc9..=0xcf => return Err(unsupported("JPEG with arithmetic coding")),
            0xf7 => return Err(unsupported("JPEG-LS")),
            0xda if bytes[at..].windows(2).rev().any(|pair| pair == [0xff, 0xd9]) => return Ok(()),
            0xda => return Err(damaged("it is cut short")),
            _ => {}
        }
        at += 2 + usize::from(u16::from_be_bytes([high, low]));
    }
}

fn decode(mut decoder: impl ImageDecoder) -> Result<Raster, String> {
    let ((width, height), colour) = (decoder.dimensions(), decoder.color_type());
    let size = checked_size(width, height, colour.bytes_per_pixel().into())?;
    let orientation = decoder.orientation().map_or(1, |orientation| orientation.to_exif());
    let mut bytes = vec![0; decoder.total_bytes() as usize];
    decoder.read_image(&mut bytes).map_err(refusal)?;
    let channels = usize::from(colour.channel_count());
    let raster = if colour.bytes_per_pixel() == colour.channel_count() {
        Raster::eight_bit(size, channels, bytes)
    } else {
        let samples = bytes.as_chunks().0.iter().map(|&pair| u16::from_ne_bytes(pair)).collect();
        Raster::up_to(u16::MAX, size, channels, samples)
    };
    Ok(raster.over_black(Alpha::Straight).upright(orientation))
}

fn refusal(error: ImageError) -> String {
    match error {
        ImageError::Unsupported(feature) => unsupported(format!("a rare feature ({feature})")),
        other => damaged(other),
    }
}
