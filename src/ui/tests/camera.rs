use eframe::egui::pos2;

use super::Window;
use crate::preset::Preset;
use crate::projector::{Model, NewSettings};
use crate::rigs::testing::sequence;
use crate::timing::Time;

fn with_camera() -> Window {
    let requested = NewSettings { exposure: Some(Time::micros(1000)), ..NewSettings::default() };
    let mut window = Window::with(
        Preset::new(
            Model::named("dlp6500").unwrap(),
            &requested,
            Some(sequence(&["black", "white", "gray:cell=8"])),
        )
        .unwrap(),
    );
    window.click("Camera sync");
    window.click("Ideal camera");
    window
}

fn decoded(window: &Window) -> Option<f64> {
    Some(window.app().camera.pictures.scan.as_ref()?.reading.as_ref()?.right)
}

#[test]
fn dragging_the_exposure_off_breaks_the_decode_and_solve_brings_it_back() {
    let mut window = with_camera();
    window.until("a good scan", |window| decoded(window) > Some(0.99));
    assert!(window.shows("In sync: 10 frames"));
    let lanes = window.app().plot.drawn.as_ref().unwrap();
    let at = |micros| pos2(lanes.scale.x(Time::micros(micros)), lanes.rows(2).center());
    let (from, to, near) = (at(1200), at(1800), at(2175));
    window.drag(from, to);
    assert!(window.shows("Out of sync") && window.shows("leaks into frame"));
    // 600 µs is 0x258, and the projector has been sent it.
    assert!(window.app().console.text().contains("1e 1a 00 58 02 58 02"));
    window.until("a broken scan", |window| decoded(window) < Some(0.2));

    window.drag(to, near);
    assert_eq!(
        window.app().document.sync.as_ref().unwrap().capture.shots[0].trigger,
        Time::micros(1000),
        "it snaps to the light"
    );

    window.click("Solve");
    assert!(window.shows("Trigger out 2 rising delay") && window.shows("-20 µs"));
    window.until("a good scan", |window| decoded(window) > Some(0.99));
}

#[test]
fn a_saved_camera_is_offered_again_whatever_its_name() {
    let mut window = with_camera();
    window.enter("Latency", "17.6us");
    window.click("Trigger");
    window.click("Save or remove");
    window.enter("Camera name", "../bench 2");
    window.click("Save camera");
    assert_eq!(std::fs::read_dir(window.path("cameras")).unwrap().count(), 1);
    window.choose("Camera model", "Blackfly S, direct");
    window.choose("Camera model", "../bench 2");
    assert_eq!(window.app().document.preset.camera.as_ref().unwrap().latency, Time::nanos(17_600));
}

#[test]
fn the_camera_takes_the_lead_and_solve_makes_the_patterns_wait_for_it() {
    let mut window = with_camera();
    window.enter("Readout", "5ms");
    window.click("Camera leads");
    assert!(window.shows("No pattern waits for Trigger in 1"));
    window.click("Solve");
    assert!(window.shows("In sync: 10 frames") && window.shows("AcquisitionFrameRate"));
    let document = &window.app().document;
    let period = document.preset.camera.as_ref().unwrap().period.unwrap();
    assert!((document.plan.rate_hz - period.rate_hz()).abs() < 0.5);
    window.until("a good scan", |window| decoded(window) > Some(0.99));
}

#[test]
fn a_looping_video_gets_its_marker_with_one_click_and_a_slow_camera_its_repeats() {
    let mut window = Window::with(crate::rigs::testing::preset("pico2", "4", &["gray-phase:steps=3"]));
    window.click("Camera sync");
    window.click("Ideal camera");
    window.click("Add a marker frame");
    assert!(window.shows("In sync"));
    window.enter("Readout", "8ms");
    assert!(window.shows("Out of sync"));
    window.enter("Show each", "2");
    assert!(window.shows("In sync"));
    window.until("a good scan", |window| decoded(window) > Some(0.9));
}
