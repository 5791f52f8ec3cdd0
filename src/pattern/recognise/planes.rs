//! Recognising the planes of binary codes, with hard or soft edges.

use std::collections::HashSet;

use super::{channel_lines, extremes, is_checkered};
use crate::pattern::{Axis, Pattern, Role, Shape, Slot};
use crate::words;

/// Fewer stripe patterns than this are taken for a code only beside another code, or if no word of theirs repeats.
const LEAST_PLANES: usize = 3;
/// A level within this share of the swing from the darkest or the brightest is not part of an edge.
const SETTLED: f64 = 0.12;
/// The most of a plane that may be edge. Of a sinusoid 55% is, and 30% under the strongest gamma.
const MOST_EDGE: f64 = 0.25;

/// Where a plane is above the middle of its levels.
pub fn lit(line: &[u8]) -> Vec<bool> {
    let (low, high) = extremes(line);
    let middle = low.midpoint(high);
    line.iter().map(|&level| level > middle).collect()
}

/// Whether a line has two levels, and between them nothing but edges that lead from one to the other.
fn is_plane(line: &[u8]) -> bool {
    let (low, high) = extremes(line);
    let slack = (f64::from(high - low) * SETTLED) as u8;
    let side = |level: u8| (level <= low + slack || level >= high - slack).then_some(level > low + slack);
    let stretches: Vec<&[u8]> = line.chunk_by(|a, b| side(*a) == side(*b)).collect();
    let edges = || stretches.iter().filter(|stretch| side(stretch[0]).is_none());
    let has_step = edges().any(|edge| edge.chunk_by(|a, b| a == b).any(|equal| equal.len() > 2));
    let turns_back = stretches
        .windows(3)
        .any(|three| side(three[1][0]).is_none() && side(three[0][0]) == side(three[2][0]));
    let on_edges: usize = edges().map(|edge| edge.len()).sum();
    !has_step && !turns_back && on_edges as f64 <= MOST_EDGE * line.len() as f64
}

/// A pattern's channels, as where they are lit.
type Bits = Vec<Vec<bool>>;

fn bits(pattern: &Pattern, axis: Axis) -> Bits {
    channel_lines(pattern, axis).iter().map(|line| lit(line)).collect()
}

fn are_inverse(a: &Bits, b: &Bits) -> bool {
    a.len() == b.len() && a.iter().flatten().zip(b.iter().flatten()).all(|(a, b)| a != b)
}

/// How many of the planes change before each position.
fn flips<'a>(planes: impl Iterator<Item = &'a Bits>, length: usize) -> Vec<usize> {
    let mut flips = vec![0; length];
    for line in planes.flatten() {
        flips[1..]
            .iter_mut()
            .zip(line.windows(2))
            .for_each(|(sum, pair)| *sum += usize::from(pair[0] != pair[1]));
    }
    flips
}

/// Each pattern's shape. A checkerboard of single pixels that follows right diagonals is taken for those.
fn shapes(slots: &[Slot]) -> Vec<Shape> {
    let mut last = Shape::Flat;
    let shape = |slot: &Slot| {
        if last != Shape::Line(Axis::Right) || !is_checkered(&slot.pattern) {
            last = slot.pattern.shape();
        }
        last
    };
    slots.iter().map(shape).collect()
}

pub fn find(slots: &[Slot], roles: &mut [Role]) {
    let shapes = shapes(slots);
    for axis in Axis::ALL {
        let is_candidate = |&number: &usize| {
            let pattern = &slots[number].pattern;
            roles[number] == Role::Free
                && shapes[number] == Shape::Line(axis)
                && channel_lines(pattern, axis).iter().all(|line| is_plane(line))
        };
        let numbers: Vec<usize> = (0..slots.len()).filter(is_candidate).collect();
        let Some(&first) = numbers.first() else { continue };
        let planes: Vec<Bits> = numbers.iter().map(|&number| bits(&slots[number].pattern, axis)).collect();
        let flips = flips(planes.iter(), axis.length(slots[first].pattern.size()));
        let has_company =
            slots.iter().zip(&*roles).any(|(slot, role)| role.axis(&slot.pattern) == Some(axis));
        if planes.len() < LEAST_PLANES && !has_company && (planes.len() == 1 || repeats(&planes, &flips)) {
            continue;
        }
        let cell = flips.chunk_by(|_, &next| next == 0).map(<[usize]>::len).max().unwrap_or(1);
        for (number, (&slot, paired)) in numbers.iter().zip(pairs(&planes)).enumerate() {
            roles[slot] = Role::Plane { axis, cell, paired, number };
        }
    }
}

/// Whether two cells have the same word.
fn repeats(planes: &[Bits], flips: &[usize]) -> bool {
    let word = |at: usize| planes.iter().flatten().map(|line| line[at]).collect::<Vec<_>>();
    let mut seen = HashSet::new();
    !(0..flips.len()).filter(|&at| at == 0 || flips[at] > 0).all(|at| seen.insert(word(at)))
}

/// Which planes belong to inverse pairs. One that stands alone between two pairs has lost its partner.
fn pairs(planes: &[Bits]) -> Vec<bool> {
    let mut whole = vec![false; planes.len()];
    for second in 1..planes.len() {
        if !whole[second - 1] && are_inverse(&planes[second - 1], &planes[second]) {
            whole[second - 1..=second].fill(true);
        }
    }
    let is_between = |at: usize| at > 0 && whole[at - 1] && whole.get(at + 1) == Some(&true);
    (0..planes.len()).map(|at| whole[at] || is_between(at)).collect()
}

/// The size and the name of the first set in a run of planes.
pub fn first_set(slots: &[Slot], axis: Axis) -> (usize, String) {
    let planes: Vec<Bits> = slots.iter().map(|slot| bits(&slot.pattern, axis)).collect();
    let lines = moving_lines(&planes);
    if lines >= LEAST_PLANES {
        return (lines, format!("Line shift, {lines} steps"));
    }
    let count =
        (1..planes.len()).find(|&at| moving_lines(&planes[at..]) >= LEAST_PLANES).unwrap_or(planes.len());
    let planes = &planes[..count];
    let is_paired = planes.chunks(2).all(|pair| matches!(pair, [a, b] if are_inverse(a, b)));
    let own = || planes.iter().step_by(if is_paired { 2 } else { 1 });
    let is_gray = flips(own(), planes[0][0].len()).iter().all(|&flips| flips <= 1);
    let kind = if is_gray { "Gray code" } else { "Stripe code" };
    let inverses = if is_paired { " with inverses" } else { "" };
    (count, format!("{kind}, {}{inverses}", words::count(own().flatten().count(), "plane")))
}

/// How many of the first planes show the same stripes, each time a pixel further on.
fn moving_lines(planes: &[Bits]) -> usize {
    let moved = |from: &[bool], to: &[bool]| from != to && from[..from.len() - 1] == to[1..];
    let forward = planes.windows(2).take_while(|pair| moved(&pair[0][0], &pair[1][0])).count();
    let backward = planes.windows(2).take_while(|pair| moved(&pair[1][0], &pair[0][0])).count();
    // A plane and its inverse, of stripes one pixel wide, move only to and fro.
    let steps = 1 + forward.max(backward);
    (1..steps).find(|&step| planes[step] == planes[0]).unwrap_or(steps)
}
