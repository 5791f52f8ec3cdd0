use super::{internal, micros, with};
use crate::pattern::{Axis, Cue};
use crate::preset::Preset;
use crate::projector::dlpc347x::limits::{DLP2010, DLP3010};
use crate::projector::dlpc347x::settings::{ChannelOrder, Version};
use crate::timing::{Edge, Leds, Span, Time};

pub fn messages(preset: &Preset) -> String {
    preset
        .plan()
        .problems
        .iter()
        .map(|problem| format!("{}: {}\n", problem.severity.word(), problem.message))
        .collect()
}

fn sets(preset: &Preset) -> Vec<String> {
    preset.plan().program.listing().unwrap().rows.iter().map(|(_, cells)| cells[..5].join(", ")).collect()
}

#[test]
fn set_capacities_are_the_faq_s() {
    let all = |evm: &crate::projector::dlpc347x::Evm| {
        [(Axis::Y, 1), (Axis::X, 1), (Axis::Y, 8), (Axis::X, 8)]
            .map(|(axis, depth)| evm.capacity(axis, depth))
    };
    assert_eq!((all(&DLP2010), all(&DLP3010)), ([64, 64, 8, 8], [64, 51, 8, 6]));
}

#[test]
fn the_sequence_is_split_by_depth_direction_and_capacity() {
    let mut preset = internal(
        &["black", "white", "gray", "phase:steps=7", "gray:axis=y", "white", "phase:steps=7"],
        |_| (),
    );
    let expected = [
        "0 to 12, 0, 13 of 51, Vertical, 1",
        "13 to 18, 1, 6 of 6, Vertical, 8",
        "19, 2, 1 of 6, Vertical, 8",
        "20 to 30, 3, 11 of 64, Horizontal, 1",
        "31 to 36, 1, 6 of 6, Vertical, 8",
        "37, 2, 1 of 6, Vertical, 8",
    ];
    assert_eq!(sets(&preset), expected);
    assert!(messages(&preset).contains("before patterns 13, 19, 20, 31, 37"));
    preset.sequence.entries[1].cue.new_set = Some(true);
    assert_eq!(sets(&preset)[1], "1 to 12, 1, 12 of 51, Vertical, 1");
}

#[test]
fn an_illegal_time_is_explained_with_the_nearest_and_one_click_mends_it() {
    let timed = |version, exposure, pre| {
        internal(&["gray"], |s| {
            (s.sequence_version, s.exposure, s.pre_dark) = (version, micros(exposure), micros(pre))
        })
    };
    let mut own = internal(&["gray"], |_| ());
    own.sequence.entries[0].cue = Cue { exposure_us: Some(900), dark_us: Some(1), ..Cue::default() };
    for (mut preset, named) in [
        (timed(Version::V70, 300, 100), "257 µs of pre-exposure and 47 µs of post-exposure dark time"),
        (timed(Version::V46, 300, 100), "255 µs of pre-exposure and 45 µs of post-exposure dark time"),
        (timed(Version::V46, 400, 171), "340 µs"),
        (timed(Version::V70, 199, 500), "at least 200 µs"),
        (internal(&["gray"], |s| (s.leds, s.exposure) = (Leds::White, micros(599))), "at least 600 µs"),
        (with("dlp2010", "external", &["ramp"], |s| s.exposure = micros(5111)), "at most 5.11 ms"),
        (with("dlp2010", "splash", &["built-in"], |s| s.exposure = micros(792)), "at least 793 µs"),
        (
            with("dlp3010", "external", &["gray:inverse=true"], |s| s.exposure = micros(800)),
            "Put 16 in each frame",
        ),
        (internal(&["gray"], |s| s.out2.delay = Time::micros(-172)), "Use -171 µs"),
        (
            with("dlp3010", "external", &["phase:steps=3"], |s| {
                (s.exposure, s.pre_dark, s.post_dark) = (micros(5056), micros(400), micros(100))
            }),
            "lasts 16.667 ms, too little for 3 patterns in 16.668 ms. Shorten the exposure by 1 µs",
        ),
        (
            with("dlp3010", "external", &["ramp"], |s| (s.leds, s.video_rate_hz) = (Leds::White, 120)),
            "Lower the video rate to 89 Hz",
        ),
        (timed(Version::V70, 400, 170), "but has only 170 µs before."),
        (own, "Pattern 0: an exposure of 900 µs needs 193 µs"),
    ] {
        let error = preset.plan().first_error().unwrap().clone();
        assert!(error.message.contains(named), "{}", error.message);
        preset.change(error.fix.unwrap().change);
        assert_eq!(preset.plan().first_error(), None);
    }
    assert_eq!(timed(Version::V70, 400, 171).plan().first_error(), None);
}

#[test]
fn as_fast_as_possible_keeps_all_eight_bits_and_seven_are_flagged() {
    assert_eq!(
        internal(&["gray"], |_| ()).plan().timeline.showings[0].span.length(),
        Time::micros(171 + 200 + 31)
    );
    assert_eq!(
        internal(&["ramp"], |_| ()).plan().timeline.light[0].span,
        Span::new(Time::micros(171), Time::micros(3464))
    );
    assert!(
        messages(&internal(&["ramp"], |s| s.exposure = micros(3463)))
            .starts_with("warning: Below an exposure of 3.464 ms")
    );
    assert!(
        messages(&internal(&["ramp"], |s| s.exposure = micros(11_000)))
            .starts_with("warning: TI's table ends")
    );
}

#[test]
fn out_2_spans_each_exposure_and_can_be_dragged_into_the_dark_time() {
    let mut preset = internal(&["gray", "ramp"], |s| s.passes = 1);
    let plan = preset.plan();
    preset.projector.family_mut().move_edge(&plan, "Out 2", Edge::Leading, Time::micros(-999));
    let timeline = preset.plan().timeline;
    assert_eq!((timeline.signals[0].pulses.len(), timeline.gaps.len()), (2, 1));
    assert_eq!(
        timeline.signals[1].pulses[11].span,
        Span::new(timeline.light[11].span.start - Time::micros(171), Time::micros(3464))
    );
}

#[test]
fn the_plane_order_is_a_setting() {
    let first = |order, high| {
        let plan = with("dlp2010", "external", &["white", "black"], |s| {
            (s.plane_order, s.high_bit_first) = (order, high)
        })
        .plan();
        plan.packing.as_ref().unwrap().frame(&plan.patterns(), 0).rgb(0, 0)
    };
    assert_eq!((first(ChannelOrder::Rgb, false), first(ChannelOrder::Brg, true)), ([1, 0, 0], [0, 0, 128]));
}

#[test]
fn a_long_8_bit_splash_period_is_warned_of_in_version_0_5_46() {
    let splash = |exposure| {
        with("dlp3010", "splash", &["built-in"], |s| {
            (s.sequence_version, s.splash_8_bit) = (Version::V46, true);
            (s.exposure, s.pre_dark, s.post_dark) = (micros(exposure), micros(400), micros(64));
        })
    };
    assert!(!messages(&splash(10_000)).contains("warning"));
    assert!(messages(&splash(10_001)).starts_with("warning: A splash pattern takes 10.465 ms"));
}
