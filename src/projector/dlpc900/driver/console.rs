//! The console's status report, and single commands with the steps that the guide asks for around them.

use std::time::{Duration, Instant};

use super::Dlpc900;
use crate::projector::dlpc900::channel::Channel;
use crate::projector::dlpc900::protocol::{self as op, Message};
use crate::projector::dlpc900::{batch, status};
use crate::projector::driver::refuse;
use crate::projector::{Consent, Driver, DriverError, Run};
use crate::transport::little_endian;
use crate::words;

impl Dlpc900 {
    pub(super) fn report(&mut self, run: &mut Run<'_>) -> Result<String, DriverError> {
        let firmware = self.identify(run)?.version();
        let mut faults =
            status::fault_words(status::fault_bits(self.channel.byte(run, op::HARDWARE_STATUS)?, self.dmd));
        faults.extend(
            (self.channel.byte(run, op::SYSTEM_STATUS)? & 1 == 0).then_some("its memory test failed"),
        );
        if !self.dmd.documents(1) {
            faults.extend(status::driver_faults(self.channel.byte(run, op::DLPA200_STATUS)?));
        }
        let activity = words::list(status::activity(self.channel.byte(run, op::MAIN_STATUS)?));
        let mode = batch::describe(&Message::new(op::MODE, [self.channel.byte(run, op::MODE)? & 3]));
        let faults =
            if faults.is_empty() { "No faults".to_owned() } else { format!("Faults: {}", faults.join("; ")) };
        Ok(format!("{}, {firmware}; {mode}; {activity}. {faults}", self.dmd.name))
    }

    pub(super) fn obey(
        &mut self,
        run: &mut Run<'_>,
        message: &Message,
        consent: Consent,
    ) -> Result<(), DriverError> {
        consent.permit_leds(batch::led_risk(message).as_deref()).map_err(DriverError::Refused)?;
        match (message.op, message.data.first()) {
            (op::DELAY, _) => run.rest(Duration::from_millis(little_endian(&message.data).into())),
            (op::POWER, Some(0)) => {
                self.write(run, message)?;
                self.in_standby = false;
                self.free_mirrors(run)
            }
            (op::POWER, Some(3..)) => refuse("POWER_CONTROL takes 0 (wake), 1 (standby) or 2 (reset)"),
            // After these two it must not be asked anything.
            (op::POWER, Some(&power)) => {
                run.wire.comment(batch::describe(message));
                self.forget();
                self.channel.tell(run, message).inspect(|()| self.in_standby = power == 1)
            }
            (op::IDLE, Some(0)) => self.leave_idle(run),
            (op::IDLE, _) => {
                // The guide says that idle switches the LEDs off, but users have seen it light them.
                self.halt(run)
                    .and_then(|()| self.set(run, op::LED_ENABLE, 0))
                    .and_then(|()| self.write(run, message))?;
                self.idle_since = Some(Instant::now());
                Ok(())
            }
            (op::PARK, Some(1)) => self.halt(run).and_then(|()| self.write(run, message)),
            (op::RUN, Some(&op::STOP)) => self.halt(run),
            (op::MODE, Some(&mode)) => self.switch_mode(run, mode),
            (op::LED_CURRENT | op::LED_POLARITY, _) => {
                self.vet_polarity(run, consent).and_then(|()| self.write(run, message))
            }
            _ if message.is_image_data() => {
                self.loaded = None;
                message.data[2..]
                    .chunks(Channel::chunk(run))
                    .try_for_each(|bytes| self.write(run, &Message::chunk(message.op, bytes)))
            }
            _ => self.write(run, message),
        }
    }
}
