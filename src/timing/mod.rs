//! Time units, timelines of light and triggers, and the camera that watches them.

mod camera;
mod capture;
mod export;
mod light;
pub mod pace;
mod profiles;
pub mod scan;
pub mod scene;
mod time;
mod timeline;

pub use camera::{Camera, Shutter, Slope};
pub use capture::{Capture, Shot, TOLERANCE};
pub use export::{TimelineFormat, grid_step};
pub use light::extent;
pub use profiles::PROFILES;
pub use time::Time;
pub use timeline::{Edge, Flash, Gap, Led, Leds, Part, Pulse, Showing, Signal, Span, Timeline};
