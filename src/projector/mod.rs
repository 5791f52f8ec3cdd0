//! The projector families. Each folder has the same parts: limits, settings, protocol, plan, driver and
//! simulator. [`catalog`] lists them.

mod catalog;
mod driver;
mod model;
pub mod pico2;
mod plan;
mod problem;
mod script;
mod simulator;

pub use catalog::{MODELS, Settings};
pub use driver::{ApplyOptions, Consent, Driver, DriverError, Progress, Run};
pub use model::{Family, Mark, Model, Wishes};
pub use plan::{Cost, Draft, NativeFormat, Plan, Program};
pub use problem::{Change, Problem, Severity};
pub use simulator::{Seen, Simulation, Simulator};
