mod driving;
mod files;
mod planning;
mod vectors;

use super::settings::Settings;
use crate::preset::Preset;
use crate::rigs::testing::{Rig, preset};

fn with(mode: &str, specs: &[&str], change: impl FnOnce(&mut Settings)) -> Preset {
    let mut preset = preset("dlp4500", mode, specs);
    let crate::projector::Settings::Dlp4500(settings) = &mut preset.projector else {
        panic!("another projector")
    };
    change(settings);
    preset
}

/// The writes that went over USB, each as its command and its data.
fn written(rig: &Rig) -> Vec<(u16, Vec<u8>)> {
    let (mut messages, mut bytes) = (Vec::new(), Vec::new());
    for report in rig.writes() {
        bytes.extend(report);
        let end = 4 + usize::from(u16::from_le_bytes([bytes[2], bytes[3]]));
        if bytes.len() >= end {
            messages.extend(
                (bytes[0] & 0x80 == 0)
                    .then(|| (u16::from_le_bytes([bytes[4], bytes[5]]), bytes[6..end].to_vec())),
            );
            bytes.clear();
        }
    }
    messages
}
