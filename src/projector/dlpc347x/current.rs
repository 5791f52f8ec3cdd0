//! LED currents. The controller takes a code; the milliamps follow from the board's LED driver, which no command names.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::limits::MOST_CURRENT;
use crate::projector::LedCurrent;
use crate::timing::Led;
use crate::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LedDriver {
    Dlpa2000,
    Dlpa2005,
    Dlpa3000,
    Dlpa3005,
}

impl LedDriver {
    pub const ALL: [Self; 4] = [Self::Dlpa2000, Self::Dlpa2005, Self::Dlpa3000, Self::Dlpa3005];

    pub const fn name(self) -> &'static str {
        ["DLPA2000", "DLPA2005", "DLPA3000", "DLPA3005"][self as usize]
    }

    pub fn named(name: &str) -> Result<Self, String> {
        Self::ALL.into_iter().find(|driver| driver.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            format!("the LED driver must be one of {}", words::list(Self::ALL.map(Self::name)))
        })
    }

    pub const fn highest_code(self) -> u32 {
        if matches!(self, Self::Dlpa2000) { 0x307 } else { MOST_CURRENT }
    }

    /// An estimate, since it depends on the board's sense resistor. The laws are those of the data sheets.
    pub fn milliamps(self, code: u32) -> f64 {
        let share = f64::from(code) / f64::from(MOST_CURRENT);
        let milliamps = match self {
            _ if code == 0 => 0.0,
            // Its table runs from 25 mA at code 12 to 750 mA at code 775.
            Self::Dlpa2000 => 25.0 + (f64::from(code) - 12.0) * 725.0 / 763.0,
            Self::Dlpa2005 => 2528.0 * share,
            Self::Dlpa3000 => 6000.0 * share,
            Self::Dlpa3005 => 16_000.0 * share,
        };
        milliamps.round()
    }

    /// For milliamps, the highest code that gives no more. Beyond the driver's range, the code is beyond it too.
    pub fn code(self, current: LedCurrent) -> u32 {
        let highest = self.highest_code();
        match current {
            LedCurrent::Code(code) => code,
            LedCurrent::Milliamps(wanted) if wanted > self.milliamps(highest) => highest + 1,
            LedCurrent::Milliamps(wanted) => {
                (0..=highest).rfind(|&code| self.milliamps(code) <= wanted).unwrap_or(0)
            }
        }
    }

    /// For example "code 300 (about 741 mA)".
    pub fn describe(self, code: u32) -> String {
        format!("code {code} (about {} mA)", self.milliamps(code))
    }

    /// The three LEDs' currents, and the driver that the milliamps assume.
    pub fn describe_all(self, codes: [u32; 3]) -> String {
        let each = |(led, code): (Led, u32)| format!("{} {}", led.name().to_lowercase(), self.describe(code));
        let currents = if codes == [codes[0]; 3] {
            format!("{} for each LED", self.describe(codes[0]))
        } else {
            words::list(Led::ALL.into_iter().zip(codes).map(each))
        };
        format!("{currents}, with a {}", self.name())
    }
}

/// The three codes of commands 54, 5C and 5D.
pub fn codes(bytes: &[u8]) -> [u32; 3] {
    [0, 2, 4].map(|at| crate::transport::little_endian(&bytes[at..at + 2]))
}

/// A preset spells a code as a number, and milliamps as text.
impl Serialize for LedCurrent {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Code(code) => serializer.serialize_u32(*code),
            Self::Milliamps(milliamps) => serializer.serialize_str(&format!("{milliamps} mA")),
        }
    }
}

impl<'de> Deserialize<'de> for LedCurrent {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Spelling)
    }
}

struct Spelling;

impl de::Visitor<'_> for Spelling {
    type Value = LedCurrent;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("a code such as 300, or a current such as \"740 mA\"")
    }

    fn visit_u64<E: de::Error>(self, code: u64) -> Result<LedCurrent, E> {
        self.visit_str(&code.to_string())
    }

    fn visit_i64<E: de::Error>(self, code: i64) -> Result<LedCurrent, E> {
        self.visit_str(&code.to_string())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<LedCurrent, E> {
        text.parse().map_err(E::custom)
    }
}
