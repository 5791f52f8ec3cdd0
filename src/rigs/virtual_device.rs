//! The program that serves a simulated projector as a USB device, for `tests/kernel.sh`. It is not part of the
//! library's lasting interface.

use std::path::PathBuf;
use std::process;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};

use super::gadget;
use crate::formats::images::{ImageFormat, write_patterns};
use crate::projector::{Model, Simulation};
use crate::transport::{Bus, Faults, Link, LinkError, LogLine};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Adapter {
    /// The projector's own USB port.
    Hid,
    Cp2112,
    Mcp2221,
    Cypress,
    TinyUsb,
}

/// Prints the projector's side of the wire log. At SIGTERM it reports what the simulator saw, and unplugs.
#[derive(Parser)]
struct Args {
    adapter: Adapter,
    projector: String,
    /// The folder for what the simulator shows.
    #[arg(long)]
    shown: PathBuf,
    /// Unplugs at this write to the projector, counted from 1.
    #[arg(long)]
    unplug: Option<usize>,
}

/// A simulator's link that prints every transfer and keeps real time.
struct LoggedLink {
    link: Box<dyn Link>,
    caught_up: Instant,
}

impl LoggedLink {
    fn catch_up(&mut self) {
        let before = std::mem::replace(&mut self.caught_up, Instant::now());
        self.link.wait(self.caught_up - before);
    }

    fn print(&self, is_read: bool, bytes: &[u8], failed: bool) {
        println!("{}", LogLine::Transfer { bus: self.bus(), is_read, bytes: bytes.to_vec(), failed });
    }
}

impl Link for LoggedLink {
    fn bus(&self) -> Bus {
        self.link.bus()
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        self.catch_up();
        let result = self.link.write(bytes);
        if result == Err(LinkError::Unplugged) {
            process::exit(0);
        }
        self.print(false, bytes, result.is_err());
        result
    }

    fn read(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        self.catch_up();
        let result = self.link.read(length);
        self.print(true, result.as_deref().unwrap_or_default(), result.is_err());
        result
    }

    fn poll(&mut self, timeout: Duration) -> Result<Option<Vec<u8>>, LinkError> {
        Ok(self.link.poll(timeout)?.inspect(|report| self.print(true, report, false)))
    }

    fn is_present(&mut self) -> bool {
        self.link.is_present()
    }
}

pub fn run() -> Result<()> {
    let Args { adapter, projector, shown, unplug } = Args::parse();
    // An emulation panics at a request that it must never get, on whichever thread.
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("{panic}");
        process::exit(1);
    }));
    let model = Model::named(&projector).context("there is no such projector")?;
    let simulation = Simulation::new((model.simulator)());
    let link = simulation.link(Faults { unplug, i2c: adapter != Adapter::Hid, ..Faults::default() });
    let target = Box::new(LoggedLink { link, caught_up: Instant::now() });
    let device = match adapter {
        Adapter::Hid => gadget::projector(model.reach.hid.context("it has no USB port")?.id, target),
        Adapter::Cp2112 => gadget::cp2112(target),
        Adapter::Mcp2221 => gadget::mcp2221(target),
        Adapter::Cypress => gadget::cypress(target),
        Adapter::TinyUsb => gadget::tiny_usb(target),
    };
    ctrlc::set_handler(move || {
        let seen = simulation.seen(&mut std::iter::empty());
        seen.hazards.iter().for_each(|hazard| eprintln!("hazard: {hazard}"));
        if let Err(error) = write_patterns(&shown, &seen.patterns, ImageFormat::Png, &|_, _| true) {
            eprintln!("nothing shown: {error}");
        }
        process::exit(0);
    })?;
    Ok(gadget::serve(device)?)
}
