//! A decoded picture at its full depth: the step between a file and a pattern.

use crate::pattern::{Pattern, Shape, Size};

#[derive(Clone, Debug, PartialEq)]
pub enum Samples {
    U8(Vec<u8>),
    U16(Vec<u16>),
}

/// Pixels row by row. What [`super::picture::rasters`] hands out is upright, and grey or RGB.
#[derive(Clone, Debug, PartialEq)]
pub struct Raster {
    pub size: Size,
    /// 1 or 3; within a decoder also 2 or 4, the last being alpha.
    pub channels: usize,
    /// The sample that means fully lit. None is higher.
    pub maximum: u16,
    pub samples: Samples,
}

/// How a file's levels relate to its alpha.
#[derive(Clone, Copy, PartialEq)]
pub enum Alpha {
    Straight,
    Premultiplied,
}

impl Raster {
    pub fn eight_bit(size: Size, channels: usize, samples: Vec<u8>) -> Self {
        Self { size, channels, maximum: 255, samples: Samples::U8(samples) }
    }

    /// Samples from 0 to `maximum`, held in bytes if they fit.
    pub fn up_to(maximum: u16, size: Size, channels: usize, samples: Vec<u16>) -> Self {
        let samples = match maximum {
            ..=255 => Samples::U8(samples.into_iter().map(|sample| sample as u8).collect()),
            _ => Samples::U16(samples),
        };
        Self { size, channels, maximum, samples }
    }

    /// Without alpha: what is transparent becomes dark.
    pub fn over_black(self, alpha: Alpha) -> Self {
        let Self { channels, maximum, .. } = self;
        if channels % 2 == 1 {
            return self;
        }
        let samples = match &self.samples {
            Samples::U8(values) => Samples::U8(blend(values, channels, maximum, alpha, |level| level as u8)),
            Samples::U16(values) => {
                Samples::U16(blend(values, channels, maximum, alpha, |level| level as u16))
            }
        };
        Self { channels: channels - 1, samples, ..self }
    }

    /// Turned and mirrored as an orientation tag of TIFF or Exif says, from 1 (as stored) to 8.
    pub fn upright(self, orientation: u8) -> Self {
        if !(2..=8).contains(&orientation) {
            return self;
        }
        let Size { width, height } = self.size;
        let turned = orientation >= 5;
        let size = if turned { Size::new(height, width) } else { self.size };
        let (from_right, from_below) =
            (matches!(orientation, 2 | 3 | 7 | 8), matches!(orientation, 3 | 4 | 6 | 7));
        let sources = size.pixels().flat_map(|(x, y)| {
            let (x, y) = if turned { (y, x) } else { (x, y) };
            let x = if from_right { width - 1 - x } else { x };
            let y = if from_below { height - 1 - y } else { y };
            let first = (y * width + x) * self.channels;
            first..first + self.channels
        });
        let samples = match &self.samples {
            Samples::U8(values) => Samples::U8(sources.map(|index| values[index]).collect()),
            Samples::U16(values) => Samples::U16(sources.map(|index| values[index]).collect()),
        };
        Self { size, samples, ..self }
    }

    /// With each sample as the nearest level from 0 to 255.
    pub fn into_pattern(self) -> Pattern {
        let maximum = u32::from(self.maximum);
        let table = || (0..=maximum).map(|sample| ((sample * 255 + maximum / 2) / maximum) as u8).collect();
        let levels = match self.samples {
            Samples::U8(levels) if maximum == 255 => levels,
            Samples::U8(samples) => looked_up(&samples, table()),
            Samples::U16(samples) => looked_up(&samples, table()),
        };
        Pattern::new(self.size, Shape::Picture, self.channels, levels)
    }
}

fn looked_up<T: Copy + Into<usize>>(samples: &[T], table: Vec<u8>) -> Vec<u8> {
    samples.iter().map(|&sample| table[sample.into()]).collect()
}

fn blend<T: Copy + Into<u32>>(
    samples: &[T],
    channels: usize,
    maximum: u16,
    alpha: Alpha,
    store: impl Fn(u32) -> T,
) -> Vec<T> {
    let (pixels, last, maximum) = (samples.chunks_exact(channels), channels - 1, u32::from(maximum));
    // Many programs leave an unused fourth byte at 0, which is not transparency.
    let unused = pixels.clone().all(|pixel| pixel[last].into() == 0);
    let mut blended = Vec::with_capacity(pixels.len() * last);
    for pixel in pixels {
        let cover = if unused { maximum } else { pixel[last].into() };
        blended.extend(pixel[..last].iter().map(|&level| match alpha {
            Alpha::Straight => store((level.into() * cover + maximum / 2) / maximum),
            Alpha::Premultiplied => store(level.into().min(cover)),
        }));
    }
    blended
}
