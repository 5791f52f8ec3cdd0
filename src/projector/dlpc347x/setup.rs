//! What a plan settles for this family: all that its program needs to set the projector up.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::settings::Settings;
use super::table::{Play, Table};
use super::{Evm, LedDriver};
use crate::pattern::Cue;
use crate::timing::Time;

pub struct Setup {
    pub(super) evm: &'static Evm,
    pub(super) settings: Settings,
    pub(super) table: Table,
    pub(super) records: Arc<Vec<Vec<u8>>>,
    pub(super) cues: Vec<Cue>,
}

impl Setup {
    pub fn led_driver(&self) -> LedDriver {
        self.settings.led_driver.unwrap_or(self.evm.led_driver)
    }

    /// The LEDs' current codes, if the preset sets them.
    pub fn codes(&self) -> Option<[u32; 3]> {
        self.settings.current.map(|currents| currents.map(|current| self.led_driver().code(current)))
    }

    /// For out 1 and out 2. These are a working rule: TI's own ranges are not known.
    pub fn delay_ranges(&self) -> [RangeInclusive<Time>; 2] {
        let period = self.table.plays.iter().map(Play::period).min().unwrap_or_default();
        let before =
            Time::micros(self.table.plays.iter().map(|play| play.times[1]).min().unwrap_or(0).into());
        [Time::ZERO..=period, -before..=period]
    }
}
