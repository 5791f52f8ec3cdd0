//! The graphs under the pictures: one pixel through all frames, a line through that pixel, and the response curve.

use eframe::egui::{self, RichText, Ui};
use egui_plot::{Line, Plot, Points};

use super::pictures::Pictures;
use crate::formats::report::{Layer, Study};
use crate::pattern::Axis;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

/// The trend of a line is its mean over this share of its length, to each side.
const TREND: usize = 24;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Graph {
    #[default]
    Pixel,
    Profile,
    Ripple,
    Response,
}

struct Curves {
    caption: String,
    /// Drawn as dots.
    measured: Vec<[f64; 2]>,
    /// Drawn as a line.
    line: Vec<[f64; 2]>,
}

pub fn ui(ui: &mut Ui, study: &Study, pictures: &Pictures, graph: &mut Graph) {
    let (palette, decoded, pixel) = (Palette::of(ui), &study.decoded, pictures.pixel(study));
    let mut tabs = vec![(Graph::Pixel, "Pixel"), (Graph::Profile, "Line profile")];
    tabs.extend((!decoded.maps.is_empty()).then_some((Graph::Ripple, "Ripple")));
    tabs.extend((!decoded.response.is_empty()).then_some((Graph::Response, "Response")));
    if !tabs.iter().any(|(own, _)| own == graph) {
        *graph = Graph::Pixel;
    }
    let axis = match pictures.beside {
        Some(Layer::Map(axis)) => axis,
        _ => decoded.maps.first().map_or(Axis::X, |map| map.axis),
    };
    let curves = match *graph {
        Graph::Pixel => levels(study, pixel),
        Graph::Profile => profile(study, pictures.frame, axis, pixel),
        Graph::Ripple => ripple(study, axis, pixel),
        Graph::Response => Curves {
            caption: "Percent of white for each level sent; the line is linear".to_owned(),
            measured: decoded
                .response
                .iter()
                .map(|&(level, share)| [f64::from(level), 100.0 * share])
                .collect(),
            line: vec![[0.0, 0.0], [255.0, 100.0]],
        },
    };
    ui.horizontal(|ui| {
        widgets::tabs(ui, graph, &tabs);
        ui.add(egui::Label::new(RichText::new(&curves.caption).small().weak()).truncate());
    });
    let plot = Plot::new("captures")
        .grid_color(palette.line)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .y_axis_min_width(32.0)
        .include_y(0.0);
    let line_colour = if curves.measured.is_empty() { palette.accent } else { palette.weak };
    let shown = plot.show(ui, |plot| {
        plot.line(Line::new("", curves.line).color(line_colour));
        let radius = if *graph == Graph::Ripple { 1.5_f32 } else { 3.0 };
        plot.points(Points::new("", curves.measured).color(palette.accent).radius(radius));
    });
    shown.response.accessible_name("Captures graph");
}

fn levels(study: &Study, pixel: usize) -> Curves {
    let (x, y) = study.on_sensor(pixel);
    let mut caption = format!("Pixel {x}, {y}");
    for (axis, word) in [(Axis::X, "column"), (Axis::Y, "row")] {
        caption.extend(study.place(axis, pixel).map(|place| format!(", {word} {place:.1}")));
    }
    let frames = 0..study.copies.len();
    Curves {
        caption: caption + ": level in each frame (dots) and expected (line)",
        measured: frames.clone().map(|frame| [frame as f64, f64::from(study.copies[frame][pixel])]).collect(),
        line: frames.filter_map(|frame| Some([frame as f64, study.expected(frame, pixel)?])).collect(),
    }
}

/// The values on the row or the column through a pixel.
fn line_through<T: Copy>(values: &[T], width: usize, axis: Axis, (x, y): (usize, usize)) -> Vec<T> {
    match axis {
        Axis::Y => values[x..].iter().step_by(width).copied().collect(),
        _ => values[y * width..][..width].to_vec(),
    }
}

fn line_name(axis: Axis, (x, y): (usize, usize)) -> String {
    if axis == Axis::Y { format!("camera column {x}") } else { format!("camera row {y}") }
}

fn profile(study: &Study, frame: usize, axis: Axis, pixel: usize) -> Curves {
    let width = study.size.width;
    let levels = line_through(&study.copies[frame], width, axis, (pixel % width, pixel / width));
    Curves {
        caption: format!("Levels of frame {frame} along {}", line_name(axis, study.on_sensor(pixel))),
        measured: Vec::new(),
        line: levels
            .iter()
            .enumerate()
            .map(|(at, &level)| [(at * study.step) as f64, f64::from(level)])
            .collect(),
    }
}

fn ripple(study: &Study, axis: Axis, pixel: usize) -> Curves {
    let (decoded, point) = (&study.decoded, study.on_sensor(pixel));
    let map = decoded.maps.iter().find(|map| map.axis == axis);
    let places = map.map_or_else(Vec::new, |map| line_through(&map.places, decoded.size.width, axis, point));
    Curves {
        caption: format!(
            "Decoded place less its trend along {}, in projector pixels",
            line_name(axis, point)
        ),
        measured: less_trend(&places),
        line: Vec::new(),
    }
}

/// Neighbours count in pairs, one to each side, so that a gap or an end does not tilt the trend.
fn less_trend(places: &[f32]) -> Vec<[f64; 2]> {
    let reach = (places.len() / TREND).max(1);
    let point = |at: usize| {
        let pairs =
            (1..=reach.min(at)).filter_map(|by| Some(places[at - by].midpoint(*places.get(at + by)?)));
        let means: Vec<f64> = pairs.filter(|mean| mean.is_finite()).map(f64::from).collect();
        let rest = f64::from(places[at]) - means.iter().sum::<f64>() / means.len() as f64;
        rest.is_finite().then_some([at as f64, rest])
    };
    (0..places.len()).filter_map(point).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_slope_with_gaps_has_no_ripple_and_a_wave_on_it_keeps_its_height() {
        let highest = |height: f32| {
            let wave = |at: f32| height * (at * std::f32::consts::TAU / 4.0).sin();
            let mut places: Vec<f32> = (0..480_u16).map(f32::from).map(|at| 3.0 * at + wave(at)).collect();
            places[200] = f32::NAN;
            super::less_trend(&places)[20..440].iter().map(|point| point[1].abs()).fold(0.0, f64::max)
        };
        assert!(highest(0.0) < 1e-3 && (highest(2.0) - 2.0).abs() < 0.2, "{}", highest(2.0));
    }
}
