//! PBM, PGM, PPM and PAM, as bytes or as text. The image crate reads the header. The samples are read here, because
//! it rescales them, lets those above the maximum pass, and stops after the first picture.

use image::codecs::pnm::{PnmDecoder, PnmSubtype, SampleEncoding};

use super::picture::{checked_size, damaged};
use super::raster::{Alpha, Raster};
use crate::pattern::{MAX_PATTERNS, Size};
use crate::{files, words};

pub fn read(bytes: &[u8], keep: &mut dyn FnMut(Raster)) -> Result<Vec<String>, String> {
    let text = (!matches!(bytes, [b'P', b'4'..=b'7', ..])).then(|| files::decode_text(bytes).0);
    let whole = text.as_ref().map_or(bytes, |text| text.trim_end_matches('\u{1a}').as_bytes());
    let mut reader = Reader { whole, rest: whole };
    reader.skip_gaps();
    for _ in 0..MAX_PATTERNS {
        keep(reader.picture(text.is_some())?);
        reader.skip_gaps();
        match reader.rest {
            [] => return Ok(Vec::new()),
            [b'P', b'1'..=b'7', ..] => {}
            _ if text.is_some() => return Err(reader.located("there are more values than its header says")),
            rest => {
                let extra = words::count(rest.len(), "byte");
                return Ok(vec![format!(
                    "It goes on for {extra} after its last picture. They were passed over."
                )]);
            }
        }
    }
    Err(format!("it has more than the limit of {MAX_PATTERNS} pictures"))
}

struct Reader<'a> {
    whole: &'a [u8],
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    fn picture(&mut self, is_text: bool) -> Result<Raster, String> {
        let (rest, header) = PnmDecoder::new(self.rest).map_err(damaged)?.into_inner();
        self.rest = rest;
        let maximum = u16::try_from(header.maximal_sample()).ok().filter(|&maximum| maximum > 0);
        let maximum = maximum.ok_or_else(|| damaged("its maximum value is not from 1 to 65535"))?;
        let channels = match header.subtype() {
            PnmSubtype::Pixmap(_) => 3,
            _ => header.as_arbitrary().map_or(1, |header| header.depth as usize),
        };
        if !(1..=4).contains(&channels) {
            return Err(damaged(format!("it has {channels} channels")));
        }
        let size =
            checked_size(header.width(), header.height(), channels * if maximum > 255 { 2 } else { 1 })?;
        let is_bitmap = matches!(header.subtype(), PnmSubtype::Bitmap(_));
        let raster = match header.subtype().sample_encoding() {
            SampleEncoding::Ascii => {
                let samples = (0..size.area() * channels).map(|_| self.number(maximum, is_bitmap));
                Raster::up_to(maximum, size, channels, samples.collect::<Result<_, _>>()?)
            }
            SampleEncoding::Binary if is_text => return Err(damaged("a text editor has changed it")),
            SampleEncoding::Binary if is_bitmap => self.bits(size)?,
            SampleEncoding::Binary => self.samples(maximum, size, channels)?,
        };
        Ok(raster.over_black(Alpha::Straight))
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8], String> {
        // One character ends the header, but programs on Windows write CR and LF.
        let header = &self.whole[..self.whole.len() - self.rest.len()];
        if header.ends_with(b"\r") && self.rest.starts_with(b"\n") && self.rest.len() > length {
            self.rest = &self.rest[1..];
        }
        self.rest.split_off(..length).ok_or_else(|| damaged("it is cut short"))
    }

    /// In a PBM file, 1 is black.
    fn bits(&mut self, size: Size) -> Result<Raster, String> {
        let stride = size.width.div_ceil(8);
        let rows = self.take(stride * size.height)?.chunks_exact(stride);
        let lit = rows.flat_map(|row| (0..size.width).map(|x| u16::from(!row[x / 8] >> (7 - x % 8) & 1)));
        Ok(Raster::up_to(1, size, 1, lit.collect()))
    }

    fn samples(&mut self, maximum: u16, size: Size, channels: usize) -> Result<Raster, String> {
        let count = size.area() * channels;
        let samples: Vec<u16> = match maximum {
            255 => return Ok(Raster::eight_bit(size, channels, self.take(count)?.to_vec())),
            ..255 => self.take(count)?.iter().map(|&byte| u16::from(byte)).collect(),
            _ => self.take(2 * count)?.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect(),
        };
        match samples.iter().find(|&&sample| sample > maximum) {
            Some(sample) => Err(damaged(format!("it holds {sample}, above its maximum value of {maximum}"))),
            None => Ok(Raster::up_to(maximum, size, channels, samples)),
        }
    }

    /// The next value of a text. A PBM file needs no gaps between its digits.
    fn number(&mut self, maximum: u16, is_bitmap: bool) -> Result<u16, String> {
        self.skip_gaps();
        if self.rest.is_empty() {
            return Err(self.located("there are fewer values than its header says"));
        }
        let in_word = |byte: &&u8| !byte.is_ascii_whitespace() && **byte != b'#';
        let length = if is_bitmap { 1 } else { self.rest.iter().take_while(in_word).count() };
        let word = String::from_utf8_lossy(&self.rest[..length]);
        let Some(value) = word.parse().ok().filter(|&value: &u16| value <= maximum) else {
            let word = words::excerpt(&word);
            return Err(self.located(&format!("\"{word}\" is not a whole number from 0 to {maximum}")));
        };
        self.rest = &self.rest[length..];
        Ok(if is_bitmap { 1 - value } else { value })
    }

    /// Passes white space and comments.
    fn skip_gaps(&mut self) {
        self.rest = self.rest.trim_ascii_start();
        while self.rest.starts_with(b"#") {
            let comment = self.rest.iter().take_while(|byte| !b"\r\n".contains(byte)).count();
            self.rest = self.rest[comment..].trim_ascii_start();
        }
    }

    fn located(&self, fault: &str) -> String {
        let before = &self.whole[..self.whole.len() - self.rest.len()];
        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
        format!("line {line}: {fault}. Correct the file, or save it again")
    }
}
