//! What is wrong with the wire between a camera and a projector: the port, its voltage and its pulses.

use super::SyncAnalysis;
use super::diagnose::solvable;
use crate::camera::Camera;
use crate::projector::triggering::Port;
use crate::projector::{CameraFix, Change, Mark, Plan, Problem};
use crate::timing::{Edge, Signal, Slope};
use crate::words;

const UNKNOWN_VOLTS: Mark = Mark(
    "This output's voltage depends on the board, and is in none of our sources. Measure it before you wire the camera",
);
const UNKNOWN_EDGE: Mark = Mark(
    "The delay and width of this output's pulse are not documented. Its edge is taken to come as the pattern begins",
);
const UNKNOWN_INPUT_DELAY: Mark = Mark(
    "TI gives no delay for the trigger input. The pre-exposure dark time is taken to begin at the camera's edge",
);

fn with_camera(problem: Problem, label: impl Into<String>, fix: CameraFix) -> Problem {
    problem.with_fix(label, Change::Camera(fix))
}

/// What to do instead, if the projector has no triggers in any mode.
pub fn no_triggers(plan: &Plan) -> Option<Problem> {
    (!plan.model.has_triggers()).then(|| {
        Problem::warning(format!(
            "this display has no trigger output and no trigger input, so a camera cannot follow it and cannot lead it. {}",
            (plan.model.rules.limit)(plan)
        ))
    })
}

/// The signal between the two, or why there is none.
pub fn signal<'a>(plan: &'a Plan, sync: &SyncAnalysis) -> Result<&'a Signal, Problem> {
    if let Some(problem) = no_triggers(plan) {
        return Err(problem);
    }
    let (camera, title) = (&sync.camera, plan.model.title);
    let signal = sync.signal(plan).filter(|signal| !signal.pulses.is_empty());
    if sync.leads {
        return signal.ok_or_else(|| {
            no_input(plan, camera).unwrap_or_else(|| {
                let port = words::signal(sync.port.map_or("", |port| port.name));
                solvable(format!(
                    "no pattern waits for {port}, so the projector ignores the camera. Make each pattern wait"
                ))
            })
        });
    }
    let Some(port) = sync.port else {
        let (name, usual) =
            (words::excerpt(camera.output.as_deref().unwrap_or_default()), plan.model.ports[0].name);
        let problem = Problem::warning(format!(
            "the camera is wired to \"{name}\", which the {title} does not have. Use {usual}"
        ));
        return Err(with_camera(problem, format!("Use {usual}"), CameraFix::Output(None)));
    };
    signal.ok_or_else(|| {
        let cause = format!("the camera gets no edge at all: {}", words::signal(port.name));
        if plan.timeline.is_plain_video() {
            Problem::warning(format!("{cause} is silent in video mode. Choose a pattern mode"))
        } else {
            solvable(format!("{cause} gives no pulses. Switch it on, or use another output"))
        }
    })
}

/// Why a camera cannot lead in this mode, if it cannot.
pub fn no_input(plan: &Plan, camera: &Camera) -> Option<Problem> {
    let title = plan.model.title;
    let cause = match &plan.model.rules.input {
        None => format!("the {title} has no trigger input"),
        Some(input) if (input.pace)(plan, camera.free_period()).is_none() => {
            format!("the {title} has a trigger input only in {}", input.modes)
        }
        Some(_) => return None,
    };
    let problem =
        Problem::warning(format!("{cause}, so the camera cannot lead. Let the projector trigger the camera"));
    Some(with_camera(problem, "Let the projector lead", CameraFix::Leads(false)))
}

pub fn problems(plan: &Plan, sync: &SyncAnalysis, signal: &Signal) -> Vec<Problem> {
    let camera = &sync.camera;
    let mut problems = Vec::new();
    if sync.leads {
        problems.extend(wrong_slope(camera, signal));
        problems.extend(signal.doubt.map(|_| Problem::unverified(UNKNOWN_INPUT_DELAY)));
        return problems;
    }
    problems.extend(sync.port.and_then(|port| voltage(plan, camera, port)));
    problems.extend(short_pulse(camera, signal));
    problems.extend(signal.doubt.map(|_| Problem::unverified(UNKNOWN_EDGE)));
    problems.extend(plan.awaited_triggers().map(|input| {
        let problem = Problem::note(format!(
            "the projector waits for {}, and the camera waits for the projector. Something else must drive that input, or the camera must lead",
            words::signal(input.name)
        ));
        with_camera(problem, "Let the camera lead", CameraFix::Leads(true))
    }));
    problems
}

fn wrong_slope(camera: &Camera, input: &Signal) -> Option<Problem> {
    let awaited = if input.active_low { Slope::Falling } else { Slope::Rising };
    (camera.edge != awaited).then(|| {
        solvable(format!(
            "{} waits for a {} edge, but the camera gives a {} one as its exposure starts. Change one of them",
            words::signal(input.name),
            awaited.name(),
            camera.edge.name()
        ))
    })
}

pub fn voltage(plan: &Plan, camera: &Camera, port: &Port) -> Option<Problem> {
    let (from, to) = camera.logic?;
    let Some(volts) = port.volts else { return Some(Problem::unverified(UNKNOWN_VOLTS)) };
    let cause = match volts {
        _ if camera.takes(volts) => return None,
        _ if volts < from => {
            format!("{} gives {volts} V, too little for the camera's input, which needs {from} V", port.name)
        }
        _ => format!(
            "{} gives {volts} V, which can destroy the camera's input: that takes {to} V at most",
            port.name
        ),
    };
    Some(match plan.model.ports.iter().find(|other| other.volts.is_some_and(|volts| camera.takes(volts))) {
        Some(Port { name, .. }) => with_camera(
            Problem::warning(format!("{cause}. Use {name}")),
            format!("Use {name}"),
            CameraFix::Output(Some(name)),
        ),
        None => with_camera(
            Problem::warning(format!("{cause}. Use another input of the camera, or a level shifter")),
            "I have a shifter",
            CameraFix::AnyVoltage,
        ),
    })
}

fn short_pulse(camera: &Camera, signal: &Signal) -> Option<Problem> {
    let active = signal.pulses.iter().map(|pulse| (pulse.span.length(), "pulse of"));
    let resting = signal
        .pulses
        .windows(2)
        .map(|pair| (pair[1].span.start - pair[0].span.end, "pause between the pulses of"));
    let (shortest, what) = active.chain(resting).min()?;
    (signal.doubt.is_none() && shortest < camera.least_pulse).then(|| {
        let [shortest, least] = shortest.apart(camera.least_pulse);
        let remedy = if signal.movable.contains(&Edge::Trailing) {
            "Move its edges"
        } else {
            "Lengthen the pattern's times"
        };
        solvable(format!(
            "the {what} {} lasts {shortest}, too short for the camera's input, which needs {least}. {remedy}",
            words::signal(signal.name)
        ))
    })
}
