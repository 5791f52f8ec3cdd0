//! The one plan that the plot, the problem list, the exports and the upload all read.

use std::any::Any;
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::roomier::Load;
use super::{Change, Consent, Model, Playback, Problem, Settings, Severity, Start, Stream};
use crate::pattern::frames::Packing;
use crate::pattern::proof::{self, Proof};
use crate::pattern::{Canvas, Cue, Fit, Pattern, Renderer, Role, Sequence, Shape, Slot, Source, recognise};
use crate::timing::{Time, Timeline};
use crate::words;

/// What a full upload takes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cost {
    pub writes: usize,
    pub bytes: usize,
    /// An estimate from the pauses and the nominal bus speed.
    pub time: Duration,
}

impl std::fmt::Display for Cost {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (writes, bytes) = (words::count(self.writes, "write"), words::bytes(self.bytes));
        write!(formatter, "{writes}, {bytes}, about {}", words::duration(self.time))
    }
}

/// A file that only some families can write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NativeFormat {
    I2cScript,
    Tjimg,
    TiSettings,
    /// The DLPC900's batch file, and the DLPC347x's.
    TiBatch,
    TiBf,
    Patn,
    /// The DLPC350's `.ini`, and that with the images for its firmware.
    TiSolution,
    TiFirmware,
}

/// One file, and any images that it names, to be written beside it.
pub struct Exported {
    pub bytes: Vec<u8>,
    pub images: Vec<(String, Pattern)>,
    /// The images must have three channels even where they look grey.
    pub is_24_bit: bool,
    /// Text files, by name.
    pub notes: Vec<(String, String)>,
}

impl From<Vec<u8>> for Exported {
    fn from(bytes: Vec<u8>) -> Self {
        Self { bytes, images: Vec::new(), is_24_bit: false, notes: Vec::new() }
    }
}

/// A projector's pattern table in words. Each row comes with the patterns that it plays.
pub struct Listing {
    pub columns: &'static [&'static str],
    pub rows: Vec<(Range<usize>, Vec<String>)>,
}

/// Red, green and blue, where their milliamps can be estimated.
pub struct LedCurrents {
    /// Whose law gives them.
    pub driver: &'static str,
    pub codes: [u32; 3],
    pub milliamps: [f64; 3],
    pub words: String,
}

/// What a family's driver needs to set its projector up. Only that driver knows the type behind it.
pub trait Program: Any + Send + Sync {
    fn cost(&self) -> Cost;

    fn formats(&self) -> &'static [NativeFormat];

    /// `format` is one of [`Self::formats`].
    /// `stem` is the file's name without its extension.
    fn export(&self, format: NativeFormat, stem: &str) -> Result<Exported, String>;

    /// What holds for a pattern, in each field that a cue can set on this projector.
    fn cue(&self, _pattern: usize) -> Cue {
        Cue::default()
    }

    /// The console command that shows the next pattern, where the projector waits for one.
    fn step_command(&self) -> Option<&'static str> {
        None
    }

    fn controls(&self) -> super::Controls;

    /// On the family's own scale, if the preset states it.
    fn led_drive(&self) -> Option<f64> {
        None
    }

    fn led_currents(&self) -> Option<LedCurrents> {
        None
    }

    /// The name and the meaning of a cue's `trigger`.
    fn pattern_trigger(&self) -> (&'static str, &'static str) {
        ("Trigger out 2", "Whether it fires for this pattern")
    }

    /// Whether its patterns must be in the projector's firmware already.
    fn is_pre_stored(&self) -> bool {
        false
    }

    /// What the user must have put there, each with its index. The simulator's flash is given them.
    fn firmware_images(&self) -> Vec<(u8, Pattern)> {
        Vec::new()
    }

    /// Whether Live goes from `earlier` to this without starting the sequence anew, so that a pause holds.
    fn continues(&self, _earlier: &Plan) -> bool {
        false
    }

    fn listing(&self) -> Option<Listing> {
        None
    }
}

/// A family's part of a plan. It is filled as far as possible even when there are errors, so that the plot
/// stays in view while the user mends them.
pub struct Draft {
    pub problems: Vec<Problem>,
    pub timeline: Timeline,
    pub rate_hz: f64,
    /// Set where the patterns reach the projector as video.
    pub packing: Option<Packing>,
    /// Why the LED drive needs the user's consent, if it does.
    pub led_risk: Option<String>,
    pub program: Arc<dyn Program>,
}

pub struct Plan {
    pub model: &'static Model,
    pub canvas: Canvas,
    pub slots: Vec<Slot>,
    /// The patterns that are there only to trigger a camera.
    pub lead_ins: Vec<usize>,
    /// The gravest first.
    pub problems: Vec<Problem>,
    pub timeline: Timeline,
    pub rate_hz: f64,
    pub packing: Option<Packing>,
    /// The default, unless the mode takes video.
    pub playback: Playback,
    /// What is played: the patterns with any repeats and marker.
    pub stream: Stream,
    /// The longest that the projector needs from one edge at its trigger input to the next.
    pub trigger_cycle: Time,
    pub led_risk: Option<String>,
    pub program: Arc<dyn Program>,
    /// The slots' patterns as the mirrors show them, once someone has asked.
    on_mirrors: OnceLock<Vec<Pattern>>,
}

impl Plan {
    pub fn new(
        settings: &Settings,
        sequence: &Sequence,
        playback: Playback,
        renderer: &mut Renderer,
    ) -> Self {
        let (model, family) = (settings.model(), settings.family());
        let canvas = family.canvas(model);
        let rendered = renderer.render(sequence, canvas);
        let too_long = rendered.as_ref().err().map(Problem::error);
        let slots = rendered.unwrap_or_default();
        let mut draft = family.plan(model, sequence, &slots);
        let mut problems = pattern_problems(sequence, &slots, canvas);
        problems.extend(unequal_steps(sequence, &slots, canvas, &*draft.program));
        let load = Load { settings, sequence, slots: &slots, playback };
        let (playback, stream) = playback.apply(&mut draft, settings, sequence, &slots);
        draft.problems.iter_mut().for_each(|problem| load.advise(problem));
        let Draft { problems: own, timeline, rate_hz, packing, led_risk, program } = draft;
        problems.extend(own);
        problems.extend(led_risk.iter().map(|risk| {
            Problem::warning(format!("{risk}. It is sent only with the LEDs unlocked (--unlock-leds)"))
        }));
        problems.sort_by_key(|problem| problem.severity);
        // Without its patterns, whatever else was found would mislead.
        let problems = too_long.map_or(problems, |problem| vec![problem]);
        let lead_ins =
            (0..slots.len()).filter(|&index| sequence.entries[slots[index].entry].lead_in).collect();
        let trigger_cycle = Time::ZERO;
        let mut plan = Self {
            model,
            canvas,
            slots,
            lead_ins,
            problems,
            timeline,
            rate_hz,
            packing,
            playback,
            stream,
            trigger_cycle,
            led_risk,
            program,
            on_mirrors: OnceLock::new(),
        };
        let edges = plan.awaited_triggers().map_or(&[][..], |input| &input.pulses);
        plan.trigger_cycle =
            edges.windows(2).map(|pair| pair[1].span.start - pair[0].span.start).max().unwrap_or_default();
        plan.find_runs();
        plan
    }

    /// Marks the showings that repeat the one before.
    pub fn find_runs(&mut self) {
        let mut timeline = std::mem::take(&mut self.timeline);
        let pictures: Vec<_> = (timeline.showings.iter().enumerate())
            .map(|(index, showing)| (showing.pattern, timeline.filler_of(index)))
            .collect();
        let is_lead_in = |pattern: usize| self.lead_ins.binary_search(&pattern).is_ok();
        timeline.find_runs(|a, b| match (pictures[a], pictures[b]) {
            ((Some(a), _), (Some(b), _)) => self.is_same_picture(a, b) && is_lead_in(a) == is_lead_in(b),
            (a, b) => a == b,
        });
        self.timeline = timeline;
    }

    /// Nobody knows whether two patterns that are stored in the projector are alike.
    pub fn is_same_picture(&self, a: usize, b: usize) -> bool {
        let (first, second) = (&self.slots[a].pattern, &self.slots[b].pattern);
        a == b || (first.shape() != Shape::Unknown && first == second)
    }

    /// Whether the video loops through frames that differ, with nothing to tell a triggered camera the first.
    pub fn may_begin_anywhere(&self) -> bool {
        if !self.model.has_triggers() {
            return false;
        }
        let Some(packing) = self.packing.as_ref().filter(|_| self.playback.start == Start::Unmarked) else {
            return false;
        };
        let played = self.played();
        let mut frames = played.chunks(packing.places.len().max(1));
        frames.next().is_some_and(|first| frames.any(|frame| frame != first))
    }

    pub fn first_error(&self) -> Option<&Problem> {
        self.problems.first().filter(|problem| problem.severity == Severity::Error)
    }

    /// "11 patterns", or "11 patterns and 1 lead-in".
    pub fn count_in_words(&self) -> String {
        let own = words::count(self.slots.len() - self.lead_ins.len(), "pattern");
        match self.lead_ins.len() {
            0 => own,
            lead_ins => format!("{own} and {}", words::count(lead_ins, "lead-in")),
        }
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Problem> {
        self.problems.iter().filter(|problem| problem.severity == Severity::Warning)
    }

    /// The plan's problems, with those of a preset that runs but does not decode, or is out of sync.
    pub fn problems_with(&self, proofs: &[Proof], sync: &[Problem]) -> Vec<Problem> {
        let failed = proofs
            .iter()
            .filter_map(|proof| Some(format!("{}. {}", proof.headline(), proof.failure.as_ref()?)));
        let mut problems: Vec<Problem> =
            self.problems.iter().cloned().chain(failed.map(Problem::warning)).collect();
        problems.extend(
            proof::not_covered(&self.slots, &proof::left_out(&self.slots, proofs)).map(Problem::note),
        );
        problems.extend(sync.iter().cloned());
        problems.sort_by_key(|problem| problem.severity);
        problems
    }

    /// Whether the plan may be sent, or written as a script that sends it.
    pub fn permit(&self, consent: Consent) -> Result<(), String> {
        match self.first_error() {
            Some(error) => Err(error.message.clone()),
            None => consent.permit_leds(self.led_risk.as_deref()),
        }
    }

    /// At the projector's own size.
    pub fn patterns(&self) -> Vec<Pattern> {
        self.on_mirrors
            .get_or_init(|| self.slots.iter().map(|slot| self.canvas.on_mirrors(&slot.pattern)).collect())
            .clone()
    }

    /// The patterns as they are projected, with any repeats and marker.
    pub fn played(&self) -> Vec<Pattern> {
        self.stream.patterns(&self.patterns(), self.canvas.mirrors())
    }

    /// The program as its family's own type.
    pub fn program<T: Program>(&self) -> Option<&T> {
        (&*self.program as &dyn Any).downcast_ref()
    }
}

/// The places of the drawn patterns that pass `test`. [`Slot::named`] words them for a message.
pub(super) fn numbers(slots: &[Slot], test: impl Fn(&Slot) -> bool) -> Vec<usize> {
    (0..slots.len()).filter(|&index| slots[index].fault.is_none() && test(&slots[index])).collect()
}

/// Problems that are the same on every projector.
fn pattern_problems(sequence: &Sequence, slots: &[Slot], canvas: Canvas) -> Vec<Problem> {
    let mut problems = Vec::new();
    let mut faulty: Vec<(usize, &Slot)> =
        slots.iter().enumerate().filter(|(_, slot)| slot.fault.is_some()).collect();
    faulty.dedup_by(|(_, next), (_, first)| next.fault == first.fault);
    // Beyond a screenful, more of the same helps nobody.
    for (place, slot) in faulty.into_iter().take(12) {
        let source = &sequence.entries[slot.entry].pattern;
        let fault = slot.fault.as_deref().unwrap_or_default();
        let problem = Problem::error(format!(
            "{} ({}): {fault}",
            Slot::named(slots, &[place]),
            words::one_line(source.title())
        ));
        problems.push(match source {
            Source::Image(image) if image.fit == Fit::Refuse && canvas.mismatch(image).is_some() => {
                problem.with_fix("Crop or pad", Change::Sequence(cropped(sequence, canvas)))
            }
            _ => problem,
        });
    }
    let rounded = numbers(slots, |slot| slot.rounded);
    if !rounded.is_empty() {
        let message = format!(
            "this mode has {} bits, so the levels of {} are rounded",
            canvas.bits,
            Slot::named(slots, &rounded)
        );
        problems.push(if canvas.bits >= 7 { Problem::note(message) } else { Problem::warning(message) });
    }
    let cued = numbers(slots, |slot| !canvas.cued && sequence.entries[slot.entry].cue != Cue::default());
    if !cued.is_empty() {
        problems.push(Problem::note(format!(
            "this mode has no pattern table, so the own times and colours of {} are not used",
            Slot::named(slots, &cued)
        )));
    }
    // Ruling one-bit patterns out first is far quicker than finding their brightest level.
    let dim = numbers(slots, |slot| {
        slot.role == Role::Free
            && !slot.pattern.is_one_bit()
            && slot.pattern.samples().iter().max() == Some(&1)
    });
    if !dim.is_empty() {
        let which = Slot::named(slots, &dim);
        problems.push(Problem::warning(format!(
            "{which} would look black: the brightest level is 1 of 255. Use 255 for lit pixels"
        )));
    }
    problems
}

/// The steps of one set of fringes are compared level for level, so they must get the same light.
fn unequal_steps(
    sequence: &Sequence,
    slots: &[Slot],
    canvas: Canvas,
    program: &dyn Program,
) -> Option<Problem> {
    let light = |index: usize| {
        let cue = program.cue(index);
        (cue.exposure_us, cue.leds)
    };
    let differs = |index: usize| light(index) != light(index - 1);
    // Recognition is spared where all patterns get the same light.
    if !canvas.cued || !(1..slots.len()).any(differs) {
        return None;
    }
    let sets = recognise::recognise(slots);
    let mut fringes = sets.iter().filter(|set| matches!(set.roles[0], Role::Fringe(_)));
    let (set, odd) =
        fringes.find_map(|set| Some((set, set.patterns.clone().skip(1).find(|&index| differs(index))?)))?;
    let mut even = sequence.clone();
    even.edit(canvas.size, |singles| {
        for single in &mut singles[set.patterns.clone()] {
            (single.cue.exposure_us, single.cue.leds) = (None, None);
        }
    });
    let problem = Problem::warning(format!(
        "patterns {} and {} are steps of one phase shift, but differ in exposure or colour, which bends the phase. Give them the same",
        slots[odd - 1].number?,
        slots[odd].number?
    ));
    Some(problem.with_fix("Make them equal", Change::Sequence(even)))
}

fn cropped(sequence: &Sequence, canvas: Canvas) -> Sequence {
    let mut sequence = sequence.clone();
    for entry in &mut sequence.entries {
        if let Source::Image(image) = &mut entry.pattern
            && image.fit == Fit::Refuse
            && canvas.mismatch(image).is_some()
        {
            image.fit = Fit::Crop;
        }
    }
    sequence
}
