//! Finding a mode that can play a sequence which is too long for the chosen one.

use super::{Change, Plan, Playback, Problem, Settings, Severity};
use crate::pattern::{Renderer, Sequence, Shape, Slot};

/// The most settings that are mended to suit another mode.
const MOST_MENDS: usize = 4;

/// A mode that may have room. It is named only once it has been planned without an error.
#[derive(Clone, Debug, PartialEq)]
pub struct Roomier {
    /// Follows "use" in the message and on the button.
    pub name: String,
    /// Follows the name in the message, with its own punctuation.
    pub remark: String,
    pub settings: Settings,
}

impl Roomier {
    pub fn new(name: impl Into<String>, remark: impl Into<String>, settings: Settings) -> Self {
        Self { name: name.into(), remark: remark.into(), settings }
    }
}

/// What is to be played.
pub(super) struct Load<'a> {
    pub settings: &'a Settings,
    pub sequence: &'a Sequence,
    pub slots: &'a [Slot],
    pub playback: Playback,
}

impl Load<'_> {
    /// Completes an error about a sequence that is too long with the first of its modes that can play it.
    pub fn advise(&self, problem: &mut Problem) {
        let Some(modes) = problem.roomier.take() else { return };
        let found = modes.iter().find_map(|mode| Some((mode, self.suit(mode.settings.clone())?)));
        if found.as_ref().is_none_or(|(mode, _)| mode.settings.model() != self.settings.model()) {
            problem.message += " No other mode of this projector can play it.";
        }
        let Some((Roomier { name, remark, .. }, (settings, mended))) = found else { return };
        problem.message += &format!(" To play it whole, use {name}{remark}.");
        if !mended.is_empty() {
            problem.message +=
                &format!(" That takes more changes, which the fix makes too: {}", mended.join(" "));
        }
        *problem = problem.clone().with_fix(format!("Use {name}"), Change::Settings(Box::new(settings)));
    }

    /// The settings once they run, and the errors that were mended on the way.
    fn suit(&self, mut settings: Settings) -> Option<(Settings, Vec<String>)> {
        let mut mended = Vec::new();
        while mended.len() <= MOST_MENDS {
            let problems = self.problems_with(&settings)?;
            let Some(error) = problems.into_iter().find(|problem| problem.severity == Severity::Error) else {
                return Some((settings, mended));
            };
            match error.fix?.change {
                Change::Settings(better) if self.is_same_mode(&settings, &better) => settings = *better,
                _ => return None,
            }
            mended.push(error.message);
        }
        None
    }

    /// Another projector is offered only as it comes, and a mend must not lead away from the mode that is named.
    fn is_same_mode(&self, settings: &Settings, mended: &Settings) -> bool {
        let model = self.settings.model();
        settings.model() == model && settings.family().canvas(model) == mended.family().canvas(model)
    }

    /// `None` where finding out would mean drawing whole pictures again at another size.
    fn problems_with(&self, settings: &Settings) -> Option<Vec<Problem>> {
        let (own, model) = (self.settings.model(), settings.model());
        if model == own {
            let mut draft = settings.family().plan(model, self.sequence, self.slots);
            self.playback.apply(&mut draft, settings, self.sequence, self.slots);
            return Some(draft.problems);
        }
        if self.slots.iter().any(|slot| slot.pattern.shape() == Shape::Picture) {
            return None;
        }
        let mut sequence = self.sequence.clone();
        sequence.resize(self.settings.size(), settings.size());
        Some(Plan::new(settings, &sequence, self.playback, &mut Renderer::default()).problems)
    }
}

#[cfg(test)]
mod tests {
    use crate::projector::Settings;
    use crate::rigs::testing::preset;
    use crate::timing::Time;

    #[test]
    fn a_sequence_that_is_too_long_names_a_mode_that_plays_it() {
        let alternating = ["stripes", "stripes:axis=y"].repeat(70);
        for (model, mode, specs, named) in [
            ("pico2", "10", &["white"; 33][..], "mode 6"),
            ("dlp6500", "pre-stored", &["white"; 401], "video-pattern mode"),
            ("dlp6500", "on-the-fly", &["phase:steps=51,period=1000"], "video-pattern mode"),
            ("dlp2010", "internal", &alternating, "external mode"),
            ("dlp2010", "splash", &["stripes"; 25], "internal mode"),
            ("tj25", "loop", &["white"; 101], "the A41"),
            ("a41", "loop", &["white"; 161], "a DLP6500 in on-the-fly mode"),
            ("a41", "loop", &["white"; 401], "a DLP6500 in video-pattern mode"),
        ] {
            let mut preset = preset(model, mode, specs);
            let plan = preset.plan();
            let error = plan.first_error().unwrap_or_else(|| panic!("{model} {mode} holds it"));
            assert!(error.message.contains(&format!("use {named}")), "{}", error.message);
            preset.change(error.fix.clone().unwrap().change);
            let mended = preset.plan();
            assert_eq!(
                (mended.first_error(), mended.slots.len()),
                (None, plan.slots.len()),
                "{model} {mode}"
            );
        }
    }

    #[test]
    fn what_else_the_mode_needs_is_said_and_the_exposure_is_kept() {
        let mut preset = preset("dlp6500", "pre-stored", &["white"; 401]);
        let Settings::Dlp6500(settings) = &mut preset.projector else { panic!() };
        settings.exposure = Some(Time::micros(2000));
        let error = preset.plan().first_error().cloned().unwrap();
        assert!(error.message.contains("Put 8 in each frame"), "{}", error.message);
        preset.change(error.fix.unwrap().change);
        let plan = preset.plan();
        assert_eq!((plan.first_error(), plan.program.cue(0).exposure_us), (None, Some(2000)));
    }

    #[test]
    fn a_mode_that_cannot_play_it_is_not_named() {
        let plan = preset("dlp2010", "splash", &["built-in"; 25]).plan();
        let error = plan.first_error().unwrap();
        assert!(error.fix.is_none() && error.message.contains("No other mode"), "{}", error.message);
    }
}
