//! The console's status report, and single commands with the guards around the flash and the LEDs.

use std::time::Duration;

use super::{Dlpc347x, INCOMPLETE};
use crate::projector::dlpc347x::channel::{self, ask, inquire, send, send_as};
use crate::projector::dlpc347x::query::Query;
use crate::projector::dlpc347x::status::{self, FLASH_ERROR};
use crate::projector::dlpc347x::{batch, current, flash, protocol as op};
use crate::projector::driver::refuse;
use crate::projector::{Consent, DriverError, Run};
use crate::transport::{hex, little_endian};

impl Dlpc347x {
    pub(super) fn report(&self, run: &mut Run<'_>) -> Result<String, DriverError> {
        let status = channel::clear(run)?;
        let mut faults = status::system(&ask(run, &[op::SYSTEM_STATUS], 4)?, self.evm.chips);
        faults.extend((status & FLASH_ERROR != 0).then_some("a flash operation failed"));
        let faults =
            if faults.is_empty() { "No faults".to_owned() } else { format!("Faults: {}", faults.join("; ")) };
        let mut read = |opcode, lengths: &[usize], word: &dyn Fn(&[u8]) -> String| {
            for &length in lengths {
                if let Some(reply) = inquire(run, &[opcode], length)? {
                    return Ok(word(&reply));
                }
            }
            Ok::<_, DriverError>("not known".to_owned())
        };
        let firmware = read(op::FIRMWARE_VERSION, &[4], &status::version)?;
        // TI's API reads 4 bytes, and the guides give 8.
        let software = read(op::SOFTWARE_VERSION, &[4, 8], &status::version)?;
        let sequence = read(op::SEQUENCE_VERSION, &[4], &status::sequence_version)?;
        let temperature = read(op::TEMPERATURE, &[2], &|reply| {
            format!("{:.1} °C if it has a sensor", status::celsius(little_endian(reply)))
        })?;
        let most =
            read(op::READ_LED_MAXIMUM, &[6], &|reply| self.led_driver.describe_all(current::codes(reply)))?;
        let name = self.evm.controller;
        Ok(format!(
            "{name}, firmware {firmware}, software {software}, sequence version {sequence}; temperature {temperature}; highest LED current {most}. {faults}"
        ))
    }

    pub(super) fn word_reply(&self, opcode: u8, reply: &[u8]) -> String {
        let text = format!("{opcode:02X}: {}", hex(reply));
        if [op::READ_LED_CURRENT, op::READ_LED_MAXIMUM].contains(&opcode) && reply.len() == 6 {
            return format!("{text}, which is {}", self.led_driver.describe_all(current::codes(reply)));
        }
        text
    }

    /// An echo or a read. A read that the controller refuses changes nothing, so that is its answer.
    pub(super) fn answer(
        &mut self,
        run: &mut Run<'_>,
        query: &Query,
        consent: Consent,
    ) -> Result<String, DriverError> {
        consent.permit_leds(query.led_risk().as_deref()).map_err(DriverError::Refused)?;
        let (request, length) = match query {
            Query::Echo(text) => return Ok(text.clone()),
            Query::Read { request, length } => (request, *length),
        };
        self.identify_once(run)?;
        // Anything that we cannot see into may select other flash.
        self.selected.take_if(|_| !op::READS.iter().any(|read| request[..] == [read.0]));
        run.wire.comment(query.explained().meaning);
        let reply = ask(run, request, length)?;
        Ok(match channel::clear(run)? & status::COMMUNICATION_ERROR {
            0 => self.word_reply(request[0], &reply),
            _ => format!("{:02X}: the controller refused this read, or its length", request[0]),
        })
    }

    /// One line of a batch file.
    pub(super) fn obey(
        &mut self,
        run: &mut Run<'_>,
        command: &[u8],
        consent: Consent,
    ) -> Result<(), DriverError> {
        consent.permit_leds(batch::led_risk(command).as_deref()).map_err(DriverError::Refused)?;
        if batch::changes_flash(command) && !consent.erase_flash {
            return Err(DriverError::WouldErase(None));
        } else if batch::changes_flash(command) {
            flash::check_link(run)?;
        }
        match command[0] {
            // TI's API calls the unit microseconds; taking it for milliseconds can only wait too long.
            op::PAUSE => run.rest(Duration::from_millis(little_endian(&command[1..]).into())),
            op::FLASH_ERASE => {
                self.selected = None;
                let selected = flash::select(run, None)?;
                (self.flash, self.incomplete, self.reloaded) = (None, true, false);
                selected.erase(run)?;
                self.chunk_length.iter().try_for_each(|length| send(run, length).map(drop))?;
                self.selected = Some(selected);
                Ok(())
            }
            _ if batch::changes_flash(command) && self.selected.is_none() => {
                refuse("the flash may be written only after an erase of the pattern data. Add one")
            }
            opcode if batch::changes_flash(command) => {
                // Until this chunk is in, nothing more may be written.
                let selected = self.selected.take();
                if opcode == op::FLASH_WRITE[0] {
                    if !command[1..].starts_with(b"PATN") {
                        return refuse(
                            "pattern data begins with PATN, and this does not. Save the batch file again",
                        );
                    }
                    send(run, &[op::FLASH_TYPE, op::PATTERN_DATA])?;
                    self.chunk_length.iter().try_for_each(|length| send(run, length).map(drop))?;
                }
                self.incomplete = true;
                if send(run, command)? & FLASH_ERROR != 0 {
                    return refuse(format!("the controller could not write its flash. {INCOMPLETE}"));
                }
                (self.selected, self.incomplete) = (selected, false);
                Ok(())
            }
            opcode => {
                if opcode == op::FLASH_LENGTH {
                    self.chunk_length = Some(command.to_vec());
                } else if opcode == op::LED_CURRENT {
                    self.vet_current(run, current::codes(&command[1..]))?;
                }
                // Anything that we cannot see into may select other flash.
                self.selected.take_if(|_| batch::led_risk(command).is_some());
                let status = send_as(run, command, &batch::describe_for(command, self.led_driver))?;
                channel::verdict(run, self.evm, status)
            }
        }
    }
}
