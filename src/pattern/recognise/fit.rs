//! Fitting a phase shift to lines of levels, taken as the equal steps of one turn.

use std::f64::consts::TAU;
use std::ops::Range;

use super::spread;
use crate::pattern::{Axis, MAX_SIDE, Wave};

/// The least that the swing may be anywhere, as a share of the most. The strongest gamma leaves 0.24.
const LEAST_SWING: f64 = 0.15;
/// The most that the phase may stray from a straight line, in turns. A square wave's staircase gives 0.07.
const MOST_SCATTER: f64 = 0.1;
/// How many levels are compared with a fitted curve.
const SAMPLES: usize = 768;

/// The phase as a straight line: step k of n is a function of cos 2 pi (turns - k / n).
#[derive(Clone)]
pub struct Slope {
    span: Range<usize>,
    /// Turns for each pixel, and at the middle of the span.
    frequency: f64,
    at_middle: f64,
    /// The root-mean-square distance of the measured phase from the line, in turns.
    scatter: f64,
}

/// The levels as `low + (high - low) light^(1 / gamma)`.
pub struct Curve {
    pub low: f64,
    pub high: f64,
    pub gamma: f64,
    /// The root-mean-square and the largest difference from the real levels.
    pub misfit: f64,
    pub worst: f64,
}

impl Curve {
    pub fn swing(&self) -> f64 {
        self.high - self.low
    }
}

/// The straight line through points (x, y), as y at x = 0 and the gradient.
fn regression(points: &[(f64, f64)]) -> (f64, f64) {
    let count = points.len() as f64;
    let (mean_x, mean_y) =
        points.iter().fold((0.0, 0.0), |sum, (x, y)| (sum.0 + x / count, sum.1 + y / count));
    let (xx, xy) = points.iter().fold((0.0, 0.0), |(xx, xy), (x, y)| {
        (xx + (x - mean_x) * (x - mean_x), xy + (x - mean_x) * (y - mean_y))
    });
    let gradient = xy / f64::max(xx, f64::MIN_POSITIVE);
    (mean_y - gradient * mean_x, gradient)
}

/// The root-mean-square and the largest distance of points from such a line.
fn distances(points: &[(f64, f64)], (start, gradient): (f64, f64)) -> (f64, f64) {
    let each = || points.iter().map(|(x, y)| (y - start - gradient * x).abs());
    ((each().map(|off| off * off).sum::<f64>() / points.len() as f64).sqrt(), each().fold(0.0, f64::max))
}

/// The cosine and sine parts of each position's levels over the steps, if all positions swing alike.
fn phasors(lines: &[Vec<f32>], positions: impl Iterator<Item = usize>) -> Option<Vec<(f64, f64)>> {
    let weights: Vec<(f64, f64)> =
        (0..lines.len()).map(|step| (TAU * step as f64 / lines.len() as f64).sin_cos()).collect();
    let (mut phasors, mut least, mut most) = (Vec::new(), f64::INFINITY, 1.0_f64);
    for at in positions {
        let (x, y) = lines.iter().zip(&weights).fold((0.0, 0.0), |(x, y), (line, (sin, cos))| {
            (x + cos * f64::from(line[at]), y + sin * f64::from(line[at]))
        });
        (least, most) = (least.min(x * x + y * y), most.max(x * x + y * y));
        if least < LEAST_SWING * LEAST_SWING * most {
            return None;
        }
        phasors.push((x, y));
    }
    Some(phasors)
}

impl Slope {
    /// `None` unless the phase rises or falls steadily over all of `span`.
    pub fn fit(lines: &[Vec<f32>], span: Range<usize>) -> Option<Self> {
        let phasors = phasors(lines, span.clone()).filter(|phasors| phasors.len() >= 4)?;
        // The mean advance is taken out before unwrapping, so that periods down to two pixels unwrap too.
        let (along, across) = phasors.windows(2).fold((0.0, 0.0), |(along, across), pair| {
            let ((a, b), (c, d)) = (pair[0], pair[1]);
            (along + a * c + b * d, across + a * d - b * c)
        });
        let (advance, half) = (f64::atan2(across, along) / TAU, (span.len() - 1) as f64 / 2.0);
        let mut last = 0.0;
        let unwrap = |(index, (x, y)): (usize, &(f64, f64))| {
            let from_middle = index as f64 - half;
            let rest = y.atan2(*x) / TAU - advance * from_middle;
            last = rest - (rest - last).round();
            (from_middle, last)
        };
        let points: Vec<(f64, f64)> = phasors.iter().enumerate().map(unwrap).collect();
        let (at_middle, gradient) = regression(&points);
        let (scatter, frequency) = (distances(&points, (at_middle, gradient)).0, advance + gradient);
        (scatter <= MOST_SCATTER && frequency.abs() * MAX_SIDE as f64 >= 0.5).then_some(Self {
            span,
            frequency,
            at_middle,
            scatter,
        })
    }

    pub fn period(&self) -> f64 {
        1.0 / self.frequency.abs()
    }

    fn middle(&self) -> f64 {
        (self.span.start + self.span.end - 1) as f64 / 2.0
    }

    /// The darkest and brightest levels that fit best under `gamma`.
    pub fn curve(&self, lines: &[Vec<f32>], gamma: f64) -> Curve {
        let point = |(index, share): (usize, f64)| {
            let (step, at) =
                (index % lines.len(), self.span.start + (share * self.span.len() as f64) as usize);
            let turns = self.at_middle + self.frequency * (at as f64 - self.middle());
            let light = 0.5 + 0.5 * (TAU * (turns - step as f64 / lines.len() as f64)).cos();
            // A strong gamma is so steep at a trough that the least error of the phase would show.
            (if light < 1e-5 { 0.0 } else { light.powf(1.0 / gamma) }, f64::from(lines[step][at]))
        };
        let points: Vec<(f64, f64)> = spread(SAMPLES.max(8 * lines.len())).enumerate().map(point).collect();
        let (low, swing) = regression(&points);
        let (misfit, worst) = distances(&points, (low, swing));
        Curve { low, high: low + swing, gamma, misfit, worst }
    }

    /// The first step. Its period is the simplest that the scatter allows: whole pixels, a whole number of
    /// periods in `length`, or few decimals.
    pub fn wave(&self, axis: Axis, length: usize, steps: usize) -> Wave {
        let (measured, length) = (self.period(), length as f64);
        // Each with the drift over the span that it may cause, in scatters. Decimals lie close, so they get less.
        let simple = [
            (measured.round(), 2.5),
            (length / (length / measured).round(), 2.5),
            ((measured * 10.0).round() / 10.0, 1.5),
            ((measured * 100.0).round() / 100.0, 0.5),
        ];
        let drift = |period: f64| (1.0 / period - 1.0 / measured).abs() * self.span.len() as f64;
        let fits =
            |&(period, most): &(f64, f64)| period.is_finite() && drift(period) <= most * self.scatter + 1e-5;
        let period = simple.into_iter().find(fits).map_or(measured, |(period, _)| period);
        let turns = self.middle() / period - self.at_middle * self.frequency.signum();
        let offset = (turns * 3600.0).round().rem_euclid(3600.0) / 3600.0;
        Wave { offset, reverse: self.frequency < 0.0, ..Wave::new(axis, period, 0, steps) }
    }
}
