//! The window, driven through its accessibility tree as a user would drive it.

mod background;
mod camera;
mod captures;
mod designer;
mod dlpc347x;
mod dlpc350;
mod dlpc900;
mod files;
mod import;
mod layout;
mod learn;
mod live;
mod operator;
mod outline;
mod pico2;
mod plot;
mod switching;
mod tengju;
mod wander;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eframe::egui::{self, Key, Modifiers, Pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::shell::app::{App, Desktop};
use crate::preset::Preset;
use crate::projector::Model;
use crate::rigs::stand_in::StandIn;

pub struct Window {
    harness: Harness<'static, App>,
    hardware: StandIn,
    folder: tempfile::TempDir,
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

impl Window {
    fn new() -> Self {
        Self::in_folder(tempfile::tempdir().unwrap(), None)
    }

    fn with(preset: Preset) -> Self {
        Self::in_folder(tempfile::tempdir().unwrap(), Some(preset))
    }

    fn in_folder(folder: tempfile::TempDir, preset: Option<Preset>) -> Self {
        let model: &Model =
            preset.as_ref().map_or(crate::projector::MODELS[0], |preset| preset.projector.model());
        let hardware = StandIn::new(model);
        let desktop = Desktop { home: Some(folder.path().to_owned()), system_dialogs: false };
        let (devices, opened) =
            (hardware.clone(), preset.map(|preset| (preset, folder.path().join("opened.ron"))));
        let builder =
            Harness::builder().with_size([1280.0, 720.0]).with_step_dt(0.05).with_accessibility_check(true);
        let harness = builder.build_eframe(|creation| {
            creation.egui_ctx.input_mut(|input| input.max_texture_side = 8192);
            App::new(&creation.egui_ctx, desktop, devices, opened)
        });
        let mut window = Self { harness, hardware, folder };
        window.harness.input_mut().max_texture_side = Some(8192);
        window.settle();
        window
    }

    fn app(&self) -> &App {
        self.harness.state()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn until(&mut self, what: &str, done: impl Fn(&Self) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(60);
        while !done(self) {
            assert!(Instant::now() < deadline, "never saw {what}");
            std::thread::sleep(Duration::from_millis(2));
            self.harness.step();
        }
    }

    /// Lets the window and the worker finish what they were asked.
    fn settle(&mut self) {
        for _ in 0..2 {
            self.harness.run_steps(2);
            self.until("the worker rest", |window| {
                let app = window.app();
                let is_importing =
                    matches!(&app.dialog, Some(super::shell::dialogs::Dialog::Import(import)) if import.is_busy());
                !is_importing && !app.session.is_busy() && !app.cameras.is_busy() && app.cameras.report.is_none() && app.job.is_none() && app.decoding.is_none() && app.work().is_none()
            });
        }
        self.harness.step();
    }

    /// The topmost control of that name.
    fn node<'a>(&'a self, label: &'a str) -> egui_kittest::Node<'a> {
        self.harness
            .query_all_by_label(label)
            .next_back()
            .unwrap_or_else(|| panic!("there is no \"{label}\""))
    }

    fn value(&self, field: &str) -> String {
        egui_kittest::kittest::NodeT::accesskit_node(&self.node(field)).value().unwrap_or_default()
    }

    fn is_disabled(&self, label: &str) -> bool {
        egui_kittest::kittest::NodeT::accesskit_node(&self.node(label)).is_disabled()
    }

    fn click(&mut self, label: &str) {
        self.node(label).click();
        self.settle();
    }

    fn click_containing(&mut self, text: &str) {
        self.harness
            .query_all_by_label_contains(text)
            .next_back()
            .unwrap_or_else(|| panic!("there is no \"{text}\""))
            .click();
        self.settle();
    }

    fn choose(&mut self, list: &str, option: &str) {
        self.click(list);
        self.click_containing(option);
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn start_typing(&mut self, label: &str, text: &str) {
        self.node(label).focus();
        self.harness.run_steps(2);
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.node(label).type_text(text);
        self.settle();
    }

    fn enter(&mut self, label: &str, text: &str) {
        self.start_typing(label, text);
        self.press(Modifiers::NONE, Key::Enter);
    }

    fn enter_path(&mut self, name: &str) {
        self.enter("Path", &self.path(name).display().to_string());
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.harness.hover_at(from);
        self.harness.drag_at(from);
        for share in [0.3, 0.6, 1.0, 1.0] {
            self.harness.hover_at(from.lerp(to, share));
        }
        self.harness.drop_at(to);
        self.settle();
    }

    fn drop_files(&mut self, paths: &[PathBuf]) {
        self.harness.input_mut().dropped_files =
            paths.iter().map(|path| std::sync::Arc::new(Dropped(path.clone())) as _).collect();
        self.settle();
    }

    fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    fn last_transfer(&self) -> String {
        self.app()
            .console
            .text()
            .lines()
            .rfind(|line| !line.starts_with(['#', 'w']))
            .unwrap_or_default()
            .to_owned()
    }
}
