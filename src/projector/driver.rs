//! What every family's driver does, and the context in which it runs.

use std::time::Duration;

use super::Plan;
use crate::transport::{LinkError, Wire};

/// The longest that a driver waits without looking whether it has been cancelled.
const SLICE: Duration = Duration::from_millis(100);

/// Risks that the user has accepted. A preset can never hold these.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Consent {
    pub unlock_leds: bool,
    pub erase_flash: bool,
}

impl Consent {
    /// `risk` says why the LEDs must be unlocked, if they must.
    pub fn permit_leds(self, risk: Option<&str>) -> Result<(), String> {
        match risk.filter(|_| !self.unlock_leds) {
            Some(risk) => Err(format!(
                "{} If you accept that, unlock the LEDs (--unlock-leds).",
                crate::words::sentence(risk)
            )),
            None => Ok(()),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ApplyOptions {
    pub consent: Consent,
    /// Send the settings and leave the projector's stored patterns alone.
    pub keep_patterns: bool,
    /// Send only what differs from what this connection last sent, and nothing that outlasts a power cycle.
    pub live: bool,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum DriverError {
    #[error("{doing} failed: {cause}")]
    Link { doing: String, cause: LinkError },
    /// The request was turned down, by us or by the projector.
    #[error("{0}")]
    Refused(String),
    #[error("the upload was cancelled, so the projector has only part of the preset")]
    Cancelled,
    /// Live has sent what it may. The rest lasts, and takes a full apply.
    #[error("the patterns have changed. Press Apply to store them")]
    WaitsForApply,
    /// Nothing was sent. It comes with the time that a new download takes, if one is to follow.
    #[error(
        "this erases the patterns stored in the projector. Add --yes to agree, or --keep-patterns to send only the settings"
    )]
    WouldErase(Option<Duration>),
    /// The failure left the projector in a state that the user must know about.
    #[error("{warning} {}", crate::words::sentence(&cause.to_string()))]
    Unsafe { warning: &'static str, cause: Box<Self> },
}

impl DriverError {
    pub fn link(doing: impl Into<String>) -> impl FnOnce(LinkError) -> Self {
        |cause| Self::Link { doing: doing.into(), cause }
    }

    /// Whether a transfer failed although the device is still there, so that the next may work.
    pub fn is_passing(&self) -> bool {
        matches!(self, Self::Link { cause, .. } if *cause != LinkError::Unplugged)
    }

    pub fn leaving(self, warning: &'static str) -> Self {
        Self::Unsafe { warning, cause: Box::new(self) }
    }

    pub fn wrong_projector(plan: &Plan) -> Self {
        Self::Refused(format!("this preset is for the {}. Connect to that projector", plan.model.title))
    }
}

pub fn refuse<T>(reason: impl Into<String>) -> Result<T, DriverError> {
    Err(DriverError::Refused(reason.into()))
}

#[derive(Clone, Debug, PartialEq)]
pub struct Reply {
    pub text: String,
    /// The projector may no longer be as the preset set it.
    pub changes_settings: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Progress {
    pub done: usize,
    pub total: usize,
    pub left: Duration,
}

/// One operation on a connection.
pub struct Run<'a> {
    pub wire: &'a mut Wire,
    /// Told of progress between transfers; returns whether to go on.
    watch: &'a mut dyn FnMut(Progress) -> bool,
    /// What the user should hear even though the operation succeeds.
    pub notes: Vec<String>,
    progress: Progress,
}

impl<'a> Run<'a> {
    pub fn new(wire: &'a mut Wire, watch: &'a mut dyn FnMut(Progress) -> bool) -> Self {
        Self { wire, watch, notes: Vec::new(), progress: Progress::default() }
    }

    /// A checkpoint with no new progress to tell.
    pub fn go_on(&mut self) -> Result<(), DriverError> {
        self.checkpoint(self.progress)
    }

    /// A pause that can be cancelled.
    pub fn rest(&mut self, mut time: Duration) -> Result<(), DriverError> {
        while !time.is_zero() {
            self.go_on()?;
            self.wire.wait(time.min(SLICE));
            time = time.saturating_sub(SLICE);
        }
        Ok(())
    }

    /// The next HID report, or `None` after `timeout`. A long wait can be cancelled.
    pub fn await_report(&mut self, timeout: Duration) -> Result<Option<Vec<u8>>, DriverError> {
        for slice in 0..timeout.as_millis().div_ceil(SLICE.as_millis()) {
            if slice > 0 {
                self.go_on()?;
            }
            if let Some(report) = self.wire.poll(SLICE).map_err(DriverError::link("reading a reply"))? {
                return Ok(Some(report));
            }
        }
        self.wire.comment("no reply");
        Ok(None)
    }
    /// A point at which the operation may safely end early.
    pub fn checkpoint(&mut self, progress: Progress) -> Result<(), DriverError> {
        self.progress = progress;
        if (self.watch)(progress) { Ok(()) } else { Err(DriverError::Cancelled) }
    }

    pub fn note(&mut self, text: impl Into<String>) {
        let text = text.into();
        self.wire.comment(text.as_str());
        self.notes.push(text);
    }
}

/// Talks to one projector, and remembers what it has sent.
pub trait Driver: Send {
    /// The plan has been permitted.
    fn apply(&mut self, run: &mut Run<'_>, plan: &Plan, options: ApplyOptions) -> Result<(), DriverError>;

    /// Makes the projector dark, from any state.
    fn stop(&mut self, run: &mut Run<'_>) -> Result<(), DriverError>;

    /// Carries out one console command under the same guards as a plan, and words the result.
    fn raw(&mut self, run: &mut Run<'_>, command: &str, consent: Consent) -> Result<Reply, DriverError>;

    /// The link was lost, so the projector may have been switched off or changed since.
    fn forget(&mut self);

    /// What the user must do while the projector may be in a state that harms it.
    fn danger(&self) -> Option<&'static str> {
        None
    }

    /// One more try at ending that state.
    fn rescue(&mut self, _wire: &mut Wire) {}
}
