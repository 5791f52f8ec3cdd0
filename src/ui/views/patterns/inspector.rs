//! The panel beside the preview: the current pattern's parameters, and the decode proof.

use eframe::egui::{self, RichText, Ui};
use lucide_icons::Icon;

use super::{Editor, cues, params, proof};
use crate::pattern::{Showable, Source};
use crate::ui::views::settings;
use crate::ui::widgets;
use crate::words;

const PROVING: &str = "Checking the decoding…";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Tab {
    #[default]
    Slots,
    Pattern,
    Timing,
    Decoding,
}

#[derive(Default)]
pub struct Inspector {
    tab: Tab,
    /// Adjust only the selected patterns, not their whole set.
    only_selected: bool,
}

impl Inspector {
    pub fn show_pattern(&mut self) {
        self.tab = Tab::Pattern;
    }

    pub fn ui(&mut self, ui: &mut Ui, editor: &mut Editor<'_>) {
        let has_slots = editor.plan.canvas.showable == Showable::CentredGray;
        let tabs = [
            (Tab::Slots, "Slots", has_slots),
            (Tab::Pattern, "Pattern", true),
            (Tab::Timing, "Pattern timing", editor.plan.canvas.cued),
            (Tab::Decoding, "Decoding", true),
        ];
        let tabs: Vec<(Tab, &str)> =
            tabs.into_iter().filter(|tab| tab.2).map(|(tab, name, _)| (tab, name)).collect();
        let mut tab = if tabs.iter().any(|(tab, _)| *tab == self.tab) { self.tab } else { Tab::Pattern };
        let before = tab;
        ui.horizontal(|ui| widgets::tabs(ui, &mut tab, &tabs));
        if before != Tab::Decoding {
            let verdict = egui::Panel::bottom("verdict")
                .frame(egui::Frame::new().inner_margin(egui::Margin { top: 5, ..Default::default() }));
            if verdict.show(ui, |ui| verdict_ui(ui, editor)).inner {
                tab = Tab::Decoding;
            }
        }
        if tab != before {
            self.tab = tab;
            ui.request_repaint();
        }
        // The old tab is drawn once more, so that a number that was being typed in it is taken.
        egui::ScrollArea::vertical().id_salt(before as u8).auto_shrink(false).show(ui, |ui| match before {
            Tab::Slots => settings::pico2_slots_ui(ui, editor),
            Tab::Pattern => self.pattern_ui(ui, editor),
            Tab::Timing => cues::ui(ui, editor),
            Tab::Decoding if !editor.is_proved => drop(ui.weak(PROVING)),
            Tab::Decoding => proof::ui(ui, editor.proofs, editor.slots),
        });
    }

    fn pattern_ui(&mut self, ui: &mut Ui, editor: &mut Editor<'_>) {
        let Some((slot, entry)) = editor.current() else {
            return widgets::hint(ui, "Add a pattern, and its parameters appear here.");
        };
        ui.add(egui::Label::new(RichText::new(slot.describe(editor.sequence)).size(14.0).strong()).wrap());
        match &entry.pattern {
            Source::Image(image) => {
                widgets::hint(ui, &format!("Imported at {}, and stored inside the preset.", image.size()))
            }
            source => widgets::hint(ui, source.family().map_or("", |family| family.about)),
        }
        let mut edited = entry.clone();
        params::ui(ui, edited.pattern.params());
        if edited.pattern != entry.pattern {
            edited.pattern.keep_one_direction(entry.pattern.clone());
            editor.set_source(&edited.pattern);
        }
        ui.add_space(2.0);
        widgets::section(ui, "Adjust", true, |ui| {
            let (set, selected) = (editor.current_set(), editor.selection.chosen.clone());
            // With several patterns selected, those are plainly what is meant.
            let mut only_selected = self.only_selected || selected.len() > 1;
            if selected.len() > 1 {
                widgets::hint(
                    ui,
                    &format!("Applies to the {} selected.", words::count(selected.len(), "pattern")),
                );
            } else if set.len() > 1 {
                widgets::row(
                    ui,
                    "Apply to",
                    "The set is every pattern from this generator, or those imported with it",
                    |ui| {
                        widgets::segments(
                            ui,
                            &mut only_selected,
                            &[(false, &format!("Set of {}", set.len())), (true, "This one")],
                        );
                    },
                );
                self.only_selected = only_selected;
            }
            let mut adjusted = entry.clone();
            params::ui(ui, adjusted.adjustments());
            if adjusted != *entry {
                editor.adjust(if only_selected { &selected } else { &set }, entry, &adjusted);
            }
        });
    }
}

/// Returns whether the user asked for more.
fn verdict_ui(ui: &mut Ui, editor: &Editor<'_>) -> bool {
    if editor.is_proved {
        return proof::verdict_ui(ui, editor.proofs, editor.slots);
    }
    let button = egui::Button::new((widgets::icon(Icon::Ellipsis).weak(), RichText::new(PROVING).weak()));
    ui.add(button.frame_when_inactive(false).truncate()).accessible_name(PROVING).clicked()
}
