//! The live view's frames. A running sequence would flicker, so of each pass the frame is shown that is most like the
//! one before.

use std::time::{Duration, Instant};

use crate::camera::captures::Frame;
use crate::camera::live::meter::{self, BINS, Levels};
use crate::camera::live::{CameraError, OpenCamera, Setup, Trigger};
use crate::pattern::Size;

const LONGEST_SIDE: usize = 1280;
/// A longer pass is searched only in part.
const MOST_IN_A_PASS: usize = 64;
const SLICE: Duration = Duration::from_millis(100);
/// How long a camera may give no frame, besides its exposure, before the view says so.
const SILENCE: Duration = Duration::from_millis(1500);

#[derive(Clone, Debug, PartialEq)]
pub struct Viewing {
    pub setup: Setup,
    /// The projector's output that triggers it.
    pub output: Option<String>,
    /// The frames in one pass of the sequence.
    pub pass: usize,
}

/// A frame, reduced for the window, with the figures of the whole.
pub struct Picture {
    pub sensor: Size,
    pub size: Size,
    /// Of 255. Every so-manyth pixel is kept, and no means.
    pub levels: Vec<u8>,
    pub histogram: [f32; BINS],
    pub mean: f32,
    pub clipped: f32,
    pub focus: f32,
}

impl Picture {
    fn new(frame: &Frame, levels: &Levels) -> Self {
        let step = frame.size.width.max(frame.size.height).div_ceil(LONGEST_SIDE).max(1);
        let rows = frame.levels.chunks(frame.size.width.max(1)).step_by(step);
        let narrow = |&level: &u16| (u32::from(level) * 255 / u32::from(frame.maximum)).min(255) as u8;
        Self {
            sensor: frame.size,
            size: Size::new(frame.size.width.div_ceil(step), frame.size.height.div_ceil(step)),
            levels: rows.flat_map(|row| row.iter().step_by(step)).map(narrow).collect(),
            histogram: levels.histogram(),
            mean: levels.mean(),
            clipped: levels.clipped(),
            focus: meter::focus(frame),
        }
    }
}

pub enum Sight {
    Picture(Box<Picture>),
    /// The pass is not over yet.
    More,
    /// No frame has come for a while.
    Silence,
}

pub struct Viewfinder {
    pub viewing: Viewing,
    /// Of this pass so far.
    frames: Vec<(Frame, Levels)>,
    /// What was last shown.
    shown: Option<Levels>,
    /// How many frames on from that the user wants.
    steps: usize,
    /// Since the last frame, or the start.
    quiet_since: Instant,
    is_asking: bool,
}

/// How far a frame is from the one that was shown. Without one, a frame of high contrast is best.
fn unlikeness(levels: &Levels, shown: Option<&Levels>) -> f32 {
    let (mean, shares) = (levels.mean(), levels.shares.iter().step_by(7));
    match shown {
        Some(shown) => {
            shares.zip(shown.shares.iter().step_by(7)).map(|(own, other)| (own - other).powi(2)).sum()
        }
        None => -shares.map(|own| (own - mean).powi(2)).sum::<f32>(),
    }
}

impl Viewfinder {
    pub fn new(viewing: Viewing, earlier: Option<Self>) -> Self {
        let shown =
            earlier.filter(|earlier| earlier.viewing.pass == viewing.pass).and_then(|earlier| earlier.shown);
        Self { viewing, frames: Vec::new(), shown, steps: 0, quiet_since: Instant::now(), is_asking: true }
    }

    pub fn next_frame(&mut self) {
        self.steps += 1;
    }

    /// Waits a moment for one more frame.
    pub fn look(&mut self, camera: &mut OpenCamera) -> Result<Sight, CameraError> {
        let grabbed = if std::mem::take(&mut self.is_asking) {
            camera.grab(SLICE)
        } else {
            camera.keep_waiting(SLICE)
        }?;
        let is_over = grabbed.is_none();
        if let Some(grabbed) = grabbed {
            let levels = Levels::of(&grabbed.frame);
            self.frames.push((grabbed.frame, levels));
            (self.quiet_since, self.is_asking) = (Instant::now(), true);
        }
        let pass = if matches!(self.viewing.setup.trigger, Trigger::Line(_)) {
            self.viewing.pass.clamp(1, MOST_IN_A_PASS)
        } else {
            1
        };
        let exposure = self.viewing.setup.exposure.unwrap_or_default().as_duration();
        let quiet = self.quiet_since.elapsed().saturating_sub(exposure);
        if self.frames.len() >= pass || (is_over && quiet > SLICE && !self.frames.is_empty()) {
            return Ok(Sight::Picture(Box::new(self.choose())));
        } else if is_over && quiet > SILENCE {
            (self.quiet_since, self.is_asking) = (Instant::now(), true);
            return Ok(Sight::Silence);
        }
        Ok(Sight::More)
    }

    /// Whether the last look found no frame.
    pub fn is_idle(&self) -> bool {
        !self.is_asking
    }

    fn choose(&mut self) -> Picture {
        let mut frames = std::mem::take(&mut self.frames);
        let scores: Vec<f32> =
            frames.iter().map(|(_, levels)| unlikeness(levels, self.shown.as_ref())).collect();
        let nearest = (0..frames.len()).min_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
        let (frame, levels) = frames.swap_remove((nearest + std::mem::take(&mut self.steps)) % scores.len());
        let picture = Picture::new(&frame, &levels);
        self.shown = Some(levels);
        picture
    }
}
