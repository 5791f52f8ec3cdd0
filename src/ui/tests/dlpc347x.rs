use super::Window;
use crate::testing::preset;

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
