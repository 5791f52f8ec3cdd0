//! Apply and verify: the bench is green only when a scan of the preset decodes.

use std::sync::Arc;

use eframe::egui::{self, Button, RichText, Ui, vec2};
use lucide_icons::Icon;

use super::Bench;
use crate::preset::Preset;
use crate::ui::action::Action;
use crate::ui::state::camera::CameraSession;
use crate::ui::state::device::DeviceSession;
use crate::ui::widgets;
use crate::ui::widgets::theme::Palette;
use crate::words;
use crate::worker::camera::{Done, Report, Task};
use crate::worker::rig::RigError;

pub const BUTTON: egui::Vec2 = vec2(190.0, 56.0);

impl Bench {
    /// Returns the preset to verify, if one can be sent.
    pub fn begin_verifying(&mut self, session: &DeviceSession) -> Option<Preset> {
        let card = self.card().filter(|_| self.obstacle(session).is_none())?;
        (self.result, self.stopped, self.lit, self.steps, self.verifies) = (None, false, None, 0, true);
        self.running = card.plan.clone().ok();
        self.sending = Some((Arc::clone(&card), session.picked.clone()));
        card.preset.as_deref().cloned()
    }

    pub fn take_verdict(&mut self, report: &Report) {
        let told = |first: &str| {
            std::iter::once(first)
                .chain(report.notes.iter().map(String::as_str))
                .collect::<Vec<_>>()
                .join(" ")
        };
        match &report.result {
            Ok(Done::Verified(decoded)) => self.finish(Ok(told(decoded))),
            Err(RigError::Cancelled) | Ok(_) => self.interrupt(),
            Err(error) => self.finish(Err(told(&words::sentence(&error.to_string())))),
        }
    }

    pub(super) fn verifying(
        &self,
        palette: &Palette,
        cameras: &CameraSession,
    ) -> Option<(Icon, egui::Color32, String)> {
        let ((card, _), running) = (self.sending.as_ref()?, cameras.running.as_ref()?);
        Some((
            Icon::Hourglass,
            palette.accent,
            format!("Verifying \"{}\": {}", card.name, running.step.0.to_lowercase()),
        ))
    }

    pub(super) fn verify_ui(
        &self,
        ui: &mut Ui,
        session: &DeviceSession,
        cameras: &CameraSession,
        actions: &mut Vec<Action>,
    ) {
        if cameras.picked.is_some() {
            let obstacle = self.obstacle(session).or_else(|| cameras.obstacle(session));
            let (palette, text) = (Palette::of(ui), RichText::new("Apply and verify").size(20.0));
            let button = match obstacle {
                None => Button::new(text.color(palette.on_accent)).fill(palette.accent),
                Some(_) => Button::new(text),
            };
            if widgets::guarded(ui, button.min_size(BUTTON), obstacle.as_deref())
                .on_hover_text("The bar turns green only when a scan decodes (Enter)")
                .clicked()
            {
                actions.push(Action::Run(Task::Verify));
            }
        }
    }
}
