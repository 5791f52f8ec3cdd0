use std::time::Duration;

use super::driving::{unlocked, writes};
use super::{fly, with};
use crate::pattern::{Pattern, Shape};
use crate::preset::{Preset, shipped};
use crate::projector::dlpc900::settings::Output;
use crate::projector::dlpc900::{DLP5500, DLP6500};
use crate::projector::{Lighting, Model, Seen, Simulation, Simulator};
use crate::rigs::testing::{Rig, preset};
use crate::timing::{Leds, Time};
use crate::transport::{Bus, Faults, LinkError};

fn rig(model: &Model, variant: &str, i2c: bool) -> Rig {
    let mut simulator = (model.simulator)();
    simulator.vary(variant);
    Rig::around(model, &Simulation::new(simulator), |simulation| {
        simulation.link(Faults { i2c, ..Faults::default() })
    })
}

/// One after another on the same controller, so that each mode is also left.
fn shows_on_every_variant(model: &Model, presets: &[Preset]) {
    let patterns: Vec<Vec<Pattern>> = presets.iter().map(|preset| preset.plan().patterns()).collect();
    for (variant, i2c) in
        (model.simulator)().variants().iter().flat_map(|own| [(own.name, false), (own.name, true)])
    {
        let mut rig = rig(model, variant, i2c);
        for (preset, patterns) in presets.iter().zip(&patterns) {
            let place = format!("{variant}, I2C {i2c}, {:?}", preset.projector);
            rig.apply(preset).unwrap_or_else(|error| panic!("{place}: {error}"));
            let seen = rig.seen();
            let is_in_flash = seen.status.starts_with("pre-stored")
                && seen.patterns.len() == patterns.len()
                && seen.patterns.iter().all(|pattern| pattern.shape() == Shape::Unknown);
            assert!(
                (is_in_flash || seen.patterns == *patterns) && seen.hazards.is_empty(),
                "{place}: {}",
                seen.status
            );
            assert_eq!(seen.lighting.len(), patterns.len(), "{place}");
        }
        rig.connection.stop().unwrap();
        assert!(rig.seen().patterns.is_empty(), "{variant}");
    }
}

#[test]
fn every_shipped_preset_shows_on_every_variant() {
    let ours: Vec<Preset> =
        shipped::all().into_iter().filter(|own| own.projector.model().modes == DLP6500.modes).collect();
    assert_eq!(ours.len(), 3);
    ours.into_iter().for_each(|preset| shows_on_every_variant(preset.projector.model(), &[preset]));
}

#[test]
fn every_mode_shows_on_every_variant() {
    let modes = ["video", "on-the-fly", "video-pattern", "pre-stored", "video"];
    shows_on_every_variant(&DLP5500, &modes.map(|mode| preset("dlp5500", mode, &["stripes", "ramp"])));
}

#[test]
fn video_mode_is_asked_nothing_that_it_lacks() {
    let mut rig = Rig::new("dlp6500", "sim");
    assert!(rig.raw("read 0201").is_err() && rig.raw("RED_LED_ENABLE_DLY 0 0 0 0 0").is_err());
    rig.writes();
    assert_eq!(rig.apply(&preset("dlp6500", "video", &["white"])).unwrap(), [""; 0]);
    assert!(rig.writes().iter().all(|report| !matches!(report[4..6], [0x01, 0x02] | [0x1f..=0x21, 0x1a])));
}

#[test]
fn led_delays_are_cleared_on_the_way_to_video_mode() {
    let mut rig = Rig::new("dlp6500", "sim");
    rig.apply(&fly(&["white"], |s| s.led_delays[1].lead = Time::micros(200))).unwrap();
    // The green LED now comes on after the exposure has ended.
    assert_eq!(rig.seen().lighting, [Lighting { leds: Leds::Magenta, exposure: Some(Time::micros(105)) }]);
    rig.apply(&preset("dlp6500", "video", &["white"])).unwrap();
    assert!(writes(rig.writes()).join(" ").contains("1A20:0000000000 1A1B:00"));
    assert_eq!(rig.seen().lighting, [Lighting { leds: Leds::White, exposure: None }]);
}

#[test]
fn a_reset_value_is_written_only_to_undo_another() {
    let plain = fly(&["white"], |_| ());
    let late = Output { lead: Time::micros(5), trail: Time::micros(9), invert: false };
    let mut rig = Rig::varied(&DLP6500, "strict-ranges");
    assert_eq!(rig.apply(&plain).unwrap(), [""; 0]);
    assert!(!writes(rig.writes()).iter().any(|write| write.starts_with("1A1E") || write.starts_with("1A40")));
    rig.apply(&fly(&["white"], |s| s.out2 = late)).unwrap();
    assert!(rig.apply(&plain).unwrap()[0].contains("1 µs longer"));
    assert_eq!(rig.raw("read 1a1e").unwrap(), "trigger out 2: 00 00 00 01 00");
    // With blocks left inactive, the picture is not the preset's.
    rig.apply(&fly(&["white"], |s| s.blocks = Some((0, 2)))).unwrap();
    assert!(rig.apply(&plain).unwrap_err().to_string().contains("active blocks"));
}

#[test]
fn a_refused_read_is_a_note_unless_it_guards_the_leds() {
    for i2c in [false, true] {
        let mut rig = rig(&DLP6500, "few-reads", i2c);
        assert!(rig.apply(&fly(&["white"], |_| ())).unwrap().concat().contains("firmware version"));
        let dim = fly(&["white"], |s| s.current = Some([9; 3]));
        assert!(rig.apply(&dim).unwrap_err().to_string().contains("does not tell its LED polarity"));
        let late = fly(&["white"], |s| s.led_delays[0].lead = Time::micros(9));
        assert!(rig.apply(&late).unwrap_err().to_string().contains("might reverse the sense"));
    }
}

#[test]
fn a_board_with_an_inverted_led_enable_keeps_it() {
    let mut rig = Rig::new("dlp6500", "sim");
    rig.apply_with(&fly(&["white"], |s| s.led_delays[0].invert = true), unlocked()).unwrap();
    rig.writes();
    assert!(rig.apply(&fly(&["white"], |_| ())).unwrap()[0].contains("inverted LED enable"));
    assert!(!writes(rig.writes()).iter().any(|write| write.starts_with("1A1F")));
}

#[test]
fn a_refusal_is_heard_from_a_controller_that_answers_no_write() {
    let mut rig = Rig::varied(&DLP6500, "silent-writes");
    for _ in 0..2 {
        assert!(
            rig.raw("PAT_CONFIG 1 0 0 0 0 0").unwrap_err().to_string().contains("not allowed in this mode")
        );
    }
}

#[test]
fn a_start_that_comes_too_soon_is_sent_again() {
    let mut rig = Rig::varied(&DLP5500, "slow-start");
    rig.apply(&preset("dlp5500", "video-pattern", &["white"])).unwrap();
    rig.live(&with("dlp5500", "video-pattern", &["white"], |s| s.exposure = Some(Time::micros(900))));
    assert_eq!(rig.seen().lighting, [Lighting { leds: Leds::White, exposure: Some(Time::micros(900)) }]);
}

/// Takes the I2C write of these bytes, and does nothing.
struct Ignores(&'static [u8], Box<dyn Simulator>);

impl Simulator for Ignores {
    fn bus(&self) -> Bus {
        Bus::I2c(0x1a)
    }

    fn receive(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        self.1.use_i2c();
        if bytes == self.0 { Ok(()) } else { self.1.receive(bytes) }
    }

    fn reply(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        self.1.reply(length)
    }

    fn advance(&mut self, time: Duration) {
        self.1.advance(time);
    }

    fn seen(&self, video: &mut dyn Iterator<Item = Pattern>) -> Seen {
        self.1.seen(video)
    }
}

#[test]
fn a_mode_a_lock_or_a_start_that_never_comes_is_an_error() {
    for (ignored, cause) in
        [(&[0xe9, 2], "new mode"), (&[0x8c, 1], "no video signal"), (&[0xe5, 2], "did not start")]
    {
        let simulation = Simulation::new(Box::new(Ignores(ignored, (DLP5500.simulator)())));
        let mut rig = Rig::around(&DLP5500, &simulation, |simulation| simulation.link(Faults::default()));
        let error = rig.apply(&preset("dlp5500", "video-pattern", &["white"])).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
