//! The plot's lanes: where things are on screen, how they look, and what is under the pointer.

use eframe::egui::{Align2, Color32, FontId, Painter, Pos2, Rangef, Rect, Ui, pos2};

use super::marks::Mark;
use super::{REACH, camera};
use crate::projector::Plan;
use crate::timing::{Part, Pulse, Signal, Span, Time, Timeline};
use crate::ui::widgets::theme::Palette;
use crate::words;

/// After those of the patterns and the light come the camera's, if there is one, and then the signals.
pub const EXPOSURE_LANE: usize = 2;
pub const LIGHT_LANE: usize = 1;
const TALLEST_LANE: f32 = 72.0;

#[derive(Clone, Copy)]
pub struct Scale {
    pub area: Rect,
    pub span: Span,
}

impl Scale {
    fn micros_per_point(self) -> f64 {
        self.span.length().as_micros_f64() / f64::from(self.area.width())
    }

    /// Far-off times stop just outside the area, where `f32` is still exact enough.
    pub fn x(self, time: Time) -> f32 {
        let points = (time - self.span.start).as_micros_f64() / self.micros_per_point();
        self.area.left() + points.clamp(-50.0, f64::from(self.area.width()) + 50.0) as f32
    }

    pub fn length(self, points: f32) -> Time {
        Time::from_micros_f64(f64::from(points) * self.micros_per_point())
    }

    pub fn time(self, x: f32) -> Time {
        self.span.start + self.length(x - self.area.left())
    }

    /// A time without digits finer than the pointer can place.
    pub fn tidy(self, time: Time) -> Time {
        let step =
            Time::from_micros_f64(10_f64.powf(self.micros_per_point().log10().floor())).max(Time::nanos(1));
        step * time.ticks(step)
    }

    /// At least one point wide, so that a short pulse never vanishes.
    pub fn rect(self, span: Span, rows: Rangef) -> Rect {
        let left = self.x(span.start);
        Rect::from_x_y_ranges(left..=self.x(span.end).max(left + 1.0), rows)
    }

    /// The items in view. Where many share a point of the screen, one stands for them all.
    pub fn visible<T>(self, items: &[T], span: impl Fn(&T) -> Span) -> impl Iterator<Item = &T> {
        let first = items.partition_point(|item| span(item).end < self.span.start);
        let last = items.partition_point(|item| span(item).start <= self.span.end).max(first);
        // A prime stride does not keep landing on one LED or bit plane.
        let stride =
            [1, 5, 11, 29, 61, 127].into_iter().find(|stride| (last - first) / stride <= 3000).unwrap_or(509);
        items[first..last].iter().step_by(stride)
    }
}

pub struct Lanes {
    pub scale: Scale,
    first_signal: usize,
    count: usize,
    /// The timeline's signals that have a lane.
    shown: Vec<usize>,
}

impl Lanes {
    pub fn new(shown: Vec<usize>, has_camera: bool, scale: Scale) -> Self {
        let first_signal = EXPOSURE_LANE + if has_camera { camera::NAMES.len() } else { 0 };
        Self { scale, first_signal, count: first_signal + shown.len(), shown }
    }

    pub fn signals<'a>(&self, timeline: &'a Timeline) -> impl Iterator<Item = &'a Signal> {
        self.shown.iter().filter_map(|&index| timeline.signals.get(index))
    }

    pub fn is_camera_s(&self, point: Pos2) -> bool {
        (EXPOSURE_LANE..self.first_signal).contains(&self.lane_at(point))
    }

    fn pitch(&self) -> f32 {
        (self.scale.area.height() / self.count as f32).min(TALLEST_LANE)
    }

    pub fn rows(&self, lane: usize) -> Rangef {
        let top = self.scale.area.top() + lane as f32 * self.pitch();
        Rangef::new(top, top + self.pitch()).shrink(if lane < self.first_signal {
            1.5
        } else {
            (self.pitch() * 0.2).max(2.0)
        })
    }

    pub fn lane_at(&self, point: Pos2) -> usize {
        ((point.y - self.scale.area.top()) / self.pitch()) as usize
    }

    pub fn paint(&self, ui: &Ui, plan: &Plan) {
        let timeline = &plan.timeline;
        let (palette, scale) = (Palette::of(ui), self.scale);
        let font = FontId::proportional(11.0);
        let names = ["Pattern", "Light"]
            .into_iter()
            .chain(camera::NAMES)
            .take(self.first_signal)
            .chain(self.signals(timeline).map(|signal| signal.name))
            .map(words::signal);
        for (lane, name) in names.enumerate() {
            ui.painter().text(
                pos2(scale.area.left() - 8.0, self.rows(lane).center()),
                Align2::RIGHT_CENTER,
                name,
                font.clone(),
                palette.weak,
            );
        }
        let painter = ui.painter_at(scale.area);
        let label = |rect: Rect, text: String, colour| {
            let rect = rect.intersect(scale.area);
            if rect.width() > 6.5 * text.len() as f32 + 2.0 {
                painter.text(rect.center(), Align2::CENTER_CENTER, text, font.clone(), colour);
            }
        };
        for gap in scale.visible(&timeline.gaps, |gap| gap.span) {
            let rect = scale.rect(gap.span, scale.area.y_range());
            Mark::Gap.paint(&painter, palette, rect);
            label(scale.rect(gap.span, self.rows(0)), "wait".to_owned(), palette.weak);
        }
        for showing in scale.visible(&timeline.showings, |showing| showing.span) {
            let rect = parted(scale.rect(showing.span, self.rows(0)));
            let name = name_of(plan, timeline.showing_at(showing.span.start));
            painter.rect_filled(rect, 2, if name.is_ok() { palette.control } else { palette.panel });
            match name {
                Ok(number) => label(rect, number.to_string(), palette.text),
                Err(word) => {
                    label(rect, if rect.width() > 48.0 { word } else { "-" }.to_owned(), palette.weak)
                }
            }
        }
        for flash in scale.visible(&timeline.light, |flash| flash.span) {
            let rect = parted(scale.rect(flash.span, self.rows(1)));
            painter.rect_filled(rect, 0, palette.led(flash.leds));
            // The camera's shading takes the lower half.
            if self.first_signal > EXPOSURE_LANE {
                continue;
            }
            label(
                rect,
                part_name(flash.part).unwrap_or_else(|| flash.leds.name()[..1].to_owned()),
                Color32::BLACK,
            );
        }
        for (index, signal) in self.signals(timeline).enumerate() {
            self.paint_signal(&painter, palette, signal, self.rows(self.first_signal + index));
        }
    }

    fn paint_signal(&self, painter: &Painter, palette: &Palette, signal: &Signal, rows: Rangef) {
        let colour = if signal.doubt.is_some() { palette.weak } else { palette.signal };
        painter.hline(
            self.scale.area.x_range(),
            if signal.active_low { rows.min } else { rows.max },
            (1.0, colour.gamma_multiply(0.7)),
        );
        for pulse in self.scale.visible(&signal.pulses, |pulse| pulse.span) {
            let rect = self.scale.rect(pulse.span, rows);
            let (rest, active) = if signal.active_low { (rows.min, rows.max) } else { (rows.max, rows.min) };
            let outline = [
                pos2(rect.left(), rest),
                pos2(rect.left(), active),
                pos2(rect.right(), active),
                pos2(rect.right(), rest),
            ];
            if rect.width() < 2.5 {
                painter.rect_filled(rect.with_max_x(rect.left() + 1.5), 0, colour);
            } else if signal.doubt.is_some() {
                Mark::Undocumented.paint(painter, palette, rect);
            } else {
                painter.rect_filled(rect, 0, colour.gamma_multiply(0.25));
                painter.line(outline.to_vec(), (1.5, colour));
            }
        }
    }

    /// The signal of the lane under `point`, and its pulse there or within reach.
    pub fn pulse_at<'a>(&self, timeline: &'a Timeline, point: Pos2) -> Option<(&'a Signal, &'a Pulse)> {
        let signal = self.signals(timeline).nth(self.lane_at(point).checked_sub(self.first_signal)?)?;
        let distance = |pulse: &Pulse| {
            (self.scale.x(pulse.span.start) - point.x).max(point.x - self.scale.x(pulse.span.end))
        };
        let nearest = self
            .scale
            .visible(&signal.pulses, |pulse| pulse.span)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        (distance(nearest) <= REACH).then_some((signal, nearest))
    }

    /// What is under the pointer: its place, and its times in words.
    pub fn measure(&self, plan: &Plan, point: Pos2) -> Option<(Rect, String)> {
        let timeline = &plan.timeline;
        let (time, lane) = (self.scale.time(point.x), self.lane_at(point));
        let holds = |span: Span| span.start <= time && time < span.end;
        let lasting = |span: Span, what: String| {
            (span, format!("{what}\n{} long, from {}", span.length().rounded(), span.start.rounded()))
        };
        let own = match lane {
            0 => timeline.showings.iter().find(|showing| holds(showing.span)).map(|showing| {
                let name = name_of(plan, timeline.showing_at(time));
                lasting(
                    showing.span,
                    name.map_or_else(
                        |word| format!("Not a pattern: {word}"),
                        |number| format!("Pattern {number}"),
                    ),
                )
            }),
            1 => timeline.light.iter().find(|flash| holds(flash.span)).map(|flash| {
                lasting(
                    flash.span,
                    format!(
                        "{} light{}",
                        flash.leds.name(),
                        part_name(flash.part).map_or_else(String::new, |part| format!(", {part}"))
                    ),
                )
            }),
            _ => self.pulse_at(timeline, point).map(|(signal, pulse)| {
                let times = || {
                    format!("Delay {}, width {}", pulse.span.start - pulse.anchor.start, pulse.span.length())
                };
                (
                    pulse.span,
                    format!(
                        "{}\n{}",
                        words::signal(signal.name),
                        signal.doubt.map_or_else(times, str::to_owned)
                    ),
                )
            }),
        };
        let gap = || {
            timeline
                .gaps
                .iter()
                .find(|gap| holds(gap.span))
                .map(|gap| lasting(gap.span, gap.reason.to_owned()))
        };
        own.or_else(gap)
            .map(|(span, text)| (self.scale.rect(span, self.rows(lane.min(self.count - 1))), text))
    }
}

/// The number of a showing's pattern, or a word for what it is instead.
fn name_of(plan: &Plan, showing: usize) -> Result<usize, &'static str> {
    match plan.timeline.showings.get(showing).and_then(|showing| showing.pattern) {
        Some(pattern) if plan.lead_ins.binary_search(&pattern).is_ok() => Err("lead-in"),
        Some(pattern) => Ok(plan.number_without_lead_ins(pattern)),
        None => Err(plan.timeline.filler_of(showing)),
    }
}

/// Leaves a hair between neighbours that are wide enough to spare it.
fn parted(rect: Rect) -> Rect {
    if rect.width() > 4.0 { rect.with_max_x(rect.right() - 1.0) } else { rect }
}

fn part_name(part: Part) -> Option<String> {
    match part {
        Part::Whole => None,
        Part::Bit(bit) => Some(format!("bit {bit}")),
        Part::Frame(0) => Some("frame".to_owned()),
        Part::Frame(repeat) => Some(format!("repeat {repeat}")),
    }
}
