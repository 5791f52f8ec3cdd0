//! `stripelab devices`, `apply` and `stop`.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Error, Result, anyhow, bail};
use serde_json::json;

use super::args::Apply;
use super::terminal::{Bar, complain, say};
use crate::files::FileError;
use crate::pattern::export::{ImageFormat, write_patterns};
use crate::preset::Preset;
use crate::projector::{ApplyOptions, Consent, MODELS, Model, Severity, reaches};
use crate::transport::{self, Device, LogLine};
use crate::words;
use crate::worker::Connection;

pub fn list(as_json: bool) -> Result<()> {
    let devices = transport::scan(&reaches());
    if as_json {
        let describe = |device: &Device| {
            let projectors: Vec<_> =
                MODELS.iter().filter(|model| device.reaches(model.reach)).map(|model| model.name).collect();
            let Device { id, title, note, obstacle, .. } = device;
            json!({ "id": id, "name": title, "ready": obstacle.is_none(), "problem": obstacle, "note": note, "projectors": projectors })
        };
        return say(&format!("{:#}", devices.iter().map(describe).collect::<serde_json::Value>()));
    }
    let width = devices.iter().map(|device| device.id.len()).max().unwrap_or(0);
    for device in &devices {
        say(&format!("{:width$}  {}", device.id, device.title))?;
        let obstacle = device.obstacle.as_ref().map(|obstacle| format!("Cannot be opened: {obstacle}."));
        obstacle
            .iter()
            .map(String::as_str)
            .chain(device.note)
            .try_for_each(|line| say(&format!("{:width$}  {line}", "")))?;
    }
    Ok(())
}

pub fn apply(args: &Apply) -> Result<()> {
    let plan = Arc::new(Preset::open(&args.preset)?.plan());
    let device = Device::find(&args.device, &reaches()).map_err(Error::msg)?;
    if args.shown.is_some() && !device.is_simulator() {
        bail!("only the simulator can say what it shows. Leave out --shown, or use --device sim");
    }
    let consent = Consent { unlock_leds: args.unlock_leds, erase_flash: args.yes };
    plan.permit(consent).map_err(Error::msg)?;
    for problem in plan.problems.iter().filter(|problem| problem.severity == Severity::Warning) {
        complain("warning", &problem.message);
    }
    if !device.is_simulator() && !args.keep_patterns && plan.program.cost().time.as_secs() >= 5 {
        complain("note", &format!("the upload takes {}", plan.program.cost()));
    }
    let options = ApplyOptions { consent, keep_patterns: args.keep_patterns, live: false };
    connected(&device, plan.model, args.log.as_deref(), |connection, interrupted| {
        let bar = Bar::new();
        let applied = connection.apply(&plan, options, &mut |progress| {
            bar.show(progress.done, progress.total, &format!("{} left", words::duration(progress.left)));
            !interrupted.load(Ordering::SeqCst)
        });
        drop(bar);
        let seen = connection.seen().unwrap_or_default();
        seen.hazards.iter().for_each(|hazard| complain("simulator", hazard));
        applied?.iter().for_each(|note| complain("note", note));
        if let Some(folder) = &args.shown {
            write_patterns(folder, &seen.patterns, ImageFormat::Png, &|_, _| {
                !interrupted.load(Ordering::SeqCst)
            })?;
        }
        Ok(())
    })?;
    say(&format!(
        "Applied to {}: {} at {} Hz",
        device.title,
        words::count(plan.slots.len(), "pattern"),
        words::decimal(plan.rate_hz, 1)
    ))
}

pub fn stop(model: &Model, id: &str, log: Option<&Path>) -> Result<()> {
    let device = Device::find(id, &reaches()).map_err(Error::msg)?;
    connected(&device, model, log, |connection, _| {
        connection.stop()?.iter().for_each(|note| complain("note", note));
        Ok(())
    })?;
    say(&format!("Stopped the {} on {}", model.title, device.title))
}

/// Runs `work` on an open device. Ctrl-C only sets a flag, so that the driver ends at a safe point.
fn connected(
    device: &Device,
    model: &Model,
    log: Option<&Path>,
    work: impl FnOnce(&mut Connection, &AtomicBool) -> Result<()>,
) -> Result<()> {
    static INTERRUPTED: AtomicBool = AtomicBool::new(false);
    ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::SeqCst))?;
    if let Some(obstacle) = &device.obstacle {
        bail!("cannot open {}: {obstacle}", device.title);
    }
    let file = log.map(|path| File::create(path).map_err(FileError::writing(path))).transpose()?;
    // The log has a thread of its own, so that a slow or full disk cannot hold up the driver.
    let (line_tx, line_rx) = crossbeam_channel::unbounded::<LogLine>();
    let logger = std::thread::spawn(move || -> io::Result<()> {
        let Some(mut file) = file.map(BufWriter::new) else { return Ok(()) };
        line_rx.iter().try_for_each(|line| writeln!(file, "{line}"))?;
        file.flush()
    });
    let outcome = Connection::open(device, model, move |line| drop(line_tx.send(line)))
        .map_err(|cause| anyhow!("cannot open {}: {cause}", device.title))
        .and_then(|mut connection| work(&mut connection, &INTERRUPTED));
    let logged = logger.join().unwrap_or_else(|_| Err(io::Error::other("the log writer failed")));
    outcome?;
    Ok(logged.map_err(FileError::writing(log.unwrap_or(Path::new("the log"))))?)
}
