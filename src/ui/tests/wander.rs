//! A user who clicks and presses keys at random.

use eframe::egui::accesskit::Role;
use eframe::egui::{self, Key, Modifiers};
use egui_kittest::kittest::{NodeT, Queryable};
use proptest::prelude::*;
use proptest::sample::Index;

use super::Window;
use crate::preset::Preset;
use crate::rigs::testing::{cases, preset};

const KEYS: [(Modifiers, Key); 9] = [
    (Modifiers::COMMAND, Key::A),
    (Modifiers::COMMAND, Key::D),
    (Modifiers::COMMAND, Key::Z),
    (Modifiers::COMMAND, Key::R),
    (Modifiers::SHIFT, Key::ArrowRight),
    (Modifiers::ALT, Key::ArrowRight),
    (Modifiers::ALT, Key::ArrowLeft),
    (Modifiers::NONE, Key::Delete),
    (Modifiers::NONE, Key::Escape),
];

const STARTS: [(&str, &str); 4] =
    [("pico2", "11"), ("a41", "loop"), ("dlp5500", "on-the-fly"), ("dlp2010", "internal")];

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..cases(8) })]

    #[test]
    fn whatever_is_clicked_the_preset_can_be_saved_and_the_simulator_is_unharmed(start in 0..STARTS.len(), moves: [(u8, Index); 30]) {
        let mut window = Window::with(preset(STARTS[start].0, STARTS[start].1, &["black", "white", "gray:origin=centred,cell=128"]));
        for (kind, which) in moves {
            if window.app().picker.is_open() {
                window.press(Modifiers::NONE, Key::Escape);
            } else if kind % 4 == 0 {
                let (modifiers, key) = *which.get(&KEYS);
                window.press(modifiers, key);
            } else {
                let roles = [Role::Button, Role::CheckBox, Role::ComboBox, Role::RadioButton, Role::MenuItem];
                let controls: Vec<_> = window.harness.query_all_by(|node| roles.contains(&node.role()) && !node.is_disabled()).collect();
                // An open menu's items come last.
                let first = if egui::Popup::is_any_open(&window.harness.ctx) { controls.len().saturating_sub(12) } else { 0 };
                let control = which.get(&controls[first..]);
                println!("click {:?}", control.accesskit_node().label());
                control.click();
                window.settle();
            }
            let app = window.app();
            prop_assert_eq!(&Preset::read(app.document.preset.to_text().as_bytes()).unwrap(), &app.document.preset);
            prop_assert!(app.session.seen.iter().all(|seen| seen.hazards.is_empty()));
        }
    }
}
