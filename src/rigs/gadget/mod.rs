//! The device's side of USB, for the kernel test: each [`Gadget`] puts a simulated projector on Linux's
//! `dummy_hcd`, where the kernel's own drivers find it.

mod cypress;
mod gadgetfs;
mod hid;
mod tiny_usb;

use std::sync::mpsc::Sender;

pub use cypress::cypress;
pub use gadgetfs::serve;
pub use hid::{cp2112, mcp2221, projector};
pub use tiny_usb::tiny_usb;

/// The largest packet of a full-speed endpoint.
const PACKET_BYTES: usize = 64;

/// A full-speed device with one interface.
pub struct Gadget {
    /// Vendor and product.
    id: (u16, u16),
    /// Class and subclass.
    class: (u8, u8),
    /// What stands between the descriptors of the interface and of its endpoints.
    class_descriptor: Vec<u8>,
    endpoints: &'static [Endpoint],
    firmware: Box<dyn Firmware>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Endpoint {
    BulkIn,
    BulkOut,
    InterruptIn,
    InterruptOut,
}

/// A control transfer's SETUP packet.
struct Setup {
    kind: u8,
    request: u8,
    value: u16,
    index: u16,
    length: u16,
}

impl Setup {
    fn is_in(&self) -> bool {
        self.kind & 0x80 != 0
    }
}

/// What waits for the host to collect it.
#[derive(Default)]
struct Outbox(Vec<(Endpoint, Sender<Vec<u8>>)>);

impl Outbox {
    fn send(&self, endpoint: Endpoint, bytes: Vec<u8>) {
        let (_, queue) = self.0.iter().find(|(own, _)| *own == endpoint).expect("a declared endpoint");
        // An endpoint ends only when the device is unplugged.
        queue.send(bytes).ok();
    }
}

trait Firmware: Send {
    /// The reply, which is empty for an OUT request. `None` refuses the request.
    fn control(&mut self, setup: &Setup, data: &[u8], outbox: &Outbox) -> Option<Vec<u8>>;

    /// Takes one packet from the OUT endpoint.
    fn receive(&mut self, _packet: &[u8], _outbox: &Outbox) {}
}
