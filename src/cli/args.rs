//! The arguments. Their names are a contract with outside scripts.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ContextKind;
use clap::{Parser, Subcommand};

use crate::camera::PROFILES;
use crate::formats::export::{FORMATS, Format};
use crate::formats::read::tjimg;
use crate::pattern::Fit;
use crate::pattern::recipes::RECIPES;
use crate::projector::{Consent, LedCurrent, MODELS, Model, Start};
use crate::timing::Time;

/// Configure DLP structured-light projectors and design their patterns. With no command, opens the window.
#[derive(Parser)]
#[command(name = "stripelab", version, args_conflicts_with_subcommands = true)]
pub struct Args {
    /// A preset to open in the window
    pub preset: Option<PathBuf>,
    /// Open the bench on a folder of presets; without one, on the last
    #[arg(long, value_name = "DIR", conflicts_with = "preset")]
    pub bench: Option<Option<PathBuf>>,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the simulator and what is attached; writes to no device
    Devices {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Write a new preset
    New(New),
    /// Judge a preset; exits with 1 if it cannot run
    Check {
        preset: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Send a preset to a projector
    Apply(Apply),
    /// Show what a batch file of TI's GUI does, and run it if a device is given
    Batch(Batch),
    /// Show what a camera captures of a preset, or solve for it; exits with 1 if they are out of sync
    Sync(SyncArgs),
    /// Decode a camera's frames, and say what is wrong with them; exits with 1 if anything is
    Decode(Decode),
    /// List the cameras that are attached, or try one
    Cameras(Cameras),
    /// Run a preset once before a camera, and save its frames; exits with 1 if any is lost
    Capture(Capture),
    /// Measure a camera, solve a preset for it, and confirm that with a scan
    Tune(Tune),
    /// Make a projector dark
    Stop {
        #[arg(long, value_name = "NAME", value_parser = model())]
        projector: &'static Model,
        /// `sim`, or an ID printed by `devices`
        #[arg(long, value_name = "ID")]
        device: String,
        /// Write the wire log to this file
        #[arg(long, value_name = "FILE")]
        log: Option<PathBuf>,
    },
    /// Write a preset's patterns, commands or timeline as files
    Export {
        preset: PathBuf,
        #[arg(long, value_parser = format())]
        format: &'static Format,
        /// The file to write, or the folder for images and frames
        #[arg(short, long, value_name = "PATH")]
        output: PathBuf,
        /// Agree to writing commands that drive the LEDs above the safe limit
        #[arg(long)]
        unlock_leds: bool,
    },
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Write the man pages
    Manual {
        /// The folder for them
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
    },
}

#[derive(clap::Args)]
#[command(after_help = super::new::families_help())]
pub struct New {
    #[arg(long, value_name = "NAME", value_parser = model())]
    pub projector: &'static Model,
    /// The display mode; each projector has its own
    #[arg(long)]
    pub mode: Option<String>,
    /// The resolution of a generic display; 1920x1080 unless given
    #[arg(long, value_name = "WxH")]
    pub size: Option<crate::pattern::Size>,
    /// Where diamond mirrors take their levels from: their indices, or their true positions
    #[arg(long, value_name = "HOW", value_parser = sampling())]
    pub sampling: Option<crate::pattern::diamond::Sampling>,
    /// Patterns to add: a file, a folder, or `family[:key=value,...]`
    #[arg(long, value_name = "SOURCE")]
    pub add: Vec<PathBuf>,
    /// Resize the files that are not the projector's size: crop or pad from the top left, or stretch
    #[arg(long, value_name = "HOW", value_parser = fit())]
    pub fit: Option<Fit>,
    /// Convert colour files to grey: each pixel takes its brightest channel
    #[arg(long, alias = "gray")]
    pub grey: bool,
    /// Split each 24-bit image into patterns of N bits, as the mode packs its frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=8))]
    pub planes: Option<u8>,
    /// Values for each image of a tjimg file, where its size leaves that open
    #[arg(long, value_name = "N")]
    pub row_length: Option<usize>,
    /// The images of a tjimg file that are horizontal, such as 0,11-20
    #[arg(long, value_name = "LIST", value_parser = tjimg::parse_numbers)]
    pub horizontal: Option<BTreeSet<usize>>,
    /// Begin with a ready sequence, fitted to the projector and mode
    #[arg(long, value_parser = PossibleValuesParser::new(RECIPES.iter().map(|recipe| recipe.key)))]
    pub recipe: Option<String>,
    /// Exposure time of each pattern, such as 250us or 1.5ms
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub exposure: Option<Time>,
    /// Dark time between patterns, as on the DLPC900
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub dark: Option<Time>,
    /// Pre-exposure dark time
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub pre_dark: Option<Time>,
    /// Post-exposure dark time
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub post_dark: Option<Time>,
    /// LED drive, on the projector's own scale
    #[arg(long, value_name = "N")]
    pub brightness: Option<u32>,
    /// LED current: the driver's code, or a value such as 300mA where its law is known
    #[arg(long, value_name = "I", conflicts_with = "brightness")]
    pub current: Option<LedCurrent>,
    /// The LED driver chip of a DLPC347x board, which decides the milliamps of a code
    #[arg(long, value_name = "CHIP", ignore_case = true, value_parser = ["dlpa2000", "dlpa2005", "dlpa3000", "dlpa3005"])]
    pub led_driver: Option<String>,
    /// The sequence version of a DLPC347x, which decides its legal times
    #[arg(long, value_name = "VERSION", value_parser = ["0.5.70", "0.5.46"])]
    pub sequence_version: Option<String>,
    /// The preset to write
    #[arg(short, long, value_name = "PRESET")]
    pub output: PathBuf,
}

#[derive(clap::Args)]
pub struct Apply {
    pub preset: PathBuf,
    /// `sim`, `sim:fail=N`, `sim:unplug=N`, `sim:variant=NAME`, or an ID printed by `devices`
    #[arg(long, value_name = "ID")]
    pub device: String,
    /// Send the settings and leave stored patterns alone
    #[arg(long)]
    pub keep_patterns: bool,
    #[command(flatten)]
    pub sending: Sending,
}

#[derive(clap::Args)]
pub struct Sending {
    /// Write the wire log to this file
    #[arg(long, value_name = "FILE")]
    pub log: Option<PathBuf>,
    /// Write what the simulator shows to this folder, as PNG
    #[arg(long, value_name = "DIR")]
    pub shown: Option<PathBuf>,
    /// Agree to erasing a real device's flash
    #[arg(long)]
    pub yes: bool,
    /// Agree to an LED drive above the safe limit
    #[arg(long)]
    pub unlock_leds: bool,
}

impl Sending {
    pub fn consent(&self) -> Consent {
        Consent { unlock_leds: self.unlock_leds, erase_flash: self.yes }
    }
}

#[derive(clap::Args)]
pub struct Batch {
    pub file: PathBuf,
    #[arg(long, value_name = "NAME", value_parser = model())]
    pub projector: &'static Model,
    /// `sim`, or an ID printed by `devices`
    #[arg(long, value_name = "ID")]
    pub device: Option<String>,
    #[command(flatten)]
    pub sending: Sending,
}

#[derive(clap::Args)]
pub struct Decode {
    /// The preset that was projected
    pub preset: PathBuf,
    /// A folder of frames, or a multi-page TIFF
    pub captures: PathBuf,
    /// The folder for x.tiff and y.tiff
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// Write a report as one HTML file
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct Cameras {
    /// Search the network for GigE Vision cameras too
    #[arg(long)]
    pub network: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Open this camera, print its features, and take three frames
    #[arg(long, value_name = "CAMERA", conflicts_with_all = ["network", "json"])]
    pub grab: Option<String>,
    /// Save the last of those frames as PNG
    #[arg(short, long, value_name = "FILE", requires = "grab")]
    pub output: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct Devices {
    /// `sim`, or an ID printed by `devices`
    #[arg(long, value_name = "ID")]
    pub device: String,
    /// An ID printed by `cameras`, `gige:ADDRESS`, or `sim[:latency=T,readout=T,gamma=G]`
    #[arg(long, value_name = "CAMERA")]
    pub camera_device: String,
    /// Write the projector's wire log to this file
    #[arg(long, value_name = "FILE")]
    pub log: Option<PathBuf>,
    /// Agree to erasing a real device's flash
    #[arg(long)]
    pub yes: bool,
    /// Agree to an LED drive above the safe limit
    #[arg(long)]
    pub unlock_leds: bool,
}

#[derive(clap::Args)]
pub struct Capture {
    pub preset: PathBuf,
    #[command(flatten)]
    pub devices: Devices,
    /// The folder for the frames and the preset
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// There is no trigger wire: step through the patterns, and wait for each picture to settle
    #[arg(long)]
    pub step: bool,
    /// The camera's exposure time when stepping; without it, the one that the camera has
    #[arg(long, value_name = "T", requires = "step")]
    pub camera_exposure: Option<Time>,
    /// Leave the projector's stored patterns alone
    #[arg(long)]
    pub keep_patterns: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct Tune {
    pub preset: PathBuf,
    #[command(flatten)]
    pub devices: Devices,
    /// The tuned preset to write
    #[arg(short, long, value_name = "PRESET")]
    pub output: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct SyncArgs {
    pub preset: PathBuf,
    #[arg(long, value_name = "NAME", help = format!("One of your saved cameras, a camera's file, or {}", crate::words::list(PROFILES.iter().map(|profile| profile.key))))]
    pub camera: Option<String>,
    /// The camera's exposure time, which --solve then keeps
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub camera_exposure: Option<Time>,
    /// Trigger latency: from the trigger's edge to the start of the exposure
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub camera_latency: Option<Time>,
    /// Readout time, after the exposure; the camera ignores triggers meanwhile
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub camera_readout: Option<Time>,
    /// The projector's output that triggers the camera, such as "Out 1"
    #[arg(long, value_name = "NAME")]
    pub camera_output: Option<String>,
    /// Row skew: from a rolling shutter's first row to its last
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub camera_skew: Option<Time>,
    /// The camera runs by itself, and the start of each exposure drives the projector's trigger input
    #[arg(long)]
    pub camera_leads: bool,
    /// The projector triggers the camera, even though its patterns wait for a trigger from elsewhere
    #[arg(long, conflicts_with_all = ["camera_leads", "camera_period"])]
    pub camera_follows: bool,
    /// From one frame of a leading camera to the next, which --solve then keeps
    #[arg(long, value_name = "T", allow_hyphen_values = true, requires = "camera_leads")]
    pub camera_period: Option<Time>,
    /// What --solve keeps spare; without it, 1% of the camera's frame time and at least 20us
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub margin: Option<Time>,
    /// In a mode that takes video: show each pattern N times
    #[arg(long, value_name = "N", conflicts_with = "solve", value_parser = clap::value_parser!(u32).range(1..))]
    pub show_each: Option<u32>,
    /// In a mode that takes video: how the first pattern is found among the camera's frames
    #[arg(long, value_name = "HOW", value_parser = first_frame())]
    pub first_frame: Option<Start>,
    /// Find the fastest settings under which each frame holds one whole pattern
    #[arg(long, requires = "output")]
    pub solve: bool,
    /// The solved preset to write
    #[arg(short, long, value_name = "PRESET", requires = "solve")]
    pub output: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

/// The first argument may be a preset, so clap takes a mistyped command for one. A bare word that names no file and
/// is close to a command gets the error that it would get otherwise.
pub fn mistyped_command() -> Option<clap::Error> {
    let word = std::env::args_os().nth(1)?.into_string().ok()?;
    if word.starts_with('-') || word.contains(['.', '/', '\\']) || std::path::Path::new(&word).is_file() {
        return None;
    }
    let commands = Command::augment_subcommands(clap::Command::new("stripelab"));
    let error = commands.try_get_matches_from(["stripelab", &word]).err()?;
    error.get(ContextKind::SuggestedSubcommand).is_some().then_some(error)
}

fn model() -> impl TypedValueParser<Value = &'static Model> {
    PossibleValuesParser::new(MODELS.iter().map(|model| model.name))
        .try_map(|name| Model::named(&name).ok_or("unknown projector"))
}

fn fit() -> impl TypedValueParser<Value = Fit> {
    PossibleValuesParser::new(["crop", "stretch"]).try_map(|name| ron::from_str(&name))
}

fn sampling() -> impl TypedValueParser<Value = crate::pattern::diamond::Sampling> {
    PossibleValuesParser::new(["by-index", "odd-rows-right", "odd-rows-left"])
        .try_map(|name| ron::from_str(&name.replace('-', "_")))
}

fn first_frame() -> impl TypedValueParser<Value = Start> {
    PossibleValuesParser::new(["unmarked", "marker", "once"]).try_map(|name| ron::from_str(&name))
}

fn format() -> impl TypedValueParser<Value = &'static Format> {
    PossibleValuesParser::new(FORMATS.chunk_by(|a, b| a.name == b.name).map(|alike| alike[0].name))
        .try_map(|name| Format::named(&name).ok_or("unknown format"))
}
