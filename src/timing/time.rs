//! A time as whole nanoseconds, read and written with its unit.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::words;

/// Signed, since a trigger may lead its pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Time(i64);

/// One hour. Sums of a whole sequence of such times stay far from overflow.
const LONGEST_NANOS: f64 = 3.6e12;

impl Time {
    pub const ZERO: Self = Self(0);

    pub const fn nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    pub const fn micros(micros: i64) -> Self {
        Self(micros * 1000)
    }

    pub fn from_micros_f64(micros: f64) -> Self {
        Self((micros * 1e3).clamp(-1e18, 1e18).round() as i64)
    }

    pub fn period_of(rate_hz: f64) -> Self {
        Self::from_micros_f64(1e6 / rate_hz)
    }

    pub fn as_micros_f64(self) -> f64 {
        self.0 as f64 / 1e3
    }

    pub fn whole_micros(self) -> Self {
        Self::micros(self.ticks(Self::micros(1)))
    }

    /// The most `tick`s that are not longer.
    pub fn ticks_down(self, tick: Self) -> i64 {
        self.0.div_euclid(tick.0)
    }

    /// The least number of `tick`s that is not shorter.
    pub fn ticks_up(self, tick: Self) -> i64 {
        (self.0 + tick.0 - 1).div_euclid(tick.0)
    }

    /// Rounded, for the wire. Negative times give 0.
    pub fn as_whole_micros(self) -> u32 {
        self.ticks(Self::micros(1)).clamp(0, u32::MAX.into()) as u32
    }

    /// Negative times give 0.
    pub fn as_duration(self) -> Duration {
        Duration::from_nanos(self.0.max(0) as u64)
    }

    /// This time multiplied by `over` / `under`, rounded up to whole microseconds.
    pub fn scaled_up(self, over: Self, under: Self) -> Self {
        let (product, divisor) = (i128::from(self.0) * i128::from(over.0), i128::from(under.0) * 1000);
        Self::micros((product + divisor - 1).div_euclid(divisor) as i64)
    }

    pub fn rate_hz(self) -> f64 {
        1e9 / self.0 as f64
    }

    pub fn whole_micros_up(self) -> Self {
        Self::micros(self.ticks_up(Self::micros(1)))
    }

    pub fn whole_micros_down(self) -> Self {
        Self::micros(self.ticks_down(Self::micros(1)))
    }

    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// The nearest whole number of `tick`s.
    pub fn ticks(self, tick: Self) -> i64 {
        (self.0 + tick.0 / 2).div_euclid(tick.0)
    }

    /// The time to four significant digits, for read-outs.
    pub fn rounded(self) -> Self {
        self.to_digits(4)
    }

    fn to_digits(self, digits: u32) -> Self {
        let tick = Self(10_i64.pow(self.0.unsigned_abs().max(1).ilog10().saturating_sub(digits - 1)));
        tick * self.ticks(tick)
    }

    /// Two times that a message compares, rounded only as far as they still read differently.
    pub fn apart(self, other: Self) -> [Self; 2] {
        let mut pairs = (4..19).map(|digits| [self.to_digits(digits), other.to_digits(digits)]);
        pairs.find(|[a, b]| a != b).unwrap_or([self.rounded(); 2])
    }
}

impl fmt::Display for Time {
    /// Exact, in the largest unit that keeps the number at 1 or more.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (places, unit) = match self.0.unsigned_abs() {
            1_000_000_000.. => (9, "s"),
            1_000_000.. => (6, "ms"),
            _ => (3, "µs"),
        };
        write!(formatter, "{} {unit}", words::decimal(self.0 as f64 / 10_f64.powi(places), places as usize))
    }
}

impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let quoted = || words::excerpt(text);
        let number = text.trim().trim_end_matches(char::is_alphabetic);
        let scale = match text.trim()[number.len()..].to_lowercase().as_str() {
            "ns" => 1.0,
            "us" | "\u{b5}s" | "\u{3bc}s" => 1e3,
            "ms" => 1e6,
            "s" => 1e9,
            _ => return Err(format!("\"{}\" needs a unit of time, as in 250us or 1.5ms", quoted())),
        };
        let number = number.trim().replace('\u{2212}', "-");
        if let Some((whole, part)) = number.split_once(',').filter(|_| words::is_ambiguous(&number)) {
            return Err(format!("\"{}\" is ambiguous. Write {whole}{part} or {whole}.{part}", quoted()));
        }
        match number.replace(',', ".").parse::<f64>().map(|value| value * scale) {
            Ok(nanos) if nanos.abs() <= LONGEST_NANOS => Ok(Self(nanos.round() as i64)),
            Ok(_) => Err(format!("\"{}\" is beyond the limit of one hour", quoted())),
            Err(_) => Err(format!("\"{}\" is not a time. Write it like 250us or 1.5ms", quoted())),
        }
    }
}

impl TryFrom<String> for Time {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Time> for String {
    /// ASCII, so that a preset survives any editor's code page.
    fn from(time: Time) -> Self {
        time.to_string().replace('µ', "u")
    }
}

impl From<Duration> for Time {
    fn from(duration: Duration) -> Self {
        Self::from_micros_f64(duration.as_secs_f64() * 1e6)
    }
}

impl Add for Time {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Time {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Time {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Mul<i64> for Time {
    type Output = Self;

    fn mul(self, factor: i64) -> Self {
        Self(self.0 * factor)
    }
}

impl Div<i64> for Time {
    type Output = Self;

    fn div(self, divisor: i64) -> Self {
        Self(self.0 / divisor)
    }
}

/// 1, 2 or 5 times a power of ten, for four to ten marks along `length`.
pub fn grid_step(length: f64) -> f64 {
    let least = length / 10.0;
    let decade = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * decade)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * decade)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn times_are_read_as_people_write_them() {
        for (text, nanos) in [
            ("250us", 250_000),
            ("250 µs", 250_000),
            ("250\u{a0}μs", 250_000),
            ("1.5ms", 1_500_000),
            ("1,5 ms", 1_500_000),
            ("0,250 MS", 250_000),
            (" -20us ", -20_000),
            ("100ns", 100),
        ] {
            assert_eq!(text.parse(), Ok(Time::nanos(nanos)), "{text}");
        }
    }

    #[test]
    fn unclear_times_are_refused_with_the_reason() {
        for (text, reason) in [
            ("250", "unit"),
            ("1,000us", "ambiguous"),
            ("1e30s", "one hour"),
            ("1.2.3ms", "not a time"),
            ("nan s", "hour"),
        ] {
            assert!(text.parse::<Time>().unwrap_err().contains(reason), "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::rigs::testing::cases(256))]

        #[test]
        fn a_written_time_reads_back_exactly(nanos in -3_600_000_000_000_i64..3_600_000_000_000, shift in 0..40_u32) {
            let time = Time::nanos(nanos >> shift);
            prop_assert_eq!(String::from(time).parse(), Ok(time));
        }
    }
}
