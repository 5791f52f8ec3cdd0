use eframe::egui::{Rect, vec2};

use super::Window;
use crate::rigs::testing::preset;

/// Where things come to lie after the window is enlarged, while the scroll bars fade at this many seconds a frame.
fn enlarged(seconds: f64) -> [Rect; 2] {
    let mut window = Window::with(preset("dlp3010", "internal", &["phase:steps=4"]));
    // The harness switches animations off.
    window.harness.ctx.all_styles_mut(|style| style.animation_time = 0.2);
    window.harness.run_steps(10);
    window.harness.set_size(vec2(1920.0, 1080.0));
    for _ in 0..12 {
        window.harness.input_mut().time = Some(window.harness.ctx.time() + seconds);
        window.harness.step();
    }
    window.settle();
    ["Patterns", "Decoding"].map(|tab| window.node(tab).rect())
}

#[test]
fn the_panels_keep_their_widths_whichever_frames_are_drawn_during_a_resize() {
    let at_once = enlarged(1.0);
    for seconds in [0.017, 0.023, 0.041] {
        assert_eq!(enlarged(seconds), at_once, "{seconds}");
    }
}

#[test]
fn a_drag_resizes_a_panel() {
    let mut window = Window::new();
    let before = window.node("Patterns").rect().left();
    window.drag([304.0, 300.0].into(), [384.0, 300.0].into());
    assert_eq!(window.node("Patterns").rect().left(), before + 80.0);
}
