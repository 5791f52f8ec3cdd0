//! What the user settles about an import, and what that makes of each picture.

use std::io::Cursor;

use rayon::prelude::*;

use super::tjimg::Answer;
use crate::pattern::frames::Packing;
use crate::pattern::{Entry, Pattern, Size, Source, Stored};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub stripe_file: Answer,
    pub grey: bool,
    /// Splits each 24-bit image into the patterns that it packs.
    pub planes: Option<Packing>,
    /// For the cue of each pattern that is split off.
    pub plane_depth: Option<u32>,
    /// Takes the tables and arrays that lie beside a folder's images too.
    pub side_files: bool,
}

/// The patterns of one file, with what was noticed about them.
#[derive(Default)]
pub(super) struct Intake {
    pub entries: Vec<Entry>,
    pub warnings: Vec<String>,
    /// How many patterns were in colour, before any conversion.
    pub coloured: usize,
    /// Whether it has a 24-bit image, which could be a packed frame.
    pub has_frame: bool,
    /// Whether a frame has lit bits that belong to no pattern.
    pub has_stray_bits: bool,
    /// How many of the last entries are black planes.
    pub black_tail: usize,
}

impl Intake {
    /// `is_rgb` is what the file declares: a frame whose channels happen to be equal looks grey.
    pub fn take(&mut self, name: &str, picture: &Pattern, is_rgb: bool, size: Size, options: &Options) {
        let is_frame = is_rgb || picture.is_colour();
        self.has_frame |= is_frame;
        let Some(packing) = options.planes.as_ref().filter(|_| is_frame) else {
            self.black_tail = 0;
            return self.store(name, picture, None, options);
        };
        let shown = packing.shown_part(picture, size);
        self.has_stray_bits |= packing.has_stray_bits(picture, size);
        for (index, plane) in packing.unpack(&shown).enumerate() {
            self.black_tail = if plane.is_black() { self.black_tail + 1 } else { 0 };
            self.store(&format!("{name} plane {index}"), &plane, options.plane_depth, options);
        }
    }

    fn store(&mut self, name: &str, pattern: &Pattern, depth: Option<u32>, options: &Options) {
        self.coloured += usize::from(pattern.is_colour());
        let converted = (options.grey && pattern.is_colour()).then(|| grey(pattern));
        let mut entry = Entry::new(Source::Image(Stored::new(name, converted.as_ref().unwrap_or(pattern))));
        entry.cue.depth = depth;
        self.entries.push(entry);
    }
}

/// Each pixel takes the level of its brightest channel. So bars of one colour stay fully lit, and a tinted white
/// stays white, where luminance would turn a one-bit pattern into greys.
fn grey(pattern: &Pattern) -> Pattern {
    let levels = pattern.samples().chunks_exact(3).map(|rgb| rgb[0].max(rgb[1]).max(rgb[2])).collect();
    Pattern::new(pattern.size(), pattern.shape(), 1, levels)
}

/// Converts the images that are stored already. A damaged one is left for the plan to name.
pub fn convert_to_grey(entries: &mut [Entry]) {
    entries.par_iter_mut().for_each(|entry| {
        if let Source::Image(image) = &mut entry.pattern
            && image.is_colour()
            && let Ok(pattern) = image.pattern(image.size())
            && pattern.is_colour()
        {
            let fit = image.fit;
            *image = Stored::new(&image.name, &grey(&pattern));
            image.fit = fit;
        }
    });
}

/// Whether an image file's header gives each pixel three channels of its own.
pub(super) fn declares_rgb(bytes: &[u8]) -> bool {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] => matches!(bytes.get(25), Some(2 | 6)),
        [b'B', b'M', ..] => {
            // The oldest header, of 12 bytes, has its depth further forward.
            let depth = if bytes.get(14) == Some(&12) { 24 } else { 28 };
            matches!(bytes.get(depth), Some(24 | 32))
        }
        [b'P', b'3' | b'6', ..] => true,
        [b'I', b'I', b'*' | b'+', 0, ..] | [b'M', b'M', 0, b'*' | b'+', ..] => {
            let colour = || ::tiff::decoder::Decoder::new(Cursor::new(bytes)).ok()?.colortype().ok();
            let colour = std::panic::catch_unwind(colour).ok().flatten();
            matches!(colour, Some(::tiff::ColorType::RGB(_) | ::tiff::ColorType::RGBA(_)))
        }
        _ => false,
    }
}
