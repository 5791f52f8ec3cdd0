//! Any projector or monitor on a video port. It has no control wire and no triggers: it shows what the video output plays.

mod driver;
mod plan;
mod settings;
mod simulator;
#[cfg(test)]
mod tests;

pub use plan::Setup;
pub use settings::{LONGEST_EXPOSURE, SIDES, Settings};

use super::Model;
use super::model::Checkup;
use super::triggering::Rules;
use crate::transport::Reach;

pub static MODEL: Model = Model {
    name: "generic",
    title: "Generic display",
    size: settings::USUAL_SIZE,
    reach: Reach { i2c: None, cypress: false, hid: None },
    modes: &["video"],
    ports: &[],
    rules: &RULES,
    checkup: &Checkup { reads: &[], trials: &[] },
    console_hint: "A generic display takes no commands",
    settings: |requested| Settings::requested(requested).map(super::Settings::Generic),
    driver: || Box::new(driver::Unwired),
    simulator: || Box::new(simulator::SimulatedDisplay),
    explain: None,
    import: None,
};

static RULES: Rules = Rules {
    limit: |_| "Step through the patterns by hand in the video output and take one picture of each, or give each a long exposure time and keep one frame from its middle. Then decode the pictures to check them.",
    slow_down: |_| Some("lengthen the exposure time"),
    has_dark_time: |_| false,
    input: None,
};
