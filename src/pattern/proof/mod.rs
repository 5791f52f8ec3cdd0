//! Proof that a sequence decodes, from its final pixels. docs/decode-proof.md gives the method.

mod decoder;
mod disturb;
mod edges;
mod evidence;
mod frames;
#[cfg(test)]
mod tests;

use std::ops::Range;

use decoder::Decoder;
use disturb::Disturbance;
pub use disturb::{blurred, noise};
use evidence::Evidence;
pub use frames::{Place, decode};

use super::{Axis, Slot};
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
    let prove_axis = |axis| {
        Evidence::gather(slots, axis).map(|evidence| judge(&evidence)).or_else(|| edges::prove(slots, axis))
    };
    Axis::ALL.into_iter().filter_map(prove_axis).collect()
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
        }
    }

    pub fn headline(&self) -> String {
        let noun = self.axis.noun();
        match (&self.failure, self.cell_width) {
            (Some(_), _) => format!("The {noun}s do not decode"),
            (None, 1) => format!("Decodes all {} {noun}s", self.length),
            (None, width) => format!("Decodes {noun}s as {} cells of {width} px", self.cells),
        }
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
                ("Stands blur of", blur, " px"),
                ("Stands noise of", noise, " levels"),
                ("Stands gamma of", gamma, ""),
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
    proof.stripes = decoder.stripes().filter(|_| !evidence.has_free_greys);
    proof.remarks = evidence.remarks.clone();
    let lost = evidence.lost_plane.map(|plane| {
        format!("the code has lost its plane {}. The rest still differ, but only a decoder made for them could read them. Put the plane back", plane + 1)
    });
    // A missing part is the cause, and collisions only its effect.
    proof.failure =
        evidence.fault.clone().or(proof.failure).or(lost).map(|failure| words::sentence(&failure));
    if proof.failure.is_none() && !evidence.has_free_greys {
        let survives = |disturbance| decoder.survives(disturbance);
        if survives(Disturbance::None) {
            proof.margins = Some(Margins {
                blur: margin(
                    0.0,
                    &[0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0],
                    |px| survives(Disturbance::Blur(px)),
                ),
                noise: margin(
                    0.0,
                    &[0.5, 1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 32.0, 48.0],
                    |levels| survives(Disturbance::Noise(levels)),
                ),
                gamma: margin(1.0, &[1.05, 1.1, 1.2, 1.4, 1.6, 1.8, 2.2, 2.6, 3.0], |gamma| {
                    survives(Disturbance::Gamma(gamma))
                }),
            });
        } else {
            proof.failure =
                Some("The planes have too little contrast to be read. Widen their level range.".to_owned());
        }
    }
    proof
}

/// The largest rung that passes, by bisection.
fn margin(none: f64, ladder: &[f64], passes: impl Fn(f64) -> bool) -> Margin {
    let passed = ladder.partition_point(|&rung| passes(rung));
    Margin { value: passed.checked_sub(1).map_or(none, |rung| ladder[rung]), or_more: passed == ladder.len() }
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
            format!("the phase is up to {error:.2} px off, and half a pixel is the most that names a {noun}. Use a shorter period, more bits or a gamma of 1")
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
