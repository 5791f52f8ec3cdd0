//! Which signals get a lane: not those that do nothing, or only what another does.

use crate::timing::{Signal, Timeline};
use crate::words;

/// The signals to draw, and a sentence for each of the others.
#[derive(Clone, Default)]
pub struct Folding {
    pub shown: Vec<usize>,
    pub folded: Vec<String>,
}

fn is_idle(signal: &Signal, timeline: &Timeline) -> bool {
    match &signal.pulses[..] {
        [] => true,
        // An input that only may start and stop the whole run.
        [only] => signal.doubt.is_some() && only.span.length() > timeline.pass,
        _ => false,
    }
}

fn are_alike(a: &Signal, b: &Signal) -> bool {
    a.active_low == b.active_low && a.doubt == b.doubt && a.pulses == b.pulses
}

impl Folding {
    /// The signal named `wired` is never folded.
    pub fn new(timeline: &Timeline, wired: Option<&str>) -> Self {
        let signals = &timeline.signals;
        let mut folding = Self {
            shown: signals.iter().position(|signal| Some(signal.name) == wired).into_iter().collect(),
            folded: Vec::new(),
        };
        for (index, signal) in signals.iter().enumerate().filter(|(_, signal)| Some(signal.name) != wired) {
            let twin =
                folding.shown.iter().map(|&other| &signals[other]).find(|other| are_alike(signal, other));
            let name = words::signal(signal.name);
            match twin {
                _ if is_idle(signal, timeline) => folding.folded.push(format!("{name} is idle.")),
                Some(twin) => {
                    folding.folded.push(format!("{name} is the same as {}.", words::signal(twin.name)))
                }
                None => folding.shown.push(index),
            }
        }
        folding.shown.sort_unstable();
        folding
    }
}
