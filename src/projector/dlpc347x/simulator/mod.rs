//! A simulated EVM: commands and flash in, patterns out. It goes by the opcodes as TI's API numbers them.
//!
//! Its flash size, erase time, maximum current and splash images are its own, since the EVMs' are not known.

mod shown;
mod variants;

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use super::block::Block;
use super::limits::{Evm, Kind, Timing};
use super::protocol::{READS, Row, WRITES};
use super::settings::{Mode, Version};
use crate::pattern::Pattern;
use crate::projector::{Seen, Simulator, Variant};
use crate::timing::Time;
use crate::transport::{Bus, LinkError, little_endian};

const FLASH_BYTES: usize = 1 << 20;
const ERASE_TIME: Duration = Duration::from_millis(200);
const SILENT_ERASE_TIME: Duration = Duration::from_secs(3);
/// A slow change of mode, and the part of it that is left when the controller answers again.
const SWITCH_TIME: Duration = Duration::from_millis(500);
const SWITCH_ANSWERS: Duration = Duration::from_millis(300);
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
    variant: &'static str,
    switching: Duration,
    /// Whether the flash has changed since the table was last loaded from it.
    is_stale: bool,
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
            variant: "",
            switching: Duration::ZERO,
            is_stale: false,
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

    fn is(&self, variant: &str) -> bool {
        self.variant == variant
    }

    /// Why this variant turns a command down that the plain simulator takes.
    fn objection(&self, opcode: u8, data: &[u8]) -> Option<u8> {
        let mode = self.get(0x05)[0];
        match (opcode, data) {
            (0x9b | 0x9d | 0xd2 | 0xd6 | 0xd9 | 0xdd, _) if self.is(variants::NO_OPTIONAL_READS) => {
                Some(UNKNOWN_OPCODE)
            }
            (0x9e, [0, _]) | (0x35, _) if !self.switching.is_zero() => Some(FAILED),
            _ if !self.is(variants::STRICT_MODES) => None,
            (0x9e, _) if mode != 4 => Some(FAILED),
            (0x50 | 0x52, _) if mode == 0xff => Some(FAILED),
            (0x14 | 0x1a, _) if mode >= 3 => Some(FAILED),
            _ => None,
        }
    }

    fn is_silent(&self) -> bool {
        self.switching > SWITCH_ANSWERS || (self.is(variants::SILENT_ERASE) && !self.erasing.is_zero())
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
                let is_latched = self.is(variants::LATCHED_ERRORS) && self.refusal[0] != 0;
                let refused = std::mem::take(&mut self.refusal_is_new) || is_latched;
                let failed = self.light_control_error != 0;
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
            (0xd2, []) if self.is(variants::GUIDE_LENGTHS) => vec![0; 8],
            (0xd3, [2]) => {
                let reserved = vec![0; if self.is(variants::GUIDE_LENGTHS) { 4 } else { 0 }];
                self.refusal_is_new = false;
                [&reserved[..], &std::mem::take(&mut self.refusal)].concat()
            }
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
            0xde | 0x98 => data.len() == lengths[usize::from(self.is(variants::GUIDE_LENGTHS))],
            0x12 => {
                data.len()
                    == if self.evm.chips == 2 || self.is(variants::LEGACY_DISPLAY_SIZE) { 4 } else { 8 }
            }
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
                if self.is(variants::SLOW_MODE_SWITCH) {
                    self.switching = SWITCH_TIME;
                }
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
            (0x98, [2, ..]) => {
                self.rows = Block::read(self.evm, &self.patterns).map_err(|_| FAILED)?.rows;
                self.is_stale = false;
            }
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
            self.erasing = if self.is(variants::SILENT_ERASE) { SILENT_ERASE_TIME } else { ERASE_TIME };
            (self.patterns, self.playing, self.is_stale) = (Vec::new(), None, true);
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
                let is_loaded = !(self.is_stale && self.is(variants::NEEDS_RELOAD));
                let is_whole = is_loaded && count > 0 && self.rows.iter().all(holds);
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
}

impl Simulator for SimulatedEvm {
    fn bus(&self) -> Bus {
        Bus::I2c(0x1b)
    }

    fn variants(&self) -> &'static [Variant] {
        variants::ALL
    }

    fn vary(&mut self, name: &str) {
        self.variant =
            variants::ALL.iter().find(|variant| variant.name == name).map_or("", |variant| variant.name);
        match self.variant {
            variants::OLD_SEQUENCES => self.version = Version::V46,
            variants::LATCHED_ERRORS => self.refusal = [UNKNOWN_OPCODE, 0xff],
            _ => {}
        }
    }

    /// Whatever it refuses, it still acknowledges.
    fn receive(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        let (&opcode, data) =
            bytes.split_first().filter(|_| !self.is_silent()).ok_or(LinkError::NoAcknowledge)?;
        let write = WRITES.iter().find(|write| write.0 == opcode && opcode != 0xdb);
        let outcome = match (self.objection(opcode, data), write) {
            (Some(flag), _) => Err(flag),
            (None, Some((_, lengths, _))) => self.write(opcode, data, lengths).map(|()| Vec::new()),
            (None, None) => self.read(opcode, data),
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
        self.switching = self.switching.saturating_sub(time);
    }

    fn seen(&self, video: &mut dyn Iterator<Item = Pattern>) -> Seen {
        self.shown(video)
    }
}
