//! Finding the fastest settings under which every frame holds its pattern and nothing else.
//!
//! Each family proposes settings that should meet the camera's needs. Every proposal is planned and analysed as
//! the user's own would be, with each exposure that its timeline suggests, and the best without a fault wins.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::{Margin, SyncAnalysis, exposures, order, wiring};
use crate::camera::Camera;
use crate::pattern::{Renderer, Sequence, Source};
use crate::projector::triggering::{Need, Proposal};
use crate::projector::{Plan, Playback, Settings, Start};
use crate::timing::{TOLERANCE, Time};
use crate::words;

/// The purity of frames that hold all of their pattern and nothing else.
const WHOLE: i64 = i64::MAX;

/// The camera's figures that Solve may not change. The patterns' exposure and the mode are always kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Keep {
    pub exposure: bool,
    /// The frame period of a camera that leads.
    pub period: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub settings: Settings,
    pub sequence: Sequence,
    pub playback: Playback,
    pub camera: Camera,
}

/// The fields compare in this order, and more is better.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
struct Merit {
    /// The plan has no error.
    runs: bool,
    in_sync: bool,
    /// The plan has no more warnings than the user's own.
    as_sound: bool,
    /// The worst frame's share of its pattern, less its leak, in twentieths. All whole frames count alike.
    purity: i64,
    /// How many of the three margins have their vital part.
    safe_sides: usize,
    unrepeated: bool,
    without_lead_ins: bool,
    /// The three margins added up, each to no more than is wanted.
    margins: Time,
    rate_hz: f64,
}

struct Attempt {
    solution: Solution,
    /// Why it is no solution.
    fault: Option<String>,
    merit: Merit,
}

struct Solver<'a> {
    /// What the user has, without an earlier solution's lead-ins and repeats.
    given: &'a Solution,
    keep: Keep,
    margin: Margin,
    light: Time,
    warnings: usize,
    renderer: Renderer,
    /// Smaller margins often lead to the same settings, which need no second look.
    tried: Vec<(Solution, Vec<Time>)>,
    best: Option<Attempt>,
}

/// Returns the solution and the margin that it aimed at, or why there is none in whole sentences.
pub fn solve(given: &Solution, keep: Keep) -> Result<(Solution, Margin), String> {
    let mut given = given.clone();
    given.sequence = without_lead_ins(&given.sequence, &given.settings);
    given.playback.show_each = 1;
    let (mut renderer, camera) = (Renderer::default(), &given.camera);
    let plan = Plan::new(&given.settings, &given.sequence, given.playback, &mut renderer);
    let leads = plan.is_led_by(camera);
    let light = obstacle(&plan, camera, leads, keep).map_err(|cause| words::sentence(&cause))?;
    let margin = Margin::of(camera, light);
    let mut solver = Solver {
        given: &given,
        keep,
        margin,
        light,
        warnings: plan.warnings().count(),
        renderer,
        tried: Vec::new(),
        best: None,
    };
    for step in margin.steps() {
        if leads {
            solver.try_leading(&plan, step);
        } else {
            solver.try_following(&plan, step);
        }
        if solver
            .best
            .as_ref()
            .is_some_and(|best| best.fault.is_none() && best.merit.margins >= margin.wanted * 3)
        {
            break;
        }
    }
    let Some(best) = solver.best else {
        return Err("Video mode gives no triggers. Choose a pattern mode.".to_owned());
    };
    let Some(fault) = best.fault else { return Ok((best.solution, margin)) };
    let least = light + camera.lag()[0];
    let is_short = camera.exposure.as_micros_f64() < least.as_micros_f64() * (1.0 - TOLERANCE);
    let limit = if keep.exposure && is_short {
        let (exposure, least) = (camera.exposure, least.whole_micros_up());
        format!("The camera's exposure of {exposure} is too short: a whole pattern takes {least}.")
    } else {
        (plan.model.rules.limit)(&plan).to_owned()
    };
    Err(format!("{limit} With the closest settings: {fault}"))
}

/// The longest light of a pattern, or what no setting can mend.
fn obstacle(plan: &Plan, camera: &Camera, leads: bool, keep: Keep) -> Result<Time, String> {
    if let Some(problem) = wiring::no_triggers(plan) {
        return Err(problem.message);
    }
    let ports = plan.model.ports;
    let unwired = if leads {
        wiring::no_input(plan, camera)
    } else {
        let none_suits = ports.iter().all(|port| port.volts.is_some_and(|volts| !camera.takes(volts)));
        wiring::voltage(plan, camera, &ports[0]).filter(|_| none_suits)
    };
    let flaw =
        Camera { period: camera.period.filter(|_| keep.period && keep.exposure), ..camera.clone() }.flaw();
    if let Some(cause) = flaw.or(unwired.map(|problem| problem.message)) {
        return Err(cause);
    }
    plan.timeline.longest_light().ok_or_else(|| {
        let cause = plan.first_error().map(|error| error.message.clone());
        cause.unwrap_or_else(|| "the projector gives no light. Switch an LED on".to_owned())
    })
}

pub fn without_lead_ins(sequence: &Sequence, settings: &Settings) -> Sequence {
    let mut bare = sequence.clone();
    bare.entries.retain(|entry| !(entry.lead_in && entry.pattern == Source::Black));
    bare.entries.iter_mut().for_each(|entry| (entry.lead_in, entry.cue.trigger) = (false, None));
    if bare != *sequence {
        // Joins what an earlier solution split.
        bare.edit(settings.size(), |_| ());
    }
    bare
}

impl Solver<'_> {
    fn plan(&mut self, solution: &Solution) -> Plan {
        Plan::new(&solution.settings, &solution.sequence, solution.playback, &mut self.renderer)
    }

    /// The projector triggers the camera.
    fn try_following(&mut self, plan: &Plan, margin: Time) {
        let Solution { settings, sequence, camera, .. } = self.given;
        let frame = plan.packing.as_ref().map(|packing| Time::period_of(packing.rate_hz));
        let mut needs = Need::all(camera, self.light, self.keep.exposure, margin);
        if let Some(frame) = frame {
            needs.extend(needs.iter().flat_map(|need| need.spread(frame)).collect::<Vec<_>>());
        }
        for need in needs {
            let spacing = frame.zip(need.per_frame).map(|(frame, count)| frame / i64::from(count));
            let mut proposals = settings.family().propose(plan, sequence, need);
            // Outputs differ only in their voltage, so the camera's own will do, or else the first that suits it.
            let suits = |name| {
                plan.model
                    .ports
                    .iter()
                    .any(|port| port.name == name && port.volts.is_none_or(|volts| camera.takes(volts)))
            };
            let outputs = proposals.iter().map(|proposal| proposal.output).filter(|&name| suits(name));
            let output = outputs.min_by_key(|&name| camera.output.as_deref() != Some(name));
            proposals.retain(|proposal| output.is_none_or(|output| proposal.output == output));
            for proposal in proposals {
                self.try_proposal(proposal, spacing, margin);
            }
        }
    }

    /// `spacing` is the time between triggers, where the need has fixed it.
    fn try_proposal(&mut self, proposal: Proposal, spacing: Option<Time>, margin: Time) {
        let Proposal { settings, sequence, output, edge, exposure } = proposal;
        let camera =
            Camera { output: Some(output.to_owned()), edge, period: None, ..self.given.camera.clone() };
        let proposed = Solution { settings, sequence, playback: self.given.playback, camera };
        let plan = self.plan(&proposed);
        let mut exposures = match plan.timeline.signals.iter().find(|signal| signal.name == output) {
            Some(signal) if !self.keep.exposure => {
                exposures::triggered(&plan.timeline, signal, &proposed.camera, margin)
            }
            _ => Vec::new(),
        };
        exposures.splice(..0, exposure.filter(|_| !self.keep.exposure));
        if exposures.is_empty() {
            exposures.push(proposed.camera.exposure);
        }
        let spacing = spacing.unwrap_or_else(|| Time::period_of(plan.rate_hz)).max(Time::micros(1));
        let mut videos: HashMap<u32, (Solution, Plan)> = HashMap::new();
        match self.tried.iter_mut().find(|(solution, _)| *solution == proposed) {
            Some((_, tried)) => {
                exposures.retain(|exposure| !tried.contains(exposure));
                tried.extend(&exposures);
            }
            None => self.tried.push((proposed.clone(), exposures.clone())),
        }
        for exposure in exposures {
            let camera = Camera { exposure, ..proposed.camera.clone() };
            let by_video = plan.packing.is_some();
            let show_each = if by_video {
                camera.least_period().ticks_up(spacing).clamp(1, u16::MAX.into()) as u32
            } else {
                1
            };
            if !self.may_improve(exposure, show_each) {
                continue;
            }
            let (solution, plan) = if by_video {
                let (solution, plan) =
                    videos.entry(show_each).or_insert_with(|| self.as_video(&proposed, show_each));
                (&*solution, &*plan)
            } else {
                (&proposed, &plan)
            };
            self.judge(solution, camera, plan);
        }
    }

    /// Whether the best so far leaves anything for such settings to win.
    fn may_improve(&self, exposure: Time, show_each: u32) -> bool {
        let Some(Attempt { merit, fault: None, .. }) = &self.best else { return true };
        let cuts = (exposure - self.given.camera.lag()[0]).as_micros_f64()
            < self.light.as_micros_f64() * (1.0 - 2.0 * TOLERANCE);
        !merit.as_sound
            || merit.purity != WHOLE
            || !(cuts || (show_each > 1 && merit.unrepeated && merit.safe_sides == 3))
    }

    /// A proposal with its patterns repeated, and with a marker where a capture could begin anywhere. The repeats
    /// or the marker then give the early triggers that lead-ins would.
    fn as_video(&mut self, proposed: &Solution, show_each: u32) -> (Solution, Plan) {
        let mut solution = proposed.clone();
        solution.playback.show_each = show_each;
        let bare = without_lead_ins(&solution.sequence, &solution.settings);
        if solution.playback != Playback::default() {
            solution.sequence = bare.clone();
        }
        let mut plan = self.plan(&solution);
        if order::unknown_start(&plan).is_some() {
            (solution.sequence, solution.playback.start) = (bare, Start::Marker);
            plan = self.plan(&solution);
        }
        (solution, plan)
    }

    /// The camera triggers the projector.
    fn try_leading(&mut self, plan: &Plan, margin: Time) {
        let Solution { sequence, camera, playback, .. } = self.given;
        let Some(input) = &plan.model.rules.input else { return };
        let [opens, closes] = camera.lag();
        let spare = (camera.exposure - opens - self.light).max(Time::ZERO);
        let early = if self.keep.exposure { margin.min(spare / 2) } else { margin };
        let Some(Proposal { settings, sequence, .. }) =
            (input.follow)(plan, sequence, camera.edge, (opens + early).whole_micros_up())
        else {
            return;
        };
        let proposed = Solution { settings, sequence, playback: *playback, camera: camera.clone() };
        let plan = self.plan(&proposed);
        let released =
            plan.awaited_triggers().and_then(|input| exposures::after_release(&plan.timeline, input));
        let [first_light, last_light] = released.unwrap_or([Time::ZERO, self.light]);
        let mut camera = Camera { leads: Some(true), ..camera.clone() };
        if !self.keep.exposure {
            let longest = camera.period.filter(|_| self.keep.period).map(|period| {
                Camera { latency: Time::ZERO, ..camera.clone() }.longest_exposure(period).whole_micros_down()
            });
            let exposure = (last_light + margin).whole_micros_up();
            camera.exposure = longest.map_or(exposure, |longest| exposure.min(longest)).max(Time::micros(1));
        }
        if !self.keep.period {
            // The last row must close before the next light, and the next frame open after this light.
            let clear = (camera.exposure + closes - first_light).max(last_light);
            let least = camera.least_free_period().max(plan.trigger_cycle).max(clear);
            camera.period = Some((least + margin).whole_micros_up());
        }
        let plan = plan.paced_by(Some(&camera));
        self.judge(&proposed, camera, &plan);
    }

    fn judge(&mut self, solution: &Solution, camera: Camera, plan: &Plan) {
        let sync = SyncAnalysis::new(plan, &camera);
        let mut fault = plan.first_error().or(sync.fault()).map(|problem| problem.message.clone());
        // A held pattern's light lasts until the next trigger, which is no exposure to keep.
        if fault.is_none() && !sync.leads && plan.timeline.longest_light() != Some(self.light) {
            fault = Some("The patterns' exposure would change.".to_owned());
        }
        let shots = || sync.capture.shots.iter().filter(|shot| plan.subject(shot.showing).is_some());
        let purity = shots().map(|shot| shot.captured - shot.leak).fold(1.0, f64::min);
        let is_whole = shots().all(|shot| shot.is_whole() && shot.leak <= TOLERANCE);
        let scan = sync.scan_shots(plan);
        let last = sync.frames(plan).count().saturating_sub(1).max(1);
        let period = scan.get(last).map(|shot| (shot.trigger - scan[0].trigger) / last as i64);
        let merit = Merit {
            runs: plan.first_error().is_none(),
            in_sync: fault.is_none(),
            as_sound: plan.warnings().count() <= self.warnings,
            purity: if is_whole { WHOLE } else { (purity * 20.0).floor() as i64 },
            safe_sides: sync.margins.iter().filter(|&&room| room >= self.margin.vital()).count(),
            unrepeated: solution.playback.show_each == 1,
            without_lead_ins: plan.lead_ins.is_empty(),
            margins: sync.margins.iter().fold(Time::ZERO, |sum, &room| sum + room.min(self.margin.wanted)),
            rate_hz: period.map_or(plan.rate_hz, Time::rate_hz),
        };
        // Of equals, the first is the plainest.
        if self.best.as_ref().is_none_or(|best| merit.partial_cmp(&best.merit) == Some(Ordering::Greater)) {
            self.best = Some(Attempt { solution: Solution { camera, ..solution.clone() }, fault, merit });
        }
    }
}
