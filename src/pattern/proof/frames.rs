//! Decoding a camera's frames, with the decoder that the proof uses.

use rayon::prelude::*;

use super::decoder::Decoder;
use super::evidence::Evidence;
use crate::pattern::{Axis, Pattern, Slot, recognise};

#[derive(Clone, Copy)]
pub struct Place {
    pub at: f64,
    /// The width of what the code can tell apart there.
    pub cell: f64,
}

/// Each pixel's place along the first axis that has a grey-scale code. Frame k is taken for pattern k, and a
/// missing one for black. Planes with no inverse are read against the white and black frames, or else `middles`.
pub fn decode(slots: &[Slot], frames: &[Vec<u8>], middles: &[f32]) -> Option<(Axis, Vec<Option<Place>>)> {
    let roles = recognise::roles(&recognise::recognise(slots), slots.len());
    let readable =
        |evidence: &Evidence| evidence.planes.iter().all(|plane| !slots[plane.lit.0].pattern.is_colour());
    let evidence =
        Axis::ALL.into_iter().filter_map(|axis| Evidence::gather(slots, &roles, axis)).find(readable)?;
    let decoder = Decoder::new(&evidence);
    let flat = |level| {
        let flat = Pattern::flat(slots[0].pattern.size(), level);
        slots.iter().position(|slot| slot.pattern == flat)
    };
    let references = flat(0).zip(flat(255));
    let place = |(pixel, &middle): (usize, &f32)| {
        let level = |pattern: usize| frames.get(pattern).map_or(0.0, |frame| f32::from(frame[pixel]));
        decoder.place(&level, references.map_or(middle, |(black, white)| (level(black) + level(white)) / 2.0))
    };
    Some((evidence.axis, middles.par_iter().enumerate().map(place).collect()))
}
