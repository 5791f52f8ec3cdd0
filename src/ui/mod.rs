//! The window: a thin face on the same calls as the command line.
//!
//! Panels edit the preset in place and queue an [`action::Action`] for everything else. After them, the plan
//! is worked out again if the preset has changed, and in Live mode handed to the worker.

mod action;
mod app;
mod batch_file;
mod camera;
mod console;
mod device;
mod dialogs;
mod document;
mod file_actions;
mod job;
mod learn;
mod notice;
mod panels;
mod patterns;
mod picker;
mod plot;
mod preferences;
mod status;
mod stripe_file;
#[cfg(test)]
mod tests;
mod theme;
mod toolbar;
mod video;
mod widgets;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use anyhow::{Result, anyhow, bail};
use eframe::egui;

use crate::preset::Preset;

pub fn run(path: Option<PathBuf>) -> Result<()> {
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
        .with_icon(theme::window_icon())
        .with_inner_size([1280.0, 720.0])
        .with_min_inner_size([960.0, 600.0]);
    // Dithering would change the low bits of video frames, and with them whole patterns.
    let options = eframe::NativeOptions { viewport, dithering: false, ..Default::default() };
    let create = |creation: &eframe::CreationContext<'_>| {
        let surroundings = app::Surroundings { home: crate::preset::cameras::home(), system_dialogs: true };
        let app = app::App::new(&creation.egui_ctx, surroundings, crate::worker::Attached, opened);
        // A signal closes the window in good order, so that the worker can finish what it must.
        let (ctx, ending) = (creation.egui_ctx.clone(), Arc::clone(&app.quitting));
        ctrlc::set_handler(move || {
            ending.store(true, Ordering::SeqCst);
            ctx.send_viewport_cmd_to(egui::ViewportId::ROOT, egui::ViewportCommand::Close);
        })?;
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    eframe::run_native("Stripelab", options, Box::new(create)).map_err(|error| {
        anyhow!("cannot open the window: {error}. It needs OpenGL and the libraries that the README lists")
    })
}
