use eframe::egui::{Key, Modifiers};

use super::Window;
use crate::projector::tengju::Engine;
use crate::rigs::testing::preset;

fn has_sent(window: &Window, command: &str) -> bool {
    window.app().console.text().contains(&format!("# {command}\n"))
}

#[test]
fn switching_projector_keeps_the_sequence() {
    let mut window = Window::new();
    window.choose("Projector", "Tengju A41");
    assert!(window.shows("13 patterns at 30 Hz") && window.shows("Running on Simulator"));
    assert!(window.app().session.seen.as_ref().unwrap().patterns == window.app().document.plan.patterns());
}

#[test]
fn live_follows_settings_and_leaves_patterns_for_apply() {
    let mut window = Window::with(preset("tj25", "once", &["phase"]));
    window.enter("Pattern repeats", "3");
    assert!(has_sent(&window, "MA 3 3 0 0") && window.shows("4 patterns at 30 Hz"));
    window.choose("Mode", "Single step");
    window.click("Step");
    window.click("Simulator");
    assert!(window.shows("holding image 1"));
    window.enter("Steps", "5");
    assert!(window.shows("New patterns wait for Apply") && !has_sent(&window, "MB 5"));
    window.click("Apply");
    assert!(window.shows("Paused on Simulator") && has_sent(&window, "MB 5"));
}

#[test]
fn after_stop_start_has_light_and_save_playback_stores_what_the_window_shows() {
    let mut window = Window::with(preset("tj25", "loop", &["phase"]));
    window.click("Stop");
    window.enter("Pattern repeats", "3");
    window.node("Device commands").click_accesskit();
    window.settle();
    for button in ["Save playback", "Start"] {
        window.node(button).click_accesskit();
        window.settle();
    }
    let log = window.app().console.text();
    let sent: Vec<&str> = log.lines().filter(|line| line.starts_with("# ") && *line != "# OK").collect();
    assert!(sent.ends_with(&["# MA 3 3 0 0", "# MS", "# LN", "# T"]), "{sent:?}");
    window.click("Simulator");
    assert!(window.shows("looping at 30 Hz") && !window.shows("Stopped"));
}

#[test]
fn hardware_is_erased_only_after_the_user_has_agreed() {
    let mut window = Window::with(preset("tj25", "once", &["ramp"]));
    window.choose("Device", "Test bridge");
    window.click("Apply");
    assert!(window.shows("takes about 41 s"));
    window.click("Cancel");
    assert!(window.hardware.writes().is_empty());
    window.click("Apply");
    window.click("Erase and store");
    assert_eq!(window.hardware.seen().patterns.len(), 1);
    window.press(Modifiers::COMMAND, Key::Enter);
    assert!(!window.shows("Erase the stored patterns?"));
}

#[test]
fn every_device_button_sends_its_command() {
    for (model, engine) in [("tj25", Engine::Tj25), ("a41", Engine::A41)] {
        let mut window = Window::with(preset(model, "once", &["ramp"]));
        window.node("Device commands").click_accesskit();
        window.settle();
        for command in engine.commands().filter(|command| !command.group.is_empty()) {
            window.node(command.title).click_accesskit();
            window.settle();
            assert!(
                window.app().session.reply.as_ref().unwrap().0.starts_with(command.word),
                "{}",
                command.title
            );
        }
    }
}

#[test]
fn an_ambiguous_stripe_file_is_asked_about() {
    let mut window = Window::with(preset("tj25", "once", &["white"]));
    std::fs::write(
        window.path("old"),
        (0..32_000).map(|at| if at % 1280 < 720 { at as u8 } else { 255 }).collect::<Vec<u8>>(),
    )
    .unwrap();
    window.drop_files(&[window.path("old")]);
    window.click("25 images of 1280 values");
    window.click("Use those");
    window.click("Import");
    assert!(window.shows("26 patterns") && window.shows("old 0, rows"));
}

#[test]
fn the_console_opens_at_the_log_s_end_and_counts_a_report_s_zeros() {
    let mut window = Window::with(preset("tj25", "loop", &["white"]));
    window.click("Console");
    window.enter("Raw command", "LA 75");
    assert!(window.shows("hid w 4c 41 20 37 35 0d 0a  and 57 zeros"));
    assert!(
        window.app().console.text().contains(&format!("hid w 4c 41 20 37 35 0d 0a{}\n", " 00".repeat(57)))
    );
}

#[test]
fn taking_back_the_word_on_cooling_brings_the_brightness_down() {
    let mut window = Window::with(preset("a41", "loop", &["white"]));
    window.click("This engine has extra cooling");
    window.enter("Brightness", "150");
    window.click("This engine has extra cooling");
    let log = window.app().console.text();
    assert_eq!(
        log.lines().filter(|line| line.starts_with("# LA")).collect::<Vec<_>>()[1..],
        ["# LA 150", "# LA 100"]
    );
}

#[test]
fn a_pattern_that_is_no_stripe_is_removed_by_its_problem_s_button() {
    let mut window = Window::with(preset("a41", "loop", &["white", "checkerboard"]));
    window.click("Remove it");
    assert_eq!(window.app().document.preset.sequence, crate::rigs::testing::sequence(&["white"]));
}
