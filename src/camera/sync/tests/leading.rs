//! The camera as master.

use super::*;

fn leading(exposure: i64, period: i64) -> Camera {
    Camera { leads: Some(true), period: Some(us(period)), ..camera(0, exposure, 0) }
}

#[test]
fn every_projector_with_an_input_is_solved_to_follow_and_the_rest_say_why_not() {
    for (model, mode) in
        MODELS.iter().flat_map(|model| model.modes.iter().map(move |&mode| (model.name, mode)))
    {
        let camera = Camera { leads: Some(true), ..camera(7, 1000, 8000) };
        let given = Preset { camera: Some(camera), ..preset(model, mode, &[]) };
        match given.solve(FREE) {
            Ok(solved) => {
                let (plan, sync) = (solved.preset.plan(), sync(&solved.preset));
                assert!(sync.leads && ["on-the-fly", "pre-stored", "internal"].contains(&mode));
                assert!(
                    sync.frames(&plan).map(|(_, pattern)| pattern).eq(0..plan.slots.len()),
                    "{model} {mode}"
                );
                assert!(
                    sync.margins.iter().all(|&margin| margin >= us(80)),
                    "{model} {mode}: {:?}",
                    sync.margins
                );
            }
            Err(reason) => {
                assert!(reason.contains("trigger input") && says(&given).contains("cannot lead"), "{reason}");
                assert!(
                    !["on-the-fly", "pre-stored", "internal"].contains(&mode),
                    "{model} {mode}: {reason}"
                );
            }
        }
    }
}

#[test]
fn a_dlpc900_misses_the_edges_that_come_before_its_delay_light_and_black_frame_are_over() {
    let waiting = |camera| {
        let mut preset = dlp6500(&["gray"], 1000, 0, camera);
        preset.sequence.entries[0].cue.wait = Some(true);
        preset
    };
    // 105 µs of input delay, 1 ms of light and 105 µs of black.
    assert_eq!(sync(&waiting(leading(1105, 1210))).fault(), None);
    let hasty = waiting(leading(1105, 1209));
    assert_eq!(sync(&hasty).capture.missed_triggers(), 11);
    assert!(says(&hasty).contains("every 1.209 ms, but the projector needs 1.21 ms"), "{}", says(&hasty));
    let falling = waiting(Camera { edge: crate::timing::Slope::Falling, ..leading(1105, 2000) });
    assert!(says(&falling).contains("Trigger in 1 waits for a rising edge"));
    let kept = waiting(leading(1105, 3000)).solve(Keep { exposure: false, period: true }).unwrap().preset;
    assert_eq!(kept.camera.unwrap().period, Some(us(3000)));
}

#[test]
fn a_rolling_camera_that_leads_gets_its_light_once_the_last_row_is_open() {
    for model in ["dlp6500", "dlp3010"].map(|name| Model::named(name).unwrap()) {
        let rolling =
            Camera { leads: Some(true), shutter: Shutter::Rolling, skew: us(9000), ..camera(0, 100, 9000) };
        let solved =
            Preset { camera: Some(rolling), ..preset(model.name, model.modes[0], &["phase"]) }.solve(FREE);
        let plan = solved.unwrap().preset.plan();
        assert!((us(9100)..us(9400)).contains(&plan.timeline.light[0].span.start), "{}", model.name);
    }
}
