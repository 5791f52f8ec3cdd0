//! Judging a preset for the DLPC350.

use std::sync::Arc;

use super::limits::{
    self, LEAST_DARK, LONGEST_TIME, MOST_ENTRIES, MOST_IMAGES, OUT1_CODES, SIZE, least_exposure,
};
use super::protocol::{Trigger, groups};
use super::settings::{Mode, Settings, TEST_PATTERNS, VideoSource};
use super::table::Table;
use super::{Setup, leds, timeline};
use crate::pattern::frames::{Packing, Place};
use crate::pattern::{Canvas, Cue, Sequence, Shape, Slot};
use crate::projector::plan::numbers;
use crate::projector::{Change, Draft, Findings, FrameFix, Problem, Roomier};
use crate::timing::Time;
use crate::words;

struct Judge<'a> {
    findings: Findings<'a, Settings>,
    settings: &'a Settings,
    sequence: &'a Sequence,
    slots: &'a [Slot],
    setup: &'a Setup,
    table: &'a Table,
}

pub fn draft(settings: &Settings, canvas: Canvas, sequence: &Sequence, slots: &[Slot]) -> Draft {
    let patterns = slots.iter().map(|slot| slot.pattern.clone()).collect();
    let setup =
        Setup { settings: settings.clone(), table: Table::new(settings, sequence, slots), canvas, patterns };
    let findings = Findings::new(settings, &Settings::wrap).about(slots);
    let mut judge = Judge { findings, settings, sequence, slots, setup: &setup, table: &setup.table };
    judge.ranges();
    if settings.mode == Mode::Video {
        judge.video();
    } else {
        judge.patterns();
        judge.places();
        judge.times();
        judge.triggers();
        if settings.mode == Mode::VideoPattern { judge.frames() } else { judge.images() }
    }
    let led_risk = judge.leds();
    let problems = judge.findings.finish();
    let (timeline, rate_hz) = timeline::timeline(settings, &setup.table, slots.len(), None);
    let places = match settings.mode {
        Mode::Video if settings.takes_video() => vec![Place { channel: None, lowest_bit: 0, bits: 8 }],
        _ => setup
            .table
            .entries
            .iter()
            .filter(|_| setup.table.is_streamed)
            .map(|entry| entry.place())
            .collect(),
    };
    let packing = (!places.is_empty()).then(|| Packing {
        size: SIZE,
        rate_hz: settings.video_frame().rate_hz().round(),
        places,
    });
    Draft { problems, timeline, rate_hz, packing, led_risk, program: Arc::new(setup) }
}

impl Judge<'_> {
    fn cue(&self, pattern: usize) -> Cue {
        self.sequence.entries[self.slots[pattern].entry].cue
    }

    fn entries_where(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.table.entries.len())
            .filter(|&index| self.slots[index].fault.is_none() && test(index))
            .collect()
    }

    /// An error for these patterns, whose fix changes their cues.
    fn mend_cues(
        &mut self,
        patterns: &[usize],
        message: impl FnOnce(String) -> String,
        label: &str,
        mend: impl Fn(usize, &mut Cue),
    ) {
        if !patterns.is_empty() {
            let mut sequence = self.sequence.clone();
            sequence.edit(self.setup.canvas.size, |singles| {
                patterns.iter().for_each(|&pattern| mend(pattern, &mut singles[pattern].cue))
            });
            self.findings.add(
                Problem::error(message(self.findings.named(patterns)))
                    .with_fix(label, Change::Sequence(sequence)),
            );
        }
    }

    fn ranges(&mut self) {
        let (settings, findings) = (self.settings, &mut self.findings);
        findings.within("the bit depth", settings.depth, 1..=8, |settings, depth| settings.depth = depth);
        if settings.takes_video() {
            findings.within(
                "the video rate",
                settings.video_rate_hz,
                limits::VIDEO_RATES,
                |settings, rate| settings.video_rate_hz = rate,
            );
        }
        let (narrow, wide) = (limits::delays(OUT1_CODES), limits::delays(u8::MAX));
        findings.within(
            "the rising delay of trigger out 1",
            settings.out1.lead,
            narrow.clone(),
            |settings, delay| settings.out1.lead = delay,
        );
        findings.within(
            "the falling delay of trigger out 1",
            settings.out1.trail,
            narrow,
            |settings, delay| settings.out1.trail = delay,
        );
        findings.within(
            "the rising delay of trigger out 2",
            settings.out2.lead,
            wide.clone(),
            |settings, delay| settings.out2.lead = delay,
        );
        findings.within(
            "the falling delay of trigger out 2",
            settings.out2.trail,
            Time::ZERO..=Time::ZERO,
            |settings, delay| settings.out2.trail = delay,
        );
        let inputs = Time::ZERO..=limits::input_delay_of(limits::MOST_INPUT_STEPS);
        findings.within("the delay of trigger in 1", settings.in1.delay, inputs, |settings, delay| {
            settings.in1.delay = delay
        });
        for (led, delays) in settings.led_delays.iter().enumerate() {
            findings.within("an LED's rising delay", delays.lead, wide.clone(), |settings, delay| {
                settings.led_delays[led].lead = delay
            });
            findings.within("an LED's falling delay", delays.trail, wide.clone(), |settings, delay| {
                settings.led_delays[led].trail = delay
            });
        }
        if self.setup.canvas.has_half_columns() {
            findings.unverified(limits::ROW_SHIFT);
            findings.add(Problem::note("the patterns are drawn at the mirrors' true positions, so a pixel is half a column, and there are 1824 across. The maps of decode are still in columns"));
        }
    }

    fn video(&mut self) {
        self.findings.add(Problem::warning("video mode scales the picture and has no triggers, so it is unfit for measuring. Use video pattern mode for that"));
        match self.settings.source {
            VideoSource::Hdmi if self.slots.is_empty() => {
                self.findings.add(Problem::error("the sequence is empty. Add a pattern"))
            }
            VideoSource::Hdmi => {
                let stored = numbers(self.slots, |slot| slot.pattern.shape() == Shape::Unknown);
                self.findings.unfit(&stored, |which| format!("HDMI cannot carry {which}, whose look is not known. Use generated or imported patterns"));
            }
            VideoSource::TestPattern(number) if usize::from(number) >= TEST_PATTERNS.len() => {
                self.findings.add(Problem::note(format!(
                    "TI's GUI has no test pattern {number}, so the controller may refuse it"
                )));
            }
            _ => self
                .findings
                .add(Problem::note("the projector shows a picture of its own, so the sequence is not used")),
        }
    }

    fn patterns(&mut self) {
        if self.slots.is_empty() {
            self.findings.add(Problem::error("the sequence is empty. Add a pattern"));
        }
        let coloured = numbers(self.slots, |slot| slot.pattern.is_colour());
        self.findings.unfit(&coloured, |which| {
            format!("a pattern is lit in one colour, so the pattern modes cannot show {which}")
        });
        self.findings.offer_grey(&coloured, self.slots);
        self.findings
            .inverted_by_controller(self.settings.invert, self.slots, |settings| settings.invert = false);
        let is_grey = |slot: &Slot| slot.pattern.shape() != Shape::Unknown && !slot.pattern.is_one_bit();
        if self.settings.depth == 1 && self.slots.iter().any(is_grey) {
            let which = self.findings.named(&numbers(self.slots, is_grey));
            self.findings.fix(
                Problem::error(format!("a bit depth of 1 cannot show the greys of {which}. Use more bits")),
                "Use 8 bits",
                |settings| settings.depth = 8,
            );
        }
        let all: Vec<usize> = (0..self.slots.len()).collect();
        let those = |test: &dyn Fn(Cue) -> bool| {
            all.iter().copied().filter(|&pattern| test(self.cue(pattern))).collect::<Vec<_>>()
        };
        let (deep, odd_leds, early) = (
            those(&|cue| cue.depth.is_some_and(|depth| !(1..=8).contains(&depth))),
            those(&|cue| cue.leds.is_some_and(|leds| leds > 7)),
            those(&|cue| cue.pre_dark_us.is_some_and(|micros| micros > 0)),
        );
        self.mend_cues(
            &deep,
            |which| format!("the bit depth of {which} is not from 1 to 8. Use 8"),
            "Use 8",
            |_, cue| cue.depth = Some(8),
        );
        self.mend_cues(
            &odd_leds,
            |which| format!("the LEDs of {which} are not from 0 to 7. Reset them"),
            "Reset them",
            |_, cue| cue.leds = None,
        );
        if !early.is_empty() {
            self.findings.add(Problem::note(format!(
                "the DLPC350 has no pre-exposure dark time, so those of {} are not used",
                self.findings.named(&early)
            )));
        }
    }

    fn places(&mut self) {
        let table = self.table;
        let free = |_, cue: &mut Cue| (cue.image, cue.bit) = (None, None);
        self.mend_cues(
            &table.misplaced,
            |which| {
                format!("no pattern of that depth begins at the bit position of {which}. Let it be chosen")
            },
            "Choose it",
            free,
        );
        let bits = |index: usize| {
            ((1_u32 << table.entries[index].depth) - 1)
                << limits::lowest_bit(table.entries[index].depth, table.entries[index].number)
        };
        let mut stored: Vec<usize> = self.setup.stored().collect();
        stored.sort_by_key(|&index| table.places[index]);
        let mut clashes = Vec::new();
        for image in stored.chunk_by(|&a, &b| table.places[a] == table.places[b]) {
            let mut distinct: Vec<usize> = Vec::new();
            for &index in image {
                match distinct.iter().find(|&&other| bits(other) & bits(index) != 0) {
                    Some(&other)
                        if bits(other) != bits(index)
                            || self.slots[other].pattern != self.slots[index].pattern =>
                    {
                        clashes.push(index)
                    }
                    Some(_) => {}
                    None => distinct.push(index),
                }
            }
        }
        clashes.sort_unstable();
        let all: Vec<usize> = (0..self.slots.len()).filter(|_| !clashes.is_empty()).collect();
        let which = self.findings.named(&clashes);
        self.mend_cues(
            &all,
            |_| format!("another pattern has the bits of {which} already. Let the places be chosen"),
            "Choose them",
            free,
        );
        if table.entries.len() > MOST_ENTRIES[1] {
            let streamed =
                Settings { mode: Mode::VideoPattern, dark: Time::ZERO, once: false, ..self.settings.clone() };
            let modes = vec![Roomier::new("video-pattern mode", "", streamed.wrap())];
            self.findings.too_long(
                format!(
                    "the table holds {} patterns, but the sequence has {}",
                    MOST_ENTRIES[1],
                    table.entries.len()
                ),
                modes,
            );
        }
    }

    fn times(&mut self) {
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

    fn triggers(&mut self) {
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

    fn frames(&mut self) {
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

    fn images(&mut self) {
        let (settings, table, images) = (self.settings, self.table, self.table.images());
        if images.len() > MOST_IMAGES[1] {
            self.findings.add(Problem::error(format!("the sequence changes its image {} times, and the limit is {}. Use fewer patterns, or fewer bits", images.len(), MOST_IMAGES[1])));
        } else if let Some(image) = images.iter().find(|&&image| image > 255) {
            self.findings.add(Problem::error(format!("the sequence needs image {image}, but the flash has at most 256. Lower the first image, or use fewer patterns")));
        }
        if settings.pairs && (table.entries.len() % 2 == 1 || table.is_variable) {
            let problem = Problem::error(
                "trigger mode 2 takes an even number of patterns, up to 128, all with one exposure. Change the sequence, or use trigger mode 1",
            );
            self.findings.fix(problem, "Use trigger mode 1", |settings| settings.pairs = false);
        }
        self.findings.within(
            "the image load time",
            settings.image_load,
            Time::ZERO..=Time::micros(1_000_000),
            |settings, time| settings.image_load = time,
        );
        self.loading();
        if let [first, .., last] | [first @ last] = self.setup.own_images()[..] {
            let images =
                if first == last { format!("image {first}") } else { format!("images {first} to {last}") };
            self.findings.add(Problem::note(format!(
                "the DLPC350 cannot be sent patterns, so its flash must hold these already, as {images}. Export them for the firmware, and upload that with TI's GUI"
            )));
        }
    }

    /// The next image loads while this one is shown. A wait for a trigger may give it the time.
    fn loading(&mut self) {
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

    fn leds(&mut self) -> Option<String> {
        let (codes, colours) = (self.settings.current, self.setup.colours());
        self.findings.unverified(limits::LED_LAW);
        let risk = leds::risk(codes, &colours)?;
        let safe = leds::made_safe(codes, &colours);
        self.findings.fix(
            Problem::note(format!("these currents would be safe: {}", leds::describe(safe))),
            "Use them",
            |settings| settings.current = safe,
        );
        Some(risk)
    }
}
