//! Controls for a generator's parameters, made from their description.

use eframe::egui::{self, DragValue, Ui};

use crate::pattern::source::Origin;
use crate::pattern::{Axis, Fit, Param, Value, parse_list};
use crate::ui::widgets;

const AXES: [(Axis, &str); 4] = [
    (Axis::X, "Columns"),
    (Axis::Y, "Rows"),
    (Axis::Left, "Left diagonals"),
    (Axis::Right, "Right diagonals"),
];

pub fn ui(ui: &mut Ui, params: Vec<Param<'_>>) {
    for Param { label, unit, help, value, .. } in params {
        let suffix = if unit.is_empty() || unit == "°" { unit.to_owned() } else { format!(" {unit}") };
        widgets::row(ui, label, help, |ui| match value {
            Value::Switch(on) => {
                drop(ui.add(egui::Checkbox::without_text(on)).accessible_name(label).on_hover_text(help))
            }
            Value::Whole(number, range) => {
                drop(
                    widgets::number(ui, label, DragValue::new(number).range(range).speed(0.2).suffix(suffix))
                        .on_hover_text(help),
                );
            }
            Value::Real(number, range) => {
                let speed = if *range.end() <= 5.0 { 0.01 } else { 0.25 };
                let field = DragValue::new(number).range(range).speed(speed).suffix(suffix);
                drop(
                    widgets::number(
                        ui,
                        label,
                        field.custom_formatter(|value, _| crate::words::decimal(value, 4)),
                    )
                    .on_hover_text(help),
                );
            }
            Value::List(numbers, ..) => list_ui(ui, label, help, numbers),
            Value::Axis(axis) => widgets::choice(ui, label, axis, &AXES),
            Value::Origin(origin) => {
                widgets::choice(ui, label, origin, &[(Origin::Zero, "Zero"), (Origin::Centred, "Centred")])
            }
            Value::Fit(fit) => {
                widgets::choice(
                    ui,
                    label,
                    fit,
                    &[(Fit::Refuse, "Refuse"), (Fit::Crop, "Crop or pad"), (Fit::Stretch, "Stretch")],
                );
            }
        });
    }
}

/// While the field has the focus it keeps the user's own spelling; each list that parses takes effect.
fn list_ui(ui: &mut Ui, label: &str, help: &str, numbers: &mut Vec<u32>) {
    let id = ui.scope_id().with("list");
    let typed =
        ui.data(|data| data.get_temp::<String>(id)).filter(|_| ui.memory(|memory| memory.has_focus(id)));
    let mut text = typed.unwrap_or_else(|| numbers.iter().map(u32::to_string).collect::<Vec<_>>().join(" "));
    let colour = parse_list(&text).is_none().then(|| ui.visuals().error_fg_color);
    let field =
        egui::TextEdit::singleline(&mut text).id(id).text_color_opt(colour).desired_width(f32::INFINITY);
    if ui
        .add(field)
        .accessible_name(label)
        .on_hover_text(format!("{help}. Whole numbers, parted by spaces"))
        .changed()
        && let Some(parsed) =
            parse_list(&text).filter(|parsed| !parsed.is_empty() && parsed.len() <= crate::pattern::MAX_SIDE)
    {
        *numbers = parsed;
    }
    ui.data_mut(|data| data.insert_temp(id, text));
}
