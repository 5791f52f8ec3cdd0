//! Our bytes against those of TI's GUI and API.

use serde_json::Value;

use super::{with, written};
use crate::pattern::Cue;
use crate::preset::Preset;
use crate::projector::dlpc350::protocol::{self as op, OPS, TableEntry, Trigger};
use crate::projector::dlpc350::settings::{Delays, Output, Settings, VideoSource};
use crate::projector::dlpc350::{limits, status};
use crate::projector::ti_hid::Request;
use crate::rigs::testing::{Rig, fixture};
use crate::timing::{Leds, Time};

fn vector(name: &str) -> Value {
    let all: Value =
        serde_json::from_slice(&std::fs::read(fixture("dlpc350/messages.json")).unwrap()).unwrap();
    let mut both = all["cases"].as_array().unwrap().iter().chain(all["setups"].as_array().unwrap());
    both.find(|case| case["name"] == name).unwrap_or_else(|| panic!("{name}")).clone()
}

fn bytes(text: &Value) -> Vec<u8> {
    let text = text.as_str().unwrap();
    (0..text.len() / 2).map(|at| u8::from_str_radix(&text[2 * at..][..2], 16).unwrap()).collect()
}

fn command(message: &Value) -> u16 {
    u16::from_str_radix(&message["command"].as_str().unwrap()[2..], 16).unwrap()
}

pub(super) fn ti_writes(name: &str) -> Vec<(u16, Vec<u8>)> {
    let case = vector(name);
    let writes = case["messages"].as_array().unwrap().iter().filter(|message| message["dir"] == "write");
    writes.map(|message| (command(message), bytes(&message["data"]))).collect()
}

fn entries(case: &Value) -> Vec<TableEntry> {
    let entry = |entry: &Value| {
        let (number, flag) = (|key: &str| entry[key].as_u64().unwrap_or(0), |key: &str| entry[key] == true);
        TableEntry {
            trigger: [Trigger::Internal, Trigger::Rising, Trigger::Falling, Trigger::Continue]
                [number("trigger") as usize],
            number: number("pattern") as u8,
            depth: number("depth") as u8,
            leds: number("leds") as u8,
            invert: flag("invert"),
            black: flag("black"),
            swap: flag("swap"),
            shares: flag("share"),
            exposure_us: number("exposure_us") as u32,
            period_us: number("period_us") as u32,
        }
    };
    case["args"]["entries"].as_array().unwrap().iter().map(entry).collect()
}

#[test]
fn the_tables_are_framed_as_ti_s_reports_are() {
    let mut cases = vec![
        ("lut_config", vec![op::configure(13, true, 4, 2, false)]),
        ("lut_config_largest", vec![op::configure(128, false, 256, 64, false)]),
        ("var_lut_config", vec![op::configure(1824, true, 300, 256, true)]),
    ];
    for name in ["lut_every_field", "lut_19_entries_one_report", "lut_20_entries_two_reports", "var_lut"] {
        cases.push((name, op::pattern_table(&entries(&vector(name)), name == "var_lut", op::MOST_DATA)));
    }
    for name in [
        "image_lut_1",
        "image_lut_2_swapped",
        "image_lut_3",
        "image_lut_64",
        "var_image_lut_2_swapped",
        "var_image_lut_3",
    ] {
        let images: Vec<u8> = serde_json::from_value(vector(name)["args"]["images"].clone()).unwrap();
        cases.push((name, op::image_table(&images, name.starts_with("var"), op::MOST_DATA)));
    }
    for (name, messages) in cases {
        let ours = messages.iter().flat_map(|message| {
            Request { command: message.op.usb, data: &message.data, flags: 0x40 }.reports(0)
        });
        let theirs: Vec<Vec<u8>> = vector(name)["reports"].as_array().unwrap().iter().map(bytes).collect();
        assert_eq!(ours.clone().count(), theirs.len(), "{name}");
        // The sequence number is each program's own choice.
        for (mut ours, theirs) in ours.zip(theirs) {
            ours[1] = if ours[..2] == [0x40, 0] { theirs[1] } else { ours[1] };
            assert_eq!(ours, theirs, "{name}");
        }
    }
}

#[test]
fn each_setting_gives_ti_s_message_and_no_command_is_sent_without_one() {
    let delays =
        |rising, falling| Delays { lead: limits::delay_of(rising), trail: limits::delay_of(falling) };
    let stored = |change: fn(&mut Settings)| with("pre-stored", &["built-in"], change);
    let everything = with("pre-stored", &["built-in:number=0", "built-in:number=1"], |settings| {
        (settings.flip_long, settings.flip_short, settings.invert, settings.in2_falling, settings.pairs) =
            (true, true, true, true, true);
        (settings.exposure, settings.dark) = (Some(Time::micros(8333)), Time::micros(91_667));
        settings.out1 =
            Output { lead: "-20.046us".parse().unwrap(), trail: "2.787us".parse().unwrap(), invert: true };
        settings.out2 = Output { lead: "7.29us".parse().unwrap(), trail: Time::ZERO, invert: true };
        (settings.in1.delay, settings.always_on) = (Time::micros(10_000), Some(Leds::Green));
        settings.led_delays = [delays(187, 187), delays(0, 255), delays(196, 178)];
    });
    let all_set = "flip_long flip_short invert_data trigger_in2_falling trigger_mode_2 exposure_period trigger_out1_inverted \
                   trigger_out2_inverted trigger_in1_delay led_manual_green led_delay_red led_delay_green led_delay_blue";
    let cases: [(Preset, &str, &str); 7] = [
        (
            with("video-pattern", &["white"], |_| ()),
            "pause",
            "mode_pattern input_parallel_24bit led_all_off led_sequencer led_polarity_0 led_current_default pattern_source_video trigger_mode_0 trigger_out1 validate start pause",
        ),
        (everything, "stop", all_set),
        (stored(|_| ()), "load 2", "pattern_source_flash trigger_mode_1 stop"),
        (
            stored(|settings| settings.variable_exposure = true),
            "standby",
            "trigger_mode_3 mode_video standby",
        ),
        (
            with("video-pattern", &["white"], |settings| settings.variable_exposure = true),
            "status",
            "trigger_mode_4",
        ),
        (
            with("video", &["white"], |settings| settings.source = VideoSource::TestPattern(7)),
            "status",
            "input_test_pattern test_pattern_checkerboard",
        ),
        (
            with("video", &["white"], |settings| settings.source = VideoSource::FlashImage(2)),
            "status",
            "input_flash show_flash_image",
        ),
    ];
    let all: Value =
        serde_json::from_slice(&std::fs::read(fixture("dlpc350/messages.json")).unwrap()).unwrap();
    let known: Vec<u16> = all["cases"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|case| case["messages"].as_array().unwrap())
        .map(command)
        .collect();
    let unknown: Vec<_> = OPS.iter().filter(|op| !known.contains(&op.usb)).collect();
    assert_eq!(unknown, [&op::GAMMA]);
    for (preset, command, names) in cases {
        let mut rig = Rig::new("dlp4500", "sim:variant=standby");
        rig.apply(&preset).unwrap();
        rig.raw(command).unwrap();
        let ours = written(&rig);
        for name in names.split_whitespace().chain(["wake"]) {
            assert!(ours.contains(&ti_writes(name)[0]), "{name} in {ours:02x?}");
        }
    }
}

/// The LEDs' currents and the triggers are among `ours`, and the table is there whole and in TI's order.
pub(super) fn assert_sent_as_ti_s_gui_did(ours: &[(u16, Vec<u8>)], name: &str) {
    let theirs = ti_writes(name);
    let table = |writes: &[(u16, Vec<u8>)]| {
        let (first, last) = (
            writes.iter().position(|write| write.0 == 0x1a22),
            writes.iter().rposition(|write| write.0 == 0x1a33),
        );
        writes[first.unwrap()..=last.unwrap()].to_vec()
    };
    assert_eq!(table(ours), table(&theirs), "{name}");
    theirs
        .iter()
        .filter(|write| **write != (0x1a24, vec![0]))
        .for_each(|write| assert!(ours.contains(write), "{name}: {write:02x?}"));
}

#[test]
fn the_three_set_ups_are_sent_as_ti_s_gui_sent_them() {
    let bits = with("video-pattern", &["gray:inverse=true", "gray:cell=64"], |_| ());
    let bytes = with("video-pattern", &["phase:steps=3"], |settings| {
        (settings.video_rate_hz, settings.leds, settings.current) = (40, Leds::White, [50; 3]);
        (settings.out1.lead, settings.out1.trail) = (-Time::nanos(965), Time::nanos(965));
    });
    let mut flash = with(
        "pre-stored",
        &["stripes", "stripes:axis=y", "white", "built-in:number=3,invert=true", "phase:steps=3"],
        |settings| {
            (settings.once, settings.leds, settings.current, settings.first_image) =
                (true, Leds::Blue, [0, 0, 100], 3);
            (settings.in1.delay, settings.out2.lead, settings.dark) =
                (Time::micros(100), Time::nanos(1394), Time::micros(1667));
        },
    );
    for (entry, exposure) in flash.sequence.entries.iter_mut().zip([1000, 1250, 1500, 1750]) {
        entry.cue = Cue {
            exposure_us: Some(exposure),
            dark_us: Some(5000 - exposure),
            wait: (exposure == 1000).then_some(true),
            ..Cue::default()
        };
    }
    flash.sequence.entries[4].cue.image = Some(4);
    for (preset, name) in
        [(bits, "video_24x1bit"), (bytes, "video_3x8bit"), (flash, "flash_variable_exposure")]
    {
        let mut rig = Rig::new("dlp4500", "sim");
        rig.apply(&preset).unwrap();
        assert_sent_as_ti_s_gui_did(&written(&rig), name);
    }
}

#[test]
fn replies_are_read_as_ti_s_code_reads_them() {
    let reply = |name: &str| bytes(&vector(name)["messages"][0]["mock_reply"][0])[4..].to_vec();
    assert_eq!(status::version(&reply("read_version")), [4, 4, 0]);
    assert_eq!(status::video(&reply("read_video_signal")), Some((limits::SIZE, 59.94)));
    assert_eq!(reply("read_validate_busy")[0], status::BUSY);
    assert_eq!(
        status::validation_warnings(reply("read_validate_done")[0]),
        ["a pattern is not cleared before the next waits for its trigger"]
    );
}
