//! Picture sizes and the directions in which stripes vary.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

impl Size {
    pub const fn new(width: usize, height: usize) -> Self {
        Self { width, height }
    }

    pub const fn area(self) -> usize {
        self.width * self.height
    }

    /// Every pixel as (x, y), row by row.
    pub fn pixels(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.height).flat_map(move |y| (0..self.width).map(move |x| (x, y)))
    }
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}x{}", self.width, self.height)
    }
}

/// What a stripe pattern encodes. Tools disagree on "horizontal", so we name the coordinate instead.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Axis {
    /// Columns: vertical stripes.
    #[default]
    X,
    /// Rows: horizontal stripes.
    Y,
    /// Diagonals in which each row is the one above moved one pixel left.
    Left,
    /// Diagonals in which each row is the one above moved one pixel right.
    Right,
}

impl Axis {
    pub const ALL: [Self; 4] = [Self::X, Self::Y, Self::Left, Self::Right];

    /// How many values a line along this axis has.
    pub const fn length(self, size: Size) -> usize {
        match self {
            Self::X => size.width,
            Self::Y => size.height,
            Self::Left | Self::Right => size.width + size.height - 1,
        }
    }

    /// Which value of the line pixel (x, y) shows.
    pub const fn index(self, size: Size, x: usize, y: usize) -> usize {
        match self {
            Self::X => x,
            Self::Y => y,
            Self::Left => x + y,
            Self::Right => x + size.height - 1 - y,
        }
    }

    /// One position along the axis, as a word.
    pub const fn noun(self) -> &'static str {
        match self {
            Self::X => "column",
            Self::Y => "row",
            Self::Left => "left diagonal",
            Self::Right => "right diagonal",
        }
    }
}

impl std::str::FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let size = text.split_once(['x', 'X', '×']).and_then(|(width, height)| {
            Some(Self::new(width.trim().parse().ok()?, height.trim().parse().ok()?))
        });
        size.ok_or("write the width and the height in pixels, such as 1280x800")
    }
}
