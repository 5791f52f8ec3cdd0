//! The strips or tiles of a TIFF page, put together into samples.
//!
//! The tiff crate cannot assemble every layout: it lacks palettes, odd depths and the reversed bit order, and
//! panics on tiles in planes. So it is given one strip or tile at a time, as a plain grey TIFF of its own.

use std::io::Cursor;

use tiff::decoder::{ChunkType, Decoder, Limits};
use tiff::tags::Tag;

use super::bitmap::check_jpeg;
use super::picture::{checked_size, damaged, unsupported};
use super::tiff::{Page, refusal, tag};
use super::tiff_file::TiffFile;
use crate::pattern::Size;

const UNCOMPRESSED: u32 = 1;
const GROUP_4: u32 = 4;
pub const JPEG: u32 = 7;

/// How a page's samples are stored.
pub struct Storage<'a> {
    pub size: Size,
    pub channels: usize,
    pub bits: usize,
    pub sample_format: u32,
    pub compression: u32,
    file: TiffFile<'a>,
    little_endian: bool,
    predictor: u32,
    reversed_bits: bool,
    /// The channels in one strip or tile: all, or one.
    together: usize,
    /// The size of a strip or tile.
    chunk: Size,
    tiled: bool,
    jpeg_tables: Vec<u8>,
}

fn check_compression(compression: u32) -> Result<(), String> {
    let name = match compression {
        UNCOMPRESSED | GROUP_4 | 5 | JPEG | 8 | 32773 | 32946 => return Ok(()),
        2 | 32771 => "CCITT modified Huffman",
        3 => "CCITT Group 3",
        6 => "old-style JPEG",
        33003..=33005 | 34712 => "JPEG 2000",
        34661 => "JBIG",
        34887 => "LERC",
        34925 => "LZMA",
        50000 | 34926 => "Zstandard",
        50001 | 34927 => "WebP",
        50002 | 52546 => "JPEG XL",
        other => return Err(unsupported(format!("TIFF compression number {other}"))),
    };
    Err(unsupported(format!("{name} compression")))
}

impl<'a> Storage<'a> {
    pub fn of(page: &mut Page<'_>, file: TiffFile<'a>) -> Result<Self, String> {
        let compression = tag(page, Tag::Compression, UNCOMPRESSED)?;
        check_compression(compression)?;
        let (channels, bits) =
            (tag(page, Tag::SamplesPerPixel, 1)? as usize, tag(page, Tag::BitsPerSample, 1)? as usize);
        if compression == JPEG && bits != 8 {
            return Err(unsupported(format!("{bits}-bit JPEG compression")));
        }
        let (width, height) = page.dimensions().map_err(refusal)?;
        let tiled = page.get_chunk_type() == ChunkType::Tile;
        let (across, down) = page.chunk_dimensions();
        let pixel = channels * bits.div_ceil(8);
        let tables = page.find_tag(Tag::JPEGTables).map_err(refusal)?.map(|tables| tables.into_u8_vec());
        Ok(Self {
            size: checked_size(width, height, pixel)?,
            channels,
            bits,
            sample_format: tag(page, Tag::SampleFormat, 1)?,
            compression,
            file,
            little_endian: file.part(0, 1).is_some_and(|mark| *mark == *b"I"),
            // Only LZW and Deflate use a predictor.
            predictor: if matches!(compression, 5 | 8 | 32946) { tag(page, Tag::Predictor, 1)? } else { 1 },
            reversed_bits: compression != JPEG && tag(page, Tag::FillOrder, 1)? == 2,
            together: if tag(page, Tag::PlanarConfiguration, 1)? == 2 { 1 } else { channels },
            chunk: checked_size(across, if tiled { down } else { down.min(height) }, pixel)?,
            tiled,
            jpeg_tables: tables.transpose().map_err(refusal)?.unwrap_or_default(),
        })
    }

    /// The samples pixel by pixel, each in whole bytes and in this machine's byte order.
    pub fn read(&self, page: &mut Page<'_>) -> Result<Vec<u8>, String> {
        let [offsets, lengths] = match self.tiled {
            true => [Tag::TileOffsets, Tag::TileByteCounts],
            false => [Tag::StripOffsets, Tag::StripByteCounts],
        }
        .map(|tag| page.get_tag_u64_vec(tag).map_err(refusal));
        let Self { size, chunk, .. } = *self;
        let across = size.width.div_ceil(chunk.width);
        let per_plane = across * size.height.div_ceil(chunk.height);
        let sample = self.bits.div_ceil(8);
        let (pixel, part) = (self.channels * sample, self.together * sample);
        let mut all = vec![0; size.area() * pixel];
        for (index, (offset, length)) in offsets?.into_iter().zip(lengths?).enumerate() {
            let (plane, place) = (index / per_plane, index % per_plane);
            let (left, top) = (place % across * chunk.width, place / across * chunk.height);
            let (columns, rows) = (chunk.width.min(size.width - left), chunk.height.min(size.height - top));
            let samples = self.chunk(offset as usize, length as usize, rows)?;
            for (y, row) in (top..).zip(samples.chunks_exact(chunk.width * part)) {
                let target = &mut all[(y * size.width + left) * pixel..][..columns * pixel];
                if part == pixel {
                    target.copy_from_slice(&row[..columns * pixel]);
                    continue;
                }
                for (target, sample) in target.chunks_exact_mut(pixel).zip(row.chunks_exact(part)) {
                    target[plane * part..][..part].copy_from_slice(sample);
                }
            }
        }
        Ok(all)
    }

    /// The first `rows` of one strip or tile.
    fn chunk(&self, offset: usize, length: usize, rows: usize) -> Result<Vec<u8>, String> {
        let per_row = self.chunk.width * self.together;
        let stride = (per_row * self.bits).div_ceil(8);
        // Lengths are often wrong where they are not needed, and no compression makes data eight times as long.
        let length = match self.compression {
            UNCOMPRESSED => stride * rows,
            _ => length.min(8 * stride * self.chunk.height + 4096),
        };
        let mut data = self
            .file
            .part(offset, length)
            .filter(|_| offset > 0)
            .ok_or_else(|| damaged("a part is missing"))?;
        if self.reversed_bits {
            data.to_mut().iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        if self.compression == JPEG {
            // The shared tables lose their end marker, and the data its start marker.
            if let ([tables @ .., _, _], [_, _, rest @ ..]) = (&self.jpeg_tables[..], &data[..]) {
                data = [tables, rest].concat().into();
            }
            check_jpeg(&data)?;
        }
        let alone = self.alone(&data, rows, stride)?;
        let mut unpacked = vec![0; stride * rows];
        let decoder = Decoder::new(Cursor::new(alone)).map_err(refusal)?;
        decoder.with_limits(Limits::unlimited()).read_image_bytes(&mut unpacked).map_err(refusal)?;
        if self.bits.is_multiple_of(8) {
            return Ok(unpacked);
        }
        let mut samples = Vec::with_capacity(per_row * rows * self.bits.div_ceil(8));
        unpacked.chunks_exact(stride).for_each(|row| spread(row, self.bits, per_row, &mut samples));
        Ok(samples)
    }

    /// A TIFF whose one strip is `data`. Depths that fill no whole bytes are declared as bytes.
    fn alone(&self, data: &[u8], rows: usize, stride: usize) -> Result<Vec<u8>, String> {
        let (width, channels, bits) = match self.bits {
            1 if self.compression == GROUP_4 && self.together == 1 => (self.chunk.width, 1, 1),
            _ if self.compression == GROUP_4 => {
                return Err(damaged("CCITT compression is for one bit a pixel"));
            }
            bits if bits % 8 == 0 => (self.chunk.width, self.together, bits),
            bits if self.predictor != 1 => {
                return Err(unsupported(format!("a predictor on {bits}-bit samples")));
            }
            _ => (stride, 1, 8),
        };
        let entries = [
            (Tag::ImageWidth, width),
            (Tag::ImageLength, rows),
            (Tag::BitsPerSample, bits),
            (Tag::Compression, self.compression as usize),
            (Tag::PhotometricInterpretation, 1),
            (Tag::StripOffsets, 8),
            (Tag::SamplesPerPixel, channels),
            (Tag::StripByteCounts, data.len()),
            (Tag::Predictor, self.predictor as usize),
            (Tag::SampleFormat, if self.sample_format == 3 { 3 } else { 1 }),
        ];
        let little = self.little_endian;
        let short = |value: u16| if little { value.to_le_bytes() } else { value.to_be_bytes() };
        let long =
            |value: usize| if little { (value as u32).to_le_bytes() } else { (value as u32).to_be_bytes() };
        // The directory comes first, so that data which is cut short ends with the file.
        let start = 8 + 2 + 12 * entries.len() + 4;
        let mut file =
            [&(if little { b"II" } else { b"MM" })[..], &short(42), &long(8), &short(entries.len() as u16)]
                .concat();
        for (tag, value) in entries {
            let value = if tag == Tag::StripOffsets { start } else { value };
            match u16::try_from(value) {
                Ok(value) => file
                    .extend([&short(tag.to_u16())[..], &short(3), &long(1), &short(value), &[0; 2]].concat()),
                Err(_) => file.extend([&short(tag.to_u16())[..], &short(4), &long(1), &long(value)].concat()),
            }
        }
        file.extend(long(0));
        file.extend_from_slice(data);
        Ok(file)
    }
}

/// Gives each of `count` samples, packed from the highest bit on, one byte or two.
fn spread(row: &[u8], bits: usize, count: usize, samples: &mut Vec<u8>) {
    let (mut bytes, mut held, mut spare) = (row.iter(), 0_u32, 0);
    for _ in 0..count {
        while spare < bits {
            (held, spare) = (held << 8 | u32::from(*bytes.next().unwrap_or(&0)), spare + 8);
        }
        spare -= bits;
        let sample = (held >> spare & ((1 << bits) - 1)) as u16;
        if bits < 8 { samples.push(sample as u8) } else { samples.extend(sample.to_ne_bytes()) }
    }
}
