//! Frames from the virtual camera, as they are and with each fault put in.

use super::*;
use crate::camera::Camera;
use crate::camera::scene::{Object, SENSOR, Scene};
use crate::camera::sync::{Keep, SyncAnalysis};
use crate::preset::Preset;
use crate::projector::{Model, NewSettings};
use crate::rigs::testing::{preset, sequence};
use crate::timing::Time;

const SCAN: [&str; 4] = ["gray:cell=16,inverse=true", "phase:period=64,steps=4", "white", "black"];

struct Taken(Vec<Vec<f32>>, u16);

impl Frames for Taken {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn name(&self, index: usize) -> String {
        index.to_string()
    }

    fn read(&self, index: usize) -> Result<Frame, String> {
        let top = if self.1 == 255 { 255.0 } else { 4095.0 };
        let levels = self.0[index].iter().map(|level| (level * top / 255.0).round().clamp(0.0, top) as u16);
        Ok(Frame { size: SENSOR, maximum: self.1, levels: levels.collect() })
    }
}

fn photograph(preset: &Preset, blur: f64) -> Vec<Vec<f32>> {
    let (plan, scene) = (preset.plan(), Scene { object: Object::Sphere, blur, noise: 1.0, ambient: 2.0 });
    let frames = SyncAnalysis::new(&plan, preset.camera.as_ref().unwrap()).scan(&plan, scene).frames;
    frames.iter().map(|frame| frame.iter().copied().map(f32::from).collect()).collect()
}

/// Patterns of 5 ms with no dark time, and a camera that overlaps.
fn dlp5500(specs: &[&str], latency: i64, exposure: i64) -> Preset {
    let requested = NewSettings { exposure: Some(Time::micros(5000)), ..NewSettings::default() };
    let camera = Camera {
        latency: Time::micros(latency),
        exposure: Time::micros(exposure),
        overlap: true,
        ..Camera::default()
    };
    Preset {
        camera: Some(camera),
        ..Preset::new(Model::named("dlp5500").unwrap(), &requested, Some(sequence(specs))).unwrap()
    }
}

fn decoded(preset: &Preset, frames: Vec<Vec<f32>>) -> Decoded {
    decode(&preset.plan(), &Taken(frames, 255), &|_, _| true).unwrap()
}

fn kinds(decoded: &Decoded) -> Vec<Kind> {
    decoded.findings.iter().map(|finding| finding.kind).collect()
}

/// The share of pixels within `reach` of the column that the scene's geometry lights them with.
fn right(preset: &Preset, decoded: &Decoded, reach: f32) -> f32 {
    let spots = Object::Sphere.spots(preset.projector.model().size);
    let near = spots
        .iter()
        .zip(&decoded.maps[0].places)
        .filter(|(spot, place)| (spot.lit_by.0 as f32 - **place).abs() <= reach);
    near.count() as f32 / spots.len() as f32
}

#[test]
fn a_solved_scan_decodes_with_no_finding_on_every_family_at_8_and_12_bits() {
    for (model, mode) in
        [("pico2", "4"), ("tj25", "once"), ("dlp5500", "on-the-fly"), ("dlp3010", "internal")]
    {
        let solved = preset(model, mode, &SCAN).solve(Keep::default()).unwrap().preset;
        for maximum in [255, u16::MAX] {
            let decoded =
                decode(&solved.plan(), &Taken(photograph(&solved, 0.5), maximum), &|_, _| true).unwrap();
            assert_eq!((&decoded.findings[..], &decoded.not_checked[..]), (&[][..], &[][..]), "{model}");
            assert!(
                right(&solved, &decoded, 1.0) > 0.97 && (decoded.gamma.unwrap() - 1.0).abs() < 0.06,
                "{model} {:?}",
                decoded.gamma
            );
        }
    }
}

#[test]
fn codes_decode_without_inverses_or_references_and_say_what_they_cannot_reveal() {
    for (spec, reach) in [
        ("gray:cell=8", 4.5),
        ("heterodyne:counts=16,15", 1.0),
        ("complementary-gray-phase:period=64,steps=3", 1.0),
    ] {
        let preset = dlp5500(&[spec], 0, 5000);
        let decoded = decoded(&preset, photograph(&preset, 0.3));
        assert!(
            decoded.findings.is_empty() && right(&preset, &decoded, reach) > 0.9,
            "{spec}: {:?}",
            decoded.findings
        );
        let is_unchecked = decoded.not_checked.iter().any(|(kind, _)| *kind == Kind::Bands);
        assert_eq!(is_unchecked, spec.starts_with("heterodyne"), "{spec}");
    }
}

#[test]
fn bands_are_found_in_planes_that_have_no_inverse() {
    let preset = dlp5500(&["gray:cell=8"], 0, 5000);
    let mut frames = photograph(&preset, 0.3);
    for (number, frame) in frames.iter_mut().enumerate() {
        for (row, levels) in frame.chunks_mut(SENSOR.width).enumerate() {
            let gain = 0.85 + 0.15 * (row as f32 / 6.0 + 0.9 * number as f32).sin();
            levels.iter_mut().for_each(|level| *level *= gain);
        }
    }
    assert_eq!(kinds(&decoded(&preset, frames)), [Kind::Bands]);
}

/// Each frame three times as high and wide, so that it takes several bands.
struct Enlarged(Taken, bool);

impl Frames for Enlarged {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn name(&self, index: usize) -> String {
        self.0.name(index)
    }

    fn read(&self, index: usize) -> Result<Frame, String> {
        self.read_rows(index, &|height| (0..height).collect())
    }

    fn read_rows(&self, index: usize, pick: &dyn Fn(usize) -> Vec<usize>) -> Result<Frame, String> {
        let size = Size::new(3 * SENSOR.width, 3 * SENSOR.height);
        let row = |y: usize| self.0.0[index][y / 3 * SENSOR.width..][..SENSOR.width].iter();
        let levels = pick(size.height).into_iter().flat_map(row).flat_map(|&level| [level as u16; 3]);
        Ok(Frame { size, maximum: 255, levels: levels.collect() })
    }

    fn has_row_access(&self) -> bool {
        self.1
    }
}

#[test]
fn decoding_band_by_band_gives_the_maps_of_whole_frames() {
    let preset =
        dlp5500(&["gray:cell=64", "phase:period=64,steps=3", "gray:axis=y,cell=64,inverse=true"], 0, 5000);
    let frames = photograph(&preset, 0.3);
    let [whole, banded] = [false, true].map(|in_bands| {
        let frames = Enlarged(Taken(frames.clone(), 255), in_bands);
        let decoded = decode(&preset.plan(), &frames, &|_, _| true).unwrap();
        assert!(decoded.decoded > 0.9 && decoded.maps.len() == 2 && decoded.size.area() > 1 << 18);
        decoded.maps.iter().flat_map(|map| &map.places).map(|place| place.to_bits()).collect::<Vec<_>>()
    });
    assert!(whole == banded);
}

#[test]
fn frames_out_of_order_are_named_and_still_decode() {
    let preset = dlp5500(&SCAN, 0, 5000);
    type Spoil = fn(&mut Vec<Vec<f32>>);
    let cases: [(Spoil, Kind, &str); 4] = [
        (|frames| frames.rotate_left(3), Kind::Order, "pattern 0 is in frame 15"),
        (|frames| frames.swap(5, 6), Kind::Order, "Frames 5 and 6 are swapped"),
        (|frames| frames.insert(0, frames[17].clone()), Kind::Count, "without frame 0"),
        (|frames| drop(frames.remove(7)), Kind::Count, "none for pattern 7"),
    ];
    for (spoil, kind, words) in cases {
        let mut frames = photograph(&preset, 0.5);
        spoil(&mut frames);
        let decoded = decoded(&preset, frames);
        assert!(
            kinds(&decoded) == [kind] && decoded.findings[0].message.contains(words),
            "{words}: {:?}",
            decoded.findings
        );
        assert!(right(&preset, &decoded, 1.0) > 0.95, "{words}");
    }
    let mut frames = photograph(&preset, 0.5);
    frames[13] = frames[12].clone();
    assert!(
        decoded(&preset, frames)
            .findings
            .iter()
            .any(|finding| finding.kind == Kind::Order && finding.frames == [13])
    );
}

#[test]
fn each_fault_of_the_light_is_named_alone() {
    let preset = dlp5500(&SCAN, 0, 5000);
    type Spoil = fn(usize, usize, f32) -> f32;
    let cases: [(Spoil, Kind); 5] = [
        (|_, _, level| level * 2.0, Kind::Saturated),
        (|_, _, level| level * 0.08, Kind::Dim),
        (|frame, _, level| level * [1.0, 1.0, 0.8, 0.8, 0.9][frame % 5], Kind::Flicker),
        (
            |frame, row, level| level * (0.85 + 0.15 * (row as f32 / 6.0 + 0.9 * frame as f32).sin()),
            Kind::Bands,
        ),
        (|_, _, level| 255.0 * (level / 255.0).powf(2.2), Kind::Gamma),
    ];
    for (spoil, kind) in cases {
        let mut frames = photograph(&preset, 0.5);
        for (number, frame) in frames.iter_mut().enumerate() {
            frame
                .iter_mut()
                .enumerate()
                .for_each(|(pixel, level)| *level = spoil(number, pixel / SENSOR.width, *level));
        }
        let decoded = decoded(&preset, frames);
        assert_eq!(kinds(&decoded), [kind], "{:?}", decoded.findings);
        assert!(kind != Kind::Gamma || (decoded.gamma.unwrap() - 2.2).abs() < 0.1, "{:?}", decoded.gamma);
    }
    let fine = dlp5500(&["gray:inverse=true"], 0, 5000);
    assert_eq!(kinds(&decoded(&fine, photograph(&fine, 2.0))), [Kind::Blur]);
}

#[test]
fn a_late_exposure_is_a_leak_of_its_own_length_and_a_short_one_is_a_cut() {
    let late = dlp5500(&SCAN[..1], 1000, 5000);
    let found = decoded(&late, photograph(&late, 0.5));
    assert_eq!(kinds(&found), [Kind::Leak]);
    assert!(
        (found.findings[0].timing_error.unwrap() - Time::micros(1000)).abs() < Time::micros(150),
        "{:?}",
        found.findings
    );
    // The camera closes 2 ms early, and then it opens 1.8 ms late.
    for (latency, exposure, error) in [(0, 3000, -2000), (1800, 3200, 1800)] {
        let short = dlp5500(&SCAN, latency, exposure);
        let found = decoded(&short, photograph(&short, 0.5));
        assert_eq!(kinds(&found), [Kind::Cut], "{error}: {:?} {:?}", found.gamma, found.not_checked);
        let off = found.findings[0].timing_error.unwrap() - Time::micros(error);
        assert!(off.abs() <= Time::micros(5000) / 10, "{:?}", found.findings);
    }
}

#[test]
fn the_error_of_a_leak_includes_the_dark_time_that_it_crossed() {
    let mut late = dlp5500(&SCAN[..1], 2000, 5000);
    crate::projector::dlpc900::settings::Settings::within(&mut late.projector).unwrap().dark =
        Time::micros(1000);
    let found = decoded(&late, photograph(&late, 0.5)).findings;
    assert!((found[0].timing_error.unwrap() - Time::micros(2000)).abs() < Time::micros(150), "{found:?}");
}

#[test]
fn frames_of_another_sequence_and_an_ambiguous_sequence_are_not_passed() {
    let (asked, shown) = (
        dlp5500(&["gray:cell=16,inverse=true"], 0, 5000),
        dlp5500(&["long-run:cell=16", "gray:axis=y,cell=16"], 0, 5000),
    );
    assert!(kinds(&decoded(&asked, photograph(&shown, 0.5))).contains(&Kind::Order));
    let wrapped = dlp5500(&["phase:period=64"], 0, 5000);
    assert_eq!(kinds(&decoded(&wrapped, photograph(&wrapped, 0.5))), [Kind::Ambiguous]);
}

#[test]
fn the_recipe_of_flat_greys_gives_the_whole_response_curve() {
    let mut preset = dlp5500(&["white"], 0, 5000);
    let recipe =
        crate::pattern::recipes::RECIPES.iter().find(|recipe| recipe.key == "measure-response").unwrap();
    preset.sequence = (recipe.build)(preset.plan().canvas).unwrap();
    let mut frames = photograph(&preset, 0.5);
    frames.iter_mut().flatten().for_each(|level| *level = 255.0 * (*level / 255.0).powf(1.8));
    let decoded = decoded(&preset, frames);
    assert!(
        kinds(&decoded) == [Kind::Gamma] && (decoded.gamma.unwrap() - 1.8).abs() < 0.06,
        "{:?}",
        decoded.gamma
    );
    let is_near = |&(level, share): &(u8, f64)| (share - (f64::from(level) / 255.0).powf(1.8)).abs() < 0.02;
    assert!(decoded.response.len() == 16 && decoded.response.iter().all(is_near), "{:?}", decoded.response);
}

#[test]
fn a_camera_whose_pixels_keep_step_with_the_stripes_gets_no_finding() {
    struct Direct(Vec<crate::pattern::Pattern>);
    impl Frames for Direct {
        fn count(&self) -> usize {
            self.0.len()
        }

        fn name(&self, index: usize) -> String {
            index.to_string()
        }

        fn read(&self, index: usize) -> Result<Frame, String> {
            let levels =
                self.0[index].to_pixels().into_iter().map(|level| u16::from(level) / 2 + 20).collect();
            Ok(Frame { size: self.0[index].size(), maximum: 255, levels })
        }
    }
    for code in ["gray", "gray:axis=y"] {
        let plan = dlp5500(&["white", "black", code], 0, 5000).plan();
        let found = decode(&plan, &Direct(plan.patterns()), &|_, _| true).unwrap();
        assert!(found.findings.is_empty() && found.decoded == 1.0, "{code}: {:?}", found.findings);
    }
}
