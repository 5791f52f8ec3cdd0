//! Patterns as the engines store them: one line of values for each, and a direction kept apart from it.

use super::Engine;
use super::limits::LONG_ROW;
use crate::pattern::{Axis, Pattern, Shape};

/// What fills a line beyond its pattern, as in the vendor's own files.
const PADDING: u8 = 255;
/// The ignored last value of a TJ25 diagonal. It may be anything; this keeps the line from looking padded.
const UNUSED: u8 = 128;

#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    pub axis: Axis,
    /// Red, green and blue for each value of the row.
    pub values: Vec<[u8; 3]>,
}

/// The whole content of an engine's image flash.
#[derive(Clone, Debug, PartialEq)]
pub struct Images {
    pub row: usize,
    pub colour: bool,
    pub images: Vec<Image>,
}

pub fn is_diagonal(pattern: &Pattern) -> bool {
    matches!(pattern.shape(), Shape::Line(Axis::Left | Axis::Right))
}

/// Whether a diagonal repeats after one row, as it must on the A41, whose line is shorter than the diagonal.
pub fn wraps(pattern: &Pattern) -> bool {
    let (samples, row) = (pattern.samples(), pattern.size().width * pattern.channels());
    samples[row..] == samples[..samples.len() - row]
}

impl Images {
    /// Patterns that are not stripes are left out; the plan refuses them.
    pub fn new<'a>(
        engine: Engine,
        patterns: impl Iterator<Item = &'a Pattern> + Clone,
        long_rows: bool,
    ) -> Self {
        let slanted = patterns.clone().any(is_diagonal);
        let row =
            if engine == Engine::Tj25 && (slanted || long_rows) { LONG_ROW } else { engine.size().width };
        let image = |pattern: &Pattern| {
            let axis = match pattern.shape() {
                Shape::Line(axis) => axis,
                // Horizontal wins over diagonal, so it is the one direction that is safe beside them.
                Shape::Flat if slanted || row == LONG_ROW => Axis::Y,
                Shape::Flat => Axis::X,
                Shape::Picture | Shape::Unknown => return None,
            };
            Some(Image { axis, values: line(engine, pattern, axis, row) })
        };
        let colour = patterns.clone().any(Pattern::is_colour);
        Self { row, colour, images: patterns.filter_map(image).take(engine.capacity()).collect() }
    }

    pub fn has(&self, axis: Axis) -> bool {
        self.images.iter().any(|image| image.axis == axis)
    }

    /// One bit for each image, lowest first, in blocks of four bytes that begin with the block's number.
    pub fn masks(&self, axis: Axis) -> impl Iterator<Item = [u32; 5]> + '_ {
        (0..).zip(self.images.chunks(32)).map(move |(number, block)| {
            let mask =
                block.iter().rev().fold(0_u32, |mask, image| mask << 1 | u32::from(image.axis == axis));
            let [a, b, c, d] = mask.to_le_bytes().map(u32::from);
            [number, a, b, c, d]
        })
    }

    /// How many horizontal images come first, if no others follow; otherwise 0.
    pub fn leading_horizontals(&self) -> u32 {
        let leading = self.images.iter().take_while(|image| image.axis == Axis::Y).count();
        if self.images[leading..].iter().any(|image| image.axis == Axis::Y) { 0 } else { leading as u32 }
    }
}

fn line(engine: Engine, pattern: &Pattern, axis: Axis, row: usize) -> Vec<[u8; 3]> {
    let size = engine.size();
    let mut values: Vec<[u8; 3]> = (0..axis.length(size)).map(|index| pattern.value(index)).collect();
    if axis == Axis::Right {
        // The engine's line starts at the top left corner, and what lies below that diagonal wraps to its end.
        values.truncate(row.min(values.len()));
        values.rotate_left(size.height - 1);
    }
    values.resize(row, [if matches!(axis, Axis::X | Axis::Y) { PADDING } else { UNUSED }; 3]);
    values
}
