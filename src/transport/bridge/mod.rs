//! USB-to-I2C bridges.

mod cp2112;
mod cypress;
mod mcp2221;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

pub use cp2112::{Cp2112, USB_ID as CP2112_USB_ID};
pub use cypress::Cypress;
pub use mcp2221::{Mcp2221, USB_ID as MCP2221_USB_ID};
#[cfg(any(test, target_os = "linux"))]
pub use {cp2112::REPORT_DATA as CP2112_REPORT_DATA, mcp2221::REPORT_DATA as MCP2221_REPORT_DATA};

use super::LinkError;
use super::hid::Reports;

/// How long a bridge may take to answer one report, and to finish one transfer.
const PATIENCE: Duration = Duration::from_millis(500);

/// The next report that begins with `first`. Others are late answers to earlier requests.
fn await_report(port: &mut impl Reports, first: u8, least: usize) -> Result<Vec<u8>, LinkError> {
    for _ in 0..8 {
        let report = port.read(PATIENCE)?.ok_or(LinkError::TimedOut)?;
        if report.first() == Some(&first) {
            return if report.len() < least {
                Err(LinkError::garbled("a short report", &report))
            } else {
                Ok(report)
            };
        }
    }
    Err(LinkError::Garbled(format!("no report {first:02x} came")))
}

/// Calls `attempt` every millisecond until it gives a value or the patience is spent.
fn poll<T>(mut attempt: impl FnMut() -> Result<Option<T>, LinkError>) -> Result<T, LinkError> {
    let start = Instant::now();
    loop {
        match attempt()? {
            Some(value) => return Ok(value),
            None if start.elapsed() > PATIENCE => return Err(LinkError::TimedOut),
            None => std::thread::sleep(Duration::from_millis(1)),
        }
    }
}

pub fn check_length(bridge: &str, length: usize, most: usize) -> Result<(), LinkError> {
    if (1..=most).contains(&length) {
        return Ok(());
    }
    Err(LinkError::Other(format!(
        "the {bridge} carries 1 to {most} bytes in such a transfer, not {length}. Use another bridge"
    )))
}
