//! The open preset with its history, and everything worked out from it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;

use crate::files;
use crate::pattern::proof::{self, Proof};
use crate::pattern::{Renderer, Slot};
use crate::preset::Preset;
use crate::preset::recovery::Origin;
use crate::projector::sync::Synchrony;
use crate::projector::{Plan, Problem};

const UNDO_STEPS: usize = 200;

pub struct Document {
    pub preset: Preset,
    pub path: Option<PathBuf>,
    /// `None` for edits that were recovered.
    saved: Option<Preset>,
    /// Of the file, when we last read or wrote it.
    hash: Option<String>,
    /// The preset at the end of the last finished edit.
    settled: Preset,
    undo: Vec<Preset>,
    redo: Vec<Preset>,

    pub plan: Arc<Plan>,
    /// During a drag they are worked out beside the window, and may lag behind the plan.
    pub proofs: Vec<Proof>,
    pub dragging: bool,
    proving: Option<JoinHandle<Vec<Proof>>>,
    /// The patterns have changed since the last proof began.
    unproved: bool,
    /// Where the preset has a camera.
    pub sync: Option<Arc<Synchrony>>,
    pub problems: Vec<Problem>,
    planned: Preset,
    renderer: Renderer,
}

fn hash_of(path: &Path) -> Option<String> {
    path.is_file().then(|| files::read(path).ok()).flatten().map(|bytes| files::hash(&bytes))
}

impl Document {
    pub fn new(preset: Preset, path: Option<PathBuf>) -> Self {
        let mut renderer = Renderer::default();
        let plan = Arc::new(preset.plan_with(&mut renderer));
        let proofs = proof::prove(&plan.slots);
        let sync = preset.camera.as_ref().map(|camera| Arc::new(Synchrony::new(&plan, camera)));
        let problems = plan.problems_with(&proofs, sync.as_deref());
        let (saved, settled, planned) = (Some(preset.clone()), preset.clone(), preset.clone());
        Self {
            preset,
            hash: path.as_deref().and_then(hash_of),
            path,
            saved,
            settled,
            undo: Vec::new(),
            redo: Vec::new(),
            plan,
            proofs,
            dragging: false,
            proving: None,
            unproved: false,
            sync,
            problems,
            planned,
            renderer,
        }
    }

    /// Brings the plan up to date. Returns whether it had to.
    pub fn replan(&mut self) -> bool {
        let Preset { projector, sequence, playback, camera, .. } = &self.preset;
        // A camera that leads sets the projector's pace.
        let is_repaced = self.planned.camera != *camera && self.plan.awaited_triggers().is_some();
        let is_new = self.planned.projector != *projector
            || self.planned.sequence != *sequence
            || self.planned.playback != *playback
            || is_repaced;
        if is_new {
            let plan = Arc::new(self.preset.plan_with(&mut self.renderer));
            let pixels = |slot: &Slot| slot.pattern.identity();
            self.unproved |= !plan.slots.iter().map(pixels).eq(self.plan.slots.iter().map(pixels));
            // Proofs for another size of picture must not be shown, even for a moment.
            self.dragging &= plan.model == self.plan.model;
            self.plan = plan;
        }
        let is_edited = is_new || self.planned.camera != *camera;
        if is_edited {
            self.sync = camera.as_ref().map(|camera| Arc::new(Synchrony::new(&self.plan, camera)));
            self.planned = self.preset.clone();
        }
        let has_changed = self.prove() || is_edited;
        if has_changed {
            self.problems = self.plan.problems_with(&self.proofs, self.sync.as_deref());
        }
        has_changed
    }

    pub fn is_proving(&self) -> bool {
        self.proving.is_some()
    }

    /// Returns whether there are new proofs.
    fn prove(&mut self) -> bool {
        // After a drag, a proof that is under way is waited for, unless it is out of date already.
        let done = self.proving.take_if(|thread| !self.dragging || thread.is_finished());
        let proofs = if !self.dragging && std::mem::take(&mut self.unproved) {
            Some(proof::prove(&self.plan.slots))
        } else {
            done.and_then(|thread| thread.join().ok())
        };
        if self.proving.is_none() && std::mem::take(&mut self.unproved) {
            let plan = Arc::clone(&self.plan);
            self.proving = Some(std::thread::spawn(move || proof::prove(&plan.slots)));
        }
        proofs.map(|proofs| self.proofs = proofs).is_some()
    }

    /// Makes the edits since the last call one step of the history.
    pub fn settle(&mut self) {
        if self.preset != self.settled {
            self.undo.push(std::mem::replace(&mut self.settled, self.preset.clone()));
            self.undo.drain(..self.undo.len().saturating_sub(UNDO_STEPS));
            self.redo.clear();
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty() || self.preset != self.settled
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    pub fn undo(&mut self) {
        self.settle();
        if let Some(earlier) = self.undo.pop() {
            self.redo.push(std::mem::replace(&mut self.preset, earlier));
            self.settled = self.preset.clone();
        }
    }

    pub fn redo(&mut self) {
        self.settle();
        if let Some(later) = self.redo.pop() {
            self.undo.push(std::mem::replace(&mut self.preset, later));
            self.settled = self.preset.clone();
        }
    }

    pub fn has_unsaved_edits(&self) -> bool {
        self.saved.as_ref() != Some(&self.preset)
    }

    pub fn mark_saved(&mut self, path: PathBuf) {
        (self.saved, self.hash, self.path) = (Some(self.preset.clone()), hash_of(&path), Some(path));
    }

    pub fn mark_recovered(&mut self, origin: Origin) {
        (self.saved, self.hash, self.path) = (None, origin.hash, origin.path);
    }

    pub fn origin(&self) -> Origin {
        Origin {
            path: self.path.as_ref().and_then(|path| std::path::absolute(path).ok()),
            hash: self.hash.clone(),
        }
    }

    pub fn was_changed_elsewhere(&self) -> bool {
        self.path.as_deref().and_then(hash_of).is_some_and(|now| Some(now) != self.hash)
    }

    pub fn title(&self) -> String {
        match (&self.path, self.preset.name.trim()) {
            (Some(path), _) => files::name_of(path),
            (None, "") => "Untitled".to_owned(),
            (None, name) => crate::words::one_line(name),
        }
    }
}
