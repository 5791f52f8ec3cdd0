use eframe::egui::{Key, Modifiers};

use super::Window;
use crate::preset::Preset;

#[test]
fn a_saved_preset_opens_again_from_the_recent_files_in_the_next_run() {
    let mut window = Window::new();
    window.choose("View", "Light theme");
    // Saving takes the number that is still being typed.
    window.start_typing("AUXSYNC3 delay", "20us");
    window.press(Modifiers::COMMAND, Key::S);
    window.enter_path("bench");
    let saved = window.app().document.preset.clone();
    assert!(std::fs::read_to_string(window.path("bench.ron")).unwrap().contains("delay: \"20 us\""));

    let mut window = Window::in_folder(window.folder, None);
    assert_eq!(window.app().preferences.theme, crate::ui::state::preferences::Theme::Light);
    window.choose("File", "Open recent");
    window.click("bench.ron");
    assert_eq!(window.app().document.preset, saved);
    assert!(window.app().console.text().contains("i2c 1b w bf 00 00 00 c8"));
}

#[test]
fn unsaved_edits_are_asked_about_before_they_are_dropped() {
    let mut window = Window::new();
    window.click("AUXSYNC1");
    let edited = window.app().document.preset.clone();
    window.press(Modifiers::COMMAND, Key::N);
    window.click("Cancel");
    assert_eq!(window.app().document.preset, edited);

    window.press(Modifiers::COMMAND, Key::N);
    window.click("Save");
    window.enter_path("kept.ron");
    assert_eq!(Preset::open(&window.path("kept.ron")).unwrap(), edited);
    assert_eq!(window.app().document.title(), "Untitled");

    window.click("AUXSYNC2");
    window.drop_files(&[window.path("kept.ron")]);
    window.click("Discard changes");
    assert_eq!(window.app().document.preset, edited);
}

#[test]
fn closing_the_window_with_unsaved_edits_asks_first() {
    let mut window = Window::new();
    window.click("AUXSYNC1");
    window
        .harness
        .input_mut()
        .viewports
        .entry(eframe::egui::ViewportId::ROOT)
        .or_default()
        .events
        .push(eframe::egui::ViewportEvent::Close);
    window.settle();
    assert!(window.shows("Save your changes?"));
}

#[test]
fn a_failed_open_or_save_says_why_and_keeps_the_edits() {
    let mut window = Window::new();
    std::fs::write(window.path("bad.ron"), "(version: 1,\n  projector: pico3())").unwrap();
    window.drop_files(&[window.path("bad.ron")]);
    assert!(window.shows("line 2, column") && window.shows("11 patterns"));
    window.click("AUXSYNC1");
    window.press(Modifiers::COMMAND, Key::S);
    window.enter_path("nowhere/a.ron");
    assert!(window.shows("Your edits are still here") && window.app().document.has_unsaved_edits());
}

#[test]
fn the_log_is_saved_as_the_console_holds_it() {
    let mut window = Window::new();
    window.click("Console");
    window.click("Save log…");
    window.enter_path("wire.log");
    assert!(
        std::fs::read_to_string(window.path("wire.log"))
            .unwrap()
            .ends_with("i2c 1b w d2 00 00 00 a1\ni2c 1b w 29 00 00 00 01\n")
    );
}

#[test]
fn edits_outlive_a_window_that_ends_without_saving() {
    let mut window = Window::new();
    window.enter("AUXSYNC0 delay", "7us");
    let edited = window.app().document.preset.clone();
    window.until("the copy", |window| {
        crate::files::with_extension(&window.path("recovery"), "ron").is_ok_and(|copies| copies.len() == 1)
    });
    assert!(
        crate::preset::recovery::AbandonedEdits::find(window.folder.path()).is_none(),
        "a running window's copy is its own"
    );
    drop(window.harness);
    let mut window = Window::in_folder(window.folder, None);
    window.press(Modifiers::NONE, Key::Enter);
    assert!(window.app().document.preset == edited && window.app().document.has_unsaved_edits());
    window.press(Modifiers::COMMAND, Key::S);
    window.enter_path("kept.ron");
    window.until("the copy go", |window| window.path("recovery").read_dir().unwrap().count() == 0);
}

#[test]
fn a_file_that_someone_else_changed_is_replaced_only_on_request() {
    let mut window = Window::new();
    window.press(Modifiers::COMMAND, Key::S);
    window.enter_path("shared.ron");
    let theirs = format!("// checked\n{}", std::fs::read_to_string(window.path("shared.ron")).unwrap());
    std::fs::write(window.path("shared.ron"), &theirs).unwrap();
    window.enter("AUXSYNC0 delay", "7us");
    window.press(Modifiers::COMMAND, Key::S);
    assert_eq!(std::fs::read_to_string(window.path("shared.ron")).unwrap(), theirs);
    window.click("Overwrite");
    assert_eq!(
        crate::preset::Preset::open(&window.path("shared.ron")).unwrap(),
        window.app().document.preset
    );
}

#[test]
fn the_console_opens_at_its_newest_line_and_names_the_device() {
    let mut window = Window::new();
    for newest in ["# the first end", "# the second end"] {
        let time = std::time::UNIX_EPOCH + std::time::Duration::from_millis(3_723_004);
        for text in ["filler"; 200].into_iter().chain([&newest[2..]]) {
            let line = crate::transport::LogLine::Comment(text.to_owned());
            window.harness.state_mut().console.push(line, time, "Left bridge".into());
        }
        window.click("Console");
        assert!(window.shows("01:02:03.004 UTC  Left bridge"));
        assert!(window.node(newest).rect().bottom() < 720.0);
        window.node(newest).scroll_up();
        window.settle();
        window.press(Modifiers::COMMAND, Key::Num1);
    }
}
