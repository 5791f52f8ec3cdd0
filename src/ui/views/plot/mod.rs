//! The timing plot: light and triggers on one time axis, at true scale.

mod camera;
mod fold;
mod grip;
mod lanes;
mod marks;

use eframe::egui::{self, Align, Key, Layout, Rect, Response, Sense, Ui, vec2};
use egui_plot::{GridInput, GridMark, Plot, PlotBounds};
use fold::Folding;
use grip::Grip;
use lanes::{Lanes, Scale};
use lucide_icons::Icon;

use crate::camera::sync::SyncAnalysis;
use crate::preset::Preset;
use crate::projector::{Plan, Severity};
use crate::timing::{Span, Time, Timeline, grid_step};
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;
use crate::words;

const LABELS_WIDTH: f32 = 80.0;
/// Of the header, the legend and the time axis.
const CHROME_HEIGHT: f32 = 76.0;
const LEAST_LANE: f32 = 16.0;
const NARROWEST_VIEW: Time = Time::micros(1);
/// How near the pointer must be to an edge, in points.
const REACH: f32 = 6.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum View {
    /// These follow the timeline as it changes.
    #[default]
    Pass,
    Everything,
    Chosen(Span),
}

#[derive(Default)]
pub struct TimingPlot {
    view: View,
    cursors: [Option<Time>; 2],
    /// Idle and identical signals have lanes too.
    unfolded: bool,
    grip: Option<Grip>,
    /// What the last drag of an edge showed at the pointer.
    pub readout: Option<String>,
    /// The height that the window last chose for it.
    pub laid_out_for: Option<f32>,
    /// How late the captures show the exposure to be; negative if it is early.
    pub timing_error: Option<Time>,
    /// The cursor being dragged.
    held_cursor: Option<usize>,
    /// The last frame's place and scale.
    pub drawn: Option<Lanes>,
}

impl TimingPlot {
    pub fn ui(&mut self, ui: &mut Ui, plan: &Plan, sync: Option<&SyncAnalysis>, preset: &mut Preset) {
        let timeline = &plan.timeline;
        let folding = self.folding(plan, sync);
        ui.horizontal(|ui| self.header_ui(ui, timeline, &folding));
        ui.allocate_ui_with_layout(
            vec2(ui.available_width(), 13.0),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.add_space(LABELS_WIDTH);
                marks::legend_ui(ui, timeline, self.drawn.as_ref(), sync, self.timing_error);
            },
        );
        let span = self.span(timeline);
        let palette = Palette::of(ui);
        let plot = Plot::new("timing")
            .show_axes([true, false])
            .show_grid([true, false])
            .grid_color(palette.line)
            .x_grid_spacer(grid_marks)
            .x_axis_formatter(|mark, range| {
                // A label at the very end would be cut off.
                let fits = mark.value < egui::lerp(range.clone(), 0.975);
                if fits { Time::from_micros_f64(mark.value).to_string() } else { String::new() }
            })
            .sense(Sense::CLICK | Sense::DRAG)
            .allow_drag(false)
            .allow_zoom(false)
            .allow_scroll(false)
            .allow_boxed_zoom(false)
            .allow_axis_zoom_drag(false)
            .show_x(false)
            .show_y(false)
            .show_crosshair(false)
            .min_size(vec2(64.0, 40.0));
        let bounds =
            PlotBounds::from_min_max([span.start.as_micros_f64(), 0.0], [span.end.as_micros_f64(), 1.0]);
        let shown = ui.with_layout(Layout::left_to_right(Align::Min), |ui| {
            ui.add_space(LABELS_WIDTH);
            plot.show(ui, |plot| plot.set_plot_bounds(bounds))
        });
        let (response, area) =
            (shown.inner.response.accessible_name("Timing plot"), *shown.inner.transform.frame());
        let lanes = Lanes::new(folding.shown, sync.is_some(), Scale { area, span });
        lanes.paint(ui, plan);
        sync.inspect(|sync| camera::paint(&ui.painter_at(area), palette, &lanes, plan, sync));
        if let Some(error) = self.timing_error {
            marks::paint_timing_error(ui, &lanes, timeline, error);
        }
        self.paint_cursors(ui, lanes.scale);
        self.respond(ui, &response, &lanes, plan, sync, preset);
        self.drawn = Some(lanes);
    }

    fn folding(&self, plan: &Plan, sync: Option<&SyncAnalysis>) -> Folding {
        let folding = Folding::new(&plan.timeline, sync.and_then(|sync| sync.port).map(|port| port.name));
        if self.unfolded {
            Folding { shown: (0..plan.timeline.signals.len()).collect(), ..folding }
        } else {
            folding
        }
    }

    /// The least at which every lane can be read.
    pub fn least_height(&self, plan: &Plan, sync: Option<&SyncAnalysis>) -> f32 {
        let lanes = 2 + self.folding(plan, sync).shown.len().max(2) + sync.map_or(0, |_| camera::NAMES.len());
        CHROME_HEIGHT + LEAST_LANE * lanes as f32
    }

    fn span(&self, timeline: &Timeline) -> Span {
        match self.view {
            View::Pass => around(Span::new(Time::ZERO, timeline.pass), 50),
            View::Everything => around(Span::new(Time::ZERO, timeline.end), 50),
            View::Chosen(span) => span,
        }
    }

    fn header_ui(&mut self, ui: &mut Ui, timeline: &Timeline, folding: &Folding) {
        ui.label(egui::RichText::new("Timing").size(14.0).strong());
        if let Some(caveat) = timeline.caveat {
            let (symbol, colour) = Palette::of(ui).severity(Severity::Note);
            ui.label(widgets::icon(symbol).color(colour)).accessible_name(caveat).on_hover_text(caveat);
        }
        if !folding.folded.is_empty() {
            let label = format!("Show {}", words::count(folding.folded.len(), "folded lane"));
            ui.checkbox(&mut self.unfolded, label).on_hover_text(folding.folded.join("\n"));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            let pulse = timeline
                .signals
                .iter()
                .filter(|signal| !signal.movable.is_empty())
                .filter_map(|signal| signal.pulses.first())
                .filter(|pulse| pulse.span.start < pulse.span.end)
                .min_by_key(|pulse| pulse.span.length());
            let pulse = pulse.map(|pulse| pulse.span);
            let pattern = timeline.showings.first().map(|showing| showing.span);
            for (label, help, view) in [
                ("All", "Everything that is drawn", Some(View::Everything)),
                ("Sequence", "One pass through the patterns (F)", Some(View::Pass)),
                ("Pattern", "The first pattern", pattern.map(|span| View::Chosen(around(span, 8)))),
                (
                    "Pulse",
                    "The first trigger pulse, large enough to drag its edges",
                    pulse.map(|span| View::Chosen(around(span, 1))),
                ),
            ] {
                let button = widgets::guarded(
                    ui,
                    egui::Button::selectable(view == Some(self.view), label),
                    view.is_none().then_some("There is none to show."),
                );
                if let (true, Some(view)) = (
                    button
                        .accessible_name(format!("Fit {}", label.to_lowercase()))
                        .on_hover_text(help)
                        .clicked(),
                    view,
                ) {
                    self.view = view;
                }
            }
            ui.weak("Fit ");
            ui.add_space(8.0);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| self.readout_ui(ui, timeline));
        });
    }

    fn readout_ui(&mut self, ui: &mut Ui, timeline: &Timeline) {
        if self.cursors == [None; 2] {
            let help = format!(
                "Scroll to zoom. {}Click and right-click to place cursors.",
                if timeline.signals.iter().all(|signal| signal.movable.is_empty()) {
                    ""
                } else {
                    "Drag an edge to set it. "
                }
            );
            ui.add(egui::Label::new(egui::RichText::new(help).small().weak()).truncate());
            return;
        }
        if widgets::icon_button(ui, Icon::X, "Remove the cursors", None).clicked() {
            self.cursors = [None; 2];
        }
        let mut parts: Vec<String> = ["A", "B"]
            .into_iter()
            .zip(self.cursors)
            .filter_map(|(name, time)| Some(format!("{name} {}", time?)))
            .collect();
        match self.cursors {
            [Some(a), Some(b)] if a != b => {
                parts.push(format!("B-A {} ({} Hz)", b - a, words::decimal((b - a).abs().rate_hz(), 1)))
            }
            [Some(_), None] => parts.push("right-click for B".to_owned()),
            _ => {}
        }
        ui.add(egui::Label::new(egui::RichText::new(parts.join("   ")).monospace()).truncate());
    }

    fn paint_cursors(&self, ui: &Ui, scale: Scale) {
        let (palette, painter) = (Palette::of(ui), ui.painter_at(scale.area));
        for (name, time) in ["A", "B"].into_iter().zip(self.cursors) {
            let Some(x) = time.map(|time| scale.x(time)) else { continue };
            painter.vline(x, scale.area.y_range(), (1.0, palette.accent));
            let flag = Rect::from_min_size(
                egui::pos2(if name == "A" { x - 13.0 } else { x }, scale.area.top()),
                vec2(13.0, 13.0),
            );
            painter.rect_filled(flag, 0, palette.accent);
            painter.text(
                flag.center(),
                egui::Align2::CENTER_CENTER,
                name,
                egui::FontId::proportional(11.0),
                palette.on_accent,
            );
        }
    }

    fn respond(
        &mut self,
        ui: &Ui,
        response: &Response,
        lanes: &Lanes,
        plan: &Plan,
        sync: Option<&SyncAnalysis>,
        preset: &mut Preset,
    ) {
        let (timeline, scale) = (&plan.timeline, lanes.scale);
        if response.double_clicked()
            || (!ui.text_edit_focused()
                && ui.input(|input| input.key_pressed(Key::F) && input.modifiers.is_none()))
        {
            self.view = View::Pass;
            ui.request_repaint();
        }
        if response.drag_started() {
            let pressed = ui.input(|input| input.pointer.press_origin());
            self.grip = pressed.and_then(|point| Grip::take(lanes, plan, sync, preset, point));
            self.held_cursor = pressed.and_then(|point| self.cursor_at(scale, point.x));
        } else if !response.dragged() {
            (self.grip, self.held_cursor) = (None, None);
        }
        let Some(point) = response.interact_pointer_pos().or(response.hover_pos()) else { return };
        let time = scale.time(point.x);
        let snapped =
            || timeline.nearest_edge(time, scale.length(REACH), None).unwrap_or_else(|| scale.tidy(time));
        if let Some(grip) = self.grip {
            // The view must stay still under the pointer, even if the edit changes the timeline's length.
            self.view = View::Chosen(scale.span);
            let is_free = ui.input(|input| input.modifiers.shift);
            grip.drag(plan, preset, time, scale.length(if is_free { 0.0 } else { REACH }));
            self.readout = grip.readout(plan, preset);
            self.readout.iter().for_each(|text| paint_readout(ui, scale.area, point, text));
        } else if let Some(cursor) = self.held_cursor {
            self.cursors[cursor] = Some(snapped());
        } else if response.secondary_clicked() || (response.clicked() && !response.double_clicked()) {
            let second = response.secondary_clicked() || ui.input(|input| input.modifiers.shift);
            self.cursors[usize::from(second)] = Some(snapped());
        } else {
            self.zoom_and_pan(ui, response, scale, timeline, time);
        }
        let on_edge = Grip::take(lanes, plan, sync, preset, point).is_some()
            || self.cursor_at(scale, point.x).is_some();
        if self.grip.is_some() || (on_edge && !response.dragged()) {
            ui.set_cursor_icon(egui::CursorIcon::ResizeHorizontal);
        }
        if !response.dragged()
            && let Some((rect, text)) = match sync.filter(|_| lanes.is_camera_s(point)) {
                Some(sync) => camera::measure(lanes, plan, sync, point),
                None => lanes.measure(plan, point),
            }
        {
            ui.painter_at(scale.area).rect_stroke(
                rect,
                0,
                (1.0, Palette::of(ui).strong),
                egui::StrokeKind::Outside,
            );
            response.clone().on_hover_text_at_pointer(text);
        }
    }

    fn cursor_at(&self, scale: Scale, x: f32) -> Option<usize> {
        self.cursors.iter().position(|cursor| cursor.is_some_and(|time| (scale.x(time) - x).abs() <= REACH))
    }

    fn zoom_and_pan(&mut self, ui: &Ui, response: &Response, scale: Scale, timeline: &Timeline, about: Time) {
        let (factor, sideways) = ui.input(|input| {
            (input.zoom_delta() * (input.smooth_scroll_delta.y / 100.0).exp(), input.smooth_scroll_delta.x)
        });
        let moved = response.drag_delta().x + sideways;
        if factor == 1.0 && moved == 0.0 {
            return;
        }
        let old = scale.span.length().as_micros_f64();
        let length = Time::from_micros_f64(old / f64::from(factor)).min(timeline.end * 2).max(NARROWEST_VIEW);
        let before =
            Time::from_micros_f64((about - scale.span.start).as_micros_f64() * length.as_micros_f64() / old);
        let start = (about - before - scale.length(moved)).min(timeline.end).max(-length);
        self.view = View::Chosen(Span::new(start, length));
        ui.request_repaint();
    }
}

/// Above the pointer, and inside the plot.
fn paint_readout(ui: &Ui, area: Rect, pointer: egui::Pos2, text: &str) {
    let (palette, painter) = (Palette::of(ui), ui.painter());
    let galley = painter.layout_no_wrap(text.to_owned(), egui::FontId::proportional(13.0), palette.on_accent);
    let size = galley.size() + vec2(12.0, 6.0);
    let corner = (pointer + vec2(12.0, -8.0 - size.y)).min(area.max - size).max(area.min);
    painter.rect_filled(Rect::from_min_size(corner, size), 4, palette.accent);
    painter.galley(corner + vec2(6.0, 3.0), galley, palette.on_accent);
}

/// A span with one `parts`th of its length added at each end.
fn around(span: Span, parts: i64) -> Span {
    let margin = (span.length() / parts).max(NARROWEST_VIEW / 2);
    Span { start: span.start - margin, end: span.end + margin }
}

fn grid_marks(GridInput { bounds: (from, to), .. }: GridInput) -> Vec<GridMark> {
    let step_size = grid_step(to - from);
    ((from / step_size).ceil() as i64..=(to / step_size).floor() as i64)
        .map(|mark| GridMark { value: mark as f64 * step_size, step_size })
        .collect()
}
