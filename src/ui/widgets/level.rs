//! An LED's drive: a slider with its safe limit, the value in a unit where a law is known, and the code.

use eframe::egui::style::HandleShape;
use eframe::egui::{self, Align, Color32, DragValue, Label, Layout, Rangef, Rect, RichText, Ui, vec2};

use super::field::{self, read_whole, within};
use super::theme::{Palette, ROW_HEIGHT};

const VALUE_WIDTH: f32 = 72.0;
const CODE_WIDTH: f32 = 44.0;
const NAME_WIDTH: f32 = 36.0;
const HANDLE_ASPECT: f32 = 0.5;

/// How a code is written in a unit, and how such a text is read back as a code.
pub struct Law<'a> {
    pub show: &'a dyn Fn(u32) -> String,
    pub read: &'a dyn Fn(&str) -> Result<u32, String>,
}

pub struct Level<'a> {
    pub name: &'a str,
    pub help: &'a str,
    pub colour: Color32,
    pub most: u32,
    pub safe: Option<u32>,
    /// The tick box that would allow more than `safe`, while it is not ticked.
    pub lock: Option<&'a str>,
    pub law: Option<Law<'a>>,
}

/// The titles over the two fields, at the right end of a line.
pub fn titles(ui: &mut Ui, value: &str) {
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        for (title, width) in [("Code", CODE_WIDTH), (value, VALUE_WIDTH)] {
            ui.add_sized([width, ROW_HEIGHT], Label::new(RichText::new(title).small().weak()));
        }
    });
}

impl Level<'_> {
    pub fn ui(&self, ui: &mut Ui, code: &mut u32) {
        ui.push_id(self.name, |ui| {
            ui.horizontal(|ui| {
                ui.scope(|ui| {
                    ui.set_min_width(NAME_WIDTH);
                    ui.weak(self.name).on_hover_text(self.help);
                });
                let before = *code;
                self.slider_ui(ui, code);
                self.fields_ui(ui, code);
                if *code != before {
                    *code = self.allowed().min(*code);
                }
            })
        });
    }

    fn allowed(&self) -> u32 {
        self.lock.and(self.safe).unwrap_or(self.most)
    }

    fn describe(&self, code: u32) -> String {
        match &self.law {
            Some(law) => format!("{} (code {code})", (law.show)(code)),
            None => code.to_string(),
        }
    }

    fn permit(&self, code: u32) -> Result<f64, String> {
        match self.lock.filter(|_| code > self.allowed()) {
            Some(lock) => Err(format!(
                "{} is above the safe limit, {}. Tick \"{lock}\" first",
                self.describe(code),
                self.describe(self.allowed())
            )),
            None => Ok(code.into()),
        }
    }

    fn slider_ui(&self, ui: &mut Ui, code: &mut u32) {
        let gap = ui.spacing().item_spacing.x;
        let fields = CODE_WIDTH + gap + if self.law.is_some() { VALUE_WIDTH + gap } else { 0.0 };
        let mut dragged = *code;
        let slider = ui.scope(|ui| {
            ui.spacing_mut().slider_width = (ui.available_width() - fields).max(40.0);
            ui.visuals_mut().selection.bg_fill = self.colour;
            ui.visuals_mut().handle_shape = HandleShape::Rect { aspect_ratio: HANDLE_ASPECT };
            let slider = egui::Slider::from_get_set(0.0..=f64::from(self.most), |wish| {
                if let Some(wish) = wish {
                    dragged = self.allowed().min(wish as u32);
                }
                dragged.into()
            });
            ui.add(slider.integer().clamping(egui::SliderClamping::Edits).show_value(false))
        });
        *code = dragged;
        let slider = slider.inner.accessible_name(format!("{} slider", self.name));
        if let Some(safe) = self.safe {
            self.paint_limit(ui, slider.rect, safe);
            slider.on_hover_text(format!("The mark is the safe limit, {}.", self.describe(safe)));
        }
    }

    /// A mark across the rail, and a line under the part beyond it.
    fn paint_limit(&self, ui: &Ui, slider: Rect, safe: u32) {
        let travel = slider.x_range().shrink(slider.height() / 2.5 * HANDLE_ASPECT);
        let x = egui::lerp(travel, safe as f32 / self.most as f32);
        let (middle, stroke) = (slider.center().y, (1.5, Palette::of(ui).warning));
        ui.painter().vline(x, Rangef::new(middle - 8.0, middle + 8.0), stroke);
        ui.painter().hline(Rangef::new(x, slider.right()), middle + 7.5, stroke);
    }

    fn fields_ui(&self, ui: &mut Ui, code: &mut u32) {
        ui.spacing_mut().button_padding.x = 3.0;
        let mut code_name = self.name.to_owned();
        if let Some(law) = &self.law {
            let value = self.field(code, VALUE_WIDTH).custom_formatter(|code, _| (law.show)(code as u32));
            field::add(ui, value, |text| self.permit((law.read)(text)?))
                .accessible_name(format!("{} current", self.name))
                .on_hover_text(self.help);
            code_name += " code";
        }
        let read =
            |text: &str| self.permit(within(read_whole(text, "")?, &(0.0..=f64::from(self.most)))? as u32);
        field::add(ui, self.field(code, CODE_WIDTH), read).accessible_name(code_name);
    }

    fn field<'a>(&self, code: &'a mut u32, width: f32) -> DragValue<'a> {
        DragValue::new(code)
            .range(0..=self.most)
            .clamp_existing_to_range(false)
            .min_size(vec2(width, ROW_HEIGHT))
    }
}
