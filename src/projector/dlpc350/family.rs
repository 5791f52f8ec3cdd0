//! The family's settings as the rest of the program sees them.

use super::Setup;
use super::limits::{self, LEAST_DARK, LONGEST_TIME, OUT1_CODES, SIZE, delay_code, delay_of};
use super::settings::{Mode, Settings};
use super::timeline::{IN1, OUT1, OUT2};
use crate::pattern::frames::{Packing, Place};
use crate::pattern::{Canvas, Sequence, Showable, Slot};
use crate::projector::triggering::{Need, Proposal};
use crate::projector::{Draft, Family, Model, Plan};
use crate::timing::{Edge, Time};

impl Family for Settings {
    fn canvas(&self, _: &Model) -> Canvas {
        let cued = self.mode != Mode::Video;
        let bits = if cued { self.depth.clamp(1, 8) } else { 8 };
        Canvas {
            size: self.sampling.drawn(SIZE),
            bits,
            showable: Showable::Anything,
            cued,
            diamond: Some(self.sampling),
        }
    }

    fn propose(&self, plan: &Plan, sequence: &Sequence, need: Need) -> Vec<Proposal> {
        plan.program().map_or_else(Vec::new, |setup| super::sync::propose(setup, sequence, need))
    }

    fn plan(&self, model: &Model, sequence: &Sequence, slots: &[Slot]) -> Draft {
        super::plan::draft(self, self.canvas(model), sequence, slots)
    }

    fn image_packing(&self, _: &Model, bits: u8) -> Option<Packing> {
        let place = |number| Place::at_position(limits::lowest_bit(bits, number) as u8, bits);
        (self.mode == Mode::PreStored).then(|| Packing {
            size: SIZE,
            rate_hz: 0.0,
            places: (0..limits::per_image(bits)).map(place).collect(),
        })
    }

    fn move_edge(&mut self, _: &Plan, signal: &str, edge: Edge, offset: Time) {
        let nearest = |most: u8| delay_of(delay_code(offset, most));
        match (signal, edge) {
            (OUT1, Edge::Leading) => self.out1.lead = nearest(OUT1_CODES),
            (OUT1, Edge::Trailing) => self.out1.trail = nearest(OUT1_CODES),
            (OUT2, _) => self.out2.lead = nearest(u8::MAX),
            (IN1, _) => self.in1.delay = limits::input_delay_of(limits::input_steps(-offset)),
            _ => {}
        }
    }

    fn light_setting(&self, plan: &Plan, edge: Edge) -> Option<(&'static str, Time)> {
        match (self.mode, edge) {
            (Mode::Video, _) | (Mode::VideoPattern, Edge::Leading) => None,
            (_, Edge::Leading) => Some(("Dark time", self.dark)),
            (_, Edge::Trailing) => Some(("Exposure time", plan.program::<Setup>()?.exposure())),
        }
    }

    fn set_light(&mut self, plan: &Plan, edge: Edge, time: Time) {
        let Some(setup) = plan.program::<Setup>() else { return };
        let longest = if self.mode == Mode::VideoPattern {
            self.video_frame().whole_micros_down()
        } else {
            LONGEST_TIME
        };
        match edge {
            Edge::Leading => {
                self.dark =
                    if time * 2 < LEAST_DARK { Time::ZERO } else { time.clamp(LEAST_DARK, LONGEST_TIME) }
            }
            Edge::Trailing => {
                self.exposure = Some(time.min(longest).max(limits::least_exposure(setup.deepest())))
            }
        }
    }
}
