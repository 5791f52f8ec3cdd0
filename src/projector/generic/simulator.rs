//! A simulated display: it shows each video frame as it comes.

use std::time::Duration;

use crate::pattern::Pattern;
use crate::projector::{Lighting, Seen, Simulator};
use crate::timing::Leds;
use crate::transport::{Bus, LinkError};

pub struct SimulatedDisplay;

impl Simulator for SimulatedDisplay {
    /// Every link names a bus, though nothing travels on this one.
    fn bus(&self) -> Bus {
        Bus::Hid
    }

    fn receive(&mut self, _: &[u8]) -> Result<(), LinkError> {
        Err(LinkError::Other("a generic display has no control wire".to_owned()))
    }

    fn advance(&mut self, _: Duration) {}

    fn seen(&self, video: &mut dyn Iterator<Item = Pattern>) -> Seen {
        let patterns: Vec<Pattern> = video.collect();
        Seen {
            lighting: vec![Lighting { leds: Leds::White, exposure: None }; patterns.len()],
            status: if patterns.is_empty() { "no video" } else { "video" }.to_owned(),
            patterns,
            ..Seen::default()
        }
    }
}
