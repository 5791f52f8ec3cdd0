use std::sync::Arc;

use serde_json::Value;

use super::{cued, fly, with};
use crate::pattern::Cue;
use crate::preset::Preset;
use crate::projector::dlpc900::DLP6500;
use crate::projector::dlpc900::limits::{self, Dmd};
use crate::projector::dlpc900::protocol::{self as op, Message, OPS};
use crate::projector::dlpc900::settings::{Input, Output, VideoSource};
use crate::projector::dlpc900::simulator::SimulatedController;
use crate::projector::{ApplyOptions, Consent, Simulation};
use crate::rigs::testing::{Rig, fixture, hex, preset};
use crate::timing::{Leds, Time};
use crate::transport::Faults;

/// The writes in a run of reports, as "command:data".
pub fn writes(reports: Vec<Vec<u8>>) -> Vec<String> {
    let (stream, mut at, mut found) = (reports.concat(), 0, Vec::new());
    while at < stream.len() {
        let end = at + 4 + crate::transport::little_endian(&stream[at + 2..at + 4]) as usize;
        if stream[at] & 0x80 == 0 {
            found.push(format!(
                "{:04X}:{}",
                crate::transport::little_endian(&stream[at + 4..at + 6]),
                crate::transport::hex(&stream[at + 6..end]).replace(' ', "")
            ));
        }
        at = end.next_multiple_of(64);
    }
    found
}

fn course(rig: &Rig) -> String {
    let mut commands: Vec<String> = writes(rig.writes()).iter().map(|write| write[..4].to_owned()).collect();
    commands.dedup();
    commands.join(" ")
}

fn peer_cases() -> Vec<Value> {
    serde_json::from_slice::<Value>(&std::fs::read(fixture("dlpc900/hid_reports.json")).unwrap()).unwrap()["cases"].as_array().unwrap().clone()
}

fn peer(name: &str) -> String {
    let case = peer_cases().into_iter().find(|case| case["name"] == name).unwrap();
    format!(
        "{}:{}",
        &case["messages"][0]["command"].as_str().unwrap()[2..],
        case["messages"][0]["data"].as_str().unwrap()
    )
}

fn with_firmware(dmd: &'static Dmd, firmware: [u8; 3]) -> Rig {
    Rig::around(&DLP6500, &Simulation::new(Box::new(SimulatedController::new(dmd, firmware))), |simulation| {
        simulation.link(Faults::default())
    })
}

pub fn unlocked() -> ApplyOptions {
    ApplyOptions { consent: Consent { unlock_leds: true, ..Consent::default() }, ..ApplyOptions::default() }
}

#[test]
fn messages_are_cut_into_the_reports_of_ti_s_code() {
    for case in peer_cases() {
        let mut theirs = case["reports"]
            .as_object()
            .unwrap()
            .iter()
            .find(|(peer, _)| peer.starts_with("ti_"))
            .unwrap()
            .1
            .as_array()
            .unwrap()
            .iter()
            .map(|report| hex(report.as_str().unwrap()))
            .peekable();
        for message in case["messages"].as_array().unwrap() {
            let op = OPS.iter().find(|op| format!("0x{:04X}", op.usb) == message["command"]).unwrap();
            let first = theirs.peek().unwrap().clone();
            let ours =
                Message::new(op, hex(message["data"].as_str().unwrap())).request(first[0]).reports(first[1]);
            assert_eq!(ours, theirs.by_ref().take(ours.len()).collect::<Vec<_>>(), "{}", case["name"]);
        }
    }
}

#[test]
fn table_entries_and_counts_have_the_peers_bytes() {
    let mut compared = 0;
    for case in peer_cases() {
        let (args, name) = (&case["args"], case["name"].as_str().unwrap());
        let (whole, flag) =
            (|key: &str| args[key].as_u64().unwrap() as u32, |key: &str| args[key].as_bool().unwrap());
        let ours = match name {
            _ if name.starts_with("lut_config") => {
                Message::counted(op::CONFIGURE, whole("entries") as usize, whole("patterns_to_display"))
            }
            _ if name.starts_with("lut_") => {
                let (exposure_us, dark_us, depth, leds) =
                    (whole("exposure_us"), whole("dark_us"), whole("bit_depth"), whole("leds") as u8);
                let (wait, clear, trigger2) =
                    (flag("wait_for_trigger"), flag("clear"), flag("trigger_out2_enabled"));
                let entry = op::TableEntry {
                    exposure_us,
                    dark_us,
                    depth,
                    leds,
                    wait,
                    clear,
                    trigger2,
                    image: whole("image"),
                    bit: whole("bit_position"),
                };
                Message::entry(whole("index") as usize, &entry)
            }
            _ if name.starts_with("bmp_init") => {
                Message::counted(op::PRIMARY_IMAGE, whole("image") as usize, whole("total_bytes"))
            }
            _ if name.starts_with("bmp_data") => Message::chunk(
                op::PRIMARY_DATA,
                &(0..whole("bytes").min(504)).map(|i| (7 * i + 3) as u8).collect::<Vec<_>>(),
            ),
            _ => continue,
        };
        assert_eq!(ours.data, hex(case["messages"][0]["data"].as_str().unwrap()), "{name}");
        compared += 1;
    }
    assert_eq!(compared, 12);
}

#[test]
fn settings_reach_the_wire_as_the_peers_send_them() {
    let output =
        |lead, trail, invert| Output { lead: Time::micros(lead), trail: Time::micros(trail), invert };
    let preset = fly(&["gray", "gray:axis=y", "white", "black"], |s| {
        (s.out1, s.out2, s.led_delays[0]) =
            (output(-20, 300, false), output(5, 20_000, true), output(260, -10, true));
        (s.in1, s.in2_falling) = (Input { delay: Time::micros(300), falling: true }, true);
        (s.always_on, s.current) = (Some(Leds::Magenta), Some([151, 120, 125]));
    });
    let mut rig = Rig::new("dlp6500", "sim");
    rig.apply_with(&preset, unlocked()).unwrap();
    rig.apply_with(&with("dlp6500", "video", &[], |s| s.source = VideoSource::TestPattern(7)), unlocked())
        .unwrap();
    ["DISP_MODE 3", "DMD_IDLE 1", "DMD_PARK 1", "PAT_START_STOP 1", "POWER_CONTROL 1"]
        .iter()
        .for_each(|command| drop(rig.raw(command).unwrap()));
    let sent = writes(rig.writes());
    let names = "stop start pause mode_on_the_fly lut_config_forever trigger_out1 trigger_out2 trigger_in1 trigger_in2 red_led_delay_fw6 led_enable led_current input_source_test_pattern test_pattern_checkerboard standby idle_on park";
    for name in names.split(' ') {
        assert!(sent.contains(&peer(name)), "{name}");
    }
    assert!(rig.raw("status").unwrap_err().to_string().contains("standby") && rig.seen().hazards.is_empty());
}

#[test]
fn an_upload_goes_in_the_guide_s_order_and_timing_alone_resends_only_the_table() {
    let (mut rig, specs) = (Rig::new("dlp9000", "sim"), ["gray", "gray:axis=y"]);
    let preset = with("dlp9000", "on-the-fly", &specs, |s| s.passes = 3);
    rig.apply(&preset).unwrap();
    let sent = writes(rig.writes());
    let mut course: Vec<&str> =
        sent.iter().map(|write| &write[..if write.starts_with("1A2A") { 7 } else { 4 }]).collect();
    course.dedup();
    let (course, images) = (course.join(" "), "1A2A:01 1A2B 1A2C 1A2D 1A2A:00 1A2B 1A2C 1A2D");
    assert!(
        course.starts_with("1A24 1A1B 1A24 1A34")
            && course.ends_with(&format!("1A34 1A31 {images} 1A31 1A24")),
        "{course}"
    );
    assert!(
        sent.contains(&"1A31:170045000000".to_owned()) && rig.seen().patterns == preset.plan().patterns()
    );

    rig.live(&with("dlp9000", "on-the-fly", &specs, |s| s.exposure = Some(Time::micros(900))));
    assert_eq!(self::course(&rig), "1A24 1A34 1A31 1A24");
    rig.apply(&with("dlp9000", "on-the-fly", &specs, |s| s.order = vec![22, 0, 0])).unwrap();
    assert!(self::course(&rig) == "1A24 1A34 1A31 1A32 1A24");
    assert!(rig.seen().patterns == [22, 0, 0].map(|index| preset.plan().slots[index].pattern.clone()));
    rig.live(&with("dlp9000", "on-the-fly", &specs, |s| {
        (s.order, s.current) = (vec![22, 0, 0], Some([1, 2, 3]))
    }));
    assert_eq!(self::course(&rig), "0B01");
}

fn mixed(model: &str) -> Preset {
    let depth = |depth| Cue { depth: Some(depth), ..Cue::default() };
    let pinned = Cue { image: Some(1), bit: Some(5), ..depth(7) };
    cued(
        preset(model, "on-the-fly", &["ramp", "ramp:axis=y", "ramp:axis=left", "cross", "solid"]),
        &[depth(16), depth(3), pinned],
    )
}

#[test]
fn every_dmd_shows_what_was_designed_over_usb_and_i2c() {
    for (model, device) in [
        ("dlp6500", "sim:i2c"),
        ("dlp9000", "sim"),
        ("dlp670s", "sim"),
        ("dlp500yx", "sim:i2c"),
        ("dlp5500", "sim"),
    ] {
        let (preset, mut rig) = (mixed(model), Rig::new(model, device));
        rig.apply(&preset).unwrap();
        assert!(rig.seen().patterns == preset.plan().patterns(), "{model}");
        assert_eq!(preset.plan().program.cue(2).bit, Some(5));
    }
}

#[test]
fn a_cp2112_carries_the_images_in_smaller_chunks() {
    let simulation = Simulation::new((DLP6500.simulator)());
    let mut rig = Rig::around(&DLP6500, &simulation, |simulation| {
        crate::rigs::bridges::hid::through_cp2112(simulation.link(Faults { i2c: true, ..Faults::default() }))
    });
    let preset = fly(&["gray"], |_| ());
    rig.apply(&preset).unwrap();
    assert!(
        rig.writes().iter().any(|write| write.len() == 61 && write[..3] == [0xab, 58, 0])
            && rig.seen().patterns == preset.plan().patterns()
    );
}

#[test]
fn older_firmware_gets_its_own_lengths_and_the_park_erratum() {
    let late = fly(&["white"], |s| {
        s.led_delays[0] = Output { lead: Time::micros(-10), trail: Time::micros(260), invert: false }
    });
    let mut rig = with_firmware(&limits::DLP6500, [5, 0, 0]);
    rig.apply(&late).unwrap();
    let sent = writes(rig.writes());
    assert!(
        sent.contains(&peer("red_led_delay_before_fw6"))
            && sent[1..5] == ["1A1B:03", "1A24:00", "0609:01", "0609:00"]
    );
    assert!(rig.apply(&mixed("dlp6500")).unwrap_err().to_string().contains("needs 6 for depths above 8"));
    assert!(with_firmware(&limits::DLP6500, [4, 0, 0]).apply(&late).unwrap()[0].contains("DLPT028"));
}

#[test]
fn another_dmd_is_named_before_anything_is_changed() {
    let mut rig = with_firmware(&limits::DLP9000, [6, 0, 0]);
    assert!(rig.apply(&fly(&["white"], |_| ())).unwrap_err().to_string().contains("Choose the DLP9000"));
    assert_eq!(course(&rig), "");
}

#[test]
fn the_controller_has_the_last_word_on_an_exposure_that_we_only_guess() {
    let preset = with("dlp5500", "on-the-fly", &["white"], |s| s.exposure = Some(Time::micros(60)));
    assert_eq!(preset.plan().first_error(), None);
    assert!(Rig::new("dlp5500", "sim").apply(&preset).unwrap_err().to_string().contains("at least 105 µs"));
}

#[test]
fn video_pattern_mode_waits_for_lock_and_shows_the_frames() {
    for specs in
        [&["gray:cell=64", "ramp:axis=y"][..], &["gray:inverse=true", "gray:axis=y"], &["phase", "white"]]
    {
        let (preset, mut rig) = (preset("dlp5500", "video-pattern", specs), Rig::new("dlp5500", "sim"));
        rig.apply(&preset).unwrap();
        assert!(
            course(&rig).starts_with("1A24 1A1B 1A01 1A03 1A00 1A1B 1A24 1A34")
                && rig.seen().patterns == preset.plan().patterns()
        );
    }
}

#[test]
fn refusals_and_status_come_in_plain_words() {
    for device in ["sim", "sim:i2c"] {
        let mut rig = Rig::new("dlp6500", device);
        assert!(
            rig.raw("PAT_CONFIG 1 0 0 0 0 0").unwrap_err().to_string().contains("not allowed in this mode")
        );
        rig.apply(&fly(&["white"], |_| ())).unwrap();
        assert_eq!(
            rig.raw("status").unwrap(),
            "DLP6500, firmware 6.0.0; display mode: on-the-fly; sequencer running. No faults"
        );
        assert_eq!(rig.raw("read 0b01").unwrap(), "LED current: 97 78 7d");
    }
}

#[test]
fn apply_ends_idle_and_park_and_stop_goes_dark() {
    let (preset, mut rig) = (fly(&["ramp"], |_| ()), Rig::new("dlp6500", "sim"));
    for command in ["DMD_IDLE 1", "DMD_PARK 1", "POWER_CONTROL 2"] {
        rig.apply(&preset).unwrap();
        assert_eq!(rig.seen().patterns.len(), 1);
        rig.raw(command).unwrap();
        assert_eq!(rig.seen().patterns.len(), 0);
    }
    rig.apply(&preset).unwrap();
    rig.connection.stop().unwrap();
    assert_eq!(rig.seen().status, "on-the-fly, LEDs off");
}

#[test]
fn currents_above_the_defaults_or_on_an_inverted_board_need_the_unlock() {
    let mut rig = Rig::new("dlp6500", "sim");
    assert!(
        rig.apply(&fly(&["white"], |s| s.current = Some([0, 121, 0]))).is_err()
            && rig.raw("LED_CURRENT 152 0 0").is_err()
    );
    rig.apply_with(&fly(&["white"], |s| s.inverted_current = Some(true)), unlocked()).unwrap();
    assert!(
        rig.apply(&fly(&["white"], |s| s.current = Some([0; 3])))
            .unwrap_err()
            .to_string()
            .contains("inverted")
    );
    assert!(rig.raw("LED_CURRENT 0 0 0").is_err() && !course(&rig).contains("0B01"));
}

#[test]
fn a_cancelled_upload_is_sent_again_in_full() {
    let (preset, mut rig) = (fly(&["gray"], |_| ()), Rig::new("dlp6500", "sim"));
    assert!(
        rig.connection
            .apply(&Arc::new(preset.plan()), ApplyOptions::default(), &mut |progress| progress.done < 3000)
            .is_err()
    );
    rig.live(&preset);
    assert!(rig.seen().patterns == preset.plan().patterns());
}

#[test]
fn an_led_s_sense_changes_only_unlocked_and_with_the_leds_off() {
    let mut rig = Rig::new("dlp6500", "sim");
    let reversed = fly(&["white"], |settings| settings.led_delays[0].invert = true);
    assert!(rig.apply(&reversed).unwrap_err().to_string().contains("reverse the sense"));
    assert_eq!(course(&rig), "1A24 1A1B 1A24");
    let inverted = fly(&["white"], |settings| {
        (settings.current, settings.inverted_current) = (Some([250; 3]), Some(true))
    });
    rig.apply_with(&inverted, unlocked()).unwrap();
    assert!(writes(rig.writes()).join(" ").contains("1A07:00 0B01:fafafa 1A05:01 1A07:08"));
    rig.raw("POWER_CONTROL: 0x1").unwrap();
    assert!(rig.raw("POWER_CONTROL: 0x2").unwrap_err().to_string().contains("standby"));
}
