//! The files that a plan can be written as. The window and the command line both come through here.

use std::path::{Path, PathBuf};

use anyhow::{Error, Result, bail};

use super::images;
use super::images::{ImageFormat, Progress, Series};
use super::timeline::TimelineFormat;
use crate::camera::Capture;
use crate::pattern::MAX_PATTERNS;
use crate::projector::{Consent, NativeFormat, Plan};
use crate::{files, words};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Content {
    Images(ImageFormat),
    Frames,
    Native(NativeFormat),
    Timeline(TimelineFormat),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Format {
    /// The value of `--format`.
    pub name: &'static str,
    pub title: &'static str,
    /// Of the one file that it writes; `None` if it fills a folder.
    pub extension: Option<&'static str>,
    content: Content,
}

/// The files that an export costs, besides the one that the user named.
#[derive(Clone, Debug, Default)]
pub struct Losses {
    pub replaced: Vec<PathBuf>,
    /// Left from a longer export, and so they would pass for part of this one.
    pub removed: Vec<PathBuf>,
}

impl Losses {
    /// Of writing `count` numbered files into a folder.
    pub fn of_series(series: Series, folder: &Path, count: usize) -> Self {
        Self {
            replaced: series.existing(folder, 0..count),
            removed: series.existing(folder, count..MAX_PATTERNS),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.replaced.is_empty() && self.removed.is_empty()
    }

    /// One sentence for each kind of loss, beginning with its verb.
    pub fn sentences(&self, replace: &str, remove: &str) -> Vec<String> {
        let sentence = |verb: &str, paths: &[PathBuf], origin: &str| {
            let names = match paths {
                [] => return None,
                [only] => files::name_of(only),
                [first, .., last] => format!("{} to {}", files::name_of(first), files::name_of(last)),
            };
            Some(format!("{verb} {}{origin} ({names}).", words::count(paths.len(), "file")))
        };
        let removed = sentence(remove, &self.removed, " left from a longer export");
        sentence(replace, &self.replaced, "").into_iter().chain(removed).collect()
    }
}

pub static FORMATS: &[Format] = &[
    Format {
        name: "png",
        title: "Patterns as PNG",
        extension: None,
        content: Content::Images(ImageFormat::Png),
    },
    Format {
        name: "bmp",
        title: "Patterns as BMP",
        extension: None,
        content: Content::Images(ImageFormat::Bmp),
    },
    Format { name: "frames", title: "Packed video frames", extension: None, content: Content::Frames },
    Format {
        name: "i2c-script",
        title: "I2C shell script",
        extension: Some("sh"),
        content: Content::Native(NativeFormat::I2cScript),
    },
    Format {
        name: "tjimg",
        title: "Tengju stripe file",
        extension: Some("tjimg"),
        content: Content::Native(NativeFormat::Tjimg),
    },
    Format {
        name: "ti-settings",
        title: "TI pattern settings",
        extension: Some("txt"),
        content: Content::Native(NativeFormat::TiSettings),
    },
    Format {
        name: "ti-settings",
        title: "TI solution file",
        extension: Some("ini"),
        content: Content::Native(NativeFormat::TiSolution),
    },
    Format {
        name: "ti-firmware",
        title: "Images for TI's firmware",
        extension: Some("ini"),
        content: Content::Native(NativeFormat::TiFirmware),
    },
    Format {
        name: "ti-batch",
        title: "TI batch file",
        extension: Some("txt"),
        content: Content::Native(NativeFormat::TiBatch),
    },
    Format {
        name: "ti-batch",
        title: "TI batch file",
        extension: Some("bf"),
        content: Content::Native(NativeFormat::TiBf),
    },
    Format {
        name: "patn",
        title: "TI pattern block",
        extension: Some("bin"),
        content: Content::Native(NativeFormat::Patn),
    },
    Format {
        name: "csv",
        title: "Timeline as CSV",
        extension: Some("csv"),
        content: Content::Timeline(TimelineFormat::Csv),
    },
    Format {
        name: "vcd",
        title: "Timeline as VCD",
        extension: Some("vcd"),
        content: Content::Timeline(TimelineFormat::Vcd),
    },
    Format {
        name: "svg",
        title: "Timeline as SVG",
        extension: Some("svg"),
        content: Content::Timeline(TimelineFormat::Svg),
    },
];

impl Format {
    pub fn named(name: &str) -> Option<&'static Self> {
        FORMATS.iter().find(|format| format.name == name)
    }

    /// The format of this name that the plan's projector has, where two share the name.
    pub fn for_plan(&'static self, plan: &Plan) -> &'static Self {
        FORMATS.iter().find(|other| other.name == self.name && other.suits(plan)).unwrap_or(self)
    }

    /// Whether this projector has the format at all.
    pub fn suits(&self, plan: &Plan) -> bool {
        !matches!(self.content, Content::Native(format) if !plan.program.formats().contains(&format))
    }

    /// Why the plan cannot be written in this format, if it cannot.
    pub fn obstacle(&self, plan: &Plan, consent: Consent) -> Option<String> {
        let error = plan.first_error().map(|error| error.message.clone());
        match self.content {
            _ if !self.suits(plan) => {
                Some(format!("The {} has no {} format. Choose another.", plan.model.title, self.name))
            }
            Content::Timeline(_)
            | Content::Native(NativeFormat::Tjimg | NativeFormat::TiSettings | NativeFormat::Patn) => error,
            // The rest are commands, which would drive the LEDs.
            Content::Native(_) => plan.permit(consent).err(),
            Content::Frames if plan.packing.is_none() => {
                Some("This mode takes no video, so it has no frames. Choose a mode that does.".to_owned())
            }
            _ if plan.slots.is_empty() => {
                error.or_else(|| Some("The sequence is empty. Add a pattern.".to_owned()))
            }
            Content::Frames => error,
            // The pictures are right even if the projector could not play them.
            Content::Images(_) => error.filter(|_| plan.slots.iter().any(|slot| slot.fault.is_some())),
        }
    }

    /// What writing the plan to `path` would replace or remove.
    pub fn losses(&self, plan: &Plan, path: &Path) -> Losses {
        let (series, count) = match (self.content, &plan.packing) {
            (Content::Images(format), _) => (Series::patterns(format), plan.slots.len()),
            (Content::Frames, Some(packing)) => (Series::FRAMES, packing.frame_count(plan.played().len())),
            (Content::Native(format @ (NativeFormat::TiSettings | NativeFormat::TiFirmware)), _)
                if self.suits(plan) =>
            {
                let exported =
                    plan.program.export(format, &path.file_stem().unwrap_or_default().to_string_lossy());
                let (pictures, notes) =
                    exported.map(|exported| (exported.images, exported.notes)).unwrap_or_default();
                let names = pictures.iter().map(|(name, _)| name).chain(notes.iter().map(|(name, _)| name));
                let beside = names.map(|name| path.with_file_name(name));
                return Losses {
                    replaced: beside.filter(|path| path.is_file()).collect(),
                    removed: Vec::new(),
                };
            }
            _ => return Losses::default(),
        };
        Losses::of_series(series, path, count)
    }

    /// Writes the plan and says what was written, replaced and removed.
    pub fn write(
        &self,
        plan: &Plan,
        capture: Option<&Capture>,
        consent: Consent,
        path: &Path,
        progress: Progress<'_>,
    ) -> Result<String> {
        if let Some(obstacle) = self.obstacle(plan, consent) {
            bail!(obstacle);
        }
        let losses = self.losses(plan, path).sentences("Replaced", "Removed");
        let written = self.write_files(plan, capture, path, progress)?;
        Ok(if losses.is_empty() { written } else { format!("{written}. {}", losses.join(" ")) })
    }

    fn write_files(
        &self,
        plan: &Plan,
        capture: Option<&Capture>,
        path: &Path,
        progress: Progress<'_>,
    ) -> Result<String> {
        let written = match (self.content, &plan.packing) {
            (Content::Native(format), _) => {
                let exported = plan
                    .program
                    .export(format, &path.file_stem().unwrap_or_default().to_string_lossy())
                    .map_err(Error::msg)?;
                for (done, (name, pattern)) in exported.images.iter().enumerate() {
                    files::write(&path.with_file_name(name), &images::bmp(pattern, exported.is_24_bit)?)?;
                    if !progress(done + 1, exported.images.len()) {
                        bail!(images::ExportError::Cancelled);
                    }
                }
                for (name, text) in &exported.notes {
                    files::write(&path.with_file_name(name), text.as_bytes())?;
                }
                files::write(path, &exported.bytes)?;
                let beside = exported.notes.first().map(|(name, _)| {
                    format!(", {} and {name}", words::count(exported.images.len(), "image"))
                });
                return Ok(format!("Wrote {}{}", path.display(), beside.unwrap_or_default()));
            }
            (Content::Timeline(format), _) => {
                files::write(path, format.text(&plan.timeline, capture).as_bytes())?;
                return Ok(format!("Wrote {}", path.display()));
            }
            (Content::Images(format), _) => {
                words::count(images::write_patterns(path, &plan.patterns(), format, progress)?, "image")
            }
            (Content::Frames, Some(packing)) => {
                words::count(images::write_frames(path, &plan.played(), packing, progress)?, "frame")
            }
            (Content::Frames, None) => unreachable!("a mode without video is an obstacle"),
        };
        Ok(format!("Wrote {written} to {}", path.display()))
    }
}
