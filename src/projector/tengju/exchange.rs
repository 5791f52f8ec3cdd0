//! Sending one command, and waiting for its reply as long as programs that run on hardware do.

use std::time::Duration;

use super::Engine;
use super::commands::Effect;
use super::protocol::{Line, reply_text};
use crate::projector::{DriverError, Run};
use crate::transport::LinkError;

/// How long a reply may take, and how long we listen to an engine that leaves commands unanswered.
pub const PATIENCE: Duration = Duration::from_secs(3);
pub const COURTESY: Duration = Duration::from_millis(100);
/// The vendor's SDK rests this long after LED commands.
pub const LED_REST: Duration = Duration::from_millis(50);
const READ_TRIES: usize = 3;

const ERASE_REST: Duration = Duration::from_secs(1);
const ERASE_PATIENCE: Duration = Duration::from_secs(60);
const ERASE_TRIES: usize = 5;
/// An unrelated gadget may send without end.
const MOST_CHATTER: usize = 64;

pub struct Exchange {
    engine: Engine,
    /// A plain command went unanswered, so the next ones are not waited for at length.
    taciturn: bool,
}

impl Exchange {
    pub fn new(engine: Engine) -> Self {
        Self { engine, taciturn: false }
    }

    /// Silence proves nothing, since the manuals do not say what most commands answer.
    pub fn send(&mut self, run: &mut Run<'_>, line: &Line) -> Result<Option<String>, DriverError> {
        run.go_on()?;
        run.wire.comment(line.to_string());
        write(run, line)?;
        let word = line.command().word;
        let is_slow = self.is_slow(line);
        let reply = listen(run, if self.taciturn && !is_slow { COURTESY } else { PATIENCE })?;
        self.taciturn |= reply.is_none() && !is_slow;
        if line.brightness().is_some() || ["LL", "LN"].contains(&word) {
            run.wire.wait(LED_REST);
        }
        Ok(reply)
    }

    /// Whether the command asks something, or may write the engine's flash.
    fn is_slow(&self, line: &Line) -> bool {
        let command = line.command();
        matches!(command.effect, Effect::Query | Effect::Lasting)
            || ["FP", "MB"].contains(&command.word)
            || (command.word == "MF" && self.engine == Engine::A41)
    }

    pub fn send_all(&mut self, run: &mut Run<'_>, lines: &[Line]) -> Result<(), DriverError> {
        lines.iter().try_for_each(|line| self.send(run, line).map(drop))
    }

    /// For a command that the patterns do not depend on. If it fails, the user is told the `consequence`.
    pub fn try_to_send(
        &mut self,
        run: &mut Run<'_>,
        line: &Line,
        consequence: &str,
    ) -> Result<Option<String>, DriverError> {
        match self.send(run, line) {
            Err(error) if error.is_passing() => {
                run.note(format!("Sending \"{line}\" failed, so {consequence}."));
                Ok(None)
            }
            result => result,
        }
    }
}

/// Stale replies are drained first, or the next answer would be taken from them.
pub fn write(run: &mut Run<'_>, line: &Line) -> Result<(), DriverError> {
    // If the engine cannot be reached, the write says so.
    (0..READ_TRIES).find(|_| run.wire.drain().is_ok());
    run.wire.write(&line.report()).map_err(|cause| DriverError::link(format!("sending \"{line}\""))(cause))
}

/// A reply that cannot be read counts as none.
pub fn listen(run: &mut Run<'_>, timeout: Duration) -> Result<Option<String>, DriverError> {
    for _ in 0..READ_TRIES {
        match run.await_report(timeout) {
            Err(error) if error.is_passing() => {}
            result => return Ok(result?.map(|report| reply_text(&report))),
        }
    }
    Ok(None)
}

/// Sends `command` again after a failure or after silence. No image data may follow an unconfirmed erase.
pub fn erase(run: &mut Run<'_>, command: &Line) -> Result<(), DriverError> {
    let mut verdict = None;
    for _ in 0..ERASE_TRIES {
        run.go_on()?;
        run.wire.comment("FE: erase the image flash");
        write(run, command)?;
        run.rest(ERASE_REST)?;
        verdict = await_erase(run)?;
        if verdict == Some(true) {
            return Ok(());
        }
    }
    Err(match verdict {
        None => DriverError::link("erasing the flash")(LinkError::TimedOut),
        Some(_) => DriverError::Refused(format!(
            "the engine failed {ERASE_TRIES} times to erase its flash. Switch it off and on"
        )),
    })
}

/// Whether the erase worked, if the engine says. Other text may come first.
fn await_erase(run: &mut Run<'_>) -> Result<Option<bool>, DriverError> {
    let (mut waited, mut chatter) = (Duration::ZERO, 0);
    while waited < ERASE_PATIENCE && chatter < MOST_CHATTER {
        run.go_on()?;
        match listen(run, PATIENCE)? {
            Some(reply) if reply.contains("F0") => return Ok(Some(true)),
            Some(reply) if reply.contains("F1") => return Ok(Some(false)),
            Some(_) => chatter += 1,
            None => waited += PATIENCE,
        }
    }
    Ok(None)
}
