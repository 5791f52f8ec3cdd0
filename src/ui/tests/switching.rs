use eframe::egui::{Key, Modifiers};

use super::Window;
use crate::preset::Preset;
use crate::rigs::testing::preset;

fn switch(window: &mut Window, title: &str) {
    window.click("Projector");
    window.click(title);
}

#[test]
fn a_switch_is_reported_undone_in_one_step_and_remembered() {
    let first = preset("a41", "step", &["phase:period=40,steps=4"]);
    let mut window = Window::with(first.clone());
    switch(&mut window, "Pico 2.0");
    let second = window.app().document.preset.clone();
    assert_eq!((window.app().document.plan.first_error(), window.app().document.plan.canvas.bits), (None, 8));
    assert!(window.shows("takes the patterns as video, at 120 Hz"));
    window.click("Undo switch");
    assert!(window.app().document.preset == first && !window.shows("Switched to"));

    window.press(Modifiers::COMMAND, Key::Y);
    assert_eq!(window.app().document.preset, second);
    switch(&mut window, "Tengju A41");
    assert!(window.shows("as you left them") && !window.app().document.has_unsaved_edits());
    switch(&mut window, "Pico 2.0");
    assert_eq!(window.app().document.preset, second);
}

#[test]
fn after_a_switch_save_asks_for_a_new_name_once() {
    let first = preset("a41", "loop", &["white"]);
    let folder = tempfile::tempdir().unwrap();
    first.save(&folder.path().join("opened.ron")).unwrap();
    let mut window = Window::in_folder(folder, Some(first.clone()));
    switch(&mut window, "DLP2010");
    window.press(Modifiers::COMMAND, Key::S);
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(Preset::open(&window.path("opened.ron")).unwrap(), first);
    assert_eq!(Preset::open(&window.path("opened-dlp2010.ron")).unwrap(), window.app().document.preset);
    window.press(Modifiers::COMMAND, Key::S);
    assert!(!window.app().in_dialog());
}

#[test]
fn a_fix_that_switches_projector_is_remembered_too() {
    let first = preset("tj25", "step", &["white"; 101]);
    let mut window = Window::with(first.clone());
    let fix = first.plan().first_error().unwrap().fix.clone().unwrap();
    window.harness.state_mut().actions.push(crate::ui::action::Action::Fix(fix.change));
    window.settle();
    assert!(window.shows("Switched to the Tengju A41") && window.app().document.plan.first_error().is_none());
    switch(&mut window, "Tengju TJ25/26");
    assert_eq!(window.app().document.preset, first);
}
