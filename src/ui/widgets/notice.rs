//! Messages about what has happened: one that floats over the window, and lines that stay at its top.

use std::time::Duration;

use eframe::egui::{self, Align, Align2, Layout, Ui, vec2};
use lucide_icons::Icon;

use super::theme::Palette;
use crate::projector::Severity;
use crate::ui::widgets;
use crate::words;

const SUCCESS_SECONDS: f64 = 4.0;

#[derive(Default)]
pub struct Notices {
    /// No severity means success, which goes away by itself.
    current: Option<(Option<Severity>, String)>,
    shown_at: Option<f64>,
}

impl Notices {
    pub fn success(&mut self, text: impl Into<String>) {
        self.set(None, text.into());
    }

    pub fn warn(&mut self, text: &str) {
        self.set(Some(Severity::Warning), words::sentence(text));
    }

    pub fn fail(&mut self, error: impl std::fmt::Display) {
        self.set(Some(Severity::Error), words::sentence(&error.to_string()));
    }

    pub fn clear_failure(&mut self) {
        self.current.take_if(|(severity, _)| *severity == Some(Severity::Error));
    }

    fn set(&mut self, severity: Option<Severity>, text: String) {
        (self.current, self.shown_at) = (Some((severity, text)), None);
    }

    pub fn show(&mut self, ui: &Ui) {
        let Some((severity, text)) = &self.current else { return };
        let palette = Palette::of(ui);
        let state = severity.map_or((Icon::CircleCheck, palette.good), |severity| palette.severity(severity));
        let left = SUCCESS_SECONDS - (ui.time() - *self.shown_at.get_or_insert(ui.time()));
        let mut dismissed = severity.is_none() && left <= 0.0;
        if severity.is_none() {
            ui.request_repaint_after(Duration::from_secs_f64(left.max(0.0)));
        }
        let area = egui::Area::new(egui::Id::unique(("notice", text))).order(egui::Order::Foreground);
        area.anchor(Align2::RIGHT_BOTTOM, vec2(-12.0, -36.0)).show(ui.ctx(), |ui| {
            egui::Frame::popup(ui.style()).stroke((1.0, state.1)).inner_margin(10).show(ui, |ui| {
                ui.horizontal_top(|ui| {
                    ui.scope(|ui| {
                        ui.set_max_width(480.0);
                        widgets::message(ui, state, text.as_str());
                    });
                    dismissed |=
                        severity.is_some() && widgets::icon_button(ui, Icon::X, "Dismiss", None).clicked();
                });
            });
        });
        if dismissed {
            self.current = None;
            ui.request_repaint();
        }
    }
}

/// A line across the window, with `buttons` at its right. Returns whether its button named `dismiss` was pressed.
pub fn banner(ui: &mut Ui, dismiss: &str, symbol: Icon, text: &str, buttons: impl FnOnce(&mut Ui)) -> bool {
    let palette = Palette::of(ui);
    let frame = palette.frame(palette.bar.lerp_to_gamma(palette.accent, 0.16));
    let mut dismissed = false;
    egui::Panel::top(dismiss.to_owned()).frame(frame).show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                dismissed = widgets::icon_button(ui, Icon::X, dismiss, None).clicked();
                buttons(ui);
                ui.vertical(|ui| {
                    ui.add_space(3.0);
                    widgets::message(ui, (symbol, palette.accent), text);
                });
            });
        });
    });
    dismissed
}
