//! The stripe editor for the Pico's internal modes: the shared sequence, seen as slots and pointers.

use std::collections::BTreeSet;

use eframe::egui::{self, ComboBox, Ui, vec2};
use lucide_icons::Icon;

use crate::pattern::Slot;
use crate::projector::pico2::limits::{self, SLOTS};
use crate::projector::pico2::pointers::{NAMES, Pointer};
use crate::ui::views::patterns::Editor;
use crate::ui::widgets;

fn title(Pointer { number, inverted }: Pointer) -> String {
    format!("x{number:X}  {}", if number == 0 && inverted { "All white" } else { NAMES[usize::from(number)] })
}

pub fn ui(ui: &mut Ui, editor: &mut Editor<'_>) {
    let slots = editor.slots;
    ui.spacing_mut().item_spacing = vec2(3.0, 2.0);
    ui.horizontal(|ui| {
        let full = (slots.len() >= SLOTS).then_some("All 32 slots are in use. Delete one first.");
        if widgets::button(ui, Icon::Plus, "Add slot", full).clicked() {
            editor.append(vec![Pointer { number: 4, inverted: true }.entry()]);
        }
        ui.weak(format!(" {} of {SLOTS}", slots.len()));
        widgets::unverified(ui, limits::POINTER_PHASE);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.add_space(46.0);
            ui.weak("Invert");
        });
    });
    // One more than fits, so that the first slot too many can be seen.
    for (index, slot) in slots.iter().enumerate().take(SLOTS + 1) {
        ui.push_id(index, |ui| ui.horizontal(|ui| slot_ui(ui, editor, index, slot)));
    }
}

fn slot_ui(ui: &mut Ui, editor: &mut Editor<'_>, index: usize, slot: &Slot) {
    let Some(number) = slot.number else {
        ui.add_space(40.0);
        ui.weak("Lead-in").on_hover_text("It takes a slot, to trigger the camera ahead of the light.");
        return;
    };
    let button = egui::Button::selectable(editor.selection.contains(index), number.to_string());
    if ui.add_sized([30.0, 22.0], button).accessible_name(format!("Slot {index}")).clicked() {
        editor.select(index..index + 1);
    }
    let before = Pointer::showing(slot, editor.sequence);
    let mut pointer = before;
    let shown = before.map_or_else(
        || egui::RichText::new("Not built in").color(ui.visuals().error_fg_color),
        |pointer| title(pointer).into(),
    );
    let width = ui.available_width() - 78.0;
    ui.allocate_ui(vec2(width, 22.0), |ui| {
        let list = ComboBox::from_id_salt("pointer").width(width).truncate().selected_text(shown).show_ui(
            ui,
            |ui| {
                for number in 0..NAMES.len() as u8 {
                    let option = Pointer { number, inverted: before.is_none_or(|pointer| pointer.inverted) };
                    if widgets::option(ui, pointer == Some(option), &title(option)).clicked() {
                        pointer = Some(option);
                    }
                }
            },
        );
        list.response.accessible_name(format!("Slot {index} pointer"));
    });
    let mut inverted = pointer.is_some_and(|pointer| pointer.inverted);
    let invert = ui.add_enabled(pointer.is_some(), egui::Checkbox::without_text(&mut inverted));
    invert.accessible_name(format!("Invert slot {index}")).on_disabled_hover_text("Choose a pointer first.");
    if let Some(pointer) =
        pointer.map(|pointer| Pointer { inverted, ..pointer }).filter(|&pointer| Some(pointer) != before)
    {
        editor.replace(index, pointer.entry());
    }
    let last = editor.sets.places.len() - 1;
    for (symbol, word, to, at_end) in [
        (Icon::ChevronUp, "earlier", number.saturating_sub(1), number == 0),
        (Icon::ChevronDown, "later", number + 2, number == last),
    ] {
        if widgets::icon_button(
            ui,
            symbol,
            &format!("Play slot {index} {word}"),
            at_end.then_some("It is at the end already."),
        )
        .clicked()
        {
            editor.shift(&BTreeSet::from([index]), to);
        }
    }
}
