//! Judging the times in a batch file by the rules for a preset.

use super::{Dmd, batch, protocol as op};
use crate::projector::Model;
use crate::timing::Time;
use crate::transport::little_endian;

/// What is wrong, each with the number of its line. Nothing for another family's projector.
pub fn review(model: &Model, lines: &[(usize, &str)]) -> Vec<(usize, String)> {
    let dmd = Dmd::of(model);
    if dmd.name != model.title {
        return Vec::new();
    }
    let (mut warnings, mut blocks) = (Vec::new(), None);
    for &(number, line) in lines {
        let Ok(Some(op::Message { op, data, .. })) = batch::parse(line) else { continue };
        if op == op::BLOCKS {
            blocks = data.get(1).copied().map(u32::from);
        } else if op == op::ENTRY {
            let [exposure, dark] = [2, 6].map(|at| Time::micros(little_endian(&data[at..at + 3]).into()));
            let depth = u32::from((data[5] >> 1 & 7) + 1 + (data[9] & 2) * 4);
            let (least, least_dark) = (dmd.least_exposure(depth, blocks), dmd.least_exposure(1, blocks));
            if exposure < least {
                let message =
                    format!("the exposure is {exposure}, but {depth}-bit patterns need at least {least}");
                warnings.push((number, message));
            }
            if dark != Time::ZERO && dark < least_dark {
                warnings.push((
                    number,
                    format!("the dark time is {dark}, but must be 0 or at least {least_dark}"),
                ));
            }
        }
    }
    warnings
}
