//! Tests against kits that behave as the sources allow, and of what a new owner does first.

use super::MODEL;
use super::settings::{Current, Mapping};
use super::tests::{registers, with};
use crate::preset::{Preset, shipped};
use crate::projector::{Consent, Lighting, NewSettings, Severity, Simulation};
use crate::rigs::testing::{Rig, hex, preset};
use crate::timing::{Leds, Time};
use crate::transport::Faults;

const UNLOCKED: Consent = Consent { unlock_leds: true, erase_flash: false };

fn warnings(preset: &Preset) -> Vec<String> {
    let problems = preset.plan().problems.into_iter();
    problems.filter(|problem| problem.severity <= Severity::Warning).map(|problem| problem.message).collect()
}

#[test]
fn every_shipped_preset_and_every_mode_applies_on_every_variant() {
    let mut presets = shipped::all();
    presets.retain(|preset| *preset.projector.model() == MODEL);
    presets
        .extend(MODEL.modes.iter().map(|mode| preset("pico2", mode, &["stripes:widths=240/240", "white"])));
    assert_eq!(presets.len(), 14);
    for variant in (MODEL.simulator)().variants() {
        for preset in &presets {
            let mut rig = Rig::varied(&MODEL, variant.name);
            rig.apply(preset).unwrap_or_else(|error| panic!("{}: {error}", variant.name));
            let seen = rig.seen();
            assert!(seen.patterns == preset.plan().patterns(), "{}: {}", variant.name, seen.status);
            assert_eq!(seen.lighting.len(), seen.patterns.len());
            rig.connection.stop().unwrap();
            assert_eq!(rig.seen().hazards, [""; 0], "{}", variant.name);
        }
    }
}

#[test]
fn a_write_that_ti_s_example_lacks_may_be_refused_and_an_unrouted_strobe_gets_none() {
    let mut rig = Rig::varied(&MODEL, "internal-sequence-only");
    assert!(rig.apply(&with(6, |s| s.auxsync3.routed = false)).unwrap()[0].contains("xD2"));
    assert!(registers(&rig).ends_with("B2=302 C1=1 C2=F"));
}

#[test]
fn a_current_code_beyond_ten_bits_is_never_sent() {
    let mut rig = Rig::new("pico2", "sim");
    for (code, allowed) in [(0, false), (1, true), (0x3ff, true), (0x400, false), (0x687, false)] {
        let plan = with(11, |s| s.current = Current::Raw(0x287, code, 0x287)).plan();
        assert_eq!(plan.permit(UNLOCKED).is_ok(), allowed, "{code}");
        assert_eq!(rig.connection.raw(&format!("w 0f {code:x}"), UNLOCKED, &mut |_| true).is_ok(), allowed);
    }
    assert_eq!(registers(&rig), "0F=1 0F=3FF");

    let simulation = Simulation::new((MODEL.simulator)());
    simulation.link(Faults::default()).write(&hex("0e 00 00 04 00")).unwrap();
    assert!(simulation.seen(&mut std::iter::empty()).hazards[0].contains("for 0"));
}

#[test]
fn a_current_is_a_code_or_the_one_value_that_ti_gives() {
    let new = |current: &str| {
        Preset::new(&MODEL, &NewSettings { current: current.parse().ok(), ..NewSettings::default() }, None)
    };
    for documented in ["647", "350mA"] {
        assert!(new(documented).unwrap().to_text().contains("current: reduced"));
    }
    let raw = new("700").unwrap();
    assert!(raw.to_text().contains("raw(700, 700, 700)") && raw.plan().permit(Consent::default()).is_err());
    for (refused, reason) in [("300mA", "no law"), ("1024", "10-bit"), ("0", "most current")] {
        assert!(new(refused).unwrap_err().contains(reason), "{refused}");
    }
    let mut rig = Rig::new("pico2", "sim");
    assert_eq!(rig.raw("w 0e 287").unwrap(), "x0E set to x287, about 350 mA");
    assert_eq!(rig.raw("r 0e").unwrap(), "x0E reads x287 (647), about 350 mA");
}

#[test]
fn the_simulator_tells_which_leds_light_each_pattern() {
    for (mode, mapping, enabled, leds) in [
        (11, Mapping::Normal, None, Leds::White),
        (11, Mapping::Normal, Some([true, false, true]), Leds::Magenta),
        (4, Mapping::Normal, None, Leds::Green),
        (4, Mapping::Blue, None, Leds::Blue),
        (9, Mapping::Red, None, Leds::Red),
    ] {
        let (preset, mut rig) =
            (with(mode, |s| (s.mapping, s.enabled) = (mapping, enabled)), Rig::new("pico2", "sim"));
        rig.apply(&preset).unwrap();
        assert_eq!(rig.seen().lighting, [Lighting { leds, exposure: None }; 11]);
    }
}

#[test]
fn a_new_preset_has_no_warning_and_advice_can_be_followed() {
    assert_eq!(warnings(&Preset::new(&MODEL, &NewSettings::default(), None).unwrap()), [""; 0]);

    // A pattern lasts 409.17 µs in mode 11.
    let pulse =
        |nanos| with(11, |s| (s.auxsync0.delay, s.auxsync0.width) = (Time::micros(400), Time::nanos(nanos)));
    assert!(warnings(&pulse(9200))[0].ends_with("within 409.1 µs."));
    assert_eq!(warnings(&pulse(9100)), [""; 0]);

    let mut coloured = preset("pico2", "0", &["de-bruijn"]);
    coloured.change(coloured.plan().problems[0].fix.clone().unwrap().change);
    assert_eq!(warnings(&coloured), [""; 0]);
}
