//! The driver against the simulator.

use super::{with, written};
use crate::projector::dlpc350::{MODEL, status};
use crate::projector::{Consent, Model, Simulation};
use crate::rigs::bridges::hid::through_cp2112;
use crate::rigs::testing::Rig;
use crate::timing::Leds;
use crate::transport::Faults;

#[test]
fn the_leds_are_off_until_the_table_is_validated_and_a_change_of_colour_is_safe_at_every_write() {
    let green = with("video-pattern", &["stripes"], |_| ());
    let white = with("pre-stored", &["stripes"], |settings| {
        (settings.leds, settings.current) = (Leds::White, [60; 3])
    });
    let mut rig = Rig::new("dlp4500", "sim");
    for preset in [&green, &white, &green, &white] {
        rig.apply(preset).unwrap();
        let writes = written(&rig);
        let lit = writes.iter().position(|write| *write == (0x1a07, vec![8])).unwrap();
        assert!(writes[0] == (0x1a07, vec![0]) && writes[lit - 1].0 == 0x1a1a);
        assert!(rig.seen().patterns == preset.plan().patterns() && rig.seen().hazards.is_empty());
    }
    rig.live(&green);
    assert!(rig.seen().hazards.is_empty());
    written(&rig);
    let dimmer = with("video-pattern", &["stripes"], |settings| settings.current[1] = 35);
    rig.live(&dimmer);
    assert_eq!(written(&rig), [(0x0b01, vec![0x97, 220, 0x7d])]);
}

#[test]
fn every_variant_and_both_buses_show_the_patterns_and_start_again_after_a_stop() {
    let long = with("pre-stored", &["gray:inverse=true", "gray:axis=y,inverse=true"], |_| ());
    let variants = (MODEL.simulator)().variants().iter().map(|variant| Rig::varied(&MODEL, variant.name));
    let bridged =
        |simulation: &Simulation| through_cp2112(simulation.link(Faults { i2c: true, ..Faults::default() }));
    for mut rig in variants.chain([Rig::around(&MODEL, &Simulation::new((MODEL.simulator)()), bridged)]) {
        rig.apply(&long).unwrap();
        assert!(rig.seen().patterns == long.plan().patterns());
        rig.raw("stop").unwrap();
        assert!(rig.seen().patterns.is_empty());
        rig.raw("start").unwrap();
        assert_eq!(rig.seen().patterns.len(), 42);
    }
}

#[test]
fn the_console_never_enters_programming_mode_and_keeps_the_leds_safe() {
    let mut rig = Rig::new("dlp4500", "sim");
    rig.apply(&with("pre-stored", &["white"], |settings| {
        (settings.leds, settings.current) = (Leds::White, [60; 3])
    }))
    .unwrap();
    written(&rig);
    let unlocked = Consent { unlock_leds: true, erase_flash: true };
    for command in ["write 3001", "WRITE 0x3001 00", "read 3001", "write 0028 00", "write 1a16 00"] {
        assert!(rig.connection.raw(command, unlocked, &mut |_| true).is_err(), "{command}");
    }
    assert_eq!(rig.writes().len(), 0);
    for command in ["write 0b01 97 78 7d", "write 1a05 01"] {
        assert!(rig.raw(command).unwrap_err().to_string().contains("--unlock-leds"), "{command}");
    }
    rig.apply(&with("pre-stored", &["white"], |_| ())).unwrap();
    assert!(
        rig.raw("write 1a07 07").is_err()
            && rig.raw("write 1a07 09").is_err()
            && rig.raw("write 1a07 02").is_ok()
    );
    // A table that is written by hand may light all three.
    for command in [
        "write 1a07 08",
        "write 1a33 02",
        "write 1a32 00",
        "write 1a34 00 71 04",
        "write 1a33 00",
        "validate",
    ] {
        rig.raw(command).unwrap();
    }
    assert!(rig.raw("write 1a07 08").unwrap_err().to_string().contains("7.30 A"));
    assert_eq!(rig.raw("read 1a07").unwrap(), "LED enables: 00");
    // Video mode, which the EVM may enter by itself, would light green beside the red that is held on.
    rig.apply(&with("pre-stored", &["white"], |settings| settings.leds = Leds::Red)).unwrap();
    assert!(rig.raw("write 1a07 09").unwrap_err().to_string().contains("5.07 A"));
    assert!(rig.seen().hazards.is_empty());
}

#[test]
fn what_the_projector_lacks_is_named_before_anything_is_changed() {
    let mut rig = Rig::varied(&MODEL, "stock-flash");
    let error = rig.apply(&with("pre-stored", &["built-in:number=72"], |_| ())).unwrap_err().to_string();
    assert!(
        error.contains("needs image 3, but the flash holds only 3 images") && written(&rig).is_empty(),
        "{error}"
    );
    assert_eq!(rig.raw("load 1").unwrap(), "Image 1 loads in 150 ms. The sequence is stopped");

    let other = Simulation::new((Model::named("dlp6500").unwrap().simulator)());
    let mut rig =
        Rig::around(&MODEL, &other, |simulation| simulation.link(Faults { i2c: true, ..Faults::default() }));
    assert!(rig.apply(&with("video-pattern", &["white"], |_| ())).is_err());
    assert!(rig.writes().iter().all(|write| write[0] & 0x80 == 0));
}

#[test]
fn a_board_with_the_other_polarity_passes_through_no_high_current() {
    let mut rig = Rig::new("dlp4500", "sim");
    for command in ["write 1a07 00", "write 0b01 14 14 14", "write 1a05 01"] {
        rig.connection
            .raw(command, Consent { unlock_leds: true, erase_flash: false }, &mut |_| true)
            .unwrap();
    }
    written(&rig);
    rig.apply(&with("pre-stored", &["white"], |_| ())).unwrap();
    let leds: Vec<_> =
        written(&rig).into_iter().filter(|write| [0x0b01, 0x1a05].contains(&write.0)).collect();
    assert_eq!(leds, [(0x0b01, vec![0x80; 3]), (0x1a05, vec![0]), (0x0b01, vec![0x97, 0x78, 0x7d])]);
}

#[test]
fn a_sequence_that_plays_once_is_started_again_only_if_the_first_start_did_not_take() {
    for (mut rig, starts) in [(Rig::varied(&MODEL, "starts-at-once"), 1), (Rig::new("dlp4500", "sim"), 2)] {
        rig.apply(&with("pre-stored", &["white"], |settings| settings.once = true)).unwrap();
        assert_eq!(written(&rig).iter().filter(|write| **write == (0x1a24, vec![2])).count(), starts);
    }
}

#[test]
fn a_pattern_without_light_leaves_its_neighbours_whole() {
    for (mode, always_on) in
        [("video-pattern", None), ("pre-stored", None), ("pre-stored", Some(Leds::Green))]
    {
        let mut preset =
            with(mode, &["stripes:axis=y", "stripes"], |settings| settings.always_on = always_on);
        preset.sequence.entries[0].cue.leds = Some(0);
        let mut rig = Rig::new("dlp4500", "sim");
        rig.apply(&preset).unwrap();
        let (seen, drawn) = (rig.seen().patterns, preset.plan().patterns());
        assert!(
            seen[1] == drawn[1] && if always_on.is_some() { seen[0] == drawn[0] } else { seen[0].is_black() },
            "{mode}"
        );
    }
}

#[test]
fn a_video_signal_of_another_size_or_rate_is_named() {
    let fault = |rate, frame_us, wanted| {
        status::video_fault((MODEL.size, rate), frame_us, wanted).unwrap_or_default()
    };
    assert_eq!(
        [fault(59.94, 16_656, Some(60)), fault(60.0, 8333, None), fault(0.0, 8333, Some(120))],
        ["", "", ""]
    );
    assert!(
        fault(60.0, 8333, Some(120)).contains("timed for 120 Hz")
            && fault(120.0, 16_656, None).contains("60 Hz or less")
    );
    assert!(
        status::video_fault((crate::pattern::Size::new(1280, 800), 60.0), 1, None)
            .unwrap()
            .contains("exactly 912x1140")
    );
}

#[test]
fn pre_stored_patterns_run_after_an_apply_that_failed_at_any_write() {
    let own = crate::rigs::testing::preset("dlp4500", "pre-stored", &["stripes"]);
    let mut write = 1;
    while let mut rig = Rig::new("dlp4500", &format!("sim:fail={write}"))
        && rig.apply(&own).is_err()
    {
        rig.apply(&own).unwrap();
        assert_eq!(rig.seen().patterns.len(), 1, "{write}");
        write += 1;
    }
    assert!(write > 20, "{write}");
}
