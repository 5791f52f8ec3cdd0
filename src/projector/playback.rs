//! How a sequence becomes video: repeats for a slow camera, and a start that can be found among the frames.

use serde::{Deserialize, Serialize};

use super::{Change, Draft, Problem, Settings, Severity};
use crate::pattern::{Entry, MAX_PATTERNS, Pattern, Role, Sequence, Size, Slot, Source, is_default};
use crate::words;

/// The fewest black patterns of a marker. One could be taken for a very dark pattern.
const LEAST_MARKER: usize = 2;

/// Only the modes that take video use it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Playback {
    /// How many times each pattern is shown, one after the other.
    pub show_each: u32,
    #[serde(skip_serializing_if = "is_default")]
    pub start: Start,
}

impl Default for Playback {
    fn default() -> Self {
        Self { show_each: 1, start: Start::Unmarked }
    }
}

impl Playback {
    /// Replaces the draft of the plain sequence by that of the video. Returns what is really played, and how.
    pub(super) fn apply(
        self,
        draft: &mut Draft,
        settings: &Settings,
        sequence: &Sequence,
        slots: &[Slot],
    ) -> (Self, Stream) {
        let plain = (Self::default(), Stream::plain(slots.len()));
        // An error is best told in the numbers of the user's own patterns.
        if self == plain.0
            || slots.is_empty()
            || draft.problems.iter().any(|problem| problem.severity == Severity::Error)
        {
            return plain;
        }
        let Some(packing) = &draft.packing else {
            let note =
                Problem::note("this mode takes no video, so the video's repeats and marker are not used");
            draft.problems.push(note.with_fix("Remove them", Change::Playback(plain.0)));
            return plain;
        };
        match self.draft(packing.places.len(), settings, sequence, slots) {
            Ok((video, stream)) => {
                *draft = video;
                (self, stream)
            }
            Err(cause) => {
                let once_each = Change::Playback(Self { show_each: 1, ..self });
                let problem = Problem::error(cause);
                draft.problems.push(if self.show_each == 1 {
                    problem
                } else {
                    problem.with_fix("Show each once", once_each)
                });
                plain
            }
        }
    }

    fn draft(
        self,
        mut per_frame: usize,
        settings: &Settings,
        sequence: &Sequence,
        slots: &[Slot],
    ) -> Result<(Draft, Stream), String> {
        if self.show_each == 0 {
            return Err("the video shows each pattern 0 times. Use 1 or more".to_owned());
        }
        let model = settings.model();
        let (mut draft, stream) = loop {
            let stream = Stream::new(self, slots, per_frame.max(1))?;
            let (sequence, slots) = stream.spelt_out(sequence, slots, settings.size());
            let draft = settings.family().plan(model, &sequence, &slots);
            // A frame that a short sequence left partly empty takes more of a longer one.
            match draft.packing.as_ref().map(|packing| packing.places.len()) {
                Some(places) if places > per_frame => per_frame = places,
                _ => break (draft, stream),
            }
        };
        for problem in &mut draft.problems {
            problem.fix.take_if(|fix| matches!(fix.change, Change::Sequence(_) | Change::Remove(_)));
        }
        draft.problems.extend(stream.notes(self));
        let timeline = &mut draft.timeline;
        let played = if self.start == Start::Once { timeline.showings_in_pass() } else { usize::MAX };
        for (index, showing) in timeline.showings.iter_mut().enumerate() {
            let place = showing.pattern.filter(|_| index < played).and_then(|place| stream.places.get(place));
            showing.pattern = if let Some(&Place::Pattern(pattern)) = place { Some(pattern) } else { None };
            timeline.markers.extend((place == Some(&Place::White)).then_some(index));
        }
        Ok((draft, stream))
    }
}

/// How the first pattern is told among the camera's frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Start {
    #[default]
    Unmarked,
    /// Each loop begins with more black patterns than the sequence has in a row, and then a white one.
    Marker,
    /// Black, one pass, and black again.
    Once,
}

impl Start {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Unmarked => "Unmarked loop",
            Self::Marker => "Marker frame",
            Self::Once => "One pass from black",
        }
    }
}

/// What one place of the video holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Pattern(usize),
    Black,
    /// The white that ends a marker.
    White,
}

/// The places of all the video's frames, in play order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stream {
    pub places: Vec<Place>,
    /// The black patterns that come before the sequence, without their repeats.
    pub leading_blacks: usize,
}

impl Stream {
    /// The sequence as it stands.
    fn plain(patterns: usize) -> Self {
        Self { places: (0..patterns).map(Place::Pattern).collect(), leading_blacks: 0 }
    }

    /// The sequence begins with a video frame, and the whole fills its last one. Every black and white is shown as
    /// often as a pattern, so that a camera that takes one trigger in so many keeps its step.
    fn new(playback: Playback, slots: &[Slot], per_frame: usize) -> Result<Self, String> {
        let each = playback.show_each as usize;
        let runs = || slots.chunk_by(|a, b| a.pattern == b.pattern);
        let own_repeats = if runs().count() > 1 { runs().map(<[Slot]>::len).fold(0, gcd) } else { 1 };
        let unit = each * own_repeats;
        let block = per_frame / gcd(per_frame, unit);
        let longest_black =
            runs().filter(|run| run[0].pattern.is_black()).map(<[Slot]>::len).max().unwrap_or(0);
        let (before, whites, after) = match playback.start {
            Start::Unmarked => (0, 0, 0),
            Start::Marker => ((longest_black / own_repeats + 1).max(LEAST_MARKER) + 1, 1, 0),
            Start::Once => (1, 0, 1),
        };
        let before = before.next_multiple_of(block);
        let units = before + (slots.len() / own_repeats).next_multiple_of(block) + after * block;
        let total = units * unit;
        if total > MAX_PATTERNS {
            return Err(format!(
                "with its repeats the video would hold {total} patterns; the limit is {MAX_PATTERNS}. Use fewer patterns, or show each fewer times"
            ));
        }
        let mut places = vec![Place::Black; (before - whites) * unit];
        places.resize(before * unit, Place::White);
        places.extend((0..slots.len() * each).map(|index| Place::Pattern(index / each)));
        places.resize(total, Place::Black);
        Ok(Self { places, leading_blacks: before - whites })
    }

    pub fn patterns(&self, patterns: &[Pattern], size: Size) -> Vec<Pattern> {
        let (black, white) = (Pattern::flat(size, 0), Pattern::flat(size, 255));
        let pattern = |place: &Place| match *place {
            Place::Pattern(index) => patterns[index].clone(),
            Place::Black => black.clone(),
            Place::White => white.clone(),
        };
        self.places.iter().map(pattern).collect()
    }

    /// The stream as a sequence of its own, with one entry for each place, for a family to plan.
    fn spelt_out(&self, sequence: &Sequence, slots: &[Slot], size: Size) -> (Sequence, Vec<Slot>) {
        let spell = |(entry, (place, pattern)): (usize, (&Place, Pattern))| {
            let added = |source| {
                let slot = Slot {
                    pattern,
                    role: Role::Plain,
                    entry,
                    image: 0,
                    number: None,
                    rounded: false,
                    fault: None,
                };
                (Entry::new(source), slot)
            };
            match *place {
                Place::Pattern(index) => {
                    let slot = &slots[index];
                    (sequence.entries[slot.entry].only(slot.image, size), Slot { entry, ..slot.clone() })
                }
                Place::Black => added(Source::Black),
                Place::White => added(Source::White),
            }
        };
        let patterns: Vec<Pattern> = slots.iter().map(|slot| slot.pattern.clone()).collect();
        let (entries, slots) =
            self.places.iter().zip(self.patterns(&patterns, size)).enumerate().map(spell).unzip();
        (Sequence { entries }, slots)
    }

    /// What whoever reads the camera's frames must know.
    pub fn notes(&self, playback: Playback) -> impl Iterator<Item = Problem> {
        let repeats = (playback.show_each > 1)
            .then(|| format!("the video shows each pattern {} times", playback.show_each));
        let start = match playback.start {
            Start::Unmarked => None,
            Start::Marker => Some(format!(
                "each loop of the video begins with a marker: {} and then a white one. The sequence follows that white",
                words::count(self.leading_blacks, "black pattern")
            )),
            Start::Once => Some(
                "the video is black, plays the sequence once, and is black again. Start the camera first: the sequence begins with its first frame that is not black"
                    .to_owned(),
            ),
        };
        repeats.into_iter().chain(start).map(Problem::note)
    }
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}
