use super::{cued, fly, with};
use crate::pattern::Cue;
use crate::preset::Preset;
use crate::projector::dlpc900::timeline::timeline;
use crate::projector::dlpc900::{DLP6500, Settings, Setup};
use crate::projector::{LedCurrent, MODELS, NewSettings, Severity};
use crate::timing::{Edge, Leds, Span, Time};

fn span(start: i64, end: i64) -> Span {
    Span { start: Time::micros(start), end: Time::micros(end) }
}

#[test]
fn each_error_names_a_value_that_works_and_its_fix_mends_it() {
    let micros = |micros| Some(Time::micros(micros));
    let cases: [(Preset, &str); 8] = [
        (fly(&["phase"], |s| s.exposure = micros(4045)), "at least 4.046 ms"),
        (with("dlp500yx", "on-the-fly", &["gray"], |s| s.exposure = micros(61)), "at least 62 µs"),
        (fly(&["gray"], |s| s.dark = Time::micros(50)), "Use 105 µs"),
        (fly(&["gray"], |s| s.out2.lead = Time::micros(-21)), "Use -20 µs"),
        (fly(&["gray"], |s| s.out1.lead = Time::micros(9)), "Use 9 µs"),
        (fly(&["phase"], |s| s.blocks = Some((0, 2))), "one-bit"),
        (with("dlp9000", "on-the-fly", &["gray"], |s| s.flip_long = true), "no long-axis flip"),
        (
            cued(fly(&["ramp"], |_| ()), &[Cue { depth: Some(4), exposure_us: Some(822), ..Cue::default() }]),
            "from 823 µs",
        ),
    ];
    for (mut preset, remedy) in cases {
        let error = preset.plan().first_error().unwrap().clone();
        assert!(error.message.contains(remedy), "{}", error.message);
        preset.change(error.fix.unwrap().change);
        assert_eq!(preset.plan().first_error(), None);
    }
}

#[test]
fn the_memory_and_the_table_have_limits() {
    let error = |specs: &[&str]| {
        fly(specs, |_| ()).plan().first_error().map(|error| error.message.clone()).unwrap_or_default()
    };
    assert!(error(&["phase:steps=51,period=999"]).contains("408 bit planes"));
    assert!(error(&["white"; 401]).contains("holds 400"));
    assert_eq!(error(&["ramp"; 400]), "");
}

#[test]
fn one_block_allows_24_us() {
    assert_eq!(fly(&["gray"], |s| s.blocks = Some((7, 1))).plan().rate_hz.round(), 41_667.0);
}

#[test]
fn out_1_has_no_edge_at_zero_dark_time_and_the_plan_says_so() {
    let edges = |dark| {
        let plan = fly(&["gray"], |s| (s.dark, s.passes) = (Time::micros(dark), 1)).plan();
        (
            plan.timeline.signals[0].pulses.len(),
            plan.problems
                .iter()
                .any(|problem| problem.message.contains("no edge") && problem.severity == Severity::Note),
        )
    };
    assert_eq!((edges(0), edges(105)), ((1, true), (11, false)));
}

#[test]
fn the_plot_shows_delays_waits_and_led_enables_and_edges_move() {
    let cues = [
        Cue { leds: Some(3), ..Cue::default() },
        Cue { wait: Some(true), trigger: Some(false), ..Cue::default() },
    ];
    let mut preset = cued(
        fly(&["white", "black"], |s| {
            (s.exposure, s.dark, s.passes) = (Some(Time::micros(1000)), Time::micros(200), 1)
        }),
        &cues,
    );
    for (signal, edge, micros) in [
        ("Out 2", Edge::Leading, -20),
        ("Out 2", Edge::Trailing, 80),
        ("Red LED", Edge::Leading, 100),
        ("In 1", Edge::Leading, -300),
    ] {
        let plan = preset.plan();
        preset.projector.family_mut().move_edge(&plan, signal, edge, Time::micros(micros));
    }
    let timeline = preset.plan().timeline;
    let pulses =
        |lane: usize| timeline.signals[lane].pulses.iter().map(|pulse| pulse.span).collect::<Vec<_>>();
    assert_eq!(
        (pulses(0), pulses(1), pulses(2)),
        (vec![span(0, 1000), span(1605, 2605)], vec![span(-20, 100)], vec![span(1305, 1305)])
    );
    assert_eq!(
        timeline.light[..2].iter().map(|flash| (flash.span, flash.leds)).collect::<Vec<_>>(),
        [(span(0, 100), Leds::Green), (span(100, 1000), Leds::Yellow)]
    );
}

#[test]
fn video_frames_run_through_green_red_and_blue() {
    let plan =
        with("dlp5500", "video-pattern", &["solid:level=1", "solid:level=2", "solid:level=3"], |_| ()).plan();
    assert_eq!(
        (plan.packing.as_ref().unwrap().frame(&plan.patterns(), 0).rgb(5, 5), plan.rate_hz.round()),
        ([2, 1, 3], 180.0)
    );
    let mut slow = with("dlp5500", "video-pattern", &["gray"], |s| s.exposure = Some(Time::micros(5000)));
    slow.change(slow.plan().first_error().unwrap().fix.clone().unwrap().change);
    let slow = slow.plan();
    assert_eq!((slow.packing.as_ref().unwrap().places.len(), slow.first_error()), (3, None));
}

#[test]
fn a_waiting_entry_is_released_by_the_first_edge_that_finds_the_controller_ready() {
    let waits = Cue { wait: Some(true), ..Cue::default() };
    let preset = cued(fly(&["white", "black"], |s| s.exposure = Some(Time::micros(1000))), &[waits; 2]);
    let plan = preset.plan();
    let setup = plan.program::<Setup>().unwrap();
    // The delay, the exposure and the black frame take 1210 µs.
    for (period, step) in [(1210, 1210), (1209, 2418), (5000, 5000)] {
        let (timeline, _) = timeline(&setup.settings, &setup.table, 2, Some(Time::micros(period)));
        let edges: Vec<_> =
            timeline.signals[2].pulses.iter().map(|pulse| (pulse.span, pulse.anchor.start)).collect();
        let expected = [0, 1, 2, 3].map(|n| (span(n * step, n * step), Time::micros(n * step + 105)));
        assert_eq!(edges, expected);
        assert_eq!((timeline.light[0].span, timeline.pass), (span(105, 1105), Time::micros(2 * step)));
    }
}

#[test]
fn what_new_writes_has_no_warning() {
    for model in MODELS.iter().filter(|model| model.modes == DLP6500.modes) {
        for mode in ["on-the-fly", "video-pattern"] {
            let problems = crate::rigs::testing::preset(model.name, mode, &[]).plan().problems;
            assert!(problems.iter().all(|problem| problem.severity > Severity::Warning), "{problems:?}");
        }
    }
}

#[test]
fn a_lead_in_with_no_dark_time_draws_no_word_about_out_1() {
    let mut preset = fly(&["gray"], |s| s.dark = Time::micros(200));
    let cue = Cue { dark_us: Some(0), ..Cue::default() };
    preset.sequence.entries.insert(0, crate::pattern::Entry { cue, ..crate::pattern::Entry::lead_in() });
    assert_eq!(preset.plan().problems, []);
}

#[test]
fn a_pattern_that_is_not_cleared_is_drawn_as_held_and_marked() {
    let drawn = |clear, specs: &[&str]| {
        let cue = Cue { wait: Some(true), clear: Some(clear), ..Cue::default() };
        let plan =
            cued(with("dlp9000", "on-the-fly", specs, |s| s.dark = Time::micros(200)), &[cue; 2]).plan();
        (
            plan.timeline.light[0].span,
            plan.timeline.caveat.unwrap().contains("held"),
            plan.problems.iter().any(|problem| problem.severity == Severity::Unverified),
        )
    };
    assert_eq!(drawn(false, &["checkerboard", "grid"]), (span(0, 515), true, true));
    assert_eq!(drawn(true, &["checkerboard", "grid"]), (span(0, 105), false, false));
    assert_eq!(drawn(false, &["ramp", "ramp"]), (span(0, 4046), false, false));
}

#[test]
fn a_pattern_that_only_the_play_order_puts_before_a_wait_is_held() {
    let cues = [Cue::default(), Cue::default(), Cue { wait: Some(true), ..Cue::default() }];
    let first_light = |order: &[u32]| {
        cued(fly(&["white", "grid", "black"], |s| s.order = order.to_vec()), &cues).plan().timeline.light[0]
            .span
    };
    assert_eq!((first_light(&[0, 2]), first_light(&[1, 2])), (span(0, 315), span(0, 105)));
}

#[test]
fn a_wished_current_is_a_code() {
    let requested = |current, brightness| {
        (DLP6500.settings)(&NewSettings { current: Some(current), brightness, ..NewSettings::default() })
    };
    let mut settings = requested(LedCurrent::Code(90), None).unwrap();
    assert_eq!(Settings::within(&mut settings).unwrap().current, Some([90; 3]));
    assert!(requested(LedCurrent::Milliamps(740.0), None).unwrap_err().contains("LED driver"));
    assert!(requested(LedCurrent::Code(90), Some(80)).unwrap_err().contains("only one"));
}

#[test]
fn a_code_decodes_only_if_the_play_order_holds_all_of_it() {
    let decodes = |order: &[u32]| {
        let own = fly(&["gray:cell=256", "white"], |settings| settings.order = order.to_vec());
        own.plan().proofs()[0].failure.is_none()
    };
    assert!(decodes(&[]) && decodes(&[3, 2, 1, 0, 0]) && decodes(&[0, 1, 2]));
    assert!(!decodes(&[2, 0]) && !decodes(&[0, 1]));
}
