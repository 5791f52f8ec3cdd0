//! A frame beside its pattern or a map. Both share one pan and zoom.

use eframe::egui::{self, Color32, ColorImage, Pos2, Rect, Sense, TextureHandle, Ui, Vec2, pos2, vec2};

use crate::formats::report::{Layer, Picture, Study};
use crate::pattern::Shape;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

const LONGEST_SIDE: usize = 2048;
const MOST_ZOOM: f32 = 64.0;
/// Scrolling this far zooms by a factor of e.
const WHEEL_POINTS: f32 = 250.0;
const WHOLE: Rect = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));

pub fn texture(ui: &Ui, study: &Study, layer: Layer) -> TextureHandle {
    let Picture { size, pixels } = study.picture(layer, LONGEST_SIDE);
    let options =
        egui::TextureOptions { magnification: egui::TextureFilter::Nearest, ..egui::TextureOptions::LINEAR };
    ui.load_texture(
        "captures",
        ColorImage::from_rgb([size.width, size.height], pixels.as_flattened()),
        options,
    )
}

pub struct Pictures {
    pub frame: usize,
    /// What stands beside the frame. Without it, the pattern does.
    pub beside: Option<Layer>,
    /// The part that is in view and the point that the graphs are for, both in shares of the picture.
    view: Rect,
    point: Pos2,
    /// A click keeps the point from following the pointer.
    pinned: bool,
    textures: [Option<(Layer, TextureHandle)>; 2],
}

impl Default for Pictures {
    fn default() -> Self {
        Self {
            frame: 0,
            beside: None,
            view: WHOLE,
            point: WHOLE.center(),
            pinned: false,
            textures: [None, None],
        }
    }
}

impl Pictures {
    /// Starts on a frame with stripes, or else on the last, since the first is often plain black.
    pub fn of(study: &Study) -> Self {
        let decoded = &study.decoded;
        let mut taken = decoded.patterns.iter().zip(&decoded.frames);
        let striped = taken.find_map(|(pattern, frame)| frame.filter(|_| pattern.shape() != Shape::Flat));
        let named = decoded.fault().and_then(|fault| fault.frames.first().copied());
        let telling = named.filter(|&frame| frame < study.names.len()).or(striped);
        Self { frame: telling.unwrap_or(study.names.len() - 1), ..Self::default() }
    }

    /// The pixel of the reduced copies that the graphs are for.
    pub fn pixel(&self, study: &Study) -> usize {
        let along = |share: f32, length: usize| ((share * length as f32) as usize).min(length - 1);
        along(self.point.y, study.size.height) * study.size.width + along(self.point.x, study.size.width)
    }

    pub fn ui(&mut self, ui: &mut Ui, study: &Study) {
        ui.horizontal(|ui| {
            ui.spacing_mut().slider_width = (ui.available_width() - 540.0).clamp(50.0, 240.0);
            let slider = egui::Slider::new(&mut self.frame, 0..=study.names.len() - 1).text("Frame");
            widgets::typed(ui, slider.update_while_editing(false));
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                let mut options = vec![(None, "Pattern")];
                options.extend(study.layers().into_iter().map(|layer| (Some(layer), layer.title())));
                options.reverse();
                widgets::segments(ui, &mut self.beside, &options);
            });
        });
        let hint = if self.view == WHOLE {
            "The wheel zooms both pictures, and a click pins the pixel of the graphs.".to_owned()
        } else {
            format!(
                "Zoom {:.0}%. A drag pans, and a double click shows the whole.",
                100.0 / self.view.width()
            )
        };
        ui.add(egui::Label::new(egui::RichText::new(hint).small().weak()).truncate());
        let layers = [Layer::Frame(self.frame), self.beside.unwrap_or(Layer::Pattern(self.frame))];
        ui.columns(2, |columns| {
            for (side, ui) in columns.iter_mut().enumerate() {
                let caption = egui::RichText::new(study.caption(layers[side])).small().weak();
                ui.add(egui::Label::new(caption).truncate());
                self.picture_ui(ui, study, side, layers[side]);
            }
        });
    }

    fn picture_ui(&mut self, ui: &mut Ui, study: &Study, side: usize, layer: Layer) {
        self.textures[side].take_if(|(held, _)| *held != layer);
        let (_, texture) = self.textures[side].get_or_insert_with(|| (layer, texture(ui, study, layer)));
        let (id, size) = (texture.id(), texture.size_vec2());
        let (room, response) =
            ui.allocate_exact_size(ui.available_size().max(vec2(8.0, 8.0)), Sense::click_and_drag());
        let response = widgets::painted(response, ["Captured frame", "Beside the frame"][side]);
        let area = Rect::from_center_size(room.center(), size * (room.size() / size).min_elem());
        // A pattern's pixels are the projector's, and not the camera's.
        let is_camera_s = !matches!(layer, Layer::Pattern(_));
        // A drag goes on when the pointer leaves the picture.
        if response.dragged() {
            self.move_view(self.view.min, 1.0, response.drag_delta() / area.size());
            ui.request_repaint();
        } else if let Some(pointer) = response.hover_pos().filter(|pointer| area.contains(*pointer)) {
            let under = self.view.min + (pointer - area.min) / area.size() * self.view.size();
            let factor =
                ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / WHEEL_POINTS).exp());
            let before = (self.view, self.point);
            self.move_view(under, factor, Vec2::ZERO);
            if is_camera_s {
                self.pinned ^= response.clicked();
                self.point = if self.pinned && !response.clicked() { self.point } else { under };
            }
            if before != (self.view, self.point) {
                ui.request_repaint();
            }
        }
        if response.double_clicked() {
            self.view = WHOLE;
        }
        let (palette, painter) = (Palette::of(ui), ui.painter_at(area));
        painter.image(id, area, self.view, Color32::WHITE);
        painter.rect_stroke(area, 0, (1.0, palette.edge), egui::StrokeKind::Inside);
        if is_camera_s {
            let at = area.min + (self.point - self.view.min) / self.view.size() * area.size();
            painter.circle_stroke(at, 5.0, (3.0, Color32::BLACK));
            painter.circle_stroke(at, 5.0, (1.5, if self.pinned { palette.accent } else { Color32::WHITE }));
        }
    }

    fn move_view(&mut self, about: Pos2, factor: f32, dragged: Vec2) {
        if factor == 1.0 && dragged == Vec2::ZERO {
            return;
        }
        let side = (self.view.width() / factor).clamp(1.0 / MOST_ZOOM, 1.0);
        let corner = about - (about - self.view.min) * (side / self.view.width()) - dragged * side;
        self.view =
            Rect::from_min_size(corner.clamp(Pos2::ZERO, pos2(1.0 - side, 1.0 - side)), Vec2::splat(side));
    }
}
