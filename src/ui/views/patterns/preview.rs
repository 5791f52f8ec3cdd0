//! The middle of the Patterns view: what to look at, and playing it in slow motion.

use eframe::egui::{self, Align, Layout, Panel, Ui};
use lucide_icons::Icon;

use super::picture::Picture;
use super::stack::Stack;
use super::table::Table;
use super::textures::Textures;
use super::{Editor, menus, simulated};
use crate::pattern::Source;
use crate::ui::action::Action;
use crate::ui::state::device::DeviceSession;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

/// Slow enough to follow, and below the rate at which flashing harms anyone.
const SECONDS_PER_PATTERN: f64 = 0.7;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Look {
    #[default]
    Design,
    Stack,
    Table,
    Simulator,
}

#[derive(Default)]
pub struct Preview {
    look: Look,
    playing: bool,
    /// The number of the pattern on show.
    playhead: usize,
    due: Option<f64>,
    picture: Picture,
    stack: Stack,
    table: Table,
}

impl Preview {
    /// The user has turned to a pattern.
    pub fn hold_still(&mut self) {
        self.playing = false;
    }

    pub fn shows_table(&self) -> bool {
        self.look == Look::Table
    }

    pub fn playhead(&self) -> Option<usize> {
        self.playing.then_some(self.playhead)
    }

    pub fn toggle_slow_motion(&mut self) {
        (self.playing, self.due) = (!self.playing, None);
    }

    pub fn ui(
        &mut self,
        ui: &mut Ui,
        editor: &mut Editor<'_>,
        session: &DeviceSession,
        textures: &mut Textures,
        actions: &mut Vec<Action>,
    ) {
        let palette = Palette::of(ui);
        if (self.look == Look::Simulator && !session.picked.is_simulator())
            || (self.look == Look::Table && !editor.plan.canvas.cued)
        {
            self.look = Look::Design;
        }
        Panel::top("preview tools")
            .frame(palette.frame(palette.panel))
            .show(ui, |ui| self.tools_ui(ui, editor, session));
        if editor.sequence.entries.is_empty() && self.look != Look::Simulator {
            return empty_ui(ui, editor, actions);
        }
        if let Some(error) = editor.plan.first_error().filter(|_| !editor.sequence.entries.is_empty()) {
            let frame = palette.frame(palette.panel.lerp_to_gamma(palette.error, 0.14));
            Panel::top("first error")
                .frame(frame)
                .show(ui, |ui| widgets::problem::problem_ui(ui, error, actions));
        }
        let places = &editor.sets.places;
        if !self.playing {
            self.playhead = editor.sets.number_at(editor.selection.current);
        }
        self.play(ui, places.len());
        match (self.look, &session.seen) {
            (Look::Simulator, Some(seen)) => {
                let wanted = places.get(self.playhead).copied().unwrap_or(0);
                let (pattern, title) = simulated::shown(editor, seen, session.rests(), wanted);
                self.picture.ui(ui, editor, textures, &pattern, title, false);
            }
            _ if places.is_empty() => empty_ui(ui, editor, actions),
            (Look::Table, _) => self.table.ui(ui, editor),
            (Look::Stack, _) => self.stack.ui(ui, editor),
            _ => {
                let slot = &editor.slots[places[self.playhead]];
                let title = format!("Pattern {}: {}", self.playhead, slot.describe(editor.sequence));
                self.picture.ui(ui, editor, textures, &slot.pattern, title, self.can_draw(editor));
            }
        }
    }

    fn play(&mut self, ui: &Ui, count: usize) {
        self.playing &= count > 1 && matches!(self.look, Look::Design | Look::Simulator);
        if self.playing {
            let now = ui.time();
            if self.due.take_if(|due| *due <= now + 0.02).is_some() {
                self.playhead += 1;
                // The filmstrip was drawn before this.
                ui.request_repaint();
            }
            ui.request_repaint_after_secs((*self.due.get_or_insert(now + SECONDS_PER_PATTERN) - now) as f32);
        }
        if count > 0 {
            self.playhead %= count;
        }
    }

    fn can_draw(&self, editor: &Editor<'_>) -> bool {
        self.look == Look::Design
            && !self.playing
            && editor.current().is_some_and(
                |(_, entry)| matches!(&entry.pattern, Source::Stripes(stripes) if stripes.angle == 0.0),
            )
    }

    fn tools_ui(&mut self, ui: &mut Ui, editor: &mut Editor<'_>, session: &DeviceSession) {
        let is_narrow = ui.available_width() < if self.can_draw(editor) { 500.0 } else { 450.0 };
        ui.horizontal(|ui| {
            let (has_table, simulated) = (editor.plan.canvas.cued, session.picked.is_simulator());
            let looks = [
                (Look::Design, "Design", true),
                (Look::Stack, "Stack", true),
                (Look::Table, "Table", has_table),
                (Look::Simulator, "Simulator", simulated),
            ];
            widgets::tabs(
                ui,
                &mut self.look,
                &looks
                    .into_iter()
                    .filter(|look| look.2)
                    .map(|(look, name, _)| (look, name))
                    .collect::<Vec<_>>(),
            );
            ui.separator();
            if self.look == Look::Table {
                return self.table.tools_ui(ui);
            }
            if self.look == Look::Stack {
                return self.stack.axes_ui(ui, editor);
            }
            ui.spacing_mut().item_spacing.x = 2.0;
            self.slow_motion_ui(ui, editor);
            if !is_narrow {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.picture_tools_ui(ui, editor));
            }
        });
        if is_narrow && matches!(self.look, Look::Design | Look::Simulator) {
            ui.horizontal(|ui| self.picture_tools_ui(ui, editor));
        }
    }

    fn picture_tools_ui(&mut self, ui: &mut Ui, editor: &Editor<'_>) {
        if widgets::icon_button(ui, Icon::Maximize, "Fit the picture", None).clicked() {
            self.picture.zoom.set(None);
        }
        let actual = ui.selectable_label(self.picture.zoom.scale == Some(1.0), "1:1");
        if actual.on_hover_text("One screen pixel for each mirror").clicked() {
            self.picture.zoom.set(Some(1.0));
        }
        ui.toggle_value(&mut self.picture.with_profile, widgets::icon(Icon::Activity))
            .accessible_name("Profile")
            .on_hover_text("Profile: plot the levels along the line under the cursor");
        if self.can_draw(editor) {
            ui.toggle_value(&mut self.picture.drawing, "Draw")
                .on_hover_text("Drag over the picture to turn stripes on or off");
        }
    }

    /// A tick box, so that it is not taken for the projector's playback buttons.
    fn slow_motion_ui(&mut self, ui: &mut Ui, editor: &Editor<'_>) {
        let mut playing = self.playing;
        let tick =
            ui.add_enabled(editor.sets.places.len() > 1, egui::Checkbox::new(&mut playing, "Slow motion"));
        let help = "Show the patterns one after another, here only. The projector is not affected. Space";
        if tick.on_hover_text(help).on_disabled_hover_text("Add more patterns first.").changed() {
            self.toggle_slow_motion();
        }
    }
}

fn empty_ui(ui: &mut Ui, editor: &mut Editor<'_>, actions: &mut Vec<Action>) {
    let room = ui.available_rect_before_wrap();
    let card = egui::Rect::from_center_size(room.center(), egui::vec2(400.0, 150.0)).intersect(room);
    ui.scope_builder(egui::UiBuilder::new().max_rect(card), |ui| {
        ui.heading("No patterns yet");
        ui.add_space(6.0);
        egui::Grid::new("first steps").spacing([14.0, 8.0]).show(ui, |ui| {
            menus::add(ui, editor, actions);
            ui.weak("Gray code, phase shift, stripes and more");
            ui.end_row();
            menus::recipes(ui, editor);
            ui.weak("A whole scan that fits this mode");
            ui.end_row();
            if widgets::button(ui, Icon::FolderOpen, "Import files…", None).clicked() {
                actions.push(Action::Import);
            }
            ui.weak("Or drop images or a folder here");
            ui.end_row();
        });
    });
}
