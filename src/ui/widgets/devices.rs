//! The lists that pick a projector and its device.

use eframe::egui::{self, Button, ComboBox, RichText, Ui};
use lucide_icons::Icon;

use super::theme::Palette;
use crate::projector::{MODELS, Model};
use crate::ui::state::device::DeviceSession;
use crate::ui::widgets;
use crate::words;
use crate::worker::Status;

/// Returns another projector, if the user picks one.
pub fn projector_ui(ui: &mut Ui, current: &Model) -> Option<&'static Model> {
    let mut picked = None;
    ui.weak("Projector");
    let list =
        ComboBox::from_id_salt("projector").width(130.0).selected_text(current.title).show_ui(ui, |ui| {
            for &model in MODELS {
                let option =
                    widgets::option(ui, model == current, model.title).on_hover_text(if model.has_wire() {
                        format!("{} mirrors", model.size)
                    } else {
                        "Any projector or monitor on a video port".to_owned()
                    });
                if option.clicked() && model != current {
                    picked = Some(model);
                }
            }
        });
    list.response.accessible_name("Projector");
    picked
}

/// It looks like a combo box, which would keep the height that it opened with before a search had answered.
pub fn list_button(ui: &mut Ui, title: &str) -> egui::Response {
    let button = Button::new(title).right_text("     ").min_size(egui::vec2(130.0, 0.0));
    let button = ui.add(button);
    let tip = button.rect.right_center() + egui::vec2(-14.0, 3.0);
    let arrow = vec![tip, tip + egui::vec2(-5.0, -6.5), tip + egui::vec2(5.0, -6.5)];
    ui.painter().add(egui::Shape::convex_polygon(arrow, ui.visuals().text_color(), egui::Stroke::NONE));
    button
}

pub fn device_ui(ui: &mut Ui, session: &mut DeviceSession) {
    ui.weak("Device");
    let model = session.model();
    let title = words::excerpt(&session.picked.title);
    let button = list_button(ui, &title).accessible_name("Device");
    egui::Popup::menu(&button).show(|ui| {
        ui.set_width(320.0);
        let usable: Vec<_> =
            session.attached.iter().filter(|device| device.reaches(model.reach)).cloned().collect();
        for device in &usable {
            if widgets::option(ui, device.is(&session.picked), &device.title).clicked() {
                session.pick(device.clone());
            }
            let obstacle = device.obstacle.as_ref().map(|obstacle| format!("Cannot be opened: {obstacle}."));
            obstacle.as_deref().into_iter().chain(device.note).for_each(|text| widgets::hint(ui, text));
        }
        if let Some(gone) =
            session.last_hardware.clone().filter(|last| !usable.iter().any(|device| device.is(last)))
            && widgets::option(ui, gone.is(&session.picked), &format!("{} (unplugged)", gone.title)).clicked()
        {
            session.pick(gone);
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
        session.scan();
    }
    let palette = Palette::of(ui);
    let (symbol, colour, word) = match session.status {
        Status::Connecting => (Icon::Ellipsis, palette.weak, "Connecting"),
        Status::Connected => (Icon::CircleCheck, palette.good, "Connected"),
        Status::Lost => (Icon::Unplug, palette.error, "Unplugged"),
        Status::Failed(_) => (Icon::CircleX, palette.error, "Cannot open"),
    };
    ui.label(widgets::icon(symbol).color(colour));
    let label = ui.label(RichText::new(word).color(colour));
    if let Some(obstacle) = session.obstacle() {
        label.on_hover_text(obstacle);
    }
}
