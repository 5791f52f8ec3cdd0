//! Packed images as the controller takes them: raw, RLE and enhanced RLE, with the choices of TI's compressor.
//!
//! The picture is never built. Rows are made one at a time, and stripes need only the rows that change.

use std::ops::Range;

use rayon::prelude::*;

use super::settings::Compression;
use crate::pattern::{Axis, Pattern, Shape, bitmap};

pub const HEADER: usize = 48;
/// Rows that one thread takes at a time.
const BAND: usize = 64;

/// A grey pattern in bits `bit` to `bit + depth - 1` of a packed image.
#[derive(Clone, Debug)]
pub struct Plane {
    pub pattern: Pattern,
    pub depth: u32,
    pub bit: u32,
}

impl Plane {
    fn codes(&self) -> [u32; 256] {
        std::array::from_fn(|level| ((level as u32 * ((1 << self.depth) - 1) + 127) / 255) << self.bit)
    }
}

/// The rows of a packed image, for the columns of one controller.
pub struct Rows<'a> {
    columns: Range<usize>,
    /// What the vertical stripes and flat patterns give to every row, and the horizontal ones to each.
    across: Vec<u32>,
    down: Vec<u32>,
    pictures: Vec<(&'a Plane, [u32; 256])>,
}

impl<'a> Rows<'a> {
    pub fn new(planes: &'a [Plane], columns: Range<usize>, height: usize) -> Self {
        let mut rows =
            Self { across: vec![0; columns.len()], down: vec![0; height], pictures: Vec::new(), columns };
        for plane in planes {
            let (codes, samples) = (plane.codes(), plane.pattern.held());
            let mix = |words: &mut [u32], levels: &[u8]| {
                let pairs = words.iter_mut().zip(levels);
                // Without the table, the loop vectorises.
                if plane.depth == 1 {
                    pairs.for_each(|(word, &level)| *word |= u32::from(level >> 7) << plane.bit);
                } else {
                    pairs.for_each(|(word, &level)| *word |= codes[usize::from(level)]);
                }
            };
            match plane.pattern.shape() {
                Shape::Flat | Shape::Unknown => {
                    rows.across.iter_mut().for_each(|word| *word |= codes[usize::from(samples[0])])
                }
                Shape::Line(Axis::X) => mix(&mut rows.across, &samples[rows.columns.clone()]),
                Shape::Line(Axis::Y) => mix(&mut rows.down, samples),
                _ => rows.pictures.push((plane, codes)),
            }
        }
        rows
    }

    /// Whether row `y` is known to equal the one above without making either.
    fn repeats(&self, y: usize) -> bool {
        let is_same =
            |pattern: &Pattern| pattern.held_row(y).is_some_and(|row| Some(row) == pattern.held_row(y - 1));
        y > 0
            && self.down[y] == self.down[y - 1]
            && self.pictures.iter().all(|(plane, _)| is_same(&plane.pattern))
    }

    /// `bytes` is room for the row's three byte planes, in which most patterns can be merged 16 pixels at a time.
    fn fill(&self, y: usize, row: &mut [u32], bytes: &mut [u8]) {
        row.iter_mut().zip(&self.across).for_each(|(word, across)| *word = across | self.down[y]);
        if self.pictures.is_empty() {
            return;
        }
        bytes.fill(0);
        let mut spare = Vec::new();
        for (plane, codes) in &self.pictures {
            let target = &mut bytes[plane.bit as usize / 8 * row.len()..][..row.len()];
            let is_packed =
                plane.depth == 1 && plane.pattern.is_bitmap() && self.columns.start.is_multiple_of(8);
            if let Some(bits) = plane.pattern.held_row(y).filter(|_| is_packed) {
                bitmap::mark_row(&bits[self.columns.start / 8..], 1 << (plane.bit % 8), target);
                continue;
            }
            let levels = &plane.pattern.row(y, &mut spare)[self.columns.clone()];
            match (plane.depth, plane.bit % 8) {
                (1, bit) => target
                    .iter_mut()
                    .zip(levels)
                    .for_each(|(byte, &level)| *byte |= (level as i8 >> 7) as u8 & 1 << bit),
                (8, 0) => target.copy_from_slice(levels),
                _ => row.iter_mut().zip(levels).for_each(|(word, &level)| *word |= codes[usize::from(level)]),
            }
        }
        let (low, rest) = bytes.split_at(row.len());
        let (middle, high) = rest.split_at(row.len());
        for (((word, &low), &middle), &high) in row.iter_mut().zip(low).zip(middle).zip(high) {
            *word |= u32::from(low) | u32::from(middle) << 8 | u32::from(high) << 16;
        }
    }

    /// The header and the stream, or `None` if that is more than `budget` bytes.
    pub fn encode(&self, compression: Compression, budget: usize) -> Option<Vec<u8>> {
        let raw = HEADER + (3 * self.across.len()).next_multiple_of(16) * self.down.len();
        match compression {
            Compression::Raw if raw > budget => None,
            Compression::Automatic => self
                .encode(Compression::EnhancedRle, budget.min(raw - 1))
                .or_else(|| self.encode(Compression::Raw, budget)),
            _ => self.stream(compression, budget),
        }
    }

    fn stream(&self, compression: Compression, budget: usize) -> Option<Vec<u8>> {
        let (height, mut out) = (self.down.len(), vec![0; HEADER]);
        if self.pictures.is_empty() {
            self.band(0..height, compression, budget, &mut out)?;
        } else {
            let spent = std::sync::atomic::AtomicUsize::new(0);
            let band = |index: usize| {
                let mut bytes = Vec::new();
                self.band(index * BAND..height.min((index + 1) * BAND), compression, budget, &mut bytes)?;
                (spent.fetch_add(bytes.len(), std::sync::atomic::Ordering::Relaxed) <= budget)
                    .then_some(bytes)
            };
            let bands: Vec<Vec<u8>> =
                (0..height.div_ceil(BAND)).into_par_iter().map(band).collect::<Option<_>>()?;
            out.reserve(bands.iter().map(Vec::len).sum::<usize>() + 16);
            bands.iter().for_each(|band| out.extend_from_slice(band));
        }
        let kind = match compression {
            Compression::Raw => 0,
            Compression::Rle => {
                out.extend([0, 1]);
                out.resize(out.len().next_multiple_of(16), 0);
                1
            }
            _ => {
                out.extend([0, 1, 0]);
                2
            }
        };
        let sides = [self.across.len(), height].map(|side| (side as u16).to_le_bytes());
        let length = ((out.len() - HEADER) as u32).to_le_bytes();
        // Offsets 24 and 29 hold 1 as in TI's code; the guide shows 0 there.
        let header =
            [&b"Spld"[..], &sides.concat(), &length, &[0xff; 8], &[0; 4], &[1, kind, 1, 0, 0, 1]].concat();
        out[..header.len()].copy_from_slice(&header);
        (out.len() <= budget).then_some(out)
    }

    fn band(
        &self,
        rows: Range<usize>,
        compression: Compression,
        budget: usize,
        out: &mut Vec<u8>,
    ) -> Option<()> {
        let width = self.across.len();
        let copies = compression == Compression::EnhancedRle;
        let is_flat = self.pictures.is_empty() && run_length(&self.across) == width;
        let (mut row, mut above, mut bytes) = (vec![0; width], vec![0; width], vec![0; 3 * width]);
        if copies && rows.start > 0 {
            self.fill(rows.start - 1, &mut row, &mut bytes);
        }
        for y in rows {
            let start = out.len();
            if copies && self.repeats(y) {
                out.extend([0, 1]);
                push_length(out, width);
                continue;
            } else if copies && is_flat {
                push_length(out, width);
                push_pixels(out, &[self.across[0] | self.down[y]]);
                continue;
            }
            std::mem::swap(&mut row, &mut above);
            self.fill(y, &mut row, &mut bytes);
            match compression {
                Compression::Raw => {
                    push_pixels(out, &row);
                    out.resize(start + (3 * width).next_multiple_of(16), 0);
                }
                Compression::Rle => {
                    plain_row(out, &row);
                    if y + 1 < self.down.len() {
                        out.resize(start + (out.len() - start + 2).next_multiple_of(4), 0);
                    }
                }
                _ => enhanced_row(out, &row, (copies && y > 0).then_some(&above)),
            }
            if out.len() > budget {
                return None;
            }
        }
        Some(())
    }
}

fn run_length(pixels: &[u32]) -> usize {
    pixels.iter().take_while(|&&pixel| pixel == pixels[0]).count()
}

/// Each pixel goes high byte first.
fn push_pixels(out: &mut Vec<u8>, pixels: &[u32]) {
    if let [pixel] = pixels {
        return out.extend_from_slice(&pixel.to_be_bytes()[1..]);
    }
    let start = out.len();
    out.resize(start + 3 * pixels.len(), 0);
    // Four pixels are three whole words, which is much faster than byte by byte.
    let (fours, rest) = pixels.as_chunks::<4>();
    let (targets, tail) = out[start..].as_chunks_mut::<12>();
    for (target, &[a, b, c, d]) in targets.iter_mut().zip(fours) {
        target[..8]
            .copy_from_slice(&(u64::from(a) << 40 | u64::from(b) << 16 | u64::from(c >> 8)).to_be_bytes());
        target[8..].copy_from_slice(&(c << 24 | d).to_be_bytes());
    }
    tail.chunks_exact_mut(3)
        .zip(rest)
        .for_each(|(target, pixel)| target.copy_from_slice(&pixel.to_be_bytes()[1..]));
}

fn push_length(out: &mut Vec<u8>, length: usize) {
    if length < 128 { out.push(length as u8) } else { out.extend([length as u8 | 0x80, (length >> 7) as u8]) }
}

/// A lone pixel is written as a run of one.
fn push_literal(out: &mut Vec<u8>, pixels: &[u32], length: fn(&mut Vec<u8>, usize)) {
    if pixels.len() > 1 {
        out.push(0);
    }
    if !pixels.is_empty() {
        length(out, pixels.len());
        push_pixels(out, pixels);
    }
}

fn plain_row(out: &mut Vec<u8>, row: &[u32]) {
    let byte: fn(&mut Vec<u8>, usize) = |out, length| out.push(length as u8);
    let (mut x, mut literal) = (0, 0);
    while x < row.len() {
        let run = run_length(&row[x..row.len().min(x + 255)]);
        if run > 1 {
            push_literal(out, &row[literal..x], byte);
            out.push(run as u8);
            push_pixels(out, &row[x..=x]);
        } else if x + 1 - literal == 255 {
            push_literal(out, &row[literal..=x], byte);
        }
        x += run;
        if run > 1 || x - literal == 255 {
            literal = x;
        }
    }
    push_literal(out, &row[literal..], byte);
}

/// Whether none of the next 16 pixels starts a run or a copy. It has no branch, so it vectorises.
fn is_all_literal(row: &[u32], above: Option<&Vec<u32>>, x: usize) -> bool {
    let differs =
        |a: &[u32], b: &[u32]| a[..16].iter().zip(&b[..16]).fold(true, |all, (a, b)| all & (a != b));
    x + 17 <= row.len()
        && differs(&row[x..], &row[x + 1..])
        && above.is_none_or(|above| differs(&row[x..], &above[x..]))
}

fn enhanced_row(out: &mut Vec<u8>, row: &[u32], above: Option<&Vec<u32>>) {
    if above.is_some_and(|above| above == row) {
        out.extend([0, 1]);
        return push_length(out, row.len());
    }
    let (mut x, mut literal) = (0, 0);
    while x < row.len() {
        let run = run_length(&row[x..]);
        let copy = above.map_or(0, |above| {
            row[x..].iter().zip(&above[x..]).take_while(|(own, above)| own == above).count()
        });
        if copy == 0 && run == 1 {
            x += 1;
            while is_all_literal(row, above, x) {
                x += 16;
            }
            continue;
        }
        push_literal(out, &row[literal..x], push_length);
        if copy >= run {
            out.extend([0, 1]);
            push_length(out, copy);
        } else {
            push_length(out, run);
            push_pixels(out, &row[x..=x]);
        }
        x += copy.max(run);
        literal = x;
    }
    push_literal(out, &row[literal..], push_length);
}
