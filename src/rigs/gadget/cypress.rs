//! The emulated Cypress bridge of an EVM, as a gadget.

use super::{Endpoint, Firmware, Gadget, Outbox, Setup};
use crate::rigs::bridges::cypress::Evm;
use crate::transport::Link;
use crate::transport::usb::Usb;

struct Bridge {
    evm: Evm,
    /// The length of the write that has been begun, and the part of it that has come.
    announced: usize,
    written: Vec<u8>,
}

impl Bridge {
    /// A transfer that failed is reported here too, so no endpoint has to stall.
    fn notify(&mut self, outbox: &Outbox) {
        self.evm.clear_halts();
        while let Ok(notification) = self.evm.notification(false) {
            outbox.send(Endpoint::InterruptIn, notification);
        }
    }
}

impl Firmware for Bridge {
    fn control(&mut self, setup: &Setup, data: &[u8], outbox: &Outbox) -> Option<Vec<u8>> {
        let Setup { kind, request, value, index, length } = *setup;
        match kind {
            0xc0 => return self.evm.control_in(request, value, index, length).ok(),
            0x40 => self.evm.control_out(request, value, index, data).ok()?,
            _ => return None,
        }
        if request == 0xc6 {
            (self.announced, self.written) = (index.into(), Vec::new());
        } else if request == 0xc7 {
            outbox.send(Endpoint::BulkIn, self.evm.bulk_in(index.into()).unwrap_or_default());
            self.notify(outbox);
        }
        Some(Vec::new())
    }

    fn receive(&mut self, packet: &[u8], outbox: &Outbox) {
        self.written.extend(packet);
        if self.written.len() >= self.announced {
            self.evm.bulk_out(&self.written).ok();
            self.notify(outbox);
        }
    }
}

pub fn cypress(target: Box<dyn Link>) -> Gadget {
    Gadget {
        id: (0x04b4, 0x000a),
        class: (0xff, 0x03),
        class_descriptor: Vec::new(),
        endpoints: &[Endpoint::BulkOut, Endpoint::BulkIn, Endpoint::InterruptIn],
        firmware: Box::new(Bridge { evm: Evm::new(target), announced: 0, written: Vec::new() }),
    }
}
