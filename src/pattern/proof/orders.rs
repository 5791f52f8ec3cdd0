//! A table of fringe orders, for sets that have no planes to narrow the search down.
//!
//! What is left of a coarser set's phase, once the finest set's share is taken away, depends on the order alone. So the
//! search of [`locate`] is made once for each value of those remainders, and not once for each pixel.

use std::ops::Range;

use super::decoder::locate;

/// Steps in one turn of a remainder.
const STEPS: usize = 128;

pub struct Orders {
    /// `None` where the order depends on the finest phase too, as it does at the ends of the picture.
    table: Vec<Option<i32>>,
}

impl Orders {
    /// For two or three periods, the finest first.
    pub fn new(stretches: &[Range<usize>], periods: &[f64]) -> Option<Self> {
        let coarser = periods.len().checked_sub(1).filter(|count| (1..=2).contains(count))?;
        let order = |index: usize, finest: f64| {
            let mut phases = [(finest, 1.0 / periods[0]); 3];
            for (set, step) in (1..=coarser).zip([index % STEPS, index / STEPS]) {
                let remainder = (step as f64 + 0.5) / STEPS as f64;
                phases[set] = (remainder + finest * periods[0] / periods[set], 1.0 / periods[set]);
            }
            Some((locate(stretches, &phases[..=coarser], 0)?.place / periods[0] - finest).round() as i32)
        };
        let entry = |index| order(index, 0.0).filter(|&first| order(index, 1.0) == Some(first));
        Some(Self { table: (0..STEPS.pow(coarser as u32)).map(entry).collect() })
    }

    /// `phases` holds each set's turns and one over its period.
    pub fn place(&self, phases: &[(f64, f64)]) -> Option<f64> {
        // The bias keeps the casts, which are much faster than `floor`, on positive numbers.
        const BIAS: f64 = 64.0;
        let (turns, period) = (phases[0].0 + BIAS, 1.0 / phases[0].1);
        let within = (turns - turns as i64 as f64) * period;
        let step = |&(turns, frequency): &(f64, f64)| {
            ((turns - within * frequency + BIAS) * STEPS as f64) as usize % STEPS
        };
        let index = phases[1..].iter().rev().fold(0, |index, phase| index * STEPS + step(phase));
        Some(f64::from(self.table[index]?) * period + within)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_gives_the_place_that_the_phases_were_made_from() {
        let whole = 0..1280;
        for periods in
            [vec![1280.0 / 70.0, 20.0, 1280.0 / 59.0], vec![15.0, 16.0, 17.0], vec![64.0, 1280.0 / 19.0]]
        {
            let orders = Orders::new(std::slice::from_ref(&whole), &periods).unwrap();
            let errors: Vec<f64> = (0..1280)
                .filter_map(|x| {
                    let phases: Vec<_> = periods
                        .iter()
                        .map(|period| ((f64::from(x) / period).fract(), 1.0 / period))
                        .collect();
                    Some((orders.place(&phases)? - f64::from(x)).abs())
                })
                .collect();
            assert!(errors.len() > 1100 && errors.iter().all(|&error| error < 1e-6), "{periods:?}");
        }
    }
}
