//! The pattern table: each pattern by name with its timing, edited in place; or its rows as the projector gets them.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::Arc;

use eframe::egui::{
    self, Align, Align2, DragValue, FontId, Layout, Rect, Response, Sense, Ui, WidgetInfo, vec2,
};

use super::{Editor, cues, handling};
use crate::pattern::{Cue, Slot};
use crate::projector::{Listing, Program};
use crate::timing::Leds;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

const ROW: f32 = 26.0;
const HEADER: f32 = 32.0;
const NUMBER: f32 = 32.0;
const LEAST_NAME: f32 = 190.0;
const WIDE: f32 = 88.0;
const NARROW: f32 = 46.0;

#[derive(Default)]
pub struct Table {
    as_sent: bool,
    listing: Option<(Arc<dyn Program>, Option<Listing>)>,
}

/// Draws a pattern's field in the next cell. Without a pattern it is the header, and draws the field's title.
struct Cells<'a> {
    ui: &'a mut Ui,
    /// What is left of the row.
    rest: Rect,
    number: Option<usize>,
}

impl Cells<'_> {
    fn field<T: Copy + PartialEq>(
        &mut self,
        title: &str,
        width: f32,
        holds: Option<T>,
        own: &mut Option<T>,
        control: impl FnOnce(&mut Ui, &str, &mut T),
    ) {
        let Some(before) = holds else { return };
        let (cell, palette) = (self.rest.with_max_x(self.rest.left() + width - 6.0), Palette::of(self.ui));
        self.rest.min.x += width;
        let Some(number) = self.number else { return heading(self.ui, cell, title) };
        let name = format!("{title} of pattern {number}");
        let builder = egui::UiBuilder::new()
            .id_salt(&name)
            .max_rect(cell.shrink2(vec2(0.0, 2.0)))
            .layout(Layout::left_to_right(Align::Center));
        let mut value = before;
        control(&mut self.ui.new_child(builder), &name, &mut value);
        if value != before {
            *own = Some(value);
        }
        // As in the filmstrip, a dot marks what is the pattern's own.
        if own.is_some() {
            self.ui.painter().circle_filled(cell.left_top() + vec2(1.0, 4.0), 2.5, palette.warning);
        }
    }

    fn fields(&mut self, holds: Cue, cue: &mut Cue) {
        let whole = |range: RangeInclusive<u32>| {
            move |ui: &mut Ui, name: &str, value: &mut u32| {
                let field = DragValue::new(value).range(range).speed(0.05).update_while_editing(false);
                widgets::typed(ui, field.clamp_existing_to_range(false)).accessible_name(name);
            }
        };
        let colours = Leds::ALL.map(|leds| (leds as u8, leds.name()));
        self.field("Exposure time", WIDE, holds.exposure_us, &mut cue.exposure_us, cues::micros);
        self.field("Pre-exposure dark time", WIDE, holds.pre_dark_us, &mut cue.pre_dark_us, cues::micros);
        self.field(cues::dark_name(&holds), WIDE, holds.dark_us, &mut cue.dark_us, cues::micros);
        self.field("LEDs", WIDE, holds.leds, &mut cue.leds, |ui, name, mask| {
            widgets::choice(ui, name, mask, &colours)
        });
        self.field("Bit depth", NARROW, holds.depth, &mut cue.depth, whole(1..=16));
        self.field("Wait for trigger", NARROW + 4.0, holds.wait, &mut cue.wait, cues::tick);
        self.field("Clear after", NARROW, holds.clear, &mut cue.clear, cues::tick);
        self.field("Trigger out 2", NARROW, holds.trigger, &mut cue.trigger, cues::tick);
        self.field("Begins a set", NARROW, holds.new_set, &mut cue.new_set, cues::tick);
    }
}

fn heading(ui: &Ui, cell: Rect, title: &str) {
    let colour = Palette::of(ui).weak;
    let galley =
        ui.painter().layout(title.to_owned(), FontId::proportional(11.0), colour, cell.width() + 4.0);
    ui.painter().galley(Align2::LEFT_CENTER.align_size_within_rect(galley.size(), cell).min, galley, colour);
}

fn row(ui: &mut Ui, width: f32, index: usize, selected: bool, name: impl Fn() -> String) -> Response {
    let palette = Palette::of(ui);
    let (rect, response) = ui.allocate_exact_size(vec2(width, ROW), Sense::click());
    response.widget_info(|| WidgetInfo::selected(egui::accesskit::Role::Button, true, selected, name()));
    let stripe = if index.is_multiple_of(2) { palette.well } else { palette.panel };
    ui.painter().rect_filled(rect, 0, if selected { palette.selected } else { stripe });
    response
}

impl Table {
    pub fn tools_ui(&mut self, ui: &mut Ui) {
        ui.checkbox(&mut self.as_sent, "As sent")
            .on_hover_text("The rows that the projector gets, with any lead-ins");
    }

    pub fn ui(&mut self, ui: &mut Ui, editor: &mut Editor<'_>) {
        if editor.plan.slots.len() != editor.slots.len() {
            return widgets::hint(ui, "The table is being worked out.");
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        if self.as_sent { self.sent_ui(ui, editor) } else { patterns_ui(ui, editor) }
    }

    fn sent_ui(&mut self, ui: &mut Ui, editor: &mut Editor<'_>) {
        let program = &editor.plan.program;
        self.listing.take_if(|(listed, _)| !Arc::ptr_eq(listed, program));
        let Some(listing) = &self.listing.get_or_insert_with(|| (Arc::clone(program), program.listing())).1
        else {
            return widgets::hint(ui, "This mode sends no table.");
        };
        let (width, colour) = (ui.available_width() - 12.0, Palette::of(ui).text);
        let pitch = (width - 8.0) / listing.columns.len() as f32;
        let cell = |line: Rect, column: usize| {
            Rect::from_min_size(
                line.min + vec2(8.0 + pitch * column as f32, 0.0),
                vec2(pitch - 4.0, line.height()),
            )
        };
        let (_, header) = ui.allocate_space(vec2(width, HEADER));
        for (column, title) in listing.columns.iter().enumerate() {
            heading(ui, cell(header, column), if column == 0 { "Pattern" } else { title });
        }
        // A video's rows are of its frames' places, with their repeats.
        let (slots, stream) = (editor.slots, &editor.plan.stream.places);
        let place = |index: usize| match stream.get(index) {
            Some(&crate::projector::Place::Pattern(place)) => Some(place),
            _ => None,
        };
        egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW, listing.rows.len(), |ui, rows| {
            for (index, (span, cells)) in rows.clone().zip(&listing.rows[rows]) {
                let mut played = span.clone().filter_map(place);
                let places = played.next().map(|first| first..played.next_back().unwrap_or(first) + 1);
                let named =
                    places.clone().map_or("Filler".to_owned(), |places| Slot::named_run(&slots[places]));
                let mut cells = cells.clone();
                cells[0] = named.trim_start_matches("Patterns ").trim_start_matches("Pattern ").to_owned();
                let selected = places
                    .clone()
                    .is_some_and(|mut places| places.any(|place| editor.selection.contains(place)));
                let response = row(ui, width, index, selected, || format!("Row {}", cells.join(", ")));
                for (column, text) in cells.iter().enumerate() {
                    handling::text(ui, cell(response.rect, column), text, 12.0, colour);
                }
                if let Some(places) = places.filter(|_| response.clicked()) {
                    editor.select(places);
                }
            }
        });
    }
}

fn patterns_ui(ui: &mut Ui, editor: &mut Editor<'_>) {
    let (palette, places) = (Palette::of(ui), &editor.sets.places);
    let columns = editor.plan.program.cue(places[0]);
    let fields = fields_width(ui, columns);
    let name_width = (ui.available_width() - 12.0 - fields).clamp(LEAST_NAME, 340.0);
    let width = (name_width + fields).max(ui.available_width() - 12.0);
    egui::ScrollArea::horizontal().auto_shrink(false).show(ui, |ui| {
        let (_, header) = ui.allocate_space(vec2(width, HEADER));
        heading(ui, header.with_min_x(header.left() + NUMBER), "Pattern");
        Cells { ui, rest: header.with_min_x(header.left() + name_width), number: None }
            .fields(columns, &mut Cue::default());
        egui::ScrollArea::vertical().auto_shrink([true, false]).show_rows(
            ui,
            ROW,
            places.len(),
            |ui, numbers| {
                for number in numbers {
                    let (place, selected) = (places[number], editor.selection.contains(places[number]));
                    let slot = &editor.slots[place];
                    let (entry, name) =
                        (&editor.sequence.entries[slot.entry], slot.describe(editor.sequence));
                    let response = row(ui, width, number, selected, || format!("Row {number}, {name}"));
                    let (rect, font) = (response.rect, FontId::proportional(12.0));
                    ui.painter().text(
                        rect.left_center() + vec2(NUMBER - 8.0, 0.0),
                        Align2::RIGHT_CENTER,
                        number,
                        font,
                        palette.weak,
                    );
                    let (named, rest) = rect.split_left_right_at_x(rect.left() + name_width);
                    handling::text(ui, named.with_min_x(rect.left() + NUMBER), &name, 12.0, palette.text);
                    if response.clicked() {
                        handling::click(ui, editor, number..number + 1);
                    }
                    let (mut holds, mut cue) = (editor.plan.program.cue(place), entry.cue);
                    if editor.plan_lags {
                        holds.follow(&entry.cue, &Cue::default());
                    }
                    Cells { ui, rest, number: Some(number) }.fields(holds, &mut cue);
                    if cue != entry.cue {
                        let chosen =
                            if selected { editor.selection.chosen.clone() } else { BTreeSet::from([place]) };
                        cues::set_cue(editor, &chosen, entry, cue, holds);
                    }
                }
            },
        );
    });
}

/// Measured by laying out a header that is not seen.
fn fields_width(ui: &mut Ui, columns: Cue) -> f32 {
    let mut hidden = ui.new_child(egui::UiBuilder::new().invisible());
    let mut cells = Cells { ui: &mut hidden, rest: Rect::ZERO, number: None };
    cells.fields(columns, &mut Cue::default());
    cells.rest.left()
}
