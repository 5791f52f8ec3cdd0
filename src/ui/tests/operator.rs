use eframe::egui::{Key, Modifiers};
use egui_kittest::kittest::{NodeT, Queryable};

use super::Window;
use crate::preset::Preset;
use crate::rigs::testing::preset;

fn save(window: &Window, file: &str, name: &str, preset: Preset) {
    Preset { name: name.to_owned(), ..preset }.save(&window.path(file)).unwrap();
}

/// A bench that remembers the stand-in hardware.
fn bench() -> Window {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("presets")).unwrap();
    let station = format!(
        "(bench: (folder: Some({:?}), projector: \"tj25\", device: Some((\"cp2112:1\", \"Test bridge\"))))",
        folder.path().join("presets")
    );
    std::fs::write(folder.path().join("settings.ron"), station).unwrap();
    let mut window = Window::in_folder(folder, Some(preset("tj25", "loop", &["black"])));
    save(&window, "presets/a.ron", "=cmd|'/c calc'!A1", preset("tj25", "loop", &["white"]));
    save(&window, "presets/b.ron", "For another", preset("a41", "loop", &["white"]));
    std::fs::write(window.path("presets/c.ron"), "(version: 1, projector: tj26())").unwrap();
    window.choose("View", "Bench");
    window.until("the cards", |window| window.shows("c.ron"));
    window
}

#[test]
fn an_operator_applies_by_keyboard_and_each_run_is_logged_as_text() {
    let mut window = bench();
    assert!(window.shows("It cannot be read") && !window.shows("Live"));
    assert_eq!(window.hardware.writes().len(), 0);
    assert!(!window.shows("For another"));
    window.click("Show 1 preset for other projectors");
    window.start_typing("Search", "another");
    window.press(Modifiers::NONE, Key::Enter);
    assert!(window.shows("cannot be applied. It is for the Tengju A41, but this bench has a Tengju TJ25/26"));
    assert!(window.node("Apply").accesskit_node().is_disabled());
    assert_eq!(window.hardware.writes().len(), 0);

    window.start_typing("Search", "calc");
    window.press(Modifiers::NONE, Key::Enter);
    assert!(window.shows("Erase the stored patterns?"));
    window.press(Modifiers::NONE, Key::Enter);
    assert!(window.shows("A1\" is running"));
    assert_eq!(window.hardware.seen().patterns, preset("tj25", "loop", &["white"]).plan().patterns());
    window.press(Modifiers::NONE, Key::Escape);
    assert!(window.shows("the projector is dark") && window.hardware.seen().patterns.is_empty());

    let rows: Vec<_> =
        csv::Reader::from_path(window.path("runs.csv")).unwrap().into_records().map(Result::unwrap).collect();
    let hash = crate::files::hash(&std::fs::read(window.path("presets/a.ron")).unwrap());
    assert_eq!(rows.len(), 1);
    assert_eq!([1, 3, 4, 6].map(|cell| &rows[0][cell]), ["'=cmd|'/c calc'!A1", &hash, "Test bridge", "ok"]);
}

#[test]
fn a_run_is_logged_beside_a_log_that_cannot_be_written() {
    let mut window = bench();
    std::fs::create_dir(window.path("runs.csv")).unwrap();
    window.start_typing("Search", "calc");
    window.press(Modifiers::NONE, Key::Enter);
    window.press(Modifiers::NONE, Key::Enter);
    assert!(window.shows("logged in runs.spare.csv instead"));
    assert!(std::fs::read_to_string(window.path("runs.spare.csv")).unwrap().contains("Test bridge"));
}

#[test]
fn the_bench_notices_new_files_and_waits_for_its_own_device() {
    let mut window = bench();
    window.hardware.plug(false);
    save(&window, "presets/d.ron", "Newcomer", preset("tj25", "loop", &["black"]));
    window.until("the new card and the loss", |window| {
        window.shows("Newcomer") && window.shows("Test bridge is not connected")
    });
    assert_eq!(window.app().session.picked.id, "cp2112:1");
    window.hardware.plug(true);
    window.until("the device", |window| window.shows("press Apply to send it to Test bridge"));
    window.press(Modifiers::COMMAND, Key::N);
    window.click("Leave the bench");
    assert_eq!((window.hardware.writes().len(), window.app().document.plan.slots.len()), (0, 1));
}

#[test]
fn testing_a_projector_writes_nothing_before_consent_and_ends_in_a_report() {
    let mut window = Window::with(preset("dlp3010", "internal", &["black"]));
    window.choose("Help", "Test this projector");
    window.until("the status", |window| window.shows("status: DLPC3478"));
    assert!(!window.app().console.text().contains("1b w 9e"));
    for label in ["Go on to the trials", "Show it"] {
        window.click(label);
    }
    window.enter("Remark", "a little soft");
    for label in ["Yes", "End here", "Save report…"] {
        window.click(label);
    }
    window.enter_path("report.txt");
    let report = std::fs::read_to_string(window.path("report.txt")).unwrap();
    assert!(
        ["Answer: Yes. a little soft", "Trial 2", "Not run", "i2c 1b w 9e 00"]
            .iter()
            .all(|part| report.contains(part)),
        "{report}"
    );
    assert!(window.app().session.seen.as_ref().unwrap().patterns.is_empty());
}

#[test]
fn a_new_bench_asks_for_its_projector_and_keeps_a_preset_running_until_stop() {
    let mut window = Window::new();
    save(&window, "a.ron", "First", preset("a41", "loop", &["white"]));
    save(&window, "b.ron", "Stepped", preset("tj25", "step", &["white", "black"]));
    let folder = window.path("");
    let ctx = window.harness.ctx.clone();
    window.harness.state_mut().enter_bench(&ctx, Some(folder));
    window.until("the counts", |window| window.shows("1 preset"));
    assert!(window.shows("Which projector") && !window.shows("Stepped"));
    window.click_containing("TJ25");
    assert_eq!(window.app().preferences.bench.projector, "tj25");
    window.click("Show 1 preset for other projectors");
    window.start_typing("Search", "stepped");
    window.press(Modifiers::NONE, Key::Enter);
    window.press(Modifiers::NONE, Key::PageDown);
    assert!(
        window.shows("\"Stepped\" is running, 1 step")
            && window.app().console.text().contains("hid w 4e 0d 0a")
    );

    window.click("Device");
    window.press(Modifiers::NONE, Key::Escape);
    window.start_typing("Search", "first");
    window.press(Modifiers::NONE, Key::Enter);
    assert!(window.shows("this bench has a Tengju TJ25/26") && window.shows("\"Stepped\" is still running"));
}

#[test]
fn cards_keep_their_places_as_files_come_and_go() {
    let mut window = bench();
    let place = |window: &Window| window.harness.get_by_label_contains("It cannot be read").rect();
    let before = place(&window);
    let mut led = preset("tj25", "loop", &["white", "black", "white"]);
    led.sequence.entries.insert(0, crate::pattern::Entry::lead_in());
    save(&window, "presets/0.ron", "Newcomer", led);
    std::fs::remove_file(window.path("presets/a.ron")).unwrap();
    window.until("both changes", |window| window.shows("Newcomer") && window.shows("was removed"));
    assert_eq!(place(&window), before);
    // Three frames at 120 Hz: the lead-in does not count.
    assert!(window.shows("3 patterns, 120 Hz, 25 ms a scan"));
}

#[test]
fn the_arrow_keys_choose_cards_and_leave_enter_to_apply() {
    let mut window = bench();
    for key in [Key::ArrowDown, Key::ArrowDown, Key::ArrowLeft, Key::Enter] {
        window.press(Modifiers::NONE, key);
    }
    assert!(window.shows("Erase the stored patterns?"));
}
