//! Solving after the camera's latency has been corrected by a timing error that captures have shown.

use crate::camera::Camera;
use crate::camera::sync::{Keep, SyncAnalysis};
use crate::preset::{Preset, SettingChange, Solved};
use crate::timing::Time;

/// What Solve found, and what it made of a measured timing error.
pub struct Answer {
    pub solved: Result<Solved, String>,
    pub correction: Option<String>,
}

/// `error` is how late the exposure was; negative if it was early.
pub fn solve(preset: &Preset, error: Time, keep: Keep) -> Answer {
    let plan = preset.plan();
    let camera = preset.camera.clone().unwrap_or_else(|| plan.fit(Camera::default(), None));
    let measured = format!(
        "The captures were exposed {} {}",
        error.abs(),
        if error < Time::ZERO { "early" } else { "late" }
    );
    let sync = SyncAnalysis::new(&plan, &camera);
    let (before, wanted) = (camera.latency, camera.latency + error);
    let after = wanted.max(Time::ZERO);
    let obstacle = if sync.leads {
        Some("A camera that leads has no latency to correct. Check its exposure time and its output's delay.")
    } else if preset.camera.is_some() && sync.fault().is_some() {
        // To add the error to figures that foretell it would count it twice.
        Some(
            "The camera's figures were out of sync already, so its latency was kept. Take new captures to check it.",
        )
    } else {
        (after == before).then_some("The camera's latency cannot go below 0. Delay the trigger by that much.")
    };
    if let Some(obstacle) = obstacle {
        return Answer { solved: preset.solve(keep), correction: Some(format!("{measured}. {obstacle}")) };
    }

    let corrected = Preset { camera: Some(Camera { latency: after, ..camera }), ..preset.clone() };
    let mut solved = corrected.solve(keep);
    let Ok(solution) = &mut solved else {
        let correction =
            format!("{measured}, which makes the camera's latency {after}. It was left at {before}.");
        return Answer { solved, correction: Some(correction) };
    };
    let row = SettingChange {
        setting: "Camera latency".to_owned(),
        before: before.to_string(),
        after: after.to_string(),
    };
    solution.settings.insert(0, row);
    solution.changes.insert(0, format!("Camera latency from {before} to {after}."));
    let mut correction =
        format!("{measured}, so the camera's latency was corrected from {before} to {after}.");
    if wanted < after {
        correction +=
            &format!(" It cannot go below 0, so delay the trigger by the other {}.", after - wanted);
    }
    Answer { solved, correction: Some(correction + " Apply, and take new captures to check it.") }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rigs::testing::preset;

    fn in_sync(latency: i64) -> Preset {
        let mut preset = preset("dlp5500", "on-the-fly", &["gray:cell=256"]);
        let camera = Camera { latency: Time::micros(latency), ..Camera::default() };
        preset.camera = Some(preset.plan().fit(camera, None));
        preset.solve(Keep::default()).unwrap().preset
    }

    fn corrected(preset: &Preset, error: i64) -> (Time, String) {
        let answer = solve(preset, Time::micros(error), Keep::default());
        (answer.solved.unwrap().preset.camera.unwrap().latency, answer.correction.unwrap())
    }

    #[test]
    fn the_latency_follows_the_error_and_stops_at_zero() {
        for (from, error, to, words) in [
            (10, 30, 40, "30 µs late, so the camera's latency was corrected from 10 µs to 40 µs"),
            (10, -4, 6, "4 µs early"),
            (10, -25, 0, "by the other 15 µs"),
            (0, -25, 0, "cannot go below 0"),
        ] {
            let (latency, said) = corrected(&in_sync(from), error);
            assert!(latency == Time::micros(to) && said.contains(words), "{latency}: {said}");
        }
    }

    #[test]
    fn an_error_that_the_figures_foretell_is_not_counted_twice() {
        let mut preset = in_sync(10);
        preset.camera.iter_mut().for_each(|camera| camera.exposure = camera.exposure * 3 / 2);
        let (latency, said) = corrected(&preset, 300);
        assert!(latency == Time::micros(10) && said.contains("out of sync already"), "{said}");
    }
}
