//! Tests against engines that behave as the sources allow, and of what a new owner does first.

use super::settings::{Colour, Exposure, Method, Playback, Rate};
use super::tests::{course, sent, with};
use super::{A41, TJ25};
use crate::preset::{Preset, shipped};
use crate::projector::{ApplyOptions, Consent, Lighting, Model, NewSettings, Problem, Severity};
use crate::rigs::testing::{Rig, preset};
use crate::timing::{Leds, Time};

const KEEP: ApplyOptions = ApplyOptions {
    consent: Consent { unlock_leds: false, erase_flash: false },
    keep_patterns: true,
    live: false,
};

fn problems(preset: &Preset, severity: Severity) -> Vec<Problem> {
    preset.plan().problems.into_iter().filter(|problem| problem.severity == severity).collect()
}

fn has_mark(preset: &Preset, words: &str) -> bool {
    problems(preset, Severity::Unverified).iter().any(|mark| mark.message.contains(words))
}

#[test]
fn every_shipped_preset_and_every_mode_applies_on_every_variant() {
    for model in [&TJ25, &A41] {
        let mut presets = shipped::all();
        presets.retain(|preset| preset.projector.model() == model);
        presets.extend(model.modes.iter().map(|mode| preset(model.name, mode, &["ramp", "ramp:axis=y"])));
        assert_eq!(presets.len(), 5);
        for variant in (model.simulator)().variants() {
            let mut rig = Rig::varied(model, variant.name);
            for preset in &presets {
                let place = format!("{} as {}: {}", model.name, variant.name, preset.name);
                rig.apply(preset).unwrap_or_else(|error| panic!("{place}: {error}"));
                rig.writes();
                let seen = rig.seen();
                assert!(seen.patterns == preset.plan().patterns(), "{place}");
                assert_eq!((seen.hazards, seen.lighting.len()), (vec![], seen.patterns.len()), "{place}");
            }
            rig.connection.stop().unwrap();
            assert_eq!(rig.seen().status, "LED off");
        }
    }
}

#[test]
fn a_new_preset_has_no_warning_and_triggers_every_pattern() {
    for model in [&TJ25, &A41] {
        for mode in model.modes {
            let new = preset(model.name, mode, &[]);
            assert!(new.plan().problems.iter().all(|problem| problem.severity == Severity::Note));
            assert_eq!(new.plan().timeline.showings[0].pattern, Some(0));
        }
    }
    let mut rig = Rig::new("a41", "sim");
    rig.apply(&preset("a41", "once", &["white", "black"])).unwrap();
    assert!(course(&rig).ends_with("MA 1 1 1 0, T"));
    assert_eq!(rig.seen().status, "one run at 30 Hz");
}

#[test]
fn a_stored_preset_that_loses_its_last_trigger_is_told_so_and_its_fix_works() {
    for (settings, hz) in [
        ("", 30.0),
        ("skip_idle_frame: true", 30.0),
        ("repeats: 2", 20.0),
        ("rate: quarter", 15.0),
        ("mode: loop, rate: triple, trigger_source: 2, trigger_form: 5", 30.0),
    ] {
        let text = format!(
            "(version: 1, projector: a41(download: fast, {settings}), sequence: [(pattern: white), (pattern: black)])"
        );
        let (mut stored, mut rig) = (Preset::read(text.as_bytes()).unwrap(), Rig::new("a41", "sim"));
        rig.apply(&stored).unwrap();
        assert!(rig.seen().status.ends_with("last trigger lost"), "{settings}");
        let warning = problems(&stored, Severity::Warning).remove(0);
        assert!(warning.message.contains("pattern 1 gets none"), "{settings}");
        stored.change(warning.fix.unwrap().change);
        rig.apply(&stored).unwrap();
        assert!(rig.seen().status.ends_with(&format!("at {hz} Hz")), "{settings}: {}", rig.seen().status);
        assert_eq!(problems(&stored, Severity::Warning), []);
    }
}

#[test]
fn an_a41_that_stops_confirming_pages_gets_one_note() {
    let notes = Rig::varied(&A41, "few-pages").apply(&preset("a41", "once", &["ramp", "white"])).unwrap();
    assert!(notes.len() == 1 && notes[0].contains("did not confirm every page"), "{notes:?}");
}

#[test]
fn an_erase_is_waited_for_and_sent_again_after_silence() {
    for (variant, erases) in [("slow-flash", 1), ("stubborn-erase", 3), ("wordy", 1)] {
        let mut rig = Rig::varied(&TJ25, variant);
        rig.apply(&preset("tj25", "once", &["white"])).unwrap();
        assert_eq!(sent(&rig).iter().filter(|line| *line == "FE").count(), erases, "{variant}");
        assert!(rig.raw("MS").unwrap().ends_with("OK"), "{variant}");
    }
}

#[test]
fn only_a_write_that_the_patterns_do_not_need_may_fail() {
    let (plain, mut clean) =
        (with("tj25", &["ramp:axis=y"], |s| s.download = Method::Fast), Rig::new("tj25", "sim"));
    clean.apply(&plain).unwrap();
    let mut forgiven = Vec::new();
    for (write, line) in (1..).zip(sent(&clean)) {
        let mut rig = Rig::new("tj25", &format!("sim:fail={write}"));
        if let Ok(notes) = rig.apply(&plain) {
            assert!(notes[0].contains(&line) && rig.seen() == clean.seen(), "{line}");
            forgiven.push(line);
        }
    }
    assert_eq!(forgiven, ["LL", "Fp", "Ms"]);
}

#[test]
fn directions_follow_b_on_every_apply() {
    let specs = ["ramp", "ramp:axis=y", "ramp"];
    let single =
        |first| with("a41", &specs, |s| (s.mode, s.first, s.count) = (Playback::Step, first, Some(1)));
    for mut rig in [Rig::new("a41", "sim"), Rig::varied(&A41, "run-directions")] {
        rig.apply(&single(0)).unwrap();
        for (first, horizontals) in [(1, 1), (2, 0)] {
            rig.writes();
            rig.apply_with(&single(first), KEEP).unwrap();
            assert!(
                course(&rig).ends_with(&format!("B 2, MD {horizontals}, MF 0 2 0 0 0, MA 1 0 1 {first}, T"))
            );
            assert!(rig.seen().patterns == single(first).plan().patterns()[first as usize..][..1]);
        }
        rig.live(&single(1));
        assert!(course(&rig).ends_with("B 2, MD 1, MA 1 0 1 1, T"), "Live does not write the flash");
    }
    assert!(has_mark(&single(1), "mixed directions") && !has_mark(&single(0), "mixed directions"));
    assert!(!has_mark(&with("a41", &["phase:axis=y"], |s| s.first = 1), "mixed directions"));
}

#[test]
fn after_stop_a_command_gets_back_the_light_and_the_playback() {
    let looping = with("a41", &["ramp", "white"], |s| (s.mode, s.repeats) = (Playback::Loop, 3));
    let stopped = || {
        let mut rig = Rig::new("a41", "sim");
        rig.apply(&looping).unwrap();
        rig.connection.stop().unwrap();
        rig
    };
    for (command, status) in
        [("T", "looping at 15 Hz"), ("S1", "idle"), ("S2", "built-in picture S2"), ("S0", "LED off")]
    {
        let mut rig = stopped();
        rig.raw(command).unwrap();
        assert_eq!(rig.seen().status, status);
    }
    let mut rig = stopped();
    let saved = ["MS", "B 0", "Ma"].map(|command| rig.raw(command).unwrap());
    assert_eq!(saved[2], crate::words::list([3, 1, 1, 0]));

    let mut rig = stopped();
    for typed in ["B 2", "MA 0 0 0 1", "T"] {
        rig.raw(typed).unwrap();
    }
    assert_eq!(rig.seen().status, "holding image 1");
}

#[test]
fn the_led_comes_back_only_if_it_is_wanted_and_safe() {
    let mut rig = Rig::new("a41", "sim");
    rig.apply(&with("a41", &["white"], |s| s.led_on = false)).unwrap();
    rig.connection.stop().unwrap();
    assert!(rig.raw("T").unwrap().ends_with("The LED is switched off") && rig.seen().patterns.is_empty());

    let unlocked = ApplyOptions { consent: Consent { unlock_leds: true, erase_flash: false }, ..KEEP };
    rig.apply_with(&with("a41", &["white"], |s| s.brightness = 150), unlocked).unwrap();
    rig.connection.stop().unwrap();
    assert!(
        rig.raw("S1").unwrap_err().to_string().contains("extra cooling") && rig.seen().patterns.is_empty()
    );
}

#[test]
fn the_simulator_tells_colour_and_exposure_and_no_preset_inherits_them() {
    let plain = [Lighting { leds: Leds::White, exposure: None }];
    let mut rig = Rig::new("tj25", "sim");
    rig.apply(&with("tj25", &["white"], |s| s.colour = Some(Colour::Blue))).unwrap();
    assert_eq!(rig.seen().lighting, [Lighting { leds: Leds::Blue, exposure: None }]);
    rig.live(&with("tj25", &["white"], |_| ()));
    assert_eq!(rig.seen().lighting, plain);

    let (mut rig, time) = (Rig::new("a41", "sim"), Time::micros(3000));
    let timed = with("a41", &["white"], |s| s.exposure = Some(Exposure::of(time)));
    rig.apply(&timed).unwrap();
    assert_eq!(rig.seen().lighting, [Lighting { leds: Leds::White, exposure: Some(time) }]);
    assert!(rig.live(&with("a41", &["white"], |_| ()))[0].contains("LP 0"));
    assert_eq!(rig.seen().lighting, plain);
}

#[test]
fn times_that_overrun_read_differently_and_each_fix_can_run() {
    let timed = |rate, [time, pre_dark, post_dark]: [i64; 3]| {
        let [time, pre_dark, post_dark] = [time, pre_dark, post_dark].map(Time::micros);
        with("a41", &["white"], |s| {
            (s.mode, s.repeats, s.rate) = (Playback::Step, 0, rate);
            s.exposure = Some(Exposure { time, pre_dark, post_dark });
        })
    };
    let message = problems(&timed(None, [10_000, 6000, 670]), Severity::Error).remove(0).message;
    assert!(message.contains("16.67 ms, but a pattern has 16.667 ms"), "{message}");
    for mut preset in [
        timed(None, [16_400, 171, 31]),
        timed(None, [16_400, 10, 31]),
        timed(Some(Rate::Triple), [5300, 171, 31]),
    ] {
        preset.change(preset.plan().problems[0].fix.clone().unwrap().change);
        assert_eq!(problems(&preset, Severity::Error), []);
    }
}

#[test]
fn a_current_is_taken_as_the_brightness_and_refused_in_milliamps() {
    let new = |model: &Model, current: &str| {
        Preset::new(model, &NewSettings { current: current.parse().ok(), ..NewSettings::default() }, None)
    };
    for model in [&TJ25, &A41] {
        assert!(new(model, "42").unwrap().to_text().contains("brightness: 42"));
        assert!(new(model, "120").unwrap().plan().permit(Consent::default()).is_err());
        assert!(new(model, "300mA").unwrap_err().contains("does not say how many mA"));
    }
}
