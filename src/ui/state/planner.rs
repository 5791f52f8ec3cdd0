//! Working out a preset's plan and camera sync, reusing what the last one had too.

use std::sync::Arc;

use crate::camera::sync::SyncAnalysis;
use crate::pattern::{Renderer, Sequence};
use crate::preset::Preset;
use crate::projector::Plan;

#[derive(Clone)]
pub struct Planned {
    pub preset: Preset,
    pub plan: Arc<Plan>,
    pub sync: Option<Arc<SyncAnalysis>>,
}

#[derive(Default)]
pub struct Planner {
    renderer: Renderer,
    last: Option<Planned>,
}

/// Whether the two are projected alike, but for the pace that a camera may set.
fn play_alike(a: &Preset, b: &Preset) -> bool {
    a.projector == b.projector && a.sequence == b.sequence && a.playback == b.playback
}

/// Whether the two have the same plan and sync.
pub fn plan_alike(a: &Preset, b: &Preset) -> bool {
    play_alike(a, b) && a.camera == b.camera
}

impl Planner {
    pub fn plan(&mut self, preset: Preset) -> Planned {
        // A camera that leads sets the projector's pace.
        let holds = |last: &Planned| {
            play_alike(&last.preset, &preset)
                && (last.preset.camera == preset.camera || last.plan.awaited_triggers().is_none())
        };
        let plan = match self.last.take().filter(holds) {
            Some(last) => last.plan,
            None => Arc::new(preset.plan_with(&mut self.renderer)),
        };
        let sync = preset.camera.as_ref().map(|camera| Arc::new(SyncAnalysis::new(&plan, camera)));
        self.last.insert(Planned { preset, plan, sync }).clone()
    }
}

impl Planned {
    /// The preset's projector with no patterns, to show until its plan is ready.
    pub fn blank(preset: &Preset) -> Self {
        let preset = Preset { sequence: Sequence::default(), ..preset.clone() };
        let mut plan = preset.plan();
        plan.problems.clear();
        Self { preset, plan: Arc::new(plan), sync: None }
    }
}
