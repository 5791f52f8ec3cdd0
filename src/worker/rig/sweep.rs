//! Measuring the trigger latency: the trigger's delay is swept, and the frames' light is fitted to the predicted curve.

use std::sync::Arc;

use super::level::lit_entry;
use super::{Rig, RigError, fail};
use crate::camera::live::curve::{Curves, Fit, Point};
use crate::camera::live::meter::{CLIPPED, Levels};
use crate::camera::live::{Setup, Trigger};
use crate::camera::{Camera, Shutter};
use crate::preset::Preset;
use crate::projector::tuning::Probe;
use crate::projector::{Plan, Playback};
use crate::timing::{Edge, Pulse, Slope, Span, Time, extent};

const STEP: &str = "Measuring the latency";
/// The latency is sought up to here, or to twice the preset's.
const LONGEST_LATENCY: Time = Time::micros(2000);
/// The sweep over a longer light would be beyond the reach of a trigger's delay.
const LONGEST_LIGHT: Time = Time::micros(5000);
const SHORTEST_EXPOSURE: Time = Time::micros(800);
const COARSE: std::ops::RangeInclusive<i64> = 14..=32;
const FINE: usize = 18;
/// The share of pixels that may clip.
const MOST_CLIPPED: f32 = 0.05;
/// Of the full scale: the least by which the frames' mean level must move.
const LEAST_SWING: f64 = 0.002;
/// Of the swing, as an rms.
const MOST_RESIDUAL: f64 = 0.04;

/// What was measured, over what is predicted.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sweep {
    /// The trigger's delay, and the frame's mean level as a share of the full scale.
    pub points: Vec<Point>,
    /// With the fitted latency, and with the one that the preset had. Each has a line for each kind of trigger.
    pub fitted: Vec<Vec<Point>>,
    pub predicted: Vec<Vec<Point>>,
}

struct Sweeper<'p> {
    preset: Preset,
    plan: Arc<Plan>,
    output: &'static str,
    /// When the probe's light begins, from the moment at which its trigger's delay is 0.
    light_at: Time,
    camera: &'p Camera,
    exposure: Time,
    frames: Vec<(Time, Levels)>,
}

impl Sweeper<'_> {
    /// The preset with its trigger as near to `delay` as it goes.
    fn delayed(&self, delay: Time) -> Preset {
        let mut preset = self.preset.clone();
        let family = preset.projector.family_mut();
        if !family.lead_probe(&mut preset.sequence, self.light_at - delay) {
            family.move_edge(&self.plan, self.output, Edge::Leading, delay);
        }
        preset
    }

    /// The delay that puts the probe's trigger as far from its light as that of `plan` is.
    fn delay_of(&self, plan: &Plan) -> Option<Time> {
        let (pulse, light) = first_pulse(plan, self.output).zip(first_light(plan))?;
        Some(self.light_at + pulse.span.start - light.start)
    }

    /// The mean of the pixels that never clip. Where rows differ in their times, only the middle ones count.
    fn points(&self) -> Vec<Point> {
        let Some((_, first)) = self.frames.first() else { return Vec::new() };
        let rows = first.shares.len() / first.width;
        let band = if self.camera.shutter == Shutter::Global {
            0..rows
        } else {
            rows * 9 / 20..(rows * 11).div_ceil(20)
        };
        let never_clips = |&pixel: &usize| {
            self.frames
                .iter()
                .all(|(_, levels)| levels.shares.get(pixel).is_some_and(|&share| share < CLIPPED))
        };
        let pixels: Vec<usize> =
            (band.start * first.width..band.end * first.width).filter(never_clips).collect();
        let mean = |levels: &Levels| {
            pixels.iter().map(|&pixel| f64::from(levels.shares[pixel])).sum::<f64>()
                / pixels.len().max(1) as f64
        };
        self.frames.iter().map(|(delay, levels)| (*delay, mean(levels))).collect()
    }

    /// For the middle row.
    fn curves(&self) -> Result<Curves, RigError> {
        let [opens, closes] = self.camera.lag();
        Curves::new(&self.plan, self.output, self.exposure + (closes - opens) / 2)
            .ok_or_else(|| RigError::Failed("the projector gives no light. Switch an LED on".to_owned()))
    }
}

/// Only of an output that can move.
fn first_pulse(plan: &Plan, output: &str) -> Option<Pulse> {
    let signal = plan.timeline.signals.iter().find(|signal| signal.name == output)?;
    signal.pulses.first().copied().filter(|_| signal.movable.contains(&Edge::Leading))
}

fn first_light(plan: &Plan) -> Option<Span> {
    let timeline = &plan.timeline;
    let is_lit = |showing: &usize| {
        timeline.showings[*showing].pattern.is_some_and(|pattern| !plan.slots[pattern].pattern.is_black())
    };
    (0..timeline.showings.len()).filter(is_lit).find_map(|showing| extent(timeline.once(showing)))
}

impl Rig<'_> {
    pub(super) fn probe(
        &mut self,
        preset: &Preset,
        output: &str,
        probe: Probe,
    ) -> Result<(Preset, Arc<Plan>), RigError> {
        let own = self.plan(preset)?;
        let (projector, sequence) = preset
            .projector
            .family()
            .probe(&own, output, &lit_entry(preset, &own), probe)
            .map_err(|reason| RigError::Failed(reason.to_owned()))?;
        let preset =
            Preset { projector, sequence, playback: Playback::default(), camera: None, ..preset.clone() };
        let plan = self.plan(&preset)?;
        Ok((preset, plan))
    }

    /// `None` where the trigger cannot move. `light` is that of the preset's longest pattern.
    pub(super) fn measure_latency(
        &mut self,
        preset: &Preset,
        camera: &Camera,
        output: &'static str,
        light: Time,
        sweep: &mut Sweep,
    ) -> Result<Option<Time>, RigError> {
        let (light, lag) = (light.min(LONGEST_LIGHT).whole_micros(), camera.lag()[0] / 2);
        let latest = LONGEST_LATENCY.max(camera.latency * 2) + lag;
        let lead = light + latest + Time::micros(100);
        let (preset, plan) = self.probe(preset, output, Probe { light, lead, period: Time::ZERO })?;
        let Some(pulse) = first_pulse(&plan, output) else { return Ok(None) };
        let Some(lit) = first_light(&plan) else {
            return fail("the projector gives no light. Switch an LED on");
        };
        self.tell(STEP, 0, 1)?;
        self.show(&plan)?;
        let light_at = lit.start - pulse.anchor.start;
        // A longer exposure would only add light, and a shorter one than this would take too many steps.
        let lit = Span::new(light_at, lit.length().min(light.max(SHORTEST_EXPOSURE)));
        let exposure = lit.length().whole_micros();
        let mut sweeper = Sweeper { preset, plan, output, light_at, camera, exposure, frames: Vec::new() };
        let mut reach = |delay: Time| {
            self.plan(&sweeper.delayed(delay)).map(|plan| sweeper.delay_of(&plan).unwrap_or(delay))
        };
        let (first, last) = (reach(lit.start - lit.length() - latest)?, reach(lit.end)?);
        let count = (last - first).ticks_up(lit.length() * 3 / 4).clamp(*COARSE.start(), *COARSE.end());
        let coarse: Vec<Time> =
            (0..count).map(|index| first + (last - first) * index / (count - 1)).collect();
        let total = coarse.len() + FINE;
        self.sweep_unclipped(&mut sweeper, coarse, total, sweep)?;
        check_swing(&sweeper.points())?;

        let curves = sweeper.curves()?;
        // Lit and dark patterns in turn look the same a whole pattern later.
        let earliest = curves
            .spacing()
            .map_or(Time::ZERO, |spacing| camera.latency + lag - spacing / 2)
            .max(-Time::micros(20));
        let latest = curves.spacing().map_or(latest, |spacing| earliest + spacing);
        let rough = curves.fit(&sweeper.points(), earliest, latest);
        for delay in on_slopes(&curves, &rough, first, last) {
            self.sample(&mut sweeper, delay, total, sweep)?;
        }
        let points = sweeper.points();
        let fit = curves.fit(&points, earliest, latest);
        let lines = |latency: Time| {
            let delays = (0..=400).map(|step| first + (last - first) * step / 400);
            let line = |curve: usize| {
                delays
                    .clone()
                    .filter_map(|delay| Some((delay, fit.level(curves.shares(delay + latency).nth(curve)?))))
                    .collect()
            };
            (0..curves.count().min(2)).map(line).collect()
        };
        *sweep = Sweep { fitted: lines(fit.latency), predicted: lines(camera.latency + lag), points };
        self.observer.sweep(sweep);
        let sloped =
            sweep.points.iter().filter(|(delay, _)| is_on_slope(&curves, *delay + fit.latency)).count();
        if fit.residual > MOST_RESIDUAL || sloped < FINE / 3 || fit.latency > latest {
            return fail(format!(
                "the measured light does not follow the predicted curve. Keep the scene still and flickering light out. If the camera's latency is above {}, enter a first guess of it",
                (latest - lag).rounded()
            ));
        }
        Ok(Some((fit.latency - lag).whole_micros().max(Time::ZERO)))
    }

    /// Begins anew with half the exposure time for as long as the frames clip.
    fn sweep_unclipped(
        &mut self,
        sweeper: &mut Sweeper<'_>,
        mut delays: Vec<Time>,
        total: usize,
        sweep: &mut Sweep,
    ) -> Result<(), RigError> {
        let mut halvings = 0;
        while let Some(&delay) = delays.get(sweeper.frames.len()) {
            let index = sweeper.frames.len();
            self.sample(sweeper, delay, total, sweep)?;
            if sweeper.frames[index].1.clipped() > MOST_CLIPPED {
                if halvings == 6 {
                    return fail(GLARE);
                }
                (sweeper.exposure, halvings) = ((sweeper.exposure / 2).whole_micros_up(), halvings + 1);
                sweeper.frames.clear();
                delays.rotate_left(index);
            }
        }
        Ok(())
    }

    fn sample(
        &mut self,
        sweeper: &mut Sweeper<'_>,
        delay: Time,
        total: usize,
        sweep: &mut Sweep,
    ) -> Result<(), RigError> {
        self.tell(STEP, sweeper.frames.len(), total)?;
        let plan = self.plan(&sweeper.delayed(delay))?;
        self.camera.stop()?;
        self.adjust(&plan)?;
        let setup = Setup { exposure: Some(sweeper.exposure), trigger: Trigger::Line(Slope::Rising) };
        sweeper.exposure = self.arm(setup, Some(sweeper.output))?;
        let grabbed = self
            .grab(plan.timeline.end + sweeper.exposure)?
            .ok_or_else(|| self.silence(&plan, sweeper.output))?;
        let (delay, levels) = (sweeper.delay_of(&plan).unwrap_or(delay), Levels::of(&grabbed.frame));
        sweep.points.truncate(sweeper.frames.len());
        sweep.points.push((delay, f64::from(levels.mean())));
        sweeper.frames.push((delay, levels));
        self.observer.sweep(sweep);
        Ok(())
    }
}

pub(super) const GLARE: &str = "the camera sees only glare: its frames are bright whether or not the projector is lit. Shut the room's light out, or close the aperture";
pub(super) const NO_LIGHT: &str = "the camera is triggered, but sees no light from the projector. Take the lens cap off, open the aperture, aim both at the same scene, and see that an LED is on";

fn check_swing(points: &[Point]) -> Result<(), RigError> {
    let (darkest, brightest) =
        points.iter().fold((1.0_f64, 0.0_f64), |(low, high), point| (low.min(point.1), high.max(point.1)));
    match brightest - darkest {
        swing if swing >= LEAST_SWING.max(0.02 * darkest) => Ok(()),
        _ => fail(if darkest > 0.2 { GLARE } else { NO_LIGHT }),
    }
}

fn is_on_slope(curves: &Curves, opens: Time) -> bool {
    curves
        .shares(opens)
        .zip(curves.shares(opens + Time::micros(1)))
        .any(|(before, after)| (before - after).abs() > 1e-7)
}

/// Delays spread evenly over the parts of the curve that rise or fall, since only those tell the latency.
fn on_slopes(curves: &Curves, fit: &Fit, first: Time, last: Time) -> Vec<Time> {
    const TRIED: i64 = 4000;
    let delays = (0..TRIED).map(|step| first + (last - first) * step / TRIED);
    let sloped: Vec<Time> = delays.filter(|&delay| is_on_slope(curves, delay + fit.latency)).collect();
    (0..FINE).filter_map(|index| sloped.get((2 * index + 1) * sloped.len() / (2 * FINE)).copied()).collect()
}
