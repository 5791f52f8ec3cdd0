//! Blur, noise and gamma on a line of levels.

use std::borrow::Cow;
use std::sync::LazyLock;

use crate::pattern::generate::SplitMix64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Disturbance {
    None,
    /// The standard deviation of a Gaussian, in pixels.
    Blur(f64),
    /// The standard deviation, in levels.
    Noise(f64),
    Gamma(f64),
}

/// Fixed, so that a sequence always gets the same verdict.
static NOISE: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let mut random = SplitMix64(1);
    let mut normal =
        || (-2.0 * (1.0 - random.unit()).ln()).sqrt() * (std::f64::consts::TAU * random.unit()).cos();
    (0..1 << 15).map(|_| normal() as f32).collect()
});

/// Endless standard normal values; `number` picks where they begin.
pub fn noise(number: usize) -> impl Iterator<Item = f32> {
    NOISE[number * 7919 % NOISE.len()..].iter().chain(NOISE.iter().cycle()).copied()
}

impl Disturbance {
    /// What a camera records of `line`: disturbed, and then rounded to whole levels. `number` picks the line's own
    /// stretch of noise.
    pub fn apply(self, line: &[f32], number: usize) -> Cow<'_, [f32]> {
        let mut seen: Vec<f32> = match self {
            Self::None => return line.into(),
            Self::Blur(sigma) => blurred(line, sigma),
            Self::Noise(sigma) => {
                line.iter().zip(noise(number)).map(|(level, noise)| level + noise * sigma as f32).collect()
            }
            Self::Gamma(gamma) => {
                // Planes are long runs of one level, so the last result is kept.
                let mut last = (0.0, 0.0);
                let bend = |&level: &f32| {
                    if level != last.0 {
                        last = (level, 255.0 * (level / 255.0).powf(gamma as f32));
                    }
                    last.1
                };
                line.iter().map(bend).collect()
            }
        };
        // The cast is much faster than `round` on plain x86-64, and the bias keeps its argument positive.
        seen.iter_mut().for_each(|level| *level = ((*level + 1024.5) as i32 - 1024) as f32);
        seen.into()
    }
}

pub fn bell(distance: f64, sigma: f64) -> f32 {
    (-0.5 * (distance / sigma).powi(2)).exp() as f32
}

/// How far a blur reaches.
pub fn reach(sigma: f64) -> usize {
    (3.0 * sigma).ceil() as usize
}

/// The end values are taken to go on beyond the line.
pub fn blurred(line: &[f32], sigma: f64) -> Vec<f32> {
    let radius = reach(sigma).min(line.len());
    if radius == 0 {
        return line.to_vec();
    }
    let kernel: Vec<f32> = (0..=2 * radius).map(|tap| bell(tap as f64 - radius as f64, sigma)).collect();
    let total: f32 = kernel.iter().sum();
    let padded = [&vec![line[0]; radius], line, &vec![line[line.len() - 1]; radius]].concat();
    let mut result = vec![0.0; line.len()];
    for (tap, weight) in kernel.iter().enumerate() {
        let weight = weight / total;
        result.iter_mut().zip(&padded[tap..]).for_each(|(sum, level)| *sum += weight * level);
    }
    result
}
