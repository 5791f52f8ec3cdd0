//! A problem as the views list it.

use eframe::egui::{Align, Layout, Ui};

use super::theme::Palette;
use crate::projector::{Problem, Severity};
use crate::ui::action::Action;
use crate::ui::widgets;

/// One problem with the button that mends it.
pub fn problem_ui(ui: &mut Ui, problem: &Problem, actions: &mut Vec<Action>) {
    let (symbol, colour) = Palette::of(ui).severity(problem.severity);
    ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
        if let Some(fix) = &problem.fix
            && ui.button(&fix.label).clicked()
        {
            actions.push(Action::Fix(fix.change.clone()));
        }
        let prefix = if problem.severity == Severity::Unverified { "Unverified. " } else { "" };
        widgets::message(ui, (symbol, colour), format!("{prefix}{}", problem.message));
    });
}
