//! Sinusoidal fringes and their one-bit stand-ins.

use std::f64::consts::TAU;

use crate::pattern::{Axis, Pattern, Size};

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
}

impl Wave {
    pub fn new(axis: Axis, period: f64, step: usize, steps: usize) -> Self {
        Self { axis, period, step, steps, offset: 0.0, reverse: false, defocused: false }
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

    pub fn square(&self, size: Size) -> Pattern {
        let start = self.period / 4.0 - (self.step as f64 * self.period) / self.steps as f64;
        Pattern::stripes(size, self.axis, |i| (i as f64 + start).rem_euclid(self.period) < self.period / 2.0)
    }

    pub fn bayer(&self, size: Size, side: usize) -> Pattern {
        let levels = self.levels(size);
        let thresholds: Vec<f64> = Size::new(side, side)
            .pixels()
            .map(|(x, y)| (bayer_rank(side, x, y) as f64 + 0.5) / (side * side) as f64)
            .collect();
        let mask = side - 1;
        Pattern::picture(size, |x, y| {
            levels[self.axis.index(size, x, y)] > thresholds[(y & mask) * side + (x & mask)]
        })
    }

    /// Floyd-Steinberg, with the error carried unclamped and dropped where it leaves the picture.
    pub fn diffused(&self, size: Size, serpentine: bool) -> Pattern {
        let levels = self.levels(size);
        // One spare cell at each end takes what leaves the picture.
        let mut below = vec![0.0; size.width + 2];
        let mut row = vec![false; size.width];
        Pattern::picture(size, |x, y| {
            if x == 0 {
                let mut carried = std::mem::replace(&mut below, vec![0.0; size.width + 2]);
                let backwards = serpentine && y % 2 == 1;
                for i in 0..size.width {
                    let x = if backwards { size.width - 1 - i } else { i };
                    let (ahead, behind) = if backwards { (x, x + 2) } else { (x + 2, x) };
                    let wanted = levels[self.axis.index(size, x, y)] + carried[x + 1];
                    row[x] = wanted >= 0.5;
                    let sixteenth = (wanted - f64::from(u8::from(row[x]))) / 16.0;
                    carried[ahead] += 7.0 * sixteenth;
                    below[behind] += 3.0 * sixteenth;
                    below[x + 1] += 5.0 * sixteenth;
                    below[ahead] += sixteenth;
                }
            }
            row[x]
        })
    }
}

fn bayer_rank(side: usize, x: usize, y: usize) -> usize {
    if side == 1 {
        return 0;
    }
    let half = side / 2;
    4 * bayer_rank(half, x % half, y % half) + [[0, 2], [3, 1]][y / half][x / half]
}
