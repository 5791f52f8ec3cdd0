//! A simulated engine: command text in, patterns out. It reads commands by the manuals, not by the driver's lists.
//!
//! Where the manuals do not give a reply's wording, the wording is the simulator's own.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use super::variants::{self, Work};
use super::{Engine, limits};
use crate::pattern::{Axis, Pattern, Shape};
use crate::projector::{Lighting, Seen, Simulator, Variant};
use crate::timing::{Leds, Time};
use crate::transport::{Bus, LinkError, REPORT_BYTES};
use crate::words;

const ERASED: [u8; 3] = [255; 3];

#[derive(Clone, Copy, PartialEq)]
enum Output {
    /// A built-in picture, by its number.
    Picture(u32),
    /// These images, in the trigger mode that held at the time.
    Run { first: usize, count: usize, step: usize },
}

pub struct SimulatedEngine {
    engine: Engine,
    /// One of [`variants::of`], or empty.
    variant: String,
    /// What is left of the last command's time. The replies come after it.
    busy: Duration,
    replies: VecDeque<String>,
    erases: u32,
    harm: BTreeSet<String>,
    /// The last values of each command that only stores them.
    kept: BTreeMap<String, Vec<u32>>,
    flash: Vec<[u8; 3]>,
    written: usize,
    page_reply_unread: bool,
    horizontal: [u32; 7],
    slants_left: Option<[u32; 2]>,
    user: BTreeMap<u32, u32>,
    mode: u32,
    diagonal: bool,
    led_on: bool,
    leds: Leds,
    output: Output,
}

impl SimulatedEngine {
    pub fn new(engine: Engine) -> Self {
        Self {
            engine,
            variant: String::new(),
            busy: Duration::ZERO,
            replies: VecDeque::new(),
            erases: 0,
            harm: BTreeSet::new(),
            kept: BTreeMap::new(),
            flash: Vec::new(),
            written: 0,
            page_reply_unread: false,
            horizontal: [0; 7],
            slants_left: None,
            user: BTreeMap::new(),
            mode: 0,
            diagonal: false,
            led_on: true,
            leds: Leds::White,
            output: Output::Picture(0),
        }
    }

    fn get(&self, word: &str, index: usize) -> u32 {
        self.kept.get(word).and_then(|values| values.get(index)).copied().unwrap_or(0)
    }

    fn row(&self) -> usize {
        if self.get("FP", 0) == 1 { 2000 } else { self.engine.size().width }
    }

    /// Returns the reply, which comes only at the end of a page.
    fn store(&mut self, image: Option<u32>, column: u32, levels: &[u32], channels: usize) -> Option<String> {
        let (row, count) = (self.row(), levels.len() / channels);
        let start = image.map_or(0, |image| image as usize * row) + column as usize * count;
        if std::mem::take(&mut self.page_reply_unread) {
            self.harm.insert("Image data was sent before the last page had been confirmed.".to_owned());
        }
        let Some(cells) = self.flash.get_mut(start..start + count) else {
            self.harm
                .insert("Image data was sent beyond the images that MB and FE made room for.".to_owned());
            return None;
        };
        for (cell, levels) in cells.iter_mut().zip(levels.chunks(channels)) {
            // Programming flash can only clear bits.
            *cell = std::array::from_fn(|channel| cell[channel] & levels[channel % channels] as u8);
        }
        self.written += count;
        let end = (start + count - 1) % row + 1;
        self.page_reply_unread = end.is_multiple_of(256) || end == row;
        self.page_reply_unread.then(|| "page".to_owned())
    }

    /// `None` for a command that this engine does not have; otherwise its reply, if it gives one.
    fn obey(&mut self, word: &str, values: &[u32]) -> Option<Option<String>> {
        let (a41, short) = (self.engine == Engine::A41, self.engine == Engine::Tj25 && self.row() == 1280);
        let answer = |text: String| Some(Some(text));
        match (word, values) {
            ("FW", &[column, _]) if short => return Some(self.store(None, column, &values[1..], 1)),
            ("Fw", &[column, _, _, _]) if short => return Some(self.store(None, column, &values[1..], 3)),
            ("FF", &[group, ..]) if short && values.len() == 9 => {
                return Some(self.store(None, group, &values[1..], 1));
            }
            ("FW", &[image, column, _]) if !short => {
                return Some(self.store(Some(image), column, &values[2..], 1));
            }
            ("Ff", &[image, group, ..]) if !short && values.len() == 10 => {
                return Some(self.store(Some(image), group, &values[2..], 1));
            }
            ("Fw", &[image, column, _, _, _]) if a41 => {
                return Some(self.store(Some(image), column, &values[2..], 3));
            }
            ("FF", &[image, group, ..]) if a41 && values.len() == 14 => {
                return Some(self.store(Some(image), group, &values[2..], 3));
            }
            ("FE", []) => {
                self.erases += 1;
                match (self.variant.as_str(), self.erases % 3) {
                    ("stubborn-erase", 1) => return Some(None),
                    ("stubborn-erase", 2) => return answer("F1".to_owned()),
                    _ => {}
                }
                let images = (self.get("MB", 0) as usize).min(self.engine.capacity());
                (self.flash, self.written) = (vec![ERASED; images * self.row()], 0);
                return answer("F0".to_owned());
            }
            ("Ma", []) => return answer(words::list((0..4).map(|index| self.get("MA", index)))),
            ("Fp", []) if !a41 => return answer(format!("{} Pixel Mode", self.row())),
            ("pr", &[address]) => return answer(self.user.get(&address).copied().unwrap_or(255).to_string()),
            ("v", []) => return answer(format!("Simulated {}", self.engine.name())),
            ("Ln", []) if a41 => return answer(u8::from(self.led_on).to_string()),
            ("Mf", &[block @ ..=6]) if a41 => {
                return answer(words::list(self.horizontal[block as usize].to_le_bytes()));
            }
            ("Lp", []) if a41 => return answer(words::list((0..4).map(|index| self.get("LP", index)))),
            ("Le", &[micros @ 2555..=u32::MAX]) if a41 => {
                return answer(words::list(
                    limits::dark_times(Time::micros(micros.into())).map(String::from),
                ));
            }
            ("PD", []) if a41 => return answer("60".to_owned()),
            ("PC", []) if a41 => return answer(words::decimal(self.rate_hz(), 2)),
            ("IB", [1..=4]) if a41 => return answer("0".to_owned()),
            ("WR", [1 | 2]) if a41 => return answer("The simulator has no sensor".to_owned()),
            _ => self.set(word, values, a41)?,
        }
        self.kept.insert(word.to_owned(), values.to_vec());
        answer("OK".to_owned())
    }

    fn set(&mut self, word: &str, values: &[u32], a41: bool) -> Option<()> {
        let mask = |bytes: &[u32]| bytes.iter().rev().fold(0, |mask, byte| mask << 8 | byte & 255);
        let run =
            |first: u32, count: u32| Output::Run { first: first as usize, count: count as usize, step: 0 };
        match (word, values) {
            ("S", &[picture]) if picture <= 3 || (!a41 && (6..=7).contains(&picture)) => {
                if self.mode == 0 || matches!(self.output, Output::Picture(_)) {
                    self.output = Output::Picture(picture);
                }
            }
            ("B", &[mode @ ..=2]) => {
                (self.mode, self.diagonal) = (mode, self.diagonal && mode != 0);
                self.output = if mode == 0 { Output::Picture(self.get("S8", 0)) } else { self.output };
                if self.variant == "run-directions" {
                    self.kept.remove("MD");
                }
                if mode < 2 {
                    self.kept.insert("MA".to_owned(), self.kept.get("saved").cloned().unwrap_or_default());
                }
            }
            ("B", [4]) if a41 => self.diagonal = true,
            ("T", []) => self.output = run(self.get("MA", 3), self.get("MA", 1) + 1),
            ("TC", []) if a41 => self.output = run(self.get("MI", 0), self.get("MI", 1)),
            ("N", []) => {
                if let (2, Output::Run { first, count, step }) = (self.mode, self.output) {
                    self.output = if step + 1 < count {
                        Output::Run { first, count, step: step + 1 }
                    } else {
                        Output::Picture(self.get("S8", 0))
                    };
                }
            }
            ("MS", []) => drop(
                self.kept.insert("saved".to_owned(), (0..4).map(|index| self.get("MA", index)).collect()),
            ),
            ("MF", &[block, _, _, _, _]) if block <= if a41 { 6 } else { 3 } => {
                self.horizontal[block as usize] = mask(&values[1..])
            }
            ("MF", &[slant @ 8..=9]) if a41 => drop(self.kept.insert("MX".to_owned(), vec![slant - 8])),
            ("MX", &[block @ ..=1, _, _, _, _]) if !a41 => {
                self.slants_left.get_or_insert_default()[block as usize] = mask(&values[1..])
            }
            ("LL" | "LN", []) => self.led_on = word == "LN",
            ("LR", []) if !a41 => self.leds = Leds::Red,
            ("LG", []) if !a41 => self.leds = Leds::Green,
            ("LB", []) if !a41 => self.leds = Leds::Blue,
            ("LC", []) if !a41 => self.leds = Leds::White,
            ("LA", [_]) | ("La" | "LE", [_, _, _])
                if (word == "LA" || !a41) && values.iter().all(|&level| level <= 175) =>
            {
                if values.iter().any(|&level| level > 100) {
                    self.harm.insert(
                        "The brightness was above 100, which ruins an engine without extra cooling."
                            .to_owned(),
                    );
                }
            }
            ("pw", &[address, value @ ..=255]) if address < if a41 { 1024 } else { 200 } => {
                self.user.extend([(address, value)])
            }
            ("pe", []) => self.user.clear(),
            ("X", []) if !a41 => (self.mode, self.output) = (0, Output::Picture(self.get("S8", 0))),
            ("S8" | "MB" | "MD", [_]) | ("LD", [0 | 1]) | ("MA", [..=255, _, 0, _]) => {}
            ("S9", [..=3]) | ("S11", [_]) | ("FP", [0 | 1]) | ("Ms", []) if !a41 => {}
            ("MA", [..=255, _, 1, _])
            | ("MX" | "P", [0 | 1])
            | ("MI", [_, _])
            | ("D", [..=5])
            | ("LP", [..=3, _, _, _])
            | ("IA", [1..=4, 0 | 1])
                if a41 => {}
            ("P", [2..=6, _, _]) if a41 => {}
            _ => return None,
        }
        Some(())
    }

    /// Queues the reply to a command, as the variant gives it.
    fn answer(&mut self, word: &str, values: &[u32], reply: Option<String>) {
        let work = Work::of(self.engine, word, values, reply.is_some());
        let replies = match (self.variant.as_str(), work) {
            ("silent", Work::Plain | Work::Save) => Vec::new(),
            ("silent", Work::Page) if self.engine == Engine::A41 => Vec::new(),
            ("few-pages", Work::Page) if self.written > 256 => Vec::new(),
            ("terse", _) if word == "Fp" => Vec::new(),
            ("wordy", Work::Erase) => ["erasing", "1", "2", "3", "flash F0 done"].map(String::from).to_vec(),
            ("wordy", _) => vec![format!("{word} {}", reply.unwrap_or_default())],
            _ => Vec::from_iter(reply),
        };
        self.page_reply_unread &= !replies.is_empty();
        self.replies.extend(replies);
        self.busy = work.time(&self.variant);
    }

    fn is_horizontal(&self, index: usize) -> bool {
        let masked = self.horizontal.get(index / 32).is_some_and(|mask| mask >> (index % 32) & 1 == 1);
        let leading = self.get("MD", 0) as usize;
        match self.output {
            Output::Run { first, count, .. } if self.variant == "run-directions" => {
                index - first < leading || (masked && count > 1)
            }
            _ => index < leading || masked,
        }
    }

    /// By section 3.3 of the A41's manual, only a run with repeats can skip the idle frame.
    fn loses_last_trigger(&self) -> bool {
        self.engine == Engine::A41 && self.mode != 2 && (self.get("MA", 0) == 0 || self.get("MA", 2) == 0)
    }

    fn lighting(&self) -> Lighting {
        // `LP 0` goes back to the engine's own exposure.
        let exposure = (self.get("LP", 0) > 0).then(|| Time::micros(self.get("LP", 1).into()));
        Lighting { leds: self.leds, exposure }
    }

    fn rate_hz(&self) -> f64 {
        let multiple = [1.0, 1.0, 1.0, 2.0, 3.0, 0.5, 0.25][self.get("P", 0) as usize];
        multiple * if self.engine == Engine::A41 { 60.0 } else { 120.0 } / f64::from(self.get("MA", 0) + 1)
    }

    fn image(&self, index: usize) -> Option<Pattern> {
        let (size, row) = (self.engine.size(), self.row());
        let line = self.flash.get(index * row..(index + 1) * row)?;
        let bit = |masks: &[u32]| masks.get(index / 32).is_some_and(|mask| mask >> (index % 32) & 1 == 1);
        let is_padded =
            || [[0; 3], ERASED].iter().any(|padding| line[size.width..].iter().all(|value| value == padding));
        let axis = match self.slants_left.filter(|_| row == 2000) {
            _ if self.is_horizontal(index) => Axis::Y,
            _ if self.diagonal => [Axis::Left, Axis::Right][self.get("MX", 0) as usize],
            Some(_) if is_padded() => Axis::X,
            Some(slants) if bit(&slants) => Axis::Left,
            Some(_) => Axis::Right,
            None => Axis::X,
        };
        let cycle = row.min(1999);
        let start = if axis == Axis::Right { cycle - (size.height - 1) } else { 0 };
        let samples = (0..axis.length(size)).flat_map(|at| line[(start + at) % cycle]).collect();
        Some(
            Pattern::new(size, Shape::Line(axis), 3, samples)
                .flipped(self.get("S9", 0) & 1 != 0, self.get("S9", 0) & 2 != 0),
        )
    }
}

/// The letters and numbers of a command. `S8`, `S9` and `S11` take a number; the other digits after `S` are one.
fn split(text: &str) -> Option<(&str, Vec<u32>)> {
    let letters = text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len());
    let length = ["S8 ", "S9 ", "S11 "]
        .iter()
        .find(|word| text.starts_with(**word))
        .map_or(letters, |word| word.len() - 1);
    let values: Option<Vec<u32>> =
        text[length..].split(' ').filter(|part| !part.is_empty()).map(|part| part.parse().ok()).collect();
    Some((&text[..length], values?))
}

impl Simulator for SimulatedEngine {
    fn bus(&self) -> Bus {
        Bus::Hid
    }

    fn variants(&self) -> &'static [Variant] {
        variants::of(self.engine)
    }

    fn vary(&mut self, name: &str) {
        name.clone_into(&mut self.variant);
    }

    fn receive(&mut self, report: &[u8]) -> Result<(), LinkError> {
        if !self.busy.is_zero() {
            self.harm.insert("A command was lost, since the engine was busy with the one before.".to_owned());
            return Ok(());
        }
        let text = String::from_utf8_lossy(report.split(|&byte| byte == 0).next().unwrap_or_default());
        let command = text.strip_suffix("\r\n").filter(|_| report.len() == REPORT_BYTES).and_then(split);
        match command.and_then(|(word, values)| Some((self.obey(word, &values)?, word, values))) {
            Some((reply, word, values)) => self.answer(word, &values, reply),
            None => drop(self.harm.insert(format!(
                "The {} has no command \"{}\".",
                self.engine.name(),
                words::excerpt(text.trim())
            ))),
        }
        Ok(())
    }

    fn report(&mut self) -> Option<Vec<u8>> {
        if !self.busy.is_zero() {
            return None;
        }
        let mut report = self.replies.pop_front()?.into_bytes();
        if self.variant != "terse" {
            report.extend(b"\r\n");
            report.resize(REPORT_BYTES, 0);
        }
        self.page_reply_unread = false;
        Some(report)
    }

    fn advance(&mut self, time: Duration) {
        self.busy = self.busy.saturating_sub(time);
    }

    fn seen(&self, _: &mut dyn Iterator<Item = Pattern>) -> Seen {
        let size = self.engine.size();
        let (patterns, status) = match self.output {
            _ if !self.led_on => (Vec::new(), "LED off".to_owned()),
            Output::Picture(level @ ..=1) => {
                (vec![Pattern::flat(size, level as u8 * 255)], "idle".to_owned())
            }
            Output::Picture(number) => (vec![Pattern::unknown(size)], format!("built-in picture S{number}")),
            Output::Run { first, count, step } => {
                let rate = words::decimal(self.rate_hz(), 2);
                let mut status = match self.mode {
                    0 => format!("one run at {rate} Hz"),
                    1 => format!("looping at {rate} Hz"),
                    _ => format!("holding image {}", first + step),
                };
                if self.loses_last_trigger() {
                    status += ", last trigger lost";
                }
                ((first..first + count).map_while(|index| self.image(index)).collect(), status)
            }
        };
        let held = match self.output {
            Output::Run { step, .. } if self.mode == 2 => Some(step),
            _ => None,
        };
        let unfinished =
            (self.written < self.flash.len()).then(|| "The image flash is incomplete.".to_owned());
        Seen {
            lighting: vec![self.lighting(); patterns.len()],
            patterns,
            held,
            status,
            hazards: self.harm.iter().cloned().chain(unfinished).collect(),
        }
    }
}
