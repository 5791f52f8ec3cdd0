//! Binary codes: one plane per bit of each cell's code word, coarsest first.

use crate::pattern::source::{Code, Origin};
use crate::pattern::{Axis, Pattern, Role, Size};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Binary,
    Gray,
    /// Gray, with plane `base` XORed into every coarser plane.
    Xor {
        base: u32,
    },
    LongRun,
}

pub struct Planes {
    kind: Kind,
    size: Size,
    axis: Axis,
    inverse: bool,
    cell: usize,
    bits: u32,
    /// Pixels of the code that are cropped before the first one shown.
    offset: usize,
}

impl Planes {
    pub fn new(kind: Kind, code: &Code, size: Size) -> Self {
        let (length, cell) = (code.axis.length(size), code.cell.max(1) as usize);
        let cells = length.div_ceil(cell);
        let bits = match cells.next_power_of_two().ilog2().max(1) {
            // Long-run codes exist here for 10 bits and for odd lengths from 5.
            bits if kind == Kind::LongRun && bits != 10 => bits.max(5) | 1,
            bits => bits,
        };
        let offset = match code.origin {
            Origin::Zero => 0,
            Origin::Centred => ((cell << bits) - length) / 2,
        };
        Self { kind, size, axis: code.axis, inverse: code.inverse, cell, bits, offset }
    }

    pub fn count(&self) -> usize {
        (self.bits as usize) << u8::from(self.inverse)
    }

    pub fn role(&self, number: usize) -> Role {
        Role::Plane { axis: self.axis, cell: self.cell, paired: self.inverse, number }
    }

    pub fn draw(&self, index: usize) -> Pattern {
        let (plane, complement) = if self.inverse { (index / 2, index % 2 == 1) } else { (index, false) };
        let bit = self.bits as usize - 1 - plane;
        let table = if self.kind == Kind::LongRun { long_run_words(self.bits) } else { Vec::new() };
        Pattern::stripes(self.size, self.axis, |i| {
            let number = (i + self.offset) / self.cell;
            let gray = number ^ (number >> 1);
            let word = match self.kind {
                Kind::Binary => number,
                Kind::Xor { base } if gray >> base & 1 == 1 => gray ^ (usize::MAX << (base + 1)),
                Kind::Gray | Kind::Xor { .. } => gray,
                Kind::LongRun => table[number],
            };
            (word >> bit & 1 == 1) != complement
        })
    }
}

fn long_run_words(bits: u32) -> Vec<usize> {
    let step = |word: &mut usize, bit: u32| Some(std::mem::replace(word, *word ^ (1 << bit)));
    long_run_flips(bits).into_iter().scan(0, step).collect()
}

/// The bit that flips at each step of a long-run Gray code (after Goddyn and others). Bits come in pairs
/// whose two members take turns, the lower first.
fn long_run_flips(bits: u32) -> Vec<u32> {
    const FIVE_BITS: [u32; 16] = [0, 1, 2, 3, 4, 1, 2, 3, 0, 1, 4, 3, 2, 1, 4, 3];
    let steps = 0..1_usize << bits;
    match bits {
        ..=5 => FIVE_BITS.repeat(2),
        10 => {
            let mut uses = [0; 5];
            let flip = |i: usize| {
                let pair = if i % 16 == 12 || i % 64 == 1 || i % 256 == 6 { 4 } else { i % 4 };
                uses[pair] += 1;
                2 * pair as u32 + (uses[pair] + 1) % 2
            };
            steps.map(flip).collect()
        }
        _ => {
            let shorter = long_run_flips(bits - 2);
            let flip = |i: usize| match i % 4 {
                3 => bits - 2 + (i / 4 % 2) as u32,
                _ => shorter[(i - i / 4) % shorter.len()],
            };
            steps.map(flip).collect()
        }
    }
}
