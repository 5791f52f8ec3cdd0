//! Mirrors that stand on a corner: columns are twice as far apart as rows, and alternate rows are shifted by half a
//! column. A sequence is drawn either by the mirrors' indices, or on square pixels of half a column, from which each
//! mirror then takes the one at its centre.

use serde::{Deserialize, Serialize};

use super::{Axis, Canvas, Pattern, Shape, Size, Stored};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sampling {
    #[default]
    ByIndex,
    /// At the true positions. The sources disagree on which way the odd rows are shifted.
    OddRowsRight,
    OddRowsLeft,
}

impl Sampling {
    /// Of the picture that is drawn for these mirrors.
    pub const fn drawn(self, mirrors: Size) -> Size {
        if matches!(self, Self::ByIndex) { mirrors } else { Size::new(2 * mirrors.width, mirrors.height) }
    }

    /// Which half of its column a mirror of this row has its centre in.
    const fn half(self, row: usize) -> usize {
        (row + matches!(self, Self::OddRowsLeft) as usize) % 2
    }
}

/// A place in half columns, in the columns of the mirrors: column n has its centre at n.
pub fn in_columns(half_columns: f32) -> f32 {
    (half_columns - 0.5) / 2.0
}

impl Canvas {
    /// Whether a drawn pixel is half a column wide.
    pub fn has_half_columns(self) -> bool {
        self.diamond.is_some_and(|sampling| sampling != Sampling::ByIndex)
    }

    /// The projector's own columns and rows.
    pub fn mirrors(self) -> Size {
        Size::new(self.size.width >> u8::from(self.has_half_columns()), self.size.height)
    }

    /// How many times wider than high a pixel of a picture of this size is projected.
    pub fn pixel_aspect(self, size: Size) -> f32 {
        if self.diamond.is_some() && size == self.mirrors() { 2.0 } else { 1.0 }
    }

    /// Why an image suits neither the drawn picture nor the mirrors.
    pub fn mismatch(self, image: &Stored) -> Option<String> {
        image.mismatch(self.mirrors()).and(image.mismatch(self.size))
    }

    /// A drawn pattern as the mirrors show it.
    pub fn on_mirrors(self, pattern: &Pattern) -> Pattern {
        let (Some(sampling), true) = (self.diamond, self.has_half_columns()) else { return pattern.clone() };
        let (size, channels) = (self.mirrors(), pattern.channels());
        match pattern.shape() {
            Shape::Unknown => Pattern::unknown(size),
            shape @ (Shape::Flat | Shape::Line(Axis::Y)) => {
                Pattern::new(size, shape, channels, pattern.samples().into_owned())
            }
            shape => {
                let mut spare = Vec::new();
                let mut row = |y: usize| {
                    pattern
                        .row(y, &mut spare)
                        .chunks(channels)
                        .skip(sampling.half(y))
                        .step_by(2)
                        .flatten()
                        .copied()
                        .collect()
                };
                let distinct = if shape == Shape::Line(Axis::X) { 2 } else { size.height };
                let rows: Vec<Vec<u8>> = (0..distinct).map(&mut row).collect();
                let all: Vec<&[u8]> = rows.iter().map(Vec::as_slice).cycle().take(size.height).collect();
                Pattern::new(size, Shape::Picture, channels, all.concat())
            }
        }
    }

    /// A pattern of the mirrors' size, drawn so that [`Self::on_mirrors`] gives it back.
    pub fn drawn_from(self, pattern: &Pattern) -> Pattern {
        let channels = pattern.channels();
        let doubled = |samples: &[u8]| {
            samples.chunks(channels).flat_map(|value| value.iter().chain(value)).copied().collect()
        };
        match pattern.shape() {
            _ if pattern.size() == self.size => pattern.clone(),
            Shape::Unknown => Pattern::unknown(self.size),
            shape @ (Shape::Flat | Shape::Line(Axis::Y)) => {
                Pattern::new(self.size, shape, channels, pattern.samples().into_owned())
            }
            shape @ Shape::Line(Axis::X) => {
                Pattern::new(self.size, shape, channels, doubled(&pattern.samples()))
            }
            _ => Pattern::new(self.size, Shape::Picture, channels, doubled(&pattern.to_pixels())),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::pattern::Showable;
    use crate::rigs::testing::cases;

    proptest! {
        #![proptest_config(cases(32))]

        /// A mirror's centre is at column + (row mod 2) / 2, as slstudio has it.
        #[test]
        fn each_mirror_takes_the_level_at_its_centre(levels in prop::collection::vec(any::<u8>(), 48), is_line: bool, is_left: bool) {
            let (size, sampling) = (Size::new(8, 6), if is_left { Sampling::OddRowsLeft } else { Sampling::OddRowsRight });
            let canvas = Canvas { size, bits: 8, showable: Showable::Anything, cued: false, diamond: Some(sampling) };
            let drawn = match is_line {
                true => Pattern::new(size, Shape::Line(Axis::X), 1, levels[..8].to_vec()),
                false => Pattern::new(size, Shape::Picture, 1, levels),
            };
            let shown = canvas.on_mirrors(&drawn);
            for (column, row) in Size::new(4, 6).pixels() {
                let centre = column as f64 + if (row % 2 == 1) != is_left { 0.5 } else { 0.0 };
                prop_assert_eq!(shown.rgb(column, row), drawn.rgb((2.0 * centre) as usize, row));
            }
            prop_assert!(canvas.on_mirrors(&canvas.drawn_from(&shown)) == shown);
        }
    }
}
