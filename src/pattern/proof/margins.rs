//! The most blur, noise and gamma under which a sequence still decodes.

use super::decoder::{Decoder, Trial};
use super::disturb::Disturbance;
use super::{Margin, Margins};

const BLURS: [f64; 13] = [0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0];
const NOISES: [f64; 12] = [0.5, 1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 32.0, 48.0];
/// As multiples of the gamma that is cancelled.
const GAMMAS: [f64; 9] = [1.05, 1.1, 1.2, 1.4, 1.6, 1.8, 2.2, 2.6, 3.0];

/// `None` if the patterns cannot be read even undisturbed.
pub fn find(decoder: &Decoder<'_>, cancelled_gamma: f64) -> Option<Margins> {
    decoder.survives(Disturbance::None, Trial::Full).then(|| {
        let gamma = margin(decoder, 1.0, &GAMMAS, Disturbance::Gamma);
        Margins {
            blur: margin(decoder, 0.0, &BLURS, Disturbance::Blur),
            noise: margin(decoder, 0.0, &NOISES, Disturbance::Noise),
            gamma: Margin { value: gamma.value * cancelled_gamma, ..gamma },
        }
    })
}

/// The largest rung that passes: found by bisection on a sample of the positions, then tried on them all.
fn margin(decoder: &Decoder<'_>, none: f64, ladder: &[f64], disturbance: fn(f64) -> Disturbance) -> Margin {
    let likely = ladder.partition_point(|&rung| decoder.survives(disturbance(rung), Trial::Quick));
    // Without fringes, the quick trial leaves nothing out.
    let holds = |&rung: &f64| !decoder.has_fringes() || decoder.survives(disturbance(rung), Trial::Full);
    let passed = ladder[..likely].iter().rposition(holds);
    Margin { value: passed.map_or(none, |rung| ladder[rung]), or_more: passed == Some(ladder.len() - 1) }
}
