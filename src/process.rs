//! How the process is asked to end, and how it says that it cannot go on.

use std::io::{self, Write};
use std::sync::OnceLock;

static ON_ENDING: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

fn tell() {
    ON_ENDING.get().iter().for_each(|handler| handler());
}

/// From now on Ctrl-C, a signal or a closing console only calls `handler`, so that a driver can end at a safe point.
pub fn on_ending(handler: impl Fn() + Send + Sync + 'static) -> Result<(), ctrlc::Error> {
    ON_ENDING.set(Box::new(handler)).map_err(|_| ctrlc::Error::MultipleHandlers)?;
    ctrlc::set_handler(tell)?;
    #[cfg(windows)]
    windows::outlast_the_console();
    Ok(())
}

/// Writes an error to standard error. `stripelabw` has none, and shows a message box.
pub fn report(error: &str) {
    #[cfg(windows)]
    windows::show_if_unheard(error);
    // There is nowhere left to report a failure to.
    writeln!(io::stderr(), "error: {error}").ok();
}

#[cfg(windows)]
mod windows {
    use std::os::windows::io::AsRawHandle;

    use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
    use windows_sys::Win32::UI::WindowsAndMessaging::{MB_ICONERROR, MessageBoxW};

    /// When its console is closed, Windows ends a process as soon as the handler returns, or after five seconds.
    pub fn outlast_the_console() {
        extern "system" fn hold(event: u32) -> i32 {
            if [CTRL_C_EVENT, CTRL_BREAK_EVENT].contains(&event) {
                return 0;
            }
            super::tell();
            loop {
                std::thread::park();
            }
        }
        // SAFETY: the handler is a function, so it outlives the process. If this fails, Ctrl-C still works.
        unsafe { SetConsoleCtrlHandler(Some(hold), 1) };
    }

    pub fn show_if_unheard(error: &str) {
        if std::io::stderr().as_raw_handle().is_null() {
            let wide = |text: &str| text.encode_utf16().chain([0]).collect::<Vec<u16>>();
            let (text, title) = (wide(&crate::words::sentence(error)), wide("Stripelab"));
            // SAFETY: both strings end in a zero and outlive the call.
            unsafe { MessageBoxW(std::ptr::null_mut(), text.as_ptr(), title.as_ptr(), MB_ICONERROR) };
        }
    }
}
