//! The console commands behind the window's buttons.

pub const STATUS: &str = "status";
pub const START: &str = "PAT_START_STOP 2";
pub const PAUSE: &str = "PAT_START_STOP 1";
pub const HALT: &str = "PAT_START_STOP 0";
pub const IDLE: &str = "DMD_IDLE 1";
pub const PARK: &str = "DMD_PARK 1";
pub const STANDBY: &str = "POWER_CONTROL 1";
pub const WAKE: &str = "POWER_CONTROL 0";
pub const RESET: &str = "POWER_CONTROL 2";
