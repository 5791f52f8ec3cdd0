//! The family's settings as the rest of the program sees them.

use super::settings::Exposure;
use super::{Engine, Settings};
use crate::pattern::{Canvas, Sequence, Showable, Slot};
use crate::projector::triggering::{Need, Proposal};
use crate::projector::{Draft, Family, Model, Plan};
use crate::timing::{Edge, Time};

impl Family for Settings {
    fn canvas(&self, model: &Model) -> Canvas {
        Canvas { size: model.size, bits: 8, showable: Showable::Stripes, cued: false, diamond: None }
    }

    fn propose(&self, plan: &Plan, sequence: &Sequence, need: Need) -> Vec<Proposal> {
        super::sync::propose(Engine::of(plan.model), self, sequence, need)
    }

    fn plan(&self, model: &Model, _: &Sequence, slots: &[Slot]) -> Draft {
        super::plan::draft(Engine::of(model), self, slots)
    }

    /// Only an A41 that has been given times of its own has such a setting.
    fn light_setting(&self, _: &Plan, edge: Edge) -> Option<(&'static str, Time)> {
        self.exposure.filter(|_| edge == Edge::Trailing).map(|exposure| ("Exposure time", exposure.time))
    }

    fn set_light(&mut self, plan: &Plan, _: Edge, time: Time) {
        let longest = Exposure::filling(self.slot(Engine::of(plan.model))).time;
        self.exposure = Some(Exposure::of(time.min(longest).max(super::limits::LEAST_EXPOSURE)));
    }
}
