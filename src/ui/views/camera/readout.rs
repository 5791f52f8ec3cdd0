//! The tables of Camera sync: what to set on the camera, the result, and what Solve changed.

use eframe::egui::{self, Align, Label, Layout, RichText, Ui};
use lucide_icons::Icon;

use crate::camera::sync::SyncAnalysis;
use crate::preset::Solved;
use crate::projector::Plan;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;

/// The least width at which the changes fit beside the other two tables.
const THREE_TABLES: f32 = 1000.0;

pub fn ui(ui: &mut Ui, plan: &Plan, sync: &SyncAnalysis, solved: Option<&Solved>) {
    let pairs = |rows: Vec<(&str, String)>| -> Vec<Vec<String>> {
        rows.into_iter().map(|(name, value)| vec![name.to_owned(), value]).collect()
    };
    let beside = solved.filter(|_| ui.available_width() >= THREE_TABLES);
    ui.columns(if beside.is_some() { 3 } else { 2 }, |columns| {
        table(&mut columns[0], "Set on the camera", "", &pairs(sync.camera_settings()));
        let margin = solved.map_or("", |solved| &solved.result);
        table(&mut columns[1], "Result", margin, &pairs(sync.results(plan)));
        beside.inspect(|solved| changes_ui(&mut columns[2], "Solve", solved));
    });
    solved.filter(|_| beside.is_none()).inspect(|solved| changes_ui(ui, "Solve", solved));
    if let Some(solved) = solved {
        widgets::hint(ui, &solved.result);
    }
}

pub fn changes_ui(ui: &mut Ui, tool: &str, solved: &Solved) {
    let row = |change: &crate::preset::SettingChange| {
        vec![change.setting.clone(), change.before.clone(), change.after.clone()]
    };
    if solved.settings.is_empty() {
        ui.weak(format!("{tool} changed nothing."));
    } else {
        let heading = ["Setting", "Before", "After"].map(str::to_owned).to_vec();
        let rows: Vec<Vec<String>> =
            std::iter::once(heading).chain(solved.settings.iter().map(row)).collect();
        table(ui, &format!("Changed by {tool}"), &solved.changes.join("\n"), &rows);
    }
}

/// Names at the left and values at the right. Its button copies it with tabs between the cells, for a spreadsheet.
fn table(ui: &mut Ui, title: &str, help: &str, rows: &[Vec<String>]) {
    let palette = Palette::of(ui);
    let frame =
        egui::Frame::new().stroke((1.0, palette.line)).corner_radius(4).inner_margin(egui::vec2(8.0, 3.0));
    frame.show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.horizontal(|ui| {
            let heading = ui.label(RichText::new(title).strong());
            if !help.is_empty() {
                heading.on_hover_text(help);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if widgets::icon_button(ui, Icon::Copy, &format!("Copy \"{title}\""), None).clicked() {
                    ui.copy_text(rows.iter().map(|row| row.join("\t") + "\n").collect());
                }
            });
        });
        ui.spacing_mut().interact_size.y = 17.0;
        for row in rows {
            ui.horizontal(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    for (index, cell) in row.iter().enumerate().skip(1).rev() {
                        let right = ui.cursor().right();
                        let text = if index + 1 == row.len() {
                            RichText::new(cell)
                        } else {
                            RichText::new(cell).weak()
                        };
                        let width = ui.add(Label::new(text).truncate()).rect.width();
                        if index > 1 {
                            ui.add_space((right - ui.cursor().right()).max(100.0) - width);
                        }
                    }
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        ui.add(Label::new(RichText::new(&row[0]).weak()).truncate());
                    });
                });
            });
        }
    });
}
