use eframe::egui::{Key, Modifiers, pos2, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::Window;
use crate::projector::pico2::limits::MODES;
use crate::timing::{Span, Time};

fn first_strobe(window: &Window) -> Span {
    window.app().document.plan.timeline.signals[0].pulses[0].span
}

#[test]
fn it_opens_on_ti_s_example_playing_on_the_simulator() {
    let mut window = Window::new();
    assert!(window.shows("11 patterns at 2400 Hz") && window.shows("Running on Simulator"));
    window.click("Simulator");
    assert!(window.shows("Preview: Simulator: mode 11, 2400 Hz"));
    assert_eq!(window.last_transfer(), "i2c 1b w 29 00 00 00 01");
}

#[test]
fn a_typed_delay_reaches_the_plot_and_the_wire_as_achieved_and_can_be_undone() {
    let mut window = Window::new();
    window.enter("AUXSYNC0 delay", "0,01234 ms");
    assert_eq!(first_strobe(&window).start, Time::nanos(12_300));
    assert!(window.shows("= 12.3 µs"));
    window.click("Console");
    assert!(window.shows("i2c 1b w c1 00 00 00 7b"));
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.last_transfer(), "i2c 1b w c1 00 00 00 01");
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(window.last_transfer(), "i2c 1b w c1 00 00 00 7b");
}

#[test]
fn dragging_a_strobe_s_edges_sets_width_and_delay_in_one_undo_step_each() {
    let mut window = Window::new();
    window.click("Fit pattern");
    let drag = |window: &mut Window, from: Time, by: i64, aside: f32| {
        let lanes = window.app().plot.drawn.as_ref().unwrap();
        let at = |time| pos2(lanes.scale.x(time), lanes.rows(2).center()) + vec2(aside, 0.0);
        let (from, to) = (at(from), at(from + Time::micros(by)));
        window.drag(from, to);
    };
    drag(&mut window, Time::nanos(1600), 100, 3.0);
    drag(&mut window, Time::nanos(100), 50, 0.0);
    assert_eq!(first_strobe(&window), Span::new(Time::nanos(50_100), Time::nanos(101_500)));
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(first_strobe(&window), Span::new(Time::nanos(100), Time::nanos(101_500)));
}

#[test]
fn two_cursors_snap_to_edges_and_measure() {
    let mut window = Window::new();
    for (pattern, modifiers) in [(1, Modifiers::NONE), (5, Modifiers::SHIFT)] {
        let (lanes, timeline) =
            (window.app().plot.drawn.as_ref().unwrap(), &window.app().document.plan.timeline);
        let pos =
            pos2(lanes.scale.x(timeline.light[3 * pattern + 1].span.start) + 3.0, lanes.rows(1).center());
        for pressed in [true, false] {
            window.harness.event_modifiers(
                eframe::egui::Event::PointerButton {
                    pos,
                    button: eframe::egui::PointerButton::Primary,
                    pressed,
                    modifiers,
                },
                modifiers,
            );
        }
        window.harness.run_steps(12);
    }
    assert!(window.shows("B-A 1.636664 ms (611 Hz)"));
}

#[test]
fn every_mode_can_be_chosen_and_none_harms_the_simulator() {
    let mut window = Window::new();
    for mode in &MODES {
        window.choose("Mode", &format!("Mode {}: ", mode.number));
        let seen = window.app().session.seen.clone().unwrap();
        assert_eq!(
            (seen.status, seen.hazards),
            (format!("mode {}, {} Hz", mode.number, mode.rate_hz), vec![])
        );
    }
}

#[test]
fn the_slot_editor_changes_the_shared_sequence() {
    let mut window = Window::new();
    window.click("Invert slot 2");
    assert!(window.app().console.text().contains("i2c 1b w d3 00 00 00 fa"));
    window.choose("Slot 0 pointer", "xA ");
    assert!(window.app().console.text().contains("i2c 1b w d7 00 00 00 0a"));
    window.click("Play slot 10 earlier");
    assert!(window.app().console.text().contains("i2c 1b w db 00 00 00 97"));
    window.click("Add slot");
    assert!(window.shows("12 patterns") && window.app().console.text().contains("i2c 1b w d2 00 00 00 b1"));
}

#[test]
fn a_raw_current_waits_for_the_unlock() {
    let mut window = Window::new();
    window.click("LED current");
    assert!(window.node("Raw code").accesskit_node().is_disabled());
    window.press(Modifiers::NONE, Key::Escape);
    window.click("Unlock raw current codes");
    window.choose("LED current", "Raw code");
    window.enter("Red code", "2a0");
    assert_eq!(window.last_transfer(), "i2c 1b w 0e 00 00 02 a0");
    window.click("Unlock raw current codes");
    assert_eq!(window.last_transfer(), "i2c 1b w 0e 00 00 02 87");
    window.press(Modifiers::COMMAND, Key::Z);
    assert!(window.node("Apply").accesskit_node().is_disabled());
}

#[test]
fn after_stop_an_edit_does_not_turn_the_light_on() {
    let mut window = Window::new();
    window.start_typing("AUXSYNC0 width", "7");
    window.press(Modifiers::COMMAND, Key::Period);
    window.press(Modifiers::NONE, Key::Enter);
    assert!(window.shows("Stopped") && window.app().session.seen.as_ref().unwrap().patterns.len() == 1);
    window.click("Apply");
    assert!(window.shows("Running on Simulator") && window.app().console.text().contains("c2 00 00 00 46"));
}

#[test]
fn it_cannot_pause_or_step_and_start_follows_stop() {
    let mut window = Window::new();
    assert!(["Start", "Pause", "Step"].iter().all(|name| window.is_disabled(name)));
    window.click("Stop");
    window.click("Start");
    assert_eq!(window.app().session.seen.as_ref().unwrap().patterns.len(), 11);
}

#[test]
fn every_family_begins_with_the_same_four_sections() {
    for (model, mode) in [("pico2", "11"), ("tj25", "loop"), ("dlp5500", "video"), ("dlp2010", "internal")] {
        let window = Window::with(crate::rigs::testing::preset(model, mode, &["white"]));
        let tops = ["Display mode", "LEDs", "Timing", "Triggers"].map(|title| {
            let mut named = window.harness.query_all_by_label(title).map(|node| node.rect());
            named.find(|rect| rect.left() < 40.0).unwrap().top()
        });
        assert!(tops.is_sorted() && window.node("Stop").rect().right() <= 1280.0, "{model}");
    }
}

#[test]
fn the_console_takes_raw_commands() {
    let mut window = Window::new();
    window.click("Console");
    window.enter("Raw command", "read 1f");
    assert!(window.shows("x1F reads xB (11)"));
    window.enter("Raw command", "write 29 0");
    assert!(window.shows("a halted display degrades"));
}

#[test]
fn hardware_gets_nothing_before_apply_and_is_found_again_after_an_unplug() {
    let mut window = Window::new();
    window.click("Device");
    assert!(window.shows("Locked bridge") && window.shows("Install the udev rules"));
    window.click("Test bridge");
    window.enter("AUXSYNC0 delay", "3us");
    assert!(window.hardware.writes().is_empty() && window.shows("Edits not sent"));
    window.click("Apply");
    assert_eq!(window.hardware.seen().patterns.len(), 11);

    let sent = window.hardware.writes().len();
    window.hardware.plug(false);
    window.until("the unplug", |window| window.shows("Unplugged"));
    window.hardware.plug(true);
    window.until("the return", |window| window.shows("Connected"));
    assert_eq!(window.hardware.writes().len(), sent);
}

#[test]
fn the_window_goes_on_while_a_device_hangs() {
    let mut window = Window::new();
    window.choose("Device", "Test bridge");
    window.hardware.pause_at(5);
    window.node("Apply").click();
    window.harness.run_steps(3);
    window.hardware.await_pause();
    window.node("Console").click();
    window.harness.run_steps(3);
    assert!(window.shows("Raw command") && window.shows("Sending"));
    window.hardware.resume();
}
