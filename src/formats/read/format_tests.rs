use std::fs;

use proptest::prelude::*;

use super::picture::{self, format_of};
use super::raster::{Raster, Samples};
use super::shield::shielded;
use crate::pattern::{Axis, Pattern, Shape, Size};
use crate::rigs::testing::{cases, damaged, fixture};

const SIZE: Size = Size::new(21, 18);

fn file(name: &str) -> Vec<u8> {
    fs::read(fixture(&format!("formats/{name}"))).unwrap()
}

fn names(folder: &str) -> Vec<String> {
    let listing = fixture(&format!("formats/{folder}")).read_dir().unwrap();
    listing.map(|file| crate::files::name_of(&file.unwrap().path())).collect()
}

fn read_for(bytes: &[u8], size: Size) -> Result<(Vec<Pattern>, String), String> {
    let (format, mut found) = (format_of(bytes).ok_or("its format is not known at all")?, Vec::new());
    let warnings = picture::read(bytes, format, size, &mut |pattern| found.push(pattern))?;
    Ok((found, warnings.join(" ")))
}

fn read(bytes: &[u8]) -> Result<(Vec<Pattern>, String), String> {
    read_for(bytes, SIZE)
}

fn rasters(name: &str) -> Vec<Raster> {
    let (bytes, mut found) = (file(name), Vec::new());
    picture::rasters(&bytes, format_of(&bytes).unwrap(), &mut |raster| found.push(raster)).unwrap();
    found
}

fn npy(kind: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

/// What is wrong with the patterns read from a sample.
fn fault(name: &str) -> Result<(), String> {
    let (patterns, warnings) = read(&file(&format!("read/{name}")))?;
    let expected = image::load_from_memory(&file(&format!("expected/{name}.png"))).unwrap().into_rgb8();
    let mut found = Vec::new();
    for pattern in &patterns {
        let pixels = pattern.to_pixels();
        found.extend(if pattern.is_colour() {
            pixels
        } else {
            pixels.iter().flat_map(|&grey| [grey; 3]).collect()
        });
    }
    if patterns[0].size().width != expected.width() as usize || found.len() != expected.len() {
        return Err(format!("{} patterns of {:?}", patterns.len(), patterns[0].size()));
    }
    // JPEG leaves the rounding to the decoder.
    let lossy = name.contains("jpeg") || name.ends_with("jpg");
    let worst = found.iter().zip(expected.iter()).map(|(a, b)| a.abs_diff(*b)).max().unwrap();
    if worst > if lossy { 3 } else { 0 } || warnings.contains("lossy") != lossy {
        return Err(format!("off by {worst}, with the warnings \"{warnings}\""));
    }
    Ok(())
}

#[test]
fn every_sample_gives_the_pixels_of_another_reader() {
    let names = names("read");
    assert!(names.len() > 60);
    let faults: Vec<_> = names.iter().filter_map(|name| Some((name, fault(name).err()?))).collect();
    assert_eq!(faults, []);
}

#[test]
fn what_is_not_read_is_refused_by_its_name() {
    let refusals = [
        ("group3.tif", "CCITT Group 3"),
        ("huffman.tif", "CCITT modified Huffman"),
        ("cmyk.tif", "CMYK"),
        ("lzma.tif", "LZMA"),
        ("negative.tif", "signed 16-bit values run from -"),
        ("complex.tif", "complex"),
        ("a.gif", "GIF"),
        ("a.webp", "WebP"),
        ("a.jp2", "JPEG 2000"),
        ("a.npz", ".npz"),
        ("complex.npy", "complex"),
        ("nan.npy", "NaN"),
        ("records.npy", "records"),
        ("signed.npy", "from -1 to 1"),
        ("v4.mat", "version 4"),
        ("cell.mat", "\"c\" (it is a cell array"),
        ("sparse.mat", "sparse"),
    ];
    assert_eq!(refusals.len(), names("refused").len());
    for (name, cause) in refusals {
        let reason = read(&file(&format!("refused/{name}"))).unwrap_err();
        assert!(reason.contains(cause), "{name}: {reason}");
    }
    let hdf5 = [format!("{:124}", "MATLAB 7.3 MAT-file").as_bytes(), b"\0\x02IM"].concat();
    assert!(read(&hdf5).unwrap_err().contains("7.3, which is HDF5"));
}

#[test]
fn guesses_and_what_is_passed_over_are_told() {
    for (name, told) in [
        ("colour.npy", "one colour picture"),
        ("three.mat", "3 grey patterns"),
        ("16-bit.npy", "65535"),
        ("workspace.mat", "order \"p\""),
        ("workspace.mat", "\"title\" (it is text)"),
        ("workspace.mat", "\"x\" (it is not of the projector's size)"),
    ] {
        let warnings = read(&file(&format!("read/{name}"))).unwrap().1;
        assert!(warnings.contains(told), "{name}: {warnings}");
    }
    assert!(read(b"P5 2 1 255\n\x01\x02\x03").unwrap().1.contains("1 byte after"));
}

#[test]
fn a_stack_of_another_size_follows_its_programs_habit() {
    for name in ["read/stack.npy", "read/stack.mat"] {
        let patterns = read_for(&file(name), Size::new(1280, 720)).unwrap().0;
        assert_eq!((patterns.len(), patterns[0].size()), (5, SIZE), "{name}");
    }
    let column = read_for(&npy("|u1", "3,", &[0, 9, 200]), Size::new(5, 3)).unwrap().0;
    assert_eq!(column[0].shape(), Shape::Line(Axis::Y));
}

#[test]
fn rasters_keep_their_depth_and_grey_stays_one_channel() {
    let (tiff, pgm) = (rasters("read/12-bit.tif"), rasters("read/maximum-4095.pgm"));
    assert!(tiff == pgm && tiff[0].maximum == 4095);
    assert!(matches!(&tiff[0].samples, Samples::U16(samples) if samples.iter().any(|&sample| sample > 4000)));
    assert_eq!(rasters("read/grey.bmp")[0].channels, 1);
    assert_eq!(rasters("read/pages.tif").len(), 5);
}

#[test]
fn limits_hold_from_the_header() {
    let mut mat = file("read/logical.mat");
    mat[160..164].copy_from_slice(&16385_u32.to_le_bytes());
    let mut jpeg = file("read/orientation-6.jpg");
    let frame = jpeg.windows(2).position(|pair| pair == [0xff, 0xc0]).unwrap();
    jpeg[frame + 5] = 0x41;
    for (bytes, limit) in [
        (b"P5 16385 2 255\n".to_vec(), "16384 pixels a side"),
        (b"P6 16384 16384 255\n".to_vec(), "512 MiB"),
        (npy("|u1", "2, 16385", &[]), "16384 pixels a side"),
        (npy("|u1", "4097, 18, 21", &[]), "4096 patterns"),
        (npy("|u1", "4096, 16384, 16384", &[]), "cut short"),
        (npy("|u1", &"(".repeat(5000), &[]), "records"),
        (mat, "16384 pixels a side"),
        (jpeg, "16384 pixels a side"),
    ] {
        assert!(read(&bytes).unwrap_err().contains(limit), "{limit}: {:?}", read(&bytes));
    }
}

#[test]
fn a_file_that_is_cut_short_is_never_filled_up() {
    for name in
        ["progressive.jpg", "colour.ppm", "text.pgm", "stack.npy", "stack.mat", "12-bit.tif", "grey.bmp"]
    {
        let bytes = file(&format!("read/{name}"));
        assert!(read(&bytes[..bytes.len() - 20]).is_err(), "{name}");
    }
}

#[test]
fn pnm_text_is_read_as_editors_save_it_and_mistakes_are_located() {
    let text = "\u{feff}P2\r\n# größe\r\n3 1\r\n10\r\n0 # dark\r\n10\t5";
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &wide] {
        assert_eq!(read(bytes).unwrap().0[0].to_pixels(), [0, 255, 128]);
    }
    assert!(read(b"P2 2 1 10\n3\n11").unwrap_err().starts_with("line 3: \"11\""));
    assert!(read(b"P2 2 1 10\n3 4 5").unwrap_err().contains("more values"));
    assert!(read(b"P5 2 1 10\n\x03\x0b").unwrap_err().contains("above its maximum"));
    assert_eq!(format_of(b"P1 P2 P3\n0 1 0"), None);
}

#[test]
fn a_first_row_with_a_mistake_is_not_taken_for_a_title() {
    let table = |text: &str| super::rows::read(text, SIZE).map(|pattern| pattern.to_pixels());
    for cell in ["n/a", "#DIV/0!", "about 5", "５"] {
        let reason = table(&format!("0,{cell},1,9\n1,2,3,4")).unwrap_err();
        assert!(reason.starts_with("line 1: value 2"), "{reason}");
    }
    for text in ["size 4 1\n1,2,3,4", "a,b,c,d\n1,2,3,4", "```csv\n1,2,3,4\n```"] {
        assert_eq!(table(text), Ok(vec![1, 2, 3, 4]), "{text}");
    }
}

#[test]
fn a_decoders_panic_becomes_an_error() {
    let reason = shielded::<()>(|| panic!("index {} is out of range", 7)).unwrap_err();
    assert!(reason.contains("index 7 is out of range"), "{reason}");
}

fn damaged_sample() -> impl Strategy<Value = Vec<u8>> {
    let mut samples: Vec<Vec<u8>> = names("read").iter().map(|name| file(&format!("read/{name}"))).collect();
    samples.retain(|bytes| bytes.len() < 2500);
    samples.sort();
    prop::sample::select(samples).prop_flat_map(damaged)
}

proptest! {
    #![proptest_config(cases(500))]

    #[test]
    fn a_damaged_file_gives_patterns_or_a_reason(bytes in damaged_sample()) {
        match read(&bytes) {
            Ok((found, _)) => prop_assert!(!found.is_empty()),
            Err(reason) => prop_assert!(reason.len() > 20 && !reason.contains('\n'), "{reason}"),
        }
    }
}
