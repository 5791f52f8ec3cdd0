//! The top bar: menus, projector and device, Live and Apply, and the playback controls.

use eframe::egui::{self, Button, Response, RichText, Ui, vec2};
use lucide_icons::Icon;

use super::app::App;
use crate::files;
use crate::formats::export::FORMATS;
use crate::preset::shipped;
use crate::projector::RunState;
use crate::ui::action::{Action, View};
use crate::ui::state::preferences::Theme;
use crate::ui::widgets;
use crate::ui::widgets::devices::{device_ui, projector_ui};
use crate::ui::widgets::theme::Palette;

/// Of everything from Live to Stop.
const SEND_WIDTH: f32 = 396.0;
/// Of the longest word for a state, so that no button moves when it changes.
const STATE_WIDTH: f32 = 78.0;

impl App {
    pub fn toolbar_ui(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            for (name, content) in [
                ("File", Self::file_menu as fn(&mut Self, &mut Ui)),
                ("Edit", Self::edit_menu),
                ("View", Self::view_menu),
                ("Help", Self::help_menu),
            ] {
                egui::menu::MenuButton::from_button(Button::new(name).frame_when_inactive(false))
                    .ui(ui, |ui| content(self, ui));
                ui.add_space(-5.0);
            }
            ui.separator();
            self.actions.extend(projector_ui(ui, self.document.plan.model).map(Action::SwitchTo));
            if !self.document.plan.model.has_wire() {
                return self.display_ui(ui);
            }
            device_ui(ui, &mut self.session);
            // Laid out left to right, so that Tab goes through them in reading order.
            ui.add_space((ui.available_width() - SEND_WIDTH).max(0.0));
            self.send_ui(ui);
            ui.separator();
            state_ui(ui, self.session.run_state);
            self.playback_ui(ui);
        });
    }

    /// A display has no device and takes no commands, so all that it does is what the video output does.
    fn display_ui(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            let is_open = self.video.is_open();
            let stop = widgets::button(
                ui,
                Icon::Square,
                "Stop",
                (!is_open).then_some("The video output is closed."),
            );
            if stop.on_hover_text(tip(ui, &Action::Stop, "Close the video output")).clicked() {
                self.actions.push(Action::Stop);
            }
            let (symbol, colour, word) = if is_open {
                (Icon::Sun, palette.good, "Video output is open")
            } else {
                (Icon::Moon, palette.weak, "Video output is closed")
            };
            ui.label(RichText::new(word).color(colour));
            ui.label(widgets::icon(symbol).color(colour));
        });
    }

    fn item(&mut self, ui: &mut Ui, action: Action) {
        if let Some((label, shortcut)) = action.key() {
            self.labelled_item(
                ui,
                Button::new(label).shortcut_text(ui.format_shortcut(&shortcut)),
                label,
                action,
            );
        }
    }

    fn labelled_item(&mut self, ui: &mut Ui, button: Button<'_>, name: &str, action: Action) {
        if widgets::guarded(ui, button, self.obstacle(&action).as_deref()).accessible_name(name).clicked() {
            self.actions.push(action);
        }
    }

    fn plain_item(&mut self, ui: &mut Ui, label: &str, action: Action) {
        self.labelled_item(ui, Button::new(label), label, action);
    }

    fn file_menu(&mut self, ui: &mut Ui) {
        self.item(ui, Action::New);
        self.item(ui, Action::Open);
        ui.menu_button("Open recent", |ui| {
            if self.preferences.recent.is_empty() {
                ui.weak("Presets that you open or save appear here");
            }
            for path in &self.preferences.recent {
                if widgets::option(ui, false, &files::name_of(path))
                    .on_hover_text(path.display().to_string())
                    .clicked()
                {
                    self.actions.push(Action::OpenPath(path.clone()));
                }
            }
        });
        ui.menu_button("Open example", |ui| {
            for preset in shipped::all() {
                let label = format!("{}: {}", preset.projector.model().title, preset.name);
                if widgets::option(ui, false, &label).on_hover_text(&preset.notes).clicked() {
                    self.actions.push(Action::OpenShipped(Box::new(preset)));
                }
            }
        });
        ui.separator();
        self.item(ui, Action::Save);
        self.item(ui, Action::SaveAs);
        ui.separator();
        self.item(ui, Action::Import);
        self.plain_item(ui, "Run a TI batch file…", Action::RunBatch);
        ui.menu_button("Export", |ui| {
            let plan = std::sync::Arc::clone(&self.document.plan);
            for format in FORMATS.iter().filter(|format| format.suits(&plan)) {
                self.plain_item(ui, &format!("{}…", format.title), Action::Export(format));
            }
        });
        ui.separator();
        self.item(ui, Action::Quit);
    }

    fn edit_menu(&mut self, ui: &mut Ui) {
        self.item(ui, Action::Undo);
        self.item(ui, Action::Redo);
        self.item(ui, Action::Solve);
        ui.separator();
        self.patterns.edit_menu(ui, &mut self.document);
    }

    fn view_menu(&mut self, ui: &mut Ui) {
        for (view, _) in View::ALL {
            self.item(ui, Action::Show(view));
        }
        self.item(ui, Action::Bench);
        self.item(ui, Action::VideoOutput);
        ui.separator();
        for (theme, label) in [
            (Theme::System, "Theme of the desktop"),
            (Theme::Light, "Light theme"),
            (Theme::Dark, "Dark theme"),
        ] {
            if ui.radio_value(&mut self.preferences.theme, theme, label).clicked() {
                ui.set_theme(theme);
            }
        }
        ui.separator();
        egui::gui_zoom::zoom_menu_buttons(ui);
    }

    fn help_menu(&mut self, ui: &mut Ui) {
        self.item(ui, Action::Shortcuts);
        self.plain_item(ui, "Test this projector…", Action::Checkup);
        self.plain_item(ui, "About Stripelab", Action::About);
    }

    fn send_ui(&mut self, ui: &mut Ui) {
        ui.checkbox(&mut self.session.live, "Live")
            .on_hover_text("Send each edit at once, and only what it changes");
        let apply = widgets::primary(ui, "Apply", self.obstacle(&Action::Apply).as_deref());
        if apply.on_hover_text(tip(ui, &Action::Apply, "Send the whole preset")).clicked() {
            self.actions.push(Action::Apply);
        }
    }

    fn playback_ui(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.x = 3.0;
        let plan = self.session.playing(&self.document.plan);
        let (controls, state) = (plan.program.controls(), self.session.run_state);
        let (is_paused, is_stopped) = (state == Some(RunState::Paused), state == Some(RunState::Stopped));
        let offline = self.session.obstacle();

        let start = controls.start_command(state, self.session.stopped);
        let (obstacle, help) = match start {
            _ if state == Some(RunState::Running) => (Some("It is running already.".to_owned()), ""),
            Some(_) => (offline.clone(), "Start the sequence, or go on after a pause"),
            None => (self.obstacle(&Action::Apply), "Start: send the preset, as Apply does, and run it"),
        };
        if control_button(ui, Icon::Play, "Start", obstacle.as_deref()).on_hover_text(help).clicked() {
            match start {
                Some(command) => self.session.control(&plan, command),
                None => self.actions.push(Action::Apply),
            }
        }

        let stopped = is_stopped.then_some("It is stopped. Press Start first.");
        let paused = is_paused.then_some("It is paused already.");
        let unpaused = (controls.pause.is_ok() && !is_paused).then_some("Press Pause first.");
        for (symbol, name, help, command, untimely) in [
            (Icon::Pause, "Pause", "Pause: hold the sequence where it is", controls.pause, paused),
            (Icon::StepForward, "Step", "Step: show the next pattern", controls.step, unpaused),
        ] {
            let obstacle = command.err().or(offline.as_deref()).or(stopped).or(untimely);
            if control_button(ui, symbol, name, obstacle).on_hover_text(help).clicked()
                && let Ok(command) = command
            {
                self.session.control(&plan, command);
            }
        }

        let stop = widgets::button(ui, Icon::Square, "Stop", self.obstacle(&Action::Stop).as_deref());
        if stop.on_hover_text(tip(ui, &Action::Stop, "End any upload and make the projector dark")).clicked()
        {
            self.actions.push(Action::Stop);
        }
    }
}

/// `text` with the action's shortcut.
fn tip(ui: &Ui, action: &Action, text: &str) -> String {
    format!(
        "{text} ({})",
        action.key().map_or_else(String::new, |(_, shortcut)| ui.format_shortcut(&shortcut))
    )
}

fn control_button(ui: &mut Ui, symbol: Icon, name: &str, obstacle: Option<&str>) -> Response {
    let button = Button::new(widgets::icon(symbol)).min_size(vec2(30.0, 0.0));
    widgets::guarded(ui, button, obstacle).accessible_name(name)
}

fn state_ui(ui: &mut Ui, state: Option<RunState>) {
    let palette = Palette::of(ui);
    let (symbol, colour, word, help) = match state {
        Some(RunState::Running) => (Icon::Sun, palette.good, "Running", "It plays until you stop it."),
        Some(RunState::Started) => {
            (Icon::Sun, palette.good, "Started", "This run ends by itself, and may have ended.")
        }
        Some(RunState::Paused) => {
            (Icon::CirclePause, palette.warning, "Paused", "It holds its place in the sequence.")
        }
        Some(RunState::Stopped) => (Icon::Moon, palette.weak, "Stopped", "It plays nothing."),
        None => {
            (Icon::CircleDashed, palette.weak, "Unknown", "What it is doing is known after Apply or Stop.")
        }
    };
    ui.scope(|ui| {
        ui.set_min_width(STATE_WIDTH);
        ui.label(widgets::icon(symbol).color(colour));
        ui.label(RichText::new(word).color(colour)).on_hover_text(help);
    });
}
