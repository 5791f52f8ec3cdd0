//! The menus that add patterns and act on the selection.

use eframe::egui::{Button, Key, KeyboardShortcut, Modifiers, RichText, Ui};
use lucide_icons::Icon;

use super::Editor;
use crate::pattern::recipes::RECIPES;
use crate::pattern::source::{FAMILIES, Family};
use crate::pattern::{Entry, Sequence, Showable, Source};
use crate::ui::action::Action;
use crate::ui::widgets;

pub const FULL: &str = "The sequence is at its limit. Delete some patterns first.";

pub fn add(ui: &mut Ui, editor: &mut Editor<'_>, actions: &mut Vec<Action>) {
    widgets::menu(ui, Icon::Plus, "Add patterns", |ui| {
        let groups: Vec<&[Family]> = FAMILIES.chunk_by(|a, b| a.group == b.group).collect();
        ui.set_width(540.0);
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.columns(3, |columns| {
            for (group, column) in groups.into_iter().zip([0, 1, 1, 0, 2]) {
                let ui = &mut columns[column];
                ui.add_space(4.0);
                ui.label(RichText::new(group[0].group).small().weak());
                group.iter().for_each(|family| family_ui(ui, editor, family));
            }
        });
        ui.separator();
        if ui.button("From files: BMP, PNG, TIFF or rows of numbers…").clicked() {
            actions.push(Action::Import);
        }
    });
}

fn family_ui(ui: &mut Ui, editor: &mut Editor<'_>, family: &Family) {
    let source = match (family.new)() {
        Source::Gray(_) if editor.plan.canvas.showable == Showable::CentredGray => Source::centred_gray(),
        source => source,
    };
    let entry = Entry::new(source);
    let full = editor.slots.len() + entry.images(editor.size()).len() > crate::pattern::MAX_PATTERNS;
    let obstacle = full.then_some(FULL);
    if widgets::guarded(ui, Button::new(family.title), obstacle).on_hover_text(family.about).clicked() {
        editor.append(vec![entry]);
    }
}

pub fn recipes(ui: &mut Ui, editor: &mut Editor<'_>) {
    widgets::menu(ui, Icon::BookOpen, "Recipes", |ui| {
        ui.set_width(300.0);
        for recipe in &RECIPES {
            let built = (recipe.build)(editor.plan.canvas);
            let obstacle = built.as_ref().err().map(|reason| crate::words::sentence(reason));
            if widgets::guarded(ui, Button::new(recipe.title), obstacle.as_deref()).clicked()
                && let Ok(sequence) = built
            {
                editor.set_sequence(sequence);
            }
            widgets::hint(ui, obstacle.as_deref().unwrap_or(recipe.about));
        }
        ui.separator();
        widgets::hint(
            ui,
            "A recipe replaces the sequence and fits itself to this mode. Undo brings yours back.",
        );
    });
}

pub fn selection(ui: &mut Ui, editor: &mut Editor<'_>) {
    let empty = editor.slots.is_empty().then_some("Add a pattern first.");
    let mut item = |label: &str, keys: Option<(Modifiers, Key)>, obstacle: Option<&str>| {
        let shortcut = keys.map_or_else(String::new, |(modifiers, key)| {
            ui.format_shortcut(&KeyboardShortcut::new(modifiers, key))
        });
        widgets::guarded(ui, Button::new(label).shortcut_text(shortcut), obstacle)
            .accessible_name(label)
            .clicked()
    };
    let full = (!editor.can_duplicate()).then_some(FULL);
    if item("Duplicate", Some((Modifiers::COMMAND, Key::D)), empty.or(full)) {
        editor.duplicate();
    }
    if item("Delete", Some((Modifiers::NONE, Key::Delete)), empty) {
        editor.delete();
    }
    for (label, key, forward) in
        [("Move earlier", Key::ArrowLeft, false), ("Move later", Key::ArrowRight, true)]
    {
        if item(label, Some((Modifiers::ALT, key)), empty) {
            editor.nudge(forward);
        }
    }
    if item("Select the whole set", None, empty) {
        editor.selection.chosen = editor.current_set();
    }
    if item("Select all", Some((Modifiers::COMMAND, Key::A)), empty) {
        editor.select(0..editor.slots.len());
    }
    if item(
        "Delete all",
        None,
        editor.sequence.entries.is_empty().then_some("The sequence is empty already."),
    ) {
        editor.set_sequence(Sequence::default());
    }
}
