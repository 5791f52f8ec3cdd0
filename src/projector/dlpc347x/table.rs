//! From the sequence to sets and their order table.

use std::ops::Range;

use super::Evm;
use super::block::{Block, Set};
use super::limits::{Kind, Timing};
use super::protocol::{Row, Times};
use super::settings::{Mode, Settings};
use crate::pattern::frames::{Packing, Place};
use crate::pattern::{Axis, Cue, Pattern, Sequence, Shape, Slot};
use crate::timing::{Leds, Time};

/// How one pattern is played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Play {
    pub depth: u32,
    pub leds: u8,
    pub times: Times,
}

impl Play {
    pub fn kind(&self) -> Kind {
        Kind::of(self.depth, self.leds)
    }

    pub fn period(&self) -> Time {
        Time::micros(self.times.iter().copied().map(i64::from).sum())
    }
}

pub struct Table {
    /// One for each pattern.
    pub plays: Vec<Play>,
    /// What holds for patterns with no times of their own.
    pub exposure: Time,
    pub block: Block,
    /// The patterns of each row.
    pub spans: Vec<Range<usize>>,
    /// In the modes that work by frames, the patterns in each.
    pub per_frame: usize,
    pub packing: Option<Packing>,
}

/// A mode that has no white patterns is timed as if they were mono; the plan refuses them.
pub fn timing(settings: &Settings, kind: Kind) -> Timing {
    let mode = if settings.mode == Mode::Video { Mode::External } else { settings.mode };
    let mono = if kind >= Kind::Mono8 { Kind::Mono8 } else { Kind::Mono1 };
    [kind, mono]
        .into_iter()
        .find_map(|kind| Timing::of(settings.sequence_version, mode, kind))
        .expect("every pattern mode has mono rows")
}

impl Table {
    pub fn new(evm: &Evm, settings: &Settings, sequence: &Sequence, slots: &[Slot]) -> Self {
        let internal = settings.mode == Mode::Internal;
        let cues: Vec<Cue> = slots
            .iter()
            .map(|slot| if internal { sequence.entries[slot.entry].cue } else { Cue::default() })
            .collect();
        // One frame has one depth for all its patterns.
        let all_deep = !internal
            && (slots.iter().any(|slot| !slot.pattern.is_one_bit())
                || (settings.mode == Mode::Splash && settings.splash_8_bit));
        let depth = |slot: &Slot, cue: &Cue| {
            if all_deep || cue.depth.map_or(!slot.pattern.is_one_bit(), |depth| depth > 1) { 8 } else { 1 }
        };
        let mut plays: Vec<Play> = slots
            .iter()
            .zip(&cues)
            .map(|(slot, cue)| Play {
                depth: depth(slot, cue),
                leds: cue.leds.unwrap_or(settings.leds as u8),
                times: [0; 3],
            })
            .collect();
        let plain =
            plays.iter().zip(&cues).filter(|(_, cue)| cue.exposure_us.is_none()).map(|(play, _)| play.kind());
        let shortest = plain
            .chain([Kind::of(1, settings.leds as u8)])
            .map(|kind| timing(settings, kind).least_whole())
            .max();
        let exposure = settings.exposure.or(shortest).unwrap_or_default();
        for (play, cue) in plays.iter_mut().zip(&cues) {
            let own = cue.exposure_us.unwrap_or(exposure.as_whole_micros());
            let [pre, post] = timing(settings, play.kind()).darks(Time::micros(own.into()));
            let dark = |own: Option<u32>, set: Option<Time>, least: Time| {
                own.unwrap_or(set.unwrap_or(least).as_whole_micros())
            };
            play.times = [
                own,
                dark(cue.pre_dark_us, settings.pre_dark, pre),
                dark(cue.dark_us, settings.post_dark, post),
            ];
        }
        let mut table = Self {
            plays,
            exposure,
            block: Block::default(),
            spans: Vec::new(),
            per_frame: slots.len(),
            packing: None,
        };
        let video =
            |places| Some(Packing { size: evm.size, rate_hz: f64::from(settings.video_rate_hz), places });
        match settings.mode {
            Mode::Internal => table.split(evm, slots, &cues),
            Mode::External => table.packing = video(table.fit_frame(settings)),
            Mode::Splash => {}
            Mode::Video => {
                table.packing = video(vec![Place { channel: None, lowest_bit: 0, bits: 8 }])
                    .filter(|_| settings.takes_video())
            }
        }
        table
    }

    /// A new set begins wherever the depth, direction, colour or times change, or the set is full.
    fn split(&mut self, evm: &Evm, slots: &[Slot], cues: &[Cue]) {
        let axis_of = |slot: &Slot| match slot.pattern.shape() {
            Shape::Line(axis @ (Axis::X | Axis::Y)) => Some(axis),
            _ => None,
        };
        let mut start = 0;
        while start < slots.len() {
            let (play, mut axis, mut end) = (self.plays[start], None, start);
            // A flat pattern takes the direction of its neighbours, and so needs no set of its own.
            while end < slots.len()
                && self.plays[end] == play
                && (end == start || cues[end].new_set != Some(true))
            {
                let own = axis_of(&slots[end]);
                if own.zip(axis).is_some_and(|(own, axis)| own != axis)
                    || end - start >= evm.capacity(own.or(axis).unwrap_or(Axis::Y), play.depth)
                {
                    break;
                }
                (axis, end) = (axis.or(own), end + 1);
            }
            let axis = axis.unwrap_or(Axis::Y);
            let line = |slot: &Slot| {
                let pattern = if axis_of(slot).is_some() {
                    slot.pattern.clone()
                } else {
                    Pattern::flat(evm.size, slot.pattern.value(0)[0])
                };
                (0..axis.length(evm.size)).map(|index| pattern.value(index)[0] >> (8 - play.depth)).collect()
            };
            let set = Set { axis, depth: play.depth, patterns: slots[start..end].iter().map(line).collect() };
            let number = self.block.sets.iter().position(|earlier| *earlier == set).unwrap_or_else(|| {
                self.block.sets.push(set);
                self.block.sets.len() - 1
            });
            self.block.rows.push(Row {
                set: number as u8,
                count: (end - start) as u8,
                leds: play.leds,
                invert: 0,
                times: play.times,
            });
            self.spans.push(start..end);
            start = end;
        }
    }

    /// How many patterns the bits of one frame hold.
    pub fn frame_capacity(&self, settings: &Settings) -> usize {
        let kind = self.plays.first().map_or(Kind::Mono1, Play::kind);
        (if settings.mode == Mode::Splash { [16, 16, 2, 2] } else { [24, 8, 3, 1] })[kind as usize]
    }

    /// How many patterns fit into the time of one frame.
    pub fn fitting(&self, settings: &Settings) -> usize {
        self.plays.first().map_or(usize::MAX, |play| {
            settings.video_frame().ticks_down(play.period().max(Time::micros(1))) as usize
        })
    }

    fn fit_frame(&mut self, settings: &Settings) -> Vec<Place> {
        // With the shortest times, we choose the count too. Times of the user's own are checked, not overruled.
        let chosen = settings
            .per_frame
            .map(|count| count as usize)
            .or(settings.exposure.is_none().then(|| self.fitting(settings)));
        self.per_frame =
            self.plays.len().min(self.frame_capacity(settings)).min(chosen.unwrap_or(usize::MAX)).max(1);
        let bits = self.plays.first().map_or(1, |play| play.depth as u8);
        let channels = if settings.leds == Leds::White {
            vec![None]
        } else {
            settings.plane_order.channels().map(Some).to_vec()
        };
        let lowest = |step: u8| if settings.high_bit_first { 8 - bits - step } else { step };
        let places = channels.into_iter().flat_map(|channel| {
            (0..8).step_by(bits.into()).map(move |step| Place { channel, lowest_bit: lowest(step), bits })
        });
        places.take(self.per_frame).collect()
    }
}
