//! Generating, transforming and decoding patterns. Knows no projector.
//!
//! A [`Sequence`] holds generators with their parameters. A [`Renderer`] turns it into one [`Slot`] per
//! pattern for a given [`Canvas`]. Stripes stay one line of values throughout.

pub mod bitmap;
pub mod bounded;
mod brush;
mod cue;
pub mod diamond;
pub mod frames;
mod generate;
mod geometry;
mod params;
pub mod proof;
mod raster;
pub mod recipes;
pub mod recognise;
mod render;
mod sequence;
pub mod source;
mod spec;
pub mod stored;
#[cfg(test)]
mod tests;

pub use brush::Brush;
pub use cue::Cue;
pub use generate::Wave;
pub use geometry::{Axis, Size};
pub use params::{Param, Value, parse_list};
pub use raster::{Pattern, Shape, narrow, widen};
pub use render::{Canvas, Renderer, Role, Showable, Slot};
pub use sequence::{Entry, MAX_PATTERNS, Sequence, is_default};
pub use source::Source;
pub use spec::{names_a_family, parse_spec};
pub use stored::{Fit, Stored};

/// The longest side of an image that is read.
pub const MAX_SIDE: usize = 16384;
