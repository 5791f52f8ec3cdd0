//! The work that `benches/` times. It is not part of the library's lasting interface.

use crate::pattern::{Canvas, Renderer, Repertoire, Sequence, Slot, parse_spec, proof};
use crate::projector::dlpc900::limits::DLP6500;
use crate::projector::dlpc900::packing::{Item, pack};

fn render(specs: &[&str]) -> Vec<Slot> {
    let sequence =
        Sequence { entries: specs.iter().map(|spec| parse_spec(spec).expect("a valid family")).collect() };
    let canvas = Canvas {
        size: DLP6500.size,
        bits: 8,
        colour: true,
        repertoire: Repertoire::Anything,
        capacity: usize::MAX,
        cued: false,
    };
    Renderer::default().render(&sequence, canvas).expect("within the limit")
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
