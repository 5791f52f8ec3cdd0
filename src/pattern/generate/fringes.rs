//! Sinusoidal fringes and their one-bit stand-ins.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::direction::Direction;
use crate::pattern::{Axis, Pattern, Role, Shape, Size};

/// One step of a phase shift: 0.5 + 0.5 cos(2 pi (x / period - shift - offset)).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wave {
    pub axis: Axis,
    pub period: f64,
    pub step: usize,
    pub steps: usize,
    /// In turns.
    pub offset: f64,
    pub reverse: bool,
    /// Drawn in one bit, and a sinusoid only behind a defocused lens.
    pub defocused: bool,
    /// The projector's gamma that its levels cancel.
    pub gamma: f64,
}

impl Wave {
    pub fn new(axis: Axis, period: f64, step: usize, steps: usize) -> Self {
        Self { axis, period, step, steps, offset: 0.0, reverse: false, defocused: false, gamma: 1.0 }
    }

    /// This step's shift, in turns.
    pub fn shift(&self) -> f64 {
        self.step as f64 / self.steps as f64 * if self.reverse { -1.0 } else { 1.0 }
    }

    pub fn levels(&self, size: Size) -> Vec<f64> {
        // Reducing x first makes every period of a whole-pixel fringe identical.
        let turns = |i: usize| (i as f64 % self.period) / self.period - self.shift() - self.offset;
        (0..self.axis.length(size)).map(|i| 0.5 + 0.5 * (TAU * turns(i)).cos()).collect()
    }
}

/// One step of a phase shift in any direction.
pub struct Fringe {
    direction: Direction,
    /// Its period is measured along the direction, and its axis does not count.
    wave: Wave,
}

impl Fringe {
    pub fn new(direction: Direction, wave: Wave) -> Self {
        Self { direction, wave }
    }

    /// The same fringe as a wave along one line, unless it is a whole picture.
    pub fn line(&self) -> Option<Wave> {
        let Direction::Line { axis, pitch, zero } = self.direction else { return None };
        let (wave, period) = (self.wave, self.wave.period / pitch.abs());
        // A cosine is even, so running backwards is the same as turning the steps and the offset round.
        let (offset, reverse) =
            if pitch < 0.0 { (-wave.offset, !wave.reverse) } else { (wave.offset, wave.reverse) };
        Some(Wave { axis, period, offset: offset + (zero / period).fract(), reverse, ..wave })
    }

    pub fn role(&self) -> Role {
        self.line().map_or(Role::Plain, Role::Fringe)
    }

    fn rows(&self, size: Size) -> Rows {
        match self.direction {
            Direction::Line { axis, .. } => Rows::Line(axis, self.line().unwrap_or(self.wave).levels(size)),
            Direction::Slant { cos, sin } => {
                let Wave { period, offset, .. } = self.wave;
                let start = self.wave.shift() + offset;
                let turned =
                    |distance: f64, start: f64| (TAU * (distance % period / period - start)).sin_cos();
                Rows::Slant {
                    columns: (0..size.width).map(|x| turned(x as f64 * cos, start)).collect(),
                    rows: (0..size.height).map(|y| turned(y as f64 * sin, 0.0)).collect(),
                }
            }
        }
    }

    /// The sinusoid as a whole picture. `quantise` is given levels from 0 to 1.
    pub fn picture(&self, size: Size, quantise: impl Fn(f64) -> u8 + Sync) -> Pattern {
        let (rows, mut samples) = (self.rows(size), vec![0; size.area()]);
        samples.par_chunks_mut(size.width).enumerate().for_each_init(
            || vec![0.0; size.width],
            |levels, (y, row)| {
                rows.fill(size, y, levels);
                row.iter_mut().zip(levels).for_each(|(sample, level)| *sample = quantise(*level));
            },
        );
        Pattern::new(size, Shape::Picture, 1, samples)
    }

    pub fn square(&self, size: Size) -> Pattern {
        let Wave { period, step, steps, .. } = self.wave;
        let lead = period / 4.0 - (step as f64 * period) / steps as f64;
        self.direction.stripes(size, period, lead, |distance| distance < period / 2.0)
    }

    pub fn bayer(&self, size: Size, side: usize) -> Pattern {
        let threshold = |x, y| (bayer_rank(side, x % side, y) as f64 + 0.5) / (side * side) as f64;
        let thresholds: Vec<Vec<f64>> =
            (0..side).map(|y| (0..size.width).map(|x| threshold(x, y)).collect()).collect();
        self.dithered(size, |y, levels, row| {
            for ((sample, level), threshold) in row.iter_mut().zip(levels).zip(&thresholds[y % side]) {
                *sample = 255 * u8::from(level > threshold);
            }
        })
    }

    /// Floyd-Steinberg, with the error carried unclamped and dropped where it leaves the picture.
    pub fn diffused(&self, size: Size, serpentine: bool) -> Pattern {
        // One spare cell at each end takes what leaves the picture.
        let (mut above, mut below) = (vec![0.0; size.width + 2], vec![0.0; size.width + 2]);
        self.dithered(size, |y, levels, row| {
            std::mem::swap(&mut above, &mut below);
            let backwards = serpentine && y % 2 == 1;
            // What is still on its way: along the row, and to the cells below the last pixel and the next.
            let (mut along, mut under_last, mut under_next) = (0.0, 0.0, 0.0);
            for i in 0..size.width {
                let x = if backwards { size.width - 1 - i } else { i };
                let wanted = levels[x] + (above[x + 1] + along);
                let lit = wanted >= 0.5;
                let error = wanted - f64::from(u8::from(lit));
                row[x] = 255 * u8::from(lit);
                along = error * (7.0 / 16.0);
                below[if backwards { x + 2 } else { x }] = under_last + error * (3.0 / 16.0);
                (under_last, under_next) = (under_next + error * (5.0 / 16.0), error / 16.0);
            }
            below[if backwards { 1 } else { size.width }] = under_last;
        })
    }

    /// `dither` is given each row's number and levels, from the top, and fills that row.
    fn dithered(&self, size: Size, mut dither: impl FnMut(usize, &[f64], &mut [u8])) -> Pattern {
        let (rows, mut levels, mut samples) = (self.rows(size), vec![0.0; size.width], vec![0; size.area()]);
        for (y, row) in samples.chunks_exact_mut(size.width).enumerate() {
            rows.fill(size, y, &mut levels);
            dither(y, &levels, row);
        }
        Pattern::new(size, Shape::Picture, 1, samples)
    }
}

/// A fringe's levels, ready to be read row by row.
enum Rows {
    Line(Axis, Vec<f64>),
    /// The sine and cosine of each column's and each row's part of the phase, so that no pixel needs its own.
    Slant {
        columns: Vec<(f64, f64)>,
        rows: Vec<(f64, f64)>,
    },
}

impl Rows {
    fn fill(&self, size: Size, y: usize, levels: &mut [f64]) {
        match self {
            Self::Line(Axis::Y, line) => levels.fill(line[y]),
            Self::Line(axis, line) => levels.copy_from_slice(&line[axis.index(size, 0, y)..][..size.width]),
            Self::Slant { columns, rows } => {
                let (row_sin, row_cos) = rows[y];
                for (level, (sin, cos)) in levels.iter_mut().zip(columns) {
                    *level = 0.5 + 0.5 * (cos * row_cos - sin * row_sin);
                }
            }
        }
    }
}

fn bayer_rank(side: usize, x: usize, y: usize) -> usize {
    if side == 1 {
        return 0;
    }
    let half = side / 2;
    4 * bayer_rank(half, x % half, y % half) + [[0, 2], [3, 1]][y / half][x / half]
}
