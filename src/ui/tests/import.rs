use eframe::egui::{Key, Modifiers};

use super::Window;
use crate::rigs::testing::{fixture, preset};

fn dropping(model: &str, mode: &str, name: &str) -> Window {
    let mut window = Window::with(preset(model, mode, &["white"]));
    window.drop_files(&[fixture("import").join(name)]);
    window
}

fn pattern_count(window: &Window) -> usize {
    window.app().document.plan.slots.len()
}

#[test]
fn size_and_colour_are_settled_in_one_dialog() {
    let mut window = dropping("pico2", "6", "near-grey.png");
    assert!(window.shows("This mode shows no colour") && window.shows("it is 1024x768"));
    window.click("Convert to grey");
    window.click("Stretch");
    assert_eq!(pattern_count(&window), 1);
    window.click("Import");
    assert_eq!((pattern_count(&window), window.app().document.plan.first_error()), (2, None));
}

#[test]
fn colour_that_was_kept_is_one_click_from_grey() {
    let mut window = dropping("dlp5500", "on-the-fly", "near-grey.png");
    window.click("Import");
    window.click("Convert to grey");
    let plan = &window.app().document.plan;
    assert!(plan.first_error().is_none() && plan.slots[1].pattern.is_one_bit());
}

#[test]
fn a_packed_image_is_split_and_previewed() {
    let mut window = dropping("dlp5500", "on-the-fly", "packed.png");
    window.choose("Planes", "Split into 1-bit patterns");
    window.click("Next");
    assert!(window.shows("2 of 18: packed.png plane 1") && window.shows("6 black planes"));
    window.click("Import");
    assert_eq!(pattern_count(&window), 19);
}

#[test]
fn side_files_are_named_and_can_be_taken() {
    let mut window = Window::with(preset("dlp3010", "internal", &["white"]));
    std::fs::create_dir(window.path("set")).unwrap();
    for name in ["gray0.png", "notes.txt"] {
        std::fs::copy(fixture("import/side-files").join(name), window.path("set").join(name)).unwrap();
    }
    std::fs::write(window.path("set/line.csv"), "0,1,".repeat(640)).unwrap();
    window.choose("File", "Import");
    window.enter_path("set");
    assert!(window.shows("1 pattern from set") && window.shows("line.csv, notes.txt"));
    window.click_containing("tables and arrays");
    assert!(window.shows("2 patterns from set") && window.shows(": notes.txt"));
    window.click("Import");
    assert_eq!(pattern_count(&window), 3);
}

#[test]
fn a_file_that_cannot_be_read_is_named_and_adds_nothing() {
    let mut window = dropping("dlp3010", "internal", "side-files/notes.txt");
    assert!(window.shows("Cannot import"));
    window.press(Modifiers::NONE, Key::Enter);
    window.click("Cancel");
    assert!(pattern_count(&window) == 1 && window.app().dialog.is_none());
}

/// A pipe that nobody writes to stands for a file that takes long.
#[cfg(target_os = "linux")]
#[test]
fn the_window_goes_on_while_a_file_is_read_and_can_cancel() {
    let mut window = Window::new();
    let pipe = window.path("slow");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    window.harness.input_mut().dropped_files = vec![std::sync::Arc::new(super::Dropped(pipe.clone())) as _];
    window.harness.run_steps(4);
    assert!(window.shows("Reading") && window.shows("Progress"));
    window.click("Cancel");
    assert!(window.app().dialog.is_none() && !window.app().document.has_unsaved_edits());
    // This lets the reader go.
    drop(std::fs::OpenOptions::new().read(true).write(true).open(pipe).unwrap());
}

#[test]
fn an_export_asks_before_it_replaces_or_removes_files() {
    let mut window = Window::with(preset("pico2", "4", &["phase:steps=13"]));
    std::fs::create_dir(window.path("out")).unwrap();
    for number in 0..35 {
        std::fs::write(window.path(&format!("out/pattern_{number:04}.bmp")), "old").unwrap();
    }
    for (answer, left, is_old) in [("Cancel", 35, true), ("Replace", 13, false)] {
        window.choose("File", "Export");
        window.click("Patterns as BMP…");
        window.enter_path("out");
        window.until("the question", |window| window.shows("replaces 13 files"));
        assert!(window.shows("removes 22 files"));
        window.click(answer);
        assert_eq!(window.path("out").read_dir().unwrap().count(), left);
        assert_eq!(std::fs::read(window.path("out/pattern_0000.bmp")).unwrap() == b"old", is_old);
    }
}
