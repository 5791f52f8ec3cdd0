//! The LightCrafter 4500's panel.

use egui_kittest::kittest::Queryable;

use super::Window;
use crate::pattern::Size;
use crate::rigs::testing::{fixture, preset};

#[test]
fn white_light_at_the_usual_currents_is_held_back_and_unlocking_is_asked_for() {
    let mut window = Window::with(preset("dlp4500", "video-pattern", &["gray:cell=64"]));
    assert!(window.shows("2.80 A of 4.3 A"));
    window.choose("Illumination", "White");
    assert!(window.shows("7.30 A of 4.3 A") && window.is_disabled("Apply"));
    window.click("Unlock higher currents");
    assert!(!window.is_disabled("Apply"));
    window.click("Unlock higher currents");
    let amps = window.app().document.plan.program.led_drive().unwrap();
    assert!((4.2..4.3).contains(&amps) && window.shows(&format!("{amps:.2} A of 4.3 A")), "{amps}");
}

#[test]
fn the_filmstrip_has_the_true_shape_with_either_sampling() {
    let mut window = Window::with(preset("dlp4500", "video-pattern", &["white"]));
    let shape = |window: &Window| {
        window
            .harness
            .query_all_by_label_contains("Pattern 0")
            .map(|node| node.rect().size())
            .collect::<Vec<_>>()
    };
    let by_index = shape(&window);
    window.click("Timing");
    window.click("Triggers");
    window.click("LEDs");
    window.click("Picture");
    window.choose("Sampling", "True, odd rows right");
    assert_eq!(window.app().document.plan.canvas.size, Size::new(1824, 1140));
    assert!(
        !by_index.is_empty() && shape(&window).iter().zip(&by_index).all(|(now, before)| now.x == before.x)
    );
}

#[test]
fn a_solution_file_is_imported_with_its_settings() {
    let mut window = Window::with(preset("dlp4500", "video-pattern", &["white"]));
    window.drop_files(&[fixture("dlpc350/flash_variable_exposure.ini")]);
    window.click("Import");
    assert_eq!(window.app().document.plan.slots.len(), 8);
    assert!(window.shows("Image load time"));
}
