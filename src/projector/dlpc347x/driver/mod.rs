//! Setting a DLPC347x up: who it is, what it agrees to, the flash and the commands.

mod console;

use std::sync::Arc;

use super::channel::{self, ask, send, short_status};
use super::flash::{self, Selected};
use super::limits::{EVMS, Evm, MOST_CURRENT};
use super::protocol::{self as op, READS};
use super::settings::Mode;
use super::status::{self, SEQUENCE_ERROR, SYSTEM_ERROR};
use super::table::Play;
use super::{Setup, batch};
use crate::pattern::Size;
use crate::projector::driver::refuse;
use crate::projector::{ApplyOptions, Consent, Driver, DriverError, Plan, Program, Reply, Run};
use crate::timing::{Led, Time};
use crate::transport::{LinkError, hex, little_endian};

const INCOMPLETE: &str =
    "The pattern flash is incomplete: apply again to write all of it. The firmware is untouched.";

pub struct Dlpc347x {
    evm: &'static Evm,
    identified: bool,
    /// The sets that the flash holds, where we wrote them.
    flash: Option<Arc<Vec<Vec<u8>>>>,
    incomplete: bool,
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
        let status = channel::clear(run)?;
        channel::faults(run, self.evm, status)?;
        self.identified = true;
        Ok(())
    }

    fn identify_once(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        if self.identified { Ok(()) } else { self.identify(run) }
    }

    /// The controller has the last word on times. Where we chose a dark time, its own takes the place of ours.
    fn agree_times(run: &mut Run<'_>, setup: &Setup) -> Result<Vec<Play>, DriverError> {
        let (settings, mut plays) = (&setup.settings, setup.table.plays.clone());
        let mode = match settings.mode {
            Mode::External => 0,
            Mode::Internal => 1,
            Mode::Splash => 2,
            Mode::Video => return Ok(plays),
        };
        let (mut answers, mut lengthened) = (std::collections::BTreeMap::new(), false);
        for (play, cue) in plays.iter_mut().zip(&setup.cues) {
            let (kind, exposure) = (play.kind(), Time::micros(play.times[0].into()));
            let request = [&[op::VALIDATE, mode, kind as u8], &play.times[0].to_le_bytes()[..]].concat();
            if !answers.contains_key(&request) {
                run.go_on()?;
                run.wire.comment(format!(
                    "may {} patterns have an exposure of {}?",
                    kind.name(),
                    String::from(exposure)
                ));
                answers.insert(request.clone(), ask(run, &request, 13)?);
            }
            let reply = &answers[&request];
            let [least, pre, post] = [1, 5, 9].map(|at| little_endian(&reply[at..at + 4]));
            if reply[0] & !0x11 != 0 {
                return garbled("validating the exposure", reply);
            } else if reply[0] & 1 == 0 {
                let least = Time::micros(least.into());
                return refuse(format!(
                    "this controller does not support an exposure of {exposure} for {} patterns; its least is {least}",
                    kind.name()
                ));
            }
            let ours = [
                cue.pre_dark_us.is_none() && settings.pre_dark.is_none(),
                cue.dark_us.is_none() && settings.post_dark.is_none(),
            ];
            for ((time, least), is_ours) in play.times[1..]
                .iter_mut()
                .zip([pre, post])
                .zip(ours)
                .filter(|((time, least), _)| **time < *least)
            {
                if !is_ours {
                    return refuse(format!(
                        "for an exposure of {exposure} this controller needs {pre} µs of dark time before it and {post} µs after. Use those"
                    ));
                }
                (*time, lengthened) = (least, true);
            }
        }
        let period = plays.first().map_or(Time::ZERO, Play::period);
        if mode == 0 && period * setup.table.per_frame as i64 > settings.video_frame() {
            return refuse(format!(
                "with this controller's dark times a pattern takes {period}, so only {} fit into a video frame. Put fewer in each",
                settings.video_frame().ticks_down(period)
            ));
        } else if lengthened {
            let version = status::sequence_version(&ask(run, &[op::SEQUENCE_VERSION], 4)?);
            run.note(format!("This controller, with sequence version {version}, needs longer dark times than the plot shows. Its own were used."));
        }
        Ok(plays)
    }

    /// The controller's own maximum holds, unlocked or not.
    fn vet_current(run: &mut Run<'_>, codes: [u32; 3]) -> Result<(), DriverError> {
        run.wire.comment("read the controller's maximum LED currents");
        let reply = ask(run, &[op::READ_LED_MAXIMUM], 6)?;
        for ((led, code), most) in Led::ALL.into_iter().zip(codes).zip(reply.chunks(2).map(little_endian)) {
            if most > MOST_CURRENT {
                return garbled("reading the maximum LED current", &reply);
            } else if code > most {
                return refuse(format!(
                    "the {} LED's current code is {code}, but this controller allows {most}. Use that or less",
                    led.name().to_lowercase()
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
        if short_status(run)? & status::COMMUNICATION_ERROR != 0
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
        (self.flash, self.incomplete) = (None, true);
        selected
            .erase(run)
            .and_then(|()| selected.store(run, &block))
            .map_err(|cause| cause.leaving(INCOMPLETE))?;
        (self.flash, self.incomplete) = (Some(Arc::clone(&setup.records)), false);
        Ok(())
    }

    fn send_leds(&mut self, run: &mut Run<'_>, setup: &Setup) -> Result<(), DriverError> {
        let (wanted, known) = (setup.leds(), std::mem::take(&mut self.leds));
        wanted
            .iter()
            .filter(|command| !known.contains(command))
            .try_for_each(|command| send(run, command).map(drop))?;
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

    fn verdict(&self, run: &mut Run<'_>, status: u8) -> Result<(), DriverError> {
        let faults = channel::faults(run, self.evm, status)?;
        if faults.is_empty() {
            Ok(())
        } else {
            refuse(format!("the controller says that {}. Change that and apply again", faults.join(", and ")))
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
        self.selected = None;
        if !options.live {
            (self.leds, self.commands, self.identified) = Default::default();
        }
        self.identify(run)?;
        if let Some(codes) = setup.settings.current.filter(|_| self.leds != setup.leds()) {
            Self::vet_current(run, codes)?;
        }
        if writes_flash && options.live {
            return self.send_leds(run, setup).and(Err(DriverError::WaitsForApply));
        }
        let commands = setup.commands(&Self::agree_times(run, setup)?, Self::splash_size(run, setup)?);
        if commands == self.commands {
            return self.send_leds(run, setup);
        }
        self.halt(run)?;
        if writes_flash {
            self.write_flash(run, setup)?;
        }
        self.send_leds(run, setup)?;
        // Reading the status clears a system error, so each one read is kept.
        let mut errors = 0;
        for command in &commands {
            errors = errors & SYSTEM_ERROR | send(run, command)? & (SYSTEM_ERROR | SEQUENCE_ERROR);
        }
        self.verdict(run, errors)?;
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
            return self
                .identify_once(run)
                .and_then(|()| self.report(run))
                .and_then(|text| channel::clear(run).map(|_| answer(text)));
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
            return Ok(answer(format!("{opcode:02X}: {}", hex(&reply))));
        }
        let Some(command) = batch::parse(command).map_err(DriverError::Refused)? else {
            return refuse("type a command");
        };
        let changes_settings = command[0] != op::CONTROL;
        if changes_settings {
            (self.leds, self.commands) = Default::default();
        }
        self.identify_once(run)?;
        self.obey(run, &command, consent)
            .map(|()| Reply { text: format!("Done: {}", batch::describe(&command)), changes_settings })
    }

    fn forget(&mut self) {
        *self = Self { incomplete: self.incomplete, ..Self::new(self.evm) };
    }
}
