//! Gives the Windows programs their icon, version, manifest and stack.

use std::env;

/// As on Linux. Windows would give the window's thread one or two megabytes.
const STACK_BYTES: usize = 8 << 20;

fn main() {
    println!("cargo::rerun-if-changed=packaging/windows/icon.ico");
    println!("cargo::rerun-if-changed=packaging/windows/stripelab.manifest");
    // The Python module runs in another's process.
    if env::var_os("CARGO_CFG_WINDOWS").is_none() || env::var_os("CARGO_FEATURE_PYTHON").is_some() {
        return;
    }
    let is_msvc = env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name == "msvc");
    println!("cargo::rustc-link-arg-bins={}{STACK_BYTES}", if is_msvc { "/STACK:" } else { "-Wl,--stack," });
    let mut resources = winresource::WindowsResource::new();
    resources
        .set_icon("packaging/windows/icon.ico")
        .set_manifest_file("packaging/windows/stripelab.manifest")
        .set("ProductName", "Stripelab")
        .set("FileDescription", "Stripelab");
    if let Err(error) = resources.compile() {
        println!("cargo::warning=the program will have no icon: {error}");
    }
}
