//! "Test this projector": read-only checks, then trials with a question each, then a report.

use std::sync::Arc;

use eframe::egui::{self, Ui};

use super::patterns::Textures;
use crate::preset::checkup;
use crate::preset::checkup::Step;
use crate::projector::{Plan, Severity};
use crate::ui::action::Action;
use crate::ui::state::device::{DeviceSession, Ending};
use crate::ui::widgets;
use crate::ui::widgets::dialog;
use crate::ui::widgets::theme::Palette;
use crate::words;

pub struct Checkup {
    readings: Vec<String>,
    steps: Vec<Step>,
    /// `None` before the user has agreed to the trials; one past the last when they are over.
    at: Option<usize>,
    waiting: bool,
    textures: Textures,
}

impl Checkup {
    pub fn new(session: &mut DeviceSession) -> Self {
        session.forget_consent();
        Self {
            readings: Vec::new(),
            steps: checkup::steps(session.model()),
            at: None,
            waiting: false,
            textures: Textures::default(),
        }
    }

    pub fn plan(&self) -> Option<Arc<Plan>> {
        Some(Arc::clone(&self.steps.get(self.at?)?.plan))
    }

    pub fn report(&self, session: &DeviceSession, wire_log: &str) -> String {
        checkup::report(session.model(), &session.picked, &self.readings, &self.steps, wire_log)
    }

    /// Returns whether it is to stay open. A click beside it must not lose the answers, so only Close closes it.
    pub fn ui(&mut self, ui: &Ui, session: &mut DeviceSession, actions: &mut Vec<Action>) -> bool {
        let mut stays = true;
        dialog::modal(ui, "Test this projector", 560.0, |ui| match self.at {
            None => self.checks_ui(ui, session),
            Some(at) if at < self.steps.len() => self.trial_ui(ui, at, session, actions),
            Some(_) => {
                ui.label("The report holds your answers, the device's serial number and the wire log. Please send it to the project: it turns unverified marks into facts.");
                if let Some(Ending::Failed(cause)) = &session.ending {
                    widgets::message(
                        ui,
                        Palette::of(ui).severity(Severity::Error),
                        format!("The projector may still be lit. {cause}"),
                    );
                }
                dialog::buttons(ui, |ui| {
                    actions.extend(
                        widgets::primary(ui, "Save report…", None).clicked().then_some(Action::SaveReport),
                    );
                    stays = !ui.button("Close").clicked();
                });
            }
        });
        stays
    }

    fn checks_ui(&mut self, ui: &mut Ui, session: &mut DeviceSession) {
        let reads = session.model().checkup.reads;
        if let Some(read) = reads.get(self.readings.len()) {
            if !std::mem::replace(&mut self.waiting, true) {
                session.ending = None;
                session.raw((*read).to_owned());
            } else if session.is_settled() {
                let failure = if let Some(Ending::Failed(cause)) = session.ending.take() {
                    cause
                } else {
                    "No answer".to_owned()
                };
                self.readings
                    .push(format!("{read}: {}", session.reply.take().map_or(failure, |(_, reply)| reply)));
                self.waiting = false;
            }
            ui.request_repaint();
        }
        ui.weak(format!("Read-only checks of {}:", session.picked.title));
        self.readings.iter().for_each(|reading| drop(ui.monospace(reading)));
        ui.label(format!(
            "Next come {}, each with a question. They light the projector within its safe limits, so point it at a wall. Each starts only when you say, and asks before it erases stored patterns.",
            words::count(self.steps.len(), "trial")
        ));
        dialog::buttons(ui, |ui| {
            if widgets::primary(
                ui,
                "Go on to the trials",
                (self.readings.len() < reads.len()).then_some("Wait for the checks."),
            )
            .clicked()
            {
                self.at = Some(0);
            } else if ui.button("End here").clicked() {
                self.at = Some(self.steps.len());
            }
        });
    }

    fn trial_ui(&mut self, ui: &mut Ui, at: usize, session: &mut DeviceSession, actions: &mut Vec<Action>) {
        let (count, palette) = (self.steps.len(), Palette::of(ui));
        let step = &mut self.steps[at];
        if self.waiting && session.is_settled() {
            self.waiting = false;
            step.outcome = match session.ending.take() {
                Some(Ending::Applied(notes)) => Some(Ok(notes.join(" "))),
                Some(Ending::Failed(cause)) => Some(Err(cause)),
                _ => None,
            };
        }
        ui.weak(format!("Trial {} of {count}. Its first pattern:", at + 1));
        let (rect, response) = ui.allocate_exact_size(egui::vec2(176.0, 99.0), egui::Sense::hover());
        widgets::painted(response, "The window's preview");
        step.plan.slots.first().map(|slot| self.textures.paint(ui.painter(), &slot.pattern, rect));
        ui.painter().rect_stroke(rect, 0, (1.0, palette.line), egui::StrokeKind::Outside);
        step.marks.iter().for_each(|mark| widgets::message(ui, palette.severity(Severity::Unverified), mark));
        ui.horizontal(|ui| {
            let obstacle =
                session.obstacle().or_else(|| self.waiting.then(|| "It is being sent.".to_owned()));
            if widgets::primary(ui, "Show it", obstacle.as_deref()).clicked() {
                (self.waiting, session.ending) = (true, None);
                session.apply(&step.plan);
            }
            actions.extend(ui.button("Stop").clicked().then_some(Action::Stop));
            actions.extend(
                (step.plan.packing.is_some() && ui.button("Video output…").clicked())
                    .then_some(Action::VideoOutput),
            );
            let time = session.progress.map_or(step.plan.program.cost().time, |progress| progress.left);
            ui.weak(match &step.outcome {
                Some(Ok(_)) if !self.waiting => "It has been sent".to_owned(),
                _ => format!(
                    "{} about {}",
                    if self.waiting { "Sending for" } else { "Sending takes" },
                    words::duration(time)
                ),
            });
        });
        if let Some(Err(cause)) = &step.outcome {
            widgets::message(ui, palette.severity(Severity::Error), cause);
        }
        ui.label(egui::RichText::new(step.question).size(15.0).strong());
        ui.add(
            egui::TextEdit::singleline(&mut step.remark)
                .hint_text("What you saw, if it was something else")
                .desired_width(f32::INFINITY),
        )
        .accessible_name("Remark");
        let mut next = None;
        dialog::buttons(ui, |ui| {
            for answer in ["Yes", "No", "Cannot tell"] {
                if widgets::guarded(
                    ui,
                    egui::Button::new(answer).min_size(egui::vec2(64.0, 0.0)),
                    (!matches!(step.outcome, Some(Ok(_)))).then_some("Show it first."),
                )
                .clicked()
                {
                    (step.answer, next) = (Some(answer), Some(at + 1));
                }
            }
            for (label, to) in [("Skip", at + 1), ("End here", count)] {
                next = next.or(ui.button(label).clicked().then_some(to));
            }
        });
        if next.is_some() {
            // Between trials, and after the last, the projector is dark.
            actions.extend((self.waiting || step.outcome.is_some()).then_some(Action::Stop));
            (self.at, self.waiting) = (next, false);
        }
    }
}
