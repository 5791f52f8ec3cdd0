//! The family's settings as the rest of the program sees them.

use super::limits::{DELAYS, Dmd, INPUT_DELAYS};
use super::settings::{Mode, Settings};
use super::timeline::{IN1, LED_LANES, OUT1, OUT2};
use crate::pattern::frames::Packing;
use crate::pattern::{Canvas, Sequence, Showable, Slot};
use crate::projector::triggering::{Need, Proposal};
use crate::projector::{Draft, Family, Model, Plan};
use crate::timing::{Edge, Time};

impl Family for Settings {
    fn canvas(&self, model: &Model) -> Canvas {
        Canvas {
            size: model.size,
            bits: 8,
            showable: Showable::Anything,
            cued: self.mode != Mode::Video,
            diamond: None,
        }
    }

    fn propose(&self, plan: &Plan, sequence: &Sequence, need: Need) -> Vec<Proposal> {
        plan.program().map_or_else(Vec::new, |setup| super::sync::propose(setup, sequence, need))
    }

    fn plan(&self, model: &Model, sequence: &Sequence, slots: &[Slot]) -> Draft {
        super::plan::draft(Dmd::of(model), self, sequence, slots)
    }

    fn image_packing(&self, model: &Model, bits: u8) -> Option<Packing> {
        Some(Packing::by_bit_position(model.size, bits))
    }

    fn move_edge(&mut self, _: &Plan, signal: &str, edge: Edge, offset: Time) {
        let delay = offset.whole_micros().clamp(*DELAYS.start(), *DELAYS.end());
        match (signal, LED_LANES.iter().position(|&lane| lane == signal), edge) {
            (OUT1, ..) => self.out1.set(edge, offset),
            (OUT2, ..) => self.out2.set(edge, offset),
            (IN1, ..) => {
                self.in1.delay = (-offset).whole_micros().clamp(*INPUT_DELAYS.start(), *INPUT_DELAYS.end())
            }
            (_, Some(led), Edge::Leading) => self.led_delays[led].lead = delay,
            (_, Some(led), Edge::Trailing) => self.led_delays[led].trail = delay,
            _ => {}
        }
    }

    fn light_setting(&self, plan: &Plan, edge: Edge) -> Option<(&'static str, Time)> {
        let setup = plan.program::<super::Setup>().filter(|_| self.mode != Mode::Video)?;
        Some(if edge == Edge::Leading {
            ("Dark time", self.dark)
        } else {
            ("Exposure time", setup.exposure())
        })
    }

    fn set_light(&mut self, plan: &Plan, edge: Edge, time: Time) {
        let Some(setup) = plan.program::<super::Setup>() else { return };
        let depth = setup.table.entries.iter().map(|entry| entry.depth).max().unwrap_or(1);
        let least = self.least_exposure(setup.dmd, if edge == Edge::Leading { 1 } else { depth });
        let legal = time.min(super::limits::LONGEST_TIME).max(least);
        match edge {
            Edge::Leading => self.dark = if time * 2 < least { Time::ZERO } else { legal },
            Edge::Trailing => self.exposure = Some(legal),
        }
    }
}
