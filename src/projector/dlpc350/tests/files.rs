//! Solution files, and the images for the firmware.

use std::path::Path;

use proptest::prelude::*;

use super::vectors::assert_sent_as_ti_s_gui_did;
use super::{with, written};
use crate::formats::export::Format;
use crate::formats::import::vendor_file;
use crate::pattern::diamond::Sampling;
use crate::preset::Preset;
use crate::projector::dlpc350::MODEL;
use crate::projector::dlpc350::settings::VideoSource;
use crate::rigs::testing::{Rig, cases, damaged, fixture};

fn open(path: &Path, bytes: &[u8]) -> Result<Preset, String> {
    let imported = vendor_file(&MODEL, path, bytes).ok_or("it is no solution")??;
    let mut preset = with("video", &["white"], |_| ());
    (imported.change)(&mut preset.projector);
    preset.sequence.entries = imported.entries;
    Ok(preset)
}

fn export(preset: &Preset, format: &str, path: &Path) {
    let plan = preset.plan();
    Format::named(format)
        .unwrap()
        .for_plan(&plan)
        .write(&plan, None, Default::default(), path, &|_, _| true)
        .unwrap();
}

#[test]
fn ti_s_solutions_are_sent_as_its_gui_sent_them_and_written_back_word_for_word() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["video_24x1bit", "flash_variable_exposure"] {
        let (path, copy) = (fixture(&format!("dlpc350/{name}.ini")), folder.path().join("copy.ini"));
        let text = std::fs::read_to_string(&path).unwrap();
        let preset = Preset::read(open(&path, text.as_bytes()).unwrap().to_text().as_bytes()).unwrap();
        let mut rig = Rig::new("dlp4500", "sim");
        rig.apply(&preset).unwrap();
        assert_sent_as_ti_s_gui_did(&written(&rig), name);
        export(&preset, "ti-settings", &copy);
        assert!(
            std::fs::read_to_string(&copy).unwrap().split_whitespace().eq(text.split_whitespace()),
            "{name}"
        );
        let padded =
            format!("; a comment\r\n{}", text.replace(" 0x", " \t0X").replace(";\n", ";\tsome words; 7\r\n"));
        assert_eq!(open(&path, padded.as_bytes()).unwrap(), preset);
    }
}

#[test]
fn a_solution_that_cannot_be_is_refused_by_its_line() {
    let text = std::fs::read_to_string(fixture("dlpc350/video_24x1bit.ini")).unwrap();
    for (from, to, words) in [
        ("RED 0x97", "RED 0x197", "line 24: LEDCURRENT_RED"),
        ("ENTRIES 0x17", "ENTRIES 0x18", "should have 25 patterns"),
        ("0x215f", "0x2163", "entry 23"),
        ("ABC_MUX 0x4", "ABC_MUX 0x0", "line 45: PORTCONFIG.ABC_MUX"),
        ("TRIG_MODE 0x0", "TRIG_MODE 0x1", "does not go with"),
    ] {
        let error = open(Path::new("a.ini"), text.replace(from, to).as_bytes()).err().unwrap();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_solution_keeps_its_flash_image_and_an_exposure_that_does_not_divide() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.ini");
    let video = with("video", &["white"], |settings| settings.source = VideoSource::FlashImage(2));
    export(&video, "ti-settings", &path);
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.contains("PORTCONFIG.BPP 0x2 ") && text.contains("SEQPATLUT 0x61800 "), "{text}");
    assert_eq!(open(&path, text.as_bytes()).unwrap().projector, video.projector);

    let keys = "DISPMODE 1;PATTERNCONFIG.PAT_MODE 3;PATTERNCONFIG.TRIG_MODE 1;PATTERNCONFIG.PAT_EXPOSURE 10000;\
        PATTERNCONFIG.PAT_PERIOD 10000;SPLASHLUT 0;SEQPATLUT 0x42100 0x82107 0x8210b 0x210c";
    let text: String = keys.split(';').map(|line| format!("DEFAULT.{line} ;\n")).collect();
    let mut rig = Rig::new("dlp4500", "sim");
    rig.apply(&open(&path, text.as_bytes()).unwrap()).unwrap();
    assert!(written(&rig).contains(&(0x1a29, [10_000_u32.to_le_bytes(); 2].concat())));
}

#[test]
fn the_firmware_s_images_hold_the_planes_where_ti_s_do_and_come_back_with_their_solution() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scan.ini");
    let mut planes = with("pre-stored", &["gray", "white"], |settings| settings.first_image = 2);
    planes.sequence.entries[1].cue.bit = Some(23);
    export(&planes, "ti-firmware", &path);
    let ours = image::open(folder.path().join("scan_image_002.bmp")).unwrap().into_rgb8();
    let theirs = image::open(fixture("dlpc350/gray_912x1140.png")).unwrap().into_rgb8();
    let word = |pixel: &image::Rgb<u8>| u32::from_le_bytes([pixel[1], pixel[0], pixel[2], 0]);
    // That file has the finest plane in bit 0, and ours has the coarsest there.
    assert!(ours.pixels().zip(theirs.pixels()).all(
        |(ours, theirs)| word(ours) == word(theirs) & !1023 | (word(theirs) & 1023).reverse_bits() >> 22
    ));
    assert!(
        std::fs::read_to_string(folder.path().join("scan_README.txt"))
            .unwrap()
            .contains("index 2: scan_image_002.bmp")
    );

    let greys = with("pre-stored", &["phase:steps=3", "white"], |settings| {
        (settings.depth, settings.sampling) = (5, Sampling::OddRowsRight)
    });
    let white = with("pre-stored", &["solid:level=255"; 24], |_| ());
    for preset in [greys, white] {
        export(&preset, "ti-firmware", &path);
        // 24 bits to a pixel, also where the image looks grey.
        assert_eq!(std::fs::read(folder.path().join("scan_image_000.bmp")).unwrap()[28], 24);
        assert!(
            open(&path, &std::fs::read(&path).unwrap()).unwrap().plan().patterns()
                == preset.plan().patterns()
        );
    }
}

proptest! {
    #![proptest_config(cases(96))]

    #[test]
    fn a_damaged_solution_is_refused_or_plans(bytes in damaged(std::fs::read(fixture("dlpc350/flash_variable_exposure.ini")).unwrap())) {
        if let Ok(preset) = open(Path::new("a.ini"), &bytes) {
            let mut rig = Rig::new("dlp4500", "sim");
            let applied = rig.apply(&preset);
            prop_assert!(rig.seen().hazards.is_empty() && (applied.is_err() || preset.plan().first_error().is_none()));
        }
    }
}
