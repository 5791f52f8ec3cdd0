//! The open preset with its history, and everything worked out from it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::background::{Gate, Newest};
use super::planner::{Planned, Planner, plan_alike};
use crate::camera::sync::SyncAnalysis;
use crate::files;
use crate::pattern::proof::Proof;
use crate::pattern::{Pattern, Role, Slot};
use crate::preset::Preset;
use crate::preset::recovery::Origin;
use crate::preset::switch::Remembered;
use crate::projector::{Model, Plan, Problem};

const UNDO_STEPS: usize = 200;

pub struct Document {
    pub preset: Preset,
    pub path: Option<PathBuf>,
    /// `None` for edits that were recovered.
    saved: Option<Preset>,
    /// Of the file, when we last read or wrote it.
    hash: Option<String>,
    /// The projector that the file is for.
    file_model: &'static Model,
    pub remembered: Remembered,
    /// What the lesson that it came from suggests.
    pub next_step: Option<&'static str>,
    /// The preset at the end of the last finished edit.
    settled: Preset,
    undo: Vec<Preset>,
    redo: Vec<Preset>,

    /// The newest that is ready, for showing. It may lag behind the preset, but is for the same projector.
    /// What is sent or written comes from [`Self::current_plan`].
    pub plan: Arc<Plan>,
    /// Of that plan, where it has a camera.
    pub sync: Option<Arc<SyncAnalysis>>,
    pub problems: Vec<Problem>,
    /// The last plan that did not lag.
    pub steady_plan: Arc<Plan>,
    /// During a drag, the window does not wait for proofs.
    pub dragging: bool,
    planner: Newest<Preset, Planned>,
    /// What the planner was last given, and what the plan was made from.
    asked: Preset,
    planned: Preset,
    /// While the plan is of other patterns than the preset's: the preset's, with the plan's pictures.
    interim: Option<Vec<Slot>>,
    prover: Newest<Arc<Plan>, Vec<Proof>>,
    /// What the prover was last given.
    proved: Arc<Plan>,
    proofs: Vec<Proof>,
}

pub fn hash_of(path: &Path) -> Option<String> {
    path.is_file().then(|| files::read(path).ok()).flatten().map(|bytes| files::hash(&bytes))
}

fn have_same_proofs(a: &Plan, b: &Plan) -> bool {
    let pixels = |slot: &Slot| (slot.pattern.identity(), slot.role);
    std::ptr::eq(a, b)
        || (a.slots.iter().map(pixels).eq(b.slots.iter().map(pixels)) && a.omitted() == b.omitted())
}

impl Document {
    /// Plans and proves the preset on the calling thread.
    pub fn new(preset: Preset, path: Option<PathBuf>, gate: &Gate) -> Self {
        let mut planner = Planner::default();
        let Planned { preset, plan, sync } = planner.plan(preset);
        let proofs = plan.proofs();
        Self {
            hash: path.as_deref().and_then(hash_of),
            path,
            saved: Some(preset.clone()),
            file_model: plan.model,
            remembered: Remembered::default(),
            next_step: None,
            settled: preset.clone(),
            undo: Vec::new(),
            redo: Vec::new(),
            problems: plan.problems_with(&proofs, sync.as_ref().map_or(&[], |sync| &sync.problems)),
            steady_plan: Arc::clone(&plan),
            dragging: false,
            planner: Newest::spawn(gate, move |preset| planner.plan(preset)),
            asked: preset.clone(),
            planned: preset.clone(),
            interim: None,
            prover: Newest::spawn(gate, |plan: Arc<Plan>| plan.proofs()),
            proved: Arc::clone(&plan),
            proofs,
            preset,
            plan,
            sync,
        }
    }

    /// Asks for a new plan if the preset has changed, and takes what is ready. Returns whether anything is new.
    pub fn replan(&mut self) -> bool {
        let is_edited = !plan_alike(&self.asked, &self.preset);
        if is_edited {
            self.asked = self.preset.clone();
            self.planner.ask(self.preset.clone());
        }
        let model = self.preset.projector.model();
        let mut ready = self.planner.take().filter(|planned| planned.plan.model == model);
        if ready.is_none() && self.plan.model != model {
            ready = Some(Planned::blank(&self.preset));
        }
        let is_new = is_edited || ready.is_some();
        if let Some(Planned { preset, plan, sync }) = ready {
            (self.planned, self.plan, self.sync) = (preset, plan, sync);
        }
        if is_new {
            self.follow_plan();
        }
        let is_proved = self.prover.take().map(|proofs| self.proofs = proofs).is_some();
        if is_new || is_proved {
            self.problems = self.plan.problems_with(
                self.proofs().unwrap_or_default(),
                self.sync.as_ref().map_or(&[], |sync| &sync.problems),
            );
        }
        is_new || is_proved
    }

    fn follow_plan(&mut self) {
        if self.planner.is_busy() {
            let canvas = self.preset.projector.family().canvas(self.plan.model);
            let is_alike = self.planned.sequence == self.preset.sequence && canvas == self.plan.canvas;
            self.interim = (!is_alike).then(|| self.interim_slots());
            return;
        }
        (self.interim, self.steady_plan) = (None, Arc::clone(&self.plan));
        if !have_same_proofs(&self.plan, &self.proved) {
            self.prover.ask(Arc::clone(&self.plan));
            if self.dragging {
                self.prover.hurry();
            }
        }
        self.proved = Arc::clone(&self.plan);
    }

    fn interim_slots(&self) -> Vec<Slot> {
        let (sequence, size) = (&self.preset.sequence, self.plan.canvas.size);
        if sequence.check_length(size).is_err() {
            return Vec::new();
        }
        let unknown = Pattern::unknown(size);
        let mut slots = Vec::new();
        for (entry, own) in sequence.entries.iter().enumerate() {
            for image in own.images(size) {
                let pattern = self.plan.slots.get(slots.len()).map_or(&unknown, |old| &old.pattern).clone();
                slots.push(Slot {
                    pattern,
                    role: Role::Plain,
                    entry,
                    image,
                    number: None,
                    rounded: false,
                    fault: None,
                });
            }
        }
        Slot::number_all(&mut slots, sequence);
        slots
    }

    /// One for each pattern of the preset as of the last [`Self::replan`]. Their pictures may lag.
    pub fn slots(&self) -> &[Slot] {
        self.interim.as_deref().unwrap_or(&self.plan.slots)
    }

    /// The plan, unless it lags behind the preset.
    pub fn current_plan(&self) -> Option<&Arc<Plan>> {
        (!self.planner.is_busy() && plan_alike(&self.asked, &self.preset)).then_some(&self.plan)
    }

    /// Of the preset's patterns as of the last [`Self::replan`], once they are ready.
    pub fn proofs(&self) -> Option<&[Proof]> {
        let are_ready =
            self.interim.is_none() && !self.prover.is_busy() && have_same_proofs(&self.plan, &self.proved);
        are_ready.then_some(&self.proofs)
    }

    pub fn is_working(&self) -> bool {
        self.planner.is_busy() || self.prover.is_busy()
    }

    /// Gives the plan and sync of the preset as it is now, working them out if they are not ready.
    pub fn planning(&self) -> impl FnOnce() -> Planned + Send + use<> {
        let (preset, sync, plan) = (self.preset.clone(), self.sync.clone(), self.current_plan().cloned());
        move || match plan {
            Some(plan) => Planned { preset, plan, sync },
            None => Planner::default().plan(preset),
        }
    }

    /// Makes the edits since the last call one step of the history.
    pub fn settle(&mut self) {
        if self.preset != self.settled {
            self.undo.push(std::mem::replace(&mut self.settled, self.preset.clone()));
            self.undo.drain(..self.undo.len().saturating_sub(UNDO_STEPS));
            self.redo.clear();
        }
    }

    /// Replaces the outcome of the last step of the history.
    pub fn amend(&mut self, preset: Preset) {
        self.settle();
        (self.settled, self.preset) = (preset.clone(), preset);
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

    /// `preset` is what the file holds, which later edits are not in.
    pub fn mark_saved(&mut self, preset: Preset, path: PathBuf, hash: Option<String>) {
        self.file_model = preset.projector.model();
        (self.saved, self.hash, self.path) = (Some(preset), hash, Some(path));
    }

    pub fn mark_recovered(&mut self, origin: Origin) {
        if let Some(Ok(file)) = origin.path.as_deref().filter(|path| path.is_file()).map(Preset::open) {
            self.file_model = file.projector.model();
        }
        (self.saved, self.hash, self.path) = (None, origin.hash, origin.path);
    }

    /// A name to offer for a preset that is now for another projector than its file is.
    pub fn new_stem(&self) -> Option<String> {
        let (old, new) = (self.file_model.name, self.preset.projector.model().name);
        let stem = self.path.as_ref().filter(|_| old != new)?.file_stem()?.to_string_lossy();
        Some(if stem.contains(old) { stem.replace(old, new) } else { format!("{stem}-{new}") })
    }

    pub fn origin(&self) -> Origin {
        Origin {
            path: self.path.as_ref().and_then(|path| std::path::absolute(path).ok()),
            hash: self.hash.clone(),
        }
    }

    pub fn title(&self) -> String {
        match (&self.path, self.preset.name.trim()) {
            (Some(path), _) => files::name_of(path),
            (None, "") => "Untitled".to_owned(),
            (None, name) => crate::words::one_line(name),
        }
    }
}
