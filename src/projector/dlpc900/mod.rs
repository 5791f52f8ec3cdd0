//! TI's DLPC900 with its five DMDs, over USB HID or I2C. The sources are the programmer's guide DLPU018
//! (revisions F and J), erratum DLPT028, and TI's published GUI code.

mod batch;
mod channel;
mod checkup;
pub mod commands;
pub mod compress;
mod decompress;
mod driver;
mod family;
mod gui_files;
pub mod limits;
pub mod packing;
mod plan;
mod program;
mod protocol;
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
mod tuning;
mod video_plan;
mod video_table;

pub use limits::Dmd;
pub(super) use review::review;
pub use settings::Settings;
pub use setup::Setup;

use super::Model;
use crate::transport::{Reach, UsbHid};

macro_rules! model {
    ($model:ident, $variant:ident, $name:literal, $title:literal) => {
        pub static $model: Model = Model {
            name: $name,
            title: $title,
            size: limits::$model.size,
            reach: Reach {
                i2c: Some(0x1a),
                cypress: false,
                hid: Some(UsbHid { id: (0x0451, 0xc900), title: "DLPC900", note: None }),
            },
            modes: &["on-the-fly", "video-pattern", "pre-stored", "video"],
            ports: &sync::PORTS,
            rules: &sync::RULES,
            checkup: &checkup::CHECKUP,
            console_hint: "status   or   read 1a1b   or   PAT_START_STOP 2",
            settings: |requested| {
                Settings::requested(&limits::$model, requested).map(super::Settings::$variant)
            },
            driver: || Box::new(driver::Dlpc900::new(&limits::$model)),
            simulator: || Box::new(simulator::SimulatedController::new(&limits::$model, [6, 0, 0])),
            explain: Some(batch::explain),
            import: Some(gui_files::import),
        };
    };
}

model!(DLP6500, Dlp6500, "dlp6500", "DLP6500");
model!(DLP9000, Dlp9000, "dlp9000", "DLP9000");
model!(DLP500YX, Dlp500yx, "dlp500yx", "DLP500YX");
model!(DLP670S, Dlp670s, "dlp670s", "DLP670S");
model!(DLP5500, Dlp5500, "dlp5500", "DLP5500");
