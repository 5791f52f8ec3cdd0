//! TI's DLPC3470, DLPC3478 and DLPC3479 light-control EVMs, over I2C. The sources are TI's DLPC-API, the
//! programmer's guides DLPU075 and DLPU081 in part, and TI's FAQ on the DLP2010EVM-LC and DLP3010EVM-LC.

mod batch;
mod block;
mod channel;
mod checkup;
pub mod commands;
mod current;
mod driver;
mod family;
mod flash;
mod gui_files;
pub mod limits;
mod plan;
mod program;
mod protocol;
mod query;
mod review;
pub mod settings;
mod setup;
mod simulator;
mod status;
mod sync;
mod table;
#[cfg(test)]
mod tests;
mod timeline;
mod times;
mod tuning;

pub use current::LedDriver;
pub use limits::Evm;
pub(super) use query::join_reads;
pub(super) use review::review;
pub use settings::Settings;
pub use setup::Setup;

use super::Model;
use crate::transport::Reach;

macro_rules! model {
    ($model:ident, $variant:ident, $name:literal, $title:literal) => {
        pub static $model: Model = Model {
            name: $name,
            title: $title,
            size: limits::$model.size,
            reach: Reach { i2c: Some(0x1b), cypress: true, hid: None },
            modes: &["internal", "external", "splash", "video"],
            ports: &sync::PORTS,
            rules: &sync::RULES,
            checkup: &checkup::CHECKUP,
            console_hint: "status   or   read d6   or   W 36 9E 01 00",
            settings: |requested| Settings::requested(requested).map(super::Settings::$variant),
            driver: || Box::new(driver::Dlpc347x::new(&limits::$model)),
            simulator: || Box::new(simulator::SimulatedEvm::new(&limits::$model)),
            explain: Some(|line| batch::explain(&limits::$model, line)),
            import: Some(gui_files::import),
        };
    };
}

model!(DLP2010, Dlp2010, "dlp2010", "DLP2010");
model!(DLP3010, Dlp3010, "dlp3010", "DLP3010");
model!(DLP4710, Dlp4710, "dlp4710", "DLP4710");
