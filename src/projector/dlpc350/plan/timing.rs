//! The rules on time: exposures, triggers, what fits a video frame, and loading images from the flash.

use super::Judge;
use crate::pattern::{Cue, Shape};
use crate::projector::dlpc350::limits::{self, LEAST_DARK, LONGEST_TIME, least_exposure};
use crate::projector::dlpc350::protocol::{Trigger, groups};
use crate::projector::dlpc350::settings::Mode;
use crate::projector::plan::numbers;
use crate::projector::{Change, FrameFix, Problem};
use crate::timing::Time;
use crate::words;

impl Judge<'_> {
    pub(super) fn times(&mut self) {
        let (settings, table) = (self.settings, self.table);
        let least = |index: usize| least_exposure(table.entries[index].depth);
        let (own, usual): (Vec<usize>, Vec<usize>) = self
            .entries_where(|index| table.lights[index] < least(index))
            .into_iter()
            .partition(|&index| self.cue(index).exposure_us.is_some());
        if let Some(&worst) = usual.iter().max_by_key(|&&index| least(index)) {
            let (depth, [exposure, needed]) =
                (table.entries[worst].depth, table.exposure.apart(least(worst)));
            let problem = Problem::error(format!(
                "the exposure time is {exposure}, but a pattern of {} needs {needed}. Use that, or fewer bits",
                words::count(depth.into(), "bit")
            ));
            self.findings
                .fix(problem, format!("Use {needed}"), |settings| settings.exposure = Some(least(worst)));
        }
        let shortest = own.first().map(|&index| least(index)).unwrap_or_default();
        let message = |which| {
            format!("the exposure time of {which} is too short for its bit depth. The first needs {shortest}")
        };
        self.mend_cues(&own, message, "Use the shortest", |index, cue| {
            cue.exposure_us = Some(least(index).as_whole_micros())
        });
        let too_long = self.entries_where(|index| {
            table.lights[index] > LONGEST_TIME || table.entries[index].dark() > LONGEST_TIME
        });
        self.findings.refuse(&too_long, |which| {
            format!("the times of {which} are beyond {LONGEST_TIME}. Shorten them")
        });
        if let Some(exposure) = settings.exposure {
            self.findings.within(
                "the exposure time",
                exposure.max(Time::micros(1)),
                Time::ZERO..=LONGEST_TIME,
                |settings, time| settings.exposure = Some(time),
            );
        }

        let by_video = settings.mode == Mode::VideoPattern;
        let is_legal =
            |dark: Time| dark == Time::ZERO || (!by_video && (LEAST_DARK..=LONGEST_TIME).contains(&dark));
        let (rule, legal) = match by_video {
            true => (
                "patterns from the video port can have none. Use 0, and put fewer patterns in each frame",
                Time::ZERO,
            ),
            false => ("clearing the mirrors takes more than 230 µs. Use 0, or 231 µs or more", LEAST_DARK),
        };
        if !is_legal(settings.dark) {
            self.findings.fix(
                Problem::error(format!("the dark time is {}, but {rule}", settings.dark)),
                format!("Use {legal}"),
                |settings| settings.dark = legal,
            );
        }
        let odd: Vec<usize> = (0..self.slots.len())
            .filter(|&index| {
                self.cue(index).dark_us.is_some_and(|micros| !is_legal(Time::micros(micros.into())))
            })
            .collect();
        self.mend_cues(
            &odd,
            |which| format!("the dark time of {which} cannot be, since {rule}"),
            &format!("Use {legal}"),
            |_, cue| cue.dark_us = Some(legal.as_whole_micros()),
        );
        let held = self.entries_where(|index| {
            !table.entries[index].black && table.period(index) - table.lights[index] > Time::ZERO
        });
        if !held.is_empty() {
            self.findings.add(Problem::warning(format!(
                "the mirrors are not cleared after {}, so the dark time may not be dark. Tick Clear after",
                self.findings.named(&held)
            )));
        }
    }

    pub(super) fn triggers(&mut self) {
        let (settings, table) = (self.settings, self.table);
        // A whole exposure need not divide into whole microseconds.
        let uneven = self.entries_where(|index| {
            let first = (0..=index).rfind(|&earlier| !table.entries[earlier].shares).unwrap_or(0);
            let [own, first] = [index, first].map(|index| table.lights[index].as_whole_micros());
            own.abs_diff(first) > 1
        });
        let message = |which| {
            format!(
                "patterns that share a trigger divide one exposure equally, but the exposure time of {which} differs. Give it a trigger of its own"
            )
        };
        self.mend_cues(&uneven, message, "Give it its own", |_, cue| cue.trigger = None);
        let waiting =
            self.entries_where(|index| table.entries[index].shares && table.entries[index].trigger.waits());
        let message = |which| {
            format!(
                "a pattern that shares an exposure cannot wait for a trigger or a video frame, as {which} does. Give it a trigger of its own"
            )
        };
        self.mend_cues(&waiting, message, "Give it its own", |_, cue| cue.trigger = None);
        let cleared = self.entries_where(|index| {
            table.entries[index].black && table.entries.get(index + 1).is_some_and(|next| next.shares)
        });
        let message = |which| {
            format!(
                "the mirrors cannot be cleared within a shared exposure, as after {which}. Do not clear them"
            )
        };
        self.mend_cues(&cleared, message, "Do not clear", |_, cue| cue.clear = None);
        let mut first = 0;
        let mut cramped = Vec::new();
        for group in groups(&table.entries) {
            let deepest = group.iter().map(|entry| least_exposure(entry.depth)).max().unwrap_or_default();
            cramped.extend((first + 1..first + group.len()).filter(|_| table.lights[first] < deepest));
            first += group.len();
        }
        let message = |which| {
            format!(
                "each part of a shared exposure must suit the deepest of its patterns, and that of {which} does not. Give it a trigger of its own"
            )
        };
        self.mend_cues(&cramped, message, "Give it its own", |_, cue| cue.trigger = None);
        if !self.slots.is_empty() && self.cue(0).trigger == Some(false) {
            self.mend_cues(
                &[0],
                |_| {
                    "the first pattern has none before it to share a trigger with. Give it its own".to_owned()
                },
                "Give it its own",
                |_, cue| cue.trigger = None,
            );
        }
        let types = &settings.trigger_types;
        if !types.is_empty()
            && (types.len() != table.entries.len()
                || types[0] == Trigger::Continue
                || table.has_stale_triggers)
        {
            let problem = Problem::error(
                "the trigger types that came from a solution file do not suit this sequence. Use the usual ones",
            );
            self.findings.fix(problem, "Use the usual", |settings| settings.trigger_types.clear());
        }
        if let Some(every) = settings.out2_every {
            self.findings.within(
                "the number of patterns for each pulse of trigger out 2",
                every,
                1..=65_536,
                |settings, every| settings.out2_every = Some(every),
            );
        }
        let marks = [
            (table.entries.iter().any(|entry| entry.shares), limits::SHARED_EXPOSURE),
            (settings.out1.invert || settings.out2.invert, limits::INVERTED_OUTPUT),
            (settings.pairs && settings.mode == Mode::PreStored, limits::PAIRS),
        ];
        marks
            .into_iter()
            .filter(|(applies, _)| *applies)
            .for_each(|(_, mark)| self.findings.unverified(mark));
    }

    pub(super) fn frames(&mut self) {
        let (settings, table, count) = (self.settings, self.table, self.table.entries.len().max(1));
        let waiting: Vec<usize> =
            (0..self.slots.len()).filter(|&index| self.cue(index).wait == Some(true)).collect();
        self.mend_cues(
            &waiting,
            |which| {
                format!(
                    "patterns from the video port follow its frames, so {which} cannot wait for a trigger"
                )
            },
            "Do not wait",
            |_, cue| cue.wait = None,
        );
        if settings.once || settings.pairs || settings.in1.wait {
            self.findings
                .add(Problem::note("playing once and the trigger inputs are not used in video pattern mode"));
        }
        if let Some(per_frame) = settings.per_frame {
            self.findings.within(
                "the number of patterns in a frame",
                per_frame,
                1..=24,
                |settings, count| settings.per_frame = Some(count),
            );
        }
        let look = |cue: Cue| {
            (
                cue.exposure_us.unwrap_or(table.exposure.as_whole_micros()),
                cue.leds.unwrap_or(settings.leds as u8),
                cue.trigger == Some(false),
                cue.clear,
            )
        };
        let unlike: Vec<usize> = (count..self.slots.len())
            .filter(|&index| look(self.cue(index)) != look(self.cue(index % count)))
            .collect();
        let (all, which): (Vec<usize>, _) =
            ((0..self.slots.len()).filter(|_| !unlike.is_empty()).collect(), self.findings.named(&unlike));
        let message = |_| {
            format!(
                "one table serves every video frame, so the timing and the colour of {which} must be those of the same place in the first frame"
            )
        };
        self.mend_cues(&all, message, "Reset them all", |_, cue| {
            *cue = Cue { depth: cue.depth, ..Cue::default() }
        });
        for span in table.spans() {
            let periods: Vec<Time> = span.clone().map(|index| table.period(index)).collect();
            let spare = span
                .map(|index| table.lights[index] - least_exposure(table.entries[index].depth))
                .min()
                .unwrap_or_default();
            if periods.iter().fold(Time::ZERO, |sum, &period| sum + period) <= settings.video_frame() {
                continue;
            } else if !table.is_streamed {
                let needed = periods.iter().fold(Time::ZERO, |sum, &period| sum + period);
                let rate = (needed.rate_hz().floor() as u32).max(1);
                let problem = Problem::error(format!(
                    "the patterns of one video frame take {needed}, too long for {} Hz. Use {rate} Hz, or shorten them",
                    settings.video_rate_hz
                ));
                self.findings
                    .fix(problem, format!("Use {rate} Hz"), |settings| settings.video_rate_hz = rate);
            } else {
                self.findings.fit_frame(&periods, settings.video_frame(), spare, |settings, fix| match fix {
                    FrameFix::PerFrame(count) => settings.per_frame = Some(count),
                    FrameFix::Trim(trim) => settings.exposure = Some(table.exposure - trim),
                    FrameFix::Shortest => settings.exposure = None,
                });
            }
            break;
        }
        if table.is_streamed {
            self.findings.spare_places(self.slots.len(), count);
        } else {
            let own = numbers(self.slots, |slot| slot.pattern.shape() != Shape::Unknown);
            self.findings.unfit(&own, |which| format!("the video comes from another program, since the look of some patterns is not known, so {which} cannot be sent. Use only one kind"));
            self.findings.add(Problem::note(
                "the patterns' look is not known, so another program must play their video",
            ));
        }
        if table.entries.iter().any(|entry| entry.black) {
            self.findings.unverified(limits::BLACK_IN_VIDEO);
        }
    }

    /// The next image loads while this one is shown. A wait for a trigger may give it the time.
    pub(super) fn loading(&mut self) {
        let (settings, table, mut spans) = (self.settings, self.table, self.table.spans());
        if spans.len() <= limits::PRELOADED_IMAGES {
            return;
        } else if settings.once {
            spans.pop();
        }
        let lasts = |span: &std::ops::Range<usize>| {
            span.clone().fold(Time::ZERO, |sum, index| sum + table.period(index))
        };
        spans.retain(|span| lasts(span) < settings.image_load);
        let Some(shortest) = spans.iter().min_by_key(|span| lasts(span)) else { return };
        let [shown, load] = lasts(shortest).apart(settings.image_load);
        let cause = format!(
            "with more than two images, each must be shown for as long as the next takes to load, {load}, but image {} is shown for {shown}",
            table.places[shortest.start]
        );
        if table.entries.iter().any(|entry| entry.trigger.waits()) {
            return self.findings.add(Problem::warning(format!(
                "{cause}, unless its triggers come more slowly. Measure the load time, and enter it"
            )));
        }
        let mut sequence = self.sequence.clone();
        sequence.edit(self.setup.canvas.size, |singles| {
            for span in &spans {
                let dark = table.entries[span.end - 1].dark() + settings.image_load - lasts(span);
                singles[span.end - 1].cue.dark_us =
                    Some(dark.max(LEAST_DARK).whole_micros_up().as_whole_micros());
            }
        });
        let problem = Problem::error(format!(
            "{cause}. Add a dark time before each change of image, or measure the load time and enter it"
        ));
        self.findings.add(problem.with_fix("Add the dark times", Change::Sequence(sequence)));
    }
}
