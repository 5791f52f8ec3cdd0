use eframe::egui::{Key, Modifiers};

use super::Window;
use crate::rigs::testing::preset;

#[test]
fn a_selection_gets_table_settings_of_its_own_with_no_new_upload() {
    let mut window = Window::with(preset("dlp6500", "on-the-fly", &["gray:cell=256"]));
    window.click("Table");
    window.click_containing("Row 1, ");
    window.click("Entry");
    window.enter("Pattern's exposure", "2 ms");
    window.press(Modifiers::COMMAND, Key::A);
    window.choose("Pattern's leds", "Cyan");
    assert!(window.shows("Row 1, 2 ms, 0 µs, 1, Cyan") && window.shows("Row 2, 105 µs, 0 µs, 1, Cyan"));
    assert_eq!(window.app().console.text().matches("# begin an image").count(), 1);
    window.click("Reset all");
    assert_eq!(window.app().document.preset, preset("dlp6500", "on-the-fly", &["gray:cell=256"]));
}

#[test]
fn every_mode_runs_and_the_sequence_can_be_paused() {
    let mut window = Window::with(preset("dlp5500", "on-the-fly", &["gray:cell=256"]));
    window.click("Pause");
    assert!(window.shows("on-the-fly, paused"));
    for (mode, status) in [
        ("Video pattern", "video pattern, 2 patterns in each frame"),
        ("Pre-stored", "pre-stored"),
        ("Video", "video, from the video input"),
    ] {
        window.click("Mode");
        window.click(mode);
        assert!(
            window.shows(&format!("Simulator: {status}")) && window.shows("Running on Simulator"),
            "{mode}"
        );
    }
}

#[test]
fn a_batch_file_is_shown_before_it_runs_and_waits_for_the_unlock() {
    let mut window = Window::with(preset("dlp5500", "on-the-fly", &["white"]));
    std::fs::write(window.path("b.txt"), "LED_CURRENT : 0xFF 0x10 0x10 \r\n").unwrap();
    window.choose("File", "Run a TI batch file");
    window.enter_path("b.txt");
    window.click("Run");
    assert!(
        window.shows("LED current: 255, 16, 16") && !window.app().console.text().contains("# LED current")
    );
    window.click("Unlock the LEDs");
    window.click("Run");
    assert!(window.shows("Ran 1 command") && window.app().console.text().contains("# LED current: 255"));
}

#[test]
fn a_selection_that_an_edit_moves_past_the_old_end_is_still_shown() {
    let mut window = Window::with(preset("dlp5500", "on-the-fly", &["white", "black", "ramp"]));
    window.click("Entry");
    window.click_containing("Pattern 0: ");
    window.press(Modifiers::SHIFT, Key::ArrowRight);
    window.press(Modifiers::COMMAND, Key::D);
    assert_eq!(window.app().document.plan.slots.len(), 5);
}
