//! The uncompressed 8-bit grey BMP that most camera software saves. Its rows lie at known places, so a few can be read
//! without the rest, and all without a copy of the file. Any other file, and any doubt, is left to the general decoder.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use crate::pattern::{MAX_SIDE, Size};

/// The two headers and a palette of 256 colours.
const HEAD: usize = 14 + 40 + 1024;
/// Rows are read about this many bytes at a time, which stay in the processor's cache.
const BATCH_BYTES: usize = 1 << 17;

pub struct GreyBmp {
    file: File,
    pub size: Size,
    start: u64,
    bottom_up: bool,
}

impl GreyBmp {
    pub fn open(path: &Path) -> Option<Self> {
        let (mut file, mut head) = (File::open(path).ok()?, [0; HEAD]);
        file.read_exact(&mut head).ok()?;
        let word = |at: usize| u32::from_le_bytes([0, 1, 2, 3].map(|byte| head[at + byte]));
        let is_ramp =
            (0..=255).zip(head[54..].as_chunks::<4>().0).all(|(level, colour)| colour[..3] == [level; 3]);
        // One plane of eight bits, with no compression.
        let is_plain = head.starts_with(b"BM") && word(14) == 40 && word(26) == 0x0008_0001 && word(30) == 0;
        let height = word(22).cast_signed();
        let size = Size::new(word(18) as usize, height.unsigned_abs() as usize);
        let is_within_limits = [size.width, size.height].iter().all(|side| (1..=MAX_SIDE).contains(side));
        let start = u64::from(word(10));
        if !(is_plain && is_ramp && is_within_limits && [0, 256].contains(&word(46)) && start >= HEAD as u64)
        {
            return None;
        }
        let end = start + (size.width.next_multiple_of(4) * size.height) as u64;
        (file.metadata().ok()?.len() >= end).then_some(Self { file, size, start, bottom_up: height > 0 })
    }

    /// The levels of these rows, counted from the top, one row after the other.
    pub fn rows(&mut self, rows: &[usize]) -> Option<Vec<u16>> {
        let (Size { width, height }, stride) = (self.size, self.size.width.next_multiple_of(4));
        let (mut levels, mut bytes) = (Vec::with_capacity(width * rows.len()), Vec::new());
        let runs = rows.chunk_by(|row, next| row + 1 == *next);
        for batch in runs.flat_map(|run| run.chunks(BATCH_BYTES / stride)) {
            let first = if self.bottom_up { height - batch[0] - batch.len() } else { batch[0] };
            bytes.resize(stride * batch.len(), 0);
            self.file.seek(SeekFrom::Start(self.start + (first * stride) as u64)).ok()?;
            self.file.read_exact(&mut bytes).ok()?;
            for index in 0..batch.len() {
                let stored = if self.bottom_up { batch.len() - 1 - index } else { index };
                levels.extend(bytes[stored * stride..][..width].iter().map(|&level| u16::from(level)));
            }
        }
        Some(levels)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rows_are_those_of_the_general_decoder_and_other_files_are_left_to_it() {
        let folder = tempfile::tempdir().unwrap();
        let (path, picture) = (
            folder.path().join("a.bmp"),
            image::GrayImage::from_fn(1001, 300, |x, y| [(x * 7 + y * 3) as u8].into()),
        );
        picture.save(&path).unwrap();
        for rows in [(0..300).collect(), vec![0, 7, 8, 9, 299]] {
            let wanted = rows
                .iter()
                .flat_map(|&y| &picture.as_raw()[y * 1001..][..1001])
                .map(|&level| u16::from(level));
            assert!(GreyBmp::open(&path).unwrap().rows(&rows).unwrap().into_iter().eq(wanted));
        }
        File::options().write(true).open(&path).unwrap().set_len(200_000).unwrap();
        assert!(GreyBmp::open(&path).is_none());
        assert!(
            GreyBmp::open(&crate::rigs::testing::fixture("inputs/sine-8bit-shuffled-palette.bmp")).is_none()
        );
    }
}
