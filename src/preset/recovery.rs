//! Copies of unsaved edits, which outlive a crash. Each window has its own, and holds a lock on it while it runs.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender};
use serde::{Deserialize, Serialize};

use super::Preset;
use crate::files::{self, FileError};

/// The file that the edits were made to, and the hash that it had then.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    pub path: Option<PathBuf>,
    pub hash: Option<String>,
}

/// Edits that no running window owns.
pub struct AbandonedEdits {
    pub preset: Preset,
    pub origin: Origin,
    copy: PathBuf,
    _lock: File,
}

fn lock(copy: &Path) -> Option<File> {
    File::create(copy.with_extension("lock")).ok().filter(|file| file.try_lock().is_ok())
}

fn remove(copy: &Path) {
    // What is not there needs no removing.
    fs::remove_file(copy).ok();
    fs::remove_file(copy.with_extension("lock")).ok();
}

impl AbandonedEdits {
    /// The newest. One that this release cannot read is left for one that can.
    pub fn find(home: &Path) -> Option<Self> {
        files::with_extension(&home.join("recovery"), "ron").ok()?.into_iter().rev().find_map(|copy| {
            let (lock, bytes) = (lock(&copy)?, files::read(&copy).ok()?);
            let origin = bytes
                .split(|&byte| byte == b'\n')
                .next()
                .and_then(|line| serde_json::from_slice(line.strip_prefix(b"// ")?).ok());
            Some(Self {
                preset: Preset::read(&bytes).ok()?,
                origin: origin.unwrap_or_default(),
                copy,
                _lock: lock,
            })
        })
    }

    pub fn discard(&self) {
        remove(&self.copy);
    }
}

enum Order {
    Keep(Box<(Preset, Origin)>),
    Clear,
}

/// Writes on a thread of its own, so that a slow disk never holds the window up.
pub struct Autosave {
    orders: Option<Sender<Order>>,
    failures: Receiver<FileError>,
    thread: Option<JoinHandle<()>>,
}

impl Autosave {
    /// Where it takes abandoned edits over, that copy is its own from then on.
    pub fn start(home: &Path, abandoned: Option<AbandonedEdits>) -> Self {
        let ((order_tx, orders), (failure_tx, failures)) =
            (crossbeam_channel::unbounded(), crossbeam_channel::bounded(1));
        let (folder, now) = (home.join("recovery"), std::time::UNIX_EPOCH.elapsed().unwrap_or_default());
        let fresh = (folder.join(format!("{}-{}.ron", now.as_micros(), std::process::id())), None);
        let (copy, mut held) = abandoned.map_or(fresh, |abandoned| (abandoned.copy, Some(abandoned._lock)));
        let thread = std::thread::spawn(move || {
            while let Ok(first) = orders.recv() {
                let Order::Keep(edits) = orders.try_iter().last().unwrap_or(first) else {
                    remove(&copy);
                    held = None;
                    continue;
                };
                // The copy is a preset like any other, behind one line of comment.
                let text = format!(
                    "// {}\n{}",
                    serde_json::to_string(&edits.1).unwrap_or_default(),
                    edits.0.to_text()
                );
                let written =
                    fs::create_dir_all(&folder).map_err(FileError::writing(&folder)).and_then(|()| {
                        held = held.take().or_else(|| lock(&copy));
                        files::write(&copy, text.as_bytes())
                    });
                written.err().map(|error| failure_tx.try_send(error));
            }
        });
        Self { orders: Some(order_tx), failures, thread: Some(thread) }
    }

    /// `None` when there is nothing to lose.
    pub fn keep(&self, edits: Option<(Preset, Origin)>) {
        self.orders
            .as_ref()
            .map(|orders| orders.send(edits.map_or(Order::Clear, |edits| Order::Keep(Box::new(edits)))));
    }

    pub fn failure(&self) -> Option<FileError> {
        self.failures.try_recv().ok()
    }
}

impl Drop for Autosave {
    fn drop(&mut self) {
        self.orders = None;
        self.thread.take().map(JoinHandle::join);
    }
}
