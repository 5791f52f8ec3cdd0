//! `stripelab sync`. The JSON's fields are a contract with outside scripts.

use anyhow::{Error, Result, bail};
use serde_json::json;

use super::args::SyncArgs;
use super::check::problem_json;
use super::terminal::say;
use crate::preset::{Preset, cameras};
use crate::projector::Problem;
use crate::projector::sync::Synchrony;
use crate::timing::Camera;
use crate::words;

fn open(args: &SyncArgs) -> Result<(Preset, Camera)> {
    let preset = Preset::open(&args.preset)?;
    let mut camera = match (&args.camera, &preset.camera) {
        (Some(name), old) => preset
            .plan()
            .fit(cameras::find(crate::files::home().as_deref(), name).map_err(Error::msg)?, old.as_ref()),
        (None, Some(own)) => own.clone(),
        (None, None) => preset.plan().fit(Camera::default(), None),
    };
    camera.exposure = args.camera_exposure.unwrap_or(camera.exposure);
    camera.latency = args.camera_latency.unwrap_or(camera.latency);
    if let Some(readout) = args.camera_readout {
        (camera.readout, camera.overlap) = (readout, false);
    }
    camera.output = args.camera_output.clone().or(camera.output);
    Ok((Preset { camera: Some(camera.clone()), ..preset }, camera))
}

pub fn run(args: &SyncArgs) -> Result<()> {
    let (mut preset, camera) = match open(args) {
        Err(error) if args.json => {
            let problems = [problem_json(&Problem::error(error.to_string()))];
            say(&format!(
                "{:#}",
                json!({ "ok": false, "missed_triggers": 0, "frames": [], "problems": problems })
            ))?;
            bail!(error);
        }
        other => other?,
    };
    let (mut changes, mut problems) = (Vec::new(), Vec::new());
    if let Some(output) = &args.output {
        match preset.solve(args.camera_exposure.is_some()) {
            Ok(solved) => {
                solved.preset.save(output)?;
                (preset, changes) = (solved.preset, solved.changes);
            }
            Err(unsolvable) => {
                problems.push(Problem::error(format!("there is no solution. {}", unsolvable.reason)))
            }
        }
    }
    let plan = preset.plan();
    let sync = Synchrony::new(&plan, preset.camera.as_ref().unwrap_or(&camera));
    problems.extend(plan.first_error().cloned());
    let fault = problems.first().or(sync.fault()).map(|problem| problem.message.clone());
    problems.extend(sync.problems.iter().cloned());
    let frames: Vec<_> =
        sync.frames(&plan).map(|(shot, index)| (plan.number_without_lead_ins(index), index, shot)).collect();
    if args.json {
        let share = |share: f64| (share * 1e6).round() / 1e6;
        let frames = frames.iter().map(|(pattern, index, shot)| {
            json!({ "pattern": pattern, "position": index, "captured": share(shot.captured), "leak": share(shot.leak), "start_us": shot.exposure.start.as_micros_f64() })
        });
        let [earlier, later, rest] = sync.margins(&plan).map(|time| time.as_micros_f64());
        let report = json!({
            "ok": fault.is_none(),
            "missed_triggers": sync.capture.missed_triggers(),
            "frames": frames.collect::<Vec<_>>(),
            "problems": problems.iter().map(problem_json).collect::<Vec<_>>(),
            "changes": changes,
            "output": sync.port.map(|port| port.name),
            "camera_exposure_us": sync.camera.exposure.as_micros_f64(),
            "lead_ins": plan.lead_ins.len(),
            "pattern_rate_hz": plan.rate_hz,
            "frame_rate_hz": sync.rate_hz(&plan),
            "margin_us": { "earlier": earlier, "later": later, "rest": rest },
        });
        say(&format!("{report:#}"))?;
    } else {
        let mut lines = changes;
        lines.push(format!(
            "{}, at {} frames a second",
            sync.headline(&plan),
            words::decimal(sync.rate_hz(&plan), 1)
        ));
        if fault.is_none() {
            lines.extend([sync.setup_in_words(), sync.margins_in_words(&plan)]);
        }
        lines.extend(sync.port.map(|port| format!("Wiring: {}", port.pins)));
        lines.push("Frame  Pattern  Captured    Leak".to_owned());
        lines.extend(frames.iter().enumerate().map(|(frame, (pattern, _, shot))| {
            format!("{frame:5}  {pattern:7}  {:7.1}%  {:5.1}%", 100.0 * shot.captured, 100.0 * shot.leak)
        }));
        lines.extend(
            problems.iter().map(|problem| format!("{}: {}", problem.severity.word(), problem.message)),
        );
        say(&lines.join("\n"))?;
    }
    fault.map_or(Ok(()), |fault| bail!(fault))
}
