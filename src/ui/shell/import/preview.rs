//! One of the patterns that are about to be imported, drawn beside the window's thread.

use eframe::egui::{self, Color32, ColorImage, Rect, Sense, TextureHandle, TextureOptions, Ui, pos2, vec2};
use lucide_icons::Icon;

use crate::pattern::{Entry, Fit, Size, Source, Stored};
use crate::ui::shell::job::Job;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;
use crate::words;

const BOX: egui::Vec2 = vec2(320.0, 200.0);

/// The most pixels a side of the picture that is uploaded.
const LONGEST_SIDE: usize = 640;

#[derive(Default)]
pub struct Preview {
    index: usize,
    /// The pattern and the fit of the newest picture that was asked for.
    asked: Option<(usize, Fit)>,
    drawing: Option<Job<ColorImage>>,
    texture: Option<TextureHandle>,
}

impl Preview {
    /// For other patterns.
    pub fn start_over(&mut self) {
        (self.asked, self.drawing) = (None, None);
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.drawing.is_some()
    }

    pub fn ui(&mut self, ui: &mut Ui, entries: &[Entry], fit: Fit, size: Size) {
        ui.set_width(BOX.x);
        self.index = self.index.min(entries.len().saturating_sub(1));
        let image = entries.get(self.index).and_then(|entry| match &entry.pattern {
            Source::Image(image) => Some(image),
            _ => None,
        });
        self.keep_up(ui, image, fit, size);
        self.picture_ui(ui);
        let Some(entry) = entries.get(self.index) else { return };
        ui.horizontal(|ui| {
            let (is_first, is_last) = (self.index == 0, self.index + 1 == entries.len());
            if widgets::icon_button(
                ui,
                Icon::ChevronLeft,
                "Previous",
                is_first.then_some("This is the first."),
            )
            .clicked()
            {
                self.index -= 1;
            }
            if widgets::icon_button(ui, Icon::ChevronRight, "Next", is_last.then_some("This is the last."))
                .clicked()
            {
                self.index += 1;
            }
            ui.spacing_mut().slider_width = ui.available_width();
            let slider = egui::Slider::new(&mut self.index, 0..=entries.len() - 1).show_value(false);
            ui.add_enabled(entries.len() > 1, slider).accessible_name("Previewed pattern");
        });
        let caption =
            format!("{} of {}: {}", self.index + 1, entries.len(), words::one_line(entry.pattern.title()));
        ui.add(egui::Label::new(egui::RichText::new(caption).weak()).truncate());
    }

    /// One picture is drawn at a time, so dragging the slider piles nothing up.
    fn keep_up(&mut self, ctx: &egui::Context, image: Option<&Stored>, fit: Fit, size: Size) {
        if let Some(drawn) = self.drawing.as_ref().and_then(Job::result) {
            self.drawing = None;
            self.texture =
                drawn.ok().map(|picture| ctx.load_texture("import", picture, TextureOptions::LINEAR));
        }
        match image {
            None => self.texture = None,
            Some(image) if self.drawing.is_none() && self.asked != Some((self.index, fit)) => {
                self.asked = Some((self.index, fit));
                let image = image.clone();
                self.drawing = Some(Job::start(ctx, "Drawing", move |_| draw(image, fit, size)));
            }
            Some(_) => {}
        }
    }

    fn picture_ui(&self, ui: &mut Ui) {
        let (rect, response) = ui.allocate_exact_size(BOX, Sense::hover());
        widgets::painted(response, "Import preview");
        let palette = Palette::of(ui);
        ui.painter().rect_filled(rect, 4, palette.well);
        if let Some(texture) = &self.texture {
            let scale = ((BOX - vec2(12.0, 12.0)) / texture.size_vec2()).min_elem();
            let place = Rect::from_center_size(rect.center(), texture.size_vec2() * scale);
            ui.painter().image(
                texture.id(),
                place,
                Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                Color32::WHITE,
            );
            ui.painter().rect_stroke(place, 0, (1.0, palette.weak), egui::StrokeKind::Outside);
        } else {
            let font = egui::FontId::proportional(15.0);
            ui.painter().text(rect.center(), egui::Align2::CENTER_CENTER, "No picture", font, palette.weak);
        }
    }
}

/// The image as the projector would show it, or as it is if it does not fit.
fn draw(mut image: Stored, fit: Fit, size: Size) -> anyhow::Result<ColorImage> {
    let own = image.size();
    let is_left_alone = fit == Fit::Refuse && image.mismatch(size).is_some();
    // A bare line takes its other side from the projector.
    let side = |own: usize, theirs: usize| if is_left_alone && own > 1 { own } else { theirs };
    let size = Size::new(side(own.width, size.width), side(own.height, size.height));
    image.fit = if fit == Fit::Refuse { Fit::Crop } else { fit };
    let pattern = image.pattern(size).map_err(anyhow::Error::msg)?;
    // An odd step does not beat with stripes whose widths are powers of two.
    let step = size.width.max(size.height).div_ceil(LONGEST_SIDE) | 1;
    let small = Size::new(size.width.div_ceil(step), size.height.div_ceil(step));
    let pixels: Vec<u8> = small.pixels().flat_map(|(x, y)| pattern.rgb(x * step, y * step)).collect();
    Ok(ColorImage::from_rgb([small.width, small.height], &pixels))
}
