use std::collections::{BTreeSet, HashSet};

use proptest::prelude::*;
use serde_json::Value;

use super::recipes::RECIPES;
use super::source::FAMILIES;
use super::*;
use crate::rigs::testing::{cases, fixture, hex, render, sequence};

const PICO: Size = Size::new(480, 320);

fn patterns(specs: &[&str], size: Size) -> Vec<Pattern> {
    render(&sequence(specs), size).into_iter().map(|slot| slot.pattern).collect()
}

fn peer_images(name: &str) -> Vec<Value> {
    let file: Value =
        serde_json::from_slice(&std::fs::read(fixture(&format!("patterns/{name}.json"))).unwrap()).unwrap();
    file["images"].as_array().unwrap().clone()
}

/// Each column's code word, the first plane in the top bit.
fn words(spec: &str, width: usize) -> Vec<usize> {
    let planes = patterns(&[spec], Size::new(width, 2));
    (0..width)
        .map(|x| planes.iter().fold(0, |word, plane| word << 1 | usize::from(plane.rgb(x, 0)[0] / 255)))
        .collect()
}

fn inner_stripes(spec: &str, width: usize) -> (usize, usize) {
    let stripes = proof::prove(&render(&sequence(&[spec]), Size::new(width, 2)))[0].stripes.unwrap();
    (stripes.narrowest, stripes.widest)
}

fn drawn(spec: &str, width: usize, height: usize) -> String {
    let pixels = patterns(&[spec], Size::new(width, height))[0].to_pixels();
    let row = |row: &[u8]| row.iter().map(|&level| if level == 0 { '.' } else { '#' }).collect::<String>();
    pixels.chunks(width).map(row).collect::<Vec<_>>().join(" ")
}

#[test]
fn gray_codes_equal_opencv_s() {
    for size in [Size::new(854, 480), Size::new(1280, 720)] {
        let theirs = peer_images(&format!("opencv-graycode-{size}")).into_iter().map(|image| {
            let bits = hex(image["hex"].as_str().unwrap());
            Pattern::stripes(size, if image["axis"] == "x" { Axis::X } else { Axis::Y }, |i| {
                bits[i / 8] << (i % 8) & 0x80 != 0
            })
        });
        assert!(
            patterns(&["gray:inverse=true", "gray:axis=y,inverse=true"], size) == theirs.collect::<Vec<_>>(),
            "{size}"
        );
    }
}

#[test]
fn phase_shifts_equal_those_of_fringes() {
    for (name, spec) in [
        ("4step-period32", "phase:period=32,steps=4,offset=180"),
        ("3step-70-64-59", "heterodyne:counts=70,64,59,steps=3"),
    ] {
        let (theirs, ours) =
            (peer_images(&format!("fringes-{name}-1280")), patterns(&[spec], Size::new(1280, 720)));
        assert_eq!(theirs.len(), ours.len());
        for (image, pattern) in theirs.iter().zip(ours) {
            let mut expected = hex(image["hex"].as_str().unwrap());
            // Exactly 127.5 there, which fringes rounds either way.
            image["tie_columns"]
                .as_array()
                .unwrap()
                .iter()
                .for_each(|x| expected[x.as_u64().unwrap() as usize] = 128);
            assert_eq!(pattern.samples(), expected);
        }
    }
}

#[test]
fn centred_codes_have_the_offsets_of_ti_s_sdk() {
    for (width, offset) in [(854, 85), (1280, 384), (1920, 64)] {
        assert_eq!(words("binary:origin=centred", width)[0], offset);
    }
    assert_eq!(words("gray:cell=2", 8), [0, 0, 1, 1, 3, 3, 2, 2]);
}

#[test]
fn xor_and_long_run_codes_have_their_published_stripes() {
    assert_eq!(inner_stripes("xor02", 1024), (1, 2));
    assert_eq!(inner_stripes("xor04", 1024), (2, 4));
    assert_eq!(inner_stripes("long-run", 1024), (8, 32));
    assert_eq!(inner_stripes("long-run", 2048), (8, 20));
    assert_eq!(words("long-run", 1024)[..8], [0, 1, 257, 273, 337, 339, 343, 855]);
    for width in [32, 128, 512, 1024, 2048, 8192] {
        assert_eq!(words("long-run", width).into_iter().collect::<HashSet<_>>().len(), width);
    }
}

#[test]
fn small_pictures_look_as_defined() {
    assert_eq!(drawn("checkerboard:size=2", 5, 3), "##..# ##..# ..##.");
    assert_eq!(drawn("grid:pitch=3,width=1", 5, 3), "##### #..#. #..#.");
    assert_eq!(drawn("dots:pitch=3,width=1", 5, 2), "#..#. .....");
    assert_eq!(drawn("cross:width=1", 5, 3), "..#.. ##### ..#..");
    assert_eq!(drawn("stripes:widths=1/2/3", 13, 1), "#..###.##...#");
    assert_eq!(drawn("stripes:widths=0/2/1/1,flip_x=true", 5, 1), "..#..");
    assert_eq!(drawn("stripes:axis=left,widths=1/3", 4, 3), "#... ...# ..#.");
    assert_eq!(drawn("stripes:axis=right,widths=1/3", 4, 3), "..#. ...# #...");
    assert_eq!(drawn("square:period=8,steps=4", 9, 1), "##....###");
    assert_eq!(words("line-shift:spacing=3", 6), [0b0100, 0b0010, 0b0001, 0b1100, 0b1010, 0b1001]);
}

#[test]
fn dithers_follow_their_definitions() {
    // A period this long is a flat half grey at a quarter turn, on which Floyd-Steinberg gives a checkerboard.
    let half_grey =
        |family| patterns(&[&format!("{family}:period=16384,steps=4")], Size::new(4, 2))[1].to_pixels();
    assert_eq!(half_grey("diffused"), [255, 0, 255, 0, 0, 255, 0, 255]);
    // The 4x4 matrix begins 0 8 2 10 / 12 4 14 6, and a level of 0.5 lights the ranks below 8.
    assert_eq!(half_grey("bayer"), [255, 0, 255, 0, 0, 255, 0, 255]);
    let quarter = &patterns(&["bayer:period=16384,steps=3,matrix=4"], Size::new(4, 2))[1];
    assert_eq!(quarter.to_pixels(), [255, 0, 255, 0, 0, 0, 0, 0]);
}

#[test]
fn gamma_comes_before_rounding_and_the_range_after_gamma() {
    let level = |spec, x| patterns(&[spec], Size::new(1021, 1))[0].rgb(x, 0)[0];
    // (1 / 1020) ^ (1 / 2.2) x 255 = 10.9, where rounding first would give 0.
    assert_eq!(level("ramp:gamma=2.2", 1), 11);
    assert_eq!([0, 255, 1020].map(|x| level("ramp:gamma=2,low=100,high=200", x)), [100, 150, 200]);
    assert_eq!(level("ramp:invert=true", 0), 255);
}

#[test]
fn wrong_parameters_are_named_with_a_value_that_works() {
    for (spec, remedy) in [
        ("phase:steps=2", "use 3 to"),
        ("phase:period=nan", "use 2 to"),
        ("square:period=20,steps=3", "Use 18"),
        ("gray:axis=z", "x, y, left or right"),
        ("gray:colour=red", "Use axis, origin"),
        ("stripes:widths=0", "above 0"),
        ("grey", "The families are gray"),
    ] {
        assert!(parse_spec(spec).unwrap_err().contains(remedy), "{spec}");
    }
}

#[test]
fn every_family_draws_with_its_defaults() {
    for family in FAMILIES {
        assert!(
            render(&sequence(&[family.key]), PICO).iter().all(|slot| slot.fault.is_none()),
            "{}",
            family.key
        );
    }
}

#[test]
fn recipes_run_and_decode_on_every_projector_and_mode() {
    for model in crate::projector::MODELS {
        for (mode, recipe) in
            model.modes.iter().flat_map(|mode| RECIPES.iter().map(move |recipe| (mode, recipe)))
        {
            let requested =
                crate::projector::NewSettings { mode: Some((*mode).to_owned()), ..Default::default() };
            let canvas = crate::rigs::testing::preset(model.name, mode, &[]).plan().canvas;
            let Ok(sequence) = (recipe.build)(canvas) else { continue };
            let mut preset = crate::preset::Preset::new(model, &requested, Some(sequence)).unwrap();
            // Sixteen greys fill six images of its flash, and a recipe cannot add the dark time that loads them.
            if (model.name, *mode, recipe.key) == ("dlp4500", "pre-stored", "measure-response") {
                preset.change(preset.plan().first_error().unwrap().fix.clone().unwrap().change);
            }
            let plan = preset.plan();
            assert_eq!(plan.first_error(), None, "{} {mode} {}", model.name, recipe.key);
            assert!(
                proof::prove(&plan.slots).iter().all(|proof| proof.failure.is_none()),
                "{} {mode} {}",
                model.name,
                recipe.key
            );
        }
    }
}

#[test]
fn a_split_set_still_follows_its_parameters_and_its_projector() {
    let mut gray = sequence(&["gray"]);
    gray.delete(PICO, &BTreeSet::from([3]));
    assert_eq!((gray.entries.len(), gray.len(PICO), gray.len(Size::new(1920, 1080))), (2, 8, 10));
    gray.set_source(PICO, 1, &parse_spec("gray:axis=y").unwrap().pattern);
    assert!(render(&gray, PICO).iter().all(|slot| slot.pattern.shape() == Shape::Line(Axis::Y)));
}

#[test]
fn a_brush_stroke_flips_the_stripes_under_it() {
    let (mut entry, mut brush, size) =
        (parse_spec("stripes:widths=4/4,flip_x=true").unwrap(), Brush::default(), Size::new(8, 1));
    for x in [7, 6] {
        entry.pattern = brush.paint(&entry, size, (x, 0)).unwrap();
    }
    assert_eq!(
        *render(&Sequence { entries: vec![entry] }, size)[0].pattern.samples(),
        [0, 0, 0, 0, 255, 255, 0, 0]
    );
}

proptest! {
    #![proptest_config(cases(96))]

    #[test]
    fn edits_move_patterns_as_on_a_plain_list(edits in prop::collection::vec((0..3, prop::collection::btree_set(0..16_usize, 1..4), 0..16_usize), 1..6)) {
        let size = Size::new(40, 20);
        let mut edited = sequence(&["black", "gray:inverse=true", "phase:period=9"]);
        let mut list: Vec<Pattern> = render(&edited, size).into_iter().map(|slot| slot.pattern).collect();
        for (kind, mut chosen, before) in edits {
            chosen.retain(|&index| index < list.len());
            let before = before.min(list.len());
            let picked: Vec<Pattern> = chosen.iter().map(|&index| list[index].clone()).collect();
            let others = |range: std::ops::Range<usize>| range.filter(|index| !chosen.contains(index)).map(|index| list[index].clone()).collect::<Vec<_>>();
            list = match kind {
                0 => {
                    edited.delete(size, &chosen);
                    others(0..list.len())
                }
                1 => {
                    let at = edited.duplicate(size, &chosen).start;
                    [&list[..at], &picked, &list[at..]].concat()
                }
                _ => {
                    edited.shift(size, &chosen, before);
                    [others(0..before), picked, others(before..list.len())].concat()
                }
            };
            prop_assert!(render(&edited, size).iter().map(|slot| &slot.pattern).eq(&list));
        }
    }

    #[test]
    fn flipping_and_storing_keep_the_pixels(axis in 0..5_usize, values in prop::collection::vec(any::<u8>(), 105), flip_x: bool, flip_y: bool, colour: bool) {
        let (size, channels) = (Size::new(7, 5), if colour { 3 } else { 1 });
        let shape = Axis::ALL.get(axis).map_or(Shape::Picture, |&axis| Shape::Line(axis));
        let pattern = Pattern::new(size, shape, channels, values[..shape.values(size) * channels].to_vec());
        prop_assert_eq!(&Pattern::new(size, Shape::Picture, channels, pattern.to_pixels()), &pattern);
        prop_assert_eq!(&Stored::new("", &pattern).pattern(size).unwrap(), &pattern);
        let flipped = pattern.flipped(flip_x, flip_y);
        for (x, y) in size.pixels() {
            prop_assert_eq!(flipped.rgb(x, y), pattern.rgb(if flip_x { 6 - x } else { x }, if flip_y { 4 - y } else { y }));
        }
    }

    #[test]
    fn any_parameters_give_patterns_or_a_reason(family in 0..FAMILIES.len(), numbers in prop::collection::vec(prop::sample::select(vec![0, 1, 2, 3, 4, 7, 12, 60, 300, 16384, u32::MAX]), 5)) {
        let (mut entry, size) = (Entry::new((FAMILIES[family].new)()), Size::new(61, 23));
        for (mut param, number) in entry.pattern.params().into_iter().zip(numbers) {
            param.set(&number.to_string()).or_else(|_| param.set(["x", "y", "left", "right"][number as usize % 4])).ok();
        }
        let (valid, sequence) = (entry.validate().is_ok(), Sequence { entries: vec![entry] });
        prop_assume!(sequence.len(size) <= 400);
        let slots = render(&sequence, size);
        prop_assert!(slots.len() == sequence.len(size) && (valid || slots.iter().all(|slot| slot.fault.is_some())));
        prop_assert!(proof::prove(&slots).iter().all(|proof| proof.confused.is_empty() || proof.failure.is_some()));
    }
}
