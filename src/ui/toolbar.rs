//! The top bar: menus, projector and device, Live, Apply and Stop.

use eframe::egui::{self, Button, ComboBox, RichText, Ui};
use lucide_icons::Icon;

use super::action::Action;
use super::app::{App, View};
use super::device::Hookup;
use super::preferences::Theme;
use super::theme::Palette;
use super::widgets;
use crate::export::FORMATS;
use crate::preset::shipped;
use crate::projector::{MODELS, Model};
use crate::worker::Status;
use crate::{files, words};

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
            device_ui(ui, &mut self.hookup);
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
        ui.checkbox(&mut self.hookup.live, "Live")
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

/// Returns another projector, if the user picks one.
pub fn projector_ui(ui: &mut Ui, current: &Model) -> Option<&'static Model> {
    let mut picked = None;
    ui.weak("Projector");
    let list =
        ComboBox::from_id_salt("projector").width(130.0).selected_text(current.title).show_ui(ui, |ui| {
            for &model in MODELS {
                let option = widgets::option(ui, model == current, model.title)
                    .on_hover_text(format!("{} mirrors", model.size));
                if option.clicked() && model != current {
                    picked = Some(model);
                }
            }
        });
    list.response.accessible_name("Projector");
    picked
}

pub fn device_ui(ui: &mut Ui, hookup: &mut Hookup) {
    ui.weak("Device");
    let model = hookup.model();
    let title = words::excerpt(&hookup.picked.title);
    // A combo box would keep the height that it opened with, before the scan had answered.
    let button = Button::new(title).right_text("     ").min_size(egui::vec2(130.0, 0.0));
    let button = ui.add(button).accessible_name("Device");
    let tip = button.rect.right_center() + egui::vec2(-14.0, 3.0);
    let arrow = vec![tip, tip + egui::vec2(-5.0, -6.5), tip + egui::vec2(5.0, -6.5)];
    ui.painter().add(egui::Shape::convex_polygon(arrow, ui.visuals().text_color(), egui::Stroke::NONE));
    egui::Popup::menu(&button).show(|ui| {
        ui.set_width(320.0);
        let usable: Vec<_> =
            hookup.attached.iter().filter(|device| device.reaches(model.reach)).cloned().collect();
        for device in &usable {
            if widgets::option(ui, device.is(&hookup.picked), &device.title).clicked() {
                hookup.pick(device.clone());
            }
            let obstacle = device.obstacle.as_ref().map(|obstacle| format!("Cannot be opened: {obstacle}."));
            obstacle.as_deref().into_iter().chain(device.note).for_each(|text| widgets::hint(ui, text));
        }
        if let Some(gone) =
            hookup.last_hardware.clone().filter(|last| !usable.iter().any(|device| device.is(last)))
            && widgets::option(ui, gone.is(&hookup.picked), &format!("{} (unplugged)", gone.title)).clicked()
        {
            hookup.pick(gone);
        }
        ui.separator();
        widgets::hint(
            ui,
            &format!(
                "Pick a device only if the {} is on it. Nothing is sent until you press Apply.",
                model.title
            ),
        );
        if usable.len() == 1 {
            widgets::hint(ui, "No hardware was found. Plug it in and open this list again.");
        }
    });
    if button.clicked() {
        hookup.scan();
    }
    let palette = Palette::of(ui);
    let (symbol, colour, word) = match hookup.status {
        Status::Connecting => (Icon::Ellipsis, palette.weak, "Connecting"),
        Status::Connected => (Icon::CircleCheck, palette.good, "Connected"),
        Status::Lost => (Icon::Unplug, palette.error, "Unplugged"),
        Status::Failed(_) => (Icon::CircleX, palette.error, "Cannot open"),
    };
    ui.label(widgets::icon(symbol).color(colour));
    let label = ui.label(RichText::new(word).color(colour));
    if let Some(obstacle) = hookup.obstacle() {
        label.on_hover_text(obstacle);
    }
}
