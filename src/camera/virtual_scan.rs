//! The virtual camera: the timeline's light, added up over each exposure on a scene, and decoded.

use rayon::prelude::*;

use super::Camera;
use super::scene::{SENSOR, Scene, Spot, most_shift};
use crate::pattern::proof::{self, blurred};
use crate::pattern::{Axis, Pattern, Shape, Slot, narrow};
use crate::timing::{Part, Span, Timeline};

/// Rows of a rolling shutter are worked out in this many bands.
const BANDS: usize = 15;
/// The most patterns that are added up for one frame, and the most frames.
const MOST_MIXED: usize = 64;
const MOST_FRAMES: usize = 512;

/// How much of each level of one pattern an exposure holds, for each channel: 1 is a whole white pattern.
pub struct Response(Vec<[f32; 256]>);

impl Response {
    /// Where a projector's planes are not documented, they are taken to have binary weights, the heaviest first.
    pub fn new(timeline: &Timeline, showing: usize, window: Span, pattern: &Pattern) -> Self {
        let light = timeline.light_of(showing);
        let bits = light
            .iter()
            .filter_map(|flash| if let Part::Bit(bit) = flash.part { Some(bit + 1) } else { None })
            .max()
            .unwrap_or(8);
        let whole = timeline.light_once(showing) * f64::from(timeline.wholes(showing, window));
        let curve = |channel: usize| {
            let mut weights = [0.0; 8];
            for flash in light {
                let lit = if pattern.is_colour() {
                    f64::from(flash.leds as u8 >> channel & 1)
                        / f64::from((flash.leds as u8).count_ones().max(1))
                } else {
                    1.0
                };
                let held = |span: Span| (lit * span.overlap(window).as_micros_f64() / whole) as f32;
                if let Part::Bit(bit) = flash.part {
                    weights[usize::from(bit)] += held(flash.span);
                } else {
                    let edge = |bit: usize| flash.span.end - flash.span.length() * ((1 << bit) - 1) / 255;
                    (0..8)
                        .for_each(|bit| weights[bit] += held(Span { start: edge(bit + 1), end: edge(bit) }));
                }
            }
            std::array::from_fn(|level| {
                (0..8).filter(|bit| narrow(level as u8, bits) >> bit & 1 == 1).map(|bit| weights[bit]).sum()
            })
        };
        Self((0..pattern.channels()).map(curve).collect())
    }

    /// In microseconds of light, and not in whole patterns.
    pub fn in_micros(timeline: &Timeline, showing: usize, window: Span, pattern: &Pattern) -> Self {
        let whole = timeline.light_once(showing) * f64::from(timeline.wholes(showing, window));
        let mut response = Self::new(timeline, showing, window, pattern);
        response.0.iter_mut().flatten().for_each(|share| *share *= whole as f32);
        response
    }

    /// `other` is of the same pattern.
    pub fn add(&mut self, other: &Self) {
        self.0.iter_mut().flatten().zip(other.0.iter().flatten()).for_each(|(sum, more)| *sum += more);
    }

    pub fn of(&self, rgb: [u8; 3]) -> f32 {
        self.0.iter().zip(rgb).map(|(curve, level)| curve[usize::from(level)]).sum()
    }
}

/// The positions that the frames decode to, along one axis.
pub struct Reading {
    pub axis: Axis,
    /// For each pixel: the height, from 0 to 1 if it is right, and whether it is. `None` where nothing decodes.
    pub pixels: Vec<Option<(f32, bool)>>,
    /// The share of pixels that decode to their own cell, give or take a pixel.
    pub right: f64,
    /// Their root-mean-square error, in projector pixels.
    pub error: f64,
}

pub struct Scan {
    /// One level for each pixel of [`SENSOR`].
    pub frames: Vec<Vec<u8>>,
    pub reading: Option<Reading>,
}

impl Scan {
    /// Frame k is decoded as `expected[k]`, as a scanner's software would take it.
    pub fn new(
        timeline: &Timeline,
        slots: &[Slot],
        expected: &[Slot],
        camera: &Camera,
        exposures: &[Span],
        scene: Scene,
    ) -> Self {
        let Some(picture) = slots.first().map(|slot| slot.pattern.size()) else {
            return Self { frames: Vec::new(), reading: None };
        };
        let spots = scene.object.spots(picture);
        let exposures = &exposures[..exposures.len().min(expected.len()).min(MOST_FRAMES)];
        let frame = |(number, &exposure): (usize, &Span)| {
            let bands = if camera.lag()[1] > crate::timing::Time::ZERO { BANDS } else { 1 };
            let band = |(index, spots)| {
                gather(
                    timeline,
                    slots,
                    camera.row(exposure, index as f64 / (BANDS - 1) as f64),
                    spots,
                    scene.blur,
                )
            };
            let light = spots.chunks(SENSOR.area() / bands).enumerate().flat_map(band);
            let level = |((light, spot), noise): ((f32, &Spot), f32)| {
                ((255.0 * light + scene.ambient as f32) * spot.shade + noise * scene.noise as f32 + 0.5) as u8
            };
            light.zip(&spots).zip(proof::noise(number)).map(level).collect()
        };
        let frames: Vec<Vec<u8>> = exposures.par_iter().enumerate().map(frame).collect();
        let middles: Vec<f32> =
            spots.iter().map(|spot| (127.5 + scene.ambient as f32) * spot.shade).collect();
        let reading = proof::decode(expected, &frames, &middles)
            .filter(|_| expected.len() <= MOST_FRAMES)
            .map(|(axis, places)| {
                let along = |(x, y): (usize, usize)| axis.index(picture, x, y) as f64;
                // Height moves a diagonal's index twice as far, or not at all.
                let most = (along((most_shift(picture), most_shift(picture))) - along((0, 0))).max(1.0);
                let (mut count, mut squares) = (0.0, 0.0);
                let judge = |(place, spot): (Option<proof::Place>, &Spot)| {
                    let proof::Place { at, cell, .. } = place?;
                    let error = (at - along(spot.lit_by)).abs();
                    let right = error <= cell / 2.0 + 0.5;
                    if right {
                        (count, squares) = (count + 1.0, squares + error * error);
                    }
                    Some((((at - along(spot.on_wall)) / most) as f32, right))
                };
                let pixels = places.into_iter().zip(&spots).map(judge).collect();
                Reading {
                    axis,
                    pixels,
                    right: count / spots.len() as f64,
                    error: (squares / f64::max(count, 1.0)).sqrt(),
                }
            });
        Self { frames, reading }
    }
}

/// The projector's light on each spot while a row is open.
fn gather(timeline: &Timeline, slots: &[Slot], window: Span, spots: &[Spot], blur: f64) -> Vec<f32> {
    let mut light = vec![0.0; spots.len()];
    for showing in (timeline.showing_at(window.start)..=timeline.showing_at(window.end)).take(MOST_MIXED) {
        let Some(Slot { pattern, .. }) =
            timeline.showings.get(showing).and_then(|showing| slots.get(showing.pattern?))
        else {
            continue;
        };
        add_light(&mut light, spots, pattern, &Response::new(timeline, showing, window, pattern), blur);
    }
    light
}

/// Adds one pattern's light to each spot's.
pub fn add_light(light: &mut [f32], spots: &[Spot], pattern: &Pattern, response: &Response, blur: f64) {
    let size = pattern.size();
    let mut add = |value: &dyn Fn((usize, usize)) -> f32| {
        light.iter_mut().zip(spots).for_each(|(sum, spot)| *sum += value(spot.lit_by))
    };
    match pattern.shape() {
        _ if response.of([255; 3]) == 0.0 => {}
        Shape::Unknown => {}
        Shape::Flat => add(&|_| response.of(pattern.value(0))),
        Shape::Line(axis) => {
            let line: Vec<f32> =
                (0..axis.length(size)).map(|index| response.of(pattern.value(index))).collect();
            let line = blurred(&line, blur);
            add(&|(x, y)| line[axis.index(size, x, y)]);
        }
        // Three points along each axis have the mean and the spread of the Gaussian.
        Shape::Picture => {
            let reach = (blur * 3_f64.sqrt()).round() as isize;
            let taps = [(-reach, 1.0 / 6.0), (0, 2.0 / 3.0), (reach, 1.0 / 6.0)];
            let near = |at: usize, length: usize| {
                taps.map(|(by, weight)| (at.saturating_add_signed(by).min(length - 1), weight))
            };
            add(&|(x, y)| {
                let row = |(y, down): (usize, f32)| {
                    down * near(x, size.width)
                        .iter()
                        .map(|&(x, across)| across * response.of(pattern.rgb(x, y)))
                        .sum::<f32>()
                };
                near(y, size.height).map(row).iter().sum()
            });
        }
    }
}
