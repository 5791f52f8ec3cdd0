//! Tengju's TJ25/26 type III (manual V1.2) and A41 (manual V1.3.3) light engines: text commands over USB HID.

mod checkup;
pub mod commands;
mod download;
mod driver;
mod exchange;
mod family;
#[cfg(test)]
mod first_contact;
mod images;
pub mod limits;
mod plan;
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
mod variants;

pub use limits::Engine;
pub use settings::Settings;
pub use setup::Setup;

use super::Model;
use crate::transport::{Reach, UsbHid};

/// The stock ID of STM32 firmware, which unrelated gadgets share.
const REACH: Reach = Reach {
    i2c: None,
    cypress: false,
    hid: Some(UsbHid {
        id: (0x0483, 0x5750),
        title: "Tengju engine, or another STM32 gadget",
        note: Some(
            "Other gadgets share this USB ID, and nothing tells a TJ25 from an A41. Be sure of both before you apply.",
        ),
    }),
};
const MODES: &[&str] = &["once", "loop", "step"];

pub static TJ25: Model = Model {
    name: "tj25",
    title: "Tengju TJ25/26",
    size: Engine::Tj25.size(),
    reach: REACH,
    modes: MODES,
    ports: &sync::TJ25_PORTS,
    rules: &sync::RULES,
    checkup: &checkup::CHECKUP,
    console_hint: "LA 75   or   Ma   (letter case matters)",
    settings: |requested| Settings::requested(Engine::Tj25, requested).map(super::Settings::Tj25),
    driver: || Box::new(driver::Tengju::new(Engine::Tj25)),
    simulator: || Box::new(simulator::SimulatedEngine::new(Engine::Tj25)),
    explain: None,
    import: None,
};

pub static A41: Model = Model {
    name: "a41",
    title: "Tengju A41",
    size: Engine::A41.size(),
    reach: REACH,
    modes: MODES,
    ports: &sync::A41_PORTS,
    rules: &sync::RULES,
    checkup: &checkup::CHECKUP,
    console_hint: "LA 10   or   v   (letter case matters)",
    settings: |requested| Settings::requested(Engine::A41, requested).map(super::Settings::A41),
    driver: || Box::new(driver::Tengju::new(Engine::A41)),
    simulator: || Box::new(simulator::SimulatedEngine::new(Engine::A41)),
    explain: None,
    import: None,
};
