use std::sync::Arc;
use std::time::Duration;

use proptest::prelude::*;

use super::Engine;
use super::protocol::{Line, reply_text};
use super::settings::{Colour, Exposure, Method, Playback, Rate, Settings};
use crate::preset::Preset;
use crate::projector::{self, ApplyOptions, Consent, DriverError, Model, Simulation};
use crate::rigs::testing::{Rig, cases, hex, preset};
use crate::timing::Time;
use crate::transport::{Bus, Faults, Link, LinkError};
use crate::worker::Connection;

pub(super) fn with(model: &str, specs: &[&str], change: impl FnOnce(&mut Settings)) -> Preset {
    let mut preset = preset(model, "once", specs);
    let (projector::Settings::Tj25(settings) | projector::Settings::A41(settings)) = &mut preset.projector
    else {
        panic!("not Tengju")
    };
    change(settings);
    preset
}

pub(super) fn sent(rig: &Rig) -> Vec<String> {
    rig.writes().iter().map(|report| reply_text(report)).collect()
}

/// The commands that are not image data.
pub(super) fn course(rig: &Rig) -> String {
    let is_data = |line: &String| ["FW", "Fw", "FF", "Ff"].iter().any(|word| line.starts_with(word));
    sent(rig).into_iter().filter(|line| !is_data(line)).collect::<Vec<_>>().join(", ")
}

fn first_error(preset: &Preset) -> String {
    preset.plan().first_error().map(|error| error.message.clone()).unwrap_or_default()
}

#[test]
fn a_report_is_text_then_cr_lf_then_zeros() {
    assert_eq!(
        Line::parse(Engine::Tj25, "LA 75").unwrap().report(),
        [hex("4C 41 20 37 35 0D 0A"), vec![0; 57]].concat()
    );
    let longest = Line::parse(Engine::A41, &format!("FF159 479{}", " 255".repeat(12))).unwrap().report();
    assert_eq!(longest[55..60], *b"55\r\n\0");
    assert_eq!(reply_text(&hex("b9 e2 bb fa 0d 0a 00 41")), "光机");
}

#[test]
fn neither_engine_can_be_sent_the_other_s_form() {
    let tj25_s = [
        "FW5 9",
        "Fw 5 1 2 3",
        "FF 5 1 2 3 4 5 6 7 8",
        "Ff 0 249 1 2 3 4 5 6 7 8",
        "MX 0 41 0 0 0",
        "LE 1 2 3",
        "X",
        "S9 1",
    ];
    let a41_s = [
        "FW 120 5 9",
        "Fw 0 5 1 2 3",
        "FF0 5 1 2 3 4 5 6 7 8 9 10 11 12",
        "Ff120 5 1 2 3 4 5 6 7 8",
        "MX 1",
        "Le 2555",
        "B 4",
        "MF 8",
        "MA 1 1 1 0",
    ];
    for (own, other, lines) in [(Engine::Tj25, Engine::A41, &tj25_s[..]), (Engine::A41, Engine::Tj25, &a41_s)]
    {
        for line in lines {
            assert_eq!(Line::parse(own, line).unwrap().to_string(), *line);
            assert!(Line::parse(other, line).unwrap_err().contains(other.name()), "{line}");
        }
    }
    for never in ["LZ 1", "B 3", "LA 176", "la 5", "LA 5\r\nFE", "LA -1", ""] {
        assert!(
            Line::parse(Engine::Tj25, never).is_err() && Line::parse(Engine::A41, never).is_err(),
            "{never}"
        );
    }
    assert!(Rig::new("tj25", "sim").apply(&preset("a41", "once", &["white"])).is_err());
}

#[test]
fn the_simulator_knows_every_listed_command() {
    for (model, engine) in [("tj25", Engine::Tj25), ("a41", Engine::A41)] {
        for command in
            engine.commands().filter(|command| !command.word.starts_with('F') || command.args.len() < 2)
        {
            let mut rig = Rig::new(model, "sim");
            let reply = rig
                .raw(&command.text(&command.args.iter().map(|arg| arg.least).collect::<Vec<_>>()))
                .unwrap();
            assert!(
                rig.seen().hazards.is_empty() && !reply.contains("did not confirm"),
                "{model} {}",
                command.word
            );
        }
    }
}

#[test]
fn the_manuals_direction_example_gives_mask_41() {
    let (h, v) = ("ramp:axis=y", "ramp");
    let specs = [h, v, v, h, v, h, v, v];
    let mut rig = Rig::new("tj25", "sim");
    rig.apply(&preset("tj25", "loop", &specs)).unwrap();
    assert_eq!(
        course(&rig),
        "B 0, LL, Fp, MB 8, FE, MD 0, MF 0 41 0 0 0, Ms, LA 75, LN, B 1, MD 0, MF 0 41 0 0 0, MA 0 7 0 0, T"
    );
    let mut rig = Rig::new("a41", "sim");
    rig.apply(&preset("a41", "step", &specs)).unwrap();
    assert_eq!(
        course(&rig),
        "B 0, LL, MB 8, FE, MD 0, MF 0 41 0 0 0, LA 10, LN, MA 0 7 0 0, B 2, MD 0, MF 0 41 0 0 0, MA 0 7 0 0, T"
    );
}

#[test]
fn the_manual_s_slant_and_second_block_examples_come_out() {
    let (left, right) = ("ramp:axis=left", "ramp:axis=right");
    let mut rig = Rig::new("tj25", "sim");
    rig.apply(&with("tj25", &[left, right, right, left, right, left, right, right], |s| {
        s.download = Method::Fast
    }))
    .unwrap();
    assert!(course(&rig).contains("Fp, FP 1, MB 8, FE, MD 0, MF 0 0 0 0 0, MX 0 41 0 0 0, Ms"));
    rig.apply(&with("tj25", &["phase:steps=32", "phase:axis=y,steps=32"], |s| s.download = Method::Fast))
        .unwrap();
    assert!(course(&rig).contains("Fp, FP 0, MB 64, FE, MD 0, MF 0 0 0 0 0, MF 1 255 255 255 255, Ms"));
}

#[test]
fn every_download_form_has_its_manual_s_spelling_and_is_shown_as_designed() {
    let (grey, colour) = (
        ["phase:axis=y,steps=3", "solid:level=9"],
        ["de-bruijn:axis=y", "ramp", "ramp:axis=y", "solid:level=9"],
    );
    let slanted = ["gray:axis=right,cell=1024", "ramp:axis=left", "ramp"];
    for (model, specs, method, start_of_image_3) in [
        ("tj25", &grey[..], Method::Standard, "FW3840 9"),
        ("tj25", &grey, Method::Fast, "FF 480 9 9 9 9 9 9 9 9"),
        ("tj25", &colour, Method::Fast, "Fw 3840 9 9 9"),
        ("tj25", &[&slanted[..], &grey[1..]].concat(), Method::Standard, "FW3 0 9"),
        ("tj25", &[&slanted[..], &grey].concat(), Method::Fast, "Ff 3 0 255 253 245 234 218 198 176 152"),
        ("a41", &grey, Method::Standard, "FW 3 0 9"),
        ("a41", &grey, Method::Fast, "Ff3 0 9 9 9 9 9 9 9 9"),
        ("a41", &colour, Method::Standard, "Fw 3 0 9 9 9"),
        ("a41", &colour, Method::Fast, "FF3 0 9 9 9 9 9 9 9 9 9 9 9 9"),
        ("a41", &["phase:axis=right,period=60,steps=3", "solid:level=9"], Method::Fast, "MX 1"),
        ("a41", &["phase:axis=left,period=48,steps=3", "ramp:axis=y"], Method::Fast, "MX 0"),
    ] {
        let (preset, mut rig) = (with(model, specs, |s| s.download = method), Rig::new(model, "sim"));
        rig.apply(&preset).unwrap();
        assert!(sent(&rig).contains(&start_of_image_3.to_owned()), "{start_of_image_3}");
        assert!(
            rig.seen().patterns == preset.plan().patterns() && rig.seen().hazards.is_empty(),
            "{start_of_image_3}"
        );
    }
}

#[test]
fn the_estimate_counts_the_writes_that_are_sent() {
    let (preset, mut rig) = (preset("tj25", "once", &["white"]), Rig::new("tj25", "sim"));
    rig.apply(&preset).unwrap();
    let cost = preset.plan().program.cost();
    // 1280 x 30 ms and 5 x 0.2 s, and 2 s around them.
    assert_eq!((cost.writes, cost.time), (sent(&rig).len(), Duration::from_millis(41_400)));
}

#[test]
fn what_an_engine_cannot_store_is_refused_with_the_reason() {
    for (model, specs, reason) in [
        ("tj25", &["checkerboard"][..], "only stripes"),
        ("tj25", &["phase:steps=101"], "stores 100"),
        ("a41", &["phase:steps=161"], "stores 160"),
        ("tj25", &["phase:steps=64", "ramp:axis=left"], "first 64"),
        ("tj25", &["de-bruijn:axis=left"], "no colour download"),
        ("a41", &["gray:axis=left"], "divides 960"),
        ("a41", &["phase:axis=left", "phase"], "one slant"),
    ] {
        assert!(first_error(&preset(model, "once", specs)).contains(reason), "{reason}");
    }
    assert!(first_error(&with("tj25", &["white"], |s| s.rate = Some(Rate::Double))).contains("TJ25 has no"));
}

#[test]
fn settings_alone_never_download_and_live_never_writes_what_lasts() {
    let mut rig = Rig::new("tj25", "sim");
    rig.apply(&with("tj25", &["ramp", "white"], |_| ())).unwrap();
    rig.writes();
    rig.live(&with("tj25", &["ramp", "white"], |s| s.brightness = 80));
    assert_eq!(sent(&rig), ["LA 80"]);
    rig.apply(&with("tj25", &["ramp", "white"], |s| {
        (s.repeats, s.first, s.colour) = (3, 1, Some(Colour::Blue))
    }))
    .unwrap();
    assert_eq!(sent(&rig).join(", "), "B 0, LC, LA 75, LB, LN, MD 0, MF 0 0 0 0 0, MA 3 0 0 1, T");

    let live = ApplyOptions { live: true, ..ApplyOptions::default() };
    assert_eq!(
        rig.apply_with(&with("tj25", &["black"], |s| s.per_led = Some([1, 2, 3])), live),
        Err(DriverError::WaitsForApply)
    );
    assert_eq!(sent(&rig), ["LC", "La 1 2 3"]);
    rig.apply_with(
        &with("tj25", &["black"], |_| ()),
        ApplyOptions { keep_patterns: true, ..ApplyOptions::default() },
    )
    .unwrap();
    assert_eq!(
        sent(&rig).join(", "),
        "B 0, LC, LA 75, LN, MD 0, MF 0 0 0 0 0, MA 0 0 0 0, T",
        "a coloured source dims only in white"
    );
}

#[test]
fn the_a41_s_rate_exposure_and_triggers_are_sent() {
    let preset = with("a41", &["phase"], |s| {
        (s.mode, s.rate, s.continuous, s.trigger_source) =
            (Playback::Loop, Some(Rate::Triple), true, Some(2));
        (s.repeats, s.exposure) = (0, Some(Exposure::of(Time::micros(2555))));
    });
    let mut rig = Rig::new("a41", "sim");
    rig.apply(&preset).unwrap();
    assert!(
        course(&rig)
            .ends_with("B 1, MD 0, MF 0 0 0 0 0, MA 0 3 0 0, P4 4 0, LP 3 2555 171 31, D 2, MI 0 4, TC")
    );
    assert_eq!(
        (preset.plan().rate_hz, rig.seen().status.as_str()),
        (180.0, "looping at 180 Hz, last trigger lost")
    );
    assert!(
        first_error(&with("a41", &["white"], |s| s.exposure = Some(Exposure::of(Time::micros(2000)))))
            .ends_with("Use 2.555 ms.")
    );
}

#[test]
fn the_plot_has_a_frame_for_each_repeat_and_a_pulse_for_each_image() {
    let plan = with("tj25", &["phase"], |s| s.repeats = 1).plan();
    assert_eq!(
        (plan.rate_hz, plan.timeline.light.len(), plan.timeline.signals[0].pulses.len()),
        (60.0, 8, 4)
    );
    let first_shown = |repeats| {
        with("a41", &["phase"], |s| (s.repeats, s.skip_idle_frame) = (repeats, true)).plan().timeline.showings
            [0]
        .pattern
    };
    assert_eq!((first_shown(0), first_shown(1)), (None, Some(0)));
}

#[test]
fn brightness_above_100_needs_the_user_s_word_and_never_passes_175() {
    let unlocked = ApplyOptions {
        consent: Consent { unlock_leds: true, ..Consent::default() },
        ..ApplyOptions::default()
    };
    let mut rig = Rig::new("tj25", "sim");
    assert!(rig.apply(&with("tj25", &["white"], |s| s.brightness = 101)).is_err());
    assert!(rig.apply(&with("tj25", &["white"], |s| s.per_led = Some([0, 101, 0]))).is_err());
    assert!(rig.apply_with(&with("tj25", &["white"], |s| s.brightness = 176), unlocked).is_err());
    assert!(["LA 101", "La 1 1 101", "LE 101 1 1"].iter().all(|command| rig.raw(command).is_err()));
    assert_eq!(sent(&rig), [""; 0]);
    rig.apply_with(&with("tj25", &["white"], |s| s.brightness = 175), unlocked).unwrap();
    assert!(sent(&rig).contains(&"LA 175".to_owned()));
}

#[test]
fn an_interrupted_download_says_so_and_starts_again_from_the_erase() {
    let (preset, mut rig) = (preset("a41", "once", &["ramp", "white"]), Rig::new("a41", "sim"));
    let error = rig
        .connection
        .apply(&Arc::new(preset.plan()), ApplyOptions::default(), &mut |progress| progress.done < 300)
        .unwrap_err();
    assert!(error.to_string().contains("flash is incomplete") && rig.seen().patterns.is_empty());
    assert!(
        rig.apply_with(&preset, ApplyOptions { keep_patterns: true, ..ApplyOptions::default() }).is_err()
    );
    rig.apply(&preset).unwrap();
    assert!(rig.seen().patterns == preset.plan().patterns());
}

/// An engine whose replies are rewritten or swallowed.
struct RewrittenReplies<F>(Box<dyn Link>, F);

impl<F: FnMut(&str) -> Option<&'static str> + Send> Link for RewrittenReplies<F> {
    fn bus(&self) -> Bus {
        Bus::Hid
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        self.0.write(bytes)
    }

    fn poll(&mut self, timeout: Duration) -> Result<Option<Vec<u8>>, LinkError> {
        Ok(self.0.poll(timeout)?.and_then(|report| self.1(&reply_text(&report))).map(Into::into))
    }

    fn is_present(&mut self) -> bool {
        true
    }

    fn wait(&mut self, _: Duration) {}
}

fn apply_to_moody(
    model: &str,
    erase_flash: bool,
    mood: impl FnMut(&str) -> Option<&'static str> + Send + 'static,
) -> Result<Vec<String>, DriverError> {
    let (plan, model) = (Arc::new(preset(model, "once", &["ramp"]).plan()), Model::named(model).unwrap());
    let link = RewrittenReplies(Simulation::new((model.simulator)()).link(Faults::default()), mood);
    let options =
        ApplyOptions { consent: Consent { erase_flash, ..Consent::default() }, ..ApplyOptions::default() };
    Connection::over(Box::new(link), None, model, |_| ()).apply(&plan, options, &mut |_| true)
}

#[test]
fn an_erase_needs_consent_and_is_tried_again_after_f1() {
    assert!(matches!(
        apply_to_moody("tj25", false, |_| panic!("nothing may be sent")),
        Err(DriverError::WouldErase(Some(_)))
    ));
    for (failures, works) in [(4, true), (5, false)] {
        let mut erases = 0;
        let mood = move |reply: &str| {
            erases += usize::from(reply == "F0");
            Some(if erases <= failures { "F1" } else { "erase F0 done" })
        };
        assert_eq!(apply_to_moody("tj25", true, mood).is_ok(), works);
    }
    assert!(
        apply_to_moody("tj25", true, |_| None).unwrap_err().to_string().contains("Erasing the flash failed")
    );
}

#[test]
fn a_missing_page_reply_is_an_error_on_the_tj25_and_a_note_on_the_a41() {
    let only_the_erase = |reply: &str| (reply == "F0").then_some("F0");
    assert!(
        apply_to_moody("tj25", true, only_the_erase)
            .unwrap_err()
            .to_string()
            .contains("Storing a page of image 0")
    );
    assert!(apply_to_moody("a41", true, only_the_erase).unwrap()[0].contains("did not confirm"));
}

#[test]
fn a_stale_reply_is_not_taken_for_the_answer() {
    let simulation = Simulation::new((super::TJ25.simulator)());
    simulation.link(Faults::default()).write(&Line::parse(Engine::Tj25, "v").unwrap().report()).unwrap();
    let mut connection = Connection::over(simulation.link(Faults::default()), None, &super::TJ25, |_| ());
    assert_eq!(connection.raw("Fp", Consent::default(), &mut |_| true).unwrap().text, "1280 Pixel Mode");
}

#[test]
fn a_built_in_picture_ends_the_playback_first_and_stop_goes_dark() {
    let mut rig = Rig::new("tj25", "sim");
    rig.apply(&preset("tj25", "loop", &["ramp"])).unwrap();
    rig.raw("S1").unwrap();
    assert_eq!(*rig.seen().patterns[0].samples(), [255]);
    rig.connection.stop().unwrap();
    assert_eq!(rig.seen().patterns.len(), 0);
}

proptest! {
    #![proptest_config(cases(256))]

    #[test]
    fn whatever_the_console_accepts_the_simulator_has(word in "[A-Za-z]{1,2}|S[0-9]{1,2}|P[0-9]", values in prop::collection::vec(0..7_u32, 0..5), a41: bool) {
        let mut rig = Rig::new(if a41 { "a41" } else { "tj25" }, "sim");
        let refused = rig.raw(&format!("{word} {}", values.iter().map(u32::to_string).collect::<Vec<_>>().join(" "))).is_err();
        prop_assert_eq!(refused, rig.writes().is_empty());
        prop_assert!(word.starts_with('F') || rig.seen().hazards.is_empty());
    }
}
