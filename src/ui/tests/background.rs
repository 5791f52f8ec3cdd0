//! The window while work beside it is slow.

use eframe::egui::{self, Key, Modifiers};

use super::Window;
use crate::camera::Camera;
use crate::pattern::Pattern;
use crate::preset::Preset;
use crate::projector::{MODELS, Model};
use crate::rigs::testing::{preset, sequence};
use crate::ui::action::Action;

impl Window {
    /// No work beside the window begins until [`Self::release`].
    fn hold(&mut self) {
        self.app().gate.set_shut(true);
    }

    fn release(&mut self) {
        self.app().gate.set_shut(false);
        self.settle();
    }

    fn set_patterns(&mut self, specs: &[&str]) {
        self.harness.state_mut().document.preset.sequence = sequence(specs);
        self.harness.run_steps(4);
    }

    fn ask(&mut self, action: Action) {
        self.harness.state_mut().actions.push(action);
        self.harness.run_steps(4);
    }

    fn simulated(&self) -> Vec<Pattern> {
        self.app().session.seen.as_ref().unwrap().patterns.to_vec()
    }

    fn is_quitting(&self) -> bool {
        self.app().quitting.load(std::sync::atomic::Ordering::SeqCst)
    }
}

fn gray() -> Window {
    Window::with(preset("pico2", "10", &["gray:origin=centred"]))
}

#[test]
fn no_verdict_is_given_while_the_plan_lags_and_the_newest_edit_wins() {
    let mut own = preset("pico2", "10", &["gray:origin=centred"]);
    own.camera = Some(own.plan().fit(Camera::default(), None));
    let mut window = Window::with(own.solve(Default::default()).unwrap().preset);
    assert!(window.shows("Decodes all") && window.shows("Running on"));
    window.click("Camera sync");
    assert!(window.shows("In sync"));
    window.hold();
    window.set_patterns(&["white"]);
    assert!(!window.shows("In sync") && !window.shows("Running on") && window.shows("Working…"));
    window.ask(Action::Show(crate::ui::action::View::Patterns));
    window.set_patterns(&["white", "black"]);
    assert!(!window.shows("Decodes all") && window.shows("Checking the decoding"));
    window.release();
    assert!(window.simulated() == window.app().document.preset.plan().patterns());
    assert!(window.shows("No position code") && window.shows("Running on") && !window.shows("Working…"));
}

#[test]
fn edits_build_on_one_another_while_the_plan_lags() {
    let mut window = gray();
    window.hold();
    window.set_patterns(&["white", "black", "white"]);
    for (modifiers, key) in [(Modifiers::NONE, Key::Delete), (Modifiers::COMMAND, Key::D)] {
        window.harness.key_press_modifiers(modifiers, key);
        window.harness.run_steps(2);
    }
    window.release();
    assert_eq!(window.app().document.preset.sequence, sequence(&["white", "black", "black"]));
}

#[test]
fn every_projector_is_shown_before_its_plan_is_ready() {
    let mut window = gray();
    window.hold();
    for model in MODELS.iter().copied().chain(Model::named("pico2")) {
        window.ask(Action::SwitchTo(model));
        assert!(window.app().document.plan.model == model && !window.shows("is empty"), "{}", model.name);
    }
    window.release();
    assert!(window.shows("Decodes all 480 columns"));
}

#[test]
fn apply_waits_for_the_plan_unless_it_is_stopped_or_overtaken() {
    let mut window = gray();
    window.click("Live");
    window.hold();
    window.set_patterns(&["white", "black"]);
    window.ask(Action::Apply);
    window.release();
    assert_eq!(window.simulated().len(), 2);

    window.hold();
    window.set_patterns(&["white"; 3]);
    window.ask(Action::Apply);
    window.set_patterns(&["white"; 4]);
    window.release();
    assert!(window.simulated().len() == 2 && window.shows("Press Apply again"));

    window.hold();
    window.set_patterns(&["white"; 5]);
    window.ask(Action::Apply);
    window.ask(Action::Stop);
    window.release();
    assert!(window.app().session.rests());
}

#[test]
fn an_export_is_of_the_newest_edit() {
    let mut window = gray();
    window.hold();
    window.set_patterns(&["white", "black"]);
    let planned = window.app().document.planning()();
    assert_eq!((planned.plan.slots.len(), window.app().document.plan.slots.len()), (2, 9));
    window.release();
}

#[test]
fn solving_and_opening_never_drop_an_edit_that_was_made_meanwhile() {
    let mut window = gray();
    preset("pico2", "4", &["ramp"]).save(&window.path("other.ron")).unwrap();
    for (action, specs, said) in [
        (Action::OpenPath(window.path("other.ron")), ["white"], "was not opened"),
        (Action::Solve, ["black"], "Solve again"),
    ] {
        window.hold();
        window.ask(action);
        window.set_patterns(&specs);
        window.release();
        assert!(window.shows(said) && window.app().document.preset.sequence == sequence(&specs), "{said}");
    }
}

#[test]
fn closing_waits_for_a_save_and_asks_about_later_edits() {
    for edits_later in [false, true] {
        let mut window = gray();
        window.set_patterns(&["white"]);
        window.hold();
        window.ask(Action::Save);
        if edits_later {
            window.set_patterns(&["black"]);
        }
        let root = window.harness.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default();
        root.events.push(egui::ViewportEvent::Close);
        window.harness.run_steps(4);
        assert!(window.shows("Saving…") && !window.is_quitting());
        window.release();
        assert_eq!(Preset::open(&window.path("opened.ron")).unwrap().sequence, sequence(&["white"]));
        assert_eq!((window.is_quitting(), window.shows("Save your changes?")), (!edits_later, edits_later));
    }
}
