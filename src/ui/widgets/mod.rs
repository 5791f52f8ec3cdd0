//! The small controls that every panel is built from.

pub mod cameras;
pub mod devices;
pub mod dialog;
mod field;
pub mod level;
pub mod notice;
pub mod problem;
pub mod theme;

use std::ops::RangeInclusive;

use eframe::egui::{self, Align, Button, Color32, Label, Layout, Response, RichText, Ui, vec2};
pub use field::{number, number_read_by, read_number, read_whole, time, typed, within};
use lucide_icons::Icon;
use theme::{Palette, ROW_HEIGHT};

use crate::pattern::parse_list;
use crate::projector::Mark;
use crate::timing::Time;
use crate::words;

const LABEL_WIDTH: f32 = 108.0;

pub fn icon(icon: Icon) -> RichText {
    RichText::new(char::from(icon)).font(theme::icon_font(14.0))
}

/// A button that is disabled for `obstacle`, and then says so on hover.
pub fn guarded(ui: &mut Ui, button: Button<'_>, obstacle: Option<&str>) -> Response {
    let response = ui.add_enabled(obstacle.is_none(), button);
    // By itself a menu closes only for the mouse.
    if response.clicked() && egui::menu::is_in_menu(ui) {
        ui.close();
    }
    match obstacle {
        Some(reason) => response.on_disabled_hover_text(reason),
        None => response,
    }
}

/// One line of a list that has opened.
pub fn option(ui: &mut Ui, chosen: bool, text: &str) -> Response {
    guarded(ui, Button::selectable(chosen, text), None)
}

pub fn icon_button(ui: &mut Ui, symbol: Icon, name: &str, obstacle: Option<&str>) -> Response {
    let button = Button::new(icon(symbol)).frame_when_inactive(false);
    let response = ui.scope(|ui| {
        ui.spacing_mut().button_padding.x = 4.0;
        guarded(ui, button, obstacle)
    });
    response.inner.accessible_name(name).on_hover_text(name)
}

pub fn button(ui: &mut Ui, symbol: Icon, name: &str, obstacle: Option<&str>) -> Response {
    guarded(ui, Button::new((icon(symbol), name)), obstacle).accessible_name(name)
}

/// The button that a view or dialog is there for.
pub fn primary(ui: &mut Ui, name: &str, obstacle: Option<&str>) -> Response {
    let palette = Palette::of(ui);
    let button = Button::new(RichText::new(name).color(palette.on_accent))
        .fill(palette.accent)
        .min_size(vec2(64.0, 0.0));
    guarded(
        ui,
        if obstacle.is_some() { Button::new(name).min_size(vec2(64.0, 0.0)) } else { button },
        obstacle,
    )
}

pub fn menu(ui: &mut Ui, symbol: Icon, name: &str, content: impl FnOnce(&mut Ui)) {
    ui.menu_button((icon(symbol), name), content).response.accessible_name(name);
}

/// An icon and a wrapped message, in a state's colour.
pub fn message(ui: &mut Ui, (symbol, colour): (Icon, Color32), text: impl Into<egui::WidgetText>) {
    ui.with_layout(Layout::left_to_right(Align::Min), |ui| {
        ui.label(icon(symbol).color(colour));
        ui.add(Label::new(text).wrap());
    });
}

pub fn hint(ui: &mut Ui, text: &str) {
    let label = Label::new(RichText::new(text).small().weak()).wrap();
    // A menu would stretch the lines to its width.
    if ui.layout().horizontal_justify() {
        ui.vertical(|ui| ui.add(label));
    } else {
        ui.add(label);
    }
}

pub fn unverified(ui: &mut Ui, mark: Mark) {
    let (symbol, colour) = Palette::of(ui).severity(crate::projector::Severity::Unverified);
    ui.label(icon(symbol).color(colour))
        .accessible_name("Unverified")
        .on_hover_text(format!("Unverified. {}", words::sentence(mark.0)));
}

/// A part of a side panel that can be folded away.
pub fn section(ui: &mut Ui, title: &str, open: bool, content: impl FnOnce(&mut Ui)) {
    let header = egui::CollapsingHeader::new(RichText::new(title).size(14.0).strong());
    header.default_open(open).show_unindented(ui, content);
    ui.add(egui::Separator::default().spacing(2.0));
}

/// A label and its controls, in two columns that line up throughout the window.
pub fn row<R>(ui: &mut Ui, label: &str, help: &str, content: impl FnOnce(&mut Ui) -> R) -> R {
    ui.horizontal(|ui| {
        ui.allocate_ui_with_layout(
            vec2(LABEL_WIDTH, ROW_HEIGHT),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.set_min_width(LABEL_WIDTH);
                let label = ui.add(Label::new(RichText::new(label).weak()).wrap());
                if !help.is_empty() {
                    label.on_hover_text(help);
                }
            },
        );
        ui.push_id(label, content).inner
    })
    .inner
}

pub fn choice<T: PartialEq + Copy>(ui: &mut Ui, name: &str, value: &mut T, options: &[(T, &str)]) {
    let chosen = options.iter().find(|(option, _)| option == value).map_or("", |(_, text)| text);
    let combo =
        egui::ComboBox::from_id_salt(name).width(ui.available_width()).truncate().selected_text(chosen);
    let list = combo.show_ui(ui, |ui| {
        for &(own, text) in options {
            if option(ui, own == *value, text).clicked() {
                *value = own;
            }
        }
    });
    list.response.accessible_name(name);
}

/// Options joined side by side, of which one is the value of a setting.
pub fn segments<T: PartialEq + Copy>(ui: &mut Ui, value: &mut T, options: &[(T, &str)]) {
    let palette = Palette::of(ui);
    ui.scope(|ui| {
        ui.visuals_mut().widgets.inactive.weak_bg_fill = palette.panel;
        // Neighbours share one edge.
        ui.spacing_mut().item_spacing.x = -1.0;
        let rounding = |is_end: bool| if is_end { 4 } else { 0 };
        for (index, &(option, text)) in options.iter().enumerate() {
            let (first, last) = (rounding(index == 0), rounding(index + 1 == options.len()));
            let (left, right) =
                if ui.layout().prefer_right_to_left() { (last, first) } else { (first, last) };
            let segment = Button::selectable(*value == option, text)
                .frame_when_inactive(true)
                .stroke((1.0, palette.edge))
                .corner_radius(egui::CornerRadius { nw: left, sw: left, ne: right, se: right });
            if ui.add(segment).clicked() {
                *value = option;
            }
        }
    });
}

/// The titles of pages, of which the one that is shown is underlined.
pub fn tabs<T: PartialEq + Copy>(ui: &mut Ui, value: &mut T, options: &[(T, &str)]) {
    let palette = Palette::of(ui);
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for &(option, text) in options {
            let is_shown = *value == option;
            let title = RichText::new(text).color(if is_shown { palette.strong } else { palette.weak });
            let tab = Button::selectable(is_shown, title).frame_when_inactive(true);
            let tab = ui.add(tab.fill(Color32::TRANSPARENT).stroke((1.0, Color32::TRANSPARENT)));
            if is_shown || tab.hovered() {
                let colour = if is_shown { palette.accent } else { palette.edge };
                ui.painter().hline(tab.rect.x_range().shrink(3.0), tab.rect.bottom(), (2.0, colour));
            }
            if tab.clicked() {
                *value = option;
            }
        }
    });
}

/// Shows a panel that only a drag resizes. egui remembers the size that a panel's content took, and a scroll
/// area overflows by a fraction of a pixel while its bar fades. That would widen the panel for good, by an amount
/// that depends on when the frames were drawn.
pub fn steady_panel(ui: &mut Ui, panel: egui::Panel, content: impl FnOnce(&mut Ui)) {
    panel.show(ui, |ui| {
        let room = ui.max_rect();
        content(&mut ui.new_child(egui::UiBuilder::new().max_rect(room)));
        ui.expand_to_include_rect(room);
    });
}

/// Names a part of the window that is painted by hand.
pub fn painted(response: Response, name: &str) -> Response {
    response.widget_info(|| egui::WidgetInfo::labeled(egui::accesskit::Role::Image, true, name));
    response
}

/// Rings whatever has the focus, for as long as the user goes by keyboard.
pub fn focus_ring(ui: &Ui) {
    let id = egui::Id::unique("by keyboard");
    let (tabbed, clicked) =
        ui.input(|input| (input.key_pressed(egui::Key::Tab), input.pointer.any_pressed()));
    let by_keyboard = ui.data_mut(|data| {
        let flag = data.get_temp_mut_or_default::<bool>(id);
        *flag = tabbed || (*flag && !clicked);
        *flag
    });
    if let Some(focused) =
        ui.memory(egui::Memory::focused).filter(|_| by_keyboard).and_then(|id| ui.read_response(id))
    {
        let painter = ui.layer_painter(egui::LayerId::new(egui::Order::Tooltip, id));
        painter.rect_stroke(
            focused.interact_rect.expand(1.0),
            5,
            (1.5, Palette::of(ui).strong),
            egui::StrokeKind::Outside,
        );
    }
}

/// A whole number to type or drag, in a row of its own.
pub fn whole_row<N: egui::emath::Numeric>(
    ui: &mut Ui,
    label: &str,
    help: &str,
    value: &mut N,
    range: RangeInclusive<N>,
) {
    row(ui, label, help, |ui| {
        let field = egui::DragValue::new(value).range(range).speed(0.2);
        number_read_by(ui, label, field, |text| read_whole(text, "")).on_hover_text(help)
    });
}

/// A time in whole microseconds, in a row of its own.
pub fn time_row(ui: &mut Ui, label: &str, help: &str, value: &mut Time, range: RangeInclusive<Time>) {
    row(ui, label, help, |ui| time(ui, label, value, range, Time::micros(1)));
}

/// A tick box that brings an optional setting in, with `initial`, or takes it out.
pub fn optional<T>(ui: &mut Ui, label: &str, help: &str, value: &mut Option<T>, initial: impl FnOnce() -> T) {
    let mut is_set = value.is_some();
    if ui.checkbox(&mut is_set, label).on_hover_text(help).changed() {
        *value = is_set.then(initial);
    }
}

/// Whole numbers in one field. While the field has the focus it keeps the user's own spelling; each list that
/// parses takes effect. `if_empty` says what no numbers mean, where that is allowed.
pub fn list(ui: &mut Ui, label: &str, help: &str, numbers: &mut Vec<u32>, if_empty: Option<&str>) {
    let id = ui.scope_id().with("list");
    let typed =
        ui.data(|data| data.get_temp::<String>(id)).filter(|_| ui.memory(|memory| memory.has_focus(id)));
    let mut text = typed.unwrap_or_else(|| numbers.iter().map(u32::to_string).collect::<Vec<_>>().join(" "));
    let colour = parse_list(&text).is_none().then(|| ui.visuals().error_fg_color);
    let field = egui::TextEdit::singleline(&mut text)
        .id(id)
        .hint_text(if_empty.unwrap_or_default())
        .text_color_opt(colour)
        .desired_width(f32::INFINITY);
    if ui
        .add(field)
        .accessible_name(label)
        .on_hover_text(format!("{help}. Whole numbers, parted by spaces"))
        .changed()
        && let Some(parsed) = parse_list(&text).filter(|parsed| {
            (if_empty.is_some() || !parsed.is_empty()) && parsed.len() <= crate::pattern::MAX_SIDE
        })
    {
        *numbers = parsed;
    }
    ui.data_mut(|data| data.insert_temp(id, text));
}
