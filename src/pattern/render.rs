//! Turning a sequence into finished patterns for one projector mode.

use rayon::prelude::*;

use super::diamond::Sampling;
use super::generate::{self, Drawing, Wave};
use super::{Axis, Entry, Pattern, Sequence, Shape, Size, Source, Value};
use crate::words;

/// Entries to draw anew.
const MOST_ON_ONE_CORE: usize = 8;

/// What a projector can show in its chosen mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Canvas {
    pub size: Size,
    /// Bits per channel, 1 to 8.
    pub bits: u8,
    pub showable: Showable,
    /// Whether each pattern's cue counts.
    pub cued: bool,
    /// Set where the mirrors are diamonds. `size` is then that of the picture that is drawn.
    pub diamond: Option<Sampling>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Showable {
    Anything,
    /// Flat patterns and stripes.
    Stripes,
    /// Only patterns that the projector holds itself.
    BuiltIn,
    /// Black, white and the planes of the centred Gray code for columns.
    CentredGray,
}

/// The part that a pattern is meant to play in decoding. The proof holds its pixels to this.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// Carries no position.
    Plain,
    /// One bit of a code that tells cells of `cell` pixels apart; `paired` if it comes with its complement.
    Plane {
        axis: Axis,
        cell: usize,
        paired: bool,
        /// Which of its code's images it is, wherever in the family they begin.
        number: usize,
    },
    Fringe(Wave),
    /// Colour stripes in which `window` successive edges name a position.
    Edges {
        window: usize,
    },
    /// The user's own, whose part [`super::recognise`] finds from its pixels.
    Free,
}

impl Role {
    /// The axis that `pattern` encodes as a plane or a fringe.
    pub fn axis(self, pattern: &Pattern) -> Option<Axis> {
        let (Self::Plane { axis, .. } | Self::Fringe(Wave { axis, .. })) = self else { return None };
        match pattern.shape() {
            Shape::Unknown => None,
            // A checkerboard of single pixels is held as left diagonals, though it is right ones too.
            Shape::Line(Axis::Left) if axis == Axis::Right => Some(axis),
            Shape::Line(own) => Some(own),
            Shape::Flat | Shape::Picture => Some(axis),
        }
    }

    /// The role of a generator's image after the entry's adjustments.
    fn adjusted(self, entry: &Entry) -> Self {
        let mirrored = |axis| match axis {
            Axis::Left if entry.flip_x != entry.flip_y => Axis::Right,
            Axis::Right if entry.flip_x != entry.flip_y => Axis::Left,
            axis => axis,
        };
        match self {
            Self::Plane { axis, cell, paired, number } => {
                Self::Plane { axis: mirrored(axis), cell, paired, number }
            }
            Self::Fringe(wave) => {
                // Gamma leaves the two levels of one-bit fringes where they are.
                let gamma = if wave.defocused { 1.0 } else { entry.gamma };
                Self::Fringe(Wave { axis: mirrored(wave.axis), gamma, ..wave })
            }
            other => other,
        }
    }
}

impl Wave {
    /// What all the steps of one set have in common.
    pub fn set(self) -> Self {
        Self { step: 0, gamma: 1.0, ..self }
    }
}

/// One pattern in play order.
#[derive(Clone, Debug, PartialEq)]
pub struct Slot {
    pub pattern: Pattern,
    pub role: Role,
    /// The sequence entry it comes from, and which of that generator's images it is.
    pub entry: usize,
    pub image: usize,
    /// What the user knows it by: from 0, without lead-ins. A lead-in or a video's filler has none.
    pub number: Option<usize>,
    /// Whether the canvas has too few bits for it, so that its levels were rounded.
    pub rounded: bool,
    /// Why it could not be drawn. The pattern is then unknown.
    pub fault: Option<String>,
}

/// Renders sequences, reusing the entries that the last one had too.
#[derive(Default)]
pub struct Renderer {
    canvas: Option<Canvas>,
    last: Vec<(Entry, Vec<Slot>)>,
}

impl Renderer {
    /// Fails only for a sequence above the length limit; other faults stay with their slots.
    pub fn render(&mut self, sequence: &Sequence, canvas: Canvas) -> Result<Vec<Slot>, String> {
        sequence.check_length(canvas.size)?;
        if self.canvas.replace(canvas) != Some(canvas) {
            self.last.clear();
        }
        let last = std::mem::take(&mut self.last);
        let mut expected = 0;
        let find = |entry: &Entry| {
            // Edits keep most entries in order, so the search starts after the previous hit.
            let found =
                (expected..last.len()).chain(0..expected).find(|&index| last[index].0.looks_like(entry));
            expected = found.map_or(expected, |index| index + 1);
            found
        };
        let found: Vec<Option<usize>> = sequence.entries.iter().map(find).collect();
        let render = |(entry, found): (&Entry, &Option<usize>)| {
            (entry.clone(), found.map_or_else(|| render_entry(entry, canvas), |index| last[index].1.clone()))
        };
        // Waking the other cores costs more than one edit does.
        self.last = if found.iter().filter(|found| found.is_none()).count() > MOST_ON_ONE_CORE {
            sequence.entries.par_iter().zip(&found).map(render).collect()
        } else {
            sequence.entries.iter().zip(&found).map(render).collect()
        };
        let entries = self.last.iter().enumerate();
        let mut slots: Vec<Slot> = entries
            .flat_map(|(entry, (_, slots))| slots.iter().map(move |slot| Slot { entry, ..slot.clone() }))
            .collect();
        Slot::number_all(&mut slots, sequence);
        Ok(slots)
    }
}

fn render_entry(entry: &Entry, canvas: Canvas) -> Vec<Slot> {
    let valid = entry.validate();
    let render = |image| {
        let drawn = valid.clone().and_then(|()| match &entry.pattern {
            Source::Image(own)
                if canvas.has_half_columns()
                    && own.mismatch(canvas.size).is_some()
                    && canvas.mismatch(own).is_none() =>
            {
                Ok((Drawing::Pixels(canvas.drawn_from(&own.pattern(canvas.mirrors())?)), Role::Free))
            }
            source => generate::draw(source, canvas.size, image),
        });
        let (exact, role, fault) = match drawn {
            Ok((drawing, role)) => (finish(drawing, entry, canvas.size), role.adjusted(entry), None),
            Err(fault) => (Pattern::unknown(canvas.size), Role::Plain, Some(fault)),
        };
        // Greys are never thresholded to one bit unasked: the plan refuses them instead.
        let pattern = if canvas.bits > 1 { exact.quantised(canvas.bits) } else { exact.clone() };
        let rounded = pattern.identity() != exact.identity() && pattern != exact;
        let pattern = entry
            .cue
            .depth
            .filter(|_| canvas.cued)
            .map_or(pattern.clone(), |depth| pattern.quantised(depth.clamp(1, 8) as u8));
        Slot { rounded, pattern, role, entry: 0, image, number: None, fault }
    };
    let images = entry.images(canvas.size);
    if generate::is_slow(&entry.pattern) {
        images.into_par_iter().map(render).collect()
    } else {
        images.map(render).collect()
    }
}

fn finish(drawing: Drawing, entry: &Entry, size: Size) -> Pattern {
    let (low, high) = (f64::from(entry.low), f64::from(entry.high));
    let level = |light: f64| {
        let light = if entry.invert { 1.0 - light } else { light };
        let light = light.clamp(0.0, 1.0);
        let light = if entry.gamma == 1.0 { light } else { light.powf(1.0 / entry.gamma) };
        // The small bias sends a cosine's zero crossings, exactly 127.5, to 128 in spite of rounding noise.
        (low + (high - low) * light + 0.5 + 1e-9) as u8
    };
    let pattern = match drawing {
        Drawing::Levels(axis, levels) => {
            Pattern::new(size, Shape::Line(axis), 1, levels.into_iter().map(level).collect())
        }
        Drawing::Slanted(fringe) => fringe.picture(size, level),
        Drawing::Pixels(pattern) if entry.is_adjusted() => {
            pattern.map(|value| level(f64::from(value) / 255.0))
        }
        Drawing::Pixels(pattern) => pattern,
    };
    pattern.flipped(entry.flip_x, entry.flip_y)
}

impl Slot {
    pub fn number_all(slots: &mut [Self], sequence: &Sequence) {
        let own = slots.iter_mut().filter(|slot| !sequence.entries[slot.entry].lead_in);
        own.enumerate().for_each(|(number, slot)| slot.number = Some(number));
    }

    /// The slots at `places` as a message names them: "pattern 3", "patterns 3, 4" or "a lead-in".
    pub fn named(slots: &[Self], places: &[usize]) -> String {
        let number = |&place: &usize| slots.get(place).map_or(Some(place), |slot| slot.number);
        let mut numbers: Vec<usize> = places.iter().filter_map(number).collect();
        numbers.dedup();
        if numbers.is_empty() { "a lead-in".to_owned() } else { words::patterns(&numbers) }
    }

    /// The slots of a run: "Pattern 3" or "Patterns 0 to 5".
    pub fn named_run(run: &[Self]) -> String {
        let mut numbers = run.iter().filter_map(|slot| slot.number);
        match (numbers.next(), numbers.next_back()) {
            (Some(first), Some(last)) => format!("Patterns {first} to {last}"),
            (Some(only), None) => format!("Pattern {only}"),
            (None, _) => "Lead-in".to_owned(),
        }
    }

    /// For example "Gray code, columns, bit 7".
    pub fn describe(&self, sequence: &Sequence) -> String {
        let Some(entry) = sequence.entries.get(self.entry) else { return String::new() };
        let mut parts = vec![entry.pattern.name()];
        if let (Source::Image(_), Shape::Line(axis)) = (&entry.pattern, self.pattern.shape()) {
            parts.push(format!("{}s", axis.noun()));
        }
        parts.extend(self.part(&entry.pattern));
        parts.extend(entry.invert.then(|| "inverted".to_owned()));
        parts.join(", ")
    }

    /// What tells it from the rest of its generator's images: "bit 7", or "32 px, 90°". Bit 0 is the finest plane.
    pub fn part(&self, source: &Source) -> Option<String> {
        if let Role::Fringe(wave) = self.role {
            let shift = 360.0 * wave.step as f64 / wave.steps as f64;
            return Some(format!("{} px, {}°", words::decimal(wave.period, 1), words::decimal(shift, 1)));
        }
        let total = generate::count(source, self.pattern.size());
        let (planes, is_paired) = match source {
            Source::Binary(p)
            | Source::Gray(p)
            | Source::Xor02(p)
            | Source::Xor04(p)
            | Source::LongRun(p) => (0..total, p.inverse),
            Source::GrayPhase(p) | Source::ComplementaryGrayPhase(p) => {
                let steps = p.steps as usize;
                (if p.fringes_first { steps..total } else { 0..total.saturating_sub(steps) }, p.inverse)
            }
            Source::LineShift(p) => (0..total.saturating_sub(p.spacing as usize), false),
            _ => (0..0, false),
        };
        if !planes.contains(&self.image) {
            let step = self.image.checked_sub(planes.end).unwrap_or(self.image);
            return (total > 1).then(|| format!("step {step}"));
        }
        let later = planes.end - 1 - self.image;
        Some(match (is_paired, later % 2) {
            (false, _) => format!("bit {later}"),
            (true, 0) => format!("bit {} inverse", later / 2),
            (true, _) => format!("bit {}", later / 2),
        })
    }
}

impl Source {
    /// For example "Gray code, columns".
    pub fn name(&self) -> String {
        let title = words::one_line(self.title());
        match self {
            Self::Image(_) => return title,
            Self::BuiltIn(built_in) => return format!("{title} {}", built_in.number),
            _ => {}
        }
        let mut source = self.clone();
        if let Some((_, angle)) = source.direction().filter(|(_, angle)| **angle != 0.0) {
            return format!("{title} at {}°", words::decimal(*angle, 1));
        }
        let axis = source.params().into_iter().find_map(|param| match param.value {
            Value::Axis(axis) => Some(*axis),
            _ => None,
        });
        axis.map_or(title.clone(), |axis| format!("{title}, {}s", axis.noun()))
    }
}
