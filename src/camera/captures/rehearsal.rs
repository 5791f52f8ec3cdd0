//! Frames from the virtual camera, with a fault put in, for trying the diagnosis without hardware.

use super::{Frame, Frames};
use crate::camera::Camera;
use crate::camera::scene::{Object, SENSOR, Scene};
use crate::camera::sync::SyncAnalysis;
use crate::camera::virtual_scan::Scan;
use crate::pattern::Slot;
use crate::projector::Plan;
use crate::timing::Span;

/// The share of a late exposure that falls on the next pattern.
const LEAKED: f32 = 0.2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fault {
    #[default]
    None,
    Count,
    Order,
    Leak,
    Cut,
    Flicker,
    Bands,
    Saturated,
    Dim,
    Blur,
    Gamma,
}

impl Fault {
    pub const ALL: [(Self, &str); 11] = [
        (Self::None, "No added fault"),
        (Self::Count, "A lost frame"),
        (Self::Order, "A late start"),
        (Self::Leak, "A late exposure"),
        (Self::Cut, "A short exposure"),
        (Self::Flicker, "Flickering light"),
        (Self::Bands, "Rolling bands"),
        (Self::Saturated, "Too much light"),
        (Self::Dim, "Too little light"),
        (Self::Blur, "A blurred lens"),
        (Self::Gamma, "A gamma of 2.2"),
    ];

    pub fn title(self) -> &'static str {
        Self::ALL.iter().find(|(fault, _)| *fault == self).map_or("", |(_, title)| title)
    }
}

pub struct Rehearsal {
    frames: Vec<Vec<u8>>,
    fault: Fault,
}

impl Rehearsal {
    pub fn new(plan: &Plan, mut camera: Camera, fault: Fault) -> Result<Self, String> {
        if fault == Fault::Cut {
            camera.exposure = camera.exposure * 3 / 5;
        }
        let blur = if fault == Fault::Blur { 24.0 } else { 0.3 };
        let scene = Scene { object: Object::Sphere, blur, noise: 1.0, ambient: 2.0 };
        let mut frames = if plan.model.has_triggers() {
            SyncAnalysis::new(plan, &camera).scan(plan, scene).frames
        } else {
            by_hand(plan, scene, fault)
        };
        let count = frames.len();
        match fault {
            _ if count == 0 => {
                return Err("the virtual camera took no frame. Camera sync says why".to_owned());
            }
            Fault::Count if count > 1 => drop(frames.remove(count / 3)),
            Fault::Order => frames.rotate_left(3 % count),
            _ => {}
        }
        Ok(Self { frames, fault })
    }

    fn level(&self, frame: usize, pixel: usize) -> f32 {
        let level = f32::from(self.frames[frame][pixel]);
        match self.fault {
            Fault::Leak => {
                let next = f32::from(self.frames[(frame + 1) % self.frames.len()][pixel]);
                (1.0 - LEAKED) * level + LEAKED * next
            }
            Fault::Flicker => level * [1.0, 1.0, 0.8, 0.8, 0.9][frame % 5],
            Fault::Bands => {
                let angle = (pixel / SENSOR.width) as f32 / 6.0 + 0.9 * frame as f32;
                level * (0.85 + 0.15 * angle.sin())
            }
            Fault::Saturated => level * 2.0,
            Fault::Dim => level * 0.08,
            Fault::Gamma => 255.0 * (level / 255.0).powf(2.2),
            Fault::None | Fault::Count | Fault::Order | Fault::Cut | Fault::Blur => level,
        }
    }
}

/// With no trigger, one picture is taken of each pattern while it stands still.
fn by_hand(plan: &Plan, scene: Scene, fault: Fault) -> Vec<Vec<u8>> {
    let (timeline, subjects) = (&plan.timeline, plan.subjects());
    let exposure = |&pattern: &usize| {
        let span = timeline.showings.iter().find(|showing| showing.pattern == Some(pattern))?.span;
        Some(if fault == Fault::Cut { Span::new(span.start, span.length() * 3 / 5) } else { span })
    };
    let exposures: Vec<Span> = subjects.iter().filter_map(exposure).collect();
    let expected: Vec<Slot> = subjects.iter().map(|&pattern| plan.slots[pattern].clone()).collect();
    Scan::new(timeline, &plan.slots, &expected, &Camera::default(), &exposures, scene).frames
}

impl Frames for Rehearsal {
    fn count(&self) -> usize {
        self.frames.len()
    }

    fn name(&self, index: usize) -> String {
        format!("virtual frame {index}")
    }

    fn read(&self, index: usize) -> Result<Frame, String> {
        let levels = (0..SENSOR.area()).map(|pixel| self.level(index, pixel).round().min(255.0) as u16);
        Ok(Frame { size: SENSOR, maximum: 255, levels: levels.collect() })
    }
}
