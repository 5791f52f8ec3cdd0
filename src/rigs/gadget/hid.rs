//! HID gadgets: a projector that is one itself, and the two HID bridges.

use std::time::Duration;

use super::{Endpoint, Firmware, Gadget, Outbox, PACKET_BYTES, Setup};
use crate::rigs::bridges::hid::{Chip, Cp2112Chip, Emulation, Mcp2221Chip};
use crate::transport::hid::Reports;
use crate::transport::{Link, bridge};

/// The tags of a report descriptor's main items.
const INPUT: u8 = 0x81;
const OUTPUT: u8 = 0x91;
const FEATURE: u8 = 0xb1;

/// Each report's number, tag and length without the number.
type Layout = &'static [(Option<u8>, u8, u8)];

const UNNUMBERED: Layout = &[(None, INPUT, 64), (None, OUTPUT, 64)];
const CP2112: Layout = &[
    (Some(0x05), FEATURE, 2),
    (Some(0x06), FEATURE, 13),
    (Some(0x10), OUTPUT, 63),
    (Some(0x12), OUTPUT, 63),
    (Some(0x13), INPUT, 63),
    (Some(0x14), OUTPUT, 63),
    (Some(0x15), OUTPUT, 63),
    (Some(0x16), INPUT, 63),
    (Some(0x17), OUTPUT, 63),
];
/// The part number and the revision, which the kernel's driver asks for.
const CP2112_VERSION: [u8; 3] = [0x05, 0x0c, 2];
/// The bus setup after a reset: 100 kHz, with no time-outs and endless retries.
const CP2112_FIRST_SETUP: [u8; 14] = [0x06, 0x00, 0x01, 0x86, 0xa0, 0x02, 0, 0, 0, 0, 0, 0, 0, 0];

struct Hid<C> {
    emulation: Emulation<C>,
    layout: Layout,
}

fn report_descriptor(layout: Layout) -> Vec<u8> {
    // A vendor's usage page, an application collection, and fields of one byte.
    let mut items = vec![0x06, 0x00, 0xff, 0x09, 1, 0xa1, 1, 0x15, 0, 0x26, 0xff, 0, 0x75, 8];
    for &(number, tag, length) in layout {
        items.extend(number.into_iter().flat_map(|number| [0x85, number]));
        items.extend([0x95, length, 0x09, 1, tag, 2]);
    }
    items.push(0xc0);
    items
}

impl<C: Chip> Firmware for Hid<C> {
    fn control(&mut self, setup: &Setup, data: &[u8], _: &Outbox) -> Option<Vec<u8>> {
        match (setup.kind, setup.request, setup.value.to_be_bytes()) {
            (0x81, 0x06, [0x22, _]) => Some(report_descriptor(self.layout)),
            (0xa1, 0x01, [3, 0x05]) => Some(CP2112_VERSION.into()),
            // The one-time memory, which the kernel's driver shows in sysfs. Ours is blank.
            (0xa1, 0x01, [3, number @ 0x20..=0x24]) => Some([&[number][..], &[0; 63]].concat()),
            (0xa1, 0x01, [3, number]) => self.emulation.get_feature(number, setup.length.into()).ok(),
            (0x21, 0x09, [3, _]) => self.emulation.set_feature(data).ok().map(|()| Vec::new()),
            _ => None,
        }
    }

    fn receive(&mut self, packet: &[u8], outbox: &Outbox) {
        // The emulations take a report as hidapi does, and the 0 of an unnumbered one is not on the wire.
        let number: &[u8] = if self.layout == UNNUMBERED { &[0] } else { &[] };
        self.emulation.write(&[number, packet].concat()).expect("the emulation stays plugged in");
        while let Ok(Some(mut report)) = self.emulation.read(Duration::ZERO) {
            report.resize(PACKET_BYTES, 0);
            outbox.send(Endpoint::InterruptIn, report);
        }
    }
}

fn gadget<C: Chip + 'static>(id: (u16, u16), layout: Layout, emulation: Emulation<C>) -> Gadget {
    Gadget {
        id,
        class: (3, 0),
        class_descriptor: vec![9, 0x21, 0x11, 0x01, 0, 1, 0x22, report_descriptor(layout).len() as u8, 0],
        endpoints: &[Endpoint::InterruptIn, Endpoint::InterruptOut],
        firmware: Box::new(Hid { emulation, layout }),
    }
}

/// Stands in for a bridge where there is none.
#[derive(Default)]
struct Straight;

impl Chip for Straight {
    fn receive(&mut self, report: &[u8], target: &mut dyn Link) -> Vec<Vec<u8>> {
        // The endpoint has taken the report already, so a refusal shows only in the log.
        target.write(&report[1..]).ok();
        std::iter::from_fn(|| target.poll(Duration::ZERO).ok().flatten()).collect()
    }
}

pub fn projector(id: (u16, u16), target: Box<dyn Link>) -> Gadget {
    gadget(id, UNNUMBERED, Emulation::<Straight>::new(target))
}

pub fn cp2112(target: Box<dyn Link>) -> Gadget {
    let emulation = Emulation::<Cp2112Chip>::new(target);
    emulation.state().feature = CP2112_FIRST_SETUP.into();
    gadget(bridge::CP2112_USB_ID, CP2112, emulation)
}

pub fn mcp2221(target: Box<dyn Link>) -> Gadget {
    gadget(bridge::MCP2221_USB_ID, UNNUMBERED, Emulation::<Mcp2221Chip>::new(target))
}
