//! The Console view: the wire log, and commands typed by hand.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::SystemTime;

use eframe::egui::{self, Key, RichText, TextStyle, Ui};
use lucide_icons::Icon;

use crate::projector::Model;
use crate::transport::LogLine;
use crate::ui::action::Action;
use crate::ui::state::device::DeviceSession;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

/// Older lines are dropped. The longest single upload fits.
const MOST_LINES: usize = 1_000_000;

struct Logged {
    line: LogLine,
    time: SystemTime,
    device: Arc<str>,
}

impl Logged {
    /// The time of day and the device.
    fn stamp(&self) -> String {
        let date = humantime::format_rfc3339_millis(self.time.max(SystemTime::UNIX_EPOCH)).to_string();
        let time = date.split_once('T').map_or("", |(_, time)| time.trim_end_matches('Z'));
        format!("{time} UTC  {}", crate::words::excerpt(&self.device))
    }
}

#[derive(Default)]
pub struct Console {
    lines: VecDeque<Logged>,
    /// Indices of the lines that are not waits, counted from the first line ever kept.
    without_waits: VecDeque<usize>,
    dropped: usize,
    show_waits: bool,
    command: String,
    scrolled: f32,
    /// The last frame in which the log was in view.
    drawn: Option<u64>,
    /// The frame in which it last came into view. Each time it forgets how it was scrolled.
    opened: u64,
}

impl Console {
    pub fn push(&mut self, line: LogLine, time: SystemTime, device: Arc<str>) {
        if !matches!(line, LogLine::Wait(_)) {
            self.without_waits.push_back(self.dropped + self.lines.len());
        }
        self.lines.push_back(Logged { line, time, device });
        if self.lines.len() > MOST_LINES {
            self.lines.pop_front();
            self.dropped += 1;
            self.without_waits.pop_front_if(|index| *index < self.dropped);
        }
    }

    /// As `--log` writes it.
    pub fn text(&self) -> String {
        self.lines.iter().map(|logged| format!("{}\n", logged.line)).collect()
    }

    /// Right to left.
    pub fn tools_ui(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let empty = self.lines.is_empty().then_some("The log is empty. Press Apply to fill it.");
        if widgets::button(ui, Icon::Eraser, "Clear", empty).clicked() {
            *self = Self { show_waits: self.show_waits, ..Self::default() };
        }
        if widgets::button(ui, Icon::Save, "Save log…", empty).clicked() {
            actions.push(Action::SaveLog);
        }
        if widgets::button(ui, Icon::Copy, "Copy", empty).clicked() {
            ui.copy_text(self.text());
        }
        ui.checkbox(&mut self.show_waits, "Show waits")
            .on_hover_text("A copied or saved log always has them, and the zeros that fill each report");
    }

    pub fn ui(&mut self, ui: &mut Ui, session: &mut DeviceSession, model: &Model) {
        let palette = Palette::of(ui);
        egui::Panel::bottom("command")
            .frame(palette.frame(palette.panel))
            .show(ui, |ui| self.command_ui(ui, session, model));
        egui::CentralPanel::default().frame(palette.frame(palette.well)).show(ui, |ui| self.log_ui(ui));
    }

    fn command_ui(&mut self, ui: &mut Ui, session: &mut DeviceSession, model: &Model) {
        ui.horizontal(|ui| {
            let field = egui::TextEdit::singleline(&mut self.command)
                .font(TextStyle::Monospace)
                .hint_text(model.console_hint);
            let field = ui.add(field.desired_width(380.0)).accessible_name("Raw command");
            let obstacle = session
                .obstacle()
                .or_else(|| self.command.trim().is_empty().then(|| "Type a command first.".to_owned()));
            let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if widgets::guarded(ui, egui::Button::new("Send"), obstacle.as_deref()).clicked()
                || (entered && obstacle.is_none())
            {
                session.raw(self.command.clone());
                field.request_focus();
            }
            ui.add(
                egui::Label::new(
                    RichText::new(session.reply.as_ref().map_or("", |(_, reply)| reply)).monospace(),
                )
                .truncate(),
            );
        });
    }

    fn log_ui(&mut self, ui: &mut Ui) {
        if self.lines.is_empty() {
            ui.weak("Every transfer to and from the projector appears here. Press Apply to send the preset.");
        }
        let palette = Palette::of(ui);
        let count = if self.show_waits { self.lines.len() } else { self.without_waits.len() };
        ui.spacing_mut().item_spacing.y = 1.0;
        let (height, frame) = (ui.text_style_height(&TextStyle::Monospace).ceil(), ui.cumulative_frame_nr());
        ui.spacing_mut().interact_size.y = height;
        let mut area = egui::ScrollArea::both().auto_shrink(false).stick_to_bottom(true);
        let has_just_opened = self.drawn.replace(frame).is_none_or(|last| last + 1 < frame);
        if has_just_opened {
            self.opened = frame;
            area = area.vertical_scroll_offset(count as f32 * (height + 1.0));
            ui.request_repaint();
        }
        let shown = area.id_salt(self.opened).show_rows(ui, height, count, |ui, rows| {
            for row in rows {
                let logged =
                    &self.lines[if self.show_waits { row } else { self.without_waits[row] - self.dropped }];
                let colour = match logged.line {
                    LogLine::Comment(_) => palette.good,
                    LogLine::Wait(_) => palette.weak,
                    LogLine::Transfer { failed: true, .. } => palette.error,
                    LogLine::Transfer { is_read: true, .. } => palette.accent,
                    LogLine::Transfer { .. } => palette.text,
                };
                let cell = |text: String, colour| {
                    egui::Label::new(RichText::new(text).monospace().color(colour)).extend()
                };
                ui.horizontal(|ui| {
                    ui.add(cell(logged.stamp(), palette.weak));
                    ui.add_space(8.0);
                    ui.add(cell(logged.line.brief(), colour).selectable(true));
                });
            }
        });
        // The area follows the log's end only after it has drawn its rows.
        if std::mem::replace(&mut self.scrolled, shown.state.clamped_offset().y)
            != shown.state.clamped_offset().y
        {
            ui.request_repaint();
        }
    }
}
