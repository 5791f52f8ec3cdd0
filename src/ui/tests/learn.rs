use eframe::egui::{Key, Modifiers};

use super::Window;

#[test]
fn each_lesson_works_its_figures_out_and_opens_as_a_preset_that_runs() {
    for (lesson, figure) in [
        // 3960 + 1000 + 250 + 125 + 32 of 7891 µs.
        ("Grey is time", "gathered level 173"),
        ("One frame, many patterns", "24 patterns of 1 bit each, at 1440 Hz"),
        ("The modes side by side", "680 µs"),
        (
            "Gray code at an edge",
            "Binary: the edge is in 5 planes, so the pixel may decode as one of 32 cells, up to 15 cells away",
        ),
        ("What phase shift adds", "With phase shift: 13 patterns, an RMS error of 0."),
        ("Expose the whole pattern", "the ramp falls back 2 times"),
    ] {
        let mut window = Window::new();
        window.click("Learn");
        window.click(lesson);
        assert!(window.shows(figure), "{lesson}");
        window.click("Open this as a preset");
        assert_eq!(
            (window.app().document.preset.name.as_str(), window.app().document.plan.first_error()),
            (lesson, None)
        );
        assert!(!window.shows("Open this as a preset"));
    }
}

#[test]
fn the_lesson_on_frames_shares_the_bits_out_in_other_ways_too() {
    let mut window = Window::new();
    for label in ["Learn", "One frame, many patterns", "3 patterns, 180 Hz"] {
        window.click(label);
    }
    assert!(window.shows("3 patterns of 7 bits each, at 180 Hz") && window.shows("grey ones unused"));
}

#[test]
fn what_to_try_stays_until_it_is_dismissed_or_another_preset_opens() {
    let mut window = Window::new();
    for label in ["Learn", "Expose the whole pattern", "Open this as a preset"] {
        window.click(label);
    }
    assert!(window.shows("Try this: raise the camera's Exposure time"));
    window.click("Console");
    assert!(window.shows("Try this"));
    window.press(Modifiers::COMMAND, Key::N);
    assert!(!window.shows("Try this"));

    for label in ["Learn", "Open this as a preset", "Dismiss the suggestion"] {
        window.click(label);
    }
    assert!(!window.shows("Try this"));
}

#[test]
fn escape_drops_a_number_typed_into_a_lesson() {
    let mut window = Window::new();
    window.click("Learn");
    window.start_typing("Grey value", "12");
    window.press(Modifiers::NONE, Key::Escape);
    assert!(window.shows("173 in binary"));
    window.enter("Grey value", "12");
    assert!(window.shows("12 in binary"));
}

#[test]
fn each_slider_can_be_taken_to_both_of_its_ends() {
    for (lesson, slider, ends, at_the_last) in [
        ("Grey is time", "Grey value", ["0", "255"], "gathered level 255"),
        ("Gray code at an edge", "Edge before cell", ["999", "1"], "the edge is in 1 plane"),
        ("What phase shift adds", "Stripe width", ["8", "48"], "RMS error"),
        ("What phase shift adds", "Camera noise", ["0", "20"], "RMS error"),
        ("Expose the whole pattern", "Exposure time", ["1", "100"], "the ramp never falls back"),
    ] {
        let mut window = Window::new();
        window.click("Learn");
        window.click(lesson);
        ends.into_iter().for_each(|end| window.enter(slider, end));
        assert!(window.shows(at_the_last), "{slider}");
    }
}
