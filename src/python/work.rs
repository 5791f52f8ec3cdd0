//! Running our work while Python's other threads go on, and while Ctrl-C is heard.
//!
//! Each piece of work has a pool of threads to itself, so that a long upload holds nothing else up. Rayon's global pool
//! is never used, since its threads would be missing in a process that has been forked.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const BETWEEN_LOOKS: Duration = Duration::from_millis(20);
const MOST_THREADS: usize = 8;
const STACK_BYTES: usize = 8 << 20;

/// Says whether to go on.
pub type GoesOn<'a> = &'a (dyn Fn() -> bool + Sync);

/// The pool that the last work has left, and the process that has its threads.
static SPARE: Mutex<Option<(ThreadPool, u32)>> = Mutex::new(None);

fn swap_spare(new: Option<ThreadPool>) -> Option<ThreadPool> {
    let (mut spare, own) = (SPARE.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    let (pool, process) = std::mem::replace(&mut *spare, new.map(|pool| (pool, own)))?;
    if process != own {
        std::mem::forget(pool);
        return None;
    }
    Some(pool)
}

fn pool() -> PyResult<ThreadPool> {
    if let Some(pool) = swap_spare(None) {
        return Ok(pool);
    }
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
    // A panic drops the work's sender, and is raised from there. Without a handler it would abort Python.
    let pool =
        ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).panic_handler(drop).build();
    pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start a thread: {error}. End some others.")))
}

/// Fails as soon as a signal's handler raises.
fn result<T: Send>(py: Python<'_>, receiver: &Receiver<T>) -> PyResult<T> {
    loop {
        match py.detach(|| receiver.recv_timeout(BETWEEN_LOOKS)) {
            Ok(value) => return Ok(value),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err(
                    "Stripelab has failed inside. Please report what led to this.",
                ));
            }
        }
    }
}

/// For work that borrows, or drives a device: Ctrl-C asks it to end, and is raised once it has.
pub fn to_a_safe_point<T: Send>(py: Python<'_>, work: impl FnOnce(GoesOn<'_>) -> T + Send) -> PyResult<T> {
    let (is_wanted, (sender, receiver)) = (AtomicBool::new(true), crossbeam_channel::bounded(1));
    let pool = pool()?;
    let outcome = pool.in_place_scope(|scope| {
        let is_wanted = &is_wanted;
        scope.spawn(move |_| drop(sender.send(work(&|| is_wanted.load(Ordering::SeqCst)))));
        result(py, &receiver).inspect_err(|_| {
            is_wanted.store(false, Ordering::SeqCst);
            py.detach(|| drop(receiver.recv()));
        })
    });
    swap_spare(Some(pool));
    outcome
}

/// For work that only computes: Ctrl-C is raised at once, and the result is thrown away when it comes.
pub fn aside<T: Send + 'static>(py: Python<'_>, work: impl FnOnce() -> T + Send + 'static) -> PyResult<T> {
    let (pool, (sender, receiver)) = (pool()?, crossbeam_channel::bounded(1));
    pool.spawn(move || drop(sender.send(work())));
    result(py, &receiver).inspect(|_| drop(swap_spare(Some(pool))))
}
