//! Decoding every pixel. Frames are read two at a time and folded into a word and phases for each pixel, so memory
//! does not grow with their number. Where the files allow it, that is done for one band of rows at a time, which stays
//! in the processor's cache.

use std::ops::{BitXorAssign, Range};

use rayon::prelude::*;

use super::Expected;
use super::order::Order;
use super::sample::{LEAST_SWING, Sample, Watch};
use crate::pattern::proof::{Code, PhaseSet};
use crate::pattern::{Axis, Size};

/// Pixels that one thread takes at a time.
pub const CHUNK: usize = 1 << 15;
/// About how many pixels a band has.
const BAND: usize = 1 << 17;
/// Of 255. A fainter fringe has no phase worth the name.
const LEAST_AMPLITUDE: f32 = 2.5;
/// A phase is kept as a share of this, and this itself means that there is none.
const NO_PHASE: u16 = u16::MAX;

pub struct Map {
    pub axis: Axis,
    /// For each pixel, row by row: the projector's column or row, or NaN.
    pub places: Vec<f32>,
}

/// A pixel's code word. Vector instructions take twice as many of 16 bits at a time.
trait Word: Copy + Default + Send + Sync + BitXorAssign + TryFrom<u32> {}

impl Word for u16 {}
impl Word for u32 {}

struct Reader<'a> {
    order: &'a Order,
    sample: &'a Sample,
    watch: &'a Watch<'a>,
    rows: Range<usize>,
}

/// Each pixel's darkest and brightest level.
struct Ends(Vec<u16>, Vec<u16>);

impl Reader<'_> {
    fn area(&self) -> usize {
        self.rows.len() * self.sample.size.width
    }

    fn levels(&self, pattern: Option<usize>) -> Result<Option<Vec<u16>>, String> {
        let read = |frame| self.watch.read_band(frame, &self.rows, (self.sample.size, self.sample.maximum));
        Ok(pattern
            .and_then(|pattern| self.order.frames[pattern])
            .map(read)
            .transpose()?
            .map(|frame| frame.levels))
    }

    fn two(&self, first: usize, second: Option<usize>) -> Result<[Option<Vec<u16>>; 2], String> {
        let (first, second) = (|| self.levels(Some(first)), || self.levels(second));
        // Bands keep the threads busy by themselves.
        let (first, second) =
            if self.area() <= BAND { (first(), second()) } else { rayon::join(first, second) };
        Ok([first?, second?])
    }

    /// From black and white, or else from all the frames, or from the first pair where every plane has its inverse.
    fn ends(&self, expected: &Expected) -> Result<Ends, String> {
        let has_frames = |pair: &[usize; 2]| pair.iter().all(|&pattern| self.order.frames[pattern].is_some());
        let pairs: Option<Vec<[usize; 2]>> = (expected.codes.iter().flat_map(|code| &code.planes))
            .map(|plane| Some([plane.lit, plane.inverse?]).filter(has_frames))
            .collect();
        let patterns: Vec<usize> = match (expected.references.filter(has_frames), pairs) {
            (Some(references), _) => references.to_vec(),
            (None, Some(pairs)) if pairs.is_empty() => return Ok(Ends(Vec::new(), Vec::new())),
            // A pixel on an edge of one plane is clear of those of the next.
            (None, Some(pairs)) => pairs[..pairs.len().min(2)].concat(),
            (None, None) => (0..expected.slots.len()).collect(),
        };
        let area = self.area();
        let mut ends = Ends(vec![u16::MAX; area], vec![0; area]);
        for two in patterns.chunks(2) {
            for levels in self.two(two[0], two.get(1).copied())?.into_iter().flatten() {
                ends.0.iter_mut().zip(&levels).for_each(|(low, &level)| *low = level.min(*low));
                ends.1.iter_mut().zip(&levels).for_each(|(high, &level)| *high = level.max(*high));
            }
        }
        Ok(ends)
    }

    /// `None` if a plane has no frame at all.
    fn words<W: Word>(&self, code: &Code, ends: &Ends) -> Result<Option<Vec<W>>, String> {
        let mut words = vec![W::default(); self.area()];
        let middles = || ends.0.iter().zip(&ends.1).map(|(&low, &high)| low.midpoint(high)).collect();
        for plane in &code.planes {
            let [lit, dark]: [Vec<u16>; 2] = match self.two(plane.lit, plane.inverse)? {
                [None, None] => return Ok(None),
                pair => pair.map(|levels| levels.unwrap_or_else(middles)),
            };
            let chunks = words.par_chunks_mut(BAND).zip(lit.par_chunks(BAND).zip(dark.par_chunks(BAND)));
            let key = W::try_from(plane.key).unwrap_or_default();
            chunks.for_each(move |(words, (lit, dark))| {
                for (word, (lit, dark)) in words.iter_mut().zip(lit.iter().zip(dark)) {
                    *word ^= if lit > dark { key } else { W::default() };
                }
            });
        }
        Ok(Some(words))
    }

    /// `None` if a step has no frame.
    fn phases(&self, set: &PhaseSet) -> Result<Option<Vec<u16>>, String> {
        let mut sums = vec![[0.0_f32; 2]; self.area()];
        for two in set.steps.chunks(2) {
            for (levels, (_, [cos, sin])) in
                self.two(two[0].0, two.get(1).map(|step| step.0))?.into_iter().zip(two)
            {
                let Some(levels) = levels else { return Ok(None) };
                sums.par_chunks_mut(BAND).zip(levels.par_chunks(BAND)).for_each(|(sums, levels)| {
                    for (sum, &level) in sums.iter_mut().zip(levels) {
                        *sum = [sum[0] + cos * f32::from(level), sum[1] + sin * f32::from(level)];
                    }
                });
            }
        }
        let least = (LEAST_AMPLITUDE * self.sample.full / 255.0).powi(2);
        let phase = |&[cos, sin]: &[f32; 2]| {
            let phase = ((set.turns([cos, sin]) + 2.0) * f32::from(NO_PHASE)) as u32 % u32::from(NO_PHASE);
            if cos * cos + sin * sin >= least { phase as u16 } else { NO_PHASE }
        };
        Ok(Some(sums.par_iter().with_min_len(CHUNK).map(phase).collect()))
    }

    fn least_swing(&self) -> u16 {
        (LEAST_SWING * self.sample.full / 255.0) as u16
    }

    /// For a code of planes alone, whose `middles` give the place of every word.
    fn look_up(&self, places: &mut [f32], code: &Code, middles: &[f32], ends: &Ends) -> Result<(), String> {
        let Some(words) = self.words::<u16>(code, ends)? else {
            places.fill(f32::NAN);
            return Ok(());
        };
        let least = self.least_swing();
        places.par_chunks_mut(BAND).enumerate().for_each(|(chunk, places)| {
            let first = chunk * BAND;
            let swings =
                ends.1[first..].iter().zip(&ends.0[first..]).map(|(high, low)| high.saturating_sub(*low));
            for ((place, &word), swing) in places.iter_mut().zip(&words[first..]).zip(swings) {
                *place = if swing >= least { middles[usize::from(word)] } else { f32::NAN };
            }
        });
        Ok(())
    }

    fn search(&self, places: &mut [f32], code: &Code, ends: &Ends) -> Result<(), String> {
        places.fill(f32::NAN);
        let phases: Option<Vec<Vec<u16>>> =
            code.sets.iter().map(|set| self.phases(set)).collect::<Result<_, _>>()?;
        let Some((words, phases)) = self.words::<u32>(code, ends)?.zip(phases) else { return Ok(()) };
        let least = self.least_swing();
        places.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, places)| {
            let mut own: Vec<(f64, f64)> = code.sets.iter().map(|set| (0.0, 1.0 / set.period)).collect();
            for (pixel, place) in (chunk * CHUNK..).zip(places) {
                let is_lit = code.planes.is_empty() || ends.1[pixel].saturating_sub(ends.0[pixel]) >= least;
                if is_lit && phases.iter().all(|phases| phases[pixel] != NO_PHASE) {
                    own.iter_mut()
                        .zip(&phases)
                        .for_each(|(own, phases)| own.0 = f64::from(phases[pixel]) / f64::from(NO_PHASE));
                    *place = code.place(words[pixel], &own).map_or(f32::NAN, |place| place.at as f32);
                }
            }
        });
        Ok(())
    }
}

pub fn decode(
    expected: &Expected,
    order: &Order,
    sample: &Sample,
    watch: &Watch<'_>,
) -> Result<Vec<Map>, String> {
    let Size { width, height } = sample.size;
    let band_rows = if watch.has_row_access() { (BAND / width).clamp(1, height) } else { height };
    let blank = |code: &Code| Map { axis: code.axis, places: vec![0.0; sample.size.area()] };
    let mut maps: Vec<Map> = expected.codes.iter().map(blank).collect();
    let middles: Vec<Option<Vec<f32>>> = expected.codes.iter().map(Code::middles).collect();
    // For each band, its part of every map.
    let mut bands: Vec<Vec<&mut [f32]>> = (0..height.div_ceil(band_rows)).map(|_| Vec::new()).collect();
    for map in &mut maps {
        bands
            .iter_mut()
            .zip(map.places.chunks_mut(band_rows * width))
            .for_each(|(band, part)| band.push(part));
    }
    bands.into_par_iter().enumerate().try_for_each(|(band, parts)| {
        let rows = band * band_rows..height.min((band + 1) * band_rows);
        let reader = Reader { order, sample, watch, rows };
        let ends = reader.ends(expected)?;
        let mut codes = parts.into_iter().zip(expected.codes.iter().zip(&middles));
        codes.try_for_each(|(places, (code, middles))| match middles {
            Some(middles) => reader.look_up(places, code, middles, &ends),
            None => reader.search(places, code, &ends),
        })
    })?;
    Ok(maps)
}
