//! Commands and their confirmation. An I2C acknowledge proves nothing here, so the status is read after each.

use std::time::Duration;

use super::protocol::{self as op, COMMUNICATION, SHORT_STATUS, SYSTEM_STATUS};
use super::status::{self, COMMUNICATION_ERROR, RUNNING, SEQUENCE_ERROR, SYSTEM_ERROR, WRONG_COUNT};
use super::{Evm, batch};
use crate::projector::{DriverError, Run};
use crate::transport::LinkError;

/// Asking sooner, or in a tight loop, slows the controller.
pub const SETTLE: Duration = Duration::from_millis(10);

pub fn ask(run: &mut Run<'_>, request: &[u8], length: usize) -> Result<Vec<u8>, DriverError> {
    run.go_on()?;
    let reply = run.wire.write(request).and_then(|()| run.wire.read(length));
    reply.map_err(|cause| DriverError::link(format!("read command {:02X}", request[0]))(cause))
}

/// Sends with no confirmation.
pub fn tell(run: &mut Run<'_>, command: &[u8]) -> Result<(), DriverError> {
    run.wire.write(command).map_err(|cause| {
        DriverError::link(format!("the command {}", op::name(command[0]).unwrap_or("that was typed")))(cause)
    })
}

/// Reading it clears the communication and system errors. Only a running controller's status is returned: a
/// lost request gives other bytes, which must not pass for "no error".
pub fn short_status(run: &mut Run<'_>) -> Result<u8, DriverError> {
    run.wire.wait(SETTLE);
    match ask(run, &[SHORT_STATUS], 1)?[0] {
        status if status & RUNNING == RUNNING && status != 0xff => Ok(status),
        0x01 => Err(DriverError::Refused(
            "the controller is in its boot loader. Load its firmware with TI's GUI".to_owned(),
        )),
        other => {
            Err(DriverError::link("reading the status")(LinkError::Garbled(format!("status {other:02x}"))))
        }
    }
}

/// The flags of command D3, or `None` if the last command was taken.
fn refusal(run: &mut Run<'_>, status: u8) -> Result<Option<u8>, DriverError> {
    (status & COMMUNICATION_ERROR != 0)
        .then(|| ask(run, &[COMMUNICATION, 0x02], 6).map(|reply| reply[4]))
        .transpose()
}

/// Clears the errors from before, so that they are not taken for the next command's. Returns the status.
pub fn clear(run: &mut Run<'_>) -> Result<u8, DriverError> {
    let status = short_status(run)?;
    refusal(run, status).map(|_| status)
}

/// Sends one command and returns the status after it. TI's API and guides differ on the length of two commands,
/// so those are tried in the guides' longer form if the shorter is refused.
pub fn send(run: &mut Run<'_>, command: &[u8]) -> Result<u8, DriverError> {
    run.go_on()?;
    run.wire.comment(batch::describe(command));
    tell(run, command)?;
    let status = short_status(run)?;
    match (refusal(run, status)?, command[0], command.len() - 1) {
        (None, ..) => Ok(status),
        (Some(flags), op::FLASH_TYPE, 1) if flags & WRONG_COUNT != 0 => {
            send(run, &[command, &[0; 3]].concat())
        }
        (Some(flags), op::TABLE_ROW, 24) if flags & WRONG_COUNT != 0 => send(run, &[command, &[0]].concat()),
        (Some(flags), ..) => {
            let reasons = status::communication(flags);
            let reason =
                if reasons.is_empty() { "it gives no reason".to_owned() } else { reasons.join(", and ") };
            Err(DriverError::Refused(format!(
                "the controller refused \"{}\": {reason}. Check the setting, and its firmware",
                batch::describe(command)
            )))
        }
    }
}

/// What the status bits seen since a start say is wrong.
pub fn faults(run: &mut Run<'_>, evm: &Evm, status: u8) -> Result<Vec<&'static str>, DriverError> {
    if status & (SYSTEM_ERROR | SEQUENCE_ERROR) == 0 {
        return Ok(Vec::new());
    }
    let faults = status::system(&ask(run, &[SYSTEM_STATUS], 4)?, evm.chips);
    Ok(if faults.is_empty() { vec!["it has an error that it does not name"] } else { faults })
}
