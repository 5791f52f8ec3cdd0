//! What holds for every family: an apply that succeeds projects the preset.

use proptest::prelude::*;

use super::{MODELS, NewSettings, Playback, Start};
use crate::pattern::Cue;
use crate::preset::Preset;
use crate::rigs::testing::{Rig, cases, sequence};
use crate::timing::{Leds, Time, extent};

/// An exposure, and the LEDs.
fn cues() -> impl Strategy<Value = Cue> {
    let exposure = prop::option::weighted(0.3, prop::sample::select(vec![700, 2500, 4200, 5000]));
    let leds = prop::option::weighted(0.3, prop::sample::select(vec![1, 2, 4]));
    (exposure, leds).prop_map(|(exposure_us, leds)| Cue { exposure_us, leds, ..Cue::default() })
}

fn presets() -> impl Strategy<Value = Option<Preset>> {
    let families = vec![
        "white",
        "gray:cell=256,origin=centred",
        "gray:cell=256,axis=y",
        "phase:steps=3",
        "gray:cell=2,inverse=true",
    ];
    let entries = prop::collection::vec((prop::sample::select(families), cues()), 1..4);
    let exposure = prop::option::weighted(0.3, 300..6000_i64);
    let playback = prop::option::weighted(
        0.2,
        (1..3_u32, prop::sample::select(vec![Start::Unmarked, Start::Marker, Start::Once])),
    );
    (0..MODELS.len(), 0..12_usize, entries, exposure, playback).prop_map(
        |(model, mode, entries, exposure, playback)| {
            let model = MODELS[model];
            let mode = model.modes[mode % model.modes.len()];
            // What these modes show is in the projector's flash, which no byte of ours tells.
            if ["pre-stored", "splash"].contains(&mode) {
                return None;
            }
            let mut own = sequence(&entries.iter().map(|(family, _)| *family).collect::<Vec<_>>());
            own.entries.iter_mut().zip(&entries).for_each(|(entry, (_, cue))| entry.cue = *cue);
            let requested = NewSettings {
                mode: Some(mode.to_owned()),
                exposure: exposure.map(Time::micros),
                ..NewSettings::default()
            };
            let mut preset = Preset::new(model, &requested, Some(own)).ok()?;
            preset.playback =
                playback.map_or_else(Playback::default, |(show_each, start)| Playback { show_each, start });
            // Unpacking the largest pictures from video takes long, and tells nothing that the smaller do not.
            let work =
                preset.plan().packing.map_or(0, |_| model.size.area() * preset.plan().stream.places.len());
            (work < 12_000_000).then_some(preset)
        },
    )
}

proptest! {
    #![proptest_config(cases(120))]

    #[test]
    fn the_simulator_derives_the_preset_s_patterns_colours_and_exposures_from_the_bytes(preset in presets()) {
        let Some(preset) = preset else { return Ok(()) };
        let (plan, text) = (preset.plan(), preset.to_text());
        let mut rig = Rig::new(plan.model.name, "sim");
        let applied = rig.apply(&preset);
        let told = |words: &str| plan.problems.iter().any(|problem| problem.message.contains(words));
        // Where only the controller knows its least exposure, the plan warns and the controller refuses.
        let is_refused = plan.first_error().is_some() || told("patterns take at least");
        prop_assert_eq!(applied.is_err(), is_refused, "{:?}\n{}", applied, text);
        if applied.is_err() {
            return Ok(());
        }
        let seen = rig.seen();
        if told("unfit for measuring") {
            return Ok(());
        }
        prop_assert!(seen.patterns == plan.played(), "{}", text);
        prop_assert!(seen.lighting.len() >= seen.patterns.len(), "{}", text);
        let timeline = &plan.timeline;
        for (place, lighting) in plan.stream.places.iter().zip(&seen.lighting) {
            let super::Place::Pattern(pattern) = *place else { continue };
            let showing = timeline.showings.iter().position(|showing| showing.pattern == Some(pattern)).unwrap();
            let light = timeline.once(showing);
            let drawn = Leds::from_mask(light.iter().fold(0, |mask, flash| mask | flash.leds as u8));
            prop_assert_eq!(lighting.leds, drawn, "pattern {}\n{}", pattern, text);
            prop_assert!(lighting.exposure.is_none_or(|exposure| Some(exposure) == extent(light).map(|light| light.length())), "{}", text);

            let cue = preset.sequence.entries[plan.slots[pattern].entry].cue;
            let is_followed = cue.leds.is_none_or(|leds| Leds::from_mask(leds) == lighting.leds)
                && cue.exposure_us.is_none_or(|micros| Some(Time::micros(micros.into())) == lighting.exposure);
            prop_assert!(is_followed || told("are not used"), "pattern {}\n{}", pattern, text);
        }
    }
}
