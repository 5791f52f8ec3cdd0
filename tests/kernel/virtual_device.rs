//! Serves a simulated projector as a USB device, inside the machine that `tests/kernel.sh` boots.

fn main() -> anyhow::Result<()> {
    #[cfg(not(target_os = "linux"))]
    anyhow::bail!("virtual devices need Linux");
    #[cfg(target_os = "linux")]
    stripelab::virtual_device::run()
}
