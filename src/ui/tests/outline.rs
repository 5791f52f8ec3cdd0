//! The sequence's sets, and the one numbering of its patterns.

use eframe::egui::{Key, Modifiers, vec2};

use super::Window;
use crate::pattern::{Entry, Pattern, Source, Stored};
use crate::preset::Preset;
use crate::rigs::testing::{preset, sequence};

const GRAY: &str = "Set Gray code, columns: 3 patterns";
const PHASE: &str = "Set Phase shift, columns: 4 patterns";

fn scan(lead_ins: usize) -> Preset {
    let mut scan = preset("dlp5500", "on-the-fly", &["white", "gray:cell=128", "phase:period=128"]);
    scan.sequence.entries.splice(..0, vec![Entry::lead_in(); lead_ins]);
    scan
}

#[test]
fn sets_are_folded_dragged_duplicated_and_deleted_behind_their_lead_ins() {
    let mut window = Window::with(scan(2));
    let holds = |window: &Window, specs: &[&str]| {
        let entries = &window.app().document.preset.sequence.entries;
        assert_eq!(entries[..2], [Entry::lead_in(), Entry::lead_in()]);
        assert_eq!(entries[2..], sequence(specs).entries);
    };
    window.click("Unfold Gray code, columns");
    assert!(window.shows("1: bit 2") && window.shows("3: bit 0") && window.shows("Timing: 2 lead-ins"));
    let top = window.node("Set White: 1 pattern").rect().center_top() + vec2(0.0, 2.0);
    window.drag(window.node(PHASE).rect().center(), top);
    holds(&window, &["phase:period=128", "white", "gray:cell=128"]);
    assert!(window.shows("5: bit 2"));
    window.click("Fold Gray code, columns");
    assert!(!window.shows("5: bit 2"));
    window.click(GRAY);
    window.click("Duplicate the selected patterns");
    window.click(PHASE);
    window.click("Delete the selected patterns");
    holds(&window, &["white", "gray:cell=128", "gray:cell=128"]);
    window.press(Modifiers::COMMAND, Key::A);
    window.press(Modifiers::NONE, Key::Delete);
    assert!(window.shows("No patterns yet") && window.app().document.preset.sequence.entries.is_empty());
}

#[test]
fn lead_ins_renumber_nothing_in_the_window() {
    let mut window = Window::with(scan(2));
    window.click("Pattern 0: White");
    window.press(Modifiers::NONE, Key::ArrowLeft);
    assert!(window.shows("Preview: Pattern 7: Phase shift, columns, 128 px, 270°"));
    window.click("Decoding");
    assert!(window.shows("Patterns 1 to 3: Gray code"));
    window.click("Simulator");
    assert!(window.shows("; pattern 7"));
    window.click("Table");
    assert!(window.shows("Row 1, Gray code, columns, bit 2"));
    window.enter("Exposure time of pattern 1", "20 ms");
    assert_eq!(window.app().document.plan.program.cue(3).exposure_us, Some(20_000));
    assert_ne!(window.app().document.plan.program.cue(4).exposure_us, Some(20_000));
}

#[test]
fn lead_ins_renumber_nothing_in_messages() {
    for (model, mode) in [("pico2", "6"), ("dlp5500", "on-the-fly"), ("dlp2010", "internal"), ("a41", "loop")]
    {
        let mut own = preset(model, mode, &["white", "built-in", "speckle"]);
        let messages = |own: &Preset| -> Vec<String> {
            let problems = own.plan().problems_with(&[], &[]).into_iter().map(|problem| problem.message);
            problems
                .filter(|message| message.contains("pattern 1") || message.contains("patterns 1"))
                .collect()
        };
        let plain = messages(&own);
        own.sequence.entries.splice(..0, vec![Entry::lead_in(); 3]);
        assert!(plain.len() >= 2, "{model}: {plain:?}");
        assert_eq!(messages(&own), plain, "{model}");
    }
}

#[test]
fn imported_patterns_are_grouped_by_what_they_show() {
    let mut own = preset("pico2", "4", &["white", "gray:cell=64", "phase:period=64", "dots", "cross"]);
    let imported = |pattern: &Pattern| Source::Image(Stored::new("file.png", pattern));
    own.sequence = own.plan().patterns().iter().map(imported).collect();
    let window = Window::with(own);
    for set in ["White: 1", "Gray code, 3 planes: 3", "4-step fringes, period 64 px: 4", "Pictures: 2"] {
        assert!(window.shows(&format!("Set {set} pattern")), "{set}");
    }
}

#[test]
fn the_preview_stays_on_the_selection_until_slow_motion_is_asked_for() {
    let mut window = Window::with(scan(0));
    window.harness.run_steps(30);
    assert!(window.shows("Preview: Pattern 4: "));
    window.click("Slow motion");
    window.until("the next pattern", |window| window.shows("Preview: Pattern 5: "));
    window.click("Slow motion");
    assert!(window.shows("Preview: Pattern 4: "));
}
