//! The parts of the window that users work in.

pub mod camera;
pub mod captures;
pub mod checkup;
pub mod console;
pub mod learn;
pub mod live;
pub mod operator;
pub mod patterns;
pub mod plot;
pub mod settings;
pub mod video;
