//! Which frame holds which pattern. Each likely order is tried on the sample: under the right one the frames look like
//! their patterns at the places that they decode to, and neighbouring pixels decode to neighbouring places.

use rayon::prelude::*;

use super::Expected;
use super::finding::{Finding, Kind, median};
use super::sample::Sample;
use crate::projector::Severity;
use crate::words;

/// Pairs of pixels on which an order is tried.
const TRIAL_PAIRS: usize = 400;
/// Orders times patterns, beyond which only the first orders are tried.
const MOST_WORK: usize = 40_000;
/// Another order must bring the misfit down to this share, and by at least this much.
const CLEARLY_BETTER: (f32, f32) = (0.7, 0.02);
/// What a plane that should vary, and does not, adds to the misfit.
const STILL_PLANE: f32 = 0.15;
/// Healthy frames stay well under this misfit.
const WORST_MISFIT: f32 = 0.35;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Slip {
    /// The sequence begins at this frame. With as many frames as patterns, it wraps round.
    Starts(usize),
    Swapped(usize),
    /// This frame is one too many.
    Stray(usize),
    /// This pattern has no frame.
    Lost(usize),
}

impl Slip {
    fn frames(self, patterns: usize, frames: usize) -> Vec<Option<usize>> {
        let frame = |pattern: usize| match self {
            Self::Starts(first) if frames == patterns => Some((pattern + first) % frames),
            Self::Starts(first) => Some(pattern + first),
            Self::Swapped(first) if pattern == first => Some(first + 1),
            Self::Swapped(first) if pattern == first + 1 => Some(first),
            Self::Swapped(_) => Some(pattern),
            Self::Stray(stray) => Some(pattern + usize::from(pattern >= stray)),
            Self::Lost(lost) => (pattern != lost).then(|| pattern - usize::from(pattern > lost)),
        };
        (0..patterns).map(|pattern| frame(pattern).filter(|&frame| frame < frames)).collect()
    }

    fn likely(patterns: usize, frames: usize) -> Vec<Self> {
        match frames.checked_sub(patterns) {
            Some(0) => (1..patterns).map(Self::Starts).chain((0..patterns - 1).map(Self::Swapped)).collect(),
            Some(1) => (1..=1).map(Self::Starts).chain((1..patterns).map(Self::Stray)).collect(),
            Some(spare) => (1..=spare).map(Self::Starts).collect(),
            None if frames + 1 == patterns => (0..frames).map(Self::Lost).collect(),
            None => Vec::new(),
        }
    }
}

pub struct Order {
    /// For each pattern.
    pub frames: Vec<Option<usize>>,
    slip: Slip,
    misfit: f32,
}

/// The first of each two lit pixels side by side on which an order is tried.
fn trial_pairs(sample: &Sample) -> Vec<usize> {
    let lit = sample.lit();
    let pairs: Vec<usize> = lit
        .windows(2)
        .filter(|pair| pair[0] % 2 == 0 && pair[1] == pair[0] + 1)
        .map(|pair| pair[0])
        .collect();
    pairs.iter().copied().step_by((pairs.len() / TRIAL_PAIRS) | 1).collect()
}

pub fn misfits(expected: &Expected, sample: &Sample, orders: &[Vec<Option<usize>>]) -> Vec<f32> {
    let pairs = trial_pairs(sample);
    orders.par_iter().map(|frames| misfit(expected, sample, frames, &pairs)).collect()
}

/// `known` is each frame's pattern, where a scan has recorded that. It is used where frames are missing.
pub fn find(expected: &Expected, sample: &Sample, known: Option<Vec<usize>>) -> Order {
    let (patterns, pairs) = (expected.slots.len(), trial_pairs(sample));
    if let Some(known) =
        known.filter(|known| known.len() < patterns && known.iter().all(|&pattern| pattern < patterns))
    {
        let frames: Vec<Option<usize>> =
            (0..patterns).map(|pattern| known.iter().position(|&own| own == pattern)).collect();
        return Order { misfit: misfit(expected, sample, &frames, &pairs), frames, slip: Slip::Starts(0) };
    }
    let tried = |slip: Slip| {
        let frames = slip.frames(patterns, sample.levels.len());
        Order { misfit: misfit(expected, sample, &frames, &pairs), frames, slip }
    };
    let plain = tried(Slip::Starts(0));
    let (share, step) = CLEARLY_BETTER;
    if plain.misfit <= step {
        return plain;
    }
    let others =
        Slip::likely(patterns, sample.levels.len()).into_par_iter().take(MOST_WORK / patterns).map(tried);
    match others.min_by(|a, b| a.misfit.total_cmp(&b.misfit)) {
        Some(best) if best.misfit < (plain.misfit * share).min(plain.misfit - step).min(WORST_MISFIT) => best,
        _ => plain,
    }
}

/// 0 for perfect frames, and about 1 for frames that have nothing to do with their patterns.
fn misfit(expected: &Expected, sample: &Sample, frames: &[Option<usize>], pairs: &[usize]) -> f32 {
    let far = expected.slots[0].pattern.size().width / 16;
    let of_pair = |&pixel: &usize| {
        let (x, y) = sample.place(expected, frames, pixel)?;
        let next = sample.place(expected, frames, pixel + 1)?;
        let error = |(slot, frame): (&crate::pattern::Slot, &Option<usize>)| {
            let is_known =
                slot.pattern.shape() != crate::pattern::Shape::Unknown && !slot.pattern.is_colour();
            let wanted = f32::from(slot.pattern.rgb(x, y)[0]) / 255.0;
            // Blur and gamma move a level by up to about a third of the swing.
            frame
                .filter(|_| is_known)
                .map_or(0.0, |frame| ((sample.share(frame, pixel) - wanted).abs() - 0.35).max(0.0))
        };
        let errors: f32 = expected.slots.iter().zip(frames).map(error).sum();
        let jumps = x.abs_diff(next.0).max(y.abs_diff(next.1)) > far;
        Some(if jumps { 1.0 } else { (errors / (frames.len() as f32).sqrt()).min(1.0) })
    };
    pairs.iter().map(|pair| of_pair(pair).unwrap_or(1.0)).sum::<f32>() / pairs.len().max(1) as f32
        + STILL_PLANE * still_planes(expected, sample, frames, pairs) as f32
}

/// The planes that have no edge in view although a far coarser one has. In a part of the picture, an order that is out
/// by a whole plane can otherwise fit as well as the right one.
fn still_planes(expected: &Expected, sample: &Sample, frames: &[Option<usize>], pixels: &[usize]) -> usize {
    let of_code = |code: &crate::pattern::proof::Code| {
        let minority = |plane: &crate::pattern::proof::CodePlane| {
            let (frame, inverse) = (frames[plane.lit]?, plane.inverse.and_then(|pattern| frames[pattern]));
            let is_lit = |&&pixel: &&usize| {
                sample.share(frame, pixel) > inverse.map_or(0.5, |inverse| sample.share(inverse, pixel))
            };
            let lit = pixels.iter().filter(is_lit).count();
            // Blur makes a fine plane an even grey, which is no sign of a wrong order.
            let contrast = median(pixels.iter().map(|&pixel| (sample.share(frame, pixel) - 0.5).abs()))?;
            (contrast > 0.3)
                .then_some((plane.stripe, lit.min(pixels.len() - lit) as f32 / pixels.len() as f32))
        };
        let planes: Vec<(f64, f32)> = code.planes.iter().filter_map(minority).collect();
        let coarsest_seen =
            planes.iter().filter(|(_, share)| *share > 0.2).map(|(stripe, _)| *stripe).fold(0.0, f64::max);
        planes.iter().filter(|(stripe, share)| *share < 0.02 && 8.0 * stripe <= coarsest_seen).count()
    };
    expected.codes.iter().map(of_code).sum()
}

impl Order {
    pub fn findings(&self, expected: &Expected, sample: &Sample) -> Vec<Finding> {
        [self.count(sample.levels.len()), self.slipped(sample.levels.len()), self.repeated(expected, sample)]
            .into_iter()
            .flatten()
            .collect()
    }

    /// Whether the frames can be taken for their patterns.
    pub fn is_sound(&self) -> bool {
        self.misfit <= WORST_MISFIT
    }

    fn count(&self, frames: usize) -> Option<Finding> {
        let counts = format!(
            "the sequence has {}, but the captures have {}",
            words::count(self.frames.len(), "pattern"),
            words::count(frames, "frame")
        );
        let unused: Vec<usize> = (0..frames).filter(|&frame| !self.frames.contains(&Some(frame))).collect();
        let lost: Vec<usize> =
            (0..self.frames.len()).filter(|&pattern| self.frames[pattern].is_none()).collect();
        if let Some(&first) = lost.first() {
            let message = format!(
                "{counts}. They fit best with none for {}. The camera may have missed a trigger: enter its readout time, and Solve",
                words::patterns(&lost)
            );
            Some(Finding::new(Kind::Count, Severity::Error, vec![first.min(frames - 1)], message))
        } else {
            let names = words::patterns(&unused).replacen("pattern", "frame", 1);
            let message = format!(
                "{counts}. They were decoded without {names}. Empty the folder before a scan, and stop the camera after one pass"
            );
            (!unused.is_empty()).then(|| Finding::warning(Kind::Count, unused, message))
        }
    }

    fn slipped(&self, frames: usize) -> Option<Finding> {
        let all = (0..frames).collect();
        match self.slip {
            Slip::Starts(first @ 1..) if frames == self.frames.len() => Some(Finding::warning(
                Kind::Order,
                all,
                format!("the frames are shifted: pattern 0 is in frame {first}. They were decoded in the right order. Arm the camera before the sequence starts"),
            )),
            Slip::Swapped(first) => Some(Finding::warning(
                Kind::Order,
                vec![first, first + 1],
                format!("frames {first} and {} are swapped. They were decoded in the right order. See that the files' names sort as they were taken", first + 1),
            )),
            _ if self.is_sound() || frames < self.frames.len() => None,
            _ => Some(Finding::new(
                Kind::Order,
                Severity::Error,
                all,
                "the frames do not look like the patterns, in their own order or any near it, so the maps cannot be trusted. See that this is the preset that was projected".to_owned(),
            )),
        }
    }

    /// A frame that is the one before over again, where their patterns differ plainly.
    fn repeated(&self, expected: &Expected, sample: &Sample) -> Option<Finding> {
        let lit = sample.lit();
        let is_coarse = |pattern: usize| {
            let planes = expected.codes.iter().flat_map(|code| &code.planes);
            let sets = expected.codes.iter().flat_map(|code| &code.sets);
            planes.into_iter().any(|plane| {
                plane.stripe >= 8.0 && plane.inverse == Some(pattern) && plane.lit + 1 == pattern
            }) || sets.into_iter().any(|set| {
                set.period >= 16.0
                    && set.steps.len() <= 8
                    && set.steps[1..].iter().any(|step| step.0 == pattern)
            })
        };
        let repeats = (1..self.frames.len()).filter(|&pattern| is_coarse(pattern)).filter_map(|pattern| {
            let (before, frame) = (self.frames[pattern - 1]?, self.frames[pattern]?);
            let change = median(
                lit.iter().map(|&pixel| (sample.share(frame, pixel) - sample.share(before, pixel)).abs()),
            )?;
            (change < 0.03).then_some(frame)
        });
        let frames: Vec<usize> = repeats.collect();
        let message = format!(
            "frame {} repeats the one before it, so its own pattern is missing from the maps. Trigger the camera from the projector, or wait longer for each picture",
            frames.first().filter(|_| sample.usual_swing() >= super::light::DIM_SWING)?
        );
        Some(Finding::new(Kind::Order, Severity::Error, frames, message))
    }
}
