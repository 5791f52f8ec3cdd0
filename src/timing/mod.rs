//! Time units, and timelines of light and triggers.

mod time;
mod timeline;

pub use time::Time;
pub use timeline::{Edge, Flash, Gap, Led, Leds, Part, Pulse, Showing, Signal, Span, Timeline};
