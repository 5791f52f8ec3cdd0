//! An imported pattern as a preset holds it: the values of its shape or the cells of its bitmap, deflated, in Base64.

use std::io::{Read, Write};
use std::sync::{Arc, OnceLock};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::bitmap::Bitmap;
use super::{Axis, MAX_SIDE, Pattern, Shape, Size};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stored {
    pub name: String,
    width: u32,
    height: u32,
    /// Set where `data` is one line and not the whole picture.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    axis: Option<Axis>,
    /// Set where the line is a padded row of a stripe file, which does not say what it encodes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub encodes: Option<Axis>,
    #[serde(default)]
    colour: bool,
    #[serde(default)]
    pub fit: Fit,
    /// `data` holds the cells of a one-bit picture, and not levels. Format 1 has no such pictures.
    #[serde(default, skip_serializing_if = "super::is_default")]
    bits: bool,
    data: Arc<Data>,
}

/// The text, or a pattern whose text is made when it is first needed.
#[derive(Debug)]
struct Data {
    pattern: Option<Pattern>,
    text: OnceLock<String>,
}

impl Data {
    fn of_text(text: String) -> Self {
        Self { pattern: None, text: text.into() }
    }

    fn text(&self) -> &str {
        self.text.get_or_init(|| self.pattern.as_ref().map(encode).unwrap_or_default())
    }
}

fn encode(pattern: &Pattern) -> String {
    let cells = pattern.bitmap().map(|bitmap| bitmap.to_cells());
    let mut deflater = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    let deflated =
        deflater.write_all(cells.as_deref().unwrap_or(pattern.held())).and_then(|()| deflater.finish());
    BASE64_STANDARD.encode(deflated.expect("writing to memory cannot fail"))
}

impl PartialEq for Data {
    fn eq(&self, other: &Self) -> bool {
        self.text() == other.text()
    }
}

/// With this, two that share one `Arc` are equal without being read.
impl Eq for Data {}

impl Serialize for Data {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.text())
    }
}

impl<'de> Deserialize<'de> for Data {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::of_text)
    }
}

/// What the user chose for an image that is not the projector's size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fit {
    #[default]
    Refuse,
    /// Anchor at the top left, cut what is over and leave the rest dark.
    Crop,
    /// Take the nearest pixel.
    Stretch,
}

impl Stored {
    /// Compresses the pattern now, so that its pixels need not stay in memory.
    pub fn new(name: &str, pattern: &Pattern) -> Self {
        Self::with(name, pattern, Data::of_text(encode(pattern)))
    }

    /// Keeps the pattern as it is, for one that is projected at once and may never be saved.
    #[cfg(feature = "python")]
    pub fn uncompressed(name: &str, pattern: &Pattern) -> Self {
        Self::with(name, pattern, Data { pattern: Some(pattern.clone()), text: OnceLock::new() })
    }

    fn with(name: &str, pattern: &Pattern, data: Data) -> Self {
        let (size, axis) = match pattern.shape() {
            Shape::Flat | Shape::Unknown => (Size::new(1, 1), None),
            Shape::Line(axis) => (pattern.size(), Some(axis)),
            Shape::Picture => (pattern.size(), None),
        };
        Self {
            name: name.to_owned(),
            width: size.width as u32,
            height: size.height as u32,
            axis,
            encodes: None,
            colour: pattern.is_colour(),
            fit: Fit::Refuse,
            bits: pattern.is_bitmap(),
            data: Arc::new(data),
        }
    }

    /// Whether it needs preset format 2.
    pub fn is_bits(&self) -> bool {
        self.bits
    }

    pub fn size(&self) -> Size {
        Size::new(self.width as usize, self.height as usize)
    }

    pub fn is_colour(&self) -> bool {
        self.colour
    }

    /// Why the image does not suit a picture of `size` as it is.
    pub fn mismatch(&self, size: Size) -> Option<String> {
        let own = self.size();
        match self.axis {
            Some(_) if let Some(axis) = self.encodes => {
                let fits = self.samples().is_ok_and(|row| is_padded(&row, axis.length(size)));
                (!fits).then(|| {
                    format!(
                        "it has {} values, but the projector has {} {}s",
                        own.width,
                        axis.length(size),
                        axis.noun()
                    )
                })
            }
            Some(axis @ (Axis::X | Axis::Y)) => (axis.length(own) != axis.length(size)).then(|| {
                format!(
                    "it has {} {}s, but the projector has {}",
                    axis.length(own),
                    axis.noun(),
                    axis.length(size)
                )
            }),
            _ => {
                (own != size && own.area() != 1).then(|| format!("it is {own}, but the projector is {size}"))
            }
        }
    }

    pub fn pattern(&self, size: Size) -> Result<Pattern, String> {
        if self.fit == Fit::Refuse
            && let Some(mismatch) = self.mismatch(size)
        {
            return Err(format!(
                "{mismatch}. Import it at that size, or choose to crop or stretch it (--fit crop or --fit stretch)"
            ));
        }
        if let Some(pattern) = self.data.pattern.as_ref().filter(|pattern| pattern.size() == size) {
            return Ok(pattern.clone());
        }
        let (own, channels) = (self.size(), self.channels());
        let pick = |i: usize, from: usize, to: usize| match self.fit {
            Fit::Stretch => Some((2 * i + 1) * from / (2 * to)),
            Fit::Crop | Fit::Refuse => (i < from).then_some(i),
        };
        let fitted = |whole: Pattern| {
            let from = |x, y| pick(x, own.width, size.width).zip(pick(y, own.height, size.height));
            if own == size { whole } else { whole.resampled(size, from) }
        };
        if self.bits {
            let cells = self.inflated(Bitmap::most_cell_bytes(self.checked_size()?))?;
            return Bitmap::from_cells(own, &cells).map(|bitmap| fitted(bitmap.into())).ok_or_else(damaged);
        }
        let samples = self.samples()?;
        Ok(match self.axis {
            _ if own.area() == 1 => Pattern::new(size, Shape::Flat, channels, samples),
            Some(stored @ (Axis::X | Axis::Y)) => {
                let axis = self.encodes.unwrap_or(stored);
                let (from, to) = (stored.length(own), axis.length(size));
                let value = |i| pick(i, from, to).map_or(&[0; 3][..], |i| &samples[i * channels..]);
                let line = (0..to).flat_map(|i| &value(i)[..channels]).copied().collect();
                Pattern::new(size, Shape::Line(axis), channels, line)
            }
            _ => fitted(Pattern::new(own, self.shape(), channels, samples)),
        })
    }

    fn shape(&self) -> Shape {
        self.axis.map_or(Shape::Picture, Shape::Line)
    }

    fn channels(&self) -> usize {
        if self.colour { 3 } else { 1 }
    }

    fn samples(&self) -> Result<Vec<u8>, String> {
        let wanted = self.checked_size().map(|size| self.shape().values(size) * self.channels())?;
        Some(self.inflated(wanted)?).filter(|samples| samples.len() == wanted).ok_or_else(damaged)
    }

    fn checked_size(&self) -> Result<Size, String> {
        let size = self.size();
        if size.area() == 0 || size.width.max(size.height) > MAX_SIDE {
            return Err(format!("it is {size}; the limit is 1 to {MAX_SIDE} pixels a side"));
        }
        Ok(size)
    }

    /// Stops one byte after the `most` that can be right.
    fn inflated(&self, most: usize) -> Result<Vec<u8>, String> {
        let deflated = BASE64_STANDARD.decode(self.data.text()).map_err(|_| damaged())?;
        let mut bytes = Vec::new();
        let mut inflater = flate2::read::ZlibDecoder::new(&deflated[..]).take(most as u64 + 1);
        inflater.read_to_end(&mut bytes).map_err(|_| damaged())?;
        Ok(bytes)
    }
}

fn damaged() -> String {
    "its stored pixels are damaged. Import it again".to_owned()
}

/// Whether a row of a stripe file has `length` values and then only padding. One spare value may be anything.
pub fn is_padded(row: &[u8], length: usize) -> bool {
    row.get(length..).is_some_and(|rest| {
        rest.len() == 1 || [0, 255].iter().any(|padding| rest.iter().all(|value| value == padding))
    })
}
