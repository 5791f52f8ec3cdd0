//! The direction in which stripes change, and how far along it each pixel lies.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::pattern::{Axis, Pattern, Size};

/// A pixel that lies on an edge falls after it, in spite of rounding noise.
const ON_EDGE: f64 = 1e-9;

#[derive(Clone, Copy)]
pub enum Direction {
    /// Value i of a line along `axis` lies `pitch` (i - `zero`) pixels from the origin.
    Line { axis: Axis, pitch: f64, zero: f64 },
    /// Pixel (x, y) lies x `cos` + y `sin` pixels from the origin, so the stripes are a whole picture.
    Slant { cos: f64, sin: f64 },
}

impl Direction {
    /// `angle` is in degrees from +x towards +y. At 0, the axis holds.
    pub fn new(axis: Axis, angle: f64, size: Size) -> Self {
        let line = |axis, pitch| Self::Line { axis, pitch, zero: 0.0 };
        let right = |pitch| Self::Line { axis: Axis::Right, pitch, zero: (size.height - 1) as f64 };
        match angle.rem_euclid(360.0) {
            0.0 => line(axis, 1.0),
            45.0 => line(Axis::Left, FRAC_1_SQRT_2),
            90.0 => line(Axis::Y, 1.0),
            135.0 => right(-FRAC_1_SQRT_2),
            180.0 => line(Axis::X, -1.0),
            225.0 => line(Axis::Left, -FRAC_1_SQRT_2),
            270.0 => line(Axis::Y, -1.0),
            315.0 => right(FRAC_1_SQRT_2),
            other => Self::Slant { cos: other.to_radians().cos(), sin: other.to_radians().sin() },
        }
    }

    /// The length of the picture along this direction, in pixels.
    pub fn extent(self, size: Size) -> f64 {
        match self {
            Self::Line { axis, pitch, .. } => axis.length(size) as f64 * pitch.abs(),
            Self::Slant { cos, sin } => size.width as f64 * cos.abs() + size.height as f64 * sin.abs(),
        }
    }

    /// One-bit stripes that repeat after `period`. `lit` is given the distance into the period, which begins `lead`
    /// before the origin.
    pub fn stripes(self, size: Size, period: f64, lead: f64, lit: impl Fn(f64) -> bool) -> Pattern {
        let within = |distance: f64| distance.rem_euclid(period);
        match self {
            Self::Line { axis, pitch, zero } => {
                Pattern::stripes(size, axis, |i| lit(within(pitch * (i as f64 - zero) + lead + ON_EDGE)))
            }
            Self::Slant { cos, sin } => {
                let columns: Vec<f64> =
                    (0..size.width).map(|x| within(x as f64 * cos + lead + ON_EDGE)).collect();
                let rows: Vec<f64> = (0..size.height).map(|y| within(y as f64 * sin)).collect();
                Pattern::picture(size, |x, y| {
                    let sum = columns[x] + rows[y];
                    lit(if sum < period { sum } else { sum - period })
                })
            }
        }
    }
}
