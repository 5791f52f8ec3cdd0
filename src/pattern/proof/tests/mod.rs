mod recorded;

use std::collections::BTreeSet;

use super::{Proof, prove};
use crate::pattern::{Axis, Entry, Sequence, Size, Source, Stored};
use crate::rigs::testing::{render, sequence};

const SIZE: Size = Size::new(1280, 720);

fn proof_of(sequence: &Sequence) -> Proof {
    prove(&render(sequence, SIZE)).remove(0)
}

fn proof(specs: &[&str]) -> Proof {
    proof_of(&sequence(specs))
}

fn without(spec: &str, patterns: &[usize]) -> Proof {
    let mut sequence = sequence(&[spec]);
    sequence.delete(SIZE, &patterns.iter().copied().collect());
    proof_of(&sequence)
}

#[test]
fn every_coded_family_decodes() {
    for specs in [
        &["binary"][..],
        &["gray:origin=centred,inverse=true,flip_x=true"],
        &["gray:axis=right"],
        &["xor02"],
        &["xor04"],
        &["long-run"],
        &["line-shift"],
        &["gray-phase:steps=3,flip_x=true,invert=true"],
        &["complementary-gray-phase:axis=y"],
        &["heterodyne"],
        &["coprime:periods=9/11/13"],
        &["gray:cell=12", "square"],
        &["gray:cell=24", "bayer"],
        &["gray:cell=24,axis=y", "diffused:axis=y"],
        &["gray:cell=16", "phase:offset=77,reverse=true"],
    ] {
        let proof = proof(specs);
        assert_eq!(
            (&proof.failure, proof.cells, proof.range),
            (&None, proof.length, proof.length),
            "{specs:?}"
        );
    }
}

#[test]
fn deleting_any_one_gray_plane_fails_with_the_reason() {
    for plane in 0..11 {
        let proof = without("gray", &[plane]);
        assert!(
            proof.failure.unwrap().contains("same code word") && !proof.confused.is_empty(),
            "plane {plane}"
        );
        assert!(without("gray:inverse=true", &[2 * plane + 1]).failure.unwrap().contains("lost its inverse"));
    }
    // Without the top plane the code mirrors about column 1023.5.
    assert_eq!(without("gray", &[0]).confused, std::slice::from_ref(&(768..1280)));
    assert!(without("gray-phase", &[5]).failure.unwrap().contains("same code word and phase"));
}

#[test]
fn periods_16_32_and_64_repeat_every_64_pixels() {
    for proof in [
        proof(&["coprime:periods=16,32,64"]),
        proof(&["phase:period=16", "phase:period=32", "phase:period=64"]),
    ] {
        assert_eq!(proof.range, 64);
        assert!(proof.failure.unwrap().contains("repeat every 64 px"));
    }
}

#[test]
fn rounding_to_8_bits_costs_what_the_literature_says() {
    assert!((0.001..0.03).contains(&proof(&["heterodyne:steps=3"]).phase_error.unwrap()));
    let one_period = proof(&["phase:period=1280,steps=3"]);
    assert!(
        (0.5..1.5).contains(&one_period.phase_error.unwrap())
            && one_period.failure.unwrap().contains("shorter period")
    );
}

#[test]
fn the_proof_reads_the_pixels_and_not_the_formula() {
    // Gamma 2.2 gives three steps a ripple of about 0.29 rad, which is 1.5 px of a period of 32.
    let mut bent = render(&sequence(&["gray-phase:steps=3"]), SIZE);
    for slot in &mut bent {
        slot.pattern = slot.pattern.map(|level| (255.0 * (f64::from(level) / 255.0).powf(2.2)).round() as u8);
    }
    assert!((1.3..1.7).contains(&prove(&bent)[0].phase_error.unwrap()));
    let mut one_inverted = sequence(&["gray-phase"]);
    let entry = one_inverted.entries[0].clone();
    one_inverted.adjust(SIZE, &BTreeSet::from([7]), &entry, &Entry { invert: true, ..entry.clone() });
    assert!(proof_of(&one_inverted).failure.is_some());
    assert!(proof(&["gray:low=100,high=103"]).failure.unwrap().contains("contrast"));
}

#[test]
fn fringes_are_proved_through_the_gamma_that_they_cancel() {
    for gamma in [0.4545, 1.8, 2.2] {
        let proof = proof(&[&format!("gray-phase:steps=3,gamma={gamma}")]);
        assert!(proof.failure.is_none() && proof.phase_error.unwrap() < 0.2, "{proof:?}");
        assert!(proof.remarks[0].contains("gamma of"));
        assert!((gamma..gamma * 1.5).contains(&proof.margins.unwrap().gamma.value));
    }
    // No projector cancels both.
    let mixed =
        proof(&["phase:period=32,steps=3,gamma=2.2", "phase:period=33,steps=3", "phase:period=35,steps=3"]);
    assert!(mixed.failure.is_some() && mixed.remarks[0].contains("different gammas"));
}

#[test]
fn blur_must_leave_five_levels_of_every_fringe() {
    for (spec, period, swing) in [
        ("gray-phase:period=4,steps=4", 4.0, 255.0),
        ("gray-phase:period=8", 8.0, 255.0),
        ("gray-phase:period=8,high=60", 8.0, 60.0),
        ("coprime:periods=9/11/13", 9.0, 255.0),
    ] {
        // A Gaussian leaves exp(-2 pi^2 s^2 / period^2) of a fringe.
        let most = period * (f64::ln(swing / 5.0) / 2.0).sqrt() / std::f64::consts::PI;
        let blur = proof(&[spec]).margins.unwrap().blur.value;
        assert!((most / 2.0..=most).contains(&blur), "{spec}: {blur} against {most}");
    }
    assert!(proof(&["gray:cell=2", "phase:period=4,low=100,high=103"]).failure.unwrap().contains("contrast"));
}

#[test]
fn a_phase_needs_three_of_its_steps() {
    assert_eq!(without("gray-phase", &[9]).failure, None);
    assert!(without("gray-phase", &[8, 9]).failure.unwrap().contains("Only 2 of the 4"));
}

#[test]
fn margins_rank_the_codes_as_expected() {
    let margins = |spec| proof(&[spec]).margins.unwrap();
    assert!(
        margins("xor02").blur.value < margins("gray").blur.value
            && margins("gray").blur.value < margins("long-run").blur.value
    );
    assert!(margins("gray:high=60").noise.value < margins("gray").noise.value);
    assert!(
        margins("gray-phase:steps=3").gamma.value < 2.2 && margins("gray-phase:steps=6").gamma.value >= 2.2
    );
}

#[test]
fn wide_cells_and_flips_per_edge_are_reported() {
    assert_eq!(proof(&["gray:cell=2"]).headline(), "Decodes columns as 640 cells of 2 px");
    assert_eq!(
        (proof(&["gray"]).stripes.unwrap().most_flips, proof(&["binary"]).stripes.unwrap().most_flips),
        (1, 11)
    );
}

#[test]
fn imported_planes_are_proved_and_plain_patterns_are_not() {
    let planes = render(&sequence(&["gray:axis=y"]), SIZE);
    let mut imported: Sequence =
        planes.iter().map(|slot| Source::Image(Stored::new("", &slot.pattern))).collect();
    assert_eq!((proof_of(&imported).axis, proof_of(&imported).cells), (Axis::Y, 720));
    imported.entries.remove(4);
    assert!(proof_of(&imported).failure.is_some());
    assert_eq!(prove(&render(&sequence(&["white", "stripes", "ramp", "grid"]), SIZE)), []);
}

#[test]
fn de_bruijn_windows_must_not_repeat() {
    assert_eq!(proof(&["de-bruijn"]).headline(), "Decodes columns as 128 cells of 10 px");
    assert_eq!(proof(&["de-bruijn:width=8"]).range, 125 * 8);
}
