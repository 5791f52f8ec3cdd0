//! Sending LED, trigger and picture settings. One that the preset leaves at its reset value is read first, and
//! written only if the controller has another.

use super::{Dlpc900, note_once};
use crate::projector::dlpc900::channel::Verdict;
use crate::projector::dlpc900::program::{Setting, delays};
use crate::projector::dlpc900::protocol::{self as op, Message};
use crate::projector::dlpc900::settings::Output;
use crate::projector::driver::refuse;
use crate::projector::{Consent, DriverError, Run};
use crate::timing::Time;

/// With another value of these, the patterns are not the preset's.
const PICTURE: [&op::Op; 5] = [op::LED_ENABLE, op::FLIP_LONG, op::FLIP_SHORT, op::INVERT, op::BLOCKS];

impl Dlpc900 {
    pub(super) fn send_settings(
        &mut self,
        run: &mut Run<'_>,
        settings: Vec<Setting>,
    ) -> Result<(), DriverError> {
        // Between the writes of current and polarity, a lit LED could get nearly full current.
        if settings
            .iter()
            .any(|own| own.message.op == op::LED_POLARITY && !self.settings.contains(&own.message))
        {
            self.settings.retain(|sent| sent.op != op::LED_ENABLE);
            self.set(run, op::LED_ENABLE, 0)?;
        }
        for Setting { message, is_reset_value } in settings {
            if !self.settings.contains(&message) {
                let length = message.data.len();
                let present =
                    if is_reset_value { self.channel.ask(run, message.op, length..=length)? } else { None };
                self.settle(run, Setting { message, is_reset_value }, present)?;
            }
        }
        Ok(())
    }

    /// `present` is what the controller has, if that is known.
    fn settle(
        &mut self,
        run: &mut Run<'_>,
        setting: Setting,
        present: Option<Vec<u8>>,
    ) -> Result<(), DriverError> {
        let Setting { message, is_reset_value } = setting;
        let op = message.op;
        let was_changed = self.changed.contains(&op);
        self.settings.retain(|sent| sent.op != op);
        if !present.as_ref().is_some_and(|data| data.starts_with(&message.data)) {
            if !is_reset_value && !was_changed {
                self.changed.push(op);
            }
            let differs = present.is_some() || was_changed;
            match self.offer(run, &message)? {
                Verdict::Taken => {}
                Verdict::Refused(_) if (differs || !is_reset_value) && self.widen_out2(run, &message)? => {
                    return Ok(());
                }
                verdict if !is_reset_value => return verdict.demand(op),
                Verdict::Refused(_) if differs && PICTURE.contains(&op) => {
                    return refuse(format!(
                        "the controller has another value for \"{}\", and refuses to go back to its default. Reset it (POWER_CONTROL 2), and apply again",
                        op.meaning
                    ));
                }
                verdict if differs && PICTURE.contains(&op) => return verdict.demand(op),
                _ => {
                    let doubt = if differs { "differs" } else { "may differ" };
                    run.note(format!(
                        "The controller did not take the default for \"{}\", so that {doubt} from the preset.",
                        op.meaning
                    ));
                    return Ok(());
                }
            }
        }
        self.changed.retain(|&other| other != op || !is_reset_value);
        self.settings.push(message);
        Ok(())
    }

    /// Table 2-114 of DLPU018F excludes equal delays for trigger out 2. Returns whether 1 µs more was taken.
    fn widen_out2(&mut self, run: &mut Run<'_>, refused: &Message) -> Result<bool, DriverError> {
        let [invert, low, high, ..] = refused.data[..] else { return Ok(false) };
        if refused.op != op::OUT2 || refused.data[3..] != [low, high] {
            return Ok(false);
        }
        let lead = Time::micros(i16::from_le_bytes([low, high]).into());
        let wider = Output { lead, trail: lead + Time::micros(1), invert: invert == 1 };
        let is_taken = self.offer(run, &delays(op::OUT2, wider, true))? == Verdict::Taken;
        if is_taken {
            run.note("The controller refuses equal delays for trigger out 2, so its pulse is 1 µs longer.");
        }
        Ok(is_taken)
    }

    /// Only for the pattern modes. Where the board and the preset disagree on an enable's sense, "off" may light
    /// that LED, so the sense is reversed only with the LEDs unlocked.
    pub(super) fn send_led_delays(
        &mut self,
        run: &mut Run<'_>,
        outputs: [Output; 3],
        consent: Consent,
    ) -> Result<(), DriverError> {
        let identity = self.identify(run)?;
        let longest = if identity.is_before(6) { 4 } else { 5 };
        for (op, own) in op::LED_DELAYS.into_iter().zip(outputs) {
            if self.settings.contains(&delays(op, own, longest == 5)) {
                continue;
            }
            let is_reset_value = own == Output::default();
            let present = self.channel.ask(run, op, 4..=longest)?;
            let has_sense =
                longest == 5 && (own.invert || present.as_ref().is_none_or(|data| data.len() > 4));
            let sense = present.as_ref().filter(|data| data.len() > 4).map(|data| data[0] & 1 == 1);
            if !has_sense || sense == Some(own.invert) || consent.unlock_leds {
                self.settle(run, Setting { message: delays(op, own, has_sense), is_reset_value }, present)?;
            } else if is_reset_value {
                let cause = if sense.is_some() { "has an inverted" } else { "does not tell the sense of an" };
                note_once(
                    run,
                    &format!("The controller {cause} LED enable, so that and its delays stay as they are."),
                );
            } else {
                let verb = if sense.is_some() { "would" } else { "might" };
                return refuse(format!(
                    "the preset {verb} reverse the sense of an LED enable, so Stop might light that LED. Match the board's setting, or unlock the LEDs (--unlock-leds)"
                ));
            }
        }
        Ok(())
    }
}
