//! Measuring a camera with the Pico's strobes.

use super::limits::{Kind, OUTPUTS};
use super::settings::{Settings, Strobe};
use crate::pattern::{Entry, Sequence, Source};
use crate::projector::Plan;
use crate::projector::tuning::{Probe, Tunable};

impl Tunable for Settings {
    /// Only in modes 6 and 10 does a strobe's delay reach across nearly a whole pattern.
    fn probe(
        &self,
        _: &Plan,
        output: &str,
        _: &Entry,
        _: Probe,
    ) -> Result<(crate::projector::Settings, Sequence), &'static str> {
        let (mode, pairs) = match self.mode().kind {
            Kind::Video => {
                return Err("The video modes have no pattern triggers. Choose a mode from 4 to 11");
            }
            Kind::External => (6, 12),
            Kind::Internal => (10, 1),
        };
        let mut settings = Self { mode, ..self.clone() };
        let strobe = if output == OUTPUTS[3].name { &mut settings.auxsync3 } else { &mut settings.auxsync0 };
        *strobe = Strobe { routed: true, ..*strobe };
        let sequence = (0..pairs).flat_map(|_| [Source::White, Source::Black]).collect();
        Ok((crate::projector::Settings::Pico2(settings), sequence))
    }
}
