//! What Solve keeps spare, at each end of the light and before each trigger.

use crate::camera::Camera;
use crate::timing::Time;

/// The longest spread of the documented camera inputs is 20 µs (the falling edge of Basler's ace GigE).
const LEAST_DEFAULT: Time = Time::micros(20);
/// Data sheets give a readout as a frame rate of two or three digits, so it is known to about one part in a hundred.
const PARTS_OF_A_FRAME: i64 = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Margin {
    pub wanted: Time,
    /// Whether the preset gives the figure.
    pub stated: bool,
}

impl Margin {
    /// `light` is the longest pattern's.
    pub fn of(camera: &Camera, light: Time) -> Self {
        let frame = Camera { exposure: light + camera.lag()[0], ..camera.clone() }.least_period();
        let default = (frame / PARTS_OF_A_FRAME).max(LEAST_DEFAULT).whole_micros_up();
        Self { wanted: camera.margin.unwrap_or(default), stated: camera.margin.is_some() }
    }

    /// What is worth a lead-in or a repeat, which change what is projected. Half the least default still covers the
    /// rising edge of every documented input.
    pub(super) fn vital(self) -> Time {
        if self.stated { self.wanted } else { LEAST_DEFAULT / 2 }
    }

    /// The figures to try, from the one that is wanted down to none.
    pub(super) fn steps(self) -> Vec<Time> {
        let mut steps = vec![self.wanted, self.wanted / 2, self.vital(), self.vital() / 4, Time::ZERO];
        steps.sort_by_key(|&step| -step);
        steps.dedup();
        steps
    }

    /// Which figure was used and why, and where there was no room for it.
    pub fn in_words(self, achieved: [Time; 3]) -> String {
        let figure = match (self.stated, self.wanted > LEAST_DEFAULT) {
            (true, _) => format!("The margin is {}, as the preset states.", self.wanted),
            (false, true) => {
                format!("The margin is {}: the default, 1% of the camera's frame time.", self.wanted)
            }
            (false, false) => {
                format!("The margin is {}: the default's least, for the camera's jitter.", self.wanted)
            }
        };
        let places = ["for an earlier exposure", "for a later exposure", "at each trigger"];
        let short: Vec<String> = (achieved.into_iter().zip(places))
            .filter(|&(room, _)| room < self.wanted)
            .map(|(room, place)| format!("{} {place}", room.apart(self.wanted)[0]))
            .collect();
        if short.is_empty() {
            figure
        } else {
            format!(
                "{figure} The projector and the camera leave less room than that: {}.",
                crate::words::list(short)
            )
        }
    }
}
