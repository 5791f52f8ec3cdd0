//! The command line: a thin face on the same calls as the window.

mod args;
mod camera;
mod check;
mod decode;
mod device;
mod manual;
mod new;
mod sync;
mod terminal;

use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use args::{Args, Command};
use clap::Parser;
use terminal::{Bar, say};

use crate::camera::sync::SyncAnalysis;
use crate::formats::export::Format;
use crate::preset::Preset;
use crate::projector::Consent;

pub fn run() -> ExitCode {
    if let Some(error) = args::mistyped_command() {
        error.exit();
    }
    let args = Args::parse();
    let outcome = match args.command {
        #[cfg(feature = "window")]
        None => crate::ui::run(args.preset, args.bench),
        #[cfg(not(feature = "window"))]
        None => Err(anyhow::anyhow!(
            "this Stripelab was built without its window. Use the commands in `stripelab --help`, or build it with the feature `window`"
        )),
        Some(Command::Completions { shell }) => manual::completions(shell),
        Some(Command::Manual { output }) => manual::pages(&output),
        Some(Command::Devices { json }) => device::list(json),
        Some(Command::New(args)) => new::run(&args),
        Some(Command::Check { preset, json }) => check::run(&preset, json),
        Some(Command::Apply(args)) => device::apply(&args),
        Some(Command::Sync(args)) => sync::run(&args),
        Some(Command::Decode(args)) => decode::run(&args),
        Some(Command::Cameras(args)) => camera::list(&args),
        Some(Command::Capture(args)) => camera::capture(&args),
        Some(Command::Tune(args)) => camera::tune(&args),
        Some(Command::Batch(args)) => device::batch(&args),
        Some(Command::Stop { projector, device, log }) => device::stop(projector, &device, log.as_deref()),
        Some(Command::Export { preset, format, output, unlock_leds }) => {
            export(&preset, format, &output, Consent { unlock_leds, ..Consent::default() })
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            crate::process::report(&error.to_string());
            ExitCode::FAILURE
        }
    }
}

fn export(preset: &Path, format: &'static Format, output: &Path, consent: Consent) -> Result<()> {
    let preset = Preset::open(preset)?;
    let plan = preset.plan();
    let capture = preset.camera.map(|camera| SyncAnalysis::new(&plan, &camera).capture);
    let bar = Bar::new();
    let written =
        format.for_plan(&plan).write(&plan, capture.as_ref(), consent, output, &bar.counting("files"));
    drop(bar);
    say(&written?)
}
