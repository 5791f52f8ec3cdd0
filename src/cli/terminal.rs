//! Output that survives a closed pipe, and progress that appears only on a terminal.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use indicatif::{ProgressBar, ProgressStyle};

pub fn say(text: &str) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => bail!("cannot write the output: {error}"),
        _ => Ok(()),
    }
}

pub fn complain(kind: &str, text: &str) {
    // There is nowhere left to report a failure to.
    writeln!(io::stderr(), "{kind}: {text}").ok();
}

pub struct Bar {
    bar: ProgressBar,
    started: Instant,
}

impl Bar {
    pub fn new() -> Self {
        let style =
            ProgressStyle::with_template("{bar:40} {percent:>3}% {msg}").expect("the template is valid");
        Self { bar: ProgressBar::no_length().with_style(style), started: Instant::now() }
    }

    /// A progress callback that never cancels.
    pub fn counting(&self, label: &str) -> impl Fn(usize, usize) -> bool + Sync {
        move |done, total| {
            self.show(done, total, label);
            true
        }
    }

    pub fn show(&self, done: usize, total: usize, label: &str) {
        // Quick jobs should not flicker.
        if !self.bar.is_hidden() && self.started.elapsed() > Duration::from_millis(100) {
            self.bar.set_length(total as u64);
            self.bar.set_position(done as u64);
            self.bar.set_message(label.to_owned());
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
