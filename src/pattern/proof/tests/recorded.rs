//! The margins, against frames that are blurred, rounded and decoded here by the textbook, with none of the
//! proof's code.

use std::f64::consts::TAU;

use crate::pattern::Size;
use crate::pattern::generate::SplitMix64;
use crate::pattern::proof::prove;
use crate::rigs::testing::{render, sequence};

const WIDTH: usize = 512;

#[derive(Clone, Copy, Debug)]
struct Optics {
    gamma: f64,
    blur: f64,
    noise: f64,
}

fn record(line: &[f64], Optics { gamma, blur, noise }: Optics, random: &mut SplitMix64) -> Vec<f64> {
    let light: Vec<f64> = line.iter().map(|level| 255.0 * (level / 255.0).powf(gamma)).collect();
    let reach = (5.0 * blur) as isize;
    let weight = |by: isize| if by == 0 { 1.0 } else { (-0.5 * (by as f64 / blur).powi(2)).exp() };
    let weights: Vec<(isize, f64)> = (-reach..=reach).map(|by| (by, weight(by))).collect();
    let total: f64 = weights.iter().map(|(_, weight)| weight).sum();
    let pixel = |x: usize| {
        let near =
            weights.iter().map(|&(by, weight)| weight * light[x.saturating_add_signed(by).min(WIDTH - 1)]);
        let normal = (0..12).map(|_| random.unit()).sum::<f64>() - 6.0;
        (near.sum::<f64>() / total + noise * normal).round().clamp(0.0, 255.0)
    };
    (0..WIDTH).map(pixel).collect()
}

/// The column that a pixel's levels name: Gray planes with their inverses, then `steps` fringes of `period`.
fn column(levels: &[f64], period: usize, steps: usize) -> Option<f64> {
    let (planes, fringes) = levels.split_at(levels.len() - steps);
    let mut number = 0;
    for pair in planes.chunks(2) {
        if (pair[0] - pair[1]).abs() < 5.0 {
            return None;
        }
        number = number << 1 | (number & 1) ^ usize::from(pair[0] > pair[1]);
    }
    if steps == 0 {
        return Some(number as f64);
    }
    let sum = |part: fn(f64) -> f64| -> f64 {
        fringes.iter().enumerate().map(|(k, level)| level * part(TAU * k as f64 / steps as f64)).sum()
    };
    let (sin, cos, period) = (sum(f64::sin), sum(f64::cos), period as f64);
    let within = (sin.atan2(cos) / TAU * period + 0.5).rem_euclid(period) - 0.5;
    (4.0 * sin.hypot(cos) / steps as f64 >= 5.0).then_some(number as f64 * period + within)
}

#[test]
fn real_frames_decode_at_each_margin_and_not_far_beyond_it() {
    for (period, steps, gamma) in
        [(1, 0, 1.0), (4, 4, 1.0), (8, 4, 1.0), (16, 3, 1.0), (32, 3, 2.2), (64, 6, 1.0)]
    {
        let spec = match steps {
            0 => "gray:inverse=true".to_owned(),
            _ => format!("gray-phase:inverse=true,period={period},steps={steps},gamma={gamma}"),
        };
        let slots = render(&sequence(&[&spec]), Size::new(WIDTH, 2));
        let lines: Vec<Vec<f64>> = slots
            .iter()
            .map(|slot| (0..WIDTH).map(|x| f64::from(slot.pattern.rgb(x, 0)[0])).collect())
            .collect();
        let wrong = |optics: Optics| {
            let mut random = SplitMix64(7);
            let frames: Vec<Vec<f64>> = lines.iter().map(|line| record(line, optics, &mut random)).collect();
            let is_wrong = |&x: &usize| {
                let levels: Vec<f64> = frames.iter().map(|frame| frame[x]).collect();
                column(&levels, period, steps).is_none_or(|column| (column - x as f64).abs() >= 0.5)
            };
            let border = (3.0 * optics.blur).ceil() as usize;
            (border..WIDTH - border).filter(is_wrong).count()
        };
        let (margins, clean) = (prove(&slots)[0].margins.unwrap(), Optics { gamma, blur: 0.0, noise: 0.0 });
        let blurred = |times: f64| wrong(Optics { blur: margins.blur.value * times, ..clean });
        assert!(blurred(1.0) == 0 && (margins.blur.or_more || blurred(1.5) > 0), "{spec}: {margins:?}");
        let bent = |times: f64| wrong(Optics { gamma: margins.gamma.value * times, ..clean });
        assert!(bent(1.0) == 0 && (margins.gamma.or_more || bent(1.25) > 0), "{spec}: {margins:?}");
        // Other noise of the same strength may cost a stray column.
        let noisy = |times: f64| wrong(Optics { noise: margins.noise.value * times, ..clean });
        assert!(noisy(0.5) == 0 && noisy(1.0) <= WIDTH / 100, "{spec}: {margins:?}");
        assert!(margins.noise.or_more || noisy(2.5) > 0, "{spec}: {margins:?}");
    }
}
