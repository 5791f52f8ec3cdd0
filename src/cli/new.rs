//! `stripelab new`.

use anyhow::{Error, Result};
use clap::CommandFactory;

use super::args::{Args, New};
use super::terminal::{Bar, complain, say};
use crate::formats::import::Choices;
use crate::formats::read::tjimg::Answer;
use crate::formats::source::bring_in;
use crate::pattern::source::FAMILIES;
use crate::pattern::{self, Entry};
use crate::preset::{Preset, scripted};
use crate::projector::{Imported, Model, NewSettings, Settings};
use crate::words;

pub fn run(args: &New) -> Result<()> {
    let model = args.projector;
    if let Err(message) = scripted::check_mode(model, args.mode.as_deref()) {
        Args::command().error(clap::error::ErrorKind::InvalidValue, message).exit();
    }
    let New { size, sampling, exposure, dark, pre_dark, post_dark, brightness, current, .. } = *args;
    let requested = NewSettings {
        mode: args.mode.clone(),
        size,
        sampling,
        exposure,
        dark,
        pre_dark,
        post_dark,
        brightness,
        current,
        led_driver: args.led_driver.clone(),
        sequence_version: args.sequence_version.clone(),
    };

    let mut preset = Preset::requested(model, &requested, args.recipe.as_deref()).map_err(Error::msg)?;
    let stripe_file = Answer { row: args.row_length, horizontal: args.horizontal.clone() };
    let choices = Choices { stripe_file, grey: args.grey, planes: args.planes, side_files: false };
    let mut changes = Vec::new();
    for source in &args.add {
        let brought = bring_in(source, &preset.projector, &choices, args.fit, &Bar::new().counting("files"));
        let (Imported { entries, change }, remarks) = brought.map_err(Error::msg)?;
        remarks.iter().for_each(|(severity, text)| complain(severity.word(), text));
        preset.sequence.entries.extend(entries);
        changes.push(change);
        preset.sequence.check_length(preset.projector.size()).map_err(Error::msg)?;
    }
    if preset.sequence.entries.is_empty() {
        preset = Preset::new(model, &requested, None).map_err(Error::msg)?;
    }
    let apply_files = |settings: &mut Settings| changes.iter().for_each(|change| change(settings));
    apply_files(&mut preset.projector);
    let replaced = replaced_flags(model, &requested, &apply_files);
    if !replaced.is_empty() {
        complain(
            "warning",
            &format!("the file has settings of its own, which replace {}", words::list(replaced)),
        );
    }
    preset.name = args.output.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    preset.save(&args.output)?;

    let plan = preset.plan();
    if let Some(error) = plan.first_error() {
        complain("warning", &format!("the preset cannot run yet. {}", error.message));
    } else if let Some(currents) = plan.program.led_currents() {
        complain("note", &format!("the LED current is {}", currents.words));
    }
    say(&format!(
        "Wrote {}: {}, {}",
        args.output.display(),
        model.title,
        words::count(plan.slots.len(), "pattern")
    ))
}

/// The flags that make no difference once the settings of a vendor's file are applied.
fn replaced_flags(
    model: &Model,
    requested: &NewSettings,
    apply_files: &dyn Fn(&mut Settings),
) -> Vec<&'static str> {
    let outcome = |requested: &NewSettings| {
        let mut settings = (model.settings)(requested).ok()?;
        apply_files(&mut settings);
        Some(settings)
    };
    let all = outcome(requested);
    if all == (model.settings)(requested).ok() {
        return Vec::new();
    }
    let own = requested.clone();
    let without = [
        ("--mode", own.mode.is_some(), NewSettings { mode: None, ..own.clone() }),
        ("--exposure", own.exposure.is_some(), NewSettings { exposure: None, ..own.clone() }),
        ("--dark", own.dark.is_some(), NewSettings { dark: None, ..own.clone() }),
        ("--post-dark", own.post_dark.is_some(), NewSettings { post_dark: None, ..own.clone() }),
        ("--current", own.current.is_some(), NewSettings { current: None, ..own.clone() }),
        ("--brightness", own.brightness.is_some(), NewSettings { brightness: None, ..own.clone() }),
    ];
    without
        .into_iter()
        .filter(|(_, is_given, rest)| *is_given && outcome(rest) == all)
        .map(|(flag, ..)| flag)
        .collect()
}

pub fn families_help() -> String {
    let line = |family: &pattern::source::Family| {
        let keys = words::list((family.new)().params().iter().map(|param| param.key));
        format!("  {:<26}{keys}", family.key).trim_end().to_owned()
    };
    let common = words::list(Entry::new(pattern::Source::Black).adjustments().iter().map(|param| param.key));
    format!(
        "Families and their keys:\n{}\nAny family also takes {common}.",
        FAMILIES.iter().map(line).collect::<Vec<_>>().join("\n")
    )
}
