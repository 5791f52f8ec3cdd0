//! Who the controller is, and what it cannot do or must not be sent.

use super::Dlpc900;
use crate::projector::dlpc900::Setup;
use crate::projector::dlpc900::limits::DMDS;
use crate::projector::dlpc900::protocol as op;
use crate::projector::dlpc900::settings::Mode;
use crate::projector::driver::refuse;
use crate::projector::{Consent, DriverError, Run};
use crate::timing::Time;
use crate::transport::little_endian;

#[derive(Clone, Debug)]
pub struct Identity {
    /// Major, minor, patch, if the controller tells them.
    pub firmware: Option<[u32; 3]>,
    /// The controller's own minimum exposure for each depth that it reports.
    exposures: Vec<(u32, Time)>,
}

impl Identity {
    /// For example "firmware 6.0.0".
    pub fn version(&self) -> String {
        match self.firmware {
            Some([major, minor, patch]) => format!("firmware {major}.{minor}.{patch}"),
            None => "unknown firmware".to_owned(),
        }
    }

    pub fn is_before(&self, major: u32) -> bool {
        self.firmware.is_some_and(|[own, ..]| own < major)
    }
}

impl Dlpc900 {
    pub(super) fn identify(&mut self, run: &mut Run<'_>) -> Result<Identity, DriverError> {
        if let Some(identity) = &self.identity {
            return Ok(identity.clone());
        }
        run.wire.comment("read the DMD type, the firmware version and the minimum exposures");
        let type_byte = self.channel.ask(run, op::HARDWARE_TYPE, 1..=32)?.map_or(0, |reply| reply[0]);
        match DMDS.iter().find(|dmd| dmd.type_byte == type_byte) {
            Some(&dmd) if dmd != self.dmd => {
                return refuse(format!(
                    "this board has a {0}, not a {1}. Choose the {0} as the projector",
                    dmd.name, self.dmd.name
                ));
            }
            Some(_) => {}
            None => run.note(format!(
                "The controller does not name its DMD (type {type_byte}). It is taken for a {}.",
                self.dmd.name
            )),
        }
        let firmware = self
            .glance(run, op::VERSION, 4..=16)?
            .map(|version| [version[3].into(), version[2].into(), little_endian(&version[..2])]);
        let length = if firmware >= Some([6, 0, 0]) { 32 } else { 16 };
        let reply = self.glance(run, op::LEAST_EXPOSURES, 2..=length)?.unwrap_or_default();
        let (shallow, deep) = reply.split_at(reply.len().min(16));
        let times =
            (1..).zip(shallow.chunks_exact(2)).chain([10, 12, 14, 16].into_iter().zip(deep.chunks_exact(4)));
        let exposures =
            times.map(|(depth, bytes)| (depth, Time::micros(little_endian(bytes).into()))).collect();
        Ok(self.identity.insert(Identity { firmware, exposures }).clone())
    }

    /// What this controller cannot do, found before anything is changed.
    pub(super) fn vet(
        &mut self,
        run: &mut Run<'_>,
        setup: &Setup,
        consent: Consent,
    ) -> Result<(), DriverError> {
        let (identity, settings) = (self.identify(run)?, &setup.settings);
        // Older firmware takes a depth above 8 for a lower one with no error, so there a doubt is enough.
        let deep = setup.table.entries.iter().any(|entry| entry.depth > 8);
        let needs = [
            (deep && identity.firmware < Some([6, 0, 0]), 6, "depths above 8 bits"),
            (
                settings.led_delays.iter().any(|led| led.invert) && identity.is_before(6),
                6,
                "inverted LED enables",
            ),
            (!settings.order.is_empty() && identity.is_before(5), 5, "a play order"),
        ];
        if let Some((_, major, what)) =
            needs.iter().find(|(lacks, ..)| *lacks && settings.mode != Mode::Video)
        {
            return refuse(format!(
                "this controller has {}, and needs {major} for {what}. Do without, or update it with TI's GUI",
                identity.version()
            ));
        }
        // Its figures are for the whole DMD.
        for (index, entry) in setup.table.entries.iter().enumerate().filter(|_| settings.blocks.is_none()) {
            let least = identity
                .exposures
                .iter()
                .find(|(depth, _)| *depth == entry.depth)
                .map_or(Time::ZERO, |(_, least)| *least);
            if entry.exposure() < least {
                return refuse(format!(
                    "this controller needs at least {least} for {}-bit patterns such as pattern {index}. Use that exposure",
                    entry.depth
                ));
            }
        }
        if settings.current.is_some() || settings.inverted_current.is_some() {
            self.vet_polarity(run, consent)?;
        }
        Ok(())
    }

    /// On a board with inverted polarity, the codes that we take for safe are the dangerous ones.
    pub(super) fn vet_polarity(&mut self, run: &mut Run<'_>, consent: Consent) -> Result<(), DriverError> {
        if consent.unlock_leds {
            return Ok(());
        }
        let cause = match self.channel.ask(run, op::LED_POLARITY, 1..=1)? {
            Some(polarity) if polarity[0] & 1 == 0 => return Ok(()),
            Some(_) => "this board's LED polarity is inverted",
            None => "this board does not tell its LED polarity",
        };
        refuse(format!(
            "{cause}, so a low code may mean a high current. Check the codes, then unlock the LEDs (--unlock-leds)"
        ))
    }

    pub(super) fn vet_awake(&self) -> Result<(), DriverError> {
        if self.in_standby {
            refuse(
                "the controller is in standby, which takes two minutes. After that, wake it (POWER_CONTROL 0)",
            )
        } else {
            Ok(())
        }
    }
}
