//! Time units, and timelines of light and triggers.

mod light;
pub mod pace;
mod time;
mod timeline;

pub use light::{TOLERANCE, extent};
pub use time::{Time, grid_step};
pub use timeline::{Edge, Flash, Gap, Led, Leds, Part, Pulse, Showing, Signal, Slope, Span, Timeline};
