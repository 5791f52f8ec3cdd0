use eframe::egui::{Key, Modifiers};

use super::Window;
use crate::rigs::testing::preset;

#[test]
fn a_selection_gets_table_settings_of_its_own_with_no_new_upload() {
    let mut window = Window::with(preset("dlp6500", "on-the-fly", &["gray:cell=256"]));
    window.click("Table");
    window.click("As sent");
    window.click_containing("Row 1, ");
    window.click("Pattern timing");
    window.enter("Pattern's exposure time", "2 ms");
    window.press(Modifiers::COMMAND, Key::A);
    window.choose("Pattern's leds", "Cyan");
    assert!(window.shows("Row 1, 2 ms, 0 µs, 1, Cyan") && window.shows("Row 2, 105 µs, 0 µs, 1, Cyan"));
    assert_eq!(window.app().console.text().matches("# begin an image").count(), 1);
    window.click("Reset all");
    assert_eq!(window.app().document.preset, preset("dlp6500", "on-the-fly", &["gray:cell=256"]));
}

fn status(window: &Window) -> &str {
    &window.app().session.seen.as_ref().unwrap().status
}

#[test]
fn a_duty_is_typed_in_percent_and_stops_at_the_safe_limit_until_it_is_unlocked() {
    let mut window = Window::with(preset("dlp5500", "on-the-fly", &["white"]));
    window.click("Set the current");
    window.enter("Red current", "20 %");
    assert_eq!(window.value("Red code"), "51");
    window.enter("Red current", "80");
    assert!(window.shows("80 % (code 204) is above the safe limit, 59.2 % (code 151)"));
    let rail = window.node("Red slider").rect();
    window.drag(rail.center(), rail.right_center());
    assert_eq!(window.value("Red code"), "151");
    window.click("Unlock higher currents");
    window.enter("Red current", "80");
    assert!(window.app().console.text().contains("# LED current: 204"));
}

#[test]
fn the_rising_delay_of_an_inverted_output_is_that_of_its_pulse_s_end() {
    let mut window = Window::with(preset("dlp5500", "on-the-fly", &["white"]));
    window.enter("Trigger out 1 falling delay", "30 us");
    window.node("Trigger out 1 inverted").click_accesskit();
    window.settle();
    assert_eq!(window.value("Trigger out 1 rising delay"), "30 µs");
}

#[test]
fn every_mode_runs_and_the_sequence_can_be_paused() {
    let mut window = Window::with(preset("dlp5500", "on-the-fly", &["gray:cell=256"]));
    window.click("Simulator");
    window.click("Pause");
    assert!(status(&window).contains("paused") && window.shows("Paused") && window.is_disabled("Step"));
    window.click("Set the current");
    assert!(status(&window).contains("paused") && window.shows("Paused"));
    window.enter("Exposure time", "2 ms");
    assert!(!status(&window).contains("paused") && !window.shows("Paused"));
    window.click("Stop");
    assert!(window.is_disabled("Pause") && window.app().session.seen.as_ref().unwrap().patterns.is_empty());
    window.click("Start");
    assert!(window.is_disabled("Start") && !window.app().session.seen.as_ref().unwrap().patterns.is_empty());
    window.click("Shortest exposure time");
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
    window.click("Pattern timing");
    window.click_containing("Pattern 0: ");
    window.press(Modifiers::SHIFT, Key::ArrowRight);
    window.press(Modifiers::COMMAND, Key::D);
    assert_eq!(window.app().document.plan.slots.len(), 5);
}
