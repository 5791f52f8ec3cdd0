//! What the simulated controller shows, and in what light.

use std::collections::HashMap;

use super::{Entry, SimulatedController};
use crate::pattern::{Pattern, Shape, widen};
use crate::projector::{Lighting, Seen};
use crate::timing::{Leds, Time};
use crate::words;

/// In video pattern mode, an entry that waits begins a frame.
fn by_frame(entries: &[Entry]) -> Vec<&[Entry]> {
    entries.chunk_by(|_, next| !next.waits).collect()
}

impl SimulatedController {
    fn stored(&self, entries: &[Entry]) -> Vec<Pattern> {
        let (mut shown, mut whole) = (self.shown.borrow_mut(), HashMap::new());
        let pattern = |&Entry { image, bit, depth, .. }: &Entry| {
            let unpack = || match (&self.halves[&(image, 0)], self.halves.get(&(image, 1))) {
                (left, Some(right)) => {
                    whole.entry(image).or_insert_with(|| left.beside(right)).pattern(bit, depth)
                }
                (only, None) => only.pattern(bit, depth),
            };
            shown.entry([image, bit, depth]).or_insert_with(unpack).clone()
        };
        entries.iter().map(pattern).collect()
    }

    /// Bit positions 0 to 23 run through green, red and blue.
    fn unpack(&self, frame: &Pattern, entries: &[Entry]) -> Vec<Pattern> {
        let (samples, step) = (frame.samples(), frame.channels());
        let pattern = |&Entry { bit, depth, .. }: &Entry| {
            let (top, bits) = (bit + depth.saturating_sub(8), depth.min(8) as u8);
            let level = |rgb: &[u8]| {
                widen(
                    (u32::from_le_bytes([rgb[step / 2], rgb[0], rgb[step - 1], 0]) >> top) as u8
                        & (0xff >> (8 - bits)),
                    bits,
                )
            };
            Pattern::new(frame.size(), frame.shape(), 1, samples.chunks_exact(step).map(level).collect())
        };
        entries.iter().map(pattern).collect()
    }

    /// The table begins on the video's first frame. If it is the longer of the two, the last frame stays.
    fn play_video(&self, frames: impl Iterator<Item = Pattern>, entries: &[Entry]) -> Vec<Pattern> {
        let (groups, mut patterns, mut last) = (by_frame(entries), Vec::new(), None);
        for (number, (frame, group)) in frames.zip(groups.iter().cycle()).enumerate() {
            patterns.extend(self.unpack(&frame, group));
            last = Some((number, frame));
        }
        if let Some((number, frame)) = last {
            patterns.extend(groups.iter().skip(number + 1).flat_map(|group| self.unpack(&frame, group)));
        }
        patterns
    }

    /// `entry` is `None` in video mode.
    fn lighting(&self, entry: Option<&Entry>) -> Lighting {
        let has_time = |led: &u8, entry: &Entry| {
            let Some(&[ref sense @ .., a, b, c, d]) =
                self.values.get(&(0x1a1f + u16::from(*led))).map(|data| &data[..])
            else {
                return true;
            };
            let (rising, falling) = (i16::from_le_bytes([a, b]), i16::from_le_bytes([c, d]));
            let (lead, trail) = if sense == [1] { (falling, rising) } else { (rising, falling) };
            i64::from(lead.max(0)) < i64::from(entry.exposure_us) + i64::from(trail.min(0))
        };
        let mask = match (self.get(0x1a07), entry) {
            (enables, _) if enables & 8 == 0 => enables,
            (_, None) => 7,
            (_, Some(entry)) => {
                (0..3).filter(|led| has_time(led, entry)).map(|led| entry.leds & 1 << led).sum()
            }
        };
        Lighting {
            leds: Leds::from_mask(mask),
            exposure: entry.map(|entry| Time::micros(entry.exposure_us.into())),
        }
    }

    pub(super) fn picture(&self, video: &mut dyn Iterator<Item = Pattern>) -> Seen {
        let (mode, enables, size) = (self.get(0x1a1b), self.get(0x1a07), self.dmd.size);
        let entries: Vec<Entry> = self.order.iter().map(|index| self.entries[index]).collect();
        let mut frames = video.filter(|frame| frame.size() == size);
        let (patterns, state): (Vec<Pattern>, &str) = match mode {
            _ if self.get(0x0200) == 1 => (Vec::new(), "standby"),
            _ if self.get(0x0609) == 1 => (Vec::new(), "parked"),
            _ if self.get(0x0201) == 1 => (Vec::new(), "idle"),
            _ if enables == 0 && self.run == 0 => (Vec::new(), "LEDs off"),
            0 if self.get(0x1a00) & 7 == 0 => {
                (frames.by_ref().filter(|_| self.get(0x1a01) != 0).collect(), "from the video input")
            }
            0 => (vec![Pattern::unknown(size)], "a picture of its own"),
            _ if self.run == 0 => (Vec::new(), "stopped"),
            1 => (vec![Pattern::unknown(size); entries.len()], ""),
            2 => (self.play_video(frames, &entries), ""),
            _ => (self.stored(&entries), ""),
        };
        let micros: u64 = entries.iter().map(|entry| u64::from(entry.exposure_us + entry.dark_us)).sum();
        let mut status =
            vec![["video", "pre-stored", "video pattern", "on-the-fly"][usize::from(mode)].to_owned()];
        status.push(match state {
            "" if self.run == 1 => "paused".to_owned(),
            "" if mode == 2 && by_frame(&entries).len() > 1 => {
                format!("{} patterns in {} frames", entries.len(), by_frame(&entries).len())
            }
            "" if mode == 2 => format!("{} in each frame", words::count(entries.len(), "pattern")),
            "" => format!("{} Hz", words::decimal(1e6 * entries.len() as f64 / micros as f64, 1)),
            state => state.to_owned(),
        });
        let unlit = state.is_empty()
            && (enables == 0 || (enables & 8 != 0 && entries.iter().all(|entry| entry.leds == 0)));
        let partly = self.values.get(&0x1a40).is_some_and(|data| u32::from(data[1]) < self.dmd.blocks());
        let remarks = [
            (unlit, "LEDs off"),
            (self.get(0x1008) | self.get(0x1009) != 0, "flip not drawn"),
            (partly, "inactive blocks not drawn"),
        ];
        status.extend(remarks.into_iter().filter(|(holds, _)| *holds).map(|(_, words)| words.to_owned()));
        let mut turns = entries.iter().cycle();
        let lighting = patterns.iter().map(|_| self.lighting(turns.next())).collect();
        let inverts = mode != 0 && self.get(0x1a30) & 1 == 1;
        let patterns = patterns
            .into_iter()
            .map(|pattern| {
                if inverts && pattern.shape() != Shape::Unknown {
                    pattern.map(|level| 255 - level)
                } else {
                    pattern
                }
            })
            .collect();
        Seen {
            lighting,
            patterns,
            held: (self.run == 1).then_some(0),
            status: status.join(", "),
            hazards: self.harm.iter().cloned().collect(),
        }
    }
}
