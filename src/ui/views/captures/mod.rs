//! The Captures view: a camera's frames, what they decode to, and what they say about the set-up.

mod findings;
mod graphs;
mod pictures;

use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{self, CentralPanel, Panel, Ui};
use lucide_icons::Icon;
pub use pictures::texture;

use crate::camera::Camera;
use crate::camera::captures::rehearsal::{Fault, Rehearsal};
use crate::camera::sync::Keep;
use crate::files;
use crate::formats::report::Study;
use crate::preset::Preset;
use crate::projector::Severity;
use crate::timing::Time;
use crate::ui::action::Action;
use crate::ui::state::document::Document;
use crate::ui::state::planner::plan_alike;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

const FINDINGS_WIDTH: f32 = 304.0;

#[derive(Clone)]
pub enum Source {
    Path(PathBuf),
    Virtual(Fault),
}

impl Source {
    pub fn name(&self) -> String {
        match self {
            Self::Path(path) => files::name_of(path),
            Self::Virtual(fault) => format!("Virtual camera, with {}", fault.title().to_lowercase()),
        }
    }
}

/// Photographs a preset with its camera as it is set. A preset with none is given an ideal one, in sync.
pub fn rehearse(preset: &Preset, fault: Fault) -> Result<Rehearsal, String> {
    let plan = preset.plan();
    if let Some(error) = plan.first_error() {
        return Err(format!("the virtual camera needs a preset that can run. {}", error.message));
    }
    if !plan.model.has_triggers() {
        return Rehearsal::new(&plan, Camera::default(), fault);
    }
    if let Some(camera) = &preset.camera {
        return Rehearsal::new(&plan, camera.clone(), fault);
    }
    let ideal = Preset { camera: Some(plan.fit(Camera::default(), None)), ..preset.clone() };
    let solved =
        ideal.solve(Keep::default()).map_err(|cause| format!("the virtual camera finds no sync. {cause}"))?;
    Rehearsal::new(&solved.preset.plan(), solved.preset.camera.unwrap_or_default(), fault)
}

#[derive(Clone)]
pub enum Request {
    OpenFolder,
    OpenFile,
    Decode(Source),
    Cancel,
    /// Corrects the camera's latency by this timing error, and then solves.
    Solve(Time),
    SaveMaps,
    SaveReport,
}

pub struct Outcome {
    pub study: Arc<Study>,
    pub source: Source,
    /// The one that it was decoded with.
    pub preset: Preset,
    /// The files that were passed over.
    pub note: Option<String>,
}

#[derive(Default)]
pub struct CapturesView {
    outcome: Option<Outcome>,
    pub failure: Option<String>,
    fault: Fault,
    pictures: pictures::Pictures,
    graph: graphs::Graph,
}

impl CapturesView {
    /// A failure takes the last result away too, which would pass for that of the new frames.
    pub fn take(&mut self, result: Result<Outcome, String>) {
        self.failure = result.as_ref().err().cloned();
        self.outcome = result.ok();
        let Some(Outcome { study, .. }) = &self.outcome else { return };
        self.pictures = pictures::Pictures::of(study);
        // A sequence of greys alone was projected for its curve.
        if study.decoded.maps.is_empty() {
            self.graph = graphs::Graph::Response;
        }
    }

    /// The result, if it holds for this preset.
    pub fn current(&self, preset: &Preset) -> Option<&Outcome> {
        self.outcome.as_ref().filter(|outcome| plan_alike(&outcome.preset, preset))
    }

    pub fn timing_error(&self, preset: &Preset) -> Option<Time> {
        self.current(preset)?.study.decoded.findings.iter().find_map(|finding| finding.timing_error)
    }

    /// Right to left.
    pub fn tools_ui(&mut self, ui: &mut Ui, preset: &Preset, actions: &mut Vec<Action>) {
        let mut offer = |ui: &mut Ui, name: &str, obstacle: Option<&str>, request| {
            if widgets::guarded(ui, egui::Button::new(name), obstacle).clicked() {
                actions.push(Action::Captures(request));
            }
        };
        let current = self.current(preset);
        let obstacle = current.is_none().then_some("Decode captures with this preset first.");
        let has_no_map = current.is_some_and(|outcome| outcome.study.decoded.maps.is_empty());
        widgets::menu(ui, Icon::Save, "Save results", |ui| {
            let no_map = has_no_map.then_some("This sequence codes neither columns nor rows.");
            offer(ui, "Maps as TIFF…", obstacle.or(no_map), Request::SaveMaps);
            offer(ui, "Report as HTML…", obstacle, Request::SaveReport);
        });
        widgets::menu(ui, Icon::FolderOpen, "Open captures", |ui| {
            offer(ui, "Folder of frames…", None, Request::OpenFolder);
            offer(ui, "Multi-page TIFF…", None, Request::OpenFile);
        });
        if self.outcome.is_some() {
            widgets::menu(ui, Icon::Camera, "Virtual camera", |ui| {
                for (fault, title) in Fault::ALL {
                    offer(ui, title, None, Request::Decode(Source::Virtual(fault)));
                }
            });
        }
    }

    /// `progress` is that of the decoding that runs.
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        progress: Option<(usize, usize)>,
        actions: &mut Vec<Action>,
    ) {
        let palette = Palette::of(ui);
        let frame = palette.frame(palette.panel);
        let (Some(outcome), None) = (&self.outcome, progress) else {
            CentralPanel::default().frame(frame.inner_margin(24)).show(ui, |ui| match progress {
                Some(progress) => progress_ui(ui, progress, actions),
                None => self.empty_ui(ui, actions),
            });
            return;
        };
        Panel::left("findings").frame(frame).exact_size(FINDINGS_WIDTH).resizable(false).show(ui, |ui| {
            let shown = &mut self.pictures.frame;
            egui::ScrollArea::vertical()
                .auto_shrink(false)
                .show(ui, |ui| findings::ui(ui, outcome, document, shown, actions));
        });
        let below = Panel::bottom("graphs").frame(frame).resizable(false);
        below
            .exact_size((0.4 * ui.available_height()).max(120.0))
            .show(ui, |ui| graphs::ui(ui, &outcome.study, &self.pictures, &mut self.graph));
        CentralPanel::default().frame(frame).show(ui, |ui| self.pictures.ui(ui, &outcome.study));
    }

    fn empty_ui(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        ui.set_max_width(ui.available_width().min(620.0));
        ui.spacing_mut().item_spacing.y = 8.0;
        if let Some(failure) = &self.failure {
            let state = Palette::of(ui).severity(Severity::Error);
            widgets::message(ui, state, format!("Nothing was decoded. {failure}"));
        }
        ui.heading("Check a scan");
        ui.weak("Drop the folder that your camera's software saved, or a multi-page TIFF. The open preset must be the one that was projected.");
        if widgets::primary(ui, "Open a folder…", None).clicked() {
            actions.push(Action::Captures(Request::OpenFolder));
        }
        ui.add_space(12.0);
        ui.weak("With no captures at hand, the virtual camera can photograph this preset.");
        ui.horizontal(|ui| {
            ui.allocate_ui(egui::vec2(170.0, 22.0), |ui| {
                widgets::choice(ui, "Fault", &mut self.fault, &Fault::ALL)
            });
            if widgets::button(ui, Icon::Camera, "Use the virtual camera", None).clicked() {
                actions.push(Action::Captures(Request::Decode(Source::Virtual(self.fault))));
            }
        });
    }
}

fn progress_ui(ui: &mut Ui, (done, total): (usize, usize), actions: &mut Vec<Action>) {
    ui.heading("Decoding the frames…");
    ui.horizontal(|ui| {
        let bar = egui::ProgressBar::new(done as f32 / total.max(1) as f32);
        ui.add(bar.desired_width(320.0).show_percentage());
        if ui.button("Cancel").clicked() {
            actions.push(Action::Captures(Request::Cancel));
        }
    });
}
