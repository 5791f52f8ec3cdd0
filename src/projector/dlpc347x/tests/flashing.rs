//! No path may erase anything but pattern data. The simulator starts with the whole flash selected.

use std::sync::Arc;

use proptest::prelude::*;

use super::internal;
use crate::projector::dlpc347x::{DLP3010, batch};
use crate::projector::{ApplyOptions, Batch, Consent, NativeFormat, Simulation};
use crate::rigs::testing::{Rig, cases, damaged};
use crate::transport::{Bus, Faults, Link, LinkError};

#[derive(Clone, Copy, Debug)]
enum Fault {
    Fails,
    /// The write is acknowledged, but never arrives.
    Lost,
    /// The reply is this byte throughout.
    Reads(u8),
}

struct Faulty {
    link: Box<dyn Link>,
    at: usize,
    fault: Fault,
}

impl Faulty {
    fn strikes(&mut self) -> Option<Fault> {
        self.at = self.at.wrapping_sub(1);
        (self.at == 0).then_some(self.fault)
    }
}

impl Link for Faulty {
    fn bus(&self) -> Bus {
        self.link.bus()
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        match self.strikes() {
            Some(Fault::Fails) => Err(LinkError::NoAcknowledge),
            Some(Fault::Lost) => Ok(()),
            _ => self.link.write(bytes),
        }
    }

    fn read(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        match (self.link.read(length), self.strikes()) {
            (_, Some(Fault::Fails)) => Err(LinkError::TimedOut),
            (_, Some(Fault::Reads(byte))) => Ok(vec![byte; length]),
            (reply, _) => reply,
        }
    }

    fn is_present(&mut self) -> bool {
        true
    }
}

#[test]
fn no_fault_at_any_step_erases_anything_else() {
    let plan = Arc::new(internal(&["gray:cell=8"], |_| ()).plan());
    let mut rig = Rig::new("dlp3010", "sim");
    rig.connection.apply(&plan, ApplyOptions::default(), &mut |_| true).unwrap();
    let undisturbed = rig.writes();
    for fault in [Fault::Fails, Fault::Lost, Fault::Reads(0), Fault::Reads(0xff), Fault::Reads(0x81)] {
        let mut noticed = 0;
        for at in 1..=2 * undisturbed.len() {
            let simulation = Simulation::new((DLP3010.simulator)());
            let mut rig = Rig::around(&DLP3010, &simulation, |simulation| {
                Box::new(Faulty { link: simulation.link(Faults::default()), at, fault })
            });
            rig.connection.apply(&plan, ApplyOptions::default(), &mut |_| true).ok();
            noticed += usize::from(rig.writes() != undisturbed);
            assert_eq!(rig.seen().hazards, [""; 0], "{fault:?} at {at}");
        }
        assert!(noticed >= 10, "{fault:?} never struck");
    }
}

#[test]
fn the_simulator_would_notice() {
    let simulation = Simulation::new((DLP3010.simulator)());
    simulation.link(Faults::default()).write(&[0xe0, 0xaa, 0xbb, 0xcc, 0xdd]).unwrap();
    assert!(simulation.seen(&mut std::iter::empty()).hazards[0].contains("firmware is destroyed"));
}

fn flashing_batch() -> Vec<u8> {
    let block =
        internal(&["gray:cell=1024"], |_| ()).plan().program.export(NativeFormat::Patn, "").unwrap().bytes;
    let write = batch::line(&[&[0xe1], &block[..]].concat());
    format!("W 36 DE D0\nW 36 E0 AA BB CC DD\nW 36 DF {:02X} 00\n{write}\nW 36 98 02{}\nW 36 05 04\nW 36 9E 00 FF\n", block.len(), " 00".repeat(23)).into_bytes()
}

#[test]
fn a_batch_file_may_write_pattern_data_and_nothing_else() {
    let mut rig = Rig::new("dlp3010", "sim");
    assert!(rig.raw("W 36 E1 00").is_err());
    rig.connection
        .run_batch(&Batch::read(&DLP3010, &flashing_batch()).unwrap(), Consent::default(), &mut |_| true)
        .unwrap();
    assert_eq!(rig.seen().patterns.len(), 1);
    for (line, cause) in [
        ("W 36 DE 00", "destroy the firmware"),
        ("W 36 E5 01", "do not know"),
        ("W 3A 05 04", "address 36"),
        ("R 36 D0", "no write"),
        ("W 36 9E 01", "1 parameter"),
    ] {
        assert!(Batch::read(&DLP3010, line.as_bytes()).err().unwrap().contains(cause), "{line}");
    }
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn no_damage_to_a_batch_file_harms_the_firmware(bytes in damaged(b"W 36 DE D0\nW 36 E0 AA BB CC DD\nW 36 DF 02 00\nW 36 E1 50 41\nW 36 54 10 00 10 00 10 00\nW 36 05 04".to_vec())) {
        let mut rig = Rig::new("dlp3010", "sim");
        if let Ok(batch) = Batch::read(&DLP3010, &bytes) {
            rig.connection.run_batch(&batch, Consent::default(), &mut |_| true).ok();
        }
        prop_assert_eq!(rig.seen().hazards, [""; 0]);
    }
}
