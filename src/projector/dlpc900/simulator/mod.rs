//! A simulated DLPC900: it reassembles messages, decompresses images and runs the pattern table.
//!
//! It goes by the guide's command numbers and error codes, not by the driver's constants.

mod picture;
mod variants;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Duration;

use super::decompress::Picture;
use super::limits::Dmd;
use super::protocol::OPS;
use crate::pattern::{Pattern, Size};
use crate::projector::{Seen, Simulator, Variant};
use crate::timing::Time;
use crate::transport::little_endian as number;
use crate::transport::{Bus, LinkError, REPORT_BYTES};
use variants::{Quirk, VARIANTS};

const LOCK_TIME: Duration = Duration::from_millis(400);
/// Each for the variant that is slow in that.
const SWITCH_TIME: Duration = Duration::from_secs(3);
const DEAF_TIME: Duration = Duration::from_millis(900);
const REPLY_TIME: Duration = Duration::from_millis(1500);

const UNKNOWN_COMMAND: u8 = 3;
const WRONG_MODE: u8 = 5;
const BAD_PARAMETER: u8 = 6;
const MISSING: u8 = 7;
const MEMORY_FULL: u8 = 8;

#[derive(Clone, Copy)]
struct Entry {
    exposure_us: u32,
    dark_us: u32,
    waits: bool,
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
    quirk: Option<Quirk>,
    clock: Duration,
    /// A mode that it is on its way to, and when it gets there.
    switching: Option<(u8, Duration)>,
    /// When the outgoing report is ready, and from when Start is heeded.
    reply_at: Duration,
    listens_at: Duration,
    has_just_switched: bool,
    receiver_writes: usize,
}

impl SimulatedController {
    pub fn new(dmd: &'static Dmd, firmware: [u8; 3]) -> Self {
        let values = HashMap::from([
            (0x1a07, vec![0x08]),
            (0x0b01, vec![0x97, 0x78, 0x7d]),
            (0x1a00, vec![0x08]),
            (0x1a35, vec![105, 0, 0]),
            (0x1a40, vec![0, dmd.blocks() as u8]),
        ]);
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
            quirk: None,
            clock: Duration::ZERO,
            switching: None,
            reply_at: Duration::ZERO,
            listens_at: Duration::ZERO,
            has_just_switched: false,
            receiver_writes: 0,
        }
    }

    fn get(&self, command: u16) -> u8 {
        self.values.get(&command).map_or(0, |data| data[0])
    }

    fn has(&self, quirk: Quirk) -> bool {
        self.quirk == Some(quirk)
    }

    fn is_locked(&self) -> bool {
        let needed = if self.has(Quirk::SlowLock) { 2 } else { 1 };
        self.receiver_on_for >= LOCK_TIME && self.get(0x1a00) & 7 == 0 && self.receiver_writes >= needed
    }

    /// By section 2.4.4 and table A-2 of DLPU018F, for reads and writes alike.
    fn lacks(&self, command: u16) -> bool {
        let is_disputed = matches!(command, 0x0201 | 0x1a1f..=0x1a21);
        self.get(0x1a1b) == 0
            && (matches!(command, 0x1a1d | 0x1a1e | 0x1a30..=0x1a36)
                || (is_disputed && !self.has(Quirk::LenientModes)))
    }

    fn read(&self, command: u16) -> Result<Vec<u8>, u8> {
        if self.has(Quirk::FewReads) && !matches!(command, 0x0100 | 0x1a0a..=0x1a0c | 0x1a1b) {
            return Err(UNKNOWN_COMMAND);
        }
        let is_short = self.has(Quirk::ShortReplies);
        let least = |depth| self.dmd.least_exposure(depth, None).as_whole_micros().to_le_bytes();
        Ok(match command {
            0x0100 => vec![self.error],
            0x0205 => [self.firmware[2], 0, self.firmware[1], self.firmware[0]].repeat(4),
            0x0206 if is_short => vec![self.dmd.type_byte, b'S', 0],
            0x0206 => [&[self.dmd.type_byte], &b"Stripelab simulator"[..], &[0; 12]].concat(),
            0x1a0a => vec![if self.dmd.dual { 0x11 } else { 0x01 }],
            0x1a0b => vec![1],
            0x1a0c => vec![self.get(0x0609) | u8::from(self.run == 2) << 1 | u8::from(self.is_locked()) << 3],
            0x1a42 => {
                let deep = [10, 12, 14, 16]
                    .into_iter()
                    .filter(|_| self.firmware[0] >= 6 && !is_short)
                    .flat_map(least);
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
        require(self.switching.is_none() || matches!(command, 0x1a07 | 0x1a1b), WRONG_MODE)?;
        if matches!(command, 0x1a1d | 0x1a1e | 0x1a2a..=0x1a2d | 0x1a30..=0x1a36 | 0x1a40) {
            require(mode != 0 && self.run == 0, WRONG_MODE)?;
        }
        match (command, data) {
            (0x1a24, &[run @ ..=2]) => return self.start_or_stop(run),
            (0x1a1b, &[wanted @ ..=3]) => {
                require(self.run == 0 && (wanted != 2 || self.is_locked()), WRONG_MODE)?;
                (self.entries, self.order, self.halves, self.shown) = Default::default();
                self.values.remove(&0x1a31);
                self.has_just_switched = true;
                if self.has(Quirk::SlowSwitch) && wanted != mode {
                    self.switching = Some((wanted, self.clock + SWITCH_TIME));
                    return Ok(());
                }
            }
            (0x1a34, _) => return self.define(data.try_into().map_err(|_| BAD_PARAMETER)?),
            (0x1a31, &[low, high, _, _, _, _]) => {
                let count = number(&[low, high]) as usize;
                require(count > 0 && (0..count).all(|index| self.entries.contains_key(&index)), MISSING)?;
                self.order = (0..count).collect();
                if self.has(Quirk::SlowStart) && mode == 2 {
                    self.listens_at = self.clock + DEAF_TIME;
                }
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
                let is_excluded =
                    self.has(Quirk::StrictRanges) && command == 0x1a1e && signed(1) == signed(3);
                require(
                    ordered && !is_excluded && [1, 3].iter().all(|&at| (-20..=20_000).contains(&signed(at))),
                    13,
                )?;
            }
            (0x1a1f..=0x1a21, _) => {
                require(data.len() == if self.firmware[0] >= 6 { 5 } else { 4 }, BAD_PARAMETER)?
            }
            (0x1a35, &[low, high, _]) => require(number(&[low, high]) >= 104, 13)?,
            (0x1a40, &[first, count]) => {
                let most = self.dmd.blocks().saturating_sub(self.has(Quirk::StrictRanges).into());
                require(
                    (1..=most).contains(&count.into())
                        && u32::from(first) + u32::from(count) <= self.dmd.blocks(),
                    BAD_PARAMETER,
                )?
            }
            (0x1008, &[flip]) => require(flip == 0 || !self.dmd.dual, WRONG_MODE)?,
            (0x0201, &[idle]) => require(idle == 0 || (mode != 0 && self.run == 0), WRONG_MODE)?,
            (0x0609, &[park]) => {
                require(self.firmware >= [4, 1, 0], UNKNOWN_COMMAND)
                    .and(require(self.run == 0, WRONG_MODE))?;
                // After unparking, the table must be configured again.
                self.order.retain(|_| park == 1);
            }
            (0x0200, [2]) => {
                *self = Self { bus: self.bus, quirk: self.quirk, ..Self::new(self.dmd, self.firmware) }
            }
            (0x0200, [0 | 1]) => self.run = 0,
            (0x1a01, [..=2]) => {
                (self.receiver_on_for, self.receiver_writes) = (Duration::ZERO, self.receiver_writes + 1)
            }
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
        if (mode == 0 && run == 0 && self.has(Quirk::LenientModes))
            || (run == 2 && self.clock < self.listens_at)
        {
            return Ok(());
        }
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
        self.entries.insert(
            index,
            Entry {
                exposure_us: exposure,
                dark_us: dark,
                waits: data[5] >= 0x80,
                depth,
                leds: data[5] >> 4 & 7,
                image,
                bit,
            },
        );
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
        let result = match is_read {
            _ if self.lacks(command) => Err(WRONG_MODE),
            true if command != 0x0100
                && std::mem::take(&mut self.has_just_switched)
                && self.has(Quirk::EmptyReply) =>
            {
                Ok(Vec::new())
            }
            true => self.read(command),
            false => self.write(command, data).map(|()| Vec::new()),
        };
        if command != 0x0100 {
            self.error = result.as_ref().err().copied().unwrap_or(0);
        }
        result
    }
}

impl Simulator for SimulatedController {
    fn bus(&self) -> Bus {
        self.bus
    }

    fn variants(&self) -> &'static [Variant] {
        VARIANTS
    }

    fn vary(&mut self, name: &str) {
        self.quirk = Quirk::named(name);
        match self.quirk {
            Some(Quirk::Firmware4) => self.firmware = [4, 1, 0],
            Some(Quirk::Firmware5) => self.firmware = [5, 0, 0],
            _ => {}
        }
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
            let is_silent = self.has(Quirk::SilentWrites) && flags & 0x80 == 0;
            self.outgoing = (flags & 0x40 != 0 && !is_silent).then_some(report);
            self.reply_at =
                self.clock + if self.has(Quirk::LateReplies) { REPLY_TIME } else { Duration::ZERO };
        }
        Ok(())
    }

    fn reply(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        Ok(self.outgoing.take().into_iter().flatten().chain(std::iter::repeat(0)).take(length).collect())
    }

    fn report(&mut self) -> Option<Vec<u8>> {
        self.outgoing.take_if(|_| self.clock >= self.reply_at).filter(|_| self.bus == Bus::Hid)
    }

    fn advance(&mut self, time: Duration) {
        self.clock += time;
        if let Some((mode, _)) = self.switching.take_if(|(_, at)| *at <= self.clock) {
            self.values.insert(0x1a1b, vec![mode]);
            // Paused, so that it takes no table until it has been stopped.
            self.run = u8::from(mode != 0);
        }
        if self.get(0x1a01) != 0 {
            self.receiver_on_for += time;
        }
    }

    fn seen(&self, video: &mut dyn Iterator<Item = Pattern>) -> Seen {
        self.picture(video)
    }
}
