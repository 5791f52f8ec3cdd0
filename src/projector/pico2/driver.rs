//! Sending steps to a kit, with retries and the guarded halt and restart.

use std::iter::zip;
use std::time::{Duration, Instant};

use super::limits::{self, Kind, MODES, OUTPUTS};
use super::program::{self, HALTED, Known, PAUSE, RESTART_PAUSE, RESTART_TRIES, Step, WRITE_TIME};
use super::protocol::*;
use super::settings::Current;
use super::setup::Setup;
use crate::projector::{ApplyOptions, Consent, Driver, DriverError, Plan, Progress, Reply, Run};
use crate::transport::{LinkError, Wire};
use crate::words;

/// Some kits answer only now and then.
const TRIES: usize = 3;
/// How long a kit stays busy, as after a change of mode, is unknown. These give it about a second.
const BUSY_RESTS: [Duration; 4] = [
    Duration::from_millis(20),
    Duration::from_millis(80),
    Duration::from_millis(300),
    Duration::from_millis(600),
];

#[derive(Default)]
pub struct Pico {
    /// Some registers are write-only, so this copy is all there is to compare with.
    known: Known,
    /// The last value that each register may have got from us.
    written: Known,
    halted: bool,
}

/// After the first tries, a kit that does not acknowledge gets one more after each of `rests`.
fn retry<T>(
    wire: &mut Wire,
    rests: &[Duration],
    mut attempt: impl FnMut(&mut Wire) -> Result<T, LinkError>,
) -> Result<T, LinkError> {
    for _ in 1..TRIES {
        match attempt(wire) {
            Err(error) if error != LinkError::Unplugged => wire.wait(PAUSE),
            result => return result,
        }
    }
    for &rest in rests {
        match attempt(wire) {
            Err(LinkError::NoAcknowledge) => wire.wait(rest),
            result => return result,
        }
    }
    attempt(wire)
}

fn read(wire: &mut Wire, register: u8) -> Result<u32, LinkError> {
    let bytes = retry(wire, &[], |wire| {
        wire.write(&[READ_ADDRESS, register])?;
        wire.wait(PAUSE);
        wire.read(4)
    })?;
    wire.wait(PAUSE);
    Ok(bytes.iter().fold(0, |value, &byte| value << 8 | u32::from(byte)))
}

/// What to put after a register's value, if that is a known current.
fn in_milliamps(register: u8, value: u32) -> String {
    let current = limits::current_of(value).filter(|_| LED_CURRENT.contains(&register));
    current.map_or_else(String::new, |current| format!(", {current}"))
}

impl Pico {
    fn write_once(&mut self, wire: &mut Wire, register: u8, value: u32) -> Result<(), LinkError> {
        // A write that reports failure may still have arrived.
        self.known.remove(&register);
        let restores = (LED_CURRENT.contains(&register) && value == REDUCED)
            || (LED_ENABLE.contains(&register) && value == 1);
        if !restores {
            self.written.insert(register, value);
        }
        self.halted |= (register, value) == (OUTPUT_PROCESSING, 0);
        wire.write(&write_bytes(register, value))?;
        self.known.insert(register, value);
        self.written.insert(register, value);
        self.halted &= (register, value) != (OUTPUT_PROCESSING, 1);
        Ok(())
    }

    fn write(&mut self, wire: &mut Wire, register: u8, value: u32) -> Result<(), DriverError> {
        // A halted display cannot wait.
        let rests: &[Duration] = if self.halted { &[] } else { &BUSY_RESTS };
        retry(wire, rests, |wire| self.write_once(wire, register, value))
            .map_err(DriverError::link(format!("writing register x{register:02X}")))
    }

    /// Has no checkpoint, so it cannot be cancelled.
    fn restart(&mut self, wire: &mut Wire, sequence: u32) -> Result<(), DriverError> {
        let outcome = program::restart_writes(sequence)
            .into_iter()
            .try_for_each(|(register, value)| self.write(wire, register, value));
        let Err(cause) = outcome else { return Ok(()) };
        wire.comment("the display may be halted: restarting it");
        // A silent bridge makes each try slow, and the user must not hear late.
        let deadline = Instant::now() + RESTART_PAUSE * RESTART_TRIES;
        for _ in (0..RESTART_TRIES).take_while(|&tries| tries == 0 || Instant::now() < deadline) {
            self.rescue(wire);
            if !self.halted {
                return Err(cause);
            }
            wire.wait(RESTART_PAUSE);
        }
        Err(cause.leaving(HALTED))
    }

    fn send(&mut self, run: &mut Run<'_>, steps: &[Step]) -> Result<(), DriverError> {
        for (done, step) in steps.iter().enumerate() {
            run.checkpoint(Progress {
                done,
                total: steps.len(),
                left: WRITE_TIME * (steps.len() - done) as u32,
            })?;
            match *step {
                Step::Comment(ref text) => run.wire.comment(text),
                Step::Write(register, value) => {
                    // The kit must be restarted for a new table or mode, even if this run ends early.
                    if register == DISPLAY_MODE || register >= INVERSION {
                        self.known.remove(&OUTPUT_PROCESSING);
                    }
                    self.write(run.wire, register, value)?;
                    run.wire.wait(PAUSE);
                }
                Step::EndSequence => self.end_sequence(run)?,
                Step::Restart(sequence) => self.restart(run.wire, sequence)?,
            }
        }
        Ok(())
    }

    fn end_sequence(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        self.known.remove(&OUTPUT_PROCESSING);
        match self.write(run.wire, SEQUENCE, 0) {
            Err(error) if error.is_passing() => {
                // Live would otherwise wait for the same refusal at every edit. A new sequence is sent regardless.
                self.known.insert(SEQUENCE, 0);
                run.note("The kit refused to switch its internal sequence off (xD2), which TI's example for this mode does without. If built-in stripes show, switch the projector off and on.");
            }
            result => result?,
        }
        run.wire.wait(PAUSE);
        Ok(())
    }

    /// TI's examples assume the normal mapping. Reading it spares a fresh kit the writes; any other answer,
    /// or none, proves nothing, and the whole mapping is then written.
    fn look_at_mapping(&mut self, wire: &mut Wire) {
        wire.comment("is the LED mapping still the normal one?");
        if zip(LED_MAPPING, NORMAL_MAPPING).all(|(register, normal)| read(wire, register) == Ok(normal)) {
            self.known.extend(zip(LED_MAPPING, NORMAL_MAPPING));
        }
    }

    /// Says what this connection changed earlier and no known write can undo.
    fn note_leftovers(&self, run: &mut Run<'_>, setup: &Setup) {
        let settings = &setup.settings;
        let mut left = Vec::new();
        if settings.current == Current::AsPoweredOn
            && settings.needs_reduced_current().is_none()
            && self.written.contains_key(&LED_CURRENT[0])
        {
            left.push("the LED current stays reduced".to_owned());
        }
        if settings.mode().kind == Kind::Video && self.written.contains_key(&LINEAR_RESPONSE[0].0) {
            left.push("video processing stays off".to_owned());
        }
        let routed = settings.routed();
        let still = (0..4).filter(|&output| !routed[output] && self.written.contains_key(&ROUTING[output]));
        left.extend(still.map(|output| format!("{} stays routed", OUTPUTS[output].name)));
        if !left.is_empty() {
            run.note(format!("Until the projector is switched off and on, {}.", words::list(left)));
        }
    }

    fn raw_write(
        &mut self,
        run: &mut Run<'_>,
        register: u8,
        value: u32,
        consent: Consent,
    ) -> Result<(), DriverError> {
        let refuse = |reason: &str| Err(DriverError::Refused(reason.to_owned()));
        let mut steps = Vec::new();
        match register {
            OUTPUT_PROCESSING if value != 1 => {
                return refuse("x29 may only be set to 1: a halted display degrades. Use Stop to go dark");
            }
            READ_ADDRESS => return refuse("x15 names the register to read. Use \"read\" instead"),
            _ if LED_MAPPING.contains(&register) => {
                return refuse(
                    "single mapping writes can give two LEDs one time slot. Choose a mapping under LEDs",
                );
            }
            _ if LED_CURRENT.contains(&register) => {
                if let Some(fault) = limits::current_fault(value) {
                    return refuse(&fault);
                } else if value != REDUCED && !consent.unlock_leds {
                    return refuse(
                        "only current code x287 (about 350 mA) is known to be safe. Unlock the raw code under LEDs to send another",
                    );
                }
            }
            DISPLAY_MODE => match MODES.get(value as usize) {
                None => return refuse("the modes are 0 to b"),
                Some(mode) if mode.is_single_led() => {
                    steps.push(Step::Comment("this mode needs the LED current lowered first".to_owned()));
                    steps.extend(LED_CURRENT.map(|register| Step::Write(register, REDUCED)));
                }
                Some(_) => {}
            },
            _ => {}
        }
        steps
            .extend([Step::Comment(format!("console: write x{register:02X}")), Step::Write(register, value)]);
        self.send(run, &steps)
    }
}

impl Driver for Pico {
    fn apply(&mut self, run: &mut Run<'_>, plan: &Plan, options: ApplyOptions) -> Result<(), DriverError> {
        let setup = plan.program::<Setup>().ok_or_else(|| DriverError::wrong_projector(plan))?;
        self.rescue(run.wire);
        // We would not notice a power cycle, so nothing on which the LEDs' safety rests is taken as known.
        if !options.live || setup.changes_duty(&self.known) {
            self.forget();
        }
        if setup.mapping() == NORMAL_MAPPING && !self.known.contains_key(&LED_MAPPING[0]) {
            self.look_at_mapping(run.wire);
        }
        let steps = setup.steps(&self.known, &self.written, options.keep_patterns);
        self.send(run, &steps)?;
        self.note_leftovers(run, setup);
        if options.keep_patterns && !setup.pointers.is_empty() {
            run.note("The slots were not sent. The kit loses them at Stop, and perhaps at power-off: if the stripes are wrong, apply without --keep-patterns.");
        }
        Ok(())
    }

    fn stop(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        self.send(run, &program::dark_steps())
    }

    fn raw(&mut self, run: &mut Run<'_>, command: &str, consent: Consent) -> Result<Reply, DriverError> {
        let command = command.to_lowercase();
        let mut parts = command.split_whitespace();
        let verb = parts.next();
        let number =
            |word: &str| u32::from_str_radix(word.trim_start_matches("0x").trim_start_matches('x'), 16).ok();
        match (verb, parts.map(number).collect::<Option<Vec<u32>>>().as_deref()) {
            (Some("read" | "r"), Some(&[register @ ..=0xff])) => {
                run.wire.comment(format!("console: read x{register:02X}"));
                let value = read(run.wire, register as u8)
                    .map_err(DriverError::link(format!("reading register x{register:02X}")))?;
                Ok(Reply {
                    text: format!(
                        "x{register:02X} reads x{value:X} ({value}){}",
                        in_milliamps(register as u8, value)
                    ),
                    changes_settings: false,
                })
            }
            (Some("write" | "w"), Some(&[register @ ..=0xff, value])) => {
                self.raw_write(run, register as u8, value, consent).map(|()| Reply {
                    text: format!("x{register:02X} set to x{value:X}{}", in_milliamps(register as u8, value)),
                    changes_settings: true,
                })
            }
            _ => Err(DriverError::Refused(
                "use \"read REGISTER\" or \"write REGISTER VALUE\", in hexadecimal".to_owned(),
            )),
        }
    }

    fn forget(&mut self) {
        self.known.clear();
    }

    fn danger(&self) -> Option<&'static str> {
        self.halted.then_some(HALTED)
    }

    fn rescue(&mut self, wire: &mut Wire) {
        if self.halted {
            // A failure shows in `halted`, which stays set.
            self.write_once(wire, OUTPUT_PROCESSING, 1).ok();
            self.known.remove(&SEQUENCE);
        }
    }
}
