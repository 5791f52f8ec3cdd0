//! Stripelab configures DLP structured-light projectors and designs their patterns.
//!
//! The program is the product: scripts use its command line, and this library offers only [`run`].

mod bench;
mod checkup;
mod cli;
mod export;
mod files;
mod import;
mod pattern;
mod preset;
mod projector;
#[cfg(test)]
mod testing;
mod timing;
mod transport;
mod ui;
#[cfg(all(feature = "virtual-devices", target_os = "linux"))]
#[doc(hidden)]
pub mod virtual_device;
mod words;
mod worker;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod workloads;

/// Runs the program on this process's arguments.
pub fn run() -> std::process::ExitCode {
    cli::run()
}
