//! Judging the video input, and video pattern mode's frames.

use std::ops::Range;

use super::limits::{self, BLACK_FRAME, Dmd};
use super::plan::Found;
use super::protocol::TableEntry;
use super::settings::{Mode, Settings, TEST_PATTERNS, VideoSource};
use super::table::Table;
use super::video_table::frames;
use crate::pattern::{Sequence, Shape, Slot};
use crate::projector::plan::numbers;
use crate::projector::problem::Overrun;
use crate::projector::{Change, FrameFix, Problem, VIDEO_RATES};
use crate::timing::Time;
use crate::words;

pub fn judge(found: &mut Found<'_>, dmd: &Dmd, table: &Table, sequence: &Sequence, slots: &[Slot]) {
    let settings = found.settings;
    if settings.takes_video()
        && found.within("the video rate in Hz", settings.video_rate_hz, VIDEO_RATES, |settings, rate| {
            settings.video_rate_hz = rate
        })
    {
        pixel_clock(found, dmd);
    }
    match (settings.mode, settings.source) {
        (Mode::Video, VideoSource::TestPattern(number)) => {
            found.within(
                "the test pattern",
                number,
                0..=TEST_PATTERNS.len() as u8 - 1,
                |settings, number| settings.source = VideoSource::TestPattern(number),
            );
        }
        (Mode::Video, _) if settings.takes_video() && !slots.is_empty() => {
            found.unfit(&numbers(slots, |slot| slot.pattern.shape() == Shape::Unknown), |which| {
                format!("video mode has no built-in patterns. Remove {which}")
            });
            let problem = Problem::warning(
                "video mode flickers even on white, so it is unfit for measuring. Use on-the-fly mode",
            );
            found.fix(problem, "Use on-the-fly", |settings| settings.mode = Mode::OnTheFly);
        }
        (Mode::VideoPattern, VideoSource::Hdmi | VideoSource::DisplayPort) => {
            Frames { dmd, settings, table, sequence, slots }.judge(found)
        }
        (Mode::VideoPattern, _) => {
            let source = VideoSource::usual(dmd);
            let problem = Problem::error("video pattern mode needs HDMI or DisplayPort");
            found.fix(problem, format!("Use {}", source.name()), |settings| settings.source = source);
        }
        _ => {}
    }
}

fn pixel_clock(found: &mut Found<'_>, dmd: &Dmd) {
    let Settings { source, video_rate_hz: rate, .. } = *found.settings;
    let Some(fastest) = source.fastest_rate(dmd).filter(|&fastest| rate > fastest) else { return };
    let cause = format!(
        "{} at {rate} Hz is more than the controller takes over {}, where its pixel clock allows {fastest} Hz at the very most",
        dmd.size,
        source.name()
    );
    // Blanking needs some of the clock too, so the advice is a common rate and not the limit.
    let slower = [240, 120, 60].into_iter().find(|&common| common <= fastest).unwrap_or(30);
    if VideoSource::DisplayPort.fastest_rate(dmd) >= Some(rate) {
        let problem =
            Problem::error(format!("{cause}. Use DisplayPort (source: display_port), or {slower} Hz"));
        found.fix(problem, "Use DisplayPort", |settings| settings.source = VideoSource::DisplayPort);
    } else {
        let problem = Problem::error(format!("{cause}. Use {slower} Hz"));
        found.fix(problem, format!("Use {slower} Hz"), |settings| settings.video_rate_hz = slower);
    }
}

struct Frames<'a> {
    dmd: &'a Dmd,
    settings: &'a Settings,
    table: &'a Table,
    sequence: &'a Sequence,
    slots: &'a [Slot],
}

impl Frames<'_> {
    fn judge(&self, found: &mut Found<'_>) {
        let frame = self.settings.video_frame();
        if let Some((entries, overrun)) = self.overruns(frame).next() {
            let (remedy, label, change) = self.mend(entries, overrun.fix, frame);
            found.add(Problem::error(format!("{}. {remedy}", overrun.cause)).with_fix(label, change));
        } else if let Some((entries, overrun)) = self.overruns(frame - BLACK_FRAME).next() {
            let (remedy, label, change) = self.mend(entries, overrun.fix, frame - BLACK_FRAME);
            let mut problem = Problem::unverified(limits::FULL_FRAME).with_fix(label, change);
            problem.message = format!("{} {}", problem.message, words::sentence(&remedy));
            found.add(problem);
        }
        found.refuse(&self.table.uncarried, |which| {
            format!(
                "our video gives each pattern bits of its own within one colour's byte, and the same ones in every frame. Reset the depth and bit position of {which}"
            )
        });
        match frames(&self.table.entries).len() {
            0 | 1 => found.spare_places(self.slots.len(), self.table.entries.len()),
            count => self.first_frame(found, count),
        }
    }

    /// Nothing tells the controller which frame of the video its table should begin on.
    fn first_frame(&self, found: &mut Found<'_>, count: usize) {
        let cause = format!(
            "the table spans {count} video frames, and nothing ties its first entry to the video's first frame"
        );
        let pictures = |frame: Range<usize>| self.slots[frame].iter().map(|slot| &slot.pattern);
        let frames = frames(&self.table.entries);
        if self.slots.iter().all(|slot| slot.pattern.shape() == Shape::Unknown) {
            found.add(Problem::note(format!("{cause}. That matters if the frames of your video differ")));
        } else if frames.iter().any(|frame| !pictures(frame.clone()).eq(pictures(frames[0].clone()))) {
            found.add(Problem::warning(format!(
                "{cause}, so a pattern may get the exposure, colour and trigger of another frame's. Give every frame the same settings, or use on-the-fly mode"
            )));
        }
    }

    fn least(&self, entry: &TableEntry) -> Time {
        self.settings.least_exposure(self.dmd, entry.depth)
    }

    /// The frames whose entries take longer than `room`.
    fn overruns(&self, room: Time) -> impl Iterator<Item = (Range<usize>, Overrun)> {
        frames(&self.table.entries).into_iter().filter_map(move |frame| {
            let entries = &self.table.entries[frame.clone()];
            let periods: Vec<Time> = entries.iter().map(TableEntry::period).collect();
            let spare = entries.iter().map(|entry| entry.exposure() - self.least(entry)).min()?;
            Some((frame, Overrun::of(&periods, room, spare)?))
        })
    }

    /// The remedy in words, its label and its change, for the first frame that overruns.
    fn mend(&self, frame: Range<usize>, fix: FrameFix, room: Time) -> (String, String, Change) {
        let entries = &self.table.entries[frame];
        let (mut remedy, mut label) = fix.words();
        let mut settings = self.settings.clone();
        match fix {
            FrameFix::PerFrame(count) => settings.per_frame = Some(count),
            FrameFix::Shortest => {
                remedy += ", or lower the video rate";
                (settings.exposure, settings.dark) = (None, Time::ZERO);
            }
            FrameFix::Trim(trim) => {
                let exposure = entries[0].exposure() - trim;
                if entries.iter().all(|entry| entry.exposure_us == entries[0].exposure_us) {
                    let micros = exposure.as_whole_micros();
                    (remedy, label) = (format!("{remedy}, to {micros} µs"), format!("Use {micros} µs"));
                }
                settings.exposure = Some(exposure);
                // The shorter exposure must not draw more patterns into the frame.
                if entries.len() == 1 && self.slots.len() > 1 {
                    settings.per_frame = Some(1);
                }
            }
        }
        let has_own_times = |slot: &Slot| {
            let cue = self.sequence.entries[slot.entry].cue;
            cue.exposure_us.or(cue.dark_us).is_some()
        };
        let change = if !matches!(fix, FrameFix::PerFrame(_)) && self.slots.iter().any(has_own_times) {
            Change::Sequence(self.shortened(room))
        } else {
            Change::Settings(Box::new(self.dmd.wrap(settings)))
        };
        (remedy, label, change)
    }

    /// The sequence with shorter own times for the patterns of each frame that overruns.
    fn shortened(&self, room: Time) -> Sequence {
        let mut sequence = self.sequence.clone();
        for (frame, overrun) in self.overruns(room) {
            for index in frame {
                let entry = &self.table.entries[index];
                let (exposure, dark_us) = match overrun.fix {
                    FrameFix::Trim(trim) => (entry.exposure() - trim, None),
                    FrameFix::Shortest => (self.least(entry), Some(0)),
                    FrameFix::PerFrame(_) => continue,
                };
                for slot in self.slots.iter().skip(index).step_by(self.table.entries.len()) {
                    let cue = &mut sequence.entries[slot.entry].cue;
                    (cue.exposure_us, cue.dark_us) =
                        (Some(exposure.as_whole_micros()), dark_us.or(cue.dark_us));
                }
            }
        }
        sequence
    }
}
