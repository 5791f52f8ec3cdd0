//! The projector families. Each folder has the same parts, which docs/architecture.md names. [`catalog`] lists them.

mod batch;
mod catalog;
mod controls;
pub mod dlpc347x;
pub mod dlpc350;
pub mod dlpc900;
mod driver;
pub mod generic;
mod model;
pub mod pico2;
mod plan;
mod playback;
mod problem;
mod roomier;
mod screen;
mod script;
mod simulator;
pub mod tengju;
#[cfg(test)]
mod tests;
mod ti_hid;
pub mod triggering;
pub mod tuning;

use crate::pattern::is_default;
pub use batch::{Batch, Explained};
pub use catalog::{MODELS, Settings, reaches};
pub use controls::{Controls, RunState};
pub use driver::{ApplyOptions, Consent, Driver, DriverError, Progress, Reply, Run};
pub use model::{Family, Imported, LedCurrent, Mark, Model, NewSettings, ReadPicture, Trial};
pub use plan::{Cost, Draft, Exported, LedCurrents, Listing, NativeFormat, Plan, Program};
pub use playback::{Place, Playback, Start, Stream};
use problem::Findings;
pub use problem::{CameraFix, Change, FrameFix, Problem, Severity};
use roomier::Roomier;
pub use screen::{Screen, Thrown};
pub use simulator::{Lighting, Seen, Simulation, Simulator, Variant};

/// For leaving the usual video rate out of a preset.
fn is_sixty(rate: &u32) -> bool {
    *rate == 60
}

/// The rates that a video signal can have, in Hz.
pub const VIDEO_RATES: std::ops::RangeInclusive<u32> = 1..=1000;

/// A plan is drawn even for a rate that it refuses.
fn video_frame(rate_hz: u32) -> crate::timing::Time {
    crate::timing::Time::period_of(f64::from(rate_hz.clamp(*VIDEO_RATES.start(), *VIDEO_RATES.end())))
}
