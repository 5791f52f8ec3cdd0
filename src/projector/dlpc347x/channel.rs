//! Commands and their confirmation. An I2C acknowledge proves nothing here, so the status is read after each.

use std::time::Duration;

use super::protocol::{self as op, COMMUNICATION, SHORT_STATUS, SYSTEM_STATUS};
use super::status::{self, COMMAND_FLAGS, COMMUNICATION_ERROR, RUNNING, SEQUENCE_ERROR, SYSTEM_ERROR};
use super::{Evm, batch};
use crate::projector::driver::refuse;
use crate::projector::{DriverError, Run};
use crate::transport::LinkError;

/// Asking sooner, or in a tight loop, slows the controller.
pub const SETTLE: Duration = Duration::from_millis(10);
/// How long a busy controller may stay silent: four times what TI's stepping sample gives a change of mode.
const PATIENCE: Duration = Duration::from_secs(2);
const RETRY_PAUSE: Duration = Duration::from_millis(40);
/// What a bridge has waited already when it reports a time-out.
const BRIDGE_TIME_OUT: Duration = Duration::from_millis(500);

/// The time left for a controller that does not answer.
pub struct RetryBudget(pub Duration);

impl RetryBudget {
    /// Pauses before another try. Returns `error` if that would be of no use.
    pub fn bear(&mut self, run: &mut Run<'_>, error: DriverError) -> Result<(), DriverError> {
        if !may_pass(&error) || self.0.is_zero() {
            return Err(error);
        }
        let timed_out = matches!(error, DriverError::Link { cause: LinkError::TimedOut, .. });
        self.0 = self.0.saturating_sub(if timed_out { BRIDGE_TIME_OUT } else { RETRY_PAUSE + SETTLE });
        run.rest(RETRY_PAUSE)
    }
}

/// Whether a transfer failed in a way that the next need not.
pub fn may_pass(error: &DriverError) -> bool {
    matches!(error, DriverError::Link { cause, .. } if *cause != LinkError::Unplugged)
}

pub fn ask(run: &mut Run<'_>, request: &[u8], length: usize) -> Result<Vec<u8>, DriverError> {
    run.go_on()?;
    let reply = run.wire.write(request).and_then(|()| run.wire.read(length));
    reply.map_err(|cause| DriverError::link(format!("read command {:02X}", request[0]))(cause))
}

/// A read that we can do without: `None` if it fails or is refused. It leaves no error behind.
pub fn inquire(run: &mut Run<'_>, request: &[u8], length: usize) -> Result<Option<Vec<u8>>, DriverError> {
    let reply = match ask(run, request, length) {
        Err(error) if !may_pass(&error) => return Err(error),
        reply => reply.ok(),
    };
    let status = clear(run)?;
    Ok(reply.filter(|_| status & COMMUNICATION_ERROR == 0))
}

/// Sends with no confirmation.
pub fn tell(run: &mut Run<'_>, command: &[u8]) -> Result<(), DriverError> {
    run.wire.write(command).map_err(|cause| {
        DriverError::link(format!("the command {}", op::name(command[0]).unwrap_or("that was typed")))(cause)
    })
}

/// One try at the status. Only a running controller's is returned: a lost request gives other bytes, which must
/// not pass for "no error".
pub fn poll(run: &mut Run<'_>) -> Result<u8, DriverError> {
    run.wire.wait(SETTLE);
    match ask(run, &[SHORT_STATUS], 1)?[0] {
        status if status & RUNNING == RUNNING && status != 0xff => Ok(status),
        0x01 => refuse("the controller is in its boot loader. Load its firmware with TI's GUI"),
        other => {
            Err(DriverError::link("reading the status")(LinkError::Garbled(format!("status {other:02x}"))))
        }
    }
}

/// The status, with the flags of command D3 if the last command was refused. Both are cleared by this.
fn outcome(run: &mut Run<'_>) -> Result<(u8, Option<u8>), DriverError> {
    let (mut patience, mut missed) = (RetryBudget(PATIENCE), false);
    let status = loop {
        match poll(run) {
            Ok(status) => break status,
            Err(error) => patience.bear(run, error)?,
        }
        missed = true;
    };
    if !missed && status & COMMUNICATION_ERROR == 0 {
        return Ok((status, None));
    }
    // A reply that was lost may have taken the error bit with it, or have raised it. Then only D3 knows.
    let flags = communication_flags(run)?;
    if missed && flags & COMMAND_FLAGS == 0 {
        Ok((status & !COMMUNICATION_ERROR, None))
    } else {
        Ok((status | COMMUNICATION_ERROR, Some(flags)))
    }
}

/// TI's API reads 2 bytes of D3, and the DLPC3479's guide gives 6. A wrong length is itself an error.
fn communication_flags(run: &mut Run<'_>) -> Result<u8, DriverError> {
    let flags = ask(run, &[COMMUNICATION, 0x02], 2)?[0];
    if poll(run)? & COMMUNICATION_ERROR == 0 {
        return Ok(flags);
    }
    Ok(ask(run, &[COMMUNICATION, 0x02], 6)?[4] & !status::WRONG_READ_LENGTH)
}

/// Returns the status, and clears its errors so that they are not taken for the next command's.
pub fn clear(run: &mut Run<'_>) -> Result<u8, DriverError> {
    outcome(run).map(|(status, _)| status)
}

/// Clears a communication error that the status has reported already.
pub fn forget_errors(run: &mut Run<'_>) -> Result<(), DriverError> {
    communication_flags(run).map(drop)
}

/// The same command in the other length that TI's API or guides give it.
fn other_form(command: &[u8]) -> Option<Vec<u8>> {
    match (command[0], &command[1..]) {
        (op::FLASH_TYPE, [_]) => Some([command, &[0; 3]].concat()),
        (op::TABLE_ROW, row) if row.len() == 24 => Some([command, &[0]].concat()),
        (op::DISPLAY_SIZE, [0, 0, 0, 0, size @ ..]) if size.len() == 4 => {
            Some([&[op::DISPLAY_SIZE], size].concat())
        }
        _ => None,
    }
}

/// Sends one command, in its other form too if the first is refused, and returns the status after it.
pub fn send(run: &mut Run<'_>, command: &[u8]) -> Result<u8, DriverError> {
    send_as(run, command, &batch::describe(command))
}

/// As [`send`], with the words for the log and for a refusal.
pub fn send_as(run: &mut Run<'_>, command: &[u8], meaning: &str) -> Result<u8, DriverError> {
    let mut reasons = Vec::new();
    for form in [command.to_vec()].into_iter().chain(other_form(command)) {
        run.go_on()?;
        run.wire.comment(meaning);
        tell(run, &form)?;
        match outcome(run)? {
            (status, None) => return Ok(status),
            (_, Some(flags)) if reasons.is_empty() || flags != status::WRONG_COUNT => {
                reasons = status::communication(flags)
            }
            _ => {}
        }
    }
    let reason = if reasons.is_empty() { "it gives no reason".to_owned() } else { reasons.join(", and ") };
    refuse(format!("the controller refused \"{meaning}\": {reason}. Check the setting, and its firmware"))
}

/// A write that we can do without: `None` if it fails or is refused. It leaves no error behind.
pub fn offer(run: &mut Run<'_>, command: &[u8]) -> Result<Option<u8>, DriverError> {
    match send(run, command) {
        Ok(status) => Ok(Some(status)),
        Err(error) if may_pass(&error) => clear(run).map(|_| None),
        Err(DriverError::Refused(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

/// Fails if the status bits seen since a start say that something is wrong.
pub fn verdict(run: &mut Run<'_>, evm: &Evm, status: u8) -> Result<(), DriverError> {
    if status & (SYSTEM_ERROR | SEQUENCE_ERROR) == 0 {
        return Ok(());
    }
    let mut faults = status::system(&ask(run, &[SYSTEM_STATUS], 4)?, evm.chips);
    if faults.is_empty() && status & SEQUENCE_ERROR == 0 {
        run.note("The controller flagged a system error, but names no fault.");
        return Ok(());
    } else if faults.is_empty() {
        faults.push("its sequence has an error that it does not name");
    }
    refuse(format!("the controller says that {}. Change that and apply again", faults.join(", and ")))
}
