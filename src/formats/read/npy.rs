//! NumPy's `.npy` files.

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::array::{Habit, Layout};
use super::numbers::{Kind, Number};
use crate::pattern::{Pattern, Size};

/// NumPy's own reader takes no longer one unless it is told to.
const LONGEST_HEADER: usize = 10_000;

fn damaged(cause: impl std::fmt::Display) -> String {
    let cause = crate::words::excerpt(&crate::words::one_line(&cause.to_string()));
    format!("its NumPy header is damaged ({cause}). Save it again with numpy.save")
}

fn not_numbers(what: &str) -> String {
    format!("its array holds {what}. Save it as bool, uint8 or float")
}

pub fn read(bytes: &[u8], size: Size, keep: &mut dyn FnMut(Pattern)) -> Result<Vec<String>, String> {
    check_header(bytes)?;
    let mut data = bytes;
    let header = NpyHeader::from_reader(&mut data).map_err(damaged)?;
    let DType::Plain(stored) = header.dtype() else { return Err(not_numbers("records")) };
    let kind = match stored.type_char() {
        TypeChar::Bool | TypeChar::Uint => Kind::Unsigned,
        TypeChar::Int => Kind::Signed,
        TypeChar::Float => Kind::Float,
        TypeChar::Complex => return Err(not_numbers("complex numbers")),
        TypeChar::Object => return Err(not_numbers("pickled Python objects")),
        _ => return Err(not_numbers(&format!("text, dates or raw bytes ({stored})"))),
    };
    let number = Number::new(kind, stored.size_field() as usize, stored.endianness() == Endianness::Big)
        .ok_or_else(|| not_numbers(&format!("{}-bit numbers", 8 * stored.size_field())))?;
    let shape: Vec<usize> = header.shape().iter().map(|&length| length as usize).collect();
    let layout = Layout::new(&shape, header.order() == Order::Fortran, Habit::NumPy, size)?;
    let mut warnings = layout.read(data, number, size, keep)?;
    if data.len() > layout.numbers() * number.bytes {
        warnings.push("It goes on after its first array. The rest was passed over.".to_owned());
    }
    Ok(warnings)
}

/// The header is a Python literal, whose parser must not be given a long or deeply nested one.
fn check_header(bytes: &[u8]) -> Result<(), String> {
    let start = if bytes.get(6) == Some(&1) { 10 } else { 12 };
    let length =
        bytes.get(8..start).map(|field| field.iter().rfold(0, |all, &byte| all << 8 | usize::from(byte)));
    let text =
        length.filter(|&length| length <= LONGEST_HEADER).and_then(|length| bytes[start..].get(..length));
    let text = text.ok_or_else(|| damaged("it is cut short or too long"))?;
    // A plain array has one brace, and one bracket for its shape.
    if text.iter().filter(|byte| b"([{".contains(byte)).count() > 2 {
        return Err(not_numbers("records"));
    }
    Ok(())
}
