//! Taking the keys, and carrying out the actions that they and the panels queue.

use super::app::App;
use super::dialogs::Dialog;
use super::picker::Purpose;
use crate::preset::Preset;
use crate::projector::{Change, NewSettings};
use crate::transport::Device;
use crate::ui::action::{Action, KEYS, View};
use crate::ui::views::checkup::Checkup;
use crate::ui::views::console::Console;
use crate::worker::camera::Task;
use eframe::egui::{self, Key, Modifiers, ViewportCommand};

/// An action that is taken once the plan is ready, or the save has ended.
pub struct Waiting {
    action: Action,
    /// What it was asked for.
    preset: Preset,
    device: Device,
}

impl App {
    pub fn take_keys(&mut self, ctx: &egui::Context) {
        let typing = ctx.text_edit_focused();
        let in_dialog = self.in_dialog() || self.checkup.is_some();
        let also = [(Action::Redo, "", Modifiers::COMMAND, Key::Y)];
        for (action, _, modifiers, key) in KEYS.iter().chain(&also) {
            // Stop works whatever has the focus. A text field has an undo of its own.
            let wanted = matches!(action, Action::Stop)
                || !(in_dialog || typing && matches!(action, Action::Undo | Action::Redo));
            let wanted = wanted
                && (self.bench.is_none() || matches!(action, Action::Apply | Action::Stop | Action::Quit));
            if wanted && ctx.input_mut(|input| input.consume_key(*modifiers, *key)) {
                // A number that is still being typed counts from the moment its field loses the focus.
                if !matches!(action, Action::Stop) {
                    ctx.memory_mut(egui::Memory::stop_text_input);
                }
                self.actions.push(action.clone());
            }
        }
    }

    /// Why an action cannot be taken now.
    pub fn obstacle(&self, action: &Action) -> Option<String> {
        let plan = &self.document.plan;
        let lags = || self.document.current_plan().is_none();
        match action {
            Action::Undo if !self.document.can_undo() => Some("There is nothing to undo.".to_owned()),
            Action::Redo if !self.document.can_redo() => Some("There is nothing to redo.".to_owned()),
            Action::Import | Action::Export(_) if self.job.is_some() => {
                Some("Wait for the running import or export.".to_owned())
            }
            Action::Export(_) if lags() => None,
            Action::Fix(_) if lags() => {
                Some("That fix was for the preset before your last edit. Try again.".to_owned())
            }
            Action::Export(format) => format.obstacle(plan, self.session.consent),
            Action::RunBatch if plan.model.explain.is_none() => {
                Some("Only TI's DLPC controllers have batch files.".to_owned())
            }
            // The bench gives its own reasons.
            Action::Apply | Action::Stop if self.bench.is_some() => None,
            Action::Run(Task::Verify) => None,
            Action::Run(task) => self.obstacle_to(*task, plan),
            Action::Apply if lags() => self.session.obstacle(),
            Action::Apply => self.session.obstacle_to_apply(plan),
            Action::Bench | Action::Checkup if self.session.progress.is_some() => {
                Some("Wait for the upload to end.".to_owned())
            }
            Action::Checkup if !self.session.model().has_wire() => {
                Some("A generic display has no commands to test.".to_owned())
            }
            Action::Stop | Action::Checkup => self.session.obstacle(),
            Action::VideoOutput => crate::ui::views::video::obstacle(&self.shown_plan()),
            _ => None,
        }
    }

    fn must_wait(&self, action: &Action) -> bool {
        match action {
            Action::Apply | Action::Export(_) | Action::Run(_) => {
                self.bench.is_none() && self.document.current_plan().is_none()
            }
            Action::Save | Action::SaveAs => self.storage.is_saving(),
            other => other.drops_the_preset() && self.storage.is_saving(),
        }
    }

    /// Apply sends only what the user saw when they pressed it, and only to that device.
    pub fn resume_waiting(&mut self, ctx: &egui::Context, frame: &eframe::Frame) {
        for waiting in std::mem::take(&mut self.waiting) {
            let has_changed =
                || waiting.preset != self.document.preset || waiting.device != self.session.picked;
            if matches!(waiting.action, Action::Apply) && (has_changed() || self.is_locked()) {
                self.notices.fail("nothing was applied, because the preset or the device changed meanwhile. Press Apply again");
            } else if self.must_wait(&waiting.action) {
                self.waiting.push(waiting);
            } else {
                self.take_action(ctx, frame, waiting.action);
            }
        }
    }

    pub fn take_action(&mut self, ctx: &egui::Context, frame: &eframe::Frame, action: Action) {
        if self.must_wait(&action) {
            self.waiting
                .retain(|other| std::mem::discriminant(&other.action) != std::mem::discriminant(&action));
            let (preset, device) = (self.document.preset.clone(), self.session.picked.clone());
            return self.waiting.push(Waiting { action, preset, device });
        }
        match self.obstacle(&action) {
            Some(_) if matches!(action, Action::Undo | Action::Redo) => {}
            Some(obstacle) => self.notices.fail(obstacle),
            None if action.drops_the_preset() && self.document.has_unsaved_edits() => {
                self.dialog = Some(Dialog::Unsaved(action))
            }
            None => self.carry_out(ctx, frame, action),
        }
    }

    /// Takes an action with no further question.
    pub fn carry_out(&mut self, ctx: &egui::Context, frame: &eframe::Frame, action: Action) {
        match action {
            Action::New => match Preset::new(self.document.plan.model, &NewSettings::default(), None) {
                Ok(preset) => self.replace_document(preset, None),
                Err(cause) => self.notices.fail(cause),
            },
            Action::Open => self.ask_for(ctx, Purpose::Open),
            Action::OpenPath(path) => self.open(path),
            Action::OpenShipped(preset) => self.replace_document(*preset, None),
            Action::OpenLesson(preset, next_step) => {
                self.replace_document(*preset, None);
                self.document.next_step = Some(next_step);
            }
            Action::Save => self.save_then(ctx, None),
            Action::SaveAs => self.ask_for(ctx, Purpose::Save(None)),
            Action::Import => self.ask_for(ctx, Purpose::Import),
            Action::Export(format) => self.ask_for(ctx, Purpose::Export(format)),
            Action::RunBatch => self.ask_for(ctx, Purpose::Batch),
            Action::SaveLog => self.ask_for(ctx, Purpose::SaveLog),
            Action::Quit => {
                self.recovery_copy.given_up = true;
                self.quitting.store(true, std::sync::atomic::Ordering::SeqCst);
                ctx.send_viewport_cmd(ViewportCommand::Close);
            }
            Action::Undo => self.document.undo(),
            Action::Redo => self.document.redo(),
            Action::Apply => match &mut self.bench {
                Some(bench) => bench.apply(&mut self.session),
                None => self.session.apply(&self.document.plan),
            },
            Action::Run(Task::Verify) => self.verify(),
            Action::Run(task) => self.run_job(task, self.document.preset.clone()),
            Action::Bench if self.bench.is_some() => {
                self.bench = None;
                self.session.start_over();
                self.video.close();
            }
            Action::Bench => self.enter_bench(ctx, None),
            Action::BenchFolder => self.ask_for(ctx, Purpose::BenchFolder),
            Action::Checkup => {
                self.console = Console::default();
                self.checkup = Some(Checkup::new(&mut self.session));
            }
            Action::SaveReport => self.ask_for(ctx, Purpose::Report),
            Action::Stop => {
                if let Some(bench) = &mut self.bench {
                    bench.interrupt();
                }
                self.cameras.cancel();
                self.waiting.retain(|waiting| !matches!(waiting.action, Action::Apply | Action::Run(_)));
                if self.session.model().has_wire() {
                    self.session.stop();
                }
                self.video.close();
            }
            Action::Captures(request) => self.take_request(ctx, request),
            Action::Show(view) => self.view = view,
            Action::VideoOutput => {
                self.dialog = Some(Dialog::Video(crate::ui::views::video::Chooser::new(frame)))
            }
            Action::Shortcuts => self.dialog = Some(Dialog::Shortcuts),
            Action::About => self.dialog = Some(Dialog::About),
            Action::SwitchTo(model) => match (model.settings)(&NewSettings::default()) {
                Ok(settings) => self.switch_projector(settings, false),
                Err(cause) => self.notices.fail(cause),
            },
            Action::Solve | Action::Fix(Change::Solve) => {
                self.camera.solve(&self.document.preset, &self.gate);
                (self.view, self.camera.is_live) = (View::Camera, false);
            }
            Action::Fix(Change::Settings(settings)) if settings.model() != self.document.plan.model => {
                self.switch_projector(*settings, true)
            }
            Action::Fix(change) => self.document.preset.change(change),
        }
    }
}
