//! What the simulated EVM shows, from its settings, its flash and its video input.

use super::SimulatedEvm;
use crate::pattern::{Pattern, Shape, widen};
use crate::projector::dlpc347x::block::Block;
use crate::projector::dlpc347x::limits::SEVEN_BITS;
use crate::projector::dlpc347x::protocol::Row;
use crate::projector::dlpc347x::settings::Version;
use crate::projector::{Lighting, Seen};
use crate::timing::{Leds, Time};
use crate::transport::little_endian;
use crate::words;

impl SimulatedEvm {
    pub(super) fn shown(&self, video: &mut dyn Iterator<Item = Pattern>) -> Seen {
        let (size, setup) = (self.evm.size, self.get(0x96));
        let frames = video.filter(|frame| frame.size() == size);
        let per_frame = usize::from(setup[1]);
        let as_video = |pattern| (pattern, self.lighting(7, None));
        let as_set_up = |pattern| (pattern, self.lighting(setup[2], Some(little_endian(&setup[3..7]))));
        let (lit, status) = match self.get(0x05)[0] {
            0xff => (Vec::new(), "standby".to_owned()),
            _ if self.get(0x52) == [0] => (Vec::new(), "LEDs off".to_owned()),
            0 => (frames.map(as_video).collect(), "video".to_owned()),
            1 | 2 => (vec![as_video(Pattern::unknown(size))], "a picture of its own".to_owned()),
            3 => (
                frames.flat_map(|frame| self.unpack(&frame)).map(as_set_up).collect(),
                format!("external, {} in each frame", words::count(per_frame, "pattern")),
            ),
            5 => (vec![as_set_up(Pattern::unknown(size)); per_frame], "splash patterns".to_owned()),
            _ => match self.playing {
                None => (Vec::new(), "internal, stopped".to_owned()),
                Some(Some(at)) => (self.internal(), format!("internal, paused on pattern {at}")),
                Some(None) => {
                    (self.internal(), format!("internal, {}", words::count(self.rows.len(), "set")))
                }
            },
        };
        let (patterns, lighting) = lit.into_iter().unzip();
        Seen {
            patterns,
            lighting,
            held: self.playing.flatten(),
            status,
            hazards: self.harm.iter().cloned().collect(),
        }
    }

    /// Only the LEDs that are enabled give light.
    fn lighting(&self, leds: u8, exposure_us: Option<u32>) -> Lighting {
        Lighting {
            leds: Leds::from_mask(leds & self.get(0x52)[0]),
            exposure: exposure_us.map(|micros| Time::micros(micros.into())),
        }
    }

    fn internal(&self) -> Vec<(Pattern, Lighting)> {
        let sets = Block::read_upright(self.evm, &self.patterns).map(|block| block.sets).unwrap_or_default();
        let pattern = |(row, index): (&Row, usize)| {
            let set = &sets[usize::from(row.set)];
            let short = self.version == Version::V70
                && set.depth == 8
                && row.leds != 7
                && i64::from(row.times[0]) <= SEVEN_BITS.1;
            let pattern = Pattern::new(
                self.evm.size,
                Shape::Line(set.axis),
                1,
                set.levels(index, row.invert >> index & 1 == 1),
            );
            (pattern.quantised(if short { 7 } else { 8 }), self.lighting(row.leds, Some(row.times[0])))
        };
        self.rows
            .iter()
            .filter(|row| row.fits(&sets))
            .flat_map(|row| (0..usize::from(row.count)).map(move |index| (row, index)))
            .map(pattern)
            .collect()
    }

    /// The order of a real controller is not known. This one takes red, green, blue, each from bit 0.
    fn unpack(&self, frame: &Pattern) -> Vec<Pattern> {
        let (kind, count) = (self.get(0x96)[0], self.get(0x96)[1]);
        let (bits, step) = (if kind >= 2 { 8 } else { 1 }, frame.channels());
        let all = frame.samples();
        let pattern = |index: u8| {
            let (channel, lowest) = (usize::from(index / (8 / bits)) % step, index % (8 / bits));
            let levels: [u8; 256] =
                std::array::from_fn(|byte| widen(byte as u8 >> lowest & (0xff >> (8 - bits)), bits));
            let (samples, stride) = if kind % 2 == 1 { (&all[..], 1) } else { (&all[channel..], step) };
            Pattern::new(
                frame.size(),
                frame.shape(),
                step / stride,
                samples.iter().step_by(stride).map(|&byte| levels[usize::from(byte)]).collect(),
            )
        };
        (0..count.min(24)).map(pattern).collect()
    }
}
