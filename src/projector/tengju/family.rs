//! The family's settings as the rest of the program sees them.

use super::{Engine, Settings};
use crate::pattern::{Canvas, Sequence, Showable, Slot};
use crate::projector::triggering::{Need, Proposal};
use crate::projector::{Draft, Family, Model, Plan};

impl Family for Settings {
    fn canvas(&self, model: &Model) -> Canvas {
        Canvas { size: model.size, bits: 8, showable: Showable::Stripes, cued: false }
    }

    fn propose(&self, plan: &Plan, sequence: &Sequence, need: Need) -> Vec<Proposal> {
        super::sync::propose(Engine::of(plan.model), self, sequence, need)
    }

    fn plan(&self, model: &Model, _: &Sequence, slots: &[Slot]) -> Draft {
        super::plan::draft(Engine::of(model), self, slots)
    }
}
