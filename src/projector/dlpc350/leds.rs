//! The LEDs' currents. A code is as TI's GUI shows it, from 0 for the least to 255. The wire carries 255 less that.

use crate::timing::{Led, Leds};
use crate::words;

/// The firmware's own, for red, green and blue. No source gives a limit for one LED that stays lit, so we go no higher
/// unasked.
pub const DEFAULT_CODES: [u8; 3] = [104, 135, 130];
/// LEDs that are lit together must draw less.
pub const MOST_AMPS: f64 = 4.3;
/// The amps for each step of the code, and at 0, as flystim gives them.
const LAWS: [(f64, f64); 3] = [(0.0175, 0.4495), (0.0181, 0.3587), (0.0160, 0.1529)];

pub fn amps(led: Led, code: u8) -> f64 {
    LAWS[led as usize].0 * f64::from(code) + LAWS[led as usize].1
}

/// The highest code that gives no more than `wanted`, as it is written with two decimals.
pub fn code_for(led: Led, wanted: f64) -> Result<u8, String> {
    let [least, most] = [0, 255].map(|code| amps(led, code));
    let code =
        (0..=255).rev().find(|&code| amps(led, code) <= wanted + 0.005).filter(|_| wanted <= most + 0.005);
    code.ok_or_else(|| {
        format!(
            "the {} LED takes from {least:.2} A to {most:.2} A. Use a current in that range",
            led.name().to_lowercase()
        )
    })
}

pub fn total(codes: [u8; 3], lit: Leds) -> f64 {
    Led::ALL
        .into_iter()
        .filter(|&led| lit as u8 >> led as u8 & 1 == 1)
        .map(|led| amps(led, codes[led as usize]))
        .sum()
}

/// For example "red 2.27 A (104), green 2.80 A (135), blue 2.23 A (130)".
pub fn describe(codes: [u8; 3]) -> String {
    let one = |led: Led| {
        format!(
            "{} {:.2} A ({})",
            led.name().to_lowercase(),
            amps(led, codes[led as usize]),
            codes[led as usize]
        )
    };
    words::list(Led::ALL.map(one))
}

/// Why these codes need the user's consent, where each of `colours` is lit at some time. Every LED is held to its own
/// limit, since the EVM changes to video mode by itself when a signal appears.
pub fn risk(codes: [u8; 3], colours: &[Leds]) -> Option<String> {
    let worst = colours.iter().copied().max_by(|a, b| total(codes, *a).total_cmp(&total(codes, *b)));
    if let Some(lit) = worst.filter(|&lit| total(codes, lit) >= MOST_AMPS) {
        return Some(format!(
            "{} light draws {:.2} A, and the LEDs together must stay under {MOST_AMPS} A",
            lit.name().to_lowercase(),
            total(codes, lit)
        ));
    }
    let led = Led::ALL.into_iter().find(|&led| codes[led as usize] > DEFAULT_CODES[led as usize])?;
    let [own, safe] = [codes, DEFAULT_CODES].map(|codes| amps(led, codes[led as usize]));
    Some(format!(
        "the {} LED's current is {own:.2} A, above the firmware's {safe:.2} A",
        led.name().to_lowercase()
    ))
}

/// The codes lowered, in step with one another, until they need no consent. LEDs that are never lit together stay.
pub fn made_safe(codes: [u8; 3], colours: &[Leds]) -> [u8; 3] {
    let capped: [u8; 3] = std::array::from_fn(|led| codes[led].min(DEFAULT_CODES[led]));
    let too_much =
        colours.iter().filter(|&&lit| total(capped, lit) >= MOST_AMPS).fold(0, |mask, &lit| mask | lit as u8);
    let lowered = |step: u32| {
        std::array::from_fn(|led| {
            if too_much >> led & 1 == 1 { (u32::from(capped[led]) * step / 255) as u8 } else { capped[led] }
        })
    };
    (0..=255).rev().map(lowered).find(|&codes| risk(codes, colours).is_none()).unwrap_or([0; 3])
}
