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
                    Bus::Hid => formatter.write_str("hid")?,
                }
                formatter.write_str(if *is_read { " r" } else { " w" })?;
                bytes.iter().try_for_each(|byte| write!(formatter, " {byte:02x}"))
            }
        }
    }
}

impl LogLine {
    /// For reading on a screen: the zeros that fill a report are counted, not spelt out.
    pub fn brief(&self) -> String {
        let mut text = self.to_string();
        let Self::Transfer { bus: Bus::Hid, bytes, .. } = self else { return text };
        let zeros = bytes.iter().skip(1).rev().take_while(|&&byte| byte == 0).count();
        if zeros > 8 {
            text.replace_range(text.len() - " 00".len() * zeros.., &format!("  and {zeros} zeros"));
        }
        text
    }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
}

pub struct Wire {
    /// `None` once it is closed.
    link: Option<Box<dyn Link>>,
    bus: Bus,
    log: Box<dyn FnMut(LogLine) + Send>,
}

impl Wire {
    pub fn new(link: Box<dyn Link>, log: impl FnMut(LogLine) + Send + 'static) -> Self {
        Self { bus: link.bus(), link: Some(link), log: Box::new(log) }
    }

    /// An open handle keeps the system from giving the device its old name when it comes back.
    pub fn close(&mut self) {
        self.link = None;
    }

    fn link(&mut self) -> Result<&mut Box<dyn Link>, LinkError> {
        self.link.as_mut().ok_or(LinkError::Unplugged)
    }

    pub fn comment(&mut self, text: impl Into<String>) {
        (self.log)(LogLine::Comment(text.into()));
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        let result = self.link().and_then(|link| link.write(bytes));
        self.record(false, bytes.to_vec(), result.is_err());
        result
    }

    pub fn read(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        let result = self.link().and_then(|link| link.read(length));
        self.record(true, result.clone().unwrap_or_default(), result.is_err());
        result
    }

    /// The next HID report, if one comes in time.
    pub fn poll(&mut self, timeout: Duration) -> Result<Option<Vec<u8>>, LinkError> {
        let result = self.link().and_then(|link| link.poll(timeout));
        if result != Ok(None) {
            self.record(true, result.clone().ok().flatten().unwrap_or_default(), result.is_err());
        }
        result
    }

    /// Logs and drops the reports that are waiting. Bounded, since an unrelated gadget may send without end.
    pub fn drain(&mut self) -> Result<(), LinkError> {
        for _ in 0..64 {
            if self.poll(Duration::ZERO)?.is_none() {
                break;
            }
        }
        Ok(())
    }

    pub fn bus(&self) -> Bus {
        self.bus
    }

    pub fn longest_write(&self) -> usize {
        self.link.as_ref().map_or(usize::MAX, |link| link.longest_write())
    }

    pub fn wait(&mut self, time: Duration) {
        (self.log)(LogLine::Wait(time));
        self.link.iter_mut().for_each(|link| link.wait(time));
    }

    pub fn is_present(&mut self) -> bool {
        self.link.as_mut().is_some_and(|link| link.is_present())
    }

    fn record(&mut self, is_read: bool, bytes: Vec<u8>, failed: bool) {
        (self.log)(LogLine::Transfer { bus: self.bus, is_read, bytes, failed });
    }
}
