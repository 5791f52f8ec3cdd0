//! The dialogs of a scan and of Tune: their progress, the question before an erase, and the result.

use eframe::egui::{self, RichText, Ui};
use egui_plot::{Legend, Line, LineStyle, Plot, Points};
use lucide_icons::Icon;

use crate::camera::live::curve::Point;
use crate::projector::Severity;
use crate::timing::grid_step;
use crate::ui::state::camera::Running;
use crate::ui::views::camera::changes_ui;
use crate::ui::widgets;
use crate::ui::widgets::dialog::{buttons, modal, usual_answer};
use crate::ui::widgets::theme::Palette;
use crate::words;
use crate::worker::camera::{Done, Report, Task};
use crate::worker::rig::{RigError, Sweep};

const WIDTH: f32 = 620.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Answer {
    Close,
    Erase,
    OpenScan,
}

pub fn progress_bar(ui: &mut Ui, running: &Running) {
    let (_, done, total) = running.step;
    let bar = egui::ProgressBar::new(done as f32 / total.max(1) as f32)
        .fill(Palette::of(ui).accent)
        .desired_height(10.0);
    ui.add(bar).accessible_name("Progress");
}

/// Returns whether the user has cancelled.
pub fn running_ui(ui: &Ui, running: &Running) -> bool {
    let (is_tune, mut cancels) = (running.task == Task::Tune, false);
    modal(ui, if is_tune { "Tuning" } else { "Scanning" }, if is_tune { WIDTH } else { 380.0 }, |ui| {
        ui.label(if running.is_cancelled {
            "Putting the devices back…".to_owned()
        } else {
            format!("{}…", running.step.0)
        });
        progress_bar(ui, running);
        if is_tune {
            sweep_ui(ui, &running.sweep);
        }
        buttons(ui, |ui| {
            cancels = ui.add_enabled(!running.is_cancelled, egui::Button::new("Cancel")).clicked()
        });
    });
    cancels || ui.input(|input| input.key_pressed(egui::Key::Escape))
}

pub fn erase_ui(ui: &Ui, task: Task, projector: &str) -> Option<Answer> {
    let mut answer = None;
    let dismissed = modal(ui, "Erase the stored patterns?", 420.0, |ui| {
        ui.label(format!("The patterns now in the {projector} will be lost."));
        if task == Task::Tune {
            ui.label("Tune stores a white pattern to measure with. It ends by storing your own patterns, even if you cancel it.");
        }
        buttons(ui, |ui| {
            let erase = widgets::primary(
                ui,
                if task == Task::Tune { "Erase and tune" } else { "Erase and store" },
                None,
            );
            // An operator may have only a keyboard.
            if task == Task::Verify && ui.memory(|memory| memory.focused().is_none()) {
                erase.request_focus();
            }
            answer = erase
                .clicked()
                .then_some(Answer::Erase)
                .or(ui.button("Cancel").clicked().then_some(Answer::Close));
        });
    });
    answer.or(dismissed.then_some(Answer::Close))
}

pub fn result_ui(ui: &Ui, report: &Report) -> Option<Answer> {
    let (palette, measured, mut answer) = (Palette::of(ui), &report.measured, None);
    let tuned = if let Ok(Done::Tuned(tuned)) = &report.result { Some(tuned) } else { None };
    let title = match (tuned, report.job.task) {
        (Some(_), _) => "Tuned",
        (None, Task::Tune) => "Tune did not succeed",
        (None, _) => "The scan did not succeed",
    };
    let dismissed = modal(
        ui,
        title,
        if measured.sweep.points.is_empty() && tuned.is_none() { 460.0 } else { WIDTH },
        |ui| {
            egui::ScrollArea::vertical()
                .max_height(ui.content_rect().height() - 170.0)
                .min_scrolled_height(ui.content_rect().height() - 170.0)
                .show(ui, |ui| {
                    match (&report.result, tuned) {
                        (_, Some(tuned)) => {
                            let text = format!(
                                "The confirming scan is in sync, and {}% of its pixels decode.",
                                words::decimal(100.0 * tuned.decoded, 1)
                            );
                            widgets::message(
                                ui,
                                (Icon::CircleCheck, palette.good),
                                RichText::new(text).color(palette.good),
                            );
                            tuned.findings.iter().for_each(|finding| {
                                widgets::message(ui, palette.severity(finding.severity), &finding.message)
                            });
                        }
                        (Err(error), _) => failure_ui(ui, error, report.job.task),
                        _ => {}
                    }
                    report
                        .notes
                        .iter()
                        .for_each(|note| widgets::message(ui, palette.severity(Severity::Note), note));
                    let figures =
                        [("The trigger latency", measured.latency), ("The shortest period", measured.period)];
                    let figures: Vec<String> = figures
                        .iter()
                        .filter_map(|(name, time)| Some(format!("{name} is {}.", time.as_ref()?.rounded())))
                        .collect();
                    if !figures.is_empty() {
                        ui.label(format!(
                            "{} It took {}.",
                            figures.join(" "),
                            words::count(measured.frames, "frame")
                        ));
                    }
                    if !measured.sweep.points.is_empty() {
                        sweep_ui(ui, &measured.sweep);
                    }
                    tuned.inspect(|tuned| changes_ui(ui, "Tune", &tuned.solved));
                });
            buttons(ui, |ui| {
                answer = usual_answer(ui, "Close").then_some(Answer::Close);
                if tuned.is_some() {
                    answer = answer.or(ui.button("Open the scan").clicked().then_some(Answer::OpenScan));
                    ui.weak("Undo takes the changes back.");
                }
            });
        },
    );
    answer.or(dismissed.then_some(Answer::Close))
}

fn failure_ui(ui: &mut Ui, error: &RigError, task: Task) {
    let unchanged = if task == Task::Tune { " The preset is unchanged." } else { "" };
    widgets::message(
        ui,
        Palette::of(ui).severity(Severity::Error),
        words::sentence(&error.to_string()) + unchanged,
    );
}

/// The measured light over the predicted curve.
fn sweep_ui(ui: &mut Ui, sweep: &Sweep) {
    let palette = Palette::of(ui);
    let scaled = |points: &[Point]| {
        points.iter().map(|(delay, level)| [delay.as_micros_f64(), 100.0 * level]).collect::<Vec<_>>()
    };
    let plot = Plot::new("sweep")
        .height(190.0)
        .grid_color(palette.line)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .x_grid_spacer(egui_plot::uniform_grid_spacer(|grid| {
            [1.0, 5.0, 10.0].map(|times| times * grid_step(1.6 * (grid.bounds.1 - grid.bounds.0)))
        }))
        .x_axis_label("Trigger delay, µs")
        .y_axis_label("Mean level, %")
        .legend(Legend::default().position(egui_plot::Corner::LeftTop))
        .include_y(0.0);
    let shown = plot.show(ui, |plot| {
        for line in &sweep.predicted {
            plot.line(
                Line::new("With the preset's latency", scaled(line))
                    .color(palette.weak)
                    .style(LineStyle::dashed_loose()),
            );
        }
        for line in &sweep.fitted {
            plot.line(Line::new("With the fitted latency", scaled(line)).color(palette.accent));
        }
        plot.points(Points::new("Measured", scaled(&sweep.points)).color(palette.strong).radius(2.5));
    });
    widgets::painted(shown.response, "Delay sweep");
}
