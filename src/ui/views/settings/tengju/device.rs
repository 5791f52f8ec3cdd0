//! The commands that no preset sends, as buttons made from the engine's own list.

use eframe::egui::{self, Button, RichText, Ui, vec2};
use lucide_icons::Icon;

use crate::projector::Plan;
use crate::projector::tengju::commands::{Arg, Command, Effect, GROUPS, SAVE_PLAYBACK};
use crate::projector::tengju::{Engine, Setup};
use crate::ui::state::device::DeviceSession;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

pub fn ui(ui: &mut Ui, plan: &Plan, session: &mut DeviceSession) {
    let engine = Engine::of(plan.model);
    widgets::hint(
        ui,
        "Each button acts at once. A button with a disk symbol saves to the engine's own memory.",
    );
    for group in GROUPS {
        let commands: Vec<&Command> = engine.commands().filter(|command| command.group == group).collect();
        if commands.is_empty() {
            continue;
        }
        ui.label(RichText::new(group).weak());
        ui.horizontal_wrapped(|ui| {
            for command in commands.iter().filter(|command| !has_fields(command)) {
                let values = least_values(command);
                let waits = command.word == SAVE_PLAYBACK && session.plan_lags;
                if ui.add_enabled_ui(!waits, |ui| button_ui(ui, command, &values, session)).inner {
                    if command.word == SAVE_PLAYBACK {
                        send_parameters(plan, session);
                    }
                    session.raw(command.text(&values));
                }
            }
        });
        for command in commands.iter().filter(|command| has_fields(command)) {
            ui.push_id(command.word, |ui| ui.horizontal(|ui| row_ui(ui, command, session)));
        }
        let is_ours =
            |sent: &str| commands.iter().any(|command| sent.split(' ').next() == Some(command.word));
        // The line is always there, so that a reply moves no button under the pointer.
        let reply = session.reply.as_ref().filter(|(sent, _)| is_ours(sent));
        let text = reply.map_or_else(|| " ".to_owned(), |(sent, reply)| format!("{sent}: {reply}"));
        ui.add(egui::Label::new(RichText::new(text).monospace().color(Palette::of(ui).accent)).truncate());
    }
}

fn has_fields(command: &Command) -> bool {
    command.args.iter().any(|arg| arg.least < arg.most)
}

fn least_values(command: &Command) -> Vec<u32> {
    command.args.iter().map(|arg| arg.least).collect()
}

/// What is saved must be what the window shows, even if that has not been applied.
fn send_parameters(plan: &Plan, session: &mut DeviceSession) {
    let is_applied = session.holds(plan);
    if let Some(command) = plan.program::<Setup>().and_then(Setup::parameters_command).filter(|_| !is_applied)
    {
        session.raw(command);
    }
}

/// Returns whether it was clicked.
fn button_ui(ui: &mut Ui, command: &Command, values: &[u32], session: &DeviceSession) -> bool {
    let button = match command.effect {
        Effect::Lasting | Effect::Images => Button::new((widgets::icon(Icon::Save), command.title)),
        _ => Button::new(command.title),
    };
    let button = if has_fields(command) { button.min_size(vec2(136.0, 0.0)) } else { button };
    let response = widgets::guarded(ui, button, session.obstacle().as_deref()).accessible_name(command.title);
    response.on_hover_text(format!("Sends {}", command.text(values))).clicked()
}

fn row_ui(ui: &mut Ui, command: &Command, session: &mut DeviceSession) {
    let id = ui.scope_id();
    let mut values: Vec<u32> = ui.data(|data| data.get_temp(id)).unwrap_or_else(|| least_values(command));
    if button_ui(ui, command, &values, session) {
        session.raw(command.text(&values));
    }
    ui.spacing_mut().item_spacing.x = 3.0;
    let width = ui.available_width() / command.args.len() as f32 - 3.0;
    for (arg, value) in command.args.iter().zip(&mut values) {
        let name = format!("{}: {}", command.title, arg.name);
        ui.allocate_ui(vec2(width, 22.0), |ui| field_ui(ui, &name, arg, value, width));
    }
    ui.data_mut(|data| data.insert_temp(id, values));
}

fn field_ui(ui: &mut Ui, name: &str, arg: &Arg, value: &mut u32, width: f32) {
    if arg.choices.is_empty() {
        let field = egui::DragValue::new(value).range(arg.least..=arg.most).min_size(vec2(width, 22.0));
        widgets::typed(ui, field).accessible_name(name).on_hover_text(crate::words::sentence(arg.name));
    } else {
        widgets::choice(ui, name, value, &(arg.least..).zip(arg.choices.iter().copied()).collect::<Vec<_>>());
    }
}
