//! The register writes that bring a kit from what is known about it to what a preset asks.
//!
//! Their order is that of the two worked examples in DLPA021A.

use std::collections::BTreeMap;
use std::iter::zip;
use std::time::Duration;

use super::limits::{Kind, OUTPUTS, TICK};
use super::pointers::Pointer;
use super::protocol::*;
use super::settings::Current;
use super::setup::Setup;
use crate::projector::script::Script;
use crate::projector::{Controls, Cost, Exported, NativeFormat, Program};

/// The kit's need is unknown; this much does no harm.
pub const PAUSE: Duration = Duration::from_millis(2);
/// The pause, and six bytes of nine bits at 100 kHz.
pub const WRITE_TIME: Duration = Duration::from_micros(2540);
pub const RESTART_TRIES: u32 = 50;
pub const RESTART_PAUSE: Duration = Duration::from_millis(100);
pub const HALTED: &str =
    "The display may be left halted, which degrades the mirrors. Switch the projector off now.";

/// Register values that the kit is known to hold.
pub type Known = BTreeMap<u8, u32>;

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Comment(String),
    Write(u8, u32),
    /// Switch the internal sequence off. TI's external example does without, so the kit may refuse it.
    EndSequence,
    /// Halt, set this sequence register value, and restart: one block that must not be left half done.
    Restart(u32),
}

pub fn restart_writes(sequence: u32) -> [(u8, u32); 4] {
    [(OUTPUT_PROCESSING, 0), (SEQUENCE, 0), (SEQUENCE, sequence), (OUTPUT_PROCESSING, 1)]
}

/// Collects steps, leaving out writes of what the kit already holds.
struct Steps {
    known: Known,
    steps: Vec<Step>,
}

impl Steps {
    fn holds(&self, writes: impl IntoIterator<Item = (u8, u32)>) -> bool {
        writes.into_iter().all(|(register, value)| self.known.get(&register) == Some(&value))
    }

    /// Returns whether anything had to be written.
    fn group(&mut self, meaning: impl Into<String>, writes: impl IntoIterator<Item = (u8, u32)>) -> bool {
        let changes =
            writes.into_iter().filter(|&(register, value)| self.known.insert(register, value) != Some(value));
        let writes: Vec<Step> = changes.map(|(register, value)| Step::Write(register, value)).collect();
        let any = !writes.is_empty();
        if any {
            self.steps.push(Step::Comment(meaning.into()));
            self.steps.extend(writes);
        }
        any
    }

    /// Clears first every register that might hold another LED's time slot, so that none is ever shared.
    fn mapping(&mut self, wanted: [u32; 3]) {
        let first = wanted.iter().position(|&slots| slots != 0);
        let in_the_way = |&led: &usize| Some(led) != first && !self.holds([(LED_MAPPING[led], wanted[led])]);
        let zeros: Vec<(u8, u32)> = (0..3).filter(in_the_way).map(|led| (LED_MAPPING[led], 0)).collect();
        self.group(
            "LED mapping, zeros first so that no two LEDs share a time slot",
            zeros.into_iter().chain(zip(LED_MAPPING, wanted)),
        );
    }

    fn table(&mut self, pointers: &[Pointer]) -> bool {
        let mask =
            |slots: &[Pointer]| slots.iter().rev().fold(0, |mask, slot| mask << 1 | u32::from(slot.inverted));
        let pair =
            |slots: &[Pointer]| slots.iter().rev().fold(0, |pair, slot| pair << 4 | u32::from(slot.number));
        self.group("which slots are inverted", zip(INVERSION.., pointers.chunks(8).map(mask)))
            | self.group("pattern pointers, two slots each", zip(POINTERS.., pointers.chunks(2).map(pair)))
    }

    fn restart(&mut self, slots: usize) {
        let meaning = format!("halt, and restart at once with {}", crate::words::count(slots, "slot"));
        self.steps.extend([Step::Comment(meaning), Step::Restart(sequence_of(slots))]);
    }
}

impl Setup {
    pub fn mapping(&self) -> [u32; 3] {
        let only = |led| std::array::from_fn(|index| if index == led as usize { ALL_SLOTS } else { 0 });
        self.settings.mapping.only().map_or(NORMAL_MAPPING, only)
    }

    /// Whether the mode or the mapping, and so the time for which each LED is lit, may change.
    pub fn changes_duty(&self, known: &Known) -> bool {
        let mut wanted =
            zip(LED_MAPPING, self.mapping()).chain([(DISPLAY_MODE, u32::from(self.settings.mode))]);
        wanted.any(|(register, value)| known.get(&register) != Some(&value))
    }

    /// `written` is what this connection has ever sent; `known` is the part that need not be sent again.
    pub fn steps(&self, known: &Known, written: &Known, keep_patterns: bool) -> Vec<Step> {
        let (settings, mode) = (&self.settings, self.settings.mode());
        let internal = mode.kind == Kind::Internal;
        let mut out = Steps { known: known.clone(), steps: Vec::new() };
        let new_mode = !out.holds([(DISPLAY_MODE, u32::from(mode.number))]);

        out.group(
            "HDMI input, cropped to 480x320 without scaling",
            [(INPUT_SOURCE, 0), (INPUT_RESOLUTION, VGA_CROPPED)],
        );
        out.group(
            if internal { "internal vertical sync" } else { "external vertical sync" },
            [(VERTICAL_SYNC, u32::from(!internal))],
        );
        let was_raw =
            LED_CURRENT.iter().any(|register| written.get(register).is_some_and(|&code| code != REDUCED));
        let lower = match settings.current {
            Current::Reduced => true,
            // The power-on code is unknown, so the way back from a raw one is the reduced one.
            Current::AsPoweredOn => settings.needs_reduced_current().is_some() || was_raw,
            Current::Raw(..) => self.changes_duty(known),
        };
        if lower {
            out.group("lower the LED current to about 350 mA", zip(LED_CURRENT, [REDUCED; 3]));
        }
        if mode.kind != Kind::Video {
            out.group("linear response: no gain, colour adjustment or enhancement", LINEAR_RESPONSE);
        }
        if !internal && !out.holds([(SEQUENCE, 0)]) {
            out.steps.extend([Step::Comment("internal sequence off".to_owned()), Step::EndSequence]);
        }
        out.group(
            format!("mode {}: {} Hz, {}", mode.number, mode.rate_hz, mode.content),
            [(DISPLAY_MODE, u32::from(mode.number))],
        );
        out.mapping(self.mapping());
        if let Current::Raw(red, green, blue) = settings.current {
            out.group("raw LED current codes", zip(LED_CURRENT, [red, green, blue]));
        }
        let was_switched = LED_ENABLE.iter().any(|register| written.get(register) == Some(&0));
        if let Some(enabled) = settings.enabled.or(was_switched.then_some([true; 3])) {
            out.group("LED enables", zip(LED_ENABLE, enabled.map(u32::from)));
        }
        self.sync(&mut out);
        if internal {
            let new_table = !keep_patterns && out.table(&self.pointers);
            if new_table
                || new_mode
                || !out.holds([(SEQUENCE, sequence_of(self.pointers.len())), (OUTPUT_PROCESSING, 1)])
            {
                out.restart(self.pointers.len());
            }
        }
        out.steps
    }

    fn sync(&self, out: &mut Steps) {
        let routed = self.settings.routed();
        if !routed.contains(&true) {
            return;
        }
        let routes = |outputs: std::ops::Range<usize>| {
            outputs.filter(|&output| routed[output]).map(|output| (ROUTING[output], ROUTED))
        };
        out.group("camera sync on the auxiliary outputs", [(AUX_MULTIPLEXER, CAMERA_SYNC)]);
        out.group("route the pattern strobes", routes(0..4));
        out.group("strobe timer: 100 ns, rising edges", [(STROBE_CLOCK, CLOCK_100_NS_RISING)]);
        let strobes = self.settings.achieved_strobes();
        for (what, registers, times) in [
            ("delay", STROBE_DELAY, strobes.map(|strobe| strobe.delay)),
            ("width", STROBE_WIDTH, strobes.map(|strobe| strobe.width)),
        ] {
            for ((register, time), output) in
                zip(zip(registers, times), [0, 3]).filter(|&(_, output)| routed[output])
            {
                out.group(
                    format!("{} {what} {}", OUTPUTS[output].name, String::from(time)),
                    [(register, time.ticks(TICK) as u32)],
                );
            }
        }
        out.group("AUXSYNC4 marks the start of the sequence", routes(4..5));
    }
}

/// The kit has no known blanking control, so it is made dark by an internal sequence of one black slot.
/// That mode suits any LED current.
pub fn dark_steps() -> Vec<Step> {
    let mut out = Steps { known: Known::new(), steps: Vec::new() };
    out.group("go dark: internal sync and mode 11", [(VERTICAL_SYNC, 0), (DISPLAY_MODE, 11)]);
    out.table(&[Pointer { number: 0, inverted: false }]);
    out.restart(1);
    out.steps
}

impl Program for Setup {
    fn controls(&self) -> Controls {
        Controls::none("The Pico 2.0 cannot pause or step: a halted display degrades.")
    }

    /// For a kit that has just been switched on.
    fn cost(&self) -> Cost {
        let fresh: Known = zip(LED_MAPPING, NORMAL_MAPPING).collect();
        let count = |step: &Step| match step {
            Step::Comment(_) => 0,
            Step::Write(..) | Step::EndSequence => 1,
            Step::Restart(sequence) => restart_writes(*sequence).len(),
        };
        let writes: usize = self.steps(&fresh, &Known::new(), false).iter().map(count).sum();
        Cost { writes, bytes: writes * write_bytes(0, 0).len(), time: WRITE_TIME * writes as u32 }
    }

    fn formats(&self) -> &'static [NativeFormat] {
        &[NativeFormat::I2cScript]
    }

    fn export(&self, _: NativeFormat, _: &str) -> Result<Exported, String> {
        let mut script = Script::new(ADDRESS);
        for step in self.steps(&Known::new(), &Known::new(), false) {
            match step {
                Step::Comment(text) => script.comment(&text),
                Step::Write(register, value) => {
                    script.write(&write_bytes(register, value));
                    script.wait(PAUSE);
                }
                Step::EndSequence => {
                    script.write(&write_bytes(SEQUENCE, 0));
                    script.wait(PAUSE);
                }
                Step::Restart(sequence) => {
                    let writes =
                        restart_writes(sequence).map(|(register, value)| write_bytes(register, value));
                    script.block(&writes, RESTART_TRIES, RESTART_PAUSE, HALTED);
                }
            }
        }
        Ok(script.finish().into())
    }
}
