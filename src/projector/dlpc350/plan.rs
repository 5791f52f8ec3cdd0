//! Judging a preset for the DLPC350.

mod timing;

use std::sync::Arc;

use super::limits::{self, MOST_ENTRIES, MOST_IMAGES, OUT1_CODES, SIZE};
use super::settings::{Mode, Settings, TEST_PATTERNS, VideoSource};
use super::table::Table;
use super::{Setup, leds, timeline};
use crate::pattern::frames::{Packing, Place};
use crate::pattern::{Canvas, Cue, Sequence, Shape, Slot};
use crate::projector::plan::numbers;
use crate::projector::{Change, Draft, Findings, Problem, Roomier};
use crate::timing::Time;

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
