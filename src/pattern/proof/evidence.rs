//! What a camera would have to go on along one axis: binary planes and sets of fringes, as lines of levels.

use std::collections::{BTreeSet, HashMap};

use super::disturb;
use crate::pattern::generate::Wave;
use crate::pattern::{Axis, Pattern, Role, Shape, Slot};
use crate::words;

/// More sets add time and nothing else; the finest and the coarsest are kept.
const MOST_SETS: usize = 16;

/// Fewer imported or hand-drawn stripe patterns than this are not taken for a code.
const LEAST_FREE_PATTERNS: usize = 3;

pub struct Plane {
    /// Above zero where lit. For a pair it is the difference; alone, twice the distance from mid-grey.
    pub signal: Vec<f32>,
    /// The pattern that shows it, and the one that shows its inverse.
    pub lit: (usize, Option<usize>),
}

pub struct FringeSet {
    pub wave: Wave,
    /// Each image's shift in turns, and its levels behind the lens.
    pub images: Vec<(f64, Vec<f32>)>,
    /// The patterns that they are.
    pub numbers: Vec<usize>,
}

pub struct Evidence {
    pub axis: Axis,
    pub length: usize,
    pub planes: Vec<Plane>,
    /// The finest first.
    pub fringes: Vec<FringeSet>,
    /// The cell width that the generators set out to give.
    pub promised_cell: Option<usize>,
    /// Imported greys have no known shifts, so they are compared level for level.
    pub has_free_greys: bool,
    /// A part of the code that is missing.
    pub fault: Option<String>,
    /// The first of a generator's planes that was deleted from before others.
    pub lost_plane: Option<usize>,
    pub remarks: Vec<String>,
}

impl Evidence {
    /// `None` if the sequence does not set out to encode this axis.
    pub fn gather(slots: &[Slot], axis: Axis) -> Option<Self> {
        let along = |slot: &Slot| match (slot.role, slot.pattern.shape()) {
            (Role::Plain | Role::Edges { .. }, _) | (_, Shape::Unknown) => false,
            (_, Shape::Line(own)) => own == axis,
            (Role::Plane { axis: own, .. } | Role::Fringe(Wave { axis: own, .. }), _) => own == axis,
            (Role::Free, _) => false,
        };
        let mine: Vec<(usize, &Slot)> = slots.iter().enumerate().filter(|(_, slot)| along(slot)).collect();
        if mine.len() < LEAST_FREE_PATTERNS && mine.iter().all(|(_, slot)| slot.role == Role::Free) {
            return None;
        }
        let mut evidence = Self {
            axis,
            length: axis.length(mine[0].1.pattern.size()),
            planes: Vec::new(),
            fringes: Vec::new(),
            promised_cell: None,
            has_free_greys: false,
            fault: None,
            lost_plane: None,
            remarks: Vec::new(),
        };
        evidence.take_fringes(&mine);
        evidence.take_planes(&mine);
        Some(evidence)
    }

    fn take_planes(&mut self, slots: &[(usize, &Slot)]) {
        let plane_number = |slot: &Slot| match slot.role {
            Role::Plane { number, .. } => Some(number),
            _ => None,
        };
        let images: BTreeSet<usize> = slots.iter().filter_map(|(_, slot)| plane_number(slot)).collect();
        self.lost_plane =
            (0..).zip(images).find(|(expected, image)| expected != image).map(|(expected, _)| expected);
        // Each plane once, by which positions differ from its first: a plane and its complement share a key.
        let mut seen: HashMap<Vec<u8>, (usize, bool)> = HashMap::new();
        let mut wants_partner = Vec::new();
        let (mut constant, mut repeated) = (Vec::new(), Vec::new());
        for &(number, slot) in slots.iter().filter(|(_, slot)| !matches!(slot.role, Role::Fringe(_))) {
            if let Role::Plane { cell, .. } = slot.role {
                self.promised_cell = Some(self.promised_cell.map_or(cell, |least| least.min(cell)));
            }
            if slot.pattern.shape() == Shape::Flat {
                constant.push(number);
            }
            for line in self.two_level_lines(&slot.pattern) {
                let (low, high) =
                    line.iter().fold((255, 0), |(low, high), &level| (level.min(low), level.max(high)));
                if low == high {
                    continue;
                }
                let (key, starts_lit) =
                    (line.iter().map(|&level| u8::from(level != line[0])).collect(), line[0] == high);
                let (index, first_starts_lit) = *seen.entry(key).or_insert((self.planes.len(), starts_lit));
                if index == self.planes.len() {
                    let signal = line
                        .iter()
                        .map(|&level| 2.0 * f32::from(level) - f32::from(low) - f32::from(high))
                        .collect();
                    self.planes.push(Plane { signal, lit: (number, None) });
                } else if starts_lit != first_starts_lit && self.planes[index].lit.1.is_none() {
                    self.planes[index].lit.1 = Some(number);
                } else if matches!(slot.role, Role::Plane { .. }) {
                    repeated.push(number);
                }
                if matches!(slot.role, Role::Plane { paired: true, .. }) {
                    wants_partner.push((number, index));
                }
            }
        }
        if let Some((number, _)) = wants_partner.iter().find(|(_, index)| self.planes[*index].lit.1.is_none())
        {
            self.fault = Some(format!(
                "pattern {number} has lost its inverse, so there is nothing to compare it with. Put the pair back"
            ));
        }
        for (numbers, what) in [(constant, "No edge in"), (repeated, "Nothing new in")] {
            self.remarks
                .extend((!numbers.is_empty()).then(|| format!("{what} {}.", words::patterns(&numbers))));
        }
    }

    /// A line for each channel; a channel of more than two levels gives one for each bit.
    fn two_level_lines(&mut self, pattern: &Pattern) -> Vec<Vec<u8>> {
        let mut lines = Vec::new();
        for channel in 0..pattern.channels() {
            let line: Vec<u8> =
                pattern.samples()[channel..].iter().step_by(pattern.channels()).copied().collect();
            let other = line.iter().copied().find(|&level| level != line[0]).unwrap_or(line[0]);
            if line.iter().all(|&level| level == line[0] || level == other) {
                lines.push(line);
                continue;
            }
            if !std::mem::replace(&mut self.has_free_greys, true) {
                self.remarks.push(
                    "Imported greys are compared level for level, which any noise would defeat.".to_owned(),
                );
            }
            lines.extend((0..8).map(|bit| line.iter().map(|level| (level >> bit & 1) * 255).collect()));
        }
        lines
    }

    fn take_fringes(&mut self, slots: &[(usize, &Slot)]) {
        let mut sets: Vec<(FringeSet, BTreeSet<usize>)> = Vec::new();
        for (number, slot) in slots {
            let Role::Fringe(wave) = slot.role else { continue };
            let key = Wave { step: 0, ..wave };
            let index = sets.iter().rposition(|(set, _)| set.wave == key).unwrap_or_else(|| {
                sets.push((
                    FringeSet { wave: key, images: Vec::new(), numbers: Vec::new() },
                    BTreeSet::new(),
                ));
                sets.len() - 1
            });
            sets[index].0.images.push((wave.shift(), self.behind_lens(&slot.pattern, wave)));
            sets[index].0.numbers.push(*number);
            sets[index].1.insert(wave.step);
        }
        for (set, steps) in sets {
            let (period, found, wanted) = (words::decimal(set.wave.period, 2), steps.len(), set.wave.steps);
            if found < 3 {
                self.fault = Some(format!(
                    "only {found} of the {wanted} steps of period {period} are left, and a phase needs 3. Put the others back"
                ));
                continue;
            }
            if found < wanted {
                self.remarks.push(format!(
                    "Period {period} has {found} of its {wanted} steps: it needs a least-squares decoder."
                ));
            }
            if set.wave.defocused {
                self.remarks.push(format!(
                    "Read behind a lens blur of {} px, away from the edges.",
                    words::decimal(set.defocus(), 1)
                ));
            }
            self.fringes.push(set);
        }
        self.fringes.sort_by(|a, b| a.wave.period.total_cmp(&b.wave.period));
        if self.fringes.len() > MOST_SETS {
            self.fringes.drain(MOST_SETS / 2..self.fringes.len() - MOST_SETS / 2);
        }
    }

    /// The levels along the axis, through the middle of the picture.
    fn behind_lens(&self, pattern: &Pattern, wave: Wave) -> Vec<f32> {
        let (size, sigma) = (pattern.size(), defocus(wave));
        let line: Vec<f32> = if pattern.shape() == Shape::Picture {
            let (mut sums, mut weights) = (vec![0.0_f32; self.length], vec![0.0_f32; self.length]);
            let across = if self.axis == Axis::Y { size.width } else { size.height };
            for other in 0..across {
                // No single row meets every diagonal, so those are averaged over their whole length.
                let straight = matches!(self.axis, Axis::X | Axis::Y);
                let weight =
                    if straight { disturb::bell(other as f64 - (across / 2) as f64, sigma) } else { 1.0 };
                for own in (0..size.area() / across).take_while(|_| weight > 1e-3) {
                    let (x, y) = if self.axis == Axis::Y { (other, own) } else { (own, other) };
                    sums[self.axis.index(size, x, y)] += weight * f32::from(pattern.rgb(x, y)[0]);
                    weights[self.axis.index(size, x, y)] += weight;
                }
            }
            sums.iter().zip(weights).map(|(sum, weight)| sum / weight).collect()
        } else {
            pattern.samples().iter().cycle().take(self.length).map(|&level| f32::from(level)).collect()
        };
        disturb::blurred(&line, sigma)
    }
}

/// The lens blur assumed for one-bit fringes: it keeps 58% of the fundamental and under 1% of the third harmonic.
fn defocus(wave: Wave) -> f64 {
    if wave.defocused { wave.period / 6.0 } else { 0.0 }
}

impl FringeSet {
    pub fn defocus(&self) -> f64 {
        defocus(self.wave)
    }
}
