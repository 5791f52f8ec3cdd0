//! The Patterns view: preview, filmstrip and inspector.

mod cues;
mod editor;
mod filmstrip;
mod inspector;
mod menus;
mod params;
mod picture;
mod preview;
mod profile;
mod proof;
mod stack;
mod textures;
mod zoom;

pub use editor::Editor;
use editor::Selection;
use eframe::egui::{self, CentralPanel, Key, Modifiers, Panel, Ui};
pub use textures::Textures;

use crate::pattern::{Entry, Shape};
use crate::projector::Plan;
use crate::ui::action::Action;
use crate::ui::state::device::DeviceSession;
use crate::ui::state::document::Document;
use crate::ui::widgets::theme::Palette;

pub struct Patterns {
    selection: Selection,
    preview: preview::Preview,
    filmstrip: filmstrip::Filmstrip,
    inspector: inspector::Inspector,
    textures: textures::Textures,
}

impl Patterns {
    /// Starts on a striped pattern, with the simulator playing.
    pub fn new(plan: &Plan) -> Self {
        let striped: Vec<usize> =
            (0..plan.slots.len()).filter(|&index| plan.slots[index].pattern.shape() != Shape::Flat).collect();
        let first = striped.get(3).or(striped.first()).copied().unwrap_or(0);
        Self {
            selection: Selection::of(first),
            preview: preview::Preview::playing_from(first),
            filmstrip: filmstrip::Filmstrip::default(),
            inspector: inspector::Inspector::default(),
            textures: textures::Textures::default(),
        }
    }

    /// Runs `work` on the document as it is, and then makes the edit that it asked for.
    fn edit<R>(&mut self, document: &mut Document, work: impl FnOnce(&mut Editor<'_>, Parts<'_>) -> R) -> R {
        document.replan();
        self.selection.keep_within(document.slots().len());
        let mut editor = Editor::new(document, &mut self.selection);
        let Self { preview, filmstrip, inspector, textures, .. } = self;
        let result = work(&mut editor, Parts { preview, filmstrip, inspector, textures });
        let (edited, touched) = editor.finish();
        if let Some(sequence) = edited {
            document.preset.sequence = sequence;
        }
        if touched {
            self.preview.show_design();
            self.filmstrip.reveal = true;
        }
        result
    }

    pub fn append(&mut self, document: &mut Document, entries: Vec<Entry>) -> Result<(), String> {
        let mut longer = document.preset.sequence.clone();
        longer.entries.extend(entries.iter().cloned());
        longer.check_length(document.plan.canvas.size)?;
        self.edit(document, |editor, _| editor.append(entries));
        Ok(())
    }

    /// Right to left.
    pub fn tools_ui(&mut self, ui: &mut Ui, document: &mut Document, actions: &mut Vec<Action>) {
        self.edit(document, |editor, parts| {
            let before = editor.is_edited();
            menus::recipes(ui, editor);
            menus::add(ui, editor, actions);
            if editor.is_edited() && !before {
                parts.inspector.show_pattern();
            }
        });
    }

    /// As after a click on a pattern.
    #[cfg(feature = "bench")]
    pub fn show_design(&mut self) {
        self.preview.show_design();
    }

    pub fn edit_menu(&mut self, ui: &mut Ui, document: &mut Document) {
        self.edit(document, |editor, _| menus::selection(ui, editor));
    }

    pub fn ui(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        session: &DeviceSession,
        actions: &mut Vec<Action>,
    ) {
        let palette = Palette::of(ui);
        self.edit(document, |editor, Parts { preview, filmstrip, inspector, textures }| {
            take_keys(ui, editor, preview);
            let side = Panel::right("inspector")
                .frame(palette.frame(palette.panel))
                .default_size(310.0)
                .size_range(290.0..=460.0);
            side.show(ui, |ui| inspector.ui(ui, editor));
            let strip = Panel::bottom("filmstrip")
                .frame(palette.frame(palette.panel))
                .exact_size(filmstrip::HEIGHT)
                .resizable(false);
            strip.show(ui, |ui| filmstrip.ui(ui, editor, textures, preview.playhead()));
            let centre = CentralPanel::default().frame(egui::Frame::new().fill(palette.panel));
            centre.show(ui, |ui| preview.ui(ui, editor, session, textures, actions));
            textures.drop_unused();
        });
    }
}

struct Parts<'a> {
    preview: &'a mut preview::Preview,
    filmstrip: &'a mut filmstrip::Filmstrip,
    inspector: &'a mut inspector::Inspector,
    textures: &'a mut textures::Textures,
}

/// Bare keys act only while no control has the focus and no dialog or menu is open.
fn take_keys(ui: &Ui, editor: &mut Editor<'_>, preview: &mut preview::Preview) {
    if ui.text_edit_focused() || ui.any_popup_open() || ui.memory(|memory| memory.top_modal_layer().is_some())
    {
        return;
    }
    let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
    if pressed(Modifiers::COMMAND, Key::A) {
        editor.select(0..editor.slots.len());
    } else if pressed(Modifiers::COMMAND, Key::D) {
        editor.duplicate();
    } else if pressed(Modifiers::NONE, Key::Delete) {
        editor.delete();
    }
    for (key, forward) in [(Key::ArrowLeft, false), (Key::ArrowRight, true)] {
        if pressed(Modifiers::ALT, key) {
            editor.nudge(forward);
        } else if ui.memory(|memory| memory.focused().is_none()) {
            if pressed(Modifiers::SHIFT, key) {
                editor.extend_by_one(forward);
            } else if pressed(Modifiers::NONE, key) {
                preview.step(editor, forward);
            }
        }
    }
    if ui.memory(|memory| memory.focused().is_none()) && pressed(Modifiers::NONE, Key::Space) {
        preview.toggle_playing();
    }
}
