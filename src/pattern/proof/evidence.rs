//! What a camera would have to go on along one axis: binary planes and sets of fringes, as lines of light.

use std::collections::{BTreeSet, HashMap};

use super::disturb::{self, Disturbance};
use crate::pattern::generate::Wave;
use crate::pattern::recognise::{channel_lines, extremes, lit};
use crate::pattern::{Axis, Pattern, Role, Shape, Slot};
use crate::words;

/// More sets add time and nothing else; the finest and the coarsest are kept.
const MOST_SETS: usize = 16;

pub struct Plane {
    /// Where it is lit.
    pub bits: Vec<bool>,
    levels: Vec<f32>,
    inverse: Option<Vec<f32>>,
    /// Its darkest and brightest level.
    ends: [f32; 2],
    /// Positions half way up a soft edge, which belong to either neighbour.
    pub undecided: Vec<usize>,
    /// The pattern that shows it, and the one that shows its inverse.
    pub lit: (usize, Option<usize>),
}

impl Plane {
    /// Above zero where it is seen lit. For a pair it is the difference; alone, twice the distance from the middle
    /// of its levels. `number` picks its stretches of noise.
    pub fn signal(&self, disturbance: Disturbance, number: usize) -> Vec<f32> {
        let seen = disturbance.apply(&self.levels, 2 * number);
        if let Some(inverse) = &self.inverse {
            return seen
                .iter()
                .zip(&*disturbance.apply(inverse, 2 * number + 1))
                .map(|(a, b)| a - b)
                .collect();
        }
        let on_ends =
            if matches!(disturbance, Disturbance::Gamma(_)) { disturbance } else { Disturbance::None };
        let both: f32 = on_ends.apply(&self.ends, 0).iter().sum();
        seen.iter().map(|level| 2.0 * level - both).collect()
    }
}

pub struct FringeSet {
    pub wave: Wave,
    /// The gamma that its levels cancel.
    pub gamma: f64,
    /// Each image's shift in turns, and its light behind the lens.
    pub images: Vec<(f64, Vec<f32>)>,
    /// The patterns that they are.
    pub numbers: Vec<usize>,
}

pub struct Evidence {
    pub axis: Axis,
    pub length: usize,
    /// The projector's, taken to be what the finest grey fringes cancel.
    pub gamma: f64,
    pub planes: Vec<Plane>,
    /// The finest first.
    pub fringes: Vec<FringeSet>,
    /// The patterns that count, in order.
    pub covered: Vec<usize>,
    /// The cell width that the generators set out to give.
    pub promised_cell: Option<usize>,
    /// A part of the code that is missing.
    pub fault: Option<String>,
    /// The first of a generator's planes that was deleted from before others.
    pub lost_plane: Option<usize>,
    pub remarks: Vec<String>,
}

/// A pattern with its number and its recognised role.
type Member<'a> = (usize, &'a Slot, Role);

/// The steps of one set, with their patterns' numbers.
type Steps = Vec<(usize, Wave)>;

impl Evidence {
    /// `None` if no pattern's role is to encode this axis.
    pub fn gather(slots: &[Slot], roles: &[Role], axis: Axis) -> Option<Self> {
        let members = slots.iter().zip(roles).enumerate().map(|(number, (slot, &role))| (number, slot, role));
        let mine: Vec<Member<'_>> =
            members.filter(|(_, slot, role)| role.axis(&slot.pattern) == Some(axis)).collect();
        let mut evidence = Self {
            axis,
            length: axis.length(mine.first()?.1.pattern.size()),
            gamma: 1.0,
            planes: Vec::new(),
            fringes: Vec::new(),
            covered: mine.iter().map(|member| member.0).collect(),
            promised_cell: None,
            fault: None,
            lost_plane: None,
            remarks: Vec::new(),
        };
        evidence.take_gamma(&mine);
        evidence.take_fringes(slots, sets_of_steps(&mine));
        evidence.take_planes(slots, &mine);
        evidence.take_soft_edges();
        Some(evidence)
    }

    fn take_gamma(&mut self, members: &[Member<'_>]) {
        let grey = |member: &Member<'_>| match member.2 {
            Role::Fringe(wave) if !wave.defocused => Some(wave),
            _ => None,
        };
        let waves = || members.iter().filter_map(grey);
        self.gamma = waves().min_by(|a, b| a.period.total_cmp(&b.period)).map_or(1.0, |wave| wave.gamma);
        let gamma = words::decimal(self.gamma, 2);
        if waves().any(|wave| (wave.gamma / self.gamma - 1.0).abs() > 0.02) {
            self.remarks.push(format!(
                "The fringes cancel different gammas, but a projector has only one. It is taken to be {gamma}."
            ));
        } else if self.gamma != 1.0 {
            self.remarks
                .push(format!("Holds for a projector with a gamma of {gamma}, which the fringes cancel."));
        }
    }

    /// The light that the projector makes of each level.
    fn response(&self) -> [f32; 256] {
        std::array::from_fn(|level| (255.0 * (level as f64 / 255.0).powf(self.gamma)) as f32)
    }

    fn take_planes(&mut self, slots: &[Slot], members: &[Member<'_>]) {
        // Only a generator promises anything.
        let promises = members.iter().filter_map(|(_, slot, _)| match slot.role {
            Role::Plane { cell, number, .. } => Some((cell, number)),
            _ => None,
        });
        let (cells, images): (BTreeSet<usize>, BTreeSet<usize>) = promises.unzip();
        self.promised_cell = cells.first().copied();
        self.lost_plane =
            (0..).zip(images).find(|(expected, image)| expected != image).map(|(expected, _)| expected);
        // Each plane once, by which positions differ from its first: a plane and its complement share a key.
        let mut seen: HashMap<Vec<bool>, usize> = HashMap::new();
        let mut wants_partner = Vec::new();
        let (mut constant, mut repeated) = (Vec::new(), Vec::new());
        let response = self.response();
        for &(number, slot, role) in members {
            let Role::Plane { paired, .. } = role else { continue };
            if slot.pattern.shape() == Shape::Flat {
                constant.push(number);
            }
            for line in channel_lines(&slot.pattern, self.axis) {
                let (low, high) = extremes(&line);
                if low == high {
                    continue;
                }
                let (bits, levels) =
                    (lit(&line), line.iter().map(|&level| response[usize::from(level)]).collect());
                let key = bits.iter().map(|&bit| bit != bits[0]).collect();
                let index = *seen.entry(key).or_insert(self.planes.len());
                match self.planes.get_mut(index) {
                    None => {
                        let ends = [low, high].map(|level| response[usize::from(level)]);
                        let (inverse, undecided) = (None, Vec::new());
                        self.planes.push(Plane {
                            bits,
                            levels,
                            inverse,
                            ends,
                            undecided,
                            lit: (number, None),
                        });
                    }
                    Some(plane) if plane.bits[0] != bits[0] && plane.inverse.is_none() => {
                        (plane.inverse, plane.lit.1) = (Some(levels), Some(number));
                    }
                    Some(_) => repeated.push(number),
                }
                if paired {
                    wants_partner.push((number, index));
                }
            }
        }
        if let Some((number, _)) = wants_partner.iter().find(|(_, index)| self.planes[*index].lit.1.is_none())
        {
            self.fault = Some(format!(
                "{} has lost its inverse, so there is nothing to compare it with. Put the pair back",
                Slot::named(slots, &[*number])
            ));
        }
        repeated.dedup();
        for (numbers, what) in [(constant, "No edge in"), (repeated, "Nothing new in")] {
            self.remarks
                .extend((!numbers.is_empty()).then(|| format!("{what} {}.", Slot::named(slots, &numbers))));
        }
    }

    /// Where only one plane is half lit, either reading names a cell beside the edge. Where several are, a mixed
    /// reading could name any cell, so those must still be read correctly.
    fn take_soft_edges(&mut self) {
        let mut half_lit = vec![0_usize; self.length];
        for plane in &mut self.planes {
            let (middle, swing) = (plane.ends[0].midpoint(plane.ends[1]), plane.ends[1] - plane.ends[0]);
            plane.undecided =
                (0..self.length).filter(|&at| (plane.levels[at] - middle).abs() < swing / 4.0).collect();
            plane.undecided.iter().for_each(|&at| half_lit[at] += 1);
        }
        self.planes.iter_mut().for_each(|plane| plane.undecided.retain(|&at| half_lit[at] == 1));
        let count = half_lit.iter().filter(|&&planes| planes == 1).count();
        if count > 0 && self.fringes.is_empty() {
            let which = words::count(count, self.axis.noun());
            self.remarks
                .push(format!("Soft edges leave {which} half lit, to be read as the cell on either side."));
        }
    }

    fn take_fringes(&mut self, slots: &[Slot], mut sets: Vec<Steps>) {
        sets.sort_by(|a, b| a[0].1.period.total_cmp(&b[0].1.period));
        for steps in &sets {
            let (wave, found) = (steps[0].1, distinct(steps));
            let (period, wanted) = (words::decimal(wave.period, 2), wave.steps);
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
            if wave.defocused {
                self.remarks.push(format!(
                    "Read behind a lens blur of {} px, away from the edges.",
                    words::decimal(defocus(wave), 1)
                ));
            }
        }
        self.remarks.dedup();
        sets.retain(|steps| distinct(steps) >= 3);
        if sets.len() > MOST_SETS {
            let unused = sets.drain(MOST_SETS / 2..sets.len() - MOST_SETS / 2);
            let unused: BTreeSet<usize> = unused.flatten().map(|(number, _)| number).collect();
            self.covered.retain(|number| !unused.contains(number));
        }
        for steps in sets {
            let image = |&(number, wave): &(usize, Wave)| {
                (wave.shift(), self.behind_lens(&slots[number].pattern, wave))
            };
            let (images, numbers) =
                (steps.iter().map(image).collect(), steps.iter().map(|step| step.0).collect());
            self.fringes.push(FringeSet { wave: steps[0].1.set(), gamma: steps[0].1.gamma, images, numbers });
        }
    }

    /// The light along the axis, through the middle of the picture.
    fn behind_lens(&self, pattern: &Pattern, wave: Wave) -> Vec<f32> {
        let (size, sigma, response) = (pattern.size(), defocus(wave), self.response());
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
                    sums[self.axis.index(size, x, y)] += weight * response[usize::from(pattern.rgb(x, y)[0])];
                    weights[self.axis.index(size, x, y)] += weight;
                }
            }
            sums.iter().zip(weights).map(|(sum, weight)| sum / weight).collect()
        } else {
            channel_lines(pattern, self.axis)[0].iter().map(|&level| response[usize::from(level)]).collect()
        };
        disturb::blurred(&line, sigma)
    }
}

/// How many different steps there are.
fn distinct(steps: &Steps) -> usize {
    steps.iter().map(|(_, wave)| wave.step).collect::<BTreeSet<_>>().len()
}

/// A set that has all its steps is closed, as the next with the same wave may be inverted or mirrored. Steps that
/// are then left over are repeats, and join it after all.
fn sets_of_steps(members: &[Member<'_>]) -> Vec<Steps> {
    let is_whole = |steps: &Steps| steps.len() >= steps[0].1.steps && distinct(steps) == steps[0].1.steps;
    let mut sets: Vec<Steps> = Vec::new();
    for &(number, _, role) in members {
        let Role::Fringe(wave) = role else { continue };
        match sets.iter_mut().rfind(|steps| steps[0].1.set() == wave.set()) {
            Some(steps) if !is_whole(steps) || steps[steps.len() - 1].1.step == wave.step => {
                steps.push((number, wave))
            }
            _ => sets.push(vec![(number, wave)]),
        }
    }
    let mut joined: Vec<Steps> = Vec::new();
    for steps in sets {
        match joined.iter_mut().rfind(|earlier| earlier[0].1.set() == steps[0].1.set()) {
            Some(earlier) if !is_whole(&steps) => earlier.extend(steps),
            _ => joined.push(steps),
        }
    }
    joined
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
