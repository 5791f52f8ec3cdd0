//! The light that an exposure holds as its trigger moves, and the latency that fits measured frames to it.
//!
//! The camera's response is taken to be a power law with an offset, and is fitted too. Where lit and dark patterns
//! both give triggers there is a curve for each, and a frame is held against the nearest.

use crate::projector::Plan;
use crate::timing::{Span, Time};

/// The room's light, as a share of the pattern's. It bends a power law.
const AMBIENTS: [f64; 3] = [0.01, 0.06, 0.4];
/// The most latencies that are tried before the best is refined.
const MOST_TRIED: i64 = 400;

/// The lit patterns of a probe, and the moments from which its triggers' delays count.
#[derive(Clone, Debug, PartialEq)]
pub struct Curves {
    light: Vec<Span>,
    anchors: Vec<Time>,
    exposure: Time,
}

/// One frame: how long after its anchor the trigger came, and the frame's level.
pub type Point = (Time, f64);

#[derive(Clone, Debug, PartialEq)]
pub struct Fit {
    pub latency: Time,
    /// The rms of what the fit leaves over, as a share of the swing.
    pub residual: f64,
    gamma: f64,
    ambient: f64,
    /// The level with no light, and what the whole light adds.
    line: (f64, f64),
}

/// The place of the least value of `cost`, which has one dip in the range.
fn dip(mut low: f64, mut high: f64, steps: usize, cost: impl Fn(f64) -> f64) -> f64 {
    const GOLDEN: f64 = 0.381_966;
    let [mut left, mut right] =
        [GOLDEN, 1.0 - GOLDEN].map(|share| low + share * (high - low)).map(|at| (at, cost(at)));
    for _ in 0..steps {
        if left.1 <= right.1 {
            (high, right) = (right.0, left);
            left = (low + GOLDEN * (high - low), cost(low + GOLDEN * (high - low)));
        } else {
            (low, left) = (left.0, right);
            right = (high - GOLDEN * (high - low), cost(high - GOLDEN * (high - low)));
        }
    }
    low.midpoint(high)
}

fn bent(share: f64, gamma: f64, ambient: f64) -> f64 {
    let [dark, own, lit] = [0.0, share, 1.0].map(|share| (share + ambient).powf(gamma));
    (own - dark) / (lit - dark)
}

impl Fit {
    /// The level of a frame that holds this share of the most light that it can.
    pub fn level(&self, share: f64) -> f64 {
        self.line.0 + self.line.1 * bent(share, self.gamma, self.ambient)
    }
}

impl Curves {
    pub fn new(plan: &Plan, output: &str, exposure: Time) -> Option<Self> {
        let timeline = &plan.timeline;
        let is_lit = |showing: &usize| {
            timeline.showings[*showing].pattern.is_some_and(|pattern| !plan.slots[pattern].pattern.is_black())
        };
        let flashes =
            (0..timeline.showings.len()).filter(is_lit).flat_map(|showing| timeline.light_of(showing));
        let spans: Vec<Span> = flashes.map(|flash| flash.span).collect();
        let again = |round: i64| {
            spans.iter().map(move |span| Span::new(span.start + timeline.end * round, span.length()))
        };
        let mut curves = Self { light: (-1..=2).flat_map(again).collect(), anchors: Vec::new(), exposure };
        let signal = timeline.signals.iter().find(|signal| signal.name == output)?;
        // Triggers that meet the same light share one curve.
        let mut shapes: Vec<Vec<i64>> = Vec::new();
        for anchor in signal.pulses.iter().map(|pulse| pulse.anchor.start) {
            let shape =
                (0..6).map(|step| curves.held(anchor + exposure * step / 2).ticks(Time::micros(1))).collect();
            if !shapes.contains(&shape) {
                shapes.push(shape);
                curves.anchors.push(anchor);
            }
        }
        (!spans.is_empty() && !curves.anchors.is_empty()).then_some(curves)
    }

    fn held(&self, opens: Time) -> Time {
        let window = Span::new(opens, self.exposure);
        let first = self.light.partition_point(|span| span.end <= opens);
        let inside = self.light[first..].iter().take_while(|span| span.start < window.end);
        inside.fold(Time::ZERO, |sum, span| sum + span.overlap(window))
    }

    pub fn count(&self) -> usize {
        self.anchors.len()
    }

    /// The time from one trigger to the next of another curve. A latency is known only up to that.
    pub fn spacing(&self) -> Option<Time> {
        Some(*self.anchors.get(1)? - self.anchors[0])
    }

    /// For each curve: the share of the exposure that is lit, when it opens this long after the anchor.
    pub fn shares(&self, opens: Time) -> impl Iterator<Item = f64> {
        self.anchors
            .iter()
            .map(move |&anchor| self.held(anchor + opens).as_micros_f64() / self.exposure.as_micros_f64())
    }

    /// The best latency from `earliest` to `latest`. Each point needs a trigger delay of its own.
    pub fn fit(&self, points: &[Point], earliest: Time, latest: Time) -> Fit {
        let step = (self.exposure / 16).max((latest - earliest) / MOST_TRIED).max(Time::nanos(1));
        let rough =
            |latency: Time| [0.5, 1.0, 2.2].map(|gamma| self.fit_line(points, latency, gamma, AMBIENTS[1]));
        let least = |a: &Fit, b: &Fit| a.residual.total_cmp(&b.residual);
        let tried = (0..=(latest - earliest).ticks_up(step)).flat_map(|index| rough(earliest + step * index));
        let near = tried.min_by(least).map_or(earliest, |fit| fit.latency).as_micros_f64();
        let refined = |ambient: f64| {
            let at = |micros: f64| {
                let with =
                    |log: f64| self.fit_line(points, Time::from_micros_f64(micros), log.exp(), ambient);
                with(dip(-1.6, 1.6, 14, |log| with(log).residual))
            };
            let reach = 1.5 * step.as_micros_f64();
            at(dip(near - reach, near + reach, 18, |micros| at(micros).residual))
        };
        let [first, second, third] = AMBIENTS.map(refined);
        std::cmp::min_by(first, std::cmp::min_by(second, third, least), least)
    }

    /// The least-squares line from the bent shares to the levels.
    fn fit_line(&self, points: &[Point], latency: Time, gamma: f64, ambient: f64) -> Fit {
        let bend = |share: f64| bent(share, gamma, ambient);
        let choices: Vec<Vec<f64>> =
            points.iter().map(|&(delay, _)| self.shares(delay + latency).map(bend).collect()).collect();
        let range = |values: &mut dyn Iterator<Item = f64>| {
            values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
        };
        let (low, high) = range(&mut choices.iter().flatten().copied());
        let (darkest, brightest) = range(&mut points.iter().map(|point| point.1));
        let slope = (brightest - darkest) / (high - low).max(1e-9);
        let (mut line, mut squares) = ((darkest - slope * low, slope), 0.0);
        for _ in 0..if self.count() > 1 { 3 } else { 1 } {
            let nearest = |(choices, &(_, level)): (&Vec<f64>, &Point)| {
                let off = |share: &f64| (line.0 + line.1 * share - level).abs();
                (choices.iter().copied().min_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(0.0), level)
            };
            let pairs: Vec<(f64, f64)> = choices.iter().zip(points).map(nearest).collect();
            let mean = |of: &dyn Fn(f64, f64) -> f64| {
                pairs.iter().map(|&(x, y)| of(x, y)).sum::<f64>() / pairs.len() as f64
            };
            let (x0, y0) = (mean(&|x, _| x), mean(&|_, y| y));
            let slope =
                (mean(&|x, y| (x - x0) * (y - y0)) / mean(&|x, _| (x - x0).powi(2)).max(1e-12)).max(0.0);
            line = (y0 - slope * x0, slope);
            squares = mean(&|x, y| (line.0 + line.1 * x - y).powi(2));
        }
        Fit { latency, residual: squares.sqrt() / (brightest - darkest).max(1e-9), gamma, ambient, line }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::rigs::testing::cases;

    proptest! {
        #![proptest_config(cases(12))]

        /// The levels are worked out here, through an sRGB curve or a linear one, which the fit does not know.
        #[test]
        fn the_latency_of_a_triangle_is_found_whatever_the_response(latency in 0..1900_i64, is_srgb: bool) {
            let light = vec![Span::new(Time::micros(3000), Time::micros(1000))];
            let curves = Curves { light, anchors: vec![Time::ZERO], exposure: Time::micros(1000) };
            let point = |delay: i64| {
                let linear = 0.03 + 0.7 * (1.0 - (delay + latency - 3000).abs() as f64 / 1000.0).max(0.0);
                (Time::micros(delay), if is_srgb { 1.055 * linear.powf(1.0 / 2.4) - 0.055 } else { linear })
            };
            let points: Vec<Point> = (0..=4000).step_by(125).map(point).collect();
            let fit = curves.fit(&points, Time::micros(-100), Time::micros(2000));
            prop_assert!((fit.latency - Time::micros(latency)).abs() < Time::micros(2), "{fit:?}");
        }
    }
}
