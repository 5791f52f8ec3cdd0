//! Decoding a camera's frames, with the code words and the search for a place that the proof uses.

use std::collections::HashMap;
use std::f32::consts::TAU;
use std::ops::Range;

use rayon::prelude::*;

use super::decoder::{Decoder, locate};
use super::evidence::Evidence;
use super::orders::Orders;
use crate::pattern::{Axis, Pattern, Slot, recognise};

/// A word of up to this many planes is its own index. A longer one is hashed.
const INDEXED_PLANES: usize = 16;

#[derive(Clone, Copy)]
pub struct Place {
    pub at: f64,
    /// The width of what the code can tell apart there.
    pub cell: f64,
    /// The nearest position that has the planes' word. A phase that ripples may point elsewhere.
    pub in_cell: usize,
}

pub struct CodePlane {
    /// The pattern that shows it, and the one that shows its inverse.
    pub lit: usize,
    pub inverse: Option<usize>,
    /// A pixel's word is the XOR of the keys of the planes that light it.
    pub key: u32,
    /// The mean width of its stripes.
    pub stripe: f64,
}

pub struct PhaseSet {
    pub period: f64,
    /// The gamma that its levels cancel.
    pub gamma: f64,
    /// Drawn in one bit, for a defocused lens.
    pub is_one_bit: bool,
    /// Each step's pattern, with its weights. The length of the two weighted sums is the fringe's amplitude.
    pub steps: Vec<(usize, [f32; 2])>,
    /// From the sums' angle in turns to the position in periods.
    pub(super) direction: f32,
    pub(super) origin: f32,
}

impl PhaseSet {
    pub fn sums(&self, level: impl Fn(usize) -> f32) -> [f32; 2] {
        let add = |[x, y]: [f32; 2], &(pattern, [cos, sin]): &(usize, [f32; 2])| {
            let level = level(pattern);
            [x + cos * level, y + sin * level]
        };
        self.steps.iter().fold([0.0; 2], add)
    }

    /// The position in periods, give or take whole ones.
    pub fn turns(&self, [cos, sin]: [f32; 2]) -> f32 {
        self.direction * turns_of(cos, sin) - self.origin
    }
}

/// The angle of a vector in turns, within 2e-6. It has no call and no branch, so that a loop over it vectorises.
fn turns_of(x: f32, y: f32) -> f32 {
    let ratio = x.abs().min(y.abs()) / x.abs().max(y.abs()).max(f32::MIN_POSITIVE);
    // Abramowitz and Stegun, formula 4.4.47.
    let series = [0.020_835_1, -0.085_133, 0.180_141, -0.330_299_5, 0.999_866];
    let octant = ratio * series.iter().fold(0.0, |sum, factor| sum * ratio * ratio + factor) / TAU;
    let quadrant = if y.abs() > x.abs() { 0.25 - octant } else { octant };
    (if x < 0.0 { 0.5 - quadrant } else { quadrant }).copysign(y)
}

enum Words {
    Indexed(Vec<Option<u32>>),
    Hashed(HashMap<u32, u32>),
}

/// All that it takes to turn a pixel's levels into its place along one axis.
pub struct Code {
    pub axis: Axis,
    pub length: usize,
    pub planes: Vec<CodePlane>,
    /// The finest first.
    pub sets: Vec<PhaseSet>,
    words: Words,
    /// For each word, the stretches that carry it.
    places: Vec<Vec<Range<usize>>>,
    orders: Option<Orders>,
}

impl Code {
    /// One for each axis that has a grey-scale code.
    pub fn all(slots: &[Slot]) -> Vec<Self> {
        let roles = recognise::roles(&recognise::recognise(slots), slots.len());
        let is_readable = |evidence: &Evidence| {
            !(evidence.planes.is_empty() && evidence.fringes.is_empty())
                && evidence.planes.iter().all(|plane| !slots[plane.lit.0].pattern.is_colour())
        };
        let gathered = Axis::ALL.into_iter().filter_map(|axis| Evidence::gather(slots, &roles, axis));
        gathered.filter(is_readable).map(|evidence| Self::new(&evidence)).collect()
    }

    fn new(evidence: &Evidence) -> Self {
        let is_indexed = evidence.planes.len() <= INDEXED_PLANES;
        let plane = |(index, plane): (usize, &super::evidence::Plane)| {
            let scrambled = (index as u64 + 1)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(29)
                .wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let key = if is_indexed { 1 << index } else { (scrambled >> 32) as u32 };
            let stripe = evidence.length as f64 / plane.bits.chunk_by(|a, b| a == b).count() as f64;
            CodePlane { lit: plane.lit.0, inverse: plane.lit.1, key, stripe }
        };
        let planes: Vec<CodePlane> = evidence.planes.iter().enumerate().map(plane).collect();
        let decoder = Decoder::new(evidence);
        let places: Vec<Vec<Range<usize>>> = decoder.places().map(<[_]>::to_vec).collect();
        let word = |stretches: &Vec<Range<usize>>| {
            let lit = planes.iter().zip(&evidence.planes).filter(|(_, own)| own.bits[stretches[0].start]);
            lit.fold(0, |word, (plane, _)| word ^ plane.key)
        };
        let numbered = places.iter().map(word).zip(0..);
        let words = if is_indexed {
            let mut table = vec![None; 1 << planes.len()];
            numbered.for_each(|(word, index)| table[word as usize] = Some(index));
            Words::Indexed(table)
        } else {
            Words::Hashed(numbered.collect())
        };
        let sets = decoder.phase_sets();
        let periods: Vec<f64> = sets.iter().map(|set| set.period).collect();
        let orders = planes.is_empty().then(|| Orders::new(&places[0], &periods)).flatten();
        Self { orders, axis: evidence.axis, length: evidence.length, planes, sets, words, places }
    }

    /// `phases` holds each set's turns and one over its period.
    #[inline]
    pub fn place(&self, word: u32, phases: &[(f64, f64)]) -> Option<Place> {
        let index = match &self.words {
            Words::Indexed(table) => table[word as usize]?,
            Words::Hashed(table) => *table.get(&word)?,
        };
        let stretches = &self.places[index as usize];
        if phases.is_empty() {
            let cell = &stretches[0];
            let twice_middle = cell.start + cell.end - 1;
            return Some(Place {
                at: twice_middle as f64 / 2.0,
                cell: cell.len() as f64,
                in_cell: twice_middle / 2,
            });
        }
        let listed = self.orders.as_ref().and_then(|orders| orders.place(phases));
        let at = listed.or_else(|| Some(locate(stretches, phases, 0)?.place))?;
        let nearest = (at + 0.5) as usize;
        let within = stretches.iter().map(|stretch| nearest.clamp(stretch.start, stretch.end - 1));
        Some(Place { at, cell: 1.0, in_cell: within.min_by_key(|place| place.abs_diff(nearest))? })
    }

    /// The place of every word, or NaN, for a code of planes alone that is short enough to list.
    pub fn middles(&self) -> Option<Vec<f32>> {
        let middle = |word| self.place(word, &[]).map_or(f32::NAN, |place| place.at as f32);
        (self.sets.is_empty() && self.planes.len() <= INDEXED_PLANES)
            .then(|| (0..1 << self.planes.len()).map(middle).collect())
    }

    /// Where a pixel is, from its level under each pattern. Planes with no inverse are read against `middle`.
    pub fn read(&self, level: impl Fn(usize) -> f32, middle: f32) -> Option<Place> {
        let lit = self.planes.iter().filter(|plane| level(plane.lit) > plane.inverse.map_or(middle, &level));
        let phase = |set: &PhaseSet| (f64::from(set.turns(set.sums(&level))), 1.0 / set.period);
        self.place(
            lit.fold(0, |word, plane| word ^ plane.key),
            &self.sets.iter().map(phase).collect::<Vec<_>>(),
        )
    }
}

/// The first black pattern and the first white one, if the sequence has both.
pub fn references(slots: &[Slot]) -> Option<[usize; 2]> {
    let flat = |level| {
        let flat = Pattern::flat(slots.first()?.pattern.size(), level);
        slots.iter().position(|slot| slot.pattern == flat)
    };
    Some([flat(0)?, flat(255)?])
}

/// Each pixel's place along the first axis that has a grey-scale code. Frame k is taken for pattern k, and a
/// missing one for black. Planes with no inverse are read against the white and black frames, or else `middles`.
pub fn decode(slots: &[Slot], frames: &[Vec<u8>], middles: &[f32]) -> Option<(Axis, Vec<Option<Place>>)> {
    let (code, references) = (Code::all(slots).into_iter().next()?, references(slots));
    let place = |(pixel, &middle): (usize, &f32)| {
        let level = |pattern: usize| frames.get(pattern).map_or(0.0, |frame| f32::from(frame[pixel]));
        code.read(level, references.map_or(middle, |[black, white]| level(black).midpoint(level(white))))
    };
    Some((code.axis, middles.par_iter().enumerate().map(place).collect()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quick_angle_is_that_of_the_standard_library() {
        for step in -499..500 {
            let (sin, cos) = (f64::from(step) / 1000.0 * std::f64::consts::TAU).sin_cos();
            let error = super::turns_of(90.0 * cos as f32, 90.0 * sin as f32) - step as f32 / 1000.0;
            assert!(error.abs() < 2.5e-6, "{step}: {error}");
        }
    }
}
