//! The window's frames without a display, for the benchmarks.

use eframe::App as _;
use eframe::egui::{self, Event, Modifiers, PointerButton, Pos2, pos2, vec2};

use super::app::{App, Surroundings};
use crate::preset::Preset;
use crate::timing::Time;

/// Each call makes one frame at 1280x720, up to its triangles, in the middle of a gesture: `scroll` (the
/// filmstrip), `zoom` (the plot) or `drag` (a trigger's edge, with Live on).
pub fn frames(preset: Preset, gesture: &str) -> impl FnMut() -> usize + use<> {
    let ctx = egui::Context::default();
    let mut app = App::new(
        &ctx,
        Surroundings { home: None, system_dialogs: false },
        crate::worker::Attached,
        Some((preset, "bench.ron".into())),
    );
    let (mut frame, mut time) = (eframe::Frame::_new_kittest(), 0.0);
    let mut run = move |app: &mut App, events: Vec<Event>| {
        time += 1.0 / 60.0;
        let screen_rect = Some(egui::Rect::from_min_size(Pos2::ZERO, vec2(1280.0, 720.0)));
        let mut output = ctx.run_ui(
            egui::RawInput {
                events,
                screen_rect,
                time: Some(time),
                max_texture_side: Some(8192),
                ..Default::default()
            },
            |ui| {
                app.logic(ui.ctx(), &mut frame);
                app.ui(ui, &mut frame);
            },
        );
        output.textures_delta.clear();
        ctx.tessellate(output.shapes, output.pixels_per_point).len()
    };
    while run(&mut app, Vec::new()) == 0 || !app.hookup.is_settled() || app.hookup.seen.is_none() {}
    let lanes = app.plot.drawn.as_ref().expect("the plot is in view");
    let (dragging, mut at) =
        (gesture == "drag", pos2(lanes.scale.x(Time::ZERO) + 200.0, lanes.rows(3).center()));
    if gesture == "scroll" {
        at.y = lanes.scale.area.top() - 75.0;
    }
    run(&mut app, vec![Event::PointerMoved(at)]);
    if dragging {
        run(
            &mut app,
            vec![Event::PointerButton {
                pos: at,
                button: PointerButton::Primary,
                pressed: true,
                modifiers: Modifiers::NONE,
            }],
        );
    }
    let (mut step, before) = (0_u32, app.document.preset.clone());
    move || {
        step += 1;
        let swing = (step as f32 / 10.0).sin();
        let wheel = Event::MouseWheel {
            unit: egui::MouseWheelUnit::Point,
            delta: vec2(0.0, -20.0 * swing),
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Trackpad,
            modifiers: Modifiers::NONE,
        };
        assert!(!dragging || step != 20 || app.document.preset != before, "the drag has missed its edge");
        run(
            &mut app,
            vec![if dragging { Event::PointerMoved(at + vec2(25.0 + 15.0 * swing, 0.0)) } else { wheel }],
        )
    }
}
