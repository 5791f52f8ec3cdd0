//! Start, pause and step, as each family and mode has them. Stop is the driver's own, and always there.

/// What the projector was last made to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunState {
    Running,
    /// A run that ends by itself. Nothing tells when it has.
    Started,
    Paused,
    Stopped,
}

/// Console commands. An `Err` says why the mode has none.
#[derive(Clone, Debug)]
pub struct Controls {
    /// Without it, only an apply starts the projector.
    pub start: Option<String>,
    /// Whether `start` also undoes a Stop, which switches the LEDs off.
    pub start_relights: bool,
    /// Goes on after a pause, where `start` would begin anew.
    pub resume: Option<&'static str>,
    pub pause: Result<&'static str, &'static str>,
    pub step: Result<&'static str, &'static str>,
    /// Ends the sequence, when it is typed into the console.
    pub halt: Option<&'static str>,
    /// What a start or an apply leads to.
    pub started: RunState,
}

impl Controls {
    /// For a mode that runs from an apply until Stop.
    pub const fn none(reason: &'static str) -> Self {
        Self {
            start: None,
            start_relights: false,
            resume: None,
            pause: Err(reason),
            step: Err(reason),
            halt: None,
            started: RunState::Running,
        }
    }

    /// What Start sends; `None` where it takes an apply. `is_dark` after a Stop.
    pub fn start_command(&self, state: Option<RunState>, is_dark: bool) -> Option<&str> {
        let start = self.resume.filter(|_| state == Some(RunState::Paused)).or(self.start.as_deref());
        start.filter(|_| self.start_relights || !is_dark)
    }

    /// The state that `command` leads to, if it is one of these.
    pub fn state_after(&self, command: &str) -> Option<RunState> {
        let plain = |text: &str| text.replace([' ', ':'], "").replace("0x", "").to_lowercase();
        let effects = [
            (self.start.as_deref(), self.started),
            (self.resume, self.started),
            (self.pause.ok(), RunState::Paused),
            (self.step.ok(), RunState::Paused),
            (self.halt, RunState::Stopped),
        ];
        effects.into_iter().find(|(own, _)| own.map(plain) == Some(plain(command))).map(|(_, state)| state)
    }
}
