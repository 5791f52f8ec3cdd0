//! The list that picks a live camera.

use eframe::egui::{self, RichText, Ui};
use lucide_icons::Icon;

use super::devices::list_button;
use super::theme::Palette;
use crate::camera::Camera;
use crate::camera::live::UNVERIFIED;
use crate::camera::live::catalog::CameraDevice;
use crate::ui::state::camera::{CameraSession, CameraStatus};
use crate::ui::widgets;
use crate::words;

/// `model` is the preset's camera.
pub fn camera_ui(ui: &mut Ui, session: &mut CameraSession, model: Option<&Camera>) {
    ui.weak("Camera");
    let title =
        session.picked.as_ref().map_or_else(|| "None".to_owned(), |device| words::excerpt(&device.title));
    let button = list_button(ui, &title).accessible_name("Camera device");
    let list = egui::Popup::menu(&button).close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
    list.show(|ui| list_ui(ui, session, model));
    if button.clicked() && !session.found.cameras.iter().any(|camera| camera.id.starts_with("gige:")) {
        session.find(false);
    }
    let palette = Palette::of(ui);
    let (symbol, colour, word) = match &session.status {
        CameraStatus::Off => return,
        CameraStatus::Connecting => (Icon::Ellipsis, palette.weak, "Connecting"),
        CameraStatus::Connected { .. } => (Icon::CircleCheck, palette.good, "Connected"),
        CameraStatus::Failed(_) => (Icon::CircleX, palette.error, "Not connected"),
    };
    ui.label(widgets::icon(symbol).color(colour));
    let label = ui.label(RichText::new(word).color(colour));
    if let CameraStatus::Failed(cause) = &session.status {
        label.on_hover_text(words::sentence(cause));
    } else if !session.is_simulated() {
        widgets::unverified(ui, UNVERIFIED);
    }
}

fn list_ui(ui: &mut Ui, session: &mut CameraSession, model: Option<&Camera>) {
    ui.set_width(340.0);
    let is_picked =
        |session: &CameraSession, id: &str| session.picked.as_ref().is_some_and(|picked| picked.id == id);
    if widgets::option(ui, session.picked.is_none(), "None")
        .on_hover_text("The camera gets its own settings back")
        .clicked()
    {
        session.pick(None, model);
    }
    let unlisted = session
        .picked
        .clone()
        .filter(|picked| session.found.cameras.iter().all(|device| device.id != picked.id));
    for device in session.found.cameras.clone().into_iter().chain(unlisted) {
        let title = words::one_line(&device.title);
        let clicked =
            widgets::option(ui, is_picked(session, &device.id), &title).on_hover_text(&device.id).clicked();
        device
            .obstacle
            .iter()
            .for_each(|obstacle| widgets::hint(ui, &format!("Cannot be opened: {obstacle}.")));
        if clicked {
            session.pick(Some(device), model);
        }
    }
    session.found.notes.iter().for_each(|note| widgets::hint(ui, note));
    ui.separator();
    let search = egui::Button::new((
        widgets::icon(Icon::Network),
        if session.is_busy() { "Searching…" } else { "Search the network" },
    ));
    let search = ui.add_enabled(!session.is_busy(), search).accessible_name("Search the network");
    if search.on_hover_text("Asks every GigE Vision camera on this computer's networks to answer").clicked() {
        session.find(true);
    }
    let id = egui::Id::unique("camera address");
    let mut typed = ui.data(|data| data.get_temp::<String>(id)).unwrap_or_default();
    let field = egui::TextEdit::singleline(&mut typed)
        .hint_text("Or type an ID, such as gige:192.168.0.10")
        .desired_width(f32::INFINITY);
    let is_entered = ui.add(field).accessible_name("Camera ID").lost_focus()
        && ui.input(|input| input.key_pressed(egui::Key::Enter));
    match CameraDevice::named(typed.trim()) {
        Ok(device) if is_entered => {
            session.pick(Some(device), model);
            ui.close();
        }
        Err(cause) if typed.contains(':') => widgets::hint(ui, &words::sentence(&cause)),
        _ => {}
    }
    ui.data_mut(|data| data.insert_temp(id, typed));
}
