use std::fs;

use proptest::prelude::*;

use super::{files, read};
use crate::pattern::{Axis, Fit, Pattern, Shape, Size, Source, Stored};
use crate::rigs::testing::{cases, damaged, fixture};

const SIZE: Size = Size::new(1280, 720);

fn patterns(bytes: &[u8], size: Size) -> Result<Vec<Pattern>, String> {
    let mut found = Vec::new();
    read(bytes, size, &mut |pattern| found.push(pattern)).map(|_| found)
}

fn levels(text: &str) -> Result<Vec<u8>, String> {
    patterns(text.as_bytes(), SIZE).map(|found| found[0].samples().to_vec())
}

#[test]
fn every_sample_file_gives_its_expected_values() {
    let mut tried = 0;
    for path in ["inputs", "inputs-more"]
        .iter()
        .flat_map(|folder| fixture(folder).read_dir().unwrap())
        .map(|file| file.unwrap().path())
    {
        let name = crate::files::name_of(&path).to_lowercase();
        let Some(kind) = ["stripe", "sine"].into_iter().find(|kind| name.starts_with(kind)) else { continue };
        let expected = fs::read_to_string(fixture(&format!("inputs/expected-{kind}.txt"))).unwrap();
        let expected = Pattern::new(
            SIZE,
            Shape::Line(Axis::X),
            1,
            expected.lines().map(|line| line.parse().unwrap()).collect(),
        );
        for entry in files(&[path], SIZE, &Default::default(), &|_, _| true).unwrap().0 {
            let Source::Image(image) = entry.pattern else { panic!("not an image") };
            assert!(image.pattern(SIZE) == Ok(expected.clone()), "{name}");
            tried += 1;
        }
    }
    assert_eq!(tried, 25 + 13);
}

#[test]
fn text_is_read_in_its_many_spellings() {
    for text in [
        "0,255,128",
        "0, 255, 128,\r",
        "\"0\";\"255\";\"128\";;",
        "[[  0 255 128]\n [  0 255 128]]",
        "0,0;1,0;0,5",
        "0,0\t1,0\t0,5",
        "0,0 1,0 0,5",
        "0.0,1.0,0.5",
        "# made by numpy\n0x00 0xFF 0x80",
        "BMW line 7, 1280 px\nsep=;\n\n0\n255\n128\n\n",
        "\"0,0\",\"1,0\",\"0,5\"",
    ] {
        assert_eq!(levels(text), Ok(vec![0, 255, 128]), "{text}");
    }
    assert_eq!(levels("TRUE,FALSE,TRUE"), Ok(vec![255, 0, 255]));
}

#[test]
fn a_mistake_in_text_is_located_and_never_skipped() {
    for (text, cause) in [
        ("title\n1,2,300", "line 2: value 3 is \"300\""),
        ("0,1,,1\n0,1,1,1", "line 1: value 3"),
        ("1,2,3\n1,2", "line 2: \"1,2\" has 2 values"),
        ("0,1,0,1,0,1,0,1,0,1,O,1\n0,1,0,1,0,1,0,1,0,1,0,1", "line 1: value 11"),
        ("1\n2\nthree\n4", "line 3"),
        ("-1,5", "\"-1\""),
        ("just words", "neither"),
        ("1,1\n#DIV/0!,1", "line 2: value 1"),
        (&"1,".repeat(16385), "limit of 16384"),
        (&"1\n".repeat(16385), "limit of 16384"),
    ] {
        assert!(levels(text).unwrap_err().contains(cause), "{cause}: {:?}", levels(text));
    }
}

#[test]
fn a_bare_line_as_long_as_the_picture_is_high_encodes_rows() {
    assert_eq!(patterns("0 1 1".as_bytes(), Size::new(5, 3)).unwrap()[0].shape(), Shape::Line(Axis::Y));
}

#[test]
fn a_wrong_size_is_named_and_fitted_only_on_request() {
    let mut line = Stored::new("", &patterns(b"10 20 30 40", SIZE).unwrap()[0]);
    assert!(line.pattern(SIZE).unwrap_err().contains("4 columns, but the projector has 1280"));
    line.fit = Fit::Crop;
    assert_eq!(*line.pattern(Size::new(6, 9)).unwrap().samples(), [10, 20, 30, 40, 0, 0]);
    line.fit = Fit::Stretch;
    assert_eq!(*line.pattern(Size::new(8, 9)).unwrap().samples(), [10, 10, 20, 20, 30, 30, 40, 40]);
    let picture = Stored::new("", &patterns(b"1 2 3\n9 8 7", SIZE).unwrap()[0]);
    assert!(picture.pattern(SIZE).unwrap_err().contains("3x2, but the projector is 1280x720"));
}

#[test]
fn an_oversized_image_is_refused_from_its_header() {
    for (name, at, side) in
        [("sine-8bit.png", 16, 16385_u32.to_be_bytes()), ("sine-32bit.bmp", 22, (-70_000_i32).to_le_bytes())]
    {
        let mut bytes = fs::read(fixture(&format!("inputs/{name}"))).unwrap();
        bytes[at..at + 4].copy_from_slice(&side);
        assert!(patterns(&bytes, SIZE).unwrap_err().contains("16384 pixels a side"), "{name}");
    }
}

#[test]
fn files_sort_naturally() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["p10.txt", "P2.txt", "p1.txt", ".hidden"] {
        fs::write(folder.path().join(name), "0 1").unwrap();
    }
    let (entries, _) = files(&[folder.path().to_owned()], SIZE, &Default::default(), &|_, _| true).unwrap();
    assert_eq!(
        entries.iter().map(|entry| entry.pattern.title()).collect::<Vec<_>>(),
        ["p1.txt", "P2.txt", "p10.txt"]
    );
}

fn damaged_sample() -> impl Strategy<Value = Vec<u8>> {
    let names = [
        "inputs/stripe-rle8.bmp",
        "inputs/sine-palette.png",
        "inputs/stripe-comma.csv",
        "inputs-more/stripe-1bit-g4.tif",
        "inputs-more/sine-palette-lzw.tif",
    ];
    prop::sample::select(names.to_vec()).prop_flat_map(|name| damaged(fs::read(fixture(name)).unwrap()))
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn a_damaged_file_gives_a_pattern_or_a_reason(bytes in damaged_sample()) {
        match patterns(&bytes, SIZE) {
            Ok(found) => prop_assert!(!found.is_empty() && found.iter().all(|pattern| pattern.size().area() > 0)),
            Err(reason) => prop_assert!(reason.len() > 20),
        }
    }

    #[test]
    fn a_damaged_stripe_file_gives_all_its_rows_or_a_reason(bytes in damaged((0..3840).map(|index| (index / 5) as u8).collect()), row in prop::option::of(0..4000_usize)) {
        let answer = super::tjimg::Answer { row, horizontal: Some([1].into()) };
        match super::tjimg::read("a.tjimg".as_ref(), &bytes, Size::new(1280, 720), &answer) {
            Ok(images) => prop_assert_eq!(images.len() * row.unwrap_or(1280), bytes.len()),
            Err(reason) => prop_assert!(reason.to_string().contains("a.tjimg")),
        }
    }
}
