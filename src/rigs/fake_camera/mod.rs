//! Aravis's fake GigE Vision camera, showing what the simulated camera sees. `tests/cameras.sh` runs these tests.

mod aravis;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use self::aravis::{Fake, TRIGGER_SOFTWARE, TRIGGER_SOURCE};
use super::testing;
use crate::camera::live::catalog::CameraDevice;
use crate::camera::live::scan::Scan;
use crate::camera::live::{CameraError, Grabbed, LiveCamera, OpenCamera, Setup, Trigger, Value};
use crate::formats;
use crate::preset::Preset;
use crate::projector::{ApplyOptions, Consent, Screen};
use crate::timing::Time;
use crate::worker::rig::{Observer, Rig, RigError, Stepping};

const ID: &str = "gige:127.0.0.1";
const PATIENCE: Duration = Duration::from_secs(5);

fn open(id: &str, screen: &Screen) -> Box<dyn LiveCamera> {
    CameraDevice::named(id).unwrap().open(screen).unwrap()
}

/// The real driver, with a trigger wire. The fake camera's own `Line0` never fires, so each trigger that the simulated
/// camera would take sets off a software trigger inside it.
struct Wired {
    driver: Box<dyn LiveCamera>,
    fake: Arc<Fake>,
    screen: Screen,
    wire: Option<(Arc<AtomicBool>, JoinHandle<()>)>,
}

impl LiveCamera for Wired {
    fn read(&mut self, feature: &str) -> Result<Option<Value>, CameraError> {
        self.driver.read(feature)
    }

    fn write(&mut self, feature: &str, value: &Value) -> Result<(), CameraError> {
        self.driver.write(feature, value)
    }

    fn trigger(&mut self) -> Result<(), CameraError> {
        self.driver.trigger()
    }

    fn start(&mut self) -> Result<(), CameraError> {
        let mut eye = open("sim", &self.screen);
        for (feature, own) in [("ExposureTime", "ExposureTimeAbs"), ("TriggerMode", "TriggerMode")] {
            eye.write(feature, &self.driver.read(own)?.unwrap())?;
        }
        let source = self.driver.read("TriggerSource")?.unwrap();
        eye.write("TriggerSource", &source)?;
        eye.start()?;
        if source == Value::text("Software") {
            self.fake.show(move || eye.grab(Duration::ZERO).unwrap());
            return self.driver.start();
        }
        let (taken, waiting) = crossbeam_channel::bounded(1);
        self.fake.show(move || waiting.try_recv().ok());
        self.driver.start()?;
        self.fake.write(TRIGGER_SOURCE, 1);
        let is_cut = Arc::new(AtomicBool::new(false));
        let (fake, cut) = (Arc::clone(&self.fake), Arc::clone(&is_cut));
        let wire = std::thread::spawn(move || {
            while !cut.load(Ordering::SeqCst) {
                if taken.is_empty()
                    && let Some(grabbed) = eye.grab(Duration::ZERO).unwrap()
                {
                    taken.send(grabbed).unwrap();
                    fake.write(TRIGGER_SOFTWARE, 1);
                }
                std::thread::sleep(Duration::from_millis(1));
            }
        });
        self.wire = Some((is_cut, wire));
        Ok(())
    }

    fn grab(&mut self, patience: Duration) -> Result<Option<Grabbed>, CameraError> {
        self.driver.grab(patience)
    }

    fn stop(&mut self) -> Result<(), CameraError> {
        if let Some((is_cut, wire)) = self.wire.take() {
            is_cut.store(true, Ordering::SeqCst);
            wire.join().unwrap();
            self.fake.write(TRIGGER_SOURCE, 0);
        }
        self.driver.stop()
    }

    fn incomplete(&self) -> u64 {
        self.driver.incomplete()
    }
}

struct Nobody;

impl Observer for Nobody {
    fn progress(&mut self, _: &'static str, _: usize, _: usize) -> bool {
        true
    }
}

fn preset() -> Preset {
    let fresh = testing::preset("dlp2010", "internal", &["white", "black", "gray:cell=8"]);
    Preset { camera: Some(fresh.plan().fit(Default::default(), None)), ..fresh }
}

/// With the notes for the user. The camera must get its features back.
fn scan(fake: &Arc<Fake>, is_wired: bool) -> (Result<Scan, RigError>, Vec<String>) {
    let (preset, screen, before) = (preset(), Screen::default(), fake.settings());
    let mut connection = testing::Rig::new("dlp2010", "sim").connection;
    connection.throw_on(&screen);
    screen.set_iris(&preset.plan());
    let wired =
        Wired { driver: open(ID, &screen), fake: Arc::clone(fake), screen: screen.clone(), wire: None };
    let (mut camera, mut nobody) = (OpenCamera::new(Box::new(wired)), Nobody);
    let options =
        ApplyOptions { consent: Consent { erase_flash: true, unlock_leds: false }, ..Default::default() };
    let mut rig = Rig::new(&mut connection, &mut camera, is_wired, &screen, options, &mut nobody).unwrap();
    let outcome = (rig.scan(&preset, Stepping::default()), rig.take_notes());
    assert_ne!(fake.settings(), before);
    drop(camera);
    assert_eq!(fake.settings(), before);
    outcome
}

fn save(scan: &Scan, name: &str) {
    let folder = PathBuf::from(std::env::var_os("STRIPELAB_SCANS").unwrap()).join(name);
    formats::scan::write(scan, &preset().to_text(), &folder).unwrap();
}

#[test]
#[ignore = "tests/cameras.sh runs it, in a network namespace"]
fn a_stepped_scan_takes_lost_frames_again() {
    let fake = Fake::new();
    for (loss, name) in [(0.0, "stepped"), (0.005, "stepped-with-loss")] {
        fake.lose(loss);
        let (scan, notes) = scan(&fake, false);
        let scan = scan.unwrap();
        assert_eq!(scan.fault(), None);
        assert_eq!(notes.iter().any(|note| note.contains("lost on the way")), loss > 0.0, "{notes:?}");
        save(&scan, name);
    }
}

#[test]
#[ignore = "tests/cameras.sh runs it, in a network namespace"]
fn frames_lost_from_a_triggered_scan_shift_no_others() {
    let fake = Fake::new();
    let whole = scan(&fake, true).0.unwrap();
    assert_eq!(whole.fault(), None);
    save(&whole, "triggered");
    let frames: Vec<_> = whole.frames().map(|(_, frame)| &frame.levels).collect();
    fake.lose(0.01);
    let mut with_gaps = 0;
    for _ in 0..6 {
        match scan(&fake, true).0 {
            Ok(scan) => {
                assert!(scan.frames().all(|(pattern, frame)| frame.levels == *frames[pattern]));
                assert_eq!(scan.frames().count() + scan.lost().len(), frames.len());
                if let Some(fault) = scan.fault() {
                    assert!(fault.contains("lost packets"), "{fault}");
                    save(&scan, "triggered-with-loss");
                    with_gaps += 1;
                }
            }
            // Where the first or the last frame is lost, the others may fit in more than one way.
            Err(error) => assert!(error.to_string().contains("which are missing"), "{error}"),
        }
    }
    assert!(with_gaps > 0);
}

#[test]
#[ignore = "tests/cameras.sh runs it, in a network namespace"]
fn an_idle_camera_stays_ours_and_keeps_a_burst_across_the_wrap_of_its_ids() {
    let (_fake, mut camera) = (Fake::new(), OpenCamera::new(open(ID, &Screen::default())));
    let setup = Setup { exposure: None, trigger: Trigger::Free(Some(Time::micros(10_000))) };
    camera.arm(setup).unwrap();
    // Longer than its heartbeat time-out of 3 s. Its IDs begin at 65401.
    std::thread::sleep(Duration::from_secs(5));
    let burst: Vec<Grabbed> = (0..300).map(|_| camera.grab(PATIENCE).unwrap().unwrap()).collect();
    assert!(
        burst
            .windows(2)
            .all(|pair| pair[0].id.unwrap() + 1 == pair[1].id.unwrap() && pair[0].time < pair[1].time)
    );
    assert!(burst[0].id < Some(65535) && burst[299].id > Some(65535));

    camera.arm(Setup { trigger: Trigger::Software, ..setup }).unwrap();
    assert!(camera.keep_waiting(Duration::from_millis(300)).unwrap().is_none());
    assert!(camera.grab(PATIENCE).unwrap().unwrap().time > burst[299].time);
}
