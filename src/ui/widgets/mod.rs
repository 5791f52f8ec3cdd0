//! The small controls that every panel is built from.

pub mod devices;
pub mod dialog;
pub mod notice;
pub mod problem;
pub mod theme;

use std::ops::RangeInclusive;

use eframe::egui::{self, Align, Button, Color32, Label, Layout, Response, RichText, Ui, vec2};
use lucide_icons::Icon;
use theme::{Palette, ROW_HEIGHT};

use crate::pattern::parse_list;
use crate::projector::Mark;
use crate::timing::Time;
use crate::words;

const LABEL_WIDTH: f32 = 100.0;
const FIELD_WIDTH: f32 = 80.0;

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
    egui::CollapsingHeader::new(RichText::new(title).size(14.0).strong()).default_open(open).show_unindented(
        ui,
        |ui| {
            content(ui);
            ui.add_space(4.0);
        },
    );
}

/// A label and its controls, in two columns that line up throughout the window.
pub fn row<R>(ui: &mut Ui, label: &str, help: &str, content: impl FnOnce(&mut Ui) -> R) -> R {
    ui.horizontal(|ui| {
        ui.allocate_ui_with_layout(
            vec2(LABEL_WIDTH, ROW_HEIGHT),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.set_min_width(LABEL_WIDTH);
                let label = ui.add(Label::new(RichText::new(label).weak()).truncate());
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

/// Options side by side, of which one is chosen.
pub fn segments<T: PartialEq + Copy>(ui: &mut Ui, value: &mut T, options: &[(T, &str)]) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for &(option, text) in options {
            ui.selectable_value(value, option, text);
        }
    });
}

/// A number to type or drag. A typed one counts only once it is complete, so Live never sends half of it.
pub fn number(ui: &mut Ui, name: &str, field: egui::DragValue<'_>) -> Response {
    let field = field.update_while_editing(false).clamp_existing_to_range(false);
    typed(ui, field.min_size(vec2(FIELD_WIDTH, ROW_HEIGHT))).accessible_name(name)
}

/// Adds a number field or a slider. egui's read their text once more after they have lost the focus, which would undo
/// an Escape, and read a bare time in its new unit. So each then gets a new identity, which has nothing typed.
pub fn typed(ui: &mut Ui, field: impl egui::Widget) -> Response {
    let id = ui.next_auto_id().with("edits");
    let edits: u32 = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let response = ui.push_id((id, edits), |ui| ui.add(field)).inner;
    if response.lost_focus() {
        ui.data_mut(|data| data.insert_temp(id, edits + 1));
    }
    response
}

/// A time, typed with any unit or dragged. A drag stays within `range` and on whole `step`s; a typed time is
/// kept as it is, for the plan to judge.
pub fn time(ui: &mut Ui, name: &str, value: &mut Time, range: RangeInclusive<Time>, step: Time) {
    let before = *value;
    let mut micros = before.as_micros_f64();
    let shown = before.to_string();
    let unit = shown.rsplit(' ').next().unwrap_or_default();
    let field = egui::DragValue::new(&mut micros)
        .speed(step.as_micros_f64().max(before.abs().as_micros_f64() / 200.0))
        .max_decimals(3)
        .custom_formatter(|micros, _| Time::from_micros_f64(micros).to_string())
        .custom_parser(|text| {
            text.parse().or_else(|_| format!("{text}{unit}").parse()).ok().map(Time::as_micros_f64)
        });
    let response = number(ui, name, field).on_hover_text(format!(
        "{} to {}. Drag, or type a time with its unit.",
        range.start(),
        range.end()
    ));

    if response.changed() {
        *value = Time::from_micros_f64(micros);
        if response.dragged() {
            *value = (step * value.ticks(step)).min(*range.end()).max(*range.start());
        }
    }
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
        number(ui, label, egui::DragValue::new(value).range(range).speed(0.2)).on_hover_text(help)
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

pub fn slider_row(ui: &mut Ui, label: &str, help: &str, level: &mut u32, most: u32) {
    row(ui, label, help, |ui| {
        ui.spacing_mut().slider_width = ui.available_width() - 52.0;
        let slider = egui::Slider::new(level, 0..=most)
            .clamping(egui::SliderClamping::Edits)
            .update_while_editing(false);
        ui.name_inputs(label, |ui| typed(ui, slider));
    });
}
