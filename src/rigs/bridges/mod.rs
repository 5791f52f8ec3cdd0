//! Emulations of the USB-to-I2C bridges, against which the bridges' real code runs.

pub mod cypress;
pub mod hid;
