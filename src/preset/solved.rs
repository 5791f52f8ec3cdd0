//! A preset with its camera sync solved, and what that changed in words.

use std::collections::BTreeSet;

use serde_json::Value;

use super::Preset;
use crate::camera::Camera;
use crate::camera::sync::{Keep, Margin, Solution, SyncAnalysis, solve};
use crate::pattern::Cue;
use crate::projector::Plan;
use crate::timing::Time;
use crate::words;

pub struct SettingChange {
    pub setting: String,
    pub before: String,
    pub after: String,
}

pub struct Solved {
    pub preset: Preset,
    /// One sentence for each change.
    pub changes: Vec<String>,
    /// The same as rows of a table.
    pub settings: Vec<SettingChange>,
    pub margin: Margin,
    /// Which margin was used, and where there was no room for it.
    pub result: String,
}

impl Preset {
    /// Fails with the reason, in whole sentences.
    pub fn solve(&self, keep: Keep) -> Result<Solved, String> {
        let camera = self.camera.clone().unwrap_or_else(|| self.plan().fit(Camera::default(), None));
        let given = Solution {
            settings: self.projector.clone(),
            sequence: self.sequence.clone(),
            playback: self.playback,
            camera,
        };
        solve(&given, keep).map(|(solution, margin)| self.with(solution, margin))
    }

    /// A solution of another preset, with all in which it differs from this one.
    pub fn compared_with(&self, solved: Solved) -> Solved {
        let Self { projector: settings, sequence, playback, camera, .. } = solved.preset;
        let before = Self {
            camera: self.camera.clone().or_else(|| Some(self.plan().fit(Camera::default(), None))),
            ..self.clone()
        };
        before.with(
            Solution { settings, sequence, playback, camera: camera.unwrap_or_default() },
            solved.margin,
        )
    }

    fn with(&self, Solution { settings, sequence, playback, camera }: Solution, margin: Margin) -> Solved {
        let preset =
            Self { projector: settings, sequence, playback, camera: Some(camera.clone()), ..self.clone() };
        let (plan, old_plan, mut rows) = (preset.plan(), self.plan(), Vec::new());
        let json = |preset: &Self| {
            let usual = |camera: Camera| Camera {
                output: camera.output.clone().or(Some(plan.model.ports[0].name.to_owned())),
                ..camera
            };
            let projector = serde_json::to_value(&preset.projector).unwrap_or_default();
            [
                projector[plan.model.name].clone(),
                serde_json::to_value(preset.camera.clone().map(usual)).unwrap_or_default(),
            ]
        };
        for ((owner, old), new) in ["", "camera "].into_iter().zip(json(self)).zip(json(&preset)) {
            compare(owner, &old, &new, &mut rows);
        }
        let sentence = |row: &SettingChange| format!("{} from {} to {}.", row.setting, row.before, row.after);
        let mut changes: Vec<String> = rows.iter().map(sentence).collect();
        let had = self.sequence.entries.iter().filter(|entry| entry.lead_in).count();
        changes.extend(match plan.lead_ins[..] {
            [] => (had > 0).then(|| "The lead-in is no longer needed, and was removed.".to_owned()),
            [.., last] if last + 1 == plan.lead_ins.len() => Some(format!(
                "The trigger cannot lead the light by the camera's latency, so each frame is triggered from the pattern before. {} first as a lead-in, so that frame 0 is still your first pattern.",
                if last == 0 { "A black pattern comes".to_owned() } else { format!("{} black patterns come", last + 1) }
            )),
            _ => Some("The trigger cannot lead the light by the camera's latency, so a black lead-in before each pattern gives its trigger.".to_owned()),
        });
        if playback.show_each != self.playback.show_each {
            changes.push(format!(
                "Show each pattern from {} to {} times.",
                self.playback.show_each, playback.show_each
            ));
        }
        if playback.start != self.playback.start {
            changes.push(
                "A marker frame now comes before the sequence, so that its start can be found.".to_owned(),
            );
        }
        let waits = |plan: &Plan| plan.awaited_triggers().map_or(0, |input| input.pulses.len());
        let sync = SyncAnalysis::new(&plan, &camera);
        if sync.leads && waits(&plan) != waits(&old_plan) {
            changes.push("Each pattern now waits for the camera's trigger.".to_owned());
        }
        let has = |preset: &Self, test: fn(&Cue) -> bool| {
            preset.sequence.entries.iter().any(|entry| test(&entry.cue))
        };
        if has(self, |cue| cue.clear == Some(false)) && !has(&preset, |cue| cue.clear == Some(false)) {
            changes.push("The patterns are now cleared after their exposure, so that none is held into the next frame.".to_owned());
        }
        let own_darks = |preset: &Self| {
            let own = preset.sequence.entries.iter().filter(|entry| !entry.lead_in);
            let darks = own.map(|entry| (entry.cue.pre_dark_us, entry.cue.dark_us));
            darks.filter(|&darks| darks != (None, None)).collect::<BTreeSet<_>>()
        };
        if own_darks(self) != own_darks(&preset) {
            changes.push("The patterns' own dark times have changed to suit the camera.".to_owned());
        }
        let others = |preset: &Self, plan: &Plan| {
            let all = |yes: bool| if yes { "yes" } else { "no" }.to_owned();
            [
                ("Lead-ins", plan.lead_ins.len().to_string()),
                ("Show each pattern", words::count(preset.playback.show_each as usize, "time")),
                ("First frame", preset.playback.start.name().to_lowercase()),
                (
                    "Patterns wait for the camera",
                    all(sync.leads && waits(plan) >= plan.timeline.showings.len()),
                ),
                ("Patterns are held", all(has(preset, |cue| cue.clear == Some(false)))),
                (
                    "Patterns' own dark times",
                    words::list(
                        own_darks(preset).iter().map(|&(_, dark)| Time::micros(dark.unwrap_or(0).into())),
                    ),
                ),
            ]
        };
        for ((setting, before), (_, after)) in others(self, &old_plan).into_iter().zip(others(&preset, &plan))
        {
            rows.extend((before != after).then(|| SettingChange {
                setting: setting.to_owned(),
                before,
                after,
            }));
        }
        Solved { preset, changes, settings: rows, margin, result: margin.in_words(sync.margins) }
    }
}

/// Fields that the window calls otherwise than a preset does.
const PANEL_WORDS: [(&str, &str); 12] = [
    ("in1", "trigger in 1"),
    ("out1", "trigger out 1"),
    ("out2", "trigger out 2"),
    ("pre_dark", "pre-exposure dark time"),
    ("post_dark", "post-exposure dark time"),
    ("dark", "dark time"),
    ("lead", "rising delay"),
    ("trail", "falling delay"),
    ("exposure", "exposure time"),
    ("period", "frame period"),
    ("per_frame", "patterns in a frame"),
    ("edge", "trigger activation"),
];

fn compare(name: &str, old: &Value, new: &Value, changes: &mut Vec<SettingChange>) {
    let shown = |value: &Value| match value {
        Value::String(text) => text.parse::<Time>().map_or_else(|_| text.clone(), |time| time.to_string()),
        Value::Null => "automatic".to_owned(),
        Value::Bool(yes) => if *yes { "yes" } else { "no" }.to_owned(),
        other => other.to_string(),
    };
    if let Value::Object(fields) = new {
        let removed =
            old.as_object().into_iter().flat_map(|old| old.keys()).filter(|key| !fields.contains_key(*key));
        for key in fields.keys().chain(removed) {
            compare(
                &format!(
                    "{name}{} ",
                    PANEL_WORDS.iter().find(|(field, _)| field == key).map_or_else(
                        || key.replace('_', " ").replace("auxsync", "AUXSYNC"),
                        |(_, words)| (*words).to_owned()
                    )
                ),
                &old[key],
                &new[key],
                changes,
            );
        }
    } else if old != new {
        let setting = words::sentence(name.trim_end()).trim_end_matches('.').to_owned();
        changes.push(SettingChange { setting, before: shown(old), after: shown(new) });
    }
}
