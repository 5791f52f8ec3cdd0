//! What "Test this projector" reads, shows and asks.

use crate::projector::model::{Checkup, Trial, trial};

#[rustfmt::skip]
pub static CHECKUP: Checkup = Checkup {
    reads: &["read 1f"],
    trials: &[
        trial("", &["white"], "Is the whole picture white?"),
        trial("", &["built-in:number=1"], "Do the stripes have the place and polarity that the window's preview shows?"),
        trial("", &["built-in:number=10"], "Is anything shown? Describe it."),
        Trial { adjust: |sequence| *sequence = [vec![crate::pattern::Source::Black; 16], vec![crate::pattern::Source::White]].concat().into_iter().collect(), ..trial("", &["black"], "Is the picture dimly lit, and not black? Only the last of 17 slots is white.") },
        trial(r#"auxsync0: (width: "100us")"#, &["white"], "On a scope, is the pulse on AUXSYNC0 100 µs wide?"),
        trial("enabled: (true, false, false)", &["white"], "Is the picture red?"),
        trial("mode: 4, current: reduced", &["white", "black"], "On a photodiode, does the white pattern come first in each video frame?"),
        trial("mode: 5, current: reduced", &["ramp", "ramp", "ramp"], "Does the ramp brighten smoothly from left to right, with no step back?"),
    ],
};
