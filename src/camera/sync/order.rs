//! Whether the camera's frames hold the patterns one for one, and whether their start can be found.

use super::diagnose::solvable;
use crate::camera::Capture;
use crate::projector::{Change, Plan, Playback, Problem, Start};
use crate::words;

/// The triggers at which a capture may begin. Video runs whether or not the camera is armed, so a camera that takes
/// one trigger in several may take any of them.
pub fn ways_to_start(plan: &Plan, capture: &Capture) -> usize {
    let runs_freely = plan.playback.start != Start::Unmarked || plan.may_begin_anywhere();
    match capture.shots.get(1) {
        Some(second) if runs_freely => {
            1 + capture.missed.partition_point(|missed| missed.at < second.trigger)
        }
        _ => 1,
    }
}

/// The shot that a scanner's software would take for the first pattern.
pub fn first_frame(plan: &Plan, capture: &Capture) -> usize {
    let shots = &capture.shots;
    match plan.playback.start {
        Start::Unmarked => 0,
        Start::Marker => shots
            .iter()
            .rposition(|shot| shot.first_pass && plan.timeline.markers.contains(&shot.showing))
            .map_or(0, |white| white + 1),
        Start::Once => shots.iter().position(|shot| plan.subject(shot.showing).is_some()).unwrap_or(0),
    }
}

/// The patterns that the frames should hold. Repeats made by hand may each have a frame, or share one.
pub fn expected(plan: &Plan, capture: &Capture) -> Vec<usize> {
    let mut subjects = plan.subjects();
    if super::frames(plan, capture).count() < subjects.len() && capture.missed_triggers() == 0 {
        subjects.dedup_by(|next, kept| is_same(plan, *next, *kept));
    }
    subjects
}

fn is_same(plan: &Plan, a: usize, b: usize) -> bool {
    a == b || (a.min(b)..a.max(b)).all(|index| plan.is_same_picture(index, index + 1))
}

pub fn out_of_step(plan: &Plan, capture: &Capture, move_trigger: bool) -> Option<Problem> {
    let shots = &capture.shots[first_frame(plan, capture)..];
    let held = |frame: usize| shots.get(frame).and_then(|shot| plan.subject(shot.showing));
    let is_wrong =
        |&(frame, wanted): &(usize, usize)| !held(frame).is_some_and(|held| is_same(plan, held, wanted));
    let (frame, wanted) = expected(plan, capture).into_iter().enumerate().find(is_wrong)?;
    let number = |pattern| plan.number_without_lead_ins(pattern);
    if let Some(twice) = held(frame).filter(|_| frame > 0 && held(frame) == held(frame - 1)) {
        let remedy = if plan.playback.show_each > 1 {
            "Show each pattern fewer times"
        } else {
            "Lengthen the camera's frame period"
        };
        return Some(solvable(format!(
            "frames {} and {frame} both hold pattern {}, so the frames are out of step. {remedy}",
            frame - 1,
            number(twice)
        )));
    }
    let found =
        held(frame).map_or_else(|| "no pattern".to_owned(), |pattern| format!("pattern {}", number(pattern)));
    let remedy =
        if move_trigger { "Move the trigger" } else { "Solve finds settings that give each pattern a frame" };
    Some(solvable(format!(
        "frame {frame} holds {found} in place of pattern {}, so the frames are out of step. {remedy}",
        number(wanted)
    )))
}

pub fn unknown_start(plan: &Plan) -> Option<Problem> {
    let with_marker = |problem: Problem| {
        problem.with_fix(
            "Add a marker frame",
            Change::Playback(Playback { start: Start::Marker, ..plan.playback }),
        )
    };
    let packing = plan.packing.as_ref()?;
    if plan.playback.start == Start::Once && plan.slots.first()?.pattern.is_black() {
        return Some(with_marker(Problem::warning(
            "the first pattern is black, so it cannot be told from the black before the pass. Add a marker frame",
        )));
    }
    plan.may_begin_anywhere().then(|| {
        let mut starts: Vec<usize> = (0..plan.timeline.showings_in_pass())
            .step_by(packing.places.len())
            .filter_map(|showing| Some(plan.number_without_lead_ins(plan.subject(showing)?)))
            .collect();
        starts.dedup();
        let frames = packing.frame_count(plan.stream.places.len());
        let place = match &starts[..] {
            [] | [_] => "in any of them".to_owned(),
            [first @ .., last] if first.len() < 5 => format!("at pattern {} or {last}", words::list(first)),
            _ => format!("at pattern {} and so on", words::list(&starts[..3])),
        };
        with_marker(Problem::warning(format!(
            "the video loops through {frames} frames that all have the same triggers, so a capture may begin {place}. Add a marker frame, or play one pass from black"
        )))
    })
}
