//! Serves a [`Gadget`] through Linux's gadgetfs.
//!
//! gadgetfs acknowledges the data of a control request before we have read it, and drops that data if another
//! request comes first. The server must therefore run at real-time priority on a machine with one processor.

use std::fs::File;
use std::io::{self, Read, Write};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use super::{Endpoint, Firmware, Gadget, Outbox, PACKET_BYTES, Setup};

const MOUNT: &str = "/dev/gadget";
const SERIAL_NUMBER: &str = "VIRTUAL1";
const SETUP_EVENT: u8 = 3;
const GET_DESCRIPTOR: (u8, u8) = (0x80, 6);
const SET_CONFIGURATION: (u8, u8) = (0x00, 9);

type Shared = Arc<Mutex<(Box<dyn Firmware>, Outbox)>>;

impl Endpoint {
    /// Its name in `dummy_hcd`, whose bulk endpoints can do interrupt transfers too, and its descriptor.
    fn describe(self) -> (&'static str, [u8; 7]) {
        let (name, address, kind) = match self {
            Self::BulkIn => ("ep1in-bulk", 0x81, 2),
            Self::BulkOut => ("ep2out-bulk", 0x02, 2),
            Self::InterruptIn => ("ep5in-int", 0x85, 3),
            Self::InterruptOut => ("ep2out-bulk", 0x02, 3),
        };
        (name, [7, 5, address, kind, PACKET_BYTES as u8, 0, 1])
    }

    /// Switches it on, with a thread of its own, since every transfer blocks until the host takes part.
    fn start(self, shared: &Shared) -> io::Result<()> {
        let (name, descriptor) = self.describe();
        let mut file = open(name)?;
        file.write_all(&[&1_u32.to_ne_bytes()[..], &descriptor].concat())?;
        if matches!(self, Self::BulkIn | Self::InterruptIn) {
            let (queue, waiting) = mpsc::channel::<Vec<u8>>();
            shared.lock().unwrap().1.0.push((self, queue));
            thread::spawn(move || waiting.iter().try_for_each(|bytes| file.write(&bytes).map(drop)));
        } else {
            let shared = Arc::clone(shared);
            thread::spawn(move || {
                let mut packet = [0; PACKET_BYTES];
                while let Ok(length) = file.read(&mut packet) {
                    let (firmware, outbox) = &mut *shared.lock().unwrap();
                    firmware.receive(&packet[..length], outbox);
                }
            });
        }
        Ok(())
    }
}

fn open(name: &str) -> io::Result<File> {
    File::options().read(true).write(true).open(Path::new(MOUNT).join(name))
}

/// What gadgetfs takes first: a tag, the configuration and the device.
fn descriptors(gadget: &Gadget) -> Vec<u8> {
    let mut interface = vec![9, 4, 0, 0, gadget.endpoints.len() as u8, gadget.class.0, gadget.class.1, 0, 0];
    interface.extend(&gadget.class_descriptor);
    interface.extend(gadget.endpoints.iter().flat_map(|endpoint| endpoint.describe().1));
    let configuration = [9, 2, 9 + interface.len() as u8, 0, 1, 1, 0, 0x80, 50];
    let id = [gadget.id.0, gadget.id.1].map(u16::to_le_bytes).concat();
    // USB 1.1, and string 1 is the serial number.
    let device = [&[18, 1, 0x10, 0x01, 0, 0, 0, PACKET_BYTES as u8], &id[..], &[0, 1, 0, 0, 1, 1]].concat();
    [&[0; 4][..], &configuration, &interface, &device].concat()
}

fn string_descriptor(value: u16) -> Option<Vec<u8>> {
    let text: Vec<u8> = match value {
        // The list of languages: US English.
        0x0300 => vec![0x09, 0x04],
        0x0301 => SERIAL_NUMBER.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => return None,
    };
    Some([vec![2 + text.len() as u8, 3], text].concat())
}

/// Plugs the device in and answers the host. The end of the process unplugs it.
pub fn serve(gadget: Gadget) -> io::Result<()> {
    // Closing it while another thread waits on an endpoint would block for ever.
    let mut control = ManuallyDrop::new(open("dummy_udc")?);
    control.write_all(&descriptors(&gadget))?;
    let mut unstarted = gadget.endpoints.iter();
    let shared: Shared = Arc::new(Mutex::new((gadget.firmware, Outbox::default())));
    loop {
        let mut event = [0; 12];
        control.read_exact(&mut event)?;
        if event[8] != SETUP_EVENT {
            continue;
        }
        let [value, index, length] = [2, 4, 6].map(|at| u16::from_le_bytes([event[at], event[at + 1]]));
        let setup = Setup { kind: event[0], request: event[1], value, index, length };
        let mut data = vec![0; if setup.is_in() { 0 } else { length.into() }];
        control.read_exact(&mut data)?;
        let reply = match (setup.kind, setup.request) {
            GET_DESCRIPTOR => string_descriptor(value),
            SET_CONFIGURATION => {
                unstarted.try_for_each(|endpoint| endpoint.start(&shared))?;
                Some(Vec::new())
            }
            _ => {
                let (firmware, outbox) = &mut *shared.lock().unwrap();
                firmware.control(&setup, &data, outbox)
            }
        };
        // A transfer in the wrong direction stalls the request, and reports that as an error.
        match (reply, setup.is_in()) {
            _ if !data.is_empty() => {}
            (Some(reply), true) => drop(control.write(&reply[..reply.len().min(length.into())])?),
            (Some(_), false) => drop(control.read(&mut [])?),
            (None, true) => drop(control.read(&mut [])),
            (None, false) => drop(control.write(&[])),
        }
    }
}
