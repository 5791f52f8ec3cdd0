//! The bench view: an operator picks a preset and presses one button. It takes the whole window, and edits nothing.

mod cards;
mod question;
mod verify;

use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{self, Align, Button, CentralPanel, Key, Layout, Modifiers, Panel, RichText, Ui, vec2};
use lucide_icons::Icon;

use super::patterns::Textures;
use crate::operator::{Card, PresetFolder, run_log};
use crate::projector::{Model, Plan};
use crate::transport::Device;
use crate::ui::action::Action;
use crate::ui::state::camera::CameraSession;
use crate::ui::state::device::{DeviceSession, Ending};
use crate::ui::state::preferences::Station;
use crate::ui::widgets;
use crate::ui::widgets::devices::{device_ui, projector_ui};
use crate::ui::widgets::theme;
use crate::ui::widgets::theme::Palette;
use crate::worker::Status;
use crate::worker::camera::Task;
use crate::{files, words};

pub struct Bench {
    presets: PresetFolder,
    /// Until one is remembered or chosen, the bench only asks for it.
    model: Option<&'static Model>,
    log: Option<PathBuf>,
    search: String,
    /// Whether the presets of other projectors are listed.
    shows_others: bool,
    chosen: Option<PathBuf>,
    columns: usize,
    textures: Textures,
    /// The apply that is under way, and where it goes.
    sending: Option<(Arc<Card>, Device)>,
    /// That apply ends with a scan.
    verifies: bool,
    /// What was last applied, and how that ended.
    running: Option<Arc<Plan>>,
    /// The card that the projector is known to show.
    lit: Option<Arc<Card>>,
    result: Option<Result<String, String>>,
    stopped: bool,
    /// How often Next was pressed since Apply.
    steps: usize,
}

impl Bench {
    pub fn new(
        ctx: &egui::Context,
        folder: PathBuf,
        station: &Station,
        log: Option<PathBuf>,
        session: &mut DeviceSession,
    ) -> Self {
        let (waker, model) = (ctx.clone(), Model::named(&station.projector));
        // From the editor, the bench goes on with the hardware that is connected.
        let model = if session.picked.is_simulator() { model } else { Some(session.model()) };
        if let Some(model) = model.filter(|_| session.picked.is_simulator()) {
            session.pick_for(
                model,
                station
                    .device
                    .as_ref()
                    .map_or_else(Device::simulator, |(id, title)| Device::remembered(id, title)),
            );
        }
        session.forget_consent();
        Self {
            presets: PresetFolder::watch(folder, move || waker.request_repaint()),
            model,
            log,
            search: String::new(),
            shows_others: false,
            chosen: None,
            columns: 1,
            textures: Textures::default(),
            sending: None,
            verifies: false,
            running: None,
            lit: None,
            result: None,
            stopped: false,
            steps: 0,
        }
    }

    /// What to remember for the next time.
    pub fn station(&self, session: &DeviceSession, cameras: &CameraSession) -> Station {
        let device = &session.picked;
        Station {
            folder: std::path::absolute(&self.presets.folder).ok().filter(|folder| folder.to_str().is_some()),
            projector: self.model.map_or("", |model| model.name).to_owned(),
            device: (!device.is_simulator()).then(|| (device.id.clone(), device.title.clone())),
            camera: cameras.picked.as_ref().map(|camera| camera.id.clone()),
        }
    }

    /// The plan whose frames the video output plays.
    pub fn plan(&self) -> Option<Arc<Plan>> {
        self.running.clone().or_else(|| self.card()?.plan.clone().ok())
    }

    /// The cards that match the search: this projector's with the unreadable ones, and those of other projectors.
    fn matching(&self) -> (Vec<Arc<Card>>, Vec<Arc<Card>>) {
        let cards = self.presets.cards().filter(|card| card.matches(&self.search)).cloned();
        cards.partition(|card| card.model().is_none() || card.model() == self.model)
    }

    fn listed(&self) -> Vec<Arc<Card>> {
        let (own, others) = self.matching();
        if self.shows_others { [own, others].concat() } else { own }
    }

    /// The search chooses a preset that can run, and rather by its name than by its notes.
    fn choose_best_match(&mut self) {
        let search = self.search.trim().to_lowercase();
        let rank =
            |card: &Arc<Card>| (self.refusal(card).is_some(), !card.name.to_lowercase().contains(&search));
        self.chosen = self.listed().into_iter().min_by_key(rank).map(|card| card.path.clone());
    }

    fn refusal(&self, card: &Card) -> Option<String> {
        card.runnable(self.model?).err()
    }

    fn set_model(&mut self, model: &'static Model, session: &mut DeviceSession) {
        session.pick_for(model, Device::simulator());
        (self.model, self.result, self.lit, self.stopped) = (Some(model), None, None, false);
        (self.chosen, self.running) = (None, None);
    }

    /// Why Apply cannot work now.
    fn obstacle(&self, session: &DeviceSession) -> Option<String> {
        if self.model.is_none() {
            return Some("Choose the projector first.".to_owned());
        } else if self.sending.is_some() {
            return Some("Wait for this one, or press Stop.".to_owned());
        }
        let Some(card) = self.card() else { return Some("Choose a preset first.".to_owned()) };
        // The worker connects before it applies.
        self.refusal(&card).or_else(|| session.obstacle().filter(|_| session.status != Status::Connecting))
    }

    fn step_command(&self) -> Option<&'static str> {
        self.lit.as_ref()?.plan.as_ref().ok()?.program.step_command()
    }

    fn step(&mut self, session: &mut DeviceSession, command: &str) {
        session.raw(command.to_owned());
        self.steps += 1;
        let (name, steps) = (self.lit.as_ref().map_or("", |lit| &lit.name), words::count(self.steps, "step"));
        self.result = Some(Ok(format!("\"{name}\" is running, {steps} from its start.")));
    }

    fn card(&self) -> Option<Arc<Card>> {
        self.listed().into_iter().find(|card| Some(&card.path) == self.chosen.as_ref())
    }

    pub fn apply(&mut self, session: &mut DeviceSession) {
        let Some(card) = self.card().filter(|_| self.obstacle(session).is_none()) else { return };
        let Ok(plan) = &card.plan else { return };
        (self.result, self.stopped, session.ending) = (None, false, None);
        (self.lit, self.steps, self.verifies) = (None, 0, false);
        session.apply(self.running.insert(Arc::clone(plan)));
        self.sending = Some((card, session.picked.clone()));
    }

    /// Stop was pressed, or the window is closing.
    pub fn interrupt(&mut self) {
        self.lit = None;
        self.finish(Err("It was stopped. Press Apply to send all of it.".to_owned()));
    }

    fn still_running(&self) -> String {
        self.lit.as_ref().map_or_else(String::new, |lit| format!(" \"{}\" is still running.", lit.name))
    }

    pub fn finish(&mut self, result: Result<String, String>) {
        let Some((card, device)) = self.sending.take() else { return };
        let logged =
            self.log.as_ref().and_then(|log| run_log::record(log, &card, &device, &result, self.verifies));
        let still = self.still_running();
        let tell = |text: String, verdict: &str| {
            let complaint = logged.as_ref().map_or_else(String::new, |trouble| format!(" {trouble}"));
            format!("\"{}\" {verdict}. {text}{still}{complaint}", card.name)
        };
        if result.is_ok() {
            self.lit = Some(Arc::clone(&card));
        }
        let is_sent = card.model().is_none_or(|model| model.has_wire());
        let (good, bad) = match (self.verifies, is_sent) {
            (true, _) => ("is verified", "is not verified"),
            (false, true) => ("is running", "is not running"),
            (false, false) => ("is ready, and nothing was sent", "is not running"),
        };
        self.result = Some(result.map(|text| tell(text, good)).map_err(|text| tell(text, bad)));
    }

    /// `asking` while the user is being asked about an erase.
    pub fn keep_up(&mut self, session: &mut DeviceSession, asking: bool) {
        self.presets.refresh();
        if !session.picked.is_simulator() {
            self.model = Some(session.model());
        }
        match session.ending.take() {
            Some(Ending::Applied(notes)) => {
                let video = self.running.as_ref().is_some_and(|plan| plan.packing.is_some()).then(|| {
                    "Its patterns come from the video output: start that if it is not playing.".to_owned()
                });
                let steps = self
                    .running
                    .as_ref()
                    .and_then(|plan| plan.program.step_command())
                    .map(|_| "Next, or Page Down, shows its next pattern.".to_owned());
                self.finish(Ok(notes.into_iter().chain(video).chain(steps).collect::<Vec<_>>().join(" ")));
            }
            Some(Ending::Stopped(notes)) if notes.is_empty() => (self.result, self.stopped) = (None, true),
            Some(Ending::Stopped(notes)) => self.result = Some(Err(notes.join(" "))),
            Some(Ending::Failed(cause)) if self.sending.is_some() => {
                self.finish(Err(format!("{cause} Then press Apply again.")))
            }
            Some(Ending::Failed(cause)) => {
                self.result = Some(Err(format!("The projector may still be lit. {cause}")))
            }
            Some(Ending::Cancelled) => self.interrupt(),
            None if !asking && session.is_settled() => {
                self.finish(Err("Nothing was sent. Press Apply to try again.".to_owned()))
            }
            None => {}
        }
        // Green must not outlast the connection.
        if session.status != Status::Connected {
            self.lit = None;
            self.result.take_if(|result| result.is_ok());
        }
    }

    pub fn ui(
        &mut self,
        ui: &mut Ui,
        session: &mut DeviceSession,
        cameras: &mut CameraSession,
        actions: &mut Vec<Action>,
        in_dialog: bool,
    ) {
        let palette = Palette::of(ui);
        // The Escape that closes a list is not a Stop.
        let in_list = egui::Popup::is_any_open(ui);
        Panel::top("bench bar")
            .frame(palette.frame(palette.bar))
            .show(ui, |ui| ui.horizontal(|ui| self.bar_ui(ui, session, cameras, actions)));
        let listed = self.listed();
        let moved = !in_dialog && !in_list && self.take_keys(ui, &listed, cameras, actions);
        let (symbol, colour, text) =
            self.verifying(palette, cameras).unwrap_or_else(|| self.verdict(palette, session));
        let buttons = 2 + usize::from(self.step_command().is_some());
        let buttons_width = 6.0
            + 142.0 * buttons as f32
            + if cameras.picked.is_some() { verify::BUTTON.x + 6.0 } else { 0.0 };
        let tinted = palette
            .frame(palette.bar.lerp_to_gamma(colour, if colour == palette.weak { 0.0 } else { 0.22 }))
            .inner_margin(14);
        Panel::bottom("bench result").frame(tinted).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.set_min_height(56.0);
                ui.label(RichText::new(char::from(symbol)).font(theme::icon_font(32.0)).color(colour));
                ui.allocate_ui_with_layout(
                    vec2(ui.available_width() - buttons_width, 56.0),
                    Layout::top_down(Align::Min)
                        .with_main_justify(session.progress.is_none() && cameras.running.is_none()),
                    |ui| {
                        ui.set_min_width(ui.available_width());
                        ui.add(egui::Label::new(RichText::new(text).size(16.0)).wrap());
                        cameras
                            .running
                            .iter()
                            .for_each(|running| super::live::job::progress_bar(ui, running));
                        if let Some(progress) = session.progress {
                            ui.add(
                                egui::ProgressBar::new(progress.done as f32 / progress.total.max(1) as f32)
                                    .fill(palette.accent)
                                    .desired_height(10.0),
                            )
                            .accessible_name("Progress");
                        }
                    },
                );
                let obstacle = self.obstacle(session);
                let large = |text: &str, colour| {
                    Button::new(RichText::new(text).size(20.0).color(colour)).min_size(vec2(136.0, 56.0))
                };
                if let Some(command) = self.step_command()
                    && (ui.add(large("Next", palette.text)).on_hover_text("Page Down").clicked()
                        || ui.input(|input| input.key_pressed(Key::PageDown)))
                {
                    self.step(session, command);
                }
                self.verify_ui(ui, session, cameras, actions);
                // With a camera, Apply and verify is the main button.
                let is_main = cameras.picked.is_none();
                let apply = if obstacle.is_none() && is_main {
                    large("Apply", palette.on_accent).fill(palette.accent)
                } else {
                    large("Apply", palette.text)
                };
                let help = if is_main { "Enter" } else { "Send the preset, and take no scan" };
                if widgets::guarded(ui, apply, obstacle.as_deref()).on_hover_text(help).clicked() {
                    actions.push(Action::Apply);
                }
                if ui.add(large("Stop", palette.text)).on_hover_text("Escape").clicked() {
                    actions.push(Action::Stop);
                }
            });
        });
        CentralPanel::default().frame(palette.frame(palette.panel).inner_margin(14)).show(ui, |ui| {
            if self.model.is_none() {
                return self.question_ui(ui, session, in_dialog);
            }
            let hint = "Type to search. The arrow keys choose, Enter applies and Escape stops";
            let field = egui::TextEdit::singleline(&mut self.search)
                .hint_text(RichText::new(hint).size(16.0))
                .font(egui::FontId::proportional(16.0))
                .margin(8)
                .return_key(None);
            let field = ui.add(field.desired_width(f32::INFINITY)).accessible_name("Search");
            if !in_dialog && ui.memory(|memory| memory.focused().is_none()) && !egui::Popup::is_any_open(ui) {
                field.request_focus();
            }
            if field.changed() {
                self.choose_best_match();
            }
            ui.add_space(8.0);
            self.cards_ui(ui, moved || field.changed());
        });
        self.textures.drop_unused();
    }

    fn bar_ui(
        &mut self,
        ui: &mut Ui,
        session: &mut DeviceSession,
        cameras: &mut CameraSession,
        actions: &mut Vec<Action>,
    ) {
        ui.label(RichText::new("Bench").size(15.0).strong());
        ui.separator();
        ui.add_enabled_ui(self.sending.is_none(), |ui| {
            if self.model.is_some() {
                if let Some(model) = projector_ui(ui, session.model()) {
                    self.set_model(model, session);
                }
                device_ui(ui, session);
                ui.separator();
                widgets::cameras::camera_ui(ui, cameras, None);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if widgets::button(ui, Icon::LogOut, "Leave the bench", None).clicked() {
                    actions.push(Action::Bench);
                }
                let log = self
                    .log
                    .as_ref()
                    .map_or_else(String::new, |log| format!("\nRuns are logged in {}", log.display()));
                let folder = widgets::button(
                    ui,
                    Icon::FolderOpen,
                    &words::excerpt(&files::name_of(&self.presets.folder)),
                    None,
                )
                .accessible_name("Folder");
                if folder
                    .on_hover_text(format!(
                        "Presets from {}. Click to change{log}",
                        self.presets.folder.display()
                    ))
                    .clicked()
                {
                    actions.push(Action::BenchFolder);
                }
                if self.plan().is_some_and(|plan| plan.packing.is_some())
                    && widgets::button(ui, Icon::MonitorPlay, "Video output…", None).clicked()
                {
                    actions.push(Action::VideoOutput);
                }
            });
        });
    }

    /// Returns whether the choice moved. The keys belong to any other control that has the focus.
    fn take_keys(
        &mut self,
        ui: &Ui,
        listed: &[Arc<Card>],
        cameras: &CameraSession,
        actions: &mut Vec<Action>,
    ) -> bool {
        let pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        if pressed(Key::Escape) {
            actions.push(Action::Stop);
        }
        if self.model.is_none() || (ui.memory(|memory| memory.focused().is_some()) && !ui.text_edit_focused())
        {
            return false;
        } else if pressed(Key::Enter) {
            actions.push(if cameras.picked.is_some() { Action::Run(Task::Verify) } else { Action::Apply });
        }
        let (columns, at) =
            (self.columns as isize, listed.iter().position(|card| Some(&card.path) == self.chosen.as_ref()));
        let keys =
            [(Key::ArrowDown, columns), (Key::ArrowUp, -columns), (Key::ArrowRight, 1), (Key::ArrowLeft, -1)];
        let Some((_, step)) = keys.into_iter().find(|&(key, _)| pressed(key)) else { return false };
        // The key has moved the choice, so the focus stays in the search field.
        ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        let next = at.map_or(0, |at| at.checked_add_signed(step).unwrap_or(at).min(listed.len() - 1));
        self.chosen = listed.get(next).map(|card| card.path.clone());
        true
    }

    fn verdict(&self, palette: &Palette, session: &DeviceSession) -> (Icon, egui::Color32, String) {
        let bad = |text: &str| (Icon::CircleX, palette.error, text.to_owned());
        let device = &session.picked.title;
        let refusal = self
            .card()
            .and_then(|card| Some(format!("\"{}\" cannot be applied. {}", card.name, self.refusal(&card)?)));
        let unsent = self.card().filter(|card| self.lit.as_ref().is_some_and(|lit| lit.path != card.path));
        match (&self.sending, &self.result, &session.status) {
            _ if session.danger.is_some() => bad(session.danger.unwrap_or_default()),
            (Some((card, _)), ..) => {
                let left = session.progress.map_or_else(String::new, |progress| {
                    format!(", {} left", words::duration(progress.left))
                });
                (Icon::Hourglass, palette.accent, format!("Sending \"{}\"{left}", card.name))
            }
            (_, _, Status::Lost) => bad(&format!(
                "{device} is not connected, so Apply and Stop cannot reach it. Check its cable and its power; it is found again by itself."
            )),
            (_, _, Status::Failed(_)) => bad(&session.obstacle().unwrap_or_default()),
            (_, Some(Err(cause)), _) => bad(cause),
            _ if self.model.is_none() => (Icon::Info, palette.weak, "Choose the projector first.".to_owned()),
            _ if refusal.is_some() => {
                (Icon::Ban, palette.warning, refusal.unwrap_or_default() + &self.still_running())
            }
            // Green must not pass for the verdict on a card that has only been chosen.
            (_, Some(Ok(_)), _) if let Some(card) = unsent => (
                Icon::Info,
                palette.weak,
                format!("\"{}\" has not been sent yet.{}", card.name, self.still_running()),
            ),
            (_, Some(Ok(text)), _) if session.picked.is_simulator() => {
                (Icon::CircleCheck, palette.good, format!("On the simulator only: {text}"))
            }
            (_, Some(Ok(text)), _) => (Icon::CircleCheck, palette.good, text.clone()),
            _ if self.stopped => (
                Icon::Moon,
                palette.weak,
                "Stopped: the projector is dark. Press Apply to start again.".to_owned(),
            ),
            _ if let Some(card) = self.card() => {
                (Icon::Info, palette.weak, format!("Press Apply to send \"{}\" to {device}.", card.name))
            }
            _ => {
                (Icon::Info, palette.weak, format!("Choose a preset and press Apply to send it to {device}."))
            }
        }
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        self.interrupt();
    }
}
