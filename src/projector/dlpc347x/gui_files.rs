//! The pattern block that TI's GUI saves, as a sequence.

use std::path::Path;

use super::Evm;
use super::block::Block;
use super::settings::{Mode, Settings};
use crate::pattern::{Cue, Entry, MAX_PATTERNS, Pattern, Shape, Source, Stored};
use crate::projector::{Imported, Model};
use crate::timing::{Leds, Time};

/// The first row's times become the settings, and other rows' their patterns' own.
pub fn import(
    model: &Model,
    path: &Path,
    bytes: &[u8],
    _: crate::projector::ReadPicture<'_>,
) -> Option<Result<Imported, String>> {
    let read = || {
        let (evm, name) = (Evm::of(model), crate::files::name_of(path));
        let Block { rows, sets } = Block::read_upright(evm, bytes).map_err(|cause| {
            format!("{cause}. Choose the projector that it was made for, or save it again")
        })?;
        let first = *rows.first().ok_or("its order table is empty. Save it again with one")?;
        if rows.iter().map(|row| usize::from(row.count)).sum::<usize>() > MAX_PATTERNS {
            return Err(format!("it plays more than the limit of {MAX_PATTERNS} patterns"));
        }
        let mut entries = Vec::new();
        for (row, index) in
            rows.iter().flat_map(|row| (0..usize::from(row.count)).map(move |index| (row, index)))
        {
            let set = &sets[usize::from(row.set)];
            let pattern = Pattern::new(
                evm.size,
                Shape::Line(set.axis),
                1,
                set.levels(index, row.invert >> index & 1 == 1),
            );
            let [exposure_us, pre_dark_us, dark_us] =
                [0, 1, 2].map(|time| (row.times[time] != first.times[time]).then_some(row.times[time]));
            let (leds, depth) = (
                (row.leds != first.leds).then_some(row.leds),
                (set.depth == 8 && pattern.is_one_bit()).then_some(8),
            );
            let cue = Cue {
                exposure_us,
                pre_dark_us,
                dark_us,
                leds,
                depth,
                new_set: (index == 0 && !entries.is_empty()).then_some(true),
                ..Cue::default()
            };
            entries.push(Entry {
                cue,
                ..Entry::new(Source::Image(Stored::new(
                    &format!("{name} set {} pattern {index}", row.set),
                    &pattern,
                )))
            });
        }
        let change = move |settings: &mut _| {
            if let Some(own) = Settings::within(settings) {
                [own.exposure, own.pre_dark, own.post_dark] =
                    first.times.map(|micros| Some(Time::micros(micros.min(1_000_000_000).into())));
                (own.mode, own.leds) = (Mode::Internal, Leds::from_mask(first.leds));
            }
        };
        Ok(Imported { entries, change: Box::new(change) })
    };
    bytes.starts_with(b"PATN").then(read)
}
