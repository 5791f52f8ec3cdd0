//! What to send to a DLPC350.

use std::collections::BTreeSet;
use std::time::Duration;

use super::limits::{OUT1_CODES, SIZE, delay_code, input_steps, lowest_bit};
use super::protocol::{self as op, Message, TableEntry, Trigger};
use super::settings::{Mode, VideoSource};
use super::{Setup, commands, firmware, leds, solution};
use crate::pattern::{Cue, Pattern};
use crate::projector::{
    Controls, Cost, Exported, LedCurrents, Listing, NativeFormat, Plan, Program, RunState,
};
use crate::timing::{Led, Leds, Time};
use crate::transport::REPORT_BYTES;

/// A write and its reply each take one USB frame.
const MESSAGE_TIME: Duration = Duration::from_millis(2);
/// The pauses after the changes of mode, the validation and the start.
const PAUSES: Duration = Duration::from_millis(500);

impl Setup {
    /// With polarity 0, which is always sent first, a higher byte is less current.
    pub(super) fn currents(&self) -> Message {
        Message::new(op::LED_CURRENT, self.settings.current.map(|code| 255 - code))
    }

    pub(super) fn enables(&self) -> Message {
        Message::new(op::LED_ENABLE, [self.settings.always_on.map_or(op::SEQUENCER_LEDS, |leds| leds as u8)])
    }

    pub(super) fn flips(&self) -> [Message; 2] {
        [(op::FLIP_LONG, self.settings.flip_long), (op::FLIP_SHORT, self.settings.flip_short)]
            .map(|(op, flip)| Message::new(op, [flip.into()]))
    }

    /// In video mode.
    pub(super) fn source(&self) -> Vec<Message> {
        match self.settings.source {
            VideoSource::Hdmi => vec![Message::new(op::SOURCE, [op::PARALLEL_PORT])],
            VideoSource::TestPattern(number) => {
                vec![Message::new(op::SOURCE, [1]), Message::new(op::TEST_PATTERN, [number])]
            }
            VideoSource::FlashImage(number) => {
                vec![Message::new(op::SOURCE, [2]), Message::new(op::FLASH_IMAGE, [number])]
            }
        }
    }

    pub(super) fn triggers(&self) -> Vec<Message> {
        let settings = &self.settings;
        let mut messages = vec![
            Message::new(op::IN1, input_steps(settings.in1.delay).to_le_bytes()),
            Message::new(op::IN2, [settings.in2_falling.into()]),
            Message::new(
                op::OUT1,
                [
                    settings.out1.invert.into(),
                    delay_code(settings.out1.lead, OUT1_CODES),
                    delay_code(settings.out1.trail, OUT1_CODES),
                ],
            ),
            Message::new(op::OUT2, [settings.out2.invert.into(), delay_code(settings.out2.lead, u8::MAX)]),
        ];
        let delays = op::LED_DELAYS.into_iter().zip(settings.led_delays);
        messages.extend(delays.map(|(op, delays)| {
            Message::new(op, [delays.lead, delays.trail].map(|delay| delay_code(delay, u8::MAX)))
        }));
        messages.push(Message::new(op::INVERT, [settings.invert.into()]));
        messages
    }

    pub(super) fn pattern_source(&self) -> u8 {
        if self.settings.mode == Mode::PreStored { op::FROM_FLASH } else { 0 }
    }

    pub(super) fn trigger_mode(&self) -> u8 {
        match (self.settings.mode, self.table.is_variable) {
            (Mode::PreStored, true) => 3,
            (Mode::PreStored, false) => 1 + u8::from(self.settings.pairs),
            (_, true) => 4,
            (_, false) => 0,
        }
    }

    /// How many are shown when playing once, and otherwise how many make one pulse of trigger out 2.
    pub(super) fn pattern_count(&self) -> usize {
        self.settings
            .out2_every
            .filter(|_| !self.settings.plays_once())
            .map_or(self.entries(), |every| every as usize)
    }

    /// TI's GUI sends this table for video too.
    pub(super) fn image_indices(&self) -> Vec<u8> {
        self.table.images().into_iter().map(|image| image as u8).collect()
    }

    /// In the order of TI's GUI. `longest` is the most data that one write can carry.
    pub(super) fn sequence(&self, longest: usize) -> Vec<Message> {
        let (entries, is_variable, images) =
            (&self.table.entries, self.table.is_variable, self.image_indices());
        let mut messages = vec![
            Message::new(op::PATTERN_SOURCE, [self.pattern_source()]),
            op::configure(
                entries.len(),
                !self.settings.plays_once(),
                self.pattern_count(),
                images.len(),
                is_variable,
            ),
        ];
        messages.extend(
            entries.first().filter(|_| !is_variable).map(|entry| Message::new(op::TIMES, entry.times())),
        );
        messages.push(Message::new(op::TRIGGER_MODE, [self.trigger_mode()]));
        messages.extend(op::pattern_table(entries, is_variable, longest));
        messages.extend(op::image_table(&images, is_variable, longest));
        messages
    }

    fn entry_of(&self, pattern: usize) -> Option<(usize, &TableEntry)> {
        let index = pattern.checked_rem(self.entries())?;
        Some((index, &self.table.entries[index]))
    }
}

impl Program for Setup {
    fn cost(&self) -> Cost {
        let mut messages = [vec![self.currents(), self.enables()], self.flips().to_vec()].concat();
        messages.extend(if self.settings.mode == Mode::Video {
            self.source()
        } else {
            [self.triggers(), self.sequence(op::MOST_DATA)].concat()
        });
        let writes: usize =
            messages.iter().map(|message| (message.data.len() + 6).div_ceil(REPORT_BYTES)).sum();
        Cost { writes, bytes: writes * REPORT_BYTES, time: MESSAGE_TIME * writes as u32 + PAUSES }
    }

    fn formats(&self) -> &'static [NativeFormat] {
        &[NativeFormat::TiSolution, NativeFormat::TiFirmware]
    }

    fn export(&self, format: NativeFormat, stem: &str) -> Result<Exported, String> {
        if format == NativeFormat::TiFirmware {
            firmware::export(self, stem)
        } else {
            Ok(solution::text(self).into_bytes().into())
        }
    }

    fn cue(&self, pattern: usize) -> Cue {
        let Some((index, entry)) = self.entry_of(pattern) else { return Cue::default() };
        let is_stored = self.settings.mode == Mode::PreStored;
        Cue {
            exposure_us: Some(self.table.lights[index].as_whole_micros()),
            dark_us: is_stored.then(|| entry.dark().as_whole_micros()),
            depth: Some(entry.depth.into()),
            leds: Some(entry.leds),
            wait: is_stored.then(|| entry.trigger.waits()),
            clear: Some(entry.black),
            trigger: Some(!entry.shares),
            image: is_stored.then(|| self.table.places[index]),
            bit: (!self.table.is_streamed).then(|| lowest_bit(entry.depth, entry.number)),
            ..Cue::default()
        }
    }

    fn pattern_trigger(&self) -> (&'static str, &'static str) {
        ("Trigger out 1", "Without a pulse of its own, it shares the exposure of the pattern before")
    }

    fn led_drive(&self) -> Option<f64> {
        self.colours().into_iter().map(|lit| leds::total(self.settings.current, lit)).reduce(f64::max)
    }

    fn led_currents(&self) -> Option<LedCurrents> {
        let codes = self.settings.current;
        let milliamps = Led::ALL.map(|led| (1e3 * leds::amps(led, codes[led as usize])).round());
        Some(LedCurrents {
            driver: "LightCrafter 4500",
            codes: codes.map(u32::from),
            milliamps,
            words: leds::describe(codes),
        })
    }

    fn is_pre_stored(&self) -> bool {
        self.settings.mode == Mode::PreStored
    }

    fn firmware_images(&self) -> Vec<(u8, Pattern)> {
        let own = self.own_images();
        let used: BTreeSet<u32> = self.table.images().into_iter().filter(|_| self.is_pre_stored()).collect();
        let look = |number| if own.contains(&number) { self.image(number) } else { Pattern::unknown(SIZE) };
        used.into_iter().filter_map(|number| Some((u8::try_from(number).ok()?, look(number)))).collect()
    }

    fn controls(&self) -> Controls {
        if self.settings.mode == Mode::Video {
            return Controls::none("Video mode has no sequence to pause or step through.");
        }
        Controls {
            start: Some(commands::START.to_owned()),
            resume: Some(commands::RESUME),
            pause: Ok(commands::PAUSE),
            halt: Some(commands::HALT),
            started: if self.settings.plays_once() { RunState::Started } else { RunState::Running },
            ..Controls::none(
                "The DLPC350 has no step command. Let the patterns wait for trigger in 1 instead.",
            )
        }
    }

    fn continues(&self, earlier: &Plan) -> bool {
        let sent =
            |setup: &Self| (setup.triggers(), setup.flips(), setup.enables(), setup.sequence(op::MOST_DATA));
        earlier.program::<Self>().is_some_and(|earlier| sent(earlier) == sent(self))
    }

    fn listing(&self) -> Option<Listing> {
        let by_video = self.settings.mode == Mode::VideoPattern;
        let row = |(index, entry): (usize, &TableEntry)| {
            let trigger = match entry.trigger {
                Trigger::Internal => "Internal",
                Trigger::Rising if by_video => "VSYNC",
                Trigger::Rising => "Rising",
                Trigger::Falling => "Falling",
                Trigger::Continue => "Continue",
            };
            let flags = [
                (entry.swap, "swap"),
                (entry.shares, "shared"),
                (entry.invert, "inverted"),
                (entry.black, "black"),
            ];
            let cells = [
                self.table.places[index].to_string(),
                entry.number.to_string(),
                entry.depth.to_string(),
                Leds::from_mask(entry.leds).name().to_owned(),
                Time::micros(entry.exposure_us.into()).to_string(),
                Time::micros(entry.period_us.into()).to_string(),
                trigger.to_owned(),
                crate::words::list(flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1)),
            ];
            (index..index + 1, cells.to_vec())
        };
        let columns: &[&str] = &["Image", "Number", "Bits", "LEDs", "Exposure", "Period", "Trigger", "Flags"];
        (self.entries() > 0)
            .then(|| Listing { columns, rows: self.table.entries.iter().enumerate().map(row).collect() })
    }
}
