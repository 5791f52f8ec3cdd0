//! The same program with no console, for shortcuts on Windows. It cannot print, so scripts use `stripelab`.

#![windows_subsystem = "windows"]

fn main() -> std::process::ExitCode {
    stripelab::run()
}
