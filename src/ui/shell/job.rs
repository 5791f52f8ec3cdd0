//! An import or export, running beside the window.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crossbeam_channel::{Receiver, TryRecvError};
use eframe::egui;

use crate::formats::export::{Format, Losses};
use crate::formats::images::Progress;

pub enum Done {
    /// Nothing was written, as it would cost these files.
    Asks(&'static Format, PathBuf, Losses),
    /// What was written.
    Exported(String),
}

#[derive(Default)]
struct Shared {
    done: AtomicUsize,
    total: AtomicUsize,
    cancelled: AtomicBool,
}

pub struct Job<T = Done> {
    pub label: &'static str,
    shared: Arc<Shared>,
    result: Receiver<anyhow::Result<T>>,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(
        ctx: &egui::Context,
        label: &'static str,
        work: impl FnOnce(Progress<'_>) -> anyhow::Result<T> + Send + 'static,
    ) -> Self {
        let (result_tx, result) = crossbeam_channel::bounded(1);
        let job = Self { label, shared: Arc::default(), result };
        let (shared, ctx) = (Arc::clone(&job.shared), ctx.clone());
        std::thread::spawn(move || {
            let progress = |done, total| {
                shared.done.fetch_max(done, Relaxed);
                shared.total.store(total, Relaxed);
                ctx.request_repaint_after_secs(0.1);
                !shared.cancelled.load(Relaxed)
            };
            // The window may have closed meanwhile.
            result_tx.send(work(&progress)).ok();
            ctx.request_repaint();
        });
        job
    }

    pub fn progress(&self) -> (usize, usize) {
        (self.shared.done.load(Relaxed), self.shared.total.load(Relaxed))
    }

    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    pub fn result(&self) -> Option<anyhow::Result<T>> {
        match self.result.try_recv() {
            Ok(result) => Some(result),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => {
                Some(Err(anyhow::anyhow!("{} ended unexpectedly. Try again", self.label)))
            }
        }
    }
}
