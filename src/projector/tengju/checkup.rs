//! What "Test this projector" reads, shows and asks.

use crate::projector::model::{Checkup, Trial, trial};

#[rustfmt::skip]
pub static CHECKUP: Checkup = Checkup {
    reads: &["v", "Ma"],
    trials: &[
        trial("mode: step", &["stripes:widths=160/160"], "Are there vertical stripes, all of one width, and lit at the left?"),
        trial("mode: step, download: fast", &["stripes:widths=80/80"], "Are there even vertical stripes, half as wide as before?"),
        trial("mode: loop, download: fast", &["white"], "On a triggered camera, does every frame show the idle picture, and none white?"),
        trial("mode: loop, repeats: 1, download: fast", &["phase:axis=left,period=160,steps=3"], "Do the moving fringes slant as the window's preview shows?"),
        trial("mode: step, download: fast, long_rows: true", &["stripes:widths=160/160"], "Are the stripes upright, and not slanted?"),
        trial("mode: step, download: fast, first: 1", &["stripes:widths=160/160", "stripes:axis=y,widths=120/120"], "Are the stripes horizontal?"),
        trial("mode: loop, download: fast, rate: double", &["stripes:widths=160/160"], "Are there even vertical stripes, 160 pixels wide?"),
        trial("mode: loop, download: fast, continuous: true", &["stripes:widths=160/160"], "On a scope, do the trigger pulses go on, and end when you press Stop?"),
        trial(r#"mode: loop, download: fast, exposure: (time: "5110us", pre_dark: "342us", post_dark: "62us")"#, &["stripes:widths=160/160"], "Are the stripes lit steadily?"),
        Trial { adjust: |sequence| sequence.entries = vec![sequence.entries[0].clone(); 51], ..trial("download: fast", &["white"], "On a scope or a camera, are there 51 triggers?") },
    ],
};
