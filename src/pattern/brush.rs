//! Drawing stripes by hand.

use super::generate::{self, Drawing};
use super::source::Stripes;
use super::{Entry, Size, Source};

/// One stroke. It paints the opposite of what was under its first point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Brush {
    last: Option<(usize, bool)>,
}

impl Brush {
    /// Carries the stroke on to pixel (x, y) of the finished pattern, and gives the stripes that result.
    /// `None` unless the entry is plain stripes, with no angle.
    pub fn paint(&mut self, entry: &Entry, size: Size, (x, y): (usize, usize)) -> Option<Source> {
        let Source::Stripes(Stripes { axis, angle: 0.0, .. }) = entry.pattern else { return None };
        entry.validate().ok()?;
        let Ok((Drawing::Pixels(pattern), _)) = generate::draw(&entry.pattern, size, 0) else { return None };
        let mut line: Vec<bool> =
            pattern.samples().iter().cycle().take(axis.length(size)).map(|&level| level > 0).collect();
        let unflip = |at: usize, length: usize, flipped: bool| if flipped { length - 1 - at } else { at };
        let to = axis.index(size, unflip(x, size.width, entry.flip_x), unflip(y, size.height, entry.flip_y));
        let (from, lit) = self.last.unwrap_or((to, !line[to]));
        self.last = Some((to, lit));
        line[from.min(to)..=from.max(to)].fill(lit);
        let starts_dark = (!line[0]).then_some(0);
        let widths =
            starts_dark.into_iter().chain(line.chunk_by(|a, b| a == b).map(|run| run.len() as u32)).collect();
        Some(Source::Stripes(Stripes { axis, widths, angle: 0.0 }))
    }
}
