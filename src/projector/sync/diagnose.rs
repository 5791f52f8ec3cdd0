//! What is wrong between a camera and a projector, in plain words.

use super::{Port, Synchrony};
use crate::projector::{Change, Mark, Plan, Problem};
use crate::timing::{Camera, Shot, Shutter, Signal, TOLERANCE, Time};
use crate::words;

const UNKNOWN_VOLTS: Mark = Mark(
    "This output's voltage depends on the board, and is in none of our sources. Measure it before you wire the camera",
);
const UNKNOWN_EDGE: Mark = Mark(
    "The delay and width of this output's pulse are not documented. Its edge is taken to come as the pattern begins",
);

fn solvable(message: String) -> Problem {
    Problem::warning(message).with_fix("Solve", Change::Solve)
}

fn percent(share: f64) -> String {
    format!("{}%", words::decimal(100.0 * share, 1))
}

pub fn diagnose(plan: &Plan, sync: &Synchrony) -> Vec<Problem> {
    let camera = &sync.camera;
    if let Some(flaw) = camera.flaw() {
        return vec![Problem::warning(flaw)];
    }
    let Some(port) = sync.port else {
        let (name, usual) =
            (words::excerpt(camera.output.as_deref().unwrap_or_default()), plan.model.ports[0].name);
        let problem = Problem::warning(format!(
            "the camera is wired to \"{name}\", which the {} does not have. Use {usual}",
            plan.model.title
        ));
        return vec![problem.with_fix(
            format!("Use {usual}"),
            Change::Camera(Box::new(Camera { output: None, ..camera.clone() })),
        )];
    };
    let Some(signal) = sync.signal(plan).filter(|signal| !signal.pulses.is_empty()) else {
        let cause = format!("the camera gets no edge at all: {}", port.name);
        return vec![if plan.timeline.is_plain_video() {
            Problem::warning(format!("{cause} is silent in video mode. Choose a pattern mode"))
        } else {
            solvable(format!("{cause} gives no pulses. Switch it on, or use another output"))
        }];
    };
    let mut problems: Vec<Problem> =
        [voltage(plan, camera, port), pulse(camera, signal)].into_iter().flatten().collect();
    problems.extend(signal.doubt.map(|_| Problem::unverified(UNKNOWN_EDGE)));
    problems.extend(light(plan, sync));
    problems.extend(triggers(plan, sync, signal));
    problems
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
    let rewired = |camera| Change::Camera(Box::new(camera));
    Some(match plan.model.ports.iter().find(|other| other.volts.is_some_and(|volts| camera.takes(volts))) {
        Some(Port { name, .. }) => Problem::warning(format!("{cause}. Use {name}")).with_fix(
            format!("Use {name}"),
            rewired(Camera { output: Some((*name).to_owned()), ..camera.clone() }),
        ),
        None => Problem::warning(format!("{cause}. Use another input of the camera, or a level shifter"))
            .with_fix("I have a shifter", rewired(Camera { logic: None, ..camera.clone() })),
    })
}

fn pulse(camera: &Camera, signal: &Signal) -> Option<Problem> {
    let active = signal.pulses.iter().map(|pulse| (pulse.span.length(), "pulse of"));
    let resting = signal
        .pulses
        .windows(2)
        .map(|pair| (pair[1].span.start - pair[0].span.end, "pause between the pulses of"));
    let (shortest, what) = active.chain(resting).min()?;
    (signal.doubt.is_none() && shortest < camera.least_pulse).then(|| {
        solvable(format!(
            "the {what} {} lasts {}, too short for the camera's input, which needs {}. Lengthen it",
            signal.name,
            shortest.rounded(),
            camera.least_pulse
        ))
    })
}

fn triggers(plan: &Plan, sync: &Synchrony, signal: &Signal) -> Option<Problem> {
    let (subjects, capture) = (plan.subjects(), &sync.capture);
    let edges = signal.pulses.iter().filter(|pulse| pulse.anchor.start < plan.timeline.pass).count();
    if subjects.is_empty() {
        return Some(Problem::warning("there is no pattern to capture. Add one"));
    } else if edges < subjects.len() {
        let (edges, patterns) = (words::count(edges, "pulse"), words::count(subjects.len(), "pattern"));
        return Some(solvable(format!(
            "{} gives {edges} for {patterns}, so the rest have no edge. Use an output that marks each pattern, or a dark time",
            signal.name
        )));
    } else if let Some(closest) = capture.closest.filter(|_| !capture.missed.is_empty()) {
        let busy = sync.camera.least_period();
        let nth = busy.ticks_up(closest.max(Time::nanos(1)));
        return Some(solvable(format!(
            "triggers come {} apart, but the camera is busy for {}, so it sees only one pattern in {nth}. Slow the patterns down",
            closest.rounded(),
            busy.rounded()
        )));
    }
    let held = |frame: usize| capture.shots.get(frame).and_then(|shot| plan.subject(shot.showing));
    let (frame, &wanted) =
        subjects.iter().enumerate().find(|&(frame, &wanted)| held(frame) != Some(wanted))?;
    let found = held(frame).map_or_else(|| "no pattern".to_owned(), |pattern| format!("pattern {pattern}"));
    Some(solvable(format!(
        "frame {frame} holds {found} in place of pattern {wanted}, so the frames are out of step. Move the trigger"
    )))
}

fn light(plan: &Plan, sync: &Synchrony) -> Vec<Problem> {
    let camera = &sync.camera;
    let shots: Vec<(usize, &Shot, usize)> = sync
        .capture
        .shots
        .iter()
        .enumerate()
        .filter_map(|(frame, shot)| Some((frame, shot, plan.subject(shot.showing)?)))
        .collect();
    let mut problems = Vec::new();
    let cut = || shots.iter().filter(|(_, shot, _)| !shot.is_whole());
    let deep = cut().find(|(.., pattern)| !plan.slots[*pattern].pattern.is_one_bit());
    let all_open = camera.exposure - camera.lag()[0];
    let needed = plan.timeline.longest_light().unwrap_or_default();
    if let Some((frame, ..)) =
        cut().find(|(_, shot, _)| shot.captured < TOLERANCE && camera.shutter == Shutter::Global)
    {
        problems.push(solvable(format!(
            "frame {frame} gets no light. Move the exposure onto its pattern, and see that an LED is on"
        )));
    } else if camera.shutter == Shutter::Rolling && all_open < needed && cut().next().is_some() {
        let when = if all_open > Time::ZERO {
            format!("all open for only {}", all_open.rounded())
        } else {
            "never all open".to_owned()
        };
        problems.push(solvable(format!(
            "the rolling rows are {when}, but the light lasts {}. Expose for {}",
            needed.rounded(),
            (needed + camera.skew).whole_micros_up()
        )));
    } else if let Some((frame, shot, pattern)) = deep {
        problems.push(solvable(format!(
            "frame {frame} holds {} of pattern {pattern}, which cuts into its bit planes: the greys come out wrong, not just dimmer. Open before the light, and close after it",
            percent(shot.captured)
        )));
    } else if let Some((frame, shot, _)) = cut().next() {
        let note = Problem::note(format!(
            "frame {frame} holds {} of its pattern. A one-bit pattern only gets dimmer by that",
            percent(shot.captured)
        ));
        problems.push(note.with_fix("Solve", Change::Solve));
    }
    if let Some((frame, shot, _)) = shots.iter().find(|(_, shot, _)| shot.leak > TOLERANCE) {
        let remedy = if camera.shutter == Shutter::Global {
            "Move or shorten the exposure, or add dark time"
        } else {
            "Keep the projector dark until the last row has closed"
        };
        problems.push(solvable(format!(
            "light from a neighbouring pattern leaks into frame {frame}, {} as much as its own has. {remedy}",
            percent(shot.leak)
        )));
    }
    problems
}
