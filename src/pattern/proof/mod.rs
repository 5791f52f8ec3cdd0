//! Proof that a sequence decodes, from its final pixels. docs/decode-proof.md gives the method.

mod decoder;
mod disturb;
mod edges;
mod evidence;
mod frames;
mod margins;
mod orders;
#[cfg(test)]
mod tests;

use std::ops::Range;

use decoder::Decoder;
pub use disturb::{blurred, noise};
use evidence::Evidence;
pub use frames::{Code, CodePlane, PhaseSet, Place, decode, references};

use super::recognise::{self, Set};
use super::{Axis, Shape, Slot};
use crate::words;

/// The verdict for one axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Proof {
    pub axis: Axis,
    /// Positions along the axis.
    pub length: usize,
    /// How many groups of them are told apart, and the widest group.
    pub cells: usize,
    pub cell_width: usize,
    /// The positions that cannot be told from others, or decode wrongly.
    pub confused: Vec<Range<usize>>,
    /// No two positions nearer than this are confused.
    pub range: usize,
    pub stripes: Option<Stripes>,
    /// In pixels, within one period.
    pub phase_error: Option<f64>,
    pub margins: Option<Margins>,
    /// Why it does not decode, with the remedy.
    pub failure: Option<String>,
    pub remarks: Vec<String>,
    /// The sets that it rests on.
    pub sets: Vec<Set>,
    /// The patterns, other than flat ones, that the proof of no axis covers.
    pub left_out: Vec<usize>,
}

/// Of the binary planes. Stripes that the picture's edge cuts are left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stripes {
    pub narrowest: usize,
    pub widest: usize,
    /// The most planes that change between two neighbours: 1 for a Gray code.
    pub most_flips: usize,
}

/// The most of each disturbance, taken alone, under which every position still decodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Margins {
    /// Standard deviation of a Gaussian, in pixels.
    pub blur: Margin,
    /// Standard deviation, in levels of 255.
    pub noise: Margin,
    /// The projector's, from the one that the fringes cancel upwards.
    pub gamma: Margin,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Margin {
    pub value: f64,
    /// It passed the largest value tried.
    pub or_more: bool,
}

/// One proof for each axis along which the sequence carries a position code.
pub fn prove(slots: &[Slot]) -> Vec<Proof> {
    let sets = recognise::recognise(slots);
    let roles = recognise::roles(&sets, slots.len());
    let (mut proofs, mut left_out) = (Vec::new(), with_detail(slots));
    for axis in Axis::ALL {
        let coded =
            Evidence::gather(slots, &roles, axis).map(|evidence| (judge(&evidence), evidence.covered));
        let coloured = || edges::prove(slots, &roles, axis).map(|(proof, number)| (proof, vec![number]));
        let Some((proof, covered)) = coded.or_else(coloured) else { continue };
        let is_covered = |number: &usize| covered.binary_search(number).is_ok();
        left_out.retain(|number| !is_covered(number));
        let sets = sets.iter().filter(|set| is_covered(&set.patterns.start)).cloned().collect();
        proofs.push(Proof { sets, ..proof });
    }
    proofs.iter_mut().for_each(|proof| proof.left_out.clone_from(&left_out));
    proofs
}

/// The patterns that are not flat, and so might say something of position.
fn with_detail(slots: &[Slot]) -> Vec<usize> {
    (0..slots.len()).filter(|&number| slots[number].pattern.shape() != Shape::Flat).collect()
}

/// The patterns of which `proofs`, the proofs of `slots`, say nothing.
pub fn left_out(slots: &[Slot], proofs: &[Proof]) -> Vec<usize> {
    proofs.first().map_or_else(|| with_detail(slots), |proof| proof.left_out.clone())
}

/// A sentence that names the patterns that were left out, if any were.
pub fn not_covered(slots: &[Slot], left_out: &[usize]) -> Option<String> {
    (!left_out.is_empty())
        .then(|| format!("The decode proof does not cover {}.", Slot::named(slots, left_out)))
}

/// A position and the one it is taken for.
type Mistake = (usize, usize);

impl Proof {
    fn new(axis: Axis, length: usize, cells: &[Range<usize>], mistakes: &[Mistake]) -> Self {
        let mut wrong = vec![false; length];
        mistakes.iter().for_each(|&(position, _)| wrong[position] = true);
        Self {
            axis,
            length,
            cells: cells.iter().filter(|cell| !wrong[cell.start]).count(),
            cell_width: cells.iter().map(ExactSizeIterator::len).max().unwrap_or(length),
            confused: runs(&wrong).into_iter().filter(|run| wrong[run.start]).collect(),
            range: mistakes
                .iter()
                .map(|(position, other)| position.abs_diff(*other).max(1))
                .min()
                .unwrap_or(length),
            stripes: None,
            phase_error: None,
            margins: None,
            failure: None,
            remarks: Vec::new(),
            sets: Vec::new(),
            left_out: Vec::new(),
        }
    }

    pub fn headline(&self) -> String {
        let noun = self.axis.noun();
        match (&self.failure, self.cell_width) {
            (Some(_), _) => format!("The {noun}s do not decode"),
            (None, 1) => format!("Decodes all {} {noun}s", self.length),
            (None, width) => {
                // The picture's edges may cut two cells short.
                let bound = if self.cells.saturating_sub(2) * width >= self.length { "up to " } else { "" };
                format!("Decodes {noun}s as {} cells of {bound}{width} px", self.cells)
            }
        }
    }

    /// Each set's patterns and its name: ("Patterns 0 to 5", "6-step fringes, period 55.4 px").
    pub fn named_sets<'a>(&'a self, slots: &'a [Slot]) -> impl Iterator<Item = (String, &'a str)> {
        self.sets
            .iter()
            .map(|Set { patterns, name, .. }| (Slot::named_run(&slots[patterns.clone()]), name.as_str()))
    }

    /// The measurements, named and worded.
    pub fn figures(&self) -> Vec<(&'static str, String)> {
        let mut figures = Vec::new();
        if !self.confused.is_empty() {
            let confused: usize = self.confused.iter().map(ExactSizeIterator::len).sum();
            figures.push(("Confused", format!("{confused} of {}", self.length)));
        }
        figures.push(("Unambiguous range", format!("{} px", self.range)));
        if let Some(Stripes { narrowest, widest, most_flips }) = self.stripes {
            figures.push(("Stripe widths", format!("{narrowest} to {widest} px")));
            figures.push(("Flips per edge", format!("at most {most_flips}")));
        }
        figures.extend(self.phase_error.map(|error| ("Worst phase error", format!("{error:.3} px"))));
        if let Some(Margins { blur, noise, gamma }) = self.margins {
            for (name, margin, unit) in [
                ("Blur tolerance", blur, " px"),
                ("Noise tolerance", noise, " levels"),
                ("Gamma tolerance", gamma, ""),
            ] {
                figures.push((
                    name,
                    format!(
                        "{}{unit}{}",
                        words::decimal(margin.value, 2),
                        if margin.or_more { " or more" } else { "" }
                    ),
                ));
            }
        }
        figures
    }
}

/// The stretches of equal neighbours.
fn runs<T: PartialEq>(values: &[T]) -> Vec<Range<usize>> {
    let mut start = 0;
    let range = |run: &[T]| {
        start += run.len();
        start - run.len()..start
    };
    values.chunk_by(|a, b| a == b).map(range).collect()
}

/// Each position of each of `places`, paired with its like in the nearest other one.
fn mistakes_between(places: &[Range<usize>]) -> impl Iterator<Item = Mistake> + '_ {
    places.windows(2).flat_map(|pair| {
        let onto = |from: &Range<usize>, to: &Range<usize>| {
            let (start, to) = (from.start, to.clone());
            from.clone().map(move |position| (position, (to.start + position - start).min(to.end - 1)))
        };
        onto(&pair[0], &pair[1]).chain(onto(&pair[1], &pair[0]))
    })
}

fn judge(evidence: &Evidence) -> Proof {
    let decoder = Decoder::new(evidence);
    let mut proof = if decoder.has_fringes() {
        judge_fringes(evidence, &decoder)
    } else {
        judge_words(evidence, &decoder)
    };
    proof.stripes = decoder.stripes();
    proof.remarks = evidence.remarks.clone();
    let lost = evidence.lost_plane.map(|plane| {
        format!("the code has lost its plane {plane}, counting from 0. The rest still differ, but only a decoder made for them could read them. Put the plane back")
    });
    // A missing part is the cause, and collisions only its effect.
    proof.failure =
        evidence.fault.clone().or(proof.failure).or(lost).map(|failure| words::sentence(&failure));
    if proof.failure.is_none() {
        proof.margins = margins::find(&decoder, evidence.gamma);
        proof.failure = (proof.margins.is_none())
            .then(|| "The patterns have too little contrast to be read. Widen their level range.".to_owned());
    }
    proof
}

fn judge_words(evidence: &Evidence, decoder: &Decoder<'_>) -> Proof {
    let mut mistakes: Vec<Mistake> = decoder.places().flat_map(mistakes_between).collect();
    let cells: Vec<Range<usize>> = decoder.places().flatten().cloned().collect();
    if let Some(promised) = evidence.promised_cell {
        for cell in cells.iter().filter(|cell| cell.len() > promised) {
            mistakes.extend(cell.clone().map(|position| {
                (
                    position,
                    if position + promised < cell.end {
                        position + promised
                    } else {
                        position.saturating_sub(promised).max(cell.start)
                    },
                )
            }));
        }
    }
    let failure = mistakes.iter().min().map(|(position, other)| {
        let (noun, words) = (evidence.axis.noun(), decoder.places().count());
        let wanted = evidence.promised_cell.map_or(cells.len(), |cell| evidence.length.div_ceil(cell));
        format!("{noun}s {position} and {other} have the same code word: there are {words} words for {wanted} cells. Add the plane that is missing")
    });
    Proof { failure, ..Proof::new(evidence.axis, evidence.length, &cells, &mistakes) }
}

fn judge_fringes(evidence: &Evidence, decoder: &Decoder<'_>) -> Proof {
    let (noun, length) = (evidence.axis.noun(), evidence.length);
    let readings = decoder.read_all();
    let nearest = |place: f64| (place.round().max(0.0) as usize).min(length - 1);
    let mistake = |(position, reading): &(usize, decoder::Reading)| {
        let wrong = [Some(reading.place), reading.rival]
            .into_iter()
            .flatten()
            .find(|place| (place - *position as f64).abs() >= 0.5);
        wrong.map(|place| (*position, nearest(place)))
    };
    let mistakes: Vec<Mistake> = readings.iter().filter_map(mistake).collect();
    let error = readings.iter().map(|(_, reading)| reading.error).fold(0.0, f64::max);
    let cells: Vec<Range<usize>> = (0..length).map(|position| position..position + 1).collect();
    let proof = Proof::new(evidence.axis, length, &cells, &mistakes);
    let failure = mistakes.first().map(|(position, other)| {
        if error >= 0.5 {
            format!("the phase is up to {error:.2} px off, and half a pixel is the most that names a {noun}. Use a shorter period, more bits or a wider level range")
        } else if evidence.planes.is_empty() {
            format!(
                "the fringes repeat every {} px, so {noun}s {position} and {other} look alike. Add a Gray code, or use periods whose least common multiple is {length} or more",
                proof.range
            )
        } else {
            format!("{noun}s {position} and {other} have the same code word and phase. Add the plane that is missing")
        }
    });
    Proof { failure, phase_error: Some(error), ..proof }
}
