//! The window's state, and the order of one frame.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use eframe::egui::{self, Align, CentralPanel, Frame, Layout, Panel, Ui, ViewportCommand};

use super::dialogs::Dialog;
use super::dispatch::Waiting;
use super::job::Job;
use super::picker::Picker;
use super::recovery::RecoveryCopy;
use super::storage::Storage;
use super::switching::Switch;
use crate::preset::recovery::AbandonedEdits;
use crate::preset::{Preset, shipped};
use crate::projector::{Plan, Screen, Severity};
use crate::ui::action::{Action, View};
use crate::ui::state::background::Gate;
use crate::ui::state::camera::CameraSession;
use crate::ui::state::device::DeviceSession;
use crate::ui::state::document::Document;
use crate::ui::state::preferences::Preferences;
use crate::ui::views::camera::CameraView;
use crate::ui::views::captures::{CapturesView, Outcome};
use crate::ui::views::checkup::Checkup;
use crate::ui::views::console::Console;
use crate::ui::views::learn::Learn;
use crate::ui::views::live::LiveView;
use crate::ui::views::operator::Bench;
use crate::ui::views::patterns::Patterns;
use crate::ui::views::plot::TimingPlot;
use crate::ui::views::settings;
use crate::ui::views::video::Video;
use crate::ui::widgets;
use crate::ui::widgets::notice::Notices;
use crate::ui::widgets::theme;
use crate::ui::widgets::theme::Palette;
use crate::worker::camera::{Report, Task};
use crate::worker::{Devices, Worker};

/// What the window takes from the desktop around it.
pub struct Desktop {
    /// The folder for what is kept between runs.
    pub home: Option<PathBuf>,
    pub system_dialogs: bool,
}

pub struct App {
    pub document: Document,
    /// Before the projector's session, so that a job gives the projector back before that is closed.
    pub cameras: CameraSession,
    pub session: DeviceSession,
    pub view: View,
    pub patterns: Patterns,
    pub camera: CameraView,
    pub live: LiveView,
    /// What has come of a scan or of Tune, while it is shown.
    pub job_dialog: Option<Box<Report>>,
    pub home: Option<PathBuf>,
    pub captures: CapturesView,
    pub decoding: Option<Job<Outcome>>,
    learn: Learn,
    pub console: Console,
    pub plot: TimingPlot,
    pub video: Video,
    pub bench: Option<Bench>,
    pub checkup: Option<Checkup>,
    pub recovery_copy: RecoveryCopy,
    pub storage: Storage,
    pub switch: Option<Switch>,
    pub gate: Gate,
    /// When the work that runs beside the window began, on the window's clock.
    pub working_since: Option<f64>,
    pub actions: Vec<Action>,
    pub waiting: Vec<Waiting>,
    pub dialog: Option<Dialog>,
    pub picker: Picker,
    pub job: Option<Job>,
    pub notices: Notices,
    pub preferences: Preferences,
    /// Set once the window may close without asking.
    pub quitting: Arc<AtomicBool>,
    stored_preferences: Preferences,
    preferences_path: Option<PathBuf>,
    title: String,
    tabs_left: f32,
}

impl App {
    pub fn new(
        ctx: &egui::Context,
        desktop: Desktop,
        devices: impl Devices,
        opened: Option<(Preset, PathBuf)>,
    ) -> Self {
        theme::install(ctx);
        let preferences_path = desktop.home.as_ref().map(|home| home.join("settings.ron"));
        let stored_preferences = Preferences::load(preferences_path.as_deref());
        let mut preferences = stored_preferences.clone();
        ctx.set_theme(preferences.theme);
        ctx.set_zoom_factor(preferences.zoom);
        let gate = Gate::default();
        let document = match opened {
            Some((preset, path)) => {
                preferences.remember(&path);
                Document::new(preset, Some(path), &gate)
            }
            None => Document::new(shipped::all().swap_remove(0), None, &gate),
        };
        let waker = |ctx: egui::Context| move || ctx.request_repaint_of(egui::ViewportId::ROOT);
        let screen = Screen::default();
        let worker = Worker::spawn(devices, screen.clone(), waker(ctx.clone()));
        Self {
            cameras: CameraSession::new(screen.clone(), waker(ctx.clone())),
            session: DeviceSession::new(worker, screen, document.plan.model),
            live: LiveView::default(),
            job_dialog: None,
            home: desktop.home.clone(),
            view: View::Patterns,
            patterns: Patterns::new(&document.plan),
            camera: CameraView::new(desktop.home.clone()),
            captures: CapturesView::default(),
            decoding: None,
            learn: Learn::default(),
            console: Console::default(),
            plot: TimingPlot::default(),
            video: Video::default(),
            storage: Storage::default(),
            switch: None,
            gate,
            working_since: None,
            actions: Vec::new(),
            waiting: Vec::new(),
            bench: None,
            checkup: None,
            recovery_copy: RecoveryCopy::new(desktop.home.clone()),
            dialog: desktop
                .home
                .as_deref()
                .and_then(AbandonedEdits::find)
                .map(|abandoned| Dialog::Recovery(Box::new(Some(abandoned)))),
            picker: Picker::new(desktop.system_dialogs),
            job: None,
            notices: Notices::default(),
            quitting: Arc::default(),
            preferences_path,
            title: String::new(),
            tabs_left: 0.0,
            document,
            preferences,
            stored_preferences,
        }
    }

    /// For a small preset, which is planned at once.
    pub fn replace_document(&mut self, preset: Preset, path: Option<PathBuf>) {
        self.storage.cancel_opening();
        self.adopt(Document::new(preset, path, &self.gate));
    }

    pub fn adopt(&mut self, document: Document) {
        self.document = document;
        self.switch = None;
        self.waiting.clear();
        self.camera.stop_solving();
        self.patterns = Patterns::new(&self.document.plan);
        self.plot = TimingPlot::default();
        if self.view == View::Learn {
            self.view = if self.document.sync.is_some() { View::Camera } else { View::Patterns };
        }
        self.notices.clear_failure();
        self.session.start_over();
        self.video.close();
    }

    /// Without a folder, it is the remembered one, or else that of the open preset.
    pub fn enter_bench(&mut self, ctx: &egui::Context, folder: Option<PathBuf>) {
        let own = self.document.origin().path.and_then(|path| Some(path.parent()?.to_owned()));
        let folder = folder
            .or_else(|| self.preferences.bench.folder.clone())
            .or(own)
            .or_else(|| std::env::current_dir().ok())
            .unwrap_or_default();
        let log = self.preferences_path.as_ref().map(|path| path.with_file_name("runs.csv"));
        self.bench = Some(Bench::new(ctx, folder, &self.preferences.bench, log, &mut self.session));
        if let Some(id) = self.preferences.bench.camera.as_ref().filter(|_| self.cameras.picked.is_none()) {
            self.cameras.pick(crate::camera::live::catalog::CameraDevice::named(id).ok(), None);
        }
        // An operator is not asked about someone else's edits.
        self.dialog = None;
        self.video.close();
    }

    /// Whether something other than the open preset has the projector.
    pub fn is_locked(&self) -> bool {
        self.bench.is_some() || self.checkup.is_some() || self.cameras.running.is_some()
    }

    pub fn in_dialog(&self) -> bool {
        let is_working = self.cameras.running.as_ref().is_some_and(|running| running.task != Task::Verify);
        let is_asking =
            self.session.erase.is_some() || self.job_dialog.is_some() || self.cameras.report.is_some();
        self.dialog.is_some() || self.picker.is_open() || is_asking || is_working
    }

    /// The plan whose frames the video output plays.
    pub fn shown_plan(&self) -> Arc<Plan> {
        let other = self.bench.as_ref().and_then(Bench::plan).or_else(|| self.checkup.as_ref()?.plan());
        self.job_video().or(other).unwrap_or_else(|| Arc::clone(&self.document.steady_plan))
    }

    fn panels_ui(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        Panel::top("toolbar").frame(palette.frame(palette.bar)).show(ui, |ui| self.toolbar_ui(ui));
        if let Some(danger) = self.session.danger {
            let frame = palette.frame(palette.error.gamma_multiply(0.25));
            Panel::top("danger")
                .frame(frame)
                .show(ui, |ui| widgets::message(ui, palette.severity(Severity::Error), danger));
        }
        self.banners_ui(ui);
        Panel::bottom("status")
            .frame(palette.frame(palette.bar).inner_margin(egui::vec2(6.0, 2.0)))
            .show(ui, |ui| self.status_ui(ui));
        // A lesson runs on a preset of its own, so the open one's settings and plot would mislead.
        if self.view != View::Learn {
            self.settings_and_plot_ui(ui);
        }
        Panel::top("views").frame(palette.frame(palette.panel)).show(ui, |ui| self.tabs_ui(ui));
        self.replan(ui);
        CentralPanel::default().frame(Frame::new().fill(palette.panel)).show(ui, |ui| match self.view {
            View::Patterns => self.patterns.ui(ui, &mut self.document, &self.session, &mut self.actions),
            View::Camera if self.camera.is_live => {
                self.live.ui(ui, &mut self.document, &mut self.cameras, &self.session)
            }
            View::Camera => self.camera.ui(ui, &mut self.document, &mut self.actions, &mut self.notices),
            View::Captures => {
                let progress = self.decoding.as_ref().map(Job::progress);
                self.captures.ui(ui, &mut self.document, progress, &mut self.actions)
            }
            View::Learn => self.learn.ui(ui, &mut self.actions),
            View::Console => self.console.ui(ui, &mut self.session, self.document.plan.model),
        });
    }

    fn settings_and_plot_ui(&mut self, ui: &mut Ui) {
        let frame = Palette::of(ui).frame(Palette::of(ui).panel);
        let panel = Panel::left("settings").frame(frame).default_size(304.0).size_range(296.0..=440.0);
        self.session.plan_lags = self.document.current_plan().is_none();
        widgets::steady_panel(ui, panel, |ui| settings::ui(ui, &mut self.document, &mut self.session));
        self.replan(ui);
        self.plot.timing_error = self.captures.timing_error(&self.document.preset);
        let Document { plan, sync, preset, .. } = &mut self.document;
        let (room, least) = (ui.available_height(), self.plot.least_height(plan, sync.as_deref()));
        let tallest = (room - 260.0).max(140.0);
        // Camera sync needs only so much. A picture or a log can use any height, so there the spare is shared.
        let spare = match self.view {
            View::Camera if !self.camera.is_live => room - least - CameraView::height(ui.available_width()),
            _ => (room - least - 480.0) / 3.0,
        };
        let wanted = (least + spare.max(0.0)).min(tallest);
        // A height that the user has dragged holds until the window, the view or the lanes call for another.
        let is_new = !ui.input(|input| input.pointer.any_down())
            && self.plot.laid_out_for.replace(wanted) != Some(wanted);
        let range = if is_new {
            wanted..=wanted
        } else {
            least.min(tallest).min(self.plot.laid_out_for.unwrap_or(least))..=tallest
        };
        let timing = Panel::bottom("timing").frame(frame).resizable(true).default_size(wanted);
        widgets::steady_panel(ui, timing.size_range(range), |ui| {
            self.plot.ui(ui, plan, sync.as_deref(), preset)
        });
    }

    fn tabs_ui(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            // The tabs keep their place when the settings make way for a lesson.
            if self.view == View::Learn {
                ui.add_space(self.tabs_left - ui.cursor().left());
            }
            self.tabs_left = ui.cursor().left();
            // The old view is drawn once more, so that a number that was being typed in it is taken.
            let mut view = self.view;
            widgets::tabs(ui, &mut view, &View::ALL);
            self.actions.extend((view != self.view).then_some(Action::Show(view)));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| match self.view {
                View::Patterns => {
                    self.video.button_ui(ui, &self.document.plan, &mut self.actions);
                    self.patterns.tools_ui(ui, &mut self.document, &mut self.actions);
                }
                View::Camera => self.camera_tools_ui(ui),
                View::Captures => self.captures.tools_ui(ui, &self.document.preset, &mut self.actions),
                View::Learn => {}
                View::Console => self.console.tools_ui(ui, &mut self.actions),
            });
        });
    }

    /// Right to left. The switch keeps its place at the edge.
    fn camera_tools_ui(&mut self, ui: &mut Ui) {
        widgets::segments(ui, &mut self.camera.is_live, &[(true, "Live view"), (false, "Model")]);
        ui.separator();
        if self.camera.is_live {
            let mut actions = Vec::new();
            LiveView::tools_ui(ui, |task| self.obstacle(&Action::Run(task)), &mut actions);
            self.actions.extend(actions);
        } else {
            self.camera.tools_ui(ui, &self.document, &mut self.actions);
        }
    }

    /// Panels drawn before an edit show the old plan, hence the repaint.
    fn replan(&mut self, ctx: &egui::Context) {
        if self.document.replan() {
            ctx.request_repaint();
        }
    }

    /// What runs beside the window, in a word.
    pub fn work(&self) -> Option<&'static str> {
        let kinds = [
            (self.storage.is_saving(), "Saving…"),
            (self.storage.is_opening(), "Opening…"),
            (self.switch.as_ref().is_some_and(Switch::is_searching), "Choosing a mode…"),
            (self.camera.is_solving(), "Solving…"),
            (self.document.is_working() || !self.waiting.is_empty(), "Working…"),
        ];
        kinds.into_iter().find_map(|(runs, word)| runs.then_some(word))
    }

    /// Takes what has been done beside the window, and looks again soon while there is more.
    fn take_work(&mut self, ctx: &egui::Context) {
        let before = self.work();
        self.take_stored();
        self.take_switched();
        self.take_decoded();
        self.camera.take_solved(&mut self.document, &mut self.notices);
        self.replan(ctx);
        if !self.is_locked() {
            match self.document.current_plan() {
                Some(plan) => self.session.follow(plan),
                None => self.session.follow_model(self.document.plan.model),
            }
        }
        self.working_since = self.work().map(|_| self.working_since.unwrap_or_else(|| ctx.time()));
        if before.or(self.work()).is_some() {
            ctx.request_repaint_after_secs(0.02);
        }
    }

    fn keep_up_with_desktop(&mut self, ctx: &egui::Context) {
        let title = format!(
            "{}{} - Stripelab",
            if self.bench.is_some() { "Bench".to_owned() } else { self.document.title() },
            if self.document.has_unsaved_edits() { " *" } else { "" }
        );
        if self.title != title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        // The zoom that was asked for at the start holds only from the second frame.
        if ctx.cumulative_frame_nr() > 1 {
            self.preferences.zoom = ctx.zoom_factor();
        }
        if self.preferences != self.stored_preferences {
            self.stored_preferences = self.preferences.clone();
            if let Some(Err(error)) = self.preferences_path.as_ref().map(|path| self.preferences.store(path))
            {
                self.notices.warn(&format!("the window's settings will not be remembered: {error}"));
                self.preferences_path = None;
            }
        }
    }
}

impl eframe::App for App {
    /// Runs while the window is hidden too.
    fn logic(&mut self, ctx: &egui::Context, _: &mut eframe::Frame) {
        self.session.take_events(&mut self.console, &mut self.notices);
        self.cameras.take_events(&mut self.notices);
        let asking = self.in_dialog() || self.cameras.running.is_some();
        self.bench.iter_mut().for_each(|bench| bench.keep_up(&mut self.session, asking));
        if ctx.input(|input| input.viewport().close_requested())
            && !self.quitting.load(Ordering::SeqCst)
            && (self.document.has_unsaved_edits() || self.storage.is_saving())
        {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
            if self.storage.is_saving() {
                self.actions.push(Action::Quit);
            } else {
                self.dialog = Some(Dialog::Unsaved(Action::Quit));
            }
        }
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut eframe::Frame) {
        let ctx = ui.ctx().clone();
        let dragging = ctx.input(|input| input.pointer.any_down());
        self.document.dragging = dragging;
        self.take_keys(&ctx);
        self.take_files(ui);
        self.take_work(&ctx);
        self.resume_waiting(&ctx, frame);
        let in_dialog = self.in_dialog();
        match &mut self.bench {
            Some(bench) => {
                bench.ui(ui, &mut self.session, &mut self.cameras, &mut self.actions, in_dialog);
                self.preferences.bench = bench.station(&self.session, &self.cameras);
            }
            None => self.panels_ui(ui),
        }
        if !in_dialog
            && self.checkup.take_if(|checkup| !checkup.ui(ui, &mut self.session, &mut self.actions)).is_some()
        {
            self.session.start_over();
            self.video.close();
        }
        self.replan(&ctx);
        self.dialog_ui(ui, frame);
        self.job_dialog_ui(ui);
        for action in std::mem::take(&mut self.actions) {
            self.take_action(&ctx, frame, action);
            ctx.request_repaint();
        }
        self.keep_camera_up(&ctx);
        self.take_work(&ctx);
        // A drag, or a spell of typing, is one step to undo.
        if !dragging && !ctx.text_edit_focused() {
            self.document.settle();
        }
        if !dragging {
            self.keep_edits_safe();
        }
        self.video.keep_showing(&ctx, &self.shown_plan());
        // The bench has one place for all that it has to say.
        if self.bench.is_some() {
            self.notices = Notices::default();
        }
        self.notices.show(ui);
        widgets::focus_ring(ui);
        self.keep_up_with_desktop(&ctx);
    }
}
