//! One finished pattern, held in the smallest form that describes it.

use std::borrow::Cow;
use std::sync::Arc;

use super::bitmap::{self, Bitmap};
use super::{Axis, Size};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// One value fills the picture.
    Flat,
    /// One line of values, repeated.
    Line(Axis),
    /// One value per pixel, row by row.
    Picture,
    /// A pattern whose look we do not know.
    Unknown,
}

impl Shape {
    /// How many values a pattern of this shape holds.
    pub const fn values(self, size: Size) -> usize {
        match self {
            Self::Flat | Self::Unknown => 1,
            Self::Line(axis) => axis.length(size),
            Self::Picture => size.area(),
        }
    }
}

/// Levels from 0 (dark) to 255 (lit), grey or RGB. Cloning is cheap.
///
/// Every constructor reduces its input to the simplest shape and to grey where it can, so that two
/// patterns that look alike compare equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    size: Size,
    shape: Shape,
    channels: usize,
    /// Whether `samples` holds the rows of a [`Bitmap`], as it does for every one-bit grey picture.
    packed: bool,
    samples: Arc<[u8]>,
}

impl From<Bitmap> for Pattern {
    fn from(bitmap: Bitmap) -> Self {
        if bitmap.is_stripes() {
            Self::new(bitmap.size(), Shape::Picture, 1, bitmap.levels())
        } else {
            Self::packed(bitmap)
        }
    }
}

impl Pattern {
    /// `samples` holds `channels` (1 or 3) bytes for each of the shape's values.
    pub fn new(size: Size, mut shape: Shape, mut channels: usize, mut samples: Vec<u8>) -> Self {
        assert_eq!(samples.len(), shape.values(size) * channels, "samples must fill the shape");
        if shape == Shape::Picture
            && let Some((axis, line)) = as_line(size, channels, &samples)
        {
            (shape, samples) = (Shape::Line(axis), line);
        }
        if channels == 3 && samples.chunks_exact(3).all(|rgb| rgb[0] == rgb[1] && rgb[1] == rgb[2]) {
            (channels, samples) = (1, samples.iter().step_by(3).copied().collect());
        }
        if shape != Shape::Unknown && samples[channels..] == samples[..samples.len() - channels] {
            shape = Shape::Flat;
            samples.truncate(channels);
        }
        if shape == Shape::Picture && channels == 1 && are_one_bit(&samples) {
            return Self::packed(Bitmap::from_levels(size, &samples));
        }
        Self { size, shape, channels, packed: false, samples: samples.into() }
    }

    /// The bitmap is not made of stripes.
    fn packed(bitmap: Bitmap) -> Self {
        Self {
            size: bitmap.size(),
            shape: Shape::Picture,
            channels: 1,
            packed: true,
            samples: bitmap.into_bytes().into(),
        }
    }

    pub fn flat(size: Size, level: u8) -> Self {
        Self::new(size, Shape::Flat, 1, vec![level])
    }

    pub fn unknown(size: Size) -> Self {
        Self::new(size, Shape::Unknown, 1, vec![0])
    }

    /// A one-bit stripe pattern.
    pub fn stripes(size: Size, axis: Axis, lit: impl Fn(usize) -> bool) -> Self {
        Self::new(size, Shape::Line(axis), 1, (0..axis.length(size)).map(|i| level_of(lit(i))).collect())
    }

    /// A one-bit picture. `lit` is called row by row.
    pub fn picture(size: Size, mut lit: impl FnMut(usize, usize) -> bool) -> Self {
        let mut samples = Vec::with_capacity(size.area());
        for y in 0..size.height {
            samples.extend((0..size.width).map(|x| level_of(lit(x, y))));
        }
        Self::new(size, Shape::Picture, 1, samples)
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// `channels` levels for each of the shape's values. A one-bit picture is unpacked for this.
    pub fn samples(&self) -> Cow<'_, [u8]> {
        if self.packed { self.to_pixels().into() } else { Cow::Borrowed(&self.samples) }
    }

    /// The bytes in which it is held: its samples, or the bits of a one-bit picture.
    pub fn held(&self) -> &[u8] {
        &self.samples
    }

    pub fn is_bitmap(&self) -> bool {
        self.packed
    }

    /// `Some` for a one-bit picture.
    pub fn bitmap(&self) -> Option<Bitmap> {
        self.packed.then(|| Bitmap::new(self.size, self.samples.to_vec()))
    }

    /// Row `y` of a picture, in the bytes in which it is held.
    pub fn held_row(&self, y: usize) -> Option<&[u8]> {
        let stride =
            if self.packed { bitmap::stride(self.size.width) } else { self.size.width * self.channels };
        (self.shape == Shape::Picture).then(|| &self.samples[y * stride..][..stride])
    }

    /// The same for a pattern and its clones, and for no other while one of them lives.
    pub fn identity(&self) -> usize {
        self.samples.as_ptr().addr()
    }

    pub fn is_black(&self) -> bool {
        self.shape() == Shape::Flat && self.value(0) == [0; 3]
    }

    pub fn is_colour(&self) -> bool {
        self.channels == 3
    }

    /// Whether every channel is either dark or fully lit.
    pub fn is_one_bit(&self) -> bool {
        self.packed || are_one_bit(&self.samples)
    }

    /// The sample or samples of one pixel.
    fn at(&self, x: usize, y: usize) -> &[u8] {
        let index = match self.shape {
            Shape::Flat | Shape::Unknown => 0,
            Shape::Line(axis) => axis.index(self.size, x, y),
            Shape::Picture if self.packed => {
                let is_lit = bitmap::is_lit(&self.samples[y * bitmap::stride(self.size.width)..], x);
                return if is_lit { &[255] } else { &[0] };
            }
            Shape::Picture => y * self.size.width + x,
        };
        &self.samples[index * self.channels..][..self.channels]
    }

    pub fn rgb(&self, x: usize, y: usize) -> [u8; 3] {
        let pixel = self.at(x, y);
        [pixel[0], pixel[pixel.len() / 2], pixel[pixel.len() - 1]]
    }

    /// Value `index` of a line as red, green and blue. A flat pattern has the same for every index.
    pub fn value(&self, index: usize) -> [u8; 3] {
        if self.packed {
            return self.rgb(index % self.size.width, index / self.size.width % self.size.height);
        }
        let value = &self.samples[index * self.channels % self.samples.len()..][..self.channels];
        [value[0], value[self.channels / 2], value[self.channels - 1]]
    }

    /// Row `y`, with `channels` bytes a pixel. `spare` is used only where the row is not stored as such.
    pub fn row<'a>(&'a self, y: usize, spare: &'a mut Vec<u8>) -> &'a [u8] {
        let first = match self.shape {
            Shape::Picture if let Some(bits) = self.held_row(y).filter(|_| self.packed) => {
                spare.clear();
                bitmap::unpack_row(bits, self.size.width, spare);
                return spare;
            }
            Shape::Picture => y * self.size.width,
            Shape::Line(axis) if axis != Axis::Y => axis.index(self.size, 0, y),
            _ => {
                spare.clear();
                match self.at(0, y) {
                    [grey] => spare.resize(self.size.width, *grey),
                    rgb => (0..self.size.width).for_each(|_| spare.extend_from_slice(rgb)),
                }
                return spare;
            }
        };
        &self.samples[first * self.channels..][..self.size.width * self.channels]
    }

    /// The whole picture, row by row.
    pub fn to_pixels(&self) -> Vec<u8> {
        let (mut pixels, mut spare) = (Vec::with_capacity(self.size.area() * self.channels), Vec::new());
        for y in 0..self.size.height {
            pixels.extend_from_slice(self.row(y, &mut spare));
        }
        pixels
    }

    /// The pattern with every level replaced.
    pub fn map(&self, change: impl Fn(u8) -> u8) -> Self {
        let table: [u8; 256] = std::array::from_fn(|level| change(level as u8));
        if self.shape == Shape::Unknown
            || table.iter().enumerate().all(|(level, &new)| level == usize::from(new))
        {
            return self.clone();
        }
        match (self.packed, table[0], table[255]) {
            (true, 0, 255) => return self.clone(),
            (true, 255, 0) => {
                return Self::packed(Bitmap::new(self.size, self.samples.iter().map(|byte| !byte).collect()));
            }
            _ => {}
        }
        let samples = self.samples().iter().map(|&level| table[usize::from(level)]).collect();
        Self::new(self.size, self.shape, self.channels, samples)
    }

    /// The nearest levels that `bits` bits can show, still on the scale 0 to 255.
    pub fn quantised(&self, bits: u8) -> Self {
        self.map(|level| widen(narrow(level, bits), bits))
    }

    /// The pattern mirrored left to right, top to bottom, or both.
    pub fn flipped(&self, flip_x: bool, flip_y: bool) -> Self {
        let reversed = |values: &[u8]| values.chunks_exact(self.channels).rev().flatten().copied().collect();
        let line = |axis, reverse| {
            let samples = if reverse { reversed(&self.samples) } else { self.samples.to_vec() };
            Self::new(self.size, Shape::Line(axis), self.channels, samples)
        };
        match self.shape {
            _ if !flip_x && !flip_y => self.clone(),
            Shape::Flat | Shape::Unknown => self.clone(),
            Shape::Line(Axis::X) => line(Axis::X, flip_x),
            Shape::Line(Axis::Y) => line(Axis::Y, flip_y),
            Shape::Line(slant) if flip_x == flip_y => line(slant, flip_x),
            Shape::Line(Axis::Left) => line(Axis::Right, flip_x),
            Shape::Line(Axis::Right) => line(Axis::Left, flip_x),
            Shape::Picture => {
                let (mut samples, mut spare) =
                    (Vec::with_capacity(self.size.area() * self.channels), Vec::new());
                for y in 0..self.size.height {
                    let start = samples.len();
                    samples.extend_from_slice(
                        self.row(if flip_y { self.size.height - 1 - y } else { y }, &mut spare),
                    );
                    if flip_x {
                        samples[start..].reverse();
                    }
                }
                if flip_x && self.is_colour() {
                    samples.chunks_exact_mut(3).for_each(<[u8]>::reverse);
                }
                Self::new(self.size, Shape::Picture, self.channels, samples)
            }
        }
    }

    /// A picture whose pixels come from this one's; `None` is dark.
    pub fn resampled(&self, size: Size, from: impl Fn(usize, usize) -> Option<(usize, usize)>) -> Self {
        let mut samples = Vec::with_capacity(size.area() * self.channels);
        for (x, y) in size.pixels() {
            samples.extend_from_slice(from(x, y).map_or(&[0; 3][..self.channels], |(x, y)| self.at(x, y)));
        }
        Self::new(size, Shape::Picture, self.channels, samples)
    }
}

fn are_one_bit(levels: &[u8]) -> bool {
    // No early exit within a chunk, so that the loop vectorises.
    levels.chunks(256).all(|chunk| chunk.iter().fold(true, |all, &v| all & (v == 0 || v == 255)))
}

fn level_of(lit: bool) -> u8 {
    if lit { 255 } else { 0 }
}

/// A level from 0 to 255 as the nearest code of `bits` bits (1 to 8).
pub fn narrow(level: u8, bits: u8) -> u8 {
    ((u32::from(level) * ((1 << bits) - 1) + 127) / 255) as u8
}

/// A code of `bits` bits (1 to 8) as the nearest level from 0 to 255.
pub fn widen(code: u8, bits: u8) -> u8 {
    let top = (1_u32 << bits) - 1;
    ((u32::from(code) * 255 + top / 2) / top) as u8
}

/// The line that a picture repeats, if it is made of stripes.
fn as_line(size: Size, channels: usize, samples: &[u8]) -> Option<(Axis, Vec<u8>)> {
    let stride = size.width * channels;
    let rows = || samples.chunks_exact(stride);
    let pairs = || rows().zip(rows().skip(1));
    let (head, tail) = (..stride - channels, channels..);
    let firsts = || rows().map(|row| &row[..channels]);
    if pairs().all(|(above, below)| above == below) {
        Some((Axis::X, samples[..stride].to_vec()))
    } else if rows().all(|row| row[head] == row[tail.clone()]) {
        Some((Axis::Y, firsts().flatten().copied().collect()))
    } else if pairs().all(|(above, below)| above[tail.clone()] == below[head]) {
        let last = &samples[samples.len() - stride..][tail];
        Some((Axis::Left, firsts().flatten().chain(last).copied().collect()))
    } else if pairs().all(|(above, below)| above[head] == below[tail.clone()]) {
        Some((Axis::Right, firsts().rev().flatten().chain(&samples[channels..stride]).copied().collect()))
    } else {
        None
    }
}
