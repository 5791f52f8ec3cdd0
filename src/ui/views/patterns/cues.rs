//! How the selected patterns are played, on a projector with a pattern table; and that table as a whole.

use std::sync::Arc;

use eframe::egui::{self, Align2, DragValue, FontId, Sense, Ui, vec2};
use lucide_icons::Icon;

use super::Editor;
use crate::pattern::{Cue, Entry};
use crate::projector::{Listing, Program};
use crate::timing::{Leds, Time};
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;
use crate::words;

/// A field shows what holds now. Changing it makes it the pattern's own, until it is reset.
fn field<T: Copy + PartialEq>(
    ui: &mut Ui,
    (label, help): (&str, &str),
    holds: Option<T>,
    own: &mut Option<T>,
    control: impl FnOnce(&mut Ui, &str, &mut T),
) {
    let Some(before) = holds else { return };
    widgets::row(ui, label, help, |ui| {
        let mut value = before;
        ui.allocate_ui(vec2(ui.available_width() - 30.0, 22.0), |ui| {
            control(ui, &format!("Pattern's {}", label.to_lowercase()), &mut value)
        });
        if value != before {
            *own = Some(value);
        } else if own.is_some()
            && widgets::icon_button(ui, Icon::Undo2, &format!("Reset the {}", label.to_lowercase()), None)
                .clicked()
        {
            *own = None;
        }
    });
}

fn micros(ui: &mut Ui, name: &str, value: &mut u32) {
    let mut time = Time::micros((*value).into());
    widgets::time(ui, name, &mut time, Time::ZERO..=Time::micros(16_000_000), Time::micros(1));
    *value = time.as_whole_micros();
}

fn tick(ui: &mut Ui, name: &str, value: &mut bool) {
    ui.add(egui::Checkbox::without_text(value)).accessible_name(name);
}

pub fn ui(ui: &mut Ui, editor: &mut Editor<'_>) {
    let Some((_, entry)) = editor.current() else {
        return widgets::hint(ui, "Add a pattern, and its table entry appears here.");
    };
    if editor.plan.slots.len() != editor.slots.len() {
        return widgets::hint(ui, "The table is being worked out.");
    }
    let (mut holds, chosen) =
        (editor.plan.program.cue(editor.selection.current), editor.selection.chosen.clone());
    // Until the plan has them, the fields show the pattern's own values.
    if editor.plan_lags {
        holds.follow(&entry.cue, &Cue::default());
    }
    let selected: Vec<usize> = chosen.iter().copied().collect();
    widgets::hint(
        ui,
        &format!(
            "For {}. What you change here overrides the panel on the left. Ctrl+A selects all.",
            words::patterns(&selected)
        ),
    );
    let mut cue = entry.cue;
    let whole = |range: std::ops::RangeInclusive<u32>| {
        move |ui: &mut Ui, name: &str, value: &mut u32| {
            drop(widgets::number(ui, name, DragValue::new(value).range(range).speed(0.05)))
        }
    };
    field(ui, ("Exposure", ""), holds.exposure_us, &mut cue.exposure_us, micros);
    field(ui, ("Dark before", ""), holds.pre_dark_us, &mut cue.pre_dark_us, micros);
    field(ui, ("Dark after", ""), holds.dark_us, &mut cue.dark_us, micros);
    field(ui, ("Depth", "Bits. Fewer allow a shorter exposure"), holds.depth, &mut cue.depth, whole(1..=16));
    let colours = Leds::ALL.map(|leds| (leds as u8, leds.name()));
    field(ui, ("LEDs", ""), holds.leds, &mut cue.leds, |ui, name, mask| {
        widgets::choice(ui, name, mask, &colours)
    });
    field(
        ui,
        ("Wait for trigger", "Hold this pattern back until the trigger input fires"),
        holds.wait,
        &mut cue.wait,
        tick,
    );
    field(
        ui,
        ("Clear after", "Matters only for a one-bit pattern with an external trigger"),
        holds.clear,
        &mut cue.clear,
        tick,
    );
    field(ui, ("Trigger out 2", "Whether it fires for this pattern"), holds.trigger, &mut cue.trigger, tick);
    field(
        ui,
        ("Image", "The packed image that holds it. Left alone, the smallest upload is chosen"),
        holds.image,
        &mut cue.image,
        whole(0..=255),
    );
    field(ui, ("Bit position", "Of its lowest bit"), holds.bit, &mut cue.bit, whole(0..=23));
    field(
        ui,
        ("Begins a set", "Put the pause of a set change before this pattern"),
        holds.new_set,
        &mut cue.new_set,
        tick,
    );
    if cue.image.is_some() != cue.bit.is_some()
        && (cue.image, cue.bit) != (entry.cue.image, entry.cue.bit)
        && holds.image.is_some()
    {
        // A place is an image and a bit together: both are set, or both reset.
        let resets = entry.cue.image.is_some() && entry.cue.bit.is_some();
        (cue.image, cue.bit) =
            if resets { (None, None) } else { (cue.image.or(holds.image), cue.bit.or(holds.bit)) };
    }
    if cue != entry.cue {
        editor.adjust(&chosen, entry, &Entry { cue, ..entry.clone() });
    }
    let overridden =
        chosen.iter().any(|&index| editor.sequence.entries[editor.slots[index].entry].cue != Cue::default());
    if widgets::guarded(
        ui,
        egui::Button::new("Reset all"),
        (!overridden).then_some("These patterns have no settings of their own."),
    )
    .clicked()
    {
        editor.reset_cues();
    }
}

/// The table as the projector gets it. A click selects a row's patterns.
#[derive(Default)]
pub struct Table(Option<(Arc<dyn Program>, Option<Listing>)>);

impl Table {
    pub fn ui(&mut self, ui: &mut Ui, editor: &mut Editor<'_>) {
        let program = &editor.plan.program;
        self.0.take_if(|(listed, _)| !Arc::ptr_eq(listed, program));
        let Some(listing) = &self.0.get_or_insert_with(|| (Arc::clone(program), program.listing())).1 else {
            return;
        };
        let palette = Palette::of(ui);
        let width = ui.available_width() - 12.0;
        let line = |ui: &Ui, rect: egui::Rect, cells: &mut dyn Iterator<Item = &str>, colour| {
            for (column, cell) in (1_u8..).zip(cells) {
                let at = rect.left_center()
                    + vec2(width * f32::from(column) / listing.columns.len() as f32 - 4.0, 0.0);
                ui.painter().text(at, Align2::RIGHT_CENTER, cell, FontId::proportional(12.0), colour);
            }
        };
        ui.spacing_mut().item_spacing.y = 0.0;
        let (_, header) = ui.allocate_space(vec2(width, 22.0));
        line(ui, header, &mut listing.columns.iter().copied(), palette.weak);
        egui::ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            19.0,
            listing.rows.len(),
            |ui, rows| {
                for (index, (patterns, cells)) in rows.clone().zip(&listing.rows[rows]) {
                    let (rect, response) = ui.allocate_exact_size(vec2(width, 19.0), Sense::click());
                    let selected = patterns.clone().any(|pattern| editor.selection.contains(pattern));
                    response.widget_info(|| {
                        egui::WidgetInfo::selected(
                            egui::accesskit::Role::Button,
                            true,
                            selected,
                            format!("Row {}", cells.join(", ")),
                        )
                    });
                    ui.painter().rect_filled(
                        rect,
                        0,
                        if selected {
                            palette.selected
                        } else if index % 2 == 0 {
                            palette.well
                        } else {
                            palette.panel
                        },
                    );
                    line(ui, rect, &mut cells.iter().map(String::as_str), palette.text);
                    if response.clicked() && ui.input(|input| input.modifiers.shift) {
                        editor.extend_to(patterns.end - 1);
                    } else if response.clicked() {
                        editor.select(patterns.clone());
                    }
                }
            },
        );
    }
}
