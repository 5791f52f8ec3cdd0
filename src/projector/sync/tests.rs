use proptest::prelude::*;

use super::Synchrony;
use crate::preset::Preset;
use crate::projector::{MODELS, Model, Wishes};
use crate::testing::{cases, preset, sequence};
use crate::timing::scene::Scene;
use crate::timing::{Camera, PROFILES, Shutter, Time};

fn us(micros: i64) -> Time {
    Time::micros(micros)
}

fn camera(latency: i64, exposure: i64, readout: i64) -> Camera {
    Camera { latency: us(latency), exposure: us(exposure), readout: us(readout), ..Camera::default() }
}

fn dlp6500(specs: &[&str], exposure: i64, dark: i64, camera: Camera) -> Preset {
    let wishes = Wishes { exposure: Some(us(exposure)), dark: Some(us(dark)), ..Wishes::default() };
    Preset {
        camera: Some(camera),
        ..Preset::new(Model::named("dlp6500").unwrap(), &wishes, Some(sequence(specs))).unwrap()
    }
}

fn sync(preset: &Preset) -> Synchrony {
    Synchrony::new(&preset.plan(), preset.camera.as_ref().unwrap())
}

fn says(preset: &Preset) -> String {
    sync(preset).problems.iter().map(|problem| problem.message.clone()).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_fault_is_named_and_its_fix_mends_it() {
    let on = |model, mode, camera| Preset { camera: Some(camera), ..preset(model, mode, &[]) };
    let wired = |output: &str, camera: Camera| Camera { output: Some(output.to_owned()), ..camera };
    let opto = Camera { logic: Some((3.3, 24.0)), ..camera(0, 400, 0) };
    for (mut preset, words) in [
        (
            dlp6500(&["phase"], 5000, 500, camera(0, 2500, 0)),
            "holds 50% of pattern 0, which cuts into its bit planes",
        ),
        (
            dlp6500(&["gray"], 1000, 200, Camera { overlap: true, ..camera(300, 1000, 0) }),
            "leaks into frame 0, 10%",
        ),
        (dlp6500(&["gray"], 1000, 0, camera(0, 1000, 1500)), "one pattern in 3"),
        (
            dlp6500(&["gray"], 1000, 0, Camera { least_pulse: us(28), ..camera(0, 1000, 0) }),
            "lasts 20 µs, too short",
        ),
        (dlp6500(&["gray"], 1000, 0, wired("Out 1", camera(0, 1000, 0))), "1 pulse for 11 patterns"),
        (
            dlp6500(
                &["gray"],
                1000,
                9000,
                Camera { shutter: Shutter::Rolling, skew: us(3000), ..camera(0, 1000, 0) },
            ),
            "never all open",
        ),
        (
            dlp6500(&["gray"], 1000, 200, Camera { overlap: true, ..camera(1200, 1000, 0) }),
            "Frame 0 holds pattern 1 in place of pattern 0",
        ),
        (on("pico2", "11", wired("AUXSYNC3", opto)), "gives 1.8 V, too little"),
        (
            on("tj25", "once", Camera { logic: Some((2.0, 5.0)), ..camera(0, 8333, 0) }),
            "12 V, which can destroy",
        ),
        (
            Preset {
                projector: crate::projector::Settings::A41(Default::default()),
                ..on("a41", "once", camera(0, 16_666, 0))
            },
            "Frame 0 holds no pattern",
        ),
        (on("dlp3010", "internal", wired("AUXSYNC0", camera(0, 200, 0))), "does not have"),
    ] {
        let problem = sync(&preset)
            .problems
            .into_iter()
            .find(|problem| problem.message.contains(words))
            .unwrap_or_else(|| panic!("{words}: {}", says(&preset)));
        preset.change(problem.fix.unwrap().change);
        assert!(sync(&preset).fault().is_none(), "{words}: {}", says(&preset));
    }
    assert!(says(&on("dlp6500", "video", camera(0, 1000, 0))).contains("no edge at all"));
}

#[test]
fn a_late_camera_is_triggered_from_the_pattern_before_and_frame_0_stays_pattern_0() {
    // The second is too slow for the delay's 20 ms, so each pattern gets a lead-in of its own.
    for (readout, lead_ins) in [(5000, 1), (30_000, 11)] {
        let solved = dlp6500(&["gray"], 1000, 0, camera(300, 1000, readout)).solve(true).unwrap();
        let (plan, sync) = (solved.preset.plan(), sync(&solved.preset));
        assert_eq!(plan.lead_ins.len(), lead_ins);
        assert!(solved.changes.join(" ").contains("lead-in"));
        assert_eq!(sync.capture.closest, Some(us(1300 + readout)));
        assert!(sync.frames(&plan).map(|(_, index)| plan.number_without_lead_ins(index)).eq(0..11));
        assert_eq!(solved.preset.solve(true).unwrap().preset, solved.preset, "solving again changes nothing");
        let quick = Preset { camera: Some(camera(5, 1000, 0)), ..solved.preset }.solve(true).unwrap().preset;
        assert_eq!(quick.sequence, sequence(&["gray"]));
    }
}

#[test]
fn a_steady_picture_serves_any_one_frame_of_exposure() {
    let slow = Preset { camera: Some(camera(20, 100, 10_000)), ..preset("tj25", "once", &["phase"]) };
    let solved = slow.solve(false).unwrap().preset;
    // 20 + 8333 + 10 000 µs need three frames of 120 Hz.
    assert_eq!((solved.plan().rate_hz, solved.camera.unwrap().exposure.whole_micros()), (40.0, us(8333)));
}

#[test]
fn what_cannot_be_solved_names_its_limit() {
    let short = dlp6500(&["gray"], 1000, 0, camera(0, 500, 0)).solve(true).err().unwrap();
    assert!(short.reason.contains("500 µs is too short: a whole pattern takes 1 ms"), "{}", short.reason);
    let on_pico =
        |camera| Preset { camera: Some(camera), ..preset("pico2", "11", &[]) }.solve(false).err().unwrap();
    let slow = on_pico(camera(0, 400, 5000));
    assert!(
        slow.reason.contains("mode fixes its times") && slow.reason.contains("busy") && slow.dimmer.is_none()
    );
    assert!(on_pico(PROFILES[1].camera()).dimmer.is_some());
}

#[test]
fn every_profile_is_solved_on_each_table_controller_with_its_margin() {
    for (profile, model) in PROFILES
        .iter()
        .flat_map(|profile| ["dlp6500", "dlp3010"].map(|model| (profile, Model::named(model).unwrap())))
    {
        let preset = Preset { camera: Some(profile.camera()), ..preset(model.name, model.modes[0], &[]) };
        let solved = preset
            .solve(false)
            .unwrap_or_else(|why| panic!("{} on {}: {}", profile.key, model.name, why.reason))
            .preset;
        assert!(
            sync(&solved).margins(&solved.plan()).iter().all(|&margin| margin >= profile.camera().margin),
            "{} on {}",
            profile.key,
            model.name
        );
    }
}

#[test]
fn a_late_exposure_ghosts_the_frames_and_breaks_the_decode_until_it_is_solved() {
    let late = dlp6500(
        &["black", "white", "gray-phase"],
        5000,
        0,
        Camera { overlap: true, ..camera(2000, 5000, 0) },
    );
    let scan = |preset: &Preset| {
        sync(preset).scan(&preset.plan(), Scene { noise: 0.0, ambient: 0.0, ..Scene::default() })
    };
    let (ghosted, solved) = (scan(&late), scan(&late.solve(true).unwrap().preset));
    // The wall gives back 65%, and 40% of the exposure falls on the white pattern.
    assert_eq!((ghosted.frames[0][0], solved.frames[0][0], solved.frames[1][0]), (66, 0, 166));
    assert!(ghosted.reading.unwrap().right < 0.5);
    assert!(solved.reading.unwrap().right > 0.99);
}

fn cameras() -> impl Strategy<Value = Camera> {
    let latency = prop_oneof![Just(0), 0..20_000_i64, 0..1_000_000_i64];
    let readout = prop_oneof![Just(0), 0..3000_i64, 0..60_000_i64];
    let shutter =
        prop::sample::select(vec![Shutter::Global, Shutter::Global, Shutter::Rolling, Shutter::GlobalReset]);
    (latency, 100..20_000_i64, readout, any::<bool>(), shutter, 0..9000_i64, 0..60_i64).prop_map(
        |(latency, exposure, readout, overlap, shutter, skew, pulse)| Camera {
            latency: Time::nanos(latency),
            overlap,
            shutter,
            skew: us(skew),
            least_pulse: us(pulse),
            ..camera(0, exposure, readout)
        },
    )
}

proptest! {
    #![proptest_config(cases(120))]

    #[test]
    fn a_solution_passes_check_and_the_analysis(camera in cameras(), model in 0..MODELS.len(), mode in 0..12_usize, keep: bool) {
        let model = MODELS[model];
        let mode = model.modes[mode % model.modes.len()];
        let preset = Preset { camera: Some(camera.clone()), ..preset(model.name, mode, &[]) };
        match preset.solve(keep) {
            Ok(solved) => {
                let (plan, sync) = (solved.preset.plan(), sync(&solved.preset));
                prop_assert_eq!((plan.first_error(), sync.fault(), sync.capture.missed_triggers()), (None, None, 0));
                prop_assert!(sync.frames(&plan).all(|(shot, _)| shot.is_whole() && shot.leak <= 0.001));
                prop_assert_eq!(sync.frames(&plan).count(), preset.plan().slots.len());
                prop_assert_eq!((sync.camera.latency, sync.camera.readout), (camera.latency, camera.readout));
                prop_assert!(!keep || sync.camera.exposure == camera.exposure);
                prop_assert_eq!(plan.timeline.longest_light(), preset.plan().timeline.longest_light());
            }
            // With a table of its own and a free exposure, a controller can serve any camera.
            Err(why) => prop_assert!(keep || !["on-the-fly", "internal"].contains(&mode), "{} {mode}: {}", model.name, why.reason),
        }
    }
}
