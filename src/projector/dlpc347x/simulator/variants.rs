//! The ways in which a real controller may differ from the plain simulator.

use crate::projector::Variant;

macro_rules! variants {
    ($($constant:ident = $name:literal: $behaviour:literal,)*) => {
        $(pub const $constant: &str = $name;)*
        pub const ALL: &[Variant] = &[$(Variant { name: $name, behaviour: $behaviour }),*];
    };
}

variants! {
    GUIDE_LENGTHS = "guide-lengths":
        "insists on the lengths of D2, D3, DE and 98 that TI's guides give, not those of TI's API",
    LATCHED_ERRORS = "latched-errors":
        "starts with a communication error, and keeps each until D3 is read; only the guides of other DLPC34xx say that D0 clears it",
    LEGACY_DISPLAY_SIZE = "legacy-display-size":
        "takes the display size only in the short form that TI's API calls legacy",
    OLD_SEQUENCES = "sequence-0.5.46":
        "has the times of sequence version 0.5.46, from TI's FAQ",
    NO_OPTIONAL_READS = "no-optional-reads":
        "refuses 9B, 9D, D2, D6, D9 and DD, which programming and playing patterns can do without",
    STRICT_MODES = "strict-modes":
        "refuses Stop outside internal mode, LED settings in standby, and flips and freezing in the pattern modes and standby; no source says which mode takes them",
    SLOW_MODE_SWITCH = "slow-mode-switch":
        "is silent for 200 ms after a change of mode, and refuses a start for the 500 ms that TI's stepping sample waits",
    SILENT_ERASE = "silent-erase":
        "erases for 3 s and answers no poll meanwhile, which TI's sample tolerates",
    NEEDS_RELOAD = "needs-reload":
        "plays newly written patterns only after 98 02, which TI's samples send",
}
