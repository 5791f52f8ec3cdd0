//! A simulated kit: registers in, patterns out.
//!
//! It reads register numbers as TI's report prints them, not through the driver's constants, so that a slip
//! in one shows up against the other.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::limits::{FRAME, MODES, SIZE};
use super::pointers::Pointer;
use crate::pattern::{Pattern, Shape, widen};
use crate::projector::{Lighting, Seen, Simulator, Variant};
use crate::timing::{Led, Leds, Time};
use crate::transport::{Bus, LinkError};

#[rustfmt::skip]
static VARIANTS: [Variant; 5] = [
    Variant { name: "no-reads", behaviour: "Does not acknowledge a read. The way to read is known only from version 1 of the kit" },
    Variant { name: "zero-reads", behaviour: "Reads every register as 0, as TI's guide has some write-only" },
    Variant { name: "patchy", behaviour: "Acknowledges one write in three, as one batch of kits did now and then (TI's forum, thread 37442)" },
    Variant { name: "slow-mode", behaviour: "Acknowledges nothing for 500 ms after a mode is written. DLPA021A gives no time" },
    Variant { name: "internal-sequence-only", behaviour: "Refuses xD2 outside modes 10 and 11, where alone DLPA021A writes it" },
];

pub struct SimulatedPico {
    /// One of [`VARIANTS`], or empty.
    variant: String,
    writes: usize,
    busy: Duration,
    /// A register that is absent holds its power-on value, which is mostly unknown and reads as 0.
    registers: BTreeMap<u8, u32>,
    to_read: Option<u8>,
    /// The table as it stood when the sequence was last enabled.
    playing: Vec<Pointer>,
    halted_for: Duration,
    harm: BTreeSet<String>,
}

impl Default for SimulatedPico {
    fn default() -> Self {
        let registers = BTreeMap::from([(0x29, 1), (0xbb, 0x08), (0xbc, 0x10), (0xbd, 0x20)]);
        Self {
            variant: String::new(),
            writes: 0,
            busy: Duration::ZERO,
            registers,
            to_read: None,
            playing: Vec::new(),
            halted_for: Duration::ZERO,
            harm: BTreeSet::new(),
        }
    }
}

impl SimulatedPico {
    fn get(&self, register: u8) -> u32 {
        self.registers.get(&register).copied().unwrap_or(0)
    }

    fn acknowledges(&self, bytes: &[u8]) -> bool {
        match (self.variant.as_str(), bytes) {
            ("no-reads", [0x15, ..]) => false,
            ("patchy", _) => self.writes.is_multiple_of(3),
            ("internal-sequence-only", [0xd2, ..]) => self.get(0x1f) >= 10,
            _ => self.busy.is_zero(),
        }
    }

    /// Modes 4 to 6 use the green time slot alone.
    fn used_slots(&self) -> u32 {
        if (4..=6).contains(&self.get(0x1f)) { 0x10 } else { 0x38 }
    }

    /// Those that are enabled, and have a time slot that the mode uses.
    fn lit_leds(&self) -> Leds {
        let is_lit = |led: &u8| {
            self.get(0xbb + led) & self.used_slots() != 0 && self.registers.get(&(0x11 + led)) != Some(&0)
        };
        Leds::from_mask((0..3).filter(is_lit).map(|led| 1 << led).sum())
    }

    fn start_sequence(&mut self, value: u32) {
        let slot = |slot: u8| Pointer {
            number: (self.get(0xd7 + slot / 2) >> (slot % 2 * 4) & 0xf) as u8,
            inverted: self.get(0xd3 + slot / 8) >> (slot % 8) & 1 == 1,
        };
        let count = if value & 1 == 1 { (value >> 4 & 0x1f) as u8 + 1 } else { 0 };
        self.playing = (0..count).map(slot).collect();
        if self.playing.iter().any(|pointer| pointer.number == 0xf) {
            self.harm.insert("The sequence was started with the invalid pointer xF.".to_owned());
        }
    }

    /// Runs after every write, since even a passing state would drive the LEDs.
    fn watch_leds(&mut self) {
        let slots = [0xbb, 0xbc, 0xbd].map(|register| self.get(register) & 0x38);
        if slots[0] & slots[1] != 0 || slots[0] & slots[2] != 0 || slots[1] & slots[2] != 0 {
            self.harm.insert("Two LEDs were given the same time slot.".to_owned());
        }
        let used = self.used_slots();
        for (index, led) in Led::ALL.into_iter().enumerate() {
            if slots[index] & used == used && self.get(0x0e + index as u8) != 0x287 {
                let name = led.name().to_lowercase();
                self.harm.insert(format!(
                    "The {name} LED may be overdriven: it was lit all the time at a current other than x287."
                ));
            }
        }
    }

    /// The patterns in one video frame, in the order shown.
    fn unpack(&self, frame: &Pattern) -> Vec<Pattern> {
        let shown = match self.get(0x05) {
            7 => frame.resampled(SIZE, |x, y| Some((x, y))),
            _ => frame
                .resampled(SIZE, |x, y| Some((x * FRAME.width / SIZE.width, y * FRAME.height / SIZE.height))),
        };
        let (pixels, channels) = (shown.to_pixels(), shown.channels());
        let field = |channel: Option<usize>, lowest: u8, bits: u8| {
            let levels: [u8; 256] =
                std::array::from_fn(|byte| widen(byte as u8 >> lowest & (0xff >> (8 - bits)), bits));
            let level = |byte: &u8| levels[usize::from(*byte)];
            match channel {
                Some(channel) => Pattern::new(
                    SIZE,
                    Shape::Picture,
                    1,
                    pixels[channel % channels..].iter().step_by(channels).map(level).collect(),
                ),
                None => Pattern::new(SIZE, Shape::Picture, channels, pixels.iter().map(level).collect()),
            }
        };
        let (red, green, blue) = (Some(0), Some(1), Some(2));
        match self.get(0x1f) {
            4 => vec![field(red, 0, 8), field(green, 0, 8)],
            5 => vec![field(blue, 1, 7), field(red, 1, 7), field(green, 1, 7)],
            6 => (0..24).map(|k| field([blue, red, green][usize::from(k / 8)], k % 8, 1)).collect(),
            7 => (0..2).map(|k| field(None, 4 * k, 4)).collect(),
            8 => (0..4).map(|k| field(None, 2 * k, 2)).collect(),
            9 => (0..8).map(|k| field(None, k, 1)).collect(),
            _ => vec![shown],
        }
    }
}

impl Simulator for SimulatedPico {
    fn bus(&self) -> Bus {
        Bus::I2c(0x1b)
    }

    fn variants(&self) -> &'static [Variant] {
        &VARIANTS
    }

    fn vary(&mut self, name: &str) {
        name.clone_into(&mut self.variant);
    }

    fn receive(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        self.to_read = None;
        self.writes += 1;
        if !self.acknowledges(bytes) {
            return Err(LinkError::NoAcknowledge);
        }
        match *bytes {
            [0x15, register] => self.to_read = Some(register),
            // The ordinary way to address a read is accepted, but the read then gives zeros.
            [_] => {}
            [register, a, b, c, d] => {
                let value = u32::from_be_bytes([a, b, c, d]);
                match register {
                    0x1f if value > 0xb => return Err(LinkError::NoAcknowledge),
                    0x1f if self.variant == "slow-mode" => self.busy = Duration::from_millis(500),
                    0x0e..=0x10 if value.is_multiple_of(0x400) => {
                        let harm = "An LED current register may have taken its code for 0, which may be the most current.";
                        self.harm.insert(harm.to_owned());
                    }
                    0x29 if value == 1 => self.halted_for = Duration::ZERO,
                    0xd2 => self.start_sequence(value),
                    _ => {}
                }
                self.registers.insert(register, value);
                self.watch_leds();
            }
            _ => return Err(LinkError::NoAcknowledge),
        }
        Ok(())
    }

    fn reply(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        if self.variant == "no-reads" || !self.busy.is_zero() {
            return Err(LinkError::NoAcknowledge);
        }
        // The pointer registers are write-only.
        let value = self
            .to_read
            .filter(|register| !(0xd7..=0xe6).contains(register) && self.variant != "zero-reads")
            .map_or(0, |register| self.get(register));
        Ok(value.to_be_bytes().into_iter().chain(std::iter::repeat(0)).take(length).collect())
    }

    fn advance(&mut self, time: Duration) {
        self.busy = self.busy.saturating_sub(time);
        if self.get(0x29) == 0 {
            self.halted_for += time;
        }
    }

    fn seen(&self, video: &mut dyn Iterator<Item = Pattern>) -> Seen {
        let mode = &MODES[self.get(0x1f) as usize];
        let mut hazards: Vec<String> = self.harm.iter().cloned().collect();
        let leds = self.lit_leds();
        let (patterns, state): (Vec<Pattern>, _) = if self.get(0x29) == 0 {
            hazards.push(format!(
                "The display is halted (x29 = 0), and has been for {}.",
                Time::from(self.halted_for)
            ));
            (Vec::new(), "halted")
        } else if leds == Leds::Off {
            (Vec::new(), "LEDs off")
        } else if mode.number >= 10 {
            (self.playing.iter().map(|pointer| pointer.look()).collect(), "internal sequence off")
        } else if self.get(0x04) != 0 {
            (vec![Pattern::unknown(SIZE)], "")
        } else {
            (
                video.filter(|frame| frame.size() == FRAME).flat_map(|frame| self.unpack(&frame)).collect(),
                "no video",
            )
        };
        let state = if patterns.is_empty() { state.to_owned() } else { format!("{} Hz", mode.rate_hz) };
        Seen {
            lighting: vec![Lighting { leds, exposure: None }; patterns.len()],
            patterns,
            held: None,
            status: format!("mode {}, {state}", mode.number),
            hazards,
        }
    }
}
