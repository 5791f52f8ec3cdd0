//! Repeats and a known first frame, in the modes that take video.

use super::*;
use crate::pattern::Pattern;
use crate::projector::{Playback, Start};
use crate::rigs::testing::{Rig, fixture};

/// What a camera that takes every `nth` pattern of the looping video has after the marker, by the manual's rule.
fn after_the_marker(
    played: &[Pattern],
    start: usize,
    nth: usize,
    blacks: usize,
    count: usize,
) -> Vec<Pattern> {
    let frames: Vec<&Pattern> =
        played.iter().cycle().skip(start).step_by(nth).take(3 * played.len()).collect();
    let white = Pattern::flat(played[0].size(), 255);
    let is_marker =
        |run: &[&Pattern]| run[..blacks].iter().all(|frame| frame.is_black()) && *run[blacks] == white;
    let first = frames.windows(blacks + 1).position(is_marker).unwrap() + blacks + 1;
    frames[first..first + count].iter().map(|&frame| frame.clone()).collect()
}

#[test]
fn a_camera_slower_than_the_video_gets_each_pattern_once_wherever_it_begins() {
    let pico = ["0", "4", "6", "9"].map(|mode| ("pico2", mode));
    for (model, mode) in pico.into_iter().chain([("dlp5500", "video-pattern"), ("dlp2010", "external")]) {
        let specs = ["black", "black", "black", "white", "gray:cell=256"];
        let given = Preset { camera: Some(camera(6, 100, 20_000)), ..preset(model, mode, &specs) };
        let solved = given.solve(FREE).unwrap_or_else(|why| panic!("{model} {mode}: {why}")).preset;
        let (plan, sync, each) = (solved.plan(), sync(&solved), solved.playback.show_each as usize);
        assert!(each >= 2 && sync.capture.missed_triggers() == 0 && sync.capture.skipped_triggers() > 0);
        assert_eq!((&solved.sequence, solved.playback.start), (&given.sequence, Start::Marker));
        let mut rig = Rig::new(model, "sim");
        rig.apply(&solved).unwrap();
        let played = rig.seen().patterns;
        for start in 0..played.len() {
            let frames = after_the_marker(&played, start, each, plan.stream.leading_blacks, plan.slots.len());
            assert!(frames == given.plan().patterns(), "{model} {mode}, from {start}");
        }
    }
}

#[test]
fn a_pico_in_mode_4_serves_an_8_ms_readout_at_60_frames_a_second() {
    let given =
        Preset { camera: Some(camera(0, 100, 8000)), ..preset("pico2", "4", &["gray-phase:steps=3"]) };
    let solved = given.solve(FREE).unwrap().preset;
    assert_eq!((solved.playback.show_each, sync(&solved).rate_hz(&solved.plan())), (2, 60.0));
}

#[test]
fn a_pico_in_mode_6_is_solved_for_an_opto_input_and_a_500_us_readout() {
    let slow = Camera { readout: us(500), ..PROFILES[1].camera() };
    let given = Preset { camera: Some(slow), ..preset("pico2", "6", &[]) };
    assert!(!says(&given).contains("dark time"));
    let solved = given.solve(FREE).unwrap().preset;
    assert!(sync(&solved).headline(&solved.plan()).ends_with("each one whole pattern"));
    let short = Preset { camera: given.camera.map(|camera| Camera { exposure: us(150), ..camera }), ..given };
    assert_eq!(short.solve(KEPT).unwrap().preset.playback, Playback::default());
}

#[test]
fn repeats_made_by_hand_do_not_leak_into_themselves() {
    let mut twice = Preset::open(&fixture("timing/twice.ron")).unwrap();
    twice.playback.start = Start::Marker;
    // It opens 300 µs into one showing, and closes as far into the next.
    twice.camera = Some(camera(300, 8333, 8000));
    let (plan, late) = (twice.plan(), sync(&twice));
    assert!(
        late.frames(&plan)
            .map(|(shot, pattern)| (pattern, shot.is_whole(), shot.leak))
            .eq([0, 2, 4].map(|k| (k, true, 0.0)))
    );
    // Had it begun one trigger later, it would close in the next pattern.
    assert!(says(&twice).contains("may begin at any repeat"), "{}", says(&twice));
    twice.camera = Some(camera(0, 7900, 8000));
    assert_eq!(sync(&twice).headline(&plan), "In sync: 3 frames, each one whole pattern");
}

#[test]
fn one_pass_from_black_needs_a_first_pattern_that_is_not_black() {
    let once = |specs: &[&str]| Preset {
        camera: Some(camera(0, 7900, 0)),
        playback: Playback { show_each: 1, start: Start::Once },
        ..preset("pico2", "4", specs)
    };
    let good = once(&["phase:steps=3"]);
    assert_eq!(sync(&good).fault(), None);
    let blacks: Vec<bool> = good.plan().played().iter().map(Pattern::is_black).collect();
    assert_eq!(blacks, [true, true, false, false, false, true, true, true]);
    assert!(says(&once(&["black", "phase:steps=3"])).contains("first pattern is black"));
}

#[test]
fn repeats_that_cannot_be_played_are_refused_or_named() {
    let repeated = |model, mode, show_each| {
        let preset = Preset {
            playback: Playback { show_each, ..Playback::default() },
            ..preset(model, mode, &["phase"])
        };
        preset.plan().problems.iter().map(|problem| problem.message.clone()).collect::<String>()
    };
    assert!(repeated("pico2", "4", 0).contains("Use 1 or more"));
    assert!(repeated("pico2", "4", u32::MAX).contains("the limit is 4096"));
    assert!(repeated("dlp6500", "on-the-fly", 2).contains("are not used"));
}
