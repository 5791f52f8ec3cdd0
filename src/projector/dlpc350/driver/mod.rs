//! Setting a DLPC350 up. The LEDs are off from the first write until the controller has validated the table.

mod console;
mod modes;

use super::channel::Channel;
use super::protocol::{self as op, Message};
use super::settings::{Mode, VideoSource};
use super::{Setup, status};
use crate::projector::driver::refuse;
use crate::projector::{ApplyOptions, Consent, Driver, DriverError, Plan, Reply, Run};
use crate::timing::Leds;
use crate::transport::Bus;

/// What the last apply sent, apart from the currents.
#[derive(Clone, PartialEq)]
struct Sent {
    mode: Mode,
    source: Vec<Message>,
    settings: Vec<Message>,
    sequence: Vec<Message>,
    /// Each set of LEDs that it lights together.
    colours: Vec<Leds>,
    /// How long the patterns of one video frame take, in microseconds.
    frame_us: u64,
    /// The rate that our own video is made for.
    rate_hz: Option<u32>,
}

#[derive(Default)]
pub struct Dlpc350 {
    channel: Channel,
    /// The application's major, minor and patch number.
    firmware: Option<[u32; 3]>,
    sent: Option<Sent>,
    currents: Option<Message>,
    /// Whether `sent` is playing or paused, with the LEDs enabled.
    is_lit: bool,
    mailbox_may_be_open: bool,
}

impl Sent {
    fn of(setup: &Setup, longest: usize) -> Self {
        let is_video = setup.settings.mode == Mode::Video;
        let gamma = Message::new(op::GAMMA, [if setup.settings.linear { 0 } else { 0x80 }]);
        let frames = setup
            .table
            .spans()
            .into_iter()
            .map(|span| span.map(|index| u64::from(setup.table.period(index).as_whole_micros())).sum());
        Self {
            mode: setup.settings.mode,
            source: if is_video { [setup.source(), vec![gamma]].concat() } else { Vec::new() },
            settings: [
                setup.flips().to_vec(),
                if is_video { Vec::new() } else { setup.triggers() },
                vec![setup.enables()],
            ]
            .concat(),
            sequence: if is_video { Vec::new() } else { setup.sequence(longest) },
            colours: setup.colours(),
            frame_us: frames.max().unwrap_or(0),
            rate_hz: setup.table.is_streamed.then_some(setup.settings.video_rate_hz),
        }
    }
}

impl Dlpc350 {
    /// A DLPC900 has the same I2C address, and other meanings for its commands, so nothing is written before this.
    fn identify(&mut self, run: &mut Run<'_>) -> Result<[u32; 3], DriverError> {
        if let Some(known) = self.firmware {
            return Ok(known);
        }
        run.wire.comment("read the firmware version");
        let version = status::version(&self.channel.read(run, op::VERSION)?);
        if !(1..=if run.wire.bus() == Bus::Hid { 99 } else { 4 }).contains(&version[0]) {
            return refuse(format!(
                "the device reports firmware {}.{}, which no DLPC350 has. Check that this is a DLP4500",
                version[0], version[1]
            ));
        }
        Ok(*self.firmware.insert(version))
    }

    fn write_all(&mut self, run: &mut Run<'_>, messages: &[Message]) -> Result<(), DriverError> {
        for message in messages {
            self.mailbox_may_be_open |= message.op == op::MAILBOX;
            self.channel.write(run, message)?;
            self.mailbox_may_be_open &= *message != Message::new(op::MAILBOX, [op::CLOSED]);
        }
        Ok(())
    }

    fn darken(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        self.is_lit = false;
        self.channel.set(run, op::LED_ENABLE, 0)
    }

    /// The wrong polarity would turn a low current into the highest, so both are read back.
    fn set_currents(
        &mut self,
        run: &mut Run<'_>,
        currents: &Message,
        with_polarity: bool,
    ) -> Result<(), DriverError> {
        self.currents = None;
        if with_polarity {
            // The middle code means the same either way, so a failure between two writes leaves no high current.
            if self.channel.byte(run, op::LED_POLARITY)? != 0 {
                self.channel.write(run, &Message::new(op::LED_CURRENT, [0x80; 3]))?;
            }
            self.channel.set(run, op::LED_POLARITY, 0)?;
        }
        self.channel.write(run, currents)?;
        if self.channel.byte(run, op::LED_POLARITY)? != 0
            || self.channel.read(run, op::LED_CURRENT)? != currents.data
        {
            self.darken(run)?;
            return refuse(
                "the controller does not hold the LED currents that it was sent, so the LEDs were left off. Switch it off and on",
            );
        }
        self.currents = Some(currents.clone());
        Ok(())
    }

    /// What can be found out before anything is changed.
    fn vet(&mut self, run: &mut Run<'_>, setup: &Setup) -> Result<(), DriverError> {
        let [major, minor, _] = self.identify(run)?;
        if setup.table.is_variable && major < 3 {
            return refuse(format!(
                "variable exposure takes firmware 3.0, and this projector has {major}.{minor}. Give all patterns one exposure, or update it with TI's GUI"
            ));
        }
        let needed = match (setup.settings.mode, setup.settings.source) {
            (Mode::PreStored, _) => setup.image_indices().into_iter().max(),
            (Mode::Video, VideoSource::FlashImage(image)) => Some(image),
            _ => None,
        };
        if let Some(needed) = needed {
            let count = self.channel.byte(run, op::IMAGE_COUNT)?;
            // A full flash of 256 images would read as 0.
            if count != 0 && needed >= count {
                return refuse(format!(
                    "the preset needs image {needed}, but the flash holds only {}, from 0. Export the images for the firmware, and upload that with TI's GUI",
                    crate::words::count(count.into(), "image")
                ));
            }
        }
        Ok(())
    }

    fn set_up(
        &mut self,
        run: &mut Run<'_>,
        setup: &Setup,
        wanted: &Sent,
        before: Option<&Sent>,
        has_started: bool,
    ) -> Result<(), DriverError> {
        let was_asleep = before.is_none() && self.wake(run)?;
        self.darken(run)?;
        let was_in_pattern_mode = self.halt(run)?;
        self.set_currents(run, &setup.currents(), true)?;
        let (settings, enables) = wanted.settings.split_at(wanted.settings.len() - 1);
        if wanted.mode == Mode::Video {
            self.enter_mode(run, false)?;
            // A flip takes effect with the next image.
            self.write_all(run, settings)?;
            self.show_source(run, &wanted.source)?;
            return self.write_all(run, enables);
        }
        let is_checked = before.is_some_and(|before| {
            before.mode == wanted.mode
                && before.frame_us >= wanted.frame_us
                && before.rate_hz == wanted.rate_hz
        });
        let checks_video = wanted.mode == Mode::VideoPattern && !is_checked;
        let from_video = checks_video || was_asleep || !was_in_pattern_mode;
        if from_video {
            self.enter_mode(run, false)?;
            // Pattern mode must not be entered from a test pattern, and choosing a source lights the LEDs.
            self.channel.set(run, op::SOURCE, op::PARALLEL_PORT)?;
            self.darken(run)?;
        }
        if checks_video {
            self.await_video(run, wanted.frame_us, wanted.rate_hz)?;
        }
        self.enter_mode(run, true)?;
        self.write_all(run, settings)?;
        self.load(run, &wanted.sequence, wanted.mode)?;
        self.write_all(run, enables)?;
        self.begin(run, from_video || !has_started, setup.settings.plays_once())?;
        self.vet_run(run, wanted.mode == Mode::VideoPattern)
    }
}

impl Driver for Dlpc350 {
    fn apply(&mut self, run: &mut Run<'_>, plan: &Plan, options: ApplyOptions) -> Result<(), DriverError> {
        let setup = plan.program::<Setup>().ok_or_else(|| DriverError::wrong_projector(plan))?;
        let wanted = Sent::of(setup, Channel::longest(run));
        if options.live && self.is_lit && self.sent.as_ref() == Some(&wanted) {
            let currents = setup.currents();
            return if self.currents.as_ref() == Some(&currents) {
                Ok(())
            } else {
                self.set_currents(run, &currents, false)
            };
        }
        if !options.live {
            self.firmware = None;
        }
        self.vet(run, setup)?;
        // An apply that failed, here or in another program, may have left video mode and never started.
        let has_started = self.sent.is_some();
        let before = self.sent.take().filter(|_| options.live);
        if let Err(error) = self.set_up(run, setup, &wanted, before.as_ref(), has_started) {
            // The LEDs come on only just before the start, and must not stay on after a start that failed.
            if matches!(error, DriverError::Refused(_)) {
                self.darken(run).ok();
            }
            return Err(error);
        }
        (self.sent, self.is_lit) = (Some(wanted), true);
        if !options.live && !setup.own_images().is_empty() {
            run.note("No pattern was uploaded. Stripelab cannot tell whether the flash holds this preset's images.");
        }
        if !options.live && run.wire.bus() != Bus::Hid {
            run.note("Over I2C the controller confirms no write. The LED currents were read back, and any table was validated.");
        }
        Ok(())
    }

    /// The sequence is stopped even if the LEDs could not be switched off.
    fn stop(&mut self, run: &mut Run<'_>) -> Result<(), DriverError> {
        self.identify(run)?;
        let darkened = self.darken(run);
        self.halt(run).and(darkened)
    }

    fn raw(&mut self, run: &mut Run<'_>, command: &str, consent: Consent) -> Result<Reply, DriverError> {
        self.obey(run, command, consent)
    }

    fn forget(&mut self) {
        *self = Self { mailbox_may_be_open: self.mailbox_may_be_open, ..Self::default() };
    }
}
