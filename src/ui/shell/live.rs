//! Starting the jobs of the live camera, and taking what comes of them.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use eframe::egui::{self, Ui};

use super::app::App;
use crate::formats::scan;
use crate::preset::Preset;
use crate::projector::{ApplyOptions, DriverError, Plan};
use crate::ui::action::View;
use crate::ui::views::captures::Source;
use crate::ui::views::live::job::{self, Answer};
use crate::words;
use crate::worker::camera::{Done, Job, Report, Task};
use crate::worker::rig::RigError;

impl App {
    /// Why `task` cannot be done with `plan`.
    pub fn obstacle_to(&self, task: Task, plan: &Plan) -> Option<String> {
        let no_wire = self.cameras.no_wire(plan, &self.session).filter(|_| task == Task::Tune);
        let needs_video = plan.packing.is_some() && !self.cameras.is_simulated() && !self.video.is_open();
        (self.cameras.obstacle(&self.session).or_else(|| plan.permit(self.session.consent).err()))
            .or_else(|| no_wire.map(|reason| format!("{reason} So there is no sync to tune.")))
            .or_else(|| {
                needs_video
                    .then(|| "These patterns go through the video output. Open it first (Ctrl+P).".to_owned())
            })
    }

    /// A folder of its own for each scan, named by its time.
    fn scan_folder(&self) -> PathBuf {
        let scans = self.home.clone().unwrap_or_else(|| std::env::temp_dir().join("stripelab")).join("scans");
        let time = humantime::format_rfc3339_seconds(SystemTime::now()).to_string().replace(':', "-");
        let numbered = (2..).map(|number| scans.join(format!("{time}-{number}")));
        std::iter::once(scans.join(&time)).chain(numbered).find(|folder| !folder.exists()).unwrap_or(scans)
    }

    pub fn run_job(&mut self, task: Task, preset: Preset) {
        let job = Job {
            task,
            preset,
            options: ApplyOptions {
                consent: self.session.consent,
                keep_patterns: self.session.keep_patterns && task != Task::Tune,
                live: false,
            },
            stepping: self.cameras.stepping(),
            folder: self.scan_folder(),
            before: self.session.state(),
        };
        self.cameras.run(job, &mut self.session);
    }

    /// The bench's Apply and verify.
    pub fn verify(&mut self) {
        let Some(preset) = self.bench.as_mut().and_then(|bench| bench.begin_verifying(&self.session)) else {
            return;
        };
        match self.obstacle_to(Task::Verify, &self.shown_plan()) {
            Some(obstacle) => self
                .bench
                .iter_mut()
                .for_each(|bench| bench.finish(Err(format!("Nothing was sent. {obstacle}")))),
            None => self.run_job(Task::Verify, preset),
        }
    }

    /// Call once a frame.
    pub fn keep_camera_up(&mut self, ctx: &egui::Context) {
        self.session.screen.set_iris(&self.shown_plan());
        if let Some(told) = self.cameras.described.take().filter(|_| self.bench.is_none()) {
            self.take_description(&told);
        }
        let is_seen = self.view == View::Camera
            && self.camera.is_live
            && !self.is_locked()
            && self.cameras.is_connected();
        let viewing = is_seen.then(|| self.live.viewing(&self.document, &self.cameras, &self.session));
        self.cameras.view(viewing);
        let asks =
            |report: &Report| matches!(report.result, Err(RigError::Projector(DriverError::WouldErase(_))));
        if let Some(report) = self.cameras.report.take() {
            self.job_dialog = if asks(&report) { Some(report) } else { self.take_report(ctx, report) };
        }
    }

    fn take_description(&mut self, told: &crate::camera::Camera) {
        let own = self.document.preset.camera.clone().unwrap_or_default();
        if (told.readout, told.shutter) != (own.readout, own.shutter)
            && self.document.plan.model.has_triggers()
        {
            let fitted =
                self.document.preset.camera.is_none().then(|| self.document.plan.fit(told.clone(), None));
            self.document.preset.camera = Some(fitted.unwrap_or_else(|| told.clone()));
            self.notices.success(format!(
                "The preset now has this camera's shutter and its readout time of {}.",
                told.readout
            ));
        }
    }

    /// Returns it, if it is to be shown in a dialog.
    fn take_report(&mut self, ctx: &egui::Context, report: Box<Report>) -> Option<Box<Report>> {
        match &report.result {
            _ if report.job.task == Task::Verify => {
                self.bench.iter_mut().for_each(|bench| bench.take_verdict(&report))
            }
            Ok(Done::Scanned(saved, fault)) => {
                let told =
                    fault.iter().chain(&report.notes).chain([saved]).cloned().collect::<Vec<_>>().join(" ");
                if fault.is_some() || !report.notes.is_empty() {
                    self.notices.warn(&told)
                } else {
                    self.notices.success(told)
                }
                self.decode(ctx, Source::Path(report.job.folder.clone()));
                self.view = View::Captures;
            }
            Ok(Done::Tuned(tuned)) => {
                self.document.preset = tuned.solved.preset.clone();
                return Some(report);
            }
            Err(RigError::Cancelled) if report.notes.is_empty() => {
                self.notices.success("It was cancelled. The preset and the devices are as they were.")
            }
            Err(RigError::Cancelled) => {
                self.notices.warn(&format!("It was cancelled. {}", report.notes.join(" ")))
            }
            _ => return Some(report),
        }
        None
    }

    pub fn job_dialog_ui(&mut self, ui: &Ui) {
        if self
            .cameras
            .running
            .as_ref()
            .is_some_and(|running| running.task != Task::Verify && job::running_ui(ui, running))
        {
            self.cameras.cancel();
        }
        let Some(report) = &self.job_dialog else { return };
        let answer = match report.result {
            Err(RigError::Projector(DriverError::WouldErase(_))) => {
                job::erase_ui(ui, report.job.task, self.session.model().title)
            }
            _ => job::result_ui(ui, report),
        };
        let Some((answer, report)) = answer.and_then(|answer| Some((answer, self.job_dialog.take()?))) else {
            return;
        };
        match (answer, &report.result) {
            (Answer::Erase, _) => {
                let mut job = report.job;
                job.options.consent.erase_flash = true;
                self.cameras.run(job, &mut self.session);
            }
            (Answer::OpenScan, Ok(Done::Tuned(tuned))) => {
                match scan::write(&tuned.scan, &tuned.scanned.to_text(), &report.job.folder) {
                    Ok(saved) if tuned.scanned != self.document.preset => self
                        .notices
                        .success(format!("{saved} It is of a Gray code: open that preset to decode it.")),
                    Ok(saved) => {
                        self.notices.success(saved);
                        self.decode(ui.ctx(), Source::Path(report.job.folder.clone()));
                        self.view = View::Captures;
                    }
                    Err(cause) => self.notices.fail(words::sentence(&cause)),
                }
            }
            _ => {}
        }
    }

    /// The plan that a running job wants on the video output.
    pub fn job_video(&self) -> Option<Arc<Plan>> {
        self.cameras.running.as_ref()?.video.clone()
    }
}
