//! The Camera sync view: the camera's figures, what is wrong with its sync, and what it would see.

mod correction;
mod form;
mod pictures;
mod readout;

use std::path::PathBuf;

use correction::Answer;
use eframe::egui::{self, Align, CentralPanel, Layout, Panel, RichText, Ui};
use lucide_icons::Icon;
pub use pictures::{heights, texture};
pub use readout::changes_ui;

use crate::camera::PROFILES;
use crate::camera::sync::{Keep, SyncAnalysis};
use crate::preset::Preset;
use crate::projector::{Change, Plan, Problem, Severity};
use crate::timing::Time;
use crate::ui::action::Action;
use crate::ui::state::background;
use crate::ui::state::background::{Gate, Task};
use crate::ui::state::document::Document;
use crate::ui::widgets;
use crate::ui::widgets::notice::Notices;
use crate::ui::widgets::problem::problem_ui;
use crate::ui::widgets::theme::Palette;

const FORM_WIDTH: f32 = 304.0;
/// Of the row of tabs, the verdict and the tables.
const READOUT_HEIGHT: f32 = 270.0;

pub struct CameraView {
    form: form::Form,
    pub pictures: pictures::Pictures,
    /// The live camera is shown, and not the model.
    pub is_live: bool,
    keep_exposure: bool,
    /// What Solve last said, and the preset that it holds for.
    outcome: Option<(Preset, Answer)>,
    /// With the preset that it was given.
    solving: Option<(Preset, Task<Answer>)>,
}

impl CameraView {
    pub fn new(home: Option<PathBuf>) -> Self {
        Self {
            form: form::Form::new(home),
            pictures: pictures::Pictures::default(),
            is_live: false,
            keep_exposure: false,
            outcome: None,
            solving: None,
        }
    }

    /// What it needs of the window's height, with its row of tabs, at this width.
    pub fn height(width: f32) -> f32 {
        READOUT_HEIGHT + pictures::height(width - FORM_WIDTH)
    }

    pub fn solve(&mut self, preset: &Preset, gate: &Gate) {
        self.start(preset, gate, |preset, keep| Answer { solved: preset.solve(keep), correction: None });
    }

    /// `error` is the timing error that captures have shown.
    pub fn solve_corrected(&mut self, preset: &Preset, error: Time, gate: &Gate) {
        self.start(preset, gate, move |preset, keep| correction::solve(preset, error, keep));
    }

    fn start(
        &mut self,
        preset: &Preset,
        gate: &Gate,
        solve: impl FnOnce(&Preset, Keep) -> Answer + Send + 'static,
    ) {
        let (copy, keep) = (preset.clone(), Keep { exposure: self.keep_exposure, period: false });
        self.solving = Some((preset.clone(), background::start(gate, move || solve(&copy, keep))));
    }

    pub fn is_solving(&self) -> bool {
        self.solving.is_some()
    }

    pub fn stop_solving(&mut self) {
        self.solving = None;
    }

    /// A solution never replaces edits that were made while it was sought.
    pub fn take_solved(&mut self, document: &mut Document, notices: &mut Notices) {
        let Some(outcome) = self.solving.as_mut().and_then(|(_, task)| task.take()) else { return };
        if self.solving.take().is_some_and(|(given, _)| given != document.preset) {
            return notices
                .warn("Solve changed nothing, because you edited the preset meanwhile. Solve again");
        }
        if let Ok(solved) = &outcome.solved {
            document.preset = solved.preset.clone();
        }
        self.outcome = Some((document.preset.clone(), outcome));
    }

    /// Right to left.
    pub fn tools_ui(&mut self, ui: &mut Ui, document: &Document, actions: &mut Vec<Action>) {
        if document.sync.is_some() {
            if widgets::primary(ui, "Solve", None)
                .on_hover_text("Find the fastest settings under which each frame holds one whole pattern")
                .clicked()
            {
                actions.push(Action::Solve);
            }
            ui.checkbox(&mut self.keep_exposure, "Keep the camera's exposure time")
                .on_hover_text("Otherwise Solve chooses it. The patterns' exposure is always kept");
        }
    }

    pub fn ui(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        actions: &mut Vec<Action>,
        notices: &mut Notices,
    ) {
        let palette = Palette::of(ui);
        let (Some(sync), Some(_)) = (document.sync.clone(), &document.preset.camera) else {
            return if document.preset.camera.is_some() { checking_ui(ui) } else { empty_ui(ui, document) };
        };
        Panel::left("camera")
            .frame(palette.frame(palette.panel))
            .exact_size(FORM_WIDTH)
            .resizable(false)
            .show(ui, |ui| {
                egui::ScrollArea::vertical()
                    .auto_shrink(false)
                    .show(ui, |ui| self.form.ui(ui, &mut document.preset, &document.plan, &sync, notices));
            });
        // The form's edit is planned first, so that a quick verdict shows in the same frame.
        if document.replan() {
            ui.request_repaint();
        }
        let sync = document.sync.clone().unwrap_or(sync);
        // The pictures keep their place while the readout changes under a drag.
        let height = pictures::height(ui.available_width()).min((ui.available_height() - 250.0).max(150.0));
        let below = Panel::bottom("virtual camera").frame(palette.frame(palette.panel)).resizable(false);
        below.exact_size(height).show(ui, |ui| self.pictures.ui(ui, &document.plan, &sync));
        CentralPanel::default().frame(palette.frame(palette.panel)).show(ui, |ui| {
            if document.current_plan().is_none() || self.is_solving() {
                return checking_ui(ui);
            }
            self.outcome.take_if(|(preset, _)| *preset != document.preset);
            self.verdict_ui(ui, &document.plan, &sync);
            egui::ScrollArea::vertical()
                .auto_shrink(false)
                .show(ui, |ui| self.readout_ui(ui, &document.plan, &sync, actions));
        });
    }

    fn verdict_ui(&self, ui: &mut Ui, plan: &Plan, sync: &SyncAnalysis) {
        let palette = Palette::of(ui);
        let (state, verdict) = match (plan.first_error(), sync.fault()) {
            (Some(_), _) => (palette.severity(Severity::Error), "The preset cannot run".to_owned()),
            (None, Some(_)) => (palette.severity(Severity::Warning), sync.headline(plan)),
            (None, None) => ((Icon::CircleCheck, palette.good), sync.headline(plan)),
        };
        widgets::message(ui, state, RichText::new(verdict).size(15.0).strong().color(state.1));
    }

    /// What is wrong comes before the tables, and what is only worth knowing after them.
    fn readout_ui(&self, ui: &mut Ui, plan: &Plan, sync: &SyncAnalysis, actions: &mut Vec<Action>) {
        let answer = self.outcome.as_ref().map(|(_, answer)| answer);
        if let Some(correction) = answer.and_then(|answer| answer.correction.as_deref()) {
            widgets::message(ui, Palette::of(ui).severity(Severity::Note), correction);
        }
        let outcome = answer.map(|answer| &answer.solved);
        if let Some(Err(reason)) = outcome {
            widgets::message(
                ui,
                Palette::of(ui).severity(Severity::Error),
                format!("There is no solution. {reason}"),
            );
        }
        let problems = plan.first_error().into_iter().chain(plan.warnings()).chain(&sync.problems).cloned();
        let (faults, remarks): (Vec<Problem>, Vec<Problem>) = problems
            .chain(plan.stream.notes(plan.playback))
            .partition(|problem| problem.severity <= Severity::Warning);
        let mut list = |ui: &mut Ui, problems: Vec<Problem>| {
            for mut problem in problems {
                // The view has one Solve button.
                problem.fix.take_if(|fix| fix.change == Change::Solve);
                problem_ui(ui, &problem, actions);
            }
        };
        list(ui, faults);
        if plan.model.has_triggers() {
            readout::ui(ui, plan, sync, outcome.and_then(|outcome| outcome.as_ref().ok()));
        }
        list(ui, remarks);
    }
}

fn checking_ui(ui: &mut Ui) {
    let weak = Palette::of(ui).weak;
    widgets::message(ui, (Icon::Ellipsis, weak), RichText::new("Checking the sync…").size(14.0).color(weak));
}

fn empty_ui(ui: &mut Ui, document: &mut Document) {
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.with_layout(Layout::top_down(Align::Center), |ui| {
            ui.add_space(20.0);
            ui.heading("Add a camera");
            ui.weak("See what it would capture, and let Solve find the timing. Start from the nearest one: every figure can be changed.");
            ui.add_space(8.0);
            for profile in &PROFILES {
                if ui.add(egui::Button::new(profile.title).min_size(egui::vec2(260.0, 26.0))).on_hover_text(profile.source).clicked() {
                    document.preset.camera = Some(document.plan.fit(profile.camera(), None));
                }
            }
        });
    });
}
