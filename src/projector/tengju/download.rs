//! The commands that fill the image flash, in each documented form.

use std::time::Duration;

use super::Engine;
use super::images::Images;
use super::limits::LONG_ROW;
use super::protocol::Line;
use super::settings::Method;
use crate::timing::Time;

/// The engine answers after this many values, and at the end of a row that is not a whole number of pages.
const PAGE: usize = 256;
/// The vendor's demo rests this long at each page end of a standard download.
const PAGE_REST: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Form {
    word: &'static str,
    /// Columns in one command.
    group: usize,
    /// The address runs on across images, with no image number.
    running: bool,
    pub pause: Duration,
}

pub struct Write {
    pub line: Line,
    pub ends_page: bool,
}

impl Form {
    /// The TJ25 has no fast form for colour, and falls back on the standard one.
    pub fn new(engine: Engine, images: &Images, method: Method, pause: Option<Time>) -> Self {
        let running = engine == Engine::Tj25 && images.row != LONG_ROW;
        let (word, group) = match (engine, method, images.colour) {
            (Engine::A41, Method::Fast, true) => ("FF", 4),
            (.., true) => ("Fw", 1),
            (_, Method::Standard, false) => ("FW", 1),
            (_, Method::Fast, false) => (if running { "FF" } else { "Ff" }, 8),
        };
        Self { word, group, running, pause: pause.unwrap_or(engine.advised_pause(group > 1)).as_duration() }
    }

    pub fn is_fast(&self) -> bool {
        self.group > 1
    }

    pub fn page_rest(&self) -> Duration {
        if self.is_fast() { Duration::ZERO } else { PAGE_REST }
    }

    pub fn writes_per_image(&self, images: &Images) -> usize {
        images.row / self.group
    }

    pub fn time(&self, images: &Images) -> Duration {
        let each = self.pause * self.writes_per_image(images) as u32
            + self.page_rest() * images.row.div_ceil(PAGE) as u32;
        each * images.images.len() as u32
    }

    /// Write number `step` of image `image`.
    pub fn write(&self, engine: Engine, images: &Images, image: usize, step: usize) -> Result<Write, String> {
        let mut values = if self.running {
            vec![(image * self.writes_per_image(images) + step) as u32]
        } else {
            vec![image as u32, step as u32]
        };
        let end = (step + 1) * self.group;
        for rgb in &images.images[image].values[step * self.group..end] {
            values.extend(rgb[..if images.colour { 3 } else { 1 }].iter().map(|&level| u32::from(level)));
        }
        Ok(Write {
            line: Line::new(engine, self.word, &values)?,
            ends_page: end.is_multiple_of(PAGE) || end == images.row,
        })
    }
}
