//! Questions about the light of a timeline: whose it is, and how much of it a window holds.

use std::ops::Range;

use super::{Flash, Part, Span, Time, Timeline};

/// A share of a pattern's light that is too small to matter: a quarter of one level in 255.
pub const TOLERANCE: f64 = 0.001;

/// From the first light to the last.
pub fn extent(light: &[Flash]) -> Option<Span> {
    Some(Span { start: light.first()?.span.start, end: light.last()?.span.end })
}

impl Timeline {
    /// The flashes that overlap a span.
    pub fn light_in(&self, span: Span) -> &[Flash] {
        let first = self.light.partition_point(|flash| flash.span.end <= span.start);
        &self.light[first..self.light.partition_point(|flash| flash.span.start < span.end).max(first)]
    }

    /// The showing that is on at a time, or was last.
    pub fn showing_at(&self, time: Time) -> usize {
        self.showings.partition_point(|showing| showing.span.start <= time).saturating_sub(1)
    }

    pub fn light_of(&self, showing: usize) -> &[Flash] {
        self.showings.get(showing).map_or(&[], |showing| self.light_in(showing.span))
    }

    /// The light that shows a pattern once. Repeats of it follow where the projector has them.
    pub fn once(&self, showing: usize) -> &[Flash] {
        let light = self.light_of(showing);
        &light[..light.iter().take_while(|flash| !matches!(flash.part, Part::Frame(1..))).count()]
    }

    /// The microseconds of that light. Never 0, so that it can divide.
    pub fn light_once(&self, showing: usize) -> f64 {
        let sum = self.once(showing).iter().fold(Time::ZERO, |sum, flash| sum + flash.span.length());
        sum.as_micros_f64().max(f64::MIN_POSITIVE)
    }

    /// The longest time from a pattern's first light to its last, without repeats.
    pub fn longest_light(&self) -> Option<Time> {
        (0..self.showings.len()).filter_map(|showing| extent(self.once(showing))).map(Span::length).max()
    }

    /// The showings next to one another that show the same picture in the same light as this one.
    pub fn run(&self, showing: usize) -> Range<usize> {
        let found = self.runs.get(self.runs.partition_point(|run| run.end <= showing));
        found.filter(|run| run.contains(&showing)).cloned().unwrap_or(showing..showing + 1)
    }

    /// From the first light of a showing's run to the last.
    pub fn run_light(&self, showing: usize) -> Option<Span> {
        let run = self.run(showing);
        Some(Span {
            start: extent(self.light_of(run.start))?.start,
            end: extent(self.light_of(run.end - 1))?.end,
        })
    }

    /// From one repeat of a pattern to the next, if it has any.
    pub fn repeat_period(&self, showing: usize) -> Option<Time> {
        let first = self.run(showing).start;
        let light = self.light_in(self.run_light(showing)?);
        Some(light.get(self.once(first).len())?.span.start - light.first()?.span.start)
            .filter(|&period| period > Time::ZERO)
    }

    /// How long there is light during a window; with `only`, light within that span.
    pub fn light_within(&self, window: Span, only: Option<Span>) -> Time {
        let window = only.map_or(window, |only| window.within(only));
        self.light_in(window).iter().fold(Time::ZERO, |sum, flash| sum + flash.span.overlap(window))
    }

    /// How many times a pattern's light it takes to cover what a window holds of its run. A repeated picture is
    /// steady, so any whole number of its showings is all of it, wherever they begin.
    pub fn wholes(&self, showing: usize, window: Span) -> u32 {
        let held = self.run_light(showing).map_or(Time::ZERO, |own| self.light_within(window, Some(own)));
        (held.as_micros_f64() / self.light_once(showing) - TOLERANCE).ceil().max(1.0) as u32
    }

    /// The showing of whose run a window holds the largest share. Within a run, the first that it holds most of.
    pub fn most_held(&self, window: Span) -> usize {
        let (first, last) = (self.showing_at(window.start), self.showing_at(window.end));
        let share = |showing: usize, own: Option<Span>| {
            own.map_or(0.0, |own| {
                self.light_within(window, Some(own)).as_micros_f64() / self.light_once(showing)
            })
        };
        let best = |shares: &mut dyn Iterator<Item = (usize, f64)>, otherwise: usize| {
            let better = |best: (usize, f64), next: (usize, f64)| {
                if next.1 > best.1 + TOLERANCE / 10.0 { next } else { best }
            };
            shares.fold((otherwise, 0.0), better).0
        };
        let starts = std::iter::successors(Some(first), |&showing| Some(self.run(showing).end));
        let mut by_run = starts
            .take_while(|&showing| showing <= last)
            .map(|showing| (showing, share(showing, self.run_light(showing)).min(1.0)));
        let start = best(&mut by_run, first);
        let mut by_showing = (start..self.run(start).end.min(last + 1))
            .map(|showing| (showing, share(showing, extent(self.light_of(showing)))));
        best(&mut by_showing, start)
    }

    /// Finds the runs. `alike` says whether two showings have the same picture.
    pub fn find_runs(&mut self, alike: impl Fn(usize, usize) -> bool) {
        let same_light = |a: usize, b: usize| {
            let look = |flash: &Flash| (flash.span.length(), flash.leds, flash.part);
            let light = self.light_of(a);
            !light.is_empty() && light.iter().map(look).eq(self.light_of(b).iter().map(look))
        };
        let mut runs: Vec<Range<usize>> = Vec::new();
        for showing in
            (1..self.showings.len()).filter(|&next| alike(next - 1, next) && same_light(next - 1, next))
        {
            match runs.last_mut() {
                Some(run) if run.end == showing => run.end += 1,
                _ => runs.push(showing - 1..showing + 1),
            }
        }
        self.runs = runs;
    }
}
