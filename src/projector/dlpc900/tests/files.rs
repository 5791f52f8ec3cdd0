use proptest::prelude::*;

use super::{cued, fly};
use crate::pattern::Cue;
use crate::projector::dlpc900::{DLP6500, batch};
use crate::projector::{Batch, Consent, NativeFormat};
use crate::rigs::testing::{Rig, cases, damaged};

#[test]
fn batch_lines_are_read_as_ti_s_gui_reads_them() {
    for line in ["DISP_MODE : 0x03 ", "DISP_MODE: 3", "DISP_MODE,03\r"] {
        assert_eq!(batch::parse(line).unwrap().unwrap().batch_line(), "DISP_MODE : 0x03 ");
    }
    assert_eq!(batch::parse("LED_CURRENT 010 0X10 10").unwrap().unwrap().data, [8, 16, 10]);
    assert_eq!(batch::explain("DELAY 0xC8").unwrap().unwrap().meaning, "pause: 200 ms");
    assert_eq!(
        batch::explain("MBOX_DATA 1 0 0x90 1 0 0x23 0 0 0 0 0 8").unwrap().unwrap().meaning,
        "pattern table entry: 1: 400 us lit, 0 us dark, 2 bit, green, image 0 bit 1"
    );
    assert!(batch::parse("PATMEM_LOAD_INIT_SECONDARY 0 0 1 0 0 0").is_ok());
    for (line, cause) in [
        ("BL_SECT_ERASE", "bootloader"),
        ("disp_mode 3", "no command"),
        ("DISP_MODE 256", "not a byte"),
        ("LED_CURRENT 1 2", "takes 3"),
        ("TPG_SEL -1", "negative"),
    ] {
        assert!(batch::parse(line).unwrap_err().contains(cause), "{line}");
    }
}

#[test]
fn an_exported_batch_file_runs_and_shows_the_same() {
    let plan = fly(&["gray", "ramp:axis=y"], |_| ()).plan();
    let batch =
        Batch::read(&DLP6500, &plan.program.export(NativeFormat::TiBatch, "").unwrap().bytes).unwrap();
    let mut rig = Rig::new("dlp6500", "sim");
    rig.connection.run_batch(&batch, Consent::default(), &mut |_| true).unwrap();
    assert!(
        rig.seen().patterns == plan.patterns()
            && batch.listing.iter().any(|line| line.ends_with("image data (21 lines)"))
    );
}

#[test]
fn a_batch_file_is_refused_whole_before_any_of_it_is_sent() {
    assert!(Batch::read(&DLP6500, b"DISP_MODE 3\n\nBL_PROG_MODE 1").err().unwrap().starts_with("line 3: "));
    let (batch, mut rig) =
        (Batch::read(&DLP6500, b"DISP_MODE 3\nLED_CURRENT 255 0 0").unwrap(), Rig::new("dlp6500", "sim"));
    assert!(
        rig.connection.run_batch(&batch, Consent::default(), &mut |_| true).is_err()
            && rig.writes().is_empty()
    );
}

#[test]
fn pattern_settings_have_ti_s_columns() {
    let cue = Cue { leds: Some(7), exposure_us: Some(4046), ..Cue::default() };
    let exported =
        cued(fly(&["ramp"], |_| ()), &[cue]).plan().program.export(NativeFormat::TiSettings, "a,b").unwrap();
    assert_eq!(String::from_utf8(exported.bytes).unwrap(), "Normal Mode\na_b_0000.bmp,8,4046,0,7,0,1\n");
}

#[test]
fn missing_columns_take_the_gui_s_defaults_and_images_are_read_as_it_reads_them() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    image::RgbImage::from_fn(1920, 2, |x, _| {
        image::Rgb([if x < 9 { 127 } else { 0 }, if x == 3 { 128 } else { 0 }, 0])
    })
    .save(folder.path().join("sub/a.bmp"))
    .unwrap();
    let mut preset = fly(&["white"], |_| ());
    let imported = crate::formats::import::vendor_file(
        &DLP6500,
        &folder.path().join("s.txt"),
        b"Normal Mode\r\n\r\nsub\\a.bmp\r\nsub/a.bmp,2,400,105,4,1,0,1\r\n",
    )
    .unwrap()
    .unwrap();
    preset.sequence.entries = imported.entries;
    let plan = preset.plan();
    assert_eq!(
        [0, 1].map(|index| plan.slots[index].pattern.samples()[2..5].to_vec()),
        [[0, 255, 0], [85, 255, 85]]
    );
    let rows: Vec<String> =
        plan.program.listing().unwrap().rows.iter().map(|(_, cells)| cells[1..8].join(" ")).collect();
    assert_eq!(rows, ["105 µs 0 µs 1 Red no yes yes", "400 µs 105 µs 2 Blue yes yes no"]);
}

#[test]
fn video_mode_pre_stored_and_reorder_files_change_the_settings() {
    for (text, expected) in [
        ("Video Mode\n8,8,4046,0,7,1,1", "mode: video_pattern"),
        ("Normal Mode v2\na.bmp,1,105,0,1,0,1,3,5", "mode: pre_stored"),
        ("Reorder\n0\n\n0\n", "order: [0, 0]"),
    ] {
        let (mut preset, imported) = (
            fly(&["white"], |_| ()),
            crate::formats::import::vendor_file(&DLP6500, "s.txt".as_ref(), text.as_bytes())
                .unwrap()
                .unwrap(),
        );
        (imported.change)(&mut preset.projector);
        preset.sequence.entries.extend(imported.entries);
        assert!(preset.to_text().contains(expected) && preset.plan().first_error().is_none(), "{text}");
    }
}

#[test]
fn a_change_of_mode_forgets_the_table_so_it_cannot_be_reordered() {
    let mut rig = Rig::new("dlp6500", "sim");
    for command in
        ["DISP_MODE 3", "MBOX_DATA 0 0 0xE8 3 0 0x71 0 0 0 0 0 0", "PAT_CONFIG 1 0 0 0 0 0", "DISP_MODE 3"]
    {
        rig.raw(command).unwrap();
    }
    assert!(rig.raw("MBOX_ADDRESS 1 0 0 0 0 0 0 0").is_err() && rig.seen().patterns.is_empty());
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn a_damaged_batch_file_is_refused_by_line_or_runs_without_harm(bytes in damaged(b"DISP_MODE 3\nLED_CURRENT 9 9 9\nTRIG_OUT1_CTL 0 1 0 2 0\nMBOX_DATA 0 0 200 0 0 17 0 0 0 0 0 0\nPAT_CONFIG 1 0 0 0 0 0\nPATMEM_LOAD_INIT_MASTER 0 0 2 0 0 0\nPATMEM_LOAD_DATA_MASTER 2 0 1 2".to_vec())) {
        let mut rig = Rig::new("dlp6500", "sim");
        match Batch::read(&DLP6500, &bytes) {
            Ok(batch) => drop(rig.connection.run_batch(&batch, Consent::default(), &mut |_| true)),
            Err(cause) => prop_assert!(cause.starts_with("line ") || cause.contains("no commands")),
        }
        prop_assert_eq!(rig.seen().hazards, [""; 0]);
    }

    #[test]
    fn damaged_pattern_settings_are_refused_by_line_or_can_be_planned(bytes in damaged(b"Video Mode\n8,8,4046,0,7,1,1\n23,1,105,105,2,0,0\n".to_vec())) {
        let mut preset = fly(&["white"], |_| ());
        match crate::formats::import::vendor_file(&DLP6500, "s.txt".as_ref(), &bytes) {
            Some(Ok(imported)) => {
                (imported.change)(&mut preset.projector);
                preset.sequence.entries.extend(imported.entries);
                prop_assert_eq!(preset.plan().slots.len(), preset.sequence.entries.len());
            }
            Some(Err(cause)) => prop_assert!(cause.starts_with("line ")),
            None => {}
        }
    }
}
