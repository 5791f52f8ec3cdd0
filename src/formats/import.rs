//! Bringing files into a preset: a projector's own kinds of file, or else plain patterns.

use std::path::{Path, PathBuf};

use super::images::Progress;
use super::read;
use super::read::tjimg::Answer;
use super::read::{ImportError, Options, Report};
use crate::pattern::frames::Packing;
use crate::pattern::source::Solid;
use crate::pattern::{Canvas, Entry, Fit, Pattern, Renderer, Sequence, Shape, Source, Stored};
use crate::projector::{Change, Imported, Model, NewSettings, Plan, Playback, Settings};
use crate::{files, words};

/// The patterns of one bit that a frame holds.
const FRAME_BITS: usize = 24;

/// What the user settles before the files are read.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Choices {
    pub stripe_file: Answer,
    pub grey: bool,
    /// The bits of each pattern that 24-bit images are split into.
    pub planes: Option<u8>,
    pub side_files: bool,
}

pub fn files(
    settings: &Settings,
    paths: &[PathBuf],
    choices: &Choices,
    progress: Progress<'_>,
) -> Result<(Imported, Report), ImportError> {
    let model = settings.model();
    if let [path] = paths
        && model.import.is_some()
        && path.is_file()
        && let Some(own) = vendor_file(model, path, &files::read(path)?)
    {
        let own = own.map_err(|cause| ImportError::Content { path: path.clone(), cause })?;
        return Ok((own, Report::default()));
    }
    let planes = choices.planes.map(|bits| packing(settings, bits)).transpose()?;
    let Choices { grey, side_files, .. } = *choices;
    // Left to itself, a pattern table would give these planes 8 bits, and so other places in the frame.
    let is_cued = settings.family().canvas(model).cued;
    let plane_depth = choices.planes.filter(|bits| is_cued && (2..8).contains(bits)).map(u32::from);
    let options = Options { stripe_file: choices.stripe_file.clone(), grey, planes, plane_depth, side_files };
    let (entries, report) = read::files(paths, settings.canvas().mirrors(), &options, progress)?;
    Ok((Imported { entries, change: Box::new(|_| ()) }, report))
}

/// `None` unless the file is one of the kinds that the projector's vendor writes.
pub fn vendor_file(model: &Model, path: &Path, bytes: &[u8]) -> Option<Result<Imported, String>> {
    let read_picture = |path: &Path| read::first_pattern(path, model.size).map_err(|error| error.to_string());
    (model.import?)(model, path, bytes, &read_picture)
}

/// Gives `fit` to the images that do not suit the canvas.
pub fn fit(entries: &mut [Entry], fit: Fit, canvas: Canvas) {
    for entry in entries {
        if let Source::Image(image) = &mut entry.pattern
            && canvas.mismatch(image).is_some()
        {
            image.fit = fit;
        }
    }
}

/// Whether the plan would ask for a colour image to be converted.
pub fn refuses_colour(settings: &Settings) -> bool {
    let red = Pattern::new(settings.size(), Shape::Flat, 3, vec![255, 0, 0]);
    let plan = trial(settings, vec![Entry::new(Source::Image(Stored::new("", &red)))]);
    plan.problems.iter().any(|problem| problem.fix.as_ref().is_some_and(|fix| fix.change == Change::Grey))
}

/// The depths into which a frame can be split with these settings.
pub fn plane_depths(settings: &Settings) -> Vec<u8> {
    (1..=8).filter(|&bits| find_packing(settings, bits).is_some()).collect()
}

fn packing(settings: &Settings, bits: u8) -> Result<Packing, ImportError> {
    find_packing(settings, bits).ok_or_else(|| {
        ImportError::Planes(match &plane_depths(settings)[..] {
            [] => format!("the {} packs no frames. Leave out --planes", settings.model().title),
            depths => format!(
                "this mode packs no patterns of {}. Give --planes {}, or choose another mode",
                words::count(bits.into(), "bit"),
                depths.iter().map(u8::to_string).collect::<Vec<_>>().join(" or ")
            ),
        })
    })
}

/// A mode that takes no video borrows from the projector's first mode that packs such patterns.
fn find_packing(settings: &Settings, bits: u8) -> Option<Packing> {
    let model = settings.model();
    let has_that_depth = |packing: &Packing| packing.places.iter().all(|place| place.bits == bits);
    if let Some(own) = video_packing(settings, bits) {
        return Some(own).filter(has_that_depth);
    }
    if let Some(own) = settings.family().image_packing(model, bits) {
        return Some(own);
    }
    let in_mode = |mode: &&str| {
        let other =
            (model.settings)(&NewSettings { mode: Some((*mode).to_owned()), ..NewSettings::default() })
                .ok()?;
        video_packing(&other, bits).filter(has_that_depth)
    };
    model.modes.iter().filter_map(in_mode).find(|packing| packing.places.len() > 1)
}

/// The places in a frame follow from the mode, the times and the patterns' depth, so the plan is asked.
fn video_packing(settings: &Settings, bits: u8) -> Option<Packing> {
    let mut entry = Entry::new(if bits == 1 { Source::White } else { Source::Solid(Solid::default()) });
    entry.cue.depth = Some(bits.into());
    trial(settings, vec![entry; FRAME_BITS]).packing
}

fn trial(settings: &Settings, entries: Vec<Entry>) -> Plan {
    Plan::new(settings, &Sequence { entries }, Playback::default(), &mut Renderer::default())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::formats::export::Format;
    use crate::pattern::Size;
    use crate::rigs::testing::{cases, preset};

    fn assert_frames_come_back(model: &str, mode: &str, bits: u8, specs: &[&str]) {
        let mut preset = preset(model, mode, specs);
        let (plan, folder) = (preset.plan(), tempfile::tempdir().unwrap());
        Format::named("frames")
            .unwrap()
            .write(&plan, None, Default::default(), folder.path(), &|_, _| true)
            .unwrap();
        let choices = Choices { planes: Some(bits), ..Choices::default() };
        let (imported, report) =
            files(&preset.projector, &[folder.path().to_owned()], &choices, &|_, _| true).unwrap();
        assert_eq!(report.warnings(), [""; 0], "{model} {mode}");
        preset.sequence.entries = imported.entries;
        assert!(preset.plan().patterns() == plan.patterns(), "{model} {mode} {bits}");
    }

    #[test]
    fn the_pico_s_frames_come_back_as_the_same_patterns() {
        assert_frames_come_back("pico2", "0", 8, &["de-bruijn", "ramp"]);
        // The first frame ends in black, and the second looks grey.
        assert_frames_come_back("pico2", "4", 8, &["ramp", "black", "white"]);
        assert_frames_come_back("pico2", "5", 7, &["phase"]);
        assert_frames_come_back("pico2", "6", 1, &["gray", "gray:axis=y,inverse=true"]);
        assert_frames_come_back("pico2", "7", 4, &["phase:steps=3"]);
        assert_frames_come_back("pico2", "8", 2, &["de-bruijn", "ramp"]);
        assert_frames_come_back("pico2", "9", 1, &["de-bruijn", "gray"]);
    }

    #[test]
    fn the_frames_of_ti_s_other_controllers_come_back_as_the_same_patterns() {
        for (model, mode) in [("dlp5500", "video-pattern"), ("dlp2010", "external")] {
            assert_frames_come_back(model, mode, 1, &["gray:inverse=true", "gray"]);
            assert_frames_come_back(model, mode, 8, &["phase"]);
            assert_frames_come_back(model, "video", 8, &["de-bruijn", "ramp"]);
        }
    }

    proptest! {
        #![proptest_config(cases(64))]

        #[test]
        fn a_dlpc900_s_planes_are_consecutive_bits_of_green_red_and_blue(rgb: [u8; 3], bits in 1..=8_u8) {
            let size = Size::new(2, 2);
            let word = u32::from(rgb[1]) + (u32::from(rgb[0]) << 8) + (u32::from(rgb[2]) << 16);
            let frame = Pattern::new(size, Shape::Flat, 3, rgb.to_vec());
            let planes: Vec<Pattern> = Packing::by_bit_position(size, bits).unpack(&frame).collect();
            prop_assert_eq!(planes.len(), usize::from(24 / bits));
            for (index, plane) in planes.iter().enumerate() {
                let code = word >> (index * usize::from(bits)) & ((1 << bits) - 1);
                prop_assert_eq!(u32::from(crate::pattern::narrow(plane.rgb(0, 0)[0], bits)), code);
            }
        }
    }
}
