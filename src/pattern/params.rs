//! One description of each family's parameters, shared by the editor, the command line and validation.

use std::ops::RangeInclusive;

use super::source::Origin;
use super::{Axis, Entry, Fit, MAX_PATTERNS, MAX_SIDE, Source};
use crate::words;

const SIDE: u32 = MAX_SIDE as u32;
pub(super) const TWO_DIRECTIONS: &str =
    "the axis and the angle each set the direction. Leave one of them out";

pub struct Param<'a> {
    /// The name in a preset and on the command line.
    pub key: &'static str,
    pub label: &'static str,
    pub unit: &'static str,
    pub help: &'static str,
    pub value: Value<'a>,
}

pub enum Value<'a> {
    Switch(&'a mut bool),
    Whole(&'a mut u32, RangeInclusive<u32>),
    Real(&'a mut f64, RangeInclusive<f64>),
    /// The numbers, the range of each, and the most there may be.
    List(&'a mut Vec<u32>, RangeInclusive<u32>, usize),
    Axis(&'a mut Axis),
    Origin(&'a mut Origin),
    Fit(&'a mut Fit),
}

fn param<'a>(key: &'static str, label: &'static str, help: &'static str, value: Value<'a>) -> Param<'a> {
    Param { key, label, unit: "", help, value }
}

fn pixels<'a>(key: &'static str, label: &'static str, help: &'static str, value: Value<'a>) -> Param<'a> {
    Param { unit: "px", ..param(key, label, help, value) }
}

fn axis(value: &mut Axis) -> Param<'_> {
    param(
        "axis",
        "Encodes",
        "Vertical stripes encode columns; horizontal stripes encode rows",
        Value::Axis(value),
    )
}

fn inverse(value: &mut bool) -> Param<'_> {
    let help = "Follow each plane with its complement, so that decoding needs no threshold";
    param("inverse", "Inverse pairs", help, Value::Switch(value))
}

fn steps(value: &mut u32) -> Param<'_> {
    let help = "Images per period. More steps lower the noise and the gamma ripple";
    param("steps", "Steps", help, Value::Whole(value, 3..=MAX_PATTERNS as u32))
}

fn period(value: &mut f64) -> Param<'_> {
    pixels("period", "Period", "From one crest to the next", Value::Real(value, 2.0..=f64::from(SIDE)))
}

fn whole_period(value: &mut u32) -> Param<'_> {
    pixels("period", "Period", "From one crest to the next", Value::Whole(value, 2..=SIDE))
}

fn offset(value: &mut f64) -> Param<'_> {
    degrees("offset", "Phase offset", "0 puts a crest on the first pixel, 180 a trough", value)
}

fn reverse(value: &mut bool) -> Param<'_> {
    let help = "Move the fringes towards the first pixel instead of away from it";
    param("reverse", "Reverse steps", help, Value::Switch(value))
}

fn angle(value: &mut f64) -> Param<'_> {
    let help = "The direction of change, from rightwards towards downwards. Lengths are measured along it";
    degrees("angle", "Angle", help, value)
}

fn degrees<'a>(key: &'static str, label: &'static str, help: &'static str, value: &'a mut f64) -> Param<'a> {
    Param { unit: "°", ..param(key, label, help, Value::Real(value, -360.0..=360.0)) }
}

fn length<'a>(key: &'static str, label: &'static str, help: &'static str, value: &'a mut u32) -> Param<'a> {
    pixels(key, label, help, Value::Whole(value, 1..=SIDE))
}

impl Source {
    #[rustfmt::skip]
    pub fn params(&mut self) -> Vec<Param<'_>> {
        use Value::{List, Real, Switch, Whole};
        match self {
            Self::Black | Self::White => vec![],
            Self::Solid(p) => vec![param("level", "Level", "0 is dark, 255 fully lit", Whole(&mut p.level, 0..=255))],
            Self::Binary(p) | Self::Gray(p) | Self::Xor02(p) | Self::Xor04(p) | Self::LongRun(p) => vec![
                axis(&mut p.axis),
                param("origin", "Origin", "OpenCV starts at code 0; TI's tools centre the code", Value::Origin(&mut p.origin)),
                length("cell", "Cell width", "Pixels that share one code word. Wider cells need fewer planes", &mut p.cell),
                inverse(&mut p.inverse),
            ],
            Self::Phase(p) => vec![
                axis(&mut p.axis),
                period(&mut p.period),
                steps(&mut p.steps),
                offset(&mut p.offset),
                reverse(&mut p.reverse),
                angle(&mut p.angle),
            ],
            Self::GrayPhase(p) | Self::ComplementaryGrayPhase(p) => vec![
                axis(&mut p.axis),
                whole_period(&mut p.period),
                steps(&mut p.steps),
                inverse(&mut p.inverse),
                offset(&mut p.offset),
                reverse(&mut p.reverse),
                param("fringes_first", "Fringes first", "Play the phase steps before the Gray planes", Switch(&mut p.fringes_first)),
            ],
            Self::Heterodyne(p) => vec![
                axis(&mut p.axis),
                param("counts", "Fringe counts", "Periods across the picture, for each set", List(&mut p.counts, 1..=SIDE, 8)),
                steps(&mut p.steps),
                offset(&mut p.offset),
                reverse(&mut p.reverse),
                angle(&mut p.angle),
            ],
            Self::Coprime(p) => vec![
                axis(&mut p.axis),
                pixels("periods", "Periods", "One period for each set", List(&mut p.periods, 2..=SIDE, 8)),
                steps(&mut p.steps),
                offset(&mut p.offset),
                reverse(&mut p.reverse),
                angle(&mut p.angle),
            ],
            Self::Square(p) => vec![axis(&mut p.axis), whole_period(&mut p.period), steps(&mut p.steps), angle(&mut p.angle)],
            Self::Bayer(p) => vec![
                axis(&mut p.axis),
                period(&mut p.period),
                steps(&mut p.steps),
                pixels("matrix", "Matrix", "Side of the threshold matrix: 2, 4, 8 or 16", Whole(&mut p.matrix, 2..=16)),
                angle(&mut p.angle),
            ],
            Self::Diffused(p) => vec![
                axis(&mut p.axis),
                period(&mut p.period),
                steps(&mut p.steps),
                param("serpentine", "Serpentine", "Scan every other row from the right", Switch(&mut p.serpentine)),
                angle(&mut p.angle),
            ],
            Self::LineShift(p) => {
                vec![axis(&mut p.axis), pixels("spacing", "Line spacing", "Also the number of line images", Whole(&mut p.spacing, 2..=256))]
            }
            Self::DeBruijn(p) => vec![
                axis(&mut p.axis),
                param("symbols", "Symbols", "Kinds of colour edge", Whole(&mut p.symbols, 2..=7)),
                param("window", "Window", "Successive edges that name a position", Whole(&mut p.window, 2..=5)),
                pixels("width", "Stripe width", "0 spreads the code over the whole picture", Whole(&mut p.width, 0..=SIDE)),
            ],
            Self::Stripes(p) => vec![
                axis(&mut p.axis),
                pixels("widths", "Widths", "Lit and dark in turn, starting lit, repeated. Begin with 0 to start dark", List(&mut p.widths, 0..=SIDE, MAX_SIDE)),
                angle(&mut p.angle),
            ],
            Self::Ramp(p) => vec![axis(&mut p.axis)],
            Self::Checkerboard(p) => vec![length("size", "Square", "Side of one square", &mut p.size)],
            Self::Grid(p) | Self::Dots(p) => vec![
                length("pitch", "Pitch", "From one line or dot to the next", &mut p.pitch),
                length("width", "Width", "Of a line or dot", &mut p.width),
            ],
            Self::Cross(p) => vec![length("width", "Width", "Of the two lines", &mut p.width)],
            Self::Speckle(p) => vec![
                length("size", "Cell", "Side of one speck", &mut p.size),
                param("density", "Density", "Share of cells that are lit; 0.5 gives the most contrast", Real(&mut p.density, 0.0..=1.0)),
                param("seed", "Random number", "The same number always gives the same speckle", Whole(&mut p.seed, 0..=u32::MAX)),
            ],
            Self::BuiltIn(p) => vec![param("number", "Number", "The projector's own number for it", Whole(&mut p.number, 0..=255))],
            Self::Image(p) => {
                let fit = param("fit", "Resize", "For an image that is not the projector's size. With None, that is an error", Value::Fit(&mut p.fit));
                p.encodes.as_mut().map(axis).into_iter().chain([fit]).collect()
            }
        }
    }

    /// Rules that tie parameters together.
    fn check_together(&self) -> Result<(), String> {
        match self {
            Self::Square(p) => {
                let unit = if p.steps.is_multiple_of(2) { p.steps } else { 2 * p.steps };
                let nearest = ((p.period + unit / 2) / unit).max(1) * unit;
                require(p.period == nearest, || {
                    format!("the period must be even and a multiple of the {} steps. Use {nearest}", p.steps)
                })
            }
            Self::ComplementaryGrayPhase(p) => require(p.period.is_multiple_of(2), || {
                format!("the period must be even. Use {}", p.period + 1)
            }),
            Self::Bayer(p) => {
                require(p.matrix.is_power_of_two(), || "the matrix must be 2, 4, 8 or 16".into())
            }
            Self::Stripes(p) => {
                require(p.widths.iter().any(|&width| width > 0), || "give a width above 0".into())
            }
            _ => Ok(()),
        }
    }
}

impl Entry {
    /// The adjustments that apply to any family.
    #[rustfmt::skip]
    pub fn adjustments(&mut self) -> Vec<Param<'_>> {
        use Value::{Real, Switch, Whole};
        vec![
            param("gamma", "Gamma", "Of the projector, to be cancelled. DLP pattern modes are linear: 1", Real(&mut self.gamma, 0.2..=5.0)),
            param("low", "Darkest level", "The level that dark becomes", Whole(&mut self.low, 0..=255)),
            param("high", "Brightest level", "The level that fully lit becomes", Whole(&mut self.high, 0..=255)),
            param("invert", "Invert", "Swap dark and lit", Switch(&mut self.invert)),
            param("flip_x", "Flip left-right", "Mirror the columns", Switch(&mut self.flip_x)),
            param("flip_y", "Flip top-bottom", "Mirror the rows", Switch(&mut self.flip_y)),
        ]
    }

    /// Whether the entry can be drawn; otherwise what to change.
    pub fn validate(&self) -> Result<(), String> {
        let mut entry = self.clone();
        entry.pattern.params().iter().try_for_each(Param::check)?;
        entry.adjustments().iter().try_for_each(Param::check)?;
        if let Some((axis, angle)) = entry.pattern.direction() {
            require(*axis == Axis::X || *angle == 0.0, || TWO_DIRECTIONS.into())?;
        }
        self.pattern.check_together()
    }
}

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise()) }
}

fn within<T: PartialOrd + std::fmt::Display>(
    key: &str,
    value: &T,
    range: &RangeInclusive<T>,
) -> Result<(), String> {
    require(range.contains(value), || format!("{key} is {value}; use {} to {}", range.start(), range.end()))
}

/// Whole numbers parted by spaces, commas, semicolons or slashes.
pub fn parse_list(text: &str) -> Option<Vec<u32>> {
    text.split([' ', '\t', ',', ';', '/'])
        .filter(|word| !word.is_empty())
        .map(|word| word.parse().ok())
        .collect()
}

impl Param<'_> {
    fn check(&self) -> Result<(), String> {
        match &self.value {
            Value::Whole(value, range) => within(self.key, &**value, range),
            Value::Real(value, range) => within(self.key, &**value, range),
            Value::List(values, range, most) => {
                within(&format!("the number of {}", self.key), &values.len(), &(1..=*most))?;
                values.iter().try_for_each(|value| within(&format!("one of the {}", self.key), value, range))
            }
            Value::Switch(_) | Value::Axis(_) | Value::Origin(_) | Value::Fit(_) => Ok(()),
        }
    }

    /// Sets the value from command-line text.
    pub fn set(&mut self, text: &str) -> Result<(), String> {
        fn store<T>(place: &mut T, value: Option<T>, wanted: &'static str) -> Result<(), &'static str> {
            value.map(|value| *place = value).ok_or(wanted)
        }
        fn named<T: serde::de::DeserializeOwned>(name: &str) -> Option<T> {
            T::deserialize(serde::de::value::StrDeserializer::<serde::de::value::Error>::new(name)).ok()
        }
        let word = text.trim().to_lowercase();
        match &mut self.value {
            Value::Switch(value) => store(*value, word.parse().ok(), "true or false"),
            Value::Whole(value, _) => store(*value, word.parse().ok(), "a whole number"),
            Value::Real(value, _) => store(*value, word.replace(',', ".").parse().ok(), "a number"),
            Value::List(values, ..) => store(*values, parse_list(&word), "whole numbers such as 15/16/17"),
            Value::Axis(value) => store(*value, named(&word), "x, y, left or right"),
            Value::Origin(value) => store(*value, named(&word), "zero or centred"),
            Value::Fit(value) => store(*value, named(&word), "refuse, crop or stretch"),
        }
        .map_err(|wanted| format!("{} is \"{}\"; use {wanted}", self.key, words::excerpt(text)))
    }

    /// Takes the value of the same parameter of another entry, if that differs from `unless`.
    pub fn follow(&mut self, changed: &Param<'_>, unless: &Param<'_>) {
        match (&mut self.value, &changed.value, &unless.value) {
            (Value::Switch(own), Value::Switch(new), Value::Switch(old)) if new != old => **own = **new,
            (Value::Whole(own, _), Value::Whole(new, _), Value::Whole(old, _)) if new != old => **own = **new,
            (Value::Real(own, _), Value::Real(new, _), Value::Real(old, _)) if new != old => **own = **new,
            _ => {}
        }
    }
}
