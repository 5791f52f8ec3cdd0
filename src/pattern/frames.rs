//! Packing several patterns into the bits of one video frame, and taking them out again.

use super::raster::{narrow, widen};
use super::{Axis, Pattern, Shape, Size};

/// Where one pattern sits in a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// 0 red, 1 green, 2 blue; `None` for a colour pattern, which uses the same bits of all three.
    pub channel: Option<usize>,
    pub lowest_bit: u8,
    pub bits: u8,
}

/// Where red, green and blue begin among TI's 24 bit positions, which run through green, red and blue.
const POSITIONS: [u8; 3] = [8, 0, 16];
const CHANNELS: [usize; 3] = [1, 0, 2];

fn word(rgb: [u8; 3]) -> u32 {
    u32::from_le_bytes([rgb[1], rgb[0], rgb[2], 0])
}

impl Place {
    /// Of a grey pattern whose lowest bit has this place among the 24. It may run on into the next channel.
    pub fn at_position(position: u8, bits: u8) -> Self {
        Self { channel: Some(CHANNELS[usize::from(position / 8)]), lowest_bit: position % 8, bits }
    }

    /// Each channel that holds some of its bits, and how far a code is shifted up to give that channel's low byte.
    fn parts(self) -> Vec<(usize, i32)> {
        let Some(channel) = self.channel else {
            return (0..3).map(|channel| (channel, self.lowest_bit.into())).collect();
        };
        let next =
            CHANNELS.get(usize::from(POSITIONS[channel] / 8) + 1).filter(|_| self.lowest_bit + self.bits > 8);
        std::iter::once((channel, self.lowest_bit.into()))
            .chain(next.map(|&next| (next, i32::from(self.lowest_bit) - 8)))
            .collect()
    }

    /// The lowest bit position of each channel of its pattern.
    fn positions(self) -> Vec<u8> {
        let channels = self.channel.map_or(0..3, |channel| channel..channel + 1);
        channels.map(|channel| POSITIONS[channel] + self.lowest_bit).collect()
    }

    fn top_code(self) -> u32 {
        (1 << self.bits) - 1
    }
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
    /// The 24-bit images of a DLPC900, as TI's GUI fills them.
    pub fn by_bit_position(size: Size, bits: u8) -> Self {
        Self {
            size,
            rate_hz: 0.0,
            places: (0..24 / bits).map(|index| Place::at_position(index * bits, bits)).collect(),
        }
    }

    pub fn frame_count(&self, patterns: usize) -> usize {
        patterns.div_ceil(self.places.len())
    }

    /// Frame `index` of a sequence. Places after its last pattern are black.
    pub fn frame(&self, patterns: &[Pattern], index: usize) -> Pattern {
        let mut frame = vec![0; self.size.area() * 3];
        let mut spare = Vec::new();
        let packed = || patterns.iter().skip(index * self.places.len()).zip(&self.places);
        let height = packed().next().map_or(0, |(first, _)| first.size().height.min(self.size.height));
        let rows_repeat =
            packed().all(|(pattern, _)| matches!(pattern.shape(), Shape::Flat | Shape::Line(Axis::X)));
        for (pattern, place) in packed().filter(|(pattern, _)| !pattern.is_black()) {
            let step = pattern.channels();
            for (channel, shift) in place.parts() {
                let code: [u8; 256] = std::array::from_fn(|level| {
                    (u32::from(narrow(level as u8, place.bits)) << (8 + shift) >> 8) as u8
                });
                let rows =
                    frame.chunks_exact_mut(self.size.width * 3).take(if rows_repeat { 1 } else { height });
                for (y, target) in rows.enumerate() {
                    for (pixel, levels) in
                        target.chunks_exact_mut(3).zip(pattern.row(y, &mut spare).chunks_exact(step))
                    {
                        pixel[channel] |= code[usize::from(levels[channel.min(step - 1)])];
                    }
                }
            }
        }
        for y in (1..height).filter(|_| rows_repeat) {
            frame.copy_within(..self.size.width * 3, y * self.size.width * 3);
        }
        Pattern::new(self.size, Shape::Picture, 3, frame)
    }

    /// The top left of a frame that is larger than the projector's `picture`. Any other image stays whole.
    pub fn shown_part(&self, frame: &Pattern, picture: Size) -> Pattern {
        if self.has_border(frame, picture) {
            frame.resampled(picture, |x, y| Some((x, y)))
        } else {
            frame.clone()
        }
    }

    fn has_border(&self, frame: &Pattern, picture: Size) -> bool {
        frame.size() == self.size && self.size != picture
    }

    /// The pattern in each place of a frame, one at a time.
    pub fn unpack(&self, frame: &Pattern) -> impl Iterator<Item = Pattern> {
        let (size, shape, words) = (frame.size(), frame.shape(), words(frame));
        self.places.iter().map(move |place| {
            let (positions, top) = (place.positions(), place.top_code());
            let levels: [u8; 256] = std::array::from_fn(|code| widen((code as u32 & top) as u8, place.bits));
            let level = |word: u32, position: u8| levels[usize::from((word >> position) as u8)];
            let samples = match positions[..] {
                [red, green, blue] => {
                    words.iter().flat_map(|&word| [red, green, blue].map(|at| level(word, at))).collect()
                }
                _ => words.iter().map(|&word| level(word, positions[0])).collect(),
            };
            Pattern::new(size, shape, positions.len(), samples)
        })
    }

    /// Whether the frame has lit bits that no place reads, or that lie outside the projector's `picture`.
    pub fn has_stray_bits(&self, frame: &Pattern, picture: Size) -> bool {
        let mut read = 0;
        for place in &self.places {
            read = place.positions().iter().fold(read, |read, position| read | place.top_code() << position);
        }
        let is_lit_outside =
            |(x, y)| (x >= picture.width || y >= picture.height) && frame.rgb(x, y) != [0; 3];
        words(frame).iter().any(|word| word & !read != 0)
            || (self.has_border(frame, picture) && frame.size().pixels().any(is_lit_outside))
    }
}

/// The 24 bits of each of a frame's values.
fn words(frame: &Pattern) -> Vec<u32> {
    let channels = frame.channels();
    let rgb = |value: &[u8]| [value[0], value[channels / 2], value[channels - 1]];
    frame.samples().chunks_exact(channels).map(|value| word(rgb(value))).collect()
}
