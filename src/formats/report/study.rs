//! Decoded captures with reduced copies of their frames, and the pictures that the window and the report make of them.

use std::sync::OnceLock;

use crate::camera::captures::{self, Decoded, Frame, Frames, Kind};
use crate::formats::images::Progress;
use crate::pattern::{Axis, Shape, Size};
use crate::projector::Plan;
use crate::words;

/// Of all the copies together, which is 48 MiB.
const MOST_LEVELS: usize = 24 << 20;
const LONGEST_SIDE: usize = 1280;
/// Lightness rises evenly through these, from violet through blue and green to yellow.
const COLOURS: [[u8; 3]; 6] =
    [[58, 20, 96], [56, 72, 148], [34, 122, 152], [44, 168, 130], [138, 204, 80], [250, 230, 60]];
const FLAGGED: [u8; 3] = [235, 70, 60];

pub struct Picture {
    pub size: Size,
    pub pixels: Vec<[u8; 3]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layer {
    Frame(usize),
    /// The pattern that this frame was taken for.
    Pattern(usize),
    Map(Axis),
    Modulation,
    Saturation,
    Validity,
}

impl Layer {
    pub fn title(self) -> &'static str {
        match self {
            Self::Frame(_) => "Frame",
            Self::Pattern(_) => "Pattern",
            Self::Map(Axis::Y) => "Rows",
            Self::Map(_) => "Columns",
            Self::Modulation => "Modulation",
            Self::Saturation => "Saturation",
            Self::Validity => "Validity",
        }
    }
}

/// The colour of a share from 0 to 1.
pub fn colour(share: f32) -> [u8; 3] {
    let along = share.clamp(0.0, 1.0) * (COLOURS.len() - 1) as f32;
    let below = (along as usize).min(COLOURS.len() - 2);
    std::array::from_fn(|channel| {
        let [from, to] = [below, below + 1].map(|stop| f32::from(COLOURS[stop][channel]));
        (from + (to - from) * (along - below as f32)).round() as u8
    })
}

fn reduced(size: Size, step: usize) -> Size {
    Size::new(size.width.div_ceil(step), size.height.div_ceil(step))
}

/// A copy keeps every so-manyth pixel and no means, so that each level in it is one that the camera gave.
fn step_for(size: Size, count: usize) -> usize {
    let mut step = size.width.max(size.height).div_ceil(LONGEST_SIDE).max(1);
    while reduced(size, step).area() * count > MOST_LEVELS.max(count) {
        step += 1;
    }
    step
}

/// Keeps a copy of each frame as the decoder reads it.
struct Keeping<'a> {
    frames: &'a dyn Frames,
    copies: Vec<OnceLock<Vec<u16>>>,
}

impl Frames for Keeping<'_> {
    fn count(&self) -> usize {
        self.frames.count()
    }

    fn name(&self, index: usize) -> String {
        self.frames.name(index)
    }

    fn read(&self, index: usize) -> Result<Frame, String> {
        let frame = self.frames.read(index)?;
        self.copies[index].get_or_init(|| {
            let step = step_for(frame.size, self.count());
            let rows = frame.levels.chunks(frame.size.width.max(1)).step_by(step);
            rows.flat_map(|row| row.iter().step_by(step).copied()).collect()
        });
        Ok(frame)
    }

    fn read_rows(&self, index: usize, pick: &dyn Fn(usize) -> Vec<usize>) -> Result<Frame, String> {
        if !self.has_row_access() {
            return self.read(index).map(|frame| frame.rows(pick));
        }
        let frame = self.frames.read_rows(index, pick)?;
        if self.copies[index].get().is_none() {
            let step = step_for(frame.size, self.count());
            let kept = self.frames.read_rows(index, &|height| (0..height).step_by(step).collect())?;
            let rows = kept.levels.chunks(kept.size.width);
            self.copies[index]
                .get_or_init(|| rows.flat_map(|row| row.iter().step_by(step).copied()).collect());
        }
        Ok(frame)
    }

    fn has_row_access(&self) -> bool {
        self.frames.has_row_access()
    }

    fn patterns(&self) -> Option<Vec<usize>> {
        self.frames.patterns()
    }
}

pub struct Study {
    pub decoded: Decoded,
    pub names: Vec<String>,
    /// Of the copies, and how many camera pixels lie from one of their pixels to the next.
    pub size: Size,
    pub step: usize,
    pub copies: Vec<Vec<u16>>,
    projector: Size,
    /// How many times wider than high a pattern's pixel is.
    pixel_aspect: usize,
    /// Each pixel's darkest and brightest level.
    ends: Vec<[u16; 2]>,
}

impl Study {
    pub fn new(plan: &Plan, frames: &dyn Frames, progress: Progress<'_>) -> Result<Self, String> {
        let keeping = Keeping { frames, copies: vec![OnceLock::new(); frames.count()] };
        let decoded = captures::decode(plan, &keeping, progress)?;
        let step = step_for(decoded.size, frames.count());
        let size = reduced(decoded.size, step);
        let copies: Option<Vec<Vec<u16>>> = keeping.copies.into_iter().map(OnceLock::into_inner).collect();
        let copies = copies.ok_or("not every frame was read. Try again")?;
        let mut ends = vec![[u16::MAX, 0]; size.area()];
        for copy in &copies {
            for (ends, &level) in ends.iter_mut().zip(copy) {
                *ends = [ends[0].min(level), ends[1].max(level)];
            }
        }
        let names = (0..frames.count()).map(|index| frames.name(index)).collect();
        Ok(Self {
            decoded,
            names,
            size,
            step,
            copies,
            projector: plan.canvas.size,
            pixel_aspect: plan.canvas.pixel_aspect(plan.canvas.size) as usize,
            ends,
        })
    }

    pub fn verdict(&self) -> &'static str {
        if self.decoded.fault().is_none() { "No fault was found" } else { "The scan has faults" }
    }

    pub fn summary(&self) -> String {
        let Decoded { size, decoded, gamma, maps, .. } = &self.decoded;
        let mut text = format!("{} of {size}.", words::count(self.names.len(), "frame"));
        if !maps.is_empty() {
            text += &format!(" {}% of the pixels decode.", words::decimal(100.0 * decoded, 1));
        }
        text.extend(gamma.map(|gamma| format!(" Gamma is {}.", words::decimal(gamma, 2))));
        text
    }

    /// Those that come from all frames together.
    pub fn layers(&self) -> Vec<Layer> {
        let mut layers: Vec<Layer> = self.decoded.maps.iter().map(|map| Layer::Map(map.axis)).collect();
        layers.extend([Layer::Modulation, Layer::Saturation]);
        layers.extend((!self.decoded.maps.is_empty()).then_some(Layer::Validity));
        layers
    }

    pub fn pattern_of(&self, frame: usize) -> Option<usize> {
        self.decoded.frames.iter().position(|&own| own == Some(frame))
    }

    /// The camera's own x and y for a pixel of the copies.
    pub fn on_sensor(&self, pixel: usize) -> (usize, usize) {
        (pixel % self.size.width * self.step, pixel / self.size.width * self.step)
    }

    pub fn place(&self, axis: Axis, pixel: usize) -> Option<f32> {
        let (x, y) = self.on_sensor(pixel);
        let map = self.decoded.maps.iter().find(|map| map.axis == axis)?;
        Some(map.places[y * self.decoded.size.width + x]).filter(|place| place.is_finite())
    }

    /// The pattern's level at the decoded place, between the pixel's darkest and brightest level.
    pub fn expected(&self, frame: usize, pixel: usize) -> Option<f64> {
        let pattern = &self.decoded.patterns[self.pattern_of(frame)?];
        let at = |axis: Axis| {
            Some((self.place(axis, pixel)?.round() as usize).min(axis.length(pattern.size()) - 1))
        };
        let sent = match pattern.shape() {
            Shape::Unknown => return None,
            Shape::Flat => pattern.value(0),
            Shape::Line(axis @ (Axis::X | Axis::Y)) => pattern.value(at(axis)?),
            _ => pattern.rgb(at(Axis::X)?, at(Axis::Y)?),
        };
        // A gamma that the patterns cancel is meant to be there.
        let is_bent = self.decoded.findings.iter().any(|finding| finding.kind == Kind::Gamma);
        let gamma = self.decoded.gamma.filter(|_| !is_bent).unwrap_or(1.0);
        let share = (sent.map(f64::from).iter().sum::<f64>() / 765.0).powf(gamma);
        let [low, high] = self.ends[pixel].map(f64::from);
        Some(low + (high - low) * share)
    }

    /// What the layer's colours mean.
    pub fn caption(&self, layer: Layer) -> String {
        match layer {
            Layer::Frame(frame) => format!("Frame {frame}: {}", self.names[frame]),
            Layer::Pattern(frame) => match self.pattern_of(frame) {
                Some(pattern) => format!("Pattern {pattern}"),
                None => "No pattern belongs to this frame".to_owned(),
            },
            Layer::Map(axis) => {
                format!("From 0 (violet) to {} (yellow); black is undecoded", axis.length(self.projector) - 1)
            }
            Layer::Modulation => format!("Swing from 0 (violet) to {} (yellow)", self.decoded.full_scale),
            Layer::Saturation => format!("Red pixels reach {} in some frame", self.decoded.full_scale),
            Layer::Validity => "Red pixels do not decode".to_owned(),
        }
    }

    /// With no side longer than `longest`.
    pub fn picture(&self, layer: Layer, longest: usize) -> Picture {
        let full = f32::from(self.decoded.full_scale.max(1));
        let grey = |level: u16| [(255.0 * f32::from(level) / full).round() as u8; 3];
        let pattern = match layer {
            Layer::Pattern(frame) => self.pattern_of(frame).map(|pattern| &self.decoded.patterns[pattern]),
            _ => None,
        };
        let paint = |x: usize, y: usize| {
            let pixel = y * self.size.width + x;
            let decodes = || self.decoded.maps.iter().all(|map| self.place(map.axis, pixel).is_some());
            match layer {
                Layer::Pattern(_) => pattern.map_or([0; 3], |pattern| pattern.rgb(x / self.pixel_aspect, y)),
                Layer::Frame(frame) => grey(self.copies[frame][pixel]),
                Layer::Map(axis) => self
                    .place(axis, pixel)
                    .map_or([0; 3], |place| colour(place / axis.length(self.projector) as f32)),
                Layer::Modulation => colour(f32::from(self.ends[pixel][1] - self.ends[pixel][0]) / full),
                Layer::Saturation if self.ends[pixel][1] >= self.decoded.full_scale => FLAGGED,
                Layer::Validity if !decodes() => FLAGGED,
                Layer::Saturation | Layer::Validity => grey(self.ends[pixel][1]),
            }
        };
        let whole = pattern.map_or(self.size, |pattern| {
            Size::new(pattern.size().width * self.pixel_aspect, pattern.size().height)
        });
        let step = whole.width.max(whole.height).div_ceil(longest).max(1);
        let size = reduced(whole, step);
        Picture { size, pixels: size.pixels().map(|(x, y)| paint(x * step, y * step)).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_copies_stay_within_their_memory_however_many_frames_there_are() {
        for count in [1, 44, 500, 4096] {
            for size in [Size::new(1, 1), Size::new(2448, 2048), Size::new(16384, 3), Size::new(16384, 16384)]
            {
                assert!(2 * reduced(size, step_for(size, count)).area() * count <= 48 << 20);
            }
        }
    }

    #[test]
    fn lightness_rises_evenly_along_the_colour_map() {
        // CIE L* of an sRGB colour.
        let lightness = |step: u8| {
            let [r, g, b] = colour(f32::from(step) / 10.0)
                .map(|level| ((f32::from(level) / 255.0 + 0.055) / 1.055).powf(2.4));
            116.0 * (0.2126 * r + 0.7152 * g + 0.0722 * b).cbrt() - 16.0
        };
        for step in 0..10 {
            let rise = lightness(step + 1) - lightness(step);
            assert!((5.0..10.0).contains(&rise), "{step}: {rise}");
        }
    }
}
