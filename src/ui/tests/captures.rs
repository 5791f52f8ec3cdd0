use std::time::Duration;

use eframe::egui::{self, Key, Modifiers};

use super::Window;
use crate::camera::captures::Frames;
use crate::camera::captures::rehearsal::Fault;
use crate::formats::report::Study;
use crate::preset::Preset;
use crate::rigs::testing::preset;
use crate::ui::shell::job::Job;
use crate::ui::views::captures::rehearse;

fn scan() -> Preset {
    preset(
        "dlp5500",
        "on-the-fly",
        &["gray:cell=16,inverse=true", "phase:period=64,steps=4", "white", "black"],
    )
}

fn rehearsed(fault: Fault) -> Window {
    let mut window = Window::with(scan());
    window.press(Modifiers::COMMAND, Key::Num5);
    window.choose("Fault", fault.title());
    window.click("Use the virtual camera");
    window
}

#[test]
fn each_fault_of_the_virtual_camera_is_found_as_its_own_kind() {
    let (preset, mut wrong) = (scan(), Vec::new());
    for (fault, _) in Fault::ALL {
        let study = Study::new(&preset.plan(), &rehearse(&preset, fault).unwrap(), &|_, _| true).unwrap();
        let kinds: Vec<String> =
            study.decoded.findings.iter().map(|found| format!("{:?}", found.kind)).collect();
        if !(kinds.contains(&format!("{fault:?}")) || fault == Fault::None && kinds.is_empty()) {
            wrong.push((fault, kinds));
        }
    }
    assert_eq!(wrong, []);
}

#[test]
fn one_click_cancels_gamma_and_the_old_result_no_longer_stands() {
    let mut window = rehearsed(Fault::Gamma);
    assert!(window.shows("The scan has faults"));
    window.click("Show frame 13");
    assert!(window.shows("Frame 13: virtual frame 13") && window.shows("Pattern 13"));
    window.click("Cancel gamma");
    let gammas: Vec<f64> =
        window.app().document.preset.sequence.entries.iter().map(|entry| entry.gamma).collect();
    assert!(gammas[0] == 1.0 && (gammas[1] - 2.2).abs() < 0.1, "{gammas:?}");
    assert!(window.shows("The preset has changed") && !window.shows("The scan has faults"));
    window.click("Decode again");
    assert!(window.shows("No fault was found"));
}

#[test]
fn a_leak_is_marked_on_the_timing_plot_and_offers_solve() {
    let mut window = rehearsed(Fault::Leak);
    assert!(window.shows("Measured timing error"));
    for (button, caption) in
        [("Columns", "to 1023"), ("Ripple", "less its trend"), ("Line profile", "Levels of")]
    {
        window.click(button);
        assert!(window.shows(caption), "{button}");
    }
    let error = window.app().captures.timing_error(&scan()).unwrap();
    window.click("Solve");
    assert_eq!(window.app().document.preset.camera.as_ref().unwrap().latency, error);
    assert!(window.shows(&format!("to {error}. Apply")) && window.shows("Camera latency"));
    assert!(window.shows("In sync") && window.app().view == crate::ui::action::View::Camera);
    window.press(Modifiers::COMMAND, Key::Z);
    assert!(window.app().document.preset == scan());
}

#[test]
fn a_dropped_folder_is_decoded_and_saved_with_its_names_as_text() {
    let mut window = Window::with(scan());
    window.click("Captures");
    let (folder, frames) = (window.path("frames"), rehearse(&scan(), Fault::None).unwrap());
    std::fs::create_dir(&folder).unwrap();
    window.drop_files(std::slice::from_ref(&folder));
    assert!(window.shows("Nothing was decoded"));
    let stem = if cfg!(windows) { "a&b" } else { "<i>a&b" };
    for index in 0..frames.count() {
        let mut bytes = b"P5 240 135 255\n".to_vec();
        bytes.extend(frames.read(index).unwrap().levels.iter().map(|&level| level as u8));
        std::fs::write(folder.join(format!("{stem}{index}.pgm")), bytes).unwrap();
    }
    window.drop_files(&[folder]);
    assert!(window.shows("No fault was found"));
    for (item, name) in [("Report as HTML…", "report.html"), ("Maps as TIFF…", "maps")] {
        window.choose("Save results", item);
        window.enter_path(name);
    }
    let html = std::fs::read_to_string(window.path("report.html")).unwrap();
    assert!(
        html.contains("a&amp;b3.pgm") && !html.contains("<i>") && html.contains("data:image/png;base64,")
    );
    assert!(window.path("maps/x.tiff").is_file());
}

#[test]
fn the_lesson_names_the_fault_that_is_chosen() {
    let mut window = Window::new();
    window.click("Learn");
    window.click("Reading captures");
    assert!(window.shows("No fault was found"));
    window.choose("Fault", Fault::Gamma.title());
    assert!(window.shows("together have a gamma of 2."));
}

#[test]
fn a_generic_display_has_no_device_and_is_photographed_by_hand() {
    let patterns = ["gray:cell=32,inverse=true", "phase:period=128,steps=4", "white", "black"];
    let mut window = Window::with(preset("generic", "video", &patterns));
    assert!(window.shows("Video output is closed") && window.is_disabled("Stop"));
    assert!(!window.shows("Running") && !window.shows("Connected"));
    window.click("Captures");
    window.click("Use the virtual camera");
    assert!(window.shows("No fault was found") && window.shows("18 frames"));
    window.choose("Virtual camera", Fault::Leak.title());
    assert!(window.shows("while its pattern stands still") && !window.shows("Solve"));
}

#[test]
fn the_wheel_zooms_over_either_picture_and_a_drag_pans_beyond_its_edge() {
    let mut window = rehearsed(Fault::None);
    for picture in ["Captured frame", "Beside the frame"] {
        window.harness.hover_at(window.node(picture).rect().center());
        window.harness.event(egui::Event::Zoom(2.0));
        window.settle();
    }
    assert!(window.shows("Zoom 400%"));
    // Dragged far beyond the picture's edge, the view comes to rest in the corner.
    let middle = window.node("Captured frame").rect().center();
    window.drag(middle, middle + egui::vec2(900.0, 900.0));
    window.harness.hover_at(middle);
    window.settle();
    assert!(window.shows("Pixel 30, 16") || window.shows("Pixel 29, 16"));
}

#[test]
fn cancel_ends_the_decoding_and_keeps_the_last_result() {
    let mut window = rehearsed(Fault::None);
    let (ended, has_ended) = std::sync::mpsc::channel();
    let endless = Job::start(&window.harness.ctx, "Decoding", move |progress| {
        while progress(1, 2) {
            std::thread::sleep(Duration::from_millis(2));
        }
        ended.send(())?;
        anyhow::bail!("it was cancelled")
    });
    window.harness.state_mut().decoding = Some(endless);
    window.harness.run_steps(2);
    assert!(!window.shows("No fault was found"));
    window.click("Cancel");
    has_ended.recv_timeout(Duration::from_secs(60)).unwrap();
    assert!(window.shows("Decoding was cancelled") && window.shows("No fault was found"));
}

#[test]
fn greys_alone_open_on_their_response_and_a_lit_frame() {
    let mut window = Window::with(
        Preset::new(crate::projector::Model::named("generic").unwrap(), &Default::default(), None).unwrap(),
    );
    window.choose("Recipes", "Measure response");
    window.click("Captures");
    window.click("Use the virtual camera");
    assert!(window.shows("Percent of white for each level") && !window.shows("Frame 0:"));
}
