//! Rows of numbers as text, as spreadsheets, MATLAB and NumPy write them.

use crate::pattern::{Axis, MAX_SIDE, Pattern, Shape, Size};
use crate::words;

/// A line with more numbers than this, and more numbers than words, is data with a mistake and no title.
const MOST_NUMBERS_IN_A_TITLE: usize = 8;

/// In bytes, with its separator and any padding.
const LONGEST_VALUE: usize = 256;

struct Table {
    width: usize,
    /// Each value as a level on the scale to 255, and on the scale to 1: which holds shows only at the end.
    levels: Vec<u8>,
    shares: Option<Vec<u8>>,
    /// A title that is mostly numbers: how many cells it has, and what is wrong with it if it is a row after all.
    doubtful_title: Option<(usize, String)>,
}

pub fn read(text: &str, size: Size) -> Result<Pattern, String> {
    let mut table = Table { width: 0, levels: Vec::new(), shares: Some(Vec::new()), doubtful_title: None };

    // Old Macs end lines with CR alone, and DOS may end the file with Ctrl-Z.
    let mut lines = (1..).zip(text.trim_end_matches('\u{1a}').lines().flat_map(|line| line.split('\r')));
    while let Some((number, line)) = lines.next() {
        let was_empty = table.levels.is_empty();
        table.take(number, line).map_err(|cause| format!("line {number}: {cause}"))?;
        if let Some((_, mistake)) = table.doubtful_title.take_if(|(cells, _)| *cells == table.width) {
            return Err(mistake);
        }
        // Counting the rows is far quicker than reading them, so too many are refused at the first.
        let is_row = |(_, line): &(usize, &str)| {
            line.trim_start_matches(is_padding).starts_with(|c: char| c.is_ascii_digit())
        };
        if was_empty
            && !table.levels.is_empty()
            && let Some((number, _)) = lines.clone().filter(is_row).nth(MAX_SIDE - 1)
        {
            return Err(format!("line {number}: {}", too_many_rows()));
        }
    }
    if table.levels.is_empty() {
        return Err("it is neither a BMP, PNG, TIFF, JPEG or PNM image, nor a NumPy or MATLAB array, nor rows of numbers".to_owned());
    }
    let values = table.shares.unwrap_or(table.levels);
    Ok(pattern(Size::new(table.width, values.len() / table.width), values, size))
}

/// Grey levels of the size `own`, for a projector of `size`.
pub fn pattern(own: Size, levels: Vec<u8>, size: Size) -> Pattern {
    match levels.len() {
        length if own.width.min(own.height) > 1 || length == 1 => {
            Pattern::new(own, Shape::Picture, 1, levels)
        }
        // A bare line has no direction of its own.
        length if length == size.height && length != size.width => {
            Pattern::new(Size::new(1, length), Shape::Line(Axis::Y), 1, levels)
        }
        length => Pattern::new(Size::new(length, 1), Shape::Line(Axis::X), 1, levels),
    }
}

fn too_many_rows() -> String {
    format!("there are more rows than the limit of {MAX_SIDE}")
}

fn no_level(column: usize, cell: &str) -> String {
    format!("value {} is \"{}\". Use numbers from 0 to 255, or from 0 to 1", column + 1, words::excerpt(cell))
}

fn is_padding(c: char) -> bool {
    c.is_whitespace() || "[](){},;|\u{feff}".contains(c)
}

impl Table {
    fn take(&mut self, number: usize, line: &str) -> Result<(), String> {
        // A spreadsheet's error cell, such as #DIV/0!, is no comment.
        if line
            .trim_start()
            .strip_prefix(['#', '%'])
            .is_some_and(|rest| !rest.starts_with(char::is_uppercase) || !rest.contains(['!', '?', '/']))
        {
            return Ok(());
        }
        let cells = cells(line)?;
        let values: Vec<Option<f64>> = cells.iter().map(|cell| value(cell)).collect();

        if cells.is_empty() || line.starts_with("```") {
            return Ok(());
        }
        if self.levels.is_empty() && is_title(&cells, &values) {
            if 2 * values.iter().flatten().count() > cells.len()
                && let Some(column) = values.iter().position(Option::is_none)
            {
                let mistake = format!("line {number}: {}", no_level(column, cells[column]));
                self.doubtful_title = Some((cells.len(), mistake));
            }
            return Ok(());
        }
        if !self.levels.is_empty() && cells.len() != self.width {
            let found = words::count(cells.len(), "value");
            return Err(format!(
                "\"{}\" has {found}, but the lines before have {}. Make the rows equal",
                words::excerpt(line.trim()),
                self.width
            ));
        }
        self.width = cells.len();
        if self.levels.len() / self.width == MAX_SIDE {
            return Err(too_many_rows());
        }
        for (column, (cell, value)) in cells.iter().zip(values).enumerate() {
            let Some(value) = value.filter(|value| (-1e-6..=255.0 + 1e-6).contains(value)) else {
                return Err(no_level(column, cell));
            };
            self.levels.push((value + 0.5) as u8);
            self.shares.take_if(|_| value > 1.0 + 1e-6);
            self.shares.iter_mut().for_each(|shares| shares.push((value * 255.0 + 0.5) as u8));
        }
        Ok(())
    }
}

fn is_title(cells: &[&str], values: &[Option<f64>]) -> bool {
    let numbers = values.iter().flatten().count();
    let words = cells.iter().filter(|cell| !cell.is_empty()).count() - numbers;
    let worded = words > 0 && (numbers <= MOST_NUMBERS_IN_A_TITLE || numbers < words);
    // Column numbers, as pandas writes them. Past 255 they cannot be levels.
    let counts_from =
        |first: usize| values.iter().zip(first..).all(|(value, index)| *value == Some(index as f64));
    worded || (values.len() > 256 && (counts_from(0) || counts_from(1)))
}

/// The line's cells, without quotes or empty cells at either end. A comma inside a cell is a decimal comma.
fn cells(line: &str) -> Result<Vec<&str>, String> {
    let line = line.trim_matches(is_padding);
    if line.len() > LONGEST_VALUE * MAX_SIDE {
        return Err(format!("the row is longer than the limit of {MAX_SIDE} values can make it"));
    }
    // "0,5 1,0" is two numbers; "0,1, 0,1" and "0, 1" are lists with commas.
    let is_one_number = |word: &str| word.matches(',').count() <= 1 && word.trim_matches(',') == word;
    let decimal_commas = line.contains(char::is_whitespace) && line.split_whitespace().all(is_one_number);
    let separator = [';', '|', ',', '\t']
        .into_iter()
        .find(|&mark| line.contains(mark) && !(mark == ',' && decimal_commas));
    let mut quoted = false;
    let parts = line.split(|c: char| {
        quoted ^= c == '"';
        !quoted && separator.map_or(c.is_whitespace(), |separator| c == separator)
    });
    let parts = parts.filter(|part| separator.is_some() || !part.is_empty());
    let cells: Vec<&str> =
        parts.map(|part| part.trim().trim_matches(['"', '\'']).trim()).take(MAX_SIDE + 1).collect();
    if cells.len() > MAX_SIDE {
        return Err(format!("there are more values in the row than the limit of {MAX_SIDE}"));
    }
    Ok(cells)
}

fn value(cell: &str) -> Option<f64> {
    let other_spellings = || match cell.to_lowercase().as_str() {
        "true" => Some(1.0),
        "false" => Some(0.0),
        word => word.strip_prefix("0x").map_or_else(
            || word.replace(',', ".").parse().ok(),
            |hex| u8::from_str_radix(hex, 16).ok().map(f64::from),
        ),
    };
    cell.parse().ok().or_else(other_spellings)
}
