//! What "Test this projector" reads, shows and asks.

use crate::projector::model::{Checkup, Trial, trial};

#[rustfmt::skip]
pub static CHECKUP: Checkup = Checkup {
    reads: &["status"],
    trials: &[
        trial(r#"mode: video, source: test_pattern(7), current: (20, 20, 20)"#, &["built-in"], "Is there a checkerboard, and is it dim? It has a fifth of the usual LED code."),
        trial(r#"exposure: "4ms""#, &["white"], "With the video output playing, is the green steady, and much dimmer than in video mode?"),
        trial(r#"sampling: odd_rows_right"#, &["stripes:widths=9/9"], "With the video output playing, are the stripes' edges equally even on both sides, seen from close by?"),
        Trial { adjust: |sequence| (sequence.entries[0].cue.leds, sequence.entries[1].cue.trigger) = (Some(1), Some(false)), ..trial(r#"mode: pre_stored, exposure: "500ms""#, &["built-in:number=7", "built-in:number=7"], "Is one pattern shown in red and in green by turns, each for half a second?") },
        trial(r#"mode: pre_stored, exposure: "500ms", dark: "500ms", out1: (invert: true)"#, &["built-in:number=7"], "On a meter or an oscilloscope, is trigger out 1 low while the pattern is lit?"),
        trial(r#"mode: pre_stored, exposure: "500ms", pairs: true"#, &["built-in:number=7", "built-in:number=15"], "Does each pulse at trigger in 1 show the other of two patterns?"),
    ],
};
