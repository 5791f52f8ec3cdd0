//! One decoder for every family: the code word narrows a position down, and the phases place it.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::ops::Range;

use super::disturb::{self, Disturbance};
use super::evidence::{Evidence, FringeSet, Plane};
use super::frames::PhaseSet;
use super::{Stripes, runs};

/// A smaller difference between a plane and its inverse, or between a fringe's crest and trough, is unreadable.
/// It is OpenCV's default threshold.
const LEAST_CONTRAST: f32 = 5.0;
/// Two places whose costs, in square pixels, are closer than this cannot be told apart.
const TIE: f64 = 1e-3;
/// About how many positions are decoded for a quick trial of a margin, where there are fringes.
const TRIAL_POSITIONS: usize = 256;

/// How many positions a trial decodes.
#[derive(Clone, Copy, PartialEq)]
pub enum Trial {
    Quick,
    Full,
}

pub struct Reading {
    pub place: f64,
    /// Another place that fits as well.
    pub rival: Option<f64>,
    /// How far the finest phase is from the truth, in pixels.
    pub error: f64,
}

/// Every position's code word, 64 planes to a limb.
#[derive(PartialEq)]
struct Words {
    limbs: usize,
    bits: Vec<u64>,
}

impl Words {
    fn read(evidence: &Evidence, lit: impl Fn(usize, &Plane) -> Vec<bool>) -> Self {
        let limbs = evidence.planes.len().div_ceil(64).max(1);
        let mut bits = vec![0; evidence.length * limbs];
        for (index, plane) in evidence.planes.iter().enumerate() {
            for (word, lit) in bits.chunks_exact_mut(limbs).zip(lit(index, plane)) {
                word[index / 64] |= u64::from(lit) << (index % 64);
            }
        }
        Self { limbs, bits }
    }

    fn at(&self, position: usize) -> &[u64] {
        &self.bits[position * self.limbs..][..self.limbs]
    }
}

/// A set's phases as distance into the period.
struct PhaseReader<'a> {
    set: &'a FringeSet,
    /// Least-squares weights of each image for the cosine and the sine.
    weights: Vec<(f64, f64)>,
    /// The length of the weighted sums for a fringe of the least contrast.
    faintest: f64,
    /// The direction and origin are taken from the pixels, as a calibration would take them.
    direction: f64,
    origin: f64,
}

impl<'a> PhaseReader<'a> {
    fn new(set: &'a FringeSet, inner: &Range<usize>) -> Self {
        let angles: Vec<(f64, f64)> =
            set.images.iter().map(|(shift, _)| ((TAU * shift).cos(), (TAU * shift).sin())).collect();
        let mean = |part: &dyn Fn(f64, f64) -> f64| {
            angles.iter().map(|&(cos, sin)| part(cos, sin)).sum::<f64>() / angles.len() as f64
        };
        let (c, s) = (mean(&|cos, _| cos), mean(&|_, sin| sin));
        let (cc, ss, cs) = (
            mean(&|cos, _| (cos - c).powi(2)),
            mean(&|_, sin| (sin - s).powi(2)),
            mean(&|cos, sin| (cos - c) * (sin - s)),
        );
        // The determinant is positive, so it does not change an angle and is left out.
        let weights = angles
            .iter()
            .map(|(cos, sin)| (ss * (cos - c) - cs * (sin - s), cc * (sin - s) - cs * (cos - c)))
            .collect();
        let faintest = f64::from(LEAST_CONTRAST) / 2.0 * (cc * ss - cs * cs) * angles.len() as f64;
        let raw = Self { set, weights, faintest, direction: 1.0, origin: 0.0 };
        let sample: Vec<usize> = inner.clone().collect();
        let turns: Vec<f64> =
            raw.sums(Disturbance::None, 0, &sample).into_iter().map(|sums| raw.turns_of(sums)).collect();
        let fit = |direction: f64| {
            let offsets = sample
                .iter()
                .zip(&turns)
                .map(|(&position, turns)| TAU * (direction * turns - position as f64 / set.wave.period));
            let (x, y) = offsets.fold((0.0, 0.0), |(x, y), angle| (x + angle.cos(), y + angle.sin()));
            (f64::hypot(x, y), direction, f64::atan2(y, x) / TAU)
        };
        let (forward, backward) = (fit(1.0), fit(-1.0));
        let (_, direction, origin) = if backward.0 > forward.0 { backward } else { forward };
        Self { direction, origin, ..raw }
    }

    /// The cosine and sine parts of each position's levels.
    fn sums(&self, disturbance: Disturbance, number: usize, positions: &[usize]) -> Vec<(f64, f64)> {
        // Gamma acts before the lens, where one-bit fringes are immune to it.
        let immune = self.set.wave.defocused && matches!(disturbance, Disturbance::Gamma(_));
        let disturbance = if immune { Disturbance::None } else { disturbance };
        let mut sums = vec![(0.0, 0.0); positions.len()];
        for (index, ((_, line), (cos, sin))) in self.set.images.iter().zip(&self.weights).enumerate() {
            let line = disturbance.apply(line, number + index);
            for (sum, &position) in sums.iter_mut().zip(positions) {
                *sum = (sum.0 + cos * f64::from(line[position]), sum.1 + sin * f64::from(line[position]));
            }
        }
        sums
    }

    fn is_readable(&self, (cos, sin): (f64, f64)) -> bool {
        cos * cos + sin * sin >= self.faintest * self.faintest * (1.0 - 1e-9)
    }

    fn turns_of(&self, (cos, sin): (f64, f64)) -> f64 {
        self.direction * f64::atan2(sin, cos) / TAU - self.origin
    }
}

/// The distance from a whole number.
fn wrapped(turns: f64) -> f64 {
    // The cast is much faster than `round` on plain x86-64, and the bias keeps its argument positive.
    let biased = turns + 65_536.5;
    biased - biased as i64 as f64 - 0.5
}

pub struct Decoder<'a> {
    evidence: &'a Evidence,
    words: Words,
    /// Where each word occurs, in order of first appearance.
    places: Vec<Vec<Range<usize>>>,
    place_of: HashMap<Vec<u64>, usize>,
    readers: Vec<PhaseReader<'a>>,
}

impl<'a> Decoder<'a> {
    pub fn new(evidence: &'a Evidence) -> Self {
        let words = Words::read(evidence, |_, plane| plane.bits.clone());
        let (mut places, mut place_of) = (Vec::<Vec<Range<usize>>>::new(), HashMap::new());
        for run in runs(&words.bits.chunks_exact(words.limbs).collect::<Vec<_>>()) {
            let index = *place_of.entry(words.at(run.start).to_vec()).or_insert(places.len());
            places.resize(places.len().max(index + 1), Vec::new());
            places[index].push(run);
        }
        let readers =
            evidence.fringes.iter().map(|set| PhaseReader::new(set, &inner(evidence, 0.0))).collect();
        Self { evidence, words, places, place_of, readers }
    }

    pub fn has_fringes(&self) -> bool {
        !self.readers.is_empty()
    }

    /// For each code word, the stretches that carry it.
    pub fn places(&self) -> impl Iterator<Item = &[Range<usize>]> {
        self.places.iter().map(Vec::as_slice)
    }

    pub fn stripes(&self) -> Option<Stripes> {
        let inner_widths = self.evidence.planes.iter().flat_map(|plane| {
            let widths: Vec<usize> = plane.bits.chunk_by(|a, b| a == b).map(<[bool]>::len).collect();
            let inner = widths.len().saturating_sub(2);
            widths.into_iter().skip(1).take(inner)
        });
        let (narrowest, widest) = inner_widths.fold(None, |both, width| {
            both.or(Some((width, width))).map(|(a, b): (usize, usize)| (a.min(width), b.max(width)))
        })?;
        let flips = |position| {
            self.words
                .at(position)
                .iter()
                .zip(self.words.at(position - 1))
                .map(|(a, b)| (a ^ b).count_ones() as usize)
                .sum()
        };
        Some(Stripes { narrowest, widest, most_flips: (1..self.evidence.length).map(flips).max()? })
    }

    /// Every position, undisturbed. Needs fringes.
    pub fn read_all(&self) -> Vec<(usize, Reading)> {
        let positions: Vec<usize> = inner(self.evidence, 0.0).collect();
        let readings = self.read(&self.words, &self.sums(Disturbance::None, &positions), &positions);
        positions
            .into_iter()
            .zip(readings)
            .filter_map(|(position, reading)| Some((position, reading?)))
            .collect()
    }

    /// The sets, for reading a camera's frames.
    pub fn phase_sets(&self) -> Vec<PhaseSet> {
        let set = |reader: &PhaseReader<'_>| {
            let scale = f64::from(LEAST_CONTRAST) / 2.0 / reader.faintest;
            let weights =
                reader.weights.iter().map(|&(cos, sin)| [cos, sin].map(|weight| (weight * scale) as f32));
            PhaseSet {
                period: reader.set.wave.period,
                gamma: reader.set.gamma,
                is_one_bit: reader.set.wave.defocused,
                steps: reader.set.numbers.iter().copied().zip(weights).collect(),
                direction: reader.direction as f32,
                origin: reader.origin as f32,
            }
        };
        self.readers.iter().map(set).collect()
    }

    pub fn survives(&self, disturbance: Disturbance, trial: Trial) -> bool {
        let words = Words::read(self.evidence, |index, plane| {
            // An unreadable bit counts as a wrong one.
            let read = |(&level, &is_lit): (&f32, &bool)| {
                if is_lit { level >= LEAST_CONTRAST } else { level > -LEAST_CONTRAST }
            };
            let mut bits: Vec<bool> =
                plane.signal(disturbance, index).iter().zip(&plane.bits).map(read).collect();
            // Either reading of a half-lit position names a cell beside it, but a phase needs the right one.
            if !self.has_fringes() {
                plane.undecided.iter().for_each(|&at| bits[at] = plane.bits[at]);
            }
            bits
        });
        if !self.has_fringes() {
            return words == self.words;
        }
        let inner =
            inner(self.evidence, if let Disturbance::Blur(sigma) = disturbance { sigma } else { 0.0 });
        // Codes fail at their edges first, so misread positions are always tried; the rest are sampled.
        let stride = if trial == Trial::Full { 1 } else { (inner.len() / TRIAL_POSITIONS) | 1 };
        let positions: Vec<usize> =
            inner.filter(|&at| at % stride == 0 || words.at(at) != self.words.at(at)).collect();
        let right = |(&position, reading): (&usize, Option<Reading>)| {
            reading.is_some_and(|reading| (reading.place - position as f64).abs() < 0.5)
        };
        let sums = self.sums(disturbance, &positions);
        self.readers.iter().zip(&sums).all(|(reader, sums)| sums.iter().all(|&sums| reader.is_readable(sums)))
            && positions.iter().zip(self.read(&words, &sums, &positions)).all(right)
    }

    /// Each set's sums at each of `positions`.
    fn sums(&self, disturbance: Disturbance, positions: &[usize]) -> Vec<Vec<(f64, f64)>> {
        let mut number = 2 * self.evidence.planes.len();
        let sums = |reader: &PhaseReader<'_>| {
            number += reader.weights.len();
            reader.sums(disturbance, number - reader.weights.len(), positions)
        };
        self.readers.iter().map(sums).collect()
    }

    fn read(&self, words: &Words, sums: &[Vec<(f64, f64)>], positions: &[usize]) -> Vec<Option<Reading>> {
        let read = |(index, &position): (usize, &usize)| {
            let phases: Vec<(f64, f64)> = self
                .readers
                .iter()
                .zip(sums)
                .map(|(reader, sums)| (reader.turns_of(sums[index]), 1.0 / reader.set.wave.period))
                .collect();
            locate(&self.places[*self.place_of.get(words.at(position))?], &phases, position)
        };
        positions.iter().enumerate().map(read).collect()
    }
}

/// The positions that a blur of `sigma`, and any lens, leave clear of the picture's edges.
fn inner(evidence: &Evidence, sigma: f64) -> Range<usize> {
    let lens = evidence.fringes.iter().map(FringeSet::defocus).fold(0.0, f64::max);
    let border = disturb::reach(sigma.hypot(lens)).min(evidence.length / 4);
    border..evidence.length - border
}

/// Of the places with the finest set's phase, the one that best fits the word's stretches and the other sets.
/// `phases` holds turns and frequency; `truth` serves only to measure the error.
pub fn locate(stretches: &[Range<usize>], phases: &[(f64, f64)], truth: usize) -> Option<Reading> {
    let (turns, period) = (phases[0].0, 1.0 / phases[0].1);
    let (mut best, mut second) = ((f64::INFINITY, 0.0), (f64::INFINITY, 0.0));
    for stretch in stretches {
        let (low, high) = (stretch.start as f64 - 0.5, stretch.end as f64 - 0.5);
        for order in (low / period - turns).floor() as i64..=(high / period - turns).ceil() as i64 {
            let place = (order as f64 + turns) * period;
            let misfit: f64 = phases[1..]
                .iter()
                .map(|(turns, frequency)| (wrapped(turns - place * frequency) * period).powi(2))
                .sum();
            let candidate = ((low - place).max(place - high).max(0.0).powi(2) + misfit, place);
            if candidate.0 < best.0 {
                second = if place == best.1 { second } else { best };
                best = candidate;
            } else if candidate.0 < second.0 && place != best.1 {
                second = candidate;
            }
        }
    }
    let error = (wrapped(turns - truth as f64 / period) * period).abs();
    best.0.is_finite().then_some(Reading {
        place: best.1,
        rival: (second.0 - best.0 < TIE).then_some(second.1),
        error,
    })
}
