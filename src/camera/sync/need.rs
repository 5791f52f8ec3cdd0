//! What a camera asks of a projector.

use crate::camera::{Camera, Shutter};
use crate::projector::triggering::Need;
use crate::timing::Time;

impl Need {
    /// For `light`, with `margin` to spare. A kept exposure is tried centred on the light, and then later.
    pub(super) fn all(camera: &Camera, light: Time, keep_exposure: bool, margin: Time) -> Vec<Self> {
        let [opens, closes] = camera.lag();
        let need = |early: Time| {
            let lead = (camera.latency + opens + early).whole_micros_up();
            // From the first row's opening to the light.
            let before = lead - camera.latency;
            let exposure =
                if keep_exposure { camera.exposure } else { (before + light + margin).whole_micros_up() };
            let after = exposure + closes - before - light;
            let busy = Camera { exposure, ..camera.clone() }.least_period() + margin;
            let dark = before.max(after).max(Time::ZERO);
            let dark =
                if dark > Time::ZERO || camera.shutter != Shutter::Global { dark + margin } else { dark };
            let period = busy.max(light + dark).whole_micros_up();
            Self { lead, period, pulse: camera.least_pulse.whole_micros_up(), per_frame: None }
        };
        let spare = (camera.exposure - opens - light).max(Time::ZERO);
        let earlies =
            if keep_exposure { vec![spare / 2, spare.min(margin), Time::ZERO] } else { vec![margin] };
        let mut needs: Vec<Self> = earlies.into_iter().map(need).collect();
        needs.dedup();
        needs
    }

    /// The same with evenly spaced triggers, which lead-ins and repeats rely on, in a mode that takes video.
    pub(super) fn spread(self, frame: Time) -> impl Iterator<Item = Self> {
        let fitting = frame.ticks_down(self.period.max(Time::micros(1))).clamp(1, 24) as u32;
        let mut counts = vec![1, 2, 3, fitting, fitting.max(2) - 1];
        counts.sort_unstable();
        counts.dedup();
        counts.into_iter().map(move |count| Self { per_frame: Some(count), ..self })
    }
}
