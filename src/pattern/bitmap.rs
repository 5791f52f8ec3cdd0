//! A one-bit picture at eight pixels a byte, and its smallest description.

use std::ops::Range;

use super::Size;

/// Each byte as eight levels, the high bit first.
static LEVELS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut index = 0;
    while index < 256 * 8 {
        table[index / 8][index % 8] = if (index / 8) << (index % 8) & 0x80 == 0 { 0 } else { 255 };
        index += 1;
    }
    table
};

/// The bytes of one row.
pub const fn stride(width: usize) -> usize {
    width.div_ceil(8)
}

pub fn is_lit(row: &[u8], x: usize) -> bool {
    row[x / 8] << (x % 8) & 0x80 != 0
}

/// Levels from 128 up become lit bits.
pub fn pack_row(levels: &[u8], out: &mut Vec<u8>) {
    // The product gathers the top bits of the eight bytes in its own top byte.
    let gather = |eight: [u8; 8]| {
        ((u64::from_be_bytes(eight) & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081) >> 56) as u8
    };
    let (whole, rest) = levels.as_chunks::<8>();
    out.extend(whole.iter().copied().map(gather));
    if !rest.is_empty() {
        out.push(gather(std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0))));
    }
}

/// Appends `width` levels of 0 and 255.
pub fn unpack_row(row: &[u8], width: usize, out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + 8 * row.len(), 0);
    for (levels, &byte) in out[start..].as_chunks_mut::<8>().0.iter_mut().zip(row) {
        *levels = LEVELS[usize::from(byte)];
    }
    out.truncate(start + width);
}

/// Sets the bits of `mask` in each of `bytes` whose pixel is lit.
pub fn mark_row(row: &[u8], mask: u8, bytes: &mut [u8]) {
    let ((whole, rest), masks) = (bytes.as_chunks_mut::<8>(), u64::from_ne_bytes([mask; 8]));
    for (eight, &byte) in whole.iter_mut().zip(row) {
        let marks = u64::from_ne_bytes(LEVELS[usize::from(byte)]) & masks;
        *eight = (u64::from_ne_bytes(*eight) | marks).to_ne_bytes();
    }
    for (x, byte) in (8 * whole.len()..).zip(rest) {
        *byte |= if is_lit(row, x) { mask } else { 0 };
    }
}

/// The bits of a row's last byte that are pixels.
const fn last_mask(width: usize) -> u8 {
    0xff << (8 * stride(width) - width)
}

/// Row by row from the top, each from its high bit and filled up to whole bytes with zeros.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bitmap {
    size: Size,
    bytes: Vec<u8>,
}

impl Bitmap {
    /// `bytes` holds whole rows. What fills them up may be anything.
    pub fn new(size: Size, mut bytes: Vec<u8>) -> Self {
        let stride = stride(size.width);
        assert!(size.area() > 0 && bytes.len() == stride * size.height, "the bytes must fill the rows");
        bytes.chunks_exact_mut(stride).for_each(|row| row[stride - 1] &= last_mask(size.width));
        Self { size, bytes }
    }

    pub fn from_levels(size: Size, levels: &[u8]) -> Self {
        let mut bytes = Vec::with_capacity(stride(size.width) * size.height);
        levels.chunks_exact(size.width).for_each(|row| pack_row(row, &mut bytes));
        Self::new(size, bytes)
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    fn rows(&self) -> std::slice::ChunksExact<'_, u8> {
        self.bytes.chunks_exact(stride(self.size.width))
    }

    pub fn levels(&self) -> Vec<u8> {
        let mut levels = Vec::with_capacity(self.size.area() + 8);
        self.rows().for_each(|row| unpack_row(row, self.size.width, &mut levels));
        levels
    }

    /// Whether it is one line repeated: upright, level or at 45 degrees.
    pub fn is_stripes(&self) -> bool {
        let pairs = || self.rows().zip(self.rows().skip(1));
        pairs().all(|(above, below)| above == below)
            || self.rows().all(|row| self.is_shifted(row, row))
            || pairs().all(|(above, below)| self.is_shifted(above, below))
            || pairs().all(|(above, below)| self.is_shifted(below, above))
    }

    /// Whether each pixel of `row` but the first has its twin one to the left in `other`.
    fn is_shifted(&self, row: &[u8], other: &[u8]) -> bool {
        let last = row.len() - 1;
        (0..last).all(|index| row[index] << 1 | row[index + 1] >> 7 == other[index])
            && (row[last] << 1 ^ other[last]) & last_mask(self.size.width) << 1 == 0
    }

    /// Three bit maps, one after the other: the columns that differ from the one before, the rows that do, and the
    /// pixels where those cross. Pictures for a DMD are often made of blocks, and this keeps one bit of each.
    pub fn to_cells(&self) -> Vec<u8> {
        let Size { width, height } = self.size;
        let rows: Vec<&[u8]> = self.rows().collect();
        let is_new_row: Vec<bool> = (0..height).map(|y| y == 0 || rows[y] != rows[y - 1]).collect();
        let kept = || rows.iter().zip(&is_new_row).filter(|(_, is_new)| **is_new).map(|(row, _)| *row);
        let mut changes = vec![0; stride(width)];
        for row in kept() {
            changes[0] |= 0x80 | (row[0] ^ row[0] >> 1);
            for (change, pair) in changes[1..].iter_mut().zip(row.windows(2)) {
                *change |= pair[1] ^ (pair[1] >> 1 | pair[0] << 7);
            }
        }
        let mut columns: Vec<usize> = (0..width).filter(|&x| is_lit(&changes, x)).collect();
        // Picking out nearly every bit would cost more time than it saves bytes.
        if 2 * columns.len() > width + 1 {
            columns = (0..width).collect();
        }
        let (mut out, mut levels) = (Vec::new(), vec![0; width]);
        columns.iter().for_each(|&x| levels[x] = 255);
        pack_row(&levels, &mut out);
        pack_row(&is_new_row.iter().map(|&is_new| u8::from(is_new) << 7).collect::<Vec<_>>(), &mut out);
        for row in kept() {
            if columns.len() == width {
                out.extend_from_slice(row);
            } else {
                levels.clear();
                levels.extend(columns.iter().map(|&x| row[x / 8] << (x % 8)));
                pack_row(&levels, &mut out);
            }
        }
        out
    }

    /// The most bytes that [`Self::to_cells`] gives.
    pub const fn most_cell_bytes(size: Size) -> usize {
        stride(size.width) * (size.height + 1) + stride(size.height)
    }

    /// `None` unless the bytes are what [`Self::to_cells`] could give for that size.
    pub fn from_cells(size: Size, mut bytes: &[u8]) -> Option<Self> {
        let columns = runs(bytes.split_off(..stride(size.width))?, size.width)?;
        let rows = runs(bytes.split_off(..stride(size.height))?, size.height)?;
        if bytes.len() != rows.len() * stride(columns.len()) {
            return None;
        }
        let (mut out, mut levels) =
            (Vec::with_capacity(stride(size.width) * size.height), vec![0; size.width]);
        for (cells, repeats) in bytes.chunks_exact(stride(columns.len())).zip(rows) {
            let start = out.len();
            if columns.len() == size.width {
                out.extend_from_slice(cells);
            } else {
                for (index, run) in columns.iter().enumerate() {
                    levels[run.clone()].fill(cells[index / 8] << (index % 8));
                }
                pack_row(&levels, &mut out);
            }
            let row = start..out.len();
            (1..repeats.len()).for_each(|_| out.extend_from_within(row.clone()));
        }
        Some(Self::new(size, out))
    }
}

/// The runs that begin at the lit bits, of which the first must be one.
fn runs(starts: &[u8], length: usize) -> Option<Vec<Range<usize>>> {
    let edges: Vec<usize> = (0..length).filter(|&index| is_lit(starts, index)).chain([length]).collect();
    (length > 0 && edges[0] == 0).then(|| edges.windows(2).map(|pair| pair[0]..pair[1]).collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::pattern::{Pattern, Shape};

    /// Blocks of random size, some of them sheared into diagonals.
    fn pictures() -> impl Strategy<Value = (Size, Vec<u8>)> {
        (1..40_usize, 1..20_usize, 1..50_usize, 1..30_usize, 0..4_usize, any::<u64>()).prop_map(
            |(width, height, across, down, kind, bits)| {
                let cell = |x: usize, y: usize| match kind {
                    0 => (x + y) / across,
                    1 => (x + height - y) / across,
                    _ => x / across + 7 * (y / down),
                };
                let size = Size::new(width, height);
                (size, size.pixels().map(|(x, y)| 255 * (bits >> (cell(x, y) % 64) & 1) as u8).collect())
            },
        )
    }

    #[test]
    fn the_cells_of_blocks_keep_one_bit_of_each() {
        // Two by two blocks of 5x3 pixels, lit at the top left and the bottom right.
        let size = Size::new(10, 6);
        let levels: Vec<u8> = size.pixels().map(|(x, y)| if x / 5 == y / 3 { 255 } else { 0 }).collect();
        assert_eq!(
            Bitmap::from_levels(size, &levels).to_cells(),
            [0b1000_0100, 0, 0b1001_0000, 0b1000_0000, 0b0100_0000]
        );
    }

    proptest! {
        #![proptest_config(crate::rigs::testing::cases(400))]

        #[test]
        fn a_packed_picture_has_the_pixels_and_the_shape_of_its_levels((size, levels) in pictures()) {
            let bitmap = Bitmap::from_levels(size, &levels);
            prop_assert_eq!(Bitmap::from_cells(size, &bitmap.to_cells()), Some(bitmap.clone()));
            // Greys are never packed, so they take the other way to their shape.
            let greys = Pattern::new(size, Shape::Picture, 1, levels.iter().map(|level| level / 2).collect());
            let pattern = Pattern::from(bitmap);
            prop_assert_eq!((pattern.shape(), pattern.to_pixels()), (greys.shape(), levels));
            prop_assert_eq!(pattern.map(|level| 255 - level), greys.map(|level| if level == 0 { 255 } else { 0 }));
            prop_assert_eq!(pattern.flipped(true, true).map(|level| level / 2), greys.flipped(true, true));
            prop_assert!(size.pixels().all(|(x, y)| pattern.rgb(x, y)[0] / 2 == greys.rgb(x, y)[0]));
        }

        #[test]
        fn any_bytes_are_refused_or_give_a_picture_of_the_size(width in 1..20_usize, height in 1..4_usize, bytes in prop::collection::vec(any::<u8>(), 0..8)) {
            let size = Size::new(width, height);
            prop_assert!(Bitmap::from_cells(size, &bytes).is_none_or(|bitmap| bitmap.levels().len() == size.area()));
        }
    }
}
