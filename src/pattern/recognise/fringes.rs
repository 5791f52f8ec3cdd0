//! Recognising phase sets: successive patterns that take one sinusoid through a whole turn in equal steps.

use super::fit::{Curve, Slope};
use super::{channel_lines, dither, spread};
use crate::pattern::proof::blurred;
use crate::pattern::{Axis, Pattern, Role, Shape, Slot, Wave, narrow, widen};

const LEAST_STEPS: usize = 3;
const MOST_STEPS: usize = 512;
/// How many positions are followed from pattern to pattern, to see where a set must end.
const PROBES: usize = 48;
/// How far blurred one-bit fringes may be from a sinusoid, as a share of its swing. An ordered dither's matrix
/// beats with short periods.
const SQUARE_MISFIT: f64 = 0.07;
const DITHER_MISFIT: f64 = 0.13;
/// The range of the gamma adjustment.
const GAMMAS: (f64, f64) = (0.2, 5.0);

/// Gives the steps of every set of free patterns their roles.
pub fn find(slots: &[Slot], roles: &mut [Role]) {
    for axis in Axis::ALL {
        let mut lines = Lines { slots, axis, known: vec![None; slots.len()] };
        let mut start = 0;
        while start + LEAST_STEPS <= slots.len() {
            let Some((wave, each)) = lines.set_at(start, roles) else {
                start += 1;
                continue;
            };
            for index in 0..wave.steps * each {
                roles[start + index] = Role::Fringe(Wave { step: index / each, ..wave });
            }
            start += wave.steps * each;
        }
    }
}

/// The patterns' levels along one axis, each read once and only when needed.
struct Lines<'a> {
    slots: &'a [Slot],
    axis: Axis,
    known: Vec<Option<Option<Vec<f32>>>>,
}

impl Lines<'_> {
    fn get(&mut self, number: usize) -> Option<&[f32]> {
        let (pattern, axis) = (&self.slots[number].pattern, self.axis);
        let read = || match pattern.shape() {
            _ if pattern.is_colour() => None,
            Shape::Picture if dither::is_striped(pattern, axis) => {
                dither::profile(pattern, axis).map(|line| blurred(&line, 1.0))
            }
            // Some steps of a period of two pixels are flat.
            shape if shape == Shape::Flat || shape == Shape::Line(axis) => {
                Some(channel_lines(pattern, axis)[0].iter().copied().map(f32::from).collect())
            }
            _ => None,
        };
        self.known[number].get_or_insert_with(read).as_deref()
    }

    /// The set that begins at `start`, and how many times running it shows each step.
    fn set_at(&mut self, start: usize, roles: &[Role]) -> Option<(Wave, usize)> {
        let slots = &self.slots[start..];
        if roles[start] != Role::Free || slots[..2].iter().all(|slot| slot.pattern.shape() == Shape::Flat) {
            return None;
        }
        self.get(start)?;
        let is_copy =
            |&index: &usize| roles[start + index] == Role::Free && slots[index].pattern == slots[0].pattern;
        let copies = (0..slots.len().min(MOST_STEPS)).take_while(is_copy).count();
        [1, copies].into_iter().take(copies).find_map(|each| {
            let is_step = |&first: &usize| {
                let mut showings = first..first + each;
                showings.all(|at| {
                    roles[at] == Role::Free
                        && (at == first || self.slots[at].pattern == self.slots[first].pattern)
                })
            };
            let firsts = (start..=self.slots.len() - each).step_by(each).take(MOST_STEPS);
            let numbers: Vec<usize> = firsts.take_while(is_step).collect();
            Some((self.set_among(&numbers)?, each))
        })
    }

    /// The set that the first few of these patterns make.
    fn set_among(&mut self, numbers: &[usize]) -> Option<Wave> {
        let is_picture = |number: usize| self.slots[number].pattern.shape() == Shape::Picture;
        let is_dithered = is_picture(*numbers.first()?);
        let numbers =
            &numbers[..numbers.iter().take_while(|&&number| is_picture(number) == is_dithered).count()];
        let most = self.one_turn(numbers, if is_dithered { 64.0 } else { 3.0 })?;
        let lines: Vec<Vec<f32>> =
            numbers[..most].iter().filter_map(|&number| Some(self.get(number)?.to_vec())).collect();
        // The ends of a dithered diagonal have too few pixels to average.
        let (length, axis) = (lines[0].len(), self.axis);
        let border = if is_dithered { (length / 8).min(8) } else { 0 };
        let rough = |steps: usize| {
            let slope = Slope::fit(&lines[..steps], border..length - border)?;
            let curve = slope.curve(&lines[..steps], 1.0);
            (curve.swing() > 0.0).then(|| (curve.misfit / curve.swing(), steps, slope))
        };
        let mut likely: Vec<_> = (LEAST_STEPS..=most).rev().take(8 + most / 4).filter_map(rough).collect();
        likely.sort_by(|a, b| a.0.total_cmp(&b.0));
        likely.into_iter().take(3).find_map(|(_, steps, slope)| {
            let lines = &lines[..steps];
            if is_dithered {
                let patterns: Vec<&Pattern> =
                    numbers[..steps].iter().map(|&at| &self.slots[at].pattern).collect();
                return one_bit(lines, &slope, axis, (0.0, 255.0), DITHER_MISFIT)
                    .filter(|&wave| dither::fills_picture(&patterns, wave));
            }
            let levels = Levels::of(lines);
            let square = || {
                one_bit(lines, &slope, axis, (levels.low, levels.high), SQUARE_MISFIT)
                    .filter(|_| levels.are_two)
            };
            sinusoid(lines, &slope, axis, &levels).or_else(square)
        })
    }

    /// The most patterns that one set could have. In one turn a pixel passes one crest and one trough, so it
    /// changes direction twice at most. Changes within `slack` levels do not count.
    fn one_turn(&mut self, numbers: &[usize], slack: f32) -> Option<usize> {
        let first = self.get(numbers[0])?;
        let border = (first.len() / 8).min(8);
        let places =
            spread(PROBES).map(|share| border + (share * (first.len() - 2 * border) as f64) as usize);
        let mut probes: Vec<Probe> = places.map(|at| Probe::new(at, first[at])).collect();
        let mut count = 1;
        while let Some(line) = numbers.get(count).and_then(|&number| self.get(number))
            && probes.iter_mut().all(|probe| probe.follow(line[probe.at], slack) <= 2)
        {
            count += 1;
        }
        (count >= LEAST_STEPS && probes.iter().all(|probe| probe.has_changed)).then_some(count)
    }
}

/// One position's level, from pattern to pattern.
struct Probe {
    at: usize,
    /// The furthest that it has gone in its present direction, which is 1, -1, or 0 at first.
    extreme: f32,
    direction: f32,
    reversals: usize,
    has_changed: bool,
}

impl Probe {
    fn new(at: usize, level: f32) -> Self {
        Self { at, extreme: level, direction: 0.0, reversals: 0, has_changed: false }
    }

    /// Returns how often it has changed direction.
    fn follow(&mut self, level: f32, slack: f32) -> usize {
        let change = level - self.extreme;
        self.has_changed |= change != 0.0;
        if change * self.direction > 0.0 {
            self.extreme = level;
        } else if change.abs() > slack {
            self.reversals += usize::from(self.direction != 0.0);
            (self.extreme, self.direction) = (level, change.signum());
        }
        self.reversals
    }
}

/// The levels that a set uses.
struct Levels {
    low: f64,
    high: f64,
    are_two: bool,
    /// The distance between the levels of its bit depth.
    quantum: f64,
}

impl Levels {
    fn of(lines: &[Vec<f32>]) -> Self {
        let mut is_used = [false; 256];
        lines.iter().flatten().for_each(|&level| is_used[level as usize] = true);
        let used: Vec<u8> = (0..=255).filter(|&level| is_used[usize::from(level)]).collect();
        let holds_all = |&bits: &u8| used.iter().all(|&level| widen(narrow(level, bits), bits) == level);
        let bits = (2..8).find(holds_all).filter(|_| used.len() > 2).unwrap_or(8);
        let (low, high) = (f64::from(used[0]), f64::from(used[used.len() - 1]));
        Self { low, high, are_two: used.len() == 2, quantum: 255.0 / f64::from((1_u16 << bits) - 1) }
    }
}

/// Grey fringes, if the levels are a sinusoid under some gamma, but for rounding.
fn sinusoid(lines: &[Vec<f32>], rough: &Slope, axis: Axis, levels: &Levels) -> Option<Wave> {
    // Rounding leaves a misfit of 0.29 quanta on average, and more by chance where there are few levels.
    let rounding = f64::max(0.5, 0.36 * levels.quantum);
    let linear = rough.curve(lines, 1.0);
    let (slope, curve) = if linear.misfit <= rounding || levels.are_two {
        (rough.clone(), linear)
    } else {
        best_gamma(lines, levels)?
    };
    // The allowance is for levels that were rounded twice.
    let allowed = if levels.are_two { rounding } else { rounding + 1.0 };
    let is_close = curve.misfit <= allowed.min(0.12 * curve.swing()) && curve.worst <= 4.0 * allowed;
    let is_in_range = curve.low >= -4.0 * rounding && curve.high <= 255.0 + 4.0 * rounding;
    let wave = Wave { gamma: curve.gamma, ..slope.wave(axis, lines[0].len(), lines.len()) };
    (is_close && is_in_range).then_some(wave)
}

/// The gamma that fits best, by golden section, with as few decimals as fit about as well.
fn best_gamma(lines: &[Vec<f32>], levels: &Levels) -> Option<(Slope, Curve)> {
    let misfit =
        |log: f64| under_gamma(lines, levels, log.exp()).map_or(f64::INFINITY, |(_, curve)| curve.misfit);
    let (mut from, mut to) = (GAMMAS.0.ln(), GAMMAS.1.ln());
    let mut best = from + 0.618_034 * (to - from);
    let mut least = misfit(best);
    for _ in 0..16 {
        let mirrored = from + to - best;
        let other = misfit(mirrored);
        let worse = if other < least { std::mem::replace(&mut best, mirrored) } else { mirrored };
        least = least.min(other);
        *(if worse < best { &mut from } else { &mut to }) = worse;
    }
    let (gamma, enough) = (best.exp(), f64::max(1.1 * least, 0.33 * levels.quantum));
    [1.0, (gamma * 10.0).round() / 10.0, (gamma * 100.0).round() / 100.0, gamma]
        .into_iter()
        .filter_map(|gamma| under_gamma(lines, levels, gamma))
        .find(|(_, curve)| curve.misfit <= enough)
}

fn under_gamma(lines: &[Vec<f32>], levels: &Levels, gamma: f64) -> Option<(Slope, Curve)> {
    let fit = |low: f64, high: f64| {
        let light: [f32; 256] = std::array::from_fn(|level| {
            (255.0 * ((level as f64 - low) / (high - low)).max(0.0).powf(gamma)) as f32
        });
        let linear = |line: &Vec<f32>| line.iter().map(|&level| light[level as usize]).collect();
        let slope = Slope::fit(&lines.iter().map(linear).collect::<Vec<_>>(), 0..lines[0].len())?;
        let curve = slope.curve(lines, gamma);
        (curve.swing() > 0.0).then_some((slope, curve))
    };
    // No pixel need lie on a crest or a trough, so the first fit serves to find their levels.
    let (_, first) = fit(levels.low, levels.high)?;
    fit(first.low, first.high)
}

/// One-bit fringes, if a defocused lens turns the lines into a strong sinusoid about the middle of their levels.
fn one_bit(
    lines: &[Vec<f32>],
    rough: &Slope,
    axis: Axis,
    (low, high): (f64, f64),
    most_misfit: f64,
) -> Option<Wave> {
    let length = lines[0].len();
    let sigma = (rough.period() / 6.0).min(length as f64 / 12.0);
    let border = ((3.0 * sigma).ceil() as usize).min(length / 2);
    let soft: Vec<Vec<f32>> = lines.iter().map(|line| blurred(line, sigma)).collect();
    let slope = Slope::fit(&soft, border..length - border)?;
    let curve = slope.curve(&soft, 1.0);
    let duty = (curve.low.midpoint(curve.high) - low) / (high - low);
    let is_strong = curve.swing() >= 0.2 * (high - low) && (0.4..=0.6).contains(&duty);
    let is_close =
        curve.misfit <= most_misfit * curve.swing() && curve.worst <= 3.5 * most_misfit * curve.swing();
    (is_strong && is_close).then(|| Wave { defocused: true, ..slope.wave(axis, length, lines.len()) })
}
