//! Figures of one frame: its histogram, how much of it clips, and how sharp it is.

use crate::camera::captures::Frame;

/// About how many pixels a figure is taken from.
const SAMPLED: usize = 1 << 16;
pub const BINS: usize = 64;
/// Of the full scale. Some cameras stop a level or two short of it.
pub const CLIPPED: f32 = 0.99;

/// A grid of a frame's pixels, each as a share of the full scale.
#[derive(Clone, Debug, PartialEq)]
pub struct Levels {
    pub shares: Vec<f32>,
    pub width: usize,
}

impl Levels {
    pub fn of(frame: &Frame) -> Self {
        // An odd step meets every colour of a Bayer pattern.
        let step = ((frame.size.area() / SAMPLED).isqrt()) | 1;
        let rows = frame.levels.chunks(frame.size.width.max(1)).step_by(step);
        let shares = rows
            .flat_map(|row| row.iter().step_by(step))
            .map(|&level| f32::from(level) / f32::from(frame.maximum));
        Self { shares: shares.collect(), width: frame.size.width.div_ceil(step).max(1) }
    }

    pub fn mean(&self) -> f32 {
        (self.shares.iter().copied().map(f64::from).sum::<f64>() / self.shares.len().max(1) as f64) as f32
    }

    /// The level that `share` of the pixels are below.
    pub fn quantile(&self, share: f32) -> f32 {
        crate::camera::captures::quantile(self.shares.iter().copied(), share).unwrap_or(0.0)
    }

    pub fn clipped(&self) -> f32 {
        self.shares.iter().filter(|&&share| share >= CLIPPED).count() as f32 / self.shares.len().max(1) as f32
    }

    /// The share of the pixels in each bin.
    pub fn histogram(&self) -> [f32; BINS] {
        let mut counts = [0_u32; BINS];
        self.shares.iter().for_each(|share| counts[((share * BINS as f32) as usize).min(BINS - 1)] += 1);
        counts.map(|count| count as f32 / self.shares.len().max(1) as f32)
    }

    /// The share of the pixels that differ from `other`'s by more than `by`.
    pub fn changed(&self, other: &Self, by: f32) -> f32 {
        let changed = self.shares.iter().zip(&other.shares).filter(|(a, b)| (*a - *b).abs() > by);
        changed.count() as f32 / self.shares.len().max(1) as f32
    }
}

/// The rms step from a pixel to the next but one, in percent of the mean level. It is highest in focus, and does not
/// change with the brightness. The next but one has the same colour in a Bayer pattern.
pub fn focus(frame: &Frame) -> f32 {
    let (width, height) = (frame.size.width, frame.size.height);
    let (mut squares, mut sum, mut count) = (0.0, 0.0, 0.0);
    for y in (0..height.saturating_sub(2)).step_by((frame.size.area() / (4 * SAMPLED)).max(1)) {
        let [row, below] = [y, y + 2].map(|y| &frame.levels[y * width..][..width]);
        for ((&level, &right), &down) in row.iter().zip(row.iter().skip(2)).zip(below) {
            let [level, right, down] = [level, right, down].map(f64::from);
            squares += (right - level).powi(2) + (down - level).powi(2);
            (sum, count) = (sum + level, count + 1.0);
        }
    }
    if sum > 0.0 { (100.0 * (squares / count).sqrt() / (sum / count)) as f32 } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::Size;

    fn frame(level: impl Fn(usize) -> u16) -> Frame {
        let size = Size::new(66, 10);
        Frame { size, maximum: 1023, levels: size.pixels().map(|(x, _)| level(x)).collect() }
    }

    #[test]
    fn the_focus_figure_falls_with_blur_and_not_with_brightness() {
        let [sharp, dim] = [800, 200].map(|top| focus(&frame(|x| top * (x / 8 % 2) as u16)));
        let soft = focus(&frame(|x| 100 * (x % 16).min(16 - x % 16) as u16));
        // Sharp: a quarter of the steps are twice the mean. Soft: seven in eight are half of it.
        assert!(
            (sharp - 100.0).abs() < 1e-3
                && (dim - sharp).abs() < 1e-3
                && (soft - 50.0 * 0.875_f32.sqrt()).abs() < 0.1,
            "{sharp} {soft}"
        );
    }

    #[test]
    fn the_histogram_and_the_clipped_share_count_the_pixels() {
        let levels = Levels::of(&frame(|x| [0, 512, 1023][x % 3]));
        let histogram = levels.histogram();
        assert_eq!([histogram[0], histogram[32], histogram[63], levels.clipped()], [1.0 / 3.0; 4]);
    }
}
