//! The Patterns view: outline, preview, filmstrip and inspector.

mod cues;
mod editor;
mod filmstrip;
mod handling;
mod inspector;
mod menus;
mod outline;
mod params;
mod picture;
mod preview;
mod profile;
mod proof;
mod sets;
mod simulated;
mod stack;
mod table;
mod textures;
mod thumbnails;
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
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

/// A view narrower than this gives the outline's room to the table, which names the patterns too.
const ROOMY: f32 = 1200.0;

pub struct Patterns {
    selection: Selection,
    sets: sets::Sets,
    outline: outline::Outline,
    preview: preview::Preview,
    filmstrip: filmstrip::Filmstrip,
    inspector: inspector::Inspector,
    textures: textures::Textures,
}

impl Patterns {
    /// Starts on a striped pattern, with nothing moving.
    pub fn new(plan: &Plan) -> Self {
        let striped: Vec<usize> =
            (0..plan.slots.len()).filter(|&index| plan.slots[index].pattern.shape() != Shape::Flat).collect();
        let first = striped.get(3).or(striped.first()).copied().unwrap_or(0);
        Self {
            selection: Selection::of(first),
            sets: sets::Sets::default(),
            outline: outline::Outline::default(),
            preview: preview::Preview::default(),
            filmstrip: filmstrip::Filmstrip::default(),
            inspector: inspector::Inspector::default(),
            textures: textures::Textures::default(),
        }
    }

    /// Runs `work` on the document as it is, and then makes the edit that it asked for.
    fn edit<R>(&mut self, document: &mut Document, work: impl FnOnce(&mut Editor<'_>, Parts<'_>) -> R) -> R {
        document.replan();
        self.sets.follow(document);
        self.selection.keep_within(&self.sets.places);
        let mut editor = Editor::new(document, &self.sets, &mut self.selection);
        let Self { outline, preview, filmstrip, inspector, textures, .. } = self;
        let result = work(&mut editor, Parts { outline, preview, filmstrip, inspector, textures });
        let (edited, touched) = editor.finish();
        if let Some(sequence) = edited {
            document.preset.sequence = sequence;
        }
        if touched {
            self.preview.hold_still();
            (self.outline.reveal, self.filmstrip.reveal) = (true, true);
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

    #[cfg(feature = "bench")]
    pub fn filmstrip_area(&self) -> Option<egui::Rect> {
        self.filmstrip.area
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
        self.edit(document, |editor, Parts { outline, preview, filmstrip, inspector, textures }| {
            take_keys(ui, editor, preview);
            let view = ui.available_rect_before_wrap();
            let side = Panel::right("inspector")
                .frame(palette.frame(palette.panel))
                .default_size(310.0)
                .size_range(290.0..=460.0);
            widgets::steady_panel(ui, side, |ui| inspector.ui(ui, editor));
            if !editor.sets.all.is_empty() {
                let height = filmstrip::height(view);
                let strip = Panel::bottom("filmstrip")
                    .frame(palette.frame(palette.panel))
                    .exact_size(height)
                    .resizable(false);
                strip.show(ui, |ui| filmstrip.ui(ui, editor, height, preview.playhead()));
                let is_roomy = view.width() >= ROOMY;
                if is_roomy || !preview.shows_table() {
                    // Each kind of window keeps a width of its own.
                    let (name, width) = if is_roomy { ("wide outline", 260.0) } else { ("outline", 190.0) };
                    let frame = palette.frame(palette.panel).inner_margin(egui::Margin::symmetric(6, 5));
                    let side = Panel::left(name).frame(frame).default_size(width).size_range(150.0..=360.0);
                    widgets::steady_panel(ui, side, |ui| outline.ui(ui, editor));
                }
            }
            let centre = CentralPanel::default().frame(egui::Frame::new().fill(palette.panel));
            centre.show(ui, |ui| preview.ui(ui, editor, session, textures, actions));
            textures.drop_unused();
        });
    }
}

struct Parts<'a> {
    outline: &'a mut outline::Outline,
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
                editor.step(forward);
            }
        }
    }
    if ui.memory(|memory| memory.focused().is_none()) && pressed(Modifiers::NONE, Key::Space) {
        preview.toggle_slow_motion();
    }
}
