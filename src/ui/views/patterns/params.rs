//! Controls for a generator's parameters, made from their description.

use eframe::egui::{self, DragValue, Ui};

use crate::pattern::source::Origin;
use crate::pattern::{Axis, Fit, Param, Value};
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
            Value::List(numbers, ..) => widgets::list(ui, label, help, numbers, None),
            Value::Axis(axis) => widgets::choice(ui, label, axis, &AXES),
            Value::Origin(origin) => {
                widgets::choice(ui, label, origin, &[(Origin::Zero, "Zero"), (Origin::Centred, "Centred")])
            }
            Value::Fit(fit) => {
                widgets::choice(
                    ui,
                    label,
                    fit,
                    &[(Fit::Refuse, "None"), (Fit::Crop, "Crop or pad"), (Fit::Stretch, "Stretch")],
                );
            }
        });
    }
}
