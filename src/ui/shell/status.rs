//! The bottom bar, and the list of problems that opens from it.

use eframe::egui::{self, Align, Button, Layout, RichText, Ui};
use lucide_icons::Icon;

use super::app::App;
use crate::projector::{Problem, RunState, Severity};
use crate::ui::widgets;
use crate::ui::widgets::problem::problem_ui;
use crate::ui::widgets::theme::Palette;
use crate::words;

/// Work that ends sooner is not mentioned.
const QUIET_SECONDS: f64 = 0.1;

fn progress_ui(ui: &mut Ui, done: usize, total: usize, text: &str) -> bool {
    let cancelled = ui.button("Cancel").clicked();
    let bar = egui::ProgressBar::new(done as f32 / total.max(1) as f32).fill(Palette::of(ui).accent);
    ui.add(bar.desired_width(140.0).desired_height(8.0)).accessible_name(text);
    ui.label(text);
    cancelled
}

impl App {
    pub fn status_ui(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            self.problems_ui(ui);
            let plan = &self.document.plan;
            ui.separator();
            let count = words::count(plan.slots.len() - plan.lead_ins.len(), "pattern");
            let (rate, scan) = (words::decimal(plan.scan_rate_hz(), 1), plan.scan_time().rounded());
            let rates = ui.label(if plan.slots.is_empty() {
                "No patterns".to_owned()
            } else {
                format!("{count} at {rate} Hz, {scan} a scan")
            });
            if plan.scan_rate_hz() != plan.rate_hz {
                rates.on_hover_text(format!(
                    "With its repeats and lead-ins, the projector runs at {} Hz",
                    words::decimal(plan.rate_hz, 1)
                ));
            }
            if plan.model.has_wire() {
                ui.separator();
                ui.weak(format!("Upload: {}", plan.program.cost()));
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.activity_ui(ui));
        });
    }

    fn problems_ui(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let hazards = self.session.seen.iter().flat_map(|seen| &seen.hazards);
        let hazards: Vec<Problem> =
            hazards.map(|hazard| Problem::warning(format!("Simulator: {hazard}"))).collect();
        // An empty sequence is a beginning, which the Patterns view has a first step for.
        if self.document.preset.sequence.entries.is_empty() && self.document.plan.first_error().is_some() {
            ui.add_space(7.0);
            ui.weak("Add patterns to begin");
            return;
        }
        let mut problems: Vec<&Problem> = self.document.problems.iter().chain(&hazards).collect();
        problems.sort_by_key(|problem| problem.severity);
        let Some(worst) = problems.first() else {
            ui.add_space(7.0);
            if self.document.is_working() {
                ui.label(widgets::icon(Icon::Ellipsis).color(palette.weak));
                ui.weak("Checking…");
                return;
            }
            ui.label(widgets::icon(Icon::CircleCheck).color(palette.good));
            ui.label("No problems");
            return;
        };
        let count = |alike: &[&Problem]| match alike[0].severity {
            Severity::Unverified => format!("{} unverified", alike.len()),
            other => words::count(alike.len(), other.word()),
        };
        let summary = words::list(problems.chunk_by(|a, b| a.severity == b.severity).map(count));
        let (symbol, colour) = palette.severity(worst.severity);
        let button =
            Button::new((widgets::icon(symbol).color(colour), RichText::new(&summary).color(colour)));
        let button = ui.add(button).accessible_name("Problems").on_hover_text("Click to see and fix");
        let popup =
            egui::Popup::from_toggle_button_response(&button).align(egui::RectAlign::TOP_START).gap(6.0);
        popup.close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
            ui.set_width(620.0);
            egui::ScrollArea::vertical().max_height(380.0).show(ui, |ui| {
                for problem in problems {
                    egui::Frame::new()
                        .inner_margin(4)
                        .show(ui, |ui| problem_ui(ui, problem, &mut self.actions));
                }
            });
        });
    }

    /// Right to left.
    fn activity_ui(&mut self, ui: &mut Ui) {
        let (palette, session) = (Palette::of(ui), &mut self.session);
        ui.add_space(4.0);
        if let Some(progress) = session.progress {
            if progress_ui(
                ui,
                progress.done,
                progress.total,
                &format!("Sending, {} left", words::duration(progress.left)),
            ) {
                session.cancel();
            }
        } else {
            let (symbol, colour, text) = match () {
                () if !session.model().has_wire() => {
                    (Icon::Monitor, palette.weak, "Video output only".to_owned())
                }
                () if session.is_busy() => (Icon::Ellipsis, palette.weak, "Sending".to_owned()),
                () if self.document.current_plan().is_some_and(|plan| session.holds(plan)) => {
                    let state = match session.run_state {
                        Some(RunState::Paused) => "Paused",
                        Some(RunState::Stopped) => "Stopped",
                        Some(RunState::Running | RunState::Started) | None => "Running",
                    };
                    (Icon::Sun, palette.good, format!("{state} on {}", session.picked.title))
                }
                () if session.rests() => {
                    (Icon::Moon, palette.weak, "Stopped. Apply starts it again".to_owned())
                }
                () if session.patterns_wait => {
                    (Icon::PencilLine, palette.warning, "New patterns wait for Apply".to_owned())
                }
                () => (Icon::PencilLine, palette.warning, "Edits not sent".to_owned()),
            };
            ui.add(egui::Label::new(text).truncate());
            ui.label(widgets::icon(symbol).color(colour));
        }
        let is_slow = self.working_since.is_some_and(|since| ui.time() - since > QUIET_SECONDS);
        if let Some(work) = self.work().filter(|_| is_slow) {
            ui.separator();
            if self.storage.is_opening() && ui.button("Cancel").accessible_name("Cancel opening").clicked() {
                self.storage.cancel_opening();
            }
            ui.weak(work);
        }
        if let Some(job) = &self.job {
            ui.separator();
            let (done, total) = job.progress();
            if progress_ui(ui, done, total, job.label) {
                job.cancel();
            }
        }
    }
}
