//! A grid of the frames' pixels, which stands for them all in the diagnosis.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::finding::quantile;
use super::order::Order;
use super::{Expected, Frame, Frames};
use crate::pattern::{Axis, Pattern, Size};
use crate::projector::Plan;

const ROWS: usize = 96;
/// Pixels are taken in twos, side by side, so that the decoded map's smoothness can be judged.
const PAIRS_IN_A_ROW: usize = 64;
/// A pixel whose levels span less, of 255, is taken to be unlit.
pub const LEAST_SWING: f32 = 8.0;

/// Progress is counted in this many parts of a frame.
const PARTS: usize = 1 << 14;

/// Reads frames, and tells of progress.
pub struct Watch<'a> {
    frames: &'a dyn Frames,
    progress: &'a (dyn Fn(usize, usize) -> bool + Sync),
    /// In parts of a frame.
    done: AtomicUsize,
}

impl<'a> Watch<'a> {
    pub fn new(frames: &'a dyn Frames, progress: &'a (dyn Fn(usize, usize) -> bool + Sync)) -> Self {
        Self { frames, progress, done: AtomicUsize::new(0) }
    }

    pub fn has_row_access(&self) -> bool {
        self.frames.has_row_access()
    }

    /// `like` is the size and the depth that the frame must have.
    pub fn read_band(&self, index: usize, rows: &Range<usize>, like: (Size, u16)) -> Result<Frame, String> {
        let pick = |height: usize| (rows.start..rows.end.min(height)).collect();
        self.checked(index, Some(like), PARTS * rows.len() / like.0.height, || {
            match rows.len() == like.0.height {
                true => self.frames.read(index),
                false => self.frames.read_rows(index, &pick),
            }
        })
    }

    fn read_grid_rows(&self, index: usize, like: Option<(Size, u16)>) -> Result<Frame, String> {
        self.checked(index, like, PARTS, || {
            self.frames.read_rows(index, &|height| spread(height, ROWS).collect())
        })
    }

    fn checked(
        &self,
        index: usize,
        like: Option<(Size, u16)>,
        parts: usize,
        read: impl Fn() -> Result<Frame, String>,
    ) -> Result<Frame, String> {
        let (done, total) = (self.done.fetch_add(parts, Ordering::Relaxed) / PARTS, 2 * self.frames.count());
        if !(self.progress)(done.min(total), total) {
            return Err("decoding was cancelled".to_owned());
        }
        let frame = read()?;
        let [name, first] = [index, 0].map(|index| self.frames.name(index));
        match like {
            Some((size, _)) if size != frame.size => Err(format!(
                "{name} is {}, but {first} is {size}. Keep only the frames of one scan in the folder",
                frame.size
            )),
            Some((_, maximum)) if maximum != frame.maximum => Err(format!(
                "{name} has levels up to {}, but {first} has them up to {maximum}. Save all frames at one depth",
                frame.maximum
            )),
            _ => Ok(frame),
        }
    }
}

pub struct Sample {
    pub size: Size,
    /// The highest level that the files can hold, and the highest that the camera can give.
    pub maximum: u16,
    pub full: f32,
    /// For each frame, the levels of the grid's pixels row by row, on a scale to 255.
    pub levels: Vec<Vec<f32>>,
    pub row_length: usize,
    /// Each pixel's darkest and brightest level in any frame.
    pub ends: Vec<[f32; 2]>,
}

/// Up to `most` numbers below `length`, one from each of as many equal parts. A regular grid could keep step with the
/// stripes, so the place within each part goes round by the golden ratio.
fn spread(length: usize, most: usize) -> impl Iterator<Item = usize> {
    let count = most.min(length);
    (0..count).map(move |index| {
        let [start, end] = [index, index + 1].map(|part| part * length / count);
        start + ((0.5 + index as f64 * 0.618_034).fract() * (end - start) as f64) as usize
    })
}

impl Sample {
    pub fn take(watch: &Watch<'_>) -> Result<Self, String> {
        let first = watch.read_grid_rows(0, None)?;
        let (size, maximum) = (first.size, first.maximum);
        let columns: Vec<usize> = spread(size.width.div_ceil(2), PAIRS_IN_A_ROW)
            .flat_map(|pair| [2 * pair, (2 * pair + 1).min(size.width - 1)])
            .collect();
        let pick = |frame: Frame| {
            let rows = frame.levels.chunks(size.width);
            let levels: Vec<f32> = rows.flat_map(|row| columns.iter().map(|&x| f32::from(row[x]))).collect();
            (levels, if maximum > 255 { frame.levels.iter().copied().fold(0, u16::max) } else { maximum })
        };
        let rest = (1..watch.frames.count())
            .into_par_iter()
            .map(|index| watch.read_grid_rows(index, Some((size, maximum))).map(pick));
        let (mut levels, peaks): (Vec<Vec<f32>>, Vec<u16>) =
            std::iter::once(pick(first)).chain(rest.collect::<Result<Vec<_>, _>>()?).unzip();
        // Cameras store 10, 12 or 14 bits in the low end of 16.
        let peak = peaks.into_iter().fold(0, u16::max);
        let full = [1023, 4095, 16_383]
            .into_iter()
            .find(|&full| maximum == u16::MAX && peak <= full)
            .unwrap_or(maximum);
        levels.iter_mut().flatten().for_each(|level| *level *= 255.0 / f32::from(full));
        let mut sample = Self {
            size,
            maximum,
            full: f32::from(full),
            levels,
            row_length: columns.len(),
            ends: Vec::new(),
        };
        sample.find_ends(0..watch.frames.count());
        Ok(sample)
    }

    /// A stray frame may be of another scene, and so must not count once it is known.
    pub fn find_ends(&mut self, frames: impl Iterator<Item = usize>) {
        self.ends = vec![[255.0, 0.0]; self.levels[0].len()];
        for frame in frames {
            for ([low, high], &level) in self.ends.iter_mut().zip(&self.levels[frame]) {
                (*low, *high) = (level.min(*low), level.max(*high));
            }
        }
    }

    pub fn swing(&self, pixel: usize) -> f32 {
        self.ends[pixel][1] - self.ends[pixel][0]
    }

    /// A level as a share of the way from the pixel's darkest to its brightest.
    pub fn share(&self, frame: usize, pixel: usize) -> f32 {
        (self.levels[frame][pixel] - self.ends[pixel][0]) / self.swing(pixel)
    }

    /// The swing of the well-lit pixels, which may be a small part of the picture.
    pub fn usual_swing(&self) -> f32 {
        quantile((0..self.ends.len()).map(|pixel| self.swing(pixel)), 0.9).unwrap_or(0.0)
    }

    /// The pixels that the projector lights well enough to tell anything.
    pub fn lit(&self) -> Vec<usize> {
        let least = (self.usual_swing() / 3.0).max(LEAST_SWING / 4.0);
        (0..self.ends.len()).filter(|&pixel| self.swing(pixel) >= least).collect()
    }

    /// The projector's pixel that lights one of the grid's, if it decodes. An axis with no code gives its middle.
    pub fn place(
        &self,
        expected: &Expected,
        frames: &[Option<usize>],
        pixel: usize,
    ) -> Option<(usize, usize)> {
        let [low, high] = self.ends[pixel];
        let middle = low.midpoint(high);
        let level = |pattern: usize| frames[pattern].map_or(middle, |frame| self.levels[frame][pixel]);
        let size = expected.slots[0].pattern.size();
        let mut place = (size.width / 2, size.height / 2);
        for code in &expected.codes {
            let at = code.read(level, middle)?.in_cell;
            *(if code.axis == Axis::X { &mut place.0 } else { &mut place.1 }) = at;
        }
        Some(place)
    }

    pub fn decoded(&self, expected: &Expected, order: &Order) -> Vec<Pixel> {
        let decode = |index| Some(Pixel { index, place: self.place(expected, &order.frames, index)? });
        self.lit().into_iter().filter_map(decode).collect()
    }
}

/// One of the grid's lit pixels, and the projector's pixel that it sees.
pub struct Pixel {
    pub index: usize,
    pub place: (usize, usize),
}

/// All that the diagnosis goes on.
pub struct Evidence<'a> {
    pub plan: &'a Plan,
    pub expected: &'a Expected,
    pub sample: &'a Sample,
    pub order: &'a Order,
    pub pixels: &'a [Pixel],
    /// For each pattern, the answer of `solid` at each of the grid's pixels. Several checks ask for it.
    solid: Vec<OnceCell<Vec<Option<bool>>>>,
}

impl<'a> Evidence<'a> {
    pub fn new(
        plan: &'a Plan,
        expected: &'a Expected,
        sample: &'a Sample,
        order: &'a Order,
        pixels: &'a [Pixel],
    ) -> Self {
        Self { plan, expected, sample, order, pixels, solid: vec![OnceCell::new(); expected.slots.len()] }
    }

    pub fn frame(&self, pattern: usize) -> Option<usize> {
        self.order.frames[pattern]
    }

    /// Whether a pattern is fully lit or dark at a pixel and for some way around it, so that blur leaves it alone.
    pub fn solid(&self, pattern: usize, pixel: &Pixel) -> Option<bool> {
        let everywhere = || {
            let mut answers = vec![None; self.sample.ends.len()];
            for pixel in self.pixels {
                answers[pixel.index] = solid_at(&self.expected.slots[pattern].pattern, pixel.place);
            }
            answers
        };
        self.solid[pattern].get_or_init(everywhere)[pixel.index]
    }
}

fn solid_at(pattern: &Pattern, (x, y): (usize, usize)) -> Option<bool> {
    const REACH: usize = 3;
    let Size { width, height } = pattern.size();
    let level = pattern.rgb(x, y)[0];
    let around = [(x.saturating_sub(REACH), y.saturating_sub(REACH)), (x + REACH, y + REACH), (x + 1, y + 1)];
    let is_same = |(x, y): (usize, usize)| pattern.rgb(x.min(width - 1), y.min(height - 1))[0] == level;
    ((level == 0 || level == 255) && around.into_iter().all(is_same)).then_some(level == 255)
}
