//! A link that logs every transfer.

use std::fmt;
use std::time::Duration;

use super::{Bus, Link, LinkError};
use crate::words;

/// One line of the wire log. Its text is a contract with outside scripts: see docs/command-line.md.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LogLine {
    Comment(String),
    Transfer { bus: Bus, is_read: bool, bytes: Vec<u8>, failed: bool },
    Wait(Duration),
}

impl fmt::Display for LogLine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Comment(text) => write!(formatter, "# {}", words::one_line(text)),
            Self::Wait(time) => write!(formatter, "wait {}", time.as_micros()),
            Self::Transfer { bus, is_read, bytes, failed } => {
                formatter.write_str(if *failed { "! " } else { "" })?;
                match bus {
                    Bus::I2c(address) => write!(formatter, "i2c {address:02x}")?,
                }
                formatter.write_str(if *is_read { " r" } else { " w" })?;
                bytes.iter().try_for_each(|byte| write!(formatter, " {byte:02x}"))
            }
        }
    }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
}

pub struct Wire {
    link: Box<dyn Link>,
    log: Box<dyn FnMut(LogLine) + Send>,
}

impl Wire {
    pub fn new(link: Box<dyn Link>, log: impl FnMut(LogLine) + Send + 'static) -> Self {
        Self { link, log: Box::new(log) }
    }

    pub fn comment(&mut self, text: impl Into<String>) {
        (self.log)(LogLine::Comment(text.into()));
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        let result = self.link.write(bytes);
        self.record(false, bytes.to_vec(), result.is_err());
        result
    }

    pub fn read(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        let result = self.link.read(length);
        self.record(true, result.clone().unwrap_or_default(), result.is_err());
        result
    }

    pub fn wait(&mut self, time: Duration) {
        (self.log)(LogLine::Wait(time));
        self.link.wait(time);
    }

    pub fn is_present(&mut self) -> bool {
        self.link.is_present()
    }

    fn record(&mut self, is_read: bool, bytes: Vec<u8>, failed: bool) {
        (self.log)(LogLine::Transfer { bus: self.link.bus(), is_read, bytes, failed });
    }
}
