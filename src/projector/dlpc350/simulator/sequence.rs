//! What the simulated controller makes of its tables: their validation, the LEDs' load, and the patterns.

use super::SimulatedEvm;
use crate::pattern::{Pattern, Shape, widen};
use crate::projector::dlpc350::leds;
use crate::projector::dlpc350::limits::{SIZE, least_exposure};
use crate::projector::dlpc350::protocol::{self as op, TableEntry, Trigger, groups};
use crate::projector::{Lighting, Seen};
use crate::timing::{Leds, Time};
use crate::transport::little_endian;
use crate::words;

/// For each depth: the distance from one pattern's bits to the next one's, and the first one's lowest bit.
const LAYOUTS: [(u8, u8); 8] = [(1, 0), (2, 0), (3, 0), (4, 0), (6, 1), (6, 0), (8, 1), (8, 0)];

fn plane(image: &Pattern, entry: &TableEntry, inverts: bool) -> Pattern {
    if image.shape() == Shape::Unknown {
        return image.clone();
    }
    let ((stride, first), top, channels) =
        (LAYOUTS[usize::from(entry.depth) - 1], (1_u32 << entry.depth) - 1, image.channels());
    let levels: Vec<u8> =
        (0..=top).map(|code| widen(if inverts { top - code } else { code } as u8, entry.depth)).collect();
    let level = |rgb: &[u8]| {
        let word = u32::from_le_bytes([rgb[channels / 2], rgb[0], rgb[channels - 1], 0]);
        levels[(word >> (stride * entry.number + first) & top) as usize]
    };
    Pattern::new(SIZE, image.shape(), 1, image.samples().chunks_exact(channels).map(level).collect())
}

impl SimulatedEvm {
    pub(super) fn is_variable(&self) -> bool {
        self.byte(op::TRIGGER_MODE) >= 3
    }

    /// The number of entries, and of images.
    fn lengths(&self) -> (usize, usize) {
        let (variable, fixed) = (self.get(op::CONFIGURE_VARIABLE), self.get(op::CONFIGURE));
        let (entries, images) = if self.is_variable() {
            (little_endian(&variable[..2]), variable[4])
        } else {
            (fixed[0].into(), fixed[3])
        };
        (entries as usize + 1, usize::from(images) + 1)
    }

    fn entries(&self) -> Vec<TableEntry> {
        let entry = |word: &[u8], times: &[u8]| {
            TableEntry::of_word(little_endian(word), little_endian(&times[..4]), little_endian(&times[4..]))
        };
        let all: Vec<TableEntry> = match self.is_variable() {
            true => self.mailboxes[2].chunks_exact(12).map(|bytes| entry(&bytes[..4], &bytes[4..])).collect(),
            false => self.mailboxes[1].chunks_exact(3).map(|word| entry(word, self.get(op::TIMES))).collect(),
        };
        all.into_iter().take(self.lengths().0).collect()
    }

    pub(super) fn validate(&self) -> u8 {
        let entries = self.entries();
        let is_numbered = |entry: &TableEntry| {
            (1..=8).contains(&entry.depth) && entry.number < 24 / LAYOUTS[usize::from(entry.depth) - 1].0
        };
        let is_timed = |group: &[TableEntry]| {
            let part = Time::micros(i64::from(group[0].exposure_us) / group.len() as i64);
            group
                .iter()
                .all(|entry| part >= least_exposure(entry.depth) && entry.period_us >= entry.exposure_us)
        };
        let is_whole = entries.len() == self.lengths().0 && entries[0].trigger != Trigger::Continue;
        let uncleared = entries
            .iter()
            .zip(entries.iter().cycle().skip(1))
            .any(|(entry, next)| next.trigger.waits() && !entry.black);
        let is_tight =
            entries.iter().any(|entry| (1..=230).contains(&entry.period_us.wrapping_sub(entry.exposure_us)));
        let bits = [
            !groups(&entries).all(is_timed),
            !is_whole || !entries.iter().all(is_numbered),
            false,
            uncleared,
            is_tight,
        ];
        (0..).zip(bits).map(|(bit, is_set)| u8::from(is_set) << bit).sum()
    }

    /// The LEDs that are on while the sequencer asks for `asked`.
    fn lit(&self, asked: u8) -> Leds {
        let enables = self.byte(op::LED_ENABLE);
        Leds::from_mask(enables | if enables & op::SEQUENCER_LEDS == 0 { 0 } else { asked })
    }

    pub(super) fn overload(&self) -> Option<String> {
        let asked: Vec<u8> = match (self.byte(op::MODE), self.byte(op::RUN)) {
            (0, _) => vec![1, 2, 4],
            (_, op::STOP) => vec![0],
            _ => self.entries().iter().map(|entry| entry.leds).collect(),
        };
        let code = |led: usize| {
            if self.byte(op::LED_POLARITY) & 1 == 1 {
                self.get(op::LED_CURRENT)[led]
            } else {
                !self.get(op::LED_CURRENT)[led]
            }
        };
        let most = asked
            .into_iter()
            .map(|asked| leds::total([0, 1, 2].map(code), self.lit(asked)))
            .fold(0.0, f64::max);
        (most >= leds::MOST_AMPS && self.byte(op::STANDBY) == 0)
            .then(|| format!("The LEDs drew {most:.2} A together, and the limit is {} A.", leds::MOST_AMPS))
    }

    fn flash_image(&self, index: u8) -> Pattern {
        self.flash.get(&index).cloned().unwrap_or_else(|| Pattern::unknown(SIZE))
    }

    /// One run of the table for each of its sets of images or frames.
    fn played(&self, video: &mut dyn Iterator<Item = Pattern>) -> Vec<(Pattern, Lighting)> {
        let entries = self.entries();
        let swaps = entries.iter().filter(|entry| entry.swap).count().max(1);
        let mut images: Vec<Pattern> = if self.byte(op::PATTERN_SOURCE) == op::FROM_FLASH {
            let mut indices: Vec<u8> = self.mailboxes[0].iter().copied().take(self.lengths().1).collect();
            if indices.len() == 2 {
                indices.reverse();
            }
            indices.into_iter().map(|index| self.flash_image(index)).collect()
        } else {
            video.filter(|frame| frame.size() == SIZE).collect()
        };
        images.resize(images.len().max(1).next_multiple_of(swaps), Pattern::unknown(SIZE));
        let mut played = Vec::new();
        for run in images.chunks(swaps) {
            let mut swapped = 0;
            for group in groups(&entries) {
                for entry in group {
                    swapped += usize::from(entry.swap);
                    let pattern = plane(
                        &run[swapped.max(1) - 1],
                        entry,
                        entry.invert != (self.byte(op::INVERT) & 1 == 1),
                    );
                    let exposure = Some(Time::micros(i64::from(entry.exposure_us) / group.len() as i64));
                    let leds = self.lit(entry.leds);
                    played.push((
                        if leds == Leds::Off { Pattern::flat(SIZE, 0) } else { pattern },
                        Lighting { leds, exposure },
                    ));
                }
            }
        }
        played
    }

    pub(super) fn shown(&self, video: &mut dyn Iterator<Item = Pattern>) -> Seen {
        let as_video = |pattern| (pattern, Lighting { leds: self.lit(7), exposure: None });
        let (lit, status): (Vec<_>, String) =
            match (self.byte(op::MODE), self.byte(op::SOURCE) & 7, self.byte(op::RUN)) {
                _ if self.byte(op::STANDBY) == 1 => (Vec::new(), "standby".to_owned()),
                _ if self.byte(op::LED_ENABLE) == 0 => (Vec::new(), "LEDs off".to_owned()),
                (0, 0, _) => (video.map(as_video).collect(), "video".to_owned()),
                (0, 2, _) => {
                    (vec![as_video(self.flash_image(self.byte(op::FLASH_IMAGE)))], "a flash image".to_owned())
                }
                (0, ..) => (vec![as_video(Pattern::unknown(SIZE))], "a test pattern".to_owned()),
                (_, _, op::STOP) => (Vec::new(), "pattern mode, stopped".to_owned()),
                (_, _, run) => {
                    let source = if self.byte(op::PATTERN_SOURCE) == op::FROM_FLASH {
                        "from the flash"
                    } else {
                        "in each video frame"
                    };
                    let paused = if run == op::PAUSE { ", paused" } else { "" };
                    (
                        self.played(video),
                        format!("{} {source}{paused}", words::count(self.lengths().0, "pattern")),
                    )
                }
            };
        let held =
            (self.byte(op::MODE) == 1 && self.byte(op::RUN) == op::PAUSE && !lit.is_empty()).then_some(0);
        let (patterns, lighting) = lit.into_iter().unzip();
        Seen { patterns, lighting, held, status, hazards: self.harm.clone() }
    }
}
