//! Reading a packed image, as TI's code writes it or as Pycrafter6500 does (with row ends and padding).

use std::sync::Arc;

use super::compress::HEADER;
use crate::pattern::bitmap::{self, Bitmap};
use crate::pattern::{Axis, Pattern, Shape, Size};

/// 24 bits for each pixel. A row that copies the one above shares it.
pub struct Picture {
    pub rows: Vec<Arc<[u32]>>,
    /// The bits that change along some row, and those that change down some column.
    vary_across: u32,
    vary_down: u32,
}

struct Stream<'a>(&'a [u8]);

impl Stream<'_> {
    fn take(&mut self, count: usize) -> Option<&[u8]> {
        self.0.split_off(..count)
    }

    fn byte(&mut self) -> Option<usize> {
        self.take(1).map(|bytes| usize::from(bytes[0]))
    }

    /// Enhanced RLE spreads a length of 128 or more over two bytes.
    fn length(&mut self, enhanced: bool) -> Option<usize> {
        let first = self.byte()?;
        if enhanced && first >= 128 { Some(first & 0x7f | self.byte()? << 7) } else { Some(first) }
    }

    fn pixels(&mut self, count: usize) -> Option<impl Iterator<Item = u32>> {
        Some(
            self.take(3 * count)?
                .chunks_exact(3)
                .map(|pixel| u32::from_be_bytes([0, pixel[0], pixel[1], pixel[2]])),
        )
    }

    fn row(&mut self, width: usize, enhanced: bool, above: Option<&Arc<[u32]>>) -> Option<Arc<[u32]>> {
        let mut row = Vec::new();
        while row.len() < width {
            match self.length(enhanced)? {
                0 => match self.length(enhanced)? {
                    0 if enhanced && row.is_empty() => {}
                    1 if enhanced => match self.length(true)? {
                        count if count == width && row.is_empty() => return above.cloned(),
                        count => row.extend_from_slice(
                            above?.get(row.len()..row.len() + count).filter(|_| count > 0)?,
                        ),
                    },
                    0 | 1 => return None,
                    count => row.extend(self.pixels(count)?),
                },
                count => row.resize(row.len() + count, self.pixels(1)?.next()?),
            }
        }
        (row.len() == width).then(|| row.into())
    }
}

impl Picture {
    /// `None` unless the bytes are a whole image of that size.
    pub fn decode(bytes: &[u8], size: Size) -> Option<Self> {
        let (header, data) = bytes.split_at_checked(HEADER)?;
        let side = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
        if !header.starts_with(b"Spld") || Size::new(side(4), side(6)) != size {
            return None;
        }
        let (mut stream, mut rows) = (Stream(data), Vec::new());
        for y in 0..size.height {
            let before = stream.0.len();
            let row = match header[25] {
                0 => stream.pixels(size.width)?.collect(),
                kind @ (1 | 2) => stream.row(size.width, kind == 2, rows.last())?,
                _ => return None,
            };
            let used = before - stream.0.len();
            let padding = [used.next_multiple_of(16), (used + 2).next_multiple_of(4), used]
                [usize::from(header[25])]
                - used;
            if y + 1 < size.height {
                stream.take(padding)?;
            }
            rows.push(row);
        }
        Some(Self::of(rows))
    }

    fn of(rows: Vec<Arc<[u32]>>) -> Self {
        let (mut vary_across, mut vary_down) = (0, 0);
        for (y, row) in rows.iter().enumerate().filter(|&(y, row)| y == 0 || !Arc::ptr_eq(row, &rows[y - 1]))
        {
            for (pixel, above) in row.iter().zip(rows[y.saturating_sub(1)].iter()) {
                vary_across |= pixel ^ row[0];
                vary_down |= pixel ^ above;
            }
        }
        Self { rows, vary_across, vary_down }
    }

    /// This picture with `right` beside it.
    pub fn beside(&self, right: &Self) -> Self {
        let mut rows: Vec<Arc<[u32]>> = Vec::new();
        for y in 0..self.rows.len() {
            let repeats =
                y > 0 && [self, right].iter().all(|half| Arc::ptr_eq(&half.rows[y], &half.rows[y - 1]));
            rows.push(if repeats {
                Arc::clone(&rows[y - 1])
            } else {
                [&self.rows[y][..], &right.rows[y]].concat().into()
            });
        }
        Self::of(rows)
    }

    fn plane(&self, bit: u32, size: Size) -> Bitmap {
        let stride = bitmap::stride(size.width);
        let (mut bytes, mut levels) = (Vec::with_capacity(stride * size.height), Vec::new());
        for (y, row) in self.rows.iter().enumerate() {
            if y > 0 && Arc::ptr_eq(row, &self.rows[y - 1]) {
                bytes.extend_from_within(bytes.len() - stride..);
            } else {
                levels.clear();
                levels.extend(row.iter().map(|pixel| (pixel >> bit << 7) as u8));
                bitmap::pack_row(&levels, &mut bytes);
            }
        }
        Bitmap::new(size, bytes)
    }

    /// The pattern in `depth` bits from `bit` up, as levels to 255.
    pub fn pattern(&self, bit: u32, depth: u32) -> Pattern {
        let (top, size) = ((1 << depth) - 1, Size::new(self.rows[0].len(), self.rows.len()));
        let levels: Vec<u8> = (0..=top).map(|code| ((code * 255 + top / 2) / top) as u8).collect();
        let level = |pixel: &u32| levels[(pixel >> bit & top) as usize];
        let (shape, samples) = match (self.vary_across >> bit & top, self.vary_down >> bit & top) {
            (1.., 1..) if depth == 1 => return self.plane(bit, size).into(),
            (_, 0) => (Shape::Line(Axis::X), self.rows[0].iter().map(level).collect()),
            (0, _) => (Shape::Line(Axis::Y), self.rows.iter().map(|row| level(&row[0])).collect()),
            _ => (Shape::Picture, self.rows.iter().flat_map(|row| row.iter().map(level)).collect()),
        };
        Pattern::new(size, shape, 1, samples)
    }
}
