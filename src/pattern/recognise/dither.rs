//! Sampling whole pictures, to see whether they are dithered fringes.

use std::f64::consts::TAU;

use super::spread;
use crate::pattern::{Axis, Pattern, Size, Wave};

/// The side of the largest ordered dither. Its thresholds repeat, and average out, over this many pixels.
const MATRIX: usize = 16;
/// How many pairs of places are compared for each axis, and how alike they must be. Chance gives 0 ± 0.1.
const PAIRS: usize = 96;
const LEAST_CORRELATION: f64 = 0.5;

/// Whether the picture looks the same further along the stripes of `axis`.
pub fn is_striped(pattern: &Pattern, axis: Axis) -> bool {
    let Size { width, height } = pattern.size();
    let room = match axis {
        Axis::X => height,
        Axis::Y => width,
        Axis::Left | Axis::Right => width.min(height),
    } / 2;
    if pattern.is_colour() || width.min(height) < 4 {
        return false;
    }
    let block = |x: usize, y: usize| {
        [(0, 0), (1, 0), (0, 1), (1, 1)]
            .iter()
            .map(|(dx, dy)| f64::from(pattern.rgb(x + dx, y + dy)[0]))
            .sum()
    };
    let pair = |(index, share): (usize, f64)| -> (f64, f64) {
        let far = if room < MATRIX { room } else { MATRIX * (1 + index % (room / MATRIX)) };
        let (dx, dy) = (if axis == Axis::X { 0 } else { far }, if axis == Axis::Y { 0 } else { far });
        let down = (index as f64 * std::f64::consts::SQRT_2).fract();
        let (x, y) = ((share * (width - dx - 1) as f64) as usize, (down * (height - dy - 1) as f64) as usize);
        if axis == Axis::Left {
            (block(x + dx, y), block(x, y + dy))
        } else {
            (block(x, y), block(x + dx, y + dy))
        }
    };
    let pairs: Vec<(f64, f64)> = spread(PAIRS).enumerate().map(pair).collect();
    let mean = pairs.iter().map(|(a, b)| a + b).sum::<f64>() / (2 * PAIRS) as f64;
    let together: f64 = pairs.iter().map(|(a, b)| (a - mean) * (b - mean)).sum();
    let apart: f64 = pairs.iter().map(|(a, b)| ((a - mean).powi(2) + (b - mean).powi(2)) / 2.0).sum();
    together > LEAST_CORRELATION * apart
}

/// The mean level at the middle of each stripe, from 0 to 255, if those pixels have only two levels.
pub fn profile(pattern: &Pattern, axis: Axis) -> Option<Vec<f32>> {
    let Size { width, height } = pattern.size();
    let (mut levels, mut means) = ([false; 256], Vec::new());
    for index in 0..axis.length(pattern.size()) {
        let stripe = match axis {
            Axis::X => 0..height,
            Axis::Y => 0..width,
            Axis::Left => (index + 1).saturating_sub(width)..height.min(index + 1),
            Axis::Right => (height - 1).saturating_sub(index)..height.min(width + height - 1 - index),
        };
        let (count, mut sum) = (stripe.len().min(MATRIX), 0.0);
        for along in (stripe.start + (stripe.len() - count) / 2..).take(count) {
            let (x, y) = match axis {
                Axis::X => (index, along),
                Axis::Y => (along, index),
                Axis::Left => (index - along, along),
                Axis::Right => (index + along + 1 - height, along),
            };
            let level = pattern.rgb(x, y)[0];
            levels[usize::from(level)] = true;
            sum += f32::from(level);
        }
        means.push(sum / count as f32);
    }
    let used: Vec<f32> = (0..=255_u8).filter(|&level| levels[usize::from(level)]).map(f32::from).collect();
    let [low, high] = used[..] else { return None };
    Some(means.iter().map(|mean| 255.0 * (mean - low) / (high - low)).collect())
}

/// Whether nine patches all over the pictures show `wave`, as slanted, bent or masked fringes do not.
pub fn fills_picture(steps: &[&Pattern], wave: Wave) -> bool {
    let size = steps[0].size();
    let patch = Size::new((size.width / 3).clamp(1, 2 * MATRIX), (size.height / 3).clamp(1, 2 * MATRIX));
    let phasor = |(column, row): (usize, usize)| {
        let left = (size.width - patch.width) * (1 + 4 * column) / 10;
        let top = (size.height - patch.height) * (1 + 4 * row) / 10;
        let mut sum = (0.0, 0.0);
        for (step, pattern) in steps.iter().enumerate() {
            let shift = Wave { step, ..wave }.shift() + wave.offset;
            for (x, y) in patch.pixels().map(|(x, y)| (left + x, top + y)) {
                let (sin, cos) = (TAU * (wave.axis.index(size, x, y) as f64 / wave.period - shift)).sin_cos();
                let level = f64::from(pattern.rgb(x, y)[0]);
                sum = (sum.0 + level * cos, sum.1 + level * sin);
            }
        }
        sum
    };
    let patches: Vec<(f64, f64)> = Size::new(3, 3).pixels().map(phasor).collect();
    let strongest = patches.iter().map(|patch| patch.0).fold(0.0, f64::max);
    let most_turns = f64::max(0.5 / wave.period, 0.02);
    patches.iter().all(|(cos, sin)| *cos > strongest / 2.0 && sin.atan2(*cos).abs() <= TAU * most_turns)
}
