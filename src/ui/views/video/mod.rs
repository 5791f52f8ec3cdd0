//! Video output: a full-screen window that plays the packed frames, pixel for pixel.

mod chooser;
mod stepping;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use crate::timing::pace::Pace;
pub use chooser::Chooser;
use eframe::egui::mutex::Mutex;
use eframe::egui::{
    self, Color32, ColorImage, Key, Rect, TextureHandle, TextureOptions, Ui, ViewportBuilder, ViewportId,
    pos2, vec2,
};
use lucide_icons::Icon;
use stepping::{Metronome, Step, Stepping};

use crate::pattern::frames::Packing;
use crate::pattern::{Pattern, Shape, Size};
use crate::projector::{Plan, Start};
use crate::ui::action::Action;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

/// Frames beyond this much graphics memory are packed afresh each time round.
const HELD_BYTES: usize = 1 << 30;

/// Why the plan cannot be played.
pub fn obstacle(plan: &Plan) -> Option<String> {
    crate::formats::export::Format::named("frames")
        .and_then(|frames| frames.obstacle(plan, Default::default()))
}

struct Player {
    packing: Packing,
    patterns: Vec<Pattern>,
    frames: HashMap<usize, TextureHandle>,
    pace: Pace,
    metronome: Metronome,
    /// The frame to stay on, if it is not to loop.
    hold: Option<usize>,
    /// It plays one pass, after some black, and then stays on its last frame.
    once: bool,
    /// Set for a display that can be stepped by hand.
    stepping: Option<Stepping>,
    /// The frame that was painted last.
    painted: usize,
    closed: bool,
}

#[derive(Default)]
pub struct Video {
    open: Option<(usize, Arc<Mutex<Player>>)>,
}

impl Video {
    pub fn open(&mut self, monitor: usize, plan: &Plan, hold: Option<usize>) {
        self.open = plan.packing.clone().map(|packing| {
            let pace = Pace::new(packing.rate_hz);
            (
                monitor,
                Arc::new(Mutex::new(Player {
                    packing,
                    patterns: plan.played(),
                    once: plan.playback.start == Start::Once,
                    frames: HashMap::new(),
                    pace,
                    metronome: Metronome::default(),
                    hold,
                    stepping: Stepping::of(plan),
                    painted: 0,
                    closed: false,
                })),
            )
        });
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn close(&mut self) {
        self.open = None;
    }

    /// Right to left: the button that opens or closes the output, and its count of late frames.
    pub fn button_ui(&mut self, ui: &mut Ui, plan: &Plan, actions: &mut Vec<Action>) {
        let Some((monitor, player)) = &self.open else {
            if widgets::button(ui, Icon::MonitorPlay, "Video output…", obstacle(plan).as_deref()).clicked()
            {
                actions.push(Action::VideoOutput);
            }
            return;
        };
        let (id, player) = (ViewportId::from_hash_of(("video", monitor)), Arc::clone(player));
        let (shown, late, hold) = {
            let player = player.lock();
            (player.pace.shown, player.pace.late, player.hold)
        };
        let stepping = player.lock().stepping.clone();
        if stepping.is_none()
            && player.lock().once
            && widgets::button(ui, Icon::RotateCcw, "Play again", None).clicked()
        {
            player.lock().play_again();
            ui.request_repaint_of(id);
        }
        if widgets::button(ui, Icon::MonitorX, "Close video", None).clicked() {
            self.close();
        }
        if let Some(step) = stepping.as_ref().and_then(|_| step_buttons(ui, hold.is_some())) {
            player.lock().step(step);
            ui.request_repaint_of(id);
            ui.request_repaint();
        }
        if let Some((stepping, frame)) = stepping.zip(hold) {
            let pattern = stepping.pattern_at(frame);
            ui.label(format!("Picture {} of {}", pattern + 1, stepping.stops.len()))
                .on_hover_text(stepping::KEYS);
            return;
        }
        if player.lock().frames_each() > 1 {
            ui.label("Playing by time").on_hover_text(stepping::KEYS);
            return;
        }
        let palette = Palette::of(ui);
        let text = hold.map_or_else(
            || format!("{late} of {shown} frames late"),
            |frame| format!("Holding frame {frame}"),
        );
        ui.colored_label(if late > 0 { palette.warning } else { palette.good }, text)
            .on_hover_text("A late frame makes the projector show the one before it twice");
        if hold.is_none() {
            ui.request_repaint_after_secs(1.0);
        }
    }

    /// Call once a frame: the output lives only while it is asked for, and follows the plan's edits.
    pub fn keep_showing(&mut self, ctx: &egui::Context, plan: &Plan) {
        let Some((monitor, shared)) = &self.open else { return };
        let id = ViewportId::from_hash_of(("video", monitor));
        let mut player = shared.lock();
        let escaped = ctx.input(|input| input.key_pressed(Key::Escape));
        let Some(packing) = plan.packing.as_ref().filter(|_| !player.closed && !escaped) else {
            drop(player);
            return self.close();
        };
        // While the preset has an error, the last good frames stay.
        let (played, once) = (plan.played(), plan.playback.start == Start::Once);
        let is_same = |(a, b): (&Pattern, &Pattern)| {
            a.identity() == b.identity() || (a.shape() == Shape::Flat && a == b)
        };
        let is_new = player.packing != *packing
            || player.once != once
            || player.stepping != Stepping::of(plan)
            || player.patterns.len() != played.len()
            || !player.patterns.iter().zip(&played).all(is_same);
        if is_new && obstacle(plan).is_none() {
            (player.packing, player.patterns, player.frames) = (packing.clone(), played, HashMap::new());
            (player.once, player.stepping) = (once, Stepping::of(plan));
            if let Some((stepping, frame)) = player.stepping.as_ref().zip(player.hold) {
                player.hold = Some(stepping.after(frame, Step::PlayOrPause));
            }
            player.play_again();
            ctx.request_repaint_of(id);
        }
        drop(player);
        let shared = Arc::clone(shared);
        // On Windows, a window with no decorations gets a shadow that moves its picture down by one row. A full
        // screen has no decorations there anyway.
        let window = ViewportBuilder::default()
            .with_title("Stripelab video output")
            .with_decorations(cfg!(windows))
            .with_monitor(*monitor);
        ctx.show_viewport_deferred(id, window, move |ui, _| shared.lock().ui(ui));
    }
}

/// Right to left. Returns the one that was pressed.
fn step_buttons(ui: &mut Ui, is_held: bool) -> Option<Step> {
    let (symbol, name) =
        if is_held { (Icon::Play, "Play by time") } else { (Icon::Pause, "Pause the video") };
    let buttons = [
        (symbol, name, Step::PlayOrPause),
        (Icon::ChevronRight, "Show the next pattern", Step::Next),
        (Icon::ChevronLeft, "Show the pattern before", Step::Back),
    ];
    let mut pressed = None;
    for (symbol, name, step) in buttons {
        if widgets::icon_button(ui, symbol, name, None).clicked() {
            pressed = Some(step);
        }
    }
    pressed
}

/// The first frame is black, and stays for a second, while the window opens and the projector locks on to it.
fn one_pass(painted: usize, frames: usize, rate_hz: f64) -> usize {
    painted.saturating_sub(rate_hz.ceil() as usize).min(frames - 1)
}

impl Player {
    fn play_again(&mut self) {
        (self.pace, self.metronome) = (Pace::new(self.packing.rate_hz), Metronome::default());
    }

    /// How many frames have gone by since playing began.
    fn frames_gone(&mut self, now: Instant) -> usize {
        match self.frames_each() {
            1 => self.pace.frame_at(now),
            each => self.metronome.frame_at(now, each, self.packing.rate_hz),
        }
    }

    fn frames_each(&self) -> usize {
        self.stepping.as_ref().map_or(1, |stepping| stepping.frames_each)
    }

    /// Playing always begins anew, so that a recording holds the whole sequence.
    fn step(&mut self, step: Step) {
        let Some(stepping) = &self.stepping else { return };
        let plays = step == Step::PlayOrPause && self.hold.is_some();
        self.hold = (!plays).then(|| stepping.after(self.hold.unwrap_or(self.painted), step));
        self.play_again();
    }

    fn ui(&mut self, ui: &mut Ui) {
        for step in ui.input(Step::pressed) {
            self.step(step);
            ui.request_repaint_of(ViewportId::ROOT);
        }
        if ui.input(|input| input.key_pressed(Key::Escape) || input.viewport().close_requested()) {
            self.closed = true;
            ui.request_repaint_of(ViewportId::ROOT);
        }
        let count = self.packing.frame_count(self.patterns.len()).max(1);
        let index = match self.hold {
            Some(frame) => frame.min(count - 1),
            None => {
                let frame = self.frames_gone(Instant::now());
                let index = if self.once {
                    one_pass(frame, count, self.packing.rate_hz / self.frames_each() as f64)
                } else {
                    frame % count
                };
                if !self.once || index + 1 < count {
                    ui.request_repaint();
                }
                index
            }
        };
        self.painted = index;
        // What is too large for a texture lies beyond the edge of any monitor on this graphics card.
        let longest = ui.input(|input| input.max_texture_side);
        let size = Size::new(self.packing.size.width.min(longest), self.packing.size.height.min(longest));
        let texture = self.frames.get(&index).cloned().unwrap_or_else(|| {
            let frame = self.packing.frame(&self.patterns, index);
            let pixels = (0..size.area())
                .map(|at| frame.rgb(at % size.width, at / size.width))
                .map(|[r, g, b]| Color32::from_rgb(r, g, b));
            ui.load_texture(
                "video frame",
                ColorImage::new([size.width, size.height], pixels.collect()),
                TextureOptions::NEAREST,
            )
        });
        if self.frames.len() * size.area() * 4 < HELD_BYTES {
            self.frames.insert(index, texture.clone());
        }
        // A pointer drawn over the frame would become part of the patterns.
        ui.set_cursor_icon(egui::CursorIcon::None);
        let place = Rect::from_min_size(
            ui.max_rect().min,
            vec2(size.width as f32, size.height as f32) / ui.pixels_per_point(),
        );
        ui.painter().rect_filled(ui.max_rect().expand(2.0), 0, Color32::BLACK);
        ui.painter().image(
            texture.id(),
            place,
            Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
            Color32::WHITE,
        );
    }
}
