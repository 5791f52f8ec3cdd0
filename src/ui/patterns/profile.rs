//! The levels along one row or column of the preview.

use eframe::egui::Ui;
use egui_plot::{GridMark, Line, Plot, PlotBounds, VLine};

use crate::pattern::{Axis, Pattern, Shape};
use crate::timing::Led;
use crate::ui::theme::Palette;

pub const HEIGHT: f32 = 92.0;

/// `visible` holds the first and the last pixel that the preview shows.
pub fn ui(ui: &mut Ui, pattern: &Pattern, (x, y): (usize, usize), visible: [(usize, usize); 2]) {
    let palette = Palette::of(ui);
    let down = pattern.shape() == Shape::Line(Axis::Y);
    let [first, last] = visible.map(|(x, y)| if down { y } else { x });
    let level = |at: usize, channel: usize| {
        f64::from(if down { pattern.rgb(x, at) } else { pattern.rgb(at, y) }[channel])
    };
    let plot = Plot::new("profile")
        .height(HEIGHT - 6.0)
        .y_axis_min_width(34.0)
        .y_grid_spacer(|_| [0.0, 128.0, 255.0].map(|value| GridMark { value, step_size: 255.0 }).to_vec())
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .show_x(false)
        .show_y(false);
    let shown = plot.show(ui, |plot| {
        plot.set_plot_bounds(PlotBounds::from_min_max([first as f64, -30.0], [last as f64 + 1.0, 285.0]));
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
        plot.vline(VLine::new("cursor", if down { y } else { x } as f64 + 0.5).color(palette.weak));
    });
    shown.response.accessible_name(if down {
        format!("Profile of column {x}")
    } else {
        format!("Profile of row {y}")
    });
}
