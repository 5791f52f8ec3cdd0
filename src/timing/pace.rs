//! When to move on to the next frame, and which frames came late.

use std::time::{Duration, Instant};

/// Opening the window and uploading the first frames take a moment that says nothing about playback.
const SETTLING: Duration = Duration::from_millis(500);

pub struct Pace {
    period: Duration,
    started: Option<Instant>,
    due: Option<Instant>,
    pub shown: usize,
    pub late: usize,
}

impl Pace {
    pub fn new(rate_hz: f64) -> Self {
        Self { period: Duration::from_secs_f64(1.0 / rate_hz), started: None, due: None, shown: 0, late: 0 }
    }

    /// The number of the frame to paint now. Frames are never skipped, since each holds patterns of its own.
    pub fn frame_at(&mut self, now: Instant) -> usize {
        let started = *self.started.get_or_insert(now);
        let due = self.due.unwrap_or(now);
        if now + self.period / 2 >= due {
            self.shown += 1;
            let is_late = now > due + self.period / 2;
            self.late += usize::from(is_late && now - started > SETTLING);
            // Leaning a little towards the paints locks on to a monitor whose rate is only nearly ours.
            let locked =
                due.min(now) + (due.max(now) - due.min(now)).mul_f64(if now > due { 0.1 } else { 0.98 });
            self.due = Some(if is_late { now } else { locked } + self.period);
        }
        self.shown - 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn painted_at(millis: impl Iterator<Item = f64>) -> (Vec<usize>, usize) {
        let (start, mut pace) = (Instant::now(), Pace::new(60.0));
        (millis.map(|at| pace.frame_at(start + Duration::from_secs_f64(at / 1e3))).collect(), pace.late)
    }

    #[test]
    fn a_monitor_near_the_rate_gets_one_frame_for_each_refresh() {
        for rate in [59.94, 60.0, 60.05] {
            let (frames, late) = painted_at((0..5000).map(|paint| f64::from(paint) * 1e3 / rate));
            assert_eq!((frames, late), ((0..5000).collect(), 0), "{rate}");
        }
    }

    #[test]
    fn a_missed_refresh_is_counted_and_skips_no_frame() {
        let (frames, late) = painted_at(
            (0..200)
                .filter(|paint| ![100, 150, 151].contains(paint))
                .map(|paint| f64::from(paint) * 1e3 / 60.0),
        );
        assert_eq!((frames, late), ((0..197).collect(), 2));
    }

    #[test]
    fn painting_without_vsync_keeps_near_the_rate() {
        let (frames, late) = painted_at((0..10_000).map(f64::from));
        assert!((594..=612).contains(&frames[9999]) && late == 0, "{}", frames[9999]);
    }
}
