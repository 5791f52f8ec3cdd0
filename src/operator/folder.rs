//! The presets in a folder, kept up to date by a thread.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use crate::files::{self, FileError};
use crate::preset::Preset;
use crate::projector::{Consent, Model, Plan};
use crate::words;

const LOOK_EVERY: Duration = Duration::from_millis(700);

#[derive(Clone)]
pub struct Card {
    pub path: PathBuf,
    pub name: String,
    pub notes: String,
    /// Of the bytes that the plan was made from.
    pub hash: String,
    /// Or why the file cannot be read.
    pub plan: Result<Arc<Plan>, String>,
    pub preset: Option<Arc<Preset>>,
    stamp: Option<(SystemTime, u64)>,
    /// Its file has left the folder. It keeps its place, so that no other card moves.
    is_gone: bool,
}

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    path.metadata().and_then(|metadata| Ok((metadata.modified()?, metadata.len()))).ok()
}

impl Card {
    fn read(path: PathBuf) -> Self {
        // Reading a pipe would never end.
        let (stamp, bytes) = (
            stamp(&path),
            if path.is_file() {
                files::read(&path).map_err(|error| error.to_string())
            } else {
                Err("it is no ordinary file. Remove it".to_owned())
            },
        );
        let hash = bytes.as_deref().map(files::hash).unwrap_or_default();
        let preset = bytes.and_then(|bytes| Preset::read(&bytes).map_err(|fault| fault.to_string()));
        let name = preset.as_ref().map(|preset| preset.name.trim()).ok().filter(|name| !name.is_empty());
        Self {
            name: words::one_line(&name.map_or_else(|| files::name_of(&path), str::to_owned)),
            notes: preset.as_ref().map(|preset| words::one_line(&preset.notes)).unwrap_or_default(),
            plan: preset.as_ref().map(|preset| Arc::new(preset.plan())).map_err(String::clone),
            preset: preset.ok().map(Arc::new),
            path,
            hash,
            stamp,
            is_gone: false,
        }
    }

    /// The plan, if an operator may send it to this projector. Otherwise why not, and what to do.
    pub fn runnable(&self, model: &Model) -> Result<&Arc<Plan>, String> {
        if self.is_gone {
            return Err("Its file was removed from the folder. Choose another preset.".to_owned());
        }
        let plan =
            self.plan.as_ref().map_err(|cause| format!("It cannot be read. {}", words::sentence(cause)))?;
        if plan.model != model {
            Err(format!(
                "It is for the {}, but this bench has a {}. Choose another preset, or another projector at the top.",
                plan.model.title, model.title
            ))
        } else if let Some(error) = plan.first_error() {
            Err(format!("It cannot run, so ask a technician to mend it. {}", error.message))
        } else if plan.permit(Consent::default()).is_err() {
            Err("It drives the LEDs above the safe limit, which the bench never does. Ask a technician."
                .to_owned())
        } else {
            Ok(plan)
        }
    }

    /// `None` for a file that cannot be read.
    pub fn model(&self) -> Option<&'static Model> {
        self.plan.as_ref().ok().map(|plan| plan.model)
    }

    /// The count of its patterns without lead-ins, their rate and the time of one scan.
    pub fn figures(&self) -> String {
        let Ok(plan) = &self.plan else { return String::new() };
        let count = words::count(plan.slots.len() - plan.lead_ins.len(), "pattern");
        if plan.first_error().is_some() {
            return count;
        } else if plan.program.step_command().is_some() {
            return format!("{count}, stepped with Next");
        }
        let limit = if plan.awaited_triggers().is_some() { "on triggers, " } else { "" };
        let scan = words::decimal(plan.scan_time().as_micros_f64() / 1000.0, 1);
        format!("{count}, {limit}{} Hz, {scan} ms a scan", words::decimal(plan.scan_rate_hz(), 1))
    }

    /// Whether each word of `search` is somewhere on the card.
    pub fn matches(&self, search: &str) -> bool {
        let projector = self.plan.as_ref().map_or("", |plan| plan.model.title);
        let text =
            format!("{} {} {projector} {}", self.name, self.notes, files::name_of(&self.path)).to_lowercase();
        search.to_lowercase().split_whitespace().all(|word| text.contains(word))
    }
}

type Listing = Result<Vec<Arc<Card>>, String>;

/// The cards that were `known` keep their order, and new files follow them.
fn cards_of(paths: Vec<PathBuf>, known: &[Arc<Card>]) -> Vec<Arc<Card>> {
    let renewed = |card: &Arc<Card>| match (paths.contains(&card.path), card.is_gone) {
        (true, false) if card.stamp == stamp(&card.path) => Arc::clone(card),
        (true, _) => Arc::new(Card::read(card.path.clone())),
        (false, true) => Arc::clone(card),
        (false, false) => Arc::new(Card { is_gone: true, ..Card::clone(card) }),
    };
    let new = paths.iter().filter(|&path| known.iter().all(|card| card.path != *path));
    known.iter().map(renewed).chain(new.map(|path| Arc::new(Card::read(path.clone())))).collect()
}

pub struct PresetFolder {
    pub folder: PathBuf,
    /// `None` until the folder has been read.
    pub listing: Option<Listing>,
    updates: Receiver<Listing>,
    /// Dropping it ends the thread.
    _alive: Sender<()>,
}

impl PresetFolder {
    /// `wake` is called whenever the folder has changed.
    pub fn watch(folder: PathBuf, wake: impl Fn() + Send + 'static) -> Self {
        let ((alive, ended), (update_tx, updates), watched) =
            (crossbeam_channel::bounded(0), crossbeam_channel::unbounded(), folder.clone());
        std::thread::spawn(move || {
            let mut last: Option<Listing> = None;
            loop {
                let known = last.as_ref().and_then(|last| last.as_deref().ok()).unwrap_or_default();
                let listing = files::with_extension(&watched, "ron").map(|paths| cards_of(paths, known));
                let listing =
                    listing.map_err(|cause| FileError::Read { path: watched.clone(), cause }.to_string());
                let identity = |listing: &Listing| {
                    listing.clone().map(|cards| cards.iter().map(Arc::as_ptr).collect::<Vec<_>>())
                };
                if last.as_ref().map(identity) != Some(identity(&listing)) {
                    update_tx.send(last.insert(listing).clone()).ok();
                    wake();
                }
                if ended.recv_timeout(LOOK_EVERY) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
            }
        });
        Self { folder, listing: None, updates, _alive: alive }
    }

    pub fn refresh(&mut self) {
        self.listing = self.updates.try_iter().last().or(self.listing.take());
    }

    pub fn cards(&self) -> impl Iterator<Item = &Arc<Card>> {
        self.listing.iter().flatten().flatten()
    }
}
