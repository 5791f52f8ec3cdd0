use super::planning::messages;
use crate::preset::Preset;
use crate::projector::NativeFormat;
use crate::projector::dlpc347x::block::Block;
use crate::projector::dlpc347x::{DLP4710, limits};
use crate::rigs::testing::{Rig, sequence};

fn ramps(settings: &str) -> Preset {
    let preset = Preset::read(format!("(version: 1, projector: dlp4710({settings}))").as_bytes()).unwrap();
    Preset { sequence: sequence(&["ramp", "ramp:axis=y"]), ..preset }
}

fn block(preset: &Preset) -> Vec<u8> {
    preset.plan().program.export(NativeFormat::Patn, "").unwrap().bytes
}

/// The ends of each chip's columns, then the ends of the rows.
fn stored(preset: &Preset) -> ([u8; 4], [u8; 2]) {
    let sets = Block::read(&limits::DLP4710, &block(preset)).unwrap().sets;
    ([0, 959, 960, 1919].map(|x| sets[0].patterns[0][x]), [0, 1079].map(|y| sets[1].patterns[0][y]))
}

#[test]
fn the_dlp4710_has_the_flips_of_ti_s_sample_unless_the_preset_states_its_own() {
    assert_eq!(stored(&ramps("")), ([128, 255, 0, 127], [255, 0]));
    assert_eq!(stored(&ramps("vertical_flips: (east_west: true)")), ([127, 0, 255, 128], [0, 255]));
    let none = Preset::read(ramps("vertical_flips: ()").to_text().as_bytes()).unwrap();
    assert_eq!(stored(&none), ([0, 127, 128, 255], [0, 255]));
    assert!(messages(&none).contains("probably mirrored") && !messages(&ramps("")).contains("warning"));
    let mut rig = Rig::new("dlp4710", "sim");
    rig.apply(&none).unwrap();
    assert!(rig.seen().patterns[0] != none.plan().patterns()[0]);
}

#[test]
fn a_dlp4710_block_comes_back_as_its_patterns_and_as_its_bytes() {
    let (original, mut again) = (ramps(""), ramps(""));
    again.sequence.entries =
        crate::formats::import::vendor_file(&DLP4710, "a.bin".as_ref(), &block(&original))
            .unwrap()
            .unwrap()
            .entries;
    assert!(again.plan().patterns() == original.plan().patterns() && block(&again) == block(&original));
}
