//! What is wrong with a preset, or worth knowing about it.

use serde::Serialize;

use super::{Mark, Roomier, Settings};
use crate::pattern::{Role, Sequence, Slot};
use crate::timing::Time;
use crate::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// The preset cannot run.
    Error,
    /// It runs, but perhaps not as meant.
    Warning,
    /// It rests on a fact that nobody has confirmed.
    Unverified,
    Note,
}

impl Severity {
    pub const fn word(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Unverified => "unverified",
            Self::Note => "note",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    Settings(Box<Settings>),
    Sequence(Sequence),
    /// The patterns of these numbers.
    Remove(Vec<usize>),
    /// Converts every imported colour image to grey.
    Grey,
    Camera(CameraFix),
    Playback(super::Playback),
    /// Whatever solving the camera sync finds.
    Solve,
}

/// A change to the preset's camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CameraFix {
    /// `None` for the projector's usual one.
    Output(Option<&'static str>),
    AnyVoltage,
    Leads(bool),
    Skew(Time),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fix {
    /// For a button.
    pub label: String,
    pub change: Change,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub severity: Severity,
    /// Whole sentences: the cause, then the value that would work.
    pub message: String,
    pub fix: Option<Fix>,
    /// For a sequence that is too long: the modes to try. The plan turns them into words and a fix.
    pub roomier: Option<Vec<Roomier>>,
}

impl Problem {
    fn new(severity: Severity, message: &str) -> Self {
        Self { severity, message: words::sentence(message), fix: None, roomier: None }
    }

    pub fn error(message: impl AsRef<str>) -> Self {
        Self::new(Severity::Error, message.as_ref())
    }

    pub fn warning(message: impl AsRef<str>) -> Self {
        Self::new(Severity::Warning, message.as_ref())
    }

    pub fn note(message: impl AsRef<str>) -> Self {
        Self::new(Severity::Note, message.as_ref())
    }

    pub fn unverified(mark: Mark) -> Self {
        Self::new(Severity::Unverified, mark.0)
    }

    pub fn with_fix(self, label: impl Into<String>, change: Change) -> Self {
        Self { fix: Some(Fix { label: label.into(), change }), ..self }
    }
}

/// How to make patterns fit into their video frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FrameFix {
    PerFrame(u32),
    /// Shorten every exposure by this much.
    Trim(Time),
    Shortest,
}

impl FrameFix {
    /// The remedy, and its button's label.
    pub fn words(self) -> (String, String) {
        match self {
            Self::Trim(trim) => (format!("Shorten the exposure by {trim}"), format!("Shorten by {trim}")),
            Self::PerFrame(count) => {
                (format!("Put {count} in each frame, or shorten the times"), format!("{count} in each frame"))
            }
            Self::Shortest => ("Shorten the times".to_owned(), "Use the shortest".to_owned()),
        }
    }
}

/// Patterns that take longer than their video frame.
pub struct Overrun {
    pub cause: String,
    pub fix: FrameFix,
}

impl Overrun {
    /// `spare` is how much shorter the exposures may be.
    pub fn of(periods: &[Time], frame: Time, spare: Time) -> Option<Self> {
        let ends: Vec<Time> = periods
            .iter()
            .scan(Time::ZERO, |end, &period| {
                *end = *end + period;
                Some(*end)
            })
            .collect();
        let total = *ends.last().filter(|&&total| total > frame)?;
        let [shown_frame, shown_total] = frame.apart(total);
        let cause = format!(
            "a video frame lasts {shown_frame}, too little for {} in {shown_total}",
            words::count(periods.len(), "pattern")
        );
        let trim = Time::micros((total - frame).ticks_up(Time::micros(periods.len() as i64)));
        let fitting = ends.partition_point(|&end| end <= frame) as u32;
        // A time that was only rounded the wrong way should not cost a pattern its place.
        let fix = if trim <= spare && (fitting == 0 || trim * 100 <= periods[0]) {
            FrameFix::Trim(trim)
        } else if fitting > 0 {
            FrameFix::PerFrame(fitting)
        } else {
            FrameFix::Shortest
        };
        Some(Self { cause, fix })
    }
}

/// Collects the problems of one family's settings `S`.
pub struct Findings<'a, S> {
    pub settings: &'a S,
    wrap: &'a dyn Fn(S) -> Settings,
    problems: Vec<Problem>,
    slots: &'a [Slot],
}

impl<'a, S: Clone> Findings<'a, S> {
    pub fn new(settings: &'a S, wrap: &'a dyn Fn(S) -> Settings) -> Self {
        Self { settings, wrap, problems: Vec::new(), slots: &[] }
    }

    /// Messages then give these patterns their own numbers.
    pub fn about(self, slots: &'a [Slot]) -> Self {
        Self { slots, ..self }
    }

    pub fn named(&self, places: &[usize]) -> String {
        Slot::named(self.slots, places)
    }

    pub fn add(&mut self, problem: Problem) {
        self.problems.push(problem);
    }

    pub fn unverified(&mut self, mark: Mark) {
        self.add(Problem::unverified(mark));
    }

    /// Adds a problem with a button that makes `change` to the settings.
    pub fn fix(&mut self, problem: Problem, label: impl Into<String>, change: impl FnOnce(&mut S)) {
        let mut fixed = self.settings.clone();
        change(&mut fixed);
        self.add(problem.with_fix(label, Change::Settings(Box::new((self.wrap)(fixed)))));
    }

    /// An error for a sequence that the mode has no room for. `modes` may have, the best first.
    pub fn too_long(&mut self, message: impl AsRef<str>, modes: Vec<Roomier>) {
        self.add(Problem { roomier: Some(modes), ..Problem::error(message) });
    }

    /// An error for the patterns of these numbers, if there are any. `message` is given their names.
    pub fn refuse(&mut self, patterns: &[usize], message: impl FnOnce(String) -> String) {
        if !patterns.is_empty() {
            self.add(Problem::error(message(self.named(patterns))));
        }
    }

    /// As [`Self::refuse`], for patterns that the projector cannot show: the fix removes them.
    pub fn unfit(&mut self, patterns: &[usize], message: impl FnOnce(String) -> String) {
        if !patterns.is_empty() {
            let label = if patterns.len() == 1 { "Remove it" } else { "Remove them" };
            self.add(
                Problem::error(message(self.named(patterns)))
                    .with_fix(label, Change::Remove(patterns.to_vec())),
            );
        }
    }

    /// Where imported colour is among these patterns, the problem that was added last offers to convert it.
    pub fn offer_grey(&mut self, patterns: &[usize], slots: &[Slot]) {
        // De Bruijn stripes are the one family in colour, and in grey they would have no code.
        let is_imported_colour =
            |slot: &Slot| slot.pattern.is_colour() && !matches!(slot.role, Role::Edges { .. });
        if patterns.iter().any(|&index| is_imported_colour(&slots[index]))
            && let Some(problem) = self.problems.last_mut()
        {
            problem.message +=
                " Or convert the colours to grey (--grey), or import packed frames as planes (--planes).";
            problem.fix = Some(Fix { label: "Convert to grey".to_owned(), change: Change::Grey });
        }
    }

    /// For a controller that is told to invert everything, of which only the simulator knows.
    pub fn inverted_by_controller(&mut self, inverts: bool, slots: &[Slot], undo: impl FnOnce(&mut S)) {
        if inverts && slots.iter().any(|slot| slot.pattern.shape() != crate::pattern::Shape::Unknown) {
            let message = "the controller inverts every pattern, but the proof and decode take them as they are drawn. Invert them in the sequence instead";
            self.fix(Problem::warning(message), "Do not invert", undo);
        }
    }

    /// Whether `value` is in range. If not, adds an error whose fix hands the nearest legal value to `set`.
    pub fn within<T: Ord + Copy + std::fmt::Display>(
        &mut self,
        what: &str,
        value: T,
        range: std::ops::RangeInclusive<T>,
        set: impl FnOnce(&mut S, T),
    ) -> bool {
        let (least, most) = range.into_inner();
        let nearest = value.min(most).max(least);
        if nearest != value {
            let problem = Problem::error(format!(
                "{what} is {value}, but must be from {least} to {most}. Use {nearest}"
            ));
            self.fix(problem, format!("Use {nearest}"), |settings| set(settings, nearest));
        }
        nearest == value
    }

    /// An error if patterns of these periods overrun a video frame. `spare` is how much shorter the exposures may be.
    pub fn fit_frame(
        &mut self,
        periods: &[Time],
        frame: Time,
        spare: Time,
        mend: impl FnOnce(&mut S, FrameFix),
    ) {
        let Some(Overrun { cause, fix }) = Overrun::of(periods, frame, spare) else { return };
        let (remedy, label) = fix.words();
        self.fix(Problem::error(format!("{cause}. {remedy}")), label, |settings| mend(settings, fix));
    }

    /// A note if the patterns do not fill their last video frame.
    pub fn spare_places(&mut self, patterns: usize, per_frame: usize) {
        let spare = patterns.next_multiple_of(per_frame.max(1)) - patterns;
        if spare > 0 {
            let spare = words::count(spare, "black pattern");
            self.add(Problem::note(format!("a video frame holds {per_frame} patterns, so the last is filled up with {spare}. The triggers fire for those too")));
        }
    }

    pub fn finish(self) -> Vec<Problem> {
        self.problems
    }
}
