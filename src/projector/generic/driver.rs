//! A driver that writes nothing, and says so.

use super::Setup;
use crate::projector::driver::refuse;
use crate::projector::{ApplyOptions, Consent, Driver, DriverError, Plan, Reply, Run};

pub struct Unwired;

impl Driver for Unwired {
    fn apply(&mut self, run: &mut Run<'_>, plan: &Plan, _: ApplyOptions) -> Result<(), DriverError> {
        plan.program::<Setup>().ok_or_else(|| DriverError::wrong_projector(plan))?;
        run.wire.comment("nothing is sent to a generic display");
        Ok(())
    }

    fn stop(&mut self, _: &mut Run<'_>) -> Result<(), DriverError> {
        refuse(
            "a generic display takes no commands, so nothing was stopped. Close the video output, or switch the display off",
        )
    }

    fn raw(&mut self, _: &mut Run<'_>, _: &str, _: Consent) -> Result<Reply, DriverError> {
        refuse("a generic display takes no commands. Use its own menu")
    }

    fn forget(&mut self) {}
}
