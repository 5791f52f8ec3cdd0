//! The response to grey levels, from the shape of the fringes: its gamma, and whether it is a smooth curve at all.
//!
//! For each gamma, the set's own patterns are raised to it and decoded like the frames. A pixel is compared with the
//! place in that model that has its phase, so no other code is needed and less than a period in view will do.

use std::collections::BTreeMap;

use super::finding::{Finding, Kind, Report, median, percent};
use super::sample::{Evidence, Pixel};
use crate::camera::virtual_scan::Response;
use crate::pattern::proof::{Code, PhaseSet};
use crate::pattern::{Pattern, Shape, Slot};
use crate::timing::{Span, Time, extent};
use crate::words;

const BINS: usize = 48;
/// Blur takes the harmonics of shorter fringes, and with them the evidence.
const LEAST_PERIOD: f64 = 16.0;
/// A gamma this far from the one that is cancelled ripples a three-step phase by about 0.04 rad.
const MOST_GAMMA_ERROR: f64 = 0.12;
/// Of the fringes' own rms: what no power law explains.
const MOST_DISTORTION: f32 = 0.12;
/// Half as much counts too, if a cut exposure explains it.
const LEAST_CUT_DISTORTION: f32 = MOST_DISTORTION / 2.0;
/// The share of the best gamma's misfit that a cut may leave. Noise and blur leave some in either case.
const CLEARLY_BETTER: f32 = 0.7;

struct Fit {
    gamma: f64,
    distortion: f32,
    frames: Vec<usize>,
    cancelled: f64,
    /// For fringes that fit no power law: how late an exposure explains them, if one does.
    cut: Option<Time>,
}

/// For each bin of the decoded phase, each step's level less the steps' mean.
type Profile = Vec<Option<Vec<f32>>>;

fn bin(set: &PhaseSet, levels: &[f32]) -> usize {
    let add = |[x, y]: [f32; 2], (&(_, [cos, sin]), level): (&(usize, [f32; 2]), &f32)| {
        [x + cos * level, y + sin * level]
    };
    let sums = set.steps.iter().zip(levels).fold([0.0; 2], add);
    (set.turns(sums).rem_euclid(1.0) * BINS as f32) as usize % BINS
}

/// Without `is_scaled`, no frame shows a pixel's true swing, so each pixel is scaled by its own steps.
fn profile(set: &PhaseSet, is_scaled: bool, pixels: impl Iterator<Item = Vec<f32>>, least: usize) -> Profile {
    let mut bins: Vec<Vec<Vec<f32>>> = vec![Vec::new(); BINS];
    for mut levels in pixels {
        let mean = levels.iter().sum::<f32>() / levels.len() as f32;
        levels.iter_mut().for_each(|level| *level -= mean);
        if !is_scaled {
            let swing = levels.iter().map(|level| level * level).sum::<f32>().sqrt().max(f32::EPSILON);
            levels.iter_mut().for_each(|level| *level /= swing);
        }
        bins[bin(set, &levels)].push(levels);
    }
    let typical = |bin: Vec<Vec<f32>>| {
        let steps = (0..set.steps.len()).map(|step| median(bin.iter().map(|levels| levels[step])));
        steps.collect::<Option<Vec<f32>>>().filter(|_| bin.len() >= least)
    };
    bins.into_iter().map(typical).collect()
}

/// What is left of `seen` when the best multiple of `model` is taken away, as a share of it.
fn distortion(seen: &Profile, model: &Profile) -> Option<f32> {
    let both =
        seen.iter().zip(model).filter_map(|(seen, model)| Some(seen.as_ref()?.iter().zip(model.as_ref()?)));
    let (mut own, mut cross, mut theirs, mut bins) = (0.0, 0.0, 0.0, 0);
    for pairs in both {
        bins += 1;
        pairs.for_each(|(a, b)| (own, cross, theirs) = (own + a * a, cross + a * b, theirs + b * b));
    }
    (bins >= BINS / 3 && own * theirs > 0.0)
        .then(|| f32::max(1.0 - cross * cross / (own * theirs), 0.0).sqrt())
}

fn fit(evidence: &Evidence<'_>, code: &Code, set: &PhaseSet) -> Option<Fit> {
    let (sample, slots) = (evidence.sample, &evidence.expected.slots);
    let frames: Vec<usize> = set.steps.iter().map(|step| evidence.frame(step.0)).collect::<Option<_>>()?;
    let patterns: Vec<_> = set.steps.iter().map(|step| &slots[step.0].pattern).collect();
    // Three steps fit any response, unless other frames give each pixel's scale.
    let is_scaled = !code.planes.is_empty() || evidence.expected.references.is_some();
    let has_scale = frames.len() > 3 || is_scaled;
    let is_line = patterns.iter().all(|pattern| matches!(pattern.shape(), Shape::Line(_)));
    if set.is_one_bit || set.period < LEAST_PERIOD || !has_scale || !is_line {
        return None;
    }
    let shares = |pixel: &Pixel| frames.iter().map(|&frame| sample.share(frame, pixel.index)).collect();
    let seen = profile(set, is_scaled, evidence.pixels.iter().map(shares), 10);
    let span = set.period.min(code.length as f64 - 2.0);
    let through = |response: &dyn Fn(u8) -> f32| -> Vec<Vec<f32>> {
        let between = |at: f64| {
            let (index, part) = (at as usize, at.fract() as f32);
            let level = |pattern: &&Pattern| {
                let [left, right] = [index, index + 1].map(|index| response(pattern.value(index)[0]));
                left + (right - left) * part
            };
            patterns.iter().map(level).collect()
        };
        (0..8 * BINS).map(|step| between(span * step as f64 / (8 * BINS) as f64)).collect()
    };
    let designed = through(&|level| f32::from(level) / 255.0);
    let tried = |gamma: f64| {
        let raised =
            designed.iter().map(|levels| levels.iter().map(|level| level.powf(gamma as f32)).collect());
        Some((distortion(&seen, &profile(set, is_scaled, raised, 1))?, gamma))
    };
    let best =
        |gammas: &mut dyn Iterator<Item = f64>| gammas.filter_map(tried).min_by(|a, b| a.0.total_cmp(&b.0));
    let (_, coarse) = best(&mut (-10..=15).map(|step| 1.1_f64.powi(step)))?;
    let (left, gamma) = best(&mut (-9..=9).map(|step| coarse * 1.01_f64.powi(step)))?;
    let misfit = |response: &Response| {
        let levels = through(&|level| response.of([level; 3]));
        distortion(&seen, &profile(set, is_scaled, levels.into_iter(), 1))
    };
    let cut = (left > LEAST_CUT_DISTORTION).then(|| cut_by(evidence, set, misfit, left)).flatten();
    Some(Fit { gamma, distortion: left, frames, cancelled: set.gamma, cut })
}

/// The shift of the exposure whose share of the bit planes fits best, if it fits clearly better than any gamma.
fn cut_by(
    evidence: &Evidence<'_>,
    set: &PhaseSet,
    misfit: impl Fn(&Response) -> Option<f32>,
    of_gamma: f32,
) -> Option<Time> {
    const STEPS: i64 = 50;
    let (plan, slot) = (evidence.plan, &evidence.expected.slots[set.steps[0].0]);
    let is_own =
        |pattern: usize| (plan.slots[pattern].entry, plan.slots[pattern].image) == (slot.entry, slot.image);
    let showing = plan.timeline.showings.iter().position(|showing| showing.pattern.is_some_and(is_own))?;
    let light = extent(plan.timeline.once(showing)).filter(|_| !plan.timeline.is_plain_video())?;
    let tried = |step: i64| {
        let shift = (light.length() * step / STEPS).whole_micros();
        let window = Span::new(light.start + shift, light.length()).within(light);
        Some((misfit(&Response::new(&plan.timeline, showing, window, &slot.pattern))?, shift))
    };
    let (left, shift) = (1 - STEPS..STEPS).filter_map(tried).min_by(|a, b| a.0.total_cmp(&b.0))?;
    (left < of_gamma * CLEARLY_BETTER).then_some(shift)
}

/// The fewest flat levels that make a curve.
const LEAST_GREYS: usize = 5;

/// The flat patterns by level, with their numbers, if they run from black to white.
pub fn greys(slots: &[Slot]) -> Option<BTreeMap<u8, usize>> {
    let flat = slots
        .iter()
        .enumerate()
        .filter(|(_, slot)| slot.pattern.shape() == Shape::Flat && !slot.pattern.is_colour());
    let greys: BTreeMap<u8, usize> = flat.map(|(number, slot)| (slot.pattern.value(0)[0], number)).collect();
    (greys.len() >= LEAST_GREYS && greys.contains_key(&0) && greys.contains_key(&255)).then_some(greys)
}

pub fn curve(evidence: &Evidence<'_>) -> Vec<(u8, f64)> {
    let measure = || {
        let greys = greys(&evidence.expected.slots)?;
        let level =
            |pattern: usize, pixel: usize| Some(evidence.sample.levels[evidence.frame(pattern)?][pixel]);
        let point = |(&grey, &pattern): (&u8, &usize)| {
            let share = |pixel: &Pixel| {
                let [black, own, white] =
                    [greys[&0], pattern, greys[&255]].map(|pattern| level(pattern, pixel.index));
                Some((own? - black?) / (white? - black?)).filter(|share| share.is_finite())
            };
            Some((grey, f64::from(median(evidence.pixels.iter().filter_map(share))?)))
        };
        greys.iter().map(point).collect::<Option<Vec<_>>>()
    };
    measure().unwrap_or_default()
}

/// The power law nearest to the curve.
fn fit_curve(evidence: &Evidence<'_>, curve: &[(u8, f64)]) -> Option<Fit> {
    let error = |gamma: f64| {
        let squares =
            curve.iter().map(|&(level, share)| (share - (f64::from(level) / 255.0).powf(gamma)).powi(2));
        // A ramp's rms about its mean is 0.29.
        ((squares.sum::<f64>() / curve.len() as f64).sqrt() / 0.29) as f32
    };
    let gamma =
        (-100..=150).map(|step| 1.01_f64.powi(step)).min_by(|a, b| error(*a).total_cmp(&error(*b)))?;
    let greys = greys(&evidence.expected.slots).filter(|_| !curve.is_empty())?;
    let frames = greys.into_values().filter_map(|pattern| evidence.frame(pattern)).collect();
    // An sRGB curve is no power law either, but only a cut exposure makes a brighter level darker.
    let falls = curve.windows(2).any(|pair| pair[1].1 < pair[0].1 - 0.02);
    Some(Fit { gamma, distortion: if falls { error(gamma) } else { 0.0 }, frames, cancelled: 1.0, cut: None })
}

/// Returns the gamma of projector and camera together.
pub fn diagnose(evidence: &Evidence<'_>, curve: &[(u8, f64)], report: &mut Report) -> Option<f64> {
    let sets = evidence.expected.codes.iter().flat_map(|code| code.sets.iter().map(move |set| (code, set)));
    let mut fits: Vec<Fit> = sets.filter_map(|(code, set)| fit(evidence, code, set)).collect();
    if fits.is_empty() {
        fits.extend(fit_curve(evidence, curve));
    }
    let hides = [Kind::Dim, Kind::Saturated, Kind::Leak, Kind::Flicker, Kind::Bands]
        .into_iter()
        .any(|kind| report.has(kind));
    let obstacle = match () {
        () if hides || !evidence.order.is_sound() => Some("Another fault hides it."),
        () if fits.is_empty() => {
            Some("It takes grey fringes of 16 px or more, with four steps or with planes beside them.")
        }
        () => None,
    };
    if let Some(reason) = obstacle {
        report.not_checked.extend([(Kind::Cut, reason), (Kind::Gamma, reason)]);
        return None;
    }
    let distortion = median(fits.iter().map(|fit| fit.distortion))?;
    if distortion > MOST_DISTORTION || fits.iter().all(|fit| fit.cut.is_some()) {
        let timing_error = fits.iter().find_map(|fit| fit.cut);
        let estimate = timing_error.map_or_else(String::new, |error| {
            let way = if error > Time::ZERO { "opens" } else { "closes" };
            let side = if error > Time::ZERO { "late" } else { "early" };
            format!(
                " The camera {way} about {} {side}, if the planes come in the order that Stripelab assumes.",
                error.abs()
            )
        });
        let message = format!(
            "the grey levels differ by {} from any smooth response, as they do when the exposure cuts into a pattern's bit planes.{estimate} Open the camera before the light and close it after, as Solve does",
            percent(distortion)
        );
        let frames = fits.iter().flat_map(|fit| fit.frames.clone()).collect();
        report.findings.push(Finding { timing_error, ..Finding::warning(Kind::Cut, frames, message) });
        report.not_checked.push((Kind::Gamma, "The cut exposure hides it."));
        return None;
    }
    let gamma = (fits.iter().map(|fit| fit.gamma.ln()).sum::<f64>() / fits.len() as f64).exp();
    let bent = fits.iter().filter(|fit| (gamma / fit.cancelled).ln().abs() > MOST_GAMMA_ERROR);
    let frames: Vec<usize> = bent.flat_map(|fit| fit.frames.clone()).collect();
    if !frames.is_empty() {
        let gamma = words::decimal(gamma, 2);
        let message = format!(
            "projector and camera together have a gamma of {gamma}, which the patterns do not cancel, so the phase of fringes ripples. Switch the camera's gamma off, or give the fringes a gamma of {gamma}"
        );
        report.findings.push(Finding::warning(Kind::Gamma, frames, message));
    }
    Some(gamma)
}
