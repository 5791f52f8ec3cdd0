//! MATLAB's `.mat` files of level 5, as `save -v6` and `-v7` write them. Each variable's size is judged before
//! its numbers are unpacked, and what is not a pattern is named.

use std::io::Read;

use flate2::bufread::ZlibDecoder;

use super::array::{Habit, Layout};
use super::numbers::{Kind, Number};
use crate::pattern::{MAX_PATTERNS, Pattern, Size};
use crate::words;

const HEADER: usize = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const COMPLEX: u32 = 0x800;
/// For the numbers of one variable, unpacked.
const MOST_BYTES: usize = 1 << 30;

fn damaged() -> String {
    "the MATLAB file is damaged or cut short. Save it again with save -v7".to_owned()
}

/// A run of data elements, each a type, a length and its bytes.
struct Elements<'a> {
    source: Box<dyn Read + 'a>,
    big_endian: bool,
}

impl Elements<'_> {
    fn word(&self, bytes: [u8; 4]) -> u32 {
        if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
    }

    fn next_word(&mut self) -> Result<u32, String> {
        let mut bytes = [0; 4];
        self.source.read_exact(&mut bytes).map_err(|_| damaged())?;
        Ok(self.word(bytes))
    }

    /// The next element's type and length, and the padding after it. Up to 4 bytes may share a word with the tag.
    fn tag(&mut self) -> Result<(u32, usize, usize), String> {
        let first = self.next_word()?;
        match (first >> 16) as usize {
            0 => self.next_word().map(|length| (first, length as usize, length.wrapping_neg() as usize % 8)),
            length @ ..=4 => Ok((first & 0xffff, length, 4 - length)),
            _ => Err(damaged()),
        }
    }

    fn bytes(&mut self, length: usize) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        self.source.by_ref().take(length as u64).read_to_end(&mut bytes).map_err(|_| damaged())?;
        if bytes.len() == length { Ok(bytes) } else { Err(damaged()) }
    }

    /// One of the elements that describe a variable.
    fn short(&mut self) -> Result<Vec<u8>, String> {
        let (_, length @ ..=4096, padding) = self.tag()? else { return Err(damaged()) };
        let bytes = self.bytes(length)?;
        self.bytes(padding).map(|_| bytes)
    }

    fn words(&mut self) -> Result<Vec<u32>, String> {
        Ok(self.short()?.as_chunks().0.iter().map(|&bytes| self.word(bytes)).collect())
    }
}

struct Variable<'a> {
    name: String,
    /// Or why it is no pattern.
    layout: Result<Layout, String>,
    /// Standing at the numbers.
    elements: Elements<'a>,
}

impl<'a> Variable<'a> {
    /// Reads no further than the name. `element` begins with its tag.
    fn open(element: &'a [u8], big_endian: bool, size: Size) -> Result<Self, String> {
        let mut elements = Elements { source: Box::new(element), big_endian };
        let mut kind = elements.tag()?.0;
        if kind == COMPRESSED {
            elements.source = Box::new(ZlibDecoder::new(&element[8..]));
            kind = elements.tag()?.0;
        }
        if kind != MATRIX {
            return Err(damaged());
        }
        let flags = *elements.words()?.first().ok_or_else(damaged)?;
        // The objects of newer versions, such as strings and tables, have no dimensions.
        let shape = if flags & 0xff == 17 { Vec::new() } else { elements.words()? };
        let shape: Vec<usize> = shape.into_iter().map(|length| length as usize).collect();
        let name = words::excerpt(&words::one_line(&String::from_utf8_lossy(&elements.short()?)));
        let layout = match flags & 0xff {
            1 => Err("it is a cell array. Save cat(3, c{:}) instead"),
            2 => Err("it is a structure. Save its fields, with save -struct"),
            4 => Err("it is text"),
            5 => Err("it is a sparse matrix. Save full(s) instead"),
            6..=15 if flags & COMPLEX != 0 => Err("it holds complex numbers. Save real ones"),
            6..=15 if shape.iter().all(|&length| length == 1) => Err("it is a single number"),
            6..=15 => Ok(()),
            _ => Err("it is an object"),
        };
        let layout =
            layout.map_err(str::to_owned).and_then(|()| Layout::new(&shape, true, Habit::Matlab, size));
        Ok(Self { name, layout, elements })
    }

    fn read(mut self, size: Size, keep: &mut dyn FnMut(Pattern)) -> Result<Vec<String>, String> {
        let layout = self.layout?;
        // MATLAB stores numbers in the narrowest type that holds them, whatever the variable's class.
        let (stored, length, _) = self.elements.tag()?;
        let (kind, bytes) = match stored {
            1 => (Kind::Signed, 1),
            2 => (Kind::Unsigned, 1),
            3 => (Kind::Signed, 2),
            4 => (Kind::Unsigned, 2),
            5 => (Kind::Signed, 4),
            6 => (Kind::Unsigned, 4),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return Err(damaged()),
        };
        if layout.numbers() * bytes > MOST_BYTES {
            return Err("it needs more than the limit of 1 GiB. Save it as uint8, or in parts".to_owned());
        } else if length != layout.numbers() * bytes {
            return Err(damaged());
        }
        let data = self.elements.bytes(length)?;
        // Reading past the padding makes the unpacker test its checksum.
        self.elements.source.take(16).read_to_end(&mut Vec::new()).map_err(|_| damaged())?;
        layout.read(&data, Number { kind, bytes, big_endian: self.elements.big_endian }, size, keep)
    }
}

/// The top-level elements, each with its tag.
fn split(mut rest: &[u8], big_endian: bool) -> Result<Vec<&[u8]>, String> {
    let mut found = Vec::new();
    while !rest.is_empty() {
        if found.len() == MAX_PATTERNS {
            return Err(format!("it has more than the limit of {MAX_PATTERNS} variables"));
        }
        let (_, length, _) = Elements { source: Box::new(rest), big_endian }.tag()?;
        found.push(rest.split_off(..8 + length).ok_or_else(damaged)?);
    }
    Ok(found)
}

/// Takes the arrays that fit the projector or, if none does, all arrays.
pub fn read(bytes: &[u8], size: Size, keep: &mut dyn FnMut(Pattern)) -> Result<Vec<String>, String> {
    let (header, body) = bytes.split_at_checked(HEADER).ok_or_else(damaged)?;
    let big_endian = header.ends_with(b"MI");
    let (mut arrays, mut others) = (Vec::new(), Vec::new());
    for element in split(body, big_endian)? {
        match Variable::open(element, big_endian, size)? {
            // MATLAB keeps the data of its objects in a variable with no name.
            Variable { name, .. } if name.is_empty() => {}
            Variable { name, layout: Ok(layout), .. } => arrays.push((name, layout, element)),
            Variable { name, layout: Err(reason), .. } => others.push(format!("\"{name}\" ({reason})")),
        }
    }
    if arrays.iter().any(|(_, layout, _)| layout.fits(size)) {
        let misfits = arrays.extract_if(.., |(_, layout, _)| !layout.fits(size));
        others.extend(misfits.map(|(name, ..)| format!("\"{name}\" (it is not of the projector's size)")));
    }
    if arrays.is_empty() {
        let found = if others.is_empty() { String::new() } else { format!(", only {}", some(&others)) };
        return Err(format!(
            "it holds no line, picture or stack of numbers{found}. Save the pattern as an array"
        ));
    } else if arrays.iter().map(|(_, layout, _)| layout.patterns()).sum::<usize>() > MAX_PATTERNS {
        return Err(format!("it has more than the limit of {MAX_PATTERNS} patterns"));
    }
    let mut warnings = Vec::new();
    for (name, _, element) in &arrays {
        let read = Variable::open(element, big_endian, size)?.read(size, keep);
        warnings.extend(read.map_err(|cause| format!("variable \"{name}\": {cause}"))?);
    }
    if arrays.len() > 1 {
        let names: Vec<String> = arrays.iter().map(|(name, ..)| format!("\"{name}\"")).collect();
        warnings.push(format!("Its variables were read in the order {}.", some(&names)));
    }
    if !others.is_empty() {
        warnings.push(format!("These variables were passed over: {}.", some(&others)));
    }
    warnings.dedup();
    Ok(warnings)
}

/// A list that stays short.
fn some(items: &[String]) -> String {
    let more = items.get(8..).filter(|rest| !rest.is_empty()).map(|rest| format!("{} more", rest.len()));
    words::list(items.iter().take(8).cloned().chain(more))
}
