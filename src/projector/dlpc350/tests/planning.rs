//! The rules, their fixes, and the camera.

use super::with;
use crate::camera::Camera;
use crate::camera::sync::{Keep, SyncAnalysis};
use crate::pattern::diamond::Sampling;
use crate::projector::dlpc350::leds;
use crate::projector::{Consent, Severity};
use crate::rigs::testing::Rig;
use crate::timing::{Led, Leds, Time};

#[test]
fn each_rule_has_a_fix_after_which_the_controller_validates_the_table() {
    let micros = |micros| Some(Time::micros(micros));
    let mut own_time = with("video-pattern", &["gray", "gray:axis=y,inverse=true"], |_| ());
    own_time.sequence.entries[0].cue.exposure_us = Some(300);
    let mut clash = with("pre-stored", &["stripes", "stripes:axis=y"], |_| ());
    clash.sequence.entries[1].cue.bit = Some(0);
    let cases = [
        (
            with("pre-stored", &["phase"], |settings| settings.exposure = micros(8332)),
            "8 bits needs 8.333 ms",
        ),
        (with("pre-stored", &["white"], |settings| settings.dark = Time::micros(230)), "more than 230 µs"),
        (with("video-pattern", &["white"], |settings| settings.dark = Time::micros(500)), "can have none"),
        (
            with("video-pattern", &["phase:steps=3"], |settings| settings.per_frame = Some(3)),
            "too little for 3 patterns",
        ),
        (with("video-pattern", &["white"], |settings| settings.video_rate_hz = 144), "from 1 to 120"),
        (with("pre-stored", &["phase:steps=7"], |_| ()), "takes to load, 200 ms"),
        (with("pre-stored", &["white"], |settings| settings.out1.lead = Time::micros(3)), "trigger out 1"),
        (with("pre-stored", &["white"], |settings| settings.pairs = true), "even number"),
        (with("pre-stored", &["ramp"], |settings| settings.depth = 1), "cannot show the greys"),
        (own_time, "table serves every video frame"),
        (clash, "has the bits of pattern 1"),
    ];
    for (mut preset, words) in cases {
        let error = preset.plan().first_error().cloned().unwrap_or_else(|| panic!("{words}"));
        assert!(error.message.contains(words), "{}", error.message);
        preset.change(error.fix.unwrap().change);
        let notes =
            Rig::new("dlp4500", "sim").apply(&preset).unwrap_or_else(|error| panic!("{words}: {error}"));
        assert!(notes.iter().all(|note| !note.contains("validation")), "{notes:?}");
    }
}

#[test]
fn every_depth_comes_through_the_video_port_as_many_to_a_frame_as_ti_s_table_allows() {
    for (depth, at_60_hz) in (1..=8).zip([24, 12, 8, 6, 4, 4, 3, 2]) {
        let specs: &[&str] = if depth == 1 { &["gray:inverse=true", "gray"] } else { &["phase:steps=13"] };
        let preset = with("video-pattern", specs, |settings| settings.depth = depth);
        let (plan, mut rig) = (preset.plan(), Rig::new("dlp4500", "sim"));
        rig.apply(&preset).unwrap();
        assert_eq!(plan.packing.as_ref().unwrap().places.len(), at_60_hz);
        assert!(rig.seen().patterns == plan.patterns(), "{depth}");
    }
}

#[test]
fn white_at_the_default_currents_needs_the_unlock_and_its_fix_is_just_under_the_limit() {
    let mut preset = with("video-pattern", &["white"], |settings| settings.leds = Leds::White);
    let plan = preset.plan();
    assert!(plan.permit(Consent::default()).unwrap_err().contains("White light draws 7.30 A"));
    let fix = plan
        .problems
        .iter()
        .find(|problem| problem.severity == Severity::Note && problem.fix.is_some())
        .unwrap();
    preset.change(fix.fix.clone().unwrap().change);
    let amps: f64 = preset.plan().program.led_currents().unwrap().milliamps.iter().sum();
    assert!((4240.0..4300.0).contains(&amps) && preset.plan().led_risk.is_none(), "{amps}");
    assert_eq!([64, 65].map(|code| leds::risk([code; 3], &[Leds::White]).is_some()), [false, true]);
    assert_eq!(leds::code_for(Led::Green, 2.8), Ok(135));
    assert!(leds::risk([104, 136, 130], &[Leds::Red]).is_some());
}

#[test]
fn at_the_true_positions_each_half_column_has_its_own_code_and_a_mirror_s_own_image_stays_as_it_is() {
    let by_index = with("pre-stored", &["checkerboard:size=1"], |_| ()).plan().patterns();
    let mut preset = with("pre-stored", &["gray"], |settings| settings.sampling = Sampling::OddRowsRight);
    let proof = &crate::pattern::proof::prove(&preset.plan().slots)[0];
    assert!(proof.failure.is_none() && proof.headline().contains("1824"), "{}", proof.headline());
    let stored = crate::pattern::Stored::new("own", &by_index[0]);
    preset.sequence.entries.push(crate::pattern::Entry::new(crate::pattern::Source::Image(stored)));
    let mut rig = Rig::new("dlp4500", "sim");
    rig.apply(&preset).unwrap();
    let seen = rig.seen().patterns;
    assert!(seen.len() == 12 && seen[11] == by_index[0]);
    for (column, row) in [(0, 0), (0, 1), (455, 7), (911, 1138), (911, 1139)] {
        let half = 2 * column + row % 2;
        let word =
            seen[..11].iter().fold(0, |word, plane| word << 1 | usize::from(plane.rgb(column, row)[0] > 0));
        assert_eq!(word, half ^ half >> 1);
    }
}

#[test]
fn solve_serves_a_slow_camera_in_both_modes_and_leaves_the_flash_as_it_is() {
    for (mode, specs, leads) in [
        ("pre-stored", &["gray:cell=64"][..], false),
        ("pre-stored", &["gray:cell=64", "phase:steps=3"], false),
        ("pre-stored", &["gray:cell=64"], true),
        ("video-pattern", &["gray:cell=64"], false),
    ] {
        let camera = Camera {
            latency: Time::micros(537),
            readout: Time::micros(8000),
            leads: Some(leads),
            ..Camera::default()
        };
        let given = crate::preset::Preset { camera: Some(camera), ..with(mode, specs, |_| ()) };
        let solved =
            given.solve(Keep::default()).unwrap_or_else(|reason| panic!("{mode} {specs:?}: {reason}")).preset;
        let plan = solved.plan();
        let sync = SyncAnalysis::new(&plan, solved.camera.as_ref().unwrap());
        // From the video port, one-bit patterns only get dimmer by the camera's latency.
        let may_be_dimmer = mode == "video-pattern" && specs == ["gray:cell=64"];
        assert!(
            sync.fault().is_none() && sync.frames(&plan).all(|(shot, _)| may_be_dimmer || shot.is_whole()),
            "{mode} {specs:?}"
        );
        assert!(plan.program.firmware_images() == given.plan().program.firmware_images());
        Rig::new("dlp4500", "sim").apply(&solved).unwrap();
    }
}

#[test]
fn greys_from_the_video_port_are_solved_only_for_a_camera_that_the_trigger_can_lead() {
    let solve = |latency| {
        let camera =
            Camera { latency: Time::micros(latency), readout: Time::micros(8000), ..Camera::default() };
        let given = with("video-pattern", &["phase:steps=3"], |_| ());
        crate::preset::Preset { camera: Some(camera), ..given }.solve(Keep::default()).map(drop)
    };
    assert_eq!(solve(10), Ok(()));
    assert!(solve(537).is_err_and(|reason| reason.contains("at most 20 µs")));
}
