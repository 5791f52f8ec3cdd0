//! What a plan settles for this family: all that its program needs to set the projector up.

use super::pointers::Pointer;
use super::settings::Settings;

pub struct Setup {
    pub settings: Settings,
    /// Empty outside the internal modes.
    pub pointers: Vec<Pointer>,
}
