//! What the views share: the open preset, the projector's connection and the preferences.

pub mod background;
pub mod camera;
pub mod device;
pub mod document;
pub mod planner;
pub mod preferences;
