//! The levels along one row or column of the preview.

use eframe::egui::{Align2, FontId, Rect, Ui, vec2};
use egui_plot::{GridMark, Line, Plot, PlotBounds};

use crate::pattern::{Axis, Pattern, Shape};
use crate::timing::Led;
use crate::ui::widgets::theme::Palette;

pub const HEIGHT: f32 = 92.0;

/// `view` is the preview's area in the pattern's pixels, so that a row's profile lines up with the picture.
pub fn ui(ui: &mut Ui, pattern: &Pattern, (x, y): (usize, usize), view: Rect) {
    let palette = Palette::of(ui);
    let down = pattern.shape() == Shape::Line(Axis::Y);
    let (range, length) =
        if down { (view.y_range(), pattern.size().height) } else { (view.x_range(), pattern.size().width) };
    let [first, last] = [range.min, range.max].map(|at| (at.max(0.0) as usize).min(length - 1));
    let level = |at: usize, channel: usize| {
        f64::from(if down { pattern.rgb(x, at) } else { pattern.rgb(at, y) }[channel])
    };
    let plot = Plot::new("profile")
        .height(HEIGHT - 6.0)
        .show_axes([true, false])
        .grid_color(palette.line)
        .x_axis_formatter(|mark, _| {
            if (0.0..=length as f64).contains(&mark.value) { mark.value.to_string() } else { String::new() }
        })
        .y_grid_spacer(|_| [0.0, 128.0, 255.0].map(|value| GridMark { value, step_size: 255.0 }).to_vec())
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .show_x(false)
        .show_y(false);
    let shown = plot.show(ui, |plot| {
        plot.set_plot_bounds(PlotBounds::from_min_max(
            [f64::from(range.min), -40.0],
            [f64::from(range.max), 295.0],
        ));
        for (channel, led) in Led::ALL.into_iter().enumerate().take(pattern.channels()) {
            // Steps, since a pixel has one level across its whole width.
            let steps: Vec<[f64; 2]> = (first..=last)
                .flat_map(|at| [at, at + 1].map(|edge| [edge as f64, level(at, channel)]))
                .collect();
            plot.line(Line::new(led.name(), steps).color(if pattern.is_colour() {
                palette.led(led)
            } else {
                palette.accent
            }));
        }
    });
    for level in [0.0, 128.0, 255.0] {
        let at = shown.response.rect.left_top()
            + vec2(4.0, shown.transform.position_from_point_y(level) - shown.response.rect.top());
        ui.painter().text(at, Align2::LEFT_CENTER, level, FontId::proportional(10.0), palette.weak);
    }
    shown.response.accessible_name(if down {
        format!("Profile of column {x}")
    } else {
        format!("Profile of row {y}")
    });
}
