//! An array of NumPy or MATLAB as a line, a picture or a stack of them.

use super::numbers::Number;
use super::picture::check_size;
use super::rows;
use crate::pattern::{MAX_PATTERNS, Pattern, Shape, Size};

/// Whose habits settle what the projector's size does not.
#[derive(Clone, Copy, PartialEq)]
pub enum Habit {
    /// Patterns, rows, columns, colours.
    NumPy,
    /// Rows, columns, colours, patterns.
    Matlab,
}

/// One axis: how many steps, and how many numbers apart.
#[derive(Clone, Copy)]
struct Run {
    length: usize,
    stride: usize,
}

const SINGLE: Run = Run { length: 1, stride: 0 };

/// What each axis of an array means.
pub struct Layout {
    patterns: Run,
    rows: Run,
    columns: Run,
    colours: Run,
    /// Where the shape could be meant otherwise.
    doubt: Option<String>,
}

/// Whether rows and columns are the projector's, or make a line that is as long as one of its sides.
fn fits(rows: Run, columns: Run, size: Size) -> bool {
    match (rows.length, columns.length) {
        (1, length) | (length, 1) => length == size.width || length == size.height,
        (height, width) => Size::new(width, height) == size,
    }
}

impl Layout {
    /// Refuses a shape beyond the limits, so that nothing of it need be read.
    pub fn new(shape: &[usize], column_major: bool, habit: Habit, size: Size) -> Result<Self, String> {
        let name = shape.iter().map(usize::to_string).collect::<Vec<_>>().join("x");
        let run = |(axis, &length): (usize, &usize)| {
            let faster = if column_major { &shape[..axis] } else { &shape[axis + 1..] };
            Run { length, stride: faster.iter().fold(1, |all, &length| length.saturating_mul(all)) }
        };
        let runs: Vec<Run> = shape.iter().enumerate().take(5).map(run).collect();
        let mut doubt = None;
        let [patterns, rows, columns, colours] = match (&runs[..], habit) {
            _ if shape.contains(&0) => return Err("its array is empty. Save the pattern again".to_owned()),
            ([], _) => return Err("it holds a single number. Save a line, a picture or a stack".to_owned()),
            (&[line], _) => [SINGLE, SINGLE, line, SINGLE],
            (&[rows, columns], _) => [SINGLE, rows, columns, SINGLE],
            (&[first, middle, last], _) => {
                let stacked_first = match (fits(middle, last, size), fits(first, middle, size)) {
                    (true, false) => true,
                    (false, true) => false,
                    _ => habit == Habit::NumPy && (last.length > 4 || first.length <= last.length),
                };
                if stacked_first {
                    [first, middle, last, SINGLE]
                } else if last.length == 3 && habit == Habit::NumPy {
                    doubt = Some(format!(
                        "Its {name} array was read as one colour picture. For three patterns, make theirs the first axis."
                    ));
                    [SINGLE, first, middle, last]
                } else {
                    if last.length == 3 || (last.length == 4 && habit == Habit::NumPy) {
                        doubt = Some(format!(
                            "Its {name} array was read as {} grey patterns. Save a colour picture as PNG.",
                            last.length
                        ));
                    }
                    [last, first, middle, SINGLE]
                }
            }
            (&[patterns, rows, columns, colours @ Run { length: 1 | 3, .. }], Habit::NumPy)
            | (&[patterns, colours @ Run { length: 1, .. }, rows, columns], Habit::NumPy)
            | (&[rows, columns, colours @ Run { length: 1 | 3, .. }, patterns], _) => {
                [patterns, rows, columns, colours]
            }
            _ => {
                let name = crate::words::excerpt(&name);
                return Err(format!("its array is {name}. Save a line, a picture or a stack of pictures"));
            }
        };
        let side = |run: Run| u32::try_from(run.length).unwrap_or(u32::MAX);
        check_size(side(columns), side(rows))?;
        if patterns.length > MAX_PATTERNS {
            return Err(format!("its {name} array has more than the limit of {MAX_PATTERNS} patterns"));
        }
        Ok(Self { patterns, rows, columns, colours, doubt })
    }

    pub fn fits(&self, size: Size) -> bool {
        fits(self.rows, self.columns, size)
    }

    pub fn patterns(&self) -> usize {
        self.patterns.length
    }

    /// How many numbers the array holds.
    pub fn numbers(&self) -> usize {
        self.patterns.length * self.rows.length * self.columns.length * self.colours.length
    }

    /// Hands out the patterns, all on one scale, and returns warnings. `number` is how `data` stores them.
    pub fn read(
        &self,
        data: &[u8],
        number: Number,
        size: Size,
        keep: &mut dyn FnMut(Pattern),
    ) -> Result<Vec<String>, String> {
        let data = data.get(..self.numbers() * number.bytes).ok_or("it is cut short. Save it again")?;
        let scale = number.full_scale(data)?;
        let (own, channels) = (Size::new(self.columns.length, self.rows.length), self.colours.length);
        for pattern in 0..self.patterns.length {
            let mut levels = Vec::with_capacity(own.area() * channels);
            for (x, y) in own.pixels() {
                let pixel = pattern * self.patterns.stride + y * self.rows.stride + x * self.columns.stride;
                let values =
                    (0..channels).map(|colour| number.at(data, pixel + colour * self.colours.stride));
                levels.extend(values.map(|value| (value * (255.0 / scale) + 0.5) as u8));
            }
            keep(match channels {
                1 => rows::pattern(own, levels, size),
                _ => Pattern::new(own, Shape::Picture, channels, levels),
            });
        }
        let wide = (scale > 255.0).then(|| "Its 16-bit values were taken to run from 0 to 65535.".to_owned());
        Ok(self.doubt.iter().cloned().chain(wide).collect())
    }
}
