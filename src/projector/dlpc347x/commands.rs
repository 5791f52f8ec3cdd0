//! The console commands behind the window's buttons.

pub const STATUS: &str = "status";
pub const HALT: &str = "W 36 9E 01 00";
pub const PAUSE: &str = "W 36 9E 02 00";
pub const STEP: &str = "W 36 9E 03 FF";
pub const RESUME: &str = "W 36 9E 04 00";
