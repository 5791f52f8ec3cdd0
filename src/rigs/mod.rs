//! What only tests and benchmarks use. None of it is in the program that users get.

#[cfg(any(test, all(feature = "virtual-devices", target_os = "linux")))]
pub mod bridges;
#[cfg(test)]
mod extremes;
#[cfg(all(test, target_os = "linux"))]
mod fake_camera;
#[cfg(all(feature = "virtual-devices", target_os = "linux"))]
mod gadget;
#[cfg(test)]
mod layers;
#[cfg(test)]
pub mod stand_in;
#[cfg(test)]
mod sweep;
#[cfg(test)]
pub mod testing;
#[cfg(all(feature = "virtual-devices", target_os = "linux"))]
pub mod virtual_device;
#[cfg(feature = "bench")]
pub mod window_workload;
#[cfg(feature = "bench")]
pub mod workloads;
