//! The window's frames without a display, for the benchmarks.

use eframe::App as _;
use eframe::egui::{self, Event, Modifiers, PointerButton, Pos2, pos2, vec2};

use crate::camera::Camera;
use crate::pattern::Source;
use crate::preset::Preset;
use crate::timing::Time;
use crate::ui::action::View;
use crate::ui::shell::app::{App, Desktop};

/// Each call makes one frame at 1280x720, up to its triangles, in the middle of a gesture, with Live on: `scroll`
/// (the filmstrip), `reorder` (in it), `zoom` (the plot), `edge` (a trigger's), `camera` (the same, in the Camera
/// view), `parameter` (a pattern's, so that its pixels change) or `period` (that of the error-diffused fringes with
/// which the sequence begins, with the preview on them).
pub fn frames(mut preset: Preset, gesture: &str) -> impl FnMut() -> usize + use<> {
    let gesture = gesture.to_owned();
    preset.camera =
        (gesture == "camera").then(|| preset.plan().fit(Camera { overlap: true, ..Camera::default() }, None));
    let ctx = egui::Context::default();
    let mut app = App::new(
        &ctx,
        Desktop { home: None, system_dialogs: false },
        crate::worker::Attached,
        Some((preset, "bench.ron".into())),
    );
    if gesture == "camera" {
        app.view = View::Camera;
    }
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
    while run(&mut app, Vec::new()) == 0 || !app.session.is_settled() || app.session.seen.is_none() {}
    let lanes = app.plot.drawn.as_ref().expect("the plot is in view");
    let (dragging, moves_edge) =
        (gesture != "scroll" && gesture != "zoom", gesture == "edge" || gesture == "camera");
    let y = match gesture.as_str() {
        "scroll" | "reorder" => app.patterns.filmstrip_area().expect("the filmstrip is in view").center().y,
        "parameter" | "period" => 45.0,
        _ => lanes.rows(if gesture == "camera" { 5 } else { 3 }).center(),
    };
    let at = pos2(lanes.scale.x(Time::ZERO) + 300.0, y);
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
        if gesture == "parameter" {
            app.document.preset.sequence.entries[3].high = 100 + step % 100;
        }
        if gesture == "period" {
            let Source::Diffused(fringes) = &mut app.document.preset.sequence.entries[0].pattern else {
                panic!("the sequence does not begin with error-diffused fringes")
            };
            fringes.period = 40.0 + f64::from(step % 100) / 4.0;
        }
        assert!(!moves_edge || step != 20 || app.document.preset != before, "the drag has missed its edge");
        run(
            &mut app,
            vec![if dragging { Event::PointerMoved(at + vec2(25.0 + 15.0 * swing, 0.0)) } else { wheel }],
        )
    }
}
