//! Cameras: their figures, what they capture of a projector's light, and the settings that put the two in step.

mod capture;
pub mod captures;
pub mod live;
mod model;
mod profiles;
pub mod saved;
pub mod scene;
pub mod sync;
pub mod virtual_scan;

pub use capture::{Capture, Shot};
pub use model::{Camera, Shutter};
pub use profiles::PROFILES;
