//! The operator's side: a folder of presets, and the log of what was run.

mod folder;
pub mod run_log;

pub use folder::{Card, PresetFolder};
