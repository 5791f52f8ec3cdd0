use std::sync::Arc;

use proptest::prelude::*;

use super::limits::MODES;
use super::pointers::Pointer;
use super::settings::{Current, Mapping, Settings};
use crate::pattern::{Pattern, Sequence};
use crate::preset::{Preset, shipped};
use crate::projector::{self, ApplyOptions, Consent, DriverError, Severity, Simulation};
use crate::rigs::testing::{Rig, cases, hex, preset};
use crate::timing::{Led, Time};
use crate::transport::Faults;

/// The two worked sequences of DLPA021A, as register=value in TI's order.
const SYNC: &str = "80=19 B8=40 B3=40 B4=40 B7=40 B2=302 C1=1 BF=1 C2=F C0=F";
const LINEAR: &str = "82=6 92=0 26=0 62=0";

fn rig() -> Rig {
    Rig::new("pico2", "sim")
}

pub(super) fn registers(rig: &Rig) -> String {
    let writes = rig.writes().into_iter().filter(|bytes| bytes.len() == 5);
    let text =
        |bytes: Vec<u8>| format!("{:02X}={:X}", bytes[0], u32::from_be_bytes(bytes[1..].try_into().unwrap()));
    writes.map(text).collect::<Vec<_>>().join(" ")
}

pub(super) fn with(mode: u8, change: impl FnOnce(&mut Settings)) -> Preset {
    let mut settings = Settings { mode, ..Settings::default() };
    change(&mut settings);
    Preset { projector: projector::Settings::Pico2(settings), ..preset("pico2", "11", &[]) }
}

fn first_error(preset: &Preset) -> String {
    preset.plan().first_error().map(|error| error.message.clone()).unwrap_or_default()
}

#[test]
fn the_internal_example_is_sent_as_ti_prints_it() {
    let mut rig = rig();
    rig.apply(&shipped::all()[0]).unwrap();
    let table = "D3=FE D4=7 D7=0 D8=21 D9=43 DA=65 DB=87 DC=9";
    assert_eq!(
        registers(&rig),
        format!("04=0 05=7 24=0 {LINEAR} 1F=B {SYNC} BE=40 {table} 29=0 D2=0 D2=A1 29=1")
    );
    assert_eq!(rig.seen().patterns, shipped::all()[0].plan().patterns());
}

#[test]
fn the_external_example_is_sent_as_ti_prints_it() {
    let mut rig = rig();
    rig.apply(&shipped::all()[1]).unwrap();
    assert_eq!(registers(&rig), format!("04=0 05=7 24=1 0E=287 0F=287 10=287 {LINEAR} D2=0 1F=6 {SYNC}"));
    assert_eq!(rig.seen().patterns, shipped::all()[1].plan().patterns());
}

#[test]
fn the_pointers_have_the_stripes_that_ti_lists() {
    let runs = |number| {
        let look = Pointer { number, inverted: false }.look();
        look.samples().chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect::<Vec<_>>()
    };
    assert_eq!(runs(1), [(255, 240), (0, 240)]);
    assert_eq!(runs(2), [(255, 112), (0, 256), (255, 112)]);
    for (number, width) in (3..=9).zip([128, 64, 32, 16, 8, 4, 2]) {
        assert_eq!(runs(number)[1].1, width);
    }
}

#[test]
fn thirty_two_slots_fill_every_register_and_are_marked_unverified() {
    let slots = (0..32).map(|slot| Pointer { number: slot % 15, inverted: slot >= 24 }.entry());
    let preset = Preset { sequence: Sequence { entries: slots.collect() }, ..with(10, |_| ()) };
    let mut rig = rig();
    rig.apply(&preset).unwrap();
    let sent = registers(&rig);
    assert!(
        sent.contains("D3=0 D4=0 D5=0 D6=FF D7=10 D8=32") && sent.ends_with("E6=10 29=0 D2=0 D2=1F1 29=1"),
        "{sent}"
    );
    assert_eq!(
        preset.plan().problems.iter().filter(|problem| problem.severity == Severity::Unverified).count(),
        3
    );
}

#[test]
fn a_pattern_that_the_mode_cannot_show_names_one_that_can() {
    for (mode, spec, better) in [
        ("11", "gray", 6),
        ("11", "phase", 4),
        ("10", "de-bruijn", 9),
        ("6", "ramp", 4),
        ("4", "de-bruijn:high=200", 7),
    ] {
        let mut preset = preset("pico2", mode, &[spec]);
        assert!(first_error(&preset).contains(&format!("Use mode {better} ")), "{spec}");
        preset.change(preset.plan().problems[0].fix.clone().unwrap().change);
        assert_eq!(first_error(&preset), "");
    }
    assert!(first_error(&preset("pico2", "11", &["white"; 33])).contains("hold 32"));
}

#[test]
fn a_strobe_out_of_range_names_the_nearest_time() {
    assert!(first_error(&with(6, |s| s.auxsync0.width = Time::micros(700))).ends_with("Use 680 µs."));
    assert!(first_error(&with(11, |s| s.auxsync3.delay = Time::ZERO)).ends_with("Use 0.1 µs."));
}

#[test]
fn live_sends_only_what_changed() {
    let mut rig = rig();
    rig.live(&with(11, |_| ()));
    rig.writes();
    rig.live(&with(11, |s| s.auxsync3.delay = Time::nanos(2540)));
    assert_eq!(registers(&rig), "BF=19");
    let mut inverted = with(11, |s| s.auxsync3.delay = Time::nanos(2500));
    inverted.sequence.entries[0].invert = true;
    rig.live(&inverted);
    assert_eq!(registers(&rig), "D3=FF 29=0 D2=0 D2=A1 29=1");
}

#[test]
fn a_single_colour_mapping_lowers_the_current_first_and_is_undone_zeros_first() {
    let mut rig = rig();
    rig.live(&with(11, |_| ()));
    rig.writes();
    rig.live(&with(11, |s| s.mapping = Mapping::Blue));
    assert!(registers(&rig).contains(&format!("0E=287 0F=287 10=287 {LINEAR} 1F=B BB=0 BC=0 BD=38")));
    // The kit may have been switched off and on since, so the next mapping trusts nothing.
    rig.live(&with(11, |s| s.mapping = Mapping::Red));
    assert!(registers(&rig).contains(&format!("0E=287 0F=287 10=287 {LINEAR} 1F=B BC=0 BD=0 BB=38")));
    let notes = rig.apply(&with(11, |_| ())).unwrap();
    assert!(registers(&rig).contains("1F=B BC=0 BD=0 BB=8 BC=10 BD=20"));
    assert!(notes[0].contains("current stays reduced"));
}

#[test]
fn a_raw_current_needs_the_unlock_and_zero_is_never_sent() {
    let unlocked = ApplyOptions {
        consent: Consent { unlock_leds: true, ..Consent::default() },
        ..ApplyOptions::default()
    };
    let (mut rig, raw) = (rig(), with(6, |s| s.current = Current::Raw(0x200, 0x201, 0x202)));
    assert!(rig.apply(&raw).unwrap_err().to_string().contains("--unlock-leds"));
    assert!(rig.apply_with(&with(6, |s| s.current = Current::Raw(1, 0, 1)), unlocked).is_err());
    assert_eq!(rig.writes().len(), 0);
    rig.apply_with(&raw, unlocked).unwrap();
    assert!(registers(&rig).contains("1F=6 0E=200 0F=201 10=202"));
    assert!(rig.seen().hazards[0].contains("green LED may be overdriven"));
    rig.apply(&with(11, |_| ())).unwrap();
    assert!(registers(&rig).contains("0E=287"));
}

#[test]
fn no_single_failed_write_spoils_an_apply() {
    let example = &shipped::all()[0];
    for write in 1..=36 {
        let mut rig = Rig::new("pico2", &format!("sim:fail={write}"));
        rig.apply(example).unwrap();
        assert_eq!(
            (rig.seen().hazards, rig.seen().patterns),
            (vec![], example.plan().patterns()),
            "write {write}"
        );
    }
}

#[test]
fn unplugging_is_never_a_success_and_a_halt_is_never_kept_quiet() {
    let mut halted = 0;
    for write in 1..=34 {
        let mut rig = Rig::new("pico2", &format!("sim:unplug={write}"));
        let error = rig.apply(&shipped::all()[0]).unwrap_err();
        if rig.seen().hazards.iter().any(|hazard| hazard.contains("halted")) {
            halted += 1;
            assert!(
                error.to_string().contains("Switch the projector off") && rig.connection.danger().is_some()
            );
        }
    }
    assert_eq!(halted, 3);
}

#[test]
fn cancelling_at_any_point_leaves_the_display_running_and_live_catches_up() {
    let plan = Arc::new(shipped::all()[0].plan());
    for allowed in 0.. {
        let mut rig = rig();
        rig.live(&preset("pico2", "11", &["white"; 11]));
        let live = ApplyOptions { live: true, ..ApplyOptions::default() };
        let result = rig.connection.apply(&plan, live, &mut |progress| progress.done < allowed);
        assert_eq!(rig.seen().hazards, [""; 0]);
        rig.live(&shipped::all()[0]);
        assert_eq!(rig.seen().patterns, plan.patterns());
        if result != Err(DriverError::Cancelled) {
            return assert!(allowed > 5);
        }
    }
}

#[test]
fn stop_goes_dark_without_halting() {
    let mut rig = rig();
    rig.apply(&shipped::all()[1]).unwrap();
    rig.connection.stop().unwrap();
    assert_eq!(
        (rig.seen().patterns, rig.seen().hazards),
        (vec![Pattern::flat(super::MODEL.size, 0)], vec![])
    );
    rig.live(&shipped::all()[1]);
    assert_eq!(rig.seen().patterns.len(), 24);
}

#[test]
fn the_console_reads_writes_and_keeps_the_guards() {
    let mut rig = rig();
    rig.raw("write C1 0x0a").unwrap();
    assert_eq!(rig.raw("read xc1").unwrap(), "xC1 reads xA (10)");
    assert_eq!(rig.writes(), [hex("c1 00 00 00 0a"), hex("15 c1")]);
    for refused in ["w 29 0", "w 0e 0", "w 0f 3ff", "w bb 38", "w 1f c", "w 100 1", "read", "w c1 zz"] {
        assert!(matches!(rig.raw(refused), Err(DriverError::Refused(_))), "{refused}");
    }
    rig.raw("w 1f 4").unwrap();
    assert_eq!(registers(&rig), "0E=287 0F=287 10=287 1F=4");
}

#[test]
fn the_simulator_reports_what_would_harm_a_kit() {
    for (write, harm) in
        [("1f 00 00 00 06", "overdriven"), ("bb 00 00 00 18", "same time slot"), ("29 00 00 00 00", "halted")]
    {
        let simulation = Simulation::new((super::MODEL.simulator)());
        simulation.link(Faults::default()).write(&hex(write)).unwrap();
        assert!(simulation.seen(&mut std::iter::empty()).hazards.concat().contains(harm), "{write}");
    }
}

#[test]
fn the_lit_time_of_each_mode_is_ti_s() {
    for (mode, micros) in
        [(4, 7891), (5, 4930), (6, 680), (7, 8040), (8, 4050), (9, 2040), (10, 800), (11, 400)]
    {
        let timeline = with(mode, |_| ()).plan().timeline;
        let first = timeline.light.iter().filter(|flash| flash.span.start < timeline.showings[0].span.end);
        let lit = first.fold(Time::ZERO, |sum, flash| sum + flash.span.length());
        assert_eq!(lit.ticks(Time::micros(1)), micros, "mode {mode}");
        assert_eq!(
            timeline.light.iter().all(|flash| flash.leds == Led::Green.into()),
            (4..=6).contains(&mode)
        );
    }
}

#[test]
fn internal_strobes_are_409_us_apart_with_a_gap_after_40() {
    let timeline = with(11, |_| ()).plan().timeline;
    let pulses = &timeline.signals[0].pulses;
    let spacing =
        |index: usize| (pulses[index + 1].span.start - pulses[index].span.start).ticks(Time::micros(1));
    assert_eq!((spacing(0), spacing(38), spacing(39), spacing(40)), (409, 409, 709, 409));
    assert_eq!(timeline.signals[4].pulses[0].span, timeline.showings[10].span);
}

#[test]
fn frames_are_packed_in_ti_s_order() {
    let lit_alone = |mode: usize, index| {
        let patterns: Vec<Pattern> =
            (0..=index).map(|k| Pattern::flat(super::MODEL.size, if k == index { 255 } else { 0 })).collect();
        let frame = MODES[mode].packing().unwrap().frame(&patterns, 0);
        assert_eq!((frame.rgb(480, 0), frame.rgb(0, 320), frame.rgb(639, 479)), ([0; 3], [0; 3], [0; 3]));
        frame.rgb(479, 319)
    };
    assert_eq!(
        [0, 7, 8, 23].map(|index| lit_alone(6, index)),
        [[0, 0, 1], [0, 0, 128], [1, 0, 0], [0, 128, 0]]
    );
    assert_eq!([0, 1].map(|index| lit_alone(4, index)), [[255, 0, 0], [0, 255, 0]]);
    assert_eq!([0, 1, 2].map(|index| lit_alone(5, index)), [[0, 0, 254], [254, 0, 0], [0, 254, 0]]);
    assert_eq!([lit_alone(7, 1), lit_alone(8, 2), lit_alone(9, 3)], [[0xf0; 3], [0x30; 3], [0x08; 3]]);
}

#[test]
fn the_simulator_unpacks_every_video_mode() {
    for mode in 0..=9 {
        let rich = ["phase:period=37,steps=3", "ramp:axis=y", "de-bruijn"];
        let specs = match mode {
            4 | 5 => &rich[..2],
            6 => &["gray:axis=left"][..],
            9 => &rich[2..],
            _ => &rich[..],
        };
        let (preset, mut rig) = (preset("pico2", &mode.to_string(), &[specs, &["dots"]].concat()), rig());
        rig.apply(&preset).unwrap();
        assert!(rig.seen().patterns == preset.plan().patterns(), "mode {mode}");
    }
}

proptest! {
    #![proptest_config(cases(64))]

    #[test]
    fn no_run_of_presets_and_faults_harms_the_leds(
        fail in 1..120_usize,
        applies in prop::collection::vec((0..12_u8, 0..4_usize, any::<bool>(), 0..70_usize), 1..6),
    ) {
        let mut rig = Rig::new("pico2", &format!("sim:fail={fail}"));
        for (mode, mapping, live, cancel_at) in applies {
            let mut preset = with(mode, |s| s.mapping = [Mapping::Normal, Mapping::Red, Mapping::Green, Mapping::Blue][mapping]);
            preset.sequence.entries.truncate(2);
            let options = ApplyOptions { live, ..ApplyOptions::default() };
            let result = rig.connection.apply(&Arc::new(preset.plan()), options, &mut |progress| progress.done < cancel_at);
            prop_assert!(matches!(result, Ok(_) | Err(DriverError::Cancelled)));
        }
        rig.connection.stop().unwrap();
        prop_assert_eq!(rig.seen().hazards, [""; 0]);
    }
}
