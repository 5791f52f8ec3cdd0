use proptest::prelude::*;
use serde_json::Value;

use super::{codes, internal, micros, with};
use crate::pattern::Axis;
use crate::projector::NativeFormat;
use crate::projector::dlpc347x::block::{Block, Set};
use crate::projector::dlpc347x::limits::{DLP3010, EVMS, Flips, Kind};
use crate::projector::dlpc347x::protocol::{self as op, Row};
use crate::projector::dlpc347x::settings::{Output, Polarity, VideoSource};
use crate::projector::dlpc347x::{self, batch, status};
use crate::rigs::testing::{Rig, cases, damaged, fixture, hex};
use crate::timing::{Leds, Time};

fn file(name: &str) -> Vec<u8> {
    std::fs::read(fixture(&format!("dlpc347x/{name}"))).unwrap()
}

fn ti_s(command: &str) -> Vec<Vec<u8>> {
    let calls: Vec<Value> = serde_json::from_slice(&file("commands.json")).unwrap();
    calls
        .iter()
        .filter(|call| call["command"].as_str().unwrap().ends_with(command))
        .map(|call| hex(call["write"].as_str().unwrap()))
        .collect()
}

#[test]
fn every_pattern_block_equals_ti_s_and_reads_back() {
    let names: Vec<String> = fixture("dlpc347x")
        .read_dir()
        .unwrap()
        .filter_map(|file| Some(file.ok()?.file_name().to_str()?.strip_suffix(".bin")?.to_owned()))
        .collect();
    assert_eq!(names.len(), 10);
    for name in names {
        let input: Value = serde_json::from_slice(&file(&format!("{name}.json"))).unwrap();
        let (list, whole) = (
            |value: &Value| value.as_array().unwrap().clone(),
            |value: &Value| value.as_u64().unwrap() as u32,
        );
        let set = |set: Value| Set {
            axis: if set["direction"] == "vertical" { Axis::X } else { Axis::Y },
            depth: whole(&set["bit_depth"]),
            patterns: list(&set["patterns"])
                .iter()
                .map(|line| list(line).iter().map(|value| whole(value) as u8).collect())
                .collect(),
        };
        let row = |row: Value| {
            let ([set, count, leds], times) = (
                ["set", "count", "leds"].map(|key| whole(&row[key]) as u8),
                ["exposure_us", "pre_dark_us", "post_dark_us"].map(|key| whole(&row[key])),
            );
            Row { set, count, leds, invert: if row["invert"] == true { u64::MAX } else { 0 }, times }
        };
        let block = Block {
            rows: list(&input["order"]).into_iter().map(row).collect(),
            sets: list(&input["sets"]).into_iter().map(set).collect(),
        };
        let evm = EVMS.into_iter().find(|evm| input["dmd"] == evm.name).unwrap();
        let (flips, theirs) = (
            Flips { long_axis: input["long_axis_flip"] == true, east_west: input["east_west_flip"] == true },
            file(&format!("{name}.bin")),
        );
        assert!(Block::bytes(&block.rows, &block.records(evm, [flips; 2])) == theirs, "{name}");
        assert!(flips.long_axis || Block::read(evm, &theirs) == Ok(block), "{name}");
    }
}

#[test]
fn a_block_is_imported_in_play_order_and_exported_unchanged() {
    let imported = |name: &str| {
        let (mut preset, imported) = (
            internal(&[], |_| ()),
            crate::formats::import::vendor_file(&dlpc347x::DLP3010, "a.bin".as_ref(), &file(name))
                .unwrap()?,
        );
        (imported.change)(&mut preset.projector);
        preset.sequence.entries = imported.entries;
        Ok::<_, String>(preset.plan())
    };
    for name in ["dlp3010_minimal.bin", "dlp3010_gray_vertical.bin"] {
        assert!(
            imported(name).unwrap().program.export(NativeFormat::Patn, "").unwrap().bytes == file(name),
            "{name}"
        );
    }
    let (theirs, ours) =
        (Block::read(&DLP3010, &file("dlp3010_mixed.bin")).unwrap(), imported("dlp3010_mixed.bin").unwrap());
    let ours = Block::read(&DLP3010, &ours.program.export(NativeFormat::Patn, "").unwrap().bytes).unwrap();
    let played = |block: &Block| {
        block
            .rows
            .iter()
            .flat_map(|row| {
                (0..row.count.into()).map(|index| {
                    (block.sets[usize::from(row.set)].levels(index, row.invert != 0), row.leds, row.times)
                })
            })
            .collect::<Vec<_>>()
    };
    assert!(played(&theirs) == played(&ours));
    assert!(imported("dlp2010_mixed.bin").err().unwrap().contains("not the size of a DLP3010's"));
}

#[test]
fn commands_have_the_bytes_of_ti_s_api() {
    let rows = [
        Row { set: 2, count: 40, leds: 1, invert: 128 << 32 | 5, times: [2000, 250, 60] },
        Row { set: 1, count: 6, leds: 4, invert: 0, times: [70_000, 3500, 700] },
    ];
    assert_eq!([rows[0].command(true), rows[1].command(false)], ti_s("WritePatternOrderTableEntry")[..2]);
    assert_eq!(
        [
            op::pattern_setup(Kind::Mono1, 24, 4, [450, 193, 35]),
            op::pattern_setup(Kind::Mono8, 3, 2, [5000, 335, 61])
        ],
        ti_s("WritePatternConfiguration")[..]
    );

    let (mut rig, out) = (Rig::new("dlp3010", "sim"), |delay, invert| Output {
        enabled: true,
        delay: Time::micros(delay),
        invert,
    });
    rig.apply(&internal(&["gray"], |s| {
        (s.exposure, s.pre_dark, s.out1, s.out2, s.passes) =
            (micros(300), micros(1000), out(300, true), out(-500, false), 1);
        (s.trigger_in, s.pattern_ready, s.current, s.flip_long) =
            (Some(Polarity::ActiveHigh), Some(Polarity::ActiveLow), codes([100, 300, 513]), true);
    }))
    .unwrap();
    rig.apply(&with("dlp3010", "external", &["white"], |s| s.leds = Leds::Green)).unwrap();
    rig.apply(&with("dlp3010", "video", &[], |s| s.source = VideoSource::TestPattern(8))).unwrap();
    rig.apply(&with("dlp3010", "splash", &["built-in"], |s| s.splash_image = 2)).unwrap();
    rig.connection.stop().unwrap();
    let sent = rig.writes();
    let whole = "WriteOperatingModeSelect SourceFormatSelect WriteColorbars SplashScreenSelect SplashScreenExecute WriteImageFreeze ControlMethod WriteRgbLedCurrent WriteTriggerOutConfiguration ReadyConfiguration DataTypeSelect FlashErase FlashDataLength ValidateExposureTime ReadControllerDeviceId ReadRgbLedMaxCurrent";
    for command in whole.split(' ').flat_map(ti_s).chain(
        ["WriteDisplaySize", "Orientation", "WriteTriggerInConfiguration"].map(|name| ti_s(name).remove(0)),
    ) {
        assert!(sent.contains(&command), "{command:02x?}");
    }
    assert_eq!(op::sizes(dlpc347x::DLP4710.size, dlpc347x::DLP4710.size, 2)[1], ti_s("WriteDisplaySize")[1]);
    assert!(ti_s("WriteInternalPatternControl")[1..3].iter().all(|command| sent.contains(command)));
}

#[test]
fn every_write_of_ti_s_api_is_a_batch_line_that_we_can_name() {
    let calls: Vec<Value> = serde_json::from_slice(&file("commands.json")).unwrap();
    for call in calls.iter().filter(|call| call["command"].as_str().unwrap().contains("Write")) {
        assert!(
            !batch::explain(&DLP3010, &format!("w 36 {}", call["write"].as_str().unwrap()))
                .unwrap()
                .unwrap()
                .meaning
                .contains("Unknown"),
            "{}",
            call["command"]
        );
    }
}

#[test]
fn replies_are_read_as_the_guides_give_them() {
    assert_eq!((status::celsius(0x01aa), status::celsius(0x09aa)), (42.6, -42.6));
    assert_eq!(
        (status::version(&hex("02 01 03 08")), status::sequence_version(&hex("00 46 05 00"))),
        ("8.3.258".to_owned(), "0.5.70".to_owned())
    );
    assert_eq!(
        status::system(&hex("04 05 12 04"), 1),
        [
            "the pre-exposure dark time is not supported",
            "the DMD's training failed",
            "the sequence has an error"
        ]
    );
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn a_damaged_block_is_refused_or_can_be_planned(bytes in prop_oneof![damaged(file("dlp3010_minimal.bin")), damaged(file("dlp3010_mixed.bin")[..400].to_vec())]) {
        match crate::formats::import::vendor_file(&dlpc347x::DLP3010, "a.bin".as_ref(), &bytes) {
            Some(Ok(imported)) => {
                let mut preset = internal(&[], |_| ());
                (imported.change)(&mut preset.projector);
                preset.sequence.entries = imported.entries;
                prop_assert_eq!(preset.plan().slots.len(), preset.sequence.entries.len());
            }
            Some(Err(cause)) => prop_assert!(cause.contains("again")),
            None => prop_assert!(!bytes.starts_with(b"PATN")),
        }
    }
}
