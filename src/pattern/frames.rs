//! Packing several patterns into the bits of one video frame.

use super::raster::narrow;
use super::{Pattern, Shape, Size};

/// Where one pattern sits in a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// 0 red, 1 green, 2 blue; `None` for a colour pattern, which uses the same bits of all three.
    pub channel: Option<usize>,
    pub lowest_bit: u8,
    pub bits: u8,
}

/// The video signal that a projector mode expects. Patterns sit at the top left of the frame.
#[derive(Clone, Debug, PartialEq)]
pub struct Packing {
    pub size: Size,
    pub rate_hz: f64,
    /// In the order shown.
    pub places: Vec<Place>,
}

impl Packing {
    pub fn frame_count(&self, patterns: usize) -> usize {
        patterns.div_ceil(self.places.len())
    }

    /// Frame `index` of a sequence. Places after its last pattern are black.
    pub fn frame(&self, patterns: &[Pattern], index: usize) -> Pattern {
        let mut frame = vec![0; self.size.area() * 3];
        let mut spare = Vec::new();
        for (pattern, place) in patterns.iter().skip(index * self.places.len()).zip(&self.places) {
            let code: [u8; 256] =
                std::array::from_fn(|level| narrow(level as u8, place.bits) << place.lowest_bit);
            let step = pattern.channels();
            for (y, target) in
                frame.chunks_exact_mut(self.size.width * 3).take(pattern.size().height).enumerate()
            {
                let row = pattern.row(y, &mut spare);
                for channel in place.channel.map_or(0..3, |channel| channel..channel + 1) {
                    for (pixel, levels) in target.chunks_exact_mut(3).zip(row.chunks_exact(step)) {
                        pixel[channel] |= code[usize::from(levels[channel.min(step - 1)])];
                    }
                }
            }
        }
        Pattern::new(self.size, Shape::Picture, 3, frame)
    }
}
