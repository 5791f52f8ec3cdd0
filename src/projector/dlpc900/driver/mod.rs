//! Setting a DLPC900 up: who it is, its mode, the table and the images.

mod console;
mod identity;
mod modes;
mod settings;

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use super::channel::{Channel, Verdict};
use super::limits::Dmd;
use super::packing::Packed;
use super::program::REPORT_TIME;
use super::protocol::{self as op, Message, OPS, Op};
use super::settings::Mode;
use super::{Setup, batch, status};
use crate::projector::driver::refuse;
use crate::projector::{ApplyOptions, Consent, Driver, DriverError, Plan, Progress, Reply, Run};
use crate::transport::{Bus, I2C_BYTE_TIME, REPORT_BYTES, hex};
use identity::Identity;

/// What the controller's pattern memory holds, and the depth, image and bit of each entry that it was loaded for.
type Loaded = (Arc<Packed>, Vec<[u32; 3]>);

pub struct Dlpc900 {
    dmd: &'static Dmd,
    channel: Channel,
    identity: Option<Identity>,
    loaded: Option<Loaded>,
    /// The last setting sent for each command, and the last table with its order.
    settings: Vec<Message>,
    table: Vec<Message>,
    input: Vec<Message>,
    /// The settings that this connection has taken away from their reset values.
    changed: Vec<&'static Op>,
    idle_since: Option<Instant>,
    in_standby: bool,
}

fn note_once(run: &mut Run<'_>, text: &str) {
    if !run.notes.iter().any(|note| note == text) {
        run.note(text);
    }
}

fn note_untold(run: &mut Run<'_>, op: &Op) {
    note_once(run, &format!("The controller does not tell its {}, so that was not checked.", op.meaning));
}

impl Dlpc900 {
    pub fn new(dmd: &'static Dmd) -> Self {
        let (channel, settings, table, input, changed) = Default::default();
        Self {
            dmd,
            channel,
            identity: None,
            loaded: None,
            settings,
            table,
            input,
            changed,
            idle_since: None,
            in_standby: false,
        }
    }

    fn offer(&mut self, run: &mut Run<'_>, message: &Message) -> Result<Verdict, DriverError> {
        run.go_on()?;
        if !message.is_image_data() {
            run.wire.comment(batch::describe(message));
        }
        self.channel.offer(run, message)
    }

    fn write(&mut self, run: &mut Run<'_>, message: &Message) -> Result<(), DriverError> {
        self.offer(run, message)?.demand(message.op)
    }

    fn set(&mut self, run: &mut Run<'_>, op: &'static Op, value: u8) -> Result<(), DriverError> {
        self.write(run, &Message::new(op, [value]))
    }

    /// A read that an apply can do without.
    fn glance(
        &mut self,
        run: &mut Run<'_>,
        op: &'static Op,
        lengths: RangeInclusive<usize>,
    ) -> Result<Option<Vec<u8>>, DriverError> {
        let reply = self.channel.ask(run, op, lengths)?;
        if reply.is_none() {
            note_untold(run, op);
        }
        Ok(reply)
    }

    fn glance_byte(&mut self, run: &mut Run<'_>, op: &'static Op) -> Result<Option<u8>, DriverError> {
        Ok(self.glance(run, op, 1..=1)?.map(|reply| reply[0]))
    }

    /// As [`status::fault_bits`] gives them.
    fn faults(&mut self, run: &mut Run<'_>) -> Result<u8, DriverError> {
        Ok(self.glance_byte(run, op::HARDWARE_STATUS)?.map_or(0, |byte| status::fault_bits(byte, self.dmd)))
    }

    /// Any fault ends the apply, except those in `harmless`.
    fn vet_faults(&mut self, run: &mut Run<'_>, harmless: u8) -> Result<(), DriverError> {
        let faults = self.faults(run)?;
        let words = status::fault_words(faults).join(", and ");
        if faults & !harmless != 0 {
            return refuse(format!("the preset was sent, but the controller says that {words}"));
        } else if faults != 0 {
            run.note(format!("The controller says, as it did before this preset was sent, that {words}."));
        }
        Ok(())
    }

    /// For what TI's code sends with no check at all, only a refusal counts.
    fn heed(run: &mut Run<'_>, verdict: Verdict, op: &Op) -> Result<(), DriverError> {
        if verdict == Verdict::Unconfirmed {
            note_once(run, &format!("The controller did not confirm \"{}\".", op.meaning));
            return Ok(());
        }
        verdict.demand(op)
    }

    fn upload(&mut self, run: &mut Run<'_>, setup: &Setup) -> Result<(), DriverError> {
        let (total, mut done) = (setup.table.packed.bytes(), 0);
        let byte_time =
            if run.wire.bus() == Bus::Hid { REPORT_TIME / REPORT_BYTES as u32 } else { I2C_BYTE_TIME };
        let mut messages = setup.images(Channel::chunk(run)).peekable();
        while let Some(message) = messages.next() {
            run.checkpoint(Progress { done, total, left: byte_time * (total - done) as u32 })?;
            self.write(run, &message)?;
            if message.is_image_data() {
                done += message.data.len() - 2;
                if messages.peek().is_none_or(|next| !next.is_image_data()) {
                    let verdict = self.channel.confirm(run)?;
                    Self::heed(run, verdict, message.op)?;
                }
            }
        }
        Ok(())
    }
}

impl Driver for Dlpc900 {
    fn apply(&mut self, run: &mut Run<'_>, plan: &Plan, options: ApplyOptions) -> Result<(), DriverError> {
        let setup = plan
            .program::<Setup>()
            .filter(|setup| setup.dmd == self.dmd)
            .ok_or_else(|| DriverError::wrong_projector(plan))?;
        self.vet_awake()?;
        if !options.live {
            // A reply that was garbled once must not hold for the whole connection.
            (self.settings, self.table, self.identity) = Default::default();
            self.in_standby = self.glance_byte(run, op::POWER)? == Some(1);
            self.vet_awake()?;
        }
        self.vet(run, setup, options.consent)?;
        let mode = setup.settings.mode;
        let wanted: Loaded = (
            Arc::clone(&setup.table.packed),
            setup.table.entries.iter().map(|entry| [entry.depth, entry.image, entry.bit]).collect(),
        );
        let keeps_images = options.keep_patterns || self.loaded.as_ref() == Some(&wanted);
        let table = setup.sequence_messages();
        if self.table == table && (keeps_images || mode != Mode::OnTheFly) {
            // Only the LEDs have changed, and those need no stop.
            return self.send_settings(run, setup.leds());
        }

        let old_faults = self.faults(run)?;
        self.halt(run)?;
        let present = self.mode(run)?;
        let in_pattern_mode = present != Some(Mode::Video as u8);
        self.rouse(run, in_pattern_mode)?;
        if mode == Mode::Video && in_pattern_mode {
            // Video mode wants no LED delays, and may not take the command that clears them.
            self.send_led_delays(run, Default::default(), Consent::default())?;
        }
        let has_switched = self.enter_mode(run, setup, present, keeps_images)?;
        if mode != Mode::Video {
            self.send_led_delays(run, setup.settings.led_delays, options.consent)?;
        }
        self.send_settings(run, setup.leds())?;
        self.send_settings(run, setup.signals())?;
        let mut is_running = true;
        if mode != Mode::Video {
            setup.entries().chain([setup.configure()]).try_for_each(|message| self.write(run, &message))?;
            // A change of mode has emptied `loaded`.
            if mode == Mode::OnTheFly && !options.keep_patterns && self.loaded.as_ref() != Some(&wanted) {
                self.loaded = None;
                self.upload(run, setup)?;
                self.write(run, &setup.configure())?;
                self.loaded = Some(wanted);
            } else if mode == Mode::OnTheFly && self.loaded.as_ref() != Some(&wanted) {
                self.loaded = None;
                run.note("No patterns were sent. They are right only if the controller holds these same ones, and has changed neither power nor mode since.");
            }
            if let Some(message) = setup.reorder() {
                let verdict = self.offer(run, &message)?;
                Self::heed(run, verdict, message.op)?;
            }
            is_running = self.start(run, setup, has_switched || !options.live)?;
        }
        // What an earlier sequence left in the status says nothing against one that runs.
        self.vet_faults(run, if is_running { old_faults & status::SEQUENCE_FAULTS } else { 0 })?;
        self.table = table;
        Ok(())
    }

    fn stop(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        if self.in_standby {
            return Ok(());
        }
        self.settings.clear();
        // The LEDs go off first, since that is dark in every mode.
        let off = self.set(run, op::LED_ENABLE, 0);
        self.halt(run).and(off)
    }

    fn raw(&mut self, run: &mut Run<'_>, command: &str, consent: Consent) -> Result<Reply, DriverError> {
        let answer = |text| Reply { text, changes_settings: false };
        let command = command.trim();
        if command == "status" {
            return self.vet_awake().and_then(|()| self.report(run)).map(answer);
        } else if let Some(number) = command.strip_prefix("read ") {
            let number = u16::from_str_radix(number.trim().trim_start_matches("0x"), 16).ok();
            let Some(op) = OPS.iter().find(|op| Some(op.usb) == number) else {
                return refuse("use \"read\" with a USB command number of DLPU018, such as 1a1b");
            };
            self.vet_awake()?;
            return self.channel.read(run, op).map(|data| answer(format!("{}: {}", op.meaning, hex(&data))));
        }
        let Some(message) = batch::parse(command).map_err(DriverError::Refused)? else {
            return refuse("type a command");
        };
        if (message.op != op::POWER || message.data != [0]) && message.op != op::DELAY {
            self.vet_awake()?;
        }
        let changes_settings = message.op != op::RUN;
        if changes_settings {
            (self.settings, self.table, self.input) = Default::default();
        }
        self.loaded.take_if(|_| message.op == op::ENTRY || message.op == op::CONFIGURE);
        self.obey(run, &message, consent)
            .map(|()| Reply { text: format!("Done: {}", batch::describe(&message)), changes_settings })
    }

    fn forget(&mut self) {
        *self = Self::new(self.dmd);
    }
}
