//! The choices of an import, and exports into a folder that is not empty.

use std::fs;

use image::{Rgb, RgbImage};

use super::Shell;

fn with_fixtures() -> Shell {
    let shell = Shell::new();
    let fixtures = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/import");
    fs::create_dir(shell.path("side-files")).unwrap();
    let set = ["gray0.png", "gray1.png", "gray2.png", "notes.txt"].map(|name| format!("side-files/{name}"));
    for name in set.iter().map(String::as_str).chain(["near-grey.png", "square.png", "packed.png"]) {
        fs::write(shell.path(name), fs::read(fixtures.join(name)).unwrap()).unwrap();
    }
    shell
}

#[test]
fn a_folder_s_side_files_are_passed_over_by_name() {
    let shell = with_fixtures();
    fs::write(shell.path("side-files/camera.csv"), "1,0,64\n0,1,48\n0,0,1").unwrap();
    fs::write(shell.path("side-files/lens.npy"), b"\x93NUMPY").unwrap();
    fs::create_dir(shell.path("side-files/old")).unwrap();
    let ran = shell.run("new --projector dlp3010 --add side-files -o a.ron");
    assert!(ran.out.contains("3 patterns"), "{}", ran.err);
    assert!(ran.err.contains("camera.csv, lens.npy, notes.txt, old/"), "{}", ran.err);

    // A damaged image would leave a gap in the sequence.
    fs::write(shell.path("side-files/gray1.png"), "").unwrap();
    assert!(shell.fails("new --projector dlp3010 --add side-files -o a.ron").contains("gray1.png"));
}

#[test]
fn among_tables_a_note_is_passed_over_and_a_mistake_is_not() {
    let shell = Shell::new();
    fs::create_dir(shell.path("set")).unwrap();
    for (name, text) in [("p1.txt", "0 1"), ("p2.txt", "1 0"), ("notes.txt", "For the bench")] {
        fs::write(shell.path("set").join(name), text).unwrap();
    }
    let ran = shell.run("new --projector dlp3010 --add set -o a.ron");
    assert!(ran.out.contains("2 patterns") && ran.err.contains("notes.txt"), "{}", ran.err);
    for (name, text) in [("last.txt", "1 300"), ("p3.txt", "")] {
        fs::write(shell.path("set").join(name), text).unwrap();
        assert!(shell.fails("new --projector dlp3010 --add set -o a.ron").contains(name));
        fs::remove_file(shell.path("set").join(name)).unwrap();
    }
}

#[test]
fn a_near_grey_image_becomes_one_bit() {
    let shell = with_fixtures();
    assert!(shell.run("new --projector dlp5500 --add near-grey.png -o a.ron").err.contains("--grey"));
    assert!(shell.run("new --projector dlp5500 --add near-grey.png --grey -o a.ron").err.contains("to grey"));
    shell.ok("check a.ron");
    shell.ok("export a.ron --format png -o out");
    let mut expected = image::open(shell.path("near-grey.png")).unwrap().into_rgb8();
    expected.pixels_mut().filter(|pixel| pixel.0 == [255, 251, 240]).for_each(|pixel| pixel.0 = [255; 3]);
    assert!(shell.images("out") == [expected]);
}

#[test]
fn every_family_offers_grey_for_colour_that_it_cannot_show() {
    let shell = Shell::new();
    let bars = |x: u32| Rgb([if x % 16 < 8 { 255 } else { 0 }, 0, 0]);
    RgbImage::from_fn(64, 1, |x, _| bars(x)).save(shell.path("red.png")).unwrap();
    let tinted = |x, y| if (x, y) == (1, 1) { Rgb([255, 250, 240]) } else { Rgb([bars(x)[0]; 3]) };
    RgbImage::from_fn(64, 4, tinted).save(shell.path("tinted.png")).unwrap();
    for (projector, file) in [
        ("dlp5500", "red"),
        ("dlp2010", "red"),
        ("pico2 --mode 6", "red"),
        ("pico2 --mode 9", "tinted"),
        ("tj25", "tinted"),
    ] {
        let new = format!("new --projector {projector} --add {file}.png --fit stretch -o a.ron");
        shell.ok(&new);
        let problem = &shell.json("check a.ron --json")["problems"][0];
        assert_eq!(problem["fix"], "Convert to grey", "{projector}");
        assert!(problem["message"].as_str().unwrap().contains("--grey"));
        shell.ok(&format!("{new} --grey"));
        shell.ok("check a.ron");
    }
    shell.ok("new --projector pico2 --mode 6 --add de-bruijn -o a.ron");
    assert_eq!(shell.json("check a.ron --json")["problems"][0]["fix"], "Use mode 9");
}

#[test]
fn a_wrong_size_names_the_flag_that_mends_it() {
    let shell = with_fixtures();
    let new = "new --projector dlp3010 --add square.png -o a.ron";
    assert!(shell.run(new).err.contains("--fit crop"));
    let square = image::open(shell.path("square.png")).unwrap().into_rgb8();
    // Its stripes are horizontal, so they fill any width.
    let cropped = |_, y| square[(0, y)];
    let stretched = |x, y| square[((2 * x + 1) * 800 / 2560, (2 * y + 1) * 800 / 1440)];
    for (fit, expected) in [
        ("crop", RgbImage::from_fn(1280, 720, cropped)),
        ("stretch", RgbImage::from_fn(1280, 720, stretched)),
    ] {
        shell.ok(&format!("{new} --fit {fit}"));
        shell.ok(&format!("export a.ron --format png -o {fit}"));
        assert!(shell.images(fit) == [expected], "{fit}");
    }
}

#[test]
fn a_packed_image_is_split_by_ti_s_bit_positions() {
    let shell = with_fixtures();
    let ran = shell.run("new --projector dlp5500 --add packed.png --planes 1 -o a.ron");
    assert!(ran.out.contains("18 patterns") && ran.err.contains("6 black planes"), "{}", ran.err);
    shell.ok("check a.ron");
    shell.ok("export a.ron --format png -o out");
    for (position, plane) in shell.images("out").iter().enumerate() {
        for x in 0..1024_u32 {
            let gray = x ^ x >> 1;
            let is_lit = (gray & 255 | gray >> 8 << 16) >> position & 1 == 1;
            assert_eq!(plane[(x, 700)], Rgb([if is_lit { 255 } else { 0 }; 3]), "{position}, {x}");
        }
    }
}

#[test]
fn planes_that_the_mode_does_not_have_are_named() {
    let shell = with_fixtures();
    let new = |rest: &str| format!("new --add packed.png --projector {rest} -o a.ron");
    assert!(shell.fails(&new("pico2 --mode 5 --planes 8")).contains("--planes 7"));
    assert!(shell.fails(&new("tj25 --planes 1")).contains("packs no frames"));
    // Mode 4 reads red and green.
    assert!(shell.run(&new("pico2 --mode 4 --planes 8")).err.contains("were left out"));
    let ran = shell.run("new --projector dlp5500 --add square.png --planes 1 -o a.ron");
    assert!(ran.out.contains("1 pattern") && ran.err.contains("kept whole"));
}

#[test]
fn a_shorter_export_says_what_it_replaced_and_removed() {
    let shell = Shell::new();
    shell.ok("new --projector pico2 --mode 4 --add phase:steps=35 -o long.ron");
    shell.ok("new --projector pico2 --mode 4 --add phase:steps=13 -o short.ron");
    assert_eq!(shell.ok("export long.ron --format bmp -o out"), "Wrote 35 images to out\n");
    let said = shell.ok("export short.ron --format bmp -o out");
    assert!(said.contains("Replaced 13 files (pattern_0000.bmp to pattern_0012.bmp)"), "{said}");
    assert!(said.contains("Removed 22 files") && said.contains("pattern_0013.bmp to pattern_0034.bmp"));
    assert_eq!(shell.path("out").read_dir().unwrap().count(), 13);
}
