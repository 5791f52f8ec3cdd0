//! The window: a thin face on the same calls as the command line.
//!
//! Panels edit the preset in place and queue an [`action::Action`] for everything else. After them, the plan
//! is worked out again beside the window if the preset has changed, and in Live mode handed to the worker.

pub mod action;
pub mod shell;
pub mod state;
#[cfg(test)]
mod tests;
pub mod views;
mod widgets;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use anyhow::{Result, anyhow, bail};
use eframe::egui;

use crate::preset::Preset;

const NEEDS: &str = if cfg!(target_os = "linux") {
    "It needs OpenGL and a working display. On Debian, install libgl1 libglx-mesa0 libgl1-mesa-dri libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0"
} else {
    "It needs OpenGL 2. Install the graphics card's own driver, and try it without Remote Desktop"
};

/// `bench` opens the bench view, on its folder if it has one.
pub fn run(path: Option<PathBuf>, bench: Option<Option<PathBuf>>) -> Result<()> {
    if let Some(folder) = bench.iter().flatten().find(|folder| !folder.is_dir()) {
        bail!("{} is no folder. Name the folder that holds the presets", folder.display());
    }
    let opened = path.map(|path| Preset::open(&path).map(|preset| (preset, path))).transpose()?;
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(target_os = "linux") && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
    {
        bail!(
            "there is no display to open the window on. Run it from a desktop, or use the commands in `stripelab --help`"
        );
    }
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("stripelab")
        .with_icon(widgets::theme::window_icon())
        .with_inner_size([1280.0, 720.0])
        .with_min_inner_size([960.0, 600.0]);
    // Dithering would change the low bits of video frames, and with them whole patterns.
    let options = eframe::NativeOptions { viewport, dithering: false, ..Default::default() };
    // The window system's bindings panic where a library is missing.
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|panic| {
        let cause = panic.payload_as_str().unwrap_or_default().trim_end_matches('.');
        crate::process::report(&format!("cannot open the window: {cause}. {NEEDS}."));
        std::process::exit(1);
    }));
    let create = |creation: &eframe::CreationContext<'_>| {
        std::panic::set_hook(usual_hook);
        fit_screen(creation);
        let desktop = shell::app::Desktop { home: crate::files::home(), system_dialogs: true };
        let mut app = shell::app::App::new(&creation.egui_ctx, desktop, crate::worker::Attached, opened);
        if let Some(folder) = bench {
            app.enter_bench(&creation.egui_ctx, folder);
        }
        // A signal closes the window in good order, so that the worker can finish what it must.
        let (ctx, ending) = (creation.egui_ctx.clone(), Arc::clone(&app.quitting));
        crate::process::on_ending(move || {
            ending.store(true, Ordering::SeqCst);
            ctx.send_viewport_cmd_to(egui::ViewportId::ROOT, egui::ViewportCommand::Close);
        })?;
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    eframe::run_native("Stripelab", options, Box::new(create)).map_err(|error| {
        // The libraries' own messages hold their settings and source paths before the cause.
        let cause = match error {
            eframe::Error::NoGlutinConfigs(..) => "no OpenGL driver was found".to_owned(),
            other => other.to_string().rsplit(": ").next().unwrap_or_default().to_owned(),
        };
        anyhow!("cannot open the window: {cause}. {NEEDS}.")
    })
}

/// Windows lets a new window reach under the taskbar, as ours would on a 1080p screen at a scale of 150%.
fn fit_screen(creation: &eframe::CreationContext<'_>) {
    const TASKBAR: f64 = 48.0;
    let Some(window) = creation.winit_window().filter(|_| cfg!(windows)) else { return };
    let room = |height: u32| f64::from(height) - TASKBAR * window.scale_factor();
    if window
        .current_monitor()
        .is_some_and(|own| f64::from(window.outer_size().height) > room(own.size().height))
    {
        creation.egui_ctx.send_viewport_cmd(egui::ViewportCommand::Maximized(true));
    }
}
