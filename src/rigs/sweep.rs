//! A fault at each transfer of an apply, for each projector and transport. docs/faults.md gives the method.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::bridges::cypress::through_cypress;
use super::bridges::hid::{through_cp2112, through_mcp2221};
use super::testing::{Rig, cases, preset};
use crate::projector::{ApplyOptions, DriverError, MODELS, Model, Plan, Seen, Simulation};
use crate::transport::{Bus, Faults, Link, LinkError};
use crate::worker::Connection;

#[derive(Clone, Debug, PartialEq)]
enum Fault {
    None,
    Fails,
    /// The transfer takes effect, but its caller hears nothing.
    Stalls,
    /// Each byte of the reply is inverted. Writes have the bus's own checks, and fail.
    Garbles,
    Unplugs,
    /// From then on, every reply is made of these bytes.
    Babbles(Vec<u8>),
}

/// For each so far, whether it was a write.
#[derive(Default)]
struct Transfers(Mutex<Vec<bool>>);

impl Transfers {
    fn count(&self) -> usize {
        self.0.lock().unwrap().len()
    }
}

struct Faulty {
    link: Box<dyn Link>,
    fault: Fault,
    at: usize,
    transfers: Arc<Transfers>,
}

impl Faulty {
    fn carry(
        &mut self,
        length: usize,
        transfer: impl FnOnce(&mut dyn Link) -> Result<Option<Vec<u8>>, LinkError>,
    ) -> Result<Option<Vec<u8>>, LinkError> {
        self.transfers.0.lock().unwrap().push(length == 0);
        let number = self.transfers.count();
        match &self.fault {
            Fault::Unplugs if number >= self.at => Err(LinkError::Unplugged),
            Fault::Babbles(bytes) if number >= self.at && length > 0 => transfer(&mut *self.link)
                .map(|reply| reply.map(|_| bytes.iter().copied().cycle().take(length).collect())),
            _ if number != self.at => transfer(&mut *self.link),
            Fault::Stalls => transfer(&mut *self.link).and(if length > 0 && self.link.bus() == Bus::Hid {
                Ok(None)
            } else {
                Err(LinkError::TimedOut)
            }),
            Fault::Garbles if length > 0 => {
                Ok(transfer(&mut *self.link)?.map(|reply| reply.iter().map(|byte| !byte).collect()))
            }
            Fault::Fails | Fault::Garbles => Err(LinkError::NoAcknowledge),
            _ => transfer(&mut *self.link),
        }
    }
}

impl Link for Faulty {
    fn bus(&self) -> Bus {
        self.link.bus()
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        self.carry(0, |link| link.write(bytes).map(|()| None)).map(drop)
    }

    fn read(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        self.carry(length, |link| link.read(length).map(Some)).map(Option::unwrap_or_default)
    }

    fn poll(&mut self, timeout: Duration) -> Result<Option<Vec<u8>>, LinkError> {
        self.carry(64, |link| link.poll(timeout))
    }

    fn is_present(&mut self) -> bool {
        self.fault != Fault::Unplugs || self.transfers.count() < self.at
    }
}

type Bridge = fn(Box<dyn Link>) -> Box<dyn Link>;

struct Case {
    model: &'static Model,
    transport: &'static str,
    bridge: Bridge,
    plan: Arc<Plan>,
}

fn all_cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for &model in MODELS {
        let (reach, direct): (_, Bridge) = (model.reach, |link| link);
        let i2c = reach.i2c.is_some();
        let transports = [
            ("hid", reach.hid.is_some(), direct),
            ("i2c-dev", i2c, direct),
            ("cp2112", i2c, through_cp2112),
            ("mcp2221", i2c, through_mcp2221),
            ("cypress", reach.cypress, through_cypress),
        ];
        for (transport, _, bridge) in transports.into_iter().filter(|transport| transport.1) {
            let mode = match model.name {
                "pico2" => "11",
                _ if reach.cypress && transport == "cp2112" => "external",
                _ => model.modes[0],
            };
            let patterns: &[&str] =
                if model.name == "pico2" { &["gray:origin=centred"] } else { &["stripes"] };
            cases.push(Case {
                model,
                transport,
                bridge,
                plan: Arc::new(preset(model.name, mode, patterns).plan()),
            });
        }
    }
    cases
}

impl Case {
    fn rig(&self, simulation: &Simulation, fault: Fault, at: usize) -> (Rig, Arc<Transfers>) {
        let (transfers, faults) =
            (Arc::<Transfers>::default(), Faults { i2c: self.transport != "hid", ..Faults::default() });
        let link = |simulation: &Simulation| {
            (self.bridge)(Box::new(Faulty {
                link: simulation.link(faults),
                fault,
                at,
                transfers: Arc::clone(&transfers),
            }))
        };
        (Rig::around(self.model, simulation, link), transfers)
    }

    fn fresh(&self, fault: Fault, at: usize) -> (Simulation, Rig, Arc<Transfers>) {
        let simulation = Simulation::new((self.model.simulator)());
        let (rig, transfers) = self.rig(&simulation, fault, at);
        (simulation, rig, transfers)
    }

    fn apply(&self, connection: &mut Connection) -> Result<Vec<String>, DriverError> {
        connection.apply(&self.plan, ApplyOptions::default(), &mut |_| true)
    }

    /// Returns whether the apply failed.
    fn strike(&self, fault: &Fault, at: usize, right: &Seen) -> bool {
        let place = format!("{} by {}: {fault:?} at {at}", self.model.name, self.transport);
        let (simulation, mut rig, _) = self.fresh(fault.clone(), at);
        let result = self.apply(&mut rig.connection);
        let failed = result.is_err();
        let seen = rig.seen();
        assert!(failed || seen == *right, "{place} passed for a success, with: {}", seen.status);
        assert!(is_safe_or_told(&rig, &result), "{place} left {:?}", seen.hazards);
        if *fault == Fault::Unplugs {
            rig.connection.resume(self.rig(&simulation, Fault::None, 0).0.connection);
        }
        if failed {
            self.apply(&mut rig.connection)
                .unwrap_or_else(|error| panic!("{place}: the next apply failed: {error}"));
            assert_eq!(rig.connection.danger(), None, "{place}");
            let seen = rig.seen();
            assert!(
                (&seen.patterns, &seen.status) == (&right.patterns, &right.status),
                "{place}: the next apply left: {}",
                seen.status
            );
        }
        failed
    }

    /// Asks to stop during transfer `at`. Returns how many more writes came before the stop's own.
    fn stop(&self, at: usize) -> usize {
        let (_, mut rig, transfers) = self.fresh(Fault::None, 0);
        let result =
            rig.connection.apply(&self.plan, ApplyOptions::default(), &mut |_| transfers.count() < at);
        let late = transfers.0.lock().unwrap()[at..].iter().filter(|&&is_write| is_write).count();
        rig.connection.stop().unwrap();
        let seen = rig.seen();
        let dark = seen.patterns.iter().all(|pattern| pattern.samples().iter().all(|&level| level == 0));
        assert!(
            dark && is_safe_or_told(&rig, &result),
            "{} by {}: a stop at {at} left: {} {:?}",
            self.model.name,
            self.transport,
            seen.status,
            seen.hazards
        );
        self.apply(&mut rig.connection).unwrap();
        late
    }
}

fn is_safe_or_told(rig: &Rig, result: &Result<Vec<String>, DriverError>) -> bool {
    rig.seen().hazards.is_empty()
        || rig.connection.danger().is_some()
        || matches!(result, Err(DriverError::Unsafe { .. }))
}

/// All of a short apply. Of a long one, both ends and a random sample between them, the same on every run.
fn places(transfers: usize, most: usize) -> Vec<usize> {
    let mut all: Vec<usize> = (1..=transfers).collect();
    if transfers > most {
        let between: Vec<usize> = all.drain(most / 3..transfers - most / 3).collect();
        let sample = prop::sample::subsequence(between, most / 3).new_tree(&mut TestRunner::new(cases(1)));
        all.extend(sample.unwrap().current());
    }
    all
}

#[test]
fn no_fault_at_any_transfer_passes_for_a_success_or_spoils_the_next_apply() {
    // Its value is 1 for all projectors, or some of their names with commas between them.
    let wanted = std::env::var("STRIPELAB_FULL_SWEEP").ok();
    let (full, names) = (wanted.is_some(), wanted.as_deref().unwrap_or("pico2,tj25,dlp5500,dlp2010,dlp4500"));
    let mut chosen = all_cases();
    chosen.retain(|case| names == "1" || names.split(',').any(|name| name == case.model.name));
    assert!(!chosen.is_empty(), "no projector is called {names}");
    for case in chosen {
        let (_, mut rig, transfers) = case.fresh(Fault::None, 0);
        case.apply(&mut rig.connection).unwrap();
        let (right, transfers) = (rig.seen(), transfers.count());
        assert_eq!(right.patterns, case.plan.patterns());
        let places = places(transfers, if full { 150 } else { 9 });
        let faults = [Fault::Fails, Fault::Stalls, Fault::Garbles, Fault::Unplugs];
        let failed = faults
            .iter()
            .flat_map(|fault| places.iter().map(move |&at| (fault, at)))
            .filter(|&(fault, at)| case.strike(fault, at, &right))
            .count();
        let late = places.iter().map(|&at| case.stop(at)).max().unwrap();
        assert!(
            failed >= places.len() / 2,
            "{} by {}: the faults hardly struck",
            case.model.name,
            case.transport
        );
        // A Pico finishes the block in which its display is halted, and a DLPC900 a message of up to 8 reports.
        let allowed = match (case.model.name, case.transport) {
            ("pico2", _) => 3,
            (_, "hid") if case.model.reach.i2c.is_some() => 7,
            _ => 1,
        };
        assert!(
            late <= allowed,
            "{} by {}: a stop waited for {late} writes",
            case.model.name,
            case.transport
        );
        println!(
            "{} {} transfers {transfers} faults {} reported {failed} stops {} late {late}",
            case.model.name,
            case.transport,
            4 * places.len(),
            places.len()
        );
    }
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn no_reply_however_odd_leads_to_harm(model in 0..MODELS.len(), by_hid: bool, at in 1..40_usize, bytes in prop::collection::vec(any::<u8>(), 1..9)) {
        let model = MODELS[model];
        let transport = if model.reach.i2c.is_none() || (by_hid && model.reach.hid.is_some()) { "hid" } else { "i2c-dev" };
        let case = Case { model, transport, bridge: |link| link, plan: Arc::new(preset(model.name, if model.name == "pico2" { "11" } else { model.modes[0] }, &["white"]).plan()) };
        let (_, mut rig, _) = case.fresh(Fault::Babbles(bytes), at);
        let result = case.apply(&mut rig.connection);
        model.checkup.reads.iter().for_each(|read| drop(rig.raw(read)));
        prop_assert!(is_safe_or_told(&rig, &result), "{:?}", rig.seen().hazards);
    }
}
