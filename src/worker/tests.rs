use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Command, Event, Outcome, Status, Worker};
use crate::preset::{Preset, shipped};
use crate::projector::{ApplyOptions, DriverError, Settings, pico2};
use crate::rigs::stand_in::StandIn;
use crate::rigs::testing::hex;
use crate::timing::Time;

fn connected(hardware: &StandIn) -> Worker {
    let mut worker = Worker::spawn(hardware.clone(), crate::projector::Screen::default(), || ());
    worker.send(Command::Connect(hardware.device(), &pico2::MODEL));
    until(&worker, |event| matches!(event, Event::Status(Status::Connected)).then_some(()));
    worker
}

fn until<T>(worker: &Worker, wanted: impl Fn(Event) -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(60);
    std::iter::repeat_with(|| worker.events.recv_deadline(deadline).expect("the event never came"))
        .find_map(wanted)
        .unwrap()
}

fn finished(worker: &Worker) -> Result<Outcome, DriverError> {
    until(worker, |event| if let Event::Finished(result) = event { Some(result) } else { None })
}

fn delayed(micros: i64) -> Command {
    let mut settings = pico2::Settings::default();
    settings.auxsync0.delay = Time::micros(micros);
    let preset = Preset { projector: Settings::Pico2(settings), ..shipped::all().remove(0) };
    Command::Apply(Arc::new(preset.plan()), ApplyOptions { live: true, ..ApplyOptions::default() })
}

#[test]
fn of_the_edits_that_pile_up_only_the_newest_is_sent() {
    let hardware = StandIn::new(&pico2::MODEL);
    let mut worker = connected(&hardware);
    hardware.pause_at(34);
    worker.send(delayed(1));
    hardware.await_pause();
    (2..=20).for_each(|micros| worker.send(delayed(micros)));
    hardware.resume();
    assert!(finished(&worker).is_ok() && finished(&worker).is_ok());
    assert_eq!(hardware.writes()[34..], [hex("c1 00 00 00 c8")]);
}

#[test]
fn stop_ends_an_upload_within_one_transfer() {
    let hardware = StandIn::new(&pico2::MODEL);
    let mut worker = connected(&hardware);
    hardware.pause_at(6);
    worker.send(delayed(1));
    hardware.await_pause();
    worker.send(Command::Stop);
    hardware.resume();
    assert_eq!(finished(&worker).err(), Some(DriverError::Cancelled));
    assert!(matches!(finished(&worker), Ok(Outcome::Stopped(_))));
    assert_eq!(hardware.writes()[6..8], [hex("24 00 00 00 00"), hex("1f 00 00 00 0b")]);
}

#[test]
fn closing_inside_the_halt_finishes_the_restart() {
    let hardware = StandIn::new(&pico2::MODEL);
    let mut worker = connected(&hardware);
    hardware.pause_at(32);
    worker.send(delayed(1));
    hardware.await_pause();
    worker.cancel();
    hardware.resume();
    drop(worker);
    assert_eq!(hardware.writes().last(), Some(&hex("29 00 00 00 01")));
}

#[test]
fn a_display_halted_by_an_unplug_is_restarted_when_the_device_is_back() {
    let hardware = StandIn::new(&pico2::MODEL);
    let mut worker = connected(&hardware);
    hardware.pause_at(32);
    worker.send(delayed(1));
    hardware.await_pause();
    hardware.plug(false);
    hardware.resume();
    assert!(matches!(finished(&worker), Err(DriverError::Unsafe { .. })));
    until(&worker, |event| matches!(event, Event::Status(Status::Lost)).then_some(()));
    assert!(hardware.seen().hazards[0].contains("halted"));

    hardware.plug(true);
    until(&worker, |event| matches!(event, Event::Danger(None)).then_some(()));
    assert_eq!(hardware.seen().hazards, [""; 0]);
    worker.send(delayed(1));
    assert!(finished(&worker).is_ok());
    assert_eq!(hardware.seen().patterns.len(), 11);
}
