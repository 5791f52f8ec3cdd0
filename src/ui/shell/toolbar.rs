//! The top bar: menus, projector and device, Live, Apply and Stop.

use eframe::egui::{self, Button, Ui};

use super::app::App;
use crate::files;
use crate::formats::export::FORMATS;
use crate::preset::shipped;
use crate::ui::action::{Action, View};
use crate::ui::state::preferences::Theme;
use crate::ui::widgets;
use crate::ui::widgets::devices::{device_ui, projector_ui};

/// Of Live, Apply and Stop together.
const SEND_WIDTH: f32 = 186.0;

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
            device_ui(ui, &mut self.session);
            // Laid out left to right, so that Tab goes through them in reading order.
            ui.add_space((ui.available_width() - SEND_WIDTH).max(0.0));
            self.send_ui(ui);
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
        let tip = |ui: &Ui, action: &Action, text: &str| {
            format!(
                "{text} ({})",
                action.key().map_or_else(String::new, |(_, shortcut)| ui.format_shortcut(&shortcut))
            )
        };
        ui.checkbox(&mut self.session.live, "Live")
            .on_hover_text("Send each edit at once, and only what it changes");
        let apply = widgets::primary(ui, "Apply", self.obstacle(&Action::Apply).as_deref());
        if apply.on_hover_text(tip(ui, &Action::Apply, "Send the whole preset")).clicked() {
            self.actions.push(Action::Apply);
        }
        let stop = widgets::guarded(
            ui,
            Button::new("Stop").min_size(egui::vec2(64.0, 0.0)),
            self.obstacle(&Action::Stop).as_deref(),
        );
        if stop.on_hover_text(tip(ui, &Action::Stop, "End any upload and make the projector dark")).clicked()
        {
            self.actions.push(Action::Stop);
        }
    }
}
