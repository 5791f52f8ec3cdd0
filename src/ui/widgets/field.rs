//! Fields for numbers and times. What is typed is either taken as it is, or refused with the reason.

use std::cell::RefCell;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::rc::Rc;

use eframe::egui::{self, DragValue, Event, Id, Key, Response, Slider, Stroke, Ui, vec2};

use super::theme::{Palette, ROW_HEIGHT};
use crate::projector::Severity;
use crate::timing::Time;
use crate::words;

const FIELD_WIDTH: f32 = 80.0;

/// One of egui's controls that a number can be typed into.
pub trait Field<'a>: egui::Widget {
    fn read_by(self, parser: impl 'a + Fn(&str) -> Option<f64>) -> Self;

    /// What it shows beside the number, which the user may type too.
    fn unit(&self) -> String {
        String::new()
    }
}

impl<'a> Field<'a> for DragValue<'a> {
    fn read_by(self, parser: impl 'a + Fn(&str) -> Option<f64>) -> Self {
        self.update_while_editing(false).custom_parser(parser)
    }

    fn unit(&self) -> String {
        self.atoms().text().unwrap_or_default().trim().to_owned()
    }
}

impl<'a> Field<'a> for Slider<'a> {
    fn read_by(self, parser: impl 'a + Fn(&str) -> Option<f64>) -> Self {
        self.update_while_editing(false).custom_parser(parser)
    }
}

/// What is remembered of one field from frame to frame.
#[derive(Clone, Default)]
struct State {
    edits: u32,
    /// Since it got the focus, its text was changed, or its value was stepped with the arrow keys.
    typed: bool,
    stepped: bool,
    range: Option<RangeInclusive<f64>>,
    refusal: Option<String>,
}

/// A number to type or drag. A typed one counts only once it is complete, so Live never sends half of it.
/// For a spelling of the field's own, use [`number_read_by`].
pub fn number(ui: &mut Ui, name: &str, field: DragValue<'_>) -> Response {
    typed(ui, sized(field)).accessible_name(name)
}

/// As [`number`]. `read` turns the typed text into the value, or says why it cannot.
pub fn number_read_by<'a>(
    ui: &mut Ui,
    name: &str,
    field: DragValue<'a>,
    read: impl 'a + Fn(&str) -> Result<f64, String>,
) -> Response {
    add(ui, sized(field), read).accessible_name(name)
}

fn sized(field: DragValue<'_>) -> DragValue<'_> {
    field.clamp_existing_to_range(false).min_size(vec2(FIELD_WIDTH, ROW_HEIGHT))
}

/// Adds a number field or a slider at its own size.
pub fn typed<'a>(ui: &mut Ui, field: impl Field<'a>) -> Response {
    let unit = field.unit();
    add(ui, field, move |text| read_number(text, &unit))
}

/// A time, typed with any unit or dragged, within `range`. A drag stays on whole `step`s.
pub fn time(ui: &mut Ui, name: &str, value: &mut Time, range: RangeInclusive<Time>, step: Time) {
    let before = *value;
    let mut micros = before.as_micros_f64();
    let shown = before.to_string();
    let unit = shown.rsplit(' ').next().unwrap_or_default();
    let field = DragValue::new(&mut micros)
        .speed(step.as_micros_f64().max(before.abs().as_micros_f64() / 200.0))
        .max_decimals(3)
        .custom_formatter(|micros, _| Time::from_micros_f64(micros).to_string());
    let read = |text: &str| {
        let is_bare = text.trim().ends_with(|last: char| last.is_ascii_digit() || last == '.');
        let time: Time = if is_bare { format!("{} {unit}", text.trim()).parse() } else { text.parse() }?;
        within(time, &range).map(Time::as_micros_f64)
    };
    let help = format!("{} to {}. Drag, or type a time with its unit.", range.start(), range.end());
    let response = number_read_by(ui, name, field, read).on_hover_text(help);
    if response.changed() {
        let time = Time::from_micros_f64(micros);
        let time = if response.dragged() { step * time.ticks(step) } else { time };
        *value = time.min(*range.end()).max(*range.start());
    }
}

/// A decimal number with a point or a comma, which `unit` may follow.
pub fn read_number(text: &str, unit: &str) -> Result<f64, String> {
    let bare = text.trim().strip_suffix(unit).unwrap_or(text);
    let digits = bare.replace(char::is_whitespace, "").replace('\u{2212}', "-");
    let quoted = words::excerpt(text);
    if words::is_ambiguous(&digits) {
        return Err(format!("\"{quoted}\" is ambiguous. Write it without the comma"));
    }
    let number = digits.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite());
    number.ok_or_else(|| format!("\"{quoted}\" is not a number"))
}

pub fn read_whole(text: &str, unit: &str) -> Result<f64, String> {
    let number = read_number(text, unit)?;
    if number.fract() == 0.0 { Ok(number) } else { Err(format!("{number} is not a whole number")) }
}

pub fn within<T: PartialOrd + Display>(value: T, range: &RangeInclusive<T>) -> Result<T, String> {
    if range.contains(&value) {
        return Ok(value);
    }
    let value = words::excerpt(&value.to_string());
    Err(format!("{value} is out of range. Use {} to {}", range.start(), range.end()))
}

pub(super) fn add<'a>(
    ui: &mut Ui,
    field: impl Field<'a>,
    read: impl 'a + Fn(&str) -> Result<f64, String>,
) -> Response {
    let id = ui.next_auto_id().with("field");
    let mut state: State = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    ui.input(|input| {
        let types = input.events.iter().any(changes_text);
        state.typed |= types;
        state.stepped |= input.key_pressed(Key::ArrowUp) || input.key_pressed(Key::ArrowDown);
        if types || input.pointer.any_pressed() || input.key_pressed(Key::Escape) {
            state.refusal = None;
        }
    });

    let refusal = Rc::new(RefCell::new(None));
    let (refused, State { typed, stepped, range, .. }) = (Rc::clone(&refusal), state.clone());
    let field = field.read_by(move |text| {
        // Passing through a field leaves its value alone. A stepped one is read, so that egui keeps it in range.
        if !typed {
            return read(text).ok().filter(|_| stepped);
        }
        let value =
            read(text).and_then(|value| range.as_ref().map_or(Ok(value), |range| within(value, range)));
        value.map_err(|cause| refused.replace(Some(cause))).ok()
    });
    // egui's fields read their text once more after they have lost the focus, which would undo an Escape, and read a
    // bare time in its new unit. So each then gets a new identity, which has nothing typed.
    let response = ui.push_id((id, state.edits), |ui| {
        sink(ui, state.refusal.is_some());
        ui.add(field)
    });
    let response = response.inner;

    state.edits += u32::from(response.lost_focus());
    if ui.memory(|memory| memory.has_focus(response.id)) {
        state.range = range_of(&response);
    } else {
        (state.typed, state.stepped) = (false, false);
    }
    state.refusal = refusal.take().or(state.refusal);
    if let Some(cause) = &state.refusal {
        refusal_ui(ui, id, &response, cause);
    }
    ui.data_mut(|data| {
        data.insert_temp(id, state);
    });
    response
}

fn changes_text(event: &Event) -> bool {
    matches!(
        event,
        Event::Text(_)
            | Event::Paste(_)
            | Event::Cut
            | Event::Ime(_)
            | Event::Key { key: Key::Backspace | Key::Delete, pressed: true, .. }
    )
}

/// egui clamps to a field's range in silence, and tells that range only to the accessibility tree.
fn range_of(field: &Response) -> Option<RangeInclusive<f64>> {
    field.ctx.enable_accesskit();
    field.ctx.accesskit_node_builder(field.id, |node| {
        node.min_numeric_value().unwrap_or(f64::NEG_INFINITY)
            ..=node.max_numeric_value().unwrap_or(f64::INFINITY)
    })
}

/// A field lies below the panel, as a text box does, where a button stands above it.
fn sink(ui: &mut Ui, is_refusing: bool) {
    let palette = Palette::of(ui);
    let widgets = &mut ui.visuals_mut().widgets;
    for (look, edge) in [
        (&mut widgets.inactive, palette.edge),
        (&mut widgets.hovered, palette.weak),
        (&mut widgets.active, palette.accent),
    ] {
        look.weak_bg_fill = palette.well;
        look.bg_stroke = Stroke::new(1.0, if is_refusing { palette.warning } else { edge });
        look.corner_radius = 2.into();
    }
}

/// It floats under the field, so that nothing moves, until the next click or typing.
fn refusal_ui(ui: &Ui, id: Id, field: &Response, cause: &str) {
    let look = Palette::of(ui).severity(Severity::Warning);
    let area = egui::Area::new(id.with(cause)).order(egui::Order::Tooltip).interactable(false);
    area.fixed_pos(field.rect.left_bottom() + vec2(0.0, 3.0)).show(ui.ctx(), |ui| {
        egui::Frame::popup(ui.style()).stroke((1.0, look.1)).show(ui, |ui| {
            ui.set_max_width(300.0);
            super::message(ui, look, format!("Not taken: {}", words::sentence(cause)));
        });
    });
}
