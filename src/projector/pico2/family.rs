//! The family's settings as the rest of the program sees them.

use super::limits::{self, Kind, OUTPUTS};
use super::settings::Settings;
use crate::pattern::{Canvas, Sequence, Showable, Slot};
use crate::projector::triggering::{Need, Proposal};
use crate::projector::{Draft, Family, Model, Plan};
use crate::timing::{Edge, Time};

impl Family for Settings {
    fn canvas(&self, _: &Model) -> Canvas {
        let mode = self.mode();
        let showable = if mode.kind == Kind::Internal { Showable::CentredGray } else { Showable::Anything };
        Canvas { size: limits::SIZE, bits: mode.bits, showable, cued: false, diamond: None }
    }

    fn propose(&self, _: &Plan, sequence: &Sequence, need: Need) -> Vec<Proposal> {
        super::sync::propose(self, sequence, need)
    }

    fn plan(&self, _: &Model, sequence: &Sequence, slots: &[Slot]) -> Draft {
        super::plan::draft(self, sequence, slots)
    }

    fn move_edge(&mut self, _: &Plan, signal: &str, edge: Edge, offset: Time) {
        let now = self.clone();
        let strobe = if signal == OUTPUTS[0].name { &mut self.auxsync0 } else { &mut self.auxsync3 };
        match edge {
            Edge::Leading => strobe.delay = now.achieved(offset),
            Edge::Trailing => strobe.width = now.achieved(offset - now.achieved(strobe.delay)),
        }
    }
}
