//! Angles and the options of the combined families, against their formulas.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use proptest::prelude::*;

use crate::pattern::{Pattern, Role, Sequence, Shape, Size, parse_spec, proof};
use crate::rigs::testing::{cases, preset, render, sequence};

const SIZE: Size = Size::new(37, 23);

fn pictures(sequence: &Sequence, size: Size) -> Vec<Pattern> {
    render(sequence, size).into_iter().map(|slot| slot.pattern).collect()
}

fn drawn(spec: &str) -> Vec<Pattern> {
    pictures(&sequence(&[spec]), SIZE)
}

fn distance(angle: f64, x: usize, y: usize) -> f64 {
    x as f64 * angle.to_radians().cos() + y as f64 * angle.to_radians().sin()
}

fn angles() -> impl Strategy<Value = f64> {
    prop_oneof![
        (-8..=8).prop_map(|eighths| 45.0 * f64::from(eighths)),
        (-360..360).prop_map(f64::from),
        -360.0..360.0
    ]
}

proptest! {
    #![proptest_config(cases(96))]

    #[test]
    fn fringes_at_an_angle_follow_the_formula(angle in angles(), period in 2.0..80.0_f64, offset in -360.0..360.0_f64, reverse: bool) {
        let spec = format!("phase:angle={angle},period={period},steps=3,offset={offset},reverse={reverse}");
        for (k, slot) in render(&sequence(&[&spec]), SIZE).iter().enumerate() {
            let step = TAU * k as f64 / 3.0 * if reverse { -1.0 } else { 1.0 };
            for (x, y) in SIZE.pixels() {
                let exact = 127.5 * (1.0 + (TAU * distance(angle, x, y) / period - step - offset.to_radians()).cos());
                prop_assert!((f64::from(slot.pattern.rgb(x, y)[0]) - exact).abs() < 0.500_001);
            }
            let is_line = angle % 45.0 == 0.0;
            prop_assert_eq!(slot.role != Role::Plain, is_line);
            prop_assert!(!is_line || slot.pattern.shape() != Shape::Picture);
        }
    }

    #[test]
    fn one_bit_stripes_at_an_angle_follow_their_formulas(angle in angles()) {
        let (square, stripes) = (drawn(&format!("square:angle={angle},period=12")), drawn(&format!("stripes:angle={angle},widths=1/2/4")));
        for (x, y) in SIZE.pixels() {
            let along = distance(angle, x, y) + 1e-9;
            for (k, pattern) in square.iter().enumerate() {
                prop_assert_eq!(pattern.rgb(x, y)[0] == 255, (along - 4.0 * k as f64 + 3.0).rem_euclid(12.0) < 6.0);
            }
            prop_assert_eq!(stripes[0].rgb(x, y)[0] == 255, b"#..####.##...."[along.rem_euclid(14.0) as usize] == b'#');
        }
    }

    #[test]
    fn dithers_at_an_angle_follow_their_definitions(angle in angles(), period in 5.0..80.0_f64, serpentine: bool) {
        let level = |x, y| 0.5 + 0.5 * (TAU * (distance(angle, x, y) / period - 1.0 / 3.0)).cos();
        let bayer = &drawn(&format!("bayer:angle={angle},period={period},steps=3,matrix=2"))[1];
        let diffused = &drawn(&format!("diffused:angle={angle},period={period},steps=3,serpentine={serpentine}"))[1];
        let mut errors = vec![vec![0.0; SIZE.width + 2]; SIZE.height + 1];
        for (i, y) in SIZE.pixels() {
            let (x, ahead) = if serpentine && y % 2 == 1 { (SIZE.width - 1 - i, -1) } else { (i, 1) };
            prop_assert_eq!(bayer.rgb(x, y)[0] == 255, level(x, y) > [[0.125, 0.625], [0.875, 0.375]][y % 2][x % 2]);
            let wanted: f64 = level(x, y) + errors[y][x + 1];
            prop_assert_eq!(diffused.rgb(x, y)[0] == 255, wanted >= 0.5);
            for (across, down, share) in [(ahead, 0, 7.0), (-ahead, 1, 3.0), (0, 1, 5.0), (ahead, 1, 1.0)] {
                errors[y + down][(x + 1).wrapping_add_signed(across)] += (wanted - f64::from(wanted >= 0.5)) * share / 16.0;
            }
        }
    }
}

#[test]
fn sets_at_an_angle_are_those_of_phase() {
    let set = |period: f64| drawn(&format!("phase:period={period},angle=30,offset=40,reverse=true"));
    assert!(drawn("coprime:periods=7/9,angle=30,offset=40,reverse=true") == [set(7.0), set(9.0)].concat());
    let extent = distance(30.0, SIZE.width, SIZE.height);
    assert!(drawn("heterodyne:counts=5,angle=30,offset=40,reverse=true") == set(extent / 5.0));
}

#[test]
fn an_axis_and_an_angle_together_are_refused() {
    for spec in ["phase:axis=y,angle=30", "stripes:angle=0,axis=left"] {
        assert!(parse_spec(spec).unwrap_err().contains("Leave one of them out"), "{spec}");
    }
}

#[test]
fn fringes_come_first_with_their_offset_and_direction() {
    let (planes, fringes) = (drawn("gray:cell=8"), drawn("phase:period=8,offset=90,reverse=true"));
    assert!(
        drawn("gray-phase:period=8,offset=90,reverse=true,fringes_first=true") == [fringes, planes].concat()
    );
}

#[test]
fn combined_families_decode_with_every_option() {
    let families = [
        "gray-phase:period=16",
        "gray-phase:fringes_first=true",
        "complementary-gray-phase:fringes_first=true,inverse=true",
        "heterodyne:counts=20/16/13",
        "coprime:periods=7/9/11",
        "coprime:periods=7/9/11,angle=180",
        "coprime:periods=7/9/11,angle=270",
        "heterodyne:counts=20/16/13,angle=135",
        "heterodyne:counts=20/16/13,angle=315",
    ];
    for family in families {
        for options in ["offset=180", "offset=-70,reverse=true"] {
            let spec = format!("{family},{options}");
            let proofs = proof::prove(&render(&sequence(&[&spec]), Size::new(200, 60)));
            assert_eq!(
                proofs.iter().map(|proof| proof.failure.clone()).collect::<Vec<_>>(),
                [None],
                "{spec}"
            );
        }
    }
}

#[test]
fn a_split_set_keeps_its_patterns_when_its_fringes_come_first() {
    let source = |spec: &str| parse_spec(spec).unwrap().pattern;
    // Three planes, of which the second goes, and four steps.
    let mut edited = sequence(&["white", "gray-phase:period=8", "black"]);
    edited.delete(SIZE, &BTreeSet::from([2]));
    let before = pictures(&edited, SIZE);
    edited.set_source(SIZE, 1, &source("gray-phase:period=8,fringes_first=true"));
    assert!(pictures(&edited, SIZE) == [0, 3, 4, 5, 6, 1, 2, 7].map(|index| before[index].clone()));

    edited.set_source(SIZE, 1, &source("gray-phase:period=8,steps=6,fringes_first=true"));
    assert!(pictures(&edited, SIZE)[1..9] == [&drawn("phase:period=8,steps=6")[..], &before[1..3]].concat());

    edited.set_source(SIZE, 1, &source("gray-phase:period=8"));
    assert!(pictures(&edited, SIZE) == before);
}

#[test]
fn the_options_are_stored_only_where_they_are_used() {
    let plain = ["gray-phase", "heterodyne", "coprime", "square", "bayer", "diffused", "stripes"];
    let text = preset("pico2", "4", &plain).to_text();
    assert!(["angle", "offset", "reverse", "fringes_first"].iter().all(|key| !text.contains(key)), "{text}");
    let used =
        preset("pico2", "4", &["gray-phase:fringes_first=true,offset=9,reverse=true", "stripes:angle=12.5"]);
    assert_eq!(crate::preset::Preset::read(used.to_text().as_bytes()).unwrap(), used);
}
