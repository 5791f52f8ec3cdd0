//! The text files of TI's GUI: pattern settings and reorder lists.

use std::path::Path;

use super::settings::{Mode, Settings};
use super::{Setup, limits};
use crate::pattern::source::BuiltIn;
use crate::pattern::{Cue, Entry, MAX_PATTERNS, Pattern, Shape, Source, Stored, widen};
use crate::projector::{Exported, Imported, Model, ReadPicture};
use crate::{files, words};

/// `None` if the file is not one of these.
pub fn import(
    model: &Model,
    path: &Path,
    bytes: &[u8],
    read_picture: ReadPicture<'_>,
) -> Option<Result<Imported, String>> {
    let start = files::decode_text(&bytes[..bytes.len().min(1024)]).0;
    let title = cells(filled_lines(&start).next()?.1).into_iter().next()?.to_lowercase();
    let mode = match title.split_whitespace().collect::<Vec<_>>().join(" ").as_str() {
        "reorder" => None,
        "normal mode" => Some(Mode::OnTheFly),
        "video mode" => Some(Mode::VideoPattern),
        title if title.contains("v2") && title.contains("mode") => Some(Mode::PreStored),
        _ => return None,
    };
    let text = files::decode_text(bytes).0;
    let lines = filled_lines(&text).skip(1);
    if lines.clone().nth(MAX_PATTERNS).is_some() {
        return Some(Err(format!("it has more than the limit of {MAX_PATTERNS} patterns")));
    }
    let located = |number: usize| move |cause: String| format!("line {number}: {cause}");
    let change = |change: Box<dyn Fn(&mut Settings) + Send>| {
        Box::new(move |settings: &mut _| Settings::within(settings).into_iter().for_each(&change))
    };
    Some(match mode {
        None => lines
            .map(|(number, line)| index(line).map_err(located(number)))
            .collect::<Result<Vec<u32>, _>>()
            .map(|order| Imported {
                entries: Vec::new(),
                change: change(Box::new(move |settings| settings.order.clone_from(&order))),
            }),
        Some(mode) => lines
            .map(|(number, line)| entry(model, mode, path, line, read_picture).map_err(located(number)))
            .collect::<Result<_, _>>()
            .map(|entries| Imported {
                entries,
                change: change(Box::new(move |settings| settings.mode = mode)),
            }),
    })
}

/// The numbered lines, without empty rows and the line in which a spreadsheet names its separator.
fn filled_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let is_filled = |line: &str| {
        let content = line.trim_matches(|c: char| c.is_whitespace() || ",;\"\u{1a}".contains(c));
        !content.is_empty() && content != "sep="
    };
    (1..).zip(text.lines()).filter(move |(_, line)| is_filled(line))
}

/// A line's cells, parted by commas as TI's GUI does it, or by a spreadsheet's tabs or semicolons.
fn cells(line: &str) -> Vec<String> {
    let split = |line: &str, separator: char| {
        let mut quoted = false;
        let parts = line.split(|c: char| {
            quoted ^= c == '"';
            c == separator && !quoted
        });
        let mut cells: Vec<String> =
            parts.take(16).map(|cell| cell.trim().trim_matches('"').trim().to_owned()).collect();
        while cells.len() > 1 && cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    };
    // A file's name may hold any of the marks, so the separator is the one with the most numbers after it.
    let numbers = |cells: &Vec<String>| cells[1..].iter().filter(|cell| whole(cell).is_ok()).count();
    let best = |line: &str| {
        let ways = ['\t', ';', ','].map(|separator| split(line, separator));
        ways.into_iter().rev().min_by_key(|cells| std::cmp::Reverse(numbers(cells))).unwrap_or_default()
    };
    let line = line.trim_end_matches(|c: char| c.is_whitespace() || ",;".contains(c));
    match &best(line)[..] {
        // A spreadsheet that expected another separator has kept the whole line as one cell.
        [only] if numbers(&best(only)) > 0 => best(only),
        cells => cells.to_vec(),
    }
}

fn index(line: &str) -> Result<u32, String> {
    match &cells(line)[..] {
        [only] => whole(only),
        _ => Err(format!("\"{}\" is more than one number. Put each on its own line", words::excerpt(line))),
    }
}

/// A spreadsheet may write 1 as TRUE, 1.0 or 1,00. But 1.000 may be a thousand.
fn whole(cell: &str) -> Result<u32, String> {
    let digits = match cell.to_lowercase().as_str() {
        "true" => "1",
        "false" => "0",
        _ => match cell.split_once(['.', ',']) {
            Some((digits, "0" | "00")) => digits,
            _ => cell,
        },
    };
    digits.parse().map_err(|_| format!("\"{}\" is not a whole number in plain digits", words::excerpt(cell)))
}

/// Missing columns take the defaults of TI's GUI, and extra ones are passed over.
fn entry(
    model: &Model,
    mode: Mode,
    path: &Path,
    line: &str,
    read_picture: ReadPicture<'_>,
) -> Result<Entry, String> {
    let cells = cells(line);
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
            let pattern = read_picture(&image)?;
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
