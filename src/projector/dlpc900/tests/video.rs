use proptest::prelude::*;

use super::driving::writes;
use super::{cued, with};
use crate::pattern::Cue;
use crate::preset::Preset;
use crate::projector::dlpc900::DLP9000;
use crate::projector::{Lighting, Problem, Severity};
use crate::rigs::testing::{Rig, cases, preset};
use crate::timing::{Leds, Time};

fn lit(leds: Leds, micros: i64) -> Lighting {
    Lighting { leds, exposure: Some(Time::micros(micros)) }
}

fn imported(text: &str) -> Preset {
    let mut preset = preset("dlp9000", "on-the-fly", &["white"]);
    let imported =
        crate::formats::import::vendor_file(&DLP9000, "s.txt".as_ref(), text.as_bytes()).unwrap().unwrap();
    (imported.change)(&mut preset.projector);
    preset.sequence.entries = imported.entries;
    preset
}

/// The gravest problem, whose fix is then made.
fn mend(preset: &mut Preset) -> Problem {
    let problem = preset.plan().problems[0].clone();
    preset.change(problem.fix.clone().unwrap().change);
    problem
}

fn is_sound(preset: &Preset) -> bool {
    preset.plan().problems.iter().all(|problem| problem.severity == Severity::Note)
}

#[test]
fn blue_then_red_sends_both_entries_each_waiting_for_its_frame() {
    let preset = imported("Video Mode\n0,8,16000,0,4,1,1\n8,8,16000,0,1,1,1\n");
    let mut rig = Rig::new("dlp9000", "sim");
    rig.apply(&preset).unwrap();
    let table = "1A34:0000803e00cf000000000000 1A34:0100803e009f000000000040 1A31:020000000000";
    assert!(writes(rig.writes()).join(" ").contains(table));
    assert_eq!(rig.seen().lighting, [lit(Leds::Blue, 16_000), lit(Leds::Red, 16_000)]);
    assert!(is_sound(&preset) && preset.plan().rate_hz.round() == 60.0);
}

#[test]
fn the_frames_of_an_imported_table_may_differ_in_length() {
    let plan = imported("Video Mode\n0,1,200,0,4,1,1\n8,1,300,0,1,1,1\n8,2,400,0,2,0,1\n").plan();
    let waits = [0, 1, 2].map(|index| plan.program.cue(index).wait.unwrap());
    assert_eq!((waits, plan.first_error()), ([true, true, false], None));
}

#[test]
fn the_table_spans_several_frames_only_where_they_differ_and_then_warns_of_the_first() {
    let judged = |specs: &[&str], cues: &[Cue]| {
        let plan = cued(with("dlp5500", "video-pattern", specs, |s| s.per_frame = Some(1)), cues).plan();
        let warns = |problem: &Problem| {
            problem.severity == Severity::Warning && problem.message.contains("nothing ties")
        };
        (plan.program.listing().unwrap().rows.len(), plan.problems.iter().any(warns))
    };
    let red = Cue { leds: Some(1), ..Cue::default() };
    assert_eq!(judged(&["ramp", "white"], &[red, red]), (1, false));
    assert_eq!(judged(&["ramp", "white"], &[Cue::default(), red]), (2, true));
    assert_eq!(judged(&["ramp", "ramp"], &[Cue::default(), red]), (2, false));
}

#[test]
fn a_later_frame_s_bit_position_that_our_video_cannot_follow_is_refused() {
    let cues = [0, 8].map(|bit| Cue { bit: Some(bit), wait: Some(true), ..Cue::default() });
    let plan = cued(preset("dlp5500", "video-pattern", &["ramp", "ramp"]), &cues).plan();
    assert!(plan.first_error().unwrap().message.contains("bit position of pattern 1"));
}

#[test]
fn an_exposure_of_16667_us_is_told_apart_from_the_frame_and_trimmed() {
    let given = |spec| with("dlp9000", "video-pattern", &[spec], |s| s.exposure = Some(Time::micros(16_667)));
    for mut preset in
        [given("white"), given("gray"), imported("Video Mode\n0,8,16667,0,4,1,1\n8,8,16667,0,1,1,1\n")]
    {
        assert_eq!(
            mend(&mut preset).message,
            "A video frame lasts 16.6667 ms, too little for 1 pattern in 16.667 ms. Shorten the exposure by 1 µs, to 16666 µs."
        );
        assert_eq!(
            (preset.plan().first_error(), preset.plan().program.cue(1).exposure_us),
            (None, Some(16_666))
        );
    }
}

#[test]
fn a_frame_with_no_room_for_the_black_is_unverified() {
    let specs = ["gray", "gray:axis=y", "white", "black"];
    let mut preset = with("dlp6500", "video-pattern", &specs, |s| s.exposure = Some(Time::micros(694)));
    let problem = mend(&mut preset);
    assert!(
        problem.severity == Severity::Unverified && problem.message.ends_with("to 690 µs."),
        "{problem:?}"
    );
    assert!(is_sound(&preset) && preset.plan().program.cue(23).exposure_us == Some(690));
}

#[test]
fn the_pixel_clock_limits_the_source_and_the_rate() {
    let old = |model: &str, more: &str| {
        let text = format!(
            "(version: 1, projector: {model}(mode: video_pattern, {more}), sequence: [(pattern: white)])"
        );
        Preset::read(text.as_bytes()).unwrap()
    };
    for model in ["dlp9000", "dlp670s"] {
        // A preset that names no source still means HDMI at 60 Hz.
        let mut unnamed = old(model, "");
        assert!(mend(&mut unnamed).message.contains("at 60 Hz is more than the controller takes over HDMI"));
        assert!(is_sound(&unnamed) && is_sound(&old(model, "video_rate_hz: 30")));
        assert!(preset(model, "video-pattern", &[]).to_text().contains("source: display_port"));
        assert!(
            mend(&mut old(model, "source: display_port, video_rate_hz: 120")).message.ends_with("Use 60 Hz.")
        );
    }
    assert!(is_sound(&old("dlp6500", "")) && is_sound(&old("dlp500yx", "")));
}

fn any_cue() -> impl Strategy<Value = Cue> {
    let maybe = |values: &'static [u32]| prop::option::weighted(0.3, prop::sample::select(values));
    let flag = || prop::option::weighted(0.2, any::<bool>());
    (maybe(&[4100, 9000, 16_000]), maybe(&[0, 300]), maybe(&[1, 2, 5, 8]), maybe(&[1, 2, 6]), flag(), flag())
        .prop_map(|(exposure_us, dark_us, depth, leds, wait, trigger)| Cue {
            exposure_us,
            dark_us,
            depth,
            leds: leds.map(|mask| mask as u8),
            wait,
            trigger,
            ..Cue::default()
        })
}

proptest! {
    #![proptest_config(cases(16))]

    #[test]
    fn no_own_setting_is_lost_in_a_later_frame(
        entries in prop::collection::vec((prop::sample::select(&["ramp", "stripes", "white"][..]), any_cue()), 2..7),
    ) {
        let (specs, cues): (Vec<&str>, Vec<Cue>) = entries.into_iter().unzip();
        let (preset, mut rig) = (cued(preset("dlp5500", "video-pattern", &specs), &cues), Rig::new("dlp5500", "sim"));
        rig.apply(&preset).unwrap();
        let (plan, seen) = (preset.plan(), rig.seen());
        prop_assert!(seen.patterns == plan.patterns());
        for (index, own) in cues.iter().enumerate() {
            let sent = plan.program.cue(index);
            let exposure = own.exposure_us.or(sent.exposure_us).unwrap();
            prop_assert_eq!(seen.lighting[index], lit(Leds::from_mask(own.leds.unwrap_or(7)), exposure.into()));
            prop_assert_eq!((sent.dark_us, sent.trigger), (own.dark_us.or(Some(0)), own.trigger.or(Some(true))));
            prop_assert_eq!(sent.depth, own.depth.or(sent.depth));
            prop_assert!(own.wait != Some(true) || sent.wait == Some(true));
        }
    }
}
