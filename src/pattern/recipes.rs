//! Ready sequences that fit themselves to a projector mode.

use super::source::{BuiltIn, Checkerboard, Code, Cross, GrayPhase, Lattice, Solid, Square, Stripes};
use super::{Axis, Canvas, Sequence, Showable, Size, Source};

pub struct Recipe {
    pub key: &'static str,
    pub title: &'static str,
    pub about: &'static str,
    /// The sequence for a canvas, or why the mode cannot do it.
    pub build: fn(Canvas) -> Result<Sequence, &'static str>,
}

pub const RECIPES: [Recipe; 4] = [
    Recipe {
        key: "fast-binary-scan",
        title: "Fast binary scan",
        about: "Black, white and a Gray code: the fewest one-bit patterns that name every column.",
        build: |canvas| takes_ours(canvas).map(fast_binary_scan),
    },
    Recipe {
        key: "sub-pixel-scan",
        title: "Sub-pixel scan",
        about: "Gray code with phase shift. One-bit modes get square-wave fringes for a defocused lens.",
        build: |canvas| takes_ours(canvas).and_then(sub_pixel_scan),
    },
    Recipe {
        key: "focus-and-align",
        title: "Focus and align",
        about: "Patterns for setting up the lens and the camera. Show them one at a time.",
        build: |canvas| takes_ours(canvas).map(focus_and_align),
    },
    Recipe {
        key: "measure-response",
        title: "Measure response",
        about: "Sixteen flat greys. Their captures give the response curve of projector and camera together.",
        build: |canvas| takes_ours(canvas).and_then(measure_response),
    },
];

fn takes_ours(canvas: Canvas) -> Result<Canvas, &'static str> {
    if canvas.showable == Showable::BuiltIn {
        Err("This mode shows only patterns that the projector holds already. Choose another mode")
    } else {
        Ok(canvas)
    }
}

fn measure_response(canvas: Canvas) -> Result<Sequence, &'static str> {
    if canvas.bits < 4 {
        return Err(
            "This mode has too few grey levels to have a response curve. Choose one with 4 bits or more",
        );
    }
    Ok((0..16).map(|step| Source::Solid(Solid { level: 17 * step })).collect())
}

/// One bar for each of the 24 planes of a video frame, from left to right.
pub fn plane_order_test(size: Size) -> Sequence {
    let (bar, whole) = (size.width.div_ceil(24) as u32, size.width as u32);
    (0..24).map(|plane| stripes(Axis::X, &[0, plane * bar, bar, whole])).collect()
}

/// Also the sequence of a new preset.
pub fn fast_binary_scan(canvas: Canvas) -> Sequence {
    let code = match canvas.showable {
        Showable::BuiltIn => return Sequence::from_iter([Source::BuiltIn(BuiltIn { number: 0 })]),
        Showable::CentredGray => Source::centred_gray(),
        _ => Source::Gray(Code::default()),
    };
    Sequence::from_iter([Source::Black, Source::White, code])
}

fn sub_pixel_scan(canvas: Canvas) -> Result<Sequence, &'static str> {
    if canvas.showable == Showable::CentredGray {
        return Err("This mode shows only its built-in Gray code, which has no fringes. Choose another mode");
    }
    // At most 32 periods across the picture, so that five planes and the complementary one number them.
    let period = canvas.size.width.div_ceil(32) as u32;
    Ok(if canvas.bits >= 4 {
        let period = period.next_multiple_of(4);
        Sequence::from_iter([Source::ComplementaryGrayPhase(GrayPhase { period, ..GrayPhase::default() })])
    } else {
        let period = period.next_multiple_of(6);
        let regions = Source::Gray(Code { cell: period / 2, ..Code::default() });
        let fringes = Source::Square(Square { period, steps: 3, ..Square::default() });
        Sequence::from_iter([Source::Black, Source::White, regions, fringes])
    })
}

fn focus_and_align(canvas: Canvas) -> Sequence {
    let (pitch, half) = ((canvas.size.height / 8) as u32, (canvas.size.width / 2) as u32);
    match canvas.showable {
        Showable::Anything | Showable::BuiltIn => Sequence::from_iter([
            Source::White,
            Source::Cross(Cross::default()),
            Source::Grid(Lattice { pitch, width: 1 }),
            Source::Checkerboard(Checkerboard { size: pitch }),
            Source::Checkerboard(Checkerboard { size: 2 }),
        ]),
        Showable::Stripes => {
            let centre_line = |axis: Axis| {
                stripes(
                    axis,
                    &[0, axis.length(canvas.size) as u32 / 2 - 1, 2, axis.length(canvas.size) as u32],
                )
            };
            Sequence::from_iter([
                Source::White,
                centre_line(Axis::X),
                centre_line(Axis::Y),
                stripes(Axis::X, &[2, 2]),
                stripes(Axis::Y, &[2, 2]),
            ])
        }
        // The coarsest plane of the code marks the centre, and the finest shows the focus.
        Showable::CentredGray => Sequence::from_iter([
            Source::White,
            stripes(Axis::X, &[half, half]),
            stripes(Axis::X, &[1, 2, 1, 0]),
        ]),
    }
}

fn stripes(axis: Axis, widths: &[u32]) -> Source {
    Source::Stripes(Stripes { axis, widths: widths.to_vec(), angle: 0.0 })
}
