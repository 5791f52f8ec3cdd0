//! The timing plot and the readout of Camera sync.

use eframe::egui::{OutputCommand, pos2, vec2};

use egui_kittest::kittest::Queryable;

use super::Window;
use crate::camera::Camera;
use crate::preset::Preset;
use crate::rigs::testing::preset;
use crate::timing::{Time, extent};

fn with_camera(model: &str, mode: &str) -> Window {
    let camera = Camera { latency: Time::micros(300), readout: Time::micros(30_000), ..Camera::default() };
    let mut window = Window::with(Preset { camera: Some(camera), ..preset(model, mode, &["gray:cell=64"]) });
    window.click("Camera sync");
    window
}

#[test]
fn idle_and_identical_lanes_fold_away_until_they_are_asked_for() {
    let mut window = Window::with(preset("dlp6500", "on-the-fly", &[]));
    let lanes = |window: &Window| -> Vec<&str> {
        let app = window.app();
        app.plot
            .drawn
            .as_ref()
            .unwrap()
            .signals(&app.document.plan.timeline)
            .map(|signal| signal.name)
            .collect()
    };
    assert_eq!(lanes(&window), ["Out 1", "Out 2"]);
    window.click("Show 5 folded lanes");
    assert_eq!(lanes(&window).len(), 7);
}

#[test]
fn the_end_of_the_light_follows_the_pointer_and_the_drag_names_its_change() {
    for (model, mode) in [("dlp6500", "on-the-fly"), ("dlp3010", "internal")] {
        let mut window = Window::with(preset(model, mode, &["gray:cell=64"]));
        let light = |window: &Window| extent(window.app().document.plan.timeline.once(0)).unwrap();
        let (before, lanes) = (light(&window), window.app().plot.drawn.as_ref().unwrap());
        let at = |time| pos2(lanes.scale.x(time), lanes.rows(1).center());
        let (from, to) = (at(before.end), at(before.end + Time::micros(100)));
        window.drag(from, to);
        let wanted = before.length() + Time::micros(100);
        assert_eq!(light(&window).length(), wanted, "{model}");
        let readout = window.app().plot.readout.clone().unwrap();
        assert!(readout.starts_with("Exposure time ") && readout.contains("(+"), "{readout}");
    }
}

#[test]
fn the_plot_takes_the_height_that_camera_sync_leaves() {
    let mut window = with_camera("dlp3010", "internal");
    let height = |window: &Window| window.app().plot.drawn.as_ref().unwrap().scale.area.height();
    let small = height(&window);
    window.harness.set_size(vec2(1920.0, 1080.0));
    window.settle();
    assert!(height(&window) > small + 200.0, "{small}, {}", height(&window));
}

#[test]
fn there_is_one_solve_and_its_result_agrees_with_the_status_bar_and_can_be_copied() {
    let mut window = with_camera("dlp6500", "on-the-fly");
    assert_eq!(window.harness.query_all_by_label("Solve").count(), 1);
    window.click("Solve");
    // 300 µs, 105 µs and 30 ms, with three margins of 305 µs, are 31.32 ms. The lead-ins are not counted.
    assert!(
        window.shows("5 patterns at 31.9 Hz") && window.shows("Lead-ins") && !window.shows("Out of sync")
    );
    window.node("Copy \"Result\"").click();
    window.harness.step();
    let commands = &window.harness.output().platform_output.commands;
    assert!(
        matches!(&commands[..], [OutputCommand::CopyText(text)] if text.starts_with("Frame rate\t31.9 Hz\n")),
        "{commands:?}"
    );
}
