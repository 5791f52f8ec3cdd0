//! What holds for every projector, mode and camera.

use proptest::prelude::*;

use super::*;
use crate::projector::{Plan, Playback, Start};
use crate::rigs::testing::cases;
use crate::timing::{Edge, Slope};

fn cameras() -> impl Strategy<Value = Camera> {
    let latency = prop_oneof![Just(0), 0..20_000_i64, 0..1_000_000_i64];
    let readout = prop_oneof![Just(0), 0..3000_i64, 0..60_000_i64];
    let exposure = prop_oneof![50..1000_i64, 100..20_000_i64];
    let shutter =
        prop::sample::select(vec![Shutter::Global, Shutter::Global, Shutter::Rolling, Shutter::GlobalReset]);
    let leads = prop::option::weighted(0.15, Just(true));
    (latency, exposure, readout, any::<bool>(), shutter, 0..9000_i64, 0..60_i64, leads).prop_map(
        |(latency, exposure, readout, overlap, shutter, skew, pulse, leads)| Camera {
            latency: Time::nanos(latency),
            overlap,
            shutter,
            skew: us(skew),
            least_pulse: us(pulse),
            leads,
            ..camera(0, exposure, readout)
        },
    )
}

/// Each family is drawn as often as the others, and each of its modes alike.
fn setups() -> impl Strategy<Value = (Preset, &'static str)> {
    let names =
        ["pico2", "pico2", "tj25", "a41", "dlp5500", "dlp6500", "dlp9000", "dlp2010", "dlp3010", "dlp4710"];
    (cameras(), prop::sample::select(names.to_vec()), 0..12_usize, any::<bool>()).prop_map(
        |(camera, name, mode, grey)| {
            let modes = Model::named(name).unwrap().modes;
            let mode = modes[mode % modes.len()];
            let runs = |preset: &Preset| preset.plan().first_error().is_none();
            let own = grey.then(|| preset(name, mode, &["phase:steps=3"])).filter(runs);
            let short = || Some(preset(name, mode, &["gray:cell=128"])).filter(runs);
            (
                Preset {
                    camera: Some(camera),
                    ..own.or_else(short).unwrap_or_else(|| preset(name, mode, &[]))
                },
                mode,
            )
        },
    )
}

/// Follows the camera trigger by trigger, and adds up each of five rows flash by flash, without the analysis.
/// Gives each frame's pattern, or nothing for a frame that holds two.
fn photographed(plan: &Plan, camera: &Camera) -> Vec<Option<usize>> {
    let timeline = &plan.timeline;
    let starts: Vec<Time> = if camera.leads == Some(true) {
        (0..plan.slots.len() as i64).map(|frame| camera.period.unwrap() * frame).collect()
    } else {
        let signal =
            timeline.signals.iter().find(|signal| Some(signal.name) == camera.output.as_deref()).unwrap();
        let rising = (camera.edge == Slope::Rising) != signal.active_low;
        let mut edges: Vec<Time> = signal
            .pulses
            .iter()
            .map(|pulse| if rising { pulse.span.start } else { pulse.span.end })
            .collect();
        edges.dedup_by(|next, taken| *next - *taken < camera.least_period());
        edges.into_iter().map(|edge| edge + camera.latency).collect()
    };
    let frame = |start: Time| {
        let mut seen: Vec<Option<usize>> = Vec::new();
        for row in 0..5 {
            let [opens, closes] = camera.lag().map(|lag| lag * row / 4);
            let window = crate::timing::Span { start: start + opens, end: start + camera.exposure + closes };
            for showing in
                timeline.showings.iter().filter(|showing| showing.span.overlap(window) > Time::ZERO)
            {
                let held = timeline
                    .light_in(showing.span)
                    .iter()
                    .fold(Time::ZERO, |sum, flash| sum + flash.span.overlap(window));
                seen.extend((held * 1000 > timeline.longest_light().unwrap()).then_some(showing.pattern));
            }
        }
        seen.dedup();
        (seen.len() == 1).then(|| seen[0]).flatten().filter(|pattern| !plan.lead_ins.contains(pattern))
    };
    starts.into_iter().map(frame).collect()
}

/// Coarse changes that a user could make by hand, without the solver's arithmetic.
fn by_hand(given: &Preset, keep: Keep) -> impl Iterator<Item = Preset> {
    let (plan, camera) = (given.plan(), given.camera.clone().unwrap());
    let (model, light) = (plan.model, plan.timeline.longest_light().unwrap_or(us(1)));
    let mode = serde_json::to_value(&given.projector).unwrap()[model.name]["mode"].to_string();
    let mode = mode.trim_matches('"').replace('_', "-");
    let timed = [(0, 0), (0, 1500), (1500, 1500), (0, 12_000), (0, 70_000), (11_000, 70_000)]
        .into_iter()
        .filter_map(|(pre, post)| {
            let requested = NewSettings {
                mode: Some(mode.clone()),
                pre_dark: (pre > 0).then(|| us(pre)),
                post_dark: (post > 0).then(|| us(post)),
                ..NewSettings::default()
            };
            (model.settings)(&requested).ok()
        });
    let mut presets = Vec::new();
    for settings in timed {
        for delay in [None, Some(-camera.latency), Some(-camera.latency - camera.lag()[0]), Some(us(400))] {
            let mut preset = Preset { projector: settings.clone(), ..given.clone() };
            let plan = preset.plan();
            for (edge, offset) in
                delay.into_iter().flat_map(|delay| [(Edge::Leading, delay), (Edge::Trailing, delay + us(70))])
            {
                preset.projector.family_mut().move_edge(&plan, model.ports[0].name, edge, offset);
            }
            let repeats: &[u32] = if plan.packing.is_some() { &[1, 2, 3, 5] } else { &[1] };
            let start = if plan.packing.is_some() { Start::Marker } else { Start::Unmarked };
            presets.extend(
                repeats
                    .iter()
                    .map(|&show_each| Preset { playback: Playback { show_each, start }, ..preset.clone() }),
            );
        }
    }
    let around = light + camera.lag()[0];
    let exposures = if keep.exposure {
        vec![camera.exposure]
    } else {
        vec![light / 8, light / 2, around, around + us(30)]
    };
    presets.into_iter().flat_map(move |preset| {
        let plan = preset.plan();
        let runs = plan.first_error().is_none() && plan.timeline.longest_light() == Some(light);
        let cameras = exposures
            .iter()
            .map(|exposure| Camera { exposure: exposure.whole_micros_up(), ..camera.clone() });
        let accepted: Vec<Camera> =
            cameras.filter(|camera| runs && SyncAnalysis::new(&plan, camera).fault().is_none()).collect();
        accepted.into_iter().map(move |camera| Preset { camera: Some(camera), ..preset.clone() })
    })
}

/// The times that a sentence sets against each other with "but" or "too little".
fn compared_figures(message: &str) -> Option<(String, String)> {
    let times = |text: &str| -> Vec<String> {
        let words: Vec<&str> = text.split([' ', ',']).map(|word| word.trim_end_matches('.')).collect();
        words
            .windows(2)
            .filter(|pair| ["µs", "ms", "s"].contains(&pair[1]))
            .map(|pair| pair.concat())
            .collect()
    };
    let sentence = message
        .split(". ")
        .find(|sentence| [", but ", ", too "].iter().any(|word| sentence.contains(word)))?;
    let (left, right) = sentence.split_once(", but ").or_else(|| sentence.split_once(", too "))?;
    Some((times(left).pop()?, times(right).into_iter().next()?))
}

proptest! {
    #![proptest_config(cases(160))]

    #[test]
    fn a_solution_gives_each_pattern_one_frame_of_its_own((given, mode) in setups(), exposure: bool) {
        let (camera, name) = (given.camera.clone().unwrap(), given.projector.model().name);
        match given.solve(Keep { exposure, period: false }) {
            Ok(solved) => {
                let (plan, sync) = (solved.preset.plan(), sync(&solved.preset));
                prop_assert_eq!((plan.first_error(), sync.fault(), sync.capture.missed_triggers()), (None, None, 0));
                let mut frames = photographed(&plan, &sync.camera);
                let marked = if plan.playback.start == Start::Marker { frames.iter().position(Option::is_some).unwrap() } else { 0 };
                let frames: Vec<_> = frames.drain(marked..).map(|pattern| pattern.map(|index| plan.number_without_lead_ins(index))).collect();
                let wanted: Vec<_> = (0..given.plan().slots.len()).map(Some).collect();
                prop_assert!(frames.starts_with(&wanted), "{} {}: {:?}", name, mode, frames);
                prop_assert_eq!((sync.camera.latency, sync.camera.readout), (camera.latency, camera.readout));
                prop_assert!(!exposure || sync.camera.exposure == camera.exposure);
                prop_assert_eq!(plan.timeline.longest_light(), given.plan().timeline.longest_light());
            }
            // With a table of its own and a free exposure, a controller can serve any camera.
            Err(why) => prop_assert!(exposure || !["on-the-fly", "internal"].contains(&mode), "{} {}: {}", name, mode, why),
        }
    }

    #[test]
    fn solve_finds_a_solution_wherever_a_coarse_search_does((given, _) in setups(), exposure: bool) {
        let keep = Keep { exposure, period: false };
        if let Err(why) = given.solve(keep) {
            let found = by_hand(&given, keep).next().map(|preset| preset.to_text());
            prop_assert!(found.is_none(), "{}\n{}", why, found.unwrap_or_default());
        }
    }

    #[test]
    fn advice_names_only_what_the_mode_has_and_compares_figures_that_differ((given, mode) in setups(), nearly in -3..3_i64) {
        let (plan, camera) = (given.plan(), given.camera.clone().unwrap());
        // A camera that is busy for very nearly a pattern's period gives the figures that are hardest to tell apart.
        let close = Camera { readout: Time::ZERO, exposure: Time::period_of(plan.rate_hz) + Time::nanos(nearly), ..Camera::default() };
        let name = plan.model.name;
        let lacks = [
            ("dark time", ["pico2", "tj25"].contains(&name)),
            ("modes 10", !["10", "11"].contains(&mode)),
            ("repeats", !["tj25", "a41"].contains(&name) && plan.packing.is_none()),
            ("more times", plan.packing.is_none()),
            ("marker", plan.packing.is_none()),
            ("video frame", plan.packing.is_none()),
            ("move the trigger", ["tj25", "a41"].contains(&name)),
            ("splash", mode != "splash"),
        ];
        for camera in [camera, close] {
            let preset = Preset { camera: Some(camera), ..given.clone() };
            let said = sync(&preset).problems.into_iter().map(|problem| problem.message).chain(preset.solve(KEPT).err());
            for message in said {
                for (word, _) in lacks.iter().filter(|(_, lacking)| *lacking) {
                    prop_assert!(!message.to_lowercase().contains(word), "{} {}: {}", name, mode, message);
                }
                prop_assert!(compared_figures(&message).is_none_or(|(a, b)| a != b), "{}", message);
            }
        }
    }
}

#[test]
fn the_check_on_figures_sees_two_that_read_the_same() {
    let message = "Triggers come 16.67 ms apart, but the camera is busy for 16.67 ms. Slow down.";
    assert_eq!(compared_figures(message), Some(("16.67ms".to_owned(), "16.67ms".to_owned())));
}
