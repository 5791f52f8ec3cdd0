mod leading;
mod properties;
mod video;

use super::{Keep, SyncAnalysis};
use crate::camera::scene::Scene;
use crate::camera::{Camera, PROFILES, Shutter};
use crate::preset::Preset;
use crate::projector::{MODELS, Model, NewSettings, Severity};
use crate::rigs::testing::{preset, sequence};
use crate::timing::Time;

const FREE: Keep = Keep { exposure: false, period: false };
const KEPT: Keep = Keep { exposure: true, period: false };

fn us(micros: i64) -> Time {
    Time::micros(micros)
}

fn camera(latency: i64, exposure: i64, readout: i64) -> Camera {
    Camera { latency: us(latency), exposure: us(exposure), readout: us(readout), ..Camera::default() }
}

fn dlp6500(specs: &[&str], exposure: i64, dark: i64, camera: Camera) -> Preset {
    let requested =
        NewSettings { exposure: Some(us(exposure)), dark: Some(us(dark)), ..NewSettings::default() };
    Preset {
        camera: Some(camera),
        ..Preset::new(Model::named("dlp6500").unwrap(), &requested, Some(sequence(specs))).unwrap()
    }
}

fn sync(preset: &Preset) -> SyncAnalysis {
    SyncAnalysis::new(&preset.plan(), preset.camera.as_ref().unwrap())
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
        (dlp6500(&["gray"], 1000, 0, camera(0, 1000, 1500)), "only one in 3"),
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
            "is shorter than the row skew, 3 ms, plus the light, 1 ms",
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
        (on("tj25", "once", camera(0, 8333, 5000)), "or raise the repeats"),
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
        let solved =
            dlp6500(&["gray"], 1000, 0, Camera { margin: Some(us(0)), ..camera(300, 1000, readout) })
                .solve(KEPT)
                .unwrap();
        let (plan, sync) = (solved.preset.plan(), sync(&solved.preset));
        assert_eq!(plan.lead_ins.len(), lead_ins);
        assert!(solved.changes.join(" ").contains("lead-in"));
        assert_eq!(sync.capture.closest, Some(us(1300 + readout)));
        assert!(sync.frames(&plan).map(|(_, index)| plan.number_without_lead_ins(index)).eq(0..11));
        assert_eq!(solved.preset.solve(KEPT).unwrap().preset, solved.preset, "solving again changes nothing");
        let quick = Preset { camera: Some(camera(5, 1000, 0)), ..solved.preset }.solve(KEPT).unwrap().preset;
        assert_eq!(quick.sequence, sequence(&["gray"]));
    }
}

#[test]
fn a_steady_picture_serves_any_one_frame_of_exposure() {
    let slow = Preset { camera: Some(camera(20, 100, 10_000)), ..preset("tj25", "once", &["phase"]) };
    let solved = slow.solve(FREE).unwrap().preset;
    // 20 + 8333 + 10 000 µs need three frames of 120 Hz.
    assert_eq!((solved.plan().rate_hz, solved.camera.unwrap().exposure.whole_micros()), (40.0, us(8333)));
}

#[test]
fn what_cannot_be_solved_names_its_limit() {
    let short = dlp6500(&["phase"], 5000, 0, camera(0, 500, 0)).solve(KEPT).err().unwrap();
    assert!(short.contains("500 µs is too short: a whole pattern takes 5 ms"), "{short}");
    let on_pico = |camera| Preset { camera: Some(camera), ..preset("pico2", "11", &[]) }.solve(FREE);
    let slow = on_pico(camera(0, 400, 5000)).err().unwrap();
    assert!(slow.contains("mode fixes its times") && slow.contains("busy"), "{slow}");
    let dimmer = on_pico(PROFILES[1].camera()).unwrap().preset;
    assert!(sync(&dimmer).headline(&dimmer.plan()).starts_with("In sync"));
}

#[test]
fn every_profile_is_solved_on_each_table_controller_with_its_margin() {
    for (profile, model) in PROFILES
        .iter()
        .flat_map(|profile| ["dlp6500", "dlp3010"].map(|model| (profile, Model::named(model).unwrap())))
    {
        let preset = Preset { camera: Some(profile.camera()), ..preset(model.name, model.modes[0], &[]) };
        let solved = preset
            .solve(FREE)
            .unwrap_or_else(|why| panic!("{} on {}: {}", profile.key, model.name, why))
            .preset;
        assert!(
            sync(&solved).margins.iter().all(|&margin| margin >= us(10)),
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
    let (ghosted, solved) = (scan(&late), scan(&late.solve(KEPT).unwrap().preset));
    // The wall gives back 65%, and 40% of the exposure falls on the white pattern.
    assert_eq!((ghosted.frames[0][0], solved.frames[0][0], solved.frames[1][0]), (66, 0, 166));
    assert!(ghosted.reading.unwrap().right < 0.5);
    assert!(solved.reading.unwrap().right > 0.99);
}

#[test]
fn the_default_margin_is_a_hundredth_of_the_frame_and_a_stated_one_is_kept() {
    let rolling = Camera { shutter: Shutter::Rolling, skew: us(8000), ..camera(6, 1000, 100_000) };
    let solved =
        |margin| dlp6500(&["gray"], 3500, 0, Camera { margin, ..rolling.clone() }).solve(FREE).unwrap();
    // 6 µs, 11.5 ms of exposure and 100 ms of readout.
    let default = solved(None);
    assert_eq!(default.margin.wanted, us(1116));
    assert!(sync(&default.preset).margins.iter().all(|&margin| margin >= us(1116)));
    assert!(default.preset.plan().problems.iter().all(|problem| problem.severity > Severity::Warning));
    for stated in [0, 2, 5000].map(us) {
        let preset = solved(Some(stated)).preset;
        let read = Preset::read(preset.to_text().as_bytes()).unwrap();
        assert_eq!(read.camera.unwrap().margin, Some(stated));
        assert_eq!(sync(&preset).margins.into_iter().min(), Some(stated));
    }
}

#[test]
fn without_room_for_the_default_margin_solve_takes_what_there_is_and_says_so() {
    let solved = dlp6500(&["gray"], 1000, 0, camera(10, 1000, 5000)).solve(KEPT).unwrap();
    assert_eq!(sync(&solved.preset).margins, [0, 0, 61].map(us));
    assert!(solved.result.contains("less room than that: 0 µs for an earlier exposure"), "{}", solved.result);
}

#[test]
fn what_new_writes_is_in_sync_with_an_ideal_camera_and_has_no_warning() {
    for model in MODELS {
        let preset = Preset::new(model, &NewSettings::default(), None).unwrap();
        let plan = preset.plan();
        let sync = SyncAnalysis::new(&plan, &plan.fit(Camera::default(), None));
        if model.name == "generic" {
            assert!(sync.fault().is_some_and(|fault| fault.message.contains("no trigger")));
            assert_eq!(plan.problems_with(&crate::pattern::proof::prove(&plan.slots), &[]), []);
            continue;
        }
        let problems = plan.problems_with(&crate::pattern::proof::prove(&plan.slots), &sync.problems);
        assert!(
            problems.iter().all(|problem| problem.severity > Severity::Warning),
            "{}: {problems:?}",
            model.name
        );
        assert!(
            sync.frames(&plan).filter(|(shot, _)| shot.is_whole()).count() == plan.slots.len(),
            "{}",
            model.name
        );
    }
}

#[test]
fn a_skew_that_outlasts_the_readout_is_named_and_its_fix_speeds_the_solution_up() {
    let rolling = PROFILES.iter().find(|profile| profile.key == "ace-usb-rolling").unwrap().camera();
    let mut preset = dlp6500(&["gray"], 1000, 0, Camera { readout: us(8000), ..rolling });
    let conflict =
        sync(&preset).problems.into_iter().find(|problem| problem.message.contains("37.77 ms, is longer"));
    preset.change(conflict.unwrap().fix.unwrap().change);
    // 8 ms of skew, 1 ms of light and 8 ms of readout, with three margins of 171 µs.
    assert_eq!(sync(&preset.solve(FREE).unwrap().preset).capture.closest, Some(us(17_519)));
}

#[test]
fn the_light_that_the_plot_paints_is_that_of_the_row_that_the_text_names() {
    // The first row is open from 20 µs before the light, and the last only from 3 ms later.
    let rolling = Camera { shutter: Shutter::Rolling, skew: us(3000), ..camera(0, 4100, 0) };
    let preset = dlp6500(&["gray"], 1000, 20_000, rolling);
    let (plan, sync) = (preset.plan(), sync(&preset));
    assert!(says(&preset).contains("The last row of frame 0 gets no light"), "{}", says(&preset));
    assert_eq!(sync.capture.shots[0].held(&plan.timeline, &sync.camera).count(), 0);
}
