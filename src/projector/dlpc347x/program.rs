//! What a preset sends to a DLPC347x, in the order of TI's samples.

use std::time::Duration;

use super::block::Block;
use super::protocol::{self as op, Row};
use super::settings::{Mode, Polarity, VideoSource};
use super::setup::Setup;
use super::table::Play;
use super::{batch, channel, commands, flash};
use crate::pattern::{Axis, Cue, Size};
use crate::projector::{
    Controls, Cost, Exported, LedCurrents, Listing, NativeFormat, Plan, Program, RunState,
};
use crate::timing::{Leds, Time};
use crate::transport::I2C_BYTE_TIME;

impl Setup {
    /// The exposure and dark times of patterns that have none of their own.
    pub fn times(&self) -> [Time; 3] {
        let plain = self
            .table
            .plays
            .iter()
            .zip(&self.cues)
            .filter(|(_, cue)| cue.exposure_us.or(cue.pre_dark_us).or(cue.dark_us).is_none());
        let longest = |time: usize| {
            Time::micros(plain.clone().map(|(play, _)| play.times[time]).max().unwrap_or(0).into())
        };
        [self.table.exposure, longest(1), longest(2)]
    }

    pub fn per_frame(&self) -> usize {
        self.table.per_frame
    }

    pub(super) fn block(&self) -> Vec<u8> {
        Block::bytes(&self.table.block.rows, &self.records)
    }

    /// Content-adaptive control would change the currents by itself, so it is switched off.
    pub(super) fn leds(&self) -> Vec<Vec<u8>> {
        let current = self.codes().map(|codes| op::words(op::LED_CURRENT, &codes.map(|code| code as usize)));
        [vec![op::LED_METHOD, 0]].into_iter().chain(current).chain([vec![op::LED_ENABLE, 7]]).collect()
    }

    /// Everything after the flash and the LEDs. `plays` hold the times that the controller has agreed to, and
    /// `splash` is the size of the chosen splash image.
    pub(super) fn commands(&self, plays: &[Play], splash: Size) -> Vec<Vec<u8>> {
        let (settings, evm) = (&self.settings, self.evm);
        let outputs = (0..).zip([settings.out1, settings.out2]);
        let outputs: Vec<Vec<u8>> = outputs
            .map(|(number, own)| {
                op::trigger_out(number, own.enabled, own.invert, own.delay.ticks(Time::micros(1)) as i32)
            })
            .collect();
        let frame: Vec<Vec<u8>> = plays
            .first()
            .map(|play| op::pattern_setup(play.kind(), self.table.per_frame as u8, play.leds, play.times))
            .into_iter()
            .collect();
        let (video, sizes) =
            (vec![op::VIDEO_FORMAT, op::RGB888], |input| op::sizes(input, evm.size, evm.chips));
        let (select, execute) = (vec![op::SPLASH_SELECT, settings.splash_image], vec![op::SPLASH_EXECUTE]);
        let mode = |number: u8| vec![op::MODE, number];
        let mut commands = vec![vec![
            op::ORIENTATION,
            u8::from(settings.flip_long) << 1 | u8::from(settings.flip_short) << 2,
        ]];
        commands.extend(match (settings.mode, settings.source) {
            (Mode::Internal, _) => {
                let rows = self.table.block.rows.iter().zip(&self.table.spans).map(|(row, span)| {
                    Row { times: plays[span.start].times, ..*row }.command(span.start == 0)
                });
                let switch = |opcode, polarity: Option<Polarity>| {
                    vec![
                        opcode,
                        u8::from(polarity.is_some()) | u8::from(polarity != Some(Polarity::ActiveLow)) << 1,
                    ]
                };
                let inputs = vec![
                    switch(op::TRIGGER_IN, settings.trigger_in),
                    switch(op::PATTERN_READY, settings.pattern_ready),
                ];
                [rows.collect(), outputs, inputs, vec![mode(4), self.start()]].concat()
            }
            (Mode::External, _) => [vec![video], sizes(evm.size), outputs, frame, vec![mode(3)]].concat(),
            (Mode::Splash, _) => {
                [vec![vec![op::FREEZE, 1], select], sizes(splash), outputs, frame, vec![mode(5), execute]]
                    .concat()
            }
            (Mode::Video, VideoSource::Hdmi) => [vec![video], sizes(evm.size), vec![mode(0)]].concat(),
            (Mode::Video, VideoSource::TestPattern(kind)) => {
                [sizes(evm.size), vec![op::test_pattern(kind), mode(1)]].concat()
            }
            (Mode::Video, VideoSource::SplashImage) => {
                [vec![select], sizes(splash), vec![mode(2), execute]].concat()
            }
        });
        // An earlier apply may have ended with the picture frozen.
        commands.extend((settings.mode != Mode::Internal).then(|| vec![op::FREEZE, 0]));
        commands
    }

    fn start(&self) -> Vec<u8> {
        vec![op::CONTROL, 0, (self.settings.passes as u8).wrapping_sub(1)]
    }

    pub(super) fn shows_splash(&self) -> bool {
        self.settings.mode == Mode::Splash
            || (self.settings.mode == Mode::Video && self.settings.source == VideoSource::SplashImage)
    }

    /// For a controller that we cannot ask anything.
    fn blind_commands(&self) -> Vec<Vec<u8>> {
        [vec![op::STOP.to_vec()], self.leds(), self.commands(&self.table.plays, self.evm.size)].concat()
    }
}

impl Program for Setup {
    fn continues(&self, earlier: &Plan) -> bool {
        let commands = |setup: &Self| setup.commands(&setup.table.plays, setup.evm.size);
        earlier.program::<Self>().is_some_and(|earlier| commands(earlier) == commands(self))
    }

    fn led_drive(&self) -> Option<f64> {
        self.codes().map(|codes| codes.into_iter().map(f64::from).sum())
    }

    fn led_currents(&self) -> Option<LedCurrents> {
        let (codes, driver) = (self.codes()?, self.led_driver());
        Some(LedCurrents {
            driver: driver.name(),
            codes,
            milliamps: codes.map(|code| driver.milliamps(code)),
            words: driver.describe_all(codes),
        })
    }

    fn controls(&self) -> Controls {
        if self.settings.mode != Mode::Internal {
            return Controls::none("Only internal patterns can be paused and stepped through.");
        }
        Controls {
            start: Some(batch::line(&self.start())),
            start_relights: false,
            resume: Some(commands::RESUME),
            pause: Ok(commands::PAUSE),
            step: Ok(commands::STEP),
            halt: Some(commands::HALT),
            started: if self.settings.passes == 0 { RunState::Running } else { RunState::Started },
        }
    }

    fn cost(&self) -> Cost {
        let commands = self.blind_commands();
        let block = if self.settings.mode == Mode::Internal {
            28 + 24 * self.table.block.rows.len()
                + self.records.iter().map(|record| 4 + record.len()).sum::<usize>()
        } else {
            0
        };
        let bytes = block + commands.iter().map(Vec::len).sum::<usize>();
        // The block is read back too. How long the erase takes is not known.
        let time: Duration = I2C_BYTE_TIME * (bytes + block) as u32 + channel::SETTLE * commands.len() as u32;
        Cost { writes: commands.len() + block.div_ceil(flash::WRITE_CHUNK), bytes, time }
    }

    fn formats(&self) -> &'static [NativeFormat] {
        &[NativeFormat::Patn, NativeFormat::TiBf, NativeFormat::I2cScript]
    }

    fn export(&self, format: NativeFormat, _: &str) -> Result<Exported, String> {
        let internal = self.settings.mode == Mode::Internal;
        // An erase must wait for the controller's word, which a list of writes cannot do.
        let caution =
            internal.then_some("The patterns must be in the flash already: these commands set them playing.");
        match format {
            NativeFormat::Patn if internal => Ok(self.block().into()),
            NativeFormat::Patn => Err("only internal mode has a pattern block. Choose that mode".to_owned()),
            _ if self.shows_splash() => {
                Err("the size of a splash image must be read from the controller. Apply the preset instead"
                    .to_owned())
            }
            NativeFormat::I2cScript => {
                let mut script = crate::projector::script::Script::new(0x1b);
                caution.into_iter().for_each(|caution| script.comment(caution));
                for command in self.blind_commands() {
                    script.comment(&batch::describe_for(&command, self.led_driver()));
                    script.write(&command);
                    script.wait(channel::SETTLE);
                }
                Ok(script.finish().into())
            }
            _ => {
                let lines = self.blind_commands().into_iter().map(|command| {
                    format!(
                        "# Write: {}\n{}\n",
                        op::name(command[0]).unwrap_or_default(),
                        batch::line(&command)
                    )
                });
                Ok(caution
                    .map(|caution| format!("# {caution}\n"))
                    .into_iter()
                    .chain(lines)
                    .collect::<String>()
                    .into_bytes()
                    .into())
            }
        }
    }

    fn cue(&self, pattern: usize) -> Cue {
        let Some(play) = self.table.plays.get(pattern) else { return Cue::default() };
        let [exposure_us, pre_dark_us, dark_us] = play.times.map(Some);
        let new_set = Some(self.table.spans.iter().any(|span| span.start == pattern));
        Cue { exposure_us, pre_dark_us, dark_us, leds: Some(play.leds), new_set, ..Cue::default() }
    }

    fn listing(&self) -> Option<Listing> {
        let row = |(row, span): (&Row, &std::ops::Range<usize>)| {
            let set = &self.table.block.sets[usize::from(row.set)];
            let [exposure, before, after] = row.times.map(|micros| Time::micros(micros.into()).to_string());
            let cells = [
                if span.len() == 1 {
                    span.start.to_string()
                } else {
                    format!("{} to {}", span.start, span.end - 1)
                },
                row.set.to_string(),
                format!("{} of {}", row.count, self.evm.capacity(set.axis, set.depth)),
                if set.axis == Axis::X { "Vertical" } else { "Horizontal" }.to_owned(),
                set.depth.to_string(),
                Leds::from_mask(row.leds).name().to_owned(),
            ];
            (span.clone(), cells.into_iter().chain([before, exposure, after]).collect())
        };
        let columns = &[
            "Patterns",
            "Set",
            "Filled",
            "Stripes",
            "Depth",
            "LEDs",
            "Pre-exposure",
            "Exposure",
            "Post-exposure",
        ];
        Some(Listing {
            columns,
            rows: self.table.block.rows.iter().zip(&self.table.spans).map(row).collect(),
        })
    }
}
