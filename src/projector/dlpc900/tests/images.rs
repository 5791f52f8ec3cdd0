use proptest::prelude::*;

use crate::pattern::{Pattern, Shape, Size};
use crate::projector::dlpc900::compress::{Plane, Rows};
use crate::projector::dlpc900::decompress::Picture;
use crate::projector::dlpc900::limits::{DLP5500, DLP6500, Dmd};
use crate::projector::dlpc900::packing::{Item, in_list_order, pack, pack_again};
use crate::projector::dlpc900::settings::Compression::{
    self, Automatic, EnhancedRle, Raw, Rle, WithoutCopies,
};
use crate::rigs::testing::{cases, damaged, fixture, render, sequence};

fn vector(name: &str) -> Vec<u8> {
    std::fs::read(fixture(&format!("dlpc900/{name}.bin"))).unwrap()
}

fn words(name: &str) -> (Size, Vec<u32>) {
    let image = image::open(fixture(&format!("dlpc900/{name}.png"))).unwrap().into_rgb8();
    (
        Size::new(image.width() as usize, image.height() as usize),
        image.pixels().map(|pixel| u32::from_be_bytes([0, pixel[0], pixel[1], pixel[2]])).collect(),
    )
}

fn planes(size: Size, words: &[u32], depths: &[u32]) -> Vec<Plane> {
    let plane = |(&depth, place): (&u32, crate::projector::dlpc900::packing::Place)| {
        let levels = words.iter().map(|word| {
            crate::pattern::widen((word >> place.bit) as u8 & (0xff >> (8 - depth)), depth as u8)
        });
        Plane { pattern: Pattern::new(size, Shape::Picture, 1, levels.collect()), depth, bit: place.bit }
    };
    depths.iter().zip(in_list_order(depths.iter().copied())).map(plane).collect()
}

fn items(dmd: &Dmd, specs: &[&str]) -> Vec<Item> {
    let item = |slot: crate::pattern::Slot| Item {
        depth: if slot.pattern.is_one_bit() { 1 } else { 8 },
        pattern: slot.pattern,
        pinned: None,
    };
    render(&sequence(specs), dmd.size).into_iter().map(item).collect()
}

#[test]
fn every_vector_is_written_as_ti_writes_it_and_reads_back() {
    let all = [("raw", Raw), ("rle", Rle), ("erle", EnhancedRle)];
    for (name, half, depths, kinds) in [
        ("tiny_12x4", "", &[1; 24][..], &all[..]),
        ("lengths_600x8", "", &[1; 24], &all[1..]),
        ("depths_dual_90x16", ".primary", &[8, 5, 3, 8], &all),
        ("depths_dual_90x16", ".secondary", &[8, 5, 3, 8], &all),
        ("gray_1920x1080", "", &[1; 24], &all[2..]),
    ] {
        let (size, words) = words(name);
        let columns = match half {
            "" => 0..size.width,
            ".primary" => 0..45,
            _ => 45..90,
        };
        let planes = planes(size, &words, depths);
        for (suffix, compression) in kinds {
            let theirs = vector(&format!("{name}{half}.{suffix}"));
            assert!(
                Rows::new(&planes, columns.clone(), size.height).encode(*compression, usize::MAX).unwrap()
                    == theirs,
                "{name}{half}.{suffix}"
            );
            let read = Picture::decode(&theirs, Size::new(columns.len(), size.height)).unwrap();
            assert!(
                read.rows
                    .iter()
                    .zip(words.chunks(size.width))
                    .all(|(read, row)| **read == row[columns.clone()])
            );
        }
    }
}

#[test]
fn pycrafter_s_dialect_is_read_too() {
    let (size, words) = words("gray_1920x1080");
    assert!(Picture::decode(&vector("gray_1920x1080.pycrafter.erle"), size).unwrap().rows.concat() == words);
}

#[test]
fn gray_planes_kept_apart_take_what_ti_s_compressor_gives_for_them() {
    let packed =
        pack(&DLP6500, &items(&DLP6500, &["gray:axis=x", "gray:axis=y", "white", "black"]), Automatic);
    assert_eq!(
        packed.images.iter().flat_map(|halves| halves.iter()).map(Vec::len).collect::<Vec<_>>(),
        [10_130, 5451]
    );
}

#[test]
fn identical_patterns_are_stored_once_and_cheap_ones_share_an_image() {
    let packed =
        pack(&DLP6500, &items(&DLP6500, &["phase:steps=3", "phase:steps=3", "phase:steps=3"]), Automatic);
    assert_eq!((packed.images.len(), packed.planes, packed.places[1]), (1, 24, packed.places[7]));
    assert_eq!(
        pack(&DLP6500, &items(&DLP6500, &["gray:cell=512", "gray:axis=y,cell=512"]), Automatic).images.len(),
        1
    );
}

#[test]
fn a_full_memory_is_packed_into_no_more_images_than_it_has() {
    let specs = ["phase:steps=25,period=101", "phase:axis=y,steps=25,period=103"];
    assert_eq!(pack(&DLP6500, &items(&DLP6500, &specs), Automatic).images.len(), 17);
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn packing_keeps_every_pattern_and_never_loses_to_list_order(specs in prop::collection::vec(prop::sample::select(vec![
        "gray:cell=32", "gray:axis=y,cell=4", "phase:steps=3", "ramp:axis=y", "ramp", "white", "solid", "cross", "stripes", "stripes:axis=y,widths=400/1",
    ]), 1..6)) {
        let (items, size) = (items(&DLP5500, &specs), DLP5500.size);
        let packed = pack(&DLP5500, &items, Automatic);
        // What was packed before changes nothing.
        pack_again(&DLP5500, items[1..].to_vec(), Automatic);
        prop_assert_eq!(&*pack_again(&DLP5500, items.clone(), Automatic), &packed);
        let pictures: Vec<Picture> = packed.images.iter().map(|halves| Picture::decode(&halves[0], size).unwrap()).collect();
        for (item, place) in items.iter().zip(&packed.places) {
            prop_assert!(pictures[place.image as usize].pattern(place.bit, item.depth) == item.pattern);
        }
        let listed: Vec<_> = items.iter().zip(in_list_order(items.iter().map(|item| item.depth))).collect();
        let bytes = |image: &[(&Item, crate::projector::dlpc900::packing::Place)]| {
            let planes: Vec<Plane> = image.iter().map(|(item, place)| Plane { pattern: item.pattern.clone(), depth: item.depth, bit: place.bit }).collect();
            Rows::new(&planes, 0..size.width, size.height).encode(Automatic, usize::MAX).unwrap().len()
        };
        prop_assert!(packed.bytes() <= listed.chunk_by(|a, b| a.1.image == b.1.image).map(bytes).sum());
    }
}

proptest! {
    #![proptest_config(cases(128))]

    #[test]
    fn any_picture_reads_back_in_every_compression(
        runs in prop::collection::vec((0..4_u32, prop::sample::select(vec![1, 1, 1, 1, 2, 3, 130, 300])), 400),
        noise in prop::collection::vec(0..1_u32 << 24, 600),
        kind in prop::sample::select(vec![Automatic, Raw, Rle, EnhancedRle, WithoutCopies]),
    ) {
        let (size, kind): (_, Compression) = (Size::new(301, 70), kind);
        let words: Vec<u32> = runs.iter().flat_map(|&(value, length)| vec![value * 0x40_4041; length]).chain(noise).cycle().take(size.area()).collect();
        let bytes = Rows::new(&planes(size, &words, &[1, 7, 8, 3, 5]), 0..size.width, size.height).encode(kind, usize::MAX).unwrap();
        prop_assert!(Picture::decode(&bytes, size).unwrap().rows.concat() == words);
    }

    #[test]
    fn a_damaged_stream_is_refused_or_has_the_right_size(bytes in prop_oneof![damaged(vector("lengths_600x8.erle")), damaged(vector("lengths_600x8.rle"))]) {
        prop_assert!(Picture::decode(&bytes, Size::new(600, 8)).is_none_or(|picture| picture.rows.concat().len() == 4800));
    }
}
