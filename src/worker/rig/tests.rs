//! Scans and Tune, with the simulated camera before each simulated projector.

use super::*;
use crate::camera::Camera;
use crate::camera::captures::{self, Kind};
use crate::camera::live::catalog::CameraDevice;
use crate::camera::live::scan::Scan;
use crate::camera::scene::Object;
use crate::camera::sync::Keep;
use crate::projector::{NewSettings, Seen, Simulation};
use crate::rigs::testing::{preset, sequence};
use crate::transport::Faults;

const GRAY: [&str; 3] = ["white", "black", "gray:cell=64,inverse=true"];
const SLOW: &str = "sim:latency=137us,readout=8ms";

/// Cancels once it has been told of progress this often.
struct Patience(usize);

impl Observer for Patience {
    fn progress(&mut self, _: &'static str, _: usize, _: usize) -> bool {
        self.0 = self.0.saturating_sub(1);
        self.0 > 0
    }
}

/// The simulator stands for a real projector here, so that it asks before an erase.
struct Desk {
    simulation: Simulation,
    connection: Connection,
    screen: Screen,
    camera: OpenCamera,
    options: ApplyOptions,
    patience: Patience,
}

impl Desk {
    fn new(preset: &Preset, camera: &str) -> Self {
        let (model, screen) = (preset.projector.model(), Screen::default());
        let simulation = Simulation::new((model.simulator)());
        simulation.install(preset.plan().program.firmware_images());
        let mut connection = Connection::over(simulation.link(Faults::default()), None, model, drop);
        connection.throw_on(&screen);
        screen.face(Some(simulation.clone()));
        screen.set_iris(&preset.plan());
        let camera = OpenCamera::new(CameraDevice::named(camera).unwrap().open(&screen).unwrap());
        let options = ApplyOptions {
            consent: Consent { erase_flash: true, unlock_leds: false },
            ..ApplyOptions::default()
        };
        Self { simulation, connection, screen, camera, options, patience: Patience(usize::MAX) }
    }

    fn rig(&mut self) -> Rig<'_> {
        Rig::new(
            &mut self.connection,
            &mut self.camera,
            false,
            &self.screen,
            self.options,
            &mut self.patience,
        )
        .unwrap()
    }

    fn seen(&self) -> Seen {
        self.simulation.seen(&mut std::iter::empty())
    }
}

fn scan(preset: &Preset, camera: &str) -> Result<Scan, RigError> {
    Desk::new(preset, camera).rig().scan(preset, Stepping::default())
}

fn tune(preset: &Preset, camera: &str) -> (Result<Tuned, RigError>, Measured) {
    let mut measured = Measured::default();
    (Desk::new(preset, camera).rig().tune(preset, &mut measured), measured)
}

fn solved(preset: Preset, latency: i64, readout: i64) -> Preset {
    let camera =
        Camera { latency: Time::micros(latency), readout: Time::micros(readout), ..Camera::default() };
    Preset { camera: Some(camera), ..preset }.solve(Keep::default()).unwrap().preset
}

/// Holds each frame against its pattern, at the places where the scene's geometry puts the camera's pixels.
fn assert_frames_show_their_patterns(preset: &Preset, scan: &Scan) {
    let (plan, name) = (preset.plan(), preset.projector.model().name);
    let (subjects, spots) = (plan.subjects(), Object::Sphere.spots(plan.canvas.size));
    assert_eq!(scan.patterns(), subjects.len(), "{name}");
    for (number, frame) in scan.frames() {
        let pattern = &plan.slots[subjects[number]].pattern;
        let agrees = |&(spot, &level): &(&crate::camera::scene::Spot, &u16)| {
            (pattern.rgb(spot.lit_by.0, spot.lit_by.1)[0] > 127) == (f32::from(level) > 130.0 * spot.shade)
        };
        let right = spots.iter().zip(&frame.levels).filter(agrees).count();
        assert!(right * 100 > spots.len() * 97, "{name}: frame {number} has {right} right");
    }
}

#[test]
fn a_triggered_scan_gives_each_pattern_its_frame_on_every_family() {
    let internal = ["black", "white", "gray:origin=centred"];
    let presets = [
        (solved(preset("dlp5500", "on-the-fly", &GRAY), 137, 8000), SLOW),
        (solved(preset("dlp2010", "internal", &GRAY), 137, 8000), SLOW),
        (solved(preset("dlp2010", "external", &GRAY), 137, 8000), SLOW),
        (solved(preset("a41", "loop", &GRAY), 137, 8000), SLOW),
        (solved(preset("pico2", "7", &GRAY), 137, 8000), SLOW),
        (solved(preset("dlp4500", "pre-stored", &GRAY), 137, 8000), SLOW),
        // It runs freely, and only the pictures tell where it begins.
        (preset("pico2", "10", &internal), "sim"),
        (preset("tj25", "step", &GRAY), "sim"),
    ];
    for (preset, camera) in presets {
        let scan = scan(&preset, camera).unwrap();
        assert_eq!(scan.fault(), None);
        assert_frames_show_their_patterns(&preset, &scan);
    }
}

#[test]
fn a_camera_that_leads_takes_each_pattern() {
    let camera = Camera { leads: Some(true), readout: Time::micros(8000), ..Camera::default() };
    let led = Preset { camera: Some(camera), ..preset("dlp2010", "internal", &GRAY) }
        .solve(Keep::default())
        .unwrap()
        .preset;
    let taken = scan(&led, SLOW).unwrap();
    assert_eq!(taken.fault(), None);
    assert_frames_show_their_patterns(&led, &taken);
    assert!(scan(&led, &format!("{SLOW},drop=1")).is_err());
}

#[test]
fn with_no_trigger_every_family_is_stepped_through() {
    let modes = [
        ("dlp5500", "on-the-fly"),
        ("dlp2010", "internal"),
        ("tj25", "loop"),
        ("pico2", "6"),
        ("generic", "video"),
    ];
    for (model, mode) in modes {
        let preset = preset(model, mode, &["black", "white", "gray:cell=256"]);
        let scan = scan(&preset, "sim:webcam,drop=4").unwrap();
        assert_eq!(scan.fault(), None);
        assert_frames_show_their_patterns(&preset, &scan);
    }
    let blind = scan(&preset("dlp2010", "internal", &["black", "white"]), "sim:webcam,gain=0");
    assert!(blind.is_err_and(|error| error.to_string().contains("the light")));
}

#[test]
fn lost_frames_are_named_and_shift_nothing() {
    let preset = solved(preset("dlp2010", "internal", &GRAY), 137, 8000);
    for lost in [vec![0], vec![4, 7], vec![9], vec![0, 5, 9]] {
        let drops: String = lost.iter().map(|frame| format!(",drop={}", frame + 1)).collect();
        let scan = scan(&preset, &format!("{SLOW}{drops}")).unwrap();
        assert_eq!(scan.lost(), lost);
        assert!(scan.fault().unwrap().contains("lost packets"));
        assert_frames_show_their_patterns(&preset, &scan);
        let findings = captures::decode(&preset.plan(), &scan, &|_, _| true).unwrap().findings;
        assert!(
            findings[0].kind == Kind::Count && findings[0].message.contains(&crate::words::patterns(&lost)),
            "{findings:?}"
        );
    }
}

#[test]
fn triggers_that_a_slow_camera_ignores_are_found_by_the_timestamps() {
    let preset = solved(preset("dlp2010", "internal", &GRAY), 137, 5000);
    let scan = scan(&preset, SLOW).unwrap();
    assert_eq!(scan.lost(), [1, 3, 5, 7, 9]);
    assert_frames_show_their_patterns(&preset, &scan);
}

#[test]
fn tune_finds_latency_and_readout_from_the_frames_alone() {
    for (model, mode, latency, readout, gamma) in [
        ("dlp5500", "on-the-fly", 137, 8000, 1.0),
        ("dlp5500", "on-the-fly", 1480, 300, 2.2),
        ("dlp2010", "internal", 137, 8000, 0.45),
        ("dlp2010", "external", 3, 21_000, 1.0),
        ("pico2", "7", 137, 8000, 1.0),
        ("dlp4500", "video-pattern", 137, 8000, 1.0),
        ("dlp4500", "pre-stored", 900, 8000, 2.2),
    ] {
        let camera = format!("sim:latency={latency}us,readout={readout}us,gamma={gamma}");
        let (tuned, measured) = tune(&preset(model, mode, &GRAY), &camera);
        let tuned = tuned.unwrap_or_else(|error| panic!("{model} {camera}: {error}"));
        let found = tuned.solved.preset.camera.clone().unwrap();
        assert!(
            (found.latency - Time::micros(latency)).abs() <= Time::micros(5),
            "{model} {camera}: {}",
            found.latency
        );
        let spare = found.latency + found.readout - Time::micros(latency + readout);
        assert!((Time::ZERO..Time::micros(100)).contains(&spare), "{model} {camera}: {}", found.readout);
        assert!(
            tuned.findings.is_empty() && measured.frames <= 200 && measured.latency == Some(found.latency)
        );
        assert_frames_show_their_patterns(
            &tuned.scanned,
            &scan(&tuned.scanned, &camera.replace(&format!("gamma={gamma}"), "")).unwrap(),
        );
    }
}

#[test]
fn tune_lowers_the_led_or_else_an_exposure_until_white_does_not_clip() {
    let requested = NewSettings { exposure: Some(Time::micros(2000)), ..NewSettings::default() };
    let long =
        Preset::new(crate::projector::Model::named("dlp5500").unwrap(), &requested, Some(sequence(&GRAY)))
            .unwrap();
    for (preset, setting) in [
        (preset("tj25", "loop", &GRAY), "Brightness"),
        (long, "Exposure time"),
        (preset("pico2", "6", &GRAY), "Camera exposure time"),
    ] {
        let tuned = tune(&preset, "sim:latency=20us,gain=3").0.unwrap();
        let brightest = tuned.scan.frames().flat_map(|(_, frame)| &frame.levels).max().unwrap();
        assert!((110..250).contains(brightest), "{setting}: {brightest}");
        assert!(
            tuned.solved.settings.iter().any(|change| change.setting == setting),
            "{:?}",
            tuned.solved.changes
        );
    }
}

#[test]
fn tune_raises_the_led_only_to_its_safe_limit() {
    let tuned = tune(&preset("a41", "loop", &GRAY), "sim:gain=0.05").0.unwrap();
    let crate::projector::Settings::A41(settings) = &tuned.solved.preset.projector else {
        panic!("another projector")
    };
    assert_eq!(settings.brightness, 100);
}

#[test]
fn tune_names_the_likely_cause() {
    for model in ["dlp2010", "tj25"] {
        let preset = preset(model, if model == "tj25" { "loop" } else { "internal" }, &GRAY);
        for (camera, cause) in [
            ("sim:unwired", "sees no trigger"),
            ("sim:gain=0", "sees no light"),
            ("sim:glare=40", "only glare"),
            ("sim:unplug=9", "unplugged"),
            ("sim:refuse=ExposureAuto", "refuses Off for ExposureAuto"),
            ("sim:webcam", "no trigger input"),
        ] {
            let error = tune(&preset, camera).0.err().unwrap().to_string();
            assert!(error.contains(cause), "{model} {camera}: {error}");
        }
    }
}

#[test]
fn tune_asks_before_it_erases_and_a_cancel_at_any_point_puts_both_devices_back() {
    let preset = preset("dlp2010", "internal", &GRAY);
    let plan = Arc::new(preset.plan());
    for (patience, may_erase) in
        [(usize::MAX, false), (1, true), (5, true), (40, true), (150, true), (260, true)]
    {
        let mut desk = Desk::new(&preset, SLOW);
        desk.connection.apply(&plan, desk.options, &mut |_| true).unwrap();
        let before = (desk.seen(), desk.camera.read_back().unwrap());
        (desk.patience, desk.options.consent.erase_flash) = (Patience(patience), may_erase);
        let mut rig = desk.rig();
        let error = rig.tune(&preset, &mut Measured::default()).err().unwrap();
        assert!(
            if may_erase {
                error == RigError::Cancelled
            } else {
                matches!(error, RigError::Projector(DriverError::WouldErase(_))) && !rig.touched
            },
            "{error}"
        );
        rig.leave(Some(&plan), true).unwrap();
        assert!((desk.seen(), desk.camera.read_back().unwrap()) == before, "after {patience}");
    }
}

#[test]
fn a_sequence_that_does_not_decode_is_confirmed_with_a_gray_code() {
    let preset = preset("dlp2010", "internal", &["white", "phase:period=64"]);
    let tuned = tune(&preset, SLOW).0.unwrap();
    assert!(
        tuned.solved.preset.sequence == preset.sequence
            && tuned.scanned.sequence != preset.sequence
            && tuned.decoded > 0.9
    );
}
