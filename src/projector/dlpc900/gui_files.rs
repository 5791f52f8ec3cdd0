//! The text files of TI's GUI: pattern settings and reorder lists.

use std::path::Path;

use super::settings::{Mode, Settings};
use super::{Setup, limits};
use crate::pattern::source::BuiltIn;
use crate::pattern::{Cue, Entry, MAX_PATTERNS, Pattern, Shape, Source, Stored, import, widen};
use crate::projector::{Exported, Imported, Model};
use crate::{files, words};

/// `None` if the file is not one of these.
pub fn import(model: &Model, path: &Path, bytes: &[u8]) -> Option<Result<Imported, String>> {
    let title = files::decode_text(&bytes[..bytes.len().min(200)]).0.lines().next()?.trim().to_lowercase();
    let mode = match title.trim_end_matches([',', ';']) {
        "reorder" => None,
        "normal mode" => Some(Mode::OnTheFly),
        "video mode" => Some(Mode::VideoPattern),
        title if title.contains("v2") && title.contains("mode") => Some(Mode::PreStored),
        _ => return None,
    };
    let text = files::decode_text(bytes).0;
    let lines =
        (1..).zip(text.lines()).skip(1).filter(|(_, line)| !line.trim_matches([' ', '\t', ',']).is_empty());
    if lines.clone().nth(MAX_PATTERNS).is_some() {
        return Some(Err(format!("it has more than the limit of {MAX_PATTERNS} patterns")));
    }
    let located = |number: usize| move |cause: String| format!("line {number}: {cause}");
    let change = |change: Box<dyn Fn(&mut Settings) + Send>| {
        Box::new(move |settings: &mut _| Settings::within(settings).into_iter().for_each(&change))
    };
    Some(match mode {
        None => lines
            .map(|(number, line)| whole(line.trim().trim_end_matches(',')).map_err(located(number)))
            .collect::<Result<Vec<u32>, _>>()
            .map(|order| Imported {
                entries: Vec::new(),
                change: change(Box::new(move |settings| settings.order.clone_from(&order))),
            }),
        Some(mode) => lines
            .map(|(number, line)| entry(model, mode, path, line).map_err(located(number)))
            .collect::<Result<_, _>>()
            .map(|entries| Imported {
                entries,
                change: change(Box::new(move |settings| settings.mode = mode)),
            }),
    })
}

fn whole(cell: &str) -> Result<u32, String> {
    cell.parse().map_err(|_| format!("\"{}\" is not a whole number", words::excerpt(cell)))
}

/// Missing columns take the defaults of TI's GUI, and extra ones are passed over.
fn entry(model: &Model, mode: Mode, path: &Path, line: &str) -> Result<Entry, String> {
    let cells: Vec<&str> = line.split(',').take(9).map(str::trim).collect();
    let column =
        |index: usize| cells.get(index).filter(|cell| !cell.is_empty()).map(|cell| whole(cell)).transpose();
    let depth = column(1)?.unwrap_or(1);
    if !(1..=16).contains(&depth) {
        return Err(format!("the depth is {depth}. Use 1 to 16"));
    }
    let mut cue = Cue {
        depth: Some(depth),
        exposure_us: Some(
            column(2)?.unwrap_or(limits::Dmd::of(model).least_exposure(1, None).as_whole_micros()),
        ),
        dark_us: Some(column(3)?.unwrap_or(0)),
        leds: Some(column(4)?.unwrap_or(1).min(255) as u8),
        wait: Some(column(5)?.unwrap_or(0) != 0),
        trigger: Some(column(6)?.unwrap_or(1) != 0),
        ..Cue::default()
    };
    let pattern = match mode {
        Mode::VideoPattern => {
            cue.bit = column(0)?;
            Source::BuiltIn(BuiltIn { number: 0 })
        }
        Mode::PreStored => {
            cue.bit = column(8)?;
            Source::BuiltIn(BuiltIn { number: column(7)?.unwrap_or(0) })
        }
        _ => {
            let image = path.with_file_name("").join(cells[0].replace('\\', "/"));
            let pattern = import::first_pattern(&image, model.size).map_err(|error| error.to_string())?;
            Source::Image(Stored::new(&files::name_of(&image), &as_ti_reads(&pattern, depth.min(8) as u8)))
        }
    };
    Ok(Entry { cue, ..Entry::new(pattern) })
}

/// TI's GUI ORs the channels together and keeps the top bits.
fn as_ti_reads(pattern: &Pattern, depth: u8) -> Pattern {
    let level = |pixel: &[u8]| widen(pixel.iter().fold(0, |all, level| all | level) >> (8 - depth), depth);
    Pattern::new(
        pattern.size(),
        pattern.shape(),
        1,
        pattern.samples().chunks(pattern.channels()).map(level).collect(),
    )
}

/// The file names its images, which are written beside it.
pub fn export(setup: &Setup, stem: &str) -> Result<Exported, String> {
    let mode = setup.settings.mode;
    if mode == Mode::Video
        || (mode != Mode::VideoPattern
            && setup.patterns.iter().any(|pattern| pattern.shape() == Shape::Unknown))
    {
        return Err(
            "a pattern settings file needs a table of our own patterns. Export ti-batch instead".to_owned()
        );
    }
    // The format has no quoting, and TI's GUI may not read other letters.
    let stem = stem.replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "_");
    let mut exported = Exported::from(if mode == Mode::VideoPattern {
        b"Video Mode\n".to_vec()
    } else {
        b"Normal Mode\n".to_vec()
    });
    for (index, (entry, pattern)) in setup.table.entries.iter().zip(&setup.patterns).enumerate() {
        let mut first = entry.bit.to_string();
        if mode != Mode::VideoPattern {
            first = format!("{stem}_{index:04}.bmp");
            exported.images.push((first.clone(), pattern.clone()));
        }
        let numbers = [
            entry.depth,
            entry.exposure_us,
            entry.dark_us,
            entry.leds.into(),
            entry.wait.into(),
            entry.trigger2.into(),
        ];
        exported.bytes.extend(
            numbers.iter().fold(first, |line, number| format!("{line},{number}")).bytes().chain(*b"\n"),
        );
    }
    Ok(exported)
}
