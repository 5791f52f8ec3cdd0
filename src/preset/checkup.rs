//! Testing a real projector: the trials that suit it, and the report.

use std::sync::Arc;

use super::Preset;
use crate::pattern::Sequence;
use crate::projector::{Consent, Model, Plan, Severity, Trial};
use crate::transport::Device;
use crate::words;

pub struct Step {
    pub plan: Arc<Plan>,
    pub question: &'static str,
    /// The unverified facts that it is the first to rest on.
    pub marks: Vec<String>,
    /// How the apply ended, and what the user said.
    pub outcome: Option<Result<String, String>>,
    pub answer: Option<&'static str>,
    pub remark: String,
}

fn plan(model: &Model, trial: &Trial) -> Option<Plan> {
    let preset =
        Preset::read(format!("(version: 1, projector: {}({}))", model.name, trial.settings).as_bytes())
            .ok()?;
    let mut sequence = Sequence::parse(trial.patterns).ok()?;
    (trial.adjust)(&mut sequence);
    Some(Preset { sequence, ..preset }.plan()).filter(|plan| plan.permit(Consent::default()).is_ok())
}

/// The family's first trial, and each later one that this model can run safely and that tries something new.
pub fn steps(model: &Model) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for (trial, plan) in model.checkup.trials.iter().filter_map(|trial| Some((trial, plan(model, trial)?))) {
        let marks = plan
            .problems
            .iter()
            .filter(|problem| problem.severity == Severity::Unverified)
            .map(|problem| problem.message.clone());
        let marks: Vec<String> =
            marks.filter(|mark| !steps.iter().any(|step| step.marks.contains(mark))).collect();
        if steps.is_empty() || !marks.is_empty() {
            steps.push(Step {
                plan: Arc::new(plan),
                question: trial.question,
                marks,
                outcome: None,
                answer: None,
                remark: String::new(),
            });
        }
    }
    steps
}

pub fn report(model: &Model, device: &Device, readings: &[String], steps: &[Step], wire_log: &str) -> String {
    let mut lines = vec![
        format!(
            "Stripelab {} on {}, {}",
            env!("CARGO_PKG_VERSION"),
            std::env::consts::OS,
            humantime::format_rfc3339_seconds(std::time::SystemTime::now())
        ),
        format!("{} on {} ({})", model.title, device.title, device.id),
        "\nRead-only checks".to_owned(),
    ];
    lines.extend(readings.iter().map(|reading| format!("  {}", words::one_line(reading))));
    for (number, step) in (1..).zip(steps) {
        lines.push(format!("\nTrial {number}: {}", step.question));
        lines.extend(step.marks.iter().map(|mark| format!("  Unverified: {mark}")));
        lines.push(match &step.outcome {
            None => "  Not run".to_owned(),
            Some(Ok(notes)) => format!("  Sent. {notes}"),
            Some(Err(cause)) => format!("  Failed. {cause}"),
        });
        lines.extend(
            step.answer.map(|answer| format!("  Answer: {answer}. {}", words::one_line(&step.remark))),
        );
    }
    format!("{}\n\nWire log\n{wire_log}", lines.join("\n"))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::projector::{ApplyOptions, MODELS};
    use crate::rigs::testing::Rig;

    #[test]
    fn every_unverified_mark_has_a_trial_and_the_simulator_finds_each_harmless() {
        let mut tried = BTreeSet::new();
        for model in MODELS {
            let mut rig = Rig::new(model.name, "sim");
            model.checkup.reads.iter().for_each(|read| drop(rig.raw(read).unwrap()));
            for step in steps(model) {
                rig.connection
                    .apply(&step.plan, ApplyOptions::default(), &mut |_| true)
                    .unwrap_or_else(|error| panic!("{}: {error}", step.question));
                assert_eq!(
                    rig.connection.seen_while(&|| false).unwrap().hazards,
                    [""; 0],
                    "{}",
                    step.question
                );
                tried.extend(step.marks);
            }
        }
        let sources = [
            include_str!("../projector/pico2/limits.rs"),
            include_str!("../projector/tengju/limits.rs"),
            include_str!("../projector/dlpc900/limits.rs"),
            include_str!("../projector/dlpc347x/limits.rs"),
            include_str!("../projector/dlpc350/limits.rs"),
        ];
        assert_eq!(tried.len(), sources.concat().matches(": Mark =").count(), "{tried:#?}");
        assert!(
            MODELS
                .iter()
                .filter(|model| model.has_wire())
                .all(|model| plan(model, &model.checkup.trials[0]).is_some())
        );
    }
}
