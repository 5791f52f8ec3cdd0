//! What "Test this projector" reads, shows and asks.

use crate::projector::model::{Checkup, Trial, trial};

#[rustfmt::skip]
pub static CHECKUP: Checkup = Checkup {
    reads: &["status"],
    trials: &[
        trial(r#"exposure: "500ms""#, &["stripes:widths=128/128", "white"], "Do vertical stripes and white take turns, once a second?"),
        Trial { adjust: |sequence| sequence.entries[0].cue.depth = Some(10), ..trial(r#"exposure: "500ms""#, &["ramp"], "Does the ramp brighten smoothly from left to right?") },
        Trial { adjust: |sequence| sequence.entries[0].cue.image = Some(18), ..trial(r#"exposure: "500ms""#, &["stripes:widths=128/128"], "Are there steady vertical stripes? They are stored in image 18.") },
        trial(r#"exposure: "4ms", order: [0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1]"#, &["white", "black"], "Do white and black take turns, once a second?"),
        trial(r#"mode: pre_stored, exposure: "500ms""#, &["built-in:number=0"], "Is the lowest bit plane of your firmware's first image shown?"),
    ],
};
