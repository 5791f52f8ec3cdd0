//! Setting a DLPC900 up: who it is, its mode, the table and the images.

mod console;

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::channel::Channel;
use super::limits::{DMDS, Dmd};
use super::packing::Packed;
use super::program::REPORT_TIME;
use super::protocol::{self as op, Message, OPS};
use super::settings::Mode;
use super::{Setup, batch, status};
use crate::projector::driver::refuse;
use crate::projector::{ApplyOptions, Consent, Driver, DriverError, Plan, Progress, Reply, Run};
use crate::timing::Time;
use crate::transport::{Bus, I2C_BYTE_TIME, REPORT_BYTES, hex, little_endian};
use crate::words;

const LOCK_POLL: Duration = Duration::from_millis(100);
const LOCK_POLLS: u32 = 100;
/// A mode read back sooner than this after the switch to video pattern mode may be wrong.
const MODE_REST: Duration = Duration::from_millis(300);
const LEAST_IDLE: Duration = Duration::from_secs(3);

#[derive(Clone, Debug)]
struct Identity {
    /// Major, minor, patch.
    firmware: [u32; 3],
    /// The controller's own minimum exposure for each depth that it reports.
    exposures: Vec<(u32, Time)>,
}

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
    idle_since: Option<Instant>,
    in_standby: bool,
}

impl Dlpc900 {
    pub fn new(dmd: &'static Dmd) -> Self {
        let (channel, settings, table, input) = Default::default();
        Self {
            dmd,
            channel,
            identity: None,
            loaded: None,
            settings,
            table,
            input,
            idle_since: None,
            in_standby: false,
        }
    }

    fn write(&mut self, run: &mut Run<'_>, message: &Message) -> Result<(), DriverError> {
        run.go_on()?;
        if !message.is_image_data() {
            run.wire.comment(batch::describe(message));
        }
        self.channel.write(run, message)
    }

    fn set(&mut self, run: &mut Run<'_>, op: &'static op::Op, value: u8) -> Result<(), DriverError> {
        self.write(run, &Message::new(op, [value]))
    }

    /// Stop is no command of video mode, so its refusal counts only while patterns play.
    fn halt(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        self.table.clear();
        match self.set(run, op::RUN, op::STOP) {
            Err(DriverError::Refused(_))
                if self.channel.byte(run, op::MODE)? & 3 == Mode::Video as u8
                    || self.channel.byte(run, op::MAIN_STATUS)? & status::RUNNING == 0 =>
            {
                Ok(())
            }
            other => other,
        }
    }

    fn identify(&mut self, run: &mut Run<'_>) -> Result<Identity, DriverError> {
        if let Some(identity) = &self.identity {
            return Ok(identity.clone());
        }
        run.wire.comment("read the DMD type, the firmware version and the minimum exposures");
        let type_byte = self.channel.byte(run, op::HARDWARE_TYPE)?;
        match DMDS.iter().find(|dmd| dmd.type_byte == type_byte) {
            Some(&dmd) if dmd != self.dmd => {
                return refuse(format!(
                    "this board has a {0}, not a {1}. Choose the {0} as the projector",
                    dmd.name, self.dmd.name
                ));
            }
            Some(_) => {}
            None => run.note(format!(
                "The controller does not name its DMD (type {type_byte}). It is taken for a {}.",
                self.dmd.name
            )),
        }
        let version = self.channel.read(run, op::VERSION)?;
        let firmware = [version[3].into(), version[2].into(), little_endian(&version[..2])];
        let reply =
            match self.channel.read_up_to(run, op::LEAST_EXPOSURES, if firmware[0] >= 6 { 32 } else { 16 }) {
                Err(DriverError::Refused(_)) => Vec::new(),
                other => other?,
            };
        let (shallow, deep) = reply.split_at(reply.len().min(16));
        let times =
            (1..).zip(shallow.chunks_exact(2)).chain([10, 12, 14, 16].into_iter().zip(deep.chunks_exact(4)));
        let exposures =
            times.map(|(depth, bytes)| (depth, Time::micros(little_endian(bytes).into()))).collect();
        Ok(self.identity.insert(Identity { firmware, exposures }).clone())
    }

    /// What this controller cannot do, found before anything is changed.
    fn vet(&mut self, run: &mut Run<'_>, setup: &Setup, consent: Consent) -> Result<(), DriverError> {
        let (identity, settings) = (self.identify(run)?, &setup.settings);
        let version = words::list(identity.firmware).replace(", ", ".");
        let deep = setup.table.entries.iter().any(|entry| entry.depth > 8);
        let needs = [
            (deep, 6, "depths above 8 bits"),
            (settings.led_delays.iter().any(|led| led.invert), 6, "inverted LED enables"),
            (!settings.order.is_empty(), 5, "a play order"),
        ];
        if let Some((_, major, what)) =
            needs.iter().find(|(used, major, _)| *used && identity.firmware[0] < *major)
        {
            return refuse(format!(
                "this controller has firmware {version}, and needs {major} for {what}. Do without, or update it with TI's GUI"
            ));
        }
        // Its figures are for the whole DMD.
        for (index, entry) in setup.table.entries.iter().enumerate().filter(|_| settings.blocks.is_none()) {
            let least = identity
                .exposures
                .iter()
                .find(|(depth, _)| *depth == entry.depth)
                .map_or(Time::ZERO, |(_, least)| *least);
            if Time::micros(entry.exposure_us.into()) < least {
                return refuse(format!(
                    "this controller needs at least {least} for {}-bit patterns such as pattern {index}. Use that exposure",
                    entry.depth
                ));
            }
        }
        if settings.current.is_some() || settings.inverted_current.is_some() {
            self.vet_polarity(run, consent)?;
        }
        // Where the board and the preset disagree on an enable's sense, "off" may light that LED.
        for (op, own) in op::LED_DELAYS
            .into_iter()
            .zip(settings.led_delays)
            .filter(|_| identity.firmware[0] >= 6 && !consent.unlock_leds)
        {
            if !self.settings.iter().any(|sent| sent.op == op && (sent.data[0] & 1 == 1) == own.invert)
                && matches!(self.channel.read_up_to(run, op, 5)?[..], [invert, _, _, _, _] if (invert & 1 == 1) != own.invert)
            {
                return refuse(
                    "the preset would reverse the sense of an LED enable, so Stop might light that LED. Match the board's setting, or unlock the LEDs (--unlock-leds)",
                );
            }
        }
        Ok(())
    }

    /// On a board with inverted polarity, the codes that we take for safe are the dangerous ones.
    fn vet_polarity(&mut self, run: &mut Run<'_>, consent: Consent) -> Result<(), DriverError> {
        if !consent.unlock_leds && self.channel.byte(run, op::LED_POLARITY)? & 1 == 1 {
            return refuse(
                "this board's LED polarity is inverted, so a low code may mean a high current. Check the codes, then unlock the LEDs (--unlock-leds)",
            );
        }
        Ok(())
    }

    fn vet_awake(&self) -> Result<(), DriverError> {
        if self.in_standby {
            refuse(
                "the controller is in standby, which takes two minutes. After that, wake it (POWER_CONTROL 0)",
            )
        } else {
            Ok(())
        }
    }

    /// Erratum DLPT028: a block of mirrors can stick after a mode change, a reset or waking.
    fn free_mirrors(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        match self.identify(run)?.firmware {
            [4, 0, _] if self.dmd.sticks => run.note("With firmware 4.0 a block of mirrors can stick after a mode change (TI's erratum DLPT028). Update the firmware."),
            [4, ..] | [5, 0, 0] if self.dmd.sticks => {
                run.wire.comment("park and unpark, for erratum DLPT028");
                [1, 0].into_iter().try_for_each(|parked| self.channel.write(run, &Message::new(op::PARK, [parked])))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn leave_idle(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        run.rest(self.idle_since.map_or(Duration::ZERO, |since| LEAST_IDLE.saturating_sub(since.elapsed())))?;
        self.idle_since = None;
        self.set(run, op::IDLE, 0)
    }

    fn switch_mode(&mut self, run: &mut Run<'_>, mode: u8) -> Result<(), DriverError> {
        (self.loaded, self.settings, self.table, self.input) = Default::default();
        self.set(run, op::MODE, mode)?;
        if mode == Mode::VideoPattern as u8 {
            run.wire.wait(MODE_REST);
        }
        if self.channel.byte(run, op::MODE)? & 3 != mode {
            let faults = status::hardware_faults(self.channel.byte(run, op::HARDWARE_STATUS)?, self.dmd);
            return refuse(format!(
                "the controller fell back from the new mode: {}",
                faults.first().unwrap_or(&"switch it off and on")
            ));
        }
        self.free_mirrors(run)
    }

    fn await_lock(&mut self, run: &mut Run<'_>, input: &[Message]) -> Result<(), DriverError> {
        run.wire.comment("wait for the video to lock");
        for poll in 0..LOCK_POLLS {
            if self.channel.byte(run, op::MAIN_STATUS)? & status::LOCKED != 0 {
                return Ok(());
            }
            // Some boards lock only after the source has been written again.
            input
                .last()
                .filter(|_| poll == LOCK_POLLS / 3)
                .map_or(Ok(()), |source| self.write(run, source))?;
            run.checkpoint(Progress {
                done: poll as usize,
                total: LOCK_POLLS as usize,
                left: LOCK_POLL * (LOCK_POLLS - poll),
            })?;
            run.wire.wait(LOCK_POLL);
        }
        refuse(format!(
            "no video signal locked within 10 s. Connect the cable, set that monitor to {}, and apply again",
            self.dmd.size
        ))
    }

    /// Leaves the mode alone where it can, since a change may cost the images or the video lock.
    fn enter_mode(
        &mut self,
        run: &mut Run<'_>,
        setup: &Setup,
        keeps_images: bool,
    ) -> Result<(), DriverError> {
        let (mode, input) = (setup.settings.mode, setup.video_input());
        let is_there = self.channel.byte(run, op::MODE)? & 3 == mode as u8;
        match mode {
            Mode::OnTheFly if is_there && keeps_images => Ok(()),
            Mode::OnTheFly | Mode::PreStored => {
                self.switch_mode(run, mode as u8).and_then(|()| self.halt(run))
            }
            _ if is_there
                && self.input == input
                && (mode == Mode::Video
                    || self.channel.byte(run, op::MAIN_STATUS)? & status::LOCKED != 0) =>
            {
                Ok(())
            }
            Mode::Video | Mode::VideoPattern => {
                self.switch_mode(run, Mode::Video as u8)?;
                input.iter().try_for_each(|message| self.write(run, message))?;
                if mode == Mode::VideoPattern {
                    self.await_lock(run, &input)?;
                    self.switch_mode(run, mode as u8)?;
                }
                self.input = input;
                Ok(())
            }
        }
    }

    fn send_settings(&mut self, run: &mut Run<'_>, messages: Vec<Message>) -> Result<(), DriverError> {
        // Between the writes of current and polarity, a lit LED could get nearly full current.
        if messages.iter().any(|message| message.op == op::LED_POLARITY && !self.settings.contains(message)) {
            self.settings.retain(|sent| sent.op != op::LED_ENABLE);
            self.set(run, op::LED_ENABLE, 0)?;
        }
        for message in messages {
            if !self.settings.contains(&message) {
                self.settings.retain(|sent| sent.op != message.op);
                self.write(run, &message)?;
                self.settings.push(message);
            }
        }
        Ok(())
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
                    self.channel.confirm(run, message.op, false)?;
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
            self.in_standby = self.channel.byte(run, op::POWER)? == 1;
            self.vet_awake()?;
        }
        self.vet(run, setup, options.consent)?;
        let mode = setup.settings.mode;
        let wanted: Loaded = (
            Arc::clone(&setup.table.packed),
            setup.table.entries.iter().map(|entry| [entry.depth, entry.image, entry.bit]).collect(),
        );
        let keeps_images = options.keep_patterns || self.loaded.as_ref() == Some(&wanted);
        let signals = setup.signals(self.identify(run)?.firmware[0] >= 6);
        let head = [Message::new(op::MODE, [mode as u8])]
            .into_iter()
            .chain(setup.video_input())
            .chain(signals.clone());
        let table: Vec<Message> =
            head.chain(setup.entries()).chain([setup.configure()]).chain(setup.reorder()).collect();
        if self.table == table && (keeps_images || mode != Mode::OnTheFly) {
            // Only the LEDs have changed, and those need no stop.
            return self.send_settings(run, setup.leds());
        }

        self.halt(run)?;
        if self.channel.byte(run, op::IDLE)? & 1 == 1 {
            self.leave_idle(run)?;
        }
        if self.channel.byte(run, op::MAIN_STATUS)? & status::PARKED != 0 {
            self.set(run, op::PARK, 0)?;
        }
        self.enter_mode(run, setup, keeps_images)?;
        self.send_settings(run, [setup.leds(), signals].concat())?;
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
            setup
                .reorder()
                .into_iter()
                .chain([Message::new(op::RUN, [op::START])])
                .try_for_each(|message| self.write(run, &message))?;
        }
        let faults = status::hardware_faults(self.channel.byte(run, op::HARDWARE_STATUS)?, self.dmd);
        if !faults.is_empty() {
            return refuse(format!(
                "the preset was sent, but the controller says that {}",
                faults.join(", and ")
            ));
        }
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
