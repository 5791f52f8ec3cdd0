//! The driver on every simulated variant, and on a link that fails.

use super::{codes, internal, micros, with};
use crate::preset::{Preset, shipped};
use crate::projector::dlpc347x::settings::VideoSource;
use crate::projector::dlpc347x::{DLP2010, DLP3010, DLP4710};
use crate::projector::{Lighting, Simulation};
use crate::rigs::testing::{Rig, hex, preset};
use crate::timing::Leds;
use crate::transport::Faults;

fn every_mode(model: &str) -> Vec<Preset> {
    let mut presets: Vec<Preset> =
        shipped::all().into_iter().filter(|own| own.projector.model().name == model).collect();
    presets.extend([
        with(model, "internal", &["gray:cell=64", "ramp:axis=y", "ramp"], |s| s.current = codes([9; 3])),
        preset(model, "splash", &["built-in"]),
        preset(model, "external", &["ramp"]),
        preset(model, "video", &["ramp"]),
        with(model, "video", &["built-in"], |s| s.source = VideoSource::TestPattern(7)),
        with(model, "video", &["built-in"], |s| s.source = VideoSource::SplashImage),
    ]);
    presets
}

#[test]
fn every_preset_and_mode_applies_on_every_variant() {
    for model in [&DLP2010, &DLP3010, &DLP4710] {
        let presets = every_mode(model.name);
        for variant in (model.simulator)().variants() {
            let mut rig = Rig::varied(model, variant.name);
            for (index, preset) in presets.iter().enumerate() {
                let place = format!("{}, {}, preset {index}", model.name, variant.name);
                rig.apply(preset).unwrap_or_else(|error| panic!("{place}: {error}"));
                let seen = rig.seen();
                assert!(seen.patterns == preset.plan().patterns() && seen.hazards.is_empty(), "{place}");
                assert_eq!(seen.lighting.len(), seen.patterns.len(), "{place}");
            }
            assert!(rig.raw("status").unwrap().ends_with("No faults"), "{}", variant.name);
            assert!(rig.raw("W 36 05 09").is_err(), "{}", variant.name);
            rig.connection.stop().unwrap();
            assert_eq!(rig.seen().status, "standby");
        }
    }
}

#[test]
fn what_the_driver_does_without_is_noted() {
    let notes =
        |variant| Rig::varied(&DLP3010, variant).apply(&internal(&["gray"], |_| ())).unwrap().join(" ");
    assert!(notes("no-optional-reads").contains("supports these times"));
    assert!(notes("no-optional-reads").contains("fit its flash"));
    assert!(notes("strict-modes").contains("DisplayImageOrientation"));
    assert!(!notes("strict-modes").contains("RgbLedEnable"), "it is taken after the change of mode");
    assert_eq!(notes("silent-erase") + &notes("slow-mode-switch") + &notes("guide-lengths"), "");
}

#[test]
fn what_the_preset_asks_for_must_be_taken() {
    let flipped = internal(&["gray"], |s| s.flip_long = true);
    assert!(
        Rig::varied(&DLP3010, "strict-modes").apply(&flipped).unwrap_err().to_string().contains("refused")
    );
    let too_long = with("dlp4710", "external", &["ramp"], |s| s.exposure = micros(6000));
    let error = Rig::varied(&DLP4710, "no-optional-reads").apply(&too_long).unwrap_err();
    assert!(error.to_string().contains("the exposure is not supported"));
}

#[test]
fn a_failed_write_ends_the_apply_only_if_it_matters() {
    let preset = internal(&["gray:cell=256"], |s| s.current = codes([9; 3]));
    let mut rig = Rig::new("dlp3010", "sim");
    rig.apply(&preset).unwrap();
    let (right, writes) = (rig.seen(), rig.writes());
    for (number, write) in (1..).zip(&writes) {
        let mut rig = Rig::new("dlp3010", &format!("sim:fail={number}"));
        let applied = rig.apply(&preset).is_ok();
        assert!(!applied || rig.seen() == right, "{write:02x?}");
        match write[0] {
            0xd0 | 0x9d | 0xdd | 0xe4 | 0x14 | 0x50 | 0x52 | 0x90 | 0x94 => assert!(applied, "{write:02x?}"),
            0xd4 | 0x5d | 0x54 | 0xe0 | 0xe1 | 0x98 | 0x92 | 0x05 | 0x9e => assert!(!applied, "{write:02x?}"),
            _ => {}
        }
    }
}

#[test]
fn replies_have_the_lengths_of_ti_s_api_unless_the_variant_follows_the_guides() {
    for (variant, lengths) in [("silent-erase", [4, 2]), ("guide-lengths", [8, 6])] {
        let mut link = Simulation::varied((DLP3010.simulator)(), variant).unwrap().link(Faults::default());
        for (request, length) in ["d2", "d3 02"].into_iter().zip(lengths) {
            for (length, status) in [(length, 0x81), (length + 2, 0x83)] {
                link.write(&hex(request)).and_then(|()| link.read(length)).unwrap();
                assert_eq!(link.write(&[0xd0]).and_then(|()| link.read(1)), Ok(vec![status]));
            }
        }
    }
}

#[test]
fn the_lighting_follows_the_rows_and_the_enabled_leds() {
    let mut preset = internal(&["white", "black"], |s| s.exposure = micros(900));
    (preset.sequence.entries[1].cue.leds, preset.sequence.entries[1].cue.exposure_us) = (Some(1), Some(400));
    let (mut rig, lit) = (Rig::new("dlp3010", "sim"), |leds, time| Lighting { leds, exposure: micros(time) });
    rig.apply(&preset).unwrap();
    assert_eq!(rig.seen().lighting, [lit(Leds::Blue, 900), lit(Leds::Red, 400)]);
    rig.raw("W 36 52 04").unwrap();
    assert_eq!(rig.seen().lighting[1], lit(Leds::from_mask(0), 400));
    rig.apply(&with("dlp3010", "external", &["white"; 3], |s| {
        (s.leds, s.per_frame) = (Leds::White, Some(2))
    }))
    .unwrap();
    assert_eq!(rig.seen().lighting, [lit(Leds::White, 451); 3]);
}
