//! Finding the sets that a sequence is made of. Imported and drawn patterns are known by their pixels alone.
//! docs/decode-proof.md says what is recognised.

mod colours;
mod dither;
mod fit;
mod fringes;
mod planes;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use planes::lit;

use super::{Axis, Pattern, Role, Shape, Slot, Wave};
use crate::words;

/// Successive patterns that belong together.
#[derive(Clone, Debug, PartialEq)]
pub struct Set {
    pub patterns: Range<usize>,
    /// One for each of the patterns, and never [`Role::Free`].
    pub roles: Vec<Role>,
    /// For example "6-step fringes, period 55.4 px".
    pub name: String,
}

/// The sets in play order. A pattern in none of them is not recognised. Generated patterns keep their own roles.
///
/// Whole pictures are only sampled: one that is no dithered fringe costs about as much as two of its rows.
pub fn recognise(slots: &[Slot]) -> Vec<Set> {
    let mut roles: Vec<Role> = slots.iter().map(|slot| slot.role).collect();
    // Fringes come first, as a square wave on its own would pass for a plane.
    fringes::find(slots, &mut roles);
    colours::find(slots, &mut roles);
    planes::find(slots, &mut roles);
    let (mut sets, mut start) = (Vec::new(), 0);
    while start < slots.len() {
        let Some((count, name)) = first_set(&slots[start..], &roles[start..]) else {
            start += 1;
            continue;
        };
        let patterns = start..start + count;
        let settled = |&role: &Role| if role == Role::Free { Role::Plain } else { role };
        sets.push(Set { roles: roles[patterns.clone()].iter().map(settled).collect(), patterns, name });
        start += count;
    }
    sets
}

/// The role of each of `count` patterns: [`Role::Plain`] for those in no set.
pub fn roles(sets: &[Set], count: usize) -> Vec<Role> {
    let mut roles = vec![Role::Plain; count];
    sets.iter().for_each(|set| roles[set.patterns.clone()].copy_from_slice(&set.roles));
    roles
}

/// The size and the name of the set that begins with the first slot.
fn first_set(slots: &[Slot], roles: &[Role]) -> Option<(usize, String)> {
    match roles[0] {
        Role::Fringe(wave) => {
            let follows = |pair: &&[Role]| match **pair {
                [Role::Fringe(last), Role::Fringe(next)] => {
                    last.set() == next.set() && last.step <= next.step
                }
                _ => false,
            };
            Some((1 + roles.windows(2).take_while(follows).count(), fringe_name(wave)))
        }
        Role::Plane { axis, .. } => {
            let is_plane = |role: &&Role| matches!(role, Role::Plane { axis: own, .. } if *own == axis);
            Some(planes::first_set(&slots[..roles.iter().take_while(is_plane).count()], axis))
        }
        Role::Edges { window } => Some((1, format!("De Bruijn stripes, window {window}"))),
        Role::Plain | Role::Free if slots[0].pattern.shape() != Shape::Flat => None,
        Role::Plain | Role::Free => match slots[0].pattern.value(0) {
            [0, 0, 0] => Some((1, "Black".to_owned())),
            [255, 255, 255] => Some((1, "White".to_owned())),
            _ => None,
        },
    }
}

fn fringe_name(wave: Wave) -> String {
    let kind = if wave.defocused { "one-bit fringes" } else { "fringes" };
    let mut name = format!("{}-step {kind}, period {} px", wave.steps, words::decimal(wave.period, 1));
    if wave.gamma != 1.0 {
        name += &format!(", gamma {}", words::decimal(wave.gamma, 2));
    }
    name
}

/// Each channel of a stripe pattern or a flat one, as the levels along `axis`.
pub fn channel_lines(pattern: &Pattern, axis: Axis) -> Vec<Vec<u8>> {
    let (length, channels) = (axis.length(pattern.size()), pattern.channels());
    if axis == Axis::Right && is_checkered(pattern) {
        let level = |index: usize| pattern.value((index + pattern.size().height + 1) % 2)[0];
        return vec![(0..length).map(level).collect()];
    }
    if pattern.shape() != Shape::Line(axis) {
        return pattern.value(0)[..channels].iter().map(|&level| vec![level; length]).collect();
    }
    let samples = pattern.samples();
    (0..channels).map(|channel| samples[channel..].iter().step_by(channels).copied().collect()).collect()
}

/// Whether single pixels alternate, which makes stripes along both diagonals at once.
fn is_checkered(pattern: &Pattern) -> bool {
    pattern.shape() == Shape::Line(Axis::Left)
        && !pattern.is_colour()
        && pattern.samples().windows(3).all(|three| three[0] == three[2])
}

/// The darkest and the brightest level.
pub fn extremes(line: &[u8]) -> (u8, u8) {
    line.iter().fold((255, 0), |(low, high), &level| (level.min(low), level.max(high)))
}

/// Fractions from 0 up to 1 that spread evenly and keep step with no period.
fn spread(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(|index| (index as f64 * 0.618_033_988_749_895).fract())
}
