//! `stripelab devices`, `apply`, `batch` and `stop`.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Error, Result, anyhow, bail};
use serde_json::json;

use super::args::{self, Apply, Sending};
use super::terminal::{Bar, complain, say};
use crate::files::{self, FileError};
use crate::formats::export::Losses;
use crate::formats::images::{ExportError, ImageFormat, Series, write_patterns};
use crate::preset::Preset;
use crate::projector::{ApplyOptions, Batch, DriverError, MODELS, Model, Progress, Severity, reaches};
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
    let consent = args.sending.consent();
    plan.permit(consent).map_err(Error::msg)?;
    for problem in plan.problems.iter().filter(|problem| problem.severity == Severity::Warning) {
        complain("warning", &problem.message);
    }
    if !device.is_simulator() && !args.keep_patterns && plan.program.cost().time.as_secs() >= 5 {
        complain("note", &format!("the upload takes {}", plan.program.cost()));
    }
    let options = ApplyOptions { consent, keep_patterns: args.keep_patterns, live: false };
    send(&device, plan.model, &args.sending, |connection, watch| connection.apply(&plan, options, watch))?;
    if !plan.model.has_wire() {
        complain("note", "nothing was sent: a generic display shows patterns only through the video output");
    }
    let verdict =
        if plan.model.has_wire() { format!("Applied to {}", device.title) } else { "Simulated".to_owned() };
    say(&format!("{verdict}: {} at {} Hz", plan.count_in_words(), words::decimal(plan.rate_hz, 1)))
}

pub fn batch(args: &args::Batch) -> Result<()> {
    let batch = Batch::read(args.projector, &files::read(&args.file)?)
        .map_err(|cause| anyhow!("{}: {cause}", args.file.display()))?;
    say(&batch.listing.join("\n"))?;
    batch.warnings.iter().for_each(|warning| complain("warning", warning));
    let Some(id) = &args.device else { return say("Nothing was sent. Add --device to run it.") };
    let device = Device::find(id, &reaches()).map_err(Error::msg)?;
    let mut answers = Vec::new();
    send(&device, args.projector, &args.sending, |connection, watch| {
        let reply = connection.run_batch(&batch, args.sending.consent(), watch)?;
        answers.extend(reply.text.lines().skip(1).map(str::to_owned));
        Ok(Vec::new())
    })?;
    answers.iter().try_for_each(|answer| say(answer))?;
    say(&format!("Ran {} on {}", words::count(batch.commands.len(), "command"), device.title))
}

/// Runs `work` with a progress bar, and reports its notes and what the simulator saw.
fn send(
    device: &Device,
    model: &Model,
    args: &Sending,
    work: impl FnOnce(&mut Connection, &mut dyn FnMut(Progress) -> bool) -> Result<Vec<String>, DriverError>,
) -> Result<()> {
    if args.shown.is_some() && !device.is_simulator() {
        bail!("only the simulator can say what it shows. Leave out --shown, or use --device sim");
    }
    connected(device, model, args.log.as_deref(), |connection, interrupted| {
        let (bar, goes_on) = (Bar::new(), || !interrupted.load(Ordering::SeqCst));
        let sent = work(connection, &mut |progress| {
            bar.show(progress.done, progress.total, &format!("{} left", words::duration(progress.left)));
            goes_on()
        });
        drop(bar);
        let seen = connection.seen_while(&|| args.shown.is_some() && goes_on()).unwrap_or_default();
        seen.hazards.iter().for_each(|hazard| complain("simulator", hazard));
        sent?.iter().for_each(|note| complain("note", note));
        if let Some(folder) = &args.shown {
            let losses = Losses::of_series(Series::patterns(ImageFormat::Png), folder, seen.patterns.len());
            match write_patterns(folder, &seen.patterns, ImageFormat::Png, &|_, _| goes_on()) {
                Ok(_) => {
                    losses.sentences("Replaced", "Removed").iter().for_each(|loss| complain("note", loss))
                }
                Err(ExportError::Unknown(_)) => complain(
                    "note",
                    "nothing was written for --shown: the look of the projector's own pictures is not known",
                ),
                Err(error) => bail!(error),
            }
        }
        Ok(())
    })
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
pub fn connected<T>(
    device: &Device,
    model: &Model,
    log: Option<&Path>,
    work: impl FnOnce(&mut Connection, &AtomicBool) -> Result<T>,
) -> Result<T> {
    static INTERRUPTED: AtomicBool = AtomicBool::new(false);
    crate::process::on_ending(|| INTERRUPTED.store(true, Ordering::SeqCst))?;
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
    let outcome = outcome?;
    logged.map_err(FileError::writing(log.unwrap_or(Path::new("the log"))))?;
    Ok(outcome)
}
