//! The built-in stripe patterns, and how the shared sequence maps onto them.

use std::sync::LazyLock;

use super::limits::SIZE;
use crate::pattern::source::BuiltIn;
use crate::pattern::{Axis, Entry, Pattern, Sequence, Slot, Source};

/// What each pointer shows, as TI's report lists it.
pub const NAMES: [&str; 15] = [
    "All black",
    "Half the field",
    "One stripe, 256 px",
    "Stripes of 128 px",
    "Stripes of 64 px",
    "Stripes of 32 px",
    "Stripes of 16 px",
    "Stripes of 8 px",
    "Stripes of 4 px",
    "Stripes of 2 px",
    "Unknown",
    "Unknown",
    "Unknown",
    "Unknown",
    "Unknown",
];
const KNOWN: u8 = 10;

/// One slot of the internal sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointer {
    pub number: u8,
    pub inverted: bool,
}

static LOOKS: LazyLock<Vec<(Pointer, Pattern)>> = LazyLock::new(|| {
    let pointers = (0..KNOWN).flat_map(|number| [false, true].map(|inverted| Pointer { number, inverted }));
    pointers.map(|pointer| (pointer, pointer.look())).collect()
});

impl Pointer {
    pub fn is_known(self) -> bool {
        self.number < KNOWN
    }

    /// TI's stripe widths are those of a 9-bit Gray code over 512 columns. "Half" and "centred" on 480
    /// columns then imply that 16 are cropped at each end. A set bit is black.
    pub fn look(self) -> Pattern {
        if !self.is_known() {
            return Pattern::unknown(SIZE);
        }
        Pattern::stripes(SIZE, Axis::X, |column| {
            let gray = (column + 16) ^ ((column + 16) >> 1);
            let black = self.number == 0 || gray >> (9 - self.number) & 1 == 1;
            black == self.inverted
        })
    }

    /// The pointer that shows a pattern. It goes by the pixels, so imported stripes match too.
    pub fn showing(slot: &Slot, sequence: &Sequence) -> Option<Self> {
        let entry = sequence.entries.get(slot.entry)?;
        match entry.pattern {
            Source::BuiltIn(BuiltIn { number: number @ ..15 }) => {
                Some(Self { number: number as u8, inverted: entry.invert })
            }
            _ => LOOKS.iter().find(|(_, look)| *look == slot.pattern).map(|(pointer, _)| *pointer),
        }
    }

    /// A sequence entry that any projector can show, and that maps back onto this pointer.
    pub fn entry(self) -> Entry {
        match self.number {
            0 => Entry::new(if self.inverted { Source::White } else { Source::Black }),
            1..KNOWN => Entry {
                invert: !self.inverted,
                ..Entry::new(Source::centred_gray()).only(usize::from(self.number) - 1, SIZE)
            },
            number => Entry {
                invert: self.inverted,
                ..Entry::new(Source::BuiltIn(BuiltIn { number: u32::from(number) }))
            },
        }
    }
}
