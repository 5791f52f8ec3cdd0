//! How one pattern is to be played, where that differs from the projector's settings.

use serde::{Deserialize, Serialize};

macro_rules! cue {
    ($($(#[$doc:meta])* $field:ident: $kind:ty,)*) => {
        /// Only projectors with a pattern table use these, and each only those that its table has.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Cue {
            $($(#[$doc])* #[serde(skip_serializing_if = "Option::is_none")] pub $field: Option<$kind>,)*
        }

        impl Cue {
            /// Takes the fields in which `changed` differs from `unless`.
            pub fn follow(&mut self, changed: &Self, unless: &Self) {
                $(if changed.$field != unless.$field {
                    self.$field = changed.$field;
                })*
            }
        }
    };
}

cue! {
    exposure_us: u32,
    pre_dark_us: u32,
    /// After the exposure.
    dark_us: u32,
    /// Bits. Without it, 1 for a pattern that is only dark and lit, and otherwise 8.
    depth: u32,
    /// 1 red, 2 green, 4 blue, added up.
    leds: u8,
    /// For a trigger, before it is shown.
    wait: bool,
    /// The mirrors, after its exposure.
    clear: bool,
    /// Whether it fires the per-pattern trigger output.
    trigger: bool,
    image: u32,
    bit: u32,
    /// It begins a new set.
    new_set: bool,
}
