//! The work that `benches/` times. It is not part of the library's lasting interface.

use crate::pattern::{Canvas, Renderer, Repertoire, Sequence, Size, parse_spec, proof};

fn sequence(specs: &[&str]) -> Sequence {
    Sequence { entries: specs.iter().map(|spec| parse_spec(spec).expect("a valid family")).collect() }
}

/// What a changed parameter sets off, at 1920x1080 and with nothing to reuse: generating and proving.
pub fn generate_and_prove(specs: &[&str]) -> impl Sized + use<> {
    let canvas = Canvas {
        size: Size::new(1920, 1080),
        bits: 8,
        colour: true,
        repertoire: Repertoire::Anything,
        capacity: usize::MAX,
    };
    proof::prove(&Renderer::default().render(&sequence(specs), canvas).expect("within the limit"))
}
