//! Setting a DLPC347x up: who it is, what it agrees to, the flash and the commands.

mod console;
mod sending;
mod times;

use std::sync::Arc;

use super::channel::{self, ask, inquire, send};
use super::flash::{self, Selected};
use super::limits::{EVMS, Evm, MOST_CURRENT};
use super::protocol::{self as op, READS};
use super::query::Query;
use super::settings::Mode;
use super::status::{self, SEQUENCE_ERROR, SYSTEM_ERROR};
use super::{LedDriver, Setup, batch, current};
use crate::pattern::Size;
use crate::projector::driver::refuse;
use crate::projector::{ApplyOptions, Consent, Driver, DriverError, Plan, Program, Reply, Run};
use crate::timing::Led;
use crate::transport::{LinkError, hex, little_endian};

const INCOMPLETE: &str =
    "The pattern flash is incomplete: apply again to write all of it. The firmware is untouched.";

pub struct Dlpc347x {
    evm: &'static Evm,
    /// That of the last preset, for the milliamps in the console.
    led_driver: LedDriver,
    identified: bool,
    /// The sets that the flash holds, where we wrote them.
    flash: Option<Arc<Vec<Vec<u8>>>>,
    incomplete: bool,
    /// Whether the controller has been told to load what its flash now holds.
    reloaded: bool,
    /// While a batch file writes the flash.
    selected: Option<Selected>,
    /// The batch file's last chunk length, which the check before an erase overwrites.
    chunk_length: Option<Vec<u8>>,
    leds: Vec<Vec<u8>>,
    commands: Vec<Vec<u8>>,
}

fn garbled<T>(doing: &str, reply: &[u8]) -> Result<T, DriverError> {
    Err(DriverError::link(doing)(LinkError::Garbled(hex(reply))))
}

impl Dlpc347x {
    pub fn new(evm: &'static Evm) -> Self {
        Self {
            evm,
            led_driver: evm.led_driver,
            reloaded: false,
            identified: false,
            flash: None,
            incomplete: false,
            selected: None,
            chunk_length: None,
            leds: Vec::new(),
            commands: Vec::new(),
        }
    }

    /// A Pico 2.0 and memory modules have the same address, so nothing is written before this.
    fn identify(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        if !self.identified {
            run.wire.comment("read the controller's ID and status");
            let id = ask(run, &[op::CONTROLLER_ID], 1)?[0];
            match EVMS.iter().find(|evm| evm.id == id) {
                Some(&evm) if evm == self.evm => {}
                Some(evm) => {
                    return refuse(format!(
                        "this is a {}, not a {}. Choose the {} as the projector",
                        evm.controller, self.evm.controller, evm.name
                    ));
                }
                None => {
                    return refuse(format!(
                        "the device reports ID {id:02X}, which is no {}. Check that the EVM is switched on",
                        self.evm.controller
                    ));
                }
            }
        }
        // Reading clears the errors from before.
        if channel::clear(run)? & (SYSTEM_ERROR | SEQUENCE_ERROR) != 0 {
            inquire(run, &[op::SYSTEM_STATUS], 4)?;
        }
        self.identified = true;
        Ok(())
    }

    fn identify_once(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        if self.identified { Ok(()) } else { self.identify(run) }
    }

    /// The controller's own maximum holds, unlocked or not.
    fn vet_current(&self, run: &mut Run<'_>, codes: [u32; 3]) -> Result<(), DriverError> {
        run.wire.comment("read the controller's maximum LED currents");
        let reply = ask(run, &[op::READ_LED_MAXIMUM], 6)?;
        for ((led, code), most) in Led::ALL.into_iter().zip(codes).zip(current::codes(&reply)) {
            if most > MOST_CURRENT {
                return garbled("reading the maximum LED current", &reply);
            } else if code > most {
                return refuse(format!(
                    "the {} LED's current is {}, but this controller allows {most} (about {} mA). Use that or less",
                    led.name().to_lowercase(),
                    self.led_driver.describe(code),
                    self.led_driver.milliamps(most)
                ));
            }
        }
        Ok(())
    }

    fn splash_size(run: &mut Run<'_>, setup: &Setup) -> Result<Size, DriverError> {
        let (image, dmd) = (setup.settings.splash_image, setup.evm.size);
        if !setup.shows_splash() {
            return Ok(dmd);
        }
        let header = ask(run, &[op::SPLASH_HEADER, image], 13)?;
        let size = Size::new(little_endian(&header[..2]) as usize, little_endian(&header[2..4]) as usize);
        if channel::clear(run)? & status::COMMUNICATION_ERROR != 0
            || size.area() == 0
            || size.width > dmd.width
            || size.height > dmd.height
        {
            return refuse(format!(
                "the flash has no splash image {image}. Choose another, or add it to the firmware with TI's GUI"
            ));
        } else if setup.settings.mode == Mode::Splash && header[8] != 2 {
            return refuse(format!(
                "splash image {image} is not stored as RGB565, which splash patterns need. Choose another"
            ));
        }
        Ok(size)
    }

    fn write_flash(&mut self, run: &mut Run<'_>, setup: &Setup) -> Result<(), DriverError> {
        let block = setup.block();
        let selected = flash::select(run, Some(block.len()))?;
        run.go_on()?;
        (self.flash, self.incomplete, self.reloaded) = (None, true, false);
        selected
            .erase(run)
            .and_then(|()| selected.store(run, &block))
            .map_err(|cause| cause.leaving(INCOMPLETE))?;
        (self.flash, self.incomplete) = (Some(Arc::clone(&setup.records)), false);
        Ok(())
    }

    /// TI's samples load the table from the flash after programming it. Our own rows then replace that table.
    fn reload(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        match send(run, &op::reload_table()) {
            Err(DriverError::Refused(_)) => run.note(
                "The controller did not load the table from its flash. If it shows old patterns or none, switch the EVM off and on.",
            ),
            sent => self.reloaded = sent.map(|_| true)?,
        }
        Ok(())
    }

    /// Sends the LED settings that have changed, and then `commands`.
    fn send_with_leds(
        &mut self,
        run: &mut Run<'_>,
        setup: &Setup,
        commands: &[Vec<u8>],
    ) -> Result<(), DriverError> {
        let (wanted, known) = (setup.leds(), std::mem::take(&mut self.leds));
        let changed = wanted.iter().filter(|command| !known.contains(command));
        sending::send_all(run, setup, &changed.chain(commands).cloned().collect::<Vec<_>>())?;
        self.leds = wanted;
        Ok(())
    }

    /// Stop belongs to the internal mode, so its refusal in another means nothing.
    fn halt(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        self.commands.clear();
        match send(run, &op::STOP) {
            Ok(_) | Err(DriverError::Refused(_)) => Ok(()),
            Err(other) => Err(other),
        }
    }
}

impl Driver for Dlpc347x {
    fn apply(&mut self, run: &mut Run<'_>, plan: &Plan, options: ApplyOptions) -> Result<(), DriverError> {
        let setup = plan
            .program::<Setup>()
            .filter(|setup| setup.evm == self.evm)
            .ok_or_else(|| DriverError::wrong_projector(plan))?;
        let internal = setup.settings.mode == Mode::Internal;
        let writes_flash = internal && !options.keep_patterns && self.flash.as_ref() != Some(&setup.records);
        if internal && options.keep_patterns && self.incomplete {
            return refuse(format!("there are no patterns to keep. {INCOMPLETE}"));
        } else if writes_flash && !options.live {
            flash::check_link(run)?;
            if !options.consent.erase_flash {
                return Err(DriverError::WouldErase(Some(setup.cost().time)));
            }
        }
        (self.selected, self.led_driver) = (None, setup.led_driver());
        if !options.live {
            (self.leds, self.commands, self.identified) = Default::default();
        }
        self.identify(run)?;
        if let Some(codes) = setup.codes().filter(|_| self.leds != setup.leds()) {
            self.vet_current(run, codes)?;
        }
        if writes_flash && options.live {
            return self.send_with_leds(run, setup, &[]).and(Err(DriverError::WaitsForApply));
        }
        let commands = setup.commands(&times::agree(run, setup)?, Self::splash_size(run, setup)?);
        if commands == self.commands {
            return self.send_with_leds(run, setup, &[]);
        }
        self.halt(run)?;
        if writes_flash {
            self.write_flash(run, setup)?;
        }
        if internal && !self.reloaded {
            self.reload(run)?;
        }
        self.send_with_leds(run, setup, &commands)?;
        self.commands = commands;
        Ok(())
    }

    fn stop(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        self.identify_once(run)?;
        // Standby switches the LEDs off and spares the mirrors. It is tried even if the stop failed.
        let halted = self.halt(run);
        send(run, &op::STANDBY).and(halted)
    }

    fn raw(&mut self, run: &mut Run<'_>, command: &str, consent: Consent) -> Result<Reply, DriverError> {
        let (command, answer) = (command.trim(), |text| Reply { text, changes_settings: false });
        if command == "status" {
            return self.identify_once(run).and_then(|()| self.report(run)).map(answer);
        } else if let Some(number) = command.strip_prefix("read ") {
            let known = READS.iter().find(|(opcode, _)| u8::from_str_radix(number.trim(), 16) == Ok(*opcode));
            let Some(&(opcode, length)) = known else {
                return refuse(format!(
                    "use \"read\" with one of {}",
                    hex(&READS.iter().map(|read| read.0).collect::<Vec<_>>())
                ));
            };
            let reply = ask(run, &[opcode], length)?;
            // The next write begins by clearing what this read may have flagged.
            self.identified = false;
            return Ok(answer(self.word_reply(opcode, &reply)));
        } else if let Some(query) = Query::parse(command).map_err(DriverError::Refused)? {
            return self.answer(run, &query, consent).map(answer);
        }
        let Some(command) = batch::parse(command).map_err(DriverError::Refused)? else {
            return refuse("type a command");
        };
        let changes_settings = command[0] != op::CONTROL;
        if changes_settings {
            (self.leds, self.commands) = Default::default();
        }
        self.identify_once(run)?;
        self.obey(run, &command, consent).map(|()| Reply {
            text: format!("Done: {}", batch::describe_for(&command, self.led_driver)),
            changes_settings,
        })
    }

    fn forget(&mut self) {
        *self = Self { incomplete: self.incomplete, led_driver: self.led_driver, ..Self::new(self.evm) };
    }
}
