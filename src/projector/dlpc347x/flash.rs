//! Writing the pattern block. The controller does not check the order of flash commands, and an erase with
//! another data type selected destroys the firmware. So the only erase is [`Selected::erase`], and the only way
//! to a `Selected` is [`select`].

use std::time::Duration;

use super::channel::{self, RetryBudget, ask, inquire, send, tell};
use super::protocol::{self as op, FLASH_LENGTH, FLASH_READ, FLASH_WRITE};
use super::status::{COMMUNICATION_ERROR, ERASING, FLASH_ERROR};
use crate::projector::{DriverError, Progress, Run};
use crate::transport::{I2C_BYTE_TIME, LinkError};
use crate::words;

/// Smaller chunks are reported not to work.
pub const WRITE_CHUNK: usize = 1024;
const READ_CHUNK: usize = 256;
const ERASE_POLL: Duration = Duration::from_millis(40);
const ERASE_POLLS: u32 = 1200;
/// How long an erase may leave its polls unanswered. TI's sample has no limit.
const ERASE_SILENCE: Duration = Duration::from_secs(30);

/// Proof that the controller has confirmed that pattern data is selected.
pub struct Selected(());

/// Fails if the link cannot carry a chunk, which must be known before anything is erased.
pub fn check_link(run: &Run<'_>) -> Result<(), DriverError> {
    match run.wire.longest_write() {
        longest @ ..=WRITE_CHUNK => Err(DriverError::Refused(format!(
            "this bridge carries {longest} bytes at a time, but the flash takes chunks of {WRITE_CHUNK}. Nothing was erased. Use the EVM's own USB, a board's own I2C bus, or an MCP2221 with Linux's hid_mcp2221 blacklisted"
        ))),
        _ => Ok(()),
    }
}

/// `size` is that of the block that is to be written, where it is known.
pub fn select(run: &mut Run<'_>, size: Option<usize>) -> Result<Selected, DriverError> {
    let refuse = |reason: String| Err(DriverError::Refused(format!("{reason}. Nothing was erased")));
    // An apply that was cut short may have left its erase running.
    await_erase(run)?;
    send(run, &[op::FLASH_TYPE, op::PATTERN_DATA])?;
    if let Some(size) = size {
        let request = [&[op::PRECHECK], &(size as u32).to_le_bytes()[..]].concat();
        match inquire(run, &request, 1)?.as_deref() {
            Some([0]) => {}
            Some([1 | 3 | 5 | 7]) => {
                return refuse(format!(
                    "the patterns take {}, which is more than the flash holds. Use fewer",
                    words::bytes(size)
                ));
            }
            _ => run.note("The controller did not say whether the patterns fit its flash."),
        }
    }
    // No command reads the selection back, and a lost write leaves no error. The region's first bytes tell.
    send(run, &op::words(FLASH_LENGTH, &[4]))?;
    run.wire.comment("the selected region must begin as pattern data does, or be blank");
    let start = ask(run, &[FLASH_READ[0]], 4)?;
    if (start != b"PATN" && start != [0xff; 4])
        || channel::clear(run)? & (COMMUNICATION_ERROR | FLASH_ERROR | ERASING) != 0
    {
        return refuse(
            "the controller did not confirm that pattern data is selected. Switch the EVM off and on; if that does not help, write any patterns once with TI's GUI"
                .to_owned(),
        );
    }
    // Other regions can begin blank too. To erase one of those, a second write would have to be lost as well.
    if start != b"PATN" {
        send(run, &[op::FLASH_TYPE, op::PATTERN_DATA])?;
    }
    Ok(Selected(()))
}

/// Returns every status bit that was seen meanwhile.
fn await_erase(run: &mut Run<'_>) -> Result<u8, DriverError> {
    let (mut seen, mut missed, mut patience) = (0, false, RetryBudget(ERASE_SILENCE));
    for _ in 0..ERASE_POLLS {
        let status = match channel::poll(run) {
            Ok(status) => status,
            Err(error) => {
                patience.bear(run, error)?;
                missed = true;
                continue;
            }
        };
        // A poll that broke off can itself raise a communication error.
        seen |= if missed { status & !COMMUNICATION_ERROR } else { status };
        if status & ERASING == 0 {
            if missed || seen & COMMUNICATION_ERROR != 0 {
                channel::forget_errors(run)?;
            }
            return Ok(seen);
        }
        run.rest(ERASE_POLL)?;
    }
    Err(DriverError::link("erasing the pattern data")(LinkError::TimedOut))
}

impl Selected {
    pub fn erase(&self, run: &mut Run<'_>) -> Result<(), DriverError> {
        run.wire.comment("erase the pattern data");
        tell(run, &[op::FLASH_ERASE, 0xaa, 0xbb, 0xcc, 0xdd])?;
        if await_erase(run)? & (COMMUNICATION_ERROR | FLASH_ERROR) != 0 {
            return Err(DriverError::Refused("the erase failed. Switch the EVM off and on".to_owned()));
        }
        Ok(())
    }

    /// Writes the block, then reads it back.
    pub fn store(&self, run: &mut Run<'_>, block: &[u8]) -> Result<(), DriverError> {
        each_chunk(run, block, WRITE_CHUNK, 0, |run, index, chunk| {
            tell(run, &[&[FLASH_WRITE[index.min(1)]], chunk].concat())
        })?;
        if channel::clear(run)? & (COMMUNICATION_ERROR | FLASH_ERROR) != 0 {
            return Err(DriverError::Refused("the controller could not write its flash".to_owned()));
        }
        // A difference may be the read's fault, so only a second one counts.
        let mut difference = read_back(run, block);
        if matches!(difference, Ok(Some(_))) {
            difference = read_back(run, block).or_else(|error| match error {
                DriverError::Cancelled => Err(error),
                _ => difference,
            });
        }
        match difference {
            Ok(None) => Ok(()),
            Ok(Some(at)) => Err(DriverError::Refused(format!(
                "the flash reads back differently from byte {at}. Check the cable"
            ))),
            Err(error) if channel::may_pass(&error) || matches!(error, DriverError::Refused(_)) => {
                run.note(
                    "The controller took the patterns without an error, but they could not be read back.",
                );
                channel::clear(run).map(drop)
            }
            Err(error) => Err(error),
        }
    }
}

/// Where the flash first differs from `block`, if it does.
fn read_back(run: &mut Run<'_>, block: &[u8]) -> Result<Option<usize>, DriverError> {
    send(run, &[op::FLASH_TYPE, op::PATTERN_DATA])?;
    let mut difference = None;
    let read = each_chunk(run, block, READ_CHUNK, block.len(), |run, index, chunk| {
        if ask(run, &[FLASH_READ[index.min(1)]], chunk.len())? != chunk {
            difference.get_or_insert(index * READ_CHUNK);
        }
        Ok(())
    });
    match read {
        Err(error) if difference.is_none() || error == DriverError::Cancelled => Err(error),
        _ => Ok(difference),
    }
}

/// Sets the chunk length whenever it changes. `before` is the progress already made, of twice the block.
fn each_chunk(
    run: &mut Run<'_>,
    block: &[u8],
    size: usize,
    before: usize,
    mut carry: impl FnMut(&mut Run<'_>, usize, &[u8]) -> Result<(), DriverError>,
) -> Result<(), DriverError> {
    for (index, chunk) in block.chunks(size).enumerate() {
        let (done, total) = (before + index * size, 2 * block.len());
        run.checkpoint(Progress { done, total, left: I2C_BYTE_TIME * (total - done) as u32 })?;
        if index == 0 || chunk.len() != size {
            send(run, &op::words(FLASH_LENGTH, &[chunk.len()]))?;
        }
        carry(run, index, chunk)?;
    }
    Ok(())
}
