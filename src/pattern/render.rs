//! Turning a sequence into finished patterns for one projector mode.

use rayon::prelude::*;

use super::generate::{self, Drawing, Wave};
use super::{Axis, Entry, Pattern, Sequence, Shape, Size, Source};
use crate::words;

/// What a projector can show in its chosen mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Canvas {
    pub size: Size,
    /// Bits per channel, 1 to 8.
    pub bits: u8,
    pub showable: Showable,
    /// Whether each pattern's cue counts.
    pub cued: bool,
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
        for entry in &sequence.entries {
            // Edits keep most entries in order, so the search starts after the previous hit.
            let found =
                (expected..last.len()).chain(0..expected).find(|&index| last[index].0.looks_like(entry));
            expected = found.map_or(expected, |index| index + 1);
            let slots = found.map_or_else(|| render_entry(entry, canvas), |index| last[index].1.clone());
            self.last.push((entry.clone(), slots));
        }
        let entries = self.last.iter().enumerate();
        Ok(entries
            .flat_map(|(entry, (_, slots))| slots.iter().map(move |slot| Slot { entry, ..slot.clone() }))
            .collect())
    }
}

fn render_entry(entry: &Entry, canvas: Canvas) -> Vec<Slot> {
    let valid = entry.validate();
    let render = |image| {
        let drawn = valid.clone().and_then(|()| generate::draw(&entry.pattern, canvas.size, image));
        let (exact, role, fault) = match drawn {
            Ok((drawing, role)) => (finish(drawing, entry, canvas.size), role.adjusted(entry), None),
            Err(fault) => (Pattern::unknown(canvas.size), Role::Plain, Some(fault)),
        };
        // Greys are never thresholded to one bit unasked: the plan refuses them instead.
        let pattern = if canvas.bits > 1 { exact.quantised(canvas.bits) } else { exact.clone() };
        let rounded = pattern != exact;
        let pattern = entry
            .cue
            .depth
            .filter(|_| canvas.cued)
            .map_or(pattern.clone(), |depth| pattern.quantised(depth.clamp(1, 8) as u8));
        Slot { rounded, pattern, role, entry: 0, image, fault }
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
    /// For example "Gray code, columns, 3 of 9".
    pub fn describe(&self, sequence: &Sequence) -> String {
        let Some(entry) = sequence.entries.get(self.entry) else { return String::new() };
        let mut parts = vec![words::one_line(entry.pattern.title())];
        if let Source::BuiltIn(built_in) = &entry.pattern {
            parts[0] += &format!(" {}", built_in.number);
        }
        if let Shape::Line(axis) = self.pattern.shape() {
            parts.push(format!("{}s", axis.noun()));
        }
        match generate::count(&entry.pattern, self.pattern.size()) {
            1 => {}
            total => parts.push(format!("{} of {total}", self.image + 1)),
        }
        if entry.invert {
            parts.push("inverted".to_owned());
        }
        parts.join(", ")
    }
}
