//! A real camera's frames: decoding them, and saying what is wrong with the set-up. docs/captures.md gives the method.
//!
//! The frames are read twice, one at a time. The first pass keeps a sample of their pixels, from which their order and
//! all findings are worked out. The second decodes every pixel.

mod finding;
mod light;
mod maps;
mod order;
pub mod rehearsal;
mod response;
mod sample;
#[cfg(test)]
mod tests;

pub use finding::{Finding, Kind, quantile};
pub use maps::Map;

use std::borrow::Cow;

use rayon::prelude::*;

use crate::pattern::proof::{self, Code};
use crate::pattern::{Axis, Pattern, Size, Slot, diamond};
use crate::projector::{Plan, Severity};
use crate::words;

/// One grey picture, row by row.
#[derive(Clone)]
pub struct Frame {
    pub size: Size,
    /// The highest level that its file can hold.
    pub maximum: u16,
    pub levels: Vec<u16>,
}

impl Frame {
    pub fn rows(&self, pick: &dyn Fn(usize) -> Vec<usize>) -> Self {
        let row = |y: usize| &self.levels[y * self.size.width..][..self.size.width];
        Self { levels: pick(self.size.height).into_iter().flat_map(row).copied().collect(), ..*self }
    }
}

/// Frames in the order in which they were taken.
pub trait Frames: Sync {
    fn count(&self) -> usize;

    fn name(&self, index: usize) -> String;

    /// Fails with the cause and the remedy.
    fn read(&self, index: usize) -> Result<Frame, String>;

    /// The frame's size, but the levels of only those rows that `pick` gives for its height.
    fn read_rows(&self, index: usize, pick: &dyn Fn(usize) -> Vec<usize>) -> Result<Frame, String> {
        self.read(index).map(|frame| frame.rows(pick))
    }

    /// Whether some rows of every frame can be read without the cost of the rest.
    fn has_row_access(&self) -> bool {
        false
    }

    /// The number of each frame's pattern, where a scan has recorded that.
    fn patterns(&self) -> Option<Vec<usize>> {
        None
    }
}

pub struct Decoded {
    pub size: Size,
    /// Columns and rows, for those that the sequence codes.
    pub maps: Vec<Map>,
    /// The map of columns counts half columns, as the preset's patterns do.
    pub has_half_columns: bool,
    /// The share of pixels that decode on every axis.
    pub decoded: f64,
    /// The patterns that should have a frame, and for each the frame that was taken for it.
    pub patterns: Vec<Pattern>,
    pub frames: Vec<Option<usize>>,
    /// The highest level that the camera can give.
    pub full_scale: u16,
    /// For a sequence with flat greys: each level that was sent, and the share of white less black that came back.
    pub response: Vec<(u8, f64)>,
    /// Of projector and camera together.
    pub gamma: Option<f64>,
    /// The gravest first.
    pub findings: Vec<Finding>,
    /// The kinds that this sequence, or these frames, cannot reveal, each with the reason.
    pub not_checked: Vec<(Kind, &'static str)>,
}

impl Decoded {
    /// A map in the projector's own columns or rows.
    pub fn in_mirrors<'a>(&self, map: &'a Map) -> Cow<'a, [f32]> {
        let halves = self.has_half_columns && map.axis == Axis::X;
        if halves {
            map.places.iter().copied().map(diamond::in_columns).collect()
        } else {
            Cow::Borrowed(&map.places)
        }
    }

    pub fn fault(&self) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.severity <= Severity::Warning)
    }
}

/// The patterns that the camera should have seen, and how they code a position.
struct Expected {
    slots: Vec<Slot>,
    codes: Vec<Code>,
    /// The black pattern and the white one.
    references: Option<[usize; 2]>,
}

/// `progress` is told how many reads of how many are done, and returns whether to go on.
pub fn decode(
    plan: &Plan,
    frames: &dyn Frames,
    progress: &(dyn Fn(usize, usize) -> bool + Sync),
) -> Result<Decoded, String> {
    let expected = expected(plan)?;
    let watch = sample::Watch::new(frames, progress);
    let mut sample = sample::Sample::take(&watch)?;
    let order = order::find(&expected, &sample, frames.patterns());
    sample.find_ends(order.frames.iter().flatten().copied());
    let (maps, (report, response, gamma)) = rayon::join(
        || maps::decode(&expected, &order, &sample, &watch),
        || diagnose(plan, &expected, &sample, &order),
    );
    let maps = maps?;
    let count = match &maps[..] {
        [] => 0,
        [first, .., last] | [first @ last] => {
            let both =
                |(x, y): (&[f32], &[f32])| x.iter().zip(y).filter(|(x, y)| (*x + *y).is_finite()).count();
            first.places.par_chunks(maps::CHUNK).zip(last.places.par_chunks(maps::CHUNK)).map(both).sum()
        }
    };
    let decoded = count as f64 / sample.size.area() as f64;
    Ok(Decoded {
        size: sample.size,
        maps,
        has_half_columns: plan.canvas.has_half_columns(),
        decoded,
        patterns: expected.slots.iter().map(|slot| slot.pattern.clone()).collect(),
        frames: order.frames,
        full_scale: sample.full as u16,
        response,
        gamma,
        findings: report.findings,
        not_checked: report.not_checked,
    })
}

/// The findings, the response curve and the gamma.
fn diagnose(
    plan: &Plan,
    expected: &Expected,
    sample: &sample::Sample,
    order: &order::Order,
) -> (finding::Report, Vec<(u8, f64)>, Option<f64>) {
    let mut report = finding::Report { findings: order.findings(expected, sample), not_checked: Vec::new() };
    let pixels = sample.decoded(expected, order);
    let evidence = sample::Evidence::new(plan, expected, sample, order, &pixels);
    light::diagnose(&evidence, &mut report);
    let response = response::curve(&evidence);
    let gamma = response::diagnose(&evidence, &response, &mut report);
    report.findings.extend(ambiguity(expected));
    report.findings.sort_by_key(|finding| finding.severity);
    (report, response, gamma)
}

/// Whether the sequence codes columns or rows.
pub fn has_code(plan: &Plan) -> bool {
    expected(plan).is_ok_and(|expected| !expected.codes.is_empty())
}

/// For each order, which gives each pattern's frame: 0 if the frames look like their patterns, and about 1 if not at
/// all. `None` if the sequence has no code.
pub fn misfits(plan: &Plan, frames: &dyn Frames, orders: &[Vec<Option<usize>>]) -> Option<Vec<f32>> {
    let expected = expected(plan).ok().filter(|expected| !expected.codes.is_empty())?;
    let sample = sample::Sample::take(&sample::Watch::new(frames, &|_, _| true)).ok()?;
    Some(order::misfits(&expected, &sample, orders))
}

fn expected(plan: &Plan) -> Result<Expected, String> {
    if let Some(error) = plan.first_error().filter(|_| plan.slots.iter().any(|slot| slot.fault.is_some())) {
        return Err(error.message.clone());
    }
    // A preset that this projector cannot play may still describe what another has shown.
    let played = if plan.first_error().is_none() { plan.subjects() } else { (0..plan.slots.len()).collect() };
    let slots: Vec<Slot> = played.into_iter().map(|index| plan.slots[index].clone()).collect();
    let mut codes = Code::all(&slots);
    codes.retain(|code| matches!(code.axis, Axis::X | Axis::Y));
    if codes.is_empty() && response::greys(&slots).is_none() {
        return Err("the sequence has no grey-scale code of columns or rows, so there is nothing to decode. Give the preset that was projected".to_owned());
    }
    Ok(Expected { references: proof::references(&slots), slots, codes })
}

/// A map is only as good as the sequence's proof.
fn ambiguity(expected: &Expected) -> Vec<Finding> {
    let failed = proof::prove(&expected.slots).into_iter().filter_map(|proof| {
        let message = format!("{}, even on perfect frames. {}", proof.headline(), proof.failure.as_ref()?);
        Some(Finding::new(Kind::Ambiguous, Severity::Warning, Vec::new(), words::sentence(&message)))
    });
    failed.collect()
}
