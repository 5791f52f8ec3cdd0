use super::Window;
use crate::rigs::testing::preset;

#[test]
fn an_illegal_time_has_a_one_click_fix_and_timing_never_rewrites_the_flash() {
    let mut window = Window::with(preset("dlp3010", "internal", &["gray"]));
    window.enter("Exposure time", "300us");
    window.enter("Pre-exposure dark time", "100us");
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
    window.click("Simulator");
    window.click("Pause");
    window.click("Step");
    assert!(window.shows("paused on pattern 1") && window.shows("Paused"));
    window.click("Start");
    assert!(window.app().console.text().contains("9e 04 00") && window.is_disabled("Step"));
    window.click("Pattern timing");
    window.click("Pattern's begins a set");
    window.click("Table");
    window.click("As sent");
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
        window.enter("Pre-exposure dark time", typed);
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
    window.click("Set the current");
    window.enter("Red current", "1000");
    window.enter("Green code", "300");
    assert_eq!(["Red current", "Green current"].map(|name| window.value(name)), ["998 mA", "741 mA"]);
    assert!(window.app().console.text().contains("red code 404 (about 998 mA), green code 300"));
    window.enter("Blue current", "3 volts");
    assert!(window.shows("is not an LED current"));
    window.enter("Blue current", "3 A");
    assert!(window.shows("goes up to 2528 mA"));
    window.choose("LED driver", "DLPA3000");
    assert_eq!(["Red current", "Green current"].map(|name| window.value(name)), ["997 mA", "1760 mA"]);
}

#[test]
fn what_a_field_cannot_take_changes_nothing_and_the_field_says_why() {
    let mut window = Window::with(preset("dlp2010", "internal", &["white"]));
    let before = window.app().document.preset.clone();
    for (field, typed, reason) in [
        ("Repeat", "256", "256 is out of range. Use 0 to 255"),
        ("Repeat", "2.5", "not a whole number"),
        ("Repeat", "nan", "is not a number"),
        ("Exposure time", "5 us", "5 µs is out of range. Use 200 µs to 1 s"),
        ("Exposure time", "soon", "needs a unit of time"),
    ] {
        window.enter(field, typed);
        assert!(window.shows(reason) && window.app().document.preset == before, "{typed}");
    }
    window.enter("Repeat", "3");
    assert!(!window.shows("Not taken") && window.value("Repeat") == "3 ×");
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
