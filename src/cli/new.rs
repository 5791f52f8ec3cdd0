//! `stripelab new`.

use std::path::Path;

use anyhow::{Error, Result, bail};
use clap::CommandFactory;

use super::args::{Args, New};
use super::terminal::{Bar, complain, say};
use crate::formats::import;
use crate::formats::import::Choices;
use crate::formats::read::ImportError;
use crate::formats::read::tjimg::Answer;
use crate::pattern::recipes::RECIPES;
use crate::pattern::source::FAMILIES;
use crate::pattern::{self, Entry, Sequence, Size};
use crate::preset::Preset;
use crate::projector::{Imported, Model, NewSettings, Settings, dlpc347x};
use crate::words;

pub fn run(args: &New) -> Result<()> {
    let model = args.projector;
    if let Some(mode) = args.mode.as_deref().filter(|mode| !model.modes.contains(mode)) {
        let message = format!("{} has no mode '{mode}'. Use one of {}", model.name, words::list(model.modes));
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

    let settings = (model.settings)(&requested).map_err(Error::msg)?;
    if size.is_some() && !matches!(settings, Settings::Generic(_)) {
        bail!("the {} is always {}. Leave out --size, or use --projector generic", model.title, model.size);
    }
    if sampling.is_some() && settings.canvas().diamond.is_none() {
        bail!("the {} has square mirrors. Leave out --sampling", model.title);
    }
    let mut sequence = Sequence::default();
    if let Some(recipe) = RECIPES.iter().find(|recipe| Some(recipe.key) == args.recipe.as_deref()) {
        sequence = (recipe.build)(settings.family().canvas(model)).map_err(Error::msg)?;
    }
    let mut changes = Vec::new();
    for source in &args.add {
        let Imported { entries, change } = bring_in(source, args, &settings)?;
        sequence.entries.extend(entries);
        changes.push(change);
        sequence.check_length(settings.size()).map_err(Error::msg)?;
    }
    let sequence = Some(sequence).filter(|sequence| !sequence.entries.is_empty());
    let mut preset = Preset::new(model, &requested, sequence).map_err(Error::msg)?;
    if args.led_driver.is_some() && dlpc347x::Settings::within(&mut preset.projector).is_none() {
        bail!("the {} has no choice of LED driver. Leave out --led-driver", model.title);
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

pub fn parse_size(text: &str) -> Result<Size, &'static str> {
    let size = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some(Size::new(width.trim().parse().ok()?, height.trim().parse().ok()?)));
    size.ok_or("write the width and the height in pixels, such as 1280x800")
}

/// A family's name wins over a file of that name; `./gray` names the file.
fn bring_in(source: &Path, args: &New, settings: &Settings) -> Result<Imported> {
    let spec = source.to_string_lossy();
    let looks_like_a_file = source.exists() || (!spec.contains('=') && spec.contains(['.', '/', '\\']));
    if looks_like_a_file && !pattern::names_a_family(&spec) {
        import_files(source, args, settings)
    } else {
        Ok(Imported {
            entries: vec![pattern::parse_spec(&spec).map_err(Error::msg)?],
            change: Box::new(|_| ()),
        })
    }
}

fn import_files(source: &Path, args: &New, settings: &Settings) -> Result<Imported> {
    let read = |choices: &Choices| {
        import::files(settings, &[source.to_owned()], choices, &Bar::new().counting("files"))
    };
    let stripe_file = Answer { row: args.row_length, horizontal: args.horizontal.clone() };
    let mut choices = Choices { stripe_file, grey: args.grey, planes: args.planes, side_files: false };
    let (mut imported, report) = match read(&choices) {
        Err(ImportError::Ask(question)) if question.row.is_some() => {
            complain("warning", &format!("{} They were taken as vertical.", question.question()));
            choices.stripe_file.horizontal = Some(Default::default());
            read(&choices)?
        }
        other => other?,
    };
    if let Some(fit) = args.fit {
        import::fit(&mut imported.entries, fit, settings.canvas());
    }
    report.warnings().iter().for_each(|warning| complain("warning", warning));
    if args.grey && report.coloured > 0 {
        complain("note", &format!("converted {} to grey", words::count(report.coloured, "colour pattern")));
    }
    if report.dropped_blacks > 0 {
        complain(
            "note",
            &format!("dropped {} at the end", words::count(report.dropped_blacks, "black plane")),
        );
    }
    Ok(imported)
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
