use std::f64::consts::TAU;

use proptest::prelude::*;

use super::recognise;
use crate::pattern::generate::SplitMix64;
use crate::pattern::proof::{self, Proof, prove};
use crate::pattern::{Axis, Pattern, Role, Sequence, Shape, Size, Slot, Source, Stored};
use crate::rigs::testing::{cases, render, sequence};

const SIZE: Size = Size::new(208, 144);

/// The patterns as bare pixels, imported again.
fn imported<'a>(patterns: impl IntoIterator<Item = &'a Pattern>) -> Vec<Slot> {
    let patterns: Vec<&Pattern> = patterns.into_iter().collect();
    let image = |old: &&Pattern| {
        let pixels = Pattern::new(old.size(), Shape::Picture, old.channels(), old.to_pixels());
        Source::Image(Stored::new("", &pixels))
    };
    render(&patterns.iter().map(image).collect::<Sequence>(), patterns[0].size())
}

fn generated(specs: &[&str]) -> Vec<Slot> {
    render(&sequence(specs), SIZE)
}

fn again(slots: &[Slot]) -> Vec<Slot> {
    imported(slots.iter().map(|slot| &slot.pattern))
}

fn names(slots: &[Slot]) -> Vec<String> {
    recognise(slots).into_iter().map(|set| set.name).collect()
}

fn line(level: impl Fn(f64) -> f64) -> Pattern {
    Pattern::new(SIZE, Shape::Line(Axis::X), 1, (0..SIZE.width).map(|x| level(x as f64) as u8).collect())
}

/// All that a proof tells the user of whether and how well the patterns decode, but for the phase error.
fn verdicts(slots: &[Slot]) -> Vec<impl PartialEq + std::fmt::Debug + use<>> {
    let verdict = |proof: Proof| {
        let fringes = proof.sets.iter().filter(|set| matches!(set.roles[0], Role::Fringe(_)));
        let fringes: Vec<_> = fringes.map(|set| (set.patterns.clone(), set.name.clone())).collect();
        let figures = Proof { phase_error: None, ..proof.clone() }.figures();
        (proof.headline(), figures, proof.failure, proof.confused, proof.left_out, fringes)
    };
    prove(slots).into_iter().map(verdict).collect()
}

#[test]
fn sets_are_found_and_named() {
    let slots = again(&generated(&[
        "white",
        "black",
        "gray:inverse=true",
        "phase:period=55.4,steps=6",
        "phase:axis=y,period=20,steps=3,gamma=2.2",
        "speckle",
        "square",
        "line-shift:axis=y",
        "diffused:period=30",
        "xor04",
        "de-bruijn:symbols=3",
    ]));
    let expected = [
        "White",
        "Black",
        "Gray code, 8 planes with inverses",
        "6-step fringes, period 55.4 px",
        "3-step fringes, period 20 px, gamma 2.2",
        "3-step one-bit fringes, period 24 px",
        "Gray code, 5 planes",
        "Line shift, 6 steps",
        "4-step one-bit fringes, period 30 px",
        "Stripe code, 8 planes",
        "De Bruijn stripes, window 3",
    ];
    assert_eq!(names(&slots), expected);
    assert_eq!(recognise(&slots)[3].patterns, 18..24);
}

#[test]
fn other_tools_fringes_give_their_sign_and_offset() {
    // Truncated, not rounded, and on a narrower range of levels.
    for (sign, origin, steps) in [(-1.0, 0.0, 3), (1.0, 0.5, 4), (1.0, 0.25, 5), (-1.0, 0.1, 48)] {
        let step = |k| {
            let shift = sign * f64::from(k) / f64::from(steps) - origin;
            line(|x| 120.0 + 100.0 * (TAU * (x / 21.37 + shift)).cos())
        };
        let sets = recognise(&imported(&(0..steps).map(step).collect::<Vec<_>>()));
        let Role::Fringe(wave) = sets[0].roles[1] else { panic!("{sets:?}") };
        assert_eq!(
            (wave.period, wave.steps, wave.step, wave.reverse),
            (21.37, steps as usize, 1, sign > 0.0)
        );
        assert!((wave.offset - origin).abs() < 0.001 && wave.gamma == 1.0, "{wave:?}");
    }
}

#[test]
fn soft_edges_leave_the_cells_as_they_are() {
    let hard = generated(&["gray:cell=26,inverse=true"]);
    for sigma in [0.5, 1.0, 2.0] {
        let soften = |slot: &Slot| {
            let levels: Vec<f32> = (0..SIZE.width).map(|x| f32::from(slot.pattern.value(x)[0])).collect();
            let soft = proof::blurred(&levels, sigma);
            line(|x| f64::from(soft[x as usize]).round())
        };
        let proofs = prove(&imported(&hard.iter().map(soften).collect::<Vec<_>>()));
        assert_eq!(proofs[0].headline(), "Decodes columns as 8 cells of 26 px");
        assert!(proofs[0].left_out.is_empty() && proofs[0].margins.is_some());
    }
}

#[test]
fn what_is_not_recognised_is_left_out_and_never_proved() {
    let mut random = SplitMix64(3);
    let noise: Vec<f64> = (0..4 * SIZE.width).map(|_| 255.0 * random.unit()).collect();
    let slanted = |k: f64, slant: f64| {
        let light = |x, y| 0.5 + 0.5 * (TAU * ((x as f64 + slant * y as f64) / 24.0 - k / 4.0)).cos();
        Pattern::picture(SIZE, |x, y| light(x, y) > noise[(x * 31 + y * 211) % noise.len()] / 255.0)
    };
    let kinds: [&dyn Fn(f64) -> Pattern; 7] = [
        &|k| line(|x| noise[(k * SIZE.width as f64 + x) as usize]),
        &|k| line(|x| 255.0 * (x / 40.0 - k / 4.0).rem_euclid(1.0)),
        &|k| line(|x| 127.5 + 127.5 * (TAU * (x * x / 3000.0 - k / 4.0)).cos()),
        &|k| line(|x| 127.5 + 127.5 * (TAU * (x / 40.0 - k * k / 11.0)).cos()),
        &|k| line(|x| [0.0, 128.0, 255.0][(x / (3.0 + 5.0 * k)) as usize % 3]),
        &|k| slanted(k, 0.03),
        &|k| slanted(k, 0.5),
    ];
    for (index, kind) in kinds.iter().enumerate() {
        let mut slots = imported(&[0.0, 1.0, 2.0, 3.0].map(kind));
        assert_eq!((names(&slots), prove(&slots)), (vec![], vec![]), "kind {index}");
        assert_eq!(proof::left_out(&slots, &[]), [0, 1, 2, 3]);
        slots.extend(generated(&["white", "gray", "grid"]));
        assert_eq!(prove(&slots)[0].left_out, [0, 1, 2, 3, 13]);
    }
    let slanted = generated(&["phase:angle=30", "gray"]);
    assert!([again(&slanted), slanted].iter().all(|slots| prove(slots)[0].left_out == [0, 1, 2, 3]));
}

#[test]
fn unrelated_pictures_are_turned_away_by_the_first_samples() {
    for seed in 0..100 {
        let slots = generated(&[&format!("speckle:size=8,seed={seed}")]);
        assert!(Axis::ALL.iter().all(|&axis| !super::dither::is_striped(&slots[0].pattern, axis)), "{seed}");
    }
}

#[test]
fn repeats_few_bits_and_a_lost_inverse_are_judged_as_if_generated() {
    let twice: Vec<Slot> =
        generated(&["gray-phase"]).iter().flat_map(|slot| [slot.clone(), slot.clone()]).collect();
    let mut coarse = generated(&["gray-phase:period=16"]);
    coarse.iter_mut().for_each(|slot| slot.pattern = slot.pattern.quantised(4));
    let mut lost = generated(&["gray:inverse=true"]);
    lost.remove(5);
    let shortest = generated(&["gray-phase:period=2", "gray-phase:period=3,steps=3,axis=y"]);
    for slots in [twice, coarse, lost, shortest, generated(&["gray-phase", "phase:invert=true"])] {
        assert_eq!(verdicts(&again(&slots)), verdicts(&slots));
    }
}

#[test]
fn checkered_planes_and_dithers_that_beat_with_their_matrix_are_recognised() {
    for spec in [
        "binary:axis=right",
        "line-shift:spacing=2,axis=right",
        "bayer:matrix=4,period=12,axis=y",
        "bayer:period=14,steps=6,axis=left",
    ] {
        let slots = generated(&[spec]);
        assert_eq!(verdicts(&again(&slots)), verdicts(&slots), "{spec}");
    }
}

#[test]
fn frames_of_imported_patterns_decode() {
    let slots = again(&generated(&["gray-phase:inverse=true,steps=5,period=20"]));
    let frames: Vec<Vec<u8>> = slots
        .iter()
        .map(|slot| (0..SIZE.width).map(|x| 20 + slot.pattern.value(x)[0] / 2).collect())
        .collect();
    let (axis, places) = proof::decode(&slots, &frames, &[84.0; SIZE.width]).unwrap();
    assert_eq!(axis, Axis::X);
    assert!(places.iter().enumerate().all(|(x, place)| (place.unwrap().at - x as f64).abs() < 0.1));
}

fn any_spec() -> impl Strategy<Value = String> {
    let pick = |options: &'static [&'static str]| prop::sample::select(options);
    let gamma = || pick(&["1", "1", "1.8", "2.2", "0.5"]);
    let codes = pick(&["gray", "binary", "xor02", "xor04", "long-run"]);
    let combined = pick(&["gray-phase", "complementary-gray-phase"]);
    let family = prop_oneof![
        (codes, 1..12, any::<bool>(), pick(&["zero", "centred"])).prop_map(
            |(code, cell, inverse, origin)| format!("{code}:cell={cell},inverse={inverse},origin={origin}")
        ),
        (50..900, 3..13, -180..180, any::<bool>(), gamma()).prop_map(
            |(tenths, steps, offset, reverse, gamma)| {
                let period = f64::from(tenths) / 10.0;
                format!("phase:period={period},steps={steps},offset={offset},reverse={reverse},gamma={gamma}")
            }
        ),
        (combined, 2..18, 3..9, gamma()).prop_map(|(family, half, steps, gamma)| format!(
            "{family}:period={},steps={steps},gamma={gamma}",
            2 * half
        )),
        (
            pick(&["heterodyne:counts=20/16/13", "heterodyne:counts=1/8", "coprime:periods=7/9/11"]),
            3..7,
            gamma()
        )
            .prop_map(|(family, steps, gamma)| format!("{family},steps={steps},gamma={gamma}")),
        (1..5, 3..7).prop_map(|(times, steps)| format!("square:period={},steps={steps}", 2 * times * steps)),
        (
            pick(&[
                "bayer:matrix=4",
                "bayer:matrix=8",
                "diffused:serpentine=true",
                "diffused:serpentine=false"
            ]),
            12..49,
            3..7
        )
            .prop_map(|(family, period, steps)| format!("{family},period={period},steps={steps}")),
        (2..12).prop_map(|spacing| format!("line-shift:spacing={spacing}")),
        (3..6, 2..4, 0..4).prop_map(|(symbols, window, width)| format!(
            "de-bruijn:symbols={symbols},window={window},width={width}"
        )),
    ];
    let axis = pick(&["x", "x", "x", "y", "y", "left", "right"]);
    let adjustment = pick(&["", "", "", ",invert=true", ",flip_x=true", ",flip_y=true", ",low=20,high=230"]);
    prop_oneof![
        5 => (family, axis, adjustment).prop_map(|(family, axis, adjustment)| format!("{family},axis={axis}{adjustment}")),
        1 => pick(&["white", "black", "solid", "ramp", "speckle", "checkerboard", "stripes", "phase:angle=30", "phase:angle=90", "phase:angle=45", "square:angle=2", "gray-phase:offset=70,reverse=true"]).prop_map(str::to_owned),
    ]
}

proptest! {
    #![proptest_config(cases(64))]

    #[test]
    fn exporting_and_importing_keeps_the_proof(specs in prop::collection::vec(any_spec(), 1..4)) {
        let slots = generated(&specs.iter().map(String::as_str).collect::<Vec<_>>());
        let imported = again(&slots);
        prop_assert_eq!(verdicts(&imported), verdicts(&slots));
        // A period with endless decimals, as at 45 degrees, can only be measured.
        for (ours, theirs) in prove(&slots).iter().zip(prove(&imported)) {
            let [ours, theirs] = [ours, &theirs].map(|proof| proof.phase_error.unwrap_or_default());
            prop_assert!((ours - theirs).abs() < 0.01, "{ours} against {theirs}");
        }
    }
}
