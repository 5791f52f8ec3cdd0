//! Patterns from NumPy's arrays, and to them.

use numpy::ndarray::{ArrayView1, ArrayView2, ArrayView3, Axis};
use numpy::{PyArrayDyn, PyArrayMethods};
use pyo3::prelude::*;
use rayon::prelude::*;

use super::errors::input;
use super::work::{self, GoesOn};
use crate::pattern::bitmap::{self, Bitmap};
use crate::pattern::{self, Canvas, MAX_PATTERNS, MAX_SIDE, Pattern, Shape, Size};

/// Refuses a stack of (n, h, w) that the canvas cannot take.
pub fn check_shape(
    (count, height, width): (usize, usize, usize),
    canvas: Canvas,
    is_fitted: bool,
) -> Result<(), String> {
    let (size, mirrors) = (Size::new(width, height), canvas.mirrors());
    let wanted = format!("({}, {})", mirrors.height, mirrors.width);
    if count == 0 || size.area() == 0 {
        Err(format!("the array is empty. Give one of {wanted}, or a stack of them"))
    } else if size != mirrors
        && (Size::new(height, count) == mirrors || (count > 4 && matches!(width, 3 | 4)))
    {
        Err(format!(
            "the array is ({count}, {height}, {width}). If its last axis holds patterns, put that first with numpy.moveaxis(array, -1, 0). If it holds colours, save the picture as PNG and add that file"
        ))
    } else if count > MAX_PATTERNS {
        Err(format!("the array holds {count} patterns, and the limit is {MAX_PATTERNS}. Add fewer"))
    } else if width.max(height) > MAX_SIDE {
        Err(format!(
            "the pictures are ({height}, {width}), and the limit is {MAX_SIDE} pixels a side. Make them smaller"
        ))
    } else if is_fitted || size == mirrors || size == canvas.size {
        Ok(())
    } else {
        let remedy = if Size::new(height, width) == mirrors {
            "Rows come first, so transpose them"
        } else {
            "Make them that size, or pass --fit crop or --fit stretch"
        };
        Err(format!("the pictures are ({height}, {width}), but the projector's are {wanted}. {remedy}"))
    }
}

/// A row as a slice, which is copied only if it has a stride.
fn run<'a>(row: &'a ArrayView1<'_, u8>, spare: &'a mut Vec<u8>) -> &'a [u8] {
    row.as_slice().unwrap_or_else(|| {
        spare.clear();
        row.iter().for_each(|&level| spare.push(level));
        spare
    })
}

/// Upright or level stripes, found in one reading and with no copy of the picture.
fn as_stripes(picture: ArrayView2<'_, u8>) -> Option<Pattern> {
    let (size, levels) = (Size::new(picture.ncols(), picture.nrows()), picture.to_slice()?);
    let rows = || levels.chunks_exact(size.width);
    let (axis, line) = if rows().all(|row| *row == levels[..size.width]) {
        (pattern::Axis::X, levels[..size.width].to_vec())
    } else {
        let level = |row: &[u8]| (row[1..] == row[..size.width - 1]).then_some(row[0]);
        (pattern::Axis::Y, rows().map(level).collect::<Option<_>>()?)
    };
    Some(Pattern::new(size, Shape::Line(axis), 1, line))
}

/// The one-bit pattern, if every level is 0 or `LIT`, which is odd.
fn as_bits<const LIT: u8>(picture: ArrayView2<'_, u8>) -> Option<Pattern> {
    if let Some(stripes) = as_stripes(picture) {
        let is_one_bit = stripes.held().iter().all(|&level| level == 0 || level == LIT);
        return is_one_bit.then(|| stripes.map(lit_unless_zero));
    }
    let size = Size::new(picture.ncols(), picture.nrows());
    let (mut bytes, mut spare) = (vec![0; bitmap::stride(size.width) * size.height], Vec::new());
    for (row, bits) in picture.rows().into_iter().zip(bytes.chunks_exact_mut(bitmap::stride(size.width))) {
        let ((whole, rest), mut strays) = (run(&row, &mut spare).as_chunks::<8>(), 0);
        // The product gathers the low bits of the eight bytes in its own top byte.
        let mut gather = |eight: [u8; 8]| {
            let levels = u64::from_le_bytes(eight);
            let lows = levels & 0x0101_0101_0101_0101;
            strays |= levels ^ (lows * u64::from(LIT));
            (lows.wrapping_mul(0x8040_2010_0804_0201) >> 56) as u8
        };
        bits.iter_mut().zip(whole).for_each(|(byte, &eight)| *byte = gather(eight));
        if let Some(last) = bits.get_mut(whole.len()) {
            *last = gather(std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0)));
        }
        if strays != 0 {
            return None;
        }
    }
    Some(Bitmap::new(size, bytes).into())
}

fn lit_unless_zero(level: u8) -> u8 {
    level.min(1) * 255
}

fn as_levels(picture: ArrayView2<'_, u8>) -> Pattern {
    let (mut levels, mut spare) = (Vec::with_capacity(picture.len()), Vec::new());
    picture.rows().into_iter().for_each(|row| levels.extend_from_slice(run(&row, &mut spare)));
    Pattern::new(Size::new(picture.ncols(), picture.nrows()), Shape::Picture, 1, levels)
}

/// As in a file, 1 is fully lit where no level of the whole stack is higher. `None` if it was cancelled.
pub fn patterns(stack: ArrayView3<'_, u8>, is_bool: bool, goes_on: GoesOn<'_>) -> Option<Vec<Pattern>> {
    let pictures = || {
        let picture = |index| goes_on().then(|| stack.index_axis(Axis(0), index));
        (0..stack.len_of(Axis(0))).into_par_iter().map(picture)
    };
    let of_ones: Option<Vec<Pattern>> = pictures().map(|picture| as_bits::<1>(picture?)).collect();
    let of_levels = |picture| as_bits::<255>(picture).unwrap_or_else(|| as_levels(picture));
    // A view of other bytes as bool may hold any of them for true.
    let settled = |pattern: Pattern| if is_bool { pattern.map(lit_unless_zero) } else { pattern };
    of_ones.or_else(|| pictures().map(|picture| picture.map(of_levels).map(settled)).collect())
}

/// (n, h, w), or with `colour` (n, h, w, 3).
pub fn stack<'py>(
    py: Python<'py>,
    patterns: &[Pattern],
    size: Size,
    colour: bool,
) -> PyResult<Bound<'py, PyArrayDyn<u8>>> {
    if let Some(number) = patterns.iter().position(|pattern| pattern.shape() == Shape::Unknown) {
        return Err(input(format!("pattern {number} is stored in the projector, and its look is not known")));
    }
    if let Some(number) = patterns.iter().position(|pattern| pattern.is_colour() && !colour) {
        return Err(input(format!("pattern {number} is in colour. Pass colour=True to get (n, h, w, 3)")));
    }
    let size = patterns.first().map_or(size, Pattern::size);
    if let Some(other) = patterns.iter().find(|pattern| pattern.size() != size) {
        return Err(input(format!(
            "patterns of {size} and {} make no stack. Export them as PNG",
            other.size()
        )));
    }
    let (shape, channels) = ([patterns.len(), size.height, size.width, 3], if colour { 3 } else { 1 });
    // NumPy's own call raises MemoryError where ours would panic.
    let array = py.import("numpy")?.call_method1("empty", (&shape[..3 + usize::from(colour)], "uint8"))?;
    let array: Bound<'py, PyArrayDyn<u8>> = array.cast_into()?;
    let mut borrowed = array.try_readwrite()?;
    let levels = borrowed.as_slice_mut()?;
    work::to_a_safe_point(py, |goes_on| {
        let pictures = levels.par_chunks_mut(size.area() * channels).zip(patterns);
        pictures.filter(|_| goes_on()).for_each(|(picture, pattern)| {
            let mut spare = Vec::new();
            for (y, target) in picture.chunks_mut(size.width * channels).enumerate() {
                match pattern.row(y, &mut spare) {
                    row if row.len() == target.len() => target.copy_from_slice(row),
                    greys => target.chunks_mut(3).zip(greys).for_each(|(rgb, &grey)| rgb.fill(grey)),
                }
            }
        });
    })?;
    drop(borrowed);
    Ok(array)
}
