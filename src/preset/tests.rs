use proptest::prelude::*;

use super::reader::{Fault, read};
use super::{Preset, shipped};
use crate::pattern::source::FAMILIES;
use crate::pattern::{Entry, Pattern, Size, Source, Stored};
use crate::rigs::testing::{cases, damaged, preset};

fn example() -> String {
    shipped::all()[0].to_text()
}

fn fault(from: &str, to: &str) -> String {
    read(example().replacen(from, to, 1).as_bytes()).unwrap_err().to_string()
}

fn with_everything() -> Preset {
    let mut preset = preset("pico2", "4", &FAMILIES.iter().map(|family| family.key).collect::<Vec<_>>());
    let picture = Pattern::picture(Size::new(480, 320), |x, y| x * y % 7 == 0);
    preset.sequence.entries.push(Entry {
        flip_x: true,
        gamma: 2.2,
        ..Entry::new(Source::Image(Stored::new("条纹 \"1\".png", &picture)))
    });
    preset.notes = "two\nlines // with (brackets) and \\".to_owned();
    preset
}

#[test]
fn the_shipped_presets_run_and_are_written_as_we_would_write_them() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("presets");
    let mut on_disk: Vec<String> = folder
        .read_dir()
        .unwrap()
        .map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap().replace('\r', ""))
        .collect();
    let mut built_in: Vec<String> = shipped::all().iter().map(Preset::to_text).collect();
    on_disk.sort();
    built_in.sort();
    assert_eq!(on_disk, built_in);
    for preset in shipped::all() {
        assert_eq!(preset.plan().first_error(), None, "{}", preset.name);
    }
}

#[test]
fn nothing_in_a_preset_of_format_1_is_lost_by_opening_it() {
    // The generic display came after format 1 was frozen.
    for model in crate::projector::MODELS.iter().filter(|model| model.name != "generic") {
        let path = crate::rigs::testing::fixture(&format!("format-1/{}.ron", model.name));
        assert_eq!(Preset::open(&path).unwrap().to_text(), std::fs::read_to_string(path).unwrap());
    }
}

#[test]
fn the_pictures_of_format_2_keep_their_pixels_and_only_they_raise_the_version() {
    let path = crate::rigs::testing::fixture("format-2/pictures.ron");
    let (frozen, size) = (Preset::open(&path).unwrap(), Size::new(480, 320));
    assert_eq!(frozen.to_text(), std::fs::read_to_string(path).unwrap());
    let blocks = Pattern::picture(size, |x, y| (x / 8 * (y / 5)) % 3 == 1);
    assert!(frozen.plan().patterns() == [blocks, Pattern::picture(size, |x, y| x * y % 7 == 0)]);
    assert!(frozen.to_text().contains("version: 2,") && example().contains("version: 1,"));
}

#[test]
fn every_family_survives_saving() {
    assert_eq!(read(with_everything().to_text().as_bytes()), Ok(with_everything()));
}

#[test]
fn a_short_preset_takes_the_defaults() {
    let short = "// by hand\n(version: 1, projector: pico2(), sequence: [(pattern: black), (pattern: white), (pattern: gray(origin: centred))])";
    assert_eq!(read(short.as_bytes()), Ok(preset("pico2", "11", &[])));
}

#[test]
fn errors_give_line_column_and_field() {
    let message = fault("\"1.5 us\"", "\"1.5\"");
    assert!(
        message.starts_with("line 9, column ")
            && message.contains("field projector.pico2.auxsync0.width: \"1.5\" needs a unit"),
        "{message}"
    );
    let message = fault("origin", "orgin");
    assert!(
        message.starts_with("line 18, column ")
            && message.contains("sequence[2].pattern")
            && message.contains("`origin`"),
        "{message}"
    );
    assert!(fault("version: 1,", "").contains("version"));
    assert!(fault("black)", "black, gamma: NaN)").contains("NaN"));
}

#[test]
fn a_newer_version_is_refused_by_name_and_left_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("future.ron");
    let future = "(lens: zoom(3), version: 7, projector: hologram())";
    std::fs::write(&path, future).unwrap();
    assert!(Preset::open(&path).unwrap_err().to_string().contains("version 7"));
    assert!(shipped::all()[0].save(&path).is_err());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), future);
}

#[test]
fn presets_saved_by_notepad_open() {
    let text = example().replace('\n', "\r\n").replace(" us", " µs");
    let marked = format!("\u{feff}{text}");
    let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [marked.as_bytes(), &little, &little[2..], &big] {
        assert_eq!(read(bytes).as_ref(), Ok(&shipped::all()[0]));
    }
    let latin: Vec<u8> = text.chars().map(|c| c as u8).collect();
    assert_eq!(read(&latin), Err(Fault::Encoding(9)));
}

#[test]
fn the_limits_are_named() {
    assert_eq!(read("[".repeat(65).as_bytes()), Err(Fault::TooDeep));
    assert!(read(example().replace("The internal", &"(".repeat(99)).as_bytes()).is_ok());
    assert!(fault("(pattern: black),", &"(pattern: black),".repeat(4097)).contains("limit of 4096"));
    let long = read(example().replace("black", "phase(steps: 4000000000)").as_bytes()).unwrap();
    assert!(long.plan().first_error().unwrap().message.contains("limit is 4096"));
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn a_damaged_preset_is_refused_or_opens_and_saves_unchanged(bytes in damaged(preset("pico2", "4", &["gray-phase", "square", "stripes", "coprime", "de-bruijn"]).to_text().into_bytes())) {
        if let Ok(preset) = read(&bytes) {
            preset.plan();
            prop_assert_eq!(read(preset.to_text().as_bytes()), Ok(preset));
        }
    }
}
