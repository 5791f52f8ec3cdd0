//! Lessons on how time becomes grey, from the timeline of the Pico's 8-bit mode.

use eframe::egui::{Color32, Rect, Ui, pos2};
use lucide_icons::Icon;

use super::{Lesson, canvas, caption, part, preset, slider};
use crate::camera::Camera;
use crate::camera::virtual_scan::Response;
use crate::preset::Preset;
use crate::projector::Plan;
use crate::timing::{Part, Span, Time};
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

/// The seconds that one pattern takes in slow motion.
const SLOW_MOTION: f32 = 4.0;

/// The first pattern's light, up to a share of its length.
fn window(plan: &Plan, share: f32) -> Span {
    let length = plan.timeline.longest_light().unwrap_or_default();
    Span::new(Time::ZERO, Time::from_micros_f64(length.as_micros_f64() * f64::from(share)))
}

/// The level that a camera makes of each of the pattern's, if it is open for that long.
fn levels(plan: &Plan, share: f32) -> impl Fn(u8) -> u8 {
    let response = Response::new(&plan.timeline, 0, window(plan, share), &plan.slots[0].pattern);
    move |level| (255.0 * response.of([level; 3]) + 0.5) as u8
}

/// The pulses at true scale, lit where `level` has their bit, and shaded beyond `share`.
fn pulses_ui(ui: &mut Ui, plan: &Plan, level: u8, share: f32) {
    let (palette, area, length) =
        (Palette::of(ui), canvas(ui, "Light pulses", 70.0), window(plan, 1.0).length());
    let along = |time: Time| (time.as_micros_f64() / length.as_micros_f64()) as f32;
    for flash in plan.timeline.once(0) {
        let Part::Bit(bit) = flash.part else { continue };
        let (rect, lit) = (
            part(area, along(flash.span.start), along(flash.span.end)).shrink2([0.5, 0.0].into()),
            level >> bit & 1 == 1,
        );
        ui.painter().rect_filled(rect, 0, if lit { palette.led(flash.leds) } else { palette.control });
        let text = match rect.width() {
            50.0.. => format!("bit {bit}\n{}", flash.span.length()),
            10.0.. => bit.to_string(),
            _ => String::new(),
        };
        caption(ui, rect, text, if lit { Color32::BLACK } else { palette.weak });
    }
    ui.painter().rect_filled(part(area, share, 1.0), 0, palette.panel.gamma_multiply(0.7));
    ui.painter().vline(part(area, share, 1.0).left(), area.y_range().expand(3.0), (2.0, palette.accent));
}

pub struct Pulses {
    plan: Plan,
    level: u8,
    /// How far the slow motion has come.
    share: f32,
}

impl Pulses {
    pub fn new() -> Self {
        Self { plan: preset("", "pico2", "4", &["ramp"]).plan(), level: 173, share: 1.0 }
    }
}

impl Lesson for Pulses {
    fn ui(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            slider(ui, "Grey value", "", &mut self.level, 0..=255);
            if widgets::button(ui, Icon::Play, "Slow motion", None).clicked() {
                self.share = 0.0;
            }
        });
        if self.share < 1.0 {
            self.share = (self.share + ui.input(|input| input.stable_dt) / SLOW_MOTION).min(1.0);
            ui.request_repaint();
        }
        ui.monospace(format!("{0} in binary, from bit 7 to bit 0: {0:08b}", self.level));
        ui.weak("One pulse for each bit: green where the mirror is on, and grey where it is off.");
        pulses_ui(ui, &self.plan, self.level, self.share);
        ui.weak("What the camera makes of them:");
        let (gathered, area) =
            (levels(&self.plan, self.share)(self.level), canvas(ui, "Gathered light", 60.0));
        ui.painter().rect_filled(area, 4, Color32::from_gray(gathered));
        ui.label(format!(
            "After {} the camera has gathered level {gathered}.",
            window(&self.plan, self.share).length().whole_micros()
        ));
        widgets::hint(
            ui,
            "The pulses have TI's lengths, which are not exact doubles, so the level can be off by one or two. Their order is inferred.",
        );
    }

    fn preset(&self) -> Preset {
        preset("Grey is time", "pico2", "4", &[&format!("solid:level={}", self.level), "ramp"])
    }
}

pub struct Exposure {
    plan: Plan,
    percent: u8,
}

impl Exposure {
    pub fn new() -> Self {
        Self { plan: preset("", "pico2", "4", &["ramp"]).plan(), percent: 70 }
    }
}

impl Lesson for Exposure {
    fn ui(&mut self, ui: &mut Ui) {
        slider(ui, "Exposure time", "% of the pattern", &mut self.percent, 1..=100);
        let (share, palette) = (f32::from(self.percent) / 100.0, Palette::of(ui));
        pulses_ui(ui, &self.plan, 255, share);
        let (seen, area) =
            (levels(&self.plan, share), canvas(ui, "The ramp as projected and as seen", 230.0));
        let (plot, strips) = area.split_top_bottom_at_y(area.bottom() - 60.0);
        ui.painter().rect_filled(plot, 0, palette.well);
        for level in 0..=255 {
            let (sent, got) = part(strips, f32::from(level) / 256.0, (f32::from(level) + 1.3) / 256.0)
                .intersect(strips)
                .split_top_bottom_at_fraction(0.5);
            ui.painter().rect_filled(sent, 0, Color32::from_gray(level));
            ui.painter().rect_filled(got, 0, Color32::from_gray(seen(level)));
        }
        let point = |plot: Rect, level: u8| {
            plot.lerp_inside(pos2(f32::from(level) / 255.0, 1.0 - f32::from(seen(level)) / 255.0).to_vec2())
        };
        ui.painter().line_segment([plot.left_bottom(), plot.right_top()], (1.0, palette.line));
        ui.painter().line((0..=255).map(|level| point(plot, level)).collect(), (2.0, palette.accent));
        let (sent, got) = part(strips, 0.0, 0.1).split_top_bottom_at_fraction(0.5);
        caption(ui, sent, "Projected", Color32::WHITE);
        caption(ui, got, "Seen", Color32::WHITE);
        let distinct = std::collections::BTreeSet::from_iter((0..=255).map(&seen)).len();
        let reversals = (1..=255).filter(|&level| seen(level).saturating_add(2) < seen(level - 1)).count();
        let falls = match reversals {
            0 => "never falls back".to_owned(),
            _ => format!("falls back {}", crate::words::count(reversals, "time")),
        };
        ui.label(format!("The camera sees {distinct} different levels, and the ramp {falls}."));
    }

    fn preset(&self) -> Preset {
        let camera = Camera {
            exposure: window(&self.plan, f32::from(self.percent) / 100.0).length().whole_micros(),
            ..Camera::default()
        };
        Preset { camera: Some(camera), ..preset("Expose the whole pattern", "pico2", "4", &["ramp", "ramp"]) }
    }
}
