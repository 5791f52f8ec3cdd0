//! What "Test this projector" reads, shows and asks.

use crate::projector::model::{Checkup, trial};

#[rustfmt::skip]
pub static CHECKUP: Checkup = Checkup {
    reads: &["status"],
    trials: &[
        trial("", &["ramp"], "Is there one blue ramp, dark at the left and bright at the right, with no seam in the middle?"),
        trial("", &["ramp:axis=y"], "Is the ramp dark at the top and bright at the bottom, on both halves of the picture?"),
        trial("passes: 3", &["white"], "On a scope or a camera, does trigger out 2 give exactly three pulses?"),
        trial(r#"out2: (delay: "-100us")"#, &["white"], "On a scope, does trigger out 2 rise 100 µs before the light?"),
        trial("vertical_flips: (long_axis: true, east_west: true)", &["ramp"], "Does the ramp run the same way as in the window's preview?"),
        trial("mode: external", &["white", "black", "black"], "On a photodiode, does the white pattern come first in each video frame?"),
        trial("mode: external, leds: white", &["stripes:widths=64/64"], "Are the stripes white, and not coloured?"),
        trial("mode: external, video_rate_hz: 120", &["stripes:widths=64/64"], "With video at 120 Hz, are the stripes steady?"),
        trial("mode: splash", &["built-in:number=0"], "Is one bit plane of the firmware's first image shown? Say which, if you can."),
    ],
};
