//! Tengju's stripe files: one byte for each value, rows back to back, and nothing else.
//!
//! Neither the row length nor the directions are in the file, so the user may have to be asked.

use std::collections::BTreeSet;
use std::path::Path;

use super::ImportError;
use crate::pattern::stored::is_padded;
use crate::pattern::{Axis, MAX_PATTERNS, Pattern, Shape, Size, Stored};
use crate::{files, words};

/// Each row length with the picture that it belongs to.
const ROWS: [(usize, Size); 3] =
    [(1280, Size::new(1280, 720)), (2000, Size::new(1280, 720)), (1920, Size::new(1920, 1080))];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answer {
    pub row: Option<usize>,
    pub horizontal: Option<BTreeSet<usize>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    pub row: usize,
    pub images: usize,
    /// The images that are padded as horizontal ones are. A coarse vertical one can look the same.
    pub padded: BTreeSet<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Question {
    pub name: String,
    pub readings: Vec<Reading>,
    /// The row length, if only the directions are open.
    pub row: Option<usize>,
}

impl Question {
    pub fn question(&self) -> String {
        let name = words::one_line(&self.name);
        match self.readings.iter().find(|reading| Some(reading.row) == self.row) {
            Some(reading) => format!(
                "{name} does not say which images are horizontal. These could be: --horizontal {}.",
                format_numbers(&reading.padded)
            ),
            None => {
                let each = |reading: &Reading| {
                    format!("{} of {}", words::count(reading.images, "image"), reading.row)
                };
                format!(
                    "{name} could hold {} values. Say which with --row-length",
                    self.readings.iter().map(each).collect::<Vec<_>>().join(" or ")
                )
            }
        }
    }
}

/// For a file that is no image and no rows of numbers.
pub fn could_be(path: &Path, bytes: &[u8]) -> bool {
    let is_binary = || {
        bytes.iter().any(|&byte| byte < b'\t' || byte == 255) || bytes.iter().all(|&byte| byte == bytes[0])
    };
    let named = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tjimg"));
    !bytes.is_empty()
        && (named || (ROWS.iter().any(|(row, _)| bytes.len().is_multiple_of(*row)) && is_binary()))
}

pub fn read(path: &Path, bytes: &[u8], size: Size, answer: &Answer) -> Result<Vec<Stored>, ImportError> {
    let refuse = |cause: String| ImportError::Content { path: path.to_owned(), cause };
    let wanted = |row: usize| answer.row.is_none_or(|wanted| wanted == row);
    let possible: Vec<(usize, Size)> =
        ROWS.into_iter().filter(|&(row, _)| bytes.len().is_multiple_of(row) && wanted(row)).collect();
    if possible.is_empty() {
        let rows = answer.row.map_or("1280, 1920 or 2000".to_owned(), |row| row.to_string());
        return Err(refuse(format!(
            "its {} bytes are not whole rows of {rows} values. A stripe file has rows of 1280, 1920 or 2000",
            bytes.len()
        )));
    }
    let reading = |&(row, picture): &(usize, Size)| {
        let could_be_horizontal = |values: &[u8]| {
            is_padded(values, picture.height) && values.iter().any(|&value| value != values[0])
        };
        let padded = bytes
            .chunks(row)
            .take(MAX_PATTERNS)
            .enumerate()
            .filter(|(_, values)| could_be_horizontal(values));
        Reading { row, images: bytes.len() / row, padded: padded.map(|(index, _)| index).collect() }
    };
    let own: Vec<(usize, Size)> = possible.iter().copied().filter(|&(_, picture)| picture == size).collect();
    let (name, readings) = (files::name_of(path), possible.iter().map(reading).collect());
    let chosen = match (&own[..], &possible[..]) {
        ([only], _) | (_, [only]) => reading(only),
        _ => return Err(ImportError::Ask(Question { name, readings, row: None })),
    };
    if chosen.images > MAX_PATTERNS {
        return Err(ImportError::TooMany);
    }
    let horizontal = match &answer.horizontal {
        None if !chosen.padded.is_empty() => {
            return Err(ImportError::Ask(Question { name, readings, row: Some(chosen.row) }));
        }
        given => given.clone().unwrap_or_default(),
    };
    if let Some(last) = horizontal.last().filter(|&&last| last >= chosen.images) {
        return Err(refuse(format!(
            "it has no image {last} to be horizontal. Its images are 0 to {}",
            chosen.images - 1
        )));
    }
    let stored = |(index, values): (usize, &[u8])| {
        let mut stored = Stored::new(
            &format!("{name} {index}"),
            &Pattern::new(Size::new(chosen.row, 1), Shape::Line(Axis::X), 1, values.to_vec()),
        );
        stored.encodes = Some(match chosen.row {
            _ if horizontal.contains(&index) => Axis::Y,
            2000 if !is_padded(values, 1280) => Axis::Left,
            _ => Axis::X,
        });
        stored
    };
    Ok(bytes.chunks(chosen.row).enumerate().map(stored).collect())
}

/// Numbers and ranges such as `0, 11-20`.
pub fn parse_numbers(text: &str) -> Result<BTreeSet<usize>, String> {
    let mut numbers = BTreeSet::new();
    for part in text.split([',', ' ']).filter(|part| !part.is_empty()) {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        match (first.parse::<usize>(), last.parse()) {
            (Ok(first), Ok(last)) if first <= last && last < MAX_PATTERNS => numbers.extend(first..=last),
            _ => {
                return Err(format!("\"{}\" is not a number or a range such as 11-20", words::excerpt(part)));
            }
        }
    }
    Ok(numbers)
}

pub fn format_numbers(numbers: &BTreeSet<usize>) -> String {
    let numbers: Vec<usize> = numbers.iter().copied().collect();
    let range = |run: &[usize]| {
        if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() }
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
