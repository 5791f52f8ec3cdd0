//! A simulated DLPC900: it reassembles messages, decompresses images and runs the pattern table.
//!
//! It goes by the guide's command numbers and error codes, not by the driver's constants.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Duration;

use super::decompress::Picture;
use super::limits::Dmd;
use super::protocol::OPS;
use crate::pattern::{Pattern, Shape, Size, widen};
use crate::projector::{Seen, Simulator};
use crate::timing::Time;
use crate::transport::little_endian as number;
use crate::transport::{Bus, LinkError, REPORT_BYTES};
use crate::words;

const LOCK_TIME: Duration = Duration::from_millis(400);

const UNKNOWN_COMMAND: u8 = 3;
const WRONG_MODE: u8 = 5;
const BAD_PARAMETER: u8 = 6;
const MISSING: u8 = 7;
const MEMORY_FULL: u8 = 8;

#[derive(Clone, Copy)]
struct Entry {
    period_us: u32,
    depth: u32,
    leds: u8,
    image: u32,
    bit: u32,
}

pub struct SimulatedController {
    dmd: &'static Dmd,
    firmware: [u8; 3],
    bus: Bus,
    incoming: Vec<u8>,
    /// There is one buffer, so a reply that is not fetched is lost.
    outgoing: Option<Vec<u8>>,
    error: u8,
    values: HashMap<u16, Vec<u8>>,
    entries: BTreeMap<usize, Entry>,
    /// The play order, once the table is configured.
    order: Vec<usize>,
    /// For each controller, the image on its way in: its number, its length and its bytes so far.
    arriving: [Option<(u32, usize, Vec<u8>)>; 2],
    halves: BTreeMap<(u32, usize), Picture>,
    shown: RefCell<HashMap<[u32; 3], Pattern>>,
    run: u8,
    receiver_on_for: Duration,
    harm: BTreeSet<String>,
}

impl SimulatedController {
    pub fn new(dmd: &'static Dmd, firmware: [u8; 3]) -> Self {
        let values =
            HashMap::from([(0x1a07, vec![0x08]), (0x0b01, vec![0x97, 0x78, 0x7d]), (0x1a00, vec![0x08])]);
        let (incoming, entries, order, arriving, halves, shown, harm) = Default::default();
        Self {
            dmd,
            firmware,
            bus: Bus::Hid,
            incoming,
            outgoing: None,
            error: 0,
            values,
            entries,
            order,
            arriving,
            halves,
            shown,
            run: 0,
            receiver_on_for: Duration::ZERO,
            harm,
        }
    }

    fn get(&self, command: u16) -> u8 {
        self.values.get(&command).map_or(0, |data| data[0])
    }

    fn is_locked(&self) -> bool {
        self.receiver_on_for >= LOCK_TIME && self.get(0x1a00) & 7 == 0
    }

    fn read(&self, command: u16) -> Result<Vec<u8>, u8> {
        let least = |depth| self.dmd.least_exposure(depth, None).as_whole_micros().to_le_bytes();
        Ok(match command {
            0x0100 => vec![self.error],
            0x0205 => [self.firmware[2], 0, self.firmware[1], self.firmware[0]].repeat(4),
            0x0206 => [&[self.dmd.type_byte], &b"Stripelab simulator"[..], &[0; 12]].concat(),
            0x1a0a => vec![if self.dmd.dual { 0x11 } else { 0x01 }],
            0x1a0b => vec![1],
            0x1a0c => vec![self.get(0x0609) | u8::from(self.run == 2) << 1 | u8::from(self.is_locked()) << 3],
            0x1a42 => {
                let deep = [10, 12, 14, 16].into_iter().filter(|_| self.firmware[0] >= 6).flat_map(least);
                (1..=8).flat_map(|depth| least(depth).into_iter().take(2)).chain(deep).collect()
            }
            0x1a1f..=0x1a21 if self.firmware[0] >= 6 => {
                self.values.get(&command).cloned().unwrap_or(vec![0; 5])
            }
            0x1a24 | 0x1a2a..=0x1a2d | 0x1a32 | 0x1a34 => return Err(UNKNOWN_COMMAND),
            _ => {
                let length = OPS
                    .iter()
                    .find(|op| op.usb == command)
                    .and_then(|op| op.lengths.first())
                    .ok_or(UNKNOWN_COMMAND)?;
                self.values.get(&command).cloned().unwrap_or(vec![0; *length])
            }
        })
    }

    fn write(&mut self, command: u16, data: &[u8]) -> Result<(), u8> {
        let (mode, require) =
            (self.get(0x1a1b), |holds: bool, code: u8| if holds { Ok(()) } else { Err(code) });
        let signed = |at: usize| i16::from_le_bytes([data[at], data[at + 1]]);
        if self.get(0x0200) == 1 && command != 0x0200 {
            self.harm.insert("A command was sent during standby.".to_owned());
        }
        if matches!(command, 0x1a1d | 0x1a1e | 0x1a2a..=0x1a2d | 0x1a30..=0x1a36 | 0x1a40) {
            require(mode != 0 && self.run == 0, WRONG_MODE)?;
        }
        match (command, data) {
            (0x1a24, &[run @ ..=2]) => return self.start_or_stop(run),
            (0x1a1b, &[wanted @ ..=3]) => {
                require(self.run == 0 && (wanted != 2 || self.is_locked()), WRONG_MODE)?;
                (self.entries, self.order, self.halves, self.shown) = Default::default();
                self.values.remove(&0x1a31);
            }
            (0x1a34, _) => return self.define(data.try_into().map_err(|_| BAD_PARAMETER)?),
            (0x1a31, &[low, high, _, _, _, _]) => {
                let count = number(&[low, high]) as usize;
                require(count > 0 && (0..count).all(|index| self.entries.contains_key(&index)), MISSING)?;
                self.order = (0..count).collect();
            }
            (0x1a32, [low, high, _, _, _, _, list @ ..]) if self.firmware[0] >= 5 && mode != 2 => {
                let (order, count) = (
                    list.chunks(2).map(|index| number(index) as usize),
                    self.values.get(&0x1a31).map_or(0, |data| number(&data[..2])),
                );
                require(
                    list.len() == 2 * number(&[*low, *high]) as usize
                        && order.clone().all(|index| index < count as usize),
                    15,
                )?;
                self.order = order.collect();
            }
            (0x1a2a..=0x1a2d, _) => {
                return require(mode == 3 && !self.order.is_empty(), WRONG_MODE)
                    .and_then(|()| self.load(command, data));
            }
            (0x1a1d | 0x1a1e, &[invert, _, _, _, _]) => {
                let ordered = if invert & 1 == 0 { signed(1) <= signed(3) } else { signed(1) >= signed(3) };
                require(ordered && [1, 3].iter().all(|&at| (-20..=20_000).contains(&signed(at))), 13)?;
            }
            (0x1a1f..=0x1a21, _) => {
                require(data.len() == if self.firmware[0] >= 6 { 5 } else { 4 }, BAD_PARAMETER)?
            }
            (0x1a35, &[low, high, _]) => require(number(&[low, high]) >= 104, 13)?,
            (0x1a40, &[first, count]) => {
                require(count > 0 && u32::from(first) + u32::from(count) <= self.dmd.blocks(), BAD_PARAMETER)?
            }
            (0x1008, &[flip]) => require(flip == 0 || !self.dmd.dual, WRONG_MODE)?,
            (0x0201, &[idle]) => require(idle == 0 || (mode != 0 && self.run == 0), WRONG_MODE)?,
            (0x0609, &[park]) => {
                require(self.firmware >= [4, 1, 0], UNKNOWN_COMMAND)
                    .and(require(self.run == 0, WRONG_MODE))?;
                // After unparking, the table must be configured again.
                self.order.retain(|_| park == 1);
            }
            (0x0200, [2]) => *self = Self { bus: self.bus, ..Self::new(self.dmd, self.firmware) },
            (0x0200, [0 | 1]) => self.run = 0,
            (0x1a01, [..=2]) => self.receiver_on_for = Duration::ZERO,
            (0x0b01, [red, green, blue]) if *red > 0x97 || *green > 0x78 || *blue > 0x7d => {
                self.harm.insert(
                    "An LED current was above the controller's default, which the light engine may not take."
                        .to_owned(),
                );
            }
            (0x1a24 | 0x1a1b | 0x1a31 | 0x1a32 | 0x0200 | 0x1a01, _) => return Err(BAD_PARAMETER),
            _ => {
                let op =
                    OPS.iter().find(|op| op.usb == command && !op.name.is_empty()).ok_or(UNKNOWN_COMMAND)?;
                require(
                    !data.is_empty() && (op.lengths.is_empty() || op.lengths.contains(&data.len())),
                    BAD_PARAMETER,
                )?;
            }
        }
        if (command, data) != (0x0200, &[2]) {
            self.values.insert(command, data.to_vec());
        }
        Ok(())
    }

    fn start_or_stop(&mut self, run: u8) -> Result<(), u8> {
        let mode = self.get(0x1a1b);
        if mode == 0 || (run == 2 && self.get(0x0201) | self.get(0x0609) != 0) {
            return Err(WRONG_MODE);
        }
        let is_loaded = |index: &usize| {
            (0..self.dmd.halves().len())
                .all(|half| self.halves.contains_key(&(self.entries[index].image, half)))
        };
        if run == 2 && (self.order.is_empty() || (mode == 3 && !self.order.iter().all(is_loaded))) {
            return Err(MISSING);
        }
        self.run = if run == 1 && self.run == 0 { 0 } else { run };
        Ok(())
    }

    fn define(&mut self, data: [u8; 12]) -> Result<(), u8> {
        let (index, exposure, dark) = (number(&data[..2]) as usize, number(&data[2..5]), number(&data[6..9]));
        let depth =
            u32::from(data[5] >> 1 & 7) + 1 + if data[9] & 2 != 0 && self.firmware[0] >= 6 { 8 } else { 0 };
        let (image, bit) = (number(&data[10..]) & 0x7ff, u32::from(data[11] >> 3));
        let blocks = self
            .values
            .get(&0x1a40)
            .map(|data| u32::from(data[1]))
            .filter(|&count| count < self.dmd.blocks());
        let reaches = |micros: u32, depth| {
            Time::micros(micros.into()) >= self.dmd.least_exposure(depth, blocks.or(Some(self.dmd.blocks())))
        };
        let faults = [
            (index >= self.dmd.entries, 15),
            (bit + depth > 24, 10),
            (!reaches(exposure, depth), 14),
            (dark != 0 && !reaches(dark, 1), 12),
            (image > 255, 16),
        ];
        if let Some(&(_, code)) = faults.iter().find(|(fault, _)| *fault) {
            return Err(code);
        }
        self.order.clear();
        self.entries
            .insert(index, Entry { period_us: exposure + dark, depth, leds: data[5] >> 4 & 7, image, bit });
        Ok(())
    }

    fn load(&mut self, command: u16, data: &[u8]) -> Result<(), u8> {
        let half = usize::from(command >= 0x1a2c);
        let columns = self.dmd.halves().get(half).ok_or(WRONG_MODE)?.len();
        let (count, rest) = data.split_at_checked(2).ok_or(BAD_PARAMETER)?;
        if command.is_multiple_of(2) {
            let fits = (number(count) as usize) < self.dmd.planes.div_ceil(24);
            self.arriving[half] =
                (fits && rest.len() == 4).then(|| (number(count), number(rest) as usize, Vec::new()));
            return self.arriving[half].as_ref().map(drop).ok_or(MEMORY_FULL);
        }
        let (image, length, bytes) = self.arriving[half]
            .as_mut()
            .filter(|_| rest.len() == number(count) as usize && rest.len() <= 504)
            .ok_or(BAD_PARAMETER)?;
        bytes.extend_from_slice(rest);
        if bytes.len() >= *length {
            let (image, picture) = (
                *image,
                Picture::decode(bytes, Size::new(columns, self.dmd.size.height))
                    .filter(|_| bytes.len() == *length),
            );
            self.arriving[half] = None;
            self.shown.get_mut().clear();
            self.halves.insert((image, half), picture.ok_or(9)?);
        }
        Ok(())
    }

    fn obey(&mut self, is_read: bool, command: u16, data: &[u8]) -> Result<Vec<u8>, u8> {
        let result =
            if is_read { self.read(command) } else { self.write(command, data).map(|()| Vec::new()) };
        if command != 0x0100 {
            self.error = result.as_ref().err().copied().unwrap_or(0);
        }
        result
    }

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
}

impl Simulator for SimulatedController {
    fn bus(&self) -> Bus {
        self.bus
    }

    fn use_i2c(&mut self) {
        self.bus = Bus::I2c(0x1a);
    }

    fn receive(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        if self.bus != Bus::Hid {
            let (sub_address, data) = bytes.split_first().ok_or(LinkError::NoAcknowledge)?;
            let command = OPS.iter().find(|op| op.i2c == Some(sub_address & 0x7f)).map_or(0, |op| op.usb);
            self.outgoing = self.obey(sub_address & 0x80 == 0, command, data).ok();
            return Ok(());
        }
        if bytes.len() != REPORT_BYTES {
            return Err(LinkError::Garbled(format!("a report of {} bytes", bytes.len())));
        }
        self.incoming.extend_from_slice(bytes);
        let length = number(&self.incoming[2..4]) as usize;
        if self.incoming.len() >= 4 + length {
            let message = std::mem::take(&mut self.incoming);
            let result = self.obey(
                message[0] & 0x80 != 0,
                number(&message[4..6]) as u16,
                message.get(6..4 + length).unwrap_or_default(),
            );
            let (flags, data) = result.map_or((message[0] | 0x20, Vec::new()), |data| (message[0], data));
            let mut report = [&[flags, message[1], data.len() as u8, 0], &data[..]].concat();
            report.resize(REPORT_BYTES, 0);
            self.outgoing = (flags & 0x40 != 0).then_some(report);
        }
        Ok(())
    }

    fn reply(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        Ok(self.outgoing.take().into_iter().flatten().chain(std::iter::repeat(0)).take(length).collect())
    }

    fn report(&mut self) -> Option<Vec<u8>> {
        self.outgoing.take().filter(|_| self.bus == Bus::Hid)
    }

    fn advance(&mut self, time: Duration) {
        if self.get(0x1a01) != 0 {
            self.receiver_on_for += time;
        }
    }

    fn seen(&self, video: &mut dyn Iterator<Item = Pattern>) -> Seen {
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
            2 => (frames.flat_map(|frame| self.unpack(&frame, &entries)).collect(), ""),
            _ => (self.stored(&entries), ""),
        };
        let micros: u64 = entries.iter().map(|entry| u64::from(entry.period_us)).sum();
        let mut status =
            vec![["video", "pre-stored", "video pattern", "on-the-fly"][usize::from(mode)].to_owned()];
        status.push(match state {
            "" if self.run == 1 => "paused".to_owned(),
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
            lighting: Vec::new(),
            patterns,
            held: (self.run == 1).then_some(0),
            status: status.join(", "),
            hazards: self.harm.iter().cloned().collect(),
        }
    }
}
