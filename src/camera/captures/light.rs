//! Findings from how much light the frames hold: too little or too much, blurred, leaked, or uneven.

use super::finding::{Finding, Kind, Report, median, percent, quantile};
use super::sample::{Evidence, Pixel};
use crate::pattern::proof::CodePlane;
use crate::timing::{Time, Timeline, extent};
use crate::words;

type Check = Result<Option<Finding>, &'static str>;

/// Of 255. Under it, a camera's noise of one or two levels moves a phase by a tenth of a radian.
pub const DIM_SWING: f32 = 20.0;
const CLIPPED_LEVEL: f32 = 254.0;
const MOST_CLIPPED: f32 = 0.03;
/// Healthy finest planes keep about 0.35 of the swing.
const LEAST_CONTRAST: f32 = 0.2;
/// Healthy gains differ by up to 3%, between frames and between rows.
const MOST_UNEVEN: f32 = 0.05;
const MOST_LEAK: f32 = 0.05;
/// The fewest pixels from which a level is taken.
const ENOUGH: usize = 40;

pub fn diagnose(evidence: &Evidence<'_>, report: &mut Report) {
    report.add(Kind::Dim, Ok(dim(evidence)));
    report.add(Kind::Saturated, saturated(evidence));
    let obstacle = |report: &Report| match () {
        () if report.has(Kind::Dim) => Err("The frames are too dim."),
        () if !evidence.order.is_sound() => Err("The frames do not match their patterns."),
        () => Ok(()),
    };
    report.add(Kind::Blur, obstacle(report).and_then(|()| blur(evidence)));
    report.add(Kind::Leak, obstacle(report).and_then(|()| leak(evidence)));
    let obstacle =
        obstacle(report).and(if report.has(Kind::Leak) { Err("The leak hides it.") } else { Ok(()) });
    let sums = PairSums::new(evidence);
    report.add(Kind::Flicker, obstacle.and_then(|()| flicker(evidence, &sums)));
    report.add(Kind::Bands, obstacle.and_then(|()| bands(evidence, &sums)));
}

fn planes<'a>(evidence: &Evidence<'a>) -> impl Iterator<Item = &'a CodePlane> {
    evidence.expected.codes.iter().flat_map(|code| &code.planes)
}

fn dim(evidence: &Evidence<'_>) -> Option<Finding> {
    let swing = evidence.sample.usual_swing();
    (swing < DIM_SWING).then(|| {
        let message = format!(
            "the best-lit pixels change by only {swing:.0} of 255 levels, and a good scan has 60 or more. Open the aperture, or raise the LED current or the exposure time"
        );
        Finding::warning(Kind::Dim, evidence.order.frames.iter().flatten().copied().collect(), message)
    })
}

/// Planes can clip without harm.
fn saturated(evidence: &Evidence<'_>) -> Check {
    let (sample, lit) = (evidence.sample, evidence.sample.lit());
    let sets = evidence.expected.codes.iter().flat_map(|code| &code.sets);
    let greys =
        super::response::greys(&evidence.expected.slots).into_iter().flat_map(|greys| greys.into_values());
    let patterns = sets.flat_map(|set| &set.steps).map(|step| step.0).chain(greys);
    let frames: Vec<usize> = patterns.filter_map(|pattern| evidence.frame(pattern)).collect();
    if frames.is_empty() {
        return Ok(None);
    }
    let clips = |pixel: &usize| frames.iter().any(|&frame| sample.levels[frame][*pixel] >= CLIPPED_LEVEL);
    let blown = (0..sample.ends.len()).filter(|&pixel| sample.ends[pixel][0] >= CLIPPED_LEVEL).count();
    let share =
        (lit.iter().copied().filter(clips).count() + blown) as f32 / (lit.len() + blown).max(1) as f32;
    let message = format!(
        "the grey levels clip in {} of the lit pixels, which bends the phase of fringes. Close the aperture, or lower the LED current",
        percent(share)
    );
    Ok((share > MOST_CLIPPED).then(|| Finding::warning(Kind::Saturated, frames, message)))
}

fn blur(evidence: &Evidence<'_>) -> Check {
    if evidence.expected.codes.is_empty() {
        return Err("It takes stripes or fringes.");
    }
    let sample = evidence.sample;
    let of_plane = |plane: &CodePlane| {
        let (frame, inverse) =
            (evidence.frame(plane.lit)?, plane.inverse.and_then(|pattern| evidence.frame(pattern)));
        let contrast = |pixel: &Pixel| {
            let share = sample.share(frame, pixel.index);
            inverse.map_or(2.0 * (share - 0.5), |inverse| share - sample.share(inverse, pixel.index)).abs()
        };
        Some((median(evidence.pixels.iter().map(contrast))?, frame))
    };
    let of_set = |set: &crate::pattern::proof::PhaseSet| {
        let frames: Vec<usize> =
            set.steps.iter().map(|step| evidence.frame(step.0)).collect::<Option<_>>()?;
        let contrast = |pixel: &Pixel| {
            let [cos, sin] = set.sums(|pattern| {
                evidence.frame(pattern).map_or(0.0, |frame| sample.share(frame, pixel.index))
            });
            2.0 * cos.hypot(sin)
        };
        Some((median(evidence.pixels.iter().map(contrast))?, frames[0]))
    };
    let sets = evidence.expected.codes.iter().flat_map(|code| &code.sets).filter_map(of_set);
    let faint: Vec<(f32, usize)> = planes(evidence)
        .filter_map(of_plane)
        .chain(sets)
        .filter(|(contrast, _)| *contrast < LEAST_CONTRAST)
        .collect();
    let Some((least, frame)) = faint.iter().copied().min_by(|a, b| a.0.total_cmp(&b.0)) else {
        return Ok(None);
    };
    let message = format!(
        "the finest patterns are lost: frame {frame} keeps {} of the contrast, where 35% is normal. Focus the projector and the camera, or use wider cells or periods",
        percent(least)
    );
    Ok(Some(Finding::warning(Kind::Blur, faint.into_iter().map(|(_, frame)| frame).collect(), message)))
}

/// How much brighter a frame is where another pattern is lit, among pixels at which its own is the same.
fn trace_of(evidence: &Evidence<'_>, pattern: usize, other: usize) -> Option<f32> {
    let frame = evidence.frame(pattern)?;
    let mut classes: [[Vec<f32>; 2]; 2] = Default::default();
    for pixel in evidence.pixels {
        if let Some((own, theirs)) = evidence.solid(pattern, pixel).zip(evidence.solid(other, pixel)) {
            classes[usize::from(own)][usize::from(theirs)].push(evidence.sample.share(frame, pixel.index));
        }
    }
    let step = |[dark, lit]: [Vec<f32>; 2]| {
        (dark.len().min(lit.len()) >= ENOUGH).then(|| Some(median(lit)? - median(dark)?)).flatten()
    };
    let steps: Vec<f32> = classes.into_iter().filter_map(step).collect();
    (!steps.is_empty()).then(|| steps.iter().sum::<f32>() / steps.len() as f32)
}

/// The shortest time from one pattern's light to the next one's.
fn dark_time(timeline: &Timeline) -> Time {
    let lights: Vec<_> =
        (0..timeline.showings.len()).filter_map(|showing| extent(timeline.light_of(showing))).collect();
    lights.windows(2).map(|pair| pair[1].start - pair[0].end).min().unwrap_or_default()
}

fn leak(evidence: &Evidence<'_>) -> Check {
    let count = evidence.expected.slots.len();
    let is_striped = |pattern: usize| {
        planes(evidence)
            .any(|plane| plane.stripe >= 8.0 && (plane.lit == pattern || plane.inverse == Some(pattern)))
    };
    let pairs = || (1..count).filter(|&second| is_striped(second - 1) && is_striped(second));
    // Other faults make some frames look like a neighbour, but a leak does so to nearly all.
    let most = |traces: Vec<f32>| Some((quantile(traces.iter().copied(), 0.2)?, median(traces)?));
    let before = most(pairs().filter_map(|second| trace_of(evidence, second, second - 1)).collect());
    let after = most(pairs().filter_map(|second| trace_of(evidence, second - 1, second)).collect());
    let (before, after) =
        before.zip(after).ok_or("It takes two different planes in a row, with stripes of 8 px or more.")?;
    let is_early = before > after;
    let (least, share) = if is_early { before } else { after };
    let light = evidence.plan.timeline.longest_light().unwrap_or_default();
    let dark = dark_time(&evidence.plan.timeline);
    // An exposure as long as the light spends the dark time in the dark.
    let held = (light - dark).max(light / 2);
    let reach = Time::from_micros_f64(f64::from(share) * held.as_micros_f64()).whole_micros();
    let error = reach + dark.whole_micros();
    let (neighbour, way) = if is_early { ("before", "opens") } else { ("after", "closes") };
    let remedy = match ((evidence.plan.model.rules.has_dark_time)(evidence.plan), is_early) {
        _ if !evidence.plan.model.has_triggers() => "Take each frame while its pattern stands still",
        (true, true) => "Delay the trigger, or lengthen the dark time",
        (true, false) => "Shorten the camera's exposure, or lengthen the dark time",
        (false, true) => "Give the camera a TriggerDelay",
        (false, false) => "Shorten the camera's exposure",
    };
    let message = format!(
        "each frame holds about {} of the pattern {neighbour} it, so the camera {way} about {reach} inside that pattern's light. {remedy}",
        percent(share)
    );
    let finding =
        Finding::warning(Kind::Leak, evidence.order.frames.iter().flatten().copied().collect(), message);
    Ok((least > MOST_LEAK)
        .then_some(Finding { timing_error: Some(if is_early { -error } else { error }), ..finding }))
}

/// A plane and its inverse add up to the same light, whatever the plane.
struct PairSums {
    frames: Vec<[usize; 2]>,
    /// For each pair and each pixel of the evidence: its sum over the median pair's.
    gains: Vec<Vec<f32>>,
}

impl PairSums {
    fn new(evidence: &Evidence<'_>) -> Self {
        // A camera with a gamma of its own changes the sum where stripes blur, so fine planes are left out.
        let pairs = planes(evidence)
            .filter(|plane| plane.stripe >= 4.0)
            .filter_map(|plane| Some([plane.lit, plane.inverse?]));
        let frames: Vec<[usize; 2]> = pairs
            .chain(evidence.expected.references)
            .filter_map(|[a, b]| Some([evidence.frame(a)?, evidence.frame(b)?]))
            .collect();
        let sum = |[a, b]: [usize; 2], pixel: &Pixel| {
            evidence.sample.levels[a][pixel.index] + evidence.sample.levels[b][pixel.index]
        };
        let usual: Vec<f32> = evidence
            .pixels
            .iter()
            .map(|pixel| median(frames.iter().map(|&pair| sum(pair, pixel))).unwrap_or(1.0).max(1.0))
            .collect();
        let gains = frames.iter().map(|&pair| {
            evidence.pixels.iter().zip(&usual).map(|(pixel, usual)| sum(pair, pixel) / usual).collect()
        });
        Self { gains: gains.collect(), frames }
    }
}

/// For planes with no inverse: their lit and their dark level add up to the same, whatever light is scattered.
fn single_gains(evidence: &Evidence<'_>) -> Vec<(f32, Vec<usize>)> {
    let gain = |plane: &CodePlane| {
        let frame = evidence.frame(plane.lit).filter(|_| plane.stripe >= 16.0)?;
        let level = |lit: bool| {
            let pixels = evidence.pixels.iter().filter(|pixel| evidence.solid(plane.lit, pixel) == Some(lit));
            let shares: Vec<f32> = pixels.map(|pixel| evidence.sample.share(frame, pixel.index)).collect();
            (shares.len() >= ENOUGH).then(|| median(shares)).flatten()
        };
        Some((level(true)? + level(false)?, vec![frame]))
    };
    planes(evidence).filter_map(gain).collect()
}

fn flicker(evidence: &Evidence<'_>, sums: &PairSums) -> Check {
    let paired = sums
        .gains
        .iter()
        .zip(&sums.frames)
        .filter_map(|(gains, pair)| Some((median(gains.iter().copied())?, pair.to_vec())));
    let (gains, most) = if sums.frames.len() >= 3 {
        (paired.collect(), MOST_UNEVEN)
    } else {
        (single_gains(evidence), 2.0 * MOST_UNEVEN)
    };
    let usual = median(gains.iter().map(|(gain, _)| *gain))
        .filter(|_| gains.len() >= 3)
        .ok_or("It takes three planes with wide stripes.")?;
    let off = |gain: f32| (gain / usual - 1.0).abs();
    let worst = gains.iter().map(|(gain, _)| off(*gain)).fold(0.0, f32::max);
    let frames: Vec<usize> =
        gains.into_iter().filter(|(gain, _)| off(*gain) > most).flat_map(|(_, frames)| frames).collect();
    let message = format!(
        "the brightness of {} differs from the rest by up to {}. Switch the camera's automatic exposure and gain off, cover each pattern's whole light, and keep mains lighting out",
        words::count(frames.len(), "frame"),
        percent(worst)
    );
    Ok((worst > most).then(|| Finding::warning(Kind::Flicker, frames, message)))
}

/// The rms by which the rows' gains differ. `gains` has one for each pixel of the evidence that can tell.
fn row_spread(evidence: &Evidence<'_>, gains: &[Option<f32>]) -> Option<f32> {
    let row_of = |pixel: &Pixel| pixel.index / evidence.sample.row_length;
    let mut rest = gains;
    let rows = evidence.pixels.chunk_by(|a, b| row_of(a) == row_of(b)).filter_map(|row| {
        let gains: Vec<f32> = rest.split_off(..row.len())?.iter().flatten().copied().collect();
        (gains.len() >= 8).then(|| median(gains)).flatten()
    });
    let rows: Vec<f32> = rows.collect();
    let mean = rows.iter().sum::<f32>() / rows.len() as f32;
    let squares: f32 = rows.iter().map(|gain| (gain / mean - 1.0).powi(2)).sum();
    (rows.len() >= 8).then(|| (squares / rows.len() as f32).sqrt())
}

fn bands(evidence: &Evidence<'_>, sums: &PairSums) -> Check {
    let of_pair = |(gains, pair): (&Vec<f32>, &[usize; 2])| {
        Some((row_spread(evidence, &gains.iter().copied().map(Some).collect::<Vec<_>>())?, pair.to_vec()))
    };
    // With no inverse, only a plane's lit pixels tell, and scattered light makes them less even.
    let of_plane = |plane: &CodePlane| {
        let frame = evidence.frame(plane.lit).filter(|_| plane.stripe >= 16.0)?;
        let gain = |pixel: &Pixel| {
            (evidence.solid(plane.lit, pixel) == Some(true))
                .then(|| evidence.sample.share(frame, pixel.index))
        };
        Some((row_spread(evidence, &evidence.pixels.iter().map(gain).collect::<Vec<_>>())?, vec![frame]))
    };
    let (spreads, most): (Vec<(f32, Vec<usize>)>, f32) = if sums.frames.len() >= 3 {
        (sums.gains.iter().zip(&sums.frames).filter_map(of_pair).collect(), MOST_UNEVEN)
    } else {
        (planes(evidence).filter_map(of_plane).collect(), 2.0 * MOST_UNEVEN)
    };
    let usual = median(spreads.iter().map(|(spread, _)| *spread))
        .filter(|_| spreads.len() >= 3)
        .ok_or("It takes three planes with their inverses, or three with wide stripes.")?;
    let message = format!(
        "the brightness differs from row to row by {} rms, and differently in each frame. A rolling shutter does that when its rows get unequal light: expose for the row skew and the whole pattern",
        percent(usual)
    );
    let frames = spreads.into_iter().flat_map(|(_, frames)| frames).collect();
    Ok((usual > most).then(|| Finding::warning(Kind::Bands, frames, message)))
}
