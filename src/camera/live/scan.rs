//! The frames of one scan, each with its pattern.

use std::borrow::Cow;

use crate::camera::captures::{Frame, Frames};
use crate::words;

#[derive(Clone)]
pub struct Scan<F: AsRef<[Frame]> = Vec<Frame>> {
    frames: F,
    /// For each pattern that has a frame: its number without lead-ins, and that frame.
    taken: Vec<(usize, usize)>,
    patterns: usize,
    /// The frames that came with no trigger of the sequence.
    pub extra: usize,
    /// The likely cause of any loss, with its remedy.
    pub cause: String,
}

impl<'a> Scan<Cow<'a, [Frame]>> {
    /// All of them, in the order in which they came.
    pub fn unmatched(frames: &'a [Frame]) -> Self {
        let taken = (0..frames.len()).map(|frame| (frame, frame)).collect();
        Self { frames: Cow::Borrowed(frames), taken, patterns: frames.len(), extra: 0, cause: String::new() }
    }
}

impl Scan {
    /// `order` gives each pattern's frame.
    pub fn new(frames: Vec<Frame>, order: Vec<Option<usize>>) -> Self {
        let taken =
            order.iter().enumerate().filter_map(|(pattern, frame)| Some((pattern, (*frame)?))).collect();
        Self { frames, taken, patterns: order.len(), extra: 0, cause: String::new() }
    }

    pub fn patterns(&self) -> usize {
        self.patterns
    }

    pub fn frames(&self) -> impl Iterator<Item = (usize, &Frame)> {
        self.taken.iter().map(|&(pattern, frame)| (pattern, &self.frames[frame]))
    }

    /// The patterns that have no frame.
    pub fn lost(&self) -> Vec<usize> {
        (0..self.patterns)
            .filter(|pattern| self.taken.binary_search_by_key(pattern, |taken| taken.0).is_err())
            .collect()
    }

    /// What was lost or came besides, in whole sentences.
    pub fn fault(&self) -> Option<String> {
        let lost = self.lost();
        let lost = (!lost.is_empty()).then(|| {
            format!(
                "There is no frame of {}; the others keep their numbers. {}",
                words::patterns(&lost),
                words::sentence(&self.cause)
            )
        });
        let extra = (self.extra > 0).then(|| {
            format!(
                "The camera took {} too many, which belong to no pattern and were left out. Its input may pick up noise, or it is faster than the preset's camera.",
                words::count(self.extra, "frame")
            )
        });
        lost.into_iter().chain(extra).reduce(|first, second| format!("{first} {second}"))
    }
}

impl<F: AsRef<[Frame]> + Sync> Frames for Scan<F> {
    fn count(&self) -> usize {
        self.taken.len()
    }

    fn name(&self, index: usize) -> String {
        format!("the frame of pattern {}", self.taken[index].0)
    }

    fn read(&self, index: usize) -> Result<Frame, String> {
        Ok(self.frames.as_ref()[self.taken[index].1].clone())
    }

    fn read_rows(&self, index: usize, pick: &dyn Fn(usize) -> Vec<usize>) -> Result<Frame, String> {
        Ok(self.frames.as_ref()[self.taken[index].1].rows(pick))
    }

    fn has_row_access(&self) -> bool {
        true
    }

    fn patterns(&self) -> Option<Vec<usize>> {
        Some(self.taken.iter().map(|taken| taken.0).collect())
    }
}
