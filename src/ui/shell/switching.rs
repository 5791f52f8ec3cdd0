//! Switching the open preset to another projector, and the report of what that changed.

use eframe::egui::Ui;
use lucide_icons::Icon;

use super::app::App;
use crate::preset::Preset;
use crate::preset::switch::Switched;
use crate::projector::Settings;
use crate::ui::action::Action;
use crate::ui::state::background::{self, Task};
use crate::ui::widgets;
use crate::ui::widgets::notice::banner;

/// The last switch. The projector changes at once, and its mode follows when the search for one has ended.
pub struct Switch {
    before: Preset,
    after: Switched,
    search: Option<Task<Switched>>,
}

impl Switch {
    pub fn is_searching(&self) -> bool {
        self.search.is_some()
    }
}

impl App {
    /// `settings` are the projector's usual ones, or those that a fix has `offered`.
    pub fn switch_projector(&mut self, settings: Settings, offered: bool) {
        // A projector that was only passed through has nothing to remember.
        let passing = self
            .switch
            .take()
            .filter(|last| last.is_searching() && last.after.preset == self.document.preset);
        let before = passing.map_or_else(|| self.document.preset.clone(), |last| last.before);
        self.document.remembered.keep(&before);
        let returned =
            self.document.remembered.of(settings.model()).map(|earlier| before.returned_to(earlier));
        let after = returned.clone().unwrap_or_else(|| before.moved_to(settings.clone()));
        let from = before.clone();
        let search = (offered || returned.is_none()).then(|| {
            background::start(&self.gate, move || match returned {
                Some(returned) if returned.preset.plan().first_error().is_none() => returned,
                Some(_) => {
                    let mut fitted = from.fitted_to(settings, offered);
                    fitted
                        .changes
                        .insert(0, "Its earlier settings cannot play this and are replaced.".to_owned());
                    fitted
                }
                None => from.fitted_to(settings, offered),
            })
        });
        self.camera.stop_solving();
        self.document.settle();
        self.document.preset = after.preset.clone();
        self.document.settle();
        self.switch = Some(Switch { before, after, search });
        self.take_switched();
    }

    /// Takes the mode that was found, unless the user has edited the preset meanwhile.
    pub fn take_switched(&mut self) {
        let model = self.document.preset.projector.model();
        self.switch.take_if(|switch| switch.after.preset.projector.model() != model);
        let Some(switch) = &mut self.switch else { return };
        let Some(found) = switch.search.as_mut().and_then(Task::take) else { return };
        switch.search = None;
        if self.document.preset == switch.after.preset {
            self.document.amend(found.preset.clone());
            switch.after = found;
        } else {
            switch
                .after
                .changes
                .insert(0, "No mode was chosen for you, because you edited meanwhile.".to_owned());
        }
    }

    /// The lines under the top bar: what a switch changed, and what a lesson suggests.
    pub fn banners_ui(&mut self, ui: &mut Ui) {
        if let Some(Switch { after, search, .. }) = &self.switch {
            let changes =
                if search.is_some() { "Choosing a mode…".to_owned() } else { after.changes.join(" ") };
            let text = format!("Switched to the {}. {changes}", after.preset.projector.model().title);
            let obstacle = (after.preset != self.document.preset).then_some(
                "You have edited the preset since. Choose the earlier projector, or use Edit > Undo.",
            );
            let dismissed = banner(ui, "Dismiss the report", Icon::ArrowLeftRight, &text, |ui| {
                if widgets::button(ui, Icon::Undo2, "Undo switch", obstacle).clicked() {
                    self.actions.push(Action::Undo);
                }
            });
            self.switch.take_if(|switch| dismissed && !switch.is_searching());
        }
        if let Some(step) = self.document.next_step.filter(|_| self.view != crate::ui::action::View::Learn)
            && banner(ui, "Dismiss the suggestion", Icon::Lightbulb, &format!("Try this: {step}."), |_| ())
        {
            self.document.next_step = None;
        }
    }
}
