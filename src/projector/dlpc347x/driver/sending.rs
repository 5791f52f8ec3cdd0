//! Sending a setup's commands. What the preset asks for must be taken; the rest only puts back a default.

use std::time::Duration;

use crate::projector::dlpc347x::channel::{self, inquire, offer, send, send_as};
use crate::projector::dlpc347x::status::{SEQUENCE_ERROR, SYSTEM_ERROR};
use crate::projector::dlpc347x::{Setup, batch, protocol as op};
use crate::projector::driver::refuse;
use crate::projector::{DriverError, Run};

/// TI's stepping sample waits 500 ms between a change of mode and the start. We allow four times that.
const START_PAUSE: Duration = Duration::from_millis(100);
const START_TRIES: u32 = 20;

/// Whether a command only undoes what another program may have left behind.
fn is_default(command: &[u8]) -> bool {
    match *command {
        [op::ORIENTATION, flips] => flips == 0,
        [op::TRIGGER_IN | op::PATTERN_READY, bits] => bits & 1 == 0,
        [op::LED_METHOD | op::LED_ENABLE | op::FREEZE | op::VIDEO_FORMAT, _] => true,
        [op::INPUT_SIZE | op::CROP | op::DISPLAY_SIZE, ..] => true,
        _ => false,
    }
}

pub fn send_all(run: &mut Run<'_>, setup: &Setup, commands: &[Vec<u8>]) -> Result<(), DriverError> {
    let mut sender = Sender { setup, errors: 0, frozen: false, put_off: Vec::new() };
    for command in commands {
        sender.send(run, command)?;
        // What the old mode refused, the new one may take.
        if command[0] == op::MODE {
            sender.catch_up(run)?;
        }
    }
    sender.catch_up(run)?;
    // A change of the LEDs alone starts nothing that could have failed.
    let starts = commands.iter().any(|command| command[0] == op::MODE);
    channel::verdict(run, setup.evm, if starts { sender.errors } else { 0 })
}

struct Sender<'a> {
    setup: &'a Setup,
    errors: u8,
    frozen: bool,
    put_off: Vec<&'a [u8]>,
}

impl<'a> Sender<'a> {
    fn send(&mut self, run: &mut Run<'_>, command: &'a [u8]) -> Result<(), DriverError> {
        let must_thaw = self.frozen && command[0] == op::FREEZE;
        let status = if is_default(command) && !must_thaw {
            offer(run, command)?
        } else if [op::CONTROL, op::SPLASH_EXECUTE].contains(&command[0]) {
            Some(start(run, command)?)
        } else {
            Some(send_as(run, command, &batch::describe_for(command, self.setup.led_driver()))?)
        };
        match status {
            Some(status) => self.taken(command, status),
            None => self.put_off.push(command),
        }
        Ok(())
    }

    /// Reading the status clears a system error, so each one read is kept.
    fn taken(&mut self, command: &[u8], status: u8) {
        self.errors = self.errors & SYSTEM_ERROR | status & (SYSTEM_ERROR | SEQUENCE_ERROR);
        self.frozen |= command == [op::FREEZE, 1];
    }

    fn catch_up(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        for command in std::mem::take(&mut self.put_off) {
            match offer(run, command)? {
                Some(status) => self.taken(command, status),
                None => do_without(run, command)?,
            }
        }
        Ok(())
    }
}

/// A start is refused while the controller is still changing its mode.
fn start(run: &mut Run<'_>, command: &[u8]) -> Result<u8, DriverError> {
    for _ in 0..START_TRIES {
        match send(run, command) {
            Err(DriverError::Refused(_)) => run.rest(START_PAUSE)?,
            other => return other,
        }
    }
    send(run, command)
}

fn do_without(run: &mut Run<'_>, command: &[u8]) -> Result<(), DriverError> {
    if command[0] == op::LED_ENABLE && inquire(run, &[op::READ_LED_ENABLE], 1)? == Some(vec![0]) {
        return refuse(
            "the LEDs are off, and the controller will not enable them. Switch the EVM off and on",
        );
    }
    run.note(format!(
        "The controller did not take \"{}\", so its own setting stays. If the picture is wrong, switch the EVM off and on.",
        batch::describe(command)
    ));
    Ok(())
}
