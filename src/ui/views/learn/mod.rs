//! The Learn view: short lessons, each running on the plan of a real preset.

mod captures;
mod codes;
mod light;
mod video;

use eframe::egui::{self, CentralPanel, Panel, Ui};
use lucide_icons::Icon;

use crate::pattern::Sequence;
use crate::preset::Preset;
use crate::projector::{Model, NewSettings};
use crate::ui::action::Action;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

trait Lesson {
    fn ui(&mut self, ui: &mut Ui);

    /// What the lesson is showing now.
    fn preset(&self) -> Preset;
}

type Start = fn() -> Box<dyn Lesson>;

/// Each with its title, what it teaches, and what to try with its preset.
const LESSONS: [(&str, &str, &str, Start); 7] = [
    (
        "Grey is time",
        "A mirror is only ever on or off. Each bit of a grey value gets a pulse of light, about twice as long as the bit below it, and the camera adds them up. These are the pulses of a Pico in its 8-bit mode.",
        "zoom the timing plot in on one pattern, and point at a pulse of light",
        || Box::new(light::Pulses::new()),
    ),
    (
        "One frame, many patterns",
        "A video frame has 24 bits for each pixel and comes 60 times a second. The Pico can share those bits out in several ways: the more patterns, the fewer bits each. At 1440 Hz, which is 24 times 60, one bit is left for each.",
        "add a ramp, and see which Display mode can show its greys",
        || Box::new(video::Sharing::new()),
    ),
    (
        "The modes side by side",
        "Speed is paid for with depth and with light. Click a mode to choose it.",
        "add a ramp, and change the Display mode",
        || Box::new(video::Modes::new()),
    ),
    (
        "Gray code at an edge",
        "A camera pixel that straddles two columns may read each bit that changes there either way. In plain binary many bits change at once, so the result can be far off. In a Gray code only one does.",
        "compare the two codes under Decoding",
        || Box::new(codes::Edges::new()),
    ),
    (
        "What phase shift adds",
        "A code names whole stripes, so a smooth surface comes back in steps. A few shifted sine waves then place each pixel within its stripe. Both spheres are scanned by the virtual camera.",
        "raise Noise in Camera sync, and watch the sphere",
        || Box::new(codes::Phase::new()),
    ),
    (
        "Expose the whole pattern",
        "An exposure that ends early loses whole bits, and not a little of each. The picture is not merely dimmer: its greys get out of order. Shorten the exposure and watch a smooth ramp break up.",
        "raise the camera's Exposure time, or press Solve, until each frame holds a whole pattern",
        || Box::new(light::Exposure::new()),
    ),
    (
        "Reading captures",
        "A scan's frames check each other. A plane and its inverse add up to the same light everywhere, and fringes keep their shape. Each fault breaks such a rule in its own way. Choose one, and see what gives it away.",
        "open Captures, use the virtual camera with a fault, and point at a pixel",
        || Box::new(captures::Reading::default()),
    ),
];

fn preset(name: &str, model: &str, mode: &str, specs: &[&str]) -> Preset {
    let sequence = Sequence::parse(specs).expect("a lesson names real families");
    let requested = NewSettings { mode: Some(mode.to_owned()), ..NewSettings::default() };
    let preset = Model::named(model).and_then(|model| Preset::new(model, &requested, Some(sequence)).ok());
    Preset { name: name.to_owned(), ..preset.expect("a lesson names a real projector") }
}

#[derive(Default)]
pub struct Learn {
    chosen: usize,
    running: Option<Box<dyn Lesson>>,
}

impl Learn {
    pub fn ui(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let palette = Palette::of(ui);
        Panel::left("lessons").frame(palette.frame(palette.bar)).exact_size(230.0).resizable(false).show(
            ui,
            |ui| {
                ui.add_space(8.0);
                for (index, (title, ..)) in LESSONS.iter().enumerate() {
                    let button =
                        egui::Button::selectable(index == self.chosen, format!("{}   {title}", index + 1))
                            .right_text("");
                    if ui
                        .add(button.min_size(egui::vec2(ui.available_width(), 30.0)))
                        .accessible_name(*title)
                        .clicked()
                    {
                        (self.chosen, self.running) = (index, None);
                    }
                }
            },
        );
        let (title, text, next, start) = LESSONS[self.chosen];
        let lesson = self.running.get_or_insert_with(start);
        CentralPanel::default().frame(palette.frame(palette.panel).inner_margin(20)).show(ui, |ui| {
            egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                ui.set_max_width(ui.available_width().min(900.0));
                ui.spacing_mut().item_spacing.y = 8.0;
                ui.heading(title);
                ui.label(egui::RichText::new(text).size(14.5));
                ui.add_space(6.0);
                lesson.ui(ui);
                ui.add_space(6.0);
                ui.horizontal(|ui| {
                    if widgets::button(ui, Icon::FolderOpen, "Open this as a preset", None).clicked() {
                        actions.push(Action::OpenLesson(Box::new(lesson.preset()), next));
                    }
                    ui.weak(format!("Then {next}."));
                });
            });
        });
    }
}

/// Room for a drawing as wide as the lesson.
fn canvas(ui: &mut Ui, name: &str, height: f32) -> egui::Rect {
    let (rect, response) =
        ui.allocate_exact_size(egui::vec2(ui.available_width(), height), egui::Sense::hover());
    widgets::painted(response, name);
    rect
}

/// The part of `area` between two shares of its width.
fn part(area: egui::Rect, from: f32, to: f32) -> egui::Rect {
    egui::Rect::from_x_y_ranges(
        egui::lerp(area.x_range(), from)..=egui::lerp(area.x_range(), to),
        area.y_range(),
    )
}

fn caption(ui: &Ui, rect: egui::Rect, text: impl ToString, colour: egui::Color32) {
    ui.painter().text(
        rect.center(),
        egui::Align2::CENTER_CENTER,
        text,
        egui::FontId::proportional(12.0),
        colour,
    );
}

fn slider<N: egui::emath::Numeric>(
    ui: &mut Ui,
    name: &str,
    unit: &str,
    value: &mut N,
    range: std::ops::RangeInclusive<N>,
) -> bool {
    ui.spacing_mut().slider_width = 360.0;
    widgets::typed(ui, egui::Slider::new(value, range).suffix(unit).text(name).update_while_editing(false))
        .changed()
}
