//! The middle of the Patterns view: what to look at, and playing it in slow motion.

use eframe::egui::{self, Align, Layout, Panel, Ui};
use lucide_icons::Icon;

use super::picture::Picture;
use super::stack::Stack;
use super::textures::Textures;
use super::{Editor, menus};
use crate::pattern::{Pattern, Source};
use crate::ui::action::Action;
use crate::ui::state::device::DeviceSession;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

/// Slow enough to follow, and below the rate at which flashing harms anyone.
const SECONDS_PER_PATTERN: f64 = 0.7;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Look {
    Design,
    Stack,
    Table,
    Simulator,
}

pub struct Preview {
    look: Look,
    playing: bool,
    /// The pattern on show while playing, and always in the simulator.
    playhead: usize,
    due: Option<f64>,
    picture: Picture,
    stack: Stack,
    table: super::cues::Table,
}

impl Preview {
    pub fn playing_from(playhead: usize) -> Self {
        Self {
            look: Look::Simulator,
            playing: true,
            playhead,
            due: None,
            picture: Picture::default(),
            stack: Stack::default(),
            table: Default::default(),
        }
    }

    /// The user has turned to a pattern.
    pub fn show_design(&mut self) {
        self.playing = false;
        if self.look == Look::Simulator {
            self.look = Look::Design;
        }
    }

    pub fn playhead(&self) -> Option<usize> {
        (self.playing || self.look == Look::Simulator).then_some(self.playhead)
    }

    pub fn toggle_playing(&mut self) {
        (self.playing, self.due) = (!self.playing, None);
    }

    pub fn step(&mut self, editor: &mut Editor<'_>, forward: bool) {
        let count = editor.slots.len().max(1);
        (self.playhead, self.playing) =
            ((self.playhead + if forward { 1 } else { count - 1 }) % count, false);
        if self.look != Look::Simulator {
            editor.select(self.playhead..self.playhead + 1);
        }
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
        if let Some(error) = editor.plan.first_error() {
            let frame = palette.frame(palette.panel.lerp_to_gamma(palette.error, 0.14));
            Panel::top("first error")
                .frame(frame)
                .show(ui, |ui| widgets::problem::problem_ui(ui, error, actions));
        }
        match (self.look, &session.seen) {
            (Look::Simulator, Some(seen)) => {
                match seen.held {
                    Some(held) => self.playhead = held,
                    None => self.play(ui, seen.patterns.len()),
                }
                let state = if session.rests() { "stopped" } else { &seen.status };
                let (pattern, title) = match seen.patterns.get(self.playhead) {
                    Some(pattern) if seen.patterns.len() > 1 && seen.held.is_none() => (
                        pattern.clone(),
                        format!("Simulator: {state}. Pattern {}, slowed down", self.playhead),
                    ),
                    first => (
                        first.cloned().unwrap_or_else(|| Pattern::flat(editor.size(), 0)),
                        format!("Simulator: {state}"),
                    ),
                };
                self.picture.ui(ui, editor, textures, &pattern, title, false);
            }
            _ if editor.slots.is_empty() => empty_ui(ui, editor, actions),
            (Look::Table, _) => {
                self.playing = false;
                self.table.ui(ui, editor);
            }
            (Look::Stack, _) => {
                self.playing = false;
                self.stack.ui(ui, editor);
            }
            _ => {
                if self.look == Look::Design && !self.playing {
                    self.playhead = editor.selection.current;
                }
                self.play(ui, editor.slots.len());
                let slot = &editor.slots[self.playhead];
                let title = format!("Pattern {}: {}", self.playhead, slot.describe(editor.sequence));
                self.picture.ui(ui, editor, textures, &slot.pattern, title, self.can_draw(editor));
            }
        }
    }

    fn play(&mut self, ui: &Ui, count: usize) {
        if self.playing && count > 1 {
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
        let is_narrow = ui.available_width() < 500.0;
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
            if self.look == Look::Table {
                return;
            }
            ui.separator();
            if self.look == Look::Stack {
                return self.stack.axes_ui(ui, editor);
            }
            ui.spacing_mut().item_spacing.x = 2.0;
            self.transport_ui(ui, editor);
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
        ui.toggle_value(&mut self.picture.with_profile, "Profile")
            .on_hover_text("Plot the levels along the line under the cursor");
        if self.can_draw(editor) {
            ui.toggle_value(&mut self.picture.drawing, "Draw")
                .on_hover_text("Drag over the picture to turn stripes on or off");
        }
    }

    fn transport_ui(&mut self, ui: &mut Ui, editor: &mut Editor<'_>) {
        let too_few = (editor.slots.len() < 2).then_some("Add more patterns first.");
        if widgets::icon_button(ui, Icon::SkipBack, "Previous pattern", too_few).clicked() {
            self.step(editor, false);
        }
        let (symbol, name) =
            if self.playing { (Icon::Pause, "Pause the preview") } else { (Icon::Play, "Play the preview") };
        if widgets::icon_button(ui, symbol, name, too_few).clicked() {
            self.toggle_playing();
        }
        if widgets::icon_button(ui, Icon::SkipForward, "Next pattern", too_few).clicked() {
            self.step(editor, true);
        }
    }
}

fn empty_ui(ui: &mut Ui, editor: &mut Editor<'_>, actions: &mut Vec<Action>) {
    ui.vertical_centered(|ui| {
        ui.add_space((ui.available_height() / 2.0 - 50.0).max(0.0));
        ui.heading("No patterns yet");
        ui.weak("Add a family, start from a recipe, or drop image files here.");
        ui.allocate_ui_with_layout(egui::vec2(200.0, 30.0), Layout::left_to_right(Align::Center), |ui| {
            menus::add(ui, editor, actions);
            menus::recipes(ui, editor);
        });
    });
}
