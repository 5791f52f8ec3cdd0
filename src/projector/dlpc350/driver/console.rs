//! Single commands, under the same guard of the LEDs as a plan. Only the commands that we know are sent.

use super::Dlpc350;
use super::modes::POWER_PAUSE;
use crate::projector::dlpc350::protocol::{self as op, Message, OPS, Op};
use crate::projector::dlpc350::{commands, leds, status};
use crate::projector::driver::refuse;
use crate::projector::{Consent, DriverError, Reply, Run};
use crate::timing::{Led, Leds, Time};
use crate::transport::{hex, little_endian};
use crate::words;

const USAGE: &str = "use status, start, pause, resume, stop, standby, validate, load IMAGE, read COMMAND or write COMMAND BYTES, with the last two in hex";

fn number(text: &str) -> Option<u16> {
    u16::from_str_radix(text.trim_start_matches("0x"), 16).ok()
}

fn op_named(text: &str) -> Result<&'static Op, DriverError> {
    match number(text) {
        Some(op::PROGRAMMING_MODE) => refuse("Stripelab never enters programming mode, since an interrupted upload can leave the board without USB. Use TI's GUI"),
        usb => OPS.iter().copied().find(|op| Some(op.usb) == usb).ok_or_else(|| {
            DriverError::Refused(format!("\"{}\" is no command that we know of the DLPC350, so it is not sent. docs/dlpc350.md lists them", words::excerpt(text)))
        }),
    }
}

fn message(name: &str, bytes: &[&str]) -> Result<Message, DriverError> {
    let op = op_named(name)?;
    let data: Option<Vec<u8>> = bytes.iter().map(|byte| u8::try_from(number(byte)?).ok()).collect();
    let lengths = if op.length == 0 { 1..=op::MOST_DATA } else { op.length..=op.length };
    match data {
        _ if !op.is_writable => refuse(format!("the {} can only be read", op.meaning)),
        Some(data) if lengths.contains(&data.len()) => Ok(Message::new(op, data)),
        _ => refuse(format!(
            "\"{}\" takes up to {}, each from 00 to ff",
            op.meaning,
            words::count(*lengths.end(), "byte")
        )),
    }
}

impl Dlpc350 {
    pub(super) fn obey(
        &mut self,
        run: &mut Run<'_>,
        command: &str,
        consent: Consent,
    ) -> Result<Reply, DriverError> {
        let command = command.to_lowercase();
        let words: Vec<&str> = command.split_whitespace().collect();
        let written = match words[..] {
            ["write", name, ref bytes @ ..] => Some(message(name, bytes)?),
            ["read", name] => op_named(name).map(|_| None)?,
            [
                commands::STATUS
                | commands::START
                | commands::PAUSE
                | commands::RESUME
                | commands::HALT
                | commands::STANDBY
                | "validate",
            ]
            | [commands::LOAD_TIME, _] => None,
            _ => return refuse(USAGE),
        };
        self.identify(run)?;
        let (text, changes_settings) = match (&words[..], written) {
            (_, Some(message)) => (self.write_raw(run, &message, consent)?, true),
            (["read", name], _) => {
                let op = op_named(name)?;
                (
                    format!("{}: {}", op.meaning, hex(&self.channel.read_some(run, op, op.length.max(1))?)),
                    false,
                )
            }
            ([commands::LOAD_TIME, image], _) => (self.load_time(run, image)?, true),
            ([commands::STATUS], _) => (self.report(run)?, false),
            ([commands::STANDBY], _) => (self.standby(run)?, true),
            (["validate"], _) => {
                let warnings = status::validation_warnings(self.validate(run)?);
                (
                    if warnings.is_empty() {
                        "The table is valid".to_owned()
                    } else {
                        format!("The table is valid, but {}", warnings.join(", and "))
                    },
                    false,
                )
            }
            (words, _) => (self.play(run, words[0], consent)?, false),
        };
        Ok(Reply { text, changes_settings })
    }

    fn report(&mut self, run: &mut Run<'_>) -> Result<String, DriverError> {
        let [major, minor, patch] = self.identify(run)?;
        let mut faults = status::faults(self.channel.byte(run, op::HARDWARE_STATUS)?);
        faults.extend(
            (self.channel.byte(run, op::SYSTEM_STATUS)? & 1 == 0).then_some("its memory test failed"),
        );
        let mode = ["video", "pattern"][usize::from(self.channel.state(run, op::MODE, 1)?)];
        let activity = status::activity(self.channel.byte(run, op::MAIN_STATUS)?);
        let images = words::count(self.channel.byte(run, op::IMAGE_COUNT)?.into(), "image");
        let currents = leds::describe(self.codes(run, None)?);
        let faults =
            if faults.is_empty() { "No faults".to_owned() } else { format!("Faults: {}", faults.join("; ")) };
        Ok(format!(
            "Firmware {major}.{minor}.{patch}, with {images}; {mode} mode, {activity}; {currents}. {faults}"
        ))
    }

    fn play(&mut self, run: &mut Run<'_>, command: &str, consent: Consent) -> Result<String, DriverError> {
        if self.channel.state(run, op::MODE, 1)? == 0 {
            return refuse("video mode has no sequence. Apply a preset in a pattern mode first");
        }
        let start = Message::new(op::RUN, [op::START]);
        match (command, self.sent.clone()) {
            (commands::HALT, _) => self.halt(run).map(|_| "Stopped"),
            (commands::PAUSE, _) => self.channel.set(run, op::RUN, op::PAUSE).map(|()| "Paused"),
            // A stopped sequence must be sent and validated again.
            (commands::START, Some(sent)) => {
                self.guard(run, &start, consent)?;
                self.halt(run)?;
                self.load(run, &sent.sequence, sent.mode)?;
                self.begin(run, false, false)?;
                self.vet_run(run, false).map(|()| "Started")
            }
            _ => self
                .guard(run, &start, consent)
                .and_then(|()| self.channel.write(run, &start))
                .map(|()| "Started"),
        }
        .map(str::to_owned)
    }

    /// It must be in video mode first. The next apply wakes it.
    fn standby(&mut self, run: &mut Run<'_>) -> Result<String, DriverError> {
        self.sent = None;
        self.darken(run)?;
        self.halt(run)?;
        self.enter_mode(run, false)?;
        self.channel.set(run, op::STANDBY, 1)?;
        run.rest(POWER_PAUSE).map(|()| "In standby".to_owned())
    }

    fn load_time(&mut self, run: &mut Run<'_>, image: &str) -> Result<String, DriverError> {
        let count = self.channel.byte(run, op::IMAGE_COUNT)?;
        let Some(image) = image.parse().ok().filter(|&image: &u8| image < count) else {
            return refuse(format!(
                "the flash holds {}. Give the index of one, from 0",
                words::count(count.into(), "image")
            ));
        };
        self.is_lit = false;
        self.halt(run)?;
        self.channel.write(run, &Message::new(op::LOAD_TIME, [image, 1]))?;
        let ticks = little_endian(&self.channel.read_some(run, op::LOAD_TIME, 4)?);
        let time =
            Time::from_micros_f64(1e3 * f64::from(ticks) / op::TICKS_IN_A_MILLISECOND).whole_micros_up();
        Ok(format!("Image {image} loads in {time}. The sequence is stopped"))
    }

    /// The currents as they are, or would be after `message`.
    fn codes(&mut self, run: &mut Run<'_>, message: Option<&Message>) -> Result<[u8; 3], DriverError> {
        let mut value = |op: &Op| {
            message
                .filter(|message| message.op == op)
                .map_or_else(|| self.channel.read(run, op), |message| Ok(message.data.clone()))
        };
        let (is_inverted, bytes) = (value(op::LED_POLARITY)?[0] & 1 == 1, value(op::LED_CURRENT)?);
        Ok(std::array::from_fn(|led| if is_inverted { bytes[led] } else { 255 - bytes[led] }))
    }

    /// Refuses a write after which the LEDs could draw too much. A table that we did not send may light all three.
    fn guard(&mut self, run: &mut Run<'_>, message: &Message, consent: Consent) -> Result<(), DriverError> {
        let may_light = [op::LED_CURRENT, op::LED_POLARITY, op::LED_ENABLE, op::SOURCE, op::STANDBY]
            .contains(&message.op)
            || *message == Message::new(op::MODE, [0])
            || (message.op == op::RUN && message.data[0] != op::STOP);
        if consent.unlock_leds || !may_light {
            return Ok(());
        }
        let enables = if message.op == op::LED_ENABLE {
            message.data[0]
        } else {
            self.channel.byte(run, op::LED_ENABLE)?
        };
        if enables == 0 && message.op == op::LED_ENABLE {
            return Ok(());
        }
        let is_video = message.op == op::MODE || self.channel.state(run, op::MODE, 1)? == 0;
        let mut colours = vec![Leds::from_mask(enables)];
        // Choosing a source gives the LEDs back to the sequencer.
        let is_sequenced = enables & op::SEQUENCER_LEDS != 0 || message.op == op::SOURCE;
        // The EVM changes to video mode by itself when a signal appears.
        colours.extend(
            Led::ALL
                .map(|led| Leds::from_mask(enables | 1 << led as u8))
                .into_iter()
                .filter(|_| is_sequenced),
        );
        match &self.sent {
            _ if is_video || !is_sequenced => {}
            Some(sent)
                if sent.settings.last() == Some(&Message::new(op::LED_ENABLE, [op::SEQUENCER_LEDS])) =>
            {
                colours.extend(sent.colours.iter().map(|&lit| Leds::from_mask(enables | lit as u8)));
            }
            _ => colours.push(Leds::White),
        }
        consent
            .permit_leds(leds::risk(self.codes(run, Some(message))?, &colours).as_deref())
            .map_err(DriverError::Refused)
    }

    fn write_raw(
        &mut self,
        run: &mut Run<'_>,
        message: &Message,
        consent: Consent,
    ) -> Result<String, DriverError> {
        self.guard(run, message, consent)?;
        if *message == Message::new(op::MODE, [1]) && self.channel.byte(run, op::SOURCE)? & 7 == 1 {
            return refuse(
                "entering pattern mode from a test pattern later breaks USB. Choose another source first: write 1a00 08",
            );
        }
        let changes_table = [
            op::MAILBOX,
            op::DATA,
            op::VARIABLE_DATA,
            op::CONFIGURE,
            op::CONFIGURE_VARIABLE,
            op::TIMES,
            op::TRIGGER_MODE,
            op::PATTERN_SOURCE,
            op::MODE,
        ];
        (self.is_lit, self.currents) = (false, None);
        let changes_table = changes_table.contains(&message.op);
        // Trigger in 2 can start a table with no command that we could guard.
        let darkens = changes_table && *message != Message::new(op::MODE, [0]) && !consent.unlock_leds;
        if darkens {
            self.darken(run)?;
        }
        if changes_table {
            self.sent = None;
            self.halt(run)?;
        }
        self.write_all(run, std::slice::from_ref(message))?;
        let leds = if darkens { ". The LEDs are off until you write 1a07 08" } else { "" };
        Ok(format!("Done: {}{leds}", message.op.meaning))
    }
}
