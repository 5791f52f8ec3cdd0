//! How a simulated engine answers, where the manuals, the vendor's SDK and other programs disagree.

use std::time::Duration;

use super::Engine;
use crate::projector::Variant;

/// The last two are the A41's own.
#[rustfmt::skip]
static VARIANTS: [Variant; 8] = [
    Variant { name: "silent", behaviour: "Answers only queries, the erase and the TJ25's pages. The vendor's SDK has a call for commands with no reply" },
    Variant { name: "late", behaviour: "Takes 500 ms for a command, and loses any that comes meanwhile. The vendor's SDK waits without limit" },
    Variant { name: "slow-flash", behaviour: "Takes 40 s to erase, 2 s to save a setting and 1 s for a page. The manuals give no times" },
    Variant { name: "stubborn-erase", behaviour: "Ignores one erase and fails the next with F1. The TJ25's manual says to send it again" },
    Variant { name: "wordy", behaviour: "Answers every write, and puts other text around and before F0, as the vendor's demo allows" },
    Variant { name: "terse", behaviour: "Sends short reports with no line end, and leaves Fp unanswered. The manuals give no reply's form" },
    Variant { name: "few-pages", behaviour: "Confirms only the first page after an erase. The A41's manual promises none" },
    Variant { name: "run-directions", behaviour: "B clears MD, which counts from the run's first image and alone decides for a run of one, as in section 3.6 of the A41's manual" },
];

pub fn of(engine: Engine) -> &'static [Variant] {
    &VARIANTS[..VARIANTS.len() - if engine == Engine::A41 { 0 } else { 2 }]
}

/// What a command is to the engine.
#[derive(Clone, Copy, PartialEq)]
pub enum Work {
    Erase,
    /// Image data that ends a page, and any other.
    Page,
    Data,
    Save,
    Query,
    Plain,
}

impl Work {
    pub fn of(engine: Engine, word: &str, values: &[u32], answered: bool) -> Self {
        match (word, values) {
            ("FE", _) => Self::Erase,
            ("FW" | "Fw" | "FF" | "Ff", _) if answered => Self::Page,
            ("FW" | "Fw" | "FF" | "Ff", _) => Self::Data,
            ("MS" | "Ms" | "S8" | "S9" | "FP" | "LD" | "LE" | "pw" | "pe", _) | ("P", [_]) => Self::Save,
            ("MF", _) if engine == Engine::A41 => Self::Save,
            ("Ma" | "Fp" | "pr" | "v" | "Ln" | "Mf" | "Lp" | "Le" | "PD" | "PC" | "IB" | "WR", _) => {
                Self::Query
            }
            _ => Self::Plain,
        }
    }

    pub fn time(self, variant: &str) -> Duration {
        Duration::from_millis(match (variant, self) {
            ("late", Self::Save | Self::Query | Self::Plain) => 500,
            ("slow-flash", Self::Erase) => 40_000,
            ("slow-flash", Self::Save) => 2000,
            ("slow-flash", Self::Page) => 1000,
            _ => 0,
        })
    }
}
