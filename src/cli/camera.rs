//! `stripelab cameras`, `capture` and `tune`. The JSON's fields are a contract with outside scripts.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Error, Result, anyhow, bail};
use serde_json::json;

use super::args::{Cameras, Capture, Devices, Tune};
use super::decode::finding_json;
use super::device::connected;
use super::terminal::{Bar, complain, say};
use crate::camera::live::catalog::{self, CameraDevice};
use crate::camera::live::meter::{self, Levels};
use crate::camera::live::{OpenCamera, Setup, Trigger, UNVERIFIED};
use crate::formats::scan;
use crate::preset::Preset;
use crate::projector::{ApplyOptions, Consent, DriverError, Plan, Screen, reaches};
use crate::timing::Time;
use crate::transport::Device;
use crate::words;
use crate::worker::rig::{Measured, Observer, Rig, RigError, Stepping, Tuned};

pub fn list(args: &Cameras) -> Result<()> {
    if let Some(id) = &args.grab {
        return grab(id, args.output.as_deref());
    }
    let found = catalog::find(args.network);
    found.notes.iter().for_each(|note| complain("note", note));
    if args.json {
        let describe = |camera: &CameraDevice| {
            let CameraDevice { id, title, obstacle } = camera;
            json!({ "id": id, "name": title, "ready": obstacle.is_none(), "problem": obstacle, "simulated": camera.is_simulated() })
        };
        return say(&format!("{:#}", found.cameras.iter().map(describe).collect::<serde_json::Value>()));
    }
    let width = found.cameras.iter().map(|camera| camera.id.len()).max().unwrap_or(0);
    for camera in &found.cameras {
        say(&format!("{:width$}  {}", camera.id, words::one_line(&camera.title)))?;
        camera
            .obstacle
            .iter()
            .try_for_each(|obstacle| say(&format!("{:width$}  Cannot be opened: {obstacle}.", "")))?;
    }
    if !args.network {
        complain("note", "the network was not searched. Add --network to look for GigE Vision cameras");
    }
    Ok(())
}

fn open(device: &CameraDevice, screen: &Screen) -> Result<OpenCamera> {
    let camera = device.open(screen).map_err(|cause| anyhow!("cannot open {}: {cause}", device.id))?;
    if !device.is_simulated() {
        complain("unverified", UNVERIFIED.0);
    }
    Ok(OpenCamera::new(camera))
}

fn grab(id: &str, output: Option<&Path>) -> Result<()> {
    const FRAMES: usize = 3;
    let mut camera = open(&CameraDevice::named(id).map_err(Error::msg)?, &Screen::default())?;
    camera.read_back()?.iter().try_for_each(|(feature, value)| say(&format!("{feature}: {value}")))?;
    let exposure = camera.arm(Setup { exposure: None, trigger: Trigger::Free(None) })?.unwrap_or_default();
    for number in 0..FRAMES {
        let Some(grabbed) = camera.grab(exposure.as_duration() + Duration::from_secs(3))? else {
            bail!(
                "the camera gave no whole frame, and {} with packets missing. Check its cable, and that no firewall blocks its stream",
                camera.incomplete()
            );
        };
        let (frame, levels) = (&grabbed.frame, Levels::of(&grabbed.frame));
        let [mean, clipped] =
            [levels.mean(), levels.clipped()].map(|share| words::decimal(100.0 * f64::from(share), 1));
        let focus = words::decimal(f64::from(meter::focus(frame)), 1);
        say(&format!("Frame {number}: {}, mean {mean}%, {clipped}% clipped, focus {focus}", frame.size))?;
        if let Some(path) = output.filter(|_| number + 1 == FRAMES) {
            scan::write_frame(frame, path)?;
        }
    }
    camera.notes.iter().for_each(|note| complain("note", note));
    Ok(camera.undo(0)?)
}

struct Terminal<'a> {
    bar: Bar,
    interrupted: &'a AtomicBool,
}

impl Observer for Terminal<'_> {
    fn progress(&mut self, step: &'static str, done: usize, total: usize) -> bool {
        self.bar.show(done, total, step);
        !self.interrupted.load(Ordering::SeqCst)
    }
}

/// Runs `work`, gives the projector the plan that `last` names, leaves it dark, and gives the camera its settings back.
fn with_rig<T>(
    args: &Devices,
    plan: &Plan,
    keep_patterns: bool,
    work: impl FnOnce(&mut Rig<'_>) -> Result<T, RigError>,
    last: impl FnOnce(Option<&T>) -> Option<Arc<Plan>>,
) -> Result<T> {
    let device = Device::find(&args.device, &reaches()).map_err(Error::msg)?;
    let camera = CameraDevice::named(&args.camera_device).map_err(Error::msg)?;
    let consent = Consent { unlock_leds: args.unlock_leds, erase_flash: args.yes };
    plan.permit(consent).map_err(Error::msg)?;
    let (screen, is_simulated) = (Screen::default(), camera.is_simulated());
    screen.set_iris(plan);
    connected(&device, plan.model, args.log.as_deref(), |connection, interrupted| {
        let mut camera = open(&camera, &screen)?;
        connection.throw_on(&screen);
        let mut terminal = Terminal { bar: Bar::new(), interrupted };
        let options = ApplyOptions { consent, keep_patterns, live: false };
        let mut rig = Rig::new(connection, &mut camera, is_simulated, &screen, options, &mut terminal)?;
        let outcome = work(&mut rig);
        let left = rig.leave(last(outcome.as_ref().ok()).as_ref(), false);
        let notes = rig.take_notes();
        drop(terminal);
        notes.iter().for_each(|note| complain("note", note));
        for error in [left.err(), camera.undo(0).err().map(RigError::from)].into_iter().flatten() {
            if outcome.as_ref().err() != Some(&error) {
                complain("warning", &format!("putting the devices back failed: {error}"));
            }
        }
        Ok(outcome?)
    })
}

/// The command line has no video output.
fn check_video(plan: &Plan, args: &Devices, needs_its_own: bool) -> Result<()> {
    let is_simulated =
        args.camera_device.starts_with("sim") || (plan.model.has_wire() && args.device.starts_with("sim"));
    if plan.packing.is_some() && !is_simulated && (needs_its_own || plan.timeline.is_plain_video()) {
        bail!(
            "this takes patterns through the video output, which only the window has. Use Camera sync there"
        );
    }
    Ok(())
}

fn failed(error: &Error, mut report: serde_json::Value) -> Result<()> {
    (report["ok"], report["error"]) = (json!(false), json!(error.to_string()));
    say(&format!("{report:#}"))
}

pub fn capture(args: &Capture) -> Result<()> {
    let take = || -> Result<_> {
        let preset = Preset::open(&args.preset)?;
        let plan = preset.plan();
        scan::earlier(&args.output).map_err(Error::msg)?;
        check_video(&plan, &args.devices, args.step)?;
        let stepping = Stepping { forced: args.step, exposure: args.camera_exposure };
        let taken =
            with_rig(&args.devices, &plan, args.keep_patterns, |rig| rig.scan(&preset, stepping), |_| None)?;
        let saved = scan::write(&taken, &preset.to_text(), &args.output).map_err(Error::msg)?;
        Ok((taken, saved))
    };
    let (taken, saved) = take()
        .or_else(|error| if args.json { failed(&error, json!({})).and(Err(error)) } else { Err(error) })?;
    if args.json {
        let report = json!({ "ok": taken.fault().is_none(), "patterns": taken.patterns(), "frames": taken.frames().count(), "lost": taken.lost(), "extra": taken.extra });
        say(&format!("{report:#}"))?;
    } else {
        say(&saved)?;
    }
    taken.fault().map_or(Ok(()), |fault| bail!(fault))
}

fn measured_json(measured: &Measured) -> serde_json::Value {
    let sweep = measured.sweep.points.iter().map(
        |(delay, level)| json!({ "delay_us": delay.as_micros_f64(), "level": (level * 1e6).round() / 1e6 }),
    );
    json!({
        "latency_us": measured.latency.map(Time::as_micros_f64),
        "shortest_period_us": measured.period.map(Time::as_micros_f64),
        "frames": measured.frames,
        "sweep": sweep.collect::<Vec<_>>(),
    })
}

fn tuned(args: &Tune, measured: &mut Measured) -> Result<Tuned> {
    let preset = Preset::open(&args.preset)?;
    let plan = Arc::new(preset.plan());
    check_video(&plan, &args.devices, true)?;
    let last = |tuned: Option<&Tuned>| {
        Some(tuned.map_or_else(|| Arc::clone(&plan), |tuned| Arc::new(tuned.solved.preset.plan())))
    };
    let tuned = with_rig(&args.devices, &plan, false, |rig| rig.tune(&preset, measured), last).map_err(|error| {
        match error.downcast_ref() {
            Some(RigError::Projector(DriverError::WouldErase(_))) => anyhow!(
                "Tune erases the patterns stored in the projector, and ends by storing this preset's. Add --yes to agree"
            ),
            _ => error,
        }
    })?;
    tuned.solved.preset.save(&args.output)?;
    Ok(tuned)
}

pub fn tune(args: &Tune) -> Result<()> {
    let mut measured = Measured::default();
    let outcome = tuned(args, &mut measured);
    let mut report = measured_json(&measured);
    let figures = [("Trigger latency", measured.latency), ("Shortest period", measured.period)];
    let mut lines: Vec<String> =
        figures.iter().filter_map(|(name, time)| Some(format!("{name}: {}", time.as_ref()?))).collect();
    let tuned = match outcome {
        Ok(tuned) => tuned,
        Err(error) if args.json => return failed(&error, report).and(Err(error)),
        Err(error) => return lines.iter().try_for_each(|line| say(line)).and(Err(error)),
    };
    if args.json {
        let camera = tuned.solved.preset.camera.clone().unwrap_or_default();
        (report["ok"], report["decoded"]) = (json!(true), json!(tuned.decoded));
        (report["readout_us"], report["camera_exposure_us"]) =
            (json!(camera.readout.as_micros_f64()), json!(camera.exposure.as_micros_f64()));
        report["changes"] = json!(tuned.solved.changes);
        report["findings"] = tuned.findings.iter().map(finding_json).collect();
        return say(&format!("{report:#}"));
    }
    lines.extend(tuned.solved.changes.iter().cloned());
    lines.extend(tuned.findings.iter().map(|finding| {
        format!("{} ({}): {}", finding.severity.word(), finding.kind.name(), finding.message)
    }));
    lines.push(format!(
        "Tuned with {}. In the confirming scan, {}% of the pixels decode. Wrote {}",
        words::count(measured.frames, "frame"),
        words::decimal(100.0 * tuned.decoded, 1),
        args.output.display()
    ));
    say(&lines.join("\n"))
}
