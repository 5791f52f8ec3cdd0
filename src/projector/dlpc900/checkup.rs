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
        Trial { adjust: |sequence| (sequence.entries[0].cue.clear, sequence.entries[1].cue.wait) = (Some(false), Some(true)), ..trial(r#"exposure: "1ms""#, &["white", "black"], "With nothing on trigger in 1, does white stay lit?") },
        trial(r#"mode: video_pattern, source: display_port, exposure: "16.666ms""#, &["white"], "With the video output playing over DisplayPort, is the white steady, with no flicker?"),
        trial(r#"mode: pre_stored, exposure: "500ms""#, &["built-in:number=0"], "Is the lowest bit plane of your firmware's first image shown?"),
    ],
};
