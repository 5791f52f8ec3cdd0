//! Frames wait here until they are grabbed. A thread takes each from the driver at once, as drivers have few buffers.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::pixels::Picture;
use super::{CameraError, Grabbed};
use crate::timing::Time;

/// Beyond either, the oldest frame is dropped and counted.
const MOST_FRAMES: usize = 2000;
const MOST_BYTES: usize = 2 << 30;
/// How soon the thread sees that it is to end.
const TURN: Duration = Duration::from_millis(20);
/// GigE Vision 1 counts its blocks from 1 to this, and then from 1 again.
const LAST_BLOCK: u64 = 65535;
/// An ID that is at most this far back is of a frame that was overtaken.
const OVERTAKEN: u64 = 16;

pub enum Arrival {
    Nothing,
    /// A frame with parts missing.
    Broken,
    /// The ID and the time are as the camera gave them.
    Whole {
        id: Option<u64>,
        nanos: Option<i128>,
        picture: Picture,
    },
}

/// A driver's running stream. Dropping it closes the stream.
pub trait Source: Send {
    fn next(&mut self, patience: Duration) -> Result<Arrival, CameraError>;
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Keep {
    #[default]
    All,
    /// For a camera with no trigger. Its frames belong to no pattern, and an old one would pass for the present picture.
    Newest,
}

/// `None` if the camera has no clock, which it shows by a zero.
pub fn nanos(ticks: u64, per_second: u64) -> Option<i128> {
    (i128::from(ticks) * 1_000_000_000).checked_div(per_second.into()).filter(|_| ticks > 0)
}

/// Makes IDs that never wrap.
#[derive(Default)]
struct Counter {
    /// The last ID as it was sent, and as it was counted.
    last: Option<(u64, u64)>,
}

enum Counted {
    As(u64),
    Unknown,
    Overtaken,
}

impl Counter {
    fn count(&mut self, sent: u64) -> Counted {
        let (last, counted) = self.last.unwrap_or((0, 0));
        let step = match sent.checked_sub(last) {
            _ if self.last.is_none() => sent,
            Some(0) => return Counted::Unknown,
            Some(step) if sent <= LAST_BLOCK && step >= LAST_BLOCK - OVERTAKEN => return Counted::Overtaken,
            Some(step) => step,
            None if last - sent <= OVERTAKEN => return Counted::Overtaken,
            None if last <= LAST_BLOCK => LAST_BLOCK - last + sent.max(1),
            None => return Counted::Unknown,
        };
        let counted = counted.saturating_add(step);
        self.last = Some((sent, counted));
        Counted::As(counted)
    }
}

#[derive(Default)]
struct Waiting {
    keep: Keep,
    frames: VecDeque<(Option<u64>, Option<i128>, Picture)>,
    bytes: usize,
    counter: Counter,
    dropped: u64,
    failure: Option<CameraError>,
    is_closed: bool,
}

impl Waiting {
    fn push(&mut self, id: Option<u64>, nanos: Option<i128>, picture: Picture) {
        let id = match id.map(|id| self.counter.count(id)) {
            Some(Counted::As(id)) => Some(id),
            Some(Counted::Overtaken) => return self.dropped += 1,
            Some(Counted::Unknown) | None => None,
        };
        if self.keep == Keep::Newest {
            self.pop();
        }
        self.bytes += picture.bytes.len();
        self.frames.push_back((id, nanos, picture));
        while self.frames.len() > MOST_FRAMES || self.bytes > MOST_BYTES {
            self.pop();
            self.dropped += 1;
        }
    }

    fn pop(&mut self) -> Option<(Option<u64>, Option<i128>, Picture)> {
        self.frames.pop_front().inspect(|(_, _, picture)| self.bytes -= picture.bytes.len())
    }
}

#[derive(Default)]
struct Tray {
    waiting: Mutex<Waiting>,
    changed: Condvar,
}

impl Tray {
    fn lock(&self) -> MutexGuard<'_, Waiting> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn fill(&self, mut source: Box<dyn Source>) {
        loop {
            let arrival = source.next(TURN);
            let mut waiting = self.lock();
            match arrival {
                Ok(Arrival::Nothing) => {}
                Ok(Arrival::Broken) => waiting.dropped += 1,
                Ok(Arrival::Whole { id, nanos, picture }) => waiting.push(id, nanos, picture),
                Err(error) => waiting.failure = Some(error),
            }
            self.changed.notify_all();
            if waiting.is_closed || waiting.failure.is_some() {
                return;
            }
        }
    }
}

#[derive(Default)]
pub struct Inbox {
    tray: Arc<Tray>,
    thread: Option<JoinHandle<()>>,
    /// The first timestamp, from which times are counted: some cameras count from 1970, which no `Time` holds.
    origin: Option<i128>,
}

impl Inbox {
    pub fn open(&mut self, source: Box<dyn Source>, keep: Keep) -> Result<(), CameraError> {
        self.close();
        self.tray = Arc::default();
        self.tray.lock().keep = keep;
        let tray = Arc::clone(&self.tray);
        let thread = std::thread::Builder::new().name("frames".to_owned()).spawn(move || tray.fill(source));
        self.thread = Some(thread.map_err(|error| {
            CameraError::Failed(format!(
                "no thread can be started for the frames: {error}. Close other programs"
            ))
        })?);
        Ok(())
    }

    pub fn is_open(&self) -> bool {
        self.thread.is_some()
    }

    /// Drops the source, and the frames that wait.
    pub fn close(&mut self) {
        self.tray.lock().is_closed = true;
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
        while self.tray.lock().pop().is_some() {}
    }

    pub fn dropped(&self) -> u64 {
        self.tray.lock().dropped
    }

    /// The frames that came before a failure are given before it.
    pub fn take(&mut self, patience: Duration) -> Result<Option<Grabbed>, CameraError> {
        let began = Instant::now();
        loop {
            let is_empty = |waiting: &mut Waiting| waiting.frames.is_empty() && waiting.failure.is_none();
            let left = patience.saturating_sub(began.elapsed());
            let waited = self.tray.changed.wait_timeout_while(self.tray.lock(), left, is_empty);
            let (mut waiting, _) = waited.unwrap_or_else(PoisonError::into_inner);
            let Some((id, nanos, picture)) = waiting.pop() else {
                return waiting.failure.clone().map_or(Ok(None), Err);
            };
            drop(waiting);
            let Some(frame) = picture.frame()? else {
                self.tray.lock().dropped += 1;
                continue;
            };
            let since = nanos.map(|nanos| nanos - *self.origin.get_or_insert(nanos));
            let time = since.map(|nanos| Time::from_micros_f64(nanos as f64 / 1e3));
            return Ok(Some(Grabbed { id, time, frame }));
        }
    }
}

impl Drop for Inbox {
    fn drop(&mut self) {
        self.close();
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::pixels::Encoding;
    use super::*;
    use crate::pattern::Size;

    /// Fails when it has no more.
    struct Script(std::vec::IntoIter<Arrival>);

    impl Source for Script {
        fn next(&mut self, _: Duration) -> Result<Arrival, CameraError> {
            self.0.next().ok_or(CameraError::Failed("gone".to_owned()))
        }
    }

    /// Taken `id` milliseconds after a day in 2026, by a clock of 125 MHz.
    fn whole(id: u64) -> Arrival {
        let picture =
            Picture { encoding: Encoding::Yuyv, size: Size::new(1, 1), stride: None, bytes: vec![7, 0] };
        let ticks = 1_790_000_000 * 125_000_000 + id % 1_000_000 * 125_000;
        Arrival::Whole { id: Some(id), nanos: nanos(ticks, 125_000_000), picture }
    }

    /// Grabs nothing before all has arrived.
    fn received(keep: Keep, arrivals: Vec<Arrival>) -> (Vec<Grabbed>, u64) {
        let mut inbox = Inbox::default();
        inbox.open(Box::new(Script(arrivals.into_iter())), keep).unwrap();
        inbox.thread.take().unwrap().join().unwrap();
        let grabbed = std::iter::from_fn(|| inbox.take(Duration::ZERO).ok().flatten()).collect();
        assert_eq!(inbox.take(Duration::ZERO).err(), Some(CameraError::Failed("gone".to_owned())));
        (grabbed, inbox.dropped())
    }

    fn ids(sent: &[u64]) -> (Vec<Option<u64>>, u64) {
        let (grabbed, dropped) = received(Keep::All, sent.iter().copied().map(whole).collect());
        (grabbed.iter().map(|grabbed| grabbed.id).collect(), dropped)
    }

    #[test]
    fn a_burst_waits_whole_with_its_times() {
        let (grabbed, dropped) = received(Keep::All, (1..=600).map(whole).chain([Arrival::Broken]).collect());
        assert_eq!((grabbed.len(), dropped), (600, 1));
        assert_eq!(grabbed[599].time, Some(Time::micros(599_000)));
    }

    #[test]
    fn a_camera_with_no_trigger_never_lags() {
        let (grabbed, dropped) = received(Keep::Newest, (1..=9).map(whole).collect());
        assert_eq!((grabbed.len(), grabbed[0].id, dropped), (1, Some(9), 0));
    }

    #[test]
    fn what_finds_no_room_is_counted() {
        let (grabbed, dropped) = received(Keep::All, (1..=MOST_FRAMES as u64 + 5).map(whole).collect());
        assert_eq!((grabbed[0].id, dropped), (Some(6), 5));
    }

    #[test]
    fn odd_ids_never_give_a_wrong_place() {
        assert_eq!(ids(&[65535, 0, 1]), (vec![Some(65535), Some(65536), Some(65537)], 0));
        assert_eq!(ids(&[65535, 65536]), (vec![Some(65535), Some(65536)], 0));
        assert_eq!(ids(&[65534, 1, 65535, 2]), (vec![Some(65534), Some(65536), Some(65537)], 1));
        assert_eq!(ids(&[4, 6, 5, 7]), (vec![Some(4), Some(6), Some(7)], 1));
        assert_eq!(ids(&[0, 0]), (vec![Some(0), None], 0));
    }

    proptest! {
        #![proptest_config(crate::rigs::testing::cases(50))]
        #[test]
        fn block_ids_are_unwrapped(steps in prop::collection::vec(1..30_000_u64, 1..20)) {
            let taken: Vec<u64> = (1..=steps.len()).map(|count| steps[..count].iter().sum()).collect();
            let sent: Vec<u64> = taken.iter().map(|id| (id - 1) % 65535 + 1).collect();
            prop_assert_eq!(ids(&sent), (taken.into_iter().map(Some).collect(), 0));
        }
    }
}
