//! The live camera in Camera sync, and on the bench.

use eframe::egui::{Key, Modifiers, pos2};

use super::Window;
use crate::camera::Camera;
use crate::camera::sync::Keep;
use crate::preset::Preset;
use crate::rigs::testing::preset;
use crate::timing::Time;
use crate::ui::action::View;

const GRAY: [&str; 3] = ["white", "black", "gray:cell=64,inverse=true"];

fn live(preset: Preset, camera: &str) -> Window {
    let mut window = Window::with(preset);
    window.click("Camera sync");
    window.click("Live view");
    window.choose("Camera device", camera);
    window
}

fn mean(window: &Window) -> f32 {
    window.app().cameras.picture.as_ref().map_or(0.0, |picture| picture.mean)
}

#[test]
fn the_picture_follows_a_dragged_trigger_and_says_when_none_comes() {
    let mut window = live(preset("dlp2010", "internal", &["white"]), "Simulated camera");
    window.until("a lit picture", |window| mean(window) > 0.6);
    assert!(window.shows("RisingEdge") && window.shows("0% clipped"));
    let (plan, lanes) = (&window.app().document.plan, window.app().plot.drawn.as_ref().unwrap());
    let row = lanes.signals(&plan.timeline).position(|signal| signal.name == "Out 2").unwrap();
    let pulse = plan.timeline.signals.iter().find(|signal| signal.name == "Out 2").unwrap().pulses[0].span;
    let at = |time| pos2(lanes.scale.x(time), lanes.rows(2 + row).center());
    let (from, to) = (at(pulse.start), at(pulse.start + pulse.length() / 2));
    window.drag(from, to);
    window.until("half the light", |window| (0.3..0.4).contains(&mean(window)));
    window.click("Stop");
    window.until("the warning", |window| window.shows("No trigger is coming"));
}

#[test]
fn tune_changes_the_preset_in_one_step_and_a_scan_then_opens_in_captures() {
    let given = preset("dlp2010", "internal", &GRAY);
    let mut window = live(given.clone(), "Simulated slow camera");
    window.click("Tune");
    assert!(
        window.shows("The confirming scan is in sync")
            && window.shows("Changed by Tune")
            && window.shows("Delay sweep")
    );
    window.click("Close");
    let latency = window.app().document.preset.camera.as_ref().unwrap().latency;
    assert!((latency - Time::micros(137)).abs() <= Time::micros(5));
    window.click("Scan");
    assert!(window.app().view == View::Captures && window.shows("No fault was found"));
    let saved = window.path("scans").read_dir().unwrap().next().unwrap().unwrap().path();
    assert_eq!(Preset::open(&saved.join("preset.ron")).unwrap(), window.app().document.preset);
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.app().document.preset, given);
}

#[test]
fn a_failed_tune_names_its_cause_and_an_unplugged_camera_is_said_to_be() {
    let given = preset("dlp2010", "internal", &GRAY);
    let mut window = live(given.clone(), "None");
    assert!(window.is_disabled("Tune") && window.is_disabled("Scan"));
    window.click("Camera device");
    window.enter("Camera ID", "sim:unwired");
    window.click("Tune");
    assert!(window.shows("sees no trigger") && window.app().document.preset == given);
    window.click("Close");
    assert_eq!(window.app().session.seen.as_ref().unwrap().patterns, given.plan().patterns());
    window.click("Camera device");
    window.enter("Camera ID", "sim:unplug=3");
    window.until("the error", |window| window.shows("The camera is unplugged"));
    assert!(window.is_disabled("Scan"));
}

#[test]
fn the_bench_is_green_only_when_a_scan_decodes_and_logs_which() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("presets")).unwrap();
    let station = format!(
        "(bench: (folder: Some({:?}), projector: \"dlp2010\", camera: Some(\"sim:latency=137us,readout=8ms\")))",
        folder.path().join("presets")
    );
    std::fs::write(folder.path().join("settings.ron"), station).unwrap();
    let hasty = Preset { name: "Hasty".to_owned(), ..preset("dlp2010", "internal", &GRAY) };
    let camera = Camera { latency: Time::micros(137), readout: Time::micros(8000), ..Camera::default() };
    let sound = Preset { name: "Sound".to_owned(), camera: Some(camera), ..hasty.clone() };
    sound.solve(Keep::default()).unwrap().preset.save(&folder.path().join("presets/a.ron")).unwrap();
    hasty.save(&folder.path().join("presets/b.ron")).unwrap();
    let mut window = Window::in_folder(folder, None);
    window.choose("View", "Bench");
    window.until("the cards", |window| window.shows("Hasty"));
    window.start_typing("Search", "sound");
    window.click("Apply and verify");
    assert!(window.shows("\"Sound\" is verified. A scan of 10 frames has no fault"));
    assert!(!window.app().session.seen.as_ref().unwrap().patterns.is_empty());
    window.start_typing("Search", "hasty");
    assert!(window.shows("\"Hasty\" has not been sent yet. \"Sound\" is still running."));
    window.press(eframe::egui::Modifiers::NONE, eframe::egui::Key::Enter);
    assert!(
        window.shows("\"Hasty\" is not verified")
            && window.app().session.seen.as_ref().unwrap().patterns.is_empty()
    );
    let log = std::fs::read_to_string(window.path("runs.csv")).unwrap();
    let lines: Vec<&str> = log.lines().collect();
    assert!(
        lines.len() == 3
            && lines[1].contains("\"ok\",\"Verified. ")
            && lines[2].contains("\"failed\",\"Not verified. "),
        "{log}"
    );
}
