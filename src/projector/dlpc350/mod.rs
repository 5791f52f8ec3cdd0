//! TI's DLPC350 with the DLP4500, as in the LightCrafter 4500, over USB HID or I2C. The sources are the code of TI's
//! GUI 4.0.0 and its API, and the programmer's guide DLPU010 as other projects cite it.

mod channel;
mod checkup;
pub mod commands;
mod driver;
mod family;
mod firmware;
pub mod leds;
pub mod limits;
mod plan;
mod program;
mod protocol;
pub mod settings;
mod setup;
mod simulator;
mod solution;
mod status;
mod sync;
mod table;
#[cfg(test)]
mod tests;
mod timeline;
mod tuning;

pub use settings::Settings;
pub use setup::Setup;

use super::Model;
use crate::transport::{Reach, UsbHid};

pub static MODEL: Model = Model {
    name: "dlp4500",
    title: "DLP4500",
    size: limits::SIZE,
    reach: Reach {
        i2c: Some(0x1a),
        cypress: false,
        hid: Some(UsbHid { id: (0x0451, 0x6401), title: "LightCrafter 4500", note: None }),
    },
    modes: &["video-pattern", "pre-stored", "video"],
    ports: &sync::PORTS,
    rules: &sync::RULES,
    checkup: &checkup::CHECKUP,
    console_hint: "status   or   read 1a1b   or   write 1008 01",
    settings: |requested| Settings::requested(requested).map(Settings::wrap),
    driver: || Box::<driver::Dlpc350>::default(),
    simulator: || Box::<simulator::SimulatedEvm>::default(),
    explain: None,
    import: Some(solution::import),
};
