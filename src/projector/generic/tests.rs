use proptest::prelude::*;

use super::MODEL;
use crate::pattern::Size;
use crate::preset::Preset;
use crate::projector::NewSettings;
use crate::rigs::testing::{Rig, cases, preset};
use crate::timing::Time;

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn any_size_is_saved_planned_and_shown_at_that_size(width in prop_oneof![1..4_usize, 1..90_usize], height in prop_oneof![1..4_usize, 1..90_usize]) {
        let size = Size::new(width, height);
        let preset = Preset::new(&MODEL, &NewSettings { size: Some(size), ..NewSettings::default() }, None).unwrap();
        prop_assert_eq!(&Preset::read(preset.to_text().as_bytes()).unwrap(), &preset);
        let (plan, mut rig) = (preset.plan(), Rig::new("generic", "sim"));
        crate::pattern::proof::prove(&plan.slots);
        rig.apply(&preset).unwrap();
        prop_assert!(plan.slots.iter().all(|slot| slot.pattern.size() == size));
        prop_assert!(rig.seen().patterns == plan.patterns());
    }
}

#[test]
fn the_exposure_time_becomes_whole_frames_and_a_change_is_told() {
    for (micros, rate_hz, is_told) in [(100_000, 10.0, false), (40_000, 30.0, true), (500, 60.0, true)] {
        let requested = NewSettings { exposure: Some(Time::micros(micros)), ..NewSettings::default() };
        let plan = Preset::new(&MODEL, &requested, None).unwrap().plan();
        let told = plan.problems.iter().any(|problem| problem.message.contains("whole video frames"));
        assert_eq!((plan.rate_hz, told), (rate_hz, is_told));
    }
}

#[test]
fn a_switch_to_it_keeps_the_patterns_at_a_pace_that_a_camera_can_follow() {
    let usual = (MODEL.settings)(&NewSettings::default()).unwrap();
    let plan = preset("dlp6500", "on-the-fly", &["gray"]).fitted_to(usual, false).preset.plan();
    assert_eq!((plan.rate_hz, plan.played().len()), (2.0, 11));
}
