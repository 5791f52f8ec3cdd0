//! The presets in `presets/`, built into the program.

use super::{Preset, reader};

const FILES: &[&[u8]] = &[
    include_bytes!("../../presets/pico2-internal-gray.ron"),
    include_bytes!("../../presets/pico2-external-1440hz.ron"),
    include_bytes!("../../presets/tj25-gray-phase.ron"),
    include_bytes!("../../presets/tj25-focus.ron"),
    include_bytes!("../../presets/a41-heterodyne.ron"),
    include_bytes!("../../presets/a41-gray-both-axes.ron"),
    include_bytes!("../../presets/dlp6500-gray.ron"),
    include_bytes!("../../presets/dlp6500-video-pattern.ron"),
    include_bytes!("../../presets/dlp9000-phase.ron"),
    include_bytes!("../../presets/dlp2010-fast-gray.ron"),
    include_bytes!("../../presets/dlp3010-gray-phase.ron"),
    include_bytes!("../../presets/dlp4710-external.ron"),
    include_bytes!("../../presets/dlp4500-video-gray.ron"),
    include_bytes!("../../presets/dlp4500-pre-stored-phase.ron"),
];

/// The first is the one that the window opens with.
pub fn all() -> Vec<Preset> {
    FILES.iter().map(|bytes| reader::read(bytes).expect("the tests read every shipped preset")).collect()
}
