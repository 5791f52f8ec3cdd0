//! Finding the fastest settings under which every frame holds its whole pattern and nothing else.
//!
//! Each family proposes settings that should meet the camera's needs. Every proposal is planned and analysed as
//! the user's own would be, and the fastest without a fault wins.

use super::{Synchrony, diagnose};
use crate::pattern::{Entry, Renderer, Sequence, Source};
use crate::projector::{Plan, Settings};
use crate::timing::{Camera, Shutter, Slope, TOLERANCE, Time};
use crate::words;

/// A camera with more triggers than this on their way is not worth solving for.
const MOST_LEAD_INS: i64 = 8;

/// What a camera asks of a projector, in whole microseconds.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    /// How long before the light the trigger must come.
    pub lead: Time,
    /// From one pattern to the next.
    pub period: Time,
    /// The least high and low of the trigger.
    pub pulse: Time,
}

#[derive(Clone)]
pub struct Proposal {
    pub settings: Settings,
    pub sequence: Sequence,
    pub output: &'static str,
    pub edge: Slope,
    /// For the camera, where the family knows a better one than the need was made for.
    pub exposure: Option<Time>,
}

/// Puts as many black patterns first as it takes for an earlier pattern's trigger to lead by `lead`. Returns their
/// number, and the delay that the trigger then needs.
pub fn lead_ins(sequence: &mut Sequence, lead: Time, period: Time) -> (usize, Time) {
    let count = lead.ticks_up(period.max(Time::micros(1))).clamp(1, MOST_LEAD_INS);
    sequence.entries.splice(..0, vec![Entry::lead_in(); count as usize]);
    (count as usize, period * count - lead)
}

#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub settings: Settings,
    pub sequence: Sequence,
    pub camera: Camera,
}

#[derive(Debug)]
pub struct Unsolvable {
    pub reason: String,
    /// Settings with no fault, under which one-bit patterns lose some of their light.
    pub dimmer: Option<Box<Solution>>,
}

impl From<String> for Unsolvable {
    fn from(reason: String) -> Self {
        Self { reason: words::sentence(&reason), dimmer: None }
    }
}

struct Attempt {
    solution: Solution,
    /// Why it is no solution.
    fault: Option<String>,
    usable: bool,
    /// The worst frame's share of its pattern, less its leak.
    purity: f64,
    /// From one trigger to the next.
    rate_hz: f64,
}

/// The camera's exposure is the solver's to choose unless `keep_exposure` is set. The patterns' never is.
pub fn solve(
    settings: &Settings,
    sequence: &Sequence,
    camera: &Camera,
    keep_exposure: bool,
) -> Result<Solution, Unsolvable> {
    let mut bare = sequence.clone();
    bare.entries.retain(|entry| !(entry.lead_in && entry.pattern == Source::Black));
    bare.entries.iter_mut().for_each(|entry| (entry.lead_in, entry.cue.trigger) = (false, None));
    if bare != *sequence {
        // Joins what an earlier solution split.
        bare.edit(settings.model().size, |_| ());
    }
    let mut renderer = Renderer::default();
    let (model, plan) = (settings.model(), Plan::new(settings, &bare, &mut renderer));
    if let Some(flaw) = camera.flaw() {
        return Err(flaw.into());
    } else if model.ports.iter().all(|port| port.volts.is_some_and(|volts| !camera.takes(volts))) {
        return Err(diagnose::voltage(&plan, camera, &model.ports[0])
            .map(|problem| problem.message)
            .unwrap_or_default()
            .into());
    }
    let Some(light) = plan.timeline.longest_light() else {
        let cause = plan.first_error().map(|error| error.message.clone());
        return Err(cause
            .unwrap_or_else(|| "the projector gives no light. Switch an LED on".to_owned())
            .into());
    };
    let mut attempts = Vec::new();
    for (need, exposure) in needs(camera, light, keep_exposure) {
        for Proposal { settings, sequence, output, edge, exposure: better } in
            settings.family().propose(&plan, &bare, need)
        {
            let exposure = better.filter(|_| !keep_exposure).unwrap_or(exposure);
            let camera = Camera { output: Some(output.to_owned()), edge, exposure, ..camera.clone() };
            attempts.push(attempt(Solution { settings, sequence, camera }, light, &mut renderer));
        }
    }
    // Of equals, the first proposal is the plainest.
    attempts.reverse();
    let rank = |attempt: &Attempt| {
        (
            attempt.fault.is_none(),
            attempt.usable,
            if attempt.fault.is_none() { attempt.rate_hz } else { attempt.purity },
        )
    };
    let Some(best) = attempts
        .into_iter()
        .max_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal))
    else {
        return Err("video mode gives no triggers. Choose a pattern mode".to_owned().into());
    };
    let Some(fault) = best.fault else { return Ok(best.solution) };
    let least = light + camera.lag()[0];
    let limit =
        if keep_exposure && camera.exposure.as_micros_f64() < least.as_micros_f64() * (1.0 - TOLERANCE) {
            format!(
                "The camera's exposure of {} is too short: a whole pattern takes {}.",
                camera.exposure,
                least.whole_micros_up()
            )
        } else {
            model.rules.limit.to_owned()
        };
    Err(Unsolvable {
        reason: format!("{limit} With the closest settings: {fault}"),
        dimmer: best.usable.then(|| Box::new(best.solution)),
    })
}

/// Each with the camera's exposure for it. A kept exposure is tried centred on the light, and then later.
fn needs(camera: &Camera, light: Time, keep_exposure: bool) -> Vec<(Need, Time)> {
    let [opens, closes] = camera.lag();
    let need = |early: Time| {
        let lead = (camera.latency + opens + early).whole_micros_up();
        // From the first row's opening to the light.
        let before = lead - camera.latency;
        let exposure =
            if keep_exposure { camera.exposure } else { (before + light + camera.margin).whole_micros_up() };
        let after = exposure + closes - before - light;
        let busy = Camera { exposure, ..camera.clone() }.least_period() + camera.margin;
        let dark = before.max(after).max(Time::ZERO);
        let dark =
            if dark > Time::ZERO || camera.shutter != Shutter::Global { dark + camera.margin } else { dark };
        (
            Need {
                lead,
                period: busy.max(light + dark).whole_micros_up(),
                pulse: camera.least_pulse.whole_micros_up(),
            },
            exposure,
        )
    };
    let spare = (camera.exposure - opens - light).max(Time::ZERO);
    let mut earlies = if keep_exposure {
        vec![spare / 2, spare.min(camera.margin), Time::ZERO]
    } else {
        vec![camera.margin]
    };
    earlies.dedup();
    earlies.into_iter().map(need).collect()
}

fn attempt(solution: Solution, light: Time, renderer: &mut Renderer) -> Attempt {
    let plan = Plan::new(&solution.settings, &solution.sequence, renderer);
    let sync = Synchrony::new(&plan, &solution.camera);
    let mut fault = plan.first_error().or(sync.fault()).map(|problem| problem.message.clone());
    if fault.is_none() && plan.timeline.longest_light() != Some(light) {
        fault = Some("The patterns' exposure would change.".to_owned());
    }
    let usable = fault.is_none();
    let shots = || sync.capture.shots.iter().filter(|shot| plan.subject(shot.showing).is_some());
    let purity = shots().map(|shot| shot.captured - shot.leak).fold(1.0, f64::min);
    if usable && !shots().all(|shot| shot.is_whole()) {
        fault = Some(format!(
            "A frame holds {}% of its pattern, which only dims a one-bit pattern.",
            words::decimal(100.0 * purity, 1)
        ));
    }
    Attempt { fault, usable, purity, rate_hz: sync.capture.closest.map_or(0.0, Time::rate_hz), solution }
}
