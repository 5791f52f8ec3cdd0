use eframe::egui::{Key, Modifiers, Rect, vec2};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::pattern::source::FAMILIES;
use crate::pattern::{Axis, Pattern, Shape};
use crate::rigs::testing::{fixture, preset};

fn designer(mode: &str, specs: &[&str]) -> Window {
    Window::with(preset("pico2", mode, specs))
}

fn patterns(window: &Window) -> Vec<Pattern> {
    window.app().document.plan.patterns()
}

fn thumbnail(window: &Window, index: usize) -> Rect {
    window.harness.query_all_by_label_contains(&format!("Pattern {index}: ")).next().unwrap().rect()
}

fn select(window: &mut Window, index: usize, modifiers: Modifiers) {
    let label = format!("Pattern {index}: ");
    window.harness.query_all_by_label_contains(&label).next().unwrap().click_modifiers(modifiers);
    window.settle();
}

#[test]
fn every_family_can_be_added_and_shows_its_parameters() {
    let mut window = designer("7", &["white"]);
    window.click("Live");
    for family in FAMILIES {
        window.click("Add patterns");
        window.click(family.title);
        assert!(
            window.shows(family.about)
                && (family.new)().params().iter().all(|param| window.shows(param.label)),
            "{}",
            family.key
        );
        window.press(Modifiers::COMMAND, Key::Z);
    }
    assert_eq!(patterns(&window).len(), 1);
}

#[test]
fn parameters_are_live_and_the_proof_follows() {
    let mut window = designer("4", &["coprime"]);
    assert!(window.shows("Decodes all 480 columns"));
    window.start_typing("Periods", "16 32 64");
    assert!(window.shows("The columns do not decode") && window.shows("repeat every 64 px"));
    window.choose("Encodes", "Rows");
    assert_eq!(patterns(&window)[0].shape(), Shape::Line(Axis::Y));
}

#[test]
fn deleting_a_plane_turns_the_proof_red_and_undo_mends_it() {
    let mut window = designer("6", &["gray"]);
    select(&mut window, 4, Modifiers::NONE);
    window.press(Modifiers::NONE, Key::Delete);
    assert!(window.shows("The columns do not decode") && window.shows("same code word"));
    window.press(Modifiers::COMMAND, Key::Z);
    assert!(window.shows("Decodes all 480 columns"));
}

#[test]
fn several_patterns_are_dragged_duplicated_and_adjusted_together() {
    let mut window = designer("6", &["gray"]);
    let before = patterns(&window);
    let order = |window: &Window| {
        patterns(window)
            .iter()
            .map(|pattern| before.iter().position(|old| old == pattern).unwrap_or(99))
            .collect::<Vec<_>>()
    };
    select(&mut window, 1, Modifiers::NONE);
    select(&mut window, 3, Modifiers::COMMAND);
    window.drag(thumbnail(&window, 3).center(), thumbnail(&window, 6).left_center());
    assert_eq!(order(&window), [0, 2, 4, 5, 1, 3, 6, 7, 8]);
    window.press(Modifiers::COMMAND, Key::D);
    window.click("Invert");
    assert_eq!(order(&window), [0, 2, 4, 5, 1, 3, 99, 99, 6, 7, 8]);
    select(&mut window, 0, Modifiers::NONE);
    select(&mut window, 2, Modifiers::SHIFT);
    window.press(Modifiers::ALT, Key::ArrowRight);
    assert_eq!(order(&window)[..4], [5, 0, 2, 4]);
}

#[test]
fn an_override_touches_one_pattern_and_a_set_adjustment_keeps_it() {
    let mut window = designer("4", &["phase"]);
    select(&mut window, 1, Modifiers::NONE);
    window.click("This one");
    window.enter("Brightest level", "100");
    window.click("Set of 4");
    window.enter("Darkest level", "10");
    let ranges: Vec<_> = patterns(&window)
        .iter()
        .map(|pattern| (*pattern.samples().iter().min().unwrap(), *pattern.samples().iter().max().unwrap()))
        .collect();
    assert_eq!(ranges, [(10, 255), (10, 100), (10, 255), (10, 255)]);
}

#[test]
fn stripes_are_typed_or_drawn() {
    let mut window = designer("6", &["stripes"]);
    window.enter("Widths", "100 380");
    window.click("Draw");
    window.click("1:1");
    let centre = window.harness.get_by_label_contains("Preview: ").rect().center();
    window.drag(centre + vec2(0.5, 0.0), centre + vec2(49.5, 0.0));
    let widths: Vec<usize> =
        patterns(&window)[0].samples().chunk_by(|a, b| a == b).map(<[u8]>::len).collect();
    assert!(widths[0] == 100 && widths[1].abs_diff(140) <= 1 && widths[2].abs_diff(50) <= 1, "{widths:?}");
}

#[test]
fn the_preview_steps_plays_and_has_its_other_looks() {
    let mut window = designer("6", &["gray"]);
    select(&mut window, 8, Modifiers::NONE);
    window.press(Modifiers::NONE, Key::ArrowRight);
    assert!(window.shows("Preview: Pattern 0: Gray code, columns, bit 8"));
    window.click("Slow motion");
    window.until("the next pattern", |window| window.shows("Preview: Pattern 1: "));
    window.click("Profile");
    assert!(window.shows("Profile of row"));
    window.click("Stack");
    window.click("Stack of patterns");
    assert!(window.shows("Gray code, columns, bit 4"));
}

#[test]
fn a_recipe_fits_the_mode_and_a_misfit_has_a_button() {
    let mut window = designer("4", &["white"]);
    window.choose("Recipes", "Sub-pixel scan");
    assert!(window.shows("Decodes all 480 columns"));
    window.choose("Mode", "Mode 11: ");
    assert!(window.shows("Mode 11 cannot show") && window.shows("Edits not sent"));
    window.click("Use mode 4");
    assert!(window.shows("Running on Simulator"));
}

#[test]
fn dropped_files_are_imported_and_exported_again() {
    let mut window = designer("4", &["white"]);
    window.drop_files(&[fixture("inputs/stripe-comma.csv"), fixture("inputs/sine-8bit.png")]);
    assert!(window.shows("it has 1280 columns, but the projector has 480"));
    window.click("Crop or pad");
    window.click("Import");
    assert_eq!(patterns(&window)[2].samples()[..9], [255, 255, 255, 0, 0, 0, 0, 0, 255]);
    window.choose("File", "Export");
    window.click("Packed video frames…");
    window.enter_path("out");
    assert!(window.shows("Wrote 2 frames") && window.path("out/frame_0001.png").is_file());
}

#[test]
fn an_empty_sequence_offers_the_first_step() {
    let mut window = designer("6", &["gray"]);
    window.choose("Edit", "Delete all");
    assert!(window.shows("No patterns yet") && window.shows("Import files"));
    for key in [Key::Delete, Key::ArrowRight, Key::Space] {
        window.press(Modifiers::NONE, key);
    }
    window.choose("Recipes", "Focus and align");
    assert_eq!(patterns(&window).len(), 5);
}

#[test]
fn the_angle_and_the_axis_replace_each_other() {
    let mut window = designer("4", &["phase:axis=y"]);
    window.enter("Angle", "45");
    assert_eq!(patterns(&window)[0].shape(), Shape::Line(Axis::Left));
    window.choose("Encodes", "Rows");
    assert_eq!(window.app().document.preset.sequence, crate::rigs::testing::sequence(&["phase:axis=y"]));
}

#[test]
fn no_view_asks_for_a_frame_while_nothing_moves() {
    for (model, mode) in
        [("pico2", "11"), ("a41", "loop"), ("dlp5500", "on-the-fly"), ("dlp2010", "internal")]
    {
        let mut window = Window::with(preset(model, mode, &["black", "white"]));
        for view in ["Camera sync", "Learn", "Console", "Patterns"] {
            window.click(view);
            window.until("the window rest", |window| !window.harness.ctx.has_requested_repaint());
            window.harness.step();
            assert!(!window.harness.ctx.has_requested_repaint(), "{model} in {view}");
        }
    }
}

#[test]
fn escape_cancels_a_typed_number_and_leaving_its_tab_takes_it() {
    let mut window = Window::with(preset("dlp5500", "on-the-fly", &["phase:period=32"]));
    window.start_typing("Period", "99");
    window.press(Modifiers::NONE, Key::Escape);
    assert!(!window.app().document.has_unsaved_edits());
    for (period, tab) in [("40", "Console"), ("50", "Decoding")] {
        window.click("Patterns");
        window.start_typing("Period", period);
        window.click(tab);
        assert_eq!(
            window.app().document.preset.sequence,
            crate::rigs::testing::sequence(&[&format!("phase:period={period}")])
        );
    }
}

#[test]
fn own_exposures_stay_on_their_phase_steps_and_must_be_equal() {
    let mut own = preset("dlp6500", "on-the-fly", &["gray-phase:period=64,steps=4"]);
    let (size, set) =
        (own.projector.size(), |single: &mut crate::pattern::Entry| single.cue.exposure_us = Some(8000));
    own.sequence.edit(size, |singles| singles[5..].iter_mut().for_each(set));
    own.sequence.set_source(
        size,
        0,
        &crate::rigs::testing::sequence(&["gray-phase:period=16,steps=4"]).entries[0].pattern,
    );
    let lengthened = |preset: &crate::preset::Preset| -> Vec<usize> {
        let plan = preset.plan();
        (0..plan.slots.len()).filter(|&index| plan.program.cue(index).exposure_us == Some(8000)).collect()
    };
    assert_eq!(lengthened(&own), [7, 8, 9, 10]);
    own.switch_to(preset("dlp2010", "internal", &[]).projector);
    assert_eq!(lengthened(&own), [6, 7, 8, 9]);

    own.sequence.edit(own.projector.size(), |singles| singles[9].cue.exposure_us = None);
    let problem = own
        .plan()
        .problems
        .into_iter()
        .find(|problem| problem.message.contains("8 and 9 are steps of one phase shift"));
    own.change(problem.unwrap().fix.unwrap().change);
    assert_eq!(lengthened(&own), [0; 0]);
}

#[test]
fn a_code_with_a_spare_plane_fails_all_the_same_when_one_is_deleted() {
    let mut window = Window::with(preset("dlp6500", "on-the-fly", &["complementary-gray-phase:period=60"]));
    window.click_containing("Pattern 1: ");
    window.press(Modifiers::NONE, Key::Delete);
    assert!(
        window.app().document.proofs().unwrap()[0].failure.as_ref().unwrap().contains("lost its plane 1")
    );
}
