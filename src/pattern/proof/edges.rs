//! Proof for single-shot colour stripes, in which a window of successive edges names the position.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Mistake, Proof, Stripes, mistakes_between, runs};
use crate::pattern::{Axis, Role, Shape, Slot};

/// The proof, and the number of the pattern that it is of.
pub fn prove(slots: &[Slot], roles: &[Role], axis: Axis) -> Option<(Proof, usize)> {
    let (number, window) = roles.iter().enumerate().find_map(|(number, role)| match *role {
        Role::Edges { window } if slots[number].pattern.shape() == Shape::Line(axis) => {
            Some((number, window))
        }
        _ => None,
    })?;
    let pattern = &slots[number].pattern;
    let colours: Vec<[u8; 3]> = (0..axis.length(pattern.size())).map(|at| pattern.value(at)).collect();
    let stripes = runs(&colours);
    // An edge is which channels change across it.
    let changes = |pair: &[Range<usize>]| {
        colours[pair[0].start].iter().zip(colours[pair[1].start]).map(|(a, b)| *a != b).collect()
    };
    let edges: Vec<Vec<bool>> = stripes.windows(2).map(changes).collect();
    let mut places: BTreeMap<&[Vec<bool>], Vec<Range<usize>>> = BTreeMap::new();
    for (edges, stripe) in edges.windows(window).zip(&stripes) {
        places.entry(edges).or_default().push(stripe.clone());
    }
    let mistakes: Vec<Mistake> = places.values().flat_map(|places| mistakes_between(places)).collect();
    let noun = axis.noun();
    let failure = match mistakes.iter().min() {
        Some((first, second)) => Some(format!(
            "The same {window} edges follow {noun}s {first} and {second}. Widen the stripes, or use more symbols."
        )),
        None => places
            .is_empty()
            .then(|| format!("There are fewer than {window} edges. Make the stripes narrower.")),
    };
    let widths = || stripes.iter().skip(1).take(stripes.len().saturating_sub(2)).map(ExactSizeIterator::len);
    let most_flips =
        edges.iter().map(|edge| edge.iter().filter(|&&changed| changed).count()).max().unwrap_or(0);
    let proof = Proof {
        stripes: widths().min().zip(widths().max()).map(|(narrowest, widest)| Stripes {
            narrowest,
            widest,
            most_flips,
        }),
        remarks: vec![format!(
            "Each stripe is named by {window} successive colour edges. Margins depend on the camera's colours and are not tried."
        )],
        failure,
        ..Proof::new(axis, colours.len(), &stripes, &mistakes)
    };
    Some((proof, number))
}
