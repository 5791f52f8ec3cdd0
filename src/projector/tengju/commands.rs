//! Every command of the two manuals. The same letters mean different things on the two engines, so each has
//! its own list, and [`super::protocol::Line`] can be made only from the list of the engine that gets it.

use Effect::{Images, Lasting, Query, Setting, Trigger};

use super::Engine;

/// Behind the buttons that start a run and step through it. Both engines have them.
pub const START: &str = "T";
pub const NEXT: &str = "N";
pub const SAVE_PLAYBACK: &str = "MS";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Asks, and changes nothing.
    Query,
    /// Changes nothing that a preset sets.
    Trigger,
    /// Holds until the power goes.
    Setting,
    /// Written to the engine's own memory. Never sent by Live.
    Lasting,
    /// Changes the stored images or how they are read.
    Images,
}

#[derive(Clone, Copy, Debug)]
pub struct Arg {
    pub name: &'static str,
    pub least: u32,
    pub most: u32,
    /// Names for the values from `least` up, where they have names.
    pub choices: &'static [&'static str],
}

#[derive(Debug)]
pub struct Command {
    pub word: &'static str,
    /// The manual writes the first number straight after the letters.
    pub glued: bool,
    pub args: &'static [Arg],
    pub effect: Effect,
    /// Where the window offers it. Empty for those that a preset sends.
    pub group: &'static str,
    pub title: &'static str,
}

const fn number(name: &'static str, least: u32, most: u32) -> Arg {
    Arg { name, least, most, choices: &[] }
}

const fn named(name: &'static str, least: u32, choices: &'static [&'static str]) -> Arg {
    Arg { name, least, most: least + choices.len() as u32 - 1, choices }
}

const fn offered(
    group: &'static str,
    title: &'static str,
    word: &'static str,
    args: &'static [Arg],
    effect: Effect,
) -> Command {
    Command { word, glued: false, args, effect, group, title }
}

const fn planned(word: &'static str, args: &'static [Arg], effect: Effect) -> Command {
    offered("", "", word, args, effect)
}

const fn glued(word: &'static str, args: &'static [Arg]) -> Command {
    Command { glued: true, ..planned(word, args, Effect::Images) }
}

const BYTE: Arg = number("value", 0, 255);
const BRIGHTNESS: Arg = number("brightness", 0, super::limits::MOST_BRIGHTNESS);
const PER_LED: &[Arg] = &[
    Arg { name: "red", ..BRIGHTNESS },
    Arg { name: "green", ..BRIGHTNESS },
    Arg { name: "blue", ..BRIGHTNESS },
];
const REPEATS: Arg = number("repeats", 0, 255);
const TIME: Arg = number("microseconds", 0, 1_000_000);

const TJ25_IMAGE: Arg = number("image", 0, 99);
/// In 1280-value mode, columns run on from one image into the next.
const TJ25_COLUMN: Arg = number("column", 0, 100 * 1280 - 1);
const A41_IMAGE: Arg = number("image", 0, 159);
const A41_COLUMN: Arg = number("column", 0, 1919);
const A41_RUN: &[Arg] = &[number("images", 1, 160), A41_IMAGE];

pub const GROUPS: [&str; 6] =
    ["Built-in pictures", "Light", "Playback", "Pins and sensors", "User bytes", "Engine"];
const PICTURES: &str = GROUPS[0];
const LIGHT: &str = GROUPS[1];
const PLAYBACK: &str = GROUPS[2];
const PINS: &str = GROUPS[3];
const USER: &str = GROUPS[4];
const ENGINE: &str = GROUPS[5];

#[rustfmt::skip]
static SHARED: &[Command] = &[
    offered(PICTURES, "Black", "S0", &[], Setting),
    offered(PICTURES, "White", "S1", &[], Setting),
    offered(PICTURES, "Cross", "S2", &[], Setting),
    offered(PICTURES, "Checkerboard", "S3", &[], Setting),
    offered(PICTURES, "Power-on picture", "S8", &[named("picture", 0, &["Black", "White", "Cross", "Checkerboard"])], Lasting),
    offered(LIGHT, "LED at power-on", "LD", &[named("state", 0, &["Off", "On"])], Lasting),
    offered(PLAYBACK, "Read playback", "Ma", &[], Query),
    offered(PLAYBACK, "Save playback", "MS", &[], Lasting),
    offered(USER, "Erase user bytes", "pe", &[], Lasting),
    // The TJ25's manual leaves it out, but the vendor's SDK sends it to every engine.
    offered(ENGINE, "Read version", "v", &[], Query),
    offered(ENGINE, "Erase images", "FE", &[], Images),
    planned("LA", &[BRIGHTNESS], Setting),
    planned("LL", &[], Setting),
    planned("LN", &[], Setting),
    planned("T", &[], Trigger),
    planned("N", &[], Trigger),
];

#[rustfmt::skip]
static TJ25: &[Command] = &[
    offered(PICTURES, "Picture 1", "S6", &[], Setting),
    offered(PICTURES, "Picture 2", "S7", &[], Setting),
    offered(PICTURES, "Flip", "S9", &[named("flip", 0, &["None", "X", "Y", "X and Y"])], Lasting),
    offered(PICTURES, "Checker size", "S11", &[number("side in pixels, less one", 0, 1279)], Setting),
    offered(LIGHT, "Save R, G, B", "LE", PER_LED, Lasting),
    offered(PLAYBACK, "Save directions", "Ms", &[], Lasting),
    offered(USER, "Read byte", "pr", &[number("address", 0, 199)], Query),
    offered(USER, "Write byte", "pw", &[number("address", 0, 199), BYTE], Lasting),
    offered(ENGINE, "Read row length", "Fp", &[], Query),
    offered(ENGINE, "Restart", "X", &[], Setting),
    planned("La", PER_LED, Setting),
    planned("LR", &[], Setting),
    planned("LG", &[], Setting),
    planned("LB", &[], Setting),
    planned("LC", &[], Setting),
    planned("B", &[number("mode", 0, 2)], Setting),
    planned("MA", &[REPEATS, number("count less one", 0, 99), number("first pulse", 0, 0), TJ25_IMAGE], Setting),
    planned("MB", &[number("images", 1, 100)], Images),
    planned("MD", &[number("horizontal images", 0, 100)], Images),
    planned("MF", &[number("block", 0, 3), BYTE, BYTE, BYTE, BYTE], Images),
    planned("MX", &[number("block", 0, 1), BYTE, BYTE, BYTE, BYTE], Images),
    planned("FP", &[number("row length", 0, 1)], Images),
    glued("FW", &[TJ25_COLUMN, BYTE]),
    glued("FW", &[TJ25_IMAGE, number("column", 0, 1999), BYTE]),
    planned("Fw", &[TJ25_COLUMN, BYTE, BYTE, BYTE], Images),
    planned("FF", &[number("group", 0, 100 * 160 - 1), BYTE, BYTE, BYTE, BYTE, BYTE, BYTE, BYTE, BYTE], Images),
    planned("Ff", &[TJ25_IMAGE, number("group", 0, 249), BYTE, BYTE, BYTE, BYTE, BYTE, BYTE, BYTE, BYTE], Images),
];

#[rustfmt::skip]
static A41: &[Command] = &[
    offered(LIGHT, "Is the LED on?", "Ln", &[], Query),
    offered(PLAYBACK, "60 Hz from power-on", "P0", &[], Lasting),
    offered(PLAYBACK, "50 Hz from power-on", "P1", &[], Lasting),
    offered(PLAYBACK, "Read pattern rate", "PC", &[], Query),
    offered(PLAYBACK, "Read base rate", "PD", &[], Query),
    offered(PLAYBACK, "Read exposure", "Lp", &[], Query),
    offered(PLAYBACK, "Ask for dark times", "Le", &[number("exposure in µs", 2555, 1_000_000)], Query),
    offered(PLAYBACK, "Read directions", "Mf", &[number("block of 32 images", 0, 6)], Query),
    offered(PINS, "Set output", "IA", &[number("output", 1, 4), named("level", 0, &["Low", "High"])], Trigger),
    offered(PINS, "Read input", "IB", &[number("input", 1, 4)], Query),
    offered(PINS, "Read temperature", "WR", &[named("sensor", 1, &["On board", "External"])], Query),
    offered(USER, "Read byte", "pr", &[number("address", 0, 1023)], Query),
    offered(USER, "Write byte", "pw", &[number("address", 0, 1023), BYTE], Lasting),
    // Mode 3 is named in the manual but never defined.
    planned("B", &[number("mode", 0, 2)], Setting),
    planned("B", &[number("mode", 4, 4)], Setting),
    planned("MA", &[REPEATS, number("count less one", 0, 159), number("first pulse", 0, 1), A41_IMAGE], Setting),
    planned("MB", &[number("images", 1, 160)], Images),
    planned("MD", &[number("horizontal images", 0, 160)], Images),
    planned("MF", &[number("block", 0, 6), BYTE, BYTE, BYTE, BYTE], Images),
    planned("MF", &[number("slant", 8, 9)], Lasting),
    planned("MX", &[number("slant", 0, 1)], Setting),
    planned("MI", &[A41_IMAGE, number("images", 1, 160)], Setting),
    planned("TC", &[], Trigger),
    planned("LP", &[number("patterns per frame", 0, 3), TIME, TIME, TIME], Setting),
    offered(PLAYBACK, "Restore exposure", "LP", &[number("unused", 0, 0); 4], Setting),
    planned("D", &[number("source or form", 0, 5)], Setting),
    planned("P2", A41_RUN, Setting),
    planned("P3", A41_RUN, Setting),
    planned("P4", A41_RUN, Setting),
    planned("P5", A41_RUN, Setting),
    planned("P6", A41_RUN, Setting),
    planned("FW", &[A41_IMAGE, A41_COLUMN, BYTE], Images),
    planned("Fw", &[A41_IMAGE, A41_COLUMN, BYTE, BYTE, BYTE], Images),
    glued("Ff", &[A41_IMAGE, number("group", 0, 239), BYTE, BYTE, BYTE, BYTE, BYTE, BYTE, BYTE, BYTE]),
    glued("FF", &[A41_IMAGE, number("group", 0, 479), BYTE, BYTE, BYTE, BYTE, BYTE, BYTE, BYTE, BYTE, BYTE, BYTE, BYTE, BYTE]),
];

impl Engine {
    pub fn commands(self) -> impl Iterator<Item = &'static Command> + Clone {
        SHARED.iter().chain(if self == Self::Tj25 { TJ25 } else { A41 })
    }
}

impl Command {
    /// As the console would take it.
    pub fn text(&self, values: &[u32]) -> String {
        let mut text = self.word.to_owned();
        for (index, value) in values.iter().enumerate() {
            text.extend([if index == 0 && self.glued { "" } else { " " }, &value.to_string()]);
        }
        text
    }
}
