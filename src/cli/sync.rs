//! `stripelab sync`. The JSON's fields are a contract with outside scripts.

use anyhow::{Error, Result, bail};
use serde_json::json;

use super::args::SyncArgs;
use super::check::problem_json;
use super::terminal::say;
use crate::camera::Camera;
use crate::camera::sync::SyncAnalysis;
use crate::preset::Preset;
use crate::preset::scripted::CameraValues;
use crate::projector::Problem;
use crate::words;

fn camera_values(args: &SyncArgs) -> CameraValues {
    CameraValues {
        name: args.camera.clone(),
        exposure: args.camera_exposure,
        latency: args.camera_latency,
        readout: args.camera_readout,
        output: args.camera_output.clone(),
        skew: args.camera_skew,
        leads: (args.camera_leads || args.camera_follows).then_some(args.camera_leads),
        period: args.camera_period,
        margin: args.margin,
    }
}

/// The preset with the flags' values, its camera, and what followed from those flags.
fn open(args: &SyncArgs) -> Result<(Preset, Camera, Vec<Problem>)> {
    let mut preset = Preset::open(&args.preset)?;
    let (camera, notes) = preset.take_camera(&camera_values(args)).map_err(Error::msg)?;
    preset.playback.show_each = args.show_each.unwrap_or(preset.playback.show_each);
    preset.playback.start = args.first_frame.unwrap_or(preset.playback.start);
    Ok((preset, camera, notes))
}

pub fn run(args: &SyncArgs) -> Result<()> {
    let (mut preset, camera, mut notes) = match open(args) {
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
    let mut wanted_margin = None;
    if let Some(output) = &args.output {
        match preset.solve(camera_values(args).keep()) {
            Ok(solved) => {
                solved.preset.save(output)?;
                notes.push(Problem::note(solved.result));
                wanted_margin = Some(solved.margin.wanted.as_micros_f64());
                (preset, changes) = (solved.preset, solved.changes);
            }
            Err(reason) => problems.push(Problem::error(format!("there is no solution. {reason}"))),
        }
    }
    let plan = preset.plan();
    let sync = SyncAnalysis::new(&plan, preset.camera.as_ref().unwrap_or(&camera));
    problems.extend(plan.first_error().cloned());
    let fault = problems.first().or(sync.fault()).map(|problem| problem.message.clone());
    problems.extend(
        plan.warnings().chain(&sync.problems).cloned().chain(plan.stream.notes(plan.playback)).chain(notes),
    );
    let frames: Vec<_> =
        sync.frames(&plan).map(|(shot, index)| (plan.number_without_lead_ins(index), index, shot)).collect();
    if args.json {
        let share = |share: f64| (share * 1e6).round() / 1e6;
        let frames = frames.iter().map(|(pattern, index, shot)| {
            json!({ "pattern": pattern, "position": index, "captured": share(shot.captured), "leak": share(shot.leak), "start_us": shot.exposure.start.as_micros_f64() })
        });
        let [earlier, later, rest] = sync.margins.map(|time| time.as_micros_f64());
        let report = json!({
            "ok": fault.is_none(),
            "missed_triggers": sync.capture.missed_triggers(),
            "skipped_triggers": sync.capture.skipped_triggers(),
            "frames": frames.collect::<Vec<_>>(),
            "problems": problems.iter().map(problem_json).collect::<Vec<_>>(),
            "changes": changes,
            "output": sync.port.filter(|_| !sync.leads).map(|port| port.name),
            "input": sync.port.filter(|_| sync.leads).map(|port| port.name),
            "camera_leads": sync.leads,
            "camera_period_us": sync.leads.then(|| sync.camera.free_period().as_micros_f64()),
            "show_each": plan.playback.show_each,
            "first_frame": plan.playback.start,
            "camera_exposure_us": sync.camera.exposure.as_micros_f64(),
            "lead_ins": plan.lead_ins.len(),
            "pattern_rate_hz": plan.rate_hz,
            "frame_rate_hz": sync.rate_hz(&plan),
            "margin_us": { "earlier": earlier, "later": later, "rest": rest, "wanted": wanted_margin },
        });
        say(&format!("{report:#}"))?;
    } else if !plan.model.has_triggers() {
        say(&sync.headline(&plan))?;
    } else {
        let mut lines = changes;
        lines.push(format!(
            "{}, at {} frames a second",
            sync.headline(&plan),
            words::decimal(sync.scan_rate_hz(&plan), 1)
        ));
        if fault.is_none() {
            lines.extend([sync.setup_in_words(), sync.margins_in_words()]);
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
