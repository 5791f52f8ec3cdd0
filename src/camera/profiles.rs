//! Cameras whose makers publish the timing of their trigger inputs. Readout depends on the model and the pixel
//! format, so it is left for the user.

use super::{Camera, Shutter};
use crate::timing::Time;

pub struct Profile {
    /// The value of `--camera`.
    pub key: &'static str,
    pub title: &'static str,
    pub source: &'static str,
    /// The shortest and longest delay of a rising edge, and the longest of a falling one, in microseconds.
    input: [f64; 3],
    /// The sensor's own start delay, shortest and longest, where it is published.
    start: [f64; 2],
    logic: Option<(f64, f64)>,
    /// The rows of a rolling shutter, and the microseconds for each.
    rolling: Option<(i64, i64)>,
}

const ACE_USB: &str =
    "Basler's ace USB manual AW001234. Add your sensor's start delay and any debounce time to the latency";
const BLACKFLY: &str = "FLIR's Blackfly S reference, Input/Output Control, which gives only upper bounds. Add your sensor's start delay to the latency";

#[rustfmt::skip]
pub static PROFILES: [Profile; 7] = [
    Profile { key: "ideal", title: "Ideal camera", source: "No delays, and any voltage", input: [0.0; 3], start: [0.0; 2], logic: None, rolling: None },
    Profile { key: "ace-usb-opto", title: "Basler ace USB, opto input", source: ACE_USB, input: [4.5, 7.5, 28.0], start: [0.0; 2], logic: Some((3.3, 24.0)), rolling: None },
    Profile { key: "ace-usb-direct", title: "Basler ace USB, direct input", source: ACE_USB, input: [0.0, 1.0, 0.5], start: [0.0; 2], logic: Some((2.0, 5.0)), rolling: None },
    Profile { key: "aca640-100", title: "Basler acA640-100, opto input", source: "Basler's ace GigE manual AW000893. The upper voltage is the ace USB's", input: [1.3, 1.6, 60.0], start: [17.62; 2], logic: Some((2.2, 24.0)), rolling: None },
    Profile { key: "ace-usb-rolling", title: "Basler ace USB, 1080 rolling rows", source: ACE_USB, input: [4.5, 7.5, 28.0], start: [0.0; 2], logic: Some((3.3, 24.0)), rolling: Some((1080, 35)) },
    Profile { key: "blackfly-s-opto", title: "FLIR Blackfly S, opto input", source: BLACKFLY, input: [0.0, 18.0, 9.0], start: [0.0; 2], logic: Some((2.6, 30.0)), rolling: None },
    Profile { key: "blackfly-s-direct", title: "FLIR Blackfly S, direct input", source: BLACKFLY, input: [0.0, 1.0, 1.0], start: [0.0; 2], logic: Some((2.6, 3.6)), rolling: None },
];

impl Profile {
    /// The latency is the middle of the published range. Solve's default margin covers the rest of it.
    pub fn camera(&self) -> Camera {
        let [soonest, latest] = [0, 1].map(|end| self.input[end] + self.start[end]);
        let skew = self.rolling.map_or(Time::ZERO, |(rows, each)| Time::micros((rows - 1) * each));
        Camera {
            name: self.title.to_owned(),
            latency: Time::from_micros_f64((soonest + latest) / 2.0),
            least_pulse: Time::from_micros_f64(self.input[1].max(self.input[2])),
            logic: self.logic,
            shutter: if self.rolling.is_some() { Shutter::Rolling } else { Shutter::Global },
            skew,
            ..Camera::default()
        }
    }
}
