//! How the selected patterns are played, on a projector with a pattern table.

use std::collections::BTreeSet;

use eframe::egui::{self, DragValue, Ui, vec2};
use lucide_icons::Icon;

use super::Editor;
use crate::pattern::{Cue, Entry, Slot};
use crate::timing::{Leds, Time};
use crate::ui::widgets;

/// Wide enough for "Post-exposure dark time".
const LABEL_WIDTH: f32 = 146.0;

/// A field shows what holds now. Changing it makes it the pattern's own, until it is reset.
fn field<T: Copy + PartialEq>(
    ui: &mut Ui,
    (label, help): (&str, &str),
    holds: Option<T>,
    own: &mut Option<T>,
    control: impl FnOnce(&mut Ui, &str, &mut T),
) {
    let Some(before) = holds else { return };
    ui.horizontal(|ui| {
        ui.allocate_ui(vec2(LABEL_WIDTH, 22.0), |ui| {
            ui.set_min_width(LABEL_WIDTH);
            let name = ui.weak(label);
            if !help.is_empty() {
                name.on_hover_text(help);
            }
        });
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

pub fn micros(ui: &mut Ui, name: &str, value: &mut u32) {
    let mut time = Time::micros((*value).into());
    widgets::time(ui, name, &mut time, Time::ZERO..=Time::micros(16_000_000), Time::micros(1));
    *value = time.as_whole_micros();
}

pub fn tick(ui: &mut Ui, name: &str, value: &mut bool) {
    ui.add(egui::Checkbox::without_text(value)).accessible_name(name);
}

/// The DLPC900 has one dark time, and the DLPC347x one on each side of the exposure.
pub fn dark_name(holds: &Cue) -> &'static str {
    if holds.pre_dark_us.is_some() { "Post-exposure dark time" } else { "Dark time" }
}

/// Gives the `chosen` patterns the fields in which `cue` differs from that of `entry`, for which `holds` holds.
pub fn set_cue(editor: &mut Editor<'_>, chosen: &BTreeSet<usize>, entry: &Entry, mut cue: Cue, holds: Cue) {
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
        editor.adjust(chosen, entry, &Entry { cue, ..entry.clone() });
    }
}

pub fn ui(ui: &mut Ui, editor: &mut Editor<'_>) {
    let Some((_, entry)) = editor.current() else {
        return widgets::hint(ui, "Add a pattern, and its timing appears here.");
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
    ui.label(egui::RichText::new(format!("For {}", Slot::named(editor.slots, &selected))).strong())
        .on_hover_text("What you change here overrides the panel on the left. Ctrl+A selects all.");
    let mut cue = entry.cue;
    let whole = |range: std::ops::RangeInclusive<u32>| {
        move |ui: &mut Ui, name: &str, value: &mut u32| {
            drop(widgets::number(ui, name, DragValue::new(value).range(range).speed(0.05)))
        }
    };
    field(ui, ("Exposure time", ""), holds.exposure_us, &mut cue.exposure_us, micros);
    field(ui, ("Pre-exposure dark time", ""), holds.pre_dark_us, &mut cue.pre_dark_us, micros);
    field(ui, (dark_name(&holds), ""), holds.dark_us, &mut cue.dark_us, micros);
    field(
        ui,
        ("Bit depth", "Fewer bits allow a shorter exposure"),
        holds.depth,
        &mut cue.depth,
        whole(1..=16),
    );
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
        ("Clear after", "Otherwise the mirrors may hold the pattern until the next one starts"),
        holds.clear,
        &mut cue.clear,
        tick,
    );
    field(ui, editor.plan.program.pattern_trigger(), holds.trigger, &mut cue.trigger, tick);
    field(
        ui,
        ("Image", "The packed image that holds it. Left alone, one is chosen"),
        holds.image,
        &mut cue.image,
        whole(0..=255),
    );
    field(
        ui,
        ("Bit position", "The place of the pattern's lowest bit in its 24-bit image"),
        holds.bit,
        &mut cue.bit,
        whole(0..=23),
    );
    field(
        ui,
        ("Begins a set", "Put the pause of a set change before this pattern"),
        holds.new_set,
        &mut cue.new_set,
        tick,
    );
    set_cue(editor, &chosen, entry, cue, holds);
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
