//! The console commands behind the window's buttons.

pub const STATUS: &str = "status";
pub const START: &str = "start";
pub const PAUSE: &str = "pause";
pub const RESUME: &str = "resume";
pub const HALT: &str = "stop";
pub const STANDBY: &str = "standby";
/// With the image's index after it.
pub const LOAD_TIME: &str = "load";
