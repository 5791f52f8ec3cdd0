//! The verdict, the findings with their remedies, and what was not checked.

use eframe::egui::{self, RichText, Ui};
use lucide_icons::Icon;

use super::{Outcome, Request};
use crate::camera::captures::{Finding, Kind};
use crate::pattern::{Role, Slot};
use crate::projector::Severity;
use crate::timing::Time;
use crate::ui::action::Action;
use crate::ui::state::document::Document;
use crate::ui::state::planner::plan_alike;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;
use crate::words;

/// The frames of one finding that get a button.
const MOST_BUTTONS: usize = 24;

pub fn ui(
    ui: &mut Ui,
    outcome: &Outcome,
    document: &mut Document,
    shown: &mut usize,
    actions: &mut Vec<Action>,
) {
    let (palette, study) = (Palette::of(ui), &outcome.study);
    let is_current = plan_alike(&outcome.preset, &document.preset);
    let (state, verdict) = match study.decoded.fault() {
        _ if !is_current => (palette.severity(Severity::Note), "The preset has changed"),
        Some(fault) => (palette.severity(fault.severity), study.verdict()),
        None => ((Icon::CircleCheck, palette.good), study.verdict()),
    };
    widgets::message(ui, state, RichText::new(verdict).size(15.0).strong().color(state.1));
    widgets::hint(ui, &outcome.source.name());
    if !is_current {
        ui.label("These pictures are for the preset as it was. If you changed what is projected, or its timing, take new captures.");
        if widgets::primary(ui, "Decode again", None).clicked() {
            actions.push(Action::Captures(Request::Decode(outcome.source.clone())));
        }
        return;
    }
    ui.label(study.summary());
    outcome.note.iter().for_each(|note| widgets::hint(ui, note));
    for finding in &study.decoded.findings {
        ui.separator();
        let title = RichText::new(title(finding.kind)).strong();
        widgets::message(ui, palette.severity(finding.severity), title);
        ui.label(&finding.message);
        match (finding.kind, study.decoded.gamma) {
            (Kind::Count | Kind::Leak | Kind::Cut | Kind::Bands, _) if document.plan.model.has_triggers() => {
                solve_ui(ui, document, finding.timing_error, actions)
            }
            (Kind::Gamma, Some(gamma)) => cancel_gamma_ui(ui, document, gamma),
            _ => {}
        }
        frames_ui(ui, finding, &study.names, shown);
    }
    if !study.decoded.not_checked.is_empty() {
        ui.separator();
        ui.label(RichText::new("Not checked").strong());
    }
    for (kind, reason) in &study.decoded.not_checked {
        widgets::hint(ui, &format!("{}: {reason}", title(*kind)));
    }
}

fn title(kind: Kind) -> String {
    format!("{kind:?}")
}

fn solve_ui(ui: &mut Ui, document: &Document, error: Option<Time>, actions: &mut Vec<Action>) {
    let help = match document.preset.camera {
        _ if error.is_some() => "Correct the camera's latency by the measured timing error, and then solve",
        Some(_) => {
            "Solve from the figures in Camera sync. If that view is in sync already, correct its figures"
        }
        None => {
            "The preset has no camera, so Solve adds an ideal one. Give it your camera's figures in Camera sync"
        }
    };
    if ui.horizontal(|ui| widgets::primary(ui, "Solve", None)).inner.on_hover_text(help).clicked() {
        actions.push(error.map_or(Action::Solve, |error| Action::Captures(Request::Solve(error))));
    }
}

fn cancel_gamma_ui(ui: &mut Ui, document: &mut Document, gamma: f64) {
    let gamma = (gamma * 100.0).round() / 100.0;
    let is_grey_fringe = |slot: &&Slot| matches!(slot.role, Role::Fringe(wave) if !wave.defocused);
    let slots = document.current_plan().map_or(&[][..], |plan| &plan.slots[..]);
    let entries: Vec<usize> = slots.iter().filter(is_grey_fringe).map(|slot| slot.entry).collect();
    let obstacle = if entries.is_empty() {
        Some("The preset has no generated grey fringes. Set Gamma on the patterns that you scan with.")
    } else {
        (!(0.2..=5.0).contains(&gamma)).then_some("Patterns can cancel a gamma from 0.2 to 5 only.")
    };
    let help = format!("Give the grey fringes a gamma of {}", words::decimal(gamma, 2));
    if widgets::primary(ui, "Cancel gamma", obstacle).on_hover_text(help).clicked() {
        for entry in entries {
            document.preset.sequence.entries[entry].gamma = gamma;
        }
    }
}

fn frames_ui(ui: &mut Ui, finding: &Finding, names: &[String], shown: &mut usize) {
    if finding.frames.is_empty() {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(2.0, 2.0);
        ui.spacing_mut().button_padding.x = 5.0;
        ui.weak("Frames ");
        for &frame in finding.frames.iter().take(MOST_BUTTONS) {
            let Some(name) = names.get(frame) else { continue };
            let button =
                egui::Button::selectable(*shown == frame, frame.to_string()).frame_when_inactive(true);
            if ui.add(button).accessible_name(format!("Show frame {frame}")).on_hover_text(name).clicked() {
                *shown = frame;
            }
        }
        if finding.frames.len() > MOST_BUTTONS {
            let rest = &finding.frames[MOST_BUTTONS..];
            ui.weak(format!(" and {} more", rest.len())).on_hover_text(words::list(rest));
        }
    });
}
