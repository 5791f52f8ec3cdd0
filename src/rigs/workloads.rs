//! The work that `benches/` times. It is not part of the library's lasting interface.

use crate::camera::Camera;
use crate::camera::scene::Scene;
use crate::camera::sync::SyncAnalysis;
use crate::camera::virtual_scan::Scan;
use crate::pattern::{Canvas, Renderer, Sequence, Showable, Slot, proof};
use crate::projector::dlpc900::DLP6500 as DLP6500_MODEL;
use crate::projector::dlpc900::limits::DLP6500;
use crate::projector::dlpc900::packing::{Item, pack};
use crate::projector::{NewSettings, Plan};
use crate::timing::{Edge, Time};

fn sequence(specs: &[&str]) -> Sequence {
    Sequence::parse(specs).expect("a valid family")
}

fn render(specs: &[&str]) -> Vec<Slot> {
    let canvas =
        Canvas { size: DLP6500.size, bits: 8, showable: Showable::Anything, cued: false, diamond: None };
    Renderer::default().render(&sequence(specs), canvas).expect("within the limit")
}

/// What a changed parameter sets off, at 1920x1080 and with nothing to reuse: generating and proving.
pub fn generate_and_prove(specs: &[&str]) -> impl Sized + use<> {
    proof::prove(&render(specs))
}

/// Patterns at 1920x1080, ready to be packed for a DLP6500. The closure returns the bytes to upload.
pub fn dlpc900_packer(specs: &[&str]) -> impl Fn() -> usize + Sync + use<> {
    let item = |slot: Slot| Item {
        depth: if slot.pattern.is_one_bit() { 1 } else { 8 },
        pattern: slot.pattern,
        pinned: None,
    };
    let items: Vec<Item> = render(specs).into_iter().map(item).collect();
    move || pack(&DLP6500, &items, Default::default()).bytes()
}

/// What a drag of the trigger sets off on a DLP6500: the plan, the analysis, and the virtual camera with its decode.
pub fn drag_and_scan(specs: &[&str]) -> impl FnMut() -> Scan + use<> {
    let mut settings = (DLP6500_MODEL.settings)(&NewSettings::default()).expect("it has defaults");
    let (sequence, mut renderer, mut delay) = (sequence(specs), Renderer::default(), 0);
    let mut plan = Plan::new(&settings, &sequence, Default::default(), &mut renderer);
    move || {
        delay = (delay + 7) % 100;
        settings.family_mut().move_edge(&plan, "Out 2", Edge::Leading, Time::micros(delay));
        plan = Plan::new(&settings, &sequence, Default::default(), &mut renderer);
        let camera = plan.fit(Camera { overlap: true, ..Camera::default() }, None);
        SyncAnalysis::new(&plan, &camera).scan(&plan, Scene::default())
    }
}

/// Frames of the window on a DLP6500, in the middle of a gesture.
pub fn window_frames(specs: &[&str], gesture: &str) -> impl FnMut() -> usize + use<> {
    let preset = crate::preset::Preset::new(&DLP6500_MODEL, &NewSettings::default(), Some(sequence(specs)));
    super::window_workload::frames(preset.expect("within the limit"), gesture)
}
