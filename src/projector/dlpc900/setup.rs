//! What a plan settles for this family: all that its program needs to set the projector up.

use super::limits::Dmd;
use super::settings::Settings;
use super::table::Table;
use crate::pattern::Pattern;

pub struct Setup {
    pub(super) dmd: &'static Dmd,
    pub(super) settings: Settings,
    pub(super) table: Table,
    pub(super) patterns: Vec<Pattern>,
}
