use super::Window;
use crate::rigs::testing::preset;

#[test]
fn an_illegal_time_has_a_one_click_fix_and_timing_never_rewrites_the_flash() {
    let mut window = Window::with(preset("dlp3010", "internal", &["gray"]));
    window.enter("Exposure", "300us");
    window.enter("Dark before", "100us");
    assert!(window.shows("needs 257 µs"));
    window.click("Use the nearest");
    assert!(window.app().console.text().contains("257 us dark, 300 us lit, 47 us dark"));
    window.click("As fast as possible");
    assert!(window.shows("11 patterns at 2487.6 Hz"));
    assert_eq!(window.app().console.text().matches("# erase").count(), 1);
}

#[test]
fn the_sets_can_be_seen_and_split_and_stepped_through() {
    let mut window = Window::with(preset("dlp2010", "internal", &["gray"]));
    window.click("Pause");
    window.click("Step");
    assert!(window.shows("paused on pattern 1"));
    window.click("Entry");
    window.click("Pattern's begins a set");
    window.click("Table");
    assert!(window.shows("Row 3 to 9, 1, 7 of 64, Vertical") && window.shows("New patterns wait for Apply"));
}

#[test]
fn the_test_frame_has_a_mark_in_each_plane() {
    let mut window = Window::with(preset("dlp2010", "external", &["white"]));
    window.click("Test frame");
    let plan = &window.app().document.plan;
    let frame = plan.packing.as_ref().unwrap().frame(&plan.patterns(), 0);
    assert_eq!([0, 36, 853].map(|x| frame.rgb(x, 0)), [[1, 0, 0], [2, 0, 0], [0, 0, 128]]);
}

#[test]
fn a_bare_number_has_the_unit_that_its_field_showed() {
    let mut window = Window::with(preset("dlp3010", "internal", &["white"]));
    for (typed, meant) in [("1000", "1 ms"), ("0.5", "500 µs")] {
        window.enter("Dark before", typed);
        assert!(
            window
                .app()
                .document
                .preset
                .to_text()
                .contains(&format!("pre_dark: \"{}\"", meant.replace('µ', "u"))),
            "{typed}"
        );
    }
}

#[test]
fn a_list_closes_when_the_keyboard_picks_and_an_example_s_name_stays_with_its_projector() {
    let mut window = Window::new();
    window.click("Projector");
    window.node("DLP3010").focus();
    window.harness.run_steps(2);
    window.press(eframe::egui::Modifiers::NONE, eframe::egui::Key::Enter);
    let preset = &window.app().document.preset;
    assert_eq!((preset.projector.model().name, &*preset.name, &*preset.notes), ("dlp3010", "", ""));
    assert!(!window.shows("DLP4710"));
}

#[test]
fn a_current_is_typed_as_a_code_or_in_milliamps_and_nonsense_is_named() {
    let mut window = Window::with(preset("dlp2010", "internal", &["white"]));
    for click in ["Playback", "Triggers", "LEDs", "Set the current"] {
        window.click(click);
    }
    window.enter("Red code", "1000 mA");
    window.enter("Green code", "300");
    assert!(window.shows("about 998 mA") && window.shows("about 741 mA"));
    assert!(window.app().console.text().contains("red code 404 (about 998 mA), green code 300"));
    window.enter("Blue code", "3 volts");
    assert!(window.shows("is not an LED current"));
    window.choose("LED driver", "DLPA3000");
    assert!(window.shows("about 1760 mA"));
}

#[test]
fn a_batch_file_s_overlong_times_are_shown_before_it_runs() {
    let mut window = Window::with(preset("dlp4710", "internal", &["white"]));
    std::fs::write(window.path("a.bf"), "W 36 96 03 01 07 98 3A 00 00 D0 07 00 00 B8 0B 00 00\nW 36 05 03")
        .unwrap();
    window.choose("File", "Run a TI batch file");
    window.enter_path("a.bf");
    assert!(window.shows("too little for 1 pattern in 20 ms"));
}
