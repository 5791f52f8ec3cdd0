//! The operator's side: a folder of presets, and the log of what was run.

pub mod run_log;
mod shelf;

pub use shelf::{Card, Shelf};
