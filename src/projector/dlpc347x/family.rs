//! The family's settings as the rest of the program sees them.

use super::settings::{Mode, Settings};
use super::timeline::{OUT1, OUT2};
use super::{Evm, Setup};
use crate::pattern::{Canvas, Sequence, Showable, Slot};
use crate::projector::triggering::{Need, Proposal};
use crate::projector::{Draft, Family, Model, Plan};
use crate::timing::{Edge, Time};

impl Family for Settings {
    fn canvas(&self, model: &Model) -> Canvas {
        let showable = match self.mode {
            Mode::Internal => Showable::Stripes,
            Mode::External | Mode::Video => Showable::Anything,
            Mode::Splash => Showable::BuiltIn,
        };
        Canvas { size: model.size, bits: 8, showable, cued: self.mode == Mode::Internal, diamond: None }
    }

    fn propose(&self, plan: &Plan, sequence: &Sequence, need: Need) -> Vec<Proposal> {
        plan.program().map_or_else(Vec::new, |setup| super::sync::propose(setup, sequence, need))
    }

    fn plan(&self, model: &Model, sequence: &Sequence, slots: &[Slot]) -> Draft {
        super::plan::draft(Evm::of(model), self, sequence, slots)
    }

    fn move_edge(&mut self, plan: &Plan, signal: &str, _: Edge, offset: Time) {
        let Some(ranges) = plan.program::<Setup>().map(Setup::delay_ranges) else { return };
        for ((name, output), range) in
            [(OUT1, &mut self.out1), (OUT2, &mut self.out2)].into_iter().zip(ranges)
        {
            if name == signal {
                output.delay = offset.whole_micros().min(*range.end()).max(*range.start());
            }
        }
    }

    fn light_setting(&self, plan: &Plan, edge: Edge) -> Option<(&'static str, Time)> {
        let [exposure, before, _] = plan.program::<Setup>().filter(|_| self.mode != Mode::Video)?.times();
        Some(if edge == Edge::Leading {
            ("Pre-exposure dark time", before)
        } else {
            ("Exposure time", exposure)
        })
    }

    fn set_light(&mut self, plan: &Plan, edge: Edge, time: Time) {
        let Some(setup) = plan.program::<Setup>() else { return };
        let rules: Vec<_> =
            setup.table.plays.iter().map(|play| super::table::timing(self, play.kind())).collect();
        match edge {
            Edge::Leading => {
                let least = rules.iter().map(|rule| rule.darks(setup.table.exposure)[0]);
                self.pre_dark = Some(least.fold(time, Time::max));
            }
            Edge::Trailing => {
                self.exposure = Some(rules.iter().map(|rule| rule.least()).fold(time, Time::max))
            }
        }
    }
}
