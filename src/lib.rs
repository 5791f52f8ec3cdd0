//! Stripelab configures DLP structured-light projectors and designs their patterns.
//!
//! The program is the product: scripts use its command line, and this library offers only [`run`].

// Much of the library serves only the window.
#![cfg_attr(not(feature = "window"), allow(dead_code, unused_imports))]

mod camera;
mod cli;
mod files;
mod formats;
mod operator;
mod pattern;
mod preset;
mod process;
mod projector;
#[cfg(feature = "python")]
mod python;
mod rigs;
mod timing;
mod transport;
#[cfg(feature = "window")]
mod ui;
mod words;
mod worker;

#[cfg(all(feature = "virtual-devices", target_os = "linux"))]
#[doc(hidden)]
pub use rigs::virtual_device;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub use rigs::workloads;

/// Runs the program on this process's arguments.
pub fn run() -> std::process::ExitCode {
    cli::run()
}
