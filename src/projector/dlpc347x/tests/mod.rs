mod batches;
mod currents;
mod driving;
mod flashing;
mod flips;
mod planning;
mod variants;
mod vectors;

use super::Settings;
use crate::preset::Preset;
use crate::projector::LedCurrent;
use crate::rigs::testing::preset;
use crate::timing::Time;

fn with(model: &str, mode: &str, specs: &[&str], change: impl FnOnce(&mut Settings)) -> Preset {
    let mut preset = preset(model, mode, specs);
    change(Settings::within(&mut preset.projector).unwrap());
    preset
}

fn internal(specs: &[&str], change: impl FnOnce(&mut Settings)) -> Preset {
    with("dlp3010", "internal", specs, change)
}

fn micros(micros: i64) -> Option<Time> {
    Some(Time::micros(micros))
}

fn codes(codes: [u32; 3]) -> Option<[LedCurrent; 3]> {
    Some(codes.map(LedCurrent::Code))
}
