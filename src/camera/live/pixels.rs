//! From a camera's bytes to grey levels.

use viva_genicam::pfnc::PixelFormat;
use viva_genicam::pfnc::convert::{self, Pixels};

use super::CameraError;
use crate::camera::captures::Frame;
use crate::pattern::Size;

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(target_os = "linux"), allow(dead_code))]
pub enum Encoding {
    /// By its code in the GenICam Pixel Format Naming Convention.
    Named(PixelFormat),
    /// Only its luma is kept.
    Yuyv,
    Jpeg,
}

pub struct Picture {
    pub encoding: Encoding,
    pub size: Size,
    /// The bytes from one row to the next, where rows are padded.
    pub stride: Option<usize>,
    pub bytes: Vec<u8>,
}

pub fn unreadable(format: &str) -> CameraError {
    CameraError::Refused(format!(
        "the camera sends its pictures as {format}, which cannot be read. Set its PixelFormat to Mono8 in the maker's viewer"
    ))
}

/// The stride of rows that are each followed by `padding` bytes.
pub fn padded(format: PixelFormat, width: u32, padding: usize) -> Option<usize> {
    format.line_bytes(width).filter(|_| padding > 0).map(|bytes| bytes.saturating_add(padding))
}

/// The mean of each pixel's colours, so that light of any one LED counts alike.
fn grey<T: Copy + Into<u32>>(samples: &[T]) -> Vec<u16> {
    let mean = |rgb: &[T]| (rgb.iter().map(|&sample| sample.into()).sum::<u32>() + 1) / 3;
    samples.chunks_exact(3).map(|rgb| mean(rgb) as u16).collect()
}

impl Picture {
    /// `None` if the bytes do not make up a whole picture.
    pub fn frame(&self) -> Result<Option<Frame>, CameraError> {
        let frame = match self.encoding {
            Encoding::Named(format) if !convert::supports(format) => {
                return Err(unreadable(&format.to_string()));
            }
            _ if self.size.width == 0 || self.size.height == 0 => None,
            Encoding::Named(format) => self.named(format),
            Encoding::Yuyv => self.luma(),
            Encoding::Jpeg => self.jpeg(),
        };
        Ok(frame.filter(|frame| frame.levels.len() == frame.size.area()))
    }

    fn named(&self, format: PixelFormat) -> Option<Frame> {
        let (width, height) = (self.size.width.try_into().ok()?, self.size.height.try_into().ok()?);
        let (mut levels, bits) =
            match convert::full_depth(format, width, height, self.stride, &self.bytes).ok()? {
                Pixels::Gray8(samples) => (samples.into_iter().map(u16::from).collect(), 8),
                Pixels::Gray16 { samples, bits } => (samples, bits),
                Pixels::Rgb8(samples) => (grey(&samples), 8),
                Pixels::Rgb16 { samples, bits } => (grey(&samples), bits),
                _ => return None,
            };
        let maximum = u16::MAX >> (16 - bits.clamp(1, 16));
        levels.iter_mut().for_each(|level| *level = maximum.min(*level));
        Some(Frame { size: self.size, maximum, levels })
    }

    fn luma(&self) -> Option<Frame> {
        let length = 2 * self.size.width;
        let mut levels = Vec::new();
        for row in self.bytes.chunks(self.stride.unwrap_or(length).max(length)).take(self.size.height) {
            levels.extend(row.get(..length)?.iter().step_by(2).map(|&luma| u16::from(luma)));
        }
        Some(Frame { size: self.size, maximum: 255, levels })
    }

    fn jpeg(&self) -> Option<Frame> {
        // The decoder would fill up a picture that lacks its end.
        self.bytes.windows(2).rposition(|marker| marker == [0xff, 0xd9])?;
        let image = image::load_from_memory_with_format(&self.bytes, image::ImageFormat::Jpeg).ok()?;
        let size = Size::new(image.width() as usize, image.height() as usize);
        Some(Frame { size, maximum: 255, levels: grey(image.into_rgb8().as_raw()) })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn read(
        encoding: Encoding,
        size: (usize, usize),
        stride: Option<usize>,
        bytes: &[u8],
    ) -> Option<(u16, Vec<u16>)> {
        let picture = Picture { encoding, size: Size::new(size.0, size.1), stride, bytes: bytes.to_vec() };
        picture.frame().unwrap().map(|frame| (frame.maximum, frame.levels))
    }

    fn named(name: &str) -> Encoding {
        Encoding::Named(PixelFormat::from_name(name))
    }

    #[test]
    fn each_format_has_its_own_full_scale() {
        for (name, bytes, maximum, levels) in [
            ("Mono8", &[1, 255][..], 255, [1, 255]),
            ("Mono10", &[1, 0, 0xff, 3], 1023, [1, 1023]),
            ("Mono12", &[1, 0, 0xff, 0xf], 4095, [1, 4095]),
            ("Mono12p", &[0x23, 0x61, 0x45], 4095, [0x123, 0x456]),
            ("Mono12Packed", &[0x12, 0x63, 0x45], 4095, [0x123, 0x456]),
            ("Mono16", &[1, 2, 0xff, 0xff], 65535, [0x201, 65535]),
            ("RGB8", &[30, 60, 90, 255, 255, 255], 255, [60, 255]),
        ] {
            assert_eq!(read(named(name), (2, 1), None, bytes), Some((maximum, levels.to_vec())), "{name}");
        }
    }

    #[test]
    fn a_bayer_mosaic_leaves_no_chequers() {
        let rows = [[90, 30, 90, 30], [30, 0, 30, 0]].repeat(3).concat();
        let (_, levels) = read(named("BayerRG8"), (4, 6), None, &rows).unwrap();
        assert_eq!([levels[5], levels[6], levels[9], levels[10]], [40; 4]);
    }

    #[test]
    fn padding_is_skipped_and_a_short_picture_is_none() {
        assert_eq!(read(named("Mono8"), (2, 2), Some(3), &[1, 2, 9, 3, 4, 9]), Some((255, vec![1, 2, 3, 4])));
        assert_eq!(read(named("Mono8"), (2, 2), None, &[1, 2, 3]), None);
        let yuyv = [1, 128, 2, 128, 9, 9, 3, 128, 4, 128, 9, 9];
        assert_eq!(read(Encoding::Yuyv, (2, 2), Some(6), &yuyv), Some((255, vec![1, 2, 3, 4])));
        assert_eq!(read(Encoding::Yuyv, (2, 2), Some(6), &yuyv[..6]), None);
    }

    #[test]
    fn a_jpeg_is_read_only_if_it_is_whole() {
        let bytes = std::fs::read(crate::rigs::testing::fixture("formats/read/whole.jpg")).unwrap();
        assert!(read(Encoding::Jpeg, (1, 1), None, &bytes).is_some());
        assert_eq!(read(Encoding::Jpeg, (1, 1), None, &bytes[..bytes.len() - 20]), None);
    }

    #[test]
    fn an_unknown_format_gives_the_remedy() {
        let encoding = Encoding::Named(PixelFormat::from_code(0x8108_0001));
        let picture = Picture { encoding, size: Size::new(1, 1), stride: None, bytes: vec![0] };
        assert!(picture.frame().err().unwrap().to_string().contains("Set its PixelFormat to Mono8"));
    }

    proptest! {
        #![proptest_config(crate::rigs::testing::cases(300))]
        #[test]
        fn any_bytes_give_a_whole_frame_or_none(
            encoding in prop::sample::select(vec![
                named("Mono10"), named("Mono12p"), named("BayerGB12"), named("BayerRG8"), named("BGR8"),
                Encoding::Yuyv, Encoding::Jpeg,
            ]),
            size in (0..6_usize, 0..6_usize),
            stride in prop::option::of(0..20_usize),
            bytes in prop::collection::vec(any::<u8>(), 0..90),
        ) {
            if let Some((maximum, levels)) = read(encoding, size, stride, &bytes) {
                prop_assert_eq!(levels.len(), size.0 * size.1);
                prop_assert!(levels.iter().all(|&level| level <= maximum));
            }
        }
    }
}
