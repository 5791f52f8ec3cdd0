mod driving;
mod files;
mod images;
mod planning;
mod variants;
mod video;

use super::Settings;
use crate::pattern::Cue;
use crate::preset::Preset;
use crate::rigs::testing::preset;

fn with(model: &str, mode: &str, specs: &[&str], change: impl FnOnce(&mut Settings)) -> Preset {
    let mut preset = preset(model, mode, specs);
    change(Settings::within(&mut preset.projector).unwrap());
    preset
}

fn fly(specs: &[&str], change: impl FnOnce(&mut Settings)) -> Preset {
    with("dlp6500", "on-the-fly", specs, change)
}

/// One cue for each entry of the sequence.
fn cued(mut preset: Preset, cues: &[Cue]) -> Preset {
    preset.sequence.entries.iter_mut().zip(cues).for_each(|(entry, cue)| entry.cue = *cue);
    preset
}
