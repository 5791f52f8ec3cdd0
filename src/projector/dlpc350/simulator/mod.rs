//! A simulated LightCrafter 4500. It knows only the bytes that it takes, its video input and its flash.

mod sequence;

use std::collections::BTreeMap;
use std::time::Duration;

use super::limits::SIZE;
use super::protocol::{self as op, OPS, Op};
use crate::pattern::Pattern;
use crate::projector::ti_hid::{FLAG_ERROR, FLAG_READ, FLAG_REPLY};
use crate::projector::{Seen, Simulator, Variant};
use crate::transport::{Bus, LinkError, REPORT_BYTES, little_endian};

const VALIDATION_TIME: Duration = Duration::from_millis(150);
/// An invented figure within TI's limit.
const LOAD_TICKS: u32 = 150 * 18_667;
/// The images of TI's firmware 4.4.
const STOCK_IMAGES: u8 = 3;

const VARIANTS: &[Variant] = &[
    Variant {
        name: "starts-at-once",
        behaviour: "the first start after video mode takes, as TI's GUI expects",
    },
    Variant {
        name: "no-sequence-echo",
        behaviour: "replies bear the sequence number 0, which TI's code never looks at",
    },
    Variant {
        name: "stock-flash",
        behaviour: "its only built-in patterns are those of the three images in TI's firmware",
    },
    Variant {
        name: "standby",
        behaviour: "it has booted into standby, as AUTOSTART in a solution file makes it",
    },
];

pub struct SimulatedEvm {
    bus: Bus,
    variant: &'static str,
    registers: BTreeMap<u16, Vec<u8>>,
    /// The part of a message that has come, and the reply that is waiting.
    partial: Vec<u8>,
    reply: Option<Vec<u8>>,
    /// What the three mailboxes hold.
    mailboxes: [Vec<u8>; 3],
    /// The result of a validation that still holds, and how long it is busy.
    validation: Option<(u8, Duration)>,
    /// The first start after video mode has no effect, as two projects have found.
    ignores_a_start: bool,
    flash: BTreeMap<u8, Pattern>,
    harm: Vec<String>,
}

impl Default for SimulatedEvm {
    fn default() -> Self {
        let mut registers: BTreeMap<u16, Vec<u8>> =
            OPS.iter().map(|op| (op.usb, vec![0; op.length])).collect();
        registers.extend([
            (op::LED_ENABLE.usb, vec![op::SEQUENCER_LEDS]),
            (op::LED_CURRENT.usb, vec![0x97, 0x78, 0x7d]),
            (op::SOURCE.usb, vec![2]),
            (op::GAMMA.usb, vec![0x80]),
            (op::HARDWARE_STATUS.usb, vec![1]),
            (op::SYSTEM_STATUS.usb, vec![1]),
            (op::LOAD_TIME.usb, LOAD_TICKS.to_le_bytes().to_vec()),
        ]);
        registers.entry(op::VERSION.usb).or_default()[2..4].copy_from_slice(&[4, 4]);
        let (partial, reply, mailboxes, validation, flash, harm) = Default::default();
        Self {
            bus: Bus::Hid,
            variant: "",
            registers,
            partial,
            reply,
            mailboxes,
            validation,
            ignores_a_start: false,
            flash,
            harm,
        }
    }
}

impl SimulatedEvm {
    fn get(&self, op: &Op) -> &[u8] {
        &self.registers[&op.usb]
    }

    fn byte(&self, op: &Op) -> u8 {
        self.get(op)[0]
    }

    fn image_count(&self) -> u8 {
        self.flash.last_key_value().map_or(0, |(last, _)| last.saturating_add(1)).max(STOCK_IMAGES)
    }

    fn read(&self, op: &'static Op) -> Vec<u8> {
        match op {
            op::MAIN_STATUS => {
                vec![u8::from(self.byte(op::MODE) == 0 || self.byte(op::RUN) == op::START) << 1]
            }
            op::IMAGE_COUNT => vec![self.image_count()],
            op::VALIDATE => {
                vec![self.validation.map_or(0, |(result, busy)| if busy.is_zero() { result } else { 0x80 })]
            }
            // The simulated video has no rate of its own, so none is reported.
            op::VIDEO_SIGNAL if self.byte(op::MODE) == 0 && self.byte(op::SOURCE) & 7 == 0 => {
                [&[2][..], &(SIZE.width as u16).to_le_bytes(), &(SIZE.height as u16).to_le_bytes(), &[0; 23]]
                    .concat()
            }
            _ => self.get(op).to_vec(),
        }
    }

    /// Returns whether it took the write.
    fn write(&mut self, op: &'static Op, data: &[u8]) -> bool {
        let is_in_standby = self.byte(op::STANDBY) == 1 && op != op::STANDBY;
        if !op.is_writable
            || data.is_empty()
            || (op.length != 0 && data.len() != op.length)
            || is_in_standby && op != op::LED_ENABLE
        {
            return false;
        }
        let is_table = [
            op::MAILBOX,
            op::DATA,
            op::VARIABLE_DATA,
            op::CONFIGURE,
            op::CONFIGURE_VARIABLE,
            op::TIMES,
            op::TRIGGER_MODE,
            op::PATTERN_SOURCE,
        ]
        .contains(&op);
        let (in_pattern_mode, is_playing) = (self.byte(op::MODE) == 1, self.byte(op::RUN) != op::STOP);
        match (op, data[0]) {
            _ if (is_table || op == op::VALIDATE) && (is_playing || !in_pattern_mode) => return false,
            (op::MODE, 1) if self.byte(op::SOURCE) & 7 == 1 => self
                .harm
                .push("Pattern mode was entered from a test pattern, which later breaks USB.".to_owned()),
            (op::MODE, 2..)
            | (op::RUN, 3..)
            | (op::MAILBOX, 4..)
            | (op::TRIGGER_MODE, 5..)
            | (op::STANDBY, 2..) => return false,
            (op::STANDBY, 1) if in_pattern_mode => return false,
            (op::FLASH_IMAGE, image) if image >= self.image_count() => return false,
            (op::MODE, mode) => {
                self.ignores_a_start = mode == 1 && !in_pattern_mode && self.variant != "starts-at-once";
                self.registers.insert(op::RUN.usb, vec![op::STOP]);
            }
            (op::SOURCE, _) => drop(self.registers.insert(op::LED_ENABLE.usb, vec![op::SEQUENCER_LEDS])),
            (op::RUN, op::STOP) => self.validation.take_if(|_| is_playing).map_or((), drop),
            (op::RUN, op::START) if std::mem::take(&mut self.ignores_a_start) => return true,
            (op::RUN, op::START)
                if !in_pattern_mode
                    || !self.validation.is_some_and(|(result, busy)| result & 3 == 0 && busy.is_zero()) =>
            {
                return false;
            }
            (op::RUN, op::PAUSE) if !is_playing => return false,
            (op::VALIDATE, _) => self.validation = Some((self.validate(), VALIDATION_TIME)),
            (op::DATA | op::VARIABLE_DATA, _) if !self.fill_mailbox(op, data) => return false,
            (op::LOAD_TIME, _) => return data.len() == 2,
            _ => {}
        }
        if is_table {
            self.validation = None;
        }
        self.registers.insert(op.usb, data.to_vec());
        if let Some(harm) = self.overload().filter(|harm| !self.harm.contains(harm)) {
            self.harm.push(harm);
        }
        true
    }

    fn fill_mailbox(&mut self, op: &Op, data: &[u8]) -> bool {
        let wide = little_endian(self.get(op::VARIABLE_OFFSET)) as usize;
        let narrow = usize::from(self.byte(op::OFFSET));
        let (mailbox, at) = match (self.byte(op::MAILBOX), op) {
            (op::IMAGE_MAILBOX, op::DATA) => (0, if self.is_variable() { wide } else { narrow }),
            (op::PATTERN_MAILBOX, op::DATA) if data.len().is_multiple_of(3) => (1, 3 * narrow),
            (op::VARIABLE_MAILBOX, op::VARIABLE_DATA) => (2, 12 * wide),
            _ => return false,
        };
        let held = &mut self.mailboxes[mailbox];
        held.resize(held.len().max(at + data.len()), 0);
        held[at..at + data.len()].copy_from_slice(data);
        true
    }

    fn take_message(&mut self, message: &[u8]) {
        let (flags, command, data) = (message[0], little_endian(&message[4..6]) as u16, &message[6..]);
        if command == op::PROGRAMMING_MODE {
            self.harm.push("It was put into programming mode.".to_owned());
        }
        let answer = OPS.iter().find(|op| op.usb == command).and_then(|op| match flags & FLAG_READ {
            0 => self.write(op, data).then(|| command.to_le_bytes().to_vec()),
            _ => Some(self.read(op)),
        });
        if flags & FLAG_REPLY != 0 {
            let sequence = if self.variant == "no-sequence-echo" { 0 } else { message[1] };
            let (flags, data) = answer.map_or((flags | FLAG_ERROR, Vec::new()), |data| (flags, data));
            let mut report = [&[flags, sequence], &(data.len() as u16).to_le_bytes(), &data[..]].concat();
            report.resize(REPORT_BYTES, 0);
            self.reply = Some(report);
        }
    }
}

impl Simulator for SimulatedEvm {
    fn bus(&self) -> Bus {
        self.bus
    }

    fn variants(&self) -> &'static [Variant] {
        VARIANTS
    }

    fn vary(&mut self, name: &str) {
        self.variant =
            VARIANTS.iter().find(|variant| variant.name == name).map_or("", |variant| variant.name);
        self.registers.insert(op::STANDBY.usb, vec![(name == "standby").into()]);
    }

    fn use_i2c(&mut self) {
        self.bus = Bus::I2c(0x1a);
    }

    fn install(&mut self, images: Vec<(u8, Pattern)>) {
        for (index, image) in images {
            if image.shape() != crate::pattern::Shape::Unknown {
                self.flash.insert(index, image);
            } else if self.variant != "stock-flash" {
                self.flash.entry(index).or_insert(image);
            }
        }
    }

    fn receive(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        if self.bus != Bus::Hid {
            let op = bytes
                .first()
                .and_then(|address| OPS.iter().find(|op| op.i2c == Some(address & 0x7f)))
                .ok_or(LinkError::NoAcknowledge)?;
            // I2C has no way to refuse a write.
            if bytes[0] & 0x80 == 0 {
                self.reply = Some([&[1], &self.read(op)[..]].concat())
            } else {
                self.write(op, &bytes[1..]);
            }
            return Ok(());
        }
        self.partial.extend(bytes);
        let length = self.partial.get(2..4).map_or(0, little_endian) as usize;
        if !(2..=508).contains(&length) {
            self.partial.clear();
        } else if self.partial.len() >= 4 + length {
            let message = std::mem::take(&mut self.partial);
            self.take_message(&message[..4 + length]);
        }
        Ok(())
    }

    fn reply(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        let mut reply = self.reply.take().ok_or(LinkError::NoAcknowledge)?;
        reply.resize(length, 0);
        Ok(reply)
    }

    fn report(&mut self) -> Option<Vec<u8>> {
        self.reply.take()
    }

    fn advance(&mut self, time: Duration) {
        self.validation.iter_mut().for_each(|(_, busy)| *busy = busy.saturating_sub(time));
    }

    fn seen(&self, video: &mut dyn Iterator<Item = Pattern>) -> Seen {
        self.shown(video)
    }
}
