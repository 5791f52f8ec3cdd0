//! Gives the Windows programs their icon.

fn main() {
    println!("cargo::rerun-if-changed=packaging/windows/icon.ico");
    #[cfg(windows)]
    if let Err(error) = winresource::WindowsResource::new().set_icon("packaging/windows/icon.ico").compile() {
        println!("cargo::warning=the program will have no icon: {error}");
    }
}
