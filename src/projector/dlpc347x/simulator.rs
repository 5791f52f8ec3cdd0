//! A simulated EVM: commands and flash in, patterns out. It goes by the opcodes as TI's API numbers them.
//!
//! Its flash size, erase time, maximum current and splash images are its own, since the EVMs' are not known.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use super::block::Block;
use super::limits::{Evm, Kind, SEVEN_BITS, Timing};
use super::protocol::{READS, Row, WRITES};
use super::settings::{Mode, Version};
use crate::pattern::{Pattern, Shape, widen};
use crate::projector::{Seen, Simulator};
use crate::timing::Time;
use crate::transport::{Bus, LinkError, little_endian};
use crate::words;

const FLASH_BYTES: usize = 1 << 20;
const ERASE_TIME: Duration = Duration::from_millis(200);
const MOST_CURRENT: u16 = 600;
const SPLASH_IMAGES: u8 = 4;

const UNKNOWN_OPCODE: u8 = 0x01;
const BAD_VALUE: u8 = 0x02;
const FAILED: u8 = 0x04;
const WRONG_READ_LENGTH: u8 = 0x10;
const WRONG_COUNT: u8 = 0x20;

pub struct SimulatedEvm {
    evm: &'static Evm,
    pub version: Version,
    /// Insists on the guides' lengths for DE and 98, not the API's.
    pub follows_guides: bool,
    values: HashMap<u8, Vec<u8>>,
    outgoing: Vec<u8>,
    /// The flags of D3 with the opcode that caused them, and whether D0 has yet to report it.
    refusal: [u8; 2],
    refusal_is_new: bool,
    light_control_error: u8,
    /// It starts on the whole flash, the worst that it could.
    selected: u8,
    patterns: Vec<u8>,
    position: usize,
    erasing: Duration,
    flash_error: bool,
    rows: Vec<Row>,
    delays: [i64; 2],
    /// The pattern that it is paused on; `None` inside for a sequence that runs.
    playing: Option<Option<usize>>,
    harm: BTreeSet<String>,
}

impl SimulatedEvm {
    pub fn new(evm: &'static Evm) -> Self {
        Self {
            evm,
            version: Version::V70,
            follows_guides: false,
            values: HashMap::from([
                (0x05, vec![0xff]),
                (0x52, vec![7]),
                (0x5c, MOST_CURRENT.to_le_bytes().repeat(3)),
                (0xdf, vec![0, 1]),
            ]),
            outgoing: Vec::new(),
            refusal: [0; 2],
            refusal_is_new: false,
            light_control_error: 0,
            selected: 0,
            patterns: Vec::new(),
            position: 0,
            erasing: Duration::ZERO,
            flash_error: false,
            rows: Vec::new(),
            delays: [0; 2],
            playing: None,
            harm: BTreeSet::new(),
        }
    }

    fn get(&self, opcode: u8) -> &[u8] {
        self.values.get(&opcode).map_or(&[0; 15], Vec::as_slice)
    }

    /// The least exposure and dark times, or `None` for an exposure that it does not support.
    fn validate(&self, mode: Mode, kind: u8, exposure: u32) -> (Time, Option<[Time; 2]>) {
        let kind = Kind::of(if kind >= 2 { 8 } else { 1 }, if kind % 2 == 1 { 7 } else { 1 });
        let (Some(timing), exposure) = (Timing::of(self.version, mode, kind), Time::micros(exposure.into()))
        else {
            return (Time::ZERO, None);
        };
        // Longer mono exposures are in use, and are let through.
        let most = timing.most().filter(|&most| most != Time::micros(7600) || kind == Kind::Rgb1);
        (
            timing.least(),
            (timing.least() <= exposure && most.is_none_or(|most| exposure <= most))
                .then(|| timing.darks(exposure)),
        )
    }

    /// The light-control error of these times, or 0.
    fn error_of(&self, mode: Mode, kind: u8, times: [u32; 3]) -> u8 {
        let Some(least) = self.validate(mode, kind, times[0]).1 else { return 1 };
        let (period, before) = (times.iter().copied().map(i64::from).sum::<i64>(), i64::from(times[1]));
        let faults = [
            times[1] < least[0].as_whole_micros(),
            times[2] < least[1].as_whole_micros(),
            !(0..=period).contains(&self.delays[0]),
            !(-before..=period).contains(&self.delays[1]),
        ];
        faults.iter().position(|&fault| fault).map_or(0, |index| index as u8 + 2)
    }

    fn read(&mut self, opcode: u8, request: &[u8]) -> Result<Vec<u8>, u8> {
        let length = little_endian(&self.get(0xdf)[..2]) as usize;
        Ok(match (opcode, request) {
            (0xd0, []) => {
                let (refused, failed) =
                    (std::mem::take(&mut self.refusal_is_new), self.light_control_error != 0);
                vec![
                    0x81 | u8::from(refused) << 1
                        | u8::from(!self.erasing.is_zero()) << 4
                        | u8::from(self.flash_error) << 5
                        | u8::from(failed) << 6,
                ]
            }
            (0xd1, []) => vec![
                0,
                0,
                std::mem::take(&mut self.light_control_error) << 3,
                u8::from(self.evm.chips == 2) << 2,
            ],
            (0xd3, [2]) => [&[0; 4][..], &std::mem::take(&mut self.refusal)].concat(),
            (0xd4, []) => vec![self.evm.id],
            (0x9b, []) => vec![0, if self.version == Version::V46 { 46 } else { 70 }, 5, 0],
            (0x9d, &[mode @ ..=2, kind @ ..=3, _, _, _, _]) => {
                let (least, darks) = self.validate(
                    [Mode::External, Mode::Internal, Mode::Splash][usize::from(mode)],
                    kind,
                    little_endian(&request[2..]),
                );
                let times = [least].into_iter().chain(darks.unwrap_or_default());
                [darks.is_some().into()]
                    .into_iter()
                    .chain(times.flat_map(|time| time.as_whole_micros().to_le_bytes()))
                    .collect()
            }
            (0x0f, &[..SPLASH_IMAGES]) => [
                &super::protocol::words(0, &[self.evm.size.width, self.evm.size.height])[1..],
                &[0, 0, 0, 0, 2, 0, 0, 0, 0],
            ]
            .concat(),
            (0xdd, [_, _, _, _]) => vec![u8::from(little_endian(request) as usize > FLASH_BYTES)],
            (0xe3 | 0xe4, []) if length <= 256 => {
                self.position = if opcode == 0xe3 { length } else { self.position + length };
                let byte = |at: usize| {
                    if self.selected == 0xd0 { self.patterns.get(at).copied().unwrap_or(0xff) } else { 0 }
                };
                (self.position - length..self.position).map(byte).collect()
            }
            (0x0f | 0x9d | 0xe3 | 0xe4, _) => return Err(BAD_VALUE),
            _ => {
                let length =
                    READS.iter().find(|read| read.0 == opcode && request.is_empty()).ok_or(UNKNOWN_OPCODE)?.1;
                self.get(opcode - 1).iter().copied().chain(std::iter::repeat(0)).take(length).collect()
            }
        })
    }

    fn write(&mut self, opcode: u8, data: &[u8], lengths: &[usize]) -> Result<(), u8> {
        let right_length = match opcode {
            0xde | 0x98 => data.len() == lengths[usize::from(self.follows_guides)],
            0x12 => data.len() == if self.evm.chips == 2 { 4 } else { 8 },
            0xe1 | 0xe2 => data.len() == little_endian(&self.get(0xdf)[..2]) as usize,
            _ => lengths.contains(&data.len()),
        };
        match (opcode, data) {
            _ if !right_length => return Err(WRONG_COUNT),
            (0x10, _) if self.evm.chips == 2 => return Err(UNKNOWN_OPCODE),
            (0x05, &[mode @ (..=5 | 0xff)]) => {
                let setup = self.get(0x96);
                let times = [3, 7, 11].map(|at| little_endian(&setup[at..at + 4]));
                self.light_control_error = [(3, Mode::External), (5, Mode::Splash)]
                    .iter()
                    .find(|(own, _)| *own == mode)
                    .map_or(0, |&(_, mode)| self.error_of(mode, setup[0], times));
                self.playing = None;
            }
            (0x54, _)
                if data
                    .chunks(2)
                    .zip(self.get(0x5c).chunks(2))
                    .any(|(code, most)| little_endian(code) > little_endian(most)) =>
            {
                self.harm.insert("An LED current above the controller's maximum was asked for.".to_owned());
            }
            (0x92, [which, delay @ ..]) => {
                self.delays[usize::from(which & 1)] = (little_endian(delay) as i32).into()
            }
            (0x98, [control @ ..=1, ..]) => {
                self.rows.truncate(if *control == 1 { 0 } else { 128 });
                self.rows.push(Row::read(&data[1..4], &data[4..]));
            }
            (0x98, [2, ..]) => self.rows = Block::read(self.evm, &self.patterns).map_err(|_| FAILED)?.rows,
            (0x9e, &[action @ ..=5, _]) => self.control(action)?,
            (0xde, &[kind, ..]) => (self.selected, self.flash_error) = (kind, false),
            (0xe0, [0xaa, 0xbb, 0xcc, 0xdd]) | (0xe1 | 0xe2, _) => self.change_flash(opcode, data),
            (0x05 | 0x98 | 0x9e | 0xe0, _) | (0x0d, [SPLASH_IMAGES..=255]) => return Err(BAD_VALUE),
            _ => {}
        }
        self.values.insert(opcode, data.to_vec());
        Ok(())
    }

    fn change_flash(&mut self, opcode: u8, data: &[u8]) {
        if self.selected != 0xd0 {
            self.harm.insert(format!(
                "Flash data type {:02X} was erased or written: the firmware is destroyed.",
                self.selected
            ));
        } else if opcode == 0xe0 {
            (self.patterns, self.erasing, self.playing) = (Vec::new(), ERASE_TIME, None);
        } else if self.erasing.is_zero() {
            self.position = if opcode == 0xe1 { data.len() } else { self.position + data.len() };
            self.patterns.resize(self.patterns.len().max(self.position), 0xff);
            // Programming flash can only clear bits.
            self.patterns[self.position - data.len()..]
                .iter_mut()
                .zip(data)
                .for_each(|(cell, byte)| *cell &= byte);
        } else {
            self.flash_error = true;
        }
    }

    fn control(&mut self, action: u8) -> Result<(), u8> {
        let count: usize = self.rows.iter().map(|row| usize::from(row.count)).sum();
        self.playing = match (action, self.playing) {
            (1, _) => None,
            (0, _) if self.get(0x05) == [4] => {
                let sets = Block::read(self.evm, &self.patterns).map(|block| block.sets).unwrap_or_default();
                let holds = |row: &Row| {
                    row.fits(&sets)
                        && sets.iter().all(|set| set.patterns.len() <= self.evm.capacity(set.axis, set.depth))
                };
                let error = |row: &Row| {
                    self.error_of(
                        Mode::Internal,
                        Kind::of(sets[usize::from(row.set)].depth, row.leds) as u8,
                        row.times,
                    )
                };
                let is_whole = count > 0 && self.rows.iter().all(holds);
                self.light_control_error = if self.rows.len() > 128 {
                    6
                } else {
                    self.rows.iter().filter(|_| is_whole).map(error).find(|&code| code != 0).unwrap_or(0)
                };
                // What a controller does with patterns that are not there is not known; this one shows nothing.
                (is_whole && self.light_control_error == 0).then_some(None)
            }
            (2 | 5, Some(at)) => Some(at.filter(|_| action == 2).or(Some(0))),
            (3, Some(Some(at))) => Some(Some((at + 1) % count.max(1))),
            (4, Some(_)) => Some(None),
            _ => return Err(FAILED),
        };
        Ok(())
    }

    fn internal(&self) -> Vec<Pattern> {
        let sets = Block::read(self.evm, &self.patterns).map(|block| block.sets).unwrap_or_default();
        let pattern = |(row, index): (&Row, usize)| {
            let set = &sets[usize::from(row.set)];
            let short = self.version == Version::V70
                && set.depth == 8
                && row.leds != 7
                && i64::from(row.times[0]) <= SEVEN_BITS.1;
            Pattern::new(
                self.evm.size,
                Shape::Line(set.axis),
                1,
                set.levels(index, row.invert >> index & 1 == 1),
            )
            .quantised(if short { 7 } else { 8 })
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
        let pattern = |index: u8| {
            let (channel, lowest) = (usize::from(index / (8 / bits)) % step, index % (8 / bits));
            let levels: [u8; 256] =
                std::array::from_fn(|byte| widen(byte as u8 >> lowest & (0xff >> (8 - bits)), bits));
            let (samples, stride) =
                if kind % 2 == 1 { (frame.samples(), 1) } else { (&frame.samples()[channel..], step) };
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

impl Simulator for SimulatedEvm {
    fn bus(&self) -> Bus {
        Bus::I2c(0x1b)
    }

    /// Whatever it refuses, it still acknowledges.
    fn receive(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        let (&opcode, data) = bytes.split_first().ok_or(LinkError::NoAcknowledge)?;
        let outcome = match WRITES.iter().find(|write| write.0 == opcode && opcode != 0xdb) {
            Some((_, lengths, _)) => self.write(opcode, data, lengths).map(|()| Vec::new()),
            None => self.read(opcode, data),
        };
        self.outgoing = outcome.unwrap_or_else(|flag| {
            (self.refusal, self.refusal_is_new) = ([flag, opcode], true);
            Vec::new()
        });
        Ok(())
    }

    fn reply(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        let mut reply = std::mem::take(&mut self.outgoing);
        if reply.len() != length {
            (self.refusal[0], self.refusal_is_new) = (self.refusal[0] | WRONG_READ_LENGTH, true);
        }
        reply.resize(length, 0);
        Ok(reply)
    }

    fn advance(&mut self, time: Duration) {
        self.erasing = self.erasing.saturating_sub(time);
    }

    fn seen(&self, video: &mut dyn Iterator<Item = Pattern>) -> Seen {
        let (size, per_frame) = (self.evm.size, usize::from(self.get(0x96)[1]));
        let frames = video.filter(|frame| frame.size() == size);
        let (patterns, status) = match self.get(0x05)[0] {
            0xff => (Vec::new(), "standby".to_owned()),
            _ if self.get(0x52) == [0] => (Vec::new(), "LEDs off".to_owned()),
            0 => (frames.collect(), "video".to_owned()),
            1 | 2 => (vec![Pattern::unknown(size)], "a picture of its own".to_owned()),
            3 => (
                frames.flat_map(|frame| self.unpack(&frame)).collect(),
                format!("external, {} in each frame", words::count(per_frame, "pattern")),
            ),
            5 => (vec![Pattern::unknown(size); per_frame], "splash patterns".to_owned()),
            _ => match self.playing {
                None => (Vec::new(), "internal, stopped".to_owned()),
                Some(Some(at)) => (self.internal(), format!("internal, paused on pattern {at}")),
                Some(None) => {
                    (self.internal(), format!("internal, {}", words::count(self.rows.len(), "set")))
                }
            },
        };
        Seen {
            lighting: Vec::new(),
            patterns,
            held: self.playing.flatten(),
            status,
            hazards: self.harm.iter().cloned().collect(),
        }
    }
}
