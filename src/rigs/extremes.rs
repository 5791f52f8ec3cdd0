//! Presets whose fields hold the most extreme values that their types allow.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;

use super::testing::{Rig, cases};
use crate::camera::sync::SyncAnalysis;
use crate::preset::reader::read;
use crate::projector::MODELS;

const VALUES: [&str; 18] = [
    "0",
    "1",
    "255",
    "4294967295",
    "-1e300",
    "1e300",
    "true",
    "false",
    "\"0 us\"",
    "\"1 ns\"",
    "\"3600 s\"",
    "\"-3600 s\"",
    "[0, 0]",
    "[4294967295]",
    "(0, 0)",
    "(4294967295, 4294967295)",
    "(4294967295, 0, 1)",
    "\"\"",
];

/// Each field of a struct with the texts that it takes. The reader's complaints name the fields and the variants.
fn fields(within: &dyn Fn(&str) -> String) -> Vec<Vec<String>> {
    let names = |probe: &str, within: &dyn Fn(&str) -> String| -> Vec<String> {
        let complaint =
            read(within(probe).as_bytes()).err().map_or_else(String::new, |fault| fault.to_string());
        let listed = complaint.split_once("`zz`").and_then(|(_, rest)| rest.split_once("expected"));
        listed.iter().flat_map(|(_, list)| list.split('`').skip(1).step_by(2)).map(str::to_owned).collect()
    };
    let values = |name: String| {
        let inner = |value: &str| within(&format!("{name}: {value}"));
        let nested = fields(&|field| inner(&format!("({field})"))).concat();
        let all = VALUES
            .map(str::to_owned)
            .into_iter()
            .chain(names("zz", &inner))
            .chain(nested.iter().map(|field| format!("({field})")));
        all.filter(|value| read(inner(value).as_bytes()).is_ok())
            .map(|value| format!("{name}: {value}"))
            .collect::<Vec<_>>()
    };
    names("zz: 0", within).into_iter().map(values).filter(|values| !values.is_empty()).collect()
}

fn text(model: &str, [settings, camera, cue]: [&str; 3]) -> String {
    format!(
        "(version: 1, projector: {model}({settings}), camera: ({camera}), sequence: [(pattern: white, cue: ({cue})), (pattern: black)])"
    )
}

type Parts = [Vec<Vec<String>>; 3];

static CHOICES: LazyLock<Vec<Parts>> = LazyLock::new(|| {
    let part = |model: &str, part: usize| {
        fields(&|field| text(model, [0, 1, 2].map(|own| if own == part { field } else { "" })))
    };
    let (camera, cue) = (part("pico2", 1), part("pico2", 2));
    MODELS.iter().map(|model| [part(model.name, 0), camera.clone(), cue.clone()]).collect()
});

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn any_preset_that_opens_is_refused_or_runs_without_harm(model in 0..MODELS.len(), mode: Index, picks: [[(Index, Index); 3]; 3], counts in [1..4_usize, 0..2, 0..2]) {
        let parts = [0, 1, 2].map(|part| {
            let fields = &CHOICES[model][part];
            let mut chosen: Vec<&str> = picks[part][..counts[part]].iter().map(|(field, value)| value.get(field.get::<Vec<String>>(fields)).as_str()).collect();
            let mode = format!("mode: {}", mode.get(MODELS[model].modes).replace('-', "_"));
            chosen.extend((part == 0).then_some(mode.as_str()));
            chosen.sort_unstable();
            chosen.dedup_by_key(|field| field.split(':').next());
            chosen.join(", ")
        });
        let text = text(MODELS[model].name, parts.each_ref().map(String::as_str));
        let Ok(preset) = read(text.as_bytes()) else { return Err(TestCaseError::reject(text)) };
        let plan = preset.plan();
        let sync = SyncAnalysis::new(&plan, preset.camera.as_ref().unwrap());
        for fix in plan.problems_with(&[], &sync.problems).into_iter().filter_map(|problem| problem.fix) {
            let mut fixed = preset.clone();
            fixed.change(fix.change);
            prop_assert!(fixed.plan().model == plan.model, "{text}");
        }
        prop_assert!(preset.solve(Default::default()).ok().is_none_or(|solved| solved.preset.projector.model() == plan.model), "{text}");
        let mut rig = Rig::new(plan.model.name, "sim");
        let applied = rig.apply(&preset);
        prop_assert!(applied.is_err() || plan.first_error().is_none(), "{text}");
        prop_assert_eq!(rig.seen().hazards, [""; 0], "{}", text);
    }
}
