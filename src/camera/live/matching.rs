//! Which of a camera's frames belongs to which trigger, from their IDs and timestamps.
//!
//! A frame that is lost on its way leaves a gap in the IDs. A trigger that the camera ignores leaves none, but shows in
//! the timestamps. Neither tells where a run began, so there may be several matchings, for the pictures to decide.

use crate::timing::Time;

/// How many frames may come before the first that is the sequence's.
const MOST_EARLY: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    pub id: Option<u64>,
    pub time: Option<Time>,
}

/// The triggers of one pass that the camera should take.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule {
    pub times: Vec<Time>,
    /// For each: whether a pause of unknown length comes before it.
    pub pauses: Vec<bool>,
    /// How long a pass takes, where the sequence runs freely and is met anywhere.
    pub cycle: Option<Time>,
}

/// For each trigger of the pass, its frame.
pub type Matching = Vec<Option<usize>>;

fn id_step(from: Stamp, to: Stamp) -> usize {
    from.id.zip(to.id).map_or(1, |(from, to)| to.saturating_sub(from).clamp(1, 1 << 20) as usize)
}

fn elapsed(from: Stamp, to: Stamp) -> Option<Time> {
    Some(to.time? - from.time?)
}

impl Schedule {
    pub fn intervals(&self) -> impl Iterator<Item = Time> {
        let wrap = self
            .cycle
            .zip(self.times.first().zip(self.times.last()))
            .map(|(cycle, (&first, &last))| cycle + first - last);
        self.times.windows(2).map(|pair| pair[1] - pair[0]).chain(wrap)
    }

    /// All that fit the stamps equally well.
    pub fn matchings(&self, stamps: &[Stamp]) -> Vec<Matching> {
        let count = self.times.len();
        if stamps.is_empty() || count == 0 {
            return vec![vec![None; count]];
        }
        if self.cycle.is_some() {
            let places = self.places(stamps);
            let mut first = vec![None; count];
            for (frame, place) in places.into_iter().enumerate().rev() {
                place.inspect(|place| first[place % count] = Some(frame));
            }
            return (0..count).map(|turn| [&first[turn..], &first[..turn]].concat()).collect();
        }
        self.by_ids(stamps).map_or_else(|| self.by_times(stamps), |matching| vec![matching])
    }

    /// Whether no more frames are needed.
    pub fn is_complete(&self, stamps: &[Stamp]) -> bool {
        if self.cycle.is_none() {
            return stamps.len() == self.times.len() && self.by_ids(stamps).is_some();
        }
        // What one pass has lost, the next may make up for.
        let (count, places) = (self.times.len().max(1), self.places(stamps));
        let mut is_taken = vec![false; count];
        places.iter().flatten().for_each(|place| is_taken[place % count] = true);
        !is_taken.contains(&false) || places.iter().flatten().any(|&place| place >= 2 * count)
    }

    /// The frames that came between two triggers of a sequence that runs freely.
    pub fn strays(&self, stamps: &[Stamp]) -> usize {
        self.places(stamps).iter().filter(|place| place.is_none()).count()
    }

    /// How many triggers after the first frame's each one was taken, or `None` for one that came between two.
    fn places(&self, stamps: &[Stamp]) -> Vec<Option<usize>> {
        let shortest = self.intervals().min().unwrap_or_default();
        let longest = self.intervals().max().unwrap_or_default();
        let usual = (self.cycle.unwrap_or_default() / self.times.len().max(1) as i64).max(Time::nanos(1));
        let (mut last, mut place, mut strays) = (None, 0, 0);
        let next = |&stamp: &Stamp| {
            if let Some(before) = last {
                let by_id = id_step(before, stamp).saturating_sub(strays).max(1);
                place += match elapsed(before, stamp) {
                    // A camera that takes every repeat must not creep ahead.
                    Some(time) if time < shortest * if strays > 0 { 199 } else { 150 } / 200 => {
                        strays += 1;
                        return None;
                    }
                    Some(time) if time > longest * by_id as i64 + shortest / 2 => {
                        by_id.max(time.ticks(usual) as usize).max(2)
                    }
                    _ => by_id,
                };
            }
            (last, strays) = (Some(stamp), 0);
            Some(place)
        };
        stamps.iter().map(next).collect()
    }

    /// Where the IDs span exactly one pass, and the frames keep the schedule's rhythm at whatever pace.
    fn by_ids(&self, stamps: &[Stamp]) -> Option<Matching> {
        let mut slots = vec![0];
        for pair in stamps.windows(2) {
            slots.push(slots[slots.len() - 1] + id_step(pair[0], pair[1]));
        }
        slots.last().filter(|&&last| last + 1 == self.times.len())?;
        let pace = |(pair, slots): (&[Stamp], &[usize])| {
            let planned = (self.times[slots[1]] - self.times[slots[0]]).as_micros_f64();
            let is_known = !self.pauses[slots[0] + 1..=slots[1]].contains(&true);
            Some((elapsed(pair[0], pair[1]).filter(|_| is_known)?.as_micros_f64() / planned) as f32)
        };
        let paces: Vec<f32> = stamps.windows(2).zip(slots.windows(2)).filter_map(pace).collect();
        let usual = crate::camera::captures::quantile(paces.iter().copied(), 0.5).unwrap_or(1.0);
        let mut matching = vec![None; self.times.len()];
        slots.iter().enumerate().for_each(|(frame, &slot)| matching[slot] = Some(frame));
        paces.iter().all(|pace| (0.6..1.6).contains(&(pace / usual))).then_some(matching)
    }

    /// Each early frame is tried at each trigger, and the tries that place the most frames are kept.
    fn by_times(&self, stamps: &[Stamp]) -> Vec<Matching> {
        let latest = (self.times.len() + MOST_EARLY).saturating_sub(stamps.len()).min(self.times.len() - 1);
        let tries = (0..stamps.len().min(MOST_EARLY + 1))
            .flat_map(|frame| (0..=latest).map(move |slot| (frame, slot)));
        let (mut best, mut most) = (Vec::new(), 0);
        for matching in tries.map(|(frame, slot)| self.walk(stamps, frame, slot)) {
            let placed = matching.iter().flatten().count();
            if placed > most {
                (best, most) = (Vec::new(), placed);
            }
            best.extend((placed == most).then_some(matching));
        }
        best
    }

    fn walk(&self, stamps: &[Stamp], mut frame: usize, mut slot: usize) -> Matching {
        let mut matching = vec![None; self.times.len()];
        matching[slot] = Some(frame);
        for next in frame + 1..stamps.len() {
            let by_id = slot + id_step(stamps[frame], stamps[next]).saturating_sub(next - frame - 1).max(1);
            let is_paused = self.pauses.get(slot + 1..=by_id).is_some_and(|pauses| pauses.contains(&true));
            let found = match elapsed(stamps[frame], stamps[next]) {
                Some(time) if !is_paused => self.trigger_at(slot, time),
                _ => Some(by_id).filter(|&found| found < self.times.len()),
            };
            if let Some(found) = found {
                (matching[found], frame, slot) = (Some(next), next, found);
            }
        }
        matching
    }

    /// The trigger that comes `time` after that of `slot`, within a quarter of its distance from the one before.
    fn trigger_at(&self, slot: usize, time: Time) -> Option<usize> {
        let due = self.times[slot] + time;
        let after = self.times.partition_point(|&time| time < due);
        let is_near = |&near: &usize| {
            near > slot
                && near < self.times.len()
                && (self.times[near] - due).abs() * 4 <= self.times[near] - self.times[near - 1]
        };
        [after.saturating_sub(1), after].into_iter().find(is_near)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::rigs::testing::cases;

    fn even(count: usize, cycles: bool) -> Schedule {
        let times = (0..count as i64).map(|slot| Time::micros(1000 * slot)).collect();
        Schedule {
            times,
            pauses: vec![false; count],
            cycle: cycles.then_some(Time::micros(1000 * count as i64)),
        }
    }

    fn stamps(all: &[(u64, i64)]) -> Vec<Stamp> {
        all.iter()
            .map(|&(id, micros)| Stamp { id: Some(id), time: Some(Time::micros(777_000 + micros)) })
            .collect()
    }

    #[test]
    fn a_stray_frame_and_an_ignored_trigger_do_not_cancel_out() {
        let taken = stamps(&[(5, 0), (6, 400), (7, 1000), (8, 3000), (9, 4000)]);
        assert_eq!(even(5, false).matchings(&taken), [[Some(0), Some(2), None, Some(3), Some(4)]]);
    }

    #[test]
    fn a_missing_end_leaves_two_matchings_and_an_unknown_pause_is_no_missed_trigger() {
        let taken = stamps(&[(5, 0), (6, 1000)]);
        assert_eq!(even(3, false).matchings(&taken), [[Some(0), Some(1), None], [None, Some(0), Some(1)]]);
        let paused = Schedule { pauses: vec![false, false, true, false], ..even(4, false) };
        let taken = stamps(&[(5, 0), (6, 1000), (7, 3000), (8, 4000)]);
        assert_eq!(paused.matchings(&taken), [[Some(0), Some(1), Some(2), Some(3)]]);
    }

    proptest! {
        #![proptest_config(cases(200))]

        /// Each trigger is taken (0 to 5), lost on its way (6) or ignored (7), by a clock that is up to 2% off.
        #[test]
        fn the_true_matching_is_always_among_those_found(
            fates in prop::collection::vec(0..8, 2..40),
            pace in 980..1020_i64,
            cycles: bool,
        ) {
            let (mut id, mut taken, mut truth) = (65_530, Vec::new(), Vec::new());
            for (slot, &fate) in (0..).zip(&fates) {
                id += u64::from(fate != 7);
                truth.push((fate < 6).then_some(taken.len()));
                taken.extend((fate < 6).then_some((id, slot * pace)));
            }
            let found = even(fates.len(), cycles).matchings(&stamps(&taken));
            prop_assert!(found.contains(&truth), "{found:?}");
            if !cycles && fates[0] < 6 && fates[fates.len() - 1] < 6 {
                prop_assert_eq!(found.len(), 1);
            }
        }
    }
}
