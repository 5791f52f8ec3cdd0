//! What a preset sends to a DLPC900, in the order of DLPU018's examples.

use std::time::Duration;

use super::commands;
use super::limits::Dmd;
use super::protocol::{self as op, CHUNK, Message, TableEntry, UPLOADS};
use super::settings::{Mode, Output, Settings, VideoSource};
use super::setup::Setup;
use crate::pattern::Cue;
use crate::projector::{Controls, Cost, Exported, Listing, NativeFormat, Plan, Program, RunState};
use crate::timing::{Leds, Time};
use crate::transport::REPORT_BYTES;
use crate::words;

/// USB 1.1 HID moves one report in each millisecond. TI documents no rate.
pub const REPORT_TIME: Duration = Duration::from_millis(1);

/// A mode read back sooner than this after the switch to video pattern mode may be wrong.
pub const MODE_REST: Duration = Duration::from_millis(300);
/// slmsuite finds video pattern mode unresponsive for a while before Start.
pub const START_REST: Duration = Duration::from_secs(1);

pub struct Setting {
    pub message: Message,
    /// The preset does not ask for it: a controller has it after a reset.
    pub is_reset_value: bool,
}

pub fn delays(op: &'static op::Op, output: Output, with_invert: bool) -> Message {
    let [lead, trail] = [output.lead, output.trail].map(|time| time.ticks(Time::micros(1)) as i16);
    let (rising, falling) = if output.invert { (trail, lead) } else { (lead, trail) };
    Message::delays(op, with_invert.then_some(output.invert), rising, falling)
}

fn byte(op: &'static op::Op, value: impl Into<u8>) -> Message {
    Message::new(op, [value.into()])
}

/// Currents, polarity and enables go in that order, as the guide advises.
fn leds(settings: &Settings) -> Vec<Message> {
    let Settings { current, inverted_current, always_on, .. } = *settings;
    let current = current.map(|codes| Message::new(op::LED_CURRENT, codes.map(|code| code as u8)));
    let polarity = inverted_current.map(|inverted| byte(op::LED_POLARITY, inverted));
    let enable = byte(op::LED_ENABLE, always_on.map_or(0x08, |leds| leds as u8));
    current.into_iter().chain(polarity).chain([enable]).collect()
}

fn signals(dmd: &Dmd, settings: &Settings) -> Vec<Message> {
    let mut messages = Vec::new();
    messages.extend((!dmd.dual).then(|| byte(op::FLIP_LONG, settings.flip_long)));
    messages.push(byte(op::FLIP_SHORT, settings.flip_short));
    if settings.mode != Mode::Video {
        let [low, high] = (settings.in1.delay.as_whole_micros() as u16).to_le_bytes();
        messages.extend([
            delays(op::OUT1, settings.out1, true),
            delays(op::OUT2, settings.out2, true),
            Message::new(op::IN1, [low, high, settings.in1.falling.into()]),
            byte(op::IN2, settings.in2_falling),
            byte(op::INVERT, settings.invert),
        ]);
        let (first, count) = settings.blocks.unwrap_or((0, dmd.blocks()));
        messages.extend((count > 0).then(|| Message::new(op::BLOCKS, [first as u8, count as u8])));
    }
    messages
}

impl Setup {
    /// The exposure of patterns that have none of their own.
    pub fn exposure(&self) -> Time {
        self.table.exposure
    }

    /// How many patterns share a video frame.
    pub fn per_frame(&self) -> usize {
        self.table.packing.as_ref().map_or(1, |packing| packing.places.len())
    }

    /// For example "15.6 kB in 2 images".
    pub fn images_summary(&self) -> String {
        format!(
            "{} in {}",
            words::bytes(self.table.packed.bytes()),
            words::count(self.table.packed.images.len(), "image")
        )
    }

    /// Sent in video mode. DisplayPort takes two pixels at a time, as slmsuite sets it.
    pub(super) fn video_input(&self) -> Vec<Message> {
        // The source's bits 4:3 say 24-bit.
        let source = |number: u8| byte(op::SOURCE, 0x08 | number);
        match self.settings.source {
            VideoSource::Hdmi => vec![byte(op::RECEIVER, 1), byte(op::PORT, 0), source(0)],
            VideoSource::DisplayPort => vec![byte(op::RECEIVER, 2), byte(op::PORT, 2), source(0)],
            VideoSource::TestPattern(number) => vec![source(1), byte(op::TEST_PATTERN, number)],
            VideoSource::FlashImage(number) => vec![source(2), byte(op::SPLASH, number)],
            VideoSource::Curtain(leds) => {
                let levels: Vec<u8> =
                    (0..3).flat_map(|led| (1023 * (leds as u16 >> led & 1)).to_le_bytes()).collect();
                vec![Message::new(op::CURTAIN, levels), source(3)]
            }
        }
    }

    fn beside_defaults(&self, messages: impl Fn(&Settings) -> Vec<Message>) -> Vec<Setting> {
        let defaults = messages(&Settings::default());
        let setting = |message| Setting { is_reset_value: defaults.contains(&message), message };
        messages(&self.settings).into_iter().map(setting).collect()
    }

    pub(super) fn leds(&self) -> Vec<Setting> {
        self.beside_defaults(leds)
    }

    /// With the LED delays, what may change only while the sequence is stopped.
    pub(super) fn signals(&self) -> Vec<Setting> {
        self.beside_defaults(|settings| signals(self.dmd, settings))
    }

    /// In the form of firmware 6. Video mode has none.
    pub(super) fn led_delays(&self) -> impl Iterator<Item = Message> {
        let all = op::LED_DELAYS.into_iter().zip(self.settings.led_delays);
        all.filter(|_| self.settings.mode != Mode::Video).map(|(op, output)| delays(op, output, true))
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = Message> {
        self.table.entries.iter().enumerate().map(|(index, entry)| Message::entry(index, entry))
    }

    /// The second number counts patterns, not passes.
    pub(super) fn configure(&self) -> Message {
        let entries = self.table.entries.len();
        let per_pass = if self.settings.mode == Mode::VideoPattern {
            self.patterns.len().next_multiple_of(entries.max(1))
        } else {
            entries
        };
        Message::counted(op::CONFIGURE, entries, self.settings.passes.saturating_mul(per_pass as u32))
    }

    pub(super) fn reorder(&self) -> Option<Message> {
        let order = &self.settings.order;
        let mut message = Message::counted(
            op::REORDER,
            order.len(),
            self.settings.passes.saturating_mul(order.len() as u32),
        );
        message.data.extend(order.iter().flat_map(|&entry| (entry as u16).to_le_bytes()));
        (!order.is_empty()).then_some(message)
    }

    /// The highest image first, and for each the primary controller's half and then the secondary's.
    pub(super) fn images(&self, chunk: usize) -> impl Iterator<Item = Message> {
        self.table.packed.images.iter().enumerate().rev().flat_map(move |(index, halves)| {
            halves.iter().zip(UPLOADS).flat_map(move |(bytes, (begin, data))| {
                std::iter::once(Message::counted(begin, index, bytes.len() as u32))
                    .chain(bytes.chunks(chunk).map(move |bytes| Message::chunk(data, bytes)))
            })
        })
    }

    /// Everything but the images, for a controller with firmware 6 of which nothing is known: before and after them.
    fn around_images(&self) -> (Vec<Message>, Vec<Message>) {
        let mode = self.settings.mode;
        let mut before = vec![byte(op::RUN, op::STOP)];
        if matches!(mode, Mode::Video | Mode::VideoPattern) {
            before.extend([byte(op::MODE, 0)].into_iter().chain(self.video_input()));
        }
        before.extend((mode != Mode::Video).then(|| byte(op::MODE, mode as u8)));
        // LED delays differ in length between firmware versions, so they are left out where they are all zero.
        before.extend(self.led_delays().filter(|_| self.settings.led_delays != <[Output; 3]>::default()));
        // The guide's ranges for these two exclude their own reset values.
        let is_safe =
            |own: &Setting| !(own.is_reset_value && [op::OUT2, op::BLOCKS].contains(&own.message.op));
        before.extend(self.leds().into_iter().chain(self.signals()).filter(is_safe).map(|own| own.message));
        if mode == Mode::Video {
            return (before, Vec::new());
        }
        before.extend(self.entries().chain([self.configure()]));
        let again = (mode == Mode::OnTheFly).then(|| self.configure());
        (before, again.into_iter().chain(self.reorder()).chain([byte(op::RUN, op::START)]).collect())
    }

    fn batch_file(&self) -> Result<String, String> {
        if self.settings.mode == Mode::VideoPattern {
            return Err("a batch file cannot wait for the video to lock, which video pattern mode needs. Export ti-settings".to_owned());
        }
        let (before, after) = self.around_images();
        Ok(before
            .into_iter()
            .chain(self.images(CHUNK))
            .chain(after)
            .map(|message| message.batch_line() + "\n")
            .collect())
    }
}

impl Setup {
    /// Everything whose change needs the sequence to be stopped.
    pub(super) fn sequence_messages(&self) -> Vec<Message> {
        let head = [Message::new(op::MODE, [self.settings.mode as u8])]
            .into_iter()
            .chain(self.video_input())
            .chain(self.led_delays())
            .chain(self.signals().into_iter().map(|setting| setting.message));
        head.chain(self.entries()).chain([self.configure()]).chain(self.reorder()).collect()
    }
}

impl Program for Setup {
    fn continues(&self, earlier: &Plan) -> bool {
        earlier.program::<Self>().is_some_and(|earlier| {
            let keeps_images =
                self.settings.mode != Mode::OnTheFly || self.table.packed == earlier.table.packed;
            keeps_images && self.sequence_messages() == earlier.sequence_messages()
        })
    }

    fn led_drive(&self) -> Option<f64> {
        self.settings.current.map(|codes| codes.into_iter().map(f64::from).sum())
    }

    fn is_pre_stored(&self) -> bool {
        self.settings.mode == Mode::PreStored
    }

    fn controls(&self) -> Controls {
        if self.settings.mode == Mode::Video {
            return Controls::none("Video mode has no sequence to pause or step through.");
        }
        Controls {
            start: Some(commands::START.to_owned()),
            pause: Ok(commands::PAUSE),
            halt: Some(commands::HALT),
            started: if self.settings.passes == 0 { RunState::Running } else { RunState::Started },
            ..Controls::none(
                "The DLPC900 has no step command. Let the patterns wait for trigger in 1 instead.",
            )
        }
    }

    fn cost(&self) -> Cost {
        let (before, after) = self.around_images();
        let commands = before.len()
            + after.len()
            + self.table.packed.images.iter().map(|halves| halves.len()).sum::<usize>();
        let chunk_reports = |bytes: usize| if bytes == 0 { 0 } else { (bytes + 8).div_ceil(REPORT_BYTES) };
        let data: usize = self
            .table
            .packed
            .images
            .iter()
            .flat_map(|halves| halves.iter())
            .map(|half| half.len() / CHUNK * 8 + chunk_reports(half.len() % CHUNK))
            .sum();
        let bytes = self.table.packed.bytes()
            + before.iter().chain(&after).map(|message| message.data.len()).sum::<usize>();
        let rests =
            if self.settings.mode == Mode::VideoPattern { MODE_REST + START_REST } else { Duration::ZERO };
        // Each command also waits for its reply.
        Cost { writes: commands + data, bytes, time: REPORT_TIME * (2 * commands + data) as u32 + rests }
    }

    fn formats(&self) -> &'static [NativeFormat] {
        &[NativeFormat::TiSettings, NativeFormat::TiBatch]
    }

    fn export(&self, format: NativeFormat, stem: &str) -> Result<Exported, String> {
        match format {
            NativeFormat::TiSettings => super::gui_files::export(self, stem),
            _ => self.batch_file().map(|text| text.into_bytes().into()),
        }
    }

    fn cue(&self, pattern: usize) -> Cue {
        let Some(entry) = self.table.entries.get(pattern % self.table.entries.len().max(1)) else {
            return Cue::default();
        };
        let TableEntry { exposure_us, dark_us, depth, leds, wait, clear, trigger2, image, bit } = *entry;
        Cue {
            exposure_us: Some(exposure_us),
            dark_us: Some(dark_us),
            depth: Some(depth),
            leds: Some(leds),
            wait: Some(wait),
            clear: Some(clear),
            trigger: Some(trigger2),
            image: (self.settings.mode != Mode::VideoPattern).then_some(image),
            bit: Some(bit),
            ..Cue::default()
        }
    }

    fn listing(&self) -> Option<Listing> {
        let tick = |on: bool| if on { "yes" } else { "no" }.to_owned();
        let row = |(index, entry): (usize, &TableEntry)| {
            let [exposure, dark] =
                [entry.exposure_us, entry.dark_us].map(|micros| Time::micros(micros.into()).to_string());
            let leds = Leds::from_mask(entry.leds).name().to_owned();
            let cells = [
                index.to_string(),
                exposure,
                dark,
                entry.depth.to_string(),
                leds,
                tick(entry.wait),
                tick(entry.clear),
                tick(entry.trigger2),
            ];
            (
                index..index + 1,
                cells.into_iter().chain([entry.image, entry.bit].map(|number| number.to_string())).collect(),
            )
        };
        let columns = &[
            "Entry",
            "Exposure",
            "Dark time",
            "Depth",
            "LEDs",
            "Wait",
            "Clear",
            "Trigger out 2",
            "Image",
            "Bit",
        ];
        Some(Listing { columns, rows: self.table.entries.iter().enumerate().map(row).collect() })
            .filter(|listing| !listing.rows.is_empty())
    }
}
