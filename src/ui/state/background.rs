//! Work on threads beside the window's. A panic there is passed on to the window.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

/// How long the window waits for work that it has just begun, so that a quick result shows in the same frame.
/// Tests wait for every result, so that they do not depend on the machine's speed.
const PATIENCE: Duration = if cfg!(test) { Duration::from_secs(60) } else { Duration::from_micros(1500) };

/// Work begins only while this is open. Tests shut it, to see the window as it is during slow work.
#[derive(Clone, Default)]
pub struct Gate {
    shut: Arc<AtomicBool>,
}

impl Gate {
    #[cfg(test)]
    pub fn set_shut(&self, shut: bool) {
        self.shut.store(shut, Ordering::SeqCst);
    }

    fn is_open(&self) -> bool {
        !self.shut.load(Ordering::SeqCst)
    }

    fn pass(&self) {
        while !self.is_open() {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

/// A thread that works only on the newest of the requests that it was sent.
pub struct Newest<Q, R> {
    requests: Sender<(u64, Q)>,
    results: Receiver<(u64, R)>,
    thread: Option<JoinHandle<()>>,
    asked: u64,
    answered: u64,
    gate: Gate,
    /// Whether the next look for a result waits a moment.
    waits: bool,
}

impl<Q: Send + 'static, R: Send + 'static> Newest<Q, R> {
    pub fn spawn(gate: &Gate, mut work: impl FnMut(Q) -> R + Send + 'static) -> Self {
        let ((requests, inbox), (outbox, results)) =
            (crossbeam_channel::unbounded(), crossbeam_channel::unbounded());
        let passage = gate.clone();
        let thread = std::thread::spawn(move || {
            while let Ok(first) = inbox.recv() {
                passage.pass();
                let (number, request) = inbox.try_iter().last().unwrap_or(first);
                // The window may have closed meanwhile.
                outbox.send((number, work(request))).ok();
            }
        });
        Self {
            requests,
            results,
            thread: Some(thread),
            asked: 0,
            answered: 0,
            gate: gate.clone(),
            waits: false,
        }
    }

    pub fn ask(&mut self, request: Q) {
        // Behind other work, the result will not be quick.
        self.waits = !self.is_busy() && self.gate.is_open();
        self.asked += 1;
        self.requests.send((self.asked, request)).ok();
    }

    /// Whether the newest request's result is still to be taken.
    pub fn is_busy(&self) -> bool {
        self.answered != self.asked
    }

    /// The newest result that has come since the last call. It is for an older request if [`Self::is_busy`] then.
    pub fn take(&mut self) -> Option<R> {
        let patience = if std::mem::take(&mut self.waits) { PATIENCE } else { Duration::ZERO };
        if !self.is_busy() || (patience.is_zero() && self.results.is_empty() && !self.has_ended()) {
            return None;
        }
        match self.results.recv_timeout(patience) {
            Ok(first) => {
                let (number, result) = self.results.try_iter().last().unwrap_or(first);
                self.answered = number;
                Some(result)
            }
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                self.thread.take()?.join().err().map(|panic| resume_unwind(panic))
            }
        }
    }

    /// Does not wait for the next result.
    pub fn hurry(&mut self) {
        self.waits = false;
    }

    fn has_ended(&self) -> bool {
        self.thread.as_ref().is_some_and(JoinHandle::is_finished)
    }

    /// Waits until all that was asked is done.
    pub fn finish(self) {
        drop(self.requests);
        self.thread.map(JoinHandle::join);
    }
}

/// One piece of work.
pub type Task<R> = Newest<Box<dyn FnOnce() -> R + Send>, R>;

pub fn start<R: Send + 'static>(gate: &Gate, work: impl FnOnce() -> R + Send + 'static) -> Task<R> {
    let mut task = Task::spawn(gate, |work| work());
    task.ask(Box::new(work));
    task
}
