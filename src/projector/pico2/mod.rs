//! TI's DLP Pico Kit 2.0 (DLPC100), as described in TI's application report DLPA021A.
//!
//! The programmer's guide (DLPU002) is no longer to be had, so the LED current law, the register widths and
//! the look of five built-in patterns are unknown. [`limits`] holds the marks that say so.

mod checkup;
mod driver;
mod family;
#[cfg(test)]
mod first_contact;
pub mod limits;
mod plan;
pub mod pointers;
mod program;
mod protocol;
pub mod settings;
mod setup;
mod simulator;
mod sync;
#[cfg(test)]
mod tests;
mod timeline;
mod tuning;

pub use settings::Settings;

use super::Model;
use crate::transport::Reach;

pub static MODEL: Model = Model {
    name: "pico2",
    title: "Pico 2.0",
    size: limits::SIZE,
    reach: Reach { i2c: Some(protocol::ADDRESS), cypress: false, hid: None },
    modes: &["0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11"],
    ports: &limits::OUTPUTS,
    rules: &sync::RULES,
    checkup: &checkup::CHECKUP,
    console_hint: "read 1f   or   write c1 0a   (hexadecimal)",
    settings: |requested| Settings::requested(requested).map(super::Settings::Pico2),
    driver: || Box::<driver::Pico>::default(),
    simulator: || Box::<simulator::SimulatedPico>::default(),
    explain: None,
    import: None,
};
