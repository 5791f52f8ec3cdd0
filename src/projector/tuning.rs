//! What a scan and Tune need of a family: other ways to play a sequence, a pattern to measure with, and less light.

use super::{Plan, Settings};
use crate::pattern::{Entry, Sequence};
use crate::timing::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passes {
    Once,
    Endless,
    /// Each pattern stays until the step command.
    Stepped,
    /// This pattern alone, over and over, with the others left where they are stored.
    Only(usize),
}

/// Lit and dark patterns that repeat without end. Each figure is a wish, and the plan says what became of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probe {
    pub light: Time,
    /// How long before the light the trigger must be able to come.
    pub lead: Time,
    /// From one trigger to the next.
    pub period: Time,
}

/// Implemented by each family's settings.
pub trait Tunable {
    /// Returns whether the mode can play so. If not, nothing has changed.
    fn set_passes(&mut self, _passes: Passes) -> bool {
        false
    }

    /// `output` gives the triggers, each with a rising edge. A family that stores patterns in flash gives the same
    /// sequence for every probe. `lit` is white, or in a pre-stored mode the brightest pattern that is there. The
    /// error says why this mode has no probe.
    fn probe(
        &self,
        plan: &Plan,
        output: &str,
        lit: &Entry,
        probe: Probe,
    ) -> Result<(Settings, Sequence), &'static str>;

    /// For a trigger that can hardly move: changes a probe so that its light begins `lead` after the trigger, or as
    /// near to that as it can. Returns false where [`super::Family::move_edge`] does that.
    fn lead_probe(&mut self, _sequence: &mut Sequence, _lead: Time) -> bool {
        false
    }

    /// Multiplies the LED drive that the preset states, but never takes it above the safe limit. A drive that the
    /// preset leaves to the projector stays, since it could not be put back.
    fn scale_leds(&mut self, _plan: &Plan, _factor: f64) {}
}

/// A drive code times `factor`, from 1 up to `safe` or to what it already is.
pub fn scaled(code: u32, factor: f64, safe: u32) -> u32 {
    ((f64::from(code) * factor).round() as u32).clamp(code.min(1), safe.max(code))
}
