use super::{codes, internal, micros, with};
use crate::projector::dlpc347x::settings::Version;
use crate::projector::dlpc347x::simulator::SimulatedEvm;
use crate::projector::dlpc347x::{DLP3010, limits};
use crate::projector::{ApplyOptions, Batch, Consent, DriverError, NativeFormat, Simulation};
use crate::rigs::bridges::cypress::through_cypress;
use crate::rigs::bridges::hid::{through_cp2112, through_mcp2221};
use crate::rigs::testing::{Rig, preset};
use crate::timing::Leds;
use crate::transport::Faults;

pub fn opcodes(rig: &Rig) -> String {
    let mut opcodes: Vec<String> = rig
        .writes()
        .iter()
        .filter(|write| write[0] != 0xd0)
        .map(|write| format!("{:02X}", write[0]))
        .collect();
    opcodes.dedup();
    opcodes.join(" ")
}

fn rig_of(evm: SimulatedEvm) -> Rig {
    Rig::around(&DLP3010, &Simulation::new(Box::new(evm)), |simulation| simulation.link(Faults::default()))
}

#[test]
fn internal_patterns_go_in_ti_s_order_and_timing_alone_leaves_the_flash() {
    let (mut rig, specs) = (Rig::new("dlp3010", "sim"), ["gray", "phase:steps=7"]);
    rig.apply(&internal(&specs, |_| ())).unwrap();
    assert_eq!(
        opcodes(&rig),
        "D4 9D 9E DE DD DF E3 DE E0 DF E1 E2 DF E2 DE DF E3 E4 DF E4 98 50 52 14 98 92 90 94 05 9E"
    );
    rig.apply(&internal(&specs, |s| s.exposure = micros(5000))).unwrap();
    assert_eq!(opcodes(&rig), "D4 9D 9E 50 52 14 98 92 90 94 05 9E");
    let live = ApplyOptions { live: true, ..ApplyOptions::default() };
    assert_eq!(
        rig.apply_with(&internal(&["white"], |s| s.current = codes([9; 3])), live),
        Err(DriverError::WaitsForApply)
    );
    assert_eq!(opcodes(&rig), "5D 54");
}

#[test]
fn every_evm_shows_what_was_designed() {
    for model in ["dlp2010", "dlp3010", "dlp4710"] {
        let (preset, mut rig) = (
            preset(
                model,
                "internal",
                &["white", "gray:axis=y", "phase:period=37,steps=11", "ramp:axis=y", "solid"],
            ),
            Rig::new(model, "sim"),
        );
        rig.apply(&preset).unwrap();
        assert!(rig.seen().patterns == preset.plan().patterns() && rig.seen().hazards.is_empty(), "{model}");
    }
    for (specs, leds) in [
        (&["gray", "gray:axis=y", "gray:inverse=true"][..], Leds::Red),
        (&["phase", "grid"], Leds::Blue),
        (&["de-bruijn", "gray"], Leds::White),
    ] {
        let (preset, mut rig) =
            (with("dlp2010", "external", specs, |s| s.leds = leds), Rig::new("dlp2010", "sim"));
        rig.apply(&preset).unwrap();
        assert!(
            opcodes(&rig).ends_with("07 2E 10 12 92 96 05 1A")
                && rig.seen().patterns == preset.plan().patterns()
        );
    }
}

#[test]
fn the_cypress_and_the_mcp2221_carry_the_flash_and_the_cp2112_says_that_it_cannot() {
    for (bridge, works) in
        [(through_cypress as fn(_) -> _, true), (through_mcp2221, true), (through_cp2112, false)]
    {
        let simulation = Simulation::new((DLP3010.simulator)());
        let mut rig =
            Rig::around(&DLP3010, &simulation, |simulation| bridge(simulation.link(Faults::default())));
        let (preset, applied) = (internal(&["gray"], |_| ()), rig.apply(&internal(&["gray"], |_| ())));
        if works {
            assert!(applied.is_ok() && rig.seen().patterns == preset.plan().patterns());
        } else {
            assert!(
                applied.unwrap_err().to_string().contains("Nothing was erased") && rig.writes().is_empty()
            );
        }
    }
}

#[test]
fn firmware_that_insists_on_the_guides_lengths_gets_them() {
    let (mut rig, preset) = (Rig::varied(&DLP3010, "guide-lengths"), internal(&["gray"], |_| ()));
    rig.apply(&preset).unwrap();
    assert!(
        rig.writes().contains(&vec![0xde, 0xd0, 0, 0, 0]) && rig.seen().patterns == preset.plan().patterns()
    );
}

#[test]
fn the_controller_has_the_last_word_on_times() {
    let old = |pre| {
        internal(&["gray"], |s| {
            (s.sequence_version, s.exposure, s.pre_dark) = (Version::V46, micros(300), pre)
        })
    };
    let mut rig = Rig::new("dlp3010", "sim");
    assert!(rig.apply(&old(micros(255))).unwrap_err().to_string().contains("needs 257 µs"));
    assert!(!opcodes(&rig).contains("E0"));
    assert!(rig.apply(&old(None)).unwrap()[0].contains("sequence version 0.5.70"));
    assert_eq!(rig.seen().patterns.len(), 11);

    let mut evm = SimulatedEvm::new(&limits::DLP3010);
    evm.version = Version::V46;
    assert!(
        rig_of(evm)
            .apply(&internal(&["ramp"], |s| s.exposure = micros(2000)))
            .unwrap_err()
            .to_string()
            .contains("its least is 3.464 ms")
    );
}

#[test]
fn another_controller_and_too_much_current_are_refused_before_any_write() {
    let mut rig = rig_of(SimulatedEvm::new(&limits::DLP2010));
    assert!(
        rig.apply(&internal(&["gray"], |_| ())).unwrap_err().to_string().contains("Choose the DLP2010")
            && rig.connection.stop().is_err()
    );
    assert_eq!(opcodes(&rig), "D4");
    let (mut rig, consent) =
        (Rig::new("dlp3010", "sim"), Consent { unlock_leds: true, ..Consent::default() });
    let error = rig
        .apply_with(
            &internal(&["gray"], |s| s.current = codes([0, 601, 0])),
            ApplyOptions { consent, ..ApplyOptions::default() },
        )
        .unwrap_err();
    assert!(
        error.to_string().contains("allows 600")
            && rig.raw("W 36 54 59 02 00 00 00 00").is_err()
            && rig.raw("W 36 5C FF 03 FF 03 FF 03").is_err()
    );
    assert_eq!(opcodes(&rig), "D4 5D");
}

#[test]
fn the_sequence_pauses_steps_and_stops_and_errors_come_in_plain_words() {
    let mut rig = Rig::new("dlp3010", "sim");
    rig.apply(&internal(&["gray"], |_| ())).unwrap();
    ["W 36 9E 02 00", "W 36 9E 03 FF", "W 36 9E 03 FF", "W 36 92 03 00 00 00 F0"]
        .iter()
        .for_each(|command| drop(rig.raw(command).unwrap()));
    assert_eq!(rig.seen().held, Some(2));
    assert!(
        rig.raw("W 36 9E 00 FF")
            .unwrap_err()
            .to_string()
            .contains("the delay of trigger out 2 is not supported")
    );
    assert!(rig.raw("W 36 05 09").unwrap_err().to_string().contains("a value is not allowed"));
    assert!(
        rig.raw("status")
            .unwrap()
            .ends_with("code 600 (about 3519 mA) for each LED, with a DLPA3000. No faults")
    );
    rig.connection.stop().unwrap();
    assert_eq!(rig.seen().status, "standby");
}

#[test]
fn an_exported_batch_file_sets_the_stored_patterns_playing() {
    let mut rig = Rig::new("dlp3010", "sim");
    rig.apply(&internal(&["gray"], |_| ())).unwrap();
    rig.connection.stop().unwrap();
    let file = internal(&["gray"], |s| s.exposure = micros(900))
        .plan()
        .program
        .export(NativeFormat::TiBf, "")
        .unwrap()
        .bytes;
    assert!(String::from_utf8_lossy(&file).contains("# Write: InternalPatternControl\nW 36 9E 01 00\n"));
    rig.connection
        .run_batch(&Batch::read(&DLP3010, &file).unwrap(), Consent::default(), &mut |_| true)
        .unwrap();
    assert_eq!(rig.seen().patterns.len(), 11);
}
